//! The language: what programs do, and what is said of them.

mod advice;
pub mod cases;
mod editions;
pub mod half_typed;
pub mod input;
mod random_classes;
mod random_hoisting;
mod random_overloads;
mod random_syntax;
mod random_types;
mod snapshots;
mod source_maps;
mod stale_bases;
mod types;
