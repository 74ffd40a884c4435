//! `-- luaux: allow W0301` silences that warning on its own line or, standing alone, on the next.

use crate::base::diagnostic::Diagnostic;
use crate::base::text::{SpanExt, line_span};
use crate::compiler::syntax::tokens::is_attribute_line;

pub fn remove_silenced(text: &str, diagnostics: &mut Vec<Diagnostic>) {
    if !diagnostics.is_empty() && text.contains("luaux") {
        diagnostics.retain(|diagnostic| diagnostic.is_error() || !is_silenced(text, diagnostic));
    }
}

fn is_silenced(text: &str, warning: &Diagnostic) -> bool {
    let line = line_span(text, warning.span.start());

    let above = text[..line.start()].lines().rev().find(|line| !is_attribute_line(line));
    let comment_above = above.filter(|above| above.trim_start().starts_with("--"));
    [Some(line.of(text)), comment_above]
        .into_iter()
        .flatten()
        .any(|line| allows(line, warning.code.id()))
}

fn allows(line: &str, code: &str) -> bool {
    line.split("--").skip(1).any(|comment| {
        let mut words = comment
            .split(|separator: char| !separator.is_ascii_alphanumeric())
            .filter(|word| !word.is_empty());
        words.next() == Some("luaux")
            && words.next() == Some("allow")
            && words.any(|word| word.eq_ignore_ascii_case(code))
    })
}
