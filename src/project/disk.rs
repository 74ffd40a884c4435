//! Reading the disk: texts, stamps that tell when a file has changed, and cached folder listings.

use std::fs::{self, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::io_report;
use crate::diagnostic::Report;
use crate::paths;
use crate::text::{MAX_FILE_SIZE, decode};

/// The coarsest clock that a file system stamps files with: FAT's.
const CLOCK_STEP: Duration = Duration::from_secs(2);

/// Enough of a file's metadata to tell that it has not changed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stamp {
    /// In nanoseconds since 1970.
    modified: u64,
    pub size: u64,
    /// Differs after a tool replaces the file and restores its time, where the system can tell.
    identity: u64,
    /// The file was so new that a second write could have left the same stamp.
    is_recent: bool,
}

impl Stamp {
    pub fn new(metadata: &Metadata, now: SystemTime) -> Stamp {
        let modified = metadata.modified().unwrap_or(now);
        let since_1970 = modified.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        // A time with no fraction of a second suggests a coarse clock.
        let step = if since_1970.subsec_nanos() == 0 { CLOCK_STEP } else { CLOCK_STEP / 40 };
        let is_recent = now.duration_since(modified).unwrap_or_else(|ahead| ahead.duration()) < step;
        Stamp { modified: since_1970.as_nanos() as u64, size: metadata.len(), identity: identity(metadata), is_recent }
    }

    pub fn of(path: &Path) -> Option<Stamp> {
        fs::metadata(path).ok().map(|metadata| Stamp::new(&metadata, SystemTime::now()))
    }

    /// Whether the file is surely as it was when this was taken.
    pub fn vouches_for(&self, current: &Stamp) -> bool {
        !self.is_recent && self.equals(current)
    }

    /// For our own files, which nobody else writes in the same instant.
    pub fn equals(&self, current: &Stamp) -> bool {
        (self.modified, self.size, self.identity) == (current.modified, current.size, current.identity)
    }

    /// Without the part that depends on when it was taken.
    pub fn settled(self) -> Stamp {
        Stamp { is_recent: false, ..self }
    }

    pub fn age(&self) -> Duration {
        (SystemTime::UNIX_EPOCH + Duration::from_nanos(self.modified)).elapsed().unwrap_or(Duration::MAX)
    }
}

/// Whether a file, or the lack of one, is surely as it was.
pub fn is_unchanged(before: Option<Stamp>, now: Option<Stamp>) -> bool {
    before.zip(now).map_or(before == now, |(before, now)| before.vouches_for(&now))
}

#[cfg(unix)]
fn identity(metadata: &Metadata) -> u64 {
    use std::os::unix::fs::MetadataExt;
    (metadata.ctime() as u64).wrapping_mul(1_000_000_000).wrapping_add(metadata.ctime_nsec() as u64)
        ^ metadata.ino().rotate_left(32)
}

#[cfg(not(unix))]
fn identity(_: &Metadata) -> u64 {
    0
}

pub fn hash(bytes: &[u8]) -> u64 {
    xxhash_rust::xxh3::xxh3_64(bytes)
}

/// Reads no more than it takes to see that a source is too large.
pub fn read_source(file: &Path) -> io::Result<Vec<u8>> {
    let file = fs::File::open(file)?;
    let limit = MAX_FILE_SIZE as u64 + 1;
    let mut bytes = Vec::with_capacity(file.metadata()?.len().min(limit) as usize + 1);
    file.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub fn read_text(file: &Path) -> Result<String, Report> {
    decode_file(file, read_source(file).map_err(|error| io_report(file, "read this file", &error))?)
}

pub fn decode_file(file: &Path, bytes: Vec<u8>) -> Result<String, Report> {
    decode(bytes).map_err(|undecodable| Report::about(file, Some(&undecodable.text), *undecodable.error))
}

/// Replaces a file of the user's in one step, so that no failure leaves half of it.
pub fn replace_file(file: &Path, bytes: &[u8]) -> io::Result<()> {
    let file = fs::canonicalize(file).unwrap_or_else(|_| file.to_owned());
    let permissions = fs::metadata(&file).ok().map(|metadata| metadata.permissions());
    if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let staged = file.with_file_name(format!(".{}.{}.tmp", paths::file_name(&file), std::process::id()));
    let written = fs::write(&staged, bytes)
        .and_then(|()| permissions.map_or(Ok(()), |permissions| fs::set_permissions(&staged, permissions)));
    written.and_then(|()| fs::rename(&staged, &file)).inspect_err(|_| _ = fs::remove_file(&staged))
}

/// A panic elsewhere leaves none of our caches half-changed, so a poisoned lock is still good.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Entry {
    pub name: String,
    pub is_folder: bool,
}

/// The disk as one build sees it. It remembers what was looked at, for the next build to check.
#[derive(Default)]
pub struct Disk {
    listings: Mutex<FxHashMap<PathBuf, Arc<[Entry]>>>,
    observed: Mutex<FxHashMap<PathBuf, Option<Stamp>>>,
}

impl Disk {
    /// With the listings of the folders that a scan has just read.
    pub fn knowing(listings: impl IntoIterator<Item = (PathBuf, Arc<[Entry]>)>) -> Disk {
        Disk { listings: Mutex::new(listings.into_iter().collect()), ..Disk::default() }
    }

    /// Sorted by name. Empty if it is not a folder that can be read.
    pub fn list(&self, folder: &Path) -> Arc<[Entry]> {
        if let Some(known) = lock(&self.listings).get(folder) {
            return known.clone();
        }
        self.observe(folder);
        let entry = |entry: io::Result<fs::DirEntry>| {
            let (entry, kind) = entry.and_then(|entry| entry.file_type().map(|kind| (entry, kind))).ok()?;
            let is_folder = kind.is_dir() || kind.is_symlink() && entry.path().is_dir();
            let leads_back = || Some(fs::canonicalize(folder).ok()?.starts_with(fs::canonicalize(entry.path()).ok()?));
            let is_loop = is_folder && kind.is_symlink() && leads_back().unwrap_or(true);
            Some(Entry { name: entry.file_name().into_string().ok()?, is_folder }).filter(|_| !is_loop)
        };
        let mut entries: Vec<_> = fs::read_dir(folder).into_iter().flatten().filter_map(entry).collect();
        entries.sort();
        lock(&self.listings).entry(folder.to_owned()).or_insert(entries.into()).clone()
    }

    /// Whether `folder` has an entry of exactly this name, on any system, and whether that is a folder.
    pub fn kind_in(&self, folder: &Path, name: &str) -> Option<bool> {
        let entries = self.list(folder);
        entries.binary_search_by(|entry| entry.name.as_str().cmp(name)).ok().map(|index| entries[index].is_folder)
    }

    pub fn has_file(&self, folder: &Path, name: &str) -> bool {
        self.kind_in(folder, name) == Some(false)
    }

    /// The text of a file that steers how requires resolve, if it exists.
    pub fn read_config(&self, file: &Path) -> Option<Result<String, Report>> {
        self.observe(file).map(|_| read_text(file))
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
