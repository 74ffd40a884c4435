use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use super::symbol::Symbol;
use super::{Answer, Cursor};
use crate::analysis::world::Value;
use crate::lsp::convert::range;

pub fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

pub fn hover(cursor: &Cursor) -> Answer<Hover> {
    let found = cursor.symbol().and_then(|(symbol, place)| Some((cursor.declaration_text(&symbol)?, symbol, place)));
    let Some((code, symbol, place)) = found else { return Answer::AtLeast(None) };
    // A fence that no string in the code can close.
    let fence = "`".repeat(code.split(|character| character != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
    let documentation = cursor.documentation(&symbol).map_or(String::new(), |text| format!("\n\n{text}"));
    let contents = HoverContents::Markup(markdown(format!("{fence}luaux\n{code}\n{fence}{documentation}")));
    let hover = Hover { contents, range: Some(range(cursor.model.lines(), place)) };
    match symbol {
        // luau-lsp infers the types of plain variables, which we do not.
        Symbol::Variable(id)
            if !matches!(cursor.model.value_of_binding(id), Value::Instance(..))
                && cursor.calls(&symbol, false).is_empty() =>
        {
            Answer::AtLeast(Some(hover))
        }
        _ => Answer::Sure(hover),
    }
}
