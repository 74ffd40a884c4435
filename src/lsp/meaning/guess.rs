//! What an expression most likely is.

use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use smol_str::SmolStr;
use swc_common::Span;

use super::assignments::FieldSource;
use super::{View, remembered};
use crate::analysis::interface::Module;
use crate::analysis::require_path::require_path;
use crate::analysis::scopes::{BindingId, BindingKind};
use crate::analysis::ty::{Expanded, Key, Parameter, Scoped, Signature, Ty, TypeScope};
use crate::analysis::world::{ClassRef, OverloadRef, Value};
use crate::syntax::ast::*;

/// How many unions and intersections are looked into, as an alias may be one of itself.
const MAX_NESTING: usize = 4;

#[derive(Clone)]
pub enum Guess {
    Unknown,
    Class(ClassRef),
    Instance(ClassRef),
    Overload(OverloadRef),
    /// A value of this type.
    Typed(Scoped),
    Table(Rc<[Field]>),
    /// A module that there has been no need to open yet.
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
    fn or_else(self, other: impl FnOnce() -> Guess) -> Guess {
        if matches!(self, Guess::Unknown) { other() } else { self }
    }
}

impl From<Value> for Guess {
    fn from(value: Value) -> Guess {
        match value {
            Value::Class(class) => Guess::Class(class),
            Value::Instance(class, _) => Guess::Instance(class),
            Value::Overload(overload) => Guess::Overload(overload),
            Value::Unknown | Value::Plain | Value::Table(..) => Guess::Unknown,
        }
    }
}

