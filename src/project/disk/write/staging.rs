//! A process's private folder under `.luaux/`, where neither Rojo nor Git finds a file that is
//! being written.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::{in_place, own};
use crate::base::paths;
use crate::project::STATE_FOLDER;

const PREFIX: &str = "staging-";
const LOCK: &str = "lock";

pub struct Staging {
    pub folder: PathBuf,
    /// Shows other processes that this one is alive. The system unlocks it if the process dies.
    lock: Option<File>,
}

impl Staging {
    /// Uses the system's temporary folder if `root` cannot be written to.
    pub fn new(root: &Path) -> io::Result<Staging> {
        let mut builder = tempfile::Builder::new();
        builder.prefix(PREFIX);
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let state = root.join(STATE_FOLDER);
        let in_project = own::make_folders(&state).and_then(|()| builder.tempdir_in(&state));
        let mut staging =
            Staging { folder: in_project.or_else(|_| builder.tempdir())?.keep(), lock: None };
        own::create(&staging.folder.join(".gitignore"), b"*\n")?;
        let lock = own::open_to_append(&staging.folder.join(LOCK))?;
        staging.lock = lock.lock().is_ok().then_some(lock);
        Ok(staging)
    }

    /// Finishes the writes of processes that were killed, and removes their folders.
    pub fn recover(root: &Path) {
        let entries = fs::read_dir(root.join(STATE_FOLDER)).into_iter().flatten().flatten();
        let folders = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()));
        for folder in folders
            .map(|entry| entry.path())
            .filter(|folder| paths::file_name(folder).starts_with(PREFIX))
        {
            if File::open(folder.join(LOCK)).is_ok_and(|lock| lock.try_lock().is_ok()) {
                in_place::finish_interrupted(root, &folder);
                drop(Staging { folder, lock: None });
            }
        }
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        self.lock = None;
        if in_place::is_interrupted(&self.folder) {
            return;
        }
        // The `.gitignore` goes last, so that Git sees nothing even if we are killed here.
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let staged =
            entries.filter(|entry| entry.file_name() != ".gitignore" && entry.file_name() != LOCK);
        staged.for_each(|entry| _ = own::remove_file(&entry.path()));
        for name in [LOCK, ".gitignore"] {
            _ = own::remove_file(&self.folder.join(name));
        }
        _ = fs::remove_dir(&self.folder);
        let parent = paths::parent(&self.folder);
        if paths::file_name(parent) == STATE_FOLDER {
            // This fails, as it should, unless the folder is empty.
            _ = fs::remove_dir(parent);
        }
    }
}
