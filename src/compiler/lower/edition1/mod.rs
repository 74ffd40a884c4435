//! The classes of edition 1, which are frozen. Such a class becomes its types and a block that
//! fills a shape, member by member on their own lines. The helpers of `std-prelude/edition1/` then
//! make the class from that.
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
//! export type Sword = { ... }; local Sword: __SwordClass; do local __Sword = __class({ ... });
//!     type __tool = Tool
//!     function __Sword.default.damage() return 10 end
//!     function __Sword.method.swing(self: Sword) end
//! function __Sword.static.__new(fields: any): any ... end; Sword = __seal(__Sword) end
//! ```

mod class_type;
mod constructor;
mod fast_init;
mod hidden_members;
mod members;
mod self_type;
mod shape;

use super::Lowering;
use super::class::shape::names_of;
use super::naming::Site;
use crate::base::text::SpanExt;
use crate::compiler::emit::Helper;
use crate::compiler::interface::{ClassRef, MemberDecl};
use crate::compiler::model::lineage::Lineage;
use crate::compiler::names::scopes::{BindingId, Role};
use crate::compiler::syntax::ast::*;

impl<'t> Lowering<'_, 't> {
    pub(super) fn frozen_class(&mut self, class: &'t Class, lineage: &Lineage, id: BindingId) {
        self.class_header(class, lineage.class(), id);
        self.class_end(class, lineage, id);
    }

    pub(super) fn frozen_variable(&mut self, lineage: &Lineage, site: Site) -> String {
        let class = lineage.class();
        format!(
            "{}; local {}: {}",
            self.static_type(lineage, site),
            class.name,
            self.class_part(class, "Class")
        )
    }

    fn class_header(&mut self, class: &'t Class, class_ref: &ClassRef, id: BindingId) {
        let site = Some(Site::at(class.header.start())).filter(|_| !self.ahead.contains_key(&id));
        let declaration = site
            .and_then(|site| self.class_declaration(id, site))
            .map_or(String::new(), |code| code + "; ");
        let shape = self.shape(class_ref);
        let layout = self.shape_literal(class_ref);
        let lineage = self.model.modules.lineage(class_ref);
        let private = self.private_types(&lineage, Site::at(class.header.start()));
        let mut rest = self.parts_declaration(class_ref)
            + &private
            + &self.implements_checks(&lineage, class.header.start());
        let statics = names_of(class_ref, MemberDecl::is_static_field);
        if !statics.is_empty() {
            rest += &format!(" {}({shape}, {{ {statics} }});", self.helper(Helper::FrozenStatics));
        }
        let Some(base) = &class.base else {
            let mut start = format!("{}({layout})", self.helper(Helper::FrozenClass));
            if self.has_family_helpers(class_ref) {
                start = format!("{}({start})", self.helper(Helper::Open));
            }
            return self
                .edits
                .replace(class.header, format!("{declaration}do local {shape} = {start};{rest}"));
        };
        // The base is kept in a local, as a method's parameter may hide its name.
        let base_name = self.names.shared("super");
        let start =
            format!("; local {shape} = {};{rest}", self.extension(&lineage, &layout, &base_name));
        self.replace_around(
            class.header,
            base.value.span,
            &format!("{declaration}do local {base_name} = "),
            &start,
        );
    }

    fn class_end(&mut self, class: &Class, lineage: &Lineage, id: BindingId) {
        let class_ref = lineage.class();
        let ty = self.class_part(class_ref, "Class");
        let constructor = self.frozen_constructor(lineage);
        let sealed = self.sealing(lineage);
        let collected = self.collect_inferred(lineage);
        let finish = self.fallbacks(class_ref);
        let mut code =
            format!("{collected}{finish}{constructor}{} = {sealed} :: {ty}", class_ref.name);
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

    pub(super) fn frozen_base(&mut self, lineage: &Lineage, name: &str) -> String {
        match self.is_typed_in_base(lineage.class(), name) {
            true => self.names.shared("super"),
            false => format!("{}.base", self.shape(lineage.class())),
        }
    }
}
