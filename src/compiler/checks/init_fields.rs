//! `__init` must leave every required field with a value.

use swc_common::Span;

use super::{Checker, fixes};
use crate::base::diagnostic::{Code, Diagnostic, nearest, quoted_list};
use crate::compiler::interface::ClassRef;
use crate::compiler::interface::init_effects::Effect;
use crate::compiler::model::init_proof::{
    Assurance, assurances, assurances_of, calls_super, is_required_by_concrete_base,
};
use crate::compiler::model::lineage::{Lineage, MemberRef, Slot};
use crate::compiler::syntax::ast::*;

impl Checker<'_, '_> {
    pub(super) fn initializer(&mut self, class: &Class, class_ref: &ClassRef) {
        let modules = &self.model.modules;
        let lineage = modules.lineage(class_ref);
        let Some((member, initializer)) = lineage.initializer().filter(|_| lineage.is_complete)
        else {
            return;
        };
        let mut arms = assurances(modules, &lineage);
        if class.openness == Openness::Abstract {
            arms.iter_mut().for_each(Vec::clear);
        }
        if class.openness != Openness::Abstract {
            self.expected_fields(class, &lineage);
        }
        let Some(own) = class.members.iter().rfind(|member| member.name.text == "__init") else {
            return self.inherited_initializer(class, &lineage, member, &arms.concat());
        };
        for ((function, flow), fields) in own
            .functions()
            .iter()
            .zip(&initializer.flows)
            .zip(&arms)
            .filter(|((function, _), _)| function.takes_self_first())
        {
            let at = if initializer.is_overload { function.header() } else { own.name.span };
            let misspelt = misspelt_fields(flow, &lineage);
            let is_unassigned = |(field, assurance): &&(Slot, Assurance)| {
                matches!(assurance, Assurance::None | Assurance::NoCode)
                    && !misspelt.contains(&field.name())
            };
            let (sure, unwritten): (Vec<_>, Vec<_>) = fields
                .iter()
                .filter(is_unassigned)
                .partition(|(_, assurance)| *assurance == Assurance::None);
            let unassigned: Vec<_> = if sure.is_empty() { &unwritten } else { &sure }
                .iter()
                .map(|(field, _)| field)
                .collect();
            let base = modules.base_of(lineage.class());
            for (field, _) in
                fields.iter().filter(|(_, assurance)| *assurance == Assurance::UsedEarly)
            {
                self.used_early(function, at, &lineage, field);
            }
            let skipped = base
                .as_ref()
                .and_then(|base| base.initializer())
                .filter(|(_, inherited)| !inherited.is_abstract && !calls_super(flow))
                .map(|(member, _)| member);
            // An arm may hand over to another through `self:__init(...)`.
            let delegates = flow.contains(&Effect::CallMethod("__init".into()));
            if let Some(first) = unassigned.first() {
                let names = quoted_list(unassigned.iter().map(|field| field.name()));
                let note = match skipped {
                    Some(_) if first.member.class != *class_ref => {
                        "call `super(...)`, which runs the base's `__init`".to_owned()
                    }
                    _ => format!(
                        "assign `self.{}` on every path, or give the field a \
                         default or an optional type",
                        first.name()
                    ),
                };
                let error = Diagnostic::new(
                    Code::UnassignedField,
                    at,
                    format!("`__init` can finish without assigning {names}"),
                )
                .with_fix(fixes::make_late(self.model, first))
                .with_note(note);
                let is_left_out_of_a_table = base.as_ref().is_some_and(|base| {
                    base.initializer().is_some() && modules.field_table(base).is_some()
                });
                self.unassigned(
                    error,
                    &first.member,
                    sure.is_empty() || is_left_out_of_a_table && skipped.is_none(),
                );
            } else if let Some(skipped) = skipped.filter(|_| !delegates) {
                let message =
                    format!("this `__init` never runs the `__init` of `{}`", skipped.class.name);
                self.report_with_member(
                    Diagnostic::new(Code::BaseInitSkipped, at, message)
                        .with_note("call `super(...)`"),
                    skipped,
                );
            }
        }
    }

    fn used_early(
        &mut self,
        function: &Function,
        otherwise: Span,
        lineage: &Lineage,
        field: &Slot,
    ) {
        let (name, modules) = (field.name(), &self.model.modules);
        let base = modules.base_of(lineage.class());
        let is_reported_in_base = |base: &Lineage| {
            let arms = assurances(modules, base).concat();
            base.class().openness != Openness::Abstract
                && arms.iter().any(|(other, assurance)| {
                    other.name() == name && *assurance == Assurance::UsedEarly
                })
        };
        let first_use = self
            .model
            .member_names()
            .places(name)
            .iter()
            .find(|place| function.span.contains(**place));
        let reader = lineage.fields().find(|other| other.reads().iter().any(|read| read == name));
        let note = match (reader, &base) {
            (_, Some(base)) if is_reported_in_base(base) => return,
            (Some(reader), _) => {
                format!(
                    "the default of `{}` reads it at `super(...)`, so give it there",
                    reader.name()
                )
            }
            (None, Some(base)) if base.get(name).is_some() => {
                "call `super(...)` above this line, and give it what it needs".into()
            }
            _ => format!("assign `self.{name}` above this line"),
        };
        let at = first_use.copied().filter(|_| reader.is_none()).unwrap_or(otherwise);
        let error = Diagnostic::new(
            Code::UnassignedField,
            at,
            format!("`{name}` is used before it has a value"),
        );
        self.unassigned(error.with_note(note), &field.member, true);
    }

