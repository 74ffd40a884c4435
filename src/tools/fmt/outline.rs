//! What formatting must not change: each statement's tokens and tree, the statements' order, and
//! the comments.

use std::mem::{Discriminant, discriminant};

use rustc_hash::FxHashMap;

use crate::base::text::SpanExt;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::tokens::{self, Token, TokenKind};
use crate::compiler::syntax::visit::{self, Visitor};
use crate::compiler::syntax::{self, literal};

fn is_word(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
}

pub fn word_offsets(text: &str) -> Vec<usize> {
    let words =
        tokens::split(text).filter(|token| token.kind == TokenKind::Code && is_word(token.text));
    words.map(|word| word.offset).collect()
}

pub fn comments(text: &str) -> impl Iterator<Item = &str> {
    tokens::split(text).filter(|token| token.kind == TokenKind::Comment).map(|comment| comment.text)
}

/// With `may_sort`, neighbouring requires may change places, unless one names what the other
/// declares.
pub fn is_same(before: &str, after: &str, may_sort: bool) -> bool {
    let (Some(before), Some(after)) = (Outline::of(before), Outline::of(after)) else {
        return false;
    };
    let groups = |outline| Outline::groups(outline, may_sort);
    before.comments == after.comments
        && before.statements.len() == after.statements.len()
        && groups(&before)
            .zip(groups(&after))
            .all(|(old, new)| old == new || is_harmless_order(old, new))
}

/// Its index among the statements of `before`.
pub fn first_changed_statement(before: &str, after: &str) -> Option<usize> {
    let before = Outline::of(before)?;
    let mut new_tokens =
        tokens::split(after).filter(|token| token.kind != TokenKind::Comment).filter_map(meaning);
    let mut old_tokens = (before.statements.iter().enumerate())
        .flat_map(|(index, statement)| statement.tokens.iter().map(move |token| (index, token)));
    old_tokens.find(|(_, token)| new_tokens.next().as_ref() != Some(token)).map(|(index, _)| index)
}

fn is_harmless_order(old: &[TopStatement], new: &[TopStatement]) -> bool {
    let mut places = FxHashMap::<_, Vec<usize>>::default();
    new.iter()
        .enumerate()
        .rev()
        .for_each(|(place, statement)| places.entry(statement).or_default().push(place));
    let moved_to: Option<Vec<_>> =
        old.iter().map(|statement| places.get_mut(statement)?.pop()).collect();
    let Some(moved_to) = moved_to.filter(|_| old.len() == new.len()) else { return false };
    let mut declarers = FxHashMap::<&str, Vec<usize>>::default();
    for (index, statement) in old.iter().enumerate() {
        statement
            .required_as
            .iter()
            .for_each(|name| declarers.entry(name).or_default().push(index));
    }
    old.iter().enumerate().all(|(index, statement)| {
        let mut needed =
            statement.variables.iter().filter_map(|name| declarers.get(name.as_str())).flatten();
        needed.all(|&other| (other < index) == (moved_to[other] < moved_to[index]))
    })
}

struct Outline<'t> {
    statements: Vec<TopStatement<'t>>,
    /// Their letters, sorted: StyLua moves a comment past a comma, and may join two on one line.
    comments: Vec<char>,
}

#[derive(Default, PartialEq, Eq, Hash)]
struct TopStatement<'t> {
    tokens: Vec<Meaning<'t>>,
    nodes: Vec<Node>,
    /// The variable of a `local X = call()`, which is what StyLua sorts.
    required_as: Option<String>,
    /// All that it declares or mentions.
    variables: Vec<String>,
}

#[derive(PartialEq, Eq, Hash)]
enum Meaning<'t> {
    Code(&'t str),
    String(Vec<u8>),
}

/// The tree, written out flat. It tells what the commas and parentheses meant, as those may come
/// and go.
#[derive(PartialEq, Eq, Hash)]
enum Node {
    Statement(Discriminant<StatementKind>),
    Member,
    Expr(Discriminant<ExprKind>),
    Type(Discriminant<TypeKind>),
    /// A list's length, and whether it ends in any number of values, which parentheses would cut to
    /// one.
    List(usize, bool),
    End,
}

