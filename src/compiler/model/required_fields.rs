//! Which fields construction must give a value.

use super::lineage::Slot;
use super::module_graph::ModuleGraph;
use super::type_guards::TypeGuard;

impl Slot {
    pub fn is_late(&self) -> bool {
        self.latest.as_field().is_some_and(|field| field.is_late)
    }

    fn must_be_given(&self) -> bool {
        self.is_instance_field()
            && self.default().is_none()
            && !self.is_late()
            && !self.latest.is_abstract()
    }

    /// A field with no default whose type is a hand-written class's. It excludes nil, but is not
    /// required.
    pub fn is_expected(&self, modules: &ModuleGraph) -> bool {
        self.must_be_given()
            && !self.is_required(modules)
            && self.field_type().is_some_and(|ty| !TypeGuard::exact(modules, &ty).may_accept_nil())
    }

    /// An instance field with no default, and a type that is known to exclude nil.
    pub fn is_required(&self, modules: &ModuleGraph) -> bool {
        self.must_be_given()
            && self.field_type().is_some_and(|ty| !TypeGuard::of(modules, &ty).may_accept_nil())
    }
}
