//! Where the lowering asks which edition it is in. Edition 1, whose classes are frozen, has its
//! own lowering in `edition1`.

use super::Lowering;
use super::naming::Site;
use crate::base::paths;
use crate::compiler::emit::Helper;
use crate::compiler::interface::ClassRef;
use crate::compiler::model::lineage::Lineage;
use crate::compiler::names::scopes::BindingId;
use crate::compiler::syntax::ast::Class;
use crate::compiler::syntax::edition::Edition;

impl<'t> Lowering<'_, 't> {
    fn is_edition_1(&self) -> bool {
        self.model.modules.edition == Edition::One
    }

    /// Whether it is a class of edition 1, which any file must test for in that edition's way.
    pub(super) fn is_frozen_class(&self, class: &ClassRef) -> bool {
        self.model.modules.edition_of(&class.module) == Edition::One
    }

    pub(super) fn members(&mut self, class: &'t Class, lineage: &Lineage) {
        if self.is_edition_1() {
            self.frozen_members(class, lineage)
        } else {
            self.plain_members(class, lineage)
        }
    }

    pub(super) fn header_and_end(&mut self, class: &'t Class, lineage: &Lineage, id: BindingId) {
        if self.is_edition_1() {
            self.frozen_class(class, lineage, id)
        } else {
            self.plain_class(class, lineage, id)
        }
    }

    /// The class's variable, declared above its statement.
    pub(super) fn early_variable(&mut self, lineage: &Lineage, site: Site) -> String {
        if self.is_edition_1() {
            self.frozen_variable(lineage, site)
        } else {
            self.early_table(lineage, site)
        }
    }

    /// What `super` is in `super.name`. It has a type, if that type has the member.
    pub(super) fn base_for(&mut self, lineage: &Lineage, name: &str) -> String {
        if self.is_edition_1() {
            self.frozen_base(lineage, name)
        } else {
            self.plain_base(lineage, name)
        }
    }

    /// What `super(fields)` calls in a class with no base, and the arguments that go in front of
    /// the table.
    pub(super) fn field_copier(&mut self, class: &ClassRef, object: &str) -> (String, String) {
        match self.is_edition_1() {
            true => (self.helper(Helper::Copy), format!("{}, {object}", self.shape(class))),
            false => (self.helper(Helper::Fill), object.into()),
        }
    }

    /// The helper that corrects the level of an `error` in the function of this name.
    pub(super) fn level_helper(&self, function: &str) -> Helper {
        if function == "__init" && !self.is_edition_1() { Helper::Caller } else { Helper::Level }
    }

    pub(super) fn isinstance_helper(&self, class: Option<&ClassRef>) -> Helper {
        match class {
            Some(class) if self.is_frozen_class(class) => Helper::FrozenIs,
            Some(_) => Helper::Is,
            None if self.is_edition_1() => Helper::FrozenIsInstance,
            None => Helper::IsInstance,
        }
    }

    /// The helper that gives the set of a value's classes, in which to look for this one.
    pub(super) fn ancestry_helper(&self, class: &ClassRef) -> Helper {
        if self.is_frozen_class(class) { Helper::Ancestry } else { Helper::Ancestors }
    }

    /// Whether the class, which is named by `path`, is in that helper's `set` for `value`.
    pub(super) fn is_in_ancestry(
        &mut self,
        class: &ClassRef,
        path: &str,
        value: &str,
        set: &str,
    ) -> String {
        if self.is_frozen_class(class) {
            return format!("{set} and {}({set} :: any, {path}) == true", self.builtin("rawget"));
        }
        format!("(if {set} then {set}[{path}] else {}({value}, {path}))", self.helper(Helper::Is))
    }

    /// The last statement of the dispatcher of `function`. The types of `given` go between the two
    /// quoted texts.
    pub(super) fn no_arm_fits(
        &mut self,
        function: &str,
        [before, given, after]: [&str; 3],
    ) -> String {
        if self.is_edition_1() {
            let fail = self.helper(Helper::FrozenFail);
            let got = self.helper(Helper::FrozenGot);
            return format!("return {fail}({before}, {got}({given}), {after})");
        }
        let level = self.callers_level(function);
        format!(
            "return {}({before} .. {}({given}) .. {after}, {level})",
            self.builtin("error"),
            self.helper(Helper::Got)
        )
    }

    /// A comment that names the source of the output.
    pub(super) fn banner(&self) -> Option<String> {
        let modules = &self.model.modules;
        let file = Some(modules.own.file())
            .filter(|file| !self.is_edition_1() && modules.host.is_source(file))?;
        let name = paths::file_name(file);
        let printable: String =
            name.chars().map(|one| if one.is_control() { '?' } else { one }).collect();
        let mut levels = (0..).map(|count| "=".repeat(count));
        let level = levels.find(|level| !printable.contains(&format!("]{level}]")))?;
        Some(format!("--[{level}[ Built from {printable} ]{level}]"))
    }
}
