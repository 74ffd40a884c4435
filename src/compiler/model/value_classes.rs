//! What an expression evidently is. Anything less than evident is `Value::Unknown`, and no check
//! says a word about it.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use swc_common::Span;

use super::Model;
use super::field_table::FieldTable;
use super::lineage::Lineage;
use super::module_graph::{Certainty, Value, new_makes_an_instance};
use super::narrowing::{Doubt, Subject};
use super::type_expansion::Expanded;
use crate::base::diagnostic::NameUse;
use crate::base::text::SpanExt;
use crate::compiler::interface::types::{Scoped, Ty};
use crate::compiler::interface::value_origin::ValueOrigin;
use crate::compiler::interface::{ClassRef, FieldDecl};
use crate::compiler::names::call_forms::{class_function, constructor_of};
use crate::compiler::names::scopes::{BindingId, BindingKind};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;

impl<'t> Model<'t> {
    pub fn value_of(&self, expr: &'t Expr) -> Value {
        match &expr.kind {
            ExprKind::Name(name) => self.value_of_name(name),
            ExprKind::Parenthesized(inner) | ExprKind::Instantiate(inner, _) => self.value_of(inner),
            ExprKind::Cast(_, ty) => self.instance_of_type(ty, Certainty::Declared),
            ExprKind::Field(object, name) => match self.value_of(object) {
                Value::Table(module, _)
                    if !self.modules.is_own(&module) && self.scopes.writes_field(object, Some(&name.text)) =>
                {
                    Value::Unknown
                }
                owner => {
                    let value = self.field_of(owner, &name.text);
                    self.doubted(Subject::Field(self.source(expr.span)), value, |tested| {
                        self.may_share_owner(object, tested)
                    })
                }
            },
            ExprKind::Index(object, key) => match (key.string_value(self.text), self.value_of(object)) {
                (Some(key), table @ Value::Table(..)) => self.field_of(table, &key),
                _ => Value::Unknown,
            },
            ExprKind::Call(call) if let Some(class) = self.restored_by(call) => {
                Value::Instance(class, Certainty::Exact)
            }
            ExprKind::Call(call) if call.method.is_none() => match self.class_of(constructor_of(call)) {
                Some(class) if new_makes_an_instance(&class) || self.class_of(&call.callee).is_some() => {
                    Value::Instance(class, Certainty::Exact)
                }
                Some(_) => Value::Unknown,
                None => self.value_at(&self.reader().origin(expr)),
            },
            _ => Value::Unknown,
        }
    }

    pub fn class_of(&self, expr: &'t Expr) -> Option<ClassRef> {
        self.modules.class(&self.modules.own, &self.reader().origin(expr))
    }

    pub fn value_at(&self, origin: &ValueOrigin) -> Value {
        self.modules.value(&self.modules.own, origin)
    }