    fn unassigned(&mut self, error: Diagnostic, member: &MemberRef, is_since_edition_2: bool) {
        self.since_edition_2_unless(!is_since_edition_2, |checker| {
            checker.report_with_member(error, member)
        });
    }

    fn expected_fields(&mut self, class: &Class, lineage: &Lineage) {
        let modules = &self.model.modules;
        let base = modules.base_of(lineage.class());
        // A concrete base gets the warning for its own fields.
        let is_ours = |field: &Slot| {
            field.is_expected(modules)
                && base
                    .as_ref()
                    .is_none_or(|base| !is_required_by_concrete_base(modules, base, field))
        };
        let arms = assurances_of(modules, lineage, is_ours).concat();
        let Some((field, _)) = arms.iter().find(|(_, assurance)| *assurance == Assurance::None)
        else {
            return;
        };
        let own = class.members.iter().find(|member| member.name.text == "__init");
        let at = own.map_or(class.name.span, |own| own.name.span);
        self.left_nil(
            at,
            format!("`__init` can finish without assigning `{}`", field.name()),
            field,
        );
    }

    pub(super) fn left_nil(&mut self, at: Span, message: String, field: &Slot) {
        let note = "give it a value, or declare it `late` if it gets one \
            afterwards, or put `?` after its type";
        self.report_with_member(
            Diagnostic::new(Code::LeftNil, at, message).with_note(note),
            &field.typed,
        );
    }

    fn inherited_initializer(
        &mut self,
        class: &Class,
        lineage: &Lineage,
        initializer: &MemberRef,
        assured: &[(Slot, Assurance)],
    ) {
        let modules = &self.model.modules;
        let Some(base) = modules.base_of(lineage.class()) else { return };
        let is_new = |field: &Slot| base.get(field.name()).is_none();
        // Code that was handed `self` cannot know of a field that only this class has.
        let worst = |field: &Slot| {
            let enough = if is_new(field) { Assurance::Perhaps } else { Assurance::PassedOn };
            let of_arms = assured.iter().filter(|(other, _)| other.name() == field.name());
            let worst = of_arms.map(|(_, assurance)| *assurance).min()?;
            (worst < enough && !is_required_by_concrete_base(modules, &base, field))
                .then_some(worst)
        };
        for (field, assurance) in lineage.fields().filter_map(|field| Some((field, worst(field)?)))
        {
            // A misspelt default has an error of its own.
            if !is_new(field)
                && class
                    .members
                    .iter()
                    .any(|member| member.name.text.eq_ignore_ascii_case(field.name()))
            {
                continue;
            }
            let message = format!(
                "`{}` is required, but the `__init` inherited from `{}` {}",
                field.name(),
                initializer.class.name,
                if assurance == Assurance::UsedEarly {
                    "uses it before it has a value"
                } else {
                    "does not assign it"
                }
            );
            let at = if is_new(field) { field.member.place.0 } else { class.name.span };
            let note = format!(
                "give it a default with `{} = value`, or write an `__init` that \
                 calls `super(...)` and assigns it",
                field.name()
            );
            let error = Diagnostic::new(Code::UnassignedField, at, message).with_note(note);
            let late =
                fixes::make_late(self.model, field).filter(|_| assurance == Assurance::NoCode);
            self.unassigned(
                error.with_fix(late),
                initializer,
                matches!(assurance, Assurance::NoCode | Assurance::UsedEarly),
            );
        }
    }
}

/// The fields that `flow` assigns under a wrong name. Those have an error of their own.
fn misspelt_fields<'l>(flow: &[Effect], lineage: &'l Lineage) -> Vec<&'l str> {
    let meant = |name: &str| {
        lineage
            .get(name)
            .is_none()
            .then(|| nearest(name, lineage.fields().map(Slot::name)))
            .flatten()
    };
    let of_effect = |effect: &Effect| match effect {
        Effect::Assign(name) => Vec::from_iter(meant(name)),
        Effect::CallSuper(arguments) => arguments.keys().filter_map(|key| meant(key)).collect(),
        Effect::Either(flows) => {
            flows.iter().flat_map(|flow| misspelt_fields(flow, lineage)).collect()
        }
        _ => Vec::new(),
    };
    flow.iter().flat_map(of_effect).collect()
}
