//! Puts the extensions back into what StyLua has made of their disguises.

use rustc_hash::FxHashMap;
use stylua_lib::{Config, IndentType, LineEndings};
use swc_common::Span;

use super::disguise::{Kind, Part, top_level_locals};
use super::outline::word_offsets;
use crate::base::text::{SpanExt, line_span, span, splice};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit::{self, Visitor};
use crate::compiler::syntax::{self, tokens};

/// `None` if a part is not where it must be.
pub fn restore(formatted: &str, parts: &[Part], config: Config) -> Option<String> {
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
            (Kind::Opening | Kind::Header(_) | Kind::Exported(..), _) => match statement.target() {
                Some(target) => target.declarer?.1,
                None => span(start, start + tokens::first(&formatted[start..]).len()),
            },
            (_, StatementKind::Local(local)) => {
                statement.span.with_hi(local.variables.first()?.name.span.hi)
            }
            (_, StatementKind::Assign { targets, .. }) => targets.first()?.span,
            _ => function?.keyword.with_hi(statement.target()?.path.span.hi),
        };
        let words = match &part.kind {
            Kind::Header(clauses) => {
                let indent = &formatted[line_span(formatted, start).start()..start];
                header(&part.words, clauses, indent, config)
            }
            _ => part.words.clone(),
        };
        edits.push((place, words));
        if part.kind == Kind::Abstract {
            let before = formatted[..statement.span.end() - "end".len()].trim_end();
            edits.push((Span::new(span(0, before.len()).hi, statement.span.hi), String::new()));
        }
    }
    Some(splice(formatted, edits))
}

/// On one line if it fits, and else with each clause on a line of its own.
fn header(start: &str, clauses: &[String], indent: &str, config: Config) -> String {
    let joined =
        |gap: &str| clauses.iter().fold(start.to_owned(), |header, clause| header + gap + clause);
    let one_line = joined(" ");
    let indent_columns: usize =
        indent.chars().map(|blank| if blank == '\t' { config.indent_width } else { 1 }).sum();
    if indent_columns + one_line.chars().count() <= config.column_width || !indent.trim().is_empty()
    {
        return one_line;
    }
    let newline = if config.line_endings == LineEndings::Windows { "\r\n" } else { "\n" };
    let step = if config.indent_type == IndentType::Tabs {
        "\t".into()
    } else {
        " ".repeat(config.indent_width)
    };
    joined(&format!("{newline}{indent}{step}"))
}

/// Each statement, by how many words come before it.
struct ByFirstWord<'w, 't>(&'w [usize], FxHashMap<usize, &'t Statement>);

impl<'t> Visitor<'t> for ByFirstWord<'_, 't> {
    fn statement(&mut self, statement: &'t Statement) {
        self.1.insert(self.0.partition_point(|&word| word < statement.span.start()), statement);
        visit::walk_statement(self, statement);
    }
}
