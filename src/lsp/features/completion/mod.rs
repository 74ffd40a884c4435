//! What can be written at the cursor.

mod in_class;
mod members;
mod types;

use lsp_types::{CompletionItem, CompletionItemKind, Documentation};

use self::in_class::class_body;
use self::members::{constructor_keys, members};
use self::types::type_names;
use super::{Answer, Cursor};
use crate::base::text::SpanExt;
use crate::compiler::model::lineage::Slot;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::tokens;
use crate::compiler::syntax::tokens::is_word_byte;
use crate::index::{Symbol, member_access};
use crate::lsp::client::DocPlace;

const KEYWORDS: &str = "abstract and break class const continue do else elseif end export \
    extends false for function hoist if implements in local nil not open or overload repeat \
    return super then true type until while";

pub fn completion(cursor: &Cursor) -> Answer<Vec<CompletionItem>> {
    if tokens::prose_at_end(&cursor.view.model.text[..cursor.offset]).is_some() {
        return Answer::Fallback(Some(Vec::new()));
    }
    let access = cursor.view.innermost(|expr| {
        member_access(expr).filter(|(object, name, _)| cursor.is_naming(object, name))
    });
    if let Some((object, _, uses_colon)) = access {
        return members(cursor, object, uses_colon);
    }
    if let Some(items) =
        constructor_keys(cursor).or_else(|| class_body(cursor)).or_else(|| type_names(cursor))
    {
        return Answer::Final(items);
    }
    Answer::Fallback(Some(names_in_scope(cursor)))
}

impl Cursor<'_, '_> {
    /// Whether the cursor is after the `.` or `:`. The name may be missing, or be the first word of
    /// the next line.
    fn is_naming(&self, object: &Expr, name: &Name) -> bool {
        let between = self.text_since(object.span).trim_start();
        self.offset <= name.span.end() && between.starts_with(['.', ':']) && !between.contains('\n')
    }

    /// The text in front of the word being typed.
    fn before_word(&self) -> &str {
        self.view.model.text[..self.offset]
            .trim_end_matches(|last: char| u8::try_from(last).is_ok_and(is_word_byte))
    }

    fn member_item(&self, slot: &Slot) -> CompletionItem {
        self.item(slot.name(), &Symbol::Member(slot.clone()))
    }

    fn item(&self, label: &str, symbol: &Symbol) -> CompletionItem {
        let kind = match symbol {
            Symbol::Class(_) => CompletionItemKind::CLASS,
            Symbol::Constructor(_) => CompletionItemKind::CONSTRUCTOR,
            Symbol::Member(slot) if slot.member.as_field().is_some() => CompletionItemKind::FIELD,
            Symbol::Member(slot) if !slot.member.is_static => CompletionItemKind::METHOD,
            Symbol::Member(_) | Symbol::Overload(_) => CompletionItemKind::FUNCTION,
            Symbol::Alias(..) => CompletionItemKind::INTERFACE,
            // Describing it would mean opening every module that the file requires.
            Symbol::Variable(id) if self.view.model.imports().contains(id) => {
                return CompletionItem {
                    label: label.into(),
                    kind: Some(CompletionItemKind::MODULE),
                    ..Default::default()
                };
            }
            _ if !self.view.signatures_of(symbol).is_empty() => CompletionItemKind::FUNCTION,
            Symbol::Field(_) => CompletionItemKind::FIELD,
            _ => CompletionItemKind::VARIABLE,
        };
        let detail = self
            .view
            .declaration_text(symbol)
            .and_then(|text| text.lines().next().map(String::from));
        let documentation = self.view.documentation(symbol).map(|text| {
            Documentation::MarkupContent(self.client.markup(DocPlace::Completion, text))
        });
        CompletionItem {
            label: label.into(),
            kind: Some(kind),
            detail,
            documentation,
            ..Default::default()
        }
    }
}

fn names_in_scope(cursor: &Cursor) -> Vec<CompletionItem> {
    let scopes = &cursor.view.model.scopes;
    let before = cursor.before_word();
    // After `{`, `"` or a number's dot, the editor requests completions automatically, and a list
    // of every name would be in the way.
    let is_automatic = before.len() == cursor.offset && before.ends_with(['{', '"'])
        || before.ends_with('.') && !before.ends_with("..");
    match before.strip_suffix(' ').and_then(|before| before.split_whitespace().next_back()) {
        Some("local") => return words("function", CompletionItemKind::KEYWORD),
        Some("for" | "class") => return Vec::new(),
        _ if is_automatic => return Vec::new(),
        _ => {}
    }
    let below = scopes
        .declarations
        .iter()
        .filter(|declaration| declaration.block.span.touches(cursor.offset))
        .map(|declaration| declaration.binding);
    let mut ids: Vec<_> = scopes
        .ids()
        .filter(|&id| scopes.is_variable(id) && scopes.is_visible(id, cursor.offset))
        .chain(below)
        .collect();
    ids.retain(|&id| !scopes[id].name.is_empty());
    ids.sort_by_key(|&id| scopes[id].name);
    ids.dedup_by_key(|id| scopes[*id].name);
    let variables = ids
        .into_iter()
        .filter_map(|id| Some(cursor.item(scopes[id].name, &cursor.view.variable(id)?)));
    variables.chain(words(KEYWORDS, CompletionItemKind::KEYWORD)).collect()
}

fn words(words: &str, kind: CompletionItemKind) -> Vec<CompletionItem> {
    words
        .split_whitespace()
        .map(|word| CompletionItem { label: word.into(), kind: Some(kind), ..Default::default() })
        .collect()
}
