//! Places in source text.

pub mod diff;
mod lines;

pub use lines::{ColumnUnit, LineIndex};
use swc_common::{BytePos, Span};

/// Spans hold byte offsets into one file. Only the renderer puts them in a shared `SourceMap`.
pub fn span(start: usize, end: usize) -> Span {
    Span::new(BytePos(start as u32), BytePos(end as u32))
}

pub trait SpanExt: Copy {
    fn start(self) -> usize;
    fn end(self) -> usize;

    fn of(self, text: &str) -> &str {
        text.get(self.start()..self.end()).unwrap_or_default()
    }

    /// Whether the byte at `offset` is inside.
    fn holds(self, offset: usize) -> bool {
        self.start() <= offset && offset < self.end()
    }

    /// Whether a cursor at `offset` is inside or at either edge.
    fn touches(self, offset: usize) -> bool {
        self.start() <= offset && offset <= self.end()
    }
}

impl SpanExt for Span {
    fn start(self) -> usize {
        self.lo.0 as usize
    }

    fn end(self) -> usize {
        self.hi.0 as usize
    }
}

/// The line around `offset`, without its line break.
pub fn line_span(text: &str, offset: usize) -> Span {
    let start = text[..offset].rfind('\n').map_or(0, |newline| newline + 1);
    let end = text[offset..].find('\n').map_or(text.len(), |newline| offset + newline);
    span(start, start + text[start..end].trim_end_matches('\r').len())
}

/// What to delete to remove a word from its line.
pub fn with_blanks_after(text: &str, word: Span) -> Span {
    span(word.start(), text.len() - text[word.end()..].trim_start_matches([' ', '\t']).len())
}

/// Counted from 1. For many offsets in one text, use a `LineIndex`.
pub fn line_number(text: &str, offset: usize) -> usize {
    text[..offset].matches('\n').count() + 1
}

/// The blanks that the line around `offset` starts with. Empty if it starts very far back.
pub fn indentation_at(text: &str, offset: usize) -> &str {
    let near = text.floor_char_boundary(offset.saturating_sub(500));
    let line = match text[near..offset].rfind('\n') {
        Some(newline) => &text[near + newline + 1..offset],
        None if near == 0 => &text[..offset],
        None => "",
    };
    &line[..line.len() - line.trim_start().len()]
}

/// `text` with each span replaced. The spans do not overlap.
pub fn splice(text: &str, mut edits: Vec<(Span, String)>) -> String {
    edits.sort_by_key(|(span, _)| span.lo);
    let (mut spliced, mut copied) = (String::new(), 0);
    for (span, new) in &edits {
        spliced.extend([&text[copied..span.start()], new]);
        copied = span.end();
    }
    spliced + &text[copied..]
}

/// Whether a terminal would obey it rather than show it. That includes bidirectional overrides.
pub fn is_control(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// The text with each control character written as its escape in Luau.
pub fn printable(text: &str) -> String {
    printable_but(text, &[])
}

pub fn printable_but(text: &str, kept: &[char]) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            _ if !is_control(character) || kept.contains(&character) => shown.push(character),
            '\n' | '\r' | '\t' => shown.extend(character.escape_default()),
            _ => shown.extend(character.escape_unicode()),
        }
    }
    shown
}

/// The line break that the text uses.
pub fn line_break(text: &str) -> &'static str {
    if text.contains("\r\n") { "\r\n" } else { "\n" }
}
