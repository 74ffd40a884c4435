//! The references that a rename should warn about: each mention of a member's name that cannot be
//! resolved, either to that member or to another.

use rustc_hash::FxHashSet;
use swc_common::Span;

use super::{Symbol, View, member_access};
use crate::compiler::interface::require_path::requires_in;
use crate::compiler::model::module_graph::Value;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;

#[derive(Default)]
pub struct Unresolved {
    /// Mentions that are not renamed, and may mean the symbol.
    pub left: Vec<Span>,
    /// Mentions that are renamed by a guess at their object, which matters if another class has a
    /// member of that name.
    pub guessed: Vec<Span>,
    /// Whether another class declares the name too.
    pub is_declared_elsewhere: bool,
}

impl<'t> View<'_, 't> {
    /// `renamed` are the places in this file that change.
    pub(super) fn unresolved(&self, name: &str, renamed: &FxHashSet<Span>) -> Unresolved {
        let (model, mut unresolved) = (self.model, Unresolved::default());
        visit::each_expr(model.block, |expr| match (member_access(expr), &expr.kind) {
            (Some((object, member, _)), _)
                if member.text == name && !self.is_resolved(object, name) =>
            {
                if renamed.contains(&member.span) {
                    unresolved.guessed.push(member.span)
                } else {
                    unresolved.left.push(member.span)
                }
            }
            (_, ExprKind::Table(items)) => {
                let keys = items.iter().filter_map(TableItem::name).filter(|key| key.text == name);
                let is_constructor_key = |key: &&Name| {
                    matches!(self.name_at(key.span.lo.0 as usize), Some((Symbol::Member(_), _)))
                };
                unresolved
                    .left
                    .extend(keys.filter(|key| !is_constructor_key(key)).map(|key| key.span));
            }
            _ if expr.string_value(model.text).is_some_and(|text| text == name) => {
                unresolved.left.push(expr.span)
            }
            _ => {}
        });
        visit::each_type(model.block, |ty| {
            let TypeKind::Table(properties) = &ty.kind else { return };
            unresolved.left.extend(properties.iter().filter_map(|property| match &property.key {
                PropertyKey::Named(key) if key.text == name => Some(key.span),
                _ => None,
            }));
        });
        for (index, (_, class)) in model.scopes.classes.iter().enumerate() {
            for member in class
                .members
                .iter()
                .filter(|member| member.name.text == name && !renamed.contains(&member.name.span))
            {
                unresolved.is_declared_elsewhere = true;
                // It may override the symbol through a base that the build does not see.
                if !model.modules.own_lineage(index).is_complete {
                    unresolved.left.push(member.name.span);
                }
            }
        }
        // A require names a file, which a rename leaves as it is.
        let requires = requires_in(model.block, &model.scopes);
        let is_in_a_path =
            |place: &Span| requires.iter().any(|(_, path)| path.span.contains(*place));
        unresolved.left.retain(|place| !renamed.contains(place) && !is_in_a_path(place));
        unresolved
    }

    /// Whether the object is one of Luau's or Roblox's globals, or is sure to have a class's member
    /// of that name.
    fn is_resolved(&self, object: &'t Expr, name: &str) -> bool {
        let model = self.model;
        match model.value_of(object) {
            Value::Class(class) | Value::Instance(class, ..) => {
                model.modules.lineage(&class).get(name).is_some()
            }
            Value::Table(..) => self.member(object, name).is_some(),
            _ => {
                model.is_super(object)
                    || object.as_name().is_some_and(|global| {
                        global.text != "_G"
                            && global.text != "shared"
                            && model.scopes.is_builtin(object, &global.text)
                    })
            }
        }
    }
}
