//! Attributes are checked as Luau checks them. Their text passes through, so the tree drops them.

use swc_common::Span;

use super::Builder;
use crate::base::diagnostic::{Code, Diagnostic, Fix, nearest};
use crate::base::text::{SpanExt, span};
use crate::compiler::syntax::ast::{Expr, ExprKind};
use crate::compiler::syntax::nodes::{Children, Rule};

const KNOWN: [&str; 3] = ["checked", "deprecated", "native"];

impl Builder<'_> {
    /// Returns whether there were any.
    pub(super) fn attributes(&mut self, children: &mut Children) -> bool {
        let mut seen = Vec::new();
        let mut any = false;
        while let Some(node) = children.eat_any(&[Rule::attribute, Rule::attribute_list]) {
            any = true;
            if node.rule() == Rule::attribute {
                self.attribute(span(node.span().start() + 1, node.span().end()), &[], &mut seen);
            }
            for call in node.children() {
                let mut parts = call.children();
                let name = self.name(&mut parts);
                let arguments =
                    parts.next().map(|arguments| self.arguments(arguments)).unwrap_or_default();
                self.attribute(name.span, &arguments, &mut seen);
            }
        }
        any
    }

    fn attribute(&mut self, at: Span, arguments: &[Expr], seen: &mut Vec<&'static str>) {
        let name = self.source(at);
        let Some(known) = KNOWN.into_iter().find(|known| *known == name) else {
            let fix = nearest(name, KNOWN).map(|near| Fix::rename(at, near));
            return self.report(
                Diagnostic::new(Code::Syntax, at, format!("`@{name}` is not an attribute"))
                    .with_note("the attributes are `@checked`, `@deprecated` and `@native`")
                    .with_fix(fix),
            );
        };
        if seen.contains(&known) {
            return self.reject(at, format!("`@{name}` is given twice"));
        }
        seen.push(known);
        if let Some(computed) = arguments.iter().find(|argument| !argument.is_literal()) {
            self.reject(computed.span, "an attribute takes only literals");
        } else if known == "deprecated" && !is_deprecation_note(arguments) {
            self.reject(at, "`deprecated` takes one table, with the strings `use` and `reason`");
        }
    }
}

fn is_deprecation_note(arguments: &[Expr]) -> bool {
    match arguments {
        [] => true,
        [Expr { kind: ExprKind::Table(items), .. }] => items.iter().all(|item| {
            (item.is_named("use") || item.is_named("reason"))
                && matches!(item.value.kind, ExprKind::String | ExprKind::Interpolation(_))
        }),
        _ => false,
    }
}
