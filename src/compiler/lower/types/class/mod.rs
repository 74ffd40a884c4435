//! The types of a class, in forms that both of Luau's solvers accept.

mod class_table;
mod inference;
mod instance_type;
mod member_types;
mod operators;
mod overrides;
mod receiver;

pub use class_table::is_plain_literal;
pub use inference::{Group, InferredMembers};
pub use member_types::{ClassTypes, instance_members, instance_type_name};
pub use operators::has_operators;
pub use overrides::needs_flat_type;
pub use receiver::Receiver;
