//! `luaux init`: starts a Rojo game, or adopts a game that uses Rojo or Script Sync. Running it
//! again changes nothing.

mod adopt;
mod manifests;
mod mounts;
mod neighbours;
mod new_game;
mod publishing;
mod roots;
mod synced;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use jsonc_parser::ast::Object;

use rustc_hash::FxHashSet;
use swc_common::Span;

use crate::base::diagnostic::{Code, Report};
use crate::base::encoding::{decode_lossy, encode_like};
use crate::base::paths;
use crate::base::text::{line_break, splice};
use crate::compiler::syntax::edition::Edition;
use crate::project::config::json;
use crate::project::disk::Disk;
use crate::project::disk::files::read_lossy;
use crate::project::disk::write::{SafeWriter, UserFile};
use crate::project::ownership::{OwnFiles, Ownership};
use crate::project::package::{MANIFESTS, Package};
use crate::project::{CONFIG_FILE, Project, STATE_FOLDER, io_report, layout, problem, rojo};

/// The output folder, where `out` holds files of the user's.
const SPARE_OUT: &str = "luaux-out";

pub struct Options {
    /// The folders and files to build, in place of those that the project files lead to.
    pub roots: Vec<PathBuf>,
    pub is_dry_run: bool,
}

/// A line for the user.
pub enum Message {
    Change(String),
    /// Something that is left for the user to do.
    Advice(String),
    /// What to do next, where that is not to start Rojo.
    Next(String),
}

/// Reports each change as it is made, even when a later step fails.
pub fn init(
    root: &Path,
    options: Options,
    report_line: &mut dyn FnMut(Message),
) -> Result<(), Report> {
    if let Some(outer) = Project::find(root)?
        .filter(|outer| outer.holds(root) && outer.root.join(CONFIG_FILE).exists())
    {
        let message = format!(
            "this folder is among the sources of the project in `{}`",
            outer.root.display()
        );
        return Err(Report::about(root, None, problem(Code::Config, message)));
    }
    let Options { roots: named_roots, is_dry_run } = options;
    let is_first_run =
        !read_lossy(&root.join(".gitignore")).is_ok_and(|text| lists(&text, STATE_FOLDER));
    let writer = (!is_dry_run).then(|| SafeWriter::new(root));
    let (project, disk) = (Project::load(root)?, Disk::default());
    let mut setup = Setup {
        project,
        disk,
        named_roots,
        writer,
        new_project_file: None,
        failures: Report::default(),
        report_line,
    };
    setup.take_named_roots()?;
    let own = setup.own_files();
    let configured = setup.project.rojo_file(&setup.disk).filter(|configured| configured.exists());
    let in_root = rojo::project_files_in(root, &setup.disk);
    let mut rojo_files =
        [in_root, Vec::from_iter(configured), own.named(rojo::is_project_file)].concat();
    let mut seen = FxHashSet::default();
    rojo_files.retain(|file| seen.insert(file.clone()));
    let uses_script_sync = setup.adopt_synced_folders(&own, &rojo_files)?;
    if !uses_script_sync && rojo_files.is_empty() {
        setup.refuse_unplaced_scripts(&own)?;
        setup.start_game(&own)?;
    } else if !uses_script_sync {
        setup.adopt(&own, &rojo_files)?;
    }
    setup.repoint_manifests(&own);
    setup.advise_on_ignored_aliases(&own);
    // A run that is cut short gets this far again, as the .gitignore comes last.
    if is_first_run {
        setup.advise_on_other_tools();
        setup.set_up_vs_code().unwrap_or_else(|failure| setup.failures.merge(failure));
    }
    setup.extend_gitignore().unwrap_or_else(|failure| setup.failures.merge(failure));
    if setup.failures.diagnostics.is_empty() { Ok(()) } else { Err(setup.failures) }
}

/// Whether the text of a `.gitignore` has a line for the folder.
fn lists(gitignore: &str, folder: &str) -> bool {
    gitignore.lines().any(|line| line.trim().trim_matches('/') == folder)
}

fn has_files(folder: &Path) -> bool {
    fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some())
}

struct Setup<'s> {
    project: Project,
    disk: Disk,
    named_roots: Vec<PathBuf>,
    /// `None` in a dry run.
    writer: Option<SafeWriter>,
    new_project_file: Option<PathBuf>,
    /// The files that could not be read or written. The others are done all the same.
    failures: Report,
    report_line: &'s mut dyn FnMut(Message),
}

/// A file of settings, as it was read.
struct Settings {
    file: UserFile,
    text: String,
}

impl Settings {
    fn read(path: &Path) -> Result<Settings, Report> {
        let file = UserFile::read(path)?;
        Ok(Settings { text: file.text()?, file })
    }

    fn json(&self) -> Result<Object<'_>, Report> {
        json::parse_file(&self.file.path, &self.text)
    }
}

/// Changes to one file, with a description of each.
#[derive(Default)]
struct Edits {
    texts: Vec<(Span, String)>,
    descriptions: Vec<String>,
}

impl Edits {
    fn add(&mut self, place: Span, old: &str, new: &str, written: String) {
        self.texts.push((place, written));
        self.descriptions.push(format!("{old} -> {new}"));
    }

    fn is_empty(&self) -> bool {
        self.texts.is_empty()
    }
}

