//! Finds code that never finishes normally.

use super::scopes::Scopes;
use crate::base::text::SpanExt;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;

/// Whether the function says `never` as its result, or has no `return` and ends in an `error`.
pub fn never_returns(scopes: &Scopes, function: &Function) -> bool {
    match &function.returns {
        Some(returns) => returns.is_named("never"),
        None => {
            always_exits(scopes, &function.body) && visit::returns_in(&function.body).is_empty()
        }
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
        StatementKind::Expr(expr) => {
            expr.as_call().is_some_and(|call| scopes.is_builtin(&call.callee, "error"))
        }
        StatementKind::Do(body) => always_exits(scopes, body),
        StatementKind::If { branches, otherwise: Some(otherwise) } => branches
            .iter()
            .map(|(_, body)| body)
            .chain([otherwise])
            .all(|body| always_exits(scopes, body)),
        _ => false,
    }
}

/// Whether it is a `while true` or an `until false` with no `break`.
pub fn loops_forever(statement: &Statement) -> bool {
    fn breaks(block: &Block) -> bool {
        block.statements.iter().any(|statement| match &statement.kind {
            StatementKind::Break => true,
            StatementKind::Do(body) => breaks(body),
            StatementKind::If { branches, otherwise } => {
                branches.iter().map(|(_, body)| body).chain(otherwise).any(breaks)
            }
            _ => false,
        })
    }
    match &statement.kind {
        StatementKind::While { condition, body } => {
            matches!(condition.kind, ExprKind::Boolean(true)) && !breaks(body)
        }
        StatementKind::Repeat { condition, body } => {
            matches!(condition.kind, ExprKind::Boolean(false)) && !breaks(body)
        }
        _ => false,
    }
}

/// Whether the file has an `error(message, 3)`, as a helper does that counts the frames of its
/// callers.
pub fn blames_past_a_caller(text: &str, block: &Block, scopes: &Scopes) -> bool {
    let mut found = false;
    visit::each_expr(block, |expr| {
        let call = expr
            .as_call()
            .filter(|call| call.method.is_none() && scopes.is_builtin(&call.callee, "error"));
        found |= call
            .and_then(|call| call.arguments.get(1))
            .is_some_and(|level| !matches!(level.span.of(text), "0" | "1" | "2"));
    });
    found
}
