//! The argument of a construction that is copied into the instance: the only one of a class with no
//! `__init`, or the one that each `__init` on the way passes straight to `super`.

use std::rc::Rc;

use smol_str::SmolStr;

use super::lineage::{Lineage, Slot};
use super::module_graph::ModuleGraph;
use crate::compiler::interface::ClassRef;
use crate::compiler::interface::given_to_super::Given;
use crate::compiler::interface::init_effects::super_calls;
use crate::compiler::syntax::edition::Edition;

#[derive(Clone, Default)]
pub struct FieldTable {
    /// The table's index among the arguments.
    pub position: usize,
    /// The keys that an `__init` reads itself, which need not be fields.
    pub also_read: Vec<SmolStr>,
    /// A base of edition 1 copies only the fields that it has itself.
    pub limited_to: Option<Rc<Lineage>>,
}

impl FieldTable {
    pub fn copies(&self, field: &Slot) -> bool {
        self.limited_to.as_ref().is_none_or(|base| base.get(field.name()).is_some())
    }
}

impl ModuleGraph<'_> {
    /// The table of fields of `Name.new(...)`.
    pub fn field_table(&self, lineage: &Lineage) -> Option<FieldTable> {
        let Some((member, initializer)) = lineage.initializer() else {
            return lineage.is_complete.then(FieldTable::default);
        };
        let [flow] = &initializer.flows[..] else { return None };
        let calls = super_calls(flow);
        let (first, others) = calls.split_first()?;
        let mut table = self.field_table_of_super(&member.class)?;
        let given = first.at(table.position);
        let is_the_same = others.iter().all(|other| other.at(table.position) == given);
        let Given::Parameter { position, also_read } = given else { return None };
        table.also_read.extend(also_read);
        is_the_same.then_some(FieldTable { position, ..table })
    }

    /// The table of fields of `super(...)` in the `__init` of `class`.
    pub fn field_table_of_super(&self, class: &ClassRef) -> Option<FieldTable> {
        if class.base.is_none() {
            return Some(FieldTable::default());
        }
        let base = self.base_of(class).filter(|base| base.is_complete)?;
        match base.initializer() {
            Some(_) => self.field_table(&base),
            None => Some(FieldTable {
                limited_to: (base.edition == Edition::One).then_some(base),
                ..FieldTable::default()
            }),
        }
    }

    /// Whether the class has an `__init` that may reach a `super(...)` which copies a table of
    /// fields.
    pub fn initializer_copies(&self, lineage: &Lineage) -> bool {
        let Some((member, initializer)) = lineage.initializer().filter(|_| lineage.is_complete)
        else {
            return false;
        };
        let base_copies =
            |base: Rc<Lineage>| base.initializer().is_none() || self.initializer_copies(&base);
        initializer.flows.iter().any(|flow| !super_calls(flow).is_empty())
            && self.base_of(&member.class).is_none_or(base_copies)
    }
}
