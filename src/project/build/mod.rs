//! `luaux build`: brings the output folder up to date with the sources.

mod freshness;
mod ledger;
mod leftovers;
mod outputs;
mod recognise;
mod sourcemap;
mod state;
mod store;
mod strays;
pub mod watch;
mod writer;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use self::freshness::Review;
use self::leftovers::{Leftovers, Pace};
use self::outputs::OutputBuilder;
use self::state::State;
use self::store::Store;
use self::writer::Writer;
use super::disk::stamp::Stamp;
use super::originals::report_of;
use super::sources::{Source, Sources};
use super::workspace::Workspace;
use super::{Project, STATE_FOLDER, io_report, layout, require_checks, tree};
use crate::base::diagnostic::Report;
use crate::base::paths;

/// How long an editor may take between emptying a file and filling it.
const SAVE_TIME: Duration = Duration::from_secs(1);
/// How long one may take between moving a file away and putting the new one in its place.
const SWAP_TIME: Duration = Duration::from_millis(150);

#[derive(Debug, Clone, Default)]
pub struct Options {
    pub out: Option<PathBuf>,
    pub force: bool,
    pub is_watching: bool,
}

#[derive(Debug, Default)]
pub struct Outcome {
    /// The sources that were costly to compile.
    pub large: Vec<String>,
    pub report: Report,
    pub compiled: usize,
    pub copied: usize,
    pub unchanged: usize,
    pub removed: usize,
    /// False if this build only retried files whose results could not be cached.
    pub has_changes: bool,
    /// Whether old files or folders are waiting for Rojo to catch up.
    pub has_work_left: bool,
    /// Files and folders outside `src` that the result depends on.
    pub outside: Vec<PathBuf>,
}

/// Keeps the state in memory from one build to the next, for as long as no other build changes it.
#[derive(Default)]
pub struct Builder {
    remembered: Option<(Stamp, State)>,
    pace: Pace,
}

impl Builder {
    /// `announce` is called as soon as the files are in place, before emptied folders are removed.
    pub fn build(
        &mut self,
        project: &Project,
        options: &Options,
        announce: impl FnOnce(&mut Outcome),
    ) -> Result<Outcome, Report> {
        let out = options.out.as_ref().unwrap_or(&project.out);
        layout::check_folders(project, out)?;
        let unusable = |folder: &Path, error| io_report(folder, "write to this folder", &error);
        let store = Store::open(project, out)
            .map_err(|error| unusable(&project.root.join(STATE_FOLDER), error))?;
        let mut state = State::load(&store, project, self.remembered.take());
        let sources = scan_after_saves(project, out, &state, options.is_watching);
        let workspace = Workspace::new(project, sources.disk());
        let (report, served) = tree::check(project, &sources);
        let mut outcome = Outcome { report, ..Outcome::default() };
        let colliding = layout::check_names(project, &sources, &mut outcome.report);

        let review = Review::new(&mut state, &sources, &colliding, &workspace, out);
        let has_new_structure = state.structure != sources.structure;
        let is_retry = |source: &&Source| {
            state.files.get(&source.name).is_some_and(|record| record.stamp.is_none())
        };
        outcome.has_changes = has_new_structure || !review.outdated.iter().all(is_retry);
        let may_have_leftovers = has_new_structure
            || state.ledger.is_none()
            || state.ledger != store.ledger_stamp()
            || !out.is_dir();
        let mut cleanup = None;
        if may_have_leftovers || !review.outdated.is_empty() || review.lacks_folders {
            let writer = Writer::open(project, &store, out, options.force)
                .map_err(|error| unusable(out, error))?;
            let mut leftovers =
                Leftovers::find(&writer, &sources, project.config.build.source_maps, &served);
            outcome.removed = leftovers.remove_files(&writer, &self.pace, &mut outcome.report);
            writer.make_folders(&sources, &project.roots, &mut outcome.report)?;
            OutputBuilder { project, out, workspace: &workspace, writer: &writer }.update(
                &review.outdated,
                &mut state,
                &mut outcome,
            );
            cleanup = Some((writer, leftovers));
        }
        if review.may_resolve_differently || !review.outdated.is_empty() || !colliding.is_empty() {
            state.check_requires(&workspace.resolver, &sources);
        }
        outcome.report.merge(require_checks::report(&state.require_findings));
        let has_old_outputs = cleanup.as_ref().is_some_and(|(_, leftovers)| leftovers.has_files());
        if *out == project.out && !has_old_outputs && sources.unreadable.is_empty() {
            strays::check(project, &sources, &served, &mut outcome.report);
        }
        outcome.unchanged = review.fresh.len();
        for source in review.fresh {
            if let Some(record) =
                state.files.get(&source.name).filter(|record| !record.diagnostics.is_empty())
            {
                outcome.report.merge(report_of(
                    &paths::join(&project.src, &source.name),
                    None,
                    record.diagnostics.clone(),
                ));
            }
        }
        outcome.report.merge(sources.report.clone());
        announce(&mut outcome);

        if let Some((writer, leftovers)) = cleanup {
            let is_clean = leftovers.remove_folders(&writer, &mut self.pace, options.is_watching);
            outcome.has_work_left = !is_clean;
            state.ledger =
                writer.close().ok().filter(|()| is_clean).and_then(|()| store.ledger_stamp());
            state.has_changed = true;
        }
        sourcemap::update(&workspace.resolver, review.may_resolve_differently);
        state.learn(&workspace, &sources);
        if options.is_watching {
            outcome.outside = state.outside(project).chain(sources.link_targets).collect();
        }
        self.remembered = state.save(&store).map(|stamp| (stamp, state));
        Ok(outcome)
    }
}

/// Scans `src`, and waits a little if an editor seems to be in the middle of a save.
fn scan_after_saves(project: &Project, out: &Path, state: &State, is_watching: bool) -> Sources {
    let start = Instant::now();
    loop {
        let sources = Sources::of(project, &[out, &project.out]);
        let was_emptied = |source: &Source| {
            source.stamp.size == 0
                && source.stamp.age() < SAVE_TIME
                && state.files.get(&source.name).is_some_and(|old| old.size > 0)
        };
        let has_vanished = || state.files.keys().any(|name| sources.get(name).is_none());
        let may_be_filling = start.elapsed() < SAVE_TIME && sources.files.iter().any(was_emptied);
        let may_be_swapping = is_watching && start.elapsed() < SWAP_TIME && has_vanished();
        if !may_be_filling && !may_be_swapping {
            return sources;
        }
        std::thread::sleep(Duration::from_millis(15));
    }
}
