//! Building and watching a project on the disk.

pub mod build;
mod incremental;
mod rojo;
mod safety;
mod watch;
