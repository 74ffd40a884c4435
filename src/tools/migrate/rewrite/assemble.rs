//! Puts a converted class's text together.

use swc_common::Span;

use super::arrange::Place;
use crate::base::text::{SpanExt, indentation_at, span};
use crate::tools::migrate::class::HandClass;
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
    class: &HandClass,
    edited: &Edited,
    Parts { header, lines, after }: Parts,
    places: &[Place],
) -> String {
    let (text, statements, newline) = (file.text, &class.block.statements, edited.newline);
    let end_of = |index: usize| {
        let limit = statements
            .get(index + 1)
            .map_or(class.block.span.end().max(statements[index].extent().end()), |next| {
                next.span.start()
            });
        end_of_line(text, statements[index].extent().end(), limit)
    };
    let whole_lines = |stretch: Span| {
        let code = edited.take(stretch);
        if code.trim().is_empty() {
            String::new()
        } else if code.ends_with('\n') {
            code
        } else {
            code.trim_end().to_owned() + newline
        }
    };
    let first = class.block.index_at(class.header.span);
    let is_outermost = class.block.span == file.block.span;
    let limit = first.checked_sub(1).map_or(
        if is_outermost {
            0
        } else {
            text[..class.header.span.start()].trim_end_matches([' ', '\t']).len()
        },
        end_of,
    );
    let start = start_with_comments(text, class.header.span.start(), limit);
    let gathered = |wanted: Place| -> String {
        let indexes = (first + 1..).zip(places).filter(|(_, place)| **place == wanted);
        indexes.map(|(index, _)| whole_lines(span(end_of(index - 1), end_of(index)))).collect()
    };

    let indent = indentation_at(text, class.header.span.start());
    let inner = format!("{indent}{}", edited.unit);
    let mut body: String = lines.iter().map(|line| format!("{inner}{line}{newline}")).collect();
    let members = edited.indented(&gathered(Place::Inside));
    body += if body.is_empty() || members.is_empty() { "" } else { newline };
    body += from_first_line(&members);

    let above = gathered(Place::Above);
    let above =
        if above.is_empty() { above } else { format!("{}{newline}", from_first_line(&above)) };
    let (lead, trail) = (
        &text[start..class.header.span.start()],
        text[class.header.extent().end()..end_of(first)].trim_end(),
    );
    let rest = edited.take(span(end_of(first + places.len()), text.len()));
    let before = edited.take(span(0, start));
    let after: String = after.iter().map(|line| format!("{indent}{line}{newline}")).collect();
    format!(
        "{before}{above}{lead}{header}{trail}{newline}{body}{indent}end{newline}{after}{}{rest}",
        gathered(Place::Below)
    )
}
