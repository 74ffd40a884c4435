//! The type of a value or of a function's result, where its text alone shows that.

use std::sync::Arc;

use super::{Construction, Incidental, Key, ResultKind, Ty, TypeReader};
use crate::base::text::SpanExt;
use crate::compiler::interface::value_origin::ValueOrigin;
use crate::compiler::names::call_forms::constructor_of;
use crate::compiler::names::exits::always_exits;
use crate::compiler::names::roblox;
use crate::compiler::names::scopes::BindingKind;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;

/// How far the type of a constant is traced through others.
const MAX_CONSTANT_DEPTH: usize = 6;
/// A table with more named items than this is data, not a record.
const MAX_RECORD_ITEMS: usize = 500;

impl TypeReader<'_, '_> {
    /// The result of a function with no annotation.
    pub(super) fn result_of(&self, function: &Function) -> (Ty, ResultKind) {
        let returns: Vec<_> =
            visit::returns_in(&function.body).into_iter().map(|(_, values)| values).collect();
        let values = || returns.iter().copied().flatten();
        if values().next().is_none() {
            return (Ty::no_values(), ResultKind::Stated);
        }
        let is_total = always_exits(self.scopes, &function.body)
            && returns.iter().all(|values| values.len() == 1);
        let mut primitives = values().map(|value| self.primitive(value));
        if let Some(name) = primitives
            .next()
            .flatten()
            .filter(|&name| is_total && primitives.all(|next| next == Some(name)))
        {
            return (Ty::global(name), ResultKind::Inferred);
        }

        let is_construction = |value: &Expr| {
            value.as_call().is_some_and(|call| {
                call.method.is_none() && constructor_of(call).span != call.plain_callee().span
            })
        };
        let is_one = |value: &Expr| {
            !value.is_multivalued() || is_construction(value) || self.primitive(value).is_some()
        };
        let is_empty = |value: &Expr| match &value.kind {
            ExprKind::Table(items) => items.is_empty(),
            kind => matches!(kind, ExprKind::Nil),
        };
        let is_particular = |value: &Expr| {
            let variable = self.scopes.named_by(value);
            let value = variable.and_then(|id| self.scopes[id].value).unwrap_or(value);
            variable.is_some_and(|id| self.scopes.is_receiver(id))
                || matches!(value.kind, ExprKind::Table(_) | ExprKind::Nil | ExprKind::Function(_))
                || is_construction(value)
                || value
                    .as_call()
                    .is_some_and(|call| matches!(self.origin(&call.callee), ValueOrigin::Class(_)))
        };
        let kind = match is_total && !values().any(is_particular) {
            _ if values().all(is_empty) => ResultKind::Placeholder,
            true => ResultKind::Inferred,
            false => ResultKind::Particular,
        };
        let is_one_value = returns.iter().all(|values| values.len() <= 1) && values().all(is_one);
        (if is_one_value { Ty::any() } else { Ty::any_values() }, kind)
    }

    /// The type of `Name.new(...)` or `Name(...)`, where `Name` may turn out to be a class.
    pub(super) fn constructed(&self, value: &Expr) -> Option<Ty> {
        let origin =
            self.origin(constructor_of(value.as_call().filter(|call| call.method.is_none())?));
        let may_be_class = matches!(origin, ValueOrigin::Class(_) | ValueOrigin::Import(..));
        may_be_class.then(|| Ty::instance_of(origin))
    }

    pub(super) fn always_returns_self(&self, function: &Function) -> bool {
        let is_self = |values: &[Expr]| match values {
            [only] => self.scopes.named_by(only).is_some_and(|id| self.scopes.is_receiver(id)),
            _ => false,
        };
        always_exits(self.scopes, &function.body)
            && visit::returns_in(&function.body).iter().all(|(_, values)| is_self(values))
    }

    pub(super) fn always_constructed(&self, function: &Function) -> Option<Ty> {
        let results =
            visit::returns_in(&function.body).into_iter().filter_map(|(_, values)| values.first());
        let made = |value: &Expr| {
            self.constructed(
                self.scopes
                    .named_by(value)
                    .and_then(|id| self.scopes[id].constant_value())
                    .unwrap_or(value),
            )
        };
        let mut types = results.filter(|value| !matches!(value.kind, ExprKind::Nil)).map(made);
        let first = types.next()??;
        types.all(|other| other.as_ref() == Some(&first)).then_some(first)
    }