impl<'t> View<'_, 't> {
    pub fn guess(&self, expr: &'t Expr) -> Guess {
        remembered(&self.expressions, expr.span, || {
            Guess::from(self.model.value_of(expr)).or_else(|| self.follow(expr))
        })
    }

    fn follow(&self, expr: &'t Expr) -> Guess {
        match &expr.kind {
            ExprKind::Name(name) if let Some(id) = self.model.scopes.binding_of(name) => self.guess_variable(id),
            ExprKind::Field(object, name) => {
                self.member(object, &name.text).map_or(Guess::Unknown, |member| self.value_of(&member))
            }
            ExprKind::Index(object, key) => {
                match key.string_value(self.model.text).and_then(|name| self.member(object, &name)) {
                    Some(member) => self.value_of(&member),
                    None => self.element(object),
                }
            }
            ExprKind::Call(call) => self.result(call),
            ExprKind::Table(items) => Guess::Table(
                items.iter().filter_map(|item| Some(self.own_field(item.name()?, self.guess(&item.value)))).collect(),
            ),
            ExprKind::Parenthesized(inner) | ExprKind::Instantiate(inner, _) => self.guess(inner),
            ExprKind::Binary(BinaryOperator::And, _, right) => self.guess(right),
            ExprKind::Binary(BinaryOperator::Or, left, right) => self.guess(left).or_else(|| self.guess(right)),
            ExprKind::If { branches, otherwise } => {
                branches.iter().fold(self.guess(otherwise), |guess, (_, value)| guess.or_else(|| self.guess(value)))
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
            _ if binding.kind == BindingKind::Parameter => from(assignments.receivers.get(&binding.span).copied()),
            _ if let Some(container) = assignments.iterated.get(&id) => self.element(container),
            _ => match from(binding.value).or_else(|| from(assignments.variables.get(&id).copied())) {
                Guess::Table(fields) => self.with_later_fields(id, &fields),
                other => other,
            },
        };
        Guess::from(self.model.value_of_binding(id)).or_else(|| remembered(&self.variables, id, guess))
    }

    /// What this file returns or exports.
    pub(super) fn module_value(&self) -> Guess {
        let scopes = &self.model.scopes;
        match self.model.block.statements.last().map(|last| &last.kind) {
            Some(StatementKind::Return(values)) if let [value] = &values[..] => self.guess(value),
            _ => {
                let name = |id: BindingId| Name { text: scopes[id].name.into(), span: scopes[id].span };
                Guess::Table(
                    scopes.exports.iter().map(|&id| self.own_field(&name(id), self.guess_variable(id))).collect(),
                )
            }
        }
    }

    /// Opens a module, and takes the aliases and the `?` off a type.
    pub fn settle(&self, guess: Guess) -> Guess {
        match guess {
            Guess::Required(file) => self.modules.value_of(&file),
            Guess::Typed(ty) => self.settle_type(&ty, MAX_NESTING),
            other => other,
        }
    }

    fn settle_type(&self, ty: &Scoped, nesting: usize) -> Guess {
        let Scoped { ty, scope } = match self.model.world.expand(ty) {
            Expanded::Class(class) => return Guess::Instance(class),
            Expanded::Other(other) => other,
            Expanded::Generic | Expanded::Opaque(_) => return Guess::Unknown,
        };
        let inner = |part: &Ty| self.settle_type(&scope.of(part), nesting - 1);
        match &ty {
            Ty::Union(parts) if let ([only, Ty::Nil] | [Ty::Nil, only], 1..) = (&parts[..], nesting) => inner(only),
            Ty::Intersection(parts) if nesting > 0 => {
                let parts: Vec<_> = parts.iter().map(inner).collect();
                let fields: Vec<_> = parts.iter().flat_map(fields_of).collect();
                match parts.into_iter().find(|part| matches!(part, Guess::Instance(_))) {
                    Some(instance) => instance,
                    // The type of an overloaded function.
                    None if fields.is_empty() => Guess::Typed(scope.of(&ty)),
                    None => Guess::Table(fields.into()),
                }
            }
            _ => Guess::Typed(scope.of(&ty)),
        }
    }

    /// The signatures of a function, each with the scope of its types.
    pub(super) fn signatures(&self, function: Guess) -> Vec<(Signature, TypeScope)> {
        let of_type = |ty: Guess| match self.settle(ty) {
            Guess::Typed(Scoped { ty: Ty::Function(signature), scope }) => Some(((*signature).clone(), scope)),
            _ => None,
        };
        match self.settle(function) {
            Guess::Overload(overload) => {
                overload.arms.iter().map(|arm| (arm.clone(), TypeScope::new(&overload.module))).collect()
            }
            Guess::Typed(Scoped { ty: Ty::Intersection(parts), scope }) => {
                scope.all(&parts).into_iter().map(Guess::Typed).filter_map(of_type).collect()
            }
            other => Vec::from_iter(of_type(other)),
        }
    }

    fn result(&self, call: &'t Call) -> Guess {
        let (model, scopes) = (self.model, &self.model.scopes);
        let is_library = |library: &str, name: &str| matches!(&call.callee.kind, ExprKind::Field(object, field) if field.text == name && scopes.is_builtin(object, library));
        match call.arguments.first() {
            Some(path) if scopes.is_builtin(&call.callee, "require") => {
                let path = require_path(model.text, scopes, path);
                let file = path.and_then(|path| self.modules.workspace.resolver.resolve(model.world.own.file(), &path));
                return file.map_or(Guess::Unknown, Guess::Required);
            }
            Some(first) if ["assert", "setmetatable"].iter().any(|name| scopes.is_builtin(&call.callee, name)) => {
                return self.guess(first);
            }
            Some(table) if is_library("table", "freeze") || is_library("table", "clone") => return self.guess(table),
            Some(list) if is_library("table", "remove") => return self.element(list),
            _ => {}
        }
        let Some(callee) = self.callee(call) else { return Guess::Unknown };
        if let Some(class) = callee.constructed_class() {
            return Guess::Instance(class.clone());
        }
        let first_result = |(signature, scope): &(Signature, TypeScope)| match &signature.returns {
            Ty::List(results) => results.first().map(|first| scope.of(first)),
            result => Some(scope.of(result)).filter(|_| !result.is_tail() && *result != Ty::any()),
        };
        self.signatures_of(&callee).iter().find_map(first_result).map_or(Guess::Unknown, Guess::Typed)
    }

    /// What a list or a map holds.
    fn element(&self, container: &'t Expr) -> Guess {
        let literal =
            self.model.scopes.named_by(container).and_then(|id| self.model.scopes[id].value).unwrap_or(container);
        match (self.settle(self.guess(container)), &literal.kind) {
            (Guess::Typed(Scoped { ty: Ty::Array(_, element), scope }), _) => Guess::Typed(scope.of(&element)),
            (Guess::Typed(Scoped { ty: Ty::Table(entries), scope }), _) => {
                let indexer = entries.iter().find(|(_, key, _)| matches!(key, Key::Indexer(_)));
                indexer.map_or(Guess::Unknown, |(_, _, value)| Guess::Typed(scope.of(value)))
            }
            (_, ExprKind::Table(items)) if let Some(first) = items.first() => self.guess(&first.value),
            _ => Guess::Unknown,
        }
    }

    fn with_later_fields(&self, table: BindingId, first: &[Field]) -> Guess {
        let later = self.assignments.fields.get(&table).into_iter().flatten().filter(|(name, _)| !name.text.is_empty());
        let mut seen: FxHashSet<_> = first.iter().map(|field| &field.name).collect();
        let field = |(name, source): &(&Name, FieldSource<'t>)| {
            let value = match source {
                FieldSource::Value(value) => self.guess(value),
                FieldSource::Statement(statement) => self.defined_by(statement),
            };
            self.own_field(name, value)
        };
        Guess::Table(
            first.iter().cloned().chain(later.filter(|(name, _)| seen.insert(&name.text)).map(field)).collect(),
        )
    }

    fn defined_by(&self, statement: &Statement) -> Guess {
        let index = self.model.scopes.overloads.iter().position(|(overload, _)| std::ptr::eq(*overload, statement));
        match (&statement.kind, index) {
            (StatementKind::Function(declaration), _) => {
                self.function(&declaration.function, declaration.target.is_method)
            }
            (_, Some(index)) => Guess::Overload(self.model.world.own_overload(index)),
            _ => Guess::Unknown,
        }
    }

    fn function(&self, function: &Function, has_implicit_self: bool) -> Guess {
        let mut signature = self.model.reader().signature(function);
        signature.parameters.splice(0..0, has_implicit_self.then(Parameter::implicit_self));
        self.typed(&Ty::Function(signature.into()))
    }

    fn typed(&self, ty: &Ty) -> Guess {
        Guess::Typed(self.model.world.own_scope().of(ty))
    }

    fn own_field(&self, name: &Name, value: Guess) -> Field {
        Field { name: name.text.clone(), module: self.model.world.own.clone(), place: Some(name.span), value }
    }
}

/// The fields of a settled guess.
pub fn fields_of(guess: &Guess) -> Vec<Field> {
    let (entries, scope) = match guess {
        Guess::Table(fields) => return fields.to_vec(),
        Guess::Typed(Scoped { ty: Ty::Table(entries), scope }) => (entries, scope),
        _ => return Vec::new(),
    };
    // A key has no place of its own, but its type most often has one on the same line.
    let field = |(_, key, value): &(_, Key, Ty)| match key {
        Key::Name(name) => Some(Field {
            name: name.clone(),
            module: scope.module.clone(),
            place: value.place(),
            value: Guess::Typed(scope.of(value)),
        }),
        Key::Indexer(_) => None,
    };
    entries.iter().filter_map(field).collect()
}
