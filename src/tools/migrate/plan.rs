//! What the rest of the project asks of one class's conversion.

use std::collections::BTreeSet;

use smol_str::SmolStr;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Plan {
    pub base: Option<usize>,
    pub is_open: bool,
    /// Whether its `new` becomes an `__init`.
    pub has_init: bool,
    /// Whether each instance must have the class itself as its metatable.
    pub keeps_setmetatable: bool,
    /// Whether its `new` is given more arguments than it names, which a `...` then takes.
    pub ignores_arguments: bool,
    /// The members that are assigned again, which become `static`.
    pub statics: BTreeSet<SmolStr>,
    /// Its functions that may be reached through an instance.
    pub on_instances: BTreeSet<SmolStr>,
    /// The members and fields of its bases.
    pub inherited: BTreeSet<SmolStr>,
    pub overrides: BTreeSet<SmolStr>,
    /// Fields that only other code uses.
    pub more_fields: BTreeSet<SmolStr>,
}
