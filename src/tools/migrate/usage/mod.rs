//! How a project's modules use each hand-written class.

pub mod census;
mod flow;
pub mod uses;
