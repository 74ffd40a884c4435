//! A class's shape: what subclasses, `class.restore` and the other helpers need to know at run
//! time. Other modules read it, perhaps from an older build, so its keys are a stored format: see
//! docs/architecture.md.
//!
//! ```luau
//! open class Sword tool: Tool end
//! ```
//! has
//! ```luau
//! { __new = 2, name = "Sword", open = true, fields = { "tool" }, required = { "tool" }, ... }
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
    /// The entries of the shape's table literal, all but `__index`.
    pub(super) fn shape_entries(&mut self, lineage: &Lineage) -> String {
        let class = lineage.class();
        let link = self.link(lineage);
        let is_open = class.openness != Openness::Closed;
        let mut entries = vec!["__new = 2".into(), format!("name = {}", quote(&*class.name))];
        entries.extend(is_open.then(|| "open = true".into()));
        entries.extend((class.openness == Openness::Abstract).then(|| "isAbstract = true".into()));
        entries.extend((link == Link::SimpleTable).then(|| "wraps = true".into()));
        entries.extend(self.copies(lineage).map(|copies| format!("copies = {copies}")));
        if is_open && link != Link::AtRunTime {
            entries.push(format!("layout = {}", layout(&self.model.modules, lineage)));
        }
        entries.extend(self.member_lists(lineage));
        if lineage.has_fallback() {
            entries.push(format!("classOnly = {}", set_of_statics(lineage)));
        }
        if matches!(link, Link::NoBase | Link::SimpleTable) {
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
        // A table with `__call` needs this to be looped over. `extend` copies the base's.
        if link != Link::SameBuild {
            entries.push(format!("__iter = {}", self.builtin("pairs")));
        }
        entries.join(", ")
    }

    /// `fields = { ... }`, and the other lists of names unless they are empty.
    fn member_lists(&self, lineage: &Lineage) -> Vec<String> {
        // The members of a base that is read at run time are added then.
        let lists_inherited = self.link(lineage) != Link::AtRunTime;
        let names = |wanted: &dyn Fn(&Slot) -> bool| -> Vec<_> {
            let slots = lineage.slots.iter();
            let known =
                slots.filter(|slot| lists_inherited || slot.latest.class == *lineage.class());
            known.filter(|slot| wanted(slot)).map(|slot| quote(slot.name())).collect()
        };
        let lists = [
            ("fields", names(&Slot::is_instance_field)),
            ("required", names(&|slot| slot.is_required(&self.model.modules))),
            ("abstract", names(&|slot| slot.latest.is_abstract())),
            ("derived", names(&Slot::is_derived)),
        ];
        let needed = lists.iter().filter(|(key, names)| *key == "fields" || !names.is_empty());
        needed.map(|(key, names)| format!("{key} = {}", table_type(names))).collect()
    }

    /// Whether `__init` reaches a `super(...)` that copies a table of fields. Only a constructor
    /// that is made at run time reads this entry, and goes by the base's if it is nil.
    fn copies(&self, lineage: &Lineage) -> Option<&'static str> {
        const SOMETIMES: &str = "\"sometimes\"";
        let (modules, class) = (&self.model.modules, lineage.class());
        let is_read_by_own_constructor = self.link(lineage) == Link::AtRunTime;
        if !is_read_by_own_constructor && class.openness == Openness::Closed {
            return None;
        }
        let flows = |class: &ClassRef| Some(class.member("__init")?.as_function()?.flows.clone());
        let always_reaches_base = lineage.ancestors.iter().all(|(class, _)| {
            modules.edition_of(&class.module) == modules.edition
                && flows(class).iter().flatten().all(|flow| always_calls_super(flow))
        });
        match modules.initializer_copies(lineage) {
            true => Some(if always_reaches_base { "true" } else { SOMETIMES }),
            false if !is_read_by_own_constructor => None,
            false if !flows(class)?.iter().any(|flow| calls_super(flow)) => Some("false"),
            false if always_reaches_base => None,
            false => Some(if lineage.is_complete { "false" } else { SOMETIMES }),
        }
    }

    /// An open class keeps these in its shape, so that the files of its subclasses need none.
    fn helpers_for_subclasses(&self, lineage: &Lineage) -> Vec<(&'static str, Helper)> {
        match self.link(lineage) {
            _ if lineage.class().openness == Openness::Closed => Vec::new(),
            Link::NoBase => {
                vec![("extend", Helper::Extend), ("fail", Helper::Fail), ("fill", Helper::Fill)]
            }
            Link::AtRunTime if !self.borrows_helpers(lineage) => {
                vec![("inherit", Helper::Inherit), ("constructor", Helper::Constructor)]
            }
            _ => Vec::new(),
        }
    }

    /// Records the class as the owner of its statics, if a subclass or a base may use them.
    pub(super) fn own_statics(&mut self, lineage: &Lineage) -> Option<String> {
        let class = lineage.class();
        let statics = names_of(class, MemberDecl::is_static_field);
        let is_inherited = |member: &MemberDecl| {
            member.is_static_field() && lineage.declarations(&member.name).count() > 1
        };
        let is_shared = class.openness != Openness::Closed || self.link(lineage) == Link::AtRunTime;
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

/// `{ made = true, new = true }`.
fn set_of_statics(lineage: &Lineage) -> String {
    let statics = lineage.slots.iter().filter(|slot| !slot.member.is_on_instances());
    let names = statics.map(Slot::name).filter(|name| *name != "new").chain(["new"]);
    table_type(&names.map(|name| format!("{name} = true")).collect::<Vec<_>>())
}
