//! The type of each member, as the types of its class list it.
//!
//! | member | its entry |
//! |---|---|
//! | `damage = 10` | `damage: number` |
//! | `function swing(self, times: number)` | `swing: (self: Sword, times: number) -> ()` |
//! | an override with another signature | `swing: any` |

use super::inference::{Group, InferredMembers};
use super::operators::{has_operators, is_operator, is_subtype};
use super::overrides::{is_changed, is_in_interface, needs_flat_type, versions};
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
    Naming, TypeWriter, generic_name, generic_names, table_type, with_arguments,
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

    /// The metatable type of the base that added the last operator. All its subclasses share
    /// that type, so that `==` can compare them. The direct base's alias for it is a copy, which
    /// works only if they do not define `==`.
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
    /// Luau accepts an instance as such a type only if its own type lists them.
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
        let public = || instance_members(self.lineage).filter(|slot| self.lineage.lists(slot));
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
        if needs_flat_type(self.modules, self.lineage) || public().filter(is_inherited).any(changes)
        {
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
        let lineage = self.lineage;
        let wrapped = self.modules.wrapped_base(self.lineage)?;
        let in_base = |slot: &Slot| wrapped.functions.iter().find(|(name, _)| name == slot.name());
        let changes_parameter_count = |slot: &Slot| {
            let signatures =
                slot.member.as_function().map_or(&[][..], |function| &function.signatures);
            in_base(slot).is_some_and(|(_, count)| {
                signatures.iter().any(|own| own.parameters.len() != *count)
            })
        };
        let members = || instance_members(lineage);
        let needs_metatable = |name: &str| is_operator(name) || FALLBACKS.contains(&name);
        if !wrapped.is_typed
            || wrapped.functions.iter().any(|(name, _)| needs_metatable(name))
            || has_operators(lineage)
            || needs_flat_type(self.modules, lineage)
            || members().any(changes_parameter_count)
        {
            return None;
        }
        let inherited = match lineage.ancestors.get(1) {
            Some((base, scope)) => self.ancestor(base, scope)?,
            None => {
                let base_type =
                    self.naming.type_of(base.span).filter(|_| base.root_name().is_some())?;
                format!("{}.new((nil :: any)()))", base_type.strip_suffix(')')?)
            }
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

    /// A method keeps the type of its first declaration, or the subclass would not be a subtype.
    fn member_type(&self, slot: &Slot) -> String {
        if let Some(method) =
            self.lineage.aliased_method(slot).filter(|method| method.member.is_on_instances())
        {
            return self.member_type(method);
        }
        if slot.member.as_field().is_some() {
            let written = self.writer.field(slot);
            // A type with no name here was written as `any`. The base's type has it exactly.
            let has_unnameable_part = tokens::has_word(&written, "any")
                && self.is_listed_in_base(slot)
                && !self.modules.is_own(&slot.typed.class.module);
            return self
                .as_in_base(slot.name())
                .filter(|_| has_unnameable_part && self.lineage.is_complete)
                .unwrap_or(written);
        }
        if is_changed(self.modules, self.lineage, slot.name()) {
            return "any".into();
        }
        let versions = versions(self.lineage, slot.name());
        let Some(first) = versions.last() else { return "any".into() };
        let Some(function) = first.as_function() else { return "any".into() };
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

    /// `signatures` replace the function's own, one for each arm.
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
        let arms = &Arm::of_member(self.modules, member, function);
        let scope = &member.scope;
        Overloaded { signatures, arms, scope, outer, receiver: Some(receiver), arm_names: &[] }
            .write(self.modules, self.writer)
    }
}

/// The members that an instance's type may list.
pub fn instance_members(lineage: &Lineage) -> impl Iterator<Item = &Slot> {
    lineage.slots.iter().filter(|slot| slot.member.is_on_instances() && !is_special(slot.name()))
}

/// `Stack<T>`.
pub fn instance_type_name(class: &ClassRef) -> String {
    format!("{}{}", class.name, generic_names(&class.generics))
}