impl Setup<'_> {
    fn name_of(&self, path: &Path) -> String {
        paths::relative(path, &self.project.root)
    }

    /// `what` tells the user of the change.
    fn write(
        &mut self,
        file: &Path,
        what: &str,
        write: impl FnOnce(&SafeWriter) -> io::Result<()>,
    ) -> Result<(), Report> {
        self.writer
            .as_ref()
            .map_or(Ok(()), write)
            .map_err(|error| io_report(file, "write this file", &error))?;
        let change = format!("{}: {what}", self.name_of(file));
        (self.report_line)(Message::Change(change));
        Ok(())
    }

    fn create(&mut self, file: &Path, text: &str) -> Result<(), Report> {
        self.write(file, "created", |writer| writer.create(file, text.as_bytes()))
    }

    fn apply(&mut self, Settings { file, text }: &Settings, edits: Edits) {
        if edits.is_empty() {
            return;
        }
        let bytes = encode_like(&file.bytes, &splice(text, edits.texts));
        let written = self.write(&file.path, &edits.descriptions.join(", "), |writer| {
            writer.replace(file, &bytes).map(drop)
        });
        written.unwrap_or_else(|failure| self.failures.merge(failure));
    }

    fn advise(&mut self, path: &Path, advice: &str) {
        let advice = format!("{}: {advice}", self.name_of(path));
        (self.report_line)(Message::Advice(advice));
    }

    fn own_files(&mut self) -> OwnFiles {
        let mut project = self.project.clone();
        // Until there is a luaux.toml, `out` is a folder like any other.
        if !project.root.join(CONFIG_FILE).exists()
            && !project.root.join(STATE_FOLDER).join(".gitignore").exists()
        {
            project.out = project.root.join(STATE_FOLDER);
        }
        let mut own = Ownership::new(&project).files_under(&project.root);
        if project.root.exists() {
            self.advise_on_unreadable(std::mem::take(&mut own.report));
        }
        own
    }

    fn advise_on_unreadable(&mut self, report: Report) {
        for (file, error) in report.diagnostics {
            self.advise(
                &file,
                &format!(
                    "left as it is, as it cannot be read ({}); fix it and run this again",
                    error.message
                ),
            );
        }
    }

    fn take_named_roots(&mut self) -> Result<(), Report> {
        let file = self.project.root.join(CONFIG_FILE);
        if self.named_roots.is_empty() || self.named_roots == self.project.roots {
            return Ok(());
        } else if file.exists() {
            let error = problem(Code::Config, "this project has its sources already");
            return Err(Report::about(
                &file,
                None,
                error.with_note("change `src` here, and run `luaux init` again"),
            ));
        }
        let mut config = self.project.config.clone();
        config.build.src = self.as_setting(&self.named_roots);
        self.project = Project::new(&self.project.root, config);
        let is_new = !self.project.lists_roots() && !has_files(&self.project.root);
        if is_new {
            Ok(())
        } else {
            layout::check_folders(&self.project, &self.project.root.join(SPARE_OUT))
        }
    }

    /// A script that a `$path` or a package's manifest names as `.lua` must stay so when it is
    /// renamed to `.luaux`.
    fn keep_lua_extensions(&mut self, targets: impl Iterator<Item = PathBuf>, own: &OwnFiles) {
        if self.project.root.join(CONFIG_FILE).exists() {
            return;
        }
        let read = |file: &PathBuf| Package::parse(file, &Settings::read(file).ok()?.text).ok();
        let packages: Vec<_> =
            own.named(|name| MANIFESTS.contains(&name)).iter().filter_map(read).collect();
        let named: BTreeSet<_> =
            targets.chain(packages.iter().flat_map(Package::entry_files)).collect();
        let is_wanted = |file: &&PathBuf| {
            file.extension().is_some_and(|end| end == "lua")
                && self.project.holds(file)
                && !self.project.roots.contains(file)
        };
        self.project.config.build.lua_outputs =
            named.iter().filter(is_wanted).map(|file| self.name_of(file)).collect();
    }

    fn write_config(&mut self, own: &OwnFiles) -> Result<(), Report> {
        let file = self.project.root.join(CONFIG_FILE);
        let build = &self.project.config.build;
        let settings = [
            ("src", toml::Value::try_from(&build.src).ok()),
            ("out", Some(self.name_of(&self.project.out).into())),
            (
                "lua-outputs",
                Some(build.lua_outputs.clone()).filter(|files| !files.is_empty()).map(Into::into),
            ),
            ("project", build.project.as_deref().map(Into::into)),
        ];
        let lines: String = settings
            .into_iter()
            .filter_map(|(key, value)| Some(format!("{key} = {}\n", value?)))
            .collect();
        // Code that was written with no config is in edition 1.
        let sources = self.project.sources();
        let has_luaux = sources
            .paths(&self.project.src)
            .chain(own.files.iter().cloned())
            .any(|file| paths::is_luaux(&file));
        let edition = if has_luaux {
            String::new()
        } else {
            format!("edition = {}\n\n", i64::from(Edition::LATEST))
        };
        if file.exists() {
            Ok(())
        } else {
            self.create(&file, &format!("{edition}[build]\n{lines}"))
        }
    }

    fn extend_gitignore(&mut self) -> Result<(), Report> {
        let file = self.project.root.join(".gitignore");
        let existing = file.exists().then(|| UserFile::read(&file)).transpose()?;
        let mut bytes = existing.as_ref().map_or(Vec::new(), |existing| existing.bytes.clone());
        let text = decode_lossy(bytes.clone());

        let folders = [self.name_of(&self.project.out), STATE_FOLDER.to_owned()];
        let missing: Vec<_> = folders
            .iter()
            .filter(|folder| !lists(&text, folder) && !folder.starts_with(".."))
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
        self.write(&file, &format!("added {}", missing.join(" and ")), |writer| match &existing {
            Some(existing) => writer.replace(existing, &bytes).map(drop),
            None => writer.create(&file, &bytes),
        })
    }
}
