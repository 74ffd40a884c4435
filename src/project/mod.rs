//! A project on the disk: config, the Rojo tree, requires, building and watching.

pub mod build;
pub mod config;
pub mod disk;
pub mod json;
pub mod layout;
mod luaurc;
pub mod parsed;
pub mod questions;
pub mod requires;
pub mod rojo;
pub mod sources;
pub mod workspace;

use std::path::{Path, PathBuf};

use self::config::Config;
use self::sources::Sources;
use crate::base::diagnostic::{Code, Diagnostic, Report};
use crate::base::paths;

pub const CONFIG_FILE: &str = "luaux.toml";
pub const STATE_FOLDER: &str = ".luaux";
pub const DEFAULT_ROJO_PROJECTS: [&str; 2] = ["default.project.json", "default.project.jsonc"];

/// Folders that package managers fill, and that hold no sources of the project's.
pub const PACKAGE_FOLDERS: [&str; 8] = [
    "Packages",
    "ServerPackages",
    "DevPackages",
    "roblox_packages",
    "roblox_server_packages",
    "luau_packages",
    "node_modules",
    "include",
];

/// A folder with luaux sources. All its paths are absolute.
#[derive(Debug, Clone)]
pub struct Project {
    pub root: PathBuf,
    pub src: PathBuf,
    /// Where the Rojo project expects the output, even if `--out` sends a build elsewhere.
    pub out: PathBuf,
    pub config: Config,
}

impl Project {
    /// The project that `start` is in, if there is one.
    pub fn find(start: &Path) -> Result<Option<Project>, Report> {
        let is_implied = |folder: &Path| {
            let is_within =
                folder == start || start.starts_with(folder.join("src")) || start.starts_with(folder.join("out"));
            folder.join("src").is_dir()
                && (is_within || DEFAULT_ROJO_PROJECTS.iter().any(|name| folder.join(name).is_file()))
        };
        let configured = start.ancestors().find(|folder| folder.join(CONFIG_FILE).exists());
        let implied =
            start.ancestors().take_while(|folder| Some(*folder) != configured).find(|folder| is_implied(folder));
        match (configured.map(Project::load), implied) {
            // A library with its own `src` may lie among a game's sources.
            (Some(Ok(project)), Some(_)) if start.starts_with(&project.src) => Ok(Some(project)),
            (_, Some(implied)) => Project::load(implied).map(Some),
            (configured, None) => configured.transpose(),
        }
    }

    /// As `find`, with `start` itself standing in for a project where there is none.
    pub fn around(start: &Path) -> Result<Project, Report> {
        Ok(Project::find(start)?.unwrap_or_else(|| Project::new(start, Config::default())))
    }

    pub fn load(root: &Path) -> Result<Project, Report> {
        Ok(Project::new(root, Config::load(&root.join(CONFIG_FILE))?))
    }

    pub fn new(root: &Path, config: Config) -> Project {
        let [src, out] = [&config.build.src, &config.build.out]
            .map(|folder| paths::normalize(&root.join(folder.replace('\\', "/"))));
        Project { root: root.to_owned(), src, out, config }
    }

    /// The Rojo project file: the configured one, the default, or else the only one there is.
    pub fn rojo_file(&self, disk: &disk::Disk) -> Option<PathBuf> {
        if let Some(configured) = &self.config.build.project {
            return Some(paths::normalize(&self.root.join(configured.replace('\\', "/"))));
        }
        let entries = disk.list(&self.root);
        let names: Vec<&str> =
            entries.iter().map(|entry| entry.name.as_str()).filter(|name| rojo::is_project_file(name)).collect();
        let default = DEFAULT_ROJO_PROJECTS.into_iter().find(|default| names.contains(default));
        default.or(names.first().copied().filter(|_| names.len() == 1)).map(|name| self.root.join(name))
    }

    /// The project files in the root and in its folders, which is where those of other places stand.
    pub fn rojo_files(&self, disk: &disk::Disk) -> Vec<PathBuf> {
        let is_separate = |entry: &&disk::Entry| {
            let folder = self.root.join(&entry.name);
            entry.is_folder
                && !entry.name.starts_with('.')
                && !PACKAGE_FOLDERS.contains(&entry.name.as_str())
                && folder != self.src
                && folder != self.out
                && !disk.has_file(&folder, CONFIG_FILE)
        };
        let below: Vec<_> =
            disk.list(&self.root).iter().filter(is_separate).map(|entry| self.root.join(&entry.name)).collect();
        [&self.root].into_iter().chain(&below).flat_map(|folder| rojo::project_files_in(folder, disk)).collect()
    }

    pub fn sources(&self) -> Sources {
        Sources::scan(self, &self.src, &[&self.out])
    }

    /// Makes `.luaux/`, which keeps itself out of git.
    pub fn make_state_folder(&self) -> std::io::Result<PathBuf> {
        let folder = self.root.join(STATE_FOLDER);
        std::fs::create_dir_all(&folder)?;
        std::fs::write(folder.join(".gitignore"), "*\n").map(|()| folder)
    }

    /// Writes a file in `.luaux/`, unless it has this text already.
    pub fn write_state_file(&self, name: &str, text: &str) -> std::io::Result<()> {
        match std::fs::read(self.root.join(STATE_FOLDER).join(name)) {
            Ok(existing) if existing == text.as_bytes() => Ok(()),
            _ => disk::files::replace_file(&self.make_state_folder()?.join(name), text.as_bytes()),
        }
    }

    /// The source of a file in `out`, as far as its name tells.
    pub fn source_of(&self, output: &Path) -> PathBuf {
        let mirror = self.mirror_in_src(output);
        let compiled = mirror.with_extension("luaux");
        if mirror.extension().is_some_and(|extension| extension == "luau") && compiled.is_file() {
            compiled
        } else {
            mirror
        }
    }

    /// The same place in `src`, for a path in `out`. The extension is left as it is.
    pub fn mirror_in_src(&self, path: &Path) -> PathBuf {
        path.strip_prefix(&self.out).map_or(path.to_owned(), |inside| paths::normalize(&self.src.join(inside)))
    }

    /// Where the output of a file in `src` goes.
    pub fn output_of(&self, source: &Path) -> PathBuf {
        let output = source.strip_prefix(&self.src).map_or(source.to_owned(), |inside| self.out.join(inside));
        if paths::is_luaux(source) { output.with_extension("luau") } else { output }
    }
}

/// A problem with a file or folder as a whole.
pub fn problem(code: Code, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(code, Default::default(), message)
}

/// `action` is what could not be done, as in "cannot read this".
pub fn io_problem(action: &str, error: &std::io::Error) -> Diagnostic {
    problem(Code::FileSystem, format!("cannot {action}: {error}"))
}

pub fn io_report(path: &Path, action: &str, error: &std::io::Error) -> Report {
    Report::about(path, None, io_problem(action, error))
}
