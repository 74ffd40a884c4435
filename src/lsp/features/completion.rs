use lsp_types::{CompletionItem, CompletionItemKind, Documentation};

use super::hover::markdown;
use super::symbol::{Symbol, member_access};
use super::{Answer, Cursor};
use crate::analysis::lineage::Slot;
use crate::analysis::origin::Origin;
use crate::analysis::world::Value;
use crate::syntax::ast::*;
use crate::syntax::tokens::{self, TokenKind};
use crate::text::{SpanExt, line_span, span};

const KEYWORDS: &str = "abstract and break class const continue do else elseif end export extends false for function hoist if \
    implements in local nil not open or overload repeat return super then true type until while";
const MEMBER_KEYWORDS: &str = "abstract const end function overload override private protected public static";

pub fn completion(cursor: &Cursor) -> Answer<Vec<CompletionItem>> {
    if cursor.is_in_prose() {
        return Answer::AtLeast(Some(Vec::new()));
    }
    let access =
        cursor.innermost(|expr| member_access(expr).filter(|(object, name, _)| cursor.is_naming(object, name)));
    if let Some((object, _, uses_colon)) = access {
        return members(cursor, object, uses_colon);
    }
    match constructor_keys(cursor).or_else(|| class_body(cursor)) {
        Some(items) => Answer::Sure(items),
        // After the dot of a type's name, no variable or keyword can follow.
        None if cursor.before_word().strip_suffix('.').is_some_and(|before| !before.ends_with('.')) => {
            Answer::AtLeast(Some(Vec::new()))
        }
        None => Answer::AtLeast(Some(names_in_scope(cursor))),
    }
}

impl Cursor<'_, '_> {
    /// Whether the cursor is after the `.` or `:`. The name may be missing, or be the first word of the next line.
    fn is_naming(&self, object: &Expr, name: &Name) -> bool {
        let between = span(object.span.end(), self.offset.max(object.span.end())).of(self.model.text);
        self.offset <= name.span.end()
            && between.trim_start().starts_with(['.', ':'])
            && !between.trim_start().contains('\n')
    }

    /// Whether the cursor is in a comment or a string, which a letter typed there would become part of.
    fn is_in_prose(&self) -> bool {
        let typed = format!("{}a", &self.model.text[..self.offset]);
        let last = tokens::split(&typed).filter(|token| !token.text.is_empty()).last();
        last.is_some_and(|token| token.kind != TokenKind::Code || token.text.starts_with(['"', '\'', '[']))
    }

    /// The text in front of the word being typed.
    fn before_word(&self) -> &str {
        self.model.text[..self.offset].trim_end_matches(|last: char| last.is_ascii_alphanumeric() || last == '_')
    }

    fn item(&self, label: &str, symbol: &Symbol) -> CompletionItem {
        let kind = match symbol {
            Symbol::Class(_) => CompletionItemKind::CLASS,
            Symbol::Constructor(_) => CompletionItemKind::CONSTRUCTOR,
            Symbol::Member(slot) if slot.member.as_field().is_some() => CompletionItemKind::FIELD,
            Symbol::Member(slot) if !slot.member.is_static => CompletionItemKind::METHOD,
            Symbol::Member(_) | Symbol::Overload(_) => CompletionItemKind::FUNCTION,
            _ => CompletionItemKind::VARIABLE,
        };
        let detail = self.declaration_text(symbol).and_then(|text| text.lines().next().map(String::from));
        let documentation = self.documentation(symbol).map(|text| Documentation::MarkupContent(markdown(text)));
        CompletionItem { label: label.into(), kind: Some(kind), detail, documentation, ..Default::default() }
    }
}

fn members<'t>(cursor: &Cursor<'_, 't>, object: &'t Expr, uses_colon: bool) -> Answer<Vec<CompletionItem>> {
    let model = cursor.model;
    let Some((lineage, on_class)) = cursor.model.members_of(object) else {
        let field = |(name, _): &(smol_str::SmolStr, Origin)| Some(cursor.item(name, &cursor.member(object, name)?));
        return match model.value_of(object) {
            _ if model.scopes.is_builtin(object, "class") => {
                Answer::Sure(words("classof isinstance", CompletionItemKind::FUNCTION))
            }
            Value::Table(_, Origin::Table(fields)) => Answer::AtLeast(Some(fields.iter().filter_map(field).collect())),
            _ => Answer::AtLeast(Some(Vec::new())),
        };
    };
    let is_offered = |slot: &&Slot| {
        let is_method = slot.member.is_method();
        let fits = if uses_colon {
            is_method && !on_class
        } else if on_class {
            !slot.is_instance_field()
        } else {
            !slot.member.is_static
        };
        let has_no_body = model.is_super(object) && slot.member.is_abstract();
        fits && !has_no_body && !slot.name().starts_with("__") && model.may_access(slot, object.span.start())
    };
    let mut items: Vec<_> = lineage
        .slots
        .iter()
        .filter(is_offered)
        .map(|slot| cursor.item(slot.name(), &Symbol::Member(slot.clone())))
        .collect();
    if on_class && !uses_colon && lineage.get("new").is_none() && lineage.class().openness != Openness::Abstract {
        items.push(cursor.item("new", &Symbol::Constructor(lineage.class().clone())));
    }
    if lineage.class().is_built { Answer::AtLeast(Some(items)) } else { Answer::Sure(items) }
}

