//! Where variables, their fields and calls get their values, other than from a `local` statement.

use rustc_hash::FxHashMap;
use swc_common::Span;

use crate::compiler::model::Model;
use crate::compiler::names::scopes::{BindingId, Scopes};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;
use crate::compiler::syntax::visit::Visitor;

#[derive(Default)]
pub struct Assignments<'t> {
    /// The first value that is assigned to each variable.
    pub variables: FxHashMap<BindingId, &'t Expr>,
    /// The fields that are given to each variable's table, in written order.
    pub fields: FxHashMap<BindingId, Vec<(&'t Name, FieldSource<'t>)>>,
    /// What the second variable of a `for` goes through.
    pub iterated: FxHashMap<BindingId, &'t Expr>,
    /// What each function with no result annotation returns last, by the place of its header.
    pub results: FxHashMap<Span, &'t Expr>,
    /// The `a` of `function a:b()`, by the place of `a:b`, which is also that of its `self`.
    pub receivers: FxHashMap<Span, &'t Expr>,
}

pub enum FieldSource<'t> {
    Value(&'t Expr),
    /// A function statement or an overload block.
    Statement(&'t Statement),
}

impl<'t> Assignments<'t> {
    pub fn new(model: &Model<'t>) -> Self {
        let mut finder = Finder { scopes: &model.scopes, assignments: Assignments::default() };
        finder.block(model.block);
        finder.assignments
    }
}

struct Finder<'s, 't> {
    scopes: &'s Scopes<'t>,
    assignments: Assignments<'t>,
}

impl<'t> Finder<'_, 't> {
    fn field(&mut self, target: &'t Expr, source: FieldSource<'t>) {
        if let ExprKind::Field(object, name) = &target.kind
            && let Some(table) = self.scopes.named_by(object)
        {
            self.assignments.fields.entry(table).or_default().push((name, source));
        }
    }

    /// The `t` of `t`, `pairs(t)` or `ipairs(t)`.
    fn container(&self, iterated: &'t Expr) -> &'t Expr {
        let call = iterated.as_call().filter(|call| {
            ["pairs", "ipairs"].iter().any(|name| self.scopes.is_builtin(&call.callee, name))
        });
        call.and_then(|call| call.arguments.first()).unwrap_or(iterated)
    }
}

impl<'t> Visitor<'t> for Finder<'_, 't> {
    fn function(&mut self, function: &'t Function) {
        let mut values =
            visit::returns_in(&function.body).into_iter().filter_map(|(_, values)| values.first());
        if let Some(last) =
            values.rfind(|value| !matches!(value.kind, ExprKind::Nil) && function.returns.is_none())
        {
            self.assignments.results.insert(function.header(), last);
        }
        visit::walk_function(self, function);
    }

    fn statement(&mut self, statement: &'t Statement) {
        match &statement.kind {
            StatementKind::Assign { targets, values } => {
                for (target, value) in targets.iter().zip(values) {
                    if let Some(variable) = self.scopes.named_by(target) {
                        self.assignments.variables.entry(variable).or_insert(value);
                    }
                    self.field(target, FieldSource::Value(value));
                }
            }
            StatementKind::For { variables, values, .. }
                if let ([_, item, ..], [iterated]) = (&variables[..], &values[..]) =>
            {
                self.assignments.iterated.extend(
                    self.scopes.declared_at(item.name.span).zip(Some(self.container(iterated))),
                );
            }
            _ if let Some(target) = statement.target() => {
                self.field(&target.path, FieldSource::Statement(statement));
                if let (ExprKind::Field(object, _), true) = (&target.path.kind, target.is_method) {
                    self.assignments.receivers.insert(target.path.span, object);
                }
            }
            _ => {}
        }
        visit::walk_statement(self, statement);
    }
}