    fn value_of_name(&self, name: &'t Name) -> Value {
        let Some(id) = self.scopes.binding_of(name) else { return Value::Unknown };
        let narrow = |known: Value, tested: &'t Expr| match (known, self.class_of(tested)) {
            (_, None) => Value::Unknown,
            _ if self.scopes[id].writes > 0 => Value::Unknown,
            // Testing for a base teaches nothing.
            (Value::Instance(known, certainty), Some(class)) if self.modules.lineage(&known).descends_from(&class) => {
                Value::Instance(known, certainty)
            }
            (_, Some(class)) => Value::Instance(class, Certainty::Declared),
        };
        let narrowing = self.scopes.global("class").map(|_| self.narrowing());
        let tests: Vec<_> = narrowing.into_iter().flat_map(|narrowing| narrowing.classes_at(id, name.span)).collect();
        match tests.into_iter().rev().fold(self.value_of_binding(id), narrow) {
            Value::Instance(..) if self.narrowing().remade.contains(&id) => Value::Unknown,
            // No test can show the `self` of a closed class to be anything else.
            Value::Instance(class, certainty) if self.scopes.is_receiver(id) && class.openness == Openness::Closed => {
                Value::Instance(class, certainty)
            }
            value => self.doubted(Subject::Variable(id), value, |_| true),
        }
    }

    /// `value`, less sure for each test of `subject` that `applies`.
    fn doubted(&self, subject: Subject<'t>, value: Value, applies: impl Fn(&'t Expr) -> bool) -> Value {
        let Value::Instance(class, certainty) = value else { return value };
        let doubts =
            self.narrowing().doubts.get(&subject).into_iter().flatten().filter(|_| certainty != Certainty::Exact);
        match doubts.filter(|(_, tested)| applies(tested)).map(|(doubt, _)| *doubt).max() {
            Some(Doubt::Untracked) => Value::Unknown,
            Some(Doubt::Inspected) => Value::Instance(class, Certainty::MaybeSubclass),
            Some(Doubt::Handled) => Value::Instance(class, certainty.max(Certainty::Handled)),
            None => Value::Instance(class, certainty),
        }
    }

    /// False if `object` and the `tested` field start from variables that are declared with unrelated classes.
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
                Value::Instance(self.modules.own_class(class), Certainty::Declared)
            }
            (_, _, ValueOrigin::Unknown) => {
                binding.constant_value().map_or(Value::Unknown, |value| self.value_of(value))
            }
            (_, _, origin) => self.value_at(&origin),
        };
        self.values.borrow_mut().insert(id, value.clone());
        value
    }

    fn instance_of_type(&self, ty: &Type, certainty: Certainty) -> Value {
        self.modules.instance_class(&self.scoped(ty)).map_or(Value::Unknown, |class| Value::Instance(class, certainty))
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

    fn field_of(&self, object: Value, name: &str) -> Value {
        let (class, is_static) = match object {
            Value::Table(module, table) => return self.modules.value(&module, &table.field(name)),
            Value::Class(class) => (class, true),
            Value::Instance(class, _) => (class, false),
            _ => return Value::Unknown,
        };
        let lineage = self.modules.lineage(&class);
        let Some(slot) = lineage.get(name).filter(|slot| slot.member.is_static == is_static || slot.member.is_shared)
        else {
            return Value::Unknown;
        };
        let is_redeclared = slot.latest.class != slot.typed.class;
        // Without an annotation, a field may hold instances of several classes in turn.
        let may_hold_another = |field: &FieldDecl| {
            let is_assigned_here = || self.member_names().has(name, &[NameUse::Assigned, NameUse::Key]);
            !field.is_annotated && (is_redeclared || field.is_reassigned || is_assigned_here())
        };
        let Some(class) = slot.field_type().and_then(|ty| self.modules.instance_class(&ty)) else {
            return Value::Unknown;
        };
        match is_redeclared {
            _ if slot.typed.as_field().is_some_and(may_hold_another) => Value::Unknown,
            // Its new default may be of a more exact class.
            true => Value::Instance(class, Certainty::MaybeSubclass),
            false => Value::Instance(class, Certainty::Declared),
        }
    }

    /// The base of the class that `place` is in.
    pub fn base_around(&self, place: Span) -> Option<Rc<Lineage>> {
        self.modules.base_of(&self.modules.own_class(self.scopes.class_around(place.start())?))
    }

    /// The class whose fields a call of `Name.new`, `Name` or `super` fills, and the argument that has them.
    pub fn fields_given_by(&self, call: &'t Call) -> Option<(Rc<Lineage>, FieldTable)> {
        let modules = &self.modules;
        if call.method.is_some() {
            return None;
        } else if self.is_super(&call.callee) {
            let own = modules.own_lineage(self.scopes.class_around(call.callee.span.start())?);
            let table = modules.field_table_of_super(own.class())?;
            return Some((table.limited_to.clone().unwrap_or(own), table));
        }
        let lineage = modules.lineage(&self.class_of(constructor_of(call))?);
        let calls_own_new = lineage.get("new").is_some() && self.class_of(&call.callee).is_none();
        let table = modules.field_table(&lineage).filter(|_| !calls_own_new)?;
        Some((table.limited_to.clone().unwrap_or(lineage), table))
    }

    /// As `fields_given_by`, if that argument is written.
    pub fn table_of_fields(&self, call: &'t Call) -> Option<(Rc<Lineage>, &'t Expr)> {
        let (lineage, table) = self.fields_given_by(call).filter(|_| !call.arguments.is_empty())?;
        Some((lineage, call.arguments.get(table.position)?))
    }

    /// The variables whose every mention is the table of fields in an evident construction.
    pub fn field_tables(&self) -> &FxHashSet<BindingId> {
        self.field_tables.get_or_init(|| {
            let mut uses = rustc_hash::FxHashMap::<BindingId, usize>::default();
            visit::each_expr(self.block, |expr| {
                if let Some((_, argument)) = expr.as_call().and_then(|call| self.table_of_fields(call)) {
                    self.scopes
                        .named_by(argument.without_parentheses())
                        .into_iter()
                        .for_each(|id| *uses.entry(id).or_default() += 1);
                }
            });
            uses.into_iter()
                .filter(|&(id, count)| self.scopes.mentions(id).count() == count)
                .map(|(id, _)| id)
                .collect()
        })
    }

    /// Whether `expr` is the word `super` inside a class.
    pub fn is_super(&self, expr: &Expr) -> bool {
        self.scopes.is_builtin(expr, "super") && self.scopes.class_around(expr.span.start()).is_some()
    }

    /// `super(...)`, `self:__init(...)` or `Base.__init(self, ...)`.
    pub fn runs_initializer(&self, call: &Call) -> bool {
        match (&call.method, &call.callee.kind) {
            (Some(name), _) | (None, ExprKind::Field(_, name)) => name.text == "__init",
            _ => self.is_super(&call.callee),
        }
    }

    /// The `isinstance` of `class.isinstance`, unless `.luaurc` says that `class` is the user's global.
    pub fn class_function(&self, expr: &'t Expr) -> Option<&'t Name> {
        // In a file with no class, `class.name` that is not called is a field of some global.
        let is_called = || self.text[expr.span.end()..].trim_start().starts_with('(');
        class_function(&self.scopes, expr).filter(|name| {
            !self.declares_global("class") && (name.text != "name" || is_called() || self.knows_a_class())
        })
    }

    /// The `Pet` of `class.restore(Pet, data)`.
    pub fn restored_by(&self, call: &'t Call) -> Option<ClassRef> {
        self.class_function(&call.callee).filter(|name| name.text == "restore" && call.method.is_none())?;
        self.class_of(call.arguments.first()?)
    }
}
