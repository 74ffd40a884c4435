//! A constructor that is written out holds its bases' fields and defaults. A base in another module
//! may be another class by the time that the code runs, so each open class carries a hash of what a
//! subclass may assume of it, and the subclass checks that.
//! ends in
//! ```luau
//! function __Axe.static.__new(fields: any): any ... end; if getmetatable(__Axe.base).luaux.layout ~= 0x5c1e9d27 then __construct(__Axe) end
//! ```

use std::hash::{Hash, Hasher};

use crate::compiler::model::init_proof::assurances;
use crate::compiler::model::lineage::Lineage;
use crate::compiler::model::module_graph::ModuleGraph;
/// All that a subclass's constructor takes from the class. A changed hash costs speed, never a result.
pub(super) fn layout(modules: &ModuleGraph, lineage: &Lineage) -> String {
    let mut hasher = xxhash_rust::xxh3::Xxh3Default::new();
    for field in lineage.fields() {
        (field.name(), field.default(), field.is_required(modules)).hash(&mut hasher);
    }
    for slot in &lineage.slots {
        let Some(function) = slot.member.as_function() else { continue };
        // What the methods assign decides which fields are checked after `__init`.
        let may_assign = function.flows.iter().any(|flow| !flow.is_empty());
        if function.is_abstract || may_assign || slot.name() == "__init" {
            (slot.name(), function.is_abstract, &function.flows).hash(&mut hasher);
        }
    }
    for signature in lineage.initializer().iter().flat_map(|(_, initializer)| &initializer.signatures) {
        (signature.parameters.len(), signature.rest.is_some()).hash(&mut hasher);
    }
    for (_, assurance) in assurances(modules, lineage).iter().flatten() {
        hasher.write_u8(*assurance as u8);
    }
    // Small enough to be exact in Luau's numbers.
    format!("{:#x}", hasher.finish() >> 16)
}