    /// The type of a value that is made of literals, constants and annotated variables, which any
    /// module can name.
    pub fn primitive(&self, value: &Expr) -> Option<&'static str> {
        self.primitive_within(value, MAX_CONSTANT_DEPTH)
    }

    fn primitive_within(&self, value: &Expr, depth: usize) -> Option<&'static str> {
        let inner = |expr| self.primitive_within(expr, depth.checked_sub(1)?);
        let named =
            |ty: &Type| roblox::PRIMITIVES.into_iter().find(|primitive| ty.is_named(primitive));
        match &value.kind {
            ExprKind::Number | ExprKind::Unary(UnaryOperator::Length, _) => Some("number"),
            ExprKind::String | ExprKind::Interpolation(_) => Some("string"),
            ExprKind::Boolean(_)
            | ExprKind::Unary(UnaryOperator::Not, _)
            | ExprKind::Binary(BinaryOperator::Equality | BinaryOperator::Ordering, ..) => {
                Some("boolean")
            }
            ExprKind::Parenthesized(operand) | ExprKind::Unary(UnaryOperator::Negate, operand) => {
                inner(operand)
            }
            ExprKind::Cast(_, ty) => named(ty),
            ExprKind::Binary(BinaryOperator::Concat, left, right) => {
                inner(left).or_else(|| inner(right)).map(|_| "string")
            }
            ExprKind::Binary(operator, left, right) => inner(left).filter(|&name| {
                inner(right) == Some(name)
                    && (name == "number" || *operator != BinaryOperator::Arithmetic)
            }),
            ExprKind::Name(name) => {
                let binding = &self.scopes[self.scopes.binding_of(name)?];
                binding.annotation.map_or_else(|| inner(binding.constant_value()?), named)
            }
            ExprKind::Field(..) => match self.sibling_field(value)? {
                (Some(annotation), _) => named(annotation),
                (None, default) => inner(default?),
            },
            ExprKind::Call(call) if call.method.is_none() => match &call.callee.kind {
                ExprKind::Field(library, name) if self.scopes.is_builtin(library, "math") => {
                    (!matches!(name.text.as_str(), "modf" | "frexp" | "randomseed")
                        && !name.text.starts_with("is"))
                    .then_some("number")
                }
                _ => self.scopes.is_builtin(&call.callee, "tostring").then_some("string"),
            },
            _ => None,
        }
    }

    /// The annotation and the default of the field that `self.name` or `Class.name` is, in a
    /// default of the same class.
    fn sibling_field(&self, value: &Expr) -> Option<(Option<&Type>, Option<&Expr>)> {
        let ExprKind::Field(object, name) = &value.kind else { return None };
        let receiver = &self.scopes[self.scopes.named_by(object)?];
        // The `self` of a function is declared, as a parameter.
        let class = match (receiver.kind, self.scopes.declared_at(receiver.span)) {
            (BindingKind::Receiver(class), None) => class,
            (BindingKind::Class(class), _)
                if self.scopes.class_around(value.span.start()) == Some(class) =>
            {
                class
            }
            _ => return None,
        };
        match &self.scopes.classes[class]
            .1
            .members
            .iter()
            .find(|member| member.name.text == name.text)?
            .kind
        {
            MemberKind::Field { annotation, default } => {
                Some((annotation.as_ref(), default.as_ref()))
            }
            _ => None,
        }
    }

    /// The type of a variable or field that starts as `value`.
    pub fn type_of(&self, value: &Expr) -> Ty {
        let copied =
            || if can_be_copied(value) { Ty::Typeof(Incidental(value.span)) } else { Ty::any() };
        match &value.kind {
            ExprKind::Nil => Ty::any(),
            ExprKind::Parenthesized(inner) => self.type_of(inner),
            ExprKind::Cast(_, ty) => self.ty(ty),
            _ if let Some(name) = self.primitive(value) => match self.is_spelt_out(value) {
                true => Ty::global(name),
                false => Ty::Assumed(Arc::new(Ty::global(name))),
            },
            _ if let Some((Some(annotation), _)) = self.sibling_field(value) => self.ty(annotation),
            _ if let Some((None, Some(default))) = self.sibling_field(value)
                && default.span.hi < value.span.lo
                && default.as_call().is_some()
                && let made @ Ty::Constructed(_) = self.type_of(default) =>
            {
                made
            }
            ExprKind::Function(function) => Ty::Function(Arc::new(self.signature(function))),
            ExprKind::Table(items) if !can_be_copied(value) => {
                self.table_of(items).map_or_else(Ty::any, |table| Ty::Assumed(Arc::new(table)))
            }
            ExprKind::Call(call) => match self.origin(constructor_of(call)) {
                origin @ (ValueOrigin::Class(_) | ValueOrigin::Import(..))
                    if call.method.is_none() =>
                {
                    let arguments = if let ExprKind::Instantiate(_, arguments) = &call.callee.kind {
                        &arguments[..]
                    } else {
                        &[]
                    };
                    Ty::Constructed(Arc::new(Construction {
                        origin,
                        type_arguments: self.all(arguments),
                        arguments: call
                            .arguments
                            .iter()
                            .map(|one| self.primitive(one).map(Ty::global))
                            .collect(),
                        otherwise: copied(),
                    }))
                }
                _ => copied(),
            },
            _ => copied(),
        }
    }

    /// Whether the type of a `primitive` shows in its literals and annotations, with no call or
    /// metamethod involved.
    fn is_spelt_out(&self, value: &Expr) -> bool {
        match &value.kind {
            ExprKind::Parenthesized(inner) | ExprKind::Unary(UnaryOperator::Negate, inner) => {
                self.is_spelt_out(inner)
            }
            ExprKind::Binary(BinaryOperator::Arithmetic, left, right) => {
                self.is_spelt_out(left) && self.is_spelt_out(right)
            }
            ExprKind::Binary(operator, ..) => {
                matches!(operator, BinaryOperator::Equality | BinaryOperator::Ordering)
            }
            ExprKind::Name(_) => {
                self.scopes.named_by(value).map(|id| &self.scopes[id]).is_some_and(|binding| {
                    binding.annotation.is_some()
                        || binding.value.is_some_and(|value| self.is_spelt_out(value))
                })
            }
            ExprKind::Call(_)
            | ExprKind::Field(..)
            | ExprKind::Cast(..)
            | ExprKind::Unary(UnaryOperator::Length, _) => false,
            _ => true,
        }
    }

    /// A record, or a list of one type.
    fn table_of(&self, items: &[TableItem]) -> Option<Ty> {
        let first = items.first()?;
        if items.iter().all(|item| matches!(item.key, TableKey::Positional)) {
            // Two `Typeof`s are equal whatever they are of.
            let element = self.primitive(&first.value)?;
            let is_uniform = items.iter().all(|item| self.primitive(&item.value) == Some(element));
            return is_uniform.then(|| Ty::Array(None, Arc::new(Ty::global(element))));
        }
        let property = |item: &TableItem| {
            Some((None, Key::Name(item.key_name(self.text)?.text), self.type_of(&item.value)))
        };
        (items.len() <= MAX_RECORD_ITEMS)
            .then(|| items.iter().map(property).collect::<Option<_>>().map(Ty::Table))?
    }
}

/// Whether `typeof(expr)` is short, valid anywhere, and a type that the value can grow into.
fn can_be_copied(expr: &Expr) -> bool {
    const MAX_LENGTH: usize = 400;
    struct Copyable(bool);
    impl<'t> visit::Visitor<'t> for Copyable {
        fn expr(&mut self, expr: &'t Expr) {
            match &expr.kind {
                ExprKind::Function(_) | ExprKind::Vararg => self.0 = false,
                ExprKind::Table(items)
                    if items.is_empty()
                        || items.iter().any(|item| matches!(item.value.kind, ExprKind::Nil)) =>
                {
                    self.0 = false
                }
                _ => visit::walk_expr(self, expr),
            }
        }
    }
    let mut copyable = Copyable(expr.span.end() - expr.span.start() <= MAX_LENGTH);
    if copyable.0 {
        visit::Visitor::expr(&mut copyable, expr);
    }
    copyable.0
}
