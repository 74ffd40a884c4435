//! An `__init` becomes a local, which Luau inlines.
//!
//! ```luau
//! function __init(self, x: number) self.x = x end
//! ```
//! becomes
//! ```luau
//! local function __initialize(self: Point, x: number) self.x = x end
//! ```

use crate::compiler::lower::Lowering;
use crate::compiler::model::lineage::Lineage;
use crate::compiler::names::scopes::Reference;

impl Lowering<'_, '_> {
    /// One that counts frames, as `error(message, 2)` does, must keep its own.
    pub(super) fn can_inline_initializer(&self, lineage: &Lineage) -> bool {
        self.own_initializer(lineage).is_some_and(|function| {
            let scopes = &self.model.scopes;
            let mut mentions = self.model.scopes.references_in(function.span).iter();
            let counts_frames = |used: &Reference| {
                matches!(scopes[used.binding].name, "debug" | "getfenv" | "setfenv")
            };
            // An attribute such as `@deprecated` would apply to our own call of the local.
            function.span.lo == function.keyword.lo
                && self.error_levels(function).is_empty()
                && !mentions.any(counts_frames)
                && !self.model.may_blame_past_a_caller()
        })
    }
}
