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

/// Whether an override says something that the first declaration does not.
pub fn is_changed(modules: &ModuleGraph, lineage: &Lineage, name: &str) -> bool {
    let writer = TypeWriter::new(modules, &AsDeclared);
    let outline = |member: &MemberRef| -> Vec<Vec<Option<String>>> {
        let of_signature = |signature: &Signature| {
            let returns = Some(&signature.returns)
                .filter(|returns| ![Ty::any_values(), Ty::any()].contains(returns));
            let parameters = signature
                .parameters
                .iter()
                .skip(1)
                .map(|parameter| parameter.ty.as_ref())
                .chain(signature.rest.iter().map(Some));
            [returns]
                .into_iter()
                .chain(parameters)
                .map(|ty| Some(writer.write(ty?, &member.scope)))
                .collect()
        };
        member
            .as_function()
            .iter()
            .flat_map(|function| &function.signatures)
            .map(of_signature)
            .collect()
    };
    let versions = versions(lineage, name);
    let has_result = |member: &MemberRef, kinds: &[ResultKind]| {
        member
            .as_function()
            .iter()
            .flat_map(|function| &function.signatures)
            .any(|one| kinds.contains(&one.result))
    };
    // Luau has inferred the first one's result, which the later ones need not keep.
    let has_own =
        |later: &MemberRef| has_result(later, &[ResultKind::Particular, ResultKind::Placeholder]);
    if let [later @ .., first] = &versions[..]
        && (has_result(first, &[ResultKind::Particular]) && !later.is_empty()
            || has_result(first, &[ResultKind::Inferred]) && later.iter().any(has_own))
    {
        return true;
    }
    let mut versions: Vec<_> = versions.iter().map(outline).collect();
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

/// Such a class's types are written out flat, as the new solver takes no `&` with an `any` in it
/// for the base. A fallback's indexer is such an `any`.
pub fn has_changes(modules: &ModuleGraph, lineage: &Lineage) -> bool {
    let mut methods =
        lineage.slots.iter().filter(|slot| slot.member.is_method() && !is_special(slot.name()));
    lineage.has_fallback()
        || lineage.base().is_some() && methods.any(|slot| is_changed(modules, lineage, slot.name()))
}

/// Such a method takes any `self`, or Luau would not let an instance be used as the interface.
pub fn is_in_interface(modules: &ModuleGraph, lineage: &Lineage, name: &str) -> bool {
    let mut interfaces =
        lineage.ancestors.iter().flat_map(|(class, scope)| scope.all(&class.implements));
    interfaces.any(|interface| match TypeGuard::of(modules, &interface) {
        TypeGuard::Table(fields) => fields.iter().any(|(field, _)| field == name),
        _ => true,
    })
}
