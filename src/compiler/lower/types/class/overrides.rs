//! When a method cannot keep the type that it was first declared with.

use crate::compiler::interface::types::{ResultKind, Signature, Ty};
use crate::compiler::interface::{Visibility, is_special};
use crate::compiler::model::lineage::{Lineage, MemberRef, Slot};
use crate::compiler::model::module_graph::ModuleGraph;
use crate::compiler::model::type_guards::TypeGuard;
use crate::compiler::model::type_writer::{AsDeclared, TypeWriter};

/// The declarations of a method that are as visible as the last one, latest first.
pub fn versions(lineage: &Lineage, name: &str) -> Vec<MemberRef> {
    let is_public = !lineage.lists_hidden && lineage.get(name).is_some_and(Slot::is_public);
    lineage
        .declarations(name)
        .filter(|member| !is_public || member.visibility == Visibility::Public)
        .collect()
}

/// The types of a signature as text, with `None` for one that is not known.
struct Outline {
    result: Option<String>,
    /// All but `self`.
    parameters: Vec<Option<String>>,
}

impl Outline {
    fn differs(&self, first: &Outline) -> bool {
        let conflicts = |(own, first): (&Option<String>, &Option<String>)| {
            own.is_some() && first.is_some() && own != first
        };
        let may_return_more = self.result.is_none() && first.result.as_deref() == Some("()");
        self.parameters.len() > first.parameters.len()
            || may_return_more
            || conflicts((&self.result, &first.result))
            || self.parameters.iter().zip(&first.parameters).any(conflicts)
    }
}

fn signatures(member: &MemberRef) -> &[Signature] {
    member.as_function().map_or(&[], |function| &function.signatures)
}

fn has_result(member: &MemberRef, kinds: &[ResultKind]) -> bool {
    signatures(member).iter().any(|signature| kinds.contains(&signature.result))
}

/// One for each arm.
fn outlines(writer: &TypeWriter, member: &MemberRef) -> Vec<Outline> {
    let write = |ty: Option<&Ty>| Some(writer.write(ty?, &member.scope));
    let outline = |signature: &Signature| {
        let is_known = |result: &&Ty| ![Ty::any_values(), Ty::any()].contains(result);
        let named = signature.parameters.iter().skip(1).map(|parameter| parameter.ty.as_ref());
        Outline {
            result: write(Some(&signature.returns).filter(is_known)),
            parameters: named.chain(signature.rest.iter().map(Some)).map(write).collect(),
        }
    };
    signatures(member).iter().map(outline).collect()
}

/// Whether an override's signature differs from that of the first declaration.
pub fn is_changed(modules: &ModuleGraph, lineage: &Lineage, name: &str) -> bool {
    let writer = TypeWriter::new(modules, &AsDeclared);
    let versions = versions(lineage, name);
    let [overrides @ .., first] = &versions[..] else { return false };
    // Luau has inferred the first one's result, which the later ones need not keep.
    let has_own_result =
        |later| has_result(later, &[ResultKind::Particular, ResultKind::Placeholder]);
    if has_result(first, &[ResultKind::Particular]) && !overrides.is_empty()
        || has_result(first, &[ResultKind::Inferred]) && overrides.iter().any(has_own_result)
    {
        return true;
    }
    let first = outlines(&writer, first);
    overrides.iter().map(|later| outlines(&writer, later)).any(|later| {
        later.len() != first.len() || later.iter().zip(&first).any(|(own, old)| own.differs(old))
    })
}

/// Whether the class's type must list every member, with no `&`. The new solver does not accept
/// an `&` with an `any` in it as the base, and a changed method or a fallback brings one.
pub fn needs_flat_type(modules: &ModuleGraph, lineage: &Lineage) -> bool {
    let mut methods =
        lineage.slots.iter().filter(|slot| slot.member.is_method() && !is_special(slot.name()));
    lineage.has_fallback()
        || lineage.base().is_some() && methods.any(|slot| is_changed(modules, lineage, slot.name()))
}

/// Whether an `implements` type may list the method. It then takes any `self`,
/// or Luau would not let an instance be used as the interface.
pub fn is_in_interface(modules: &ModuleGraph, lineage: &Lineage, name: &str) -> bool {
    let mut interfaces =
        lineage.ancestors.iter().flat_map(|(class, scope)| scope.all(&class.implements));
    interfaces.any(|interface| match TypeGuard::of(modules, &interface) {
        TypeGuard::Table(fields) => fields.iter().any(|(field, _)| field == name),
        _ => true,
    })
}
