//! Building and watching a project on the disk.

pub mod build;
mod incremental;
mod layouts;
mod rojo;
mod safety;
mod script_sync;
mod watch;
