//! The argument of a `require`, as far as one file can tell what it names.

use serde::{Deserialize, Serialize};
use smol_str::SmolStr;
use swc_common::Span;

use crate::compiler::names::scopes::Scopes;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;

/// A longer path is not followed, which keeps it small for any input.
const MAX_STEPS: usize = 64;

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum RequirePath {
    String(SmolStr),
    FromScript(Vec<Step>),
    FromGame(Vec<Step>),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Step {
    Parent,
    Child(SmolStr),
    Ancestor(SmolStr),
}

/// Follows what luau-lsp follows, and `workspace`.
pub fn require_path<'e>(text: &str, scopes: &'e Scopes, mut expr: &'e Expr) -> Option<RequirePath> {
    let mut steps = Vec::new();
    for _ in 0..MAX_STEPS {
        expr = match &expr.kind {
            ExprKind::String if steps.is_empty() => {
                return expr.string_value(text).map(RequirePath::String);
            }
            ExprKind::Parenthesized(inner) => inner,
            ExprKind::Cast(inner, ty) => match &ty.kind {
                TypeKind::Typeof(path) => path,
                TypeKind::Named(named) if named.name.text != "any" => inner,
                _ => return None,
            },
            ExprKind::Field(object, field) => {
                steps.push(if field.text == "Parent" {
                    Step::Parent
                } else {
                    Step::Child(field.text.clone())
                });
                object
            }
            ExprKind::Index(object, key) => {
                steps.push(Step::Child(key.string_value(text)?));
                object
            }
            ExprKind::Call(call) => {
                let name = call.arguments.first()?.string_value(text)?;
                steps.push(match (call.method.as_ref()?.text.as_str(), call.arguments.len()) {
                    ("WaitForChild", _) | ("GetService" | "FindFirstChild", 1) => Step::Child(name),
                    ("FindFirstAncestor", 1) => Step::Ancestor(name),
                    _ => return None,
                });
                &call.callee
            }
            ExprKind::Name(name) => match scopes[scopes.binding_of(name)?].constant_value() {
                Some(value) => value,
                None => {
                    if scopes.is_builtin(expr, "workspace") {
                        steps.push(Step::Child("Workspace".into()));
                    }
                    steps.reverse();
                    return match name.text.as_str() {
                        _ if !scopes.is_builtin(expr, &name.text) => None,
                        "script" => Some(RequirePath::FromScript(steps)),
                        "game" | "workspace" => Some(RequirePath::FromGame(steps)),
                        _ => None,
                    };
                }
            },
            _ => return None,
        };
    }
    None
}

/// Each `require(argument)` in a file, with its argument.
pub fn requires_in<'t>(block: &'t Block, scopes: &Scopes) -> Vec<(&'t Expr, &'t Expr)> {
    let mut requires = Vec::new();
    visit::each_expr(block, |expr| {
        let call = expr
            .as_call()
            .filter(|call| call.method.is_none() && scopes.is_builtin(&call.callee, "require"));
        requires.extend(call.and_then(|call| Some((expr, call.arguments.first()?))));
    });
    requires
}

/// A `require` whose path can be followed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Require {
    /// Of the argument.
    pub span: Span,
    pub path: RequirePath,
    /// Whether it is sure to run while its module loads.
    pub runs_on_load: bool,
    /// Whether it ends in `WaitForChild` or the like, as for a module that other code may put
    /// there.
    pub is_looked_up: bool,
}

pub fn evaluated_requires(text: &str, block: &Block, scopes: &Scopes) -> Vec<Require> {
    let read = |(call, argument): (&Expr, &Expr)| {
        let word =
            scopes.reference_at(call.as_call()?.callee.span).filter(|word| word.is_evaluated)?;
        let runs_on_load = word.owner.is_none() && word.guard == 0;
        let (path, is_looked_up) =
            (require_path(text, scopes, argument)?, argument.as_call().is_some());
        Some(Require { span: argument.span, path, runs_on_load, is_looked_up })
    };
    scopes
        .global("require")
        .into_iter()
        .flat_map(|_| requires_in(block, scopes))
        .filter_map(read)
        .collect()
}
