//! Formatting, and the edits that turn one text into another.

use std::ops::Range;
use std::path::Path;

use lsp_types::TextEdit;

use crate::base::text::diff::changed_lines;
use crate::base::text::{LineIndex, SpanExt, span};
use crate::lsp::convert::{range, span_of};
use crate::project::Project;
use crate::tools::fmt::{Ignored, config_for, format, format_range};

/// Formats the lines of `wanted`, or else all. The search for a style stops at the folder `top`. A
/// file with a syntax error gets no edits and no complaint, as it shows that error already.
pub fn formatting(
    project: &Project,
    top: &Path,
    file: &Path,
    text: &str,
    wanted: Option<lsp_types::Range>,
) -> Result<Vec<TextEdit>, String> {
    if Ignored::new(project).has(file) {
        return Ok(Vec::new());
    }
    let formatted = config_for(file, top).and_then(|config| match wanted {
        Some(wanted) => {
            format_range(file, text, span_of(&LineIndex::for_editor(text), wanted), config)
        }
        None => format(file, text, config),
    });
    match formatted {
        Ok(formatted) => Ok(line_edits(text, &formatted)),
        Err(_) if !crate::compiler::syntax::parse(text).errors.is_empty() => Ok(Vec::new()),
        Err(report) => Err(report
            .diagnostics
            .iter()
            .map(|(_, why)| format!("cannot format: {}", why.message))
            .collect()),
    }
}

/// Only the lines that differ, so that the cursor stays where it is.
pub fn line_edits(old: &str, new: &str) -> Vec<TextEdit> {
    let [old_lines, new_lines] = [old, new].map(LineIndex::new);
    let editor_lines = LineIndex::for_editor(old);
    let whole = |index: &LineIndex, lines: Range<usize>| {
        span(index.line_start(lines.start), index.line_start(lines.end))
    };
    let edit = |(removed, added)| {
        TextEdit::new(
            range(&editor_lines, whole(&old_lines, removed)),
            whole(&new_lines, added).of(new).into(),
        )
    };
    changed_lines(old, new).into_iter().map(edit).collect()
}
