//! A class's shape: what subclasses, `class.restore` and the other helpers need to know at run
//! time. Other modules read it, perhaps from an older build, so its keys are a stored format: see
//! docs/architecture.md.
//!
//! ```luau
//! open class Sword tool: Tool end
//! ```
//! has
//! ```luau
//! { __new = 2, name = "Sword", open = true, layout = 0x5c1e9d27, fields = { "tool" }, required = { "tool" }, defaults = {}, extend = __extend, ... }
//! ```

use super::inheritance::Link;
use super::layout::layout;
use crate::compiler::emit::Helper;
use crate::compiler::interface::{ClassRef, MemberDecl};
use crate::compiler::lower::Lowering;
use crate::compiler::model::init_proof::{always_calls_super, calls_super};
use crate::compiler::model::lineage::{Lineage, Slot};
use crate::compiler::model::type_writer::table_type;
use crate::compiler::syntax::ast::Openness;
use crate::compiler::syntax::literal::quote;

impl Lowering<'_, '_> {
    /// All but its `__index`.
    pub(super) fn shape_entries(&mut self, lineage: &Lineage) -> String {
        let (modules, class, link) = (&self.model.modules, lineage.class(), self.link(lineage));
        let (is_open, is_abstract) =
            (class.openness != Openness::Closed, class.openness == Openness::Abstract);
        let mut entries =
            vec!["__new = 2".into(), format!("name = {}", quote(class.name.as_bytes()))];
        let flags =
            [("open", is_open), ("isAbstract", is_abstract), ("wraps", link == Link::Textbook)];
        entries.extend(
            flags.iter().filter(|(_, is_set)| *is_set).map(|(flag, _)| format!("{flag} = true")),
        );
        entries.extend(self.copies(lineage).map(|copies| format!("copies = {copies}")));
        if is_open && link != Link::Checked {
            entries.push(format!("layout = {}", layout(modules, lineage)));
        }

        // What a base that may change has is added at run time.
        let known = || {
            lineage.slots.iter().filter(|slot| link != Link::Checked || slot.latest.class == *class)
        };
        let list = |wanted: &dyn Fn(&Slot) -> bool| -> Vec<_> {
            known().filter(|slot| wanted(slot)).map(|slot| quote(slot.name())).collect()
        };
        entries.push(format!("fields = {}", table_type(&list(&Slot::is_instance_field))));
        let lists = [
            ("required", list(&|slot| slot.is_required(modules))),
            ("abstract", list(&|slot| slot.latest.is_abstract())),
            ("derived", list(&Slot::is_derived)),
        ];
        let lists = lists.iter().filter(|(_, names)| !names.is_empty());
        entries.extend(lists.map(|(list, names)| format!("{list} = {}", table_type(names))));
        if lineage.has_fallback() {
            let statics = lineage
                .slots
                .iter()
                .filter(|slot| !slot.member.is_on_instances() && slot.name() != "new");
            let keys: Vec<_> = statics
                .map(Slot::name)
                .chain(["new"])
                .map(|name| format!("{name} = true"))
                .collect();
            entries.push(format!("classOnly = {}", table_type(&keys)));
        }
        if matches!(link, Link::None | Link::Textbook) {
            entries.push("defaults = {}".into());
        }
        let (_, syntax) = self.model.scopes.classes[class.index];
        if self.first_deferred(syntax, lineage) < syntax.members.len() {
            entries.push("initial = {}".into());
        }

        for (key, helper) in self.helpers_for_subclasses(lineage) {
            entries.push(format!("{key} = {}", self.helper(helper)));
        }
        entries.push(format!("__call = {}", self.call_function(lineage)));
        // A table with `__call` needs this to be looped over.
        entries.extend(
            (link != Link::Together).then(|| format!("__iter = {}", self.builtin("pairs"))),
        );
        entries.join(", ")
    }

    /// Whether its `__init` copies a table of fields, where a helper must be told. Untold, a class
    /// does as its base does.
    fn copies(&self, lineage: &Lineage) -> Option<&'static str> {
        let (modules, class, is_checked) =
            (&self.model.modules, lineage.class(), self.link(lineage) == Link::Checked);
        let flows = |class: &ClassRef| Some(class.member("__init")?.as_function()?.flows.clone());
        let is_sure_to_pass_on = |(class, _): &(ClassRef, _)| {
            modules.edition_of(&class.module) == modules.edition
                && flows(class).iter().flatten().all(|flow| always_calls_super(flow))
        };
        let is_sure = lineage.ancestors.iter().all(is_sure_to_pass_on);
        match modules.initializer_copies(lineage) {
            _ if !is_checked && class.openness == Openness::Closed => None,
            true => Some(if is_sure { "true" } else { "\"sometimes\"" }),
            false if !is_checked => None,
            false if !flows(class)?.iter().any(|flow| calls_super(flow)) => Some("false"),
            false => (!is_sure).then_some("\"sometimes\""),
        }
    }

    /// An open class keeps these in its shape, so that the files of its subclasses need none.
    fn helpers_for_subclasses(&self, lineage: &Lineage) -> Vec<(&'static str, Helper)> {
        match self.link(lineage) {
            _ if lineage.class().openness == Openness::Closed => Vec::new(),
            Link::None => {
                vec![("extend", Helper::Extend), ("fail", Helper::Fail), ("fill", Helper::Fill)]
            }
            Link::Checked if !self.borrows_helpers(lineage) => {
                vec![("inherit", Helper::Inherit), ("constructor", Helper::Constructor)]
            }
            _ => Vec::new(),
        }
    }

    /// A statement for a class whose statics a subclass may assign, or that a base may have too.
    pub(super) fn own_statics(&mut self, lineage: &Lineage) -> Option<String> {
        let class = lineage.class();
        let statics = names_of(class, MemberDecl::is_static_field);
        let is_inherited = |member: &MemberDecl| {
            member.is_static_field() && lineage.declarations(&member.name).count() > 1
        };
        let is_shared = class.openness != Openness::Closed || self.link(lineage) == Link::Checked;
        (!statics.is_empty() && (is_shared || class.members.iter().any(is_inherited))).then(|| {
            format!("{}({} :: any, {{ {statics} }})", self.helper(Helper::Statics), class.name)
        })
    }
}

/// `"a", "b"`: the names of the class's own members that are `wanted`.
pub fn names_of(class: &ClassRef, wanted: impl Fn(&MemberDecl) -> bool) -> String {
    let members = class.members.iter().filter(|member| wanted(member));
    members.map(|member| quote(member.name.as_bytes())).collect::<Vec<_>>().join(", ")
}
