//! Messages for syntax errors, and error recovery.

pub(super) mod causes;
pub mod habits;
pub mod look_alikes;
pub(super) mod mistakes;
pub(super) mod recover;
pub(super) mod repair;
