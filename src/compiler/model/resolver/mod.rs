//! What an expression is. The checks, the lowering and the editor all ask here.
//!
//! It follows annotations and known values through locals, parameters, results, fields, records,
//! lists, loops, tests and modules, to find classes. It is not a type checker: what it cannot
//! follow is `Value::Unknown`. An annotation need not be true, so the lowering uses the answers
//! only to choose casts.

mod calls;
mod types;
mod variables;

use std::cell::{OnceCell, RefCell};
use std::hash::Hash;

pub use calls::{Callable, Evidence};
use rustc_hash::FxHashMap;
use swc_common::Span;

use super::Model;
use super::module_graph::{Basis, Certainty, Value, new_makes_an_instance};
use super::narrowing::{Subject, TestKind};
use super::type_expansion::Expanded;
use crate::compiler::interface::ClassRef;
use crate::compiler::interface::types::{Scoped, Ty};
use crate::compiler::interface::value_origin::ValueOrigin;
use crate::compiler::names::call_forms::constructor_of;
use crate::compiler::names::scopes::{BindingId, BindingKind};
use crate::compiler::syntax::ast::*;

/// The resolver's caches.
#[derive(Default)]
pub struct Resolved<'t> {
    values: RefCell<FxHashMap<Span, Value>>,
    types: RefCell<FxHashMap<Span, Option<Scoped>>>,
    variables: RefCell<FxHashMap<BindingId, Value>>,
    variable_types: RefCell<FxHashMap<BindingId, Option<Scoped>>>,
    sources: OnceCell<variables::Sources<'t>>,
}

/// Caches the result of `find`. While that runs, a query for the same key gets `unknown`, which
/// ends cycles.
pub fn remembered<K: Clone + Eq + Hash, V: Clone>(
    known: &RefCell<FxHashMap<K, V>>,
    key: K,
    unknown: V,
    find: impl FnOnce() -> V,
) -> V {
    if let Some(known) = known.borrow().get(&key) {
        return known.clone();
    }
    known.borrow_mut().insert(key.clone(), unknown);
    let found = find();
    known.borrow_mut().insert(key, found.clone());
    found
}

impl<'t> Model<'t> {
    pub fn value_of(&self, expr: &'t Expr) -> Value {
        let once = |find: &dyn Fn() -> Value| {
            remembered(&self.resolved.values, expr.span, Value::Unknown, find)
        };
        let untested = |value| {
            self.weakened_by_tests(Subject::Field(self.source(expr.span)), value, |tested| {
                self.may_share_owner(expr, tested)
            })
        };
        match &expr.kind {
            ExprKind::Name(name) => self.value_of_name(name),
            ExprKind::Parenthesized(inner) | ExprKind::Instantiate(inner, _) => {
                self.value_of(inner)
            }
            ExprKind::Cast(_, ty) => {
                self.instance_of(Some(self.scoped(ty)), Certainty::Declared, Basis::Direct)
            }
            ExprKind::Field(object, name) => {
                once(&|| untested(self.value_of_field(expr, object, &name.text)))
            }
            ExprKind::Index(object, key) => {
                once(&|| match (key.string_value(self.text), self.value_of(object)) {
                    (Some(name), Value::Table(..)) => self.value_of_field(expr, object, &name),
                    _ => untested(self.instance_from_type(expr)),
                })
            }
            ExprKind::Call(call) => once(&|| untested(self.value_of_call(expr, call))),
            ExprKind::Binary(BinaryOperator::And, _, right) => self.one_of([&**right]),
            ExprKind::Binary(BinaryOperator::Or, left, right) => {
                once(&|| self.one_of([&**left, right]))
            }
            ExprKind::If { branches, otherwise } => {
                once(&|| self.one_of(branches.iter().map(|(_, value)| value).chain([&**otherwise])))
            }
            _ => Value::Unknown,
        }
    }

    pub fn class_of(&self, expr: &'t Expr) -> Option<ClassRef> {
        self.modules.class(&self.modules.own, &self.reader().origin(expr))
    }

    pub fn value_at(&self, origin: &ValueOrigin) -> Value {
        self.modules.value(&self.modules.own, origin)
    }

    fn instance_from_type(&self, expr: &'t Expr) -> Value {
        self.instance_of(self.type_before_tests(expr), Certainty::Declared, Basis::Indirect)
    }

