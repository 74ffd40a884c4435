//! Whether a literal can pass a test. Anything that is not a literal can.

use super::TypeGuard;
use crate::compiler::model::Model;
use crate::compiler::syntax::ast::*;

/// What `type` gives for a literal.
pub fn literal_type(expr: &Expr) -> Option<&'static str> {
    Some(match &expr.kind {
        ExprKind::Nil => "nil",
        ExprKind::Boolean(_) => "boolean",
        ExprKind::Number => "number",
        ExprKind::Integer => "integer",
        ExprKind::String | ExprKind::Interpolation(_) => "string",
        ExprKind::Table(_) => "table",
        ExprKind::Function(_) | ExprKind::PassedMethod(_) => "function",
        ExprKind::Unary(UnaryOperator::Negate, operand)
            if matches!(operand.kind, ExprKind::Number) =>
        {
            "number"
        }
        ExprKind::Parenthesized(inner) => return literal_type(inner),
        _ => return None,
    })
}

pub fn may_pass(model: &Model, test: &TypeGuard, expr: &Expr) -> bool {
    let expr = expr.without_parentheses();
    let Some(found) = literal_type(expr) else { return true };
    match (test, &expr.kind) {
        (TypeGuard::Any | TypeGuard::Untestable(_) | TypeGuard::UnknownName(..), _) => true,
        (TypeGuard::Either(parts), _) => parts.iter().any(|part| may_pass(model, part, expr)),
        (TypeGuard::All(parts), _) => parts.iter().all(|part| may_pass(model, part, expr)),
        (TypeGuard::Present, _) => found != "nil",
        (TypeGuard::Nil, _) => found == "nil",
        (TypeGuard::Primitive(name), _) => name == found,
        (TypeGuard::Boolean(wanted), ExprKind::Boolean(value)) => wanted == value,
        (TypeGuard::String(wanted), ExprKind::String) => {
            *wanted == model.reader().string(expr.span)
        }
        (TypeGuard::String(_), ExprKind::Interpolation(_)) => true,
        (TypeGuard::Table(fields), ExprKind::Table(items)) => {
            let given = |name: &str| items.iter().rfind(|item| item.is_named(name));
            items.iter().any(|item| matches!(item.key, TableKey::Computed(_)))
                || fields.iter().all(|(name, field)| {
                    given(name)
                        .map_or(field.may_accept_nil(), |item| may_pass(model, field, &item.value))
                })
        }
        _ => false,
    }
}
