//! A forgotten `return`: in a function that promises a result, in one whose result is used, or at
//! the end of a module.

use super::Checker;
use crate::base::diagnostic::{Code, Diagnostic, NameUse};
use crate::compiler::interface::types::Ty;
use crate::compiler::model::module_graph::Value;
use crate::compiler::model::type_guards::TypeGuard;
use crate::compiler::names::call_forms::named_callee;
use crate::compiler::names::exits::{always_leaves, loops_forever};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;

impl<'t> Checker<'_, 't> {
    pub(super) fn missing_return(&mut self, function: &'t Function) {
        let Some(annotation) =
            function.returns.as_ref().filter(|_| self.may_reach_end(&function.body))
        else {
            return;
        };
        let model = self.model;
        let mut result = model.scoped(annotation);
        result.ty = match &result.ty {
            Ty::List(values) => values.first().cloned().unwrap_or(Ty::Nil),
            ty => ty.clone(),
        };
        let gives_nothing =
            || visit::returns_in(&function.body).iter().all(|(_, values)| values.is_empty());
        let is_missed = match TypeGuard::of(&model.modules, &result) {
            _ if result.ty.is_tail() => false,
            TypeGuard::Any
            | TypeGuard::Nil
            | TypeGuard::UnknownName(..)
            | TypeGuard::Untestable(_) => false,
            TypeGuard::Either(parts) if parts.is_empty() => false,
            // Some write `: "Attaches the addons"` as a comment.
            TypeGuard::String(_) if gives_nothing() => false,
            test => {
                !test.may_accept_nil() || !function.body.statements.is_empty() && gives_nothing()
            }
        };
        if is_missed && self.checks_plain_luau() {
            let message = format!(
                "this function can end without returning its `{}`",
                model.source(annotation.span)
            );
            self.report(
                Diagnostic::new(Code::MissingReturn, annotation.span, message)
                    .with_note("end it with `return` and a value"),
            );
        }
    }

    /// Warns if `value` calls a function that returns nothing. `is_tested` says that the result is
    /// only a condition.
    pub(super) fn used_result(&mut self, value: &'t Expr, is_tested: bool) {
        let model = self.model;
        let Some(call) = value.as_call().filter(|_| self.checks_plain_luau()) else { return };
        let Some((object, name)) = named_callee(call) else { return };
        let returns_nothing = model.callable(call).is_some_and(|callable| {
            callable.constructs.is_none()
                && !callable.signatures.is_empty()
                && callable.signatures.iter().all(|signature| signature.returns_nothing)
        });
        if !returns_nothing {
            return;
        }
        if let Some(Value::Instance(class, ..) | Value::Class(class)) =
            object.map(|object| model.value_of(object))
        {
            // A hook may leave it to its overrides to answer.
            let is_hook = is_tested && class.openness != Openness::Closed;
            if is_hook || model.member_names().has(&name.text, &[NameUse::Assigned]) {
                return;
            }
        }
        let message = format!("`{}` returns nothing, but its result is used here", name.text);
        let warning = Diagnostic::new(Code::NoResult, name.span, message);
        self.report(warning.with_note(format!("end `{}` with `return` and a value", name.text)));
    }

    /// An `if` with several branches and no `else` may well cover every case.
    fn may_reach_end(&self, block: &'t Block) -> bool {
        let is_dead_end =
            |statement| always_leaves(&self.model.scopes, statement) || loops_forever(statement);
        let Some(last) = block.statements.iter().rfind(|statement| !statement.only_declares())
        else {
            return true;
        };
        match &last.kind {
            _ if block.statements.iter().any(is_dead_end) => false,
            StatementKind::Do(body) => self.may_reach_end(body),
            StatementKind::If { branches, otherwise } => {
                branches.len() == 1 && otherwise.is_none()
                    || branches
                        .iter()
                        .map(|(_, body)| body)
                        .chain(otherwise)
                        .any(|body| self.may_reach_end(body))
            }
            StatementKind::Expr(expr) => expr.as_call().is_none_or(|call| !self.may_raise(call)),
            _ => true,
        }
    }

    /// Whether the call may never return, as a helper that calls `error` does not.
    fn may_raise(&self, call: &'t Call) -> bool {
        let model = self.model;
        match (model.scopes.builtin_called(call), model.callable(call)) {
            (Some((global, member)), _) => {
                member.is_none()
                    && !matches!(global, "print" | "warn" | "tostring" | "setmetatable")
            }
            _ if call.method.is_none() && matches!(model.value_of(&call.callee), Value::Raises) => {
                true
            }
            (_, Some(callable)) if callable.constructs.is_some() => false,
            (_, Some(callable)) => callable.signatures.iter().all(|signature| {
                [Ty::no_values(), Ty::any_values(), Ty::global("never")]
                    .contains(&signature.returns)
            }),
            (None, None) => call.method.is_none(),
        }
    }

    pub(super) fn required_module(&mut self, call: &'t Call) {
        let model = self.model;
        let required = (model.scopes.builtin_called(call) == Some(("require", None)))
            .then(|| model.reader().required_by(call))
            .flatten();
        let Some(module) =
            required.and_then(|origin| model.modules.imported_module(&model.modules.own, &origin))
        else {
            return;
        };
        let is_a_base = |(_, class): &(&Statement, &Class)| {
            class.base.as_ref().map(|base| model.reader().origin(&base.value))
                == model.reader().required_by(call)
        };
        // A class that extends it has an error of its own.
        if module.returns_nothing
            && !module.has_errors
            && !model.scopes.classes.iter().any(is_a_base)
        {
            let name = crate::base::paths::file_name(module.file());
            let value = module
                .classes
                .iter()
                .find(|class| class.is_top_level)
                .map_or("nil", |class| &class.name);
            let warning = Diagnostic::new(
                Code::ReturnsNothing,
                call.argument_list,
                format!("`{name}` returns nothing, so requiring it raises"),
            );
            self.report(warning.with_note(format!("end it with `return {value}`")));
        }
    }
}