    fn instance_of(&self, ty: Option<Scoped>, certainty: Certainty, basis: Basis) -> Value {
        let Some(ty) = ty else { return Value::Unknown };
        let is_inferred = matches!(ty.ty, Ty::Constructed(_));
        let certainty = if is_inferred { Certainty::MaybeReplaced } else { certainty };
        let class = self.modules.instance_class(&ty);
        class.map_or(Value::Unknown, |class| Value::Instance(class, certainty, basis))
    }

    /// The class that all of the `choices` have, ignoring those that are nil.
    fn one_of(&self, choices: impl IntoIterator<Item = &'t Expr>) -> Value {
        let mut found: Option<(ClassRef, Certainty)> = None;
        for choice in choices.into_iter().filter(|choice| !matches!(choice.kind, ExprKind::Nil)) {
            found = match (self.value_of(choice), found) {
                (Value::Instance(class, certainty, _), None) => Some((class, certainty)),
                (Value::Instance(class, certainty, _), Some((other, before))) if class == other => {
                    Some((class, certainty.max(before)))
                }
                _ => return Value::Unknown,
            };
        }
        found.map_or(Value::Unknown, |(class, certainty)| {
            Value::Instance(class, certainty, Basis::Indirect)
        })
    }

    fn value_of_call(&self, expr: &'t Expr, call: &'t Call) -> Value {
        let makes_an_instance = |class: &ClassRef| match self.class_of(&call.callee) {
            Some(_) => !class.has_own_metatable,
            None => new_makes_an_instance(class),
        };
        let constructed = || {
            self.class_of(constructor_of(call))
                .filter(|class| call.method.is_none() && makes_an_instance(class))
        };
        match self.restored_by(call).or_else(constructed) {
            Some(class) => Value::Instance(class, Certainty::Exact, Basis::Direct),
            None => match self.value_at(&self.reader().origin(expr)) {
                Value::Unknown => self.instance_from_type(expr),
                required => required,
            },
        }
    }

    fn value_of_field(&self, expr: &'t Expr, object: &'t Expr, name: &str) -> Value {
        let (class, is_static, basis) = match self.value_of(object) {
            Value::Table(module, _)
                if !self.modules.is_own(&module)
                    && self.scopes.writes_field(object, Some(name)) =>
            {
                return Value::Unknown;
            }
            Value::Table(module, table) => match self.modules.value(&module, &table.field(name)) {
                Value::Unknown => return self.instance_from_type(expr),
                value => return value,
            },
            Value::Class(class) => (class, true, Basis::Direct),
            Value::Instance(class, _, basis) => (class, false, basis),
            _ => return self.instance_from_type(expr),
        };
        let lineage = self.modules.lineage(&class);
        let Some(slot) = lineage
            .get(name)
            .filter(|slot| slot.member.is_static == is_static || slot.member.is_shared)
        else {
            return Value::Unknown;
        };
        // A new default may be of a more exact class.
        let certainty = if slot.latest.class == slot.typed.class {
            Certainty::Declared
        } else {
            Certainty::MaybeSubclass
        };
        match self.instance_of(self.slot_type(slot), certainty, basis) {
            Value::Unknown if !class.generics.is_empty() || lineage.base().is_some() => {
                self.instance_from_type(expr)
            }
            value => value,
        }
    }

