//! Whether a class's own `__index` and `__newindex` can be declared as fallbacks.
//!
//! luaux asks a fallback only about the names that the class lacks. That is what a Maid's functions
//! do by hand. Any other pair is installed with `rawset`, and so still sees every name.

use super::class::{Defined, HandWrittenClass};
use super::find::File;
use crate::base::text::SpanExt;
use crate::compiler::interface::FALLBACKS;
use crate::compiler::names::scopes::BindingId;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::tokens;

/// Whether the class has such functions, and each starts by looking in the class.
pub fn are_declarable(file: File, class: &HandWrittenClass) -> bool {
    let mut own = FALLBACKS.into_iter().filter_map(|name| class.definition(name));
    class.has_fallback()
        && own.all(|definition| {
            let Defined::Function(function, has_colon) = definition.value else { return false };
            let key = function.parameters.get(usize::from(!has_colon));
            let key = key.and_then(|key| file.scopes.declared_at(key.name.span));
            key.zip(function.body.statements.first()).is_some_and(|(key, first)| {
                Lookup { file, class, key }.comes_first_in(first, &definition.name.text)
            })
        })
}

/// `X[key]`, in a function of `X` with the parameter `key`.
struct Lookup<'c, 's, 't> {
    file: File<'s, 't>,
    class: &'c HandWrittenClass<'c>,
    key: BindingId,
}

impl Lookup<'_, '_, '_> {
    /// For `__index`: `return X[key] or ...`, or `if X[key] then return X[key]`. For `__newindex`:
    /// `if X[key] then error(...)`.
    fn comes_first_in(&self, statement: &Statement, fallback: &str) -> bool {
        let is_index = fallback == "__index";
        match &statement.kind {
            StatementKind::Return(values) => {
                is_index && values.first().is_some_and(|value| self.starts(value))
            }
            StatementKind::If { branches, .. } => {
                let Some((condition, body)) = branches.first() else { return false };
                let answers = match body.statements.first().map(|first| &first.kind) {
                    Some(StatementKind::Return(values)) if is_index => {
                        values.first().is_some_and(|value| self.is(value))
                    }
                    Some(StatementKind::Expr(call)) if !is_index => {
                        self.file.builtin_call(call, "error").is_some()
                    }
                    _ => false,
                };
                answers && self.is_tested_by(&condition.value)
            }
            _ => false,
        }
    }

    fn is(&self, expr: &Expr) -> bool {
        let (table, key) =
            match (&expr.without_casts().kind, self.file.builtin_call(expr, "rawget")) {
                (ExprKind::Index(table, key), _) => (&**table, &**key),
                (_, Some([table, key])) if self.class.base.is_none() => (table, key),
                _ => return false,
            };
        self.class.is(self.file, table) && self.file.is(key, self.key)
    }

    /// Whether `expr` is `X[key] or ...`.
    fn starts(&self, expr: &Expr) -> bool {
        match &expr.without_casts().kind {
            ExprKind::Binary(BinaryOperator::Or, left, _) => self.starts(left),
            _ => self.is(expr),
        }
    }

    /// Whether `condition` is `X[key]` or `X[key] ~= nil`.
    fn is_tested_by(&self, condition: &Expr) -> bool {
        let ExprKind::Binary(BinaryOperator::Equality, left, right) =
            &condition.without_casts().kind
        else {
            return self.is(condition);
        };
        let text = self.file.text;
        let operator = tokens::first_between(text, left.span, right.span);
        self.is(left)
            && matches!(right.kind, ExprKind::Nil)
            && operator.is_some_and(|operator| operator.of(text).starts_with('~'))
    }
}
