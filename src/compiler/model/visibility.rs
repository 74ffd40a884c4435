//! What code at one place in this file can reach: members, and classes and types that are declared
//! elsewhere.

use smol_str::SmolStr;

use super::Model;
use super::lineage::Slot;
use super::module_graph::Value;
use super::type_expansion::Expanded;
use crate::compiler::interface::types::{Meaning, Ty, TypeScope};
use crate::compiler::interface::{ClassRef, Module, Visibility};
use crate::compiler::names::scopes::BindingId;

/// `variable.field.field`.
pub struct ValuePath {
    pub variable: BindingId,
    pub fields: Vec<SmolStr>,
}

impl Model<'_> {
    /// Whether code at `offset` may use the member, as far as its visibility goes.
    pub fn may_access(&self, slot: &Slot, offset: usize) -> bool {
        let mut inside =
            self.scopes.classes_around(offset).map(|index| self.modules.own_lineage(index));
        match slot.visibility {
            Visibility::Public => true,
            Visibility::Private => inside.any(|inside| *inside.class() == slot.member.class),
            // An override is as reachable as the method that it overrides.
            Visibility::Protected => inside.any(|inside| {
                !inside.is_complete
                    || self
                        .modules
                        .lineage(&slot.member.class)
                        .declarations(slot.name())
                        .any(|member| inside.descends_from(&member.class))
            }),
        }
    }

    /// An expression that has `class` as its value at `offset`.
    pub fn path_to_class(&self, class: &ClassRef, offset: usize) -> Option<ValuePath> {
        let own = self
            .modules
            .is_own(&class.module)
            .then(|| self.scopes.declared_at(class.place.0))
            .flatten();
        own.iter().chain(self.imports()).find_map(|&variable| {
            let fields =
                self.fields_to(class, self.value_at(&self.origins.of_binding(variable)), 2)?;
            self.scopes.is_visible(variable, offset).then_some(ValuePath { variable, fields })
        })
    }

    fn fields_to(&self, class: &ClassRef, from: Value, depth: usize) -> Option<Vec<SmolStr>> {
        match from {
            Value::Class(found) => (found == *class).then(Vec::new),
            Value::Table(
                module,
                crate::compiler::interface::value_origin::ValueOrigin::Table(fields),
            ) if depth > 0 => fields.iter().find_map(|(name, field)| {
                let rest = self.fields_to(class, self.modules.value(&module, field), depth - 1)?;
                Some([vec![name.clone()], rest].concat())
            }),
            _ => None,
        }
    }

    /// Each `local Name = require(...)`, with the module whose exported types it brings.
    pub fn type_imports(&self) -> impl Iterator<Item = (BindingId, Module)> {
        let is_direct = |id: &&BindingId| {
            self.scopes[**id].value.is_some_and(|value| value.as_call().is_some())
        };
        self.imports().iter().filter(is_direct).filter_map(|&id| {
            Some((
                id,
                self.modules.imported_module(&self.modules.own, &self.origins.of_binding(id))?,
            ))
        })
    }

    /// The name under which `module` exports the type of `class`: its own, or an alias that
    /// forwards it.
    pub fn exported_name(&self, module: &Module, class: &ClassRef) -> Option<SmolStr> {
        if std::sync::Arc::ptr_eq(module, &class.module) {
            return class.is_top_level.then(|| class.name.clone());
        }
        let is_class = |value: &Ty| {
            let Ty::Named(named) = value else { return false };
            let Expanded::Class(found, _) = self.modules.expand(&TypeScope::new(module).of(value))
            else {
                return false;
            };
            matches!(named.meaning, Meaning::InModule(..) | Meaning::Variable(..))
                && found == *class
        };
        let mut exported = module
            .aliases
            .iter()
            .filter(|alias| alias.is_exported && alias.generics.len() == class.generics.len());
        exported
            .find(|alias| alias.value.as_ref().is_some_and(is_class))
            .map(|alias| alias.name.clone())
    }
}
