//! What every other part builds on: text, diagnostics, paths and threads.

pub mod diagnostic;
pub mod encoding;
pub mod faults;
pub mod paths;
pub mod text;
pub mod threads;
