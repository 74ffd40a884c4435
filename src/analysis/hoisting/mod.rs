//! Functions used above their declaration: which mentions mean them (`bind`), what must run first
//! for that to work (`plan`), and which calls come too early all the same (`early_calls`).

mod bind;
mod early_calls;
mod exposure;
mod plan;
mod warnings;

pub use bind::{Hoistable, bind};
pub use early_calls::check_early_calls;
pub use plan::{BlockPlan, Run, plan};
