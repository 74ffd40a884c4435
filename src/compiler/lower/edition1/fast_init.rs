//! Two things that make an `__init` as fast as filling a table in one go.
//!
//! ```luau
//! function __init(self, x: number) self.x = x end
//! ```
//! becomes a local, which Luau inlines, and its field starts as `false`, since Luau's fast path
//! for a store needs a slot that is not nil:
//! ```luau
//! local function __initialize(self: Point, x: number) self.x = x end
//! ... local self: any = setmetatable({ x = false }, __meta); __initialize(self, __1)
//! ```

use crate::compiler::lower::Lowering;
use crate::compiler::model::lineage::Lineage;
use crate::compiler::names::scopes::Reference;
use crate::compiler::syntax::ast::*;

impl<'t> Lowering<'_, 't> {
    fn own_initializer(&self, lineage: &Lineage) -> Option<&'t Function> {
        let (_, class) = self.model.scopes.classes.get(lineage.class().index).filter(|_| lineage.is_complete)?;
        class.members.iter().find_map(|member| match &member.kind {
            MemberKind::Function(function) if member.name.text == "__init" => Some(function),
            _ => None,
        })
    }

    /// One that counts frames, as `error(message, 2)` does, must keep its own.
    pub(super) fn can_inline_initializer(&self, lineage: &Lineage) -> bool {
        self.own_initializer(lineage).is_some_and(|function| {
            let (scopes, mut mentions) = (&self.model.scopes, self.model.scopes.references_in(function.span).iter());
            let counts_frames = |used: &Reference| matches!(scopes[used.binding].name, "debug" | "getfenv" | "setfenv");
            // An attribute such as `@deprecated` would apply to our own call of the local.
            function.span.lo == function.keyword.lo
                && self.error_levels(function).is_empty()
                && !mentions.any(counts_frames)
                && !self.model.may_blame_past_a_caller()
        })
    }

    /// The fields that `__init` assigns before anything could read them.
    pub(super) fn fields_assigned_unseen(&self, lineage: &Lineage) -> Vec<&'t str> {
        let scopes = &self.model.scopes;
        // A hoisted function can read `self` for a statement that does not mention it.
        let hoists = |function: &Function| self.model.plans.iter().any(|plan| std::ptr::eq(plan.block, &function.body));
        let Some(function) = self.own_initializer(lineage).filter(|function| !hoists(function)) else {
            return Vec::new();
        };
        let receiver = function.parameters.first().and_then(|first| scopes.declared_at(first.name.span));
        let field_of_self = |target: &'t Expr| match &target.kind {
            ExprKind::Field(object, name) if scopes.named_by(object) == receiver => Some(name.text.as_str()),
            _ => None,
        };
        let assigned_by = |statement: &'t Statement| {
            let fields: Vec<_> = match &statement.kind {
                StatementKind::Assign { targets, .. } => targets.iter().filter_map(field_of_self).collect(),
                StatementKind::Local(_) => Vec::new(),
                _ => return None,
            };
            let mentions = scopes.references_in(statement.span).iter();
            let uses =
                mentions.filter(|mention| Some(mention.binding) == receiver || scopes[mention.binding].name == "super");
            (uses.count() == fields.len()).then_some(fields)
        };
        function.body.statements.iter().map_while(assigned_by).flatten().collect()
    }
}
