//! What follows `super(...)` in a class whose base is read at run time.
//!
//! A hand-written base makes the instance itself, so `self` is a placeholder until then. Any base
//! that the build cannot see may be one.
//!
//! ```luau
//! __Axe.super.__init(self, "Axe"); self = (rawget(self :: any, "__made") or self) :: Axe;
//! ```
//! A base of edition 1 copies a table of fields, but does not compute the defaults that read them.
//!
//! ```luau
//! Sword.__init(self, fields); if __Axe.copies == "sometimes" then __Axe.fill(self) end;
//! ```

use super::inheritance::Link;
use crate::base::text::SpanExt;
use crate::compiler::emit::Layer;
use crate::compiler::lower::Lowering;
use crate::compiler::lower::types::class::instance_type_name;
use crate::compiler::model::lineage::Slot;
use crate::compiler::names::scopes::BindingKind;
use crate::compiler::syntax::ast::*;

impl Lowering<'_, '_> {
    /// For a statement with a call that runs an `__init`.
    pub fn after_super(&mut self, statement: &Statement) {
        let (model, offset) = (self.model, statement.span.start());
        let receiver = model.scopes.lookup("self", offset).map(|id| model.scopes[id].kind);
        let Some(BindingKind::Receiver(index)) = receiver else { return };
        if matches!(statement.kind, StatementKind::Return(_)) {
            return;
        }
        let lineage = model.modules.own_lineage(index);
        let class = lineage.class();
        let mut steps = Vec::new();
        if !lineage.is_complete {
            let made = format!("{}(self :: any, \"__made\")", self.builtin("rawget"));
            steps.push(format!("self = ({made} or self :: any) :: {}", instance_type_name(class)));
        }
        if self.link(&lineage) == Link::AtRunTime
            && lineage.fields().any(Slot::is_derived)
            && !self.is_frozen_class(class)
        {
            let shape = self.shape(class);
            steps.push(format!(
                "if {shape}.copies == \"sometimes\" then {shape}.fill(self :: any) end"
            ));
        }
        if !steps.is_empty() {
            self.append(statement, Layer::Neighbour, &steps.join("; "));
        }
    }
}
