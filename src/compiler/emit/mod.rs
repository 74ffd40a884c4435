//! Edits to text, fresh names, run-time helpers and source maps. Nothing here knows how anything is
//! lowered.

mod edits;
mod fold;
mod indent;
pub mod limits;
#[cfg(feature = "run")]
pub mod luau;
mod mappings;
mod names;
mod output;
mod prelude;
mod source_map;

pub use edits::{Edits, Layer};
pub use fold::{fold, fold_statement};
pub use indent::{may_need_padding, pad_continuation_lines};
pub use names::Names;
pub use output::Output;
pub use prelude::{Helper, Prelude};
pub use source_map::{OutputId, OwnMap, source_map};
