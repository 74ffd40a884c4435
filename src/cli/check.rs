//! `luaux check`.

use std::path::Path;

use anyhow::Result;

use super::absolute;
use super::arguments::CheckArgs;
use super::output::{Printer, counted, note, problems};
use crate::base::diagnostic::Report;
use crate::project::Project;
use crate::project::disk::write::SafeWriter;
use crate::project::ownership::Ownership;
use crate::tools::check::Selection;
use crate::tools::fix::{self, Fixed};
use crate::tools::{selene, typecheck};

/// One fix can uncover another, as a corrected `!=` lets the checks see its line.
const MAX_FIX_ROUNDS: usize = 10;

pub fn check(args: &CheckArgs) -> Result<bool> {
    let here = absolute(None)?;
    let paths = match args.paths.is_empty() {
        true => vec![Project::find(&here).ok().flatten().map_or(here, |project| project.root)],
        false => args.paths.iter().map(|path| absolute(Some(path))).collect::<Result<_>>()?,
    };
    let (mut report, mut files, mut fixed) = (Report::default(), 0, Fixed::default());
    let mut root = None;
    for path in &paths {
        match check_path(path, args, &mut fixed) {
            Ok((selection, found)) => {
                files += selection.files.len();
                let has_errors = found.has_errors();
                let has_holes = found
                    .diagnostics
                    .iter()
                    .any(|(_, one)| one.is_error() && !one.code.is_misuse());
                report.merge(found);
                if args.types && has_holes {
                    // Incomplete output would cause type errors that are not the user's.
                    note("note: types are checked once the errors below are fixed");
                } else if args.types {
                    let advise = |advice: &str| note(format_args!("note: {advice}"));
                    report.merge_on_other_lines(typecheck::check(&selection, args.solver, advise)?);
                }
                if args.selene && has_errors {
                    note("note: Selene runs once the errors below are fixed");
                } else if args.selene {
                    report.merge(selene::check(&selection)?);
                }
                root.get_or_insert(selection.project.root);
            }
            Err(found) => report.merge(found),
        }
    }
    report.merge(fixed.failures);
    report.sort();
    let fixed = if args.fix { format!(", {} fixed", fixed.count) } else { String::new() };
    let summary = format!("checked {}{fixed}{}", counted(files, "file"), problems(&report));
    let here = absolute(None)?;
    let base = root.filter(|_| !paths.iter().all(|path| path.starts_with(&here))).unwrap_or(here);
    let has_passed = Printer::new(args.report, &base)?.print(report);
    note(summary);
    Ok(has_passed)
}

fn check_path(
    path: &Path,
    args: &CheckArgs,
    fixed: &mut Fixed,
) -> Result<(Selection, Report), Report> {
    let mut selection = Selection::new(path)?;
    args.language.apply(&mut selection.project);
    let writer = args.fix.then(|| SafeWriter::new(&selection.project.root));
    let mut report = selection.check();
    if let Some(writer) = writer {
        let ownership = Ownership::new(&selection.project);
        for _ in 0..MAX_FIX_ROUNDS {
            if !fix::apply_safe_fixes(&report, &|file| ownership.owns(file, path), &writer, fixed) {
                break;
            }
            report = selection.check();
        }
    }
    Ok((selection, report))
}
