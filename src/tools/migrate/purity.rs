//! Decides whether code can be moved without changing what the program does.

use super::find::File;
use crate::compiler::names::roblox;
use crate::compiler::names::scopes::{BindingKind, Reference, Role};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit::{self, Visitor};

/// Whether the statement only declares something, so that it does not matter when it runs.
pub fn is_declaration(file: File, statement: &Statement) -> bool {
    match &statement.kind {
        StatementKind::Local(local) => local.values.iter().all(|value| is_pure(file, value)),
        StatementKind::Function(declared) => {
            declared.target.declarer.is_some() || is_unused_above(file, &declared.target.path)
        }
        StatementKind::TypeAlias(_) | StatementKind::TypeFunction(_) => true,
        _ => false,
    }
}

/// Whether no code above `function name()` or `function Table.name()` can reach that function.
fn is_unused_above(file: File, path: &Expr) -> bool {
    let scopes = file.scopes;
    let (root, member) = match &path.kind {
        ExprKind::Field(table, member) => (&**table, Some(member.text.as_str())),
        _ => (path, None),
    };
    let Some(id) = scopes.named_by(root) else { return false };
    let mut above = scopes.mentions(id).filter(|used| used.span.lo < path.span.lo);
    let defines_another = |used: &Reference| match used.role {
        Role::FieldWrite(Some(other)) => Some(other) != member,
        _ => false,
    };
    match member {
        Some(_) => {
            scopes[id].constant_value().is_some_and(Expr::is_empty_table)
                && above.all(defines_another)
        }
        None => above.next().is_none(),
    }
}

/// Whether the expression has no side effect, and gives an equal value whenever it is computed.
pub fn is_pure(file: File, value: &Expr) -> bool {
    let mut check = PurityCheck { file, is_pure: true };
    check.expr(value);
    check.is_pure
}

struct PurityCheck<'s, 't> {
    file: File<'s, 't>,
    is_pure: bool,
}

impl PurityCheck<'_, '_> {
    /// Whether `expr` is a constant or a pure function of one of Roblox's or Luau's libraries.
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

impl<'t> Visitor<'t> for PurityCheck<'_, '_> {
    fn function(&mut self, _: &'t Function) {}

    fn ty(&mut self, _: &'t Type) {}

    fn expr(&mut self, expr: &'t Expr) {
        let scopes = self.file.scopes;
        let is_new_table = |call: &Call| {
            matches!(call.arguments.first(), Some(Expr { kind: ExprKind::Table(_), .. }))
        };
        self.is_pure &= match &expr.kind {
            ExprKind::Name(name) => scopes.reference_at(name.span).is_some_and(|used| {
                let id = used.binding;
                // With an unexpected argument, an operator raises or runs a metamethod.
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
                self.is_pure &= is_new_table(call);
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
