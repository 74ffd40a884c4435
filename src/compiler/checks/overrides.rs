//! Members of a subclass that override nothing, or that do not do what the base's member did.

use super::Checker;
use super::pending::Condition;
use crate::base::diagnostic::{Code, Diagnostic, Fix, NameUse, nearest};
use crate::compiler::interface::types::{ResultKind, Ty};
use crate::compiler::interface::{ClassRef, FieldDefault, Visibility, is_special};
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
                Some(inherited) => {
                    self.dropped_arms(member, class_ref, &base);
                    self.dropped_result(member, class_ref, inherited);
                    self.hidden_by_nil(member, inherited);
                }
                None if self.model.modules.edition != Edition::One => {
                    self.orphan(member, class_ref, &base)
                }
                None => {}
            }
        }
    }

    /// A member that looks like an override and is none, as after the base's member is renamed. The
    /// warning is given only if nothing in the project uses it.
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
                .with_note(
                    "if the base's member was renamed, rename this too; \
                     if a new one is meant, write `public` in front of it",
                );
            let warning = self.with_class(warning, base.class());
            self.report_later(name, Condition::NeverUsed(warning.into()));
        }
    }

    /// An override that returns nothing, where its base's callers are sure of a result.
    fn dropped_result(&mut self, member: &Member, class: &ClassRef, inherited: &Slot) {
        let name = &member.name.text;
        let own = class.member(name).and_then(|own| own.as_function());
        let (Some([own]), Some([base])) = (
            own.map(|own| &own.signatures[..]),
            inherited.member.as_function().map(|base| &base.signatures[..]),
        ) else {
            return;
        };
        let scopes = &self.model.scopes;
        let uses_super = || {
            scopes
                .global("super")
                .is_some_and(|id| scopes.mentions_in(id, member.span).next().is_some())
        };
        let always_has_result = match base.result {
            // With no annotation, callers may ignore the result. It is missed only if the override
            // calls the base's method and drops it.
            ResultKind::Inferred => base.returns != Ty::any_values() && uses_super(),
            ResultKind::Stated => {
                let returns = inherited.member.scope.of(&base.returns);
                !base.returns.is_tail()
                    && base.returns != Ty::global("never")
                    && !TypeGuard::of(&self.model.modules, &returns).may_accept_nil()
            }
            ResultKind::Particular | ResultKind::Placeholder => false,
        };
        if own.returns_nothing && always_has_result && name != "__init" {
            let base = &inherited.member.class.name;
            let message =
                format!("`{name}` returns a value in `{base}`, but this override does not");
            let warning = Diagnostic::new(Code::MissingReturn, member.name.span, message)
                .with_note("end it with `return` and a value");
            self.report_with_member(warning, &inherited.member);
        }
    }

    /// A class of edition 2 looks up in its base whatever it has no value for.
    fn hidden_by_nil(&mut self, member: &Member, inherited: &Slot) {
        let MemberKind::Field { default, .. } = &member.kind else { return };
        let is_nil = default.as_ref().is_some_and(|value| matches!(value.kind, ExprKind::Nil));
        let base_has_value = inherited.default().is_some_and(
            |default| !matches!(default, FieldDefault::Literal(literal) if literal == "nil"),
        );
        if self.model.modules.edition == Edition::One
            || !member.is_made_once()
            || member.modifier(Modifier::Abstract).is_some()
            || !inherited.member.is_static
            || !base_has_value
            || default.is_some() && !is_nil
            || self.diagnostics.iter().any(|known| member.span.contains(known.span))
        {
            return;
        }
        let (name, base) = (&member.name.text, &inherited.latest.class.name);
        let message =
            format!("`{name}` would keep the value of `{base}`, as a nil cannot hide that");
        let error = Diagnostic::new(Code::DuplicateMember, member.name.span, message)
            .with_note("give it a value, such as `false`");
        self.report_with_member(error, &inherited.latest);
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
