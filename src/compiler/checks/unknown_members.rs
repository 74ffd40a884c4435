//! A member that the class lacks: a misspelling, or a field that has yet to be declared.

use rustc_hash::FxHashMap;

use super::pending::Condition;
use super::uses::Use;
use super::{Checker, fixes};
use crate::base::diagnostic::{
    Code, Diagnostic, Fix, NameUse, is_near_miss, is_typo_of, nearest, quoted_list,
};
use crate::base::text::SpanExt;
use crate::compiler::interface::{ClassRef, Module, is_special};
use crate::compiler::model::lineage::{Lineage, Slot};
use crate::compiler::model::module_graph::{Basis, Certainty};
use crate::compiler::syntax::ast::*;

/// An error that is held back until the file's other uses of the name are known.
pub(super) struct UnknownUse<'t> {
    class: ClassRef,
    on_class: bool,
    name: Name,
    usage: Use<'t>,
    error: Diagnostic,
    pub basis: Basis,
}

/// Code that assigns the name, or expects that it may be absent, may work as it is.
fn respell_member<'n>(name: &Name, meant: &str, others: impl Iterator<Item = &'n str>) -> Fix {
    Fix::respell(name.span, &name.text, meant, others)
        .unless(&name.text, &[NameUse::Assigned, NameUse::Key, NameUse::Tested])
}

