//! A call of a method or a function that leaves out an argument, or shifts them all with a `:` for
//! a `.`.

use super::Checker;
use crate::base::diagnostic::{Code, Diagnostic, Fix, NameUse, quoted_list};
use crate::compiler::interface::types::{IfNil, Parameter, Scoped, Signature, Ty};
use crate::compiler::model::lineage::Slot;
use crate::compiler::model::resolver::Callable;
use crate::compiler::model::type_guards::TypeGuard;
use crate::compiler::model::type_guards::literal_matching::literal_type;
use crate::compiler::model::type_writer::describe_call;
use crate::compiler::names::call_forms::named_callee;
use crate::compiler::names::roblox::PRIMITIVES;
use crate::compiler::syntax::ast::*;

impl<'t> Checker<'_, 't> {
    pub(super) fn member_argument_count(&mut self, name: &Name, slot: &Slot, call: &'t Call) {
        let may_be_replaced = self.model.member_names().has(&name.text, &[NameUse::Assigned]);
        let error =
            self.model.callable(call).filter(|_| !may_be_replaced).and_then(|callable| {
                self.too_few(&name.text, &callable, call, Code::ArgumentCount)
            });
        if let Some(error) = error {
            self.since_edition_2(|checker| checker.report_with_member(error, &slot.member));
        }
    }

    /// Also checks the tables among the arguments, whatever is called.
    pub(super) fn function_call(&mut self, call: &'t Call) {
        let model = self.model;
        if let (Some(("table", Some("insert"))), [list, .., item]) =
            (model.scopes.builtin_called(call), &call.arguments[..])
        {
            self.table_for(item, || model.element_type(list));
        }
        let Some(callable) = self.checks_plain_luau().then(|| model.callable(call)).flatten()
        else {
            return;
        };
        for (index, argument) in call.arguments.iter().enumerate() {
            self.table_for(argument, || callable.parameter(index));
        }
        let ([signature], true) = (&callable.signatures[..], callable.arms.is_empty()) else {
            return;
        };
        let Some((object, name)) = named_callee(call) else { return };
        let warning = object.and_then(|object| self.wrong_operator(object, name, signature, call));
        let warning =
            warning.or_else(|| self.too_few(&name.text, &callable, call, Code::SuspectArguments));
        self.diagnostics.extend(warning);
    }

    fn wrong_operator(
        &self,
        object: &'t Expr,
        name: &Name,
        signature: &Signature,
        call: &Call,
    ) -> Option<Diagnostic> {
        let (written, room) = (
            call.arguments.len() - usize::from(call.is_open_ended() && !call.is_passed()),
            signature.parameters.len(),
        );
        let first = signature.parameters.first();
        let is_no_object = |first: &Expr| {
            literal_type(first).is_some_and(|found| found != "table" && found != "nil")
        };
        let is_primitive = |ty: &Ty| PRIMITIVES.iter().any(|name| *ty == Ty::global(name));
        let takes_no_table = first.and_then(|first| first.ty.as_ref()).is_some_and(is_primitive);
        let lacks_self = || match call.arguments.first() {
            None => first.is_some_and(|first| first.if_nil == IfNil::Raises),
            Some(given) if is_no_object(given) => room > 1,
            Some(given) => {
                signature.has_implicit_self
                    && call.arguments.len() < room
                    && !call.arguments.iter().any(|one| matches!(one.kind, ExprKind::Vararg))
                    && !self.may_be_self_of(object, given)
            }
        };
        let (problem, operator) = match call.method {
            Some(_)
                if !signature.takes_self()
                    && first.is_some()
                    && signature.rest.is_none()
                    && written >= room =>
            {
                ("takes no `self`, so the `:` shifts its arguments", ".")
            }
            None if signature.takes_self() && !takes_no_table && lacks_self() => {
                ("is a method, but this call gives it no `self`", ":")
            }
            _ => return None,
        };
        let fix = self
            .operator_between(object, name)
            .map(|wrong| Fix::suggested(format!("call it with `{operator}`"), wrong, operator));
        Some(
            Diagnostic::new(
                Code::SuspectArguments,
                name.span,
                format!("`{}` {problem}", name.text),
            )
            .with_fix(fix),
        )
    }

    /// Whether `given` may be meant as the `self` of a function of the table `object`. A service
    /// has only itself, but a hand-written class has instances.
    fn may_be_self_of(&self, object: &'t Expr, given: &Expr) -> bool {
        let model = self.model;
        let is_service = |ty: Scoped| {
            let has = |name| model.member_type(&ty, Some(name)).is_some();
            matches!(ty.ty, Ty::Assumed(_)) && !has("__index") && !has("new")
        };
        let given = model.source(given.without_casts().span);
        given == "self"
            || given == model.source(object.span)
            || !model.type_of(object).is_some_and(is_service)
    }

    fn too_few(
        &self,
        name: &str,
        callable: &Callable,
        call: &Call,
        code: Code,
    ) -> Option<Diagnostic> {
        let ([signature], false) = (&callable.signatures[..], call.is_open_ended()) else {
            return None;
        };
        let modules = &self.model.modules;
        let is_required = |parameter: &Parameter| {
            let Some(ty) = &parameter.ty else { return parameter.if_nil == IfNil::Raises };
            // In plain Luau, a `?` is often left out, and a function type's parameters are loose.
            let may_be_loose = code == Code::SuspectArguments
                && (parameter.if_nil == IfNil::Handles
                    || *ty == Ty::global("boolean")
                    || parameter.name.is_none());
            match TypeGuard::of(modules, &callable.scope.of(ty)) {
                TypeGuard::UnknownName(..) => false,
                test => !test.may_accept_nil() && !may_be_loose,
            }
        };
        let omitted = signature
            .parameters
            .get(usize::from(callable.has_receiver) + call.arguments.len()..)?;
        let missing = &omitted[..omitted.iter().rposition(is_required)? + 1];
        let names =
            missing.iter().map(|parameter| parameter.name.as_deref()).collect::<Option<Vec<_>>>();
        let names = names.map_or_else(|| format!("{} more", missing.len()), quoted_list);
        let usage =
            describe_call(modules, name, signature, &callable.scope.module, callable.has_receiver);
        let message = format!("too few arguments for `{name}`: {names} must be given");
        Some(
            Diagnostic::new(code, call.argument_list, message)
                .with_note(format!("it is called as `{usage}`")),
        )
    }
}
