//! Grammar nodes to the typed tree, with the rules of Luau's parser that a grammar cannot state.

mod attributes;
mod classes;
mod expressions;
mod functions;
mod numbers_and_strings;
mod statements;
mod types;

use swc_common::Span;

use super::Tree;
use super::ast::Name;
use super::errors::{causes, mistakes};
use super::nodes::{Children, Node, Nodes, Rule};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::text::SpanExt;

/// Luau's `LuauRecursionLimit`.
const MAX_DEPTH: usize = 1000;
/// Luau does not bound chains that nest to the left (`((a.b).c).d`), but our passes recurse on
/// them.
const MAX_HEIGHT: usize = 10_000;
/// Luau's `LuauParseErrorLimit`.
const MAX_ERRORS: usize = 100;

struct Builder<'t> {
    text: &'t str,
    /// Errors after which the tree is still what the user meant.
    errors: Vec<Diagnostic>,
    /// The earliest error after which it may not be.
    fatal: Option<Diagnostic>,
    depth: usize,
    /// The height of the tallest expression built so far inside the present one.
    height: usize,
    function: FunctionContext,
    /// The names of the methods that have no arguments, until each is found to be an argument
    /// itself.
    uncalled: Vec<Span>,
}

#[derive(Clone, Copy)]
struct FunctionContext {
    is_variadic: bool,
    in_loop: bool,
}

pub(super) fn tree(text: &str, nodes: &Nodes) -> Tree {
    let mut builder = Builder {
        text,
        errors: Vec::new(),
        fatal: nodes.first_mistake.as_ref().map(|mistake| mistakes::describe(text, mistake)),
        depth: 0,
        height: 0,
        function: FunctionContext { is_variadic: true, in_loop: false },
        uncalled: Vec::new(),
    };
    let mut blocks = nodes.top_level();
    let mut block = builder.block(blocks.next());
    for more in blocks {
        block.statements.extend(builder.block(Some(more)).statements);
        block.span.hi = more.span().hi;
    }

    if let Some(&name) = builder.uncalled.first() {
        builder.report_fatal(mistakes::uncalled_method(text, name));
    }

    // What follows a fatal error is mostly its consequence.
    let Builder { mut errors, fatal, .. } = builder;
    let is_broken = fatal.is_some();
    let mut broken_statement = None;
    if let Some(fatal) = fatal {
        let cause = causes::explain(text, &block, &nodes.blocks, fatal.clone());
        errors.retain(|error| error.span.hi <= fatal.span.lo.min(cause.span.lo));
        broken_statement = causes::broken_statement(text, &block, nodes, &fatal, &cause);
        errors.retain(|error| {
            error.code != Code::Syntax
                || broken_statement.is_none_or(|start| error.span.start() < start)
        });
        errors.push(cause);
    }
    Tree { block, errors, is_broken, broken_statement }
}

impl<'t> Builder<'t> {
    fn source(&self, span: Span) -> &'t str {
        span.of(self.text)
    }

    fn report(&mut self, error: Diagnostic) {
        if self.errors.len() < MAX_ERRORS {
            self.errors.push(error);
        }
    }

    fn reject(&mut self, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::new(Code::Syntax, span, message));
    }

    fn report_fatal(&mut self, error: Diagnostic) {
        if self.fatal.as_ref().is_none_or(|earlier| error.span.lo < earlier.span.lo) {
            self.fatal = Some(error);
        }
    }

    /// Goes one level deeper, or reports that Luau would not. The caller restores `depth`.
    fn descend(&mut self, at: Span) -> bool {
        self.depth += 1;
        let fits = self.depth <= MAX_DEPTH && self.height <= MAX_HEIGHT;
        if !fits {
            self.report_fatal(mistakes::too_deep(self.text, at.start()));
        }
        fits
    }

    fn name_of(&self, node: Node) -> Name {
        Name { text: self.source(node.span()).into(), span: node.span() }
    }

    fn name(&self, children: &mut Children) -> Name {
        children
            .eat_any(&[Rule::name, Rule::missing_name])
            .map(|node| self.name_of(node))
            .unwrap_or_default()
    }

    /// Whether the statement being built is directly in the file's block.
    fn at_top_level(&self) -> bool {
        self.depth == 1
    }

    fn export(&mut self, children: &mut Children) -> Option<Span> {
        let export = children.eat(Rule::export)?.span();
        if !self.at_top_level() {
            self.report(Diagnostic::new(
                Code::Export,
                export,
                "`export` works only at the top level of a file",
            ));
        }
        Some(export)
    }
}
