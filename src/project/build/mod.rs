//! `luaux build`: brings the output folder up to date with the sources.

mod freshness;
mod ledger;
mod leftovers;
mod state;
mod store;
mod writer;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use rustc_hash::FxHashSet;

use self::freshness::Review;
use self::leftovers::{Leftovers, Pace};
use self::state::{Record, State};
use self::store::Store;
use self::writer::{Writer, Written};
use super::disk::{self, Stamp};
use super::sources::{Source, Sources};
use super::workspace::{Parsed, Workspace, report_of};
use super::{Project, STATE_FOLDER, io_problem, io_report, layout, rojo};
use crate::diagnostic::Report;
use crate::emit::source_map;
use crate::paths;

/// How long an editor may take between emptying a file and filling it.
const SAVE_TIME: Duration = Duration::from_secs(1);
/// How long one may take between moving a file away and putting the new one in its place.
const SWAP_TIME: Duration = Duration::from_millis(150);
/// Builds of fewer files are over before a progress bar could be read.
const PROGRESS_THRESHOLD: usize = 300;

#[derive(Debug, Clone, Default)]
pub struct Options {
    pub out: Option<PathBuf>,
    pub force: bool,
    pub is_watching: bool,
}

#[derive(Debug, Default)]
pub struct Outcome {
    pub report: Report,
    pub compiled: usize,
    pub copied: usize,
    pub unchanged: usize,
    pub removed: usize,
    /// False if all that this build did was to try again what could not be cached.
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
        let store = Store::open(project, out).map_err(|error| unusable(&project.root.join(STATE_FOLDER), error))?;
        let mut state = State::load(&store, project, self.remembered.take());
        let sources = settled_sources(project, out, &state, options.is_watching);
        let workspace = Workspace::new(project, sources.disk());
        let (report, served) = rojo::check_project_files(project, &sources);
        let mut outcome = Outcome { report, ..Outcome::default() };
        let colliding = layout::check_collisions(project, &sources, &mut outcome.report);

        let review = Review::new(&mut state, &sources, &colliding, &workspace, out);
        let is_reshaped = state.structure != sources.structure;
        let is_retry = |source: &&Source| state.files.get(&source.name).is_some_and(|record| record.stamp.is_none());
        outcome.has_changes = is_reshaped || !review.outdated.iter().all(is_retry);
        let may_have_leftovers =
            is_reshaped || state.ledger.is_none() || state.ledger != store.ledger_stamp() || !out.is_dir();
        let mut cleanup = None;
        if may_have_leftovers || !review.outdated.is_empty() || review.lacks_folders {
            let writer = Writer::open(&store, out, options.force).map_err(|error| unusable(out, error))?;
            let mut leftovers = Leftovers::find(&writer, &sources, project.config.build.source_maps, &served);
            outcome.removed = leftovers.remove_files(&writer, &self.pace, &mut outcome.report);
            writer.make_folders(&sources, &project.src, &mut outcome.report)?;
            Run { project, out, workspace: &workspace, writer: &writer }.update(
                &review.outdated,
                &mut state,
                &mut outcome,
            );
            cleanup = Some((writer, leftovers));
        }
        outcome.unchanged = review.fresh.len();
        for source in review.fresh {
            if let Some(record) = state.files.get(&source.name).filter(|record| !record.diagnostics.is_empty()) {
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
            state.ledger = writer.close().ok().filter(|()| is_clean).and_then(|()| store.ledger_stamp());
            state.has_changed = true;
        }
        state.learn(&workspace, &sources);
        if options.is_watching {
            outcome.outside = state.outside(project).chain(sources.link_targets).collect();
        }
        self.remembered = state.save(&store).map(|stamp| (stamp, state));
        Ok(outcome)
    }
}

/// Scans `src`, and waits a little if an editor seems to be in the middle of a save.
fn settled_sources(project: &Project, out: &Path, state: &State, is_watching: bool) -> Sources {
    let start = Instant::now();
    loop {
        let sources = Sources::scan(project, &project.src, &[out, &project.out]);
        let was_emptied = |source: &Source| {
            source.stamp.size == 0
                && source.stamp.age() < SAVE_TIME
                && state.files.get(&source.name).is_some_and(|old| old.size > 0)
        };
        let has_vanished = || state.files.keys().any(|name| sources.get(name).is_none());
        if !(start.elapsed() < SAVE_TIME && sources.files.iter().any(was_emptied)
            || is_watching && start.elapsed() < SWAP_TIME && has_vanished())
        {
            return sources;
        }
        std::thread::sleep(Duration::from_millis(15));
    }
}

/// The part of a build that makes files.
struct Run<'a> {
    project: &'a Project,
    out: &'a Path,
    workspace: &'a Workspace,
    writer: &'a Writer<'a>,
}

/// `record` is `None` if the next build must try again whatever happens.
struct Made {
    record: Option<Record>,
    report: Report,
}

