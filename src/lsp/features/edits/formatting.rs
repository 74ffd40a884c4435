//! Formatting, and the edits that turn one text into another.

use std::path::Path;

use lsp_types::TextEdit;
use similar::{DiffTag, TextDiff};

use crate::base::text::{LineIndex, span};
use crate::lsp::convert::range;
use crate::project::Project;
use crate::tools::fmt::{Ignored, format};

/// A file with a syntax error gets no edits and no complaint, as it shows that error already.
pub fn formatting(project: &Project, file: &Path, text: &str) -> Result<Vec<TextEdit>, String> {
    if Ignored::new(project).has(file) {
        return Ok(Vec::new());
    }
    match format(file, text) {
        Ok(formatted) => Ok(line_edits(text, &formatted)),
        Err(_) if !crate::compiler::syntax::parse(text).errors.is_empty() => Ok(Vec::new()),
        Err(report) => {
            Err(report.diagnostics.iter().map(|(_, why)| format!("cannot format: {}", why.message)).collect())
        }
    }
}

/// Only the lines that differ, so that the cursor stays where it is.
pub fn line_edits(old: &str, new: &str) -> Vec<TextEdit> {
    let [old_lines, new_lines] = [old, new].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let (diff, lines) = (TextDiff::from_slices(&old_lines, &new_lines), LineIndex::new(old));
    let changes = diff.ops().iter().filter(|change| change.tag() != DiffTag::Equal);
    let edit = |change: &similar::DiffOp| {
        let replaced = span(lines.line_start(change.old_range().start), lines.line_start(change.old_range().end));
        TextEdit::new(range(&lines, replaced), new_lines[change.new_range()].concat())
    };
    changes.map(edit).collect()
}
