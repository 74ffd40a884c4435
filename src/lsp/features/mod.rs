//! One file for each feature. Each works on half-typed code too, as `syntax::repair` has finished
//! it.

mod completion;
mod definition;
mod edits;
mod folding;
mod hover;
mod inlay_hints;
mod links;
mod outline;
mod references;
mod semantic_tokens;
mod signature_help;

use swc_common::Span;

pub use completion::completion;
pub use definition::{definition, implementation, type_definition};
pub use edits::{formatting, migration, moves, prepare_rename, quick_fixes, rename};
pub use folding::folding;
pub use hover::hover;
pub use inlay_hints::inlay_hints;
pub use links::links;
pub use outline::{flat_outline, outline, workspace_symbols};
pub use references::references;
pub use semantic_tokens::{TOKEN_TYPES, semantic_tokens};
pub use signature_help::signature_help;

use super::client::Client;
use super::files::Files;
use crate::base::text::{SpanExt, span};
use crate::index::View;

pub struct Cursor<'a, 't> {
    pub view: &'a View<'a, 't>,
    pub files: &'a Files,
    pub client: Client<'a>,
    pub offset: usize,
}

impl Cursor<'_, '_> {
    /// The text from the end of `node` to the cursor. Empty if the node ends later.
    fn text_since(&self, node: Span) -> &str {
        span(node.end().min(self.offset), self.offset).of(self.view.model.text)
    }
}

pub enum Answer<T> {
    Final(T),
    /// Used if luau-lsp has no answer.
    Fallback(Option<T>),
}

impl<T> Answer<T> {
    fn new(answer: T, is_final: bool) -> Self {
        if is_final { Answer::Final(answer) } else { Answer::Fallback(Some(answer)) }
    }
}
