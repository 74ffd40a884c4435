//! Finishes what is still being typed, so that it does not break the code below it.
//!
//! Text is added only after the last code of a line, so all code keeps its line and column.

use super::causes::has_taken_an_end;
use crate::base::text::{SpanExt, indentation_at, line_span};
use crate::compiler::syntax::nodes::{Mistake, Rule};
use crate::compiler::syntax::tokens::TokenKind;
use crate::compiler::syntax::{nodes, tokens};

/// Each repair costs a parse, and half-typed code needs only a few.
const MAX_REPAIRS: usize = 8;

/// Gives a `.` or `:` that ends its line a name, and a block its `end`. `None` if there is nothing
/// to repair.
pub fn repair(text: &str) -> Option<String> {
    let step = |text: &str| {
        let nodes = nodes::parse(text).ok()?;
        let name = nodes.first_mistake.as_ref().and_then(|mistake| missing_name(text, mistake));
        let (place, addition) =
            name.or_else(|| Some((missing_end_at(text, &nodes.blocks)?, " end ")))?;
        Some(format!("{}{addition}{}", &text[..place], &text[place..]))
    };
    std::iter::successors(step(text), |text| step(text)).take(MAX_REPAIRS).last()
}

fn missing_name(text: &str, mistake: &Mistake) -> Option<(usize, &'static str)> {
    let before = text[..mistake.offset].trim_end();
    let name = match mistake.rule {
        Rule::missing_field if before.ends_with('.') => "__",
        Rule::missing_method if before.ends_with(':') => "__()",
        _ => return None,
    };
    let line = line_span(text, before.len());
    (line.end() <= mistake.offset && text[before.len()..line.end()].trim().is_empty())
        .then_some((line.end(), name))
}

fn missing_end_at(text: &str, blocks: &[(usize, usize)]) -> Option<usize> {
    let is_open = |&&(_, end): &&(usize, usize)| tokens::first(&text[end..]) != "end";
    let unclosed = blocks.iter().find(is_open)?;
    let thief = blocks.iter().find(|&&block| has_taken_an_end(text, block));
    let (opener, _) = *thief.unwrap_or(unclosed);

    // The block ends above the first line that starts no further right than it does.
    let (rest, depth) = (&text[opener..], indentation_at(text, opener).len());
    let tokens: Vec<_> = tokens::split(rest).collect();
    let (last, line_break) =
        tokens.iter().zip(tokens.iter().skip(1)).find_map(|(last, next)| {
            let line_break = last.end() + rest[last.end()..next.offset].rfind('\n')?;
            let is_outside = next.offset - line_break - 1 <= depth
                && !matches!(next.text, "else" | "elseif" | "then" | "do" | ")");
            is_outside.then_some((last, line_break))
        })?;
    if thief.is_none() && !rest[..line_break].contains('\n') {
        return None;
    }
    let line = line_span(text, opener + line_break);
    let ends_in_comment = last.kind == TokenKind::Comment && opener + last.end() > line.start();
    Some(if ends_in_comment { opener + last.offset } else { line.end() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_ends_where_its_indentation_does_and_a_dot_gets_a_name() {
        for (text, repaired) in [
            (
                "do\n\tif a then\n\t\tb() -- c\n\td()\nend",
                Some("do\n\tif a then\n\t\tb()  end -- c\n\td()\nend"),
            ),
            ("do\r\n\tdo\r\n\t\tdo\r\nend", Some("do\r\n\tdo\r\n\t\tdo end  end \r\nend")),
            ("function f()\n\ta()\nb()", Some("function f()\n\ta() end \nb()")),
            ("do\n\tif a.\r\nend", Some("do\n\tif a.__ end \r\nend")),
            ("do\n\tdo\n\t\ta [[\nx]]\nend", Some("do\n\tdo\n\t\ta [[\nx]] end \nend")),
            ("a:", Some("a:__()")),
            ("f(a.)", None),
            ("function f()\na()\nb()", None),
            ("function f()\n\ta()", None),
            ("do\n\tdo\nend\nend", None),
        ] {
            assert_eq!(repair(text).as_deref(), repaired, "{text}");
        }
    }
}
