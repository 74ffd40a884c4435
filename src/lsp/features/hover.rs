//! The declaration of the name under the cursor, and its doc comment.

use lsp_types::{Hover, HoverContents};

use super::{Answer, Cursor, markdown};
use crate::lsp::convert::range;

pub fn hover(&Cursor { view, offset, .. }: &Cursor) -> Answer<Hover> {
    let found =
        view.symbol_at(offset).and_then(|(symbol, place)| Some((view.declaration_text(&symbol)?, symbol, place)));
    let Some((code, symbol, place)) = found else { return Answer::AtLeast(None) };
    // A fence that no string in the code can close.
    let fence = "`".repeat(code.split(|character| character != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
    let documentation = view.documentation(&symbol).map_or(String::new(), |text| format!("\n\n{text}"));
    let contents = HoverContents::Markup(markdown(format!("{fence}luaux\n{code}\n{fence}{documentation}")));
    Answer::new(Hover { contents, range: Some(range(view.model.lines(), place)) }, view.is_declared_in_full(&symbol))
}
