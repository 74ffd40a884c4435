//! The features that change the user's text.

mod formatting;
mod migration;
mod quick_fixes;
mod rename;

pub use formatting::formatting;
pub use migration::migration;
pub use quick_fixes::quick_fixes;
pub use rename::{prepare_rename, rename};
