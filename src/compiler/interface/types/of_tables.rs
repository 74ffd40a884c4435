//! The type of a table that is built up in place, such as a module's or a configuration's. It is
//! for the checks alone.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::{Key, Parameter, Signature, Ty, TypeReader};
use crate::compiler::names::scopes::{BindingId, BindingKind, Role};
use crate::compiler::syntax::ast::*;

/// Deeper and wider tables are data, and are not followed.
const MAX_DEPTH: usize = 4;
const MAX_ITEMS: usize = 300;

impl TypeReader<'_, '_> {
    /// The type of a table or a function, with `any` where nothing is known.
    pub fn shape_of(&self, value: &Expr) -> Ty {
        self.shape_within(value, MAX_DEPTH)
    }

    fn shape_within(&self, value: &Expr, depth: usize) -> Ty {
        match &value.kind {
            ExprKind::Cast(_, ty) => self.ty(ty),
            ExprKind::Parenthesized(inner) => self.shape_within(inner, depth),
            ExprKind::Function(function) => Ty::Function(Arc::new(self.signature(function))),
            ExprKind::Table(items) if depth > 0 && items.len() <= MAX_ITEMS => {
                table(self.entries(items, depth - 1))
            }
            ExprKind::Call(call) => match (self.scopes.builtin_called(call), &call.arguments[..]) {
                (Some(("table", Some("freeze"))), [frozen]) => self.shape_within(frozen, depth),
                _ => self.constructed(value).unwrap_or_else(Ty::any),
            },
            ExprKind::Name(_) => self
                .scopes
                .named_by(value)
                .and_then(|id| self.stated_type(id))
                .unwrap_or_else(Ty::any),
            _ => Ty::any(),
        }
    }

    fn stated_type(&self, id: BindingId) -> Option<Ty> {
        let binding = &self.scopes[id];
        match (binding.annotation, binding.kind) {
            (Some(annotation), _) => Some(self.ty(annotation)),
            (None, BindingKind::Function) if binding.writes == 0 => {
                Some(Ty::Function(Arc::new(self.signature(binding.function?))))
            }
            _ => self.constructed(binding.constant_value()?),
        }
    }

    /// A table whose items all have one type gets that for its elements too.
    fn entries(&self, items: &[TableItem], depth: usize) -> Vec<(Key, Ty)> {
        let mut entries: Vec<(Key, Ty)> = Vec::new();
        for item in items {
            let (key, ty) = (item.key_name(self.text), self.shape_within(&item.value, depth));
            match (key, entries.iter_mut().find(|(key, _)| matches!(key, Key::Indexer(_)))) {
                (Some(name), _) => entries.push((Key::Name(name.text), ty)),
                (None, Some((_, element))) if *element != ty => *element = Ty::any(),
                (None, Some(_)) => {}
                (None, None) => entries.push((Key::Indexer(Ty::any()), ty)),
            }
        }
        entries
    }

