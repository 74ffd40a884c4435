//! Moves and removes code while keeping its comments and indentation.

use swc_common::Span;

use crate::base::text::{SpanExt, indentation_at, line_break, line_span, span, splice};
use crate::compiler::syntax::ast::{Block, Name, TableItem};
use crate::compiler::syntax::tokens::{self, TokenKind};

/// A text with pending edits. `take` returns any part of it with those edits applied.
pub struct Edited<'t> {
    pub text: &'t str,
    pub newline: &'static str,
    /// One level of indentation.
    pub unit: &'t str,
    edits: Vec<(Span, String)>,
}

impl<'t> Edited<'t> {
    pub fn new(text: &'t str) -> Self {
        let lines = text.lines().zip(text.lines().skip(1));
        let mut bodies = lines.filter(|(line, next)| {
            !line.starts_with([' ', '\t', '-'])
                && tokens::has_word(line, "function")
                && !next.trim().is_empty()
        });
        let unit = bodies.find_map(|(_, next)| {
            Some(&next[..next.len() - next.trim_start().len()]).filter(|unit| !unit.is_empty())
        });
        Edited { text, newline: line_break(text), unit: unit.unwrap_or("\t"), edits: Vec::new() }
    }

    /// Discards any earlier edits inside `place`.
    pub fn replace(&mut self, place: Span, new: impl Into<String>) {
        self.edits.retain(|(inner, _)| {
            place.lo == place.hi || !place.contains(*inner) || inner.hi == place.lo
        });
        self.edits.push((place, new.into()));
    }

    pub fn insert(&mut self, offset: usize, new: impl Into<String>) {
        self.edits.push((span(offset, offset), new.into()));
    }

    pub fn into_edits(self) -> Vec<(Span, String)> {
        self.edits
    }

    pub fn take(&self, stretch: Span) -> String {
        let inside = self
            .edits
            .iter()
            .filter(|(place, _)| stretch.contains(*place) && place.lo < stretch.hi);
        let moved = inside.map(|(place, new)| {
            (span(place.start() - stretch.start(), place.end() - stretch.start()), new.clone())
        });
        let mut moved: Vec<_> = moved.collect();
        moved.sort_by_key(|(place, _)| (place.lo, place.hi));
        splice(stretch.of(self.text), moved)
    }

    /// Removes code, with its lines if nothing else is on them. The `comments` take its place.
    pub fn remove_keeping<'c>(&mut self, code: Span, comments: impl Iterator<Item = &'c str>) {
        // Removals next to each other are merged, or both would claim the blanks between them.
        let blanks = |one: Span, next: Span| {
            span(one.end().min(next.start()), next.start())
                .of(self.text)
                .trim_matches([' ', '\t'])
                .is_empty()
        };
        let is_neighbour = |(other, new): &mut (Span, String)| {
            new.is_empty()
                && !other.of(self.text).contains('\n')
                && blanks(*other, code)
                && blanks(code, *other)
        };
        let code =
            self.edits.extract_if(.., is_neighbour).fold(code, |code, (other, _)| code.to(other));
        let indent = indentation_at(self.text, code.start());
        let kept = comments.collect::<Vec<_>>().join(&format!("{}{indent}", self.newline));
        let (before, after) = (
            self.text[..code.start()].trim_end_matches([' ', '\t']),
            self.text[code.end()..].trim_start_matches([' ', '\t']),
        );
        let is_first = before.is_empty() || before.ends_with('\n');
        let next_line = after.strip_prefix(self.newline).or(after.is_empty().then_some(after));
        match next_line {
            _ if !kept.is_empty() => {
                self.replace(code, kept + if next_line.is_some() { "" } else { self.newline })
            }
            Some(rest) if is_first => {
                self.replace(span(before.len(), self.text.len() - rest.len()), "")
            }
            Some(_) => self.replace(span(before.len(), code.end()), ""),
            None => self.replace(span(code.start(), self.text.len() - after.len()), ""),
        }
    }

    /// As `remove_keeping`, and also removes a blank line that would be left next to another, or at
    /// either end of the block.
    pub fn remove_with_blank_line<'c>(
        &mut self,
        code: Span,
        block: &Block,
        comments: impl Iterator<Item = &'c str>,
    ) {
        // Its `;` may be what keeps the next statement from being read as a call.
        let next = block.statements.get(block.index_at(code) + 1);
        if next.is_some_and(|next| next.span.of(self.text).starts_with('(')) {
            let kept: String =
                comments.map(|comment| format!("{comment}{}", self.newline)).collect();
            return self.replace(code, kept + "do end;");
        }
        self.remove_keeping(code, comments);
        let Some((lines, _)) = self
            .edits
            .last()
            .filter(|(lines, new)| new.is_empty() && lines.of(self.text).ends_with('\n'))
            .cloned()
        else {
            return;
        };
        let is_free = |blank: &Span| {
            blank.of(self.text).trim().is_empty()
                && self.edits.iter().all(|(other, _)| other.hi <= blank.lo || other.lo >= blank.hi)
        };
        let line_at = |offset: usize| {
            let line = line_span(self.text, offset);
            Some(span(line.start(), line.end() + self.newline.len()))
                .filter(|line| line.end() <= self.text.len())
                .filter(is_free)
        };
        let (above, below) = (lines.start().checked_sub(1).and_then(line_at), line_at(lines.end()));
        let index = block.index_at(code);
        let spare = match (above, below) {
            (_, Some(below)) if index == 0 || above.is_some() => Some(below),
            (above, _) => above.filter(|_| index + 1 == block.statements.len()),
        };
        self.edits.extend(spare.map(|blank| (blank, String::new())));
    }

    /// Writes each item of a table on a line, after `prefix`. All lines but the first get `indent`.
    pub fn items_as_lines(
        &self,
        table: Span,
        items: &[TableItem],
        indent: &str,
        prefix: &str,
    ) -> String {
        let (mut lines, mut done) = (String::new(), table.start() + 1);
        let starts_line = |name: &&Name| {
            self.text[..name.span.start()].trim_end_matches([' ', '\t']).ends_with('\n')
        };
        let first_on_a_line = items.iter().filter_map(TableItem::name).find(starts_line);
        let inner =
            indentation_at(self.text, first_on_a_line.map_or(table, |name| name.span).start());
        for item in items {
            let Some(name) = item.name() else { continue };
            let gap = without_separator(&self.text[done..name.span.start()]);
            lines += &if gap.contains('\n') {
                gap
            } else {
                format!("{}{}{inner}", gap.trim_end(), self.newline)
            };
            lines += &(prefix.to_owned() + &self.take(name.span.with_hi(item.value.span.hi)));
            done = item.value.span.end();
        }
        lines += &without_separator(&self.text[done..table.end() - 1]);
        reindented(lines.trim(), inner, indent)
    }

    pub fn indented(&self, code: &str) -> String {
        let indent = |line: &str| {
            if line.trim().is_empty() { line.to_owned() } else { format!("{}{line}", self.unit) }
        };
        map_lines(&format!("\n{code}"), indent).split_off(1)
    }
}

