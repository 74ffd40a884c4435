//! Keeps Luau's `MultiLineStatement` lint quiet where generated text has pushed a statement right.
//!
//! The lint wants each later line of a statement to start right of the statement itself:
//!
//! ```luau
//! function __Bow.default.range() return math.max(
//!                                 MIN_RANGE, config.range) end
//! ```

use rustc_hash::FxHashMap;

use super::{Edits, Layer, Output};
use crate::base::text::{ColumnUnit, LineIndex, SpanExt, line_span, span};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;
use crate::compiler::syntax::visit::Visitor;

/// In bytes. It keeps a very long line from being searched once for each expression on it.
const MAX_LOOK_BACK: usize = 400;

/// Whether a statement or member of the source starts on a line with generated text, and has a
/// later line to pad.
pub fn may_need_padding(source: &str, block: &Block, output: &Output) -> bool {
    struct Search<'a> {
        source: &'a str,
        output: &'a Output,
        /// Where the current statement starts.
        start: usize,
        is_found: bool,
    }
    impl<'t> Visitor<'t> for Search<'_> {
        fn statement(&mut self, statement: &'t Statement) {
            let outer = std::mem::replace(&mut self.start, statement.span.start());
            visit::walk_statement(self, statement);
            self.start = outer;
        }

        fn member(&mut self, member: &'t Member) {
            self.start = member.span.start();
            visit::walk_member(self, member);
        }

        fn expr(&mut self, expr: &'t Expr) {
            if self.is_found || matches!(expr.kind, ExprKind::Table(_)) {
                return;
            }
            let before = &self.source[self.start.min(expr.span.start())..expr.span.start()];
            // Only the first expression of a line is padded, which few others precede.
            if before.bytes().rev().take(MAX_LOOK_BACK).any(|byte| byte == b'\n') {
                self.is_found =
                    self.output.has_generated_text_in(line_span(self.source, self.start));
            }
            visit::walk_expr(self, expr);
        }

        fn ty(&mut self, _: &'t Type) {}
    }
    let mut search = Search { source, output, start: 0, is_found: false };
    search.block(block);
    search.is_found
}

/// Adds the padding to `edits`, which gave `output`, whose tree is `block`. Returns whether any was
/// needed.
pub fn pad_continuation_lines(
    source: &LineIndex,
    output: &Output,
    block: &Block,
    edits: &mut Edits,
) -> bool {
    let mut padder = Padder {
        source,
        output,
        lines: LineIndex::new(&output.code),
        edits,
        padding: FxHashMap::default(),
        statement: None,
    };
    padder.block(block);
    !padder.padding.is_empty()
}

struct Padder<'a> {
    source: &'a LineIndex<'a>,
    output: &'a Output,
    lines: LineIndex<'a>,
    edits: &'a mut Edits,
    /// What has been added to each line.
    padding: FxHashMap<usize, usize>,
    /// The column of the statement being read, if we moved it, and the last of its lines so far.
    statement: Option<(usize, usize)>,
}

impl Padder<'_> {
    fn position(&self, offset: usize) -> (usize, usize) {
        let (line, column) = self.lines.position(offset, ColumnUnit::Byte);
        (line, column + self.padding.get(&line).unwrap_or(&0))
    }
}

impl<'t> Visitor<'t> for Padder<'_> {
    fn statement(&mut self, statement: &'t Statement) {
        let start = statement.span.start();
        let (line, column) = self.position(start);
        let is_in_place = self.output.is_copied(start)
            && self.source.position(self.output.source_of(start), ColumnUnit::Byte).1 >= column;
        let outer =
            std::mem::replace(&mut self.statement, (!is_in_place).then_some((column, line)));
        match &statement.kind {
            StatementKind::Repeat { body, .. } => self.block(body),
            _ => visit::walk_statement(self, statement),
        }
        self.statement = outer;
    }

    fn expr(&mut self, expr: &'t Expr) {
        if matches!(expr.kind, ExprKind::Table(_)) {
            return;
        }
        if let Some((statement_column, last_line)) = self.statement
            && let (line, column) = self.position(expr.span.start())
            && line > last_line
        {
            self.statement = Some((statement_column, line));
            if let Some(missing) =
                (statement_column + 1).checked_sub(column).filter(|&missing| missing > 0)
            {
                let place = self.output.source_of(expr.span.start());
                self.edits.before(span(place, place), Layer::File, " ".repeat(missing));
                *self.padding.entry(line).or_default() += missing;
            }
        }
        visit::walk_expr(self, expr);
    }

    fn ty(&mut self, _: &'t Type) {}
}
