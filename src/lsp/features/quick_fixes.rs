//! The fixes of diagnostics, as edits that an editor can offer.

use std::path::Path;

use lsp_types::{CodeAction, CodeActionKind, Range, TextEdit, WorkspaceEdit};
use swc_common::Span;

use crate::diagnostic::{Diagnostic, Fix};
use crate::lsp::convert::range;
use crate::lsp::diagnostics::to_protocol;
use crate::lsp::files::Files;
use crate::text::{LineIndex, SpanExt, indentation_at, line_break, line_span, span};

/// The fixes of the diagnostics on the lines of `wanted`.
pub fn quick_fixes(file: &Path, wanted: Range, diagnostics: &[Diagnostic], files: &Files) -> Option<Vec<CodeAction>> {
    let text = files.text(file)?;
    let lines = LineIndex::new(&text);
    let is_wanted = |diagnostic: &&Diagnostic| {
        let place = range(&lines, diagnostic.span);
        place.start.line <= wanted.end.line && wanted.start.line <= place.end.line
    };
    let action = |diagnostic: &Diagnostic, fix: &Fix| {
        let target = fix.file.as_deref().unwrap_or(file);
        let edit =
            |(place, new): &(Span, String)| Some(TextEdit::new(files.location(target, *place)?.range, new.clone()));
        let edits = fix.edits.iter().map(edit).collect::<Option<_>>()?;
        Some(CodeAction {
            title: fix.message.clone(),
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![to_protocol(diagnostic, file, &lines, files)]),
            edit: Some(WorkspaceEdit::new([(files.uri(target)?, edits)].into())),
            is_preferred: Some(fix.is_safe),
            ..CodeAction::default()
        })
    };
    let actions = |diagnostic: &Diagnostic| {
        let silence = (!diagnostic.is_error()).then(|| silence(&text, diagnostic));
        diagnostic.fixes.iter().chain(&silence).filter_map(|fix| action(diagnostic, fix)).collect::<Vec<_>>()
    };
    Some(diagnostics.iter().filter(is_wanted).flat_map(actions).collect())
}

fn silence(text: &str, warning: &Diagnostic) -> Fix {
    let line = line_span(text, text.floor_char_boundary(warning.span.start()));
    let (indentation, newline) = (indentation_at(text, line.end()), line_break(text));
    let code = warning.code.id();
    Fix::suggested(
        format!("allow {code} here"),
        span(line.start(), line.start()),
        format!("{indentation}-- luaux: allow {code}{newline}"),
    )
}
