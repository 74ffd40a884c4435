//! The folder under `.luaux/` that belongs to one output folder, locked for one build at a time.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use crate::base::paths;
use crate::project::disk::files::hash;
use crate::project::disk::stamp::Stamp;
use crate::project::disk::write::own;
use crate::project::layout::real_path;
use crate::project::{Project, STATE_FOLDER};

pub struct Store {
    pub folder: PathBuf,
    /// Unlocks when dropped, and when the process dies.
    _lock: File,
}

impl Store {
    /// Waits for any other build into `out` to finish.
    pub fn open(project: &Project, out: &Path) -> io::Result<Store> {
        let state = project.root.join(STATE_FOLDER);
        let folder = state.join(format!(
            "build-{:08x}",
            hash(paths::relative(&real_path(out), &real_path(&project.root)).as_bytes()) as u32
        ));
        if !folder.is_dir() {
            own::make_state_folder(&project.root)?;
            own::make_folders(&folder)?;
        }
        let lock = own::open_to_append(&folder.join("lock"))?;
        match lock.lock() {
            Err(error) if error.kind() != io::ErrorKind::Unsupported => Err(error),
            _ => Ok(Store { folder, _lock: lock }),
        }
    }

    pub fn ledger(&self) -> PathBuf {
        self.folder.join("written")
    }

    pub fn ledger_stamp(&self) -> Option<Stamp> {
        Stamp::of(&self.ledger()).map(Stamp::without_recency)
    }

    /// Replaces one of the store's files in one step.
    pub fn replace(&self, file: &Path, bytes: &[u8]) -> io::Result<()> {
        own::replace(file, &self.folder.join("next"), bytes)
    }
}
