//! The metamethods that give a class's type a metatable.

use crate::compiler::interface::{ClassRef, is_metamethod};
use crate::compiler::model::lineage::Lineage;
use crate::compiler::model::module_graph::ModuleGraph;

/// Whether Luau's checker needs to know of this metamethod.
pub(super) fn is_operator(name: &str) -> bool {
    is_metamethod(name) && !matches!(name, "__tostring" | "__eq")
}

pub(in crate::compiler::lower) fn has_operators(lineage: &Lineage) -> bool {
    lineage.slots.iter().any(|slot| is_operator(slot.name()))
}

/// Whether the old solver takes an instance for one of the ancestor. It does not, once an operator has been added.
pub(super) fn is_subtype(modules: &ModuleGraph, lineage: &Lineage, ancestor: &ClassRef) -> bool {
    let operators = |lineage: &Lineage| lineage.slots.iter().filter(|slot| is_operator(slot.name())).count();
    operators(lineage) == operators(&modules.lineage(ancestor))
}
