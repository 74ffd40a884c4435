//! Puts the extensions back into what StyLua has made of their disguises.

use rustc_hash::FxHashMap;
use swc_common::Span;

use super::disguise::{Kind, Part, top_level_locals};
use super::outline::word_offsets;
use crate::base::text::{SpanExt, span, splice};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit::{self, Visitor};
use crate::compiler::syntax::{self, tokens};

/// `None` if a part is not where it must be.
pub fn restore(formatted: &str, parts: &[Part]) -> Option<String> {
    if parts.is_empty() {
        return Some(formatted.into());
    }
    let (tree, words) = (syntax::parse(formatted), word_offsets(formatted));
    let mut statements = ByFirstWord(&words, FxHashMap::default());
    statements.block(&tree.block);
    let (locals, mut edits) = (top_level_locals(&tree.block), Vec::new());
    let mut dots = FxHashMap::default();
    if parts.iter().any(|part| part.kind == Kind::PassedMethod) {
        visit::each_expr(&tree.block, |expr| {
            if let ExprKind::Field(object, name) = &expr.kind {
                dots.insert(name.span.start(), (object.span, name.span));
            }
        });
    }
    for part in parts {
        if part.kind == Kind::PassedMethod {
            let &(object, name) = dots.get(words.get(part.words_before)?)?;
            edits.push((tokens::first_between(formatted, object, name)?, part.words.clone()));
            continue;
        }
        let statement = match &part.kind {
            Kind::Exported(name, index) => locals.get(name)?.get(*index)?,
            _ => statements.1.get(&part.words_before)?,
        };
        let (start, function) = (statement.span.start(), statement.functions().first());
        let place = match (&part.kind, &statement.kind) {
            (Kind::Ignored, _) => statement.span,
            (Kind::Opening | Kind::Exported(..), _) => match statement.target() {
                Some(target) => target.declarer?.1,
                None => span(start, start + tokens::first(&formatted[start..]).len()),
            },
            (_, StatementKind::Local(local)) => statement.span.with_hi(local.variables.first()?.name.span.hi),
            (_, StatementKind::Assign { targets, .. }) => targets.first()?.span,
            _ => function?.keyword.with_hi(statement.target()?.path.span.hi),
        };
        edits.push((place, part.words.clone()));
        if part.kind == Kind::Abstract {
            let before = formatted[..statement.span.end() - "end".len()].trim_end();
            edits.push((Span::new(span(0, before.len()).hi, statement.span.hi), String::new()));
        }
    }
    Some(splice(formatted, edits))
}

/// Each statement, by how many words come before it.
struct ByFirstWord<'w, 't>(&'w [usize], FxHashMap<usize, &'t Statement>);

impl<'t> Visitor<'t> for ByFirstWord<'_, 't> {
    fn statement(&mut self, statement: &'t Statement) {
        self.1.insert(self.0.partition_point(|&word| word < statement.span.start()), statement);
        visit::walk_statement(self, statement);
    }
}
