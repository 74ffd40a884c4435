//! Writes and removes luaux's own files: outputs, state and temporary copies.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::base::paths;
use crate::project::STATE_FOLDER;
use crate::project::disk::files::hash;
use crate::project::disk::retry::while_locked;

pub fn make_folders(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)
}

pub fn temporary_folder(prefix: &str) -> io::Result<TempDir> {
    tempfile::Builder::new().prefix(prefix).tempdir()
}

/// Makes the file if it is missing.
pub fn open_to_append(file: &Path) -> io::Result<File> {
    while_locked(|| File::options().create(true).append(true).read(true).open(file))
}

/// Fails if anything is at the path, a link too.
pub fn create(file: &Path, bytes: &[u8]) -> io::Result<()> {
    while_locked(|| File::create_new(file))?.write_all(bytes)
}

/// Takes the place of what is at the path, so it never writes through a link.
pub fn overwrite(file: &Path, bytes: &[u8]) -> io::Result<()> {
    match create(file, bytes) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => remove_file(file)?,
        Err(error) if error.kind() == ErrorKind::NotFound => make_folders(paths::parent(file))?,
        result => return result,
    }
    create(file, bytes)
}

/// Writes to `staged` and renames that, so that nothing ever sees half a file.
pub fn replace(file: &Path, staged: &Path, bytes: &[u8]) -> io::Result<()> {
    overwrite(staged, bytes)
        .and_then(|()| while_locked(|| fs::rename(staged, file)))
        .inspect_err(|_| _ = remove_file(staged))
}

/// Makes the project's `.luaux/`, which keeps itself out of git.
pub fn make_state_folder(root: &Path) -> io::Result<PathBuf> {
    let folder = root.join(STATE_FOLDER);
    let ignore_file = folder.join(".gitignore");
    if !fs::metadata(&ignore_file).is_ok_and(|existing| existing.len() > 0) {
        overwrite(&ignore_file, b"*\n")?;
    }
    Ok(folder)
}

/// Saves what `file` holds under `.luaux/replaced/`, as `name`, and with no wider permissions.
pub fn keep_copy(root: &Path, file: &Path, name: &str, bytes: &[u8]) -> io::Result<PathBuf> {
    let folder =
        make_state_folder(root)?.join("replaced").join(format!("{:08x}", hash(bytes) as u32));
    let copy = paths::join(&folder, name);
    if fs::read(&copy).is_ok_and(|kept| kept == bytes) {
        return Ok(copy);
    }
    overwrite(&copy, b"")?;
    let mut opened = open_to_append(&copy)?;
    if let Ok(original) = fs::metadata(file) {
        // A disk without permissions has none to widen.
        _ = opened.set_permissions(original.permissions());
    }
    opened.write_all(bytes).map(|()| copy)
}

/// The first link on the way from the folder `top` to `path`, which may be `path` itself.
pub fn link_between<'p>(top: &Path, path: &'p Path) -> Option<&'p Path> {
    path.ancestors()
        .take_while(|ancestor| *ancestor != top)
        .filter(|ancestor| ancestor.is_symlink())
        .last()
}

/// Removes a file below `top`, unless a link leads to it.
pub fn remove(top: &Path, file: &Path) -> io::Result<()> {
    refuse_links(top, file).and_then(|()| remove_file(file))
}

pub fn remove_empty_folder(top: &Path, folder: &Path) -> io::Result<()> {
    refuse_links(top, folder).and_then(|()| while_locked(|| fs::remove_dir(folder)))
}

pub(super) fn remove_file(file: &Path) -> io::Result<()> {
    while_locked(|| fs::remove_file(file))
}

fn refuse_links(top: &Path, path: &Path) -> io::Result<()> {
    link_between(top, path).map_or(Ok(()), |_| Err(io::Error::other("a link leads to it")))
}
