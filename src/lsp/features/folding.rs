//! What an editor can fold: blocks, classes, tables, argument lists and comments.

use lsp_types::{FoldingRange, FoldingRangeKind};
use swc_common::Span;

use crate::base::text::{LineIndex, SpanExt};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::tokens::{self, TokenKind};
use crate::compiler::syntax::visit::{self, Visitor};
use crate::project::parsed::Parsed;

pub fn folding(parsed: &Parsed) -> Vec<FoldingRange> {
    let (lines, mut constructs) = (LineIndex::for_editor(&parsed.text), Constructs(Vec::new()));
    constructs.block(&parsed.tree.block);
    let fold = |(first, last): (usize, usize), kind| FoldingRange {
        start_line: first as u32,
        end_line: last as u32,
        kind,
        ..Default::default()
    };
    // The line that closes a construct stays visible.
    let of_code = constructs
        .0
        .iter()
        .map(|code| (lines.line(code.start()), lines.line(code.end()).saturating_sub(1)));
    let mut groups = Vec::<(usize, usize)>::new();
    for comment in tokens::split(&parsed.text).filter(|token| token.kind == TokenKind::Comment) {
        let (first, last) = (lines.line(comment.offset), lines.line(comment.end()));
        match groups.last_mut() {
            _ if !parsed.text[lines.line_start(first)..comment.offset].trim().is_empty() => {}
            Some(group) if group.1 + 1 == first => group.1 = last,
            _ => groups.push((first, last)),
        }
    }
    let of_comments = groups.into_iter().map(|group| fold(group, Some(FoldingRangeKind::Comment)));
    let mut folds: Vec<_> = of_code
        .map(|code| fold(code, None))
        .chain(of_comments)
        .filter(|fold| fold.start_line < fold.end_line)
        .collect();
    folds.sort_by_key(|fold| fold.start_line);
    folds.dedup_by_key(|fold| fold.start_line);
    folds
}

struct Constructs(Vec<Span>);

impl<'t> Visitor<'t> for Constructs {
    fn statement(&mut self, statement: &'t Statement) {
        match &statement.kind {
            StatementKind::If { branches, otherwise } => {
                self.0.extend(
                    branches
                        .iter()
                        .map(|(condition, body)| condition.value.span.with_hi(body.span.hi)),
                );
                let last = branches.last().map(|(_, body)| body.span.shrink_to_hi());
                self.0.extend(
                    last.zip(otherwise.as_ref()).map(|(start, body)| start.with_hi(body.span.hi)),
                );
            }
            StatementKind::Local(_)
            | StatementKind::Assign { .. }
            | StatementKind::Expr(_)
            | StatementKind::Return(_) => {}
            _ => self.0.push(statement.span),
        }
        visit::walk_statement(self, statement);
    }

    fn member(&mut self, member: &'t Member) {
        self.0.push(member.span);
        visit::walk_member(self, member);
    }

    fn function(&mut self, function: &'t Function) {
        self.0.push(function.span);
        visit::walk_function(self, function);
    }

    fn expr(&mut self, expr: &'t Expr) {
        match &expr.kind {
            ExprKind::Table(_) => self.0.push(expr.span),
            ExprKind::Call(call) => self.0.push(call.argument_list),
            _ => {}
        }
        visit::walk_expr(self, expr);
    }
}
