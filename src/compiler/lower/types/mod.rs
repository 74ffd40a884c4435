//! What only Luau's type checker needs. None of it changes what a program does, so a first
//! reading can skip it.
//!
//! | module | what it writes |
//! |---|---|
//! | `class` | the types of a class's instances and members |
//! | `overload` | the type of an overload block |
//! | `imported_types` | the type that a required class's variable names |
//! | `narrow` | what `class.isinstance` has found out |
//! | `retyping`, `lost_narrowing` | what hoisting would hide from the checker |
//! | `casts` | casts that prevent a solver's false errors |

mod casts;
pub mod class;
mod imported_types;
mod lost_narrowing;
mod narrow;
pub mod overload;
mod passed_methods;
mod retyping;

use rustc_hash::{FxHashMap, FxHashSet};
use swc_common::Span;

use crate::compiler::names::scopes::BindingId;
use crate::compiler::syntax::ast::Type;

#[derive(Default)]
pub struct Types<'t> {
    /// Single mentions that mean a narrowed copy of their variable.
    pub renamed_mentions: FxHashMap<Span, String>,
    /// Variables whose type is narrower inside a two-pass loop than above it.
    pub narrowed_in_loops: FxHashSet<BindingId>,
    /// Mentions of variables to cast to `any`.
    mentions_to_cast: FxHashSet<Span>,
    /// Functions and overload blocks that are declared a second time, with the type that Luau
    /// infers.
    pub retyped: FxHashMap<BindingId, retyping::Retyped>,
    /// For each class, the members whose types Luau infers.
    pub inferred: Vec<class::InferredMembers>,
    /// The callee of the call that is being lowered.
    pub callee: Span,
    /// The expressions that have been cast, or cannot be.
    casts: FxHashSet<Span>,
    /// Where the casts in the current statement open.
    pub cast_starts: Vec<usize>,
    /// The result annotation of the enclosing function.
    pub result: Option<&'t Type>,
}
