//! Finds each call and each use of a member, and hands it to its check.

use swc_common::Span;

use super::Checker;
use crate::base::text::SpanExt;
use crate::compiler::model::module_graph::Value;
use crate::compiler::names::scopes::Role;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;
use crate::compiler::syntax::visit::Visitor;

#[derive(Clone, Copy)]
pub(super) enum Use<'t> {
    Read,
    /// Holds the assigned value, unless that is a later result of a call.
    Assign(Option<&'t Expr>),
    /// `+=` and the like.
    Update,
    /// The condition of an `if`. Holds the span of the whole statement.
    Test(Span),
    Call(&'t Call),
}

impl Use<'_> {
    pub fn is_write(self) -> bool {
        matches!(self, Use::Assign(_) | Use::Update)
    }
}

impl Checker<'_, '_> {
    pub(super) fn uses(&mut self) {
        let block = self.model.block;
        Uses { checker: self, in_initializer: false, in_type: false, result: None }.block(block);
        self.report_unknown_uses();
    }
}

struct Uses<'c, 'a, 't> {
    checker: &'c mut Checker<'a, 't>,
    in_initializer: bool,
    /// Inside `typeof(...)`, where no call is made.
    in_type: bool,
    /// The annotated result of the innermost function.
    result: Option<&'t Type>,
}

impl<'t> Uses<'_, '_, 't> {
    fn saved_result(&mut self, variable: &Variable, value: &'t Expr) {
        let scopes = &self.checker.model.scopes;
        let first_use =
            scopes.declared_at(variable.name.span).and_then(|id| scopes.mentions(id).next());
        if let Some(used) = first_use {
            self.checker.used_result(value, used.role == Role::NilTest);
        }
    }

    /// Checks each part of `expr` whose value it needs.
    fn used_results(&mut self, expr: &'t Expr, usage: Use) {
        if let Use::Test(_) = usage {
            self.checker.used_result(expr, true);
        }
        let mut needed = |value: &'t Expr| self.checker.used_result(value, false);
        match &expr.kind {
            ExprKind::Field(object, _) | ExprKind::Index(object, _) => needed(object),
            ExprKind::Binary(
                BinaryOperator::Arithmetic | BinaryOperator::Concat | BinaryOperator::Ordering,
                left,
                right,
            ) => [left, right].into_iter().for_each(|operand| needed(operand)),
            ExprKind::Interpolation(holes) => holes.iter().for_each(needed),
            ExprKind::Table(items) => items.iter().for_each(|item| needed(&item.value)),
            ExprKind::Call(call) => {
                [&call.callee].into_iter().chain(&call.arguments).for_each(needed)
            }
            _ => {}
        }
    }

    /// Visits `expr`, which is used in this way if it is a member.
    fn expr_as(&mut self, expr: &'t Expr, usage: Use<'t>) {
        let model = self.checker.model;
        if !self.in_type {
            self.used_results(expr, usage);
        }
        match &expr.kind {
            ExprKind::Field(object, name) => {
                if self.checker.member_of_super_call(object, name) {
                    return;
                }
                self.checker.class_function(expr);
                self.checker.access(object, name, usage, self.in_initializer);
            }
            ExprKind::Index(object, key) => {
                self.checker.metatable_as_key(key);
                // The name lies between the quotes, unless it has escapes.
                let inside = crate::base::text::span(
                    key.span.start() + 1,
                    key.span.end().saturating_sub(1).max(key.span.start() + 1),
                );
                if let Some(text) =
                    key.string_value(model.text).filter(|text| text == model.source(inside))
                {
                    self.checker.access(
                        object,
                        &Name { text, span: inside },
                        usage,
                        self.in_initializer,
                    );
                }
            }
            ExprKind::Binary(BinaryOperator::Ordering, left, right) => {
                self.checker.single_angles(left, right)
            }
            ExprKind::Unary(UnaryOperator::Not, inner) if matches!(usage, Use::Test(_)) => {
                return self.expr_as(inner, usage);
            }
            ExprKind::Binary(BinaryOperator::And | BinaryOperator::Or, left, right)
                if matches!(usage, Use::Test(_)) =>
            {
                return [left, right].into_iter().for_each(|operand| self.expr_as(operand, usage));
            }
            ExprKind::Instantiate(inner, _) => return self.expr_as(inner, usage),
            ExprKind::Call(call) => {
                match &call.method {
                    Some(method) if self.checker.member_of_super_call(&call.callee, method) => {
                        return self.exprs(&call.arguments);
                    }
                    Some(method) => self.checker.access(
                        &call.callee,
                        method,
                        Use::Call(call),
                        self.in_initializer,
                    ),
                    None => self.checker.direct_call(call),
                }
                self.checker.overloaded_field_call(call);
                self.checker.arguments(call);
                if !self.in_type {
                    self.checker.function_call(call);
                    self.checker.built_in_call(call);
                }
                self.checker.required_module(call);
                self.expr_as(
                    &call.callee,
                    if call.method.is_some() { Use::Read } else { Use::Call(call) },
                );
                return self.exprs(&call.arguments);
            }
            _ => {}
        }
        visit::walk_expr(self, expr);
    }
}

