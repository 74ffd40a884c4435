//! Tests of the whole product, mostly through the real binary. One crate, so that it links once.
//!
//! Tests marked `#[ignore]` need a program from outside, and fail without it. `.ci/run` installs
//! those programs and runs them.

mod architecture;
mod compiler;
mod docs;
#[path = "../support/editor.rs"]
mod editor;
mod example;
mod lsp;
mod project;
mod support;
mod tools;