impl Run<'_> {
    fn update(&self, outdated: &[&Source], state: &mut State, outcome: &mut Outcome) {
        let progress = if outdated.len() < PROGRESS_THRESHOLD {
            ProgressBar::hidden()
        } else {
            ProgressBar::new(outdated.len() as u64)
        };
        progress.set_style(
            ProgressStyle::with_template("building {bar:30} {pos}/{len}")
                .unwrap_or_else(|_| ProgressStyle::default_bar()),
        );
        let (compiled, copied): (Vec<&Source>, Vec<&Source>) = outdated.iter().partition(|source| source.is_luaux());
        let by_path: BTreeMap<_, _> =
            compiled.iter().map(|&source| (paths::join(&self.project.src, &source.name), source)).collect();
        let mut made = self.workspace.for_each(by_path.keys().cloned().collect(), |core, file, parsed| {
            progress.inc(1);
            (
                by_path[file],
                parsed.map_or_else(
                    |report| Made { record: None, report },
                    |parsed| self.compile(core, file, by_path[file], &parsed),
                ),
            )
        });
        let queue = std::sync::Mutex::new(copied.iter());
        let copy_all = |core| {
            std::iter::from_fn(|| disk::lock(&queue).next())
                .inspect(|_| progress.inc(1))
                .map(|&source| (source, self.copy(core, source)))
                .collect::<Vec<_>>()
        };
        made.extend(crate::stack::on_each_core(copy_all).into_iter().flatten());
        progress.finish_and_clear();

        for (source, Made { record, report }) in made {
            *if source.is_luaux() { &mut outcome.compiled } else { &mut outcome.copied } +=
                usize::from(!report.has_errors());
            outcome.report.merge(report);
            state.files.insert(source.name.clone(), record.unwrap_or_else(|| Record::unusable(source.stamp.size)));
            state.has_changed = true;
        }
    }

    fn compile(&self, core: usize, file: &Path, source: &Source, parsed: &Parsed) -> Made {
        if parsed.text.is_empty() && source.stamp.size > 3 {
            // It was emptied since the scan, so it is being saved. The next build will see it whole.
            return Made { record: None, report: Report::default() };
        }
        let (compiled, questions) = self.workspace.compile(file, parsed);
        let mut report = report_of(file, Some(&parsed.text), compiled.diagnostics.clone());
        let mut outputs = Some(Vec::new());
        if let Some(output) = &compiled.output {
            let (name, hash) = (source.output_name(), disk::hash(output.code.as_bytes()));
            let mut files = vec![(name.to_owned(), None)];
            if self.project.config.build.source_maps {
                let target = paths::join(self.out, name);
                let map = source_map(
                    &parsed.text,
                    &paths::relative(file, paths::parent(&target)),
                    output,
                    paths::file_name(&target),
                    hash,
                );
                files.push((format!("{name}.map"), Some(map)));
            }
            outputs = files
                .iter()
                .map(|(name, map)| {
                    self.write(core, name, map.as_deref().unwrap_or(output.code.as_bytes()), &mut report)
                })
                .collect();
        }
        // A label in another file moves when that file is edited, though its interface stays the same.
        let can_be_cached =
            compiled.diagnostics.iter().flat_map(|diagnostic| &diagnostic.labels).all(|label| label.file.is_none());
        let stamp = parsed.stamp.filter(|_| can_be_cached);
        let record = |outputs| Record {
            stamp,
            size: source.stamp.size,
            hash: can_be_cached.then_some(parsed.hash),
            outputs,
            questions,
            diagnostics: compiled.diagnostics,
        };
        Made { record: outputs.map(record), report }
    }

    fn copy(&self, core: usize, source: &Source) -> Made {
        let file = paths::join(&self.project.src, &source.name);
        let mut report = Report::default();
        let bytes =
            std::fs::read(&file).inspect_err(|error| report.push(&file, io_problem("read this file", error))).ok();
        let record = bytes.filter(|bytes| !bytes.is_empty() || source.stamp.size == 0).and_then(|bytes| {
            let outputs = vec![self.write(core, &source.name, &bytes, &mut report)?];
            Some(Record {
                stamp: Some(source.stamp),
                hash: Some(disk::hash(&bytes)),
                outputs,
                ..Record::unusable(source.stamp.size)
            })
        });
        Made { record, report }
    }

    fn write(&self, core: usize, name: &str, bytes: &[u8], report: &mut Report) -> Option<Stamp> {
        let Written { stamp, problem } = self.writer.write(core, name, bytes);
        if let Some(problem) = problem {
            report.push(&paths::join(self.out, name), problem);
        }
        stamp
    }
}

/// The names of the files that the sources give, in the output folder.
fn output_names(source: &Source, has_maps: bool) -> impl Iterator<Item = String> {
    let map = (has_maps && source.is_luaux()).then(|| format!("{}.map", source.output_name()));
    [source.output_name().to_owned()].into_iter().chain(map)
}

type Names<'s> = FxHashSet<&'s str>;
