//! Editions let classes change in ways that a program can see, while each file keeps the meaning
//! that it was written for.

use serde::{Deserialize, Serialize};
use swc_common::Span;

use crate::base::text::span;
use crate::compiler::syntax::tokens::{self, Token, TokenKind};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "i64", into = "i64")]
pub enum Edition {
    /// A class is frozen, and is not its instances' metatable.
    #[default]
    One = 1,
    /// A class is a plain table.
    Two = 2,
}

impl Edition {
    pub const LATEST: Edition = Edition::Two;

    /// The edition that a comment above the file's code gives it.
    pub fn stated_in(text: &str) -> Option<Edition> {
        edition_comments(text)
            .into_iter()
            .find(|comment| comment.is_above_code)?
            .number
            .parse()
            .ok()
    }
}

impl TryFrom<i64> for Edition {
    type Error = String;

    fn try_from(number: i64) -> Result<Edition, String> {
        number.to_string().parse()
    }
}

impl From<Edition> for i64 {
    fn from(edition: Edition) -> i64 {
        edition as i64
    }
}

impl std::str::FromStr for Edition {
    type Err = String;

    fn from_str(number: &str) -> Result<Edition, String> {
        match number {
            "1" => Ok(Edition::One),
            "2" => Ok(Edition::Two),
            _ => Err(format!("this luaux has editions 1 and 2, not {number}")),
        }
    }
}

/// `-- luaux: edition 2`.
pub struct EditionComment<'t> {
    pub span: Span,
    pub number: &'t str,
    pub is_above_code: bool,
}

pub fn edition_comments(text: &str) -> Vec<EditionComment<'_>> {
    if !text.contains("luaux") || !text.contains("edition") {
        return Vec::new();
    }
    let mut is_above_code = true;
    let mut comments = Vec::new();
    for token in tokens::split(text) {
        is_above_code &= token.kind == TokenKind::Comment;
        let place = span(token.offset, token.end());
        comments.extend(number_in(token).map(|number| EditionComment {
            span: place,
            number,
            is_above_code,
        }));
    }
    comments
}

fn number_in(token: Token<'_>) -> Option<&str> {
    let comment = token.text.strip_prefix("--").filter(|_| token.kind == TokenKind::Comment)?;
    let mut words = comment
        .split(|separator: char| !separator.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    let (Some("luaux"), Some("edition"), Some(number)) = (words.next(), words.next(), words.next())
    else {
        return None;
    };
    number.bytes().all(|byte| byte.is_ascii_digit()).then_some(number)
}
