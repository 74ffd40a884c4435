//! What the editor shows for an expression: the resolver's answer, with the places of a table's
//! fields, and where the resolver has none, the likeliest one.

use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use smol_str::SmolStr;
use swc_common::Span;

use super::assignments::FieldSource;
use super::{View, remembered};
use crate::compiler::interface::types::{Key, Parameter, Scoped, Ty};
use crate::compiler::interface::{ClassRef, Module, OverloadRef};
use crate::compiler::model::lineage::Lineage;
use crate::compiler::model::module_graph::Value;
use crate::compiler::names::scopes::{BindingId, BindingKind};
use crate::compiler::syntax::ast::*;

#[derive(Clone)]
pub enum Guess {
    Unknown,
    Class(ClassRef),
    Instance(Rc<Lineage>),
    Overload(OverloadRef),
    /// A value of this type.
    Typed(Scoped),
    Table(Rc<[Field]>),
    /// A module that has not been loaded yet.
    Required(PathBuf),
}

/// A field of a plain table, or of a table type.
#[derive(Clone)]
pub struct Field {
    pub name: SmolStr,
    pub module: Module,
    pub place: Option<Span>,
    pub value: Guess,
}

impl Guess {
    pub(super) fn or_else(self, other: impl FnOnce() -> Guess) -> Guess {
        if matches!(self, Guess::Unknown) { other() } else { self }
    }
}

