//! From a checked model to edits. Each lowering opens with an example of what it does.

mod class;
mod export;
mod hoist;
mod imported_types;
mod naming;
mod narrow;
mod overload;
mod uses;

use rustc_hash::{FxHashMap, FxHashSet};
use swc_common::Span;

use self::naming::Rename;
use crate::analysis::Model;
use crate::analysis::scopes::BindingId;
use crate::emit::{Edits, Helper, Layer, Names, Prelude};
use crate::syntax::ast::{Block, Statement};
use crate::syntax::tokens;
use crate::text::{SpanExt, span};

/// No edits for a file that uses no extension.
pub fn lower(model: &Model) -> Edits {
    let mut lowering = Lowering {
        model,
        edits: Edits::default(),
        names: Names::new(model.text),
        prelude: Prelude::default(),
        renames: FxHashMap::default(),
        renamed_mentions: FxHashMap::default(),
        narrowed_in_runs: FxHashSet::default(),
        ahead: FxHashMap::default(),
        confined: FxHashMap::default(),
        loosened: FxHashSet::default(),
        terminated: FxHashSet::default(),
        tested_classes: FxHashMap::default(),
        declared_classes: FxHashSet::default(),
    };
    // Names must be settled before any text is written that uses them.
    let layouts = lowering.lay_out_hoisting();
    let lowers_exports = lowering.lay_out_exports();

    lowering.overload_statements();
    lowering.classes();
    lowering.hoisting(&layouts);
    lowering.narrowing();
    lowering.uses(lowers_exports);
    if lowers_exports {
        lowering.exports();
    }
    lowering.apply_renames();
    lowering.finish()
}

struct Lowering<'a, 't> {
    model: &'a Model<'t>,
    edits: Edits,
    names: Names,
    prelude: Prelude,
    renames: FxHashMap<BindingId, Rename>,
    /// Single mentions that mean a narrowed copy of their variable.
    renamed_mentions: FxHashMap<Span, String>,
    /// Variables whose type in a run is narrower than it is in front of that run.
    narrowed_in_runs: FxHashSet<BindingId>,
    /// Variables that hoisting declares above their own statement, and the offset where.
    ahead: FxHashMap<BindingId, usize>,
    /// Locals whose own statement now stands in an inner block, and the extent of that block.
    confined: FxHashMap<BindingId, Span>,
    /// Mentions of variables to cast to `any`.
    loosened: FxHashSet<Span>,
    /// The ends of the statements that have been given a `;`.
    terminated: FxHashSet<usize>,
    /// The first offset at which a generated test names each class of this file.
    tested_classes: FxHashMap<BindingId, usize>,
    /// The indexes of the classes whose types and variable have been written.
    declared_classes: FxHashSet<usize>,
}

impl Lowering<'_, '_> {
    fn helper(&mut self, helper: Helper) -> String {
        self.prelude.helper(helper, &mut self.names)
    }

    /// A name for the global `name` that no variable or assignment of the user's can change.
    fn builtin(&mut self, name: &str) -> String {
        let scopes = &self.model.scopes;
        match scopes.named(name).iter().any(|&id| scopes.is_variable(id) || scopes[id].writes > 0) {
            true => self.prelude.alias(name, &mut self.names),
            false => name.to_owned(),
        }
    }

    /// Adds `code` as a statement after `statement`, on its last line.
    fn append(&mut self, statement: &Statement, layer: Layer, code: &str) {
        if statement.semicolon.is_none() && self.terminated.insert(statement.span.end()) {
            self.edits.after(statement.span, Layer::Semicolon, ";");
        }
        self.edits.after(statement.extent(), layer, format!(" {code};"));
    }

    /// Adds `code` in front of a block's statement: on a blank line above it if there is one, so
    /// that the user's line stays as it was written.
    fn prepend(&mut self, block: &Block, index: usize, layer: Layer, code: &str) {
        let start = block.statements[index].span.start();
        let gap_start = match index.checked_sub(1) {
            Some(previous) => block.statements[previous].extent().end(),
            None if std::ptr::eq(block, self.model.block) => 0,
            None => start,
        };
        match last_blank_line(&self.model.text[gap_start..start]) {
            Some(blank) => self.edits.before(span(gap_start + blank, gap_start + blank), layer, format!("{code} ")),
            None => self.edits.before(span(start, start), layer, format!("{code} ")),
        }
    }

    /// Ends what becomes a statement with a `;` if more code follows on its line, as Luau's lints ask.
    fn separate(&mut self, code: Span) {
        let rest = self.model.text[code.end()..].trim_start_matches([' ', '\t']);
        let is_line_comment = rest.starts_with("--") && !rest.starts_with("--[");
        if !rest.is_empty() && !rest.starts_with(['\r', '\n']) && !is_line_comment {
            self.edits.after(code, Layer::Semicolon, ";");
        }
    }

    /// Removes a word and the blanks after it.
    fn remove_word(&mut self, word: Span) {
        let rest = &self.model.text[word.end()..];
        self.edits
            .replace(span(word.start(), word.end() + rest.len() - rest.trim_start_matches([' ', '\t']).len()), "");
    }

    fn finish(mut self) -> Edits {
        let scopes = &self.model.scopes;
        let is_assigned = |name: &str| scopes.global(name).is_some_and(|id| scopes[id].writes > 0);
        let prelude = std::mem::take(&mut self.prelude).render(&mut self.names, is_assigned);
        if !prelude.is_empty() {
            self.prepend(self.model.block, 0, Layer::File, prelude.trim_end());
        }
        self.edits
    }
}

/// Where the last blank line in `trivia` ends, unless a `--!` directive comes after it.
fn last_blank_line(trivia: &str) -> Option<usize> {
    let comments: Vec<_> = tokens::split(trivia).collect();
    let starts = [0].into_iter().chain(comments.iter().map(|comment| comment.end()));
    let ends = comments.iter().map(|comment| comment.offset).chain([trivia.len()]);
    let directives_end =
        comments.iter().rfind(|comment| comment.text.starts_with("--!")).map_or(0, |directive| directive.end());
    let blank_line = |(start, end): (usize, usize)| {
        let blanks = &trivia[start..end];
        let line_end = blanks.rfind('\n').filter(|&last| blanks[..last].contains('\n'))?;
        Some(start + blanks[..line_end].trim_end_matches('\r').len())
    };
    starts.zip(ends).filter(|&(start, _)| start >= directives_end).filter_map(blank_line).last()
}
