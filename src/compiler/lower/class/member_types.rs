//! The type of each member, as the types of its class list it.
//!
//! | member | its entry |
//! |---|---|
//! | `damage = 10` | `damage: number` |
//! | `function swing(self, times: number)` | `swing: (self: Sword, times: number) -> ()` |
//! | an override with another signature | `swing: any` |

use crate::compiler::interface::types::{Generic, Key, Scoped, Signature, Ty, TypeScope};
use crate::compiler::interface::{ClassRef, FunctionDecl, Module, Visibility};
use crate::compiler::lower::naming::SiteNaming;
use crate::compiler::lower::overload::overloaded_type;
use crate::compiler::model::lineage::{Lineage, MemberRef, Slot};
use crate::compiler::model::module_graph::ModuleGraph;
use crate::compiler::model::type_expansion::Expanded;
use crate::compiler::model::type_guards::TypeGuard;
use crate::compiler::model::type_guards::overload_arms::Arm;
use crate::compiler::model::type_writer::{AsDeclared, Naming, TypeWriter, generic_name, table_type, with_arguments};
use crate::compiler::syntax::is_identifier;

/// Bounds the work on a type that is an intersection with itself.
const MAX_INTERFACES: usize = 100;

pub(super) struct ClassTypes<'c, 'a, 't> {
    pub modules: &'c ModuleGraph<'c>,
    pub lineage: &'c Lineage,
    pub writer: &'c TypeWriter<'c>,
    pub naming: &'c SiteNaming<'c, 'a, 't>,
}

