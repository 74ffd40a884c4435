//! A constructor that is written out holds its bases' fields and defaults. A base in another module
//! may be another class by the time that the code runs, so each open class carries a hash of what a
//! subclass may assume of it, and the subclass checks that.
//!
//! ```luau
//! class Axe extends Sword end
//! ```
//! ends in
//! ```luau
//! function __Axe.static.__new(fields: any): any ... end; if getmetatable(__Axe.base).luaux.layout ~= 0x5c1e9d27 then __construct(__Axe) end
//! ```

use std::hash::{Hash, Hasher};

use crate::compiler::emit::Helper;
use crate::compiler::lower::Lowering;
use crate::compiler::model::init_proof::assurances;
use crate::compiler::model::lineage::Lineage;
use crate::compiler::model::module_graph::ModuleGraph;
use crate::compiler::syntax::ast::Openness;

impl Lowering<'_, '_> {
    /// Whether the class has a constructor that is written out for bases in other modules.
    pub(super) fn assumes_layout(&self, lineage: &Lineage) -> bool {
        lineage.is_complete && lineage.ancestors.iter().any(|(class, _)| !self.model.modules.is_own(&class.module))
    }

    /// Follows the constructor. Falls back to one that reads the real base, or else states the class's own layout.
    pub(super) fn layout_check(&mut self, lineage: &Lineage) -> String {
        let (modules, class) = (&self.model.modules, lineage.class());
        let shape = self.shape(class);
        let own = (lineage.is_complete && class.openness != Openness::Closed)
            .then(|| format!("{shape}.layout = {}", layout(modules, lineage)));
        let Some(base) = modules.base_of(class).filter(|_| self.assumes_layout(lineage)) else {
            return own.map_or(String::new(), |own| format!("; {own}"));
        };
        let found = format!("{}({shape}.base).luaux.layout", self.builtin("getmetatable"));
        let expected = layout(modules, &base);
        match (class.openness, own) {
            (Openness::Abstract, Some(own)) => format!("; if {found} == {expected} then {own} end"),
            (_, own) => {
                let otherwise = own.map_or(String::new(), |own| format!(" else {own}"));
                format!("; if {found} ~= {expected} then {}({shape}){otherwise} end", self.helper(Helper::Construct))
            }
        }
    }
}

/// All that a subclass's constructor takes from the class. A changed hash costs speed, never a result.
fn layout(modules: &ModuleGraph, lineage: &Lineage) -> String {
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
