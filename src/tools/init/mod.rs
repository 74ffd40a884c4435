//! `luaux init`: starts a Rojo game, or adopts one. Running it again changes nothing.

mod adopt;
mod manifests;

use std::fs;
use std::path::{Path, PathBuf};

use swc_common::Span;

use crate::base::diagnostic::{Code, Report};
use crate::base::encoding::encode_like;
use crate::base::paths;
use crate::base::text::{line_break, splice};
use crate::project::config::json;
use crate::project::disk::Disk;
use crate::project::disk::files::{read_text, replace_file};
use crate::project::survey::Survey;
use crate::project::{CONFIG_FILE, Project, STATE_FOLDER, io_report, layout, problem, rojo};

const STARTER_FILES: [(&str, &str); 3] = [
    ("shared/Sword.luaux", include_str!("template/Sword.luaux")),
    ("server/Main.server.luaux", include_str!("template/Main.server.luaux")),
    ("client/Hud.client.luaux", include_str!("template/Hud.client.luaux")),
];

/// The output folder, where `out` holds files of the user's.
const SPARE_OUT: &str = "luaux-out";

pub struct Options {
    /// The folders and files to build, in place of those that the project files lead to.
    pub roots: Vec<PathBuf>,
    pub is_dry_run: bool,
}

/// A line for the user.
pub enum Said {
    Change(String),
    /// Something that is left for the user to do.
    Advice(String),
}

/// Says what was changed, a line for each thing, even when a later step fails.
pub fn init(root: &Path, options: Options, say: &mut dyn FnMut(Said)) -> Result<(), Report> {
    if let Some(outer) = Project::find(root)?.filter(|outer| outer.holds(root) && outer.root.join(CONFIG_FILE).exists())
    {
        let message = format!("this folder is among the sources of the project in `{}`", outer.root.display());
        return Err(Report::about(root, None, problem(Code::Config, message)));
    }
    let Options { roots: named_roots, is_dry_run } = options;
    let mut setup = Setup { project: Project::load(root)?, disk: Disk::default(), named_roots, is_dry_run, say };
    setup.take_named_roots()?;
    let survey = Survey::new(root);
    let mut rojo_files = rojo::project_files_in(root, &setup.disk);
    let configured = setup.project.rojo_file(&setup.disk).filter(|configured| configured.exists());
    for file in configured.into_iter().chain(survey.files_named(rojo::is_project_file)) {
        rojo_files.extend((!rojo_files.contains(&file)).then_some(file));
    }
    match rojo_files.is_empty() {
        true => setup.start_game().and_then(|()| setup.write_config())?,
        false => setup.adopt(&survey, &rojo_files)?,
    }
    setup.repoint_manifests(&survey)?;
    setup.extend_gitignore()
}

fn has_files(folder: &Path) -> bool {
    fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some())
}

struct Setup<'s> {
    project: Project,
    disk: Disk,
    named_roots: Vec<PathBuf>,
    is_dry_run: bool,
    say: &'s mut dyn FnMut(Said),
}

/// Changes to one file, and how to tell them.
#[derive(Default)]
struct Edits {
    texts: Vec<(Span, String)>,
    told: Vec<String>,
}

impl Edits {
    fn add(&mut self, place: Span, old: &str, new: &str, written: String) {
        self.texts.push((place, written));
        self.told.push(format!("{old} -> {new}"));
    }

    fn is_empty(&self) -> bool {
        self.texts.is_empty()
    }
}

