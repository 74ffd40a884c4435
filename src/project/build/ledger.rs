//! The list of what luaux has put in an output folder, and so may replace or delete.
//!
//! An entry is appended before its file appears, so a build that is killed leaves nothing unlisted.
//! The format is stable: a header line, then for each entry a hash in hex, a space, and the path as
//! a JSON string. A folder's path ends in `/`.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Write};

use super::store::Store;
use crate::project::disk::write::own;

const HEADER: &str = "luaux written 1";

pub struct Ledger {
    /// The hashes that each file may have. There are several only if a write was interrupted.
    entries: BTreeMap<String, Vec<u64>>,
    /// Whether an earlier ledger was missing, or could not all be read.
    pub is_incomplete: bool,
    /// Whether a ledger existed, so luaux has built here, but none of it could be read.
    pub was_destroyed: bool,
    journal: File,
}

fn line(name: &str, hash: u64) -> String {
    format!("{hash:016x} {}\n", serde_json::Value::from(name))
}

impl Ledger {
    pub fn open(store: &Store) -> io::Result<Ledger> {
        let text = String::from_utf8_lossy(&std::fs::read(store.ledger()).unwrap_or_default())
            .into_owned();
        let existed = store.ledger().exists();
        let mut lines = text.lines();
        let has_header = lines.next() == Some(HEADER);
        let mut entries = BTreeMap::<String, Vec<u64>>::new();
        let mut is_whole = has_header && text.ends_with('\n');
        for line in lines.filter(|_| has_header) {
            let entry = line.split_once(' ').and_then(|(hash, name)| {
                Some((
                    u64::from_str_radix(hash, 16).ok()?,
                    serde_json::from_str::<String>(name).ok()?,
                ))
            });
            match entry.filter(|(_, name)| stays_inside(name)) {
                Some((hash, name)) => entries.entry(name).or_default().push(hash),
                None => is_whole = false,
            }
        }
        if !is_whole {
            save(store, &entries)?;
        }
        Ok(Ledger {
            entries,
            is_incomplete: !is_whole,
            was_destroyed: existed && !has_header,
            journal: own::open_to_append(&store.ledger())?,
        })
    }

    pub fn hashes(&self, name: &str) -> &[u64] {
        self.entries.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.entries.keys()
    }

    /// Call before the file is written.
    pub fn record(&mut self, name: &str, hash: u64) -> io::Result<()> {
        if !self.hashes(name).contains(&hash) {
            self.journal.write_all(line(name, hash).as_bytes())?;
            self.entries.entry(name.to_owned()).or_default().push(hash);
        }
        Ok(())
    }

    /// Call once the file is in place.
    pub fn confirm(&mut self, name: &str, hash: u64) {
        if let Some(hashes) = self.entries.get_mut(name) {
            hashes.retain(|&other| other == hash);
        }
    }

    pub fn forget(&mut self, name: &str) {
        self.entries.remove(name);
    }

    /// Rewrites the file without what is out of date.
    pub fn close(self, store: &Store) -> io::Result<()> {
        drop(self.journal);
        save(store, &self.entries)
    }
}

fn save(store: &Store, entries: &BTreeMap<String, Vec<u64>>) -> io::Result<()> {
    let lines =
        entries.iter().flat_map(|(name, hashes)| hashes.iter().map(|&hash| line(name, hash)));
    store.replace(
        &store.ledger(),
        [format!("{HEADER}\n")].into_iter().chain(lines).collect::<String>().as_bytes(),
    )
}

fn stays_inside(name: &str) -> bool {
    !name.is_empty()
        && std::path::Path::new(name)
            .components()
            .all(|part| matches!(part, std::path::Component::Normal(_)))
}
