//! How a class is joined to its base. Members are found through the shape's `__index`; this adds
//! the rest.
//!
//! ```luau
//! class Axe extends Sword
//! ```
//! goes on, after its table is made, with
//! ```luau
//! local __Axe = getmetatable(Sword).extend(Axe, 0x5c1e9d27); Axe.__tostring = Sword.__tostring
//! ```

use super::layout::layout;
use crate::base::text::SpanExt;
use crate::compiler::emit::Helper;
use crate::compiler::interface::value_origin::HandWritten;
use crate::compiler::interface::{MemberDecl, is_metamethod};
use crate::compiler::lower::Lowering;
use crate::compiler::model::lineage::{Lineage, Slot};
use crate::compiler::model::module_graph::Value;
use crate::compiler::syntax::ast::{Class, Openness};
use crate::compiler::syntax::literal::quote;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Link {
    NoBase,
    /// Every base is built with the class, so its constructor can list their fields.
    SameBuild,
    /// A class with only fields and methods, on the simplest kind of hand-written class in this
    /// project. It needs no helper.
    SimpleTable,
    /// Helpers find out at run time what the base is.
    AtRunTime,
}

impl Lowering<'_, '_> {
    pub(super) fn link(&self, lineage: &Lineage) -> Link {
        let (modules, class) = (&self.model.modules, lineage.class());
        let Some((base, _)) = &class.base else { return Link::NoBase };
        let is_simple = class.openness == Openness::Closed
            && lineage.initializer().is_none()
            && !lineage.has_fallback()
            && !class.members.iter().any(MemberDecl::is_static_field);
        // A field of the base's objects would hide a member of that name.
        let is_simple_base = |base: &HandWritten| {
            let is_hidden = |member: &MemberDecl| {
                !member.is_instance_field() && base.fields.contains(&member.name)
            };
            base.is_textbook && !class.members.iter().any(is_hidden)
        };
        match modules.value(&class.module, base) {
            _ if modules.is_built_together(lineage) => Link::SameBuild,
            Value::Table(module, _)
                if is_simple
                    && !modules.host.is_foreign(module.file())
                    && modules.wrapped_base(lineage).is_some_and(|base| is_simple_base(&base)) =>
            {
                Link::SimpleTable
            }
            _ => Link::AtRunTime,
        }
    }

    /// Whether its base is built with it and has the helpers for `Link::AtRunTime`.
    pub(super) fn borrows_helpers(&self, lineage: &Lineage) -> bool {
        let modules = &self.model.modules;
        let base = modules
            .base_of(lineage.class())
            .filter(|base| !modules.is_built_apart(&base.class().module));
        base.is_some_and(|base| !modules.is_built_together(&base))
    }

    /// The statements that declare the shape's variable, and copy what the base hands down.
    pub(super) fn join_base(&mut self, syntax: &Class, lineage: &Lineage) -> Vec<String> {
        let class = lineage.class();
        let name = &class.name;
        let shape = self.shape(class);
        let base = self.base_name(lineage);
        let getmetatable = self.builtin("getmetatable");
        let base_shape = format!("{getmetatable}({base} :: any)");
        match self.link(lineage) {
            Link::SameBuild => {
                let layout = self.layout_argument(lineage);
                let mut steps =
                    vec![format!("local {shape} = {base_shape}.extend({name} :: any{layout})")];
                // Luau looks for a metamethod in the metatable alone.
                let inherited = lineage.slots.iter().filter(|slot| slot.latest.class != *class);
                for key in inherited.map(Slot::name).filter(|key| is_metamethod(key)) {
                    steps.push(format!("{name}.{key} = {base}.{key}"));
                }
                steps
            }
            Link::AtRunTime if self.borrows_helpers(lineage) => {
                let base_name = lineage.base().map_or("", |base| &base.name);
                let message = quote(format!("{base_name} has changed: build again"));
                vec![
                    format!("{}({base_shape}.inherit, {message})", self.builtin("assert")),
                    format!("local {shape} = {base_shape}.inherit({name} :: any)"),
                ]
            }
            Link::AtRunTime => {
                let adopt = match lineage.base() {
                    Some(_) => String::new(),
                    None => format!(", {}", self.helper(Helper::Adopt)),
                };
                let inherit = self.helper(Helper::Inherit);
                vec![format!("local {shape} = {inherit}({name} :: any{adopt})")]
            }
            Link::NoBase | Link::SimpleTable => {
                let has_default = |member: &MemberDecl| {
                    !member.is_static
                        && member.as_field().is_some_and(|field| field.default.is_some())
                };
                let is_used = class.base.is_some()
                    || class.members.iter().any(has_default)
                    || self.first_deferred(syntax, lineage) < syntax.members.len();
                let declaration = format!("local {shape} = {getmetatable}({name} :: any)");
                Vec::from_iter(is_used.then_some(declaration))
            }
        }
    }

    /// `, 0x5c1e9d27`, or nothing if every base is in this file, and so cannot change without it.
    fn layout_argument(&self, lineage: &Lineage) -> String {
        let modules = &self.model.modules;
        let is_all_here = lineage.ancestors.iter().all(|(class, _)| modules.is_own(&class.module));
        match modules.base_of(lineage.class()) {
            Some(base) if !is_all_here => format!(", {}", layout(modules, &base)),
            _ => String::new(),
        }
    }

    /// The variable that the class names as its base, if it holds that base throughout the class.
    pub fn base_variable(&self, lineage: &Lineage) -> Option<String> {
        let scopes = &self.model.scopes;
        let (statement, class) = scopes.classes[lineage.class().index];
        let id = scopes.binding_of(class.base.as_ref()?.value.as_name()?)?;
        let mut namesakes = scopes.named(scopes[id].name).iter();
        let is_shadowed = namesakes.any(|&other| statement.span.contains(scopes[other].span));
        (scopes.is_variable(id) && scopes[id].writes == 0 && !is_shadowed)
            .then(|| self.name_at(id, statement.span.start()).to_owned())
    }

    pub(super) fn base_name(&mut self, lineage: &Lineage) -> String {
        self.base_variable(lineage).unwrap_or_else(|| self.class_part(lineage.class(), "Base"))
    }

    /// What `super` becomes in `super.member`.
    pub fn plain_base(&mut self, lineage: &Lineage, member: &str) -> String {
        match lineage.base() {
            _ if self.is_typed_in_base(lineage.class(), member) => self.base_name(lineage),
            // A hand-written base's `new` is not called as an `__init` is.
            None if member == "__init" => format!("{}.super", self.shape(lineage.class())),
            _ => format!("{}.__index", self.shape(lineage.class())),
        }
    }
}
