//! A stretch of source as a list of tokens, for erasing it or copying it onto one line.

use pest::Parser;
use swc_common::Span;

use super::nodes::{Grammar, Rule};
use crate::base::text::{SpanExt, span};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TokenKind {
    Comment,
    /// The text of an interpolated string between its holes.
    InterpolatedText,
    Code,
}

#[derive(Debug, Clone, Copy)]
pub struct Token<'t> {
    pub kind: TokenKind,
    pub text: &'t str,
    /// From the start of the text that was split.
    pub offset: usize,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.offset + self.text.len()
    }
}

/// `text` must start and end between tokens.
pub fn split(text: &str) -> impl Iterator<Item = Token<'_>> {
    Grammar::parse(Rule::tokens, text).into_iter().flatten().flat_map(|all| all.into_inner()).map(
        |pair| Token {
            kind: match pair.as_rule() {
                Rule::comment => TokenKind::Comment,
                Rule::interpolated_text => TokenKind::InterpolatedText,
                _ => TokenKind::Code,
            },
            text: pair.as_str(),
            offset: pair.as_span().start(),
        },
    )
}

/// The token that `text` starts with.
pub fn first(text: &str) -> &str {
    Grammar::parse(Rule::token, text).map_or("", |pairs| pairs.as_str())
}

/// The comment that `text` starts with.
pub fn first_comment(text: &str) -> &str {
    Grammar::parse(Rule::comment, text).map_or("", |pairs| pairs.as_str())
}

/// The first token of `text` after `left` and before `right`.
pub fn first_between(text: &str, left: Span, right: Span) -> Option<Span> {
    let token = split(span(left.end(), right.start()).of(text))
        .find(|token| token.kind == TokenKind::Code)?;
    Some(span(left.end() + token.offset, left.end() + token.end()))
}

pub fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// The kind of the comment or string that is still open at the end of `text`.
pub fn prose_at_end(text: &str) -> Option<TokenKind> {
    // A letter typed there would become part of it.
    let typed = format!("{text} a");
    let last = split(&typed).filter(|token| !token.text.is_empty()).last()?;
    (last.text != "a").then_some(last.kind)
}

/// Whether the line holds only attributes, such as `@native`, which come between a function and
/// its comment.
pub fn is_attribute_line(line: &str) -> bool {
    line.trim_start().starts_with('@') && split(line).all(|token| token.text != "function")
}

/// Whether a `--!strict` is above the code.
pub fn is_strict(text: &str) -> bool {
    split(text)
        .take_while(|token| token.kind == TokenKind::Comment)
        .any(|comment| comment.text.trim_end() == "--!strict")
}

/// Whether `word` is one of the tokens of `code`.
pub fn has_word(code: &str, word: &str) -> bool {
    split(code).any(|token| token.text == word)
}
