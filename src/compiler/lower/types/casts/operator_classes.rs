//! The old solver accepts a table with operators only as its own type, and compares only values of
//! one type. Nor does it accept a class, which has a metatable, as a `{ new: ... }`. The new one
//! does not accept a table with inferred methods as a plain table type. A hand-written class has
//! the same troubles. Where an instance is known to be used as another type, it is cast.
//!
//! | source | output |
//! |---|---|
//! | `showName(money)`, which takes a `{ name: string }` | `showName((money :: any))` |
//! | `rank < elite` | `(rank :: any) < (elite :: any)` |

use crate::compiler::interface::ClassRef;
use crate::compiler::interface::types::{Key, Scoped, Ty};
use crate::compiler::lower::Lowering;
use crate::compiler::lower::types::class::has_operators;
use crate::compiler::model::type_expansion::Expanded;
use crate::compiler::syntax::ast::*;

impl<'t> Lowering<'_, 't> {
    fn class_with_operators(&self, value: &'t Expr) -> Option<ClassRef> {
        let model = self.model;
        let class = model.modules.instance_class(&model.type_of(value)?)?;
        has_operators(&model.modules.lineage(&class)).then_some(class)
    }

    pub fn cast_comparison(&mut self, left: &'t Expr, right: &'t Expr) {
        let model = self.model;
        if !model.may_need_upcasts() {
            return;
        }
        let is_in_hierarchy =
            |class: ClassRef| class.openness != Openness::Closed || class.base.is_some();
        let one = self.class_with_operators(left);
        let other = self.class_with_operators(right);
        if one != other && one.into_iter().chain(other).any(is_in_hierarchy) {
            [left, right].into_iter().for_each(|operand| self.cast_to_any(operand));
        }
    }

    pub fn upcast_arguments(&mut self, call: &'t Call) {
        let model = self.model;
        if !model.may_need_upcasts() || !call.has_parentheses {
            return;
        }
        if let (ExprKind::Field(library, name), [list, .., item]) =
            (&call.callee.kind, &call.arguments[..])
            && name.text == "insert"
            && model.scopes.is_builtin(library, "table")
            && let Some(element) =
                model.type_of(list).and_then(|list| model.member_type(&list, None))
        {
            return self.upcast(item, &element);
        }
        let Some(callable) = model.callable(call) else { return };
        if let [signature] = &callable.signatures[..] {
            let parameters = signature.parameters.iter().skip(usize::from(callable.has_receiver));
            for (parameter, argument) in parameters.zip(&call.arguments) {
                parameter.ty.iter().for_each(|ty| self.upcast(argument, &callable.scope.of(ty)));
            }
        }
    }

    pub fn upcast_values(&mut self, statement: &'t Statement) {
        let model = self.model;
        if !model.may_need_upcasts() {
            return;
        }
        let wanted: Vec<_> = match &statement.kind {
            StatementKind::Local(local) => {
                let annotated =
                    |variable: &Variable| Some(model.scoped(variable.annotation.as_ref()?));
                local.variables.iter().map(annotated).zip(&local.values).collect()
            }
            StatementKind::Assign { targets, values } => {
                targets.iter().map(|target| model.type_of(target)).zip(values).collect()
            }
            StatementKind::Return(values) => {
                [self.types.result.map(|ty| model.scoped(ty))].into_iter().zip(values).collect()
            }
            _ => return,
        };
        for (ty, value) in wanted {
            if let Some(ty) = ty {
                self.upcast(value, &ty);
            }
        }
    }

    fn upcast(&mut self, value: &'t Expr, wanted: &Scoped) {
        let (model, modules) = (self.model, &self.model.modules);
        if let ExprKind::Table(items) = &value.kind {
            let wanted = |item: &TableItem| {
                model.member_type(wanted, item.name().map(|name| name.text.as_str()))
            };
            return items
                .iter()
                .for_each(|item| wanted(item).iter().for_each(|ty| self.upcast(&item.value, ty)));
        }
        let as_class = model.class_of(value).filter(|class| !self.is_frozen_class(class));
        let Some(class) =
            as_class.clone().or_else(|| modules.instance_class(&model.type_of(value)?))
        else {
            return;
        };
        let lineage = modules.lineage(&class);
        if as_class.is_none() && !has_operators(&lineage) && !lineage.has_inferred_results() {
            return;
        }
        let has_members = |properties: &[(_, Key, Ty)]| {
            properties.iter().all(|(_, key, ty)| match key {
                Key::Name(name) if name == "new" && as_class.is_some() => true,
                Key::Name(name) => lineage.get(name).is_some() || matches!(ty, Ty::Union(_)),
                Key::Indexer(_) => false,
            })
        };
        let is_wider = match model.expand_present(wanted) {
            Some(Expanded::Class(..)) if as_class.is_some() => false,
            Some(Expanded::Class(base, _)) => {
                has_operators(&lineage) && base != class && lineage.descends_from(&base)
            }
            Some(Expanded::Other(Scoped { ty: Ty::Table(properties), .. })) => {
                has_members(&properties)
            }
            _ => false,
        };
        if is_wider {
            self.cast_to_any(value);
        }
    }
}
