//! The type of the class itself.
//!
//! ```luau
//! type __SwordClass = typeof(setmetatable({}, {} :: { __call: (any, ...any) -> Sword }))
//!     & { new: (fields: { tool: Tool, damage: number? }) -> Sword, swing: (self: Sword) -> (), made: number }
//! ```
//! The members stand outside the metatable's type, as the old solver would not take that for a
//! `{ new: ... }`.

use crate::compiler::interface::is_special;
use crate::compiler::interface::types::ResultKind;
use crate::compiler::lower::Lowering;
use crate::compiler::lower::naming::Site;
use crate::compiler::lower::types::class::{ClassTypes, Group};
use crate::compiler::model::lineage::{Lineage, Slot};
use crate::compiler::model::type_writer::{Naming, table_type, unknown_arguments, with_arguments};
use crate::compiler::syntax::ast::Openness;

impl Lowering<'_, '_> {
    pub fn static_type(&mut self, lineage: &Lineage, site: Site) -> String {
        let class = lineage.class();
        let name = self.class_part(class, "Class");
        let base = self.model.scopes.classes[class.index].1.base.as_ref().map(|base| &base.value);
        let instance = with_arguments(&class.name, &unknown_arguments(&class.generics));
        let (table, parameters) = self.class_types(lineage, site, |types| {
            // Only the base's own type has what Luau inferred for it.
            let base = base
                .filter(|base| base.root_name().is_some())
                .and_then(|base| types.naming.type_of(base.span));
            let as_in_base = |slot: &Slot| {
                let may_be_inferred = slot
                    .member
                    .as_function()?
                    .signatures
                    .iter()
                    .any(|one| one.result != ResultKind::Stated);
                let base =
                    base.as_ref().filter(|_| may_be_inferred && slot.member.class != *class)?;
                Some(format!("{}.{})", base.strip_suffix(')')?, slot.name()))
            };
            let constructor = if lineage.get("new").is_some() { "__new" } else { "new" };
            let constructor = (class.openness != Openness::Abstract)
                .then(|| format!("{constructor}: {}", types.constructor()));
            let is_listed = |slot: &&Slot| match slot.name() {
                "__init" => class.openness != Openness::Closed,
                name => !slot.is_instance_field() && !is_special(name) && !types.inferred.has(name),
            };
            let members =
                lineage.slots.iter().filter(|slot| lineage.lists(slot)).filter(is_listed).map(
                    |slot| {
                        format!(
                            "{}: {}",
                            slot.name(),
                            as_in_base(slot).unwrap_or_else(|| types.on_class(slot))
                        )
                    },
                );
            // What `super({ ... })` calls.
            let copies = class.openness != Openness::Closed
                && lineage.initializer().is_none()
                && lineage.is_complete;
            let copier = copies.then(|| format!("__init: {}", types.copier()));
            let others = (!lineage.is_complete).then(|| "[string]: any".into());
            let table = table_type(
                &constructor
                    .into_iter()
                    .chain(copier)
                    .chain(members)
                    .chain(others)
                    .collect::<Vec<_>>(),
            );
            (
                table + &types.inferred.and(Group::Methods) + &types.inferred.and(Group::Statics),
                types.call_parameters(),
            )
        });
        if class.openness == Openness::Abstract {
            return format!("type {name} = {table}");
        }

        let call = format!("{{ __call: (any, {parameters}) -> {instance} }}");
        format!(
            "type {name} = typeof({}({{}}, ({{}} :: any) :: {call})) & {table}",
            self.builtin("setmetatable")
        )
    }

    /// A second variable for the class, whose type has the statics that are not public. Only one
    /// that is used.
    pub fn private_view(&mut self, lineage: &Lineage) -> Option<String> {
        let (statement, _) = self.model.scopes.classes[lineage.class().index];
        let is_used = |slot: &Slot| {
            self.model
                .member_names()
                .places(slot.name())
                .iter()
                .any(|&at| statement.span.contains(at))
        };
        hidden_statics(lineage).any(is_used).then(|| self.class_part(lineage.class(), "Private"))
    }
}

fn hidden_statics(lineage: &Lineage) -> impl Iterator<Item = &Slot> {
    lineage.slots.iter().filter(|slot| slot.member.is_static && !lineage.lists(slot))
}

impl ClassTypes<'_, '_, '_> {
    pub fn hidden_statics(&self) -> String {
        let stated = hidden_statics(self.lineage).filter(|slot| !self.inferred.has(slot.name()));
        let entries: Vec<_> =
            stated.map(|slot| format!("{}: {}", slot.name(), self.on_class(slot))).collect();
        table_type(&entries) + &self.inferred.and(Group::PrivateStatics)
    }
}
