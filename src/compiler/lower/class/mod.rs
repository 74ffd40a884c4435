//! A class becomes its types and a block that fills a *shape*, member by member on their own lines.
//!
//! ```luau
//! class Sword
//!     tool: Tool
//!     damage = 10
//!     function swing(self) end
//! end
//! ```
//! becomes
//! ```luau
//! export type Sword = { ... }; type __SwordClass = ...; local Sword: __SwordClass; do local __Sword = __class({ name = "Sword", ... });
//!     type __tool = Tool
//!     function __Sword.default.damage() return 10 end
//!     function __Sword.method.swing(self: Sword) end
//! function __Sword.static.__new(fields: any): any ... end; Sword = __seal(__Sword) end
//! ```

mod constructor;
mod fast_init;
mod forward;
mod layout;
mod made_instance;
mod members;
mod shape;

use swc_common::Span;

use super::Lowering;
use super::naming::Site;
use crate::base::text::SpanExt;
use crate::compiler::emit::{Helper, Layer};
use crate::compiler::interface::{ClassRef, MemberDecl};
use crate::compiler::model::lineage::Lineage;
use crate::compiler::names::scopes::{BindingId, BindingKind, Role};
use crate::compiler::syntax::ast::*;

impl<'t> Lowering<'_, 't> {
    pub(super) fn classes(&mut self) {
        let (scopes, modules) = (&self.model.scopes, &self.model.modules);
        let classes = || {
            scopes.classes.iter().enumerate().filter_map(|(index, (_, class))| {
                Some((*class, modules.own_class(index), scopes.declared_at(class.name.span)?))
            })
        };
        for (class, class_ref, _) in classes() {
            self.members(class, &modules.lineage(&class_ref));
        }
        // Only now is it known which classes the dispatchers above them test for.
        self.declare_classes_named_above();
        for (class, class_ref, id) in classes() {
            self.class_header(class, &class_ref, id);
            self.class_end(class, &modules.lineage(&class_ref), id);
        }
    }

    /// A generated name that belongs to one class, such as `__SwordClass`.
    pub(super) fn class_part(&mut self, class: &ClassRef, suffix: &str) -> String {
        self.names.keyed(class.index, &format!("{}{suffix}", class.name))
    }

    /// The variable that holds the class's shape.
    pub(super) fn shape(&mut self, class: &ClassRef) -> String {
        self.class_part(class, "")
    }

    /// The class's types and its variable. Nothing if they stand further up already.
    pub(super) fn class_declaration(&mut self, id: BindingId, site: Site) -> Option<String> {
        let BindingKind::Class(index) = self.model.scopes[id].kind else { return None };
        let lineage = self.model.modules.own_lineage(index);
        let is_new = self.declared_classes.insert(index);
        is_new.then(|| format!("{}; {}", self.instance_types(&lineage, site), self.class_variable(&lineage, site)))
    }

    fn class_variable(&mut self, lineage: &Lineage, site: Site) -> String {
        let class = lineage.class();
        format!("{}; local {}: {}", self.static_type(lineage, site), class.name, self.class_part(class, "Class"))
    }

    fn class_header(&mut self, class: &'t Class, class_ref: &ClassRef, id: BindingId) {
        let site = Some(Site::at(class.header.start())).filter(|_| !self.ahead.contains_key(&id));
        let declaration =
            site.and_then(|site| self.class_declaration(id, site)).map_or(String::new(), |code| code + "; ");
        let (shape, layout) = (self.shape(class_ref), self.shape_literal(class_ref));
        let lineage = self.model.modules.lineage(class_ref);
        let private = self.private_types(&lineage, Site::at(class.header.start()));
        let mut rest =
            self.parts_declaration(class_ref) + &private + &self.implements_checks(&lineage, class.header.start());
        let statics = shape::names_of(class_ref, MemberDecl::is_static_field);
        if !statics.is_empty() {
            rest += &format!(" {}({shape}, {{ {statics} }});", self.helper(Helper::Statics));
        }
        let Some(base) = &class.base else {
            let mut start = format!("{}({layout})", self.helper(Helper::Class));
            if self.has_family_helpers(class_ref) {
                start = format!("{}({start})", self.helper(Helper::Open));
            }
            return self.edits.replace(class.header, format!("{declaration}do local {shape} = {start};{rest}"));
        };
        // The base is kept in a local, as a method's parameter may hide its name.
        let base_name = self.names.shared("super");
        self.edits.replace(class.header.with_hi(base.value.span.lo), format!("{declaration}do local {base_name} = "));
        let start = format!("; local {shape} = {};{rest}", self.extension(&lineage, &layout, &base_name));
        match base.value.span.hi == class.header.hi {
            true => self.edits.after(base.value.span, Layer::Neighbour, start),
            false => self.edits.replace(class.header.with_lo(base.value.span.hi), start),
        }
    }

    fn class_end(&mut self, class: &Class, lineage: &Lineage, id: BindingId) {
        let class_ref = lineage.class();
        let ty = self.class_part(class_ref, "Class");
        let (constructor, sealed) = (self.constructor(lineage), self.sealing(lineage));
        let collected = self.collect_inferred(lineage);
        let finish = self.fallbacks(class_ref);
        let mut code = format!("{collected}{finish}{constructor}{} = {sealed} :: {ty}", class_ref.name);
        if let Some(view) = self.private_view(lineage) {
            code += &format!("; {view} = ({} :: any) :: typeof({view})", class_ref.name);
        }
        code += &self.initial_values(class_ref);
        // Luau would call the variable of a class that serves only as a type unused.
        let mut mentions = self.model.scopes.mentions(id).peekable();
        if mentions.peek().is_some() && mentions.all(|mention| mention.role == Role::Type) {
            code += &format!("; local _ = {}", class_ref.name);
        }
        self.edits.replace(class.end, code + " end");
    }

    /// The base of the class around `place`: typed, if its type has the member `name`.
    pub(super) fn base_expression(&mut self, place: Span, name: &str) -> String {
        let modules = &self.model.modules;
        let Some(class) = self.model.scopes.class_around(place.start()).map(|index| modules.own_class(index)) else {
            return "super".into();
        };
        match self.is_typed_in_base(&class, name) {
            true => self.names.shared("super"),
            false => format!("{}.base", self.shape(&class)),
        }
    }
}
