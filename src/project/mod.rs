//! A project on the disk: config, the game's tree, requires, building and watching.

pub mod build;
pub mod config;
pub mod disk;
pub mod ignore_files;
pub mod layout;
pub mod mentions;
pub mod neighbours;
pub mod originals;
pub mod ownership;
pub mod package;
pub mod parsed;
pub mod questions;
pub mod require_checks;
pub mod require_targets;
pub mod requires;
pub mod rojo;
pub mod script_sync;
pub mod sources;
pub mod tree;
pub mod workspace;

use std::collections::BTreeSet;
use std::ops::Bound;
use std::path::{Path, PathBuf};

use self::config::{Config, Roots};
use self::disk::write::own;
use self::sources::Sources;
use crate::base::diagnostic::{Code, Diagnostic, Report};
use crate::base::paths;

pub const CONFIG_FILE: &str = "luaux.toml";
pub const STATE_FOLDER: &str = ".luaux";
pub const DEFAULT_ROJO_PROJECTS: [&str; 2] = ["default.project.json", "default.project.jsonc"];

/// A folder with luaux sources. All its paths are absolute.
#[derive(Debug, Clone)]
pub struct Project {
    pub root: PathBuf,
    /// The folder that `out` mirrors: the one source folder or, with a list of roots, the project's
    /// own.
    pub src: PathBuf,
    /// The folders and files in `src` that are built.
    pub roots: Vec<PathBuf>,
    /// The same, for fast look-ups where there are many.
    sorted_roots: BTreeSet<PathBuf>,
    /// Where the Rojo project expects the output, even if `--out` sends a build elsewhere.
    pub out: PathBuf,
    pub config: Config,
}

impl Project {
    /// The project that `start` is in, if there is one.
    pub fn find(start: &Path) -> Result<Option<Project>, Report> {
        let is_implied = |folder: &Path| {
            let is_within = folder == start
                || start.starts_with(folder.join("src"))
                || start.starts_with(folder.join("out"));
            folder.join("src").is_dir()
                && (is_within
                    || DEFAULT_ROJO_PROJECTS.iter().any(|name| folder.join(name).is_file()))
        };
        let configured =
            start.ancestors().find(|folder| disk::files::is_there(&folder.join(CONFIG_FILE)));
        let implied = start
            .ancestors()
            .take_while(|folder| Some(*folder) != configured)
            .find(|folder| is_implied(folder));
        match (configured.map(Project::load), implied) {
            // A library with its own `src` may lie among a game's sources.
            (Some(Ok(project)), Some(_))
                if project.holds(start)
                    || project.lists_roots() && project.leads_to_a_root(start) =>
            {
                Ok(Some(project))
            }
            (_, Some(implied)) => Project::load(implied).map(Some),
            (configured, None) => configured.transpose(),
        }
    }

    /// As `find`, but treats `start` as a project's root if there is no project.
    pub fn around(start: &Path) -> Result<Project, Report> {
        Ok(Project::find(start)?.unwrap_or_else(|| Project::new(start, Config::default())))
    }

    pub fn load(root: &Path) -> Result<Project, Report> {
        Ok(Project::new(root, Config::load(&root.join(CONFIG_FILE))?))
    }

    pub fn new(root: &Path, config: Config) -> Project {
        let at = |name: &String| paths::normalize(&root.join(name.replace('\\', "/")));
        let (src, roots) = match &config.build.src {
            Roots::One(folder) => (at(folder), vec![at(folder)]),
            Roots::Several(names) => (root.to_owned(), names.iter().map(at).collect()),
        };
        let sorted_roots = BTreeSet::from_iter(roots.clone());
        Project {
            root: root.to_owned(),
            src,
            roots,
            sorted_roots,
            out: at(&config.build.out),
            config,
        }
    }

    pub fn lists_roots(&self) -> bool {
        matches!(self.config.build.src, Roots::Several(_))
    }

    /// Whether the path is among the sources. A script that is a root stays one when its extension
    /// changes.
    pub fn holds(&self, path: &Path) -> bool {
        if !self.lists_roots() {
            return path.starts_with(&self.src);
        }
        let is_root = |path: &Path| self.sorted_roots.contains(path);
        let is_root_as = |extension: &&str| is_root(&path.with_extension(extension));
        path.ancestors().any(is_root)
            || paths::is_module(path) && paths::EXTENSIONS.iter().any(is_root_as)
    }

    /// Whether it is a folder with a root somewhere below it.
    pub fn leads_to_a_root(&self, folder: &Path) -> bool {
        let mut from_here =
            self.sorted_roots.range::<Path, _>((Bound::Included(folder), Bound::Unbounded));
        from_here.next().is_some_and(|root| root.starts_with(folder))
    }

