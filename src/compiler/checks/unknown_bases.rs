//! Classes whose lineage ends in a hand-written class, or in a base that the build cannot find.

use super::Checker;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::compiler::interface::ClassRef;
use crate::compiler::interface::init_effects::Effect;
use crate::compiler::model::init_proof::calls_super;
use crate::compiler::model::lineage::Lineage;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;

impl<'t> Checker<'_, 't> {
    /// Runs `check`. If a base is unknown, it may declare whatever makes the code right, so errors
    /// become warnings.
    pub(super) fn warning_if_base_is_unknown(
        &mut self,
        lineage: &Lineage,
        check: impl FnOnce(&mut Self),
    ) {
        let reported = self.diagnostics.len();
        check(self);
        let is_sure = lineage.is_complete
            || lineage.ancestors.iter().any(|(class, _)| !class.is_top_level)
            || self.model.modules.hand_written_base(lineage).is_some();
        if !is_sure {
            self.downgrade_errors_from(reported, Code::BesideUnknownBase);
        }
    }

    /// The base's `new` makes the instance, so `__init` has none until it has called `super(...)`.
    pub(super) fn wrapped_base(&mut self, class: &'t Class, class_ref: &ClassRef) {
        let modules = &self.model.modules;
        let lineage = modules.lineage(class_ref);
        let Some(wrapped) = modules.wrapped_base(&lineage) else { return };
        if let Some(base) =
            class.base.as_ref().filter(|_| wrapped.new_takes_self && lineage.base().is_none())
        {
            let name = self.model.source(base.value.span);
            let message = format!(
                "`{name}:new` takes the class first, but `super(...)` calls `{name}.new(...)`"
            );
            let is_passed = self.model.scopes.references_in(base.value.span).iter().any(|used| {
                let body = class.header.with_lo(class.header.hi).with_hi(class.end.lo);
                self.model.scopes.mentions_in(used.binding, body).next().is_some()
            });
            let warning = Diagnostic::new(Code::SuspectedHabit, base.value.span, message);
            self.diagnostics.extend(
                (!is_passed)
                    .then(|| warning.with_note(format!("write `super({name}, ...)` in `__init`"))),
            );
        }
        let own = class
            .members
            .iter()
            .zip(&class_ref.members)
            .find(|(member, _)| member.name.text == "__init");
        let Some((member, flows)) =
            own.and_then(|(member, own)| Some((member, &own.as_function()?.flows)))
        else {
            return;
        };
        for (function, flow) in
            member.functions().iter().zip(flows).filter(|(function, _)| function.takes_self_first())
        {
            if calls_super(flow) {
                self.self_before_super(function);
            } else if !flow.contains(&Effect::CallMethod("__init".into()))
                && flow.last() != Some(&Effect::Raise)
            {
                let message = "this `__init` never calls `super(...)`, so there is no instance";
                self.report(
                    Diagnostic::new(Code::BadSuper, function.header(), message).with_note(WHY),
                );
            }
        }
    }

    fn self_before_super(&mut self, function: &'t Function) {
        let (model, scopes) = (self.model, &self.model.scopes);
        let Some(receiver) = scopes.declared_at(function.parameters[0].name.span) else { return };
        let mut calls = Vec::new();
        visit::each_expr(&function.body, |expr| {
            calls.extend(expr.as_call().filter(|call| model.runs_initializer(call)))
        });
        let Some(first) = calls.first() else { return };
        // `self:__init(...)` and `Base.__init(self, ...)` only pass it on.
        let passed =
            if first.method.is_some() { Some(&first.callee) } else { first.arguments.first() };
        let passed = passed.filter(|_| !model.is_super(&first.callee)).map(|passed| passed.span);
        let mut above =
            scopes.mentions_in(receiver, function.body.span.with_hi(first.argument_list.hi));
        if let Some(early) = above.find(|used| {
            used.owner == scopes[receiver].owner && used.is_evaluated && Some(used.span) != passed
        }) {
            let error =
                Diagnostic::new(Code::BadSuper, early.span, "`self` is used before `super(...)`");
            self.report(error.with_label(first.callee.span, "move this above it").with_note(WHY));
        }
    }
}

const WHY: &str = "the base is hand-written, and the object that its `new` returns is the instance";
