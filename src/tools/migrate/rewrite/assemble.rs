//! Puts a converted class's text together.

use super::arrange::Place;
use crate::base::text::{SpanExt, indentation_at, span};
use crate::tools::migrate::class::HandWrittenClass;
use crate::tools::migrate::find::File;
use crate::tools::migrate::layout::{Edited, end_of_line, from_first_line, start_with_comments};

/// The text that is new.
pub struct Parts {
    pub header: String,
    /// The first lines of the class.
    pub lines: Vec<String>,
    /// The lines that follow its `end`.
    pub after: Vec<String>,
}

/// Puts each statement, with the comments and blank lines above it, in its place.
pub fn assemble(
    file: File,
    class: &HandWrittenClass,
    edited: &Edited,
    Parts { header, lines, after }: Parts,
    places: &[Place],
) -> String {
    let (text, statements, newline) = (file.text, &class.block.statements, edited.newline);
    let header_index = class.block.index_at(class.header.span);
    let (header_start, header_end) = (class.header.span.start(), class.header.extent().end());
    // Where a statement's line ends, past any comment on it.
    let end_of = |index: usize| {
        let end = statements[index].extent().end();
        let next = statements.get(index + 1).map(|next| next.span.start());
        end_of_line(text, end, next.unwrap_or(class.block.span.end().max(end)))
    };
    let lines_of = |index: usize| match edited.take(span(end_of(index - 1), end_of(index))) {
        code if code.trim().is_empty() => String::new(),
        code if code.ends_with('\n') => code,
        code => code.trim_end().to_owned() + newline,
    };
    let gathered = |wanted: Place| -> String {
        let indexes = (header_index + 1..).zip(places).filter(|(_, place)| **place == wanted);
        indexes.map(|(index, _)| lines_of(index)).collect()
    };

    // The comments directly above `local X = {}` stay with the class.
    let previous_end = match header_index.checked_sub(1) {
        Some(previous) => end_of(previous),
        None if class.block.span == file.block.span => 0,
        None => text[..header_start].trim_end_matches([' ', '\t']).len(),
    };
    let comments_start = start_with_comments(text, header_start, previous_end);
    let indent = indentation_at(text, header_start);

    let mut new = edited.take(span(0, comments_start));
    let above = gathered(Place::Above);
    if !above.is_empty() {
        new.extend([from_first_line(&above), newline]);
    }
    let beside_header = text[header_end..end_of(header_index)].trim_end();
    new.extend([&text[comments_start..header_start], &header, beside_header, newline]);
    for line in &lines {
        new.extend([indent, edited.unit, line, newline]);
    }
    let members = edited.indented(&gathered(Place::Inside));
    if !lines.is_empty() && !members.is_empty() {
        new += newline;
    }
    new.extend([from_first_line(&members), indent, "end", newline]);
    for line in &after {
        new.extend([indent, line, newline]);
    }
    new += &gathered(Place::Below);
    new + &edited.take(span(end_of(header_index + places.len()), text.len()))
}
