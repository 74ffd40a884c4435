//! The type of each member, as the types of its class list it.
//!
//! | member | its entry |
//! |---|---|
//! | `damage = 10` | `damage: number` |
//! | `function swing(self, times: number)` | `swing: (self: Sword, times: number) -> ()` |
//! | an override with another signature | `swing: any` |

use super::inference::{Group, InferredMembers};
use super::operators::{has_operators, is_operator, is_subtype};
use super::overrides::{has_changes, is_changed, is_in_interface, versions};
use crate::compiler::interface::types::{
    Generic, Key, ResultKind, Scoped, Signature, Ty, TypeScope,
};
use crate::compiler::interface::{ClassRef, FALLBACKS, FunctionDecl, Module, is_special};
use crate::compiler::lower::naming::SiteNaming;
use crate::compiler::lower::types::overload::Overloaded;
use crate::compiler::model::lineage::{Lineage, MemberRef, Slot};
use crate::compiler::model::module_graph::ModuleGraph;
use crate::compiler::model::type_expansion::Expanded;
use crate::compiler::model::type_guards::overload_arms::Arm;
use crate::compiler::model::type_writer::{
    Naming, TypeWriter, generic_name, table_type, with_arguments,
};
use crate::compiler::syntax::ast::Expr;
use crate::compiler::syntax::edition::Edition;
use crate::compiler::syntax::{is_identifier, tokens};

/// Bounds the work on a type that is an intersection with itself.
const MAX_INTERFACES: usize = 100;

pub struct ClassTypes<'c, 'a, 't> {
    pub modules: &'c ModuleGraph<'c>,
    pub lineage: &'c Lineage,
    pub inferred: &'c InferredMembers,
    pub writer: &'c TypeWriter<'c>,
    pub naming: &'c SiteNaming<'c, 'a, 't>,
}

