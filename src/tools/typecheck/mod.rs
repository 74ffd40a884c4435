//! Luau's own type checker on our output, with its findings at their source. `check` is
//! `luaux check --types`; the language server gives luau-lsp the same `Draft`s.

mod draft;
mod findings;
mod mirror;
mod names;
mod printed;
mod tools;
mod without_roblox;

use anyhow::{Context, Result, bail};
pub use draft::{CheckerContext, Draft};
pub use findings::Finding;
pub use names::hide_generated_names;
pub use tools::{NO_DEFINITIONS, definitions, luau_lsp_command};
pub use without_roblox::unlike_an_init_file;

pub use self::mirror::Mirror;
use self::printed::Printed;
use self::tools::Checker;
use super::check::Selection;
use crate::base::diagnostic::{Code, Report, Severity};
use crate::project::config::Solver;
use crate::project::originals::report_of;
use crate::project::problem;

/// `advise` is told when the check is weaker than it could be.
pub fn check(
    selection: &Selection,
    solver: Option<Solver>,
    mut advise: impl FnMut(&str),
) -> Result<Report> {
    let checker = Checker::find(&selection.project)?;
    if selection.files.is_empty() {
        return Ok(Report::default());
    }
    // Rokit's shim is on PATH in every project, and works only in those that list the tool.
    check_with(&checker, selection, solver, &mut advise).or_else(|failure| {
        let Some(fallback) = checker.fallback() else { return Err(failure) };
        advise(&format!("using luau-analyze, as {failure:#}"));
        check_with(&fallback, selection, solver, &mut advise)
    })
}

fn check_with(
    checker: &Checker,
    selection: &Selection,
    solver: Option<Solver>,
    advise: &mut dyn FnMut(&str),
) -> Result<Report> {
    let project = &selection.project;
    let mirror = Mirror::write(project, &selection.files, checker.knows_roblox())?;
    let mut command =
        checker.command(solver.unwrap_or(project.config.types.solver), mirror.sourcemap.as_deref());
    let run = command
        .arg(&mirror.folder)
        .output()
        .with_context(|| format!("cannot run `{}`", checker.name()))?;
    let text = format!(
        "{}\n{}",
        String::from_utf8_lossy(&run.stdout),
        String::from_utf8_lossy(&run.stderr)
    );
    let printed = Printed::read(&text, &|path| mirror.printed_path(path));
    if printed.findings.is_empty() && printed.complaints.is_empty() && !run.status.success() {
        bail!(
            "`{}` failed ({}):\n{}",
            checker.name(),
            run.status,
            mirror.with_source_paths(text.trim())
        );
    }
    if !checker.knows_roblox() && mirror.drafts.values().any(|draft| draft.uses_roblox) {
        advise(checker.advice());
    }

    let mut report = Report::default();
    for (file, complaint) in printed.complaints {
        let message = format!("the type checker cannot read this: {complaint}");
        report.push(&mirror.original_of(&file), problem(Code::Config, message));
    }
    for (copy, findings) in printed.findings {
        match mirror.drafts.get(&copy) {
            Some(draft) if selection.files.contains(&draft.source) => {
                let findings = printed::locate(findings, &draft.output.code, |message| {
                    mirror.with_source_paths(message)
                });
                let mut diagnostics = draft.diagnostics(findings);
                if mirror.workspace.resolver.has_lint_errors(&draft.source) {
                    diagnostics.iter_mut().for_each(|found| found.severity = Severity::Error);
                }
                report.merge(report_of(&draft.source, Some(&draft.text), diagnostics));
            }
            // Another file of the user's, which was not asked about.
            Some(_) => {}
            None if copy.is_file() && !copy.starts_with(&mirror.folder) => {}
            None => findings.iter().for_each(|entry| report.push(&copy, entry.unplaced())),
        }
    }
    Ok(report)
}
