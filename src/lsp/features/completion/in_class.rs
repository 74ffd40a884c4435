//! Where a member's name goes in a class: what the class inherits, and the modifiers.

use lsp_types::{CompletionItem, CompletionItemKind};

use super::words;
use crate::base::text::{SpanExt, line_span};
use crate::compiler::model::lineage::Slot;
use crate::compiler::syntax::ast::*;
use crate::lsp::features::Cursor;

const MEMBER_KEYWORDS: &str =
    "abstract const end function late overload override private protected public shared static";

/// The method's head, as the subclass declares it. `None` if its name alone will do.
fn override_text(cursor: &Cursor, slot: &Slot, has_keyword: bool) -> Option<String> {
    let rest = cursor.view.model.text[cursor.offset..]
        .trim_start_matches(|next: char| next.is_alphanumeric() || next == '_');
    let head = cursor.view.head_of_override(slot).filter(|_| !rest.starts_with(['(', '<']));
    match has_keyword || slot.member.as_function().is_none() {
        true => head,
        false => Some(format!("function {}", head.as_deref().unwrap_or(slot.name()))),
    }
}

pub fn class_body(cursor: &Cursor) -> Option<Vec<CompletionItem>> {
    let (model, offset) = (cursor.view.model, cursor.offset);
    let index = model.scopes.class_around(offset)?;
    let class = model.scopes.classes[index].1;
    let is_in_member =
        |member: &Member| member.name.span.end() < offset && offset <= member.span.end();
    let typed = &cursor.before_word()[line_span(model.text, offset).start()..];
    if offset <= class.header.end()
        || class.members.iter().any(is_in_member)
        || typed
            .split_whitespace()
            .any(|word| !MEMBER_KEYWORDS.split(' ').any(|keyword| keyword == word))
    {
        return None;
    }
    let lineage = model.modules.own_lineage(index);
    let wants_function =
        typed.split_whitespace().any(|word| matches!(word, "function" | "overload"));
    let wants_override = typed.split_whitespace().any(|word| word == "override");
    let is_offered = |slot: &&Slot| {
        let is_function = slot.member.as_function().is_some();
        slot.latest.class != *lineage.class()
            && (is_function == wants_function || is_function && wants_override)
            && model.may_access(slot, offset)
    };
    let item = |slot| CompletionItem {
        insert_text: override_text(cursor, slot, wants_function),
        ..cursor.member_item(slot)
    };
    let inherited = lineage.slots.iter().filter(is_offered).map(item);
    Some(
        inherited
            .chain(words(
                if wants_function { "__init" } else { MEMBER_KEYWORDS },
                CompletionItemKind::KEYWORD,
            ))
            .collect(),
    )
}
