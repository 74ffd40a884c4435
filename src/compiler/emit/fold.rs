//! Copies code onto one line.

use std::collections::BTreeSet;

use swc_common::Span;

use crate::base::text::{SpanExt, span};
use crate::compiler::syntax::ast::{Block, Statement};
use crate::compiler::syntax::tokens::TokenKind;
use crate::compiler::syntax::visit::Visitor;
use crate::compiler::syntax::{literal, tokens, visit};

/// The `code` of `source` without comments or line breaks. `rename` is asked about each token.
pub fn fold(source: &str, code: Span, rename: impl Fn(Span, &str) -> Option<String>) -> String {
    fold_with_semicolons(source, code, &BTreeSet::new(), rename)
}

/// As `fold`, with the `;` that Luau's lints ask for between statements on one line.
pub fn fold_statement(
    source: &str,
    statement: &Statement,
    rename: impl Fn(Span, &str) -> Option<String>,
) -> String {
    struct Ends(BTreeSet<usize>);
    impl<'t> Visitor<'t> for Ends {
        fn block(&mut self, block: &'t Block) {
            let followed = block
                .statements
                .iter()
                .rev()
                .skip(1)
                .filter(|statement| statement.semicolon.is_none());
            self.0.extend(followed.map(|statement| statement.span.end()));
            visit::walk_block(self, block);
        }
    }
    let mut ends = Ends(BTreeSet::new());
    ends.statement(statement);
    fold_with_semicolons(source, statement.span, &ends.0, rename)
}

fn fold_with_semicolons(
    source: &str,
    code: Span,
    semicolons: &BTreeSet<usize>,
    rename: impl Fn(Span, &str) -> Option<String>,
) -> String {
    let mut line = String::new();
    let mut previous_end = None;
    for token in tokens::split(code.of(source)).filter(|token| token.kind != TokenKind::Comment) {
        if previous_end.replace(token.end()).is_some_and(|end| end < token.offset) {
            line.push(' ');
        }
        let place = span(code.start() + token.offset, code.start() + token.end());
        let text = match (token.kind, token.text.contains(['\n', '\r'])) {
            (TokenKind::InterpolatedText, false) => None,
            (TokenKind::InterpolatedText, true) => {
                literal::unescape(token.text).ok().map(|value| literal::escape(&value, &['`', '{']))
            }
            (_, false) => rename(place, token.text),
            (_, true) => literal::string_bytes(token.text).ok().map(literal::quote),
        };
        line.push_str(text.as_deref().unwrap_or(token.text));
        if semicolons.contains(&place.end()) {
            line.push(';');
        }
    }
    line
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_go_and_strings_keep_their_values() {
        let code = "f( -- why\n\t[[a\n\"b\"]], `x\\\n{ {y} }--` --[[z]])";
        let renamed =
            fold(code, span(0, code.len()), |_, token| (token == "y").then(|| "w".into()));
        assert_eq!(renamed, r#"f( "a\n\"b\"", `x\n{ {w} }--` )"#);
    }
}
