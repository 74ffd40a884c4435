//! When a table that is still being filled is passed as an `any`, the old solver makes `any` of
//! every result in it that it has yet to infer. Our helpers take `any`, so inside a class their
//! arguments are cast first.
//!
//! | source | output |
//! |---|---|
//! | `super(fields)` | `__fill(self :: any, fields)` |
//! | `class.isinstance(other, Bag)` | `__is(other, (Bag :: any))` |

use crate::base::text::SpanExt;
use crate::compiler::lower::Lowering;
use crate::compiler::model::module_graph::Value;
use crate::compiler::syntax::ast::Call;

impl<'t> Lowering<'_, 't> {
    /// How to write `self` when the class at `offset` passes it to its base's function `name`.
    pub fn self_for_super(&self, offset: usize, name: &str) -> &'static str {
        let modules = &self.model.modules;
        let Some(index) = self.model.scopes.class_around(offset) else { return "self" };
        let lineage = modules.own_lineage(index);
        let class = lineage.class();
        let is_declared = modules.base_of(class).is_some_and(|base| base.get(name).is_some());
        let is_typed = is_declared && self.is_typed_in_base(class, name);
        let is_at_risk = lineage.is_complete && lineage.has_inferred_results();
        if is_at_risk && !is_typed && !self.is_frozen_class(class) { "self :: any" } else { "self" }
    }

    pub(super) fn cast_for_class_function(&mut self, call: &'t Call) {
        let model = self.model;
        if model.class_function(call.plain_callee()).is_none()
            || !call.has_parentheses
            || model.scopes.class_around(call.callee.span.start()).is_none()
        {
            return;
        }
        for argument in &call.arguments {
            if let Value::Class(class) | Value::Instance(class, ..) = model.value_of(argument)
                && model.modules.is_own(&class.module)
                && !self.is_frozen_class(&class)
            {
                self.cast_to_any(argument);
            }
        }
    }
}