impl<'t> View<'_, 't> {
    pub fn guess(&self, expr: &'t Expr) -> Guess {
        let model = self.model;
        let is_narrowed = model
            .scopes
            .named_by(expr)
            .is_some_and(|id| model.narrowing().is_narrowed(id, expr.span));
        let resolved = || {
            model
                .type_of(expr)
                .filter(|ty| ![Ty::any(), Ty::Nil].contains(&ty.ty))
                .map_or(Guess::Unknown, Guess::Typed)
        };
        let follow =
            || if is_narrowed { Guess::Unknown } else { self.follow(expr).or_else(resolved) };
        remembered(&self.expressions, expr.span, || self.improve(model.value_of(expr), follow))
    }

    /// Prefers the resolver's class. For an instance, `follow` may add its type arguments, or that
    /// it is optional.
    fn improve(&self, known: Value, follow: impl FnOnce() -> Guess) -> Guess {
        match known {
            Value::Class(class) => Guess::Class(class),
            Value::Overload(overload) => Guess::Overload(overload),
            Value::Instance(class, ..) => follow().or_else(|| self.instance(&class)),
            Value::Unknown | Value::Plain | Value::Raises | Value::Table(..) => follow(),
        }
    }

    pub(super) fn instance(&self, class: &ClassRef) -> Guess {
        Guess::Instance(self.model.modules.lineage(class))
    }

    fn follow(&self, expr: &'t Expr) -> Guess {
        match &expr.kind {
            ExprKind::Name(name) if let Some(id) = self.model.scopes.binding_of(name) => {
                self.guess_variable(id)
            }
            ExprKind::Field(object, name) => self
                .member(object, &name.text)
                .map_or(Guess::Unknown, |member| self.value_of(&member)),
            ExprKind::Index(object, key) => {
                match key.string_value(self.model.text).and_then(|name| self.member(object, &name))
                {
                    Some(member) => self.value_of(&member),
                    None => self.element(object),
                }
            }
            ExprKind::Call(call) => self.result(call),
            ExprKind::Table(items) => Guess::Table(
                items
                    .iter()
                    .filter_map(|item| Some(self.own_field(item.name()?, self.guess(&item.value))))
                    .collect(),
            ),
            ExprKind::Parenthesized(inner) | ExprKind::Instantiate(inner, _) => self.guess(inner),
            ExprKind::Binary(BinaryOperator::And, _, right) => self.guess(right),
            ExprKind::Binary(BinaryOperator::Or, left, right) => {
                self.guess(left).or_else(|| self.guess(right))
            }
            ExprKind::If { branches, otherwise } => {
                branches.iter().fold(self.guess(otherwise), |guess, (_, value)| {
                    guess.or_else(|| self.guess(value))
                })
            }
            _ => match self.model.reader().type_of(expr) {
                Ty::Typeof(_) => Guess::Unknown,
                ty if ty == Ty::any() => Guess::Unknown,
                ty => self.typed(&ty),
            },
        }
    }

    pub fn guess_variable(&self, id: BindingId) -> Guess {
        let (binding, assignments) = (&self.model.scopes[id], &self.assignments);
        let from = |expr: Option<&'t Expr>| expr.map_or(Guess::Unknown, |expr| self.guess(expr));
        let guess = || match (binding.annotation, binding.function) {
            (Some(annotation), _) => Guess::Typed(self.model.scoped(annotation)),
            (None, Some(function)) => self.function(function, false),
            _ if binding.kind == BindingKind::Parameter => {
                from(assignments.receivers.get(&binding.span).copied())
            }
            _ if let Some(container) = assignments.iterated.get(&id) => self.element(container),
            _ => {
                match from(binding.value).or_else(|| from(assignments.variables.get(&id).copied()))
                {
                    Guess::Table(fields) => self.with_later_fields(id, &fields),
                    other => other,
                }
            }
        };
        self.improve(self.model.value_of_binding(id), || remembered(&self.variables, id, guess))
    }

    /// What this file returns or exports.
    pub(super) fn module_value(&self) -> Guess {
        let scopes = &self.model.scopes;
        match self.model.block.statements.last().map(|last| &last.kind) {
            Some(StatementKind::Return(values)) if let [value] = &values[..] => self.guess(value),
            _ => {
                let name =
                    |id: BindingId| Name { text: scopes[id].name.into(), span: scopes[id].span };
                Guess::Table(
                    scopes
                        .exports
                        .iter()
                        .map(|&id| self.own_field(&name(id), self.guess_variable(id)))
                        .collect(),
                )
            }
        }
    }

    /// What a list or a map holds.
    pub(super) fn element(&self, container: &'t Expr) -> Guess {
        let literal = self
            .model
            .scopes
            .named_by(container)
            .and_then(|id| self.model.scopes[id].value)
            .unwrap_or(container);
        match (self.expand(self.guess(container)), &literal.kind) {
            (Guess::Typed(Scoped { ty: Ty::Array(_, element), scope }), _) => {
                Guess::Typed(scope.of(&element))
            }
            (Guess::Typed(Scoped { ty: Ty::Table(entries), scope }), _) => {
                let indexer = entries.iter().find(|(_, key, _)| matches!(key, Key::Indexer(_)));
                indexer.map_or(Guess::Unknown, |(_, _, value)| Guess::Typed(scope.of(value)))
            }
            (_, ExprKind::Table(items)) if let Some(first) = items.first() => {
                self.guess(&first.value)
            }
            _ => Guess::Unknown,
        }
    }

    fn with_later_fields(&self, table: BindingId, first: &[Field]) -> Guess {
        let later = self
            .assignments
            .fields
            .get(&table)
            .into_iter()
            .flatten()
            .filter(|(name, _)| !name.text.is_empty());
        let mut seen: FxHashSet<_> = first.iter().map(|field| &field.name).collect();
        let field = |(name, source): &(&Name, FieldSource<'t>)| {
            let value = match source {
                FieldSource::Value(value) => self.guess(value),
                FieldSource::Statement(statement) => self.defined_by(statement),
            };
            self.own_field(name, value)
        };
        Guess::Table(
            first
                .iter()
                .cloned()
                .chain(later.filter(|(name, _)| seen.insert(&name.text)).map(field))
                .collect(),
        )
    }

    fn defined_by(&self, statement: &Statement) -> Guess {
        let index = self
            .model
            .scopes
            .overloads
            .iter()
            .position(|(overload, _)| std::ptr::eq(*overload, statement));
        match (&statement.kind, index) {
            (StatementKind::Function(declaration), _) => {
                self.function(&declaration.function, declaration.target.is_method)
            }
            (_, Some(index)) => Guess::Overload(self.model.modules.own_overload(index)),
            _ => Guess::Unknown,
        }
    }

    fn function(&self, function: &Function, has_implicit_self: bool) -> Guess {
        let mut signature = self.model.reader().signature(function);
        signature.parameters.splice(0..0, has_implicit_self.then(Parameter::implicit_self));
        self.typed(&Ty::Function(signature.into()))
    }

    fn typed(&self, ty: &Ty) -> Guess {
        Guess::Typed(self.model.modules.own_scope().of(ty))
    }

    fn own_field(&self, name: &Name, value: Guess) -> Field {
        Field {
            name: name.text.clone(),
            module: self.model.modules.own.clone(),
            place: Some(name.span),
            value,
        }
    }
}