impl Setup<'_> {
    fn name_of(&self, path: &Path) -> String {
        paths::relative(path, &self.project.root)
    }

    fn write(&mut self, file: &Path, bytes: &[u8], what: &str) -> Result<(), Report> {
        if !self.is_dry_run {
            let written = fs::create_dir_all(paths::parent(file)).and_then(|()| replace_file(file, bytes));
            written.map_err(|error| io_report(file, "write this file", &error))?;
        }
        let change = format!("{}: {what}", self.name_of(file));
        (self.say)(Said::Change(change));
        Ok(())
    }

    fn apply(&mut self, file: &Path, edits: Edits) -> Result<(), Report> {
        if edits.is_empty() {
            return Ok(());
        }
        let original = fs::read(file).map_err(|error| io_report(file, "read this file", &error))?;
        self.write(file, &encode_like(&original, &splice(&read_text(file)?, edits.texts)), &edits.told.join(", "))
    }

    fn advise(&mut self, path: &Path, advice: &str) {
        let advice = format!("{}: {advice}", self.name_of(path));
        (self.say)(Said::Advice(advice));
    }

    fn take_named_roots(&mut self) -> Result<(), Report> {
        let file = self.project.root.join(CONFIG_FILE);
        if self.named_roots.is_empty() || self.named_roots == self.project.roots {
            return Ok(());
        } else if file.exists() {
            let error = problem(Code::Config, "this project has its sources already");
            return Err(Report::about(&file, None, error.with_note("change `src` here, and run `luaux init` again")));
        }
        let mut config = self.project.config.clone();
        config.build.src = self.as_setting(&self.named_roots);
        self.project = Project::new(&self.project.root, config);
        let is_new = !self.project.lists_roots() && !has_files(&self.project.root);
        if is_new { Ok(()) } else { layout::check_folders(&self.project, &self.project.root.join(SPARE_OUT)) }
    }

    fn start_game(&mut self) -> Result<(), Report> {
        let has_sources = has_files(&self.project.src);
        let root = &self.project.root;
        if has_files(&self.project.out) && !root.join(CONFIG_FILE).exists() && !root.join(STATE_FOLDER).exists() {
            self.project.out = root.join(SPARE_OUT);
        }
        let out = self.name_of(&self.project.out);
        let path = |folder: &str| json::quote(format!("{out}{folder}"));
        let template = if has_sources {
            include_str!("template/library.project.json")
        } else {
            include_str!("template/game.project.json")
        };
        let name = json::quote(paths::file_name(&self.project.root));
        // The folder's name goes in last, so that nothing in it is taken for a placeholder.
        let filled = ["/shared", "/server", "/client", ""]
            .iter()
            .fold(template.to_owned(), |text, folder| text.replace(&format!("\"out{folder}\""), &path(folder)));
        for (file, text) in STARTER_FILES.iter().filter(|_| !has_sources) {
            self.write(&paths::join(&self.project.src, file), text.as_bytes(), "created")?;
        }
        self.write(
            &self.project.root.join("default.project.json"),
            filled.replacen("\"NAME\"", &name, 1).as_bytes(),
            "created",
        )
    }

    fn write_config(&mut self) -> Result<(), Report> {
        let file = self.project.root.join(CONFIG_FILE);
        let build = &self.project.config.build;
        let settings = [
            ("src", toml::Value::try_from(&build.src).ok()),
            ("out", Some(self.name_of(&self.project.out).into())),
            ("lua-outputs", Some(build.lua_outputs.clone()).filter(|files| !files.is_empty()).map(Into::into)),
            ("project", build.project.as_deref().map(Into::into)),
        ];
        let lines: String =
            settings.into_iter().filter_map(|(key, value)| Some(format!("{key} = {}\n", value?))).collect();
        if file.exists() { Ok(()) } else { self.write(&file, format!("[build]\n{lines}").as_bytes(), "created") }
    }

    fn extend_gitignore(&mut self) -> Result<(), Report> {
        let file = self.project.root.join(".gitignore");
        let mut bytes = if file.exists() {
            fs::read(&file).map_err(|error| io_report(&file, "read this file", &error))?
        } else {
            Vec::new()
        };
        let text = read_text(&file).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into_owned());
        let is_listed = |folder: &String| text.lines().any(|line| line.trim().trim_matches('/') == folder);
        let folders = [self.name_of(&self.project.out), STATE_FOLDER.to_owned()];
        let missing: Vec<_> = folders
            .iter()
            .filter(|folder| !is_listed(folder) && !folder.starts_with(".."))
            .map(|folder| format!("/{folder}/"))
            .collect();
        if missing.is_empty() {
            return Ok(());
        }
        let newline = line_break(&text);
        let start = if text.is_empty() || text.ends_with('\n') { "" } else { newline };
        let added = format!("{start}{}{newline}", missing.join(newline));
        match encode_like(&bytes, &text) == bytes {
            true => bytes = encode_like(&bytes, &(text + &added)),
            false => bytes.extend(added.as_bytes()),
        }
        self.write(&file, &bytes, &format!("added {}", missing.join(" and ")))
    }
}
