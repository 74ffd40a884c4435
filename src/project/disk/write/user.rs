//! The one way to change a user's file, for `fmt`, `check --fix`, `migrate` and `init`.
//!
//! A file is written only if it is still what was read. Its links, mode and owner stay, nothing is
//! renamed onto a file that exists, and a run that is killed leaves each file old or new.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use tempfile::TempPath;

use super::staging::Staging;
use super::{in_place, own};
use crate::base::diagnostic::Report;
use crate::base::paths;
use crate::base::threads::lock;
use crate::project::disk::files::{decode_file, read_bytes, read_source};
use crate::project::disk::retry::while_locked;

/// A file as it was read.
#[derive(Debug, Clone)]
pub struct UserFile {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

impl UserFile {
    pub fn read(path: &Path) -> Result<UserFile, Report> {
        Ok(UserFile { path: path.to_owned(), bytes: read_source(path)? })
    }

    pub fn text(&self) -> Result<String, Report> {
        decode_file(&self.path, self.bytes.clone())
    }

    /// Fails unless the user may write to the file. Renaming over it would need only the right to
    /// its folder.
    pub fn check_writable(path: &Path) -> io::Result<Metadata> {
        let metadata = fs::metadata(path)?;
        if metadata.permissions().readonly() {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "it is read-only"));
        }
        while_locked(|| File::options().write(true).open(path)).map(|_| metadata)
    }

    /// Always false on Windows, where Rust cannot count a file's links.
    pub fn is_hard_linked(path: &Path) -> bool {
        fs::metadata(path).is_ok_and(|metadata| system::link_count(&metadata) > 1)
    }
}

pub struct SafeWriter {
    root: PathBuf,
    /// Made for the first write. The lock also keeps two paths to one file from being written at
    /// once.
    staging: Mutex<Option<Staging>>,
}

impl SafeWriter {
    /// Call this before reading what is to be changed: it finishes a write that an earlier run
    /// left.
    pub fn new(root: &Path) -> SafeWriter {
        Staging::recover(root);
        SafeWriter { root: root.to_owned(), staging: Mutex::default() }
    }

