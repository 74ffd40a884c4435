//! A literal against the type of the field that it is for.

use super::Checker;
use crate::base::diagnostic::{Code, Diagnostic, Fix, nearest};
use crate::compiler::model::lineage::Slot;
use crate::compiler::model::type_guards::TypeGuard;
use crate::compiler::model::type_guards::literal_matching::{literal_type, may_pass};
use crate::compiler::model::type_writer::{describe, optional};
use crate::compiler::syntax::ast::*;

impl<'t> Checker<'_, 't> {
    /// A nil default needs an optional type. In the constructor's table, nil only means the
    /// default.
    pub(super) fn default_literal(&mut self, field: &Slot, default: &'t Expr) {
        let modules = &self.model.modules;
        match field.field_type().filter(|ty| {
            matches!(default.kind, ExprKind::Nil) && !TypeGuard::of(modules, ty).may_accept_nil()
        }) {
            Some(ty) => {
                let ty = describe(modules, &ty);
                let error = Diagnostic::new(
                    Code::WrongLiteral,
                    default.span,
                    format!("`{}` has the type `{ty}`, but its default is nil", field.name()),
                );
                self.report(error.with_note(format!(
                    "make the type `{}`, or remove the default to require the field",
                    optional(&ty)
                )));
            }
            None => self.field_literal(field, default),
        }
    }

    /// A value for a field.
    pub(super) fn field_literal(&mut self, field: &Slot, value: &'t Expr) {
        self.table_for(value, || field.field_type());
        let modules = &self.model.modules;
        let (Some(found), Some(ty)) = (literal_type(value), field.field_type()) else { return };
        let test = TypeGuard::of(modules, &ty);
        let takes_tables = || {
            test.parts()
                .iter()
                .any(|part| matches!(part, TypeGuard::Table(_) | TypeGuard::Class(_)))
        };
        if found == "nil"
            || may_pass(self.model, &test, value)
            || found == "table" && takes_tables()
        {
            return;
        }
        let choices: Vec<_> = test
            .parts()
            .into_iter()
            .filter_map(|part| {
                if let TypeGuard::String(choice) = part { Some(choice.as_str()) } else { None }
            })
            .collect();
        let is_wrong_choice = matches!(value.kind, ExprKind::String) && !choices.is_empty();
        let near = is_wrong_choice
            .then(|| nearest(&self.model.reader().string(value.span), choices))
            .flatten();
        let this = if is_wrong_choice { "none of those".to_owned() } else { format!("a {found}") };
        let error = Diagnostic::new(
            Code::WrongLiteral,
            value.span,
            format!(
                "`{}` has the type `{}`, but this is {this}",
                field.name(),
                describe(modules, &ty)
            ),
        );
        let error = match near {
            Some(near) => error.with_fix(Fix::rename(value.span, near)),
            None => error.with_note("give it a value of that type, or change the field's type"),
        };
        self.report_with_member(error, &field.typed);
    }
}
