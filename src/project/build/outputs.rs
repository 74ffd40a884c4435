//! Compiles or copies each outdated source, and writes its outputs.

use std::collections::BTreeMap;
use std::path::Path;

use indicatif::{ProgressBar, ProgressStyle};

use super::Outcome;
use super::state::{Record, State};
use super::writer::{Writer, Written};
use crate::base::diagnostic::Report;
use crate::base::{paths, threads};
use crate::compiler::emit::{OutputId, source_map};
use crate::project::disk::files;
use crate::project::disk::stamp::Stamp;
use crate::project::originals::report_of;
use crate::project::parsed::Parsed;
use crate::project::sources::Source;
use crate::project::workspace::Workspace;
use crate::project::{Project, io_problem};

/// Builds of fewer files are over before a progress bar could be read.
const PROGRESS_THRESHOLD: usize = 300;

/// A file takes about a hundred times its size in memory while it is compiled.
const LARGE_FILE: u64 = 1 << 20;

pub struct OutputBuilder<'a> {
    pub project: &'a Project,
    pub out: &'a Path,
    pub workspace: &'a Workspace,
    pub writer: &'a Writer<'a>,
}

/// `record` is `None` if the next build must try again whatever happens.
struct Built {
    record: Option<Record>,
    report: Report,
}

impl OutputBuilder<'_> {
    pub fn update(&self, outdated: &[&Source], state: &mut State, outcome: &mut Outcome) {
        let progress = if outdated.len() < PROGRESS_THRESHOLD {
            ProgressBar::hidden()
        } else {
            ProgressBar::new(outdated.len() as u64)
        };
        progress.set_style(
            ProgressStyle::with_template("building {bar:30} {pos}/{len}")
                .unwrap_or_else(|_| ProgressStyle::default_bar()),
        );
        let (compiled, copied): (Vec<&Source>, Vec<&Source>) =
            outdated.iter().partition(|source| source.is_luaux());
        let by_path: BTreeMap<_, _> = compiled
            .iter()
            .map(|&source| (paths::join(&self.project.src, &source.name), source))
            .collect();
        let mut built =
            self.workspace.for_each(by_path.keys().cloned().collect(), |core, file, parsed| {
                progress.inc(1);
                (
                    by_path[file],
                    parsed.map_or_else(
                        |report| Built { record: None, report },
                        |parsed| self.compile(core, file, by_path[file], &parsed),
                    ),
                )
            });
        built.extend(threads::map(&copied, |core, &source| {
            progress.inc(1);
            (source, self.copy(core, source))
        }));
        progress.finish_and_clear();

        for (source, Built { record, report }) in built {
            let count = if source.is_luaux() { &mut outcome.compiled } else { &mut outcome.copied };
            *count += usize::from(!report.has_errors());
            outcome.report.merge(report);
            if source.is_luaux() && source.stamp.size > LARGE_FILE {
                outcome.large.push(source.name.clone());
            }
            state.files.insert(
                source.name.clone(),
                record.unwrap_or_else(|| Record::unusable(source.stamp.size)),
            );
            state.has_changed = true;
        }
    }

    fn compile(&self, core: usize, file: &Path, source: &Source, parsed: &Parsed) -> Built {
        if parsed.text.is_empty() && source.stamp.size > 3 {
            // It was emptied since the scan, so it is being saved. The next build will see it
            // whole.
            return Built { record: None, report: Report::default() };
        }
        let (compiled, questions) = self.workspace.compile(file, parsed);
        let mut report = report_of(file, Some(&parsed.text), compiled.diagnostics.clone());
        let mut outputs = Some(Vec::new());
        if let Some(output) = &compiled.output {
            let (name, hash) = (source.output_name(), files::hash(output.code.as_bytes()));
            let mut files = vec![(name.to_owned(), None)];
            if self.project.config.build.source_maps {
                let target = paths::join(self.out, name);
                let map = source_map(
                    &parsed.text,
                    &paths::relative(file, paths::parent(&target)),
                    output,
                    paths::file_name(&target),
                    OutputId { edition: compiled.edition, hash },
                );
                files.push((format!("{name}.map"), Some(map)));
            }
            outputs = files
                .iter()
                .map(|(name, map)| {
                    self.write(
                        core,
                        name,
                        map.as_deref().unwrap_or(output.code.as_bytes()),
                        &mut report,
                    )
                })
                .collect();
        }
        // A label in another file moves when that file is edited, though its interface stays the
        // same.
        let can_be_cached = compiled
            .diagnostics
            .iter()
            .flat_map(|diagnostic| &diagnostic.labels)
            .all(|label| label.file.is_none());
        let stamp = parsed.stamp.filter(|_| can_be_cached);
        let record = |outputs| Record {
            stamp,
            size: source.stamp.size,
            hash: can_be_cached.then_some(parsed.hash),
            outputs,
            questions,
            diagnostics: compiled.diagnostics,
            requires: Some(compiled.requires),
            pending_warnings: compiled.pending_warnings,
        };
        Built { record: outputs.map(record), report }
    }

    fn copy(&self, core: usize, source: &Source) -> Built {
        let file = paths::join(&self.project.src, &source.name);
        let mut report = Report::default();
        let bytes = files::read_bytes(&file)
            .inspect_err(|error| report.push(&file, io_problem("read this file", error)))
            .ok();
        let record =
            bytes.filter(|bytes| !bytes.is_empty() || source.stamp.size == 0).and_then(|bytes| {
                let outputs = vec![self.write(core, &source.name, &bytes, &mut report)?];
                Some(Record {
                    stamp: Some(source.stamp),
                    hash: Some(files::hash(&bytes)),
                    outputs,
                    ..Record::unusable(source.stamp.size)
                })
            });
        Built { record, report }
    }

    fn write(&self, core: usize, name: &str, bytes: &[u8], report: &mut Report) -> Option<Stamp> {
        let Written { stamp, problem } = self.writer.write(core, name, bytes);
        if let Some(problem) = problem {
            report.push(&paths::join(self.out, name), problem);
        }
        stamp
    }
}

/// The names of a source's files in the output folder.
pub fn output_names(source: &Source, has_maps: bool) -> impl Iterator<Item = String> {
    let map = (has_maps && source.is_luaux()).then(|| format!("{}.map", source.output_name()));
    [source.output_name().to_owned()].into_iter().chain(map)
}
