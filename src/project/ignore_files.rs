//! Files in the format of `.gitignore`, each read when a path below it is first asked about.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use rustc_hash::FxHashMap;

use super::disk::files::read_lossy;
use crate::base::diagnostic::Report;
use crate::base::paths;

pub struct IgnoreFiles {
    name: &'static str,
    /// Files above this folder do not count.
    top: Option<PathBuf>,
    by_folder: RefCell<FxHashMap<PathBuf, Option<Gitignore>>>,
    unreadable: RefCell<Report>,
}

impl IgnoreFiles {
    pub fn new(name: &'static str, top: Option<&Path>) -> Self {
        Self { name, top: top.map(Path::to_owned), by_folder: RefCell::default(), unreadable: RefCell::default() }
    }

    /// Whether an entry matches the path itself. The nearest file that has one decides.
    pub fn lists(&self, path: &Path, is_folder: bool) -> bool {
        // An entry for a script still holds once that script is renamed to `.luaux`.
        let former = ["luau", "lua"].iter().filter(|_| paths::is_luaux(path)).map(|end| path.with_extension(end));
        let names: Vec<_> = [path.to_owned()].into_iter().chain(former.filter(|former| !former.exists())).collect();
        let verdict = |folder: &Path| {
            let mut known = self.by_folder.borrow_mut();
            if !known.contains_key(folder) {
                known.insert(folder.to_owned(), self.read(folder));
            }
            let entries = known.get(folder)?.as_ref()?;
            let mut matches = names.iter().map(|name| entries.matched(name, is_folder));
            matches.find(|found| !found.is_none()).map(|found| found.is_ignore())
        };
        self.folders_above(path).find_map(verdict).unwrap_or(false)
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
        path.ancestors().skip(1).take_while(|folder| self.top.as_ref().is_none_or(|top| folder.starts_with(top)))
    }

    fn read(&self, folder: &Path) -> Option<Gitignore> {
        let file = Some(folder.join(self.name)).filter(|file| file.exists())?;
        let text = read_lossy(&file).map_err(|report| self.unreadable.borrow_mut().merge(report)).ok()?;
        let mut builder = GitignoreBuilder::new(folder);
        // Git, too, passes over a line that is no pattern.
        text.lines().for_each(|line| _ = builder.add_line(None, line));
        builder.build().ok()
    }
}
