//! Whether a literal can pass a test. Anything that is not a literal can.

use super::Checker;
use crate::analysis::Model;
use crate::analysis::lineage::Slot;
use crate::analysis::runtime_test::Test;
use crate::analysis::write_type::{describe, optional};
use crate::diagnostic::{Code, Diagnostic, Fix, nearest};
use crate::syntax::ast::*;

/// What `type` gives for a literal.
pub(super) fn literal_type(expr: &Expr) -> Option<&'static str> {
    Some(match &expr.kind {
        ExprKind::Nil => "nil",
        ExprKind::Boolean(_) => "boolean",
        ExprKind::Number => "number",
        ExprKind::Integer => "integer",
        ExprKind::String | ExprKind::Interpolation(_) => "string",
        ExprKind::Table(_) => "table",
        ExprKind::Function(_) => "function",
        ExprKind::Unary(UnaryOperator::Negate, operand) if matches!(operand.kind, ExprKind::Number) => "number",
        ExprKind::Parenthesized(inner) => return literal_type(inner),
        _ => return None,
    })
}

pub fn may_pass(model: &Model, test: &Test, expr: &Expr) -> bool {
    let expr = expr.without_parentheses();
    let Some(found) = literal_type(expr) else { return true };
    match (test, &expr.kind) {
        (Test::Any | Test::Untestable(_) | Test::UnknownName(..), _) => true,
        (Test::Either(parts), _) => parts.iter().any(|part| may_pass(model, part, expr)),
        (Test::All(parts), _) => parts.iter().all(|part| may_pass(model, part, expr)),
        (Test::Present, _) => found != "nil",
        (Test::Nil, _) => found == "nil",
        (Test::Primitive(name), _) => name == found,
        (Test::Boolean(wanted), ExprKind::Boolean(value)) => wanted == value,
        (Test::String(wanted), ExprKind::String) => *wanted == model.reader().string(expr.span),
        (Test::String(_), ExprKind::Interpolation(_)) => true,
        (Test::Table(fields), ExprKind::Table(items)) => {
            let given = |name: &str| items.iter().rfind(|item| item.is_named(name));
            items.iter().any(|item| matches!(item.key, TableKey::Computed(_)))
                || fields.iter().all(|(name, field)| {
                    given(name).map_or(field.may_accept_nil(), |item| may_pass(model, field, &item.value))
                })
        }
        _ => false,
    }
}

impl Checker<'_, '_> {
    /// Unlike the constructor's table, where nil means the default, a default cannot be nil for nothing.
    pub(super) fn default_literal(&mut self, field: &Slot, default: &Expr) {
        let world = &self.model.world;
        match field
            .field_type()
            .filter(|ty| matches!(default.kind, ExprKind::Nil) && !Test::of(world, ty).may_accept_nil())
        {
            Some(ty) => {
                let ty = describe(world, &ty);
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

    /// A value for a field. A table's contents are left to Luau's checker, as it may be filled later.
    pub(super) fn field_literal(&mut self, field: &Slot, value: &Expr) {
        let world = &self.model.world;
        let (Some(found), Some(ty)) = (literal_type(value), field.field_type()) else { return };
        let test = Test::of(world, &ty);
        let takes_tables = || test.parts().iter().any(|part| matches!(part, Test::Table(_) | Test::Class(_)));
        if found == "nil" || may_pass(self.model, &test, value) || found == "table" && takes_tables() {
            return;
        }
        let choices: Vec<_> = test
            .parts()
            .into_iter()
            .filter_map(|part| if let Test::String(choice) = part { Some(choice.as_str()) } else { None })
            .collect();
        let is_wrong_choice = matches!(value.kind, ExprKind::String) && !choices.is_empty();
        let near = is_wrong_choice.then(|| nearest(&self.model.reader().string(value.span), choices)).flatten();
        let this = if is_wrong_choice { "none of those".to_owned() } else { format!("a {found}") };
        let error = Diagnostic::new(
            Code::WrongLiteral,
            value.span,
            format!("`{}` has the type `{}`, but this is {this}", field.name(), describe(world, &ty)),
        );
        let error = match near {
            Some(near) => error.with_fix(Fix::rename(value.span, near)),
            None => error.with_note("give it a value of that type, or change the field's type"),
        };
        self.report_with_member(error, &field.member);
    }
}
