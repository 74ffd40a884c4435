//! What a grammar cannot tell of a name: whether it is a class, a member, a function or a
//! parameter.

use lsp_types::{SemanticToken, SemanticTokens};
use swc_common::Span;

use crate::base::text::{ColumnUnit, SpanExt};
use crate::compiler::model::lineage::Slot;
use crate::compiler::names::scopes::{BindingId, BindingKind};
use crate::compiler::syntax::visit;
use crate::index::{Symbol, View, member_access};

/// In the order of `Kind`.
pub const TOKEN_TYPES: [&str; 7] =
    ["class", "type", "method", "property", "function", "parameter", "modifier"];

#[derive(Clone, Copy)]
enum Kind {
    Class,
    Type,
    Method,
    Property,
    Function,
    Parameter,
    Modifier,
}

pub fn semantic_tokens(view: &View) -> SemanticTokens {
    let (model, scopes) = (view.model, &view.model.scopes);
    let of_variable = |id: BindingId| match (scopes[id].kind, view.variable(id)) {
        (_, Some(Symbol::Class(_))) => Some(Kind::Class),
        (BindingKind::Alias(_) | BindingKind::Generic, _) => Some(Kind::Type),
        (BindingKind::Parameter, _) if scopes[id].name != "self" => Some(Kind::Parameter),
        (BindingKind::Function, _) | (_, Some(Symbol::Overload(_))) => Some(Kind::Function),
        _ => None,
    };
    let of_member =
        |slot: &Slot| if slot.member.as_field().is_some() { Kind::Property } else { Kind::Method };
    let mut tokens = Vec::<(Span, Kind)>::new();
    for (id, kind) in scopes.ids().filter_map(|id| Some((id, of_variable(id)?))) {
        tokens.extend(
            scopes
                .mentions(id)
                .map(|mention| mention.span)
                .chain([scopes[id].span])
                .map(|place| (place, kind)),
        );
    }
    for member in scopes.classes.iter().flat_map(|(_, class)| &class.members) {
        tokens.extend(member.modifiers.iter().map(|(_, word)| (*word, Kind::Modifier)));
        tokens.push((
            member.name.span,
            if member.functions().is_empty() { Kind::Property } else { Kind::Method },
        ));
    }
    visit::each_expr(model.block, |expr| {
        let Some((object, name, _)) = member_access(expr) else { return };
        let slot = view
            .members_of(object)
            .ok()
            .and_then(|(lineage, _)| lineage.get(&name.text).map(of_member));
        tokens.extend(slot.map(|kind| (name.span, kind)));
    });
    tokens.retain(|(place, _)| place.lo < place.hi);
    tokens.sort_by_key(|(place, _)| place.lo);
    tokens.dedup_by_key(|(place, _)| place.lo);
    let mut last = (0, 0);
    let encode = |(place, kind): (Span, Kind)| {
        let (line, column) = view.lines().position(place.start(), ColumnUnit::Utf16);
        let (last_line, last_column) = std::mem::replace(&mut last, (line, column));
        SemanticToken {
            delta_line: (line - last_line) as u32,
            delta_start: (column - if line == last_line { last_column } else { 0 }) as u32,
            length: place.hi.0 - place.lo.0,
            token_type: kind as u32,
            token_modifiers_bitset: 0,
        }
    };
    SemanticTokens { result_id: None, data: tokens.into_iter().map(encode).collect() }
}