    fn value_of_name(&self, name: &'t Name) -> Value {
        let Some(id) = self.scopes.binding_of(name) else { return Value::Unknown };
        let narrow = |known: Value, tested: &'t Expr| match (known, self.class_of(tested)) {
            (_, None) => Value::Unknown,
            _ if self.scopes[id].writes > 0 => Value::Unknown,
            // A test for a base class adds nothing.
            (Value::Instance(known, certainty, basis), Some(class))
                if certainty != Certainty::MaybeReplaced
                    && self.modules.lineage(&known).descends_from(&class) =>
            {
                Value::Instance(known, certainty, basis)
            }
            (_, Some(class)) => Value::Instance(class, Certainty::Declared, Basis::Direct),
        };
        let narrowing = self.scopes.global("class").map(|_| self.narrowing());
        let tests: Vec<_> = narrowing
            .into_iter()
            .flat_map(|narrowing| narrowing.classes_at(id, name.span))
            .collect();
        match tests.into_iter().rev().fold(self.value_of_binding(id), narrow) {
            Value::Instance(..) if self.narrowing().remade.contains(&id) => Value::Unknown,
            // No test can show the `self` of a closed class to be anything else.
            Value::Instance(class, certainty, basis)
                if self.scopes.is_receiver(id) && class.openness == Openness::Closed =>
            {
                Value::Instance(class, certainty, basis)
            }
            value => self.weakened_by_tests(Subject::Variable(id), value, |_| true),
        }
    }

    /// Lowers the certainty of `value` for each test of `subject` that `applies`.
    fn weakened_by_tests(
        &self,
        subject: Subject<'t>,
        value: Value,
        applies: impl Fn(&'t Expr) -> bool,
    ) -> Value {
        let Value::Instance(class, certainty, basis) = value else { return value };
        let tests = self
            .narrowing()
            .tests
            .get(&subject)
            .into_iter()
            .flatten()
            .filter(|_| certainty != Certainty::Exact);
        match tests.filter(|(_, tested)| applies(tested)).map(|(kind, _)| *kind).max() {
            Some(TestKind::Untracked) => Value::Unknown,
            Some(TestKind::Named) => {
                Value::Instance(class, certainty.max(Certainty::MaybeSubclass), Basis::Indirect)
            }
            Some(TestKind::Inspected) => {
                Value::Instance(class, certainty.max(Certainty::MaybeSubclass), basis)
            }
            Some(TestKind::Handled) => {
                Value::Instance(class, certainty.max(Certainty::Handled), basis)
            }
            None => Value::Instance(class, certainty, basis),
        }
    }

    /// False if `object` and the `tested` field start from variables that are declared with
    /// unrelated classes.
    fn may_share_owner(&self, object: &Expr, tested: &Expr) -> bool {
        let class_of = |expr: &Expr| {
            let binding = &self.scopes[self.scopes.binding_of(expr.root_name()?)?];
            match (binding.annotation, binding.kind) {
                (Some(annotation), _) => self.modules.instance_class(&self.scoped(annotation)),
                (None, BindingKind::Receiver(class)) => Some(self.modules.own_class(class)),
                _ => None,
            }
        };
        class_of(object).zip(class_of(tested)).is_none_or(|(one, other)| {
            let (one, other) = (self.modules.lineage(&one), self.modules.lineage(&other));
            one.descends_from(other.class()) || other.descends_from(one.class())
        })
    }

    pub fn value_of_binding(&self, id: BindingId) -> Value {
        let binding = &self.scopes[id];
        let certainty =
            if binding.writes == 0 { Certainty::Declared } else { Certainty::MaybeSubclass };
        remembered(&self.resolved.variables, id, Value::Unknown, || {
            match (binding.kind, self.origins.of_binding(id)) {
                _ if let Some(annotation) = binding.annotation => {
                    self.instance_of(Some(self.scoped(annotation)), certainty, Basis::Direct)
                }
                (BindingKind::Receiver(class), _) if binding.writes == 0 => {
                    Value::Instance(self.modules.own_class(class), certainty, Basis::Direct)
                }
                (_, origin) if origin != ValueOrigin::Unknown => {
                    match (self.value_at(&origin), binding.constant_value()) {
                        (Value::Unknown, Some(value)) => self.value_of(value),
                        (value, _) => value,
                    }
                }
                _ if let Some(value) = binding.constant_value() => self.value_of(value),
                (BindingKind::Local, _) if binding.writes > 0 => {
                    self.values_given_to(id).map_or(Value::Unknown, |values| self.one_of(values))
                }
                (BindingKind::Local | BindingKind::Parameter, _) => {
                    self.instance_of(self.type_of_variable(id), certainty, Basis::Indirect)
                }
                _ => Value::Unknown,
            }
        })
    }

    /// The members of the union that `annotation` stands for, if it is one.
    pub fn union_parts(&self, annotation: &Type) -> Option<Vec<Scoped>> {
        match self.modules.expand(&self.scoped(annotation)) {
            Expanded::Other(Scoped { ty: Ty::Union(parts), scope }) => Some(scope.all(&parts)),
            _ => None,
        }
    }

    /// A type that is written in this file.
    pub fn scoped(&self, ty: &Type) -> Scoped {
        self.modules.own_scope().of(&self.reader().ty(ty))
    }
}
