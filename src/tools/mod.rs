//! What the commands do with a project, one job each. Printing is left to `cli`.

pub mod check;
pub mod fix;
pub mod fmt;
pub mod init;
pub mod migrate;
#[cfg(feature = "run")]
pub mod run;
pub mod selene;
#[cfg(feature = "run")]
pub mod test;
pub mod trace;
pub mod typecheck;
