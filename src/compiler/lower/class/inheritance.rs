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
use crate::compiler::model::lineage::Lineage;
use crate::compiler::model::module_graph::Value;
use crate::compiler::syntax::ast::{Class, Openness};
use crate::compiler::syntax::literal::quote;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Link {
    None,
    /// Every base is built with the class, whose constructor can so hold their fields.
    Together,
    /// A class with only defaults and methods, on a hand-written one of this project that has no
    /// surprises.
    Textbook,
    /// Helpers find out at run time what the base is.
    Checked,
}

impl Lowering<'_, '_> {
    pub(super) fn link(&self, lineage: &Lineage) -> Link {
        let (modules, class) = (&self.model.modules, lineage.class());
        let Some((base, _)) = &class.base else { return Link::None };
        let is_simple = class.openness == Openness::Closed
            && lineage.initializer().is_none()
            && !lineage.has_fallback()
            && !class.members.iter().any(MemberDecl::is_static_field);
        // A field of the base's objects would hide a member of that name.
        let is_textbook_for = |base: &HandWritten| {
            let is_hidden = |member: &MemberDecl| {
                !member.is_instance_field() && base.fields.contains(&member.name)
            };
            base.is_textbook && !class.members.iter().any(is_hidden)
        };
        match modules.value(&class.module, base) {
            _ if modules.is_built_together(lineage) => Link::Together,
            Value::Table(module, _)
                if is_simple
                    && !modules.host.is_foreign(module.file())
                    && modules.wrapped_base(lineage).is_some_and(|base| is_textbook_for(&base)) =>
            {
                Link::Textbook
            }
            _ => Link::Checked,
        }
    }

    /// Whether its base has the helpers for a `Checked` link, and is sure to.
    pub(super) fn borrows_helpers(&self, lineage: &Lineage) -> bool {
        let modules = &self.model.modules;
        let base = modules
            .base_of(lineage.class())
            .filter(|base| !modules.is_built_apart(&base.class().module));
        base.is_some_and(|base| !modules.is_built_together(&base))
    }

    /// The statements that give the class its shape's variable, and what its base hands down.
    pub(super) fn join_base(&mut self, syntax: &Class, lineage: &Lineage) -> Vec<String> {
        let (modules, class, shape) =
            (&self.model.modules, lineage.class(), self.shape(lineage.class()));
        let (name, base, getmetatable) =
            (&class.name, self.base_name(lineage), self.builtin("getmetatable"));
        let parent = format!("{getmetatable}({base} :: any)");
        let has_changed = || {
            quote(format!(
                "{} has changed: build again",
                lineage.base().map_or("", |base| &base.name)
            ))
        };
        match self.link(lineage) {
            Link::Together => {
                let is_all_here =
                    lineage.ancestors.iter().all(|(ancestor, _)| modules.is_own(&ancestor.module));
                let assumed = modules
                    .base_of(class)
                    .filter(|_| !is_all_here)
                    .map(|base| layout(modules, &base));
                let assumed = assumed.map_or(String::new(), |layout| format!(", {layout}"));
                // Luau looks for a metamethod in the metatable alone.
                let inherited = lineage
                    .slots
                    .iter()
                    .filter(|slot| is_metamethod(slot.name()) && slot.latest.class != *class);
                let copies = inherited.map(|slot| format!("{name}.{0} = {base}.{0}", slot.name()));
                [format!("local {shape} = {parent}.extend({name} :: any{assumed})")]
                    .into_iter()
                    .chain(copies)
                    .collect()
            }
            Link::Checked if self.borrows_helpers(lineage) => {
                let check =
                    format!("{}({parent}.inherit, {})", self.builtin("assert"), has_changed());
                vec![check, format!("local {shape} = {parent}.inherit({name} :: any)")]
            }
            Link::Checked => {
                let adopt = lineage
                    .base()
                    .map_or_else(|| format!(", {}", self.helper(Helper::Adopt)), |_| String::new());
                vec![format!(
                    "local {shape} = {}({name} :: any{adopt})",
                    self.helper(Helper::Inherit)
                )]
            }
            Link::None | Link::Textbook => {
                let has_default = |member: &MemberDecl| {
                    !member.is_static
                        && member.as_field().is_some_and(|field| field.default.is_some())
                };
                let is_used = class.base.is_some()
                    || class.members.iter().any(has_default)
                    || self.first_deferred(syntax, lineage) < syntax.members.len();
                Vec::from_iter(
                    is_used.then(|| format!("local {shape} = {getmetatable}({name} :: any)")),
                )
            }
        }
    }

    /// The variable that the class names as its base, if it holds that base throughout the class.
    pub fn base_variable(&self, lineage: &Lineage) -> Option<String> {
        let (scopes, (statement, class)) =
            (&self.model.scopes, self.model.scopes.classes[lineage.class().index]);
        let id = scopes
            .binding_of(class.base.as_ref()?.value.as_name()?)
            .filter(|&id| scopes.is_variable(id))?;
        let is_hidden = scopes
            .named(scopes[id].name)
            .iter()
            .any(|&other| statement.span.contains(scopes[other].span));
        (scopes[id].writes == 0 && !is_hidden)
            .then(|| self.name_at(id, statement.span.start()).to_owned())
    }

    pub(super) fn base_name(&mut self, lineage: &Lineage) -> String {
        self.base_variable(lineage).unwrap_or_else(|| self.class_part(lineage.class(), "Base"))
    }

    pub fn plain_base(&mut self, lineage: &Lineage, member: &str) -> String {
        match lineage.base() {
            _ if self.is_typed_in_base(lineage.class(), member) => self.base_name(lineage),
            // A hand-written base's `new` is not called as an `__init` is.
            None if member == "__init" => format!("{}.super", self.shape(lineage.class())),
            _ => format!("{}.__index", self.shape(lineage.class())),
        }
    }
}
