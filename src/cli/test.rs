//! `luaux test`, and its reporter.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant, SystemTime};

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
use crate::project::ownership::Ownership;
use crate::project::workspace::Workspace;
use crate::project::{Project, STATE_FOLDER, tree};
use crate::tools::run::{self, Scripts};
use crate::tools::test::coverage::{Hits, count_covered};
use crate::tools::test::{self, Failure, Options, Outcome, SpecResult, Test};

const LCOV_FILE: &str = "lcov.info";

pub fn test(args: &TestArgs) -> Result<bool> {
    let here = absolute(None)?;
    let chosen = args.paths.iter().map(|path| absolute(Some(path))).collect::<Result<Vec<_>>>()?;
    if let Some(missing) = chosen.iter().find(|path| !path.exists()) {
        bail!("there is no file or folder `{}`", paths::relative(missing, &here));
    }
    let start = match chosen.first() {
        Some(file) if !file.is_dir() => paths::parent(file),
        Some(folder) => folder,
        None => &here,
    };
    let run = |project: Result<Project, Report>| match project {
        Ok(mut project) => {
            args.language.apply(&mut project);
            let whole = std::slice::from_ref(&project.root);
            run_once(&project, if chosen.is_empty() { whole } else { &chosen }, args)
        }
        Err(report) => Ok(Printer::new(args.report, &here)?.print(report)),
    };
    if !args.watch {
        return run(run::project_around(start));
    }
    let mut watcher = Watcher::new(false);
    let mut last_seen = None;
    loop {
        let project = run::project_around(start);
        let seen =
            project.as_ref().map(|project| versions(project, &chosen)).map_err(Report::clone);
        // The watcher also wakes every few seconds with no event, so the files are compared.
        if last_seen.as_ref() != Some(&seen) {
            let mut folders = BTreeSet::from([start]);
            folders.extend(seen.iter().flatten().map(|version| paths::parent(&version.file)));
            watcher.watch(&[], &Vec::from_iter(folders.into_iter().map(PathBuf::from)));
            run(project)?;
            note("watching for changes; press Ctrl+C to stop");
            last_seen = Some(seen);
        }
        watcher.wait(false);
    }
}

#[derive(PartialEq)]
struct FileVersion {
    file: PathBuf,
    size: u64,
    modified: Option<SystemTime>,
}

/// The files whose changes make `--watch` run the specs again.
fn versions(project: &Project, chosen: &[PathBuf]) -> Vec<FileVersion> {
    let ownership = Ownership::new(project);
    let outside = chosen.iter().chain(&project.roots).filter(|one| !one.starts_with(&project.root));
    let mut files = BTreeSet::from_iter(chosen.iter().filter(|path| path.is_file()).cloned());
    for folder in outside.chain([&project.root]) {
        let own = ownership.files_under(folder);
        files.extend(own.under(folder).filter(|file| is_input(project, file)).cloned());
    }
    let version = |file: PathBuf| {
        let metadata = file.metadata().ok()?;
        Some(FileVersion { file, size: metadata.len(), modified: metadata.modified().ok() })
    };
    files.into_iter().filter_map(version).collect()
}

/// Whether a file can be part of the game or of its configuration. The results may be redirected to
/// a file in the project's folder, which must not count.
fn is_input(project: &Project, file: &Path) -> bool {
    let name = paths::file_name(file);
    let is_configuration =
        name == ".luaurc" || name.ends_with(".toml") || name.contains(".project.");
    let is_data = tree::by_suffix(name).is_some() || name.contains(".meta.");
    is_configuration || paths::is_module(file) || is_data && paths::parent(file) != project.root
}

