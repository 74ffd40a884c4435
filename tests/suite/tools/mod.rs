//! The commands other than `build`.

mod commands;
mod fixes;
mod init;
mod trace;
mod typecheck;
