//! Numbers and strings, which the grammar does not validate.

use swc_common::Span;

use super::Builder;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::text::{SpanExt, span};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::literal;
use crate::compiler::syntax::literal::{NumberKind, StringError};
use crate::compiler::syntax::nodes::{Node, Rule};

impl Builder<'_> {
    pub(super) fn holes(&mut self, interpolation: Node) -> Vec<Expr> {
        let mut holes = Vec::new();
        for part in interpolation.children() {
            let (at, text) = (part.span(), self.source(part.span()));
            if part.rule() == Rule::interpolated_text {
                if let Err(error) = literal::unescape(text) {
                    self.report_string(at, error);
                }
                continue;
            }
            if text.starts_with("{{") {
                self.report_fatal(
                    Diagnostic::new(
                        Code::Literal,
                        span(at.start(), at.start() + 2),
                        "`{{` is not allowed in a string with backticks",
                    )
                    .with_note("for a brace write `\\{`; for a table put a space between the two"),
                );
            }
            holes.push(self.next_expr(&mut part.children(), at));
        }
        holes
    }

    pub(super) fn number(&mut self, at: Span) -> ExprKind {
        match literal::number_kind(self.source(at)) {
            Some(NumberKind::Integer) => return ExprKind::Integer,
            Some(NumberKind::Float) => {}
            None => self.report(Diagnostic::new(
                Code::Literal,
                at,
                format!("malformed number `{}`", self.source(at)),
            )),
        }
        ExprKind::Number
    }

    pub(super) fn check_string(&mut self, at: Span) {
        if let Err(error) = literal::string_bytes(self.source(at)) {
            self.report_string(at, error);
        }
    }

    fn report_string(&mut self, at: Span, error: StringError) {
        match error {
            StringError::Unfinished => {
                let first_line = self.source(at).lines().next().unwrap_or_default();
                self.report_fatal(
                    Diagnostic::new(
                        Code::Literal,
                        span(at.start(), at.start() + first_line.len()),
                        "unfinished string",
                    )
                    .with_primary("this string is never closed"),
                );
            }
            StringError::BadEscape(range) => self.report(
                Diagnostic::new(
                    Code::Literal,
                    span(at.start() + range.start, at.start() + range.end),
                    "malformed escape in a string",
                )
                .with_note("escapes look like `\\x41`, `\\65` (up to 255) and `\\u{41}`; a backslash itself is `\\\\`"),
            ),
        }
    }
}
