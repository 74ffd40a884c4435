//! How a class's shape is started and sealed. An open class keeps the helpers in its shape, and its
//! subclasses take them from there.
//!
//! ```luau
//! class Axe extends Sword edges: number end
//! ```
//! becomes
//! ```luau
//! do local __super = Sword; local __Axe = getmetatable(__super).luaux.extend({ ... }, __super);
//! ... Axe = __Axe.seal(__Axe, 0x5c1e9d27) end
//! ```

use crate::compiler::emit::Helper;
use crate::compiler::interface::{ClassRef, FALLBACKS, MemberDecl};
use crate::compiler::lower::Lowering;
use crate::compiler::lower::class::layout::layout;
use crate::compiler::lower::class::shape::names_of;
use crate::compiler::model::lineage::Lineage;
use crate::compiler::syntax::ast::Openness;
use crate::compiler::syntax::literal::quote;

impl Lowering<'_, '_> {
    /// What is known of the class at run time, for subclasses and for `class.restore`.
    pub(super) fn shape_literal(&self, class: &ClassRef) -> String {
        let modules = &self.model.modules;
        let lineage = modules.lineage(class);
        let is_required = |member: &MemberDecl| {
            lineage.get(&member.name).is_some_and(|slot| slot.is_required(modules))
        };
        let is_open = class.openness != Openness::Closed;
        let mut entries = vec![format!("name = {}", quote(class.name.as_bytes()))];
        entries.extend(is_open.then(|| "open = true".into()));
        entries.extend((class.openness == Openness::Abstract).then(|| "isAbstract = true".into()));
        entries.extend(
            (is_open && modules.is_built_together(&lineage))
                .then(|| format!("layout = {}", layout(modules, &lineage))),
        );
        entries.extend(class.members.iter().any(is_shared_value).then(|| "shares = true".into()));
        let lists = [
            ("fields", names_of(class, MemberDecl::is_instance_field)),
            ("required", names_of(class, is_required)),
            ("abstract", names_of(class, MemberDecl::is_abstract)),
        ];
        let lists = lists.iter().filter(|(_, names)| !names.is_empty());
        entries.extend(lists.map(|(list, names)| format!("{list} = {{ {names} }}")));
        format!("{{ {} }}", entries.join(", "))
    }

    /// Whether the shape has `extend`, `seal`, `construct` and `fail`. They also give a class its
    /// `__init`.
    pub(super) fn has_family_helpers(&self, class: &ClassRef) -> bool {
        class.openness != Openness::Closed
            || class.base.is_some()
            || !self.model.member_names().places("__init").is_empty()
    }

    /// What follows `local shape = ` to start a subclass's shape.
    pub(super) fn extension(&mut self, lineage: &Lineage, literal: &str, base: &str) -> String {
        let modules = &self.model.modules;
        // Only a base that is built with this class is sure to have the helpers.
        let Some(known) = lineage.base().filter(|known| !modules.is_built_apart(&known.module))
        else {
            let extend = self.helper(Helper::FrozenExtend);
            let open = self.helper(Helper::Open);
            let shape = self.shape(lineage.class());
            let is_hand_written =
                lineage.base().is_none() && modules.hand_written_base(lineage).is_some();
            let mut parent = base.to_owned();
            if lineage.base().map_or(!is_hand_written, |known| !self.is_frozen_class(known)) {
                let adopt = if lineage.is_complete {
                    String::new()
                } else {
                    format!(", {}", self.helper(Helper::FrozenAdopt))
                };
                parent = format!("{}({shape}, {parent}{adopt})", self.helper(Helper::Bridge));
            }
            if lineage.base().is_none() {
                parent = format!("{}({shape}, {parent})", self.helper(Helper::FrozenAdopt));
            }
            return match parent == base {
                true => format!("{extend}({open}({literal}), {base})"),
                false => format!("{open}({literal}); {extend}({shape}, {parent})"),
            };
        };
        let extend = format!("{}({base} :: any).luaux.extend", self.builtin("getmetatable"));
        match modules.is_own(&known.module) {
            true => format!("{extend}({literal}, {base})"),
            false => {
                let assert = self.builtin("assert");
                let checked = format!("{assert}({extend}, \"its base is closed or out of date\")");
                format!("({checked} :: any)({literal}, {base})")
            }
        }
    }

    /// The call that makes the class.
    pub(super) fn sealing(&mut self, lineage: &Lineage) -> String {
        let (modules, class) = (&self.model.modules, lineage.class());
        let shape = self.shape(class);
        match modules.base_of(class) {
            _ if !self.has_family_helpers(class) => {
                format!("{}({shape})", self.helper(Helper::Seal))
            }
            _ if !modules.is_built_together(lineage) => format!("{shape}.seal({shape}, true)"),
            Some(base)
                if lineage.ancestors.iter().any(|(class, _)| !modules.is_own(&class.module)) =>
            {
                format!("{shape}.seal({shape}, {})", layout(modules, &base))
            }
            _ => format!("{shape}.seal({shape})"),
        }
    }

    /// A statement for a class that declares a fallback. Its subclasses inherit what that sets.
    pub(super) fn fallbacks(&mut self, class: &ClassRef) -> String {
        if !class.members.iter().any(|member| FALLBACKS.contains(&member.name.as_str())) {
            return String::new();
        }
        format!(
            "{0}.finish = {0}.finish or {1}; ",
            self.shape(class),
            self.helper(Helper::FrozenFallbacks)
        )
    }

    /// The statements that compute the static and shared fields, once the class exists. Each has a
    /// `; ` in front.
    pub(super) fn initial_values(&mut self, class: &ClassRef) -> String {
        let shape = self.shape(class);
        let mut code = String::new();
        let has_value =
            |member: &&MemberDecl| member.as_field().is_some_and(|field| field.default.is_some());
        for member in class.members.iter().filter(|member| member.is_static).filter(has_value) {
            code += &match member.is_shared {
                true => {
                    format!("; {}({shape}, {})", self.helper(Helper::Share), quote(&*member.name))
                }
                false => format!("; {shape}.values.{0} = {shape}.default.{0}()", member.name),
            };
        }
        if class.members.iter().any(is_shared_value) {
            code += &format!("; {}.freeze({shape}.meta.class :: {{}})", self.builtin("table"));
        }
        code
    }

    /// The helper that raises, for a class's constructor.
    pub(super) fn fail_helper(&mut self, class: &ClassRef) -> String {
        if class.base.is_some() {
            format!("{}.fail", self.shape(class))
        } else {
            self.helper(Helper::FrozenFail)
        }
    }
}

fn is_shared_value(member: &MemberDecl) -> bool {
    member.is_shared && member.as_field().is_some()
}