impl ClassTypes<'_, '_, '_> {
    fn arguments(&self, class: &ClassRef, scope: &TypeScope) -> Vec<String> {
        let argument = |generic: &Generic| {
            scope.argument(&generic.name).map_or(generic_name(generic), |argument| self.writer.scoped(argument))
        };
        class.generics.iter().map(argument).collect()
    }

    /// The type of an ancestor, with the arguments that this class gives it.
    pub fn ancestor(&self, class: &ClassRef, scope: &TypeScope) -> Option<String> {
        self.naming.class(class, &self.arguments(class, scope))
    }

    /// The type of the root's metatable, which a whole family shares so that `==` can compare its
    /// members. The base's alias for it is a copy, and will do only if they do not define `==`.
    pub fn base_meta(&self) -> Option<String> {
        let meta_of = |(class, scope): &(ClassRef, TypeScope)| {
            let name = format!("__{}Meta", class.name);
            let in_its_module = |module: &Module| std::sync::Arc::ptr_eq(module, &class.module).then(|| name.clone());
            let name = if self.modules.is_own(&class.module) {
                name.clone()
            } else {
                self.naming.through_import(in_its_module)?
            };
            Some(with_arguments(&name, &self.arguments(class, scope)))
        };
        let ancestors = &self.lineage.ancestors;
        meta_of(ancestors.last()?).or_else(|| meta_of(ancestors.get(1).filter(|_| self.lineage.get("__eq").is_none())?))
    }

    /// The optional members of the types that the class implements, where it lacks them.
    /// Luau takes an instance for such a type only if its own type lists them.
    fn absent_optionals(&self, classes: &[(ClassRef, TypeScope)]) -> Vec<String> {
        let mut pending: Vec<_> = classes.iter().flat_map(|(class, scope)| scope.all(&class.implements)).collect();
        let mut entries = std::collections::BTreeMap::new();
        for _ in 0..MAX_INTERFACES {
            let Some(interface) = pending.pop() else { break };
            let Expanded::Other(Scoped { ty, scope }) = self.modules.expand(&interface) else { continue };
            match ty {
                Ty::Intersection(parts) => pending.extend(scope.all(&parts)),
                Ty::Table(properties) => entries.extend(properties.iter().filter_map(|(_, key, value)| match key {
                    Key::Name(name) if self.lineage.get(name).is_none() && is_identifier(name) => {
                        Some((name.clone(), self.writer.write(value, &scope)))
                    }
                    _ => None,
                })),
                _ => {}
            }
        }
        entries.into_iter().map(|(name, ty)| format!("{name}: {ty}")).collect()
    }

    /// Every member, with nothing taken from the base's type by `&`.
    pub fn flat_table<'s>(&self, slots: impl Iterator<Item = &'s Slot>) -> String {
        table_type(&[self.entries(slots), self.absent_optionals(&self.lineage.ancestors)].concat())
    }

    pub fn public_table(&self) -> String {
        let public = || self.lineage.slots.iter().filter(|slot| is_instance_member(slot) && slot.is_public());
        let base = self
            .lineage
            .ancestors
            .get(1)
            .and_then(|(base, scope)| Some((self.modules.lineage(base), self.ancestor(base, scope)?)));
        let Some((base, base_type)) = base else { return self.flat_table(public()) };
        let is_inherited = |slot: &&Slot| base.get(slot.name()).is_some_and(Slot::is_public);
        let changes = |slot: &Slot| {
            let name = slot.name();
            slot.member.as_function().is_some()
                && (self.is_changed(self.lineage, name) != self.is_changed(&base, name)
                    || self.is_in_interface(self.lineage, name) != self.is_in_interface(&base, name))
        };
        if public().filter(is_inherited).any(changes) {
            return self.flat_table(public());
        }
        // A field's new type narrows the base's, which the `&` keeps.
        let is_retyped = |slot: &Slot| {
            let retyped_here = slot.is_instance_field() && slot.typed.class == *self.lineage.class();
            retyped_here && base.get(slot.name()).is_some_and(|old| self.writer.field(old) != self.writer.field(slot))
        };
        match [
            self.entries(public().filter(|slot| !is_inherited(slot) || is_retyped(slot))),
            self.absent_optionals(&self.lineage.ancestors[..1]),
        ]
        .concat()
        .as_slice()
        {
            [] => base_type,
            new => format!("{base_type} & {}", table_type(new)),
        }
    }

    pub fn entries<'s>(&self, slots: impl Iterator<Item = &'s Slot>) -> Vec<String> {
        slots.map(|slot| format!("{}: {}", slot.name(), self.member_type(slot))).collect()
    }

    /// A method keeps the type of its first declaration, without which a subclass is no subtype.
    fn member_type(&self, slot: &Slot) -> String {
        if slot.member.as_field().is_some() {
            let written = self.writer.field(slot);
            // What cannot be named here, the base's type still has exactly.
            let is_lost = written.contains("any") && slot.is_public() && !self.modules.is_own(&slot.typed.class.module);
            let base = self
                .lineage
                .ancestors
                .get(1)
                .filter(|(base, _)| is_lost && !self.modules.is_own(&base.module) && base.generics.is_empty());
            let base = base.and_then(|(base, scope)| self.ancestor(base, scope));
            return base.map_or(written, |base| format!("typeof(((nil :: any) :: {base}).{})", slot.name()));
        }
        let first =
            self.versions(self.lineage, slot.name()).pop().filter(|_| !self.is_changed(self.lineage, slot.name()));
        let Some((first, function)) = first.as_ref().and_then(|first| Some((first, first.as_function()?))) else {
            return "any".into();
        };
        let hides_generic = |own: &Generic| first.class.generics.iter().any(|outer| outer.name == own.name);
        if function.signatures.iter().flat_map(|signature| &signature.generics).any(hides_generic) {
            return "any".into();
        }
        let receiver =
            self.ancestor(&first.class, &first.scope).filter(|_| !self.is_in_interface(self.lineage, slot.name()));
        self.function_type(first, function, &[], receiver.as_deref().unwrap_or("any"))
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
        match signatures {
            [only] => self.writer.function(only, &member.scope, outer, Some(receiver)),
            _ => overloaded_type(
                self.modules,
                self.writer,
                signatures,
                &Arm::of_member(self.modules, member, function),
                &member.scope,
                outer,
                Some(receiver),
            ),
        }
    }

    /// The declarations of a method that are as visible as the last one, latest first.
    fn versions(&self, lineage: &Lineage, name: &str) -> Vec<MemberRef> {
        let is_public = lineage.get(name).is_some_and(Slot::is_public);
        lineage.declarations(name).filter(|member| !is_public || member.visibility == Visibility::Public).collect()
    }

    /// Whether an override says something that the first declaration does not.
    pub fn is_changed(&self, lineage: &Lineage, name: &str) -> bool {
        let writer = TypeWriter::new(self.modules, &AsDeclared);
        let outline = |member: &MemberRef| -> Vec<Vec<Option<String>>> {
            let of_signature = |signature: &Signature| {
                let returns = Some(&signature.returns).filter(|returns| **returns != Ty::any_values());
                let parameters = signature
                    .parameters
                    .iter()
                    .skip(1)
                    .map(|parameter| parameter.ty.as_ref())
                    .chain(signature.rest.iter().map(Some));
                [returns].into_iter().chain(parameters).map(|ty| Some(writer.write(ty?, &member.scope))).collect()
            };
            member.as_function().iter().flat_map(|function| &function.signatures).map(of_signature).collect()
        };
        let mut versions: Vec<_> = self.versions(lineage, name).iter().map(outline).collect();
        let Some(first) = versions.pop() else { return false };
        let differs = |(later, first): (&Vec<Option<String>>, &Vec<Option<String>>)| {
            let returns_more = later[0].is_none() && first[0].as_deref() == Some("()");
            let is_other = |(later, first): (&Option<String>, &Option<String>)| {
                later.is_some() && first.is_some() && later != first
            };
            later.len() > first.len() || returns_more || later.iter().zip(first).any(is_other)
        };
        versions.iter().any(|later| later.len() != first.len() || later.iter().zip(&first).any(differs))
    }

    /// Such a method takes any `self`, or Luau would not let an instance be used as the interface.
    fn is_in_interface(&self, lineage: &Lineage, name: &str) -> bool {
        let mut interfaces = lineage.ancestors.iter().flat_map(|(class, scope)| scope.all(&class.implements));
        interfaces.any(|interface| match TypeGuard::of(self.modules, &interface) {
            TypeGuard::Table(fields) => fields.iter().any(|(field, _)| field == name),
            _ => true,
        })
    }
}

pub(super) fn is_instance_member(slot: &Slot) -> bool {
    !slot.member.is_static && !slot.name().starts_with("__")
}
