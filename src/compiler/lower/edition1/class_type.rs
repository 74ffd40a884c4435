//! The type of the class itself.
//!
//! ```luau
//! type __SwordClass = typeof(setmetatable({}, {} :: { __call: (any, ...any) -> Sword }))
//!     & { new: (fields: { tool: Tool }) -> Sword, swing: (self: Sword) -> (), made: number }
//! ```
//! The members are outside the metatable's type, as the old solver would not accept that as a
//! `{ new: ... }`.

use crate::compiler::interface::is_special;
use crate::compiler::interface::types::{Parameter, ResultKind, Ty};
use crate::compiler::lower::Lowering;
use crate::compiler::lower::naming::Site;
use crate::compiler::lower::types::class::{ClassTypes, Group};
use crate::compiler::model::lineage::{Lineage, Slot};
use crate::compiler::model::type_writer::{Naming, table_type, unknown_arguments, with_arguments};
use crate::compiler::names::roblox;
use crate::compiler::syntax::ast::Openness;

impl Lowering<'_, '_> {
    pub fn static_type(&mut self, lineage: &Lineage, site: Site) -> String {
        let class = lineage.class();
        let name = self.class_part(class, "Class");
        let (_, syntax) = self.model.scopes.classes[class.index];
        let base = syntax.base.as_ref().map(|base| &base.value);
        let base = base.filter(|base| base.root_name().is_some());
        let (table, parameters) = self.class_types(lineage, site, |types| {
            let base_type = base.and_then(|base| types.naming.type_of(base.span));
            (types.class_members(base_type.as_deref()), types.call_parameters())
        });
        if class.openness == Openness::Abstract {
            return format!("type {name} = {table}");
        }

        let instance = with_arguments(&class.name, &unknown_arguments(&class.generics));
        let call = format!("{{ __call: (any, {parameters}) -> {instance} }}");
        let setmetatable = self.builtin("setmetatable");
        format!("type {name} = typeof({setmetatable}({{}}, ({{}} :: any) :: {call})) & {table}")
    }

    /// A second variable for the class, whose type has the statics that are not public, if its
    /// code uses one.
    pub fn private_view(&mut self, lineage: &Lineage) -> Option<String> {
        let (statement, _) = self.model.scopes.classes[lineage.class().index];
        let is_used = |slot: &Slot| {
            let uses = self.model.member_names().places(slot.name());
            uses.iter().any(|&place| statement.span.contains(place))
        };
        hidden_statics(lineage).any(is_used).then(|| self.class_part(lineage.class(), "Private"))
    }
}

fn hidden_statics(lineage: &Lineage) -> impl Iterator<Item = &Slot> {
    lineage.slots.iter().filter(|slot| slot.member.is_static && !lineage.lists(slot))
}

impl ClassTypes<'_, '_, '_> {
    /// The table type of the class's public members. `base_type` is `typeof(Base)`.
    fn class_members(&self, base_type: Option<&str>) -> String {
        let (lineage, class) = (self.lineage, self.lineage.class());
        let is_open = class.openness != Openness::Closed;
        let mut entries = Vec::new();
        if class.openness != Openness::Abstract {
            entries.push(format!("{}: {}", class.constructor_name(), self.constructor()));
        }
        if is_open && lineage.initializer().is_none() && lineage.is_complete {
            entries.push(format!("__init: {}", self.default_initializer()));
        }
        // Only the base's own type has what Luau inferred for it.
        let as_in_base = |slot: &Slot| {
            let mut signatures = slot.member.as_function()?.signatures.iter();
            let may_be_inferred = signatures.any(|one| one.result != ResultKind::Stated);
            let base = base_type.filter(|_| may_be_inferred && slot.member.class != *class)?;
            Some(format!("{}.{})", base.strip_suffix(')')?, slot.name()))
        };
        let is_listed = |slot: &&Slot| match slot.name() {
            _ if !lineage.lists(slot) => false,
            "__init" => is_open,
            name => !slot.is_instance_field() && !is_special(name) && !self.inferred.has(name),
        };
        for slot in lineage.slots.iter().filter(is_listed) {
            let ty = as_in_base(slot).unwrap_or_else(|| self.on_class(slot));
            entries.push(format!("{}: {ty}", slot.name()));
        }
        entries.extend((!lineage.is_complete).then(|| "[string]: any".into()));
        let inferred = self.inferred.and(Group::Methods) + &self.inferred.and(Group::Statics);
        table_type(&entries) + &inferred
    }

    /// The new solver misjudges a table literal that goes through `__call`, so only primitives keep
    /// their types.
    fn call_parameters(&self) -> String {
        let signatures =
            self.lineage.initializer().map_or(&[][..], |(_, initializer)| &initializer.signatures);
        let [signature] = signatures else { return "...any".into() };
        let primitive = |parameter: &Parameter| match &parameter.ty {
            Some(Ty::Named(named)) if roblox::PRIMITIVES.contains(&named.name.as_str()) => {
                Some(format!("{}, ", named.name))
            }
            _ => None,
        };
        signature.parameters.iter().skip(1).map_while(primitive).collect::<String>() + "...any"
    }

    pub fn hidden_statics(&self) -> String {
        let stated = hidden_statics(self.lineage).filter(|slot| !self.inferred.has(slot.name()));
        let entries: Vec<_> =
            stated.map(|slot| format!("{}: {}", slot.name(), self.on_class(slot))).collect();
        table_type(&entries) + &self.inferred.and(Group::PrivateStatics)
    }
}
