//! Which files are the user's own: the one answer for every command and for the server.
//!
//! A file is the user's unless it is in a package manager's folder, another repository or the
//! output, or git ignores it. luaux may read any file, but it changes only these.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::disk::files::read_lossy;
use super::ignore_files::IgnoreFiles;
use super::sources::Sources;
use super::{CONFIG_FILE, DEFAULT_ROJO_PROJECTS, Project};
use crate::base::diagnostic::Report;
use crate::base::paths::{self, is_module};

/// The folders that Wally and pesde fill.
const PACKAGE_FOLDERS: [&str; 8] = [
    "Packages",
    "ServerPackages",
    "DevPackages",
    "roblox_packages",
    "roblox_server_packages",
    "luau_packages",
    "lune_packages",
    "node_modules",
];

/// Whether a package manager fills this folder. The name alone is not enough: a game may have a
/// `src/Packages`.
pub fn is_package_folder(folder: &Path, root: &Path) -> bool {
    let has_any =
        |folder: &Path, names: &[&str]| names.iter().any(|name| folder.join(name).exists());
    let parent = paths::parent(folder);
    match paths::file_name(folder) {
        // The run-time library of roblox-ts.
        "include" => has_any(folder, &["RuntimeLib.lua", "RuntimeLib.luau"]),
        "Packages" => {
            root.starts_with(parent)
                || has_any(folder, &["_Index"])
                || has_any(
                    parent,
                    &[
                        "wally.toml",
                        CONFIG_FILE,
                        DEFAULT_ROJO_PROJECTS[0],
                        DEFAULT_ROJO_PROJECTS[1],
                    ],
                )
        }
        name => PACKAGE_FOLDERS.contains(&name),
    }
}

/// Whether the way from the project's `root` to `path` leads through a package manager's folder.
pub fn is_in_packages(path: &Path, root: &Path) -> bool {
    path.ancestors()
        .take_while(|folder| !root.starts_with(folder))
        .any(|folder| is_package_folder(folder, root))
}

/// The user's modules that are checked though they are not built, such as specs.
pub fn modules_outside_roots(project: &Project) -> Vec<PathBuf> {
    unbuilt_modules(project, |name| !name.starts_with('.'))
}

/// Skips what `exclude` names, and each file or folder that `is_wanted` rejects by its name.
fn unbuilt_modules(project: &Project, is_wanted: fn(&str) -> bool) -> Vec<PathBuf> {
    // A folder without sources is not a real project. It may be anything, such as the home folder.
    if !project.src.is_dir() {
        return Vec::new();
    }
    let (ownership, excluded) = (Ownership::new(project), project.config.excluded());
    let outside = Sources::scan_where(project, &project.root, &mut |path, is_folder| {
        let is_listed = excluded.is_match(paths::relative(path, &project.root));
        let is_left_out = project.holds(path) || is_listed || !is_wanted(paths::file_name(path));
        let is_other_project = || is_folder && path.join(CONFIG_FILE).exists();
        !is_left_out && !ownership.is_foreign(path, is_folder) && !is_other_project()
    });
    outside.paths(&project.root).filter(|file| is_module(file)).collect()
}

/// The modules among the sources, and the user's own beside them, even in a hidden folder such as
/// `.lune`.
pub fn all_modules(project: &Project) -> Vec<PathBuf> {
    let sources = project.sources();
    sources
        .paths(&project.src)
        .filter(|file| is_module(file))
        .chain(unbuilt_modules(project, |_| true))
        .collect()
}

pub struct Ownership<'p> {
    project: &'p Project,
    submodules: Vec<PathBuf>,
    git: IgnoreFiles,
}

#[derive(Default)]
pub struct OwnFiles {
    pub files: BTreeSet<PathBuf>,
    /// The other luaux projects that were met. Their files are not listed.
    pub projects: Vec<PathBuf>,
    /// What could not be read.
    pub report: Report,
}

impl<'p> Ownership<'p> {
    pub fn new(project: &'p Project) -> Self {
        let listed = read_lossy(&project.root.join(".gitmodules")).unwrap_or_default();
        let submodule = |line: &str| {
            let path = line.trim().strip_prefix("path")?.trim().strip_prefix('=')?;
            Some(paths::join(&project.root, path.trim()))
        };
        let submodules = listed.lines().filter_map(submodule).collect();
        Ownership { project, submodules, git: IgnoreFiles::of_git(&project.root) }
    }

    /// Decides for one file or folder, given that the folder above it is the user's.
    fn is_foreign(&self, path: &Path, is_folder: bool) -> bool {
        let is_another_repository =
            || self.submodules.iter().any(|folder| folder == path) || path.join(".git").exists();
        let is_installed =
            || is_package_folder(path, &self.project.root) || is_another_repository();
        // What luaux.toml names as a source is the user's, wherever it is.
        let is_named = || self.project.leads_to_a_root(path);
        (self.git.lists(path, is_folder) || is_folder && is_installed()) && !is_named()
    }

    /// Whether `file` is the user's, given that `folder` is. The user names that folder, or it is
    /// the project's.
    pub fn owns(&self, file: &Path, folder: &Path) -> bool {
        let mut way = file.ancestors().take_while(|above| !folder.starts_with(above));
        !way.any(|path| self.is_foreign(path, path != file))
    }

    pub fn is_ignored_by_git(&self, file: &Path) -> bool {
        let mut way = file.ancestors().take_while(|above| !self.project.leads_to_a_root(above));
        way.any(|path| self.git.lists(path, path != file))
    }

    pub fn files_under(&self, folder: &Path) -> OwnFiles {
        let mut projects = Vec::new();
        let sources = Sources::scan_where(self.project, folder, &mut |path, is_folder| {
            if self.is_foreign(path, is_folder) {
                return false;
            }
            let is_project =
                is_folder && path.join(CONFIG_FILE).exists() && !self.project.holds(path);
            projects.extend(is_project.then(|| path.to_owned()));
            !is_project
        });
        let files = sources.paths(folder).collect();
        let mut report = sources.report;
        // The build warns of the links that it skips. A folder that cannot be listed fails only if
        // it has sources.
        report.diagnostics.retain(|(_, problem)| problem.is_error());
        for (_, problem) in
            report.diagnostics.iter_mut().filter(|(path, _)| !self.project.holds(path))
        {
            problem.make_unreadable_warning();
        }
        report.merge(self.git.unreadable());
        OwnFiles { files, projects, report }
    }
}

impl OwnFiles {
    pub fn modules(&self) -> impl Iterator<Item = &PathBuf> {
        self.files.iter().filter(|file| is_module(file))
    }

    pub fn named(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<PathBuf> {
        self.files.iter().filter(|file| is_wanted(paths::file_name(file))).cloned().collect()
    }

    pub fn under<'s>(&'s self, path: &'s Path) -> impl Iterator<Item = &'s PathBuf> {
        self.files.range(path.to_owned()..).take_while(move |file| file.starts_with(path))
    }
}
