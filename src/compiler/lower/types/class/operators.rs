//! The metamethods that give a class's type a metatable.

use crate::compiler::interface::{BINARY_METAMETHODS, ClassRef, OTHER_METAMETHODS, is_metamethod};
use crate::compiler::model::lineage::Lineage;
use crate::compiler::model::module_graph::ModuleGraph;

/// Whether Luau's checker needs to know of this metamethod.
pub fn is_operator(name: &str) -> bool {
    is_metamethod(name) && !matches!(name, "__tostring" | "__eq")
}

fn operator_count(lineage: &Lineage) -> usize {
    let names = BINARY_METAMETHODS.iter().chain(&OTHER_METAMETHODS);
    names.filter(|name| lineage.get(name).is_some() && is_operator(name)).count()
}

pub fn has_operators(lineage: &Lineage) -> bool {
    operator_count(lineage) > 0
}

/// Whether the old solver accepts an instance as its ancestor's type. It does not, once an
/// operator has been added.
pub fn is_subtype(modules: &ModuleGraph, lineage: &Lineage, ancestor: &ClassRef) -> bool {
    operator_count(lineage) == operator_count(&modules.lineage(ancestor))
}
