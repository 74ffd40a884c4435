//! What an expression evidently is. Anything less than evident is `Value::Unknown`, and no check
//! says a word about it.

use rustc_hash::FxHashSet;
use swc_common::Span;

use super::Model;
use super::narrowing::{Subject, class_function};
use super::origin::{Origin, string_literal};
use super::scopes::{BindingId, BindingKind};
use super::ty::constructor_of;
use super::world::{Certainty, ClassRef, TypeScope, Value, new_makes_an_instance};
use crate::syntax::ast::*;
use crate::syntax::visit::{self, Visitor};

impl<'t> Model<'t> {
    pub fn value_of(&self, expr: &'t Expr) -> Value {
        match &expr.kind {
            ExprKind::Name(name) => self.value_of_name(name),
            ExprKind::Parenthesized(inner) | ExprKind::Instantiate(inner, _) => self.value_of(inner),
            ExprKind::Cast(_, ty) => self.instance_of_type(ty, Certainty::Declared),
            ExprKind::Field(object, name) => {
                self.doubted(Subject::Field(&name.text), self.field_of(self.value_of(object), &name.text))
            }
            ExprKind::Index(object, key) => match (string_literal(self.text, key), self.value_of(object)) {
                (Some(key), table @ Value::Table(..)) => self.field_of(table, &key),
                _ => Value::Unknown,
            },
            ExprKind::Call(call) if call.method.is_none() => match self.class_of(constructor_of(call)) {
                Some(class) if new_makes_an_instance(&class) || self.class_of(&call.callee).is_some() => {
                    Value::Instance(class, Certainty::Declared)
                }
                Some(_) => Value::Unknown,
                None => self.value_at(&self.origins.of(self.text, &self.scopes, expr)),
            },
            _ => Value::Unknown,
        }
    }

    pub fn class_of(&self, expr: &'t Expr) -> Option<ClassRef> {
        self.world.class(&self.world.own, &self.origins.of(self.text, &self.scopes, expr))
    }

    pub fn value_at(&self, origin: &Origin) -> Value {
        self.world.value(&self.world.own, origin)
    }

    fn value_of_name(&self, name: &'t Name) -> Value {
        let Some(id) = self.scopes.binding_of(name) else { return Value::Unknown };
        let value = match self.narrowing().class_at(id, name.span) {
            Some(_) if self.scopes[id].writes > 0 => Value::Unknown,
            Some(tested) => match (self.class_of(tested), self.value_of_binding(id)) {
                // Testing for a base teaches nothing.
                (Some(class), Value::Instance(known, certainty))
                    if self.world.lineage(&known).descends_from(&class) =>
                {
                    Value::Instance(known, certainty)
                }
                (Some(class), _) => Value::Instance(class, Certainty::Declared),
                (None, _) => Value::Unknown,
            },
            None => self.value_of_binding(id),
        };
        self.doubted(Subject::Variable(id), value)
    }

    fn doubted(&self, subject: Subject<'t>, value: Value) -> Value {
        match value {
            Value::Instance(..) if self.narrowing().untracked.contains(&subject) => Value::Unknown,
            Value::Instance(class, _) if self.narrowing().inspected.contains(&subject) => {
                Value::Instance(class, Certainty::MaybeSubclass)
            }
            value => value,
        }
    }

    pub fn value_of_binding(&self, id: BindingId) -> Value {
        if let Some(known) = self.values.borrow().get(&id) {
            return known.clone();
        }
        let binding = &self.scopes[id];
        let value = match (binding.kind, binding.annotation, self.origins.of_binding(id)) {
            (_, Some(annotation), _) => self.instance_of_type(
                annotation,
                if binding.writes == 0 { Certainty::Declared } else { Certainty::MaybeSubclass },
            ),
            (BindingKind::Receiver(class), ..) if binding.writes == 0 => {
                Value::Instance(self.world.own_class(class), Certainty::Declared)
            }
            (_, _, Origin::Unknown) => binding.constant_value().map_or(Value::Unknown, |value| self.value_of(value)),
            (_, _, origin) => self.value_at(&origin),
        };
        self.values.borrow_mut().insert(id, value.clone());
        value
    }

    fn instance_of_type(&self, ty: &Type, certainty: Certainty) -> Value {
        let scoped = TypeScope::new(&self.world.own).of(&self.reader().ty(ty));
        self.world.instance_class(&scoped).map_or(Value::Unknown, |class| Value::Instance(class, certainty))
    }

    fn field_of(&self, object: Value, name: &str) -> Value {
        let (class, is_static) = match object {
            Value::Table(module, table) => return self.world.value(&module, &table.field(name)),
            Value::Class(class) => (class, true),
            Value::Instance(class, _) => (class, false),
            _ => return Value::Unknown,
        };
        let lineage = self.world.lineage(&class);
        let Some(slot) = lineage.get(name).filter(|slot| slot.member.is_static == is_static) else {
            return Value::Unknown;
        };
        // A subclass may have given the field a default of a more exact class.
        let certainty =
            if slot.latest.class == slot.member.class { Certainty::Declared } else { Certainty::MaybeSubclass };
        let class = slot.field_type().and_then(|ty| self.world.instance_class(&ty));
        class.map_or(Value::Unknown, |class| Value::Instance(class, certainty))
    }

    /// The place of each variable that is the table of fields in an evident construction.
    pub fn constructor_arguments(&self) -> &FxHashSet<Span> {
        struct Finder<'m, 't>(&'m Model<'t>, FxHashSet<Span>);
        impl<'t> Visitor<'t> for Finder<'_, 't> {
            fn expr(&mut self, expr: &'t Expr) {
                if let Some(call) = expr.as_call()
                    && let [argument] = call.arguments.as_slice()
                    && let Some(class) = self.0.class_of(constructor_of(call))
                    && let lineage = self.0.world.lineage(&class)
                    && lineage.is_complete
                    && lineage.get("new").or(lineage.get("__init")).is_none()
                {
                    self.1.insert(argument.without_parentheses().span);
                }
                visit::walk_expr(self, expr);
            }
        }
        self.constructor_arguments.get_or_init(|| {
            let mut finder = Finder(self, FxHashSet::default());
            finder.block(self.block);
            finder.1
        })
    }

    /// Whether `expr` is the word `super` inside a class.
    pub fn is_super(&self, expr: &Expr) -> bool {
        self.scopes.is_builtin(expr, "super") && self.scopes.class_around(expr.span.lo.0 as usize).is_some()
    }

    /// The `isinstance` of `class.isinstance`, unless `.luaurc` says that `class` is the user's global.
    pub fn class_function(&self, expr: &'t Expr) -> Option<&'t Name> {
        class_function(&self.scopes, expr).filter(|_| !self.declares_global("class"))
    }
}
