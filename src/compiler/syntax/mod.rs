//! Text to a typed tree, with readable syntax errors.

pub mod ast;
mod build;
pub mod edition;
pub mod errors;
pub mod literal;
mod nodes;
pub mod tokens;
pub mod visit;

pub use errors::recover::all_errors;
pub use errors::repair::repair;

use crate::base::diagnostic::Diagnostic;

/// A file's tree. Text with syntax errors has one too, as complete as it can be.
#[derive(Debug, Default)]
pub struct Tree {
    pub block: ast::Block,
    pub errors: Vec<Diagnostic>,
    /// Whether an error broke the structure, so that the tree cannot be trusted.
    pub is_broken: bool,
    /// Where the statement or member with that error starts, if what follows it can be read without
    /// it.
    broken_statement: Option<usize>,
}

/// Call this on a thread from `base::threads`: parsing recurses as deep as the text nests.
pub fn parse(text: &str) -> Tree {
    match nodes::parse(text) {
        Ok(nodes) => build::tree(text, &nodes),
        Err(offset) => Tree {
            errors: vec![crate::compiler::syntax::errors::mistakes::too_deep(text, offset)],
            is_broken: true,
            ..Tree::default()
        },
    }
}

pub fn is_identifier(text: &str) -> bool {
    nodes::is_name(text)
}
