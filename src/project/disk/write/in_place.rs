//! Writes into a file that a new one cannot replace, such as one with hard links.
//!
//! That takes more than one step, so a journal holds both texts meanwhile, and the next run
//! finishes a write that was cut short.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::own;
use crate::base::paths;
use crate::project::disk::files::read_bytes;
use crate::project::disk::retry::while_locked;

const JOURNAL: &str = "journal";

/// Returns false, and writes nothing, if the file no longer holds `old`.
pub fn write(staging: &Path, path: &Path, old: &[u8], new: &[u8]) -> io::Result<bool> {
    let journal = staging.join(JOURNAL);
    let entry = postcard::to_stdvec(&(path, old, new)).map_err(io::Error::other)?;
    let mut file = while_locked(|| File::options().read(true).write(true).open(path))?;
    own::replace(&journal, &staging.join("next"), &entry)?;
    let mut current = Vec::new();
    let is_unchanged = file.read_to_end(&mut current).is_ok() && current == old;
    let written = if is_unchanged { while_locked(|| fill(&mut file, new)) } else { Ok(()) };
    if written.is_err() {
        // The old text fits the space that the file has, even on a full disk.
        fill(&mut file, old)?;
    }
    own::remove_file(&journal)?;
    written.map(|()| is_unchanged)
}

fn fill(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(0))?;
    file.write_all(bytes)?;
    file.set_len(bytes.len() as u64)
}

pub fn is_interrupted(staging: &Path) -> bool {
    staging.join(JOURNAL).exists()
}

/// The journal stays if this fails, for the next run to try.
pub fn finish_interrupted(root: &Path, staging: &Path) {
    let journal = staging.join(JOURNAL);
    let finish = || {
        let (path, old, new): (PathBuf, Vec<u8>, Vec<u8>) =
            postcard::from_bytes(&fs::read(&journal)?).map_err(io::Error::other)?;
        let current = match read_bytes(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            result => result?,
        };
        if current != old && current != new {
            own::keep_copy(root, &path, paths::file_name(&path), &old)?;
            if is_half_written(&current, &old, &new)
                && paths::normalize(&path).starts_with(fs::canonicalize(root)?)
            {
                fill(&mut File::options().write(true).open(&path)?, &new)?;
            }
        }
        own::remove_file(&journal)
    };
    _ = finish();
}

/// Whether `current` is the start of `new`, and then the rest of `old`.
fn is_half_written(current: &[u8], old: &[u8], new: &[u8]) -> bool {
    let written = current.iter().zip(new).take_while(|(one, other)| one == other).count();
    current[written..] == *old.get(written..).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_was_cut_short_is_finished_unless_the_file_was_edited_since() {
        let (old, new) = ("local   x   =   1", "local x = 1");
        for (found, wanted) in [
            ("local x x   =   1", new),
            ("local x = 1 =   1", new),
            (old, old),
            ("edited since", "edited since"),
        ] {
            let folder = tempfile::tempdir().unwrap();
            let root = fs::canonicalize(folder.path()).unwrap();
            let file = root.join("A.luaux");
            fs::write(&file, found).unwrap();
            fs::write(
                root.join(JOURNAL),
                postcard::to_stdvec(&(&file, old.as_bytes(), new.as_bytes())).unwrap(),
            )
            .unwrap();
            finish_interrupted(&root, &root);
            assert_eq!(fs::read_to_string(&file).unwrap(), wanted);
            assert!(!is_interrupted(&root));
        }
    }
}
