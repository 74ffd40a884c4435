//! The disk as one build sees it: each folder is listed once.

pub mod files;
pub mod moves;
mod retry;
pub mod stamp;
pub mod write;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use self::files::{is_there, read_text};
use self::moves::Moves;
use self::stamp::Stamp;
use crate::base::diagnostic::Report;
use crate::base::paths;
use crate::base::threads::lock;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Entry {
    pub name: String,
    pub is_folder: bool,
}

impl Entry {
    /// `None` for a name that is not Unicode, and for a link to a folder that holds it.
    fn read(folder: &Path, entry: &fs::DirEntry) -> Option<Entry> {
        let kind = entry.file_type().ok()?;
        let is_linked_folder = kind.is_symlink() && entry.path().is_dir();
        if is_linked_folder {
            let target = fs::canonicalize(entry.path()).ok()?;
            if fs::canonicalize(folder).ok()?.starts_with(target) {
                return None;
            }
        }
        let name = entry.file_name().into_string().ok()?;
        Some(Entry { name, is_folder: kind.is_dir() || is_linked_folder })
    }
}

/// Records each path that is read, so that the next build can check it for changes.
#[derive(Default)]
pub struct Disk {
    listings: Mutex<FxHashMap<PathBuf, Arc<[Entry]>>>,
    observed: Mutex<FxHashMap<PathBuf, Option<Stamp>>>,
    /// The disk is shown as it will be after these.
    moves: Moves,
}

impl Disk {
    /// With the listings of the folders that a scan has just read.
    pub fn knowing(listings: impl IntoIterator<Item = (PathBuf, Arc<[Entry]>)>) -> Disk {
        Disk { listings: Mutex::new(listings.into_iter().collect()), ..Disk::default() }
    }

    pub fn after(moves: Moves) -> Disk {
        Disk { moves, ..Disk::default() }
    }

    /// Sorted by name. Empty if it is not a folder that can be read.
    pub fn list(&self, folder: &Path) -> Arc<[Entry]> {
        if let Some(known) = lock(&self.listings).get(folder) {
            return known.clone();
        }
        self.observe(folder);
        let listing = fs::read_dir(self.moves.before(folder)).into_iter().flatten().flatten();
        let mut entries: Vec<_> = listing.filter_map(|entry| Entry::read(folder, &entry)).collect();
        self.moves.apply(folder, &mut entries);
        entries.sort();
        lock(&self.listings).entry(folder.to_owned()).or_insert(entries.into()).clone()
    }

    /// Whether `folder` has an entry of exactly this name, on any system, and whether that is a
    /// folder.
    pub fn kind_in(&self, folder: &Path, name: &str) -> Option<bool> {
        let entries = self.list(folder);
        entries
            .binary_search_by(|entry| entry.name.as_str().cmp(name))
            .ok()
            .map(|index| entries[index].is_folder)
    }

    pub fn has_file(&self, folder: &Path, name: &str) -> bool {
        self.kind_in(folder, name) == Some(false)
    }

    /// `path`, which is below `root`, in the case that it has on a disk that ignores case.
    pub fn true_case(&self, root: &Path, path: &Path) -> PathBuf {
        let Some(inside) = paths::inside(path, root).filter(|_| path.exists()) else {
            return path.to_owned();
        };
        inside.split('/').fold(root.to_owned(), |folder, name| {
            if self.kind_in(&folder, name).is_some() {
                return folder.join(name);
            }
            let entries = self.list(&folder);
            let other = entries.iter().find(|entry| entry.name.eq_ignore_ascii_case(name));
            folder.join(other.map_or(name, |entry| &entry.name))
        })
    }

    /// The text of a file that affects how requires resolve, if it exists.
    pub fn read_config(&self, file: &Path) -> Option<Result<String, Report>> {
        let file = &self.moves.before(file);
        (self.observe(file).is_some() || is_there(file)).then(|| read_text(file))
    }

    pub fn observe(&self, path: &Path) -> Option<Stamp> {
        let stamp = Stamp::of(path);
        lock(&self.observed).entry(path.to_owned()).or_insert(stamp);
        stamp
    }

    pub fn observed(&self) -> Vec<(PathBuf, Option<Stamp>)> {
        lock(&self.observed).iter().map(|(path, stamp)| (path.clone(), *stamp)).collect()
    }
}
