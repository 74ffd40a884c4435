//! Removes the outputs whose sources are gone, slowly enough not to crash Rojo.
//!
//! `rojo serve` 7.7 works through file events one by one, and exits if the file of an event, or the
//! folder of a deleted file, is gone by the time that it gets there. So nothing is removed while it
//! may still be behind, and folders go one level at a time.

use std::fs;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};

use super::outputs::output_names;
use super::writer::Writer;
use crate::base::diagnostic::{Code, Report};
use crate::base::paths;
use crate::base::threads::lock;
use crate::project::disk::files::{hash, read_bytes};
use crate::project::disk::write::own;
use crate::project::sources::Sources;
use crate::project::{io_problem, problem};

const FOLDER_PAUSE: Duration = Duration::from_millis(500);
/// A single build waits no longer than this for Rojo, and leaves emptied folders to the next one.
const LONGEST_WAIT: Duration = Duration::from_secs(3);

/// How long Rojo may need for this many events. It reads a whole folder again for each.
fn backlog(changes: usize) -> Duration {
    let changes = changes as u64;
    Duration::from_micros(100_000 + changes * 5_000 + changes * changes * 15)
        .min(Duration::from_secs(120))
}

/// Until when Rojo may be busy with the builds of this process.
#[derive(Default)]
pub struct Pace {
    busy_until: Option<Instant>,
    has_built: bool,
}

impl Pace {
    fn is_busy(&self) -> bool {
        self.busy_until.is_some_and(|until| Instant::now() < until)
    }

    fn add(&mut self, time: Duration) {
        self.busy_until = self.busy_until.max(Some(Instant::now() + time));
    }
}

pub struct Leftovers {
    /// Each with whether it is in the way of a new output, perhaps only on a disk that ignores
    /// case.
    files: Vec<(String, bool)>,
    folders: Vec<String>,
    has_folder_in_the_way: bool,
    removed: usize,
}

impl Leftovers {
    /// Folders that Rojo `serves` stay: it would not notice their coming back.
    pub fn find(
        writer: &Writer,
        sources: &Sources,
        has_maps: bool,
        serves: &[PathBuf],
    ) -> Leftovers {
        let mut wanted: FxHashSet<String> =
            sources.files.iter().flat_map(|source| output_names(source, has_maps)).collect();
        wanted.extend(sources.folders.iter().map(|folder| format!("{folder}/")));
        let is_hidden = |name: &str| {
            sources
                .unreadable
                .iter()
                .any(|unreadable| name.starts_with(unreadable.trim_end_matches('x')))
        };
        let is_served = |name: &str| {
            name.ends_with('/')
                && serves.iter().any(|served| served.starts_with(paths::join(writer.out, name)))
        };
        let ledger = lock(&writer.ledger);
        let names = ledger
            .names()
            .filter(|name| !wanted.contains(*name) && !is_hidden(name) && !is_served(name));
        let (folders, files): (Vec<_>, Vec<_>) =
            names.cloned().partition(|name| name.ends_with('/'));

        let fold = |name: &String| name.trim_end_matches('/').to_lowercase();
        let taken: FxHashSet<_> = if folders.is_empty() && files.is_empty() {
            FxHashSet::default()
        } else {
            wanted.iter().map(fold).collect()
        };
        let has_folder_in_the_way = folders.iter().any(|name| taken.contains(&fold(name)));
        let files = files.into_iter().map(|name| {
            let is_in_the_way = has_folder_in_the_way || taken.contains(&fold(&name));
            (name, is_in_the_way)
        });
        Leftovers { files: files.collect(), folders, has_folder_in_the_way, removed: 0 }
    }

    pub fn has_files(&self) -> bool {
        !self.files.is_empty()
    }

