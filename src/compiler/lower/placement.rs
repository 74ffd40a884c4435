//! Where a generated statement goes among the user's, so that lines and lints stay as they were.

use swc_common::Span;

use super::Lowering;
use crate::base::text::{SpanExt, span, with_blanks_after};
use crate::compiler::emit::Layer;
use crate::compiler::syntax::ast::{Block, Statement, StatementKind};
use crate::compiler::syntax::tokens;

/// A line takes no more helpers once it would be longer than this, if there is another for them.
const HELPER_LINE_BYTES: usize = 1000;

impl Lowering<'_, '_> {
    /// Puts the banner and the helpers at the top of the file. It comes after all other edits.
    pub(super) fn insert_prelude(&mut self) {
        let (block, scopes) = (self.model.block, &self.model.scopes);
        let Some(first_edit) = self.edits.start().filter(|_| !block.statements.is_empty()) else {
            return;
        };
        let mut further_places = self.further_places_for_helpers(first_edit).into_iter();
        let is_assigned = |name: &str| scopes.global(name).is_some_and(|id| scopes[id].writes > 0);
        let (aliases, helpers) =
            std::mem::take(&mut self.prelude).render(&mut self.names, is_assigned);
        let mut place = 0;
        let mut line: Vec<_> = self.banner().into_iter().chain(aliases).collect();
        for helper in helpers {
            let length = line.iter().chain([&helper]).map(String::len).sum::<usize>();
            if length > HELPER_LINE_BYTES
                && !line.is_empty()
                && let Some(next) = further_places.next()
            {
                self.prepend(block, place, Layer::File, &line.join(" "));
                place = next;
                line.clear();
            }
            line.push(helper);
        }
        if !line.is_empty() {
            self.prepend(block, place, Layer::File, &line.join(" "));
        }
    }

    /// The indexes of the statements that have a blank line above them, and above that only
    /// `local`s which use no helper and hide nothing from one, such as the file's requires.
    fn further_places_for_helpers(&self, first_edit: usize) -> Vec<usize> {
        let (statements, scopes) = (&self.model.block.statements, &self.model.scopes);
        let can_precede_helpers = |statement: &Statement| {
            matches!(statement.kind, StatementKind::Local(_))
                && statement.extent().end() < first_edit
                && !scopes
                    .declared_by(statement)
                    .any(|id| self.prelude.uses_global(scopes[id].name))
        };
        let has_blank_line_above = |&index: &usize| {
            let gap = statements[index - 1].extent().end()..statements[index].span.start();
            last_blank_line(&self.model.text[gap]).is_some()
        };
        let indexes =
            (1..statements.len()).take_while(|index| can_precede_helpers(&statements[index - 1]));
        indexes.filter(has_blank_line_above).collect()
    }

    /// Adds `code` as a statement after `statement`, on its last line.
    pub(super) fn append(&mut self, statement: &Statement, layer: Layer, code: &str) {
        self.terminate(statement);
        self.edits.after(statement.extent(), layer, format!(" {code};"));
    }

    /// Gives the statement a `;`, unless it has one.
    pub(super) fn terminate(&mut self, statement: &Statement) {
        if statement.semicolon.is_none() && self.terminated.insert(statement.span.end()) {
            self.edits.after(statement.span, Layer::Semicolon, ";");
        }
    }

    /// Adds `code` in front of a block's statement: on a blank line above it if there is one, so
    /// that the user's line stays as it was written.
    pub(super) fn prepend(&mut self, block: &Block, index: usize, layer: Layer, code: &str) {
        let start = block.statements[index].span.start();
        let gap_start = match index.checked_sub(1) {
            Some(previous) => block.statements[previous].extent().end(),
            None if std::ptr::eq(block, self.model.block) => 0,
            None => start,
        };
        match last_blank_line(&self.model.text[gap_start..start]) {
            Some(blank) => self.edits.before(
                span(gap_start + blank, gap_start + blank),
                layer,
                format!("{code} "),
            ),
            None => self.edits.before(span(start, start), layer, format!("{code} ")),
        }
    }

    /// Ends what becomes a statement with a `;` if more code follows on its line, as Luau's lints
    /// ask.
    pub(super) fn separate(&mut self, code: Span) {
        let rest = self.model.text[code.end()..].trim_start_matches([' ', '\t']);
        let is_line_comment = rest.starts_with("--") && !rest.starts_with("--[");
        if !rest.is_empty() && !rest.starts_with(['\r', '\n']) && !is_line_comment {
            self.edits.after(code, Layer::Semicolon, ";");
        }
    }

    /// Removes a word and the blanks after it.
    pub(super) fn remove_word(&mut self, word: Span) {
        self.edits.replace(with_blanks_after(self.model.text, word), "");
    }
}

/// Where the last blank line in `trivia` ends, unless a directive that must come before all code is
/// after it: Luau's `--!strict`, or Selene's `--# selene:`.
fn last_blank_line(trivia: &str) -> Option<usize> {
    let comments: Vec<_> = tokens::split(trivia).collect();
    let starts = [0].into_iter().chain(comments.iter().map(|comment| comment.end()));
    let ends = comments.iter().map(|comment| comment.offset).chain([trivia.len()]);
    let last_directive =
        comments.iter().rfind(|comment| matches!(comment.text.get(..3), Some("--!" | "--#")));
    let directives_end = last_directive.map_or(0, |directive| directive.end());
    let blank_line = |(start, end): (usize, usize)| {
        let blanks = &trivia[start..end];
        let line_end = blanks.rfind('\n').filter(|&last| blanks[..last].contains('\n'))?;
        Some(start + blanks[..line_end].trim_end_matches('\r').len())
    };
    starts.zip(ends).filter(|&(start, _)| start >= directives_end).filter_map(blank_line).last()
}
