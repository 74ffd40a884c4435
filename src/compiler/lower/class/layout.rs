//! A constructor that is written out holds its bases' fields and defaults. A base in another module
//! may be another class by the time that the code runs, so each open class carries a hash of what a
//! subclass may assume of it, and the subclass checks that.

use std::hash::{Hash, Hasher};

use crate::compiler::interface::is_special;
use crate::compiler::model::init_proof::assurances;
use crate::compiler::model::lineage::Lineage;
use crate::compiler::model::module_graph::ModuleGraph;
use crate::compiler::syntax::edition::Edition;

/// A hash of all that a subclass's output takes from the class, as a Luau number.
pub fn layout(modules: &ModuleGraph, lineage: &Lineage) -> String {
    let mut hasher = xxhash_rust::xxh3::Xxh3Default::new();
    for field in lineage.fields() {
        (field.name(), field.default(), field.is_required(modules)).hash(&mut hasher);
    }
    for slot in &lineage.slots {
        let Some(function) = slot.member.as_function() else { continue };
        // What the methods assign decides which fields are checked after `__init`.
        let may_assign =
            slot.member.is_method() && function.flows.iter().any(|flow| !flow.is_empty());
        let is_copied_down = lineage.edition != Edition::One && is_special(slot.name());
        if function.is_abstract || may_assign || slot.name() == "__init" || is_copied_down {
            (slot.name(), function.is_abstract, &function.flows).hash(&mut hasher);
        }
    }
    for signature in
        lineage.initializer().iter().flat_map(|(_, initializer)| &initializer.signatures)
    {
        (signature.parameters.len(), signature.rest.is_some()).hash(&mut hasher);
    }
    for (_, assurance) in assurances(modules, lineage).iter().flatten() {
        hasher.write_u8(*assurance as u8);
    }
    // Small enough to be exact in Luau's numbers.
    format!("{:#x}", hasher.finish() >> 16)
}
