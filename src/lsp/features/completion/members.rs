//! Members after `.` or `:`, and the keys of a constructor's table.

use lsp_types::{CompletionItem, CompletionItemKind};

use super::words;
use crate::base::text::SpanExt;
use crate::compiler::interface::is_special;
use crate::compiler::model::init_proof::fields_to_give;
use crate::compiler::model::lineage::Slot;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::is_identifier;
use crate::compiler::syntax::tokens::is_word_byte;
use crate::index::{Symbol, fields_of};
use crate::lsp::features::{Answer, Cursor};

pub fn members<'t>(
    cursor: &Cursor<'_, 't>,
    object: &'t Expr,
    uses_colon: bool,
) -> Answer<Vec<CompletionItem>> {
    let (view, model) = (cursor.view, cursor.view.model);
    if model.scopes.is_builtin(object, "class") {
        return Answer::Final(words(
            "classof isinstance name restore",
            CompletionItemKind::FUNCTION,
        ));
    }
    let (lineage, on_class) = match view.members_of(object) {
        Ok(members) => members,
        Err(table) => {
            let fields = fields_of(&table)
                .into_iter()
                .filter(|field| is_identifier(&field.name) && !field.name.starts_with("__"));
            let fields = fields.map(|field| (field.name.clone(), Symbol::of_field(field)));
            let is_method = |symbol: &Symbol| {
                view.signatures_of(symbol).iter().any(|(signature, _)| {
                    signature
                        .parameters
                        .first()
                        .is_some_and(|first| first.is_self() || first.name.is_none())
                })
            };
            let offered = fields.filter(|(_, symbol)| !uses_colon || is_method(symbol));
            return Answer::Fallback(Some(
                offered.map(|(name, symbol)| cursor.item(&name, &symbol)).collect(),
            ));
        }
    };
    let is_offered = |slot: &&Slot| {
        let fits = match (uses_colon, on_class) {
            (true, _) => {
                lineage.aliased_method(slot).unwrap_or(slot).member.is_method() && !on_class
            }
            (false, true) => !slot.is_instance_field(),
            (false, false) => slot.member.is_on_instances(),
        };
        let has_no_body = model.is_super(object) && slot.member.is_abstract();
        fits && !has_no_body
            && !is_special(slot.name())
            && model.may_access(slot, object.span.start())
    };
    let mut items: Vec<_> =
        lineage.slots.iter().filter(is_offered).map(|slot| cursor.member_item(slot)).collect();
    if on_class
        && !uses_colon
        && lineage.get("new").is_none()
        && lineage.class().openness != Openness::Abstract
    {
        items.push(cursor.item("new", &Symbol::Constructor(lineage.class().clone())));
    }
    Answer::new(items, lineage.is_complete && !lineage.has_fallback())
}

/// The fields that a constructor's table has not set yet, the required ones first.
pub fn constructor_keys(cursor: &Cursor) -> Option<Vec<CompletionItem>> {
    let text = cursor.view.model.text;
    let is_inside = |table: &Expr| {
        let is_closed = table.span.of(text).ends_with('}');
        let gap = cursor.text_since(table.span);
        table.span.start() < cursor.offset
            && (cursor.offset < table.span.end()
                || !is_closed && gap.trim_matches(['{', ',', ' ', '\t', '\r', '\n']).is_empty())
    };
    let table = cursor.view.innermost(|expr| {
        (matches!(expr.kind, ExprKind::Table(_)) && is_inside(expr)).then_some(expr)
    })?;
    let model = cursor.view.model;
    let (lineage, _) = cursor.view.innermost(|expr| {
        let call = expr.as_call().filter(|call| call.argument_list.contains(table.span))?;
        model.table_of_fields(call).filter(|(_, given)| std::ptr::eq(*given, table))
    })?;
    let ExprKind::Table(items) = &table.kind else { return None };
    let to_give = fields_to_give(&model.modules, &lineage);
    let is_in_value = |item: &TableItem| {
        !matches!(item.key, TableKey::Positional) && item.value.span.touches(cursor.offset)
            || item.value.as_name().is_none() && item.value.span.holds(cursor.offset)
    };
    if cursor.before_word().trim_end().ends_with('=') || items.iter().any(is_in_value) {
        return None;
    }
    let is_set = |name: &str| {
        items
            .iter()
            .filter_map(TableItem::name)
            .any(|key| key.text == name && !key.span.touches(cursor.offset))
    };
    let has_equals =
        text[cursor.offset..].bytes().find(|&next| !is_word_byte(next) && next != b' ')
            == Some(b'=');
    let key = |field: &Slot| CompletionItem {
        insert_text: (!has_equals).then(|| format!("{} = ", field.name())),
        sort_text: Some(format!("{}{}", u8::from(!to_give.contains(field.name())), field.name())),
        ..cursor.member_item(field)
    };
    Some(lineage.fields().filter(|field| !is_set(field.name())).map(key).collect())
}
