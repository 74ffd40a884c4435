//! The public type of a frozen class leaves out what is private or protected, so `self` has a
//! second one.
//!
//! ```luau
//! type __SwordSelf = Sword & { lastSwing: number }
//! ```

use crate::compiler::interface::Visibility;
use crate::compiler::lower::Lowering;
use crate::compiler::lower::naming::Site;
use crate::compiler::lower::types::class::{
    ClassTypes, Group, has_operators, instance_members, instance_type_name, needs_flat_type,
};
use crate::compiler::model::lineage::{Lineage, Slot};
use crate::compiler::model::type_writer::{generic_names, table_type};

/// The members that `self` has and the public type lacks.
fn hidden_members(lineage: &Lineage) -> impl Iterator<Item = &Slot> {
    let is_reachable = |slot: &&Slot| {
        slot.visibility == Visibility::Protected
            || !slot.is_public() && slot.member.class == *lineage.class()
    };
    instance_members(lineage).filter(|slot| !lineage.lists(slot)).filter(is_reachable)
}

impl Lowering<'_, '_> {
    /// With operators, `self` has the public type, as two values must share one to be compared.
    pub(super) fn self_type_name(&mut self, lineage: &Lineage) -> String {
        let class = lineage.class();
        let is_public = hidden_members(lineage).next().is_none()
            || has_operators(lineage)
            || !lineage.is_complete;
        let name = if is_public { class.name.to_string() } else { self.class_part(class, "Self") };
        name + &generic_names(&class.generics)
    }

    /// The types that only the class's own code needs, each with a blank in front and a `;` after
    /// it.
    pub(super) fn private_types(&mut self, lineage: &Lineage, site: Site) -> String {
        let class = lineage.class();
        let self_type = self.self_type_name(lineage);
        let view = self.private_view(lineage);
        let write = |types: &ClassTypes| {
            let mut code = types.inferred.declarations(false);
            if self_type != instance_type_name(class) {
                code += &format!("type {self_type} = {}; ", types.with_hidden_members());
            }
            if let Some(view) = view {
                code += &format!("local {view}: {}; ", types.hidden_statics());
            }
            code
        };
        let code = self.class_types(lineage, Site { defining: Some(class.index), ..site }, write);
        if code.is_empty() { code } else { format!(" {}", code.trim_end()) }
    }
}

impl ClassTypes<'_, '_, '_> {
    fn with_hidden_members(&self) -> String {
        let lineage = self.lineage;
        if needs_flat_type(self.modules, lineage) {
            let public = instance_members(lineage).filter(|slot| slot.is_public());
            return self.flat_table(public.chain(hidden_members(lineage)));
        }
        let hidden = table_type(&self.entries(hidden_members(lineage)));
        let inferred = self.inferred.and(Group::PrivateMethods);
        format!("{} & {hidden}{inferred}", instance_type_name(lineage.class()))
    }
}
