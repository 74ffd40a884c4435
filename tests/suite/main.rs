//! Tests of the whole product, mostly through the real binary. One crate, so that it links once.
//!
//! Tests marked `#[ignore]` need a program from outside, and fail without it. `.ci/run` installs
//! those programs and runs them.

mod advice;
mod architecture;
mod build;
mod cases;
mod commands;
mod docs;
#[path = "../support/editor.rs"]
mod editor;
mod example;
mod fixes;
mod forwarding;
mod incremental;
mod init;
mod input;
mod lsp;
mod random_hoisting;
mod random_overloads;
mod random_syntax;
mod rojo;
mod safety;
mod source_maps;
mod stale_bases;
mod support;
mod trace;
mod typed;
mod watch;
