//! The commands other than `build`.

mod commands;
mod fixes;
mod init;
mod migrate;
mod random_classes;
mod run;
mod trace;
mod typecheck;
