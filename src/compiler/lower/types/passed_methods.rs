//! Names the parameters of a passed method's function, so that Luau checks them.
//!
//! | the method | its function |
//! |---|---|
//! | `hit(self, part: Part)` | `function(part, ...: any) return self:hit(part, ...) end` |
//! | one with a result | `function(...: any) return self:count(...) end :: any` |
//!
//! The second is cast because the new solver refuses an event's handler that has a result.

use crate::compiler::interface::types::{Parameter, Ty};
use crate::compiler::lower::Lowering;
use crate::compiler::model::type_guards::TypeGuard;
use crate::compiler::syntax::ast::Call;

impl<'t> Lowering<'_, 't> {
    /// Casts the object to `any` where the new solver would refuse the generated function. It picks
    /// no arm for a `...`, and inside a function it forgets that a reassigned variable was tested.
    pub fn cast_passed_object(&mut self, call: &'t Call) {
        let (model, object) = (self.model, &call.callee);
        if model.is_super(object) {
            return;
        }
        let is_overload = model.callable(call).is_some_and(|method| method.signatures.len() > 1);
        let is_reassigned = |id| model.scopes.is_variable(id) && model.scopes[id].writes > 0;
        if is_overload || model.scopes.named_by(object).is_some_and(is_reassigned) {
            self.cast_to_any(object);
        }
    }

    /// The parameters to name, each with `, ` after it. `None` if the function is to be an `any`.
    pub fn checked_parameters(&mut self, call: &'t Call) -> Option<String> {
        let model = self.model;
        let method = model.callable(call).filter(|_| !model.is_super(&call.callee))?;
        let [signature] = &method.signatures[..] else { return None };
        let parameters =
            signature.parameters.get(1..).filter(|_| signature.returns == Ty::no_values())?;
        let is_required = |parameter: &Parameter| {
            let test =
                parameter.ty.as_ref().map(|ty| TypeGuard::of(&model.modules, &method.scope.of(ty)));
            test.is_some_and(|test| !test.may_accept_nil())
        };
        let count = parameters.iter().rposition(is_required).map_or(0, |last| last + 1);
        let own_names = parameters[..count]
            .iter()
            .map(|parameter| parameter.name.as_ref().map(ToString::to_string));
        let hides_nothing =
            |name: &String| !name.starts_with('_') && name != model.source(call.callee.span);
        let names = own_names.map(|name| name.filter(hides_nothing)).collect::<Option<Vec<_>>>();
        Some(
            names
                .unwrap_or_else(|| self.parameter_names(count))
                .iter()
                .map(|name| format!("{name}, "))
                .collect(),
        )
    }
}
