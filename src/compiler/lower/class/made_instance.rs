//! A hand-written base makes the instance itself, so `self` is a placeholder until `super(...)`
//! has run, and is then replaced. Any base that the build cannot see may be a hand-written one.
//!
//! ```luau
//! super("Axe")
//! ```
//! becomes
//! ```luau
//! __Axe.super.__init(self, "Axe"); self = (rawget(self :: any, "__made") or self) :: Axe;
//! ```

use crate::base::text::SpanExt;
use crate::compiler::emit::Layer;
use crate::compiler::lower::Lowering;
use crate::compiler::lower::types::class::instance_type_name;
use crate::compiler::names::scopes::BindingKind;
use crate::compiler::syntax::ast::*;

impl Lowering<'_, '_> {
    /// For a statement with a call that runs an `__init`.
    pub fn replace_self_after_super(&mut self, statement: &Statement) {
        let (model, offset) = (self.model, statement.span.start());
        let receiver = model.scopes.lookup("self", offset).map(|id| model.scopes[id].kind);
        let Some(BindingKind::Receiver(class)) = receiver else { return };
        let lineage = model.modules.own_lineage(class);
        if !lineage.is_complete && !matches!(statement.kind, StatementKind::Return(_)) {
            let rawget = self.builtin("rawget");
            let ty = instance_type_name(lineage.class());
            let code = format!("self = ({rawget}(self :: any, \"__made\") or self :: any) :: {ty}");
            self.append(statement, Layer::Neighbour, &code);
        }
    }
}
