//! What formatting must not change: the words, the shape of the tree, the values of strings, and the comments.

use std::mem::discriminant;

use crate::base::text::SpanExt;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::tokens::{self, Token, TokenKind};
use crate::compiler::syntax::visit::{self, Visitor};
use crate::compiler::syntax::{self, literal};

fn words(text: &str) -> impl Iterator<Item = Token<'_>> {
    let is_word = |token: &Token| token.text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_');
    tokens::split(text).filter(|token| token.kind == TokenKind::Code).filter(is_word)
}

pub fn word_offsets(text: &str) -> Vec<usize> {
    words(text).map(|word| word.offset).collect()
}

pub fn comments(text: &str) -> impl Iterator<Item = &str> {
    tokens::split(text).filter(|token| token.kind == TokenKind::Comment).map(|comment| comment.text)
}

/// With `may_reorder`, only as many of each are asked for.
pub fn is_same(before: &str, after: &str, may_reorder: bool) -> bool {
    let outline = |text: &str| {
        let (tree, mut outline) = (syntax::parse_whole(text), Outline(text, Vec::new()));
        outline.block(&tree.block);
        let mut code = outline.1;
        code.extend(words(text).map(|word| word.text.to_owned()));
        if may_reorder {
            code.sort();
        }
        // StyLua moves a comment past a comma, and may join two on one line.
        let mut said: Vec<_> = comments(text).flat_map(str::chars).filter(|letter| !letter.is_whitespace()).collect();
        said.sort_unstable();
        tree.errors.is_empty().then_some((code, said))
    };
    outline(before) == outline(after)
}

struct Outline<'t>(&'t str, Vec<String>);

impl<'t> Visitor<'t> for Outline<'_> {
    fn statement(&mut self, statement: &'t Statement) {
        self.1.push(format!("{:?}", discriminant(&statement.kind)));
        visit::walk_statement(self, statement);
        self.1.push(String::new());
    }

    fn member(&mut self, member: &'t Member) {
        self.1.push(format!("{} {}", member.name.text, member.modifiers.len()));
        visit::walk_member(self, member);
    }

    fn expr(&mut self, expr: &'t Expr) {
        let expr = expr.without_parentheses();
        self.1.push(match &expr.kind {
            ExprKind::String => format!("{:?}", literal::string_bytes(expr.span.of(self.0)).ok()),
            ExprKind::Binary(_, left, right) => {
                tokens::first_between(self.0, left.span, right.span).map_or("", |operator| operator.of(self.0)).into()
            }
            kind => format!("{:?}", discriminant(kind)),
        });
        visit::walk_expr(self, expr);
        self.1.push(String::new());
    }
}
