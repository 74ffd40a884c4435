//! Waits until a build may have something to do.
//!
//! Events only say *when* to build; what has changed is always found by comparing with the last
//! build. So a lost event, as on WSL or a network drive, costs a moment and never a stale output.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use notify::event::{AccessKind, AccessMode, ModifyKind};
use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher as _};

use crate::base::paths;
use crate::project::sources::is_temporary;

/// How often to scan when no event arrives, with `--poll` and without.
const POLL_INTERVAL: Duration = Duration::from_millis(150);
const SAFETY_INTERVAL: Duration = Duration::from_secs(2);
/// A burst of events is over after this much silence, or this long after it began.
const QUIET: Duration = Duration::from_millis(8);
const LONGEST_BURST: Duration = Duration::from_millis(500);
/// How long to wait for a program that has written to a file to close it, on systems that report
/// that.
const LONGEST_WRITE: Duration = Duration::from_secs(2);

pub struct Watcher {
    polls: bool,
    events: (Sender<notify::Result<Event>>, Receiver<notify::Result<Event>>),
    /// Kept for as long as it should send events.
    backend: Option<RecommendedWatcher>,
    /// Each folder, and whether all below it counts too.
    watched: BTreeSet<(PathBuf, bool)>,
    /// Set when a folder has moved, after which some systems report paths wrongly or not at all.
    needs_renewal: bool,
}

impl Watcher {
    pub fn new(polls: bool) -> Self {
        Self {
            polls,
            events: channel(),
            backend: None,
            watched: BTreeSet::new(),
            needs_renewal: false,
        }
    }

    /// Watches all of each of `roots`, and each of `others` or the folder that it is in.
    pub fn watch(&mut self, roots: &[PathBuf], others: &[PathBuf]) {
        let folder_of = |path: &PathBuf| {
            if path.is_dir() { path.clone() } else { paths::parent(path).to_owned() }
        };
        let trees = roots.iter().map(|root| (folder_of(root), root.is_dir()));
        let wanted: BTreeSet<_> =
            trees.chain(others.iter().map(|path| (folder_of(path), false))).collect();
        if self.polls || wanted == self.watched && !std::mem::take(&mut self.needs_renewal) {
            return;
        }
        // What cannot be watched is still found by the periodic scan.
        let mut backend = notify::recommended_watcher(self.events.0.clone()).ok();
        if let Some(backend) = &mut backend {
            for (folder, is_tree) in &wanted {
                _ = backend.watch(
                    folder,
                    if *is_tree { RecursiveMode::Recursive } else { RecursiveMode::NonRecursive },
                );
            }
        }
        (self.backend, self.watched) = (backend, wanted);
    }

    pub fn wait(&mut self, has_work_left: bool) {
        let mut deadline = Instant::now()
            + if self.polls || has_work_left { POLL_INTERVAL } else { SAFETY_INTERVAL };
        let mut burst_start = None;
        let mut being_written = BTreeSet::new();
        while let Ok(event) =
            self.events.1.recv_timeout(deadline.saturating_duration_since(Instant::now()))
        {
            if event.is_ok_and(|event| !self.is_relevant(&event, &mut being_written)) {
                continue;
            }
            let start = *burst_start.get_or_insert_with(Instant::now);
            deadline = if being_written.is_empty() {
                (Instant::now() + QUIET).min(start + LONGEST_BURST)
            } else {
                start + LONGEST_WRITE
            };
            if deadline <= Instant::now() {
                break;
            }
        }
    }

    /// Returns whether the event matters.
    fn is_relevant(&mut self, event: &Event, being_written: &mut BTreeSet<PathBuf>) -> bool {
        if !event.paths.is_empty()
            && event.paths.iter().all(|path| is_temporary(paths::file_name(path)))
        {
            return false;
        }
        let is_source = |path: &&PathBuf| {
            self.watched.iter().any(|(folder, is_tree)| *is_tree && path.starts_with(folder))
        };
        match event.kind {
            EventKind::Access(AccessKind::Close(AccessMode::Write))
            | EventKind::Remove(_)
            | EventKind::Modify(ModifyKind::Name(_)) => {
                being_written.retain(|path| !event.paths.contains(path));
                let is_watched =
                    |path: &PathBuf| self.watched.iter().any(|(folder, _)| folder == path);
                self.needs_renewal |=
                    event.paths.iter().any(|path| path.is_dir() || is_watched(path));
            }
            EventKind::Access(_) => return false,
            EventKind::Modify(ModifyKind::Data(_)) if cfg!(target_os = "linux") => {
                being_written.extend(event.paths.iter().filter(is_source).cloned())
            }
            EventKind::Create(_) => {
                self.needs_renewal |= event.paths.iter().any(|path| path.is_symlink())
            }
            _ => {}
        }
        true
    }
}
