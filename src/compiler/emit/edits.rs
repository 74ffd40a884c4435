//! A buffer of edits to one text. No edit adds or removes a line break.

use swc_common::Span;

use super::Output;
use crate::base::text::SpanExt;
use crate::compiler::syntax::tokens;
use crate::compiler::syntax::tokens::TokenKind;

/// Decides which of two insertions around the same span goes outside. Outermost first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layer {
    File,
    /// Types that other declarations may mention.
    Types,
    /// Declarations that a statement needs to have above it.
    Declaration,
    /// Syntax that holds several statements.
    Block,
    /// A statement beside this one.
    Neighbour,
    Semicolon,
    Statement,
    Expression,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Action {
    After,
    Before,
    /// Takes the place of any tokens. Their comments and line breaks stay; edits among them go.
    Replace,
    /// Takes the place of one token.
    Rename,
}

#[derive(Debug, Clone)]
struct Edit {
    action: Action,
    subject: Span,
    layer: Layer,
    text: String,
}

impl Edit {
    fn start(&self) -> usize {
        if self.action == Action::After { self.subject.end() } else { self.subject.start() }
    }

    /// Inner things close first, then outer things open first.
    fn order(&self) -> (usize, Action, isize, isize) {
        let length = (self.subject.end() - self.subject.start()) as isize;
        let layer = self.layer as isize;
        match self.action {
            Action::After => (self.start(), self.action, length, -layer),
            _ if self.subject.lo == self.subject.hi => {
                (self.start(), Action::Before, isize::MIN, layer)
            }
            _ => (self.start(), self.action, -length, layer),
        }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Edits(Vec<Edit>);

impl Edits {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The offset of the first edit.
    pub fn start(&self) -> Option<usize> {
        self.0.iter().map(Edit::start).min()
    }

    fn push(&mut self, action: Action, subject: Span, layer: Layer, text: impl Into<String>) {
        self.0.push(Edit { action, subject, layer, text: text.into() });
    }

    pub fn before(&mut self, subject: Span, layer: Layer, text: impl Into<String>) {
        self.push(Action::Before, subject, layer, text);
    }

    pub fn after(&mut self, subject: Span, layer: Layer, text: impl Into<String>) {
        self.push(Action::After, subject, layer, text);
    }

    pub fn wrap(
        &mut self,
        subject: Span,
        layer: Layer,
        before: impl Into<String>,
        after: impl Into<String>,
    ) {
        self.before(subject, layer, before);
        self.after(subject, layer, after);
    }

    pub fn replace(&mut self, subject: Span, text: impl Into<String>) {
        self.push(Action::Replace, subject, Layer::Statement, text);
    }

    pub fn rename(&mut self, token: Span, text: impl Into<String>) {
        self.push(Action::Rename, token, Layer::Expression, text);
    }

    /// Edits that overlap, or that hold a line break, are a bug in luaux. The error is their place.
    pub fn apply(&self, source: &str) -> Result<Output, Span> {
        let replacements = self.0.iter().filter(|edit| edit.action == Action::Replace);
        let mut replaced: Vec<Span> = replacements.map(|edit| edit.subject).collect();
        replaced.sort_by_key(|span| (span.lo, std::cmp::Reverse(span.hi)));
        replaced.dedup_by(|inner, outer| outer.contains(*inner));
        let is_swallowed = |edit: &Edit| {
            let around =
                replaced[..replaced.partition_point(|span| span.lo <= edit.subject.lo)].last();
            let is_inner = |around: &Span| {
                edit.layer == Layer::Expression
                    || edit.subject != *around && edit.subject.lo < edit.subject.hi
            };
            around.is_some_and(|around| around.contains(edit.subject) && is_inner(around))
        };
        let mut edits: Vec<&Edit> = self.0.iter().filter(|edit| !is_swallowed(edit)).collect();
        edits.sort_by_key(|edit| edit.order());

        let mut output = Output::default();
        let mut copied = 0;
        for edit in edits {
            let kept = source
                .get(copied..edit.start())
                .filter(|_| !edit.text.contains('\n'))
                .ok_or(edit.subject)?;
            output.push(kept, copied, true);
            output.push(&edit.text, edit.start(), false);
            copied = edit.start();
            if edit.action == Action::Replace {
                keep_layout(
                    source.get(copied..edit.subject.end()).ok_or(edit.subject)?,
                    copied,
                    &mut output,
                );
            }
            if edit.action >= Action::Replace {
                copied = edit.subject.end();
            }
        }
        output.push(&source[copied..], copied, true);
        Ok(output)
    }
}

/// Copies the comments and line breaks of `erased`, which starts at `base` in the source.
fn keep_layout(erased: &str, base: usize, output: &mut Output) {
    if !erased.contains(['\n', '\r', '-']) {
        return;
    }
    let comments = tokens::split(erased)
        .filter(|token| token.kind == TokenKind::Comment)
        .map(|comment| comment.offset..comment.end());
    let mut done = 0;
    for comment in comments.chain(std::iter::once(erased.len()..erased.len())) {
        let code = &erased[done..comment.start];
        for (index, line_break) in code.match_indices(['\n', '\r']) {
            output.push(line_break, base + done + index, true);
        }
        // What comes next keeps its indentation, or the space in front of it.
        let line = code.rfind('\n').map(|newline| newline + 1);
        let blanks = match line {
            Some(line) => line..code.len() - code[line..].trim_start().len(),
            None if comment.is_empty() => 0..0,
            None => code.trim_end_matches([' ', '\t']).len()..code.len(),
        };
        output.push(&code[blanks.clone()], base + done + blanks.start, true);
        output.push(&erased[comment.clone()], base + comment.start, true);
        done = comment.end;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::text::span;

    #[test]
    fn insertions_nest_whatever_order_they_were_made_in() {
        let mut edits = Edits::default();
        edits.wrap(span(0, 1), Layer::Expression, "(", ")");
        edits.wrap(span(0, 3), Layer::Statement, "do ", " end");
        edits.wrap(span(0, 3), Layer::File, "[", "]");
        edits.rename(span(0, 1), "z");
        assert_eq!(edits.apply("a.b").unwrap().code, "[do (z).b end]");
    }

    #[test]
    fn replaced_text_leaves_its_comments_and_line_breaks() {
        let source = "a --[[one]] [[x\r\ny]] -- two\n\tb c";
        let mut edits = Edits::default();
        edits.replace(span(0, source.len() - 2), "new");
        edits.rename(span(source.len() - 3, source.len() - 2), "gone");
        assert_eq!(edits.apply(source).unwrap().code, "new --[[one]]\r\n-- two\n\t c");
    }

    #[test]
    fn overlapping_edits_are_refused() {
        let mut edits = Edits::default();
        edits.replace(span(0, 3), "x");
        edits.replace(span(2, 5), "y");
        assert_eq!(edits.apply("a b c").unwrap_err(), span(2, 5));
    }
}
