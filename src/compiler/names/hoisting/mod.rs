//! Functions used above their declaration: which mentions mean them (`bind`), and which statement
//! first needs each (`exposure`). `model::hoisting_plan` goes on from there.

mod bind;
mod exposure;
mod warnings;

pub use bind::{Hoistable, bind};
pub use exposure::first_needs;
pub use warnings::previous_run;
