//! What the name under the cursor means.

use std::path::PathBuf;

use swc_common::Span;

use super::Cursor;
use crate::analysis::interface::Module;
use crate::analysis::lineage::{MemberRef, Slot};
use crate::analysis::require_path::require_path;
use crate::analysis::scopes::{BindingId, BindingKind};
use crate::analysis::ty::{Referent, Ty};
use crate::analysis::world::{ClassRef, OverloadRef, Value};
use crate::syntax::ast::*;
use crate::syntax::visit::{self, Visitor};
use crate::text::SpanExt;

pub enum Symbol {
    Class(ClassRef),
    /// The `new` of a class that declares none.
    Constructor(ClassRef),
    Member(Slot),
    Overload(OverloadRef),
    /// An index into the module's aliases.
    Alias(Module, usize),
    Variable(BindingId),
    /// What a `require` names.
    File(PathBuf),
}

/// The object and the name of `object.name` or `object:name(...)`, and whether it is the latter.
pub fn member_access(expr: &Expr) -> Option<(&Expr, &Name, bool)> {
    match &expr.kind {
        ExprKind::Field(object, name) => Some((object, name, false)),
        ExprKind::Call(call) => call.method.as_ref().map(|method| (&call.callee, method, true)),
        _ => None,
    }
}

impl<'t> Cursor<'_, 't> {
    /// The symbol, and where it is written here.
    pub(super) fn symbol(&self) -> Option<(Symbol, Span)> {
        self.member_declaration()
            .or_else(|| self.type_name())
            .or_else(|| self.innermost(|expr| self.in_expression(expr)))
            .or_else(|| self.declared_variable())
    }

    fn in_expression(&self, expr: &'t Expr) -> Option<(Symbol, Span)> {
        let model = self.model;
        if let Some((object, name, _)) = member_access(expr).filter(|(_, name, _)| name.span.touches(self.offset)) {
            return Some((self.member(object, &name.text)?, name.span));
        }
        match &expr.kind {
            ExprKind::Name(name) if name.span.touches(self.offset) => {
                Some((self.variable(model.scopes.binding_of(name)?)?, name.span))
            }
            ExprKind::Call(call)
                if model.scopes.is_builtin(&call.callee, "require") && call.argument_list.touches(self.offset) =>
            {
                let path = require_path(model.text, &model.scopes, call.arguments.first()?)?;
                Some((Symbol::File(self.resolver.resolve(model.world.own.file(), &path)?), call.argument_list))
            }
            ExprKind::Call(call) => {
                let ExprKind::Table(items) = &call.arguments.first()?.kind else { return None };
                let mut keys =
                    items.iter().filter_map(|item| if let TableKey::Named(key) = &item.key { Some(key) } else { None });
                let key = keys.find(|key| key.span.touches(self.offset))?;
                Some((Symbol::Member(self.model.fields_given_by(call)?.get(&key.text)?.clone()), key.span))
            }
            _ => None,
        }
    }

    pub(super) fn member(&self, object: &'t Expr, name: &str) -> Option<Symbol> {
        match (self.model.members_of(object), self.model.value_of(object)) {
            (Some((lineage, on_class)), _) => match lineage.get(name) {
                Some(slot) => Some(Symbol::Member(slot.clone())),
                None => (on_class && name == "new").then(|| Symbol::Constructor(lineage.class().clone())),
            },
            (None, Value::Table(module, table)) => of_value(self.model.world.value(&module, &table.field(name))),
            _ => None,
        }
    }

    pub(super) fn variable(&self, id: BindingId) -> Option<Symbol> {
        let model = self.model;
        match model.scopes[id].kind {
            BindingKind::Alias(index) => Some(Symbol::Alias(model.world.own.clone(), index)),
            BindingKind::Global => model.scopes[id].function.map(|_| Symbol::Variable(id)),
            _ => of_value(model.value_at(&model.origins.of_binding(id))).or(Some(Symbol::Variable(id))),
        }
    }

    fn declared_variable(&self) -> Option<(Symbol, Span)> {
        let scopes = &self.model.scopes;
        let id =
            scopes.ids().find(|&id| scopes[id].kind != BindingKind::Global && scopes[id].span.touches(self.offset))?;
        Some((self.variable(id)?, scopes[id].span))
    }

    fn member_declaration(&self) -> Option<(Symbol, Span)> {
        let index = self.model.scopes.class_around(self.offset)?;
        let name = &self.model.scopes.classes[index]
            .1
            .members
            .iter()
            .find(|member| member.name.span.touches(self.offset))?
            .name;
        Some((Symbol::Member(self.model.world.own_lineage(index).get(&name.text)?.clone()), name.span))
    }

    fn type_name(&self) -> Option<(Symbol, Span)> {
        struct Finder<'t>(usize, Option<(&'t Type, Span)>);
        impl<'t> Visitor<'t> for Finder<'t> {
            fn ty(&mut self, ty: &'t Type) {
                match &ty.kind {
                    TypeKind::Named(named) if named.name.span.touches(self.0) => self.1 = Some((ty, named.name.span)),
                    _ => visit::walk_type(self, ty),
                }
            }
        }
        let mut finder = Finder(self.offset, None);
        finder.block(self.model.block);
        let (ty, place) = finder.1?;
        let Ty::Named(named) = self.model.reader().ty(ty) else { return None };
        match self.model.world.referent(&named, &self.model.world.own_scope()) {
            Referent::Class(class) => Some((Symbol::Class(class), place)),
            Referent::Alias(module, index) => Some((Symbol::Alias(module, index), place)),
            _ => None,
        }
    }

    /// The file and the place of the name that declares `symbol`.
    pub(super) fn declaration_of(&self, symbol: &Symbol) -> (PathBuf, Span) {
        let of_member = |member: &MemberRef| (member.class.module.file().to_owned(), member.place.0);
        match symbol {
            Symbol::Class(class) => (class.module.file().to_owned(), class.place.0),
            Symbol::Constructor(class) => match self.model.world.lineage(class).initializer() {
                Some((initializer, _)) => of_member(initializer),
                None => self.declaration_of(&Symbol::Class(class.clone())),
            },
            Symbol::Member(slot) => of_member(&slot.member),
            Symbol::Overload(overload) => (overload.module.file().to_owned(), overload.place.0),
            Symbol::Alias(module, index) => (module.file().to_owned(), module.aliases[*index].place.0),
            Symbol::Variable(id) => {
                let scopes = &self.model.scopes;
                let global = scopes
                    .declarations
                    .iter()
                    .find(|declaration| declaration.binding == *id && !scopes.is_variable(*id));
                (
                    self.model.world.own.file().to_owned(),
                    global.map_or(scopes[*id].span, |global| global.target.path.span),
                )
            }
            Symbol::File(file) => (file.clone(), Span::default()),
        }
    }
}

fn of_value(value: Value) -> Option<Symbol> {
    match value {
        Value::Class(class) => Some(Symbol::Class(class)),
        Value::Overload(overload) => Some(Symbol::Overload(overload)),
        _ => None,
    }
}
