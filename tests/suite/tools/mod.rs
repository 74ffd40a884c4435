//! The commands other than `build`.

mod commands;
mod fixes;
mod fmt;
mod init;
mod init_exposure;
mod migrate;
mod neighbours;
mod ownership;
mod random_classes;
mod run;
mod selene;
mod test;
mod trace;
mod typecheck;
mod user_files;
