//! Calls that mean something to more than one pass: `Name.new`, `typeof`, `assert` and `class.*`.

use super::scopes::Scopes;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;

/// The `Name` of `Name.new(...)` or `Name(...)`.
pub fn constructor_of(call: &Call) -> &Expr {
    let callee = call.plain_callee();
    match &callee.kind {
        ExprKind::Field(class, name) if name.text == "new" => class,
        _ => callee,
    }
}

/// The object, if any, and the name of `object:name(...)`, `object.name(...)` or `name(...)`.
pub fn named_callee(call: &Call) -> Option<(Option<&Expr>, &Name)> {
    match (&call.method, &call.callee.kind) {
        (Some(method), _) => Some((Some(&call.callee), method)),
        (None, ExprKind::Field(object, name)) => Some((Some(object), name)),
        (None, ExprKind::Name(name)) => Some((None, name)),
        _ => None,
    }
}

/// The two parts of `type(subject)` or `typeof(subject)`.
pub fn type_query(expr: &Expr) -> Option<(&Expr, &Expr)> {
    let call = expr.as_call().filter(|call| call.method.is_none())?;
    match (call.callee.as_name()?.text.as_str(), call.arguments.as_slice()) {
        ("type" | "typeof", [subject]) => Some((&call.callee, subject)),
        _ => None,
    }
}

/// The `name` of `class.name`, where `class` is not the user's variable.
pub fn class_function<'e>(scopes: &Scopes, expr: &'e Expr) -> Option<&'e Name> {
    match &expr.kind {
        ExprKind::Field(library, name) if scopes.is_builtin(library, "class") => Some(name),
        _ => None,
    }
}

/// The `name` of each `self.name` that a default reads as it is computed, and not later in a
/// function.
pub fn fields_read_of_self<'t>(scopes: &Scopes, default: &'t Expr) -> Vec<&'t Name> {
    let mut names = Vec::new();
    visit::each_evaluated(default, |expr| match &expr.kind {
        ExprKind::Field(object, name)
            if scopes.named_by(object).is_some_and(|id| scopes.is_receiver(id)) =>
        {
            names.push(name)
        }
        _ => {}
    });
    names
}

/// The `condition` of the statement `assert(condition, ...)`.
pub fn asserted<'e>(scopes: &Scopes, statement: &'e Statement) -> Option<&'e Expr> {
    let StatementKind::Expr(expr) = &statement.kind else { return None };
    expr.as_call()
        .filter(|call| call.method.is_none() && scopes.is_builtin(&call.callee, "assert"))?
        .arguments
        .first()
}
