//! Reading one file.

use std::fs;
use std::io::{self, Read};
use std::path::Path;

use super::retry::while_locked;
use crate::base::diagnostic::Report;
use crate::base::encoding::{MAX_FILE_SIZE, decode, decode_lossy};
use crate::project::io_report;

pub fn hash(bytes: &[u8]) -> u64 {
    xxhash_rust::xxh3::xxh3_64(bytes)
}

/// Reads the whole file, waiting a moment if another process has locked it.
pub fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    // Windows denies access to a folder with the same error as to a locked file.
    let read = || match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied && path.is_dir() => {
            Err(io::ErrorKind::IsADirectory.into())
        }
        result => result,
    };
    while_locked(read)
}

/// Reads no more than it takes to see that a source is too large.
pub fn read_source(path: &Path) -> Result<Vec<u8>, Report> {
    let read = || {
        let file = fs::File::open(path)?;
        let limit = MAX_FILE_SIZE as u64 + 1;
        let mut bytes = Vec::with_capacity(file.metadata()?.len().min(limit) as usize + 1);
        file.take(limit).read_to_end(&mut bytes).map(|_| bytes)
    };
    while_locked(read).map_err(|error| io_report(path, "read this file", &error))
}

pub fn read_text(file: &Path) -> Result<String, Report> {
    decode_file(file, read_source(file)?)
}

/// For callers that never write the text back, so that invalid UTF-8 does no harm.
pub fn read_lossy(file: &Path) -> Result<String, Report> {
    read_source(file).map(decode_lossy)
}

/// A link that leads nowhere counts: it is a file that cannot be read, not the lack of one.
pub fn is_there(path: &Path) -> bool {
    fs::symlink_metadata(path).is_ok()
}

pub fn decode_file(file: &Path, bytes: Vec<u8>) -> Result<String, Report> {
    decode(bytes)
        .map_err(|undecodable| Report::about(file, Some(&undecodable.text), *undecodable.error))
}
