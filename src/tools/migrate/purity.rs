//! Whether code can be moved without anything noticing.

use super::find::File;
use crate::compiler::names::roblox;
use crate::compiler::names::scopes::{BindingKind, Role};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit::{self, Visitor};

/// Whether it only declares, so that nothing tells when it runs.
pub fn is_declaration(file: File, statement: &Statement) -> bool {
    match &statement.kind {
        StatementKind::Local(local) => local.values.iter().all(|value| is_inert(file, value)),
        StatementKind::Function(declared) => declared.target.declarer.is_some(),
        StatementKind::TypeAlias(_) | StatementKind::TypeFunction(_) => true,
        _ => false,
    }
}

/// Whether it gives a like value and does nothing else, whenever it is computed.
pub fn is_inert(file: File, value: &Expr) -> bool {
    let mut inert = Inert { file, is_inert: true };
    inert.expr(value);
    inert.is_inert
}

struct Inert<'s, 't> {
    file: File<'s, 't>,
    is_inert: bool,
}

impl Inert<'_, '_> {
    /// Whether `expr` is a part of one of Roblox's or Luau's libraries that has no state.
    fn is_constant(&self, expr: &Expr) -> bool {
        let scopes = self.file.scopes;
        let global = expr
            .root_name()
            .and_then(|root| scopes.binding_of(root))
            .filter(|&id| !scopes.is_variable(id));
        match (global.map(|id| scopes[id].name), &expr.kind) {
            (Some("Instance" | "Random" | "DateTime"), _) => false,
            (Some("math"), ExprKind::Field(_, name)) => !name.text.starts_with("random"),
            (Some("table"), ExprKind::Field(_, name)) => name.text == "create",
            (Some(name), _) => {
                roblox::is_datatype(name) || matches!(name, "Enum" | "newproxy" | "math" | "table")
            }
            (None, _) => false,
        }
    }
}

impl<'t> Visitor<'t> for Inert<'_, '_> {
    fn function(&mut self, _: &'t Function) {}

    fn ty(&mut self, _: &'t Type) {}

    fn expr(&mut self, expr: &'t Expr) {
        let scopes = self.file.scopes;
        let is_new_table = |call: &Call| {
            matches!(call.arguments.first(), Some(Expr { kind: ExprKind::Table(_), .. }))
        };
        self.is_inert &= match &expr.kind {
            ExprKind::Name(name) => scopes.reference_at(name.span).is_some_and(|used| {
                let id = used.binding;
                // An operator raises, or runs a metamethod, if the caller gives an unexpected value.
                let may_raise =
                    used.role == Role::Operand && scopes[id].kind == BindingKind::Parameter;
                scopes[id].writes == 0
                    && !may_raise
                    && (scopes.is_variable(id) || roblox::is_global(scopes[id].name))
            }),
            ExprKind::Field(..) => self.is_constant(expr),
            ExprKind::Call(call)
                if matches!(
                    scopes.builtin_called(call),
                    Some(("table", Some("freeze")) | ("setmetatable", None))
                ) =>
            {
                self.is_inert &= is_new_table(call);
                return self.exprs(&call.arguments);
            }
            ExprKind::Call(call) => match &call.method {
                Some(method) => method.text == "GetService",
                None => self.is_constant(&call.callee),
            },
            ExprKind::Index(..) | ExprKind::Vararg | ExprKind::Unary(UnaryOperator::Length, _) => {
                false
            }
            _ => true,
        };
        visit::walk_expr(self, expr);
    }
}
