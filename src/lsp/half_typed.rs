//! A file with a syntax error is not checked, so its earlier diagnostics are kept until it parses
//! again.

use swc_common::Span;

use crate::base::diagnostic::Diagnostic;
use crate::base::text::{SpanExt, line_span, span};

/// A text with no syntax error, and what was found in it.
pub struct LastValid {
    pub text: String,
    pub diagnostics: Vec<Diagnostic>,
}

impl LastValid {
    /// Those that lie outside what has been edited since, at their places in `text`.
    pub fn carried_to(&self, text: &str) -> Vec<Diagnostic> {
        let (old, new) = (self.text.as_bytes(), text.as_bytes());
        let start = old.iter().zip(new).take_while(|(one, other)| one == other).count();
        let kept = old[start..]
            .iter()
            .rev()
            .zip(new[start..].iter().rev())
            .take_while(|(one, other)| one == other)
            .count();
        let shift = |offset: usize| offset + new.len() - old.len();
        let carry = |place: &mut Span| {
            if place.end() > start {
                *place = (place.start() >= old.len() - kept)
                    .then(|| span(shift(place.start()), shift(place.end())))?;
            }
            Some(())
        };
        let carried = |diagnostic: &Diagnostic| {
            let mut diagnostic = diagnostic.clone();
            carry(&mut diagnostic.span)?;
            diagnostic
                .labels
                .retain_mut(|label| label.file.is_some() || carry(&mut label.span).is_some());
            diagnostic.fixes.retain_mut(|fix| {
                fix.file.is_some() || fix.edits.iter_mut().all(|(place, _)| carry(place).is_some())
            });
            Some(diagnostic)
        };
        self.diagnostics.iter().filter_map(carried).collect()
    }
}

/// For a file that was opened half typed: the text with blanks on the lines of the `errors`.
pub fn without_broken_lines(text: &str, errors: &[Diagnostic]) -> String {
    let mut blanked = text.to_owned();
    for line in
        errors.iter().map(|error| line_span(text, text.floor_char_boundary(error.span.start())))
    {
        blanked.replace_range(line.start()..line.end(), &" ".repeat(line.end() - line.start()));
    }
    blanked
}
