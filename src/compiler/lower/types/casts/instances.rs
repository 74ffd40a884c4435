//! Casts that keep an instance's class, or let a constructor be passed on.
//! | source | cast to | because |
//! |---|---|---|
//! | `mage:heal()`, which returns `self` | `Mage` | Luau infers the base that declares it |
//! | `gate` in `trove:Add(gate)`, for a `T & U` | `any` | the new solver splits a subclass's `&` |
//! | `Bullet.new` in `pool(Bullet.new)` | `(...any) -> Bullet` | `(X?) -> T` is not a `() -> T` |
//! | `coin` in `coin.minted`, for a static | `any` | the instances' type lists no statics |

use crate::base::text::SpanExt;
use crate::compiler::interface::types::{Meaning, Ty};
use crate::compiler::lower::Lowering;
use crate::compiler::lower::naming::Site;
use crate::compiler::model::module_graph::Value;
use crate::compiler::model::type_writer::Naming;
use crate::compiler::syntax::ast::*;

impl<'t> Lowering<'_, 't> {
    pub fn cast_chained_call(&mut self, expr: &'t Expr, call: &'t Call) {
        let model = self.model;
        let Some(method) = &call.method else { return };
        let Value::Instance(class, ..) = model.value_of(&call.callee) else { return };
        let is_chained = model.modules.lineage(&class).function(&method.text).is_some_and(
            |(member, function)| {
                member.class != class
                    && function.signatures.iter().all(|signature| signature.returns_self)
            },
        );
        if is_chained {
            let ty = self.any_instance_type(&class, expr.span.start());
            self.cast(expr, &ty);
        }
    }

    pub fn cast_for_generic_intersection(&mut self, call: &'t Call) {
        let model = self.model;
        let is_generic =
            |ty: &Ty| matches!(ty, Ty::Named(named) if named.meaning == Meaning::Generic);
        for (index, argument) in call.arguments.iter().enumerate().filter(|_| call.has_parentheses)
        {
            if let Value::Instance(class, ..) = model.value_of(argument)
                && class.base.is_some()
                && let Some(parameter) =
                    model.callable(call).and_then(|callable| callable.parameter(index))
                && matches!(&parameter.ty, Ty::Intersection(parts) if parts.iter().any(is_generic))
            {
                self.cast_to_any(argument);
            }
        }
    }

    /// For `object.name` or `object:name()`, if that reads a static or `new` of an instance.
    pub fn cast_for_static(&mut self, object: &'t Expr, name: &Name) {
        let model = self.model;
        if !model.may_need_upcasts() {
            return;
        }
        let Value::Instance(class, ..) = model.value_of(object) else { return };
        let is_static = match model.modules.lineage(&class).get(&name.text) {
            Some(slot) => !slot.member.is_on_instances(),
            None => name.text == "new",
        };
        if is_static && !self.is_frozen_class(&class) {
            self.cast_to_any(object);
        }
    }

    /// For `Name.new` where it is not called, if it can be called with nothing.
    pub fn cast_factory(&mut self, expr: &'t Expr, object: &'t Expr) {
        let model = self.model;
        let is_called = self.types.callee == expr.span;
        let Some(class) =
            model.class_of(object).filter(|class| !is_called && class.generics.is_empty())
        else {
            return;
        };
        let lineage = model.modules.lineage(&class);
        let takes_fields =
            lineage.initializer().is_none() || model.modules.field_table(&lineage).is_some();
        if takes_fields
            && lineage.get("new").is_none()
            && !lineage.fields().any(|one| one.is_required(&model.modules))
        {
            let instance =
                self.types_at(Site::at(expr.span.start()), |_, naming| naming.class(&class, &[]));
            self.cast(expr, &format!("(...any) -> {}", instance.as_deref().unwrap_or("any")));
        }
    }
}
