//! Casts that keep an instance's class, or let a constructor be passed on.
//!
//! | source | output | why |
//! |---|---|---|
//! | `mage:heal()`, which returns `self` | `((mage:heal() :: any) :: Mage)` | Luau infers the base that declares it |
//! | `trove:Add(gate)`, for a `T & U` | `trove:Add((gate :: any))` | the new solver splits a subclass's `&` |
//! | `pool(Bullet.new)` | `pool(((Bullet.new :: any) :: (...any) -> Bullet))` | it takes no `(X?) -> T` for a `() -> T` |

use crate::base::text::SpanExt;
use crate::compiler::interface::types::{Meaning, Ty};
use crate::compiler::lower::Lowering;
use crate::compiler::lower::naming::Site;
use crate::compiler::model::module_graph::Value;
use crate::compiler::model::type_writer::{Naming, unknown_arguments};
use crate::compiler::syntax::ast::*;

impl<'t> Lowering<'_, 't> {
    pub fn keep_subclass(&mut self, expr: &'t Expr, call: &'t Call) {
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
            let site = Site::at(expr.span.start());
            let ty = self.types_at(site, |_, naming| {
                naming.class(&class, &unknown_arguments(&class.generics))
            });
            self.cast(expr, ty.as_deref().unwrap_or("any"));
        }
    }

    pub fn keep_whole(&mut self, call: &'t Call) {
        let model = self.model;
        let is_generic =
            |ty: &Ty| matches!(ty, Ty::Named(named) if named.meaning == Meaning::Generic);
        for (index, argument) in call.arguments.iter().enumerate().filter(|_| call.has_parentheses)
        {
            if matches!(model.value_of(argument), Value::Instance(class, ..) if class.base.is_some())
                && let Some(parameter) =
                    model.callable(call).and_then(|callable| callable.parameter(index))
                && matches!(&parameter.ty, Ty::Intersection(parts) if parts.iter().any(is_generic))
            {
                self.cast_to_any(argument);
            }
        }
    }

    /// For `Name.new` where it is not called, if it can be called with nothing.
    pub fn loosen_factory(&mut self, expr: &'t Expr, object: &'t Expr) {
        let (model, is_called) = (self.model, self.types.callee == expr.span);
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
