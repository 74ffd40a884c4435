//! A class becomes the table that one would write by hand. The little that luaux needs at run time,
//! its *shape*, is the class's metatable.
//!
//! ```luau
//! class Axe extends Sword
//!     edges = 2
//!     function swing(self) end
//! end
//! ```
//! becomes
//! ```luau
//! local Axe = setmetatable({}, { __index = Sword, ... }); Axe.__index = Axe; local __Axe = ...
//!     __Axe.defaults.edges = 2
//!     function Axe.swing(self: Axe) end
//! function Axe.new(fields): Axe ... end
//! ```

mod after_super;
mod constructor;
mod forward;
mod inheritance;
pub mod layout;
mod members;
mod placeholders;
pub mod shape;

use swc_common::Span;

use super::Lowering;
use super::naming::Site;
use crate::base::text::SpanExt;
use crate::compiler::emit::Layer;
use crate::compiler::interface::ClassRef;
use crate::compiler::model::lineage::Lineage;
use crate::compiler::names::scopes::{BindingId, BindingKind};
use crate::compiler::syntax::ast::*;

/// Marks where the base's expression goes in a header. No other generated text has it.
const BASE: char = '\0';

impl<'t> Lowering<'_, 't> {
    pub(super) fn classes(&mut self) {
        let (scopes, modules) = (&self.model.scopes, &self.model.modules);
        let classes = || {
            scopes.classes.iter().enumerate().filter_map(|(index, &(_, class))| {
                Some((class, modules.own_lineage(index), scopes.declared_at(class.name.span)?))
            })
        };
        for (class, lineage, _) in classes() {
            self.members(class, &lineage);
        }
        // Only now is it known which classes the dispatchers above them test for.
        self.declare_classes_named_above();
        for (class, lineage, id) in classes() {
            self.header_and_end(class, &lineage, id);
        }
    }

    /// A generated name that belongs to one class, such as `__SwordBase`.
    pub(super) fn class_part(&mut self, class: &ClassRef, suffix: &str) -> String {
        self.names.keyed(class.index, &format!("{}{suffix}", class.name))
    }

    /// The variable that holds the class's shape.
    pub(super) fn shape(&mut self, class: &ClassRef) -> String {
        self.class_part(class, "")
    }

    /// The class's types and its variable, above its statement. Nothing if they are declared
    /// further up already.
    pub(super) fn class_declaration(&mut self, id: BindingId, site: Site) -> Option<String> {
        let BindingKind::Class(index) = self.model.scopes[id].kind else { return None };
        let lineage = self.model.modules.own_lineage(index);
        let is_new = self.declared_classes.insert(index);
        is_new.then(|| {
            format!(
                "{}; {}",
                self.instance_types(&lineage, site),
                self.early_variable(&lineage, site)
            )
        })
    }

    /// The table of a class that is named above its statement. It gets its base there.
    pub(super) fn early_table(&mut self, lineage: &Lineage, site: Site) -> String {
        let table = self.class_table(lineage, site, true);
        let entries = self.shape_entries(lineage);
        let untyped_base = if lineage.is_complete { "" } else { "__index = nil :: any, " };
        format!(
            "local {} = {}({table}, {{ {untyped_base}{entries} }})",
            lineage.class().name,
            self.builtin("setmetatable")
        )
    }

    pub(super) fn plain_class(&mut self, class: &'t Class, lineage: &Lineage, id: BindingId) {
        let index = lineage.class().index;
        let site = Site::at(class.header.start());
        let is_declared = self.ahead.contains_key(&id) || self.declared_classes.contains(&index);
        // Near Luau's limit on locals, only the class's variable is declared in its block, and the
        // rest goes in a `do` block.
        let is_early =
            is_declared || !self.reserve_locals(self.model.scopes.class_blocks[index], 2);
        let mut header = Vec::new();
        if !is_declared {
            header.push(self.instance_types(lineage, site));
            header.extend(is_early.then(|| self.early_table(lineage, site)));
        }
        let start = self.opening_statements(class, lineage, is_early).join("; ");
        header.push(if is_early { format!("do {start}") } else { start });
        let separator = if header.last().is_some_and(|last| last == "do ") { "" } else { ";" };
        let header = format!(
            "{}{separator}{}",
            header.join("; "),
            self.implements_checks(lineage, class.header.start())
        );
        match (header.split_once(BASE), &class.base) {
            (Some((before, after)), Some(base)) => {
                self.replace_around(class.header, base.value.span, before, after)
            }
            _ => self.edits.replace(class.header, header),
        }
        let end = [
            self.remaining_method_copies(lineage.class(), class),
            self.constructor(class, lineage),
            self.deferred_values(class, lineage),
        ];
        let end = end.concat().join("; ") + if is_early { " end" } else { "" };
        if !end.ends_with(" end") {
            // A `(` on the next line must not be taken for a call.
            self.terminate(self.model.scopes.classes[index].0);
        }
        self.edits.replace(class.end, end);
    }

    /// The statements that make the class ready for its members.
    fn opening_statements(
        &mut self,
        class: &'t Class,
        lineage: &Lineage,
        is_early: bool,
    ) -> Vec<String> {
        let name = &lineage.class().name;
        let mut steps = Vec::new();
        let mut base = class.base.as_ref().map(|_| BASE.to_string());
        if base.is_some() && self.base_variable(lineage).is_none() {
            let local = self.class_part(lineage.class(), "Base");
            steps.push(format!("local {local} = {BASE}"));
            base = Some(local);
        }
        if is_early {
            let getmetatable = self.builtin("getmetatable");
            steps.extend(
                base.map(|base| format!("{getmetatable}({name} :: any).__index = {base} :: any")),
            );
        } else {
            let table = self.class_table(lineage, Site::at(class.header.start()), false);
            let entries = self.shape_entries(lineage);
            let cast = if self.has_typed_base(lineage) { "" } else { " :: any" };
            let index = base.map_or(String::new(), |base| format!("__index = {base}{cast}, "));
            steps.push(format!(
                "local {name} = {}({table}, {{ {index}{entries} }})",
                self.builtin("setmetatable")
            ));
        }
        if lineage.class().member("__index").is_none() {
            steps.push(format!("{name}.__index = {name}"));
        }
        steps.extend(self.join_base(class, lineage));
        steps.extend(self.own_statics(lineage));
        steps
    }

    /// Replaces `whole`, but for the `kept` expression in it.
    pub(super) fn replace_around(&mut self, whole: Span, kept: Span, before: &str, after: &str) {
        self.edits.replace(whole.with_hi(kept.lo), before);
        match kept.hi == whole.hi {
            true => self.edits.after(kept, Layer::Neighbour, after),
            false => self.edits.replace(whole.with_lo(kept.hi), after),
        }
    }

    /// The base of the class around `place`, for `super.name`.
    pub(super) fn base_expression(&mut self, place: Span, name: &str) -> String {
        match self.model.scopes.class_around(place.start()) {
            Some(index) => self.base_for(&self.model.modules.own_lineage(index), name),
            None => "super".into(),
        }
    }
}
