//! Files and folders that are about to be moved.

use std::path::{Path, PathBuf};

use super::Entry;
use crate::base::paths;

/// Each old path, with its new one.
#[derive(Clone, Default)]
pub struct Moves(pub Vec<(PathBuf, PathBuf)>);

/// `path`, with its start `from` replaced by `to`.
fn rebase(path: &Path, from: &Path, to: &Path) -> Option<PathBuf> {
    Some(to.components().chain(path.strip_prefix(from).ok()?.components()).collect())
}

impl Moves {
    /// Where what is at `path` now will be.
    pub fn after(&self, path: &Path) -> PathBuf {
        self.0
            .iter()
            .find_map(|(old, new)| rebase(path, old, new))
            .unwrap_or_else(|| path.to_owned())
    }

    /// Where what will be at `path` is now.
    pub fn before(&self, path: &Path) -> PathBuf {
        self.0
            .iter()
            .find_map(|(old, new)| rebase(path, new, old))
            .unwrap_or_else(|| path.to_owned())
    }

    /// Turns the present `entries` of what will be `folder` into those that it will have.
    pub(super) fn apply(&self, folder: &Path, entries: &mut Vec<Entry>) {
        if self.0.is_empty() {
            return;
        }
        let present = self.before(folder);
        entries.retain(|entry| self.after(&present.join(&entry.name)) == folder.join(&entry.name));
        for (old, new) in &self.0 {
            let Some(arrival) = new.ancestors().find(|path| path.parent() == Some(folder)) else {
                continue;
            };
            let name = paths::file_name(arrival);
            entries.retain(|entry| entry.name != name);
            entries
                .push(Entry { name: name.to_owned(), is_folder: arrival != new || old.is_dir() });
        }
    }
}