impl ClassTypes<'_, '_, '_> {
    fn arguments(&self, class: &ClassRef, scope: &TypeScope) -> Vec<String> {
        let argument = |generic: &Generic| {
            scope
                .argument(&generic.name)
                .map_or(generic_name(generic), |argument| self.writer.scoped(argument))
        };
        class.generics.iter().map(argument).collect()
    }

    /// The type of an ancestor, with the arguments that this class gives it.
    pub fn ancestor(&self, class: &ClassRef, scope: &TypeScope) -> Option<String> {
        self.naming.class(class, &self.arguments(class, scope))
    }

    /// The type of the metatable of the base that brought the last operator. A whole family shares
    /// it, so that `==` can compare its members. The base's alias for it is a copy, and will do
    /// only if they do not define `==`.
    pub fn base_meta(&self) -> Option<String> {
        let meta_of = |(class, scope): &(ClassRef, TypeScope)| {
            let name = format!("__{}Meta", class.name);
            let in_its_module = |module: &Module| {
                std::sync::Arc::ptr_eq(module, &class.module).then(|| name.clone())
            };
            let name = if self.modules.is_own(&class.module) {
                name.clone()
            } else {
                self.naming.through_import(in_its_module)?
            };
            Some(with_arguments(&name, &self.arguments(class, scope)))
        };
        let has_the_same =
            |(base, _): &&(ClassRef, TypeScope)| is_subtype(self.modules, self.lineage, base);
        let family: Vec<_> = self.lineage.ancestors[1..].iter().take_while(has_the_same).collect();
        meta_of(family.last()?)
            .or_else(|| meta_of(family.first().filter(|_| self.lineage.get("__eq").is_none())?))
    }

    /// The optional members of the types that the class implements, where it lacks them.
    /// Luau takes an instance for such a type only if its own type lists them.
    fn absent_optionals(&self, classes: &[(ClassRef, TypeScope)]) -> Vec<String> {
        let mut pending: Vec<_> =
            classes.iter().flat_map(|(class, scope)| scope.all(&class.implements)).collect();
        let mut entries = std::collections::BTreeMap::new();
        for _ in 0..MAX_INTERFACES {
            let Some(interface) = pending.pop() else { break };
            let Expanded::Other(Scoped { ty, scope }) = self.modules.expand(&interface) else {
                continue;
            };
            match ty {
                Ty::Intersection(parts) => pending.extend(scope.all(&parts)),
                Ty::Table(properties) => {
                    entries.extend(properties.iter().filter_map(|(_, key, value)| match key {
                        Key::Name(name)
                            if self.lineage.get(name).is_none() && is_identifier(name) =>
                        {
                            Some((name.clone(), self.writer.write(value, &scope)))
                        }
                        _ => None,
                    }))
                }
                _ => {}
            }
        }
        entries.into_iter().map(|(name, ty)| format!("{name}: {ty}")).collect()
    }

    /// Every member, with nothing taken from the base's type by `&`.
    pub fn flat_table<'s>(&self, slots: impl Iterator<Item = &'s Slot>) -> String {
        let others = Vec::from_iter(self.lineage.has_fallback().then(|| "[any]: any".into()));
        table_type(
            &[self.entries(slots), self.absent_optionals(&self.lineage.ancestors), others].concat(),
        )
    }

    pub fn public_table(&self) -> String {
        let public = || {
            self.lineage
                .slots
                .iter()
                .filter(|slot| is_instance_member(slot) && self.lineage.lists(slot))
        };
        let base = self.lineage.ancestors.get(1);
        let base = base.and_then(|(base, scope)| {
            Some((self.modules.lineage(base), self.ancestor(base, scope)?))
        });
        let flat = || self.flat_table(public()) + &self.inferred.and(Group::Methods);
        let Some((base, base_type)) = base else { return flat() };

        let is_inherited = |slot: &&Slot| base.get(slot.name()).is_some_and(|old| base.lists(old));
        let changes = |slot: &Slot| {
            let name = slot.name();
            slot.member.as_function().is_some()
                && is_in_interface(self.modules, self.lineage, name)
                    != is_in_interface(self.modules, &base, name)
        };
        if has_changes(self.modules, self.lineage) || public().filter(is_inherited).any(changes) {
            return flat();
        }
        // A field's new type narrows the base's, which the `&` keeps.
        let is_retyped = |slot: &Slot| {
            let retyped_here =
                slot.is_instance_field() && slot.typed.class == *self.lineage.class();
            retyped_here
                && base
                    .get(slot.name())
                    .is_some_and(|old| self.writer.field(old) != self.writer.field(slot))
        };
        // Through an `&`, the old solver does not tell the members of a union apart by such a
        // field.
        if public().any(is_retyped) && self.lineage.edition != Edition::One {
            return flat();
        }
        let own = self.entries(public().filter(|slot| !is_inherited(slot) || is_retyped(slot)));
        match [own, self.absent_optionals(&self.lineage.ancestors[..1])].concat().as_slice() {
            [] => base_type + &self.inferred.and(Group::Methods),
            new => {
                format!("{base_type} & {}{}", table_type(new), self.inferred.and(Group::Methods))
            }
        }
    }

    /// `typeof(Base.new(...)) & { ... }`, if Luau has a type for that and no override contradicts
    /// it.
    pub fn on_hand_written_base(&self, base: &Expr) -> Option<String> {
        let (lineage, wrapped) = (self.lineage, self.modules.wrapped_base(self.lineage)?);
        let in_base = |slot: &Slot| wrapped.functions.iter().find(|(name, _)| name == slot.name());
        let takes_more = |slot: &Slot| {
            let signatures =
                slot.member.as_function().map_or(&[][..], |function| &function.signatures);
            in_base(slot).is_some_and(|(_, count)| {
                signatures.iter().any(|own| own.parameters.len() != *count)
            })
        };
        let members = || lineage.slots.iter().filter(|slot| is_instance_member(slot));
        if !wrapped.is_typed
            || wrapped
                .functions
                .iter()
                .any(|(name, _)| is_operator(name) || FALLBACKS.contains(&name.as_str()))
            || has_operators(lineage)
            || has_changes(self.modules, lineage)
            || members().any(takes_more)
        {
            return None;
        }
        let inherited = match lineage.ancestors.get(1) {
            Some((base, scope)) => self.ancestor(base, scope)?,
            None => format!(
                "{}.new((nil :: any)()))",
                self.naming
                    .type_of(base.span)
                    .filter(|_| base.root_name().is_some())?
                    .strip_suffix(')')?
            ),
        };
        let is_new = |slot: &&Slot| {
            in_base(slot).is_none()
                && lineage.declarations(slot.name()).all(|one| one.class == *lineage.class())
        };
        Some(format!("{inherited} & {}", table_type(&self.entries(members().filter(is_new)))))
    }

    /// Leaves out the members whose types Luau infers.
    pub fn entries<'s>(&self, slots: impl Iterator<Item = &'s Slot>) -> Vec<String> {
        let stated = slots.filter(|slot| !self.inferred.has(slot.name()));
        stated.map(|slot| format!("{}: {}", slot.name(), self.member_type(slot))).collect()
    }

    /// A method keeps the type of its first declaration, without which a subclass is no subtype.
    fn member_type(&self, slot: &Slot) -> String {
        if let Some(method) =
            self.lineage.aliased_method(slot).filter(|method| method.member.is_on_instances())
        {
            return self.member_type(method);
        }
        if slot.member.as_field().is_some() {
            let written = self.writer.field(slot);
            // What cannot be named here, the base's type still has exactly.
            let is_lost = tokens::has_word(&written, "any")
                && self.is_listed_in_base(slot)
                && !self.modules.is_own(&slot.typed.class.module);
            return self
                .as_in_base(slot.name())
                .filter(|_| is_lost && self.lineage.is_complete)
                .unwrap_or(written);
        }
        let first = versions(self.lineage, slot.name())
            .pop()
            .filter(|_| !is_changed(self.modules, self.lineage, slot.name()));
        let Some((first, function)) =
            first.as_ref().and_then(|first| Some((first, first.as_function()?)))
        else {
            return "any".into();
        };
        let hides_generic =
            |own: &Generic| first.class.generics.iter().any(|outer| outer.name == own.name);
        if function.signatures.iter().flat_map(|signature| &signature.generics).any(hides_generic) {
            return "any".into();
        }
        let takes_any_self = is_in_interface(self.modules, self.lineage, slot.name())
            || !self.lineage.is_complete
            || !is_subtype(self.modules, self.lineage, &first.class);
        let may_be_inferred =
            function.signatures.iter().any(|signature| signature.result != ResultKind::Stated);
        let is_inherited = first.class != *self.lineage.class()
            && self.is_listed_in_base(slot)
            && !is_special(slot.name());
        // The old solver checks a function of this file first only if the type names it.
        let on_class = || {
            self.naming
                .plain_class_variable(&first.class)
                .map(|class| format!("typeof({class}.{})", slot.name()))
        };
        let inherited = || on_class().or_else(|| self.as_in_base(slot.name()));
        if let Some(ty) =
            (may_be_inferred && is_inherited && !takes_any_self).then(inherited).flatten()
        {
            return ty;
        }
        let receiver = self.ancestor(&first.class, &first.scope).filter(|_| !takes_any_self);
        self.function_type(first, function, &[], receiver.as_deref().unwrap_or("any"))
    }

    fn is_listed_in_base(&self, slot: &Slot) -> bool {
        self.modules.base_of(self.lineage.class()).is_some_and(|base| base.lists(slot))
    }

    /// The type that the base's own type gives a member.
    fn as_in_base(&self, name: &str) -> Option<String> {
        let (base, scope) =
            self.lineage.ancestors.get(1).filter(|(base, _)| base.generics.is_empty())?;
        Some(format!("typeof(((nil :: any) :: {}).{name})", self.ancestor(base, scope)?))
    }

    pub fn function_type(
        &self,
        member: &MemberRef,
        function: &FunctionDecl,
        outer: &[Generic],
        receiver: &str,
    ) -> String {
        self.signatures_type(member, function, &function.signatures, outer, receiver)
    }

    /// `signatures` stand in for the function's own, arm for arm.
    pub fn signatures_type(
        &self,
        member: &MemberRef,
        function: &FunctionDecl,
        signatures: &[Signature],
        outer: &[Generic],
        receiver: &str,
    ) -> String {
        if let [only] = signatures {
            return self.writer.function(only, &member.scope, outer, Some(receiver));
        }
        let (arms, scope) = (&Arm::of_member(self.modules, member, function), &member.scope);
        Overloaded { signatures, arms, scope, outer, receiver: Some(receiver), arm_names: &[] }
            .write(self.modules, self.writer)
    }
}

pub fn is_instance_member(slot: &Slot) -> bool {
    slot.member.is_on_instances() && !is_special(slot.name())
}
