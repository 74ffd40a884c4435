//! Every call that writes, renames or removes a file. A test keeps such calls out of the rest of
//! the source.
//!
//! `user` changes the user's files, and `own` those that luaux made.

mod in_place;
pub mod own;
mod staging;
mod user;

pub use user::{SafeWriter, UserFile};
