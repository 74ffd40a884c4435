//! The fixes of diagnostics, as edits that an editor can offer.

use std::path::Path;

use lsp_types::{CodeAction, CodeActionKind, Range, TextEdit, WorkspaceEdit};
use swc_common::Span;

use crate::base::diagnostic::{Diagnostic, Fix};
use crate::base::text::{LineIndex, SpanExt, line_span};
use crate::compiler::syntax::tokens::{TokenKind, prose_at_end};
use crate::lsp::convert::range;
use crate::lsp::files::Files;
use crate::lsp::publish::to_protocol;

/// The fixes of the diagnostics on the lines of `wanted`.
pub fn quick_fixes(
    file: &Path,
    wanted: Range,
    diagnostics: &[Diagnostic],
    files: &Files,
) -> Option<Vec<CodeAction>> {
    let parsed = files.parsed(file).ok()?;
    let (text, lines) = (&parsed.text, LineIndex::for_editor(&parsed.text));
    let is_wanted = |diagnostic: &&Diagnostic| {
        let place = range(&lines, diagnostic.span);
        place.start.line <= wanted.end.line && wanted.start.line <= place.end.line
    };
    let action = |diagnostic: &Diagnostic, fix: &Fix| {
        let target = fix.file.as_deref().unwrap_or(file);
        let range_of = |place: Span| match &fix.file {
            Some(other) => Some(files.location(other, place)?.range),
            None => Some(range(&lines, place)),
        };
        let edit =
            |(place, new): &(Span, String)| Some(TextEdit::new(range_of(*place)?, new.clone()));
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
        let silence = (!diagnostic.is_error()).then(|| silence(text, diagnostic)).flatten();
        diagnostic
            .fixes
            .iter()
            .chain(&silence)
            .filter_map(|fix| action(diagnostic, fix))
            .collect::<Vec<_>>()
    };
    Some(diagnostics.iter().filter(is_wanted).flat_map(actions).collect())
}

/// A comment at the end of the warning's line. `None` if a string goes on past that.
fn silence(text: &str, warning: &Diagnostic) -> Option<Fix> {
    let end = line_span(text, text.floor_char_boundary(warning.span.start())).shrink_to_hi();
    let code = warning.code.id();
    let is_in_string =
        prose_at_end(&text[..end.start()]).is_some_and(|kind| kind != TokenKind::Comment);
    (!is_in_string).then(|| {
        Fix::suggested(format!("allow {code} here"), end, format!(" -- luaux: allow {code}"))
    })
}