impl<'t> Checker<'_, 't> {
    /// `certainty` is `None` on the class itself.
    pub(super) fn unknown_member(
        &mut self,
        lineage: &Lineage,
        name: &Name,
        certainty: Option<Certainty>,
        usage: Use<'t>,
    ) {
        let class = lineage.class();
        let is_offered = |slot: &&Slot| {
            let fits = if certainty.is_some() {
                slot.member.is_on_instances()
            } else {
                !slot.is_instance_field()
            };
            fits && !is_special(slot.name()) && self.model.may_access(slot, name.span.start())
        };
        let offered = || {
            lineage
                .slots
                .iter()
                .filter(is_offered)
                .map(Slot::name)
                .chain(certainty.is_none().then_some("new"))
        };
        let near = nearest(&name.text, offered());
        let may_be_of_another_class = certainty.is_some_and(|certainty| {
            self.may_be_a_subclass_member(class, &name.text, near, certainty, usage)
        });
        if may_be_of_another_class {
            return self.member_of_no_class(class, name, near, usage);
        }
        let what = match (certainty, usage) {
            (None, _) => "static member or function",
            (_, Use::Call(_)) => "method",
            _ => "member",
        };
        let error = Diagnostic::new(
            Code::UnknownMember,
            name.span,
            format!("`{}` has no {what} `{}`", class.name, name.text),
        );
        let is_only_a_typo = |near: &str| match usage {
            _ if certainty == Some(Certainty::MaybeReplaced) => false,
            // A subclass that we cannot see may declare the name.
            _ if class.openness != Openness::Closed && certainty != Some(Certainty::Exact) => false,
            Use::Call(_) => lineage.get(near).is_none_or(|slot| slot.member.as_field().is_none()),
            _ => true,
        };
        let error = match near {
            Some(near) => error
                .with_fix(respell_member(name, near, offered()).safe_only_if(is_only_a_typo(near))),
            None if matches!(usage, Use::Assign(_)) => error,
            None if offered().next().is_none() => {
                error.with_note(format!("declare `{}` in the class", name.text))
            }
            None => error.with_note(format!("it has {}", quoted_list(offered()))),
        };
        let error = match near.and_then(|near| lineage.get(near)) {
            Some(near) => self.with_member(error, &near.member),
            None => self.with_class(error, class),
        };
        self.unknown_uses.push(UnknownUse {
            class: class.clone(),
            on_class: certainty.is_none(),
            name: name.clone(),
            usage,
            error,
            basis: Basis::Direct,
        });
    }

    /// The object may be of another class than `class`, so only the whole project tells whether
    /// any has the member.
    fn member_of_no_class(
        &mut self,
        class: &ClassRef,
        name: &Name,
        near: Option<&str>,
        usage: Use,
    ) {
        let is_tested = self.model.member_names().has(&name.text, &[NameUse::Tested]);
        let is_typo = near.is_some_and(|near| is_typo_of(&name.text, near));
        if matches!(usage, Use::Assign(_)) || is_tested && !is_typo {
            return;
        }
        let message = format!(
            "`{}` has no member `{}`, nor has any other class of the project",
            class.name, name.text
        );
        let warning = Diagnostic::new(Code::MemberOfNoClass, name.span, message)
            .with_fix(near.map(|near| Fix::rename(name.span, near)));
        let warning = self.with_class(warning, class);
        self.report_later(&name.text, Condition::NeverDefined(warning.into()));
    }

    fn may_be_a_subclass_member(
        &self,
        class: &ClassRef,
        name: &str,
        near: Option<&str>,
        certainty: Certainty,
        usage: Use,
    ) -> bool {
        let is_surely_a_typo =
            near.is_some_and(|near| is_near_miss(name, near) && !name.starts_with(near));
        // `if self.onEnter then self:onEnter() end` asks whether a subclass has it.
        let is_optional_hook =
            || !usage.is_write() && self.model.member_names().has(name, &[NameUse::Tested]);
        match certainty {
            Certainty::MaybeReplaced => !is_surely_a_typo || self.some_subclass_has(class, name),
            _ if class.openness == Openness::Closed => false,
            Certainty::Exact => false,
            Certainty::Declared if !is_optional_hook() => false,
            Certainty::Handled if !is_optional_hook() => self.some_subclass_has(class, name),
            _ => !is_surely_a_typo || self.some_subclass_has(class, name),
        }
    }

    /// Looks only at the classes that this file declares or requires.
    fn some_subclass_has(&self, base: &ClassRef, name: &str) -> bool {
        let modules = &self.model.modules;
        let visible_modules =
            self.model.type_imports().map(|(_, module)| module).chain([modules.own.clone()]);
        let mut classes = visible_modules.flat_map(|module| {
            (0..module.classes.len()).map(move |index| ClassRef { module: module.clone(), index })
        });
        classes.any(|class| {
            class.member(name).is_some() && modules.lineage(&class).descends_from(base)
        })
    }

    /// An unknown name that is assigned is a missing declaration. It gets one error, however often
    /// it is used.
    pub(super) fn report_unknown_uses(&mut self) {
        let mut by_name = FxHashMap::<_, Vec<_>>::default();
        for used in std::mem::take(&mut self.unknown_uses) {
            by_name.entry((used.name.text.clone(), used.on_class)).or_default().push(used);
        }
        for mut uses in by_name.into_values() {
            // Bases come first, as declaring the field there covers their subclasses too.
            let depth = |used: &UnknownUse| self.model.modules.lineage(&used.class).ancestors.len();
            uses.sort_by_cached_key(|used| {
                (!matches!(used.usage, Use::Assign(_)), depth(used), used.name.span.lo)
            });
            while let Some(&UnknownUse { usage: Use::Assign(value), .. }) = uses.first() {
                let first = uses.remove(0);
                let is_covered = |used: &mut UnknownUse| {
                    self.model.modules.lineage(&used.class).descends_from(&first.class)
                };
                let others: Vec<_> = uses.extract_if(.., is_covered).collect();
                let is_direct =
                    others.iter().chain([&first]).any(|used| used.basis == Basis::Direct);
                self.since_edition_2_unless(is_direct, |checker| {
                    checker.undeclared_field(first, value, others.len())
                });
            }
            for used in uses {
                self.since_edition_2_unless(used.basis == Basis::Direct, |checker| {
                    checker.report(used.error)
                });
            }
        }
    }

    fn undeclared_field(&mut self, first: UnknownUse, value: Option<&'t Expr>, other_uses: usize) {
        let UnknownUse { class, on_class, name, mut error, .. } = first;
        if is_special(&name.text) {
            return self
                .report(error.with_note("a class sets up its own metatable, so remove this line"));
        }
        if on_class && value.is_none() && self.model.text[name.span.end()..].starts_with(['(', '<'])
        {
            return self.report(error.with_note(format!(
                "move it into the class, as `function {}(self, ...)`",
                name.text
            )));
        }
        let alias = value
            .filter(|_| on_class)
            .and_then(|value| fixes::declare_alias(self.model, &class, &name, value));
        if let Some(alias) = alias {
            return self.report(Diagnostic { fixes: vec![alias], ..error });
        }
        // A single assignment whose name is close to a member's is most likely a typo, so that fix
        // comes first.
        let place = if other_uses == 0 { error.fixes.len() } else { 0 };
        error
            .fixes
            .insert(place, fixes::declare_field(self.model, &class, &name.text, on_class, value));
        self.report(error);
    }

    /// `Gear.new`, where `Gear` is a module that exports its classes by name.
    pub(super) fn unknown_export(&mut self, object: &Expr, module: &Module, name: &Name) {
        if name.text.is_empty() || module.exports.contains(&name.text) {
            return;
        }
        let variable = self.model.source(object.span);
        let error = Diagnostic::new(
            Code::UnknownMember,
            name.span,
            format!("the module `{variable}` exports no `{}`", name.text),
        );
        let exports = || module.exports.iter().map(|export| export.as_str());
        let class = exports().find(|export| *export == variable);
        self.report(match (nearest(&name.text, exports()), class) {
            (Some(near), _) => error.with_fix(respell_member(name, near, exports())),
            (None, Some(class)) => error.with_note(format!(
                "its class is `{class}.{class}`; or end that module with \
                 `return {class}` in place of `export`"
            )),
            (None, None) => error.with_note(format!("it exports {}", quoted_list(exports()))),
        });
    }
}
