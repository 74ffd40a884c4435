//! Formats a part of a file: formats all of it, and takes the lines that hold the same words.

use std::path::Path;

use stylua_lib::{Config, LineEndings, SortRequiresConfig};
use swc_common::Span;

use super::format;
use super::outline::{is_same, word_offsets};
use crate::base::diagnostic::Report;
use crate::base::text::{SpanExt, line_break, span, splice};

/// The whole text, in which the lines of `wanted` are formatted, with as few others as can be.
pub fn format_range(
    file: &Path,
    text: &str,
    wanted: Span,
    config: Config,
) -> Result<String, Report> {
    let line_endings =
        if line_break(text) == "\r\n" { LineEndings::Windows } else { LineEndings::Unix };
    let in_order =
        Config { sort_requires: SortRequiresConfig { enabled: false }, line_endings, ..config };
    let formatted = format(file, text, in_order)?;
    let words = word_offsets(text).into_iter().zip(word_offsets(&formatted));
    // A word that starts a line in both texts is a place where they can be cut and joined.
    let cuts: Vec<_> = words
        .filter_map(|(old, new)| line_opened_at(text, old).zip(line_opened_at(&formatted, new)))
        .collect();
    let (old_start, new_start) =
        cuts.iter().copied().rfind(|&(old, _)| old <= wanted.start()).unwrap_or((0, 0));
    let is_past = |&(old, _): &(usize, usize)| old >= wanted.end() && old > old_start;
    let (old_end, new_end) =
        cuts.iter().copied().find(is_past).unwrap_or((text.len(), formatted.len()));
    let joined =
        splice(text, vec![(span(old_start, old_end), formatted[new_start..new_end].to_owned())]);
    // StyLua may have dropped a parenthesis, of which the range holds only one half.
    Ok(if is_same(text, &joined, false) { joined } else { text.to_owned() })
}

/// The start of the line, if only whitespace precedes `word` on it.
fn line_opened_at(text: &str, word: usize) -> Option<usize> {
    let before = text[..word].trim_end_matches([' ', '\t']);
    (before.is_empty() || before.ends_with('\n')).then_some(before.len())
}