fn run_once(project: &Project, chosen: &[PathBuf], args: &TestArgs) -> Result<bool> {
    let started = Instant::now();
    let printer = Printer::new(args.report, &project.root)?;
    let report = Mutex::new(Report::default());
    let keep = |problems| lock(&report).merge(problems);
    let mut specs = BTreeSet::new();
    for (found, problems) in chosen.iter().map(|path| test::find_specs(project, path)) {
        specs.extend(found);
        keep(problems);
    }
    let specs = Vec::from_iter(specs);

    let workspace = Workspace::new(project, Disk::default());
    let scripts = Scripts::new(&workspace, &printer.base, 1, &keep);
    let scripts = if args.coverage { scripts.with_coverage() } else { scripts };
    let options = Options {
        filter: args.filter.as_deref().unwrap_or_default(),
        timeout: Duration::from_secs(args.timeout.into()),
        has_coverage: args.coverage,
        is_client: args.client,
    };
    let results = test::run_specs(&scripts, &specs, &options);

    let has_built = printer.print(std::mem::take(&mut lock(&report)));
    for result in &results {
        show(result, args.report.message_format, &printer.base)?;
    }
    if args.coverage {
        show_coverage(&Hits::of_project(&scripts, &results), project, &printer.base)?;
    }
    let has_passed = show_totals(&results, started.elapsed());
    Ok(has_built && has_passed)
}

/// Returns whether a test passed and none failed.
fn show_totals(results: &[SpecResult], elapsed: Duration) -> bool {
    let (mut passed, mut failed, mut skipped) = (0, 0, 0);
    for test in results.iter().flat_map(|result| &result.tests) {
        match test.outcome {
            Outcome::Passed => passed += 1,
            Outcome::Failed(_) => failed += 1,
            Outcome::Skipped => skipped += 1,
        }
    }
    if results.is_empty() {
        note("error: there is no spec here; name one such as `Sword.spec.luaux`");
    } else if passed + failed == 0 {
        note("error: no test ran");
    } else {
        let skipped = if skipped == 0 { String::new() } else { format!(", {skipped} skipped") };
        let (files, time) = (counted(results.len(), "file"), elapsed.as_millis());
        note(format_args!("{passed} passed, {failed} failed{skipped}, in {files} and {time} ms"));
    }
    passed > 0 && failed == 0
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
                let failure = failure.map(to_json);
                let line =
                    json!({ "spec": spec, "test": name, "status": status, "failure": failure });
                print(format!("{line}\n").as_bytes())?;
            }
            (MessageFormat::Github, Some(failure)) => show_for_github(&title, failure)?,
            (MessageFormat::Human, Some(failure)) => show_for_people(&title, failure),
            _ => {}
        }
    }
    // What a file printed helps with its failure, and would otherwise hide the results.
    if has_failed && !result.output.is_empty() {
        note(format_args!("{spec} printed:"));
        for line in String::from_utf8_lossy(&result.output).lines() {
            note(format_args!("  {}", line.replace('\t', " ")));
        }
        note("");
    }
    Ok(())
}

fn to_json(Failure { message, file, line, frames }: &Failure) -> serde_json::Value {
    json!({ "message": message, "file": file, "line": line, "stack": frames })
}

fn show_for_github(title: &str, failure: &Failure) -> Result<()> {
    let (file, line) = (github_property(&failure.file), failure.line.unwrap_or(1));
    let (title, message) = (github_property(title), github_data(&failure.message));
    print(format!("::error file={file},line={line},title={title}::{message}\n").as_bytes())?;
    Ok(())
}

fn show_for_people(title: &str, Failure { message, file, line, frames }: &Failure) {
    note(format_args!("failed: {title}"));
    let place = line.map_or(file.clone(), |line| format!("{file}:{line}"));
    for line in format!("{place}: {message}").lines() {
        note(format_args!("  {}", line.replace('\t', "  ")));
    }
    // A single frame would only repeat the place.
    if frames.len() > 1 {
        frames.iter().for_each(|frame| note(format_args!("    at {frame}")));
    }
    note("");
}

fn show_coverage(hits: &Hits, project: &Project, base: &Path) -> Result<()> {
    let show_row = |covered: usize, all: usize, name: &str| {
        let (percent, counts) = (100 * covered / all.max(1), format!("{covered} of {all}"));
        note(format_args!("{percent:3}% {counts:>11}  {name}"));
    };
    for (file, lines) in &hits.0 {
        show_row(count_covered(lines), lines.len(), &paths::relative(file, base));
    }
    let covered = hits.0.values().map(count_covered).sum();
    let all = hits.0.values().map(|lines| lines.len()).sum();
    show_row(covered, all, &format!("lines ran; see {STATE_FOLDER}/{LCOV_FILE}"));
    let lcov = hits.to_lcov(&project.root);
    project.write_state_file(LCOV_FILE, &lcov).context("cannot write the coverage")
}
