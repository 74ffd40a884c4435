//! `luaux check --fix`: applies the safe fixes, and changes no other byte.

use std::collections::BTreeMap;
use std::path::Path;

use swc_common::Span;

use crate::base::diagnostic::{Fix, Report};
use crate::base::encoding::encode_like;
use crate::base::text::{SpanExt, splice};
use crate::project::disk::write::{SafeWriter, UserFile};
use crate::project::io_report;

/// The totals over all rounds of fixing.
#[derive(Default)]
pub struct Fixed {
    pub count: usize,
    /// The files that could not be written. They are not tried again.
    pub failures: Report,
}

/// Returns whether to check again: something was fixed, or a file was saved since it was checked.
pub fn apply_safe_fixes(
    report: &Report,
    is_own: &dyn Fn(&Path) -> bool,
    writer: &SafeWriter,
    fixed: &mut Fixed,
) -> bool {
    let mut by_file = BTreeMap::<&Path, Vec<&Fix>>::new();
    for (file, diagnostic) in &report.diagnostics {
        by_file.entry(file).or_default().extend(diagnostic.fixes.iter().find(|fix| fix.is_safe));
    }
    fixed.failures.diagnostics.iter().for_each(|(file, _)| _ = by_file.remove(file.as_path()));
    let mut is_outdated = false;
    for (file, fixes) in
        by_file.into_iter().filter(|(file, fixes)| !fixes.is_empty() && is_own(file))
    {
        let Some(checked) = report.files.get(file) else { continue };
        match fix_file(file, checked, &fixes, writer) {
            Ok(count) => {
                fixed.count += count;
                is_outdated = true;
            }
            Err(failure) => fixed.failures.merge(failure),
        }
    }
    is_outdated
}

/// The fixes are for the text that was `checked`, not for whatever has been saved since.
fn fix_file(
    path: &Path,
    checked: &str,
    fixes: &[&Fix],
    writer: &SafeWriter,
) -> Result<usize, Report> {
    let file = UserFile::read(path)?;
    if file.text()? != checked {
        return Ok(0);
    }
    let (text, count) = apply(checked, fixes);
    let written = writer.replace(&file, &encode_like(&file.bytes, &text));
    written
        .map(|is_new| if is_new { count } else { 0 })
        .map_err(|error| io_report(path, "fix this file", &error))
}

/// Skips a fix that overlaps or touches an earlier one.
fn apply(text: &str, fixes: &[&Fix]) -> (String, usize) {
    let mut edits = BTreeMap::<usize, (Span, String)>::new();
    let mut count = 0;
    for fix in fixes {
        let is_free = |span: &Span| {
            edits
                .range(..=span.end())
                .next_back()
                .is_none_or(|(_, (other, _))| other.end() < span.start())
        };
        if fix.edits.iter().all(|(span, _)| is_free(span)) {
            edits.extend(fix.edits.iter().map(|(span, new)| (span.start(), (*span, new.clone()))));
            count += 1;
        }
    }
    (splice(text, edits.into_values().collect()), count)
}