pub fn comments(code: &str) -> impl Iterator<Item = &str> {
    tokens::split(code)
        .filter(|token| token.kind == TokenKind::Comment)
        .map(|comment| comment.text.trim_end())
}

fn without_separator(gap: &str) -> String {
    let separator = tokens::split(gap).find(|token| token.kind == TokenKind::Code);
    separator.map_or(gap.to_owned(), |separator| {
        [&gap[..separator.offset], &gap[separator.end()..]].concat()
    })
}

pub fn reindented(code: &str, old: &str, new: &str) -> String {
    map_lines(code, |line| {
        line.strip_prefix(old)
            .filter(|rest| !rest.trim().is_empty())
            .map_or(line.to_owned(), |rest| format!("{new}{rest}"))
    })
}

/// Changes each line, except the first and those that start inside a string.
fn map_lines(code: &str, change: impl Fn(&str) -> String) -> String {
    let strings = tokens::split(code)
        .filter(|token| token.kind != TokenKind::Comment && token.text.contains('\n'));
    let strings: Vec<_> = strings.map(|token| token.offset..=token.end()).collect();
    let mut start = 0;
    let line = |line: &str| {
        let is_kept = start == 0
            || strings.iter().any(|string| *string.start() < start && string.contains(&start));
        start += line.len();
        if is_kept { line.to_owned() } else { change(line) }
    };
    code.split_inclusive('\n').map(line).collect()
}

/// The offset after the line on which code ends at `offset`, including any comment on that line. If
/// more code follows on the line, the offset after the comments.
pub fn end_of_line(text: &str, offset: usize, limit: usize) -> usize {
    let gap = &text[offset..limit];
    let mut done = 0;
    for token in tokens::split(gap).take_while(|token| token.kind == TokenKind::Comment) {
        if gap[done..token.offset].contains('\n') {
            break;
        }
        done = token.end();
    }
    let rest = &gap[done..];
    offset
        + done
        + rest.find('\n').filter(|&at| rest[..at].trim().is_empty()).map_or(0, |at| at + 1)
}

/// The start of the comments directly above the code at `offset`, but not before `limit`. A `--!`
/// directive does not count.
pub fn start_with_comments(text: &str, offset: usize, limit: usize) -> usize {
    let mut start = offset;
    for comment in tokens::split(&text[limit..offset]).collect::<Vec<_>>().into_iter().rev() {
        let is_attached = text[limit + comment.end()..start].matches('\n').count() <= 1;
        if comment.kind != TokenKind::Comment || !is_attached || comment.text.starts_with("--!") {
            break;
        }
        start = limit + comment.offset;
    }
    text[..start].trim_end_matches([' ', '\t']).len().max(limit)
}

/// Without the blank lines that it starts with.
pub fn from_first_line(code: &str) -> &str {
    let blank = code.len() - code.trim_start().len();
    &code[code[..blank].rfind('\n').map_or(0, |at| at + 1)..]
}

/// A function's body with no blank line at its start, at its end, or below another.
pub fn without_spare_blank_lines(body: &str) -> String {
    let mut edits = Vec::new();
    let mut previous_end = 0;
    let starts = tokens::split(body).map(|token| (token.offset, token.end()));
    for (start, end) in starts.chain([(body.len(), body.len())]) {
        let gap = &body[previous_end..start];
        let breaks: Vec<_> = gap.match_indices('\n').map(|(at, _)| previous_end + at + 1).collect();
        let allowed = if previous_end == 0 || start == body.len() { 1 } else { 2 };
        if breaks.len() > allowed {
            edits.push((span(breaks[allowed - 1], breaks[breaks.len() - 1]), String::new()));
        }
        previous_end = end;
    }
    splice(body, edits)
}
