//! What each name in one file means, and which functions must be hoisted. It knows no other file.

pub mod call_forms;
pub mod exits;
pub mod hoisting;
pub mod member_names;
pub mod resolve;
pub mod roblox;
pub mod scopes;
