//! The types that a method gets without writing them: of `self`, of `super`, and of some results.
//!
//! `function push(self, item: T)` in a `Stack<T>` becomes
//! `function Stack.push<T>(self: Stack<T>, item: T)`.

use swc_common::Span;

use super::member_types::instance_type_name;
use super::operators::is_subtype;
use crate::base::text::SpanExt;
use crate::compiler::emit::Layer;
use crate::compiler::interface::types::{ResultKind, Ty};
use crate::compiler::interface::{ClassRef, is_special};
use crate::compiler::lower::Lowering;
use crate::compiler::lower::naming::Site;
use crate::compiler::model::lineage::{Lineage, Slot};
use crate::compiler::model::type_writer::{TypeWriter, generic_name, with_arguments};
use crate::compiler::names::exits::always_exits;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;

/// How a function of a class gets its `self`.
pub struct Receiver<'r> {
    pub class: &'r ClassRef,
    pub self_type: &'r str,
    /// Whether code outside the class gets this function's type, so that its `self` must have the
    /// public type. That differs from `self_type` only in edition 1.
    pub has_public_type: bool,
}

impl Lowering<'_, '_> {
    /// Gives a function its class's type parameters, after `name`, and `self` its type.
    pub fn type_receiver(&mut self, function: &Function, name: Span, receiver: &Receiver) {
        let scopes = &self.model.scopes;
        let generics = &receiver.class.generics;
        let self_type = receiver.self_type;
        let public = instance_type_name(receiver.class);
        for parameter in function
            .parameters
            .iter()
            .filter(|parameter| parameter.name.text == "self" && parameter.annotation.is_none())
        {
            let mut used =
                scopes.declared_at(parameter.name.span).into_iter().chain(scopes.global("super"));
            let is_used = used.any(|id| scopes.mentions_in(id, function.span).next().is_some());
            if receiver.has_public_type && is_used && public != self_type {
                let given = self.names.shared("self");
                self.start_body(function, &format!("local self = ({given} :: any) :: {self_type}"));
                self.edits.rename(parameter.name.span, given);
            }
            let ty = if receiver.has_public_type { &public } else { self_type };
            self.edits.after(parameter.name.span, Layer::Statement, format!(": {ty}"));
        }
        let own = &function.generics.parameters;
        let added =
            generics.iter().filter(|generic| own.iter().all(|own| own.name.text != generic.name));
        match (own.first(), own.last()) {
            (Some(first), Some(last)) => {
                for generic in added {
                    match generic.is_pack {
                        false => self.edits.before(
                            first.span,
                            Layer::Statement,
                            format!("{}, ", generic.name),
                        ),
                        true => self.edits.after(
                            last.span,
                            Layer::Statement,
                            format!(", {}", generic_name(generic)),
                        ),
                    }
                }
            }
            _ => self.edits.after(
                name,
                Layer::Statement,
                with_arguments("", &added.map(generic_name).collect::<Vec<_>>()),
            ),
        }
    }

    /// Gives an override its base's optional result, where Luau would go by the first `return`
    /// alone.
    pub fn type_result(&mut self, function: &Function, name: &str, lineage: &Lineage) {
        if function.returns.is_some() {
            return;
        }
        let returns = visit::returns_in(&function.body);
        let has_several = returns.len() > 1 && returns.iter().all(|(_, values)| values.len() == 1);
        let inherited_result = || {
            let base = lineage.declarations(name).nth(1).filter(|base| base.is_method())?;
            let [signature] = &base.as_function()?.signatures[..] else { return None };
            let is_optional =
                matches!(&signature.returns, Ty::Union(parts) if parts.contains(&Ty::Nil));
            let is_stated = signature.result == ResultKind::Stated && signature.generics.is_empty();
            let write = |writer: &TypeWriter| writer.write(&signature.returns, &base.scope);
            (is_optional && is_stated)
                .then(|| self.types_at(Site::at(function.span.start()), |writer, _| write(writer)))
        };
        if let Some(result) = (has_several && always_exits(&self.model.scopes, &function.body))
            .then(inherited_result)
            .flatten()
        {
            self.edits.after(function.header(), Layer::Statement, format!(": {result}"));
        }
    }

    /// Whether the type of the class's base has the member `name`, in a form that takes this
    /// class's `self`.
    pub fn is_typed_in_base(&self, class: &ClassRef, name: &str) -> bool {
        let modules = &self.model.modules;
        let Some(base) = modules.base_of(class).filter(|base| base.is_complete) else {
            return false;
        };
        let is_typed = |slot: &Slot| {
            // The new solver picks no arm for a `self` whose type overrides the block.
            let is_overload = slot.member.as_function().is_some_and(|one| one.is_overload);
            base.lists(slot)
                && is_subtype(modules, &modules.lineage(class), &slot.member.class)
                && (name == "__init" || !is_special(name) && !is_overload)
        };
        base.get(name).map_or(name == "__init", is_typed)
    }
}
