//! The commands other than `build`.

mod commands;
mod fixes;
mod init;
mod run;
mod trace;
mod typecheck;