    /// Whether the source is built to `.lua`, as luaux.toml lists it under that name.
    pub fn keeps_lua_extension(&self, source: &Path) -> bool {
        let is_listed = |file: &Path| {
            file.extension().is_some_and(|end| end == "lua") && is_same_script(file, source)
        };
        let mut others =
            self.config.build.lua_outputs.iter().map(|name| paths::join(&self.root, name));
        paths::is_luaux(source)
            && (self.roots.iter().any(|root| is_listed(root))
                || others.any(|file| is_listed(&file)))
    }

    /// The Rojo project file: the configured one, the default, or else the only one there is.
    pub fn rojo_file(&self, disk: &disk::Disk) -> Option<PathBuf> {
        if let Some(configured) = &self.config.build.project {
            return Some(paths::normalize(&self.root.join(configured.replace('\\', "/"))));
        }
        let entries = disk.list(&self.root);
        let names: Vec<&str> = entries
            .iter()
            .map(|entry| entry.name.as_str())
            .filter(|name| rojo::is_project_file(name))
            .collect();
        let default = DEFAULT_ROJO_PROJECTS.into_iter().find(|default| names.contains(default));
        default
            .or(names.first().copied().filter(|_| names.len() == 1))
            .map(|name| self.root.join(name))
    }

    /// The project files in the root, in its folders, and beside each root, where those of other
    /// places usually are.
    pub fn rojo_files(&self, disk: &disk::Disk) -> Vec<PathBuf> {
        let is_separate = |folder: &PathBuf| {
            let name = paths::file_name(folder);
            !matches!(name, ".git" | STATE_FOLDER)
                && !ownership::is_package_folder(folder, &self.root)
                && !self.holds(folder)
                && *folder != self.out
                && !disk.has_file(folder, CONFIG_FILE)
        };
        let entries = disk.list(&self.root);
        let below =
            entries.iter().filter(|entry| entry.is_folder).map(|entry| self.root.join(&entry.name));
        let above_roots =
            self.roots.iter().flat_map(|root| root.ancestors().skip(1)).map(Path::to_owned);
        let is_inside = |folder: &PathBuf| folder.starts_with(&self.root) && *folder != self.root;
        let folders: BTreeSet<_> =
            below.chain(above_roots.filter(is_inside)).filter(is_separate).collect();
        [&self.root]
            .into_iter()
            .chain(&folders)
            .flat_map(|folder| rojo::project_files_in(folder, disk))
            .collect()
    }

    pub fn sources(&self) -> Sources {
        Sources::of(self, &[&self.out])
    }

    /// Writes a file in `.luaux/`, unless it has this text already.
    pub fn write_state_file(&self, name: &str, text: &str) -> std::io::Result<()> {
        match std::fs::read(self.root.join(STATE_FOLDER).join(name)) {
            Ok(existing) if existing == text.as_bytes() => Ok(()),
            _ => {
                let folder = own::make_state_folder(&self.root)?;
                let staged = folder.join(format!("{name}.{}.tmp", std::process::id()));
                own::replace(&folder.join(name), &staged, text.as_bytes())
            }
        }
    }

    /// The source of a file in `out`, judging by its name.
    pub fn source_of(&self, output: &Path) -> PathBuf {
        let mirror = self.mirror_in_src(output);
        let compiled = mirror.with_extension("luaux");
        if paths::is_module(&mirror) && self.output_of(&compiled) == output && compiled.is_file() {
            compiled
        } else {
            mirror
        }
    }

    /// The same place in `src`, for a path in `out`. The extension is left as it is.
    pub fn mirror_in_src(&self, path: &Path) -> PathBuf {
        let mirror = path
            .strip_prefix(&self.out)
            .ok()
            .map(|inside| paths::normalize(&self.src.join(inside)));
        let is_built = |mirror: &PathBuf| {
            self.holds(mirror)
                || self.leads_to_a_root(mirror)
                || self.holds(&mirror.with_added_extension("luau"))
        };
        mirror.filter(is_built).unwrap_or_else(|| path.to_owned())
    }

    /// Where the output of a file in `src` goes.
    pub fn output_of(&self, source: &Path) -> PathBuf {
        let inside = source.strip_prefix(&self.src).ok().filter(|_| self.holds(source));
        let output =
            inside.map_or(source.to_owned(), |inside| paths::normalize(&self.out.join(inside)));
        match paths::is_luaux(source) {
            true => {
                output.with_extension(if self.keeps_lua_extension(source) { "lua" } else { "luau" })
            }
            false => output,
        }
    }
}

fn is_same_script(one: &Path, other: &Path) -> bool {
    one.file_stem() == other.file_stem()
        && paths::is_module(one)
        && paths::is_module(other)
        && one.parent() == other.parent()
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
