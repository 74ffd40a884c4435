//! A member of a subclass that no longer does what an override is for.

use super::Checker;
use crate::base::diagnostic::{Code, Diagnostic, Fix, NameUse, nearest};
use crate::compiler::interface::types::Ty;
use crate::compiler::interface::{ClassRef, Visibility, is_special};
use crate::compiler::model::lineage::{Lineage, Slot};
use crate::compiler::model::type_guards::TypeGuard;
use crate::compiler::model::type_guards::overload_arms::Arm;
use crate::compiler::model::type_writer::describe;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::edition::Edition;

impl<'t> Checker<'_, 't> {
    pub(super) fn overrides(&mut self, class: &'t Class, class_ref: &ClassRef) {
        let Some(base) = self.model.modules.base_of(class_ref).filter(|base| base.is_complete)
        else {
            return;
        };
        for member in &class.members {
            match base.get(&member.name.text) {
                Some(_) => self.dropped_arms(member, class_ref, &base),
                None if self.model.modules.edition != Edition::One => {
                    self.orphan(member, class_ref, &base)
                }
                None => {}
            }
        }
    }

    /// It looks like an override, as after the base's member is renamed. Only the whole project
    /// tells whether it is used.
    fn orphan(&mut self, member: &Member, class: &ClassRef, base: &Lineage) {
        let Name { text: name, span: at } = &member.name;
        let is_candidate = |slot: &&Slot| {
            slot.visibility != Visibility::Private
                && class.member(slot.name()).is_none()
                && slot.member.as_field().is_some() == member.functions().is_empty()
        };
        let is_default =
            matches!(member.kind, MemberKind::Field { annotation: None, default: Some(_) })
                && member.modifiers.is_empty();
        let is_method = !member.functions().is_empty()
            && member.modifier(Modifier::Public).is_none()
            && !is_special(name);
        if !is_default && !is_method
            || self.model.member_names().has(name, &[NameUse::Named])
            || self.diagnostics.iter().any(|known| known.span == *at)
        {
            return;
        }
        let meant = nearest(name, base.slots.iter().filter(is_candidate).map(Slot::name));
        if is_default || meant.is_some() {
            let message = format!(
                "`{name}` overrides nothing in `{}`, and no code of the project uses it",
                base.class().name
            );
            let warning = Diagnostic::new(Code::Orphan, *at, message)
                .with_fix(meant.map(|meant| Fix::rename(*at, meant)))
                .with_note("if the base's member was renamed, rename this too; if a new one is meant, write `public` in front of it");
            self.unless_mentioned.push((name.clone(), self.with_class(warning, base.class())));
        }
    }

    /// An override of an overload block must take what the bases give to it.
    fn dropped_arms(&mut self, member: &Member, class: &ClassRef, base: &Lineage) {
        let (modules, name) = (&self.model.modules, &member.name.text);
        let lineage = modules.lineage(class);
        let Some((own, function)) =
            lineage.function(name).filter(|(_, function)| function.is_overload)
        else {
            return;
        };
        let arms = Arm::of_member(modules, own, function);
        for (caller, scope) in &base.ancestors {
            let fits = |arguments: &[Ty], arm: &Arm| {
                let may_pass = |(ty, place)| {
                    TypeGuard::of(modules, &scope.of(ty)).may_overlap(arm.test_at(place), modules)
                };
                arguments.iter().zip(1..).all(may_pass)
            };
            let mut calls = caller
                .calls_on_self
                .iter()
                .filter(|(called, _)| called == name)
                .map(|(_, arguments)| arguments);
            if let Some(arguments) =
                calls.find(|arguments| !arms.iter().any(|arm| fits(arguments, arm)))
            {
                let kind = |ty: &Ty| {
                    if let Ty::String(_) = ty {
                        "string".into()
                    } else {
                        describe(modules, &scope.of(ty))
                    }
                };
                let given = arguments.iter().map(kind).collect::<Vec<String>>().join(", ");
                let message = format!(
                    "no arm of this `{name}` takes ({given}), which `{}` calls it with",
                    caller.name
                );
                let error = Diagnostic::new(Code::NoMatchingArm, member.name.span, message)
                    .with_note(format!(
                        "an override replaces every arm: add one that calls `super:{name}(...)`"
                    ));
                return self.since_edition_2(|checker| checker.report_with_class(error, caller));
            }
        }
    }
}
