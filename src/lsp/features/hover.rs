//! The declaration of the name under the cursor, and its doc comment.

use lsp_types::{Hover, HoverContents};

use super::{Answer, Cursor};
use crate::lsp::client::DocPlace;
use crate::lsp::convert::range;

pub fn hover(&Cursor { view, offset, client, .. }: &Cursor) -> Answer<Hover> {
    let found = view
        .symbol_at(offset)
        .and_then(|(symbol, place)| Some((view.declaration_text(&symbol)?, symbol, place)));
    let Some((code, symbol, place)) = found else { return Answer::Fallback(None) };
    let code = if client.takes_markdown(DocPlace::Hover) { fenced(&code) } else { code };
    let documentation =
        view.documentation(&symbol).map_or(String::new(), |text| format!("\n\n{text}"));
    let contents = HoverContents::Markup(client.markup(DocPlace::Hover, code + &documentation));
    Answer::new(
        Hover { contents, range: Some(range(view.lines(), place)) },
        view.is_declared_in_full(&symbol),
    )
}

/// In a fence that no string in the code can close.
fn fenced(code: &str) -> String {
    let longest_run = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run.max(2) + 1);
    format!("{fence}luaux\n{code}\n{fence}")
}