    fn with_staging<T>(&self, work: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<T> {
        let mut slot = lock(&self.staging);
        let staging = slot.take().map_or_else(|| Staging::new(&self.root), Ok)?;
        let result = work(&staging.folder);
        // A folder with an unfinished write is left for the next run.
        *slot = Some(staging).filter(|staging| !in_place::is_interrupted(&staging.folder));
        result
    }

    /// Returns false if the file holds `new` already, as when it was reached by another name.
    pub fn replace(&self, file: &UserFile, new: &[u8]) -> io::Result<bool> {
        self.with_staging(|staging| {
            let real = fs::canonicalize(&file.path)?;
            let metadata = UserFile::check_writable(&real)?;
            let is_written = match swap(staging, &real, &metadata, &file.bytes, new)? {
                Some(is_written) => is_written,
                None => in_place::write(staging, &real, &file.bytes, new)?,
            };
            if is_written || read_bytes(&real)? == new {
                Ok(is_written)
            } else {
                Err(changed_meanwhile())
            }
        })
    }

    /// Fails if anything is at the path.
    pub fn create(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        own::make_folders(paths::parent(path))?;
        self.with_staging(|staging| {
            let staged = staging.join("new");
            own::overwrite(&staged, bytes)?;
            match rename_to_free_name(&staged, path) {
                Err(error) if error.kind() == ErrorKind::CrossesDevices => own::create(path, bytes),
                result => result,
            }
        })
    }

    /// Gives the file a name that is free and new content, and keeps the original under
    /// `.luaux/replaced/`. The old content must be right under the new name, as that is what a
    /// killed run may leave.
    pub fn rename_and_replace(
        &self,
        file: &UserFile,
        new_path: &Path,
        new: &[u8],
    ) -> io::Result<()> {
        UserFile::check_writable(&file.path)?;
        if !fs::canonicalize(paths::parent(&file.path))?.starts_with(fs::canonicalize(&self.root)?)
        {
            return Err(io::Error::other("a link leads to it out of the project"));
        } else if read_bytes(&file.path)? != file.bytes {
            return Err(changed_meanwhile());
        }
        let name =
            paths::inside(&file.path, &self.root).unwrap_or(paths::file_name(&file.path).into());
        own::keep_copy(&self.root, &file.path, &name, &file.bytes)?;
        if new_path == file.path {
            return self.replace(file, new).map(drop);
        }
        rename_to_free_name(&file.path, new_path)?;
        let renamed = UserFile { path: new_path.to_owned(), bytes: file.bytes.clone() };
        self.replace(&renamed, new)
            .map(drop)
            .inspect_err(|_| _ = rename_to_free_name(new_path, &file.path))
    }
}

fn changed_meanwhile() -> io::Error {
    io::Error::other("it was changed while luaux worked on it; run the command again")
}

/// Renames a new file over the old one. Returns whether that still held `old`, or `None` if no new
/// file can replace it.
fn swap(
    staging: &Path,
    path: &Path,
    metadata: &Metadata,
    old: &[u8],
    new: &[u8],
) -> io::Result<Option<bool>> {
    let [staged, displaced] = ["new", "old"].map(|name| staging.join(name));
    if system::link_count(metadata) > 1 {
        return Ok(None);
    }
    own::overwrite(&staged, new)?;
    if !system::copy_owner_and_mode(metadata, &staged) {
        return Ok(None);
    }
    // A second name keeps hold of the old file, in case a save lands in it between the check and
    // the rename.
    _ = fs::remove_file(&displaced);
    let is_held = fs::hard_link(path, &displaced).is_ok();
    let exchange = || {
        if fs::read(path)? != old || !system::is_same_file(metadata, &fs::metadata(path)?) {
            return Ok(Some(false));
        } else if fs::rename(&staged, path).is_err() {
            // It is on another disk, or its folder is read-only.
            return Ok(None);
        } else if is_held && fs::read(&displaced)? != old {
            return fs::rename(&displaced, path).map(|()| Some(false));
        }
        Ok(Some(true))
    };
    let result = exchange();
    _ = fs::remove_file(&displaced);
    result
}

fn rename_to_free_name(old: &Path, new: &Path) -> io::Result<()> {
    while_locked(|| try_rename_to_free_name(old, new))
}

fn try_rename_to_free_name(old: &Path, new: &Path) -> io::Result<()> {
    let mut source = TempPath::try_from_path(old)?;
    source.disable_cleanup(true);
    match source.persist_noclobber(new).map_err(|failure| failure.error) {
        // Some file systems cannot check and rename in one step.
        Err(_) if fs::symlink_metadata(new).is_err() => fs::rename(old, new),
        Err(_) => Err(io::Error::new(
            ErrorKind::AlreadyExists,
            format!("`{}` exists", paths::file_name(new)),
        )),
        Ok(()) => Ok(()),
    }
}

#[cfg(unix)]
mod system {
    use std::fs::{self, Metadata};
    use std::os::unix::fs::{MetadataExt, chown};
    use std::path::Path;

    pub fn link_count(file: &Metadata) -> u64 {
        file.nlink()
    }

    pub fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
        (one.dev(), one.ino()) == (other.dev(), other.ino())
    }

    pub fn copy_owner_and_mode(from: &Metadata, to: &Path) -> bool {
        chown(to, Some(from.uid()), Some(from.gid())).is_ok()
            && fs::set_permissions(to, from.permissions()).is_ok()
    }
}

/// Rust can neither count a file's links nor copy its access rules here, so every file is written
/// in place.
#[cfg(not(unix))]
mod system {
    use std::fs::Metadata;
    use std::path::Path;

    pub fn link_count(_: &Metadata) -> u64 {
        1
    }

    pub fn is_same_file(_: &Metadata, _: &Metadata) -> bool {
        true
    }

    pub fn copy_owner_and_mode(_: &Metadata, _: &Path) -> bool {
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_written_over_a_save_or_onto_a_file_that_exists() {
        let folder = tempfile::tempdir().unwrap();
        let [path, other, link] = ["A.lua", "A.luaux", "link"].map(|name| folder.path().join(name));
        let writer = SafeWriter::new(folder.path());
        writer.create(&path, b"read").unwrap();
        writer.create(&other, b"other").unwrap();
        let file = UserFile::read(&path).unwrap();
        assert!(writer.create(&path, b"new").is_err());
        assert!(writer.rename_and_replace(&file, &other, b"new").is_err());
        fs::write(&path, "saved").unwrap();
        assert!(writer.replace(&file, b"new").is_err());
        assert!(writer.rename_and_replace(&file, &link, b"new").is_err());
        fs::hard_link(&path, &link).unwrap();
        assert!(writer.replace(&file, b"new").is_err());
        assert_eq!([path, other].map(|file| fs::read_to_string(file).unwrap()), ["saved", "other"]);
    }
}
