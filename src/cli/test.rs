//! `luaux test`, and its reporter.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use serde_json::json;

use super::absolute;
use super::arguments::{MessageFormat, TestArgs};
use super::output::{Printer, counted, note, print};
use crate::base::diagnostic::{Report, github_data, github_property};
use crate::base::paths;
use crate::base::threads::lock;
use crate::project::build::watch::Watcher;
use crate::project::disk::Disk;
use crate::project::workspace::Workspace;
use crate::project::{Project, STATE_FOLDER};
use crate::tools::run::{self, Scripts};
use crate::tools::test::coverage::{Hits, count_run};
use crate::tools::test::{self, Failure, Options, Outcome, SpecResult, Test};

const LCOV_FILE: &str = "lcov.info";

pub fn test(args: &TestArgs) -> Result<bool> {
    let here = absolute(None)?;
    let chosen = args.paths.iter().map(|path| absolute(Some(path))).collect::<Result<Vec<_>>>()?;
    if let Some(missing) = chosen.iter().find(|path| !path.exists()) {
        bail!("there is no file or folder `{}`", paths::relative(missing, &here));
    }
    let first = chosen
        .first()
        .map_or(&*here, |first| if first.is_dir() { first } else { paths::parent(first) });
    let mut watcher = args.watch.then(|| Watcher::new(false));
    loop {
        let passed = match run::project_around(first) {
            Ok(mut project) => {
                args.language.apply(&mut project);
                let paths = if chosen.is_empty() {
                    std::slice::from_ref(&project.root)
                } else {
                    &chosen[..]
                };
                run_once(&project, paths, args, watcher.as_mut())?
            }
            Err(report) => {
                watcher.iter_mut().for_each(|watcher| {
                    watcher.watch(&[], &Vec::from_iter(first.ancestors().map(PathBuf::from)))
                });
                Printer::new(args.report, &here)?.print(report)
            }
        };
        let Some(watcher) = &mut watcher else { return Ok(passed) };
        note("watching for changes; press Ctrl+C to stop");
        watcher.wait(false);
    }
}

fn run_once(
    project: &Project,
    chosen: &[PathBuf],
    args: &TestArgs,
    watcher: Option<&mut Watcher>,
) -> Result<bool> {
    let (started, printer) = (Instant::now(), Printer::new(args.report, &project.root)?);
    let (mut specs, report) = (BTreeSet::new(), Mutex::new(Report::default()));
    for (found, problems) in chosen.iter().map(|path| test::find_specs(project, path)) {
        specs.extend(found);
        lock(&report).merge(problems);
    }
    let specs = Vec::from_iter(specs);
    if let Some(watcher) = watcher {
        let folders =
            specs.iter().map(|spec| paths::parent(spec).to_owned()).chain([project.root.clone()]);
        watcher.watch(&project.roots, &Vec::from_iter(folders.collect::<BTreeSet<_>>()));
    }
    let (workspace, keep) =
        (Workspace::new(project, Disk::default()), |found| lock(&report).merge(found));
    let scripts = Scripts::new(&workspace, &printer.base, 1, &keep);
    let scripts = if args.coverage { scripts.with_coverage() } else { scripts };
    let (filter, timeout) =
        (args.filter.as_deref().unwrap_or_default(), Duration::from_secs(args.timeout.into()));
    let results = test::run_specs(
        &scripts,
        &specs,
        &Options { filter, timeout, has_coverage: args.coverage, is_client: args.client },
    );

    let has_built = printer.print(std::mem::take(&mut lock(&report)));
    results
        .iter()
        .try_for_each(|result| show(result, args.report.message_format, &printer.base))?;
    if args.coverage {
        show_coverage(&Hits::of_project(&scripts, &results), project, &printer.base)?;
    }
    let count = |wanted: fn(&Outcome) -> bool| {
        results.iter().flat_map(|result| &result.tests).filter(|test| wanted(&test.outcome)).count()
    };
    let passed = count(|outcome| matches!(outcome, Outcome::Passed));
    let failed = count(|outcome| matches!(outcome, Outcome::Failed(_)));
    let skipped = count(|outcome| matches!(outcome, Outcome::Skipped));
    if specs.is_empty() {
        note("error: there is no spec here; name one such as `Sword.spec.luaux`");
    } else if passed + failed == 0 {
        note("error: no test ran");
    } else {
        let skipped = if skipped == 0 { String::new() } else { format!(", {skipped} skipped") };
        let (files, time) = (counted(specs.len(), "file"), started.elapsed().as_millis());
        note(format_args!("{passed} passed, {failed} failed{skipped}, in {files} and {time} ms"));
    }
    Ok(has_built && passed > 0 && failed == 0)
}

fn show(result: &SpecResult, format: MessageFormat, base: &Path) -> Result<()> {
    let spec = paths::relative(&result.file, base);
    let mut has_failed = false;
    for Test { name, outcome } in &result.tests {
        let (status, failure) = match outcome {
            Outcome::Passed => ("passed", None),
            Outcome::Skipped => ("skipped", None),
            Outcome::Failed(failure) => ("failed", Some(failure)),
        };
        has_failed |= failure.is_some();
        let title = if name.is_empty() { spec.clone() } else { format!("{spec}: {name}") };
        match (format, failure) {
            (MessageFormat::Json, _) => {
                let failure = failure.map(|Failure { message, file, line, frames }| json!({ "message": message, "file": file, "line": line, "stack": frames }));
                print(
                    format!(
                        "{}\n",
                        json!({ "spec": spec, "test": name, "status": status, "failure": failure })
                    )
                    .as_bytes(),
                )?;
            }
            (MessageFormat::Github, Some(Failure { message, file, line, .. })) => {
                let (file, line, title) =
                    (github_property(file), line.unwrap_or(1), github_property(&title));
                print(
                    format!(
                        "::error file={file},line={line},title={title}::{}\n",
                        github_data(message)
                    )
                    .as_bytes(),
                )?;
            }
            (MessageFormat::Human, Some(Failure { message, file, line, frames })) => {
                note(format_args!("failed: {title}"));
                let text = format!(
                    "{file}{}: {message}",
                    line.map_or(String::new(), |line| format!(":{line}"))
                );
                text.lines().for_each(|line| note(format_args!("  {}", line.replace('\t', "  "))));
                frames
                    .iter()
                    .filter(|_| frames.len() > 1)
                    .for_each(|frame| note(format_args!("    at {frame}")));
                note("");
            }
            _ => {}
        }
    }
    // What a file printed helps with its failure, and would otherwise hide the results.
    if has_failed && !result.output.is_empty() {
        note(format_args!("{spec} printed:"));
        String::from_utf8_lossy(&result.output)
            .lines()
            .for_each(|line| note(format_args!("  {}", line.replace('\t', " "))));
        note("");
    }
    Ok(())
}

fn show_coverage(hits: &Hits, project: &Project, base: &Path) -> Result<()> {
    let share = |ran: usize, all: usize, name: &str| {
        note(format_args!(
            "{:3}% {:>11}  {name}",
            100 * ran / all.max(1),
            format!("{ran} of {all}")
        ))
    };
    hits.0.iter().for_each(|(file, lines)| {
        share(count_run(lines), lines.len(), &paths::relative(file, base))
    });
    let (ran, all) =
        (hits.0.values().map(count_run).sum(), hits.0.values().map(|lines| lines.len()).sum());
    share(ran, all, &format!("lines ran; see {STATE_FOLDER}/{LCOV_FILE}"));
    project
        .write_state_file(LCOV_FILE, &hits.to_lcov(&project.root))
        .context("cannot write the coverage")
}
