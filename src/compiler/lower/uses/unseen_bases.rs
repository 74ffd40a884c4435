//! A hand-written base makes the instance itself, so `__init` learns its `self` from `super(...)`. Any base that
//! the build cannot see may be one.
//!
//! ```luau
//! super("Axe")
//! ```
//! becomes
//! ```luau
//! __Axe.base.__init(self, "Axe"); self = (rawget(self :: any, "__made") or self) :: Axe;
//! ```

use super::Uses;
use crate::base::text::SpanExt;
use crate::compiler::emit::Layer;
use crate::compiler::model::module_graph::Value;
use crate::compiler::names::scopes::BindingKind;
use crate::compiler::syntax::ast::*;

impl<'t> Uses<'_, '_, 't> {
    /// For a statement with a call that runs an `__init`.
    pub(super) fn take_made_instance(&mut self, statement: &Statement) {
        let (model, offset) = (self.lowering.model, statement.span.start());
        let receiver = model.scopes.lookup("self", offset).map(|id| model.scopes[id].kind);
        let Some(BindingKind::Receiver(class)) = receiver else { return };
        let lineage = model.modules.own_lineage(class);
        if !lineage.is_complete && !matches!(statement.kind, StatementKind::Return(_)) {
            let (rawget, ty) = (self.lowering.builtin("rawget"), self.lowering.self_type_name(&lineage));
            let code = format!("self = ({rawget}(self :: any, \"__made\") or self :: any) :: {ty}");
            self.lowering.append(statement, Layer::Neighbour, &code);
        }
    }

    /// The type of such an instance may lack its base's metatable, which a function of the base's asks for.
    pub(super) fn loosen_instances(&mut self, call: &'t Call) {
        let model = self.lowering.model;
        if !model.may_have_unseen_bases()
            || !call.has_parentheses
            || model.callable(call).is_some_and(|known| known.constructs.is_some())
        {
            return;
        }
        for argument in &call.arguments {
            if let Value::Instance(class, _) = model.value_of(argument)
                && !model.modules.lineage(&class).is_complete
            {
                self.cast_to_any(argument);
            }
        }
    }
}
