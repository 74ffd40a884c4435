//! The argument of a `require`, as far as one file can tell what it names.

use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::scopes::Scopes;
use crate::syntax::ast::*;
use crate::syntax::visit::{self, Visitor};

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

/// The path of every `require` in a file that has one that we can follow.
pub fn required_paths(text: &str, block: &Block) -> Vec<RequirePath> {
    struct Finder<'a, 't>(&'t str, &'a Scopes<'t>, Vec<RequirePath>);
    impl<'t> Visitor<'t> for Finder<'_, 't> {
        fn expr(&mut self, expr: &'t Expr) {
            let call = expr.as_call().filter(|call| self.1.is_builtin(&call.callee, "require"));
            self.2.extend(call.and_then(|call| require_path(self.0, self.1, call.arguments.first()?)));
            visit::walk_expr(self, expr);
        }
    }
    let scopes = super::resolve(block);
    let mut finder = Finder(text, &scopes, Vec::new());
    finder.block(block);
    finder.2
}

/// Follows what luau-lsp follows, and `workspace`.
pub fn require_path<'e>(text: &str, scopes: &'e Scopes, mut expr: &'e Expr) -> Option<RequirePath> {
    let mut steps = Vec::new();
    for _ in 0..MAX_STEPS {
        expr = match &expr.kind {
            ExprKind::String if steps.is_empty() => return expr.string_value(text).map(RequirePath::String),
            ExprKind::Parenthesized(inner) => inner,
            ExprKind::Cast(inner, ty) => match &ty.kind {
                TypeKind::Typeof(path) => path,
                TypeKind::Named(named) if named.name.text != "any" => inner,
                _ => return None,
            },
            ExprKind::Field(object, field) => {
                steps.push(if field.text == "Parent" { Step::Parent } else { Step::Child(field.text.clone()) });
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
