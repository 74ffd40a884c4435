//! The type that annotations and known values give an expression.

use std::rc::Rc;
use std::sync::Arc;

use super::remembered;
use crate::base::diagnostic::NameUse;
use crate::compiler::interface::types::{Key, Meaning, Scoped, Ty, TypeScope};
use crate::compiler::interface::value_origin::ValueOrigin;
use crate::compiler::interface::{ClassRef, FieldDecl};
use crate::compiler::model::Model;
use crate::compiler::model::lineage::{Lineage, Slot};
use crate::compiler::model::module_graph::{MAX_HOPS, Value};
use crate::compiler::model::type_expansion::Expanded;
use crate::compiler::syntax::ast::*;

/// A placeholder for a type that only Luau knows, such as that of `part.Position`.
pub(super) fn some_type() -> Ty {
    Ty::global("unknown")
}

pub fn instance_type(class: &ClassRef) -> Scoped {
    TypeScope::new(&class.module).of(&Ty::class(class.index, &class.name))
}

impl<'t> Model<'t> {
    /// The expression's type. It is a class only if `value_of` agrees.
    pub fn type_of(&self, expr: &'t Expr) -> Option<Scoped> {
        let declared = self.type_before_tests(expr);
        let declared_class = declared.as_ref().and_then(|ty| self.modules.instance_class(ty));
        match (self.value_of(expr), declared_class) {
            (Value::Instance(class, ..), Some(declared_class)) if class == declared_class => {
                declared
            }
            (Value::Instance(class, ..), _) => Some(instance_type(&class)),
            (_, Some(_)) => None,
            _ => declared,
        }
    }

    pub(super) fn type_before_tests(&self, expr: &'t Expr) -> Option<Scoped> {
        let own = |ty: Ty| Some(self.modules.own_scope().of(&ty));
        let once = |find: &dyn Fn() -> Option<Scoped>| {
            remembered(&self.resolved.types, expr.span, None, find)
        };
        if let Some(name) = self.reader().primitive(expr) {
            return own(Ty::global(name));
        }
        match &expr.kind {
            ExprKind::Nil => own(Ty::Nil),
            ExprKind::Table(_) => own(self.reader().shape_of(expr)),
            ExprKind::Function(function) => {
                own(Ty::Function(Arc::new(self.reader().signature(function))))
            }
            ExprKind::Cast(_, ty) => Some(self.scoped(ty)),
            ExprKind::Parenthesized(operand) => self.type_of(operand),
            ExprKind::Unary(_, operand) => {
                self.type_of(operand).filter(|ty| self.modules.instance_class(ty).is_none())
            }
            ExprKind::Binary(BinaryOperator::Arithmetic | BinaryOperator::Concat, left, right) => {
                once(&|| {
                    let is_typed = |side| self.type_of(side).is_some_and(|ty| ty.ty != Ty::any());
                    own(if is_typed(right) && is_typed(left) { some_type() } else { Ty::any() })
                })
            }
            ExprKind::Name(name) => self.type_of_variable(self.scopes.binding_of(name)?),
            ExprKind::Field(object, name) => once(&|| self.field_type(object, &name.text)),
            ExprKind::Index(object, key) => once(&|| match key.string_value(self.text) {
                Some(name) => self.field_type(object, &name),
                None => self.element_type(object),
            }),
            ExprKind::Call(call) => once(&|| self.result_type(call)),
            _ => None,
        }
    }

    /// The members of a union and of the unions in it, or else the type alone.
    pub fn alternatives(&self, ty: &Scoped) -> Vec<Scoped> {
        let (mut found, mut pending) = (Vec::new(), vec![ty.clone()]);
        // A union may name itself.
        let mut unions = 0..100;
        while let Some(ty) = pending.pop() {
            match self.modules.expand(&ty) {
                Expanded::Other(Scoped { ty: Ty::Union(parts), scope })
                    if unions.next().is_some() =>
                {
                    pending.extend(parts.iter().rev().map(|part| scope.of(part)))
                }
                _ => found.push(ty),
            }
        }
        found
    }

    /// What `T` or `T?` stands for.
    pub fn expand_present(&self, ty: &Scoped) -> Option<Expanded> {
        let mut present = self.alternatives(ty).into_iter().filter(|part| part.ty != Ty::Nil);
        present.next().filter(|_| present.next().is_none()).map(|only| self.modules.expand(&only))
    }

