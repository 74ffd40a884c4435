//! Luau stores a field fastest in a slot that is not nil. So one that `__init` assigns first thing
//! starts as `false`.
//!
//! ```luau
//! function __init(self, x: number) self.x = x end
//! ```
//! gives
//! ```luau
//! local self: any = setmetatable({ x = false }, Point)
//! ```

use crate::compiler::lower::Lowering;
use crate::compiler::model::lineage::{Lineage, Slot};
use crate::compiler::syntax::ast::*;

impl<'t> Lowering<'_, 't> {
    pub fn own_initializer(&self, lineage: &Lineage) -> Option<&'t Function> {
        let (_, class) =
            self.model.scopes.classes.get(lineage.class().index).filter(|_| lineage.is_complete)?;
        class.members.iter().find_map(|member| match &member.kind {
            MemberKind::Function(function) if member.name.text == "__init" => Some(function),
            _ => None,
        })
    }

    /// The fields that `__init` assigns before anything could read them.
    pub fn fields_assigned_before_use(&self, lineage: &Lineage) -> Vec<&'t str> {
        let scopes = &self.model.scopes;
        // A hoisted function can read `self` for a statement that does not mention it.
        let hoists = |function: &Function| {
            self.model.plans.iter().any(|plan| std::ptr::eq(plan.block, &function.body))
        };
        let may_be_read = lineage.has_fallback() || lineage.fields().any(Slot::is_derived);
        let Some(function) =
            self.own_initializer(lineage).filter(|function| !hoists(function) && !may_be_read)
        else {
            return Vec::new();
        };
        let receiver =
            function.parameters.first().and_then(|first| scopes.declared_at(first.name.span));
        let field_of_self = |target: &'t Expr| match &target.kind {
            ExprKind::Field(object, name) if scopes.named_by(object) == receiver => {
                Some(name.text.as_str())
            }
            _ => None,
        };
        let assigned_by = |statement: &'t Statement| {
            let fields: Vec<_> = match &statement.kind {
                StatementKind::Assign { targets, .. } => {
                    targets.iter().filter_map(field_of_self).collect()
                }
                StatementKind::Local(_) => Vec::new(),
                _ => return None,
            };
            let mentions = scopes.references_in(statement.span).iter();
            let uses = mentions.filter(|mention| {
                Some(mention.binding) == receiver || scopes[mention.binding].name == "super"
            });
            (uses.count() == fields.len()).then_some(fields)
        };
        function.body.statements.iter().map_while(assigned_by).flatten().collect()
    }
}
