//! `luaux check --fix`: applies the safe fixes, and changes no other byte.

use std::collections::BTreeMap;
use std::path::Path;

use swc_common::Span;

use crate::base::diagnostic::{Fix, Report};
use crate::base::encoding::{decode, encode_like};
use crate::base::text::{SpanExt, splice};
use crate::project::disk::files::replace_file;
use crate::project::io_report;

/// Returns how many fixes were applied.
pub fn apply_safe_fixes(report: &Report) -> Result<usize, Report> {
    let mut by_file = BTreeMap::<&Path, Vec<&Fix>>::new();
    for (file, diagnostic) in &report.diagnostics {
        by_file.entry(file).or_default().extend(diagnostic.fixes.iter().find(|fix| fix.is_safe));
    }
    let mut applied = 0;
    for (file, fixes) in by_file.into_iter().filter(|(_, fixes)| !fixes.is_empty()) {
        let failed = |error| io_report(file, "fix this file", &error);
        let bytes = std::fs::read(file).map_err(failed)?;
        // The fixes are for the text that was checked, not for whatever has been saved since.
        let Some(text) =
            report.files.get(file).filter(|checked| decode(bytes.clone()).is_ok_and(|text| text == ***checked))
        else {
            continue;
        };
        let (fixed, count) = apply(text, &fixes);
        replace_file(file, &encode_like(&bytes, &fixed)).map_err(failed)?;
        applied += count;
    }
    Ok(applied)
}

/// Leaves out a fix that touches an earlier one.
fn apply(text: &str, fixes: &[&Fix]) -> (String, usize) {
    let mut edits = BTreeMap::<usize, (Span, String)>::new();
    let mut count = 0;
    for fix in fixes {
        let is_free = |span: &Span| {
            edits.range(..=span.end()).next_back().is_none_or(|(_, (other, _))| other.end() < span.start())
        };
        if fix.edits.iter().all(|(span, _)| is_free(span)) {
            edits.extend(fix.edits.iter().map(|(span, new)| (span.start(), (*span, new.clone()))));
            count += 1;
        }
    }
    (splice(text, edits.into_values().collect()), count)
}
