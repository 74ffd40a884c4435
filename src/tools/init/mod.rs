//! `luaux init`: starts a Rojo game, or adopts one. Running it again changes nothing.

mod adopt;

use std::fs;
use std::path::Path;

use crate::base::diagnostic::{Code, Report};
use crate::base::encoding::encode_like;
use crate::base::paths;
use crate::base::text::line_break;
use crate::project::disk::Disk;
use crate::project::disk::files::{read_text, replace_file};
use crate::project::{CONFIG_FILE, Project, STATE_FOLDER, io_report, json, problem, rojo};

const STARTER_FILES: [(&str, &str); 3] = [
    ("shared/Sword.luaux", include_str!("template/Sword.luaux")),
    ("server/Main.server.luaux", include_str!("template/Main.server.luaux")),
    ("client/Hud.client.luaux", include_str!("template/Hud.client.luaux")),
];

/// The output folder, where `out` holds files of the user's.
const SPARE_OUT: &str = "luaux-out";

/// Says what was changed, a line for each thing, even when a later step fails.
pub fn init(root: &Path, say: &mut dyn FnMut(String)) -> Result<(), Report> {
    if let Some(outer) =
        Project::find(root)?.filter(|outer| root.starts_with(&outer.src) && outer.root.join(CONFIG_FILE).exists())
    {
        let message = format!("this folder is among the sources of the project in `{}`", outer.root.display());
        return Err(Report::about(root, None, problem(Code::Config, message)));
    }
    fs::create_dir_all(root).map_err(|error| io_report(root, "make this folder", &error))?;
    let mut setup = Setup { project: Project::load(root)?, say };
    let mut rojo_files = rojo::project_files_in(root, &Disk::default());
    rojo_files.extend(
        setup
            .project
            .rojo_file(&Disk::default())
            .filter(|configured| configured.exists() && !rojo_files.contains(configured)),
    );
    match rojo_files.is_empty() {
        true => setup.start_game()?,
        false => {
            // Those of other places, which point at the same sources.
            let mut nested = setup.project.rojo_files(&Disk::default());
            nested.retain(|file| !rojo_files.contains(file));
            setup.adopt(&rojo_files, &nested)?;
        }
    }
    setup.write_config()?;
    setup.extend_gitignore()
}

fn has_files(folder: &Path) -> bool {
    fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some())
}

struct Setup<'s> {
    project: Project,
    say: &'s mut dyn FnMut(String),
}

impl Setup<'_> {
    fn name_of(&self, path: &Path) -> String {
        paths::relative(path, &self.project.root)
    }

    fn write(&mut self, file: &Path, bytes: &[u8], what: &str) -> Result<(), Report> {
        let written = fs::create_dir_all(paths::parent(file)).and_then(|()| replace_file(file, bytes));
        written.map_err(|error| io_report(file, "write this file", &error))?;
        let change = format!("{}: {what}", self.name_of(file));
        (self.say)(change);
        Ok(())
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
        let [src, out] = [&self.project.src, &self.project.out].map(|folder| toml::Value::from(self.name_of(folder)));
        let project = self
            .project
            .config
            .build
            .project
            .as_deref()
            .map_or(String::new(), |project| format!("project = {}\n", toml::Value::from(project)));
        if file.exists() {
            Ok(())
        } else {
            self.write(&file, format!("[build]\nsrc = {src}\nout = {out}\n{project}").as_bytes(), "created")
        }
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
