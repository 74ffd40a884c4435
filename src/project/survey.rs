//! What a repository holds before it is adopted: its project files, and which of their paths are its own code.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use ignore::WalkBuilder;

use crate::base::paths;
use crate::project::disk::Disk;
use crate::project::disk::files::read_text;
use crate::project::requires::is_module;
use crate::project::{CONFIG_FILE, DEFAULT_ROJO_PROJECTS, STATE_FOLDER, is_in_packages};

pub struct Survey {
    root: PathBuf,
    /// Every file that is the repository's own: not ignored by git, and in no package, submodule or other project.
    files: BTreeSet<PathBuf>,
}

impl Survey {
    pub fn new(root: &Path) -> Survey {
        Survey::with_ignore_file(root, ".gitignore")
    }

    /// Also takes in the luaux projects inside it.
    pub fn with_inner_projects(root: &Path) -> Survey {
        Survey::walk(root, ".gitignore", &[".git"])
    }

    /// Also leaves out what files of this name list.
    pub fn with_ignore_file(root: &Path, name: &str) -> Survey {
        Survey::walk(root, name, &[".git", CONFIG_FILE])
    }

    /// A folder that holds one of the `marks` is left out.
    fn walk(root: &Path, name: &str, marks: &'static [&str]) -> Survey {
        let listed = read_text(&root.join(".gitmodules")).unwrap_or_default();
        let path_of =
            |line: &str| Some(paths::join(root, line.trim().strip_prefix("path")?.trim().strip_prefix('=')?.trim()));
        let (submodules, top): (Vec<_>, _) = (listed.lines().filter_map(path_of).collect(), root.to_owned());
        let is_own = move |entry: &ignore::DirEntry| {
            let (path, name) = (entry.path(), paths::file_name(entry.path()));
            let is_apart = || {
                is_in_packages(Path::new(name))
                    || matches!(name, ".git" | STATE_FOLDER)
                    || submodules.iter().any(|submodule| submodule == path)
                    || marks.iter().any(|mark| path.join(mark).exists())
            };
            path == top || !path.is_dir() || !is_apart()
        };
        let mut walk = WalkBuilder::new(root);
        walk.standard_filters(false).git_ignore(true).require_git(false).follow_links(true).filter_entry(is_own);
        let files = walk
            .add_custom_ignore_filename(name)
            .build()
            .flatten()
            .filter(|entry| !entry.path().is_dir())
            .map(ignore::DirEntry::into_path);
        Survey { root: root.to_owned(), files: files.collect() }
    }

    pub fn modules(&self) -> Vec<PathBuf> {
        self.files.iter().filter(|file| is_module(file)).cloned().collect()
    }

    pub fn files_named(&self, wanted: impl Fn(&str) -> bool) -> Vec<PathBuf> {
        self.files.iter().filter(|file| wanted(paths::file_name(file))).cloned().collect()
    }

    fn files_under<'s>(&'s self, path: &'s Path) -> impl Iterator<Item = &'s PathBuf> {
        self.files.range(path.to_owned()..).take_while(move |file| file.starts_with(path))
    }

    fn has_scripts(&self, path: &Path) -> bool {
        self.files_under(path).any(|file| is_module(file))
    }

    /// The folders and files to build, so that all the scripts at the `targets` of `$path`s are.
    pub fn roots(&self, targets: &[PathBuf]) -> Vec<PathBuf> {
        let src = self.root.join("src");
        // Such a folder stands for its project file, whose own paths are among the targets.
        let is_project =
            |target: &Path| DEFAULT_ROJO_PROJECTS.iter().any(|name| self.files.contains(&target.join(name)));
        let is_code = |target: &&PathBuf| {
            target.starts_with(&self.root)
                && **target != self.root
                && !is_project(target)
                && (self.has_scripts(target) || target.starts_with(&src) && src.is_dir())
        };
        let code: Vec<_> = targets.iter().filter(is_code).collect();
        // A folder with a project file of its own must stay where it is, for that file's paths to hold.
        let can_be_built = |folder: &&Path| {
            let is_loose = |file: &&PathBuf| !code.iter().any(|target| file.starts_with(target));
            let is_manifest =
                |name: &str| crate::project::rojo::is_project_file(name) || matches!(name, "wally.toml" | "pesde.toml");
            let has_packages =
                || Disk::default().list(folder).iter().any(|entry| is_in_packages(Path::new(&entry.name)));
            *folder != self.root
                && !has_packages()
                && !self.files_under(folder).filter(is_loose).any(|file| is_manifest(paths::file_name(file)))
        };
        let widen = |target: &&PathBuf| {
            let above = target.ancestors().skip(1).take_while(can_be_built).last();
            above.filter(|above| target.is_dir() || *above == src).unwrap_or(target).to_owned()
        };
        let mut roots: Vec<_> = code.iter().map(widen).filter(|root| root.exists()).collect();
        roots.sort();
        roots.dedup_by(|inner, outer| inner.starts_with(outer));
        roots
    }
}

/// The path as the disk spells it, where that ignores case.
pub fn as_on_disk(path: &Path, root: &Path, disk: &Disk) -> PathBuf {
    let Some(inside) = paths::inside(path, root).filter(|_| path.exists()) else { return path.to_owned() };
    inside.split('/').fold(root.to_owned(), |folder, name| {
        let entries = disk.list(&folder);
        let other = entries.iter().find(|entry| entry.name.eq_ignore_ascii_case(name));
        folder.join(other.filter(|_| disk.kind_in(&folder, name).is_none()).map_or(name, |entry| &entry.name))
    })
}
