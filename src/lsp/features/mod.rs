//! One feature a file. Each works on the tree as it is, half-typed or not.

mod completion;
mod definition;
mod describe;
mod hover;
mod outline;
mod quick_fixes;
mod signature_help;
mod symbol;

pub use completion::completion;
pub use definition::{definition, references};
pub use hover::hover;
pub use outline::outline;
pub use quick_fixes::quick_fixes;
pub use signature_help::signature_help;

use super::files::Files;
use crate::analysis::Model;
use crate::project::requires::Resolver;
use crate::syntax::ast::Expr;
use crate::syntax::visit;

pub struct Cursor<'a, 't> {
    pub model: &'a Model<'t>,
    pub offset: usize,
    pub files: &'a Files,
    pub resolver: &'a Resolver,
}

pub enum Answer<T> {
    Sure(T),
    /// What to say if luau-lsp has nothing better.
    AtLeast(Option<T>),
}

impl<'t> Cursor<'_, 't> {
    /// What `pick` makes of the last, and so the innermost, expression that it accepts.
    /// Every expression is tried, as a half-typed one ends before the cursor.
    fn innermost<T>(&self, mut pick: impl FnMut(&'t Expr) -> Option<T>) -> Option<T> {
        let mut found = None;
        visit::each_expr(self.model.block, |expr| found = pick(expr).or(found.take()));
        found
    }
}
