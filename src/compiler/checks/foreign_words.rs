//! Other languages' syntax that happens to be two valid Luau statements.

use swc_common::Span;

use super::Checker;
use crate::base::diagnostic::{Code, Diagnostic, Fix};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::errors::habits::new_keyword;

impl<'t> Checker<'_, 't> {
    pub(super) fn foreign_words(&mut self, first: &'t Statement, second: &'t Statement) {
        let (model, scopes) = (self.model, &self.model.scopes);
        let runs_on = |word: Span| {
            first.semicolon.is_none() && model.line_of(word) == model.line_of(second.span)
        };
        let removal = |word: Span, why: &str| {
            let text = model.source(word);
            let fix = Fix::suggested(format!("remove `{text}`"), word.with_hi(second.span.lo), "");
            Diagnostic::new(Code::SuspectedHabit, word, format!("Luau has no `{text}`, as {why}"))
                .with_fix(fix)
        };
        let found = match (&first.kind, &second.kind) {
            (StatementKind::Local(Local { variables, values, .. }), StatementKind::Function(_))
                if values.is_empty() =>
            {
                let word = variables.last().map(|last| &last.name);
                word.filter(|word| word.text == "async" && runs_on(word.span))
                    .map(|word| removal(word.span, "any function can wait"))
            }
            (
                StatementKind::Local(Local { values, .. }) | StatementKind::Assign { values, .. },
                StatementKind::Expr(Expr { kind: ExprKind::Call(call), .. }),
            ) => match values.last() {
                Some(word) if scopes.is_builtin(word, "await") && runs_on(word.span) => {
                    Some(removal(word.span, "a call waits by itself"))
                }
                Some(word) if scopes.is_builtin(word, "new") && runs_on(word.span) => {
                    let habit =
                        new_keyword(word.span, call.callee.span, model.source(call.callee.span));
                    let code = if model.class_of(&call.callee).is_some() {
                        Code::Habit
                    } else {
                        Code::SuspectedHabit
                    };
                    Some(Diagnostic { code, severity: code.severity(), ..habit })
                }
                _ => None,
            },
            (
                StatementKind::Expr(Expr { kind: ExprKind::Call(call), .. }),
                StatementKind::Expr(_),
            ) if scopes.is_builtin(&call.callee, "try")
                && !model.declares_global("try")
                && crate::compiler::syntax::tokens::first(model.source(second.span)) == "catch" =>
            {
                let warning =
                    Diagnostic::new(Code::SuspectedHabit, call.callee.span, "Luau has no `try`");
                Some(warning.with_note("write `local ok, problem = pcall(function() ... end)`"))
            }
            _ => None,
        };
        self.diagnostics.extend(found);
    }
}
