//! Shapes of code that mean something to more than one pass.

use super::scopes::Scopes;
use crate::syntax::ast::*;
use crate::syntax::visit;

/// The `Name` of `Name.new(...)` or `Name(...)`.
pub fn constructor_of(call: &Call) -> &Expr {
    let callee = call.plain_callee();
    match &callee.kind {
        ExprKind::Field(class, name) if name.text == "new" => class,
        _ => callee,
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

/// The `condition` of the statement `assert(condition, ...)`.
pub fn asserted<'e>(scopes: &Scopes, statement: &'e Statement) -> Option<&'e Expr> {
    let StatementKind::Expr(expr) = &statement.kind else { return None };
    expr.as_call().filter(|call| call.method.is_none() && scopes.is_builtin(&call.callee, "assert"))?.arguments.first()
}

/// Whether the function says `never` as its result, or has no `return` and ends in an `error`.
pub fn never_returns(scopes: &Scopes, function: &Function) -> bool {
    match &function.returns {
        Some(returns) => returns.is_named("never"),
        None => always_exits(scopes, &function.body) && visit::returns_in(&function.body).is_empty(),
    }
}

/// Whether control never reaches the end of the block.
pub fn always_exits(scopes: &Scopes, block: &Block) -> bool {
    block.statements.last().is_some_and(|last| always_leaves(scopes, last))
}

/// Whether control never reaches the statement after this one.
pub fn always_leaves(scopes: &Scopes, statement: &Statement) -> bool {
    match &statement.kind {
        StatementKind::Return(_) | StatementKind::Break | StatementKind::Continue => true,
        StatementKind::Expr(expr) => expr.as_call().is_some_and(|call| scopes.is_builtin(&call.callee, "error")),
        StatementKind::Do(body) => always_exits(scopes, body),
        StatementKind::If { branches, otherwise: Some(otherwise) } => {
            branches.iter().map(|(_, body)| body).chain([otherwise]).all(|body| always_exits(scopes, body))
        }
        _ => false,
    }
}
