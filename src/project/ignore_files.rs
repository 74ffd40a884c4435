//! Files in the format of `.gitignore`, each read when a path below it is first asked about.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use rustc_hash::FxHashMap;

use super::disk::files::read_lossy;
use crate::base::diagnostic::Report;

const GIT: &str = ".gitignore";

pub struct IgnoreFiles {
    name: &'static str,
    /// Files above this folder do not count.
    top: Option<PathBuf>,
    by_folder: RefCell<FxHashMap<PathBuf, Option<Gitignore>>>,
    unreadable: RefCell<Report>,
}

impl IgnoreFiles {
    /// Git's files for a project: from the top of its repository, unless that repository ignores
    /// the project whole.
    pub fn of_git(root: &Path) -> Self {
        let repository = root.ancestors().find(|folder| folder.join(".git").exists());
        let files = IgnoreFiles::new(GIT, Some(repository.unwrap_or(root)));
        let mut way = root.ancestors().take_while(|folder| Some(*folder) != files.top.as_deref());
        if way.any(|folder| files.lists(folder, true)) {
            IgnoreFiles::new(GIT, Some(root))
        } else {
            files
        }
    }

    pub fn new(name: &'static str, top: Option<&Path>) -> Self {
        Self {
            name,
            top: top.map(Path::to_owned),
            by_folder: RefCell::default(),
            unreadable: RefCell::default(),
        }
    }

    /// Whether an entry matches the path itself. The nearest file that has one decides.
    pub fn lists(&self, path: &Path, is_folder: bool) -> bool {
        self.entry_for(path, is_folder).is_some()
    }

    /// The entry that ignores the path, as it is written.
    pub fn entry_for(&self, path: &Path, is_folder: bool) -> Option<String> {
        let verdict = |folder: &Path| {
            let mut known = self.by_folder.borrow_mut();
            if !known.contains_key(folder) {
                known.insert(folder.to_owned(), self.read(folder));
            }
            let found = known.get(folder)?.as_ref()?.matched(path, is_folder);
            found.inner().map(|entry| found.is_ignore().then(|| entry.original().to_owned()))
        };
        self.folders_above(path).find_map(verdict).flatten()
    }

    /// Whether an entry matches the file, or a folder that it is in.
    pub fn hides(&self, file: &Path) -> bool {
        self.lists(file, false) || self.folders_above(file).any(|folder| self.lists(folder, true))
    }

    /// The files that were needed, and could not be read.
    pub fn unreadable(&self) -> Report {
        self.unreadable.take()
    }

    fn folders_above<'p>(&self, path: &'p Path) -> impl Iterator<Item = &'p Path> {
        path.ancestors()
            .skip(1)
            .take_while(|folder| self.top.as_ref().is_none_or(|top| folder.starts_with(top)))
    }

    fn read(&self, folder: &Path) -> Option<Gitignore> {
        let private_list =
            (self.name == GIT).then(|| folder.join(".git").join("info").join("exclude"));
        let mut builder = None;
        for file in
            private_list.into_iter().chain([folder.join(self.name)]).filter(|file| file.exists())
        {
            let builder = builder.get_or_insert_with(|| GitignoreBuilder::new(folder));
            match read_lossy(&file) {
                // Git also skips a line that is not a valid pattern.
                Ok(text) => text.lines().for_each(|line| _ = builder.add_line(None, line)),
                Err(report) => self.unreadable.borrow_mut().merge(report),
            }
        }
        builder?.build().ok()
    }
}
