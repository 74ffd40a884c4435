//! `luaux build` and `luaux watch`.

use std::path::Path;
use std::time::Instant;

use anyhow::{Result, bail};

use super::absolute;
use super::arguments::BuildArgs;
use super::output::{Printer, counted, note, problems};
use crate::base::diagnostic::Report;
use crate::project::Project;
use crate::project::build::watch::Watcher;
use crate::project::build::{Builder, Options, Outcome};

pub fn build(args: &BuildArgs, is_watching: bool) -> Result<bool> {
    let start = absolute(args.dir.as_deref())?;
    if !start.exists() {
        bail!("there is no folder `{}`", args.dir.as_deref().unwrap_or(&start).display());
    }
    let root = match Project::find(&start) {
        Ok(Some(project)) => project.root,
        Ok(None) => bail!(
            "there is no luaux.toml and no `src` folder at or above `{}`; \
                `luaux init` starts a project",
            start.display()
        ),
        Err(report) if !is_watching => return Ok(Printer::new(args.report, &start)?.print(report)),
        Err(report) => report
            .diagnostics
            .first()
            .map_or(start, |(config, _)| crate::base::paths::parent(config).to_owned()),
    };
    let out = args.out.as_deref().map(|out| absolute(Some(out))).transpose()?;
    let mut session = Session {
        printer: Printer::new(args.report, &root)?,
        options: Options { out, force: args.force, is_watching },
        builder: Builder::default(),
        last_report: None,
    };
    if !is_watching {
        let outcome = session.build(Project::load(&root));
        return Ok(session.printer.passes(&outcome.report));
    }
    watch(&mut session, &root, Watcher::new(args.poll))
}

fn watch(session: &mut Session, root: &Path, mut watcher: Watcher) -> ! {
    let mut outside = vec![root.to_owned()];
    let mut has_started = false;
    loop {
        let project = Project::load(root);
        let roots = project.as_ref().map_or(Vec::new(), |project| project.roots.clone());
        // Watching starts before the build, so that a save during it is not missed.
        watcher.watch(&roots, &outside);
        let outcome = session.build(project);
        outside = outcome.outside;
        outside.push(root.to_owned());
        watcher.watch(&roots, &outside);
        if !std::mem::replace(&mut has_started, true) {
            note("watching for changes; press Ctrl+C to stop");
        }
        watcher.wait(outcome.has_work_left);
    }
}

struct Session {
    printer: Printer,
    options: Options,
    builder: Builder,
    last_report: Option<Report>,
}

impl Session {
    /// Prints nothing if neither the files nor the diagnostics have changed.
    fn build(&mut self, project: Result<Project, Report>) -> Outcome {
        let started = Instant::now();
        let mut announce = |outcome: &mut Outcome| {
            outcome.report.sort();
            let is_news = outcome.has_changes
                || outcome.removed > 0
                || self.last_report.as_ref() != Some(&outcome.report);
            self.last_report = Some(outcome.report.clone());
            if is_news {
                // An editor's problem matcher forgets the last report at this line.
                if self.options.is_watching {
                    note("building");
                }
                self.printer.print(outcome.report.clone());
                for name in &outcome.large {
                    note(format_args!(
                        "note: `{name}` is large; if it is plain Luau, \
                            name it `.luau` to have it copied"
                    ));
                }
                note(summary(outcome, self.printer.passes(&outcome.report), started));
            }
        };
        project
            .and_then(|project| self.builder.build(&project, &self.options, &mut announce))
            .unwrap_or_else(|report| {
                let mut failed = Outcome { report, ..Outcome::default() };
                announce(&mut failed);
                failed
            })
    }
}

fn summary(outcome: &Outcome, has_passed: bool, started: Instant) -> String {
    let others = [
        (outcome.copied, "copied"),
        (outcome.unchanged, "unchanged"),
        (outcome.removed, "removed"),
    ];
    let others: String = others
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, what)| format!(", {count} {what}"))
        .collect();
    let verdict = if has_passed { "built" } else { "failed" };
    format!(
        "{verdict} in {} ms: {} compiled{others}{}",
        started.elapsed().as_millis(),
        counted(outcome.compiled, "file"),
        problems(&outcome.report)
    )
}
