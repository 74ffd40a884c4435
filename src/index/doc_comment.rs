//! The comment that documents a declaration.

use crate::base::text::{SpanExt, line_span};
use crate::compiler::syntax::tokens::is_attribute_line;

/// The line comments or the block comment directly above the line at `offset`, attributes aside.
/// `None` for a field or a parameter on the line of what holds it, as the comment is about that.
pub fn comment_above(text: &str, offset: usize) -> Option<String> {
    let offset = text.floor_char_boundary(offset);
    let (above, before) = text[..offset].split_at(line_span(text, offset).start());
    let is_in_class = before.split_whitespace().rev().skip(1).any(|word| word == "class");
    if before.contains(['{', '(', '=', ';']) || is_in_class {
        return None;
    }
    let lines = above.lines().rev().map(str::trim).skip_while(|line| is_attribute_line(line));
    let is_block_end = |line: &&str| {
        line.trim_end_matches('-')
            .strip_suffix(']')
            .is_some_and(|rest| rest.trim_end_matches('=').ends_with(']'))
    };
    let mut comment: Vec<&str> = match lines.clone().next().filter(is_block_end) {
        Some(_) => {
            let count = lines.clone().position(|line| line.starts_with("--["))? + 1;
            let strip = |line| {
                str::trim_start_matches(line, "--[")
                    .trim_start_matches(['=', '['])
                    .trim_end_matches([']', '=', '-'])
                    .trim()
            };
            lines.take(count).map(strip).collect()
        }
        None => lines
            .take_while(|line| line.starts_with("--") && !line.starts_with("--!"))
            .map(|line| line.trim_start_matches('-').trim())
            .collect(),
    };
    comment.reverse();
    Some(comment.join("\n").trim().to_owned()).filter(|comment| !comment.is_empty())
}
