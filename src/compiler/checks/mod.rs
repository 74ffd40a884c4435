//! The mistakes that the build catches without a type checker. A check that lacks information
//! reports nothing: a false error is worse than a missed one.

mod argument_counts;
mod arguments;
mod built_ins;
mod calls;
mod class_body;
mod construction;
mod constructor_habits;
mod declarations;
mod defaults;
mod early_calls;
mod editions;
mod field_values;
mod fixes;
mod foreign_words;
mod globals;
mod implements;
mod inheritance;
mod init_fields;
mod luau_rules;
mod members;
mod overloads;
mod overrides;
pub mod pending;
mod receivers;
mod records;
mod results;
mod silence;
mod unknown_bases;
mod unknown_members;
mod unknown_objects;
mod uses;

use std::cell::OnceCell;

pub use silence::remove_silenced;
use smol_str::SmolStr;
use swc_common::Span;

use self::early_calls::check_early_calls;
use self::pending::{Condition, PendingWarning};
use super::interface::{ClassRef, Module};
use super::model::Model;
use super::model::lineage::MemberRef;
use super::syntax::tokens;
use crate::base::diagnostic::{Code, Diagnostic};

/// Returns the warnings that only the whole project can confirm.
pub fn run(model: &Model, diagnostics: &mut Vec<Diagnostic>) -> Vec<PendingWarning> {
    check_early_calls(model, &model.plans, diagnostics);
    let mut checker = Checker {
        model,
        diagnostics,
        unknown_uses: Vec::new(),
        pending: Vec::new(),
        checks_plain_luau: OnceCell::new(),
    };
    checker.edition_comments();
    checker.luau_rules();
    checker.declarations();
    for (index, (_, class)) in model.scopes.classes.iter().enumerate() {
        let class_ref = model.modules.own_class(index);
        checker.class_body(class, &class_ref);
        checker.inheritance(class, &class_ref);
        checker.overrides(class, &class_ref);
        checker.defaults(class, &class_ref);
        checker.initializer(class, &class_ref);
        checker.wrapped_base(class, &class_ref);
    }
    checker.overload_blocks();
    checker.uses();
    checker.unknown_globals();
    checker.unknown_objects();
    let pending = checker.pending;
    if diagnostics
        .iter()
        .flat_map(|diagnostic| &diagnostic.fixes)
        .any(|fix| fix.depends_on_name().is_some())
    {
        model.member_names().withdraw_fixes(diagnostics.iter_mut());
    }
    pending
}

struct Checker<'a, 't> {
    model: &'a Model<'t>,
    diagnostics: &'a mut Vec<Diagnostic>,
    unknown_uses: Vec<unknown_members::UnknownUse<'t>>,
    pending: Vec<PendingWarning>,
    checks_plain_luau: OnceCell<bool>,
}

impl Checker<'_, '_> {
    fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    fn report_later(&mut self, name: &SmolStr, condition: Condition) {
        self.pending.push(PendingWarning { name: name.clone(), condition });
    }

    /// Whether the file is strict or uses luaux. In any other, annotations may be loose, and
    /// globals may come from anywhere.
    fn checks_plain_luau(&self) -> bool {
        let model = self.model;
        *self.checks_plain_luau.get_or_init(|| {
            tokens::is_strict(&model.text[..model.block.span.lo.0 as usize])
                || model.scopes.any_extension().is_some()
                || model.sees_a_class(|_| true)
        })
    }

    /// Turns each error from the index `first` on into a warning with this code.
    fn downgrade_errors_from(&mut self, first: usize, warning: Code) {
        for found in self.diagnostics[first..].iter_mut().filter(|found| found.is_error()) {
            found.notes.push(vec![format!("`luaux explain {}` has more", found.code.id())]);
            found.fixes.iter_mut().for_each(|fix| fix.is_safe = false);
            (found.code, found.severity) = (warning, warning.severity());
        }
    }

    /// Adds a label at a declaration, in whichever file that is.
    fn label(
        &self,
        diagnostic: Diagnostic,
        module: &Module,
        place: Span,
        text: impl Into<String>,
    ) -> Diagnostic {
        match self.model.modules.is_own(module) {
            true => diagnostic.with_label(place, text),
            false => diagnostic.with_label_in(module.file(), place, text),
        }
    }

    fn with_member(&self, diagnostic: Diagnostic, member: &MemberRef) -> Diagnostic {
        self.label(
            diagnostic,
            &member.class.module,
            member.place.0,
            format!("`{}` is declared here", member.name),
        )
    }

    fn with_class(&self, diagnostic: Diagnostic, class: &ClassRef) -> Diagnostic {
        self.label(
            diagnostic,
            &class.module,
            class.place.0,
            format!("`{}` is declared here", class.name),
        )
    }

    fn report_with_member(&mut self, diagnostic: Diagnostic, member: &MemberRef) {
        self.report(self.with_member(diagnostic, member));
    }

    fn report_with_class(&mut self, diagnostic: Diagnostic, class: &ClassRef) {
        self.report(self.with_class(diagnostic, class));
    }
}
