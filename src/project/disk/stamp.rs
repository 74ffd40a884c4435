//! Tells from its metadata that a file has not changed.

use std::fs::{self, Metadata};
use std::path::Path;
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

/// The coarsest clock that a file system stamps files with: FAT's.
const CLOCK_STEP: Duration = Duration::from_secs(2);

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stamp {
    /// In nanoseconds since 1970.
    modified: u64,
    pub size: u64,
    /// Differs after a tool replaces the file and restores its time, on systems that expose that.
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
        let is_recent =
            now.duration_since(modified).unwrap_or_else(|ahead| ahead.duration()) < step;
        Stamp {
            modified: since_1970.as_nanos() as u64,
            size: metadata.len(),
            identity: identity(metadata),
            is_recent,
        }
    }

    pub fn of(path: &Path) -> Option<Stamp> {
        fs::metadata(path).ok().map(|metadata| Stamp::new(&metadata, SystemTime::now()))
    }

    /// Whether the file is certainly unchanged since this stamp was taken.
    pub fn proves_unchanged(&self, current: &Stamp) -> bool {
        !self.is_recent && self.equals(current)
    }

    /// For our own files, which nobody else writes in the same instant.
    pub fn equals(&self, current: &Stamp) -> bool {
        (self.modified, self.size, self.identity)
            == (current.modified, current.size, current.identity)
    }

    /// Without the part that depends on when it was taken.
    pub fn without_recency(self) -> Stamp {
        Stamp { is_recent: false, ..self }
    }

    pub fn age(&self) -> Duration {
        (SystemTime::UNIX_EPOCH + Duration::from_nanos(self.modified))
            .elapsed()
            .unwrap_or(Duration::MAX)
    }
}

/// Whether a file, or the lack of one, is certainly unchanged.
pub fn is_unchanged(before: Option<Stamp>, now: Option<Stamp>) -> bool {
    before.zip(now).map_or(before == now, |(before, now)| before.proves_unchanged(&now))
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
