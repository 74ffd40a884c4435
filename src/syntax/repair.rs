//! Closes the blocks that are still being typed, so that they do not swallow what stands below them.
//!
//! Each `end` goes at the end of a line, so every line and column stays as it was.

use super::nodes;
use super::tokens::{self, TokenKind};
use crate::text::{SpanExt, indentation_at, line_span};

/// Each costs a parse, and more than a few are not a matter of typing.
const MAX_REPAIRS: usize = 8;

/// `None` if no `end` is missing, or the indentation does not tell where.
pub fn close_blocks(text: &str) -> Option<String> {
    let repair = |text: &str| missing_end_at(text).map(|place| format!("{} end {}", &text[..place], &text[place..]));
    std::iter::successors(repair(text), |text| repair(text)).take(MAX_REPAIRS).last()
}

/// Whether a block's `end` stands left of its opener, so that it has taken the `end` of the block around it.
pub(super) fn has_taken_an_end(text: &str, (opener, end): (usize, usize)) -> bool {
    text[end..].starts_with("end") && indentation_at(text, end).len() < indentation_at(text, opener).len()
}

fn missing_end_at(text: &str) -> Option<usize> {
    let blocks = nodes::parse(text).ok()?.blocks;
    let is_open = |&&(_, end): &&(usize, usize)| tokens::first(&text[end..]) != "end";
    let unclosed = blocks.iter().find(is_open)?;
    let thief = blocks.iter().find(|&&block| has_taken_an_end(text, block));
    let (opener, _) = *thief.unwrap_or(unclosed);

    let depth = indentation_at(text, opener).len();
    let is_inside = |line: &&str| {
        let code = line.trim_start();
        line.len() - code.len() > depth || matches!(tokens::first(code), "" | "else" | "elseif" | "then" | "do" | ")")
    };
    let below = opener + text[opener..].find('\n')? + 1;
    let body: usize = text[below..].split_inclusive('\n').take_while(is_inside).map(str::len).sum();
    if below + body == text.len() || body == 0 && thief.is_none() {
        return None;
    }
    let last_line = line_span(text, below + body - 1);
    let comment = tokens::split(last_line.of(text)).last().filter(|last| last.kind == TokenKind::Comment);
    Some(comment.map_or(last_line.end(), |comment| last_line.start() + comment.offset))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_ends_where_its_indentation_does() {
        for (text, repaired) in [
            ("do\n\tif a then\n\t\tb() -- c\n\td()\nend", Some("do\n\tif a then\n\t\tb()  end -- c\n\td()\nend")),
            ("do\r\n\tdo\r\n\t\tdo\r\nend", Some("do\r\n\tdo\r\n\t\tdo end  end \r\nend")),
            ("function f()\n\ta()\nb()", Some("function f()\n\ta() end \nb()")),
            ("function f()\na()\nb()", None),
            ("function f()\n\ta()", None),
            ("do\n\tdo\nend\nend", None),
        ] {
            assert_eq!(close_blocks(text).as_deref(), repaired, "{text}");
        }
    }
}