impl<'t> Visitor<'t> for Uses<'_, '_, 't> {
    fn statement(&mut self, statement: &'t Statement) {
        let model = self.checker.model;
        match &statement.kind {
            StatementKind::Local(local) => {
                for (variable, value) in local.variables.iter().zip(&local.values) {
                    self.checker
                        .table_for(value, || Some(model.scoped(variable.annotation.as_ref()?)));
                    self.saved_result(variable, value);
                }
                visit::walk_statement(self, statement);
            }
            StatementKind::Return(values) => {
                values.iter().take(1).for_each(|value| {
                    self.checker.table_for(value, || Some(model.scoped(self.result?)))
                });
                self.exprs(values);
            }
            StatementKind::If { branches, otherwise } => {
                for (condition, _) in branches {
                    let is_only_tested = condition.variable.is_none();
                    self.expr_as(
                        &condition.value,
                        if is_only_tested { Use::Test(statement.span) } else { Use::Read },
                    );
                }
                branches
                    .iter()
                    .map(|(_, body)| body)
                    .chain(otherwise)
                    .for_each(|body| self.block(body));
            }
            StatementKind::Assign { targets, values } => {
                targets.iter().enumerate().for_each(|(index, target)| {
                    self.expr_as(target, Use::Assign(values.get(index)))
                });
                for (target, value) in targets.iter().zip(values) {
                    self.checker.assigned_callback(target, value);
                    let is_of_class = |object: &'t Expr| {
                        matches!(model.value_of(object), Value::Instance(..) | Value::Class(_))
                    };
                    if !matches!(&target.kind, ExprKind::Field(object, _) if is_of_class(object)) {
                        self.checker.table_for(value, || model.type_of(target));
                    }
                }
                self.exprs(values);
            }
            StatementKind::CompoundAssign { target, value } => {
                self.checker.used_result(value, false);
                self.expr_as(target, Use::Update);
                self.expr(value);
            }
            StatementKind::For { values, .. } => {
                values.iter().for_each(|value| self.checker.used_result(value, false));
                visit::walk_statement(self, statement);
            }
            _ if let Some(target) = statement.target() => {
                self.expr_as(&target.path, Use::Assign(None));
                statement.functions().iter().for_each(|function| self.function(function));
            }
            _ => visit::walk_statement(self, statement),
        }
    }

    fn member(&mut self, member: &'t Member) {
        let outer = std::mem::replace(&mut self.in_initializer, member.name.text == "__init");
        match &member.kind {
            MemberKind::Function(function) if member.modifier(Modifier::Abstract).is_some() => {
                self.signature(function)
            }
            _ => visit::walk_member(self, member),
        }
        self.in_initializer = outer;
    }

    fn function(&mut self, function: &'t Function) {
        self.checker.missing_return(function);
        let outer = std::mem::replace(&mut self.result, function.returns.as_ref());
        visit::walk_function(self, function);
        self.result = outer;
    }

    fn expr(&mut self, expr: &'t Expr) {
        self.expr_as(expr, Use::Read);
    }

    fn ty(&mut self, ty: &'t Type) {
        let outer = std::mem::replace(&mut self.in_type, true);
        visit::walk_type(self, ty);
        self.in_type = outer;
    }
}
