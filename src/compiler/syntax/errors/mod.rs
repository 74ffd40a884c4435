//! Syntax errors in the user's words, and ways to read on past them.

pub(super) mod causes;
pub mod habits;
pub mod look_alikes;
pub(super) mod mistakes;
pub(super) mod recover;
pub(super) mod repair;
