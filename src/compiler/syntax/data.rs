//! A tree takes some fifty times the memory of its text, so a huge file's is made without most of its data.
//!
//! The constants after the first few items of a table are checked here, and blanked for the parser. They name no
//! variable, and the output is copied from the real text. An item with a computed key takes their place, so that no
//! check takes the table's keys for known.

use std::borrow::Cow;
use std::ops::Range;

use pest::Parser;

use super::nodes::{Grammar, Rule};
use super::tokens::is_word_byte;

pub const HUGE_FILE: usize = 1 << 20;

const KEPT_ITEMS: usize = 32;

/// It has no token whose text the tree builder would read.
const STAND_IN: &str = "[{}]={},";

/// Deeper tables may pass Luau's limits, which only their tree shows.
const MAX_NESTING: usize = 24;

/// The text to parse, in which all that is not blank stands where it did.
pub fn without_bulk(text: &str) -> Cow<'_, str> {
    if text.len() < HUGE_FILE || is_deeply_nested(text) {
        return text.into();
    }
    let mut thinned = String::with_capacity(text.len());
    for bulk in find_bulk(text) {
        // Its spans must lie between characters of the real text.
        let Some(room) = text.as_bytes()[bulk.clone()].windows(STAND_IN.len()).position(<[u8]>::is_ascii) else {
            continue;
        };
        thinned += &text[thinned.len()..bulk.start];
        thinned.extend((0..room).map(|_| ' '));
        thinned += STAND_IN;
        thinned.extend((thinned.len()..bulk.end).map(|_| ' '));
    }
    thinned += &text[thinned.len()..];
    if may_declare_a_datatype(&thinned) { text.into() } else { thinned.into() }
}

fn is_deeply_nested(text: &str) -> bool {
    let mut depth = 0_usize;
    text.bytes().any(|byte| {
        depth = (depth + usize::from(byte == b'{')).saturating_sub(usize::from(byte == b'}'));
        depth > MAX_NESTING
    })
}

fn end_of(rule: Rule, text: &str, start: usize) -> Option<usize> {
    Some(start + Grammar::parse(rule, &text[start..]).ok()?.as_str().len()).filter(|&end| end > start)
}

/// In order.
fn find_bulk(text: &str) -> Vec<Range<usize>> {
    // The bulk of the tables that the search is in, the innermost last.
    let (mut found, mut ahead, mut offset) = (Vec::new(), Vec::<Range<usize>>::new(), 0);
    loop {
        let limit = ahead.last().map_or(text.len(), |bulk| bulk.start);
        let Some(first) = end_of(Rule::up_to_table, &text[..limit], offset) else {
            let Some(bulk) = ahead.pop() else { return found };
            offset = bulk.end;
            found.push(bulk);
            continue;
        };
        ahead.extend(bulk_of_table(text, first).into_iter().rev());
        offset = first;
    }
}

/// Each run of constants, but for its first few, in the table whose first item is at `offset`.
fn bulk_of_table(text: &str, mut offset: usize) -> Vec<Range<usize>> {
    let (mut found, mut kept) = (Vec::new(), 0);
    loop {
        let rule = if kept < KEPT_ITEMS { Rule::constant_item } else { Rule::constant_items };
        if let Some(end) = end_of(rule, text, offset) {
            found.extend((rule == Rule::constant_items).then_some(offset..end));
            (offset, kept) = (end, kept + 1);
        } else if let Some(end) = end_of(Rule::other_item, text, offset) {
            (offset, kept) = (end, 0);
        } else {
            return found;
        }
    }
}

/// Whether a name such as `Vector3` may be a variable, whose mentions the tree needs.
fn may_declare_a_datatype(text: &str) -> bool {
    text.match_indices(|letter: char| letter.is_ascii_uppercase()).any(|(start, _)| {
        let before = &text[..start];
        !before.bytes().next_back().is_some_and(is_word_byte)
            && end_of(Rule::datatype_name, text, start).is_some_and(|end| {
                let is_declared =
                    ["local ", "const ", "function ", "class ", "overload "].iter().any(|word| before.ends_with(word));
                is_declared || before.ends_with(", ") && text[end..].starts_with(" =")
            })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kept(start: &str, row: &str, end: &str) -> usize {
        let text = format!("{start}{}{end}", row.repeat(HUGE_FILE / row.len() + 1));
        let thinned = without_bulk(&text);
        assert!(thinned.len() == text.len() && thinned.starts_with(start) && thinned.ends_with(end));
        thinned.matches(row).count()
    }

    #[test]
    fn only_the_valid_constants_of_a_table_are_left_out() {
        assert_eq!(
            kept("return { tiles = {", "{ at = Vector3.new(1, -2.5e3), [1] = 'é\\n' }, -- {}\n", "f() } }"),
            KEPT_ITEMS
        );
        assert_eq!(kept("local a: { Vector3 } = `{ {1} }` .. {", "['\\u{e9}'] = [[long é]];", "}"), KEPT_ITEMS);
        assert_eq!(kept("x = { a = f(1, ','), { function() end }, ", "100000000, ", "}"), KEPT_ITEMS);
        for (start, row, end) in [
            ("x = { function() return 1, ", "100000000, ", "1 end }"),
            ("x = { f<<A, ", "'a long one', ", "B>>() }"),
            ("x = { f(a, ", "100000000, ", "1) }"),
            ("f({}, ", "100000000, ", "1)"),
            ("x = [[{", "100000000, ", "]]"),
            ("x = {", "1.2.3000000, ", "}"),
            ("x = {", "a_variable, ", "}"),
            ("class Enum end x = {", "Enum.Alphabet, ", "}"),
        ] {
            assert!(kept(start, row, end) > 50_000, "{start}{row}");
        }
    }
}