/// The fields that a constructor's table has not set yet, the required ones first.
fn constructor_keys(cursor: &Cursor) -> Option<Vec<CompletionItem>> {
    let text = cursor.model.text;
    let is_inside = |table: &Expr| {
        let is_closed = table.span.of(text).ends_with('}');
        let gap = span(table.span.end().min(cursor.offset), cursor.offset).of(text);
        table.span.start() < cursor.offset
            && (cursor.offset < table.span.end()
                || !is_closed && gap.trim_matches(['{', ',', ' ', '\t', '\r', '\n']).is_empty())
    };
    let table =
        cursor.innermost(|expr| (matches!(expr.kind, ExprKind::Table(_)) && is_inside(expr)).then_some(expr))?;
    let call = cursor.innermost(|expr| {
        expr.as_call().filter(|call| call.arguments.first().is_some_and(|first| std::ptr::eq(first, table)))
    })?;
    let (ExprKind::Table(items), Some(lineage)) = (&table.kind, cursor.model.fields_given_by(call)) else {
        return None;
    };
    let is_in_value = |item: &TableItem| {
        !matches!(item.key, TableKey::Positional) && item.value.span.touches(cursor.offset)
            || item.value.as_name().is_none() && item.value.span.holds(cursor.offset)
    };
    if cursor.before_word().trim_end().ends_with('=') || items.iter().any(is_in_value) {
        return None;
    }
    let is_set = |name: &str| {
        items.iter().any(
            |item| matches!(&item.key, TableKey::Named(key) if key.text == name && !key.span.touches(cursor.offset)),
        )
    };
    let has_equals = text[cursor.offset..]
        .trim_start_matches(|next: char| next.is_ascii_alphanumeric() || matches!(next, '_' | ' '))
        .starts_with('=');
    let key = |field: &Slot| CompletionItem {
        insert_text: (!has_equals).then(|| format!("{} = ", field.name())),
        sort_text: Some(format!("{}{}", u8::from(!field.is_required(&cursor.model.world)), field.name())),
        ..cursor.item(field.name(), &Symbol::Member(field.clone()))
    };
    Some(lineage.fields().filter(|field| !is_set(field.name())).map(key).collect())
}

/// Where a member's name goes: what the class inherits, and the modifiers.
fn class_body(cursor: &Cursor) -> Option<Vec<CompletionItem>> {
    let (model, offset) = (cursor.model, cursor.offset);
    let index = model.scopes.class_around(offset)?;
    let class = model.scopes.classes[index].1;
    let is_in_member = |member: &Member| member.name.span.end() < offset && offset <= member.span.end();
    let typed = &cursor.before_word()[line_span(model.text, offset).start()..];
    if offset <= class.header.end()
        || class.members.iter().any(is_in_member)
        || typed.split_whitespace().any(|word| !MEMBER_KEYWORDS.split(' ').any(|keyword| keyword == word))
    {
        return None;
    }
    let lineage = model.world.own_lineage(index);
    let wants_function = typed.contains("function") || typed.contains("overload");
    let is_offered = |slot: &&Slot| {
        slot.latest.class != *lineage.class()
            && slot.member.as_function().is_some() == wants_function
            && model.may_access(slot, offset)
    };
    let inherited =
        lineage.slots.iter().filter(is_offered).map(|slot| cursor.item(slot.name(), &Symbol::Member(slot.clone())));
    Some(
        inherited
            .chain(words(if wants_function { "__init" } else { MEMBER_KEYWORDS }, CompletionItemKind::KEYWORD))
            .collect(),
    )
}

fn names_in_scope(cursor: &Cursor) -> Vec<CompletionItem> {
    let scopes = &cursor.model.scopes;
    // After `{` or `"`, the editor asks by itself, and a list of every name would be in the way.
    if cursor.model.text[..cursor.offset].ends_with(['{', '"']) {
        return Vec::new();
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
    ids.sort_by_key(|&id| scopes[id].name);
    ids.dedup_by_key(|id| scopes[*id].name);
    let variables = ids.into_iter().filter_map(|id| Some(cursor.item(scopes[id].name, &cursor.variable(id)?)));
    variables.chain(words(KEYWORDS, CompletionItemKind::KEYWORD)).collect()
}

fn words(words: &str, kind: CompletionItemKind) -> Vec<CompletionItem> {
    words
        .split_whitespace()
        .map(|word| CompletionItem { label: word.into(), kind: Some(kind), ..Default::default() })
        .collect()
}
