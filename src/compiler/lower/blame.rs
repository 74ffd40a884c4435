//! Keeps `error(message, 2)` blaming the caller, past a generated constructor or dispatcher.
//!
//! ```luau
//! function __init(self, n) if n < 0 then error("negative", 2) end end
//! ```
//! becomes
//! ```luau
//! function __init(self, n) if n < 0 then error("negative", __caller(2)) end end
//! ```

use super::Lowering;
use crate::compiler::emit::Layer;
use crate::compiler::interface::FALLBACKS;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;
use crate::compiler::syntax::visit::Visitor;

impl Lowering<'_, '_> {
    /// The level at which the dispatcher of the member `name` finds its caller.
    pub(super) fn callers_level(&mut self, name: &str) -> String {
        let has_wrapper = name == "__init" || FALLBACKS.contains(&name);
        if has_wrapper {
            format!("{}(2)", self.helper(self.level_helper(name)))
        } else {
            "2".into()
        }
    }

    /// `arm` is the generated name of the function, if it is an arm of the block `name`.
    pub(super) fn blame_caller(&mut self, function: &Function, name: &str, arm: Option<&str>) {
        for level in self.error_levels(function) {
            let (open, close) = if level.is_multivalued() { ("(", ")") } else { ("", "") };
            let helper = self.helper(self.level_helper(name));
            let arm = arm.map_or(String::new(), |arm| format!(", {arm}"));
            self.edits.wrap(
                level.span,
                Layer::Statement,
                format!("{helper}({open}"),
                format!("{close}{arm})"),
            );
        }
    }

    /// The levels with which the function's own calls of `error` may blame another frame.
    pub(super) fn error_levels<'f>(&self, function: &'f Function) -> Vec<&'f Expr> {
        let scopes = &self.model.scopes;
        let mut calls = OwnCalls(Vec::new());
        calls.block(&function.body);
        let is_error = |call: &&Call| {
            let copied = scopes.named_by(&call.callee).and_then(|id| scopes[id].constant_value());
            call.method.is_none() && scopes.is_builtin(copied.unwrap_or(&call.callee), "error")
        };
        let levels = calls.0.into_iter().filter(is_error).filter_map(|call| call.arguments.get(1));
        levels.filter(|level| !matches!(self.model.source(level.span), "0" | "1")).collect()
    }
}

/// The calls that a function makes in its own frame.
struct OwnCalls<'t>(Vec<&'t Call>);

impl<'t> Visitor<'t> for OwnCalls<'t> {
    fn expr(&mut self, expr: &'t Expr) {
        self.0.extend(expr.as_call());
        visit::walk_expr(self, expr);
    }

    fn function(&mut self, _: &'t Function) {}

    fn ty(&mut self, _: &'t Type) {}
}