    /// The type of a variable that starts as a table, with what the statements of `top` add to it.
    pub fn shape_of_variable(&self, id: BindingId, top: &Block) -> Option<Ty> {
        if let Some(stated) = self.stated_type(id) {
            return Some(stated);
        }
        let value = self.scopes[id].constant_value()?;
        let ExprKind::Table(items) = &value.kind else { return Some(self.shape_of(value)) };
        let mut entries =
            self.entries(items.get(..).filter(|items| items.len() <= MAX_ITEMS)?, MAX_DEPTH - 1);
        let result =
            top.statements.last().filter(|last| matches!(last.kind, StatementKind::Return(_)));
        let is_result = |place| result.is_some_and(|result| result.span.contains(place));
        let mut writes = FxHashMap::<&str, usize>::default();
        let mut is_open = false;
        for mention in self.scopes.mentions(id) {
            match mention.role {
                Role::FieldWrite(Some(name)) => *writes.entry(name).or_default() += 1,
                Role::FieldWrite(None) => is_open = true,
                // Other code may add to it, or give it a metatable.
                Role::Read | Role::SavedIn(_) => {
                    is_open |= !is_result(mention.span) && !self.scopes.is_iterated(mention.span)
                }
                _ => {}
            }
        }
        let added = if writes.is_empty() { FxHashMap::default() } else { self.added_to(id, top) };
        for (key, ty) in &mut entries {
            let is_written = if let Key::Name(name) = key {
                writes.remove(name.as_str()).is_some()
            } else {
                is_open
            };
            *ty = if is_written { Ty::any() } else { ty.clone() };
        }
        let mut later: Vec<_> = writes.into_iter().collect();
        later.sort_unstable();
        for (name, count) in later {
            let ty = added.get(name).filter(|_| count == 1).cloned();
            entries.push((Key::Name(name.into()), ty.unwrap_or_else(Ty::any)));
        }
        for (key, ty) in &mut entries {
            if matches!(key, Key::Name(name) if self.scopes.is_written_through_a_parameter(name)) {
                *ty = Ty::any();
            }
        }
        entries.extend(is_open.then(|| (Key::Indexer(Ty::any()), Ty::any())));
        Some(table(entries))
    }

    /// The fields that the statements of `top` give the table.
    fn added_to(&self, table: BindingId, top: &Block) -> FxHashMap<SmolStr, Ty> {
        let field = |target: &Expr| match &target.kind {
            ExprKind::Field(object, name) if self.scopes.named_by(object) == Some(table) => {
                Some(name.text.clone())
            }
            _ => None,
        };
        let writes = self
            .scopes
            .mentions(table)
            .filter(|mention| matches!(mention.role, Role::FieldWrite(_)));
        let added = writes.filter_map(|mention| {
            match &top.statements.get(top.index_at(mention.span))?.kind {
                StatementKind::Function(declared)
                    if declared.target.path.span.contains(mention.span) =>
                {
                    let signature = self.signature_with_self(declared);
                    Some((field(&declared.target.path)?, Ty::Function(Arc::new(signature))))
                }
                StatementKind::Assign { targets, values }
                    if targets.first()?.span.contains(mention.span) =>
                {
                    Some((field(&targets[0])?, self.shape_within(values.first()?, MAX_DEPTH - 1)))
                }
                _ => None,
            }
        });
        added.collect()
    }

    /// The signature of `function a:b()` starts with the `self` that is not written.
    fn signature_with_self(&self, declared: &FunctionStatement) -> Signature {
        let mut signature = self.signature(&declared.function);
        if declared.target.is_method {
            let used = self.scopes.references_in(declared.function.span).iter();
            let is_self = |&id: &BindingId| self.scopes[id].span == declared.target.path.span;
            let if_nil = self.if_nil(used.map(|used| used.binding).find(is_self));
            signature.has_implicit_self = true;
            signature.parameters.insert(0, Parameter { if_nil, ..Parameter::implicit_self() });
        }
        signature
    }

    /// The type of what the module returns or exports.
    pub fn shape_of_module(&self, top: &Block) -> Option<Ty> {
        let Some(StatementKind::Return(values)) = top.statements.last().map(|last| &last.kind)
        else {
            let export = |&id: &BindingId| {
                (
                    Key::Name(self.scopes[id].name.into()),
                    self.shape_of_variable(id, top).unwrap_or_else(Ty::any),
                )
            };
            return Some(table(self.scopes.exports.iter().map(export).collect()));
        };
        let [value] = &values[..] else { return None };
        let frozen = value
            .as_call()
            .filter(|call| self.scopes.builtin_called(call) == Some(("table", Some("freeze"))));
        match self.scopes.named_by(frozen.and_then(|call| call.arguments.first()).unwrap_or(value))
        {
            Some(id) => self.shape_of_variable(id, top),
            None => Some(self.shape_of(value)),
        }
    }
}

fn table(entries: Vec<(Key, Ty)>) -> Ty {
    Ty::Assumed(Arc::new(Ty::Table(entries.into_iter().map(|(key, ty)| (None, key, ty)).collect())))
}
