//! The declaration of the name under the cursor, and its doc comment.

use lsp_types::{Hover, HoverContents};

use super::{Answer, Cursor, markdown};
use crate::analysis::scopes::BindingId;
use crate::analysis::world::Value;
use crate::lsp::convert::range;
use crate::lsp::meaning::{Symbol, View};

pub fn hover(&Cursor { view, offset }: &Cursor) -> Answer<Hover> {
    let found =
        view.symbol_at(offset).and_then(|(symbol, place)| Some((view.declaration_text(&symbol)?, symbol, place)));
    let Some((code, symbol, place)) = found else { return Answer::AtLeast(None) };
    // A fence that no string in the code can close.
    let fence = "`".repeat(code.split(|character| character != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
    let documentation = view.documentation(&symbol).map_or(String::new(), |text| format!("\n\n{text}"));
    let contents = HoverContents::Markup(markdown(format!("{fence}luaux\n{code}\n{fence}{documentation}")));
    // luau-lsp infers the types of plain variables and fields, where we only guess.
    let is_sure = match symbol {
        Symbol::Variable(id) => {
            view.model.scopes[id].function.is_some()
                || matches!(view.model.value_of_binding(id), Value::Instance(..))
                || holds_classes(view, id)
        }
        Symbol::Field(_) => false,
        _ => true,
    };
    Answer::new(Hover { contents, range: Some(range(view.model.lines(), place)) }, is_sure)
}

/// Whether the variable is a module with classes, whose generated types would say little.
fn holds_classes(view: &View, id: BindingId) -> bool {
    view.model.type_imports().any(|(import, module)| import == id && !module.classes.is_empty())
}