    fn field_type(&self, object: &'t Expr, name: &str) -> Option<Scoped> {
        match self.class_of(object) {
            Some(class) => self.slot_type(self.modules.lineage(&class).get(name)?),
            None => self.member_type(&self.type_of(object)?, Some(name)),
        }
    }

    /// The type of the values in a list or a map.
    pub fn element_type(&self, container: &'t Expr) -> Option<Scoped> {
        self.member_type(&self.type_of(container)?, None)
    }

    /// The type of the member `name`, or with `None` of an element.
    pub fn member_type(&self, object: &Scoped, name: Option<&str>) -> Option<Scoped> {
        let Scoped { ty, scope } = match self.expand_present(object)? {
            Expanded::Class(class, arguments) => {
                return self.slot_type(self.lineage_with(&class, arguments).get(name?)?);
            }
            Expanded::Other(other) => other,
            _ => return None,
        };
        match &ty {
            Ty::Array(_, element) if name.is_none() => Some(scope.of(element)),
            Ty::Table(properties) => {
                let is_named =
                    |key: &Key| matches!(key, Key::Name(key) if Some(key.as_str()) == name);
                let indexed =
                    || properties.iter().find(|(_, key, _)| matches!(key, Key::Indexer(_)));
                let (.., value) =
                    properties.iter().find(|(_, key, _)| is_named(key)).or_else(indexed)?;
                // With no annotation, a field keeps the type of its first value only while nothing
                // assigns it.
                let is_replaced = matches!(object.ty, Ty::Assumed(_))
                    && !matches!(value, Ty::Function(_))
                    && name.is_some_and(|name| {
                        !self.modules.is_own(&scope.module)
                            && self.member_names().has(name, &[NameUse::Assigned])
                    });
                (!is_replaced).then(|| scope.of(value))
            }
            Ty::Intersection(parts) => {
                let is_table = |part: &Scoped| {
                    !matches!(
                        self.modules.expand(part),
                        Expanded::Other(Scoped { ty: Ty::Intersection(_) | Ty::Union(_), .. })
                    )
                };
                scope
                    .all(parts)
                    .iter()
                    .filter(|part| is_table(part))
                    .find_map(|part| self.member_type(part, name))
            }
            _ if ty == Ty::any() => Some(scope.of(&ty)),
            Ty::Named(named) if named.meaning == Meaning::Global && name != Some("Value") => {
                Some(scope.of(&some_type()))
            }
            _ => None,
        }
    }

    /// Without an annotation, a field may hold instances of several classes in turn.
    pub(super) fn slot_type(&self, slot: &Slot) -> Option<Scoped> {
        let may_hold_another = |field: &FieldDecl| {
            let is_assigned_here =
                || self.member_names().has(slot.name(), &[NameUse::Assigned, NameUse::Key]);
            !field.is_annotated
                && (slot.latest.class != slot.typed.class
                    || field.is_reassigned
                    || is_assigned_here())
        };
        let is_primitive =
            |ty: &Scoped| matches!(&ty.ty, Ty::Named(named) if named.meaning == Meaning::Global);
        let record = slot.typed.as_field().and_then(|field| field.default_record.as_ref());
        record
            .map(|record| slot.typed.scope.of(record))
            .or_else(|| slot.field_type())
            .filter(|ty| is_primitive(ty) || !slot.typed.as_field().is_some_and(may_hold_another))
    }

    /// The type of what a `require` gives. A link module gives that of the module which it returns.
    pub(super) fn module_type(&self, origin: &ValueOrigin) -> Option<Scoped> {
        let first = self.modules.imported_module(&self.modules.own, origin);
        let linked = std::iter::successors(first, |module| {
            self.modules.imported_module(module, &module.value)
        });
        let module = linked.take(MAX_HOPS).last()?;
        Some(TypeScope::new(&module).of(module.ty.as_ref()?))
    }

    pub(super) fn lineage_with(&self, class: &ClassRef, arguments: Vec<Scoped>) -> Rc<Lineage> {
        match class.generics.is_empty() {
            true => self.modules.lineage(class),
            false => self
                .modules
                .lineage_in(class, TypeScope::inside(&class.module, &class.generics, arguments))
                .into(),
        }
    }
}