    /// Comes before any writing. Returns how many were removed, not counting source maps.
    pub fn remove_files(&mut self, writer: &Writer, pace: &Pace, report: &mut Report) -> usize {
        let (is_busy, mut ledger) = (pace.is_busy(), lock(&writer.ledger));
        let (mut counted, mut links) = (0, FxHashMap::default());
        self.files.retain(|(name, is_in_the_way)| {
            if is_busy && !is_in_the_way {
                return true;
            }
            let path = paths::join(writer.out, name);
            if let Some(link) = own::link_between(writer.out, &path) {
                let warning =
                    problem(Code::SkippedLink, "old outputs are not removed through this link");
                links.insert(
                    link.to_owned(),
                    warning.with_note("remove what you no longer need yourself"),
                );
                ledger.forget(name);
                return false;
            }
            match read_bytes(&path) {
                Ok(bytes) if !ledger.hashes(name).contains(&hash(&bytes)) => {
                    report.push(
                        &path,
                        problem(
                            Code::EditedOutput,
                            "this output has no source any more, but it was edited, so it is kept",
                        ),
                    );
                }
                Ok(_) => {
                    if let Err(error) = own::remove(writer.out, &path) {
                        report.push(&path, io_problem("remove this old output", &error));
                        return true;
                    }
                    self.removed += 1;
                    counted +=
                        usize::from(!name.ends_with(".luau.map") && !name.ends_with(".lua.map"));
                }
                Err(error) if error.kind() == ErrorKind::NotFound || !path.is_file() => {}
                Err(error) => {
                    report.push(&path, io_problem("remove this old output", &error));
                    return true;
                }
            }
            ledger.forget(name);
            false
        });
        drop(ledger);
        links.into_iter().for_each(|(link, warning)| report.push(&link, warning));
        if self.has_folder_in_the_way {
            self.remove_all_folders(writer, backlog(self.removed));
        }
        counted
    }

    /// A watcher removes one level when Rojo has caught up, and comes back for the rest.
    /// Returns whether nothing is left.
    pub fn remove_folders(mut self, writer: &Writer, pace: &mut Pace, is_watching: bool) -> bool {
        let written = writer.changes.load(Ordering::Relaxed);
        // Rojo cannot start before the first build, so it has no events from one that only adds.
        let changes = if std::mem::replace(&mut pace.has_built, true) || self.removed > 0 {
            written + self.removed
        } else {
            0
        };
        if !is_watching && backlog(changes) <= LONGEST_WAIT {
            self.remove_all_folders(writer, backlog(changes));
        } else if changes > 0 {
            pace.add(if self.folders.is_empty() {
                backlog(changes)
            } else {
                backlog(changes).max(FOLDER_PAUSE)
            });
        } else if !pace.is_busy()
            && self.files.is_empty()
            && self.remove_level(writer, Duration::ZERO)
        {
            pace.add(FOLDER_PAUSE);
        }
        self.files.is_empty() && self.folders.is_empty()
    }

    fn remove_all_folders(&mut self, writer: &Writer, first_pause: Duration) {
        let mut pause = first_pause.max(FOLDER_PAUSE);
        while self.remove_level(writer, pause) {
            pause = FOLDER_PAUSE;
        }
    }

    /// Removes the folders that are empty now, after `pause`. Returns whether there were any.
    fn remove_level(&mut self, writer: &Writer, pause: Duration) -> bool {
        let is_empty = |name: &mut String| {
            fs::read_dir(paths::join(writer.out, name))
                .is_ok_and(|mut entries| entries.next().is_none())
        };
        let empty: Vec<_> = self.folders.extract_if(.., is_empty).collect();
        let has_any = !empty.is_empty();
        if has_any {
            std::thread::sleep(pause);
        }
        for name in &empty {
            _ = own::remove_empty_folder(
                writer.out,
                &paths::join(writer.out, name.trim_end_matches('/')),
            );
        }
        // With none empty, the rest hold files of the user's, and are theirs from now on.
        let done = if has_any { empty } else { std::mem::take(&mut self.folders) };
        done.iter().for_each(|name| lock(&writer.ledger).forget(name));
        has_any
    }
}