impl<'t> Outline<'t> {
    fn of(text: &'t str) -> Option<Outline<'t>> {
        let tree = Some(syntax::parse(text)).filter(|tree| tree.errors.is_empty())?;
        let (comments, code): (Vec<_>, Vec<_>) =
            tokens::split(text).partition(|token| token.kind == TokenKind::Comment);
        let mut code = code.into_iter().peekable();
        let outline = |statement: &Statement| {
            let own =
                std::iter::from_fn(|| code.next_if(|token| token.offset < statement.span.end()));
            let mut top = TopStatement {
                tokens: own.filter_map(meaning).collect(),
                ..TopStatement::default()
            };
            top.statement(statement);
            if let StatementKind::Local(Local { variables, values, .. }) = &statement.kind
                && let ([variable], [value]) = (&variables[..], &values[..])
                && value.without_casts().as_call().is_some()
            {
                top.required_as = Some(variable.name.text.to_string());
                top.variables.push(variable.name.text.to_string());
            }
            top
        };
        let statements = tree.block.statements.iter().map(outline).collect();
        let letters = comments.iter().flat_map(|comment| comment.text.chars());
        let mut comments: Vec<_> = letters.filter(|letter| !letter.is_whitespace()).collect();
        comments.sort_unstable();
        Some(Outline { statements, comments })
    }

    /// The groups within which statements may change places.
    fn groups(&self, may_sort: bool) -> impl Iterator<Item = &[TopStatement<'t>]> {
        self.statements.chunk_by(move |one, next| {
            may_sort && one.required_as.is_some() && next.required_as.is_some()
        })
    }
}

/// `A`, `B` and `C` for `(A | B) | C`, whose parentheses mean nothing.
fn operands(ty: &Type, operator: Discriminant<TypeKind>) -> Vec<&Type> {
    match &ty.kind {
        TypeKind::List(parts) | TypeKind::Union(parts) | TypeKind::Intersection(parts)
            if parts.len() == 1 || discriminant(&ty.kind) == operator =>
        {
            parts.iter().flat_map(|part| operands(part, operator)).collect()
        }
        _ => vec![ty],
    }
}

fn meaning(token: Token<'_>) -> Option<Meaning<'_>> {
    let is_string = token.text.len() > 1 && token.text.starts_with(['"', '\'', '[']);
    Some(match token.text {
        text if token.kind == TokenKind::InterpolatedText => {
            Meaning::String(text.replace("\r\n", "\n").into())
        }
        // A union's leading `|` is optional. The tree records what these tokens mean.
        "(" | ")" | "," | ";" | "|" | "&" => return None,
        text if is_string => Meaning::String(literal::string_bytes(text).ok()?.into_owned()),
        // StyLua writes `.5` as `0.5`.
        text if text.starts_with("0.") => Meaning::Code(&text[1..]),
        text => Meaning::Code(text),
    })
}

impl<'t> Visitor<'t> for TopStatement<'_> {
    fn statement(&mut self, statement: &'t Statement) {
        self.nodes.push(Node::Statement(discriminant(&statement.kind)));
        visit::walk_statement(self, statement);
        self.nodes.push(Node::End);
    }

    fn member(&mut self, member: &'t Member) {
        self.nodes.push(Node::Member);
        visit::walk_member(self, member);
    }

    fn exprs(&mut self, exprs: &'t [Expr]) {
        self.nodes.push(Node::List(exprs.len(), exprs.last().is_some_and(Expr::is_multivalued)));
        exprs.iter().for_each(|expr| self.expr(expr));
    }

    fn expr(&mut self, expr: &'t Expr) {
        let expr = expr.without_parentheses();
        self.nodes.push(Node::Expr(discriminant(&expr.kind)));
        match &expr.kind {
            ExprKind::Name(name) => self.variables.push(name.text.to_string()),
            ExprKind::Table(items) => {
                let last = items.last().filter(|item| matches!(item.key, TableKey::Positional));
                self.nodes.push(Node::List(
                    items.len(),
                    last.is_some_and(|item| item.value.is_multivalued()),
                ));
            }
            _ => {}
        }
        visit::walk_expr(self, expr);
        self.nodes.push(Node::End);
    }

    fn ty(&mut self, ty: &'t Type) {
        match &ty.kind {
            TypeKind::List(parts) | TypeKind::Union(parts) | TypeKind::Intersection(parts)
                if parts.len() == 1 =>
            {
                self.types(parts)
            }
            kind => {
                self.nodes.push(Node::Type(discriminant(kind)));
                match kind {
                    TypeKind::Union(_) | TypeKind::Intersection(_) => {
                        self.types(operands(ty, discriminant(kind)))
                    }
                    _ => visit::walk_type(self, ty),
                }
                self.nodes.push(Node::End);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::is_same;

    #[test]
    fn a_change_of_meaning_is_seen_and_one_of_layout_is_not() {
        for (before, after, is_layout) in [
            ("f'a' x=.5;t={1;2,}", "f(\"a\") x = 0.5 t = { 1, 2 }", true),
            ("if (f()) then end type T = | (A) | B", "if f() then end type T = A | B", true),
            (
                "local B = require(b) local A = require(a)",
                "local A = require(a) local B = require(b)",
                true,
            ),
            ("export const B = f(b) local A = f(a)", "export const A = f(a) local B = f(b)", false),
            (
                "local B = require(b) local A = require(B.a)",
                "local A = require(B.a) local B = require(b)",
                false,
            ),
            (
                "local B = require(A) local A = require(a)",
                "local A = require(a) local B = require(A)",
                false,
            ),
            (
                "type T = (A?) | (B | C) type U = (A & B) & C",
                "type T = A? | B | C type U = A & B & C",
                true,
            ),
            ("type T = (A | B) & C", "type T = A | (B & C)", false),
            ("b() a()", "a() b()", false),
            ("return (f())", "return f()", false),
            ("t = { (...) }", "t = { ... }", false),
            ("x = (a + b) * c", "x = a + b * c", false),
            ("x = 1", "x = 2", false),
            ("x += -y", "x -= -y", false),
            ("x = `a {b}`", "x = `a{b}`", false),
            ("local f: (() -> A)?", "local f: () -> A?", false),
            ("x = 1 -- why", "x = 1", false),
        ] {
            assert_eq!(
                crate::base::threads::run(|| is_same(before, after, true)),
                is_layout,
                "{before}"
            );
        }
    }
}
