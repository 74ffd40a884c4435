//! `luaux check --types`: Luau's own type checker on fresh output, with its findings at their source.

mod findings;
mod mirror;
mod tools;
mod without_roblox;

use anyhow::{Context, Result, bail};
pub use tools::{definitions, find_luau_lsp, solver_flag};
pub use without_roblox::is_about_roblox;

use self::mirror::Mirror;
use self::tools::Checker;
use super::check::Selection;
use super::config::Solver;
use crate::diagnostic::Report;

/// `advise` is told when the check is weaker than it could be.
pub fn check(selection: &Selection, solver: Option<Solver>, advise: impl FnOnce(&str)) -> Result<Report> {
    let project = &selection.project;
    let checker = Checker::find(project)?;
    if selection.files.is_empty() {
        return Ok(Report::default());
    }
    let mirror = Mirror::write(project, &selection.files, checker.knows_roblox())
        .context("cannot write the output for the type checker")?;
    let mut command = checker.command(solver.unwrap_or(project.config.types.solver), mirror.sourcemap.as_deref());
    let run = command.arg(&mirror.folder).current_dir(&mirror.root).output();
    let run = run.with_context(|| format!("cannot run `{}`", checker.program.display()))?;
    let printed = format!("{}\n{}", String::from_utf8_lossy(&run.stdout), String::from_utf8_lossy(&run.stderr));
    let findings = findings::parse(&printed);
    if findings.is_empty() && !run.status.success() {
        bail!("`{}` failed ({}):\n{}", checker.program.display(), run.status, printed.trim());
    }
    if !checker.knows_roblox() && findings.iter().any(|finding| is_about_roblox(&finding.message)) {
        advise(checker.advice());
    }
    Ok(findings::report(findings, &mirror, &selection.files, &checker))
}
