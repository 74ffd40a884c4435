//! The types of a class, in forms that both of Luau's solvers accept.

mod inference;
mod instance_type;
mod member_types;
mod operators;
mod overrides;
mod receiver;
mod static_type;

pub use inference::InferredMembers;
pub use operators::has_operators;
pub use receiver::Receiver;
