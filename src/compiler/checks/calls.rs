//! Calls: `.` against `:`, and arguments that fit no arm of an overload block.

use swc_common::Span;

use super::Checker;
use crate::base::diagnostic::{Code, Diagnostic, Fix, NameUse};
use crate::compiler::interface::types::{Parameter, Signature};
use crate::compiler::interface::{Module, OverloadRef, is_special};
use crate::compiler::model::lineage::{MemberRef, Slot};
use crate::compiler::model::module_graph::{Certainty, Value};
use crate::compiler::model::resolver::Evidence;
use crate::compiler::model::type_guards::TypeGuard;
use crate::compiler::model::type_guards::literal_matching::literal_type;
use crate::compiler::model::type_guards::overload_arms::Arm;
use crate::compiler::model::type_writer::describe_call;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::errors::habits;
use crate::compiler::syntax::tokens;

/// An overload block as one call sees it.
pub(super) struct Callee<'a> {
    pub name: &'a str,
    pub module: &'a Module,
    pub place: Span,
    pub signatures: &'a [Signature],
    pub arms: Vec<Arm>,
    /// Whether the call supplies the first parameter without writing it.
    pub has_receiver: bool,
}

/// Whether the call's arguments fill every parameter after the first `skipped`. A function with
/// room for one more may be meant to get the object before the `:`.
pub(super) fn has_no_room(signatures: &[Signature], skipped: usize, call: &Call) -> bool {
    let is_filled =
        |signature: &Signature| signature.parameters.len() <= skipped + call.arguments.len();
    signatures.iter().all(|signature| signature.rest.is_none() && is_filled(signature))
}

impl<'t> Checker<'_, 't> {
    /// A call without `:`, of a class, of `super` or of an overload block.
    pub(super) fn direct_call(&mut self, call: &'t Call) {
        if self.model.is_super(&call.callee) {
            return self.super_call(call);
        }
        match self.model.value_of(&call.callee) {
            Value::Class(class) if class.has_own_metatable => {}
            Value::Class(class) => {
                self.construction(&self.model.modules.lineage(&class), call, call.callee.span)
            }
            Value::Overload(overload) => self.block_call(&overload, call),
            _ => {}
        }
    }

    /// `module:get(...)`, where `module` is a plain table.
    pub(super) fn overloaded_field_call(&mut self, call: &'t Call) {
        if let Some(method) = &call.method
            && let Value::Table(module, table) = self.model.value_of(&call.callee)
            && let Value::Overload(overload) =
                self.model.modules.value(&module, &table.field(&method.text))
        {
            self.block_call(&overload, call);
        }
    }

    fn block_call(&mut self, overload: &OverloadRef, call: &'t Call) {
        let callee = Callee {
            name: &overload.name,
            module: &overload.module,
            place: overload.place.0,
            signatures: &overload.arms,
            arms: Arm::of_block(&self.model.modules, overload),
            has_receiver: call.method.is_some(),
        };
        self.arm_fits(&callee, call);
    }

    pub(super) fn member_call(
        &mut self,
        object: &'t Expr,
        name: &Name,
        slot: &Slot,
        on_class: bool,
        call: &'t Call,
    ) {
        let Some(function) = slot.member.as_function() else {
            return self.called_field(name, slot);
        };
        let text = &name.text;
        if call.method.is_some() && slot.member.is_static {
            if on_class && function.signatures.iter().all(Signature::takes_class) {
                return self.method_arguments(name, slot, call);
            }
            return self.static_with_colon(
                object,
                name,
                Some(&slot.member),
                has_no_room(&function.signatures, 0, call),
            );
        }
        if let ("new", false) = (text.as_str(), function.is_overload) {
            return self.constructor_arguments(
                &format!("{}.new", slot.member.class.name),
                &slot.member,
                function,
                call,
            );
        }
        let first = call.arguments.first().map(Expr::without_parentheses);
        let is_certain =
            first.is_none_or(|first| literal_type(first).is_some_and(|found| found != "table"));
        let lacks_instance = match first {
            _ if slot.member.is_static || is_special(text) && first.is_some() => false,
            _ if call.method.is_some() => on_class,
            Some(first) if !is_certain => {
                !on_class
                    && function
                        .signatures
                        .iter()
                        .all(|signature| self.is_one_short(signature, &slot.member, first, call))
            }
            _ => true,
        };
        if !lacks_instance {
            let is_dot_call = call.method.is_none() && !on_class && !slot.member.is_static;
            if let Some(first) = first.filter(|_| is_dot_call && function.needs_self) {
                self.other_value_as_self(object, name, &slot.member, first);
            }
            return self.method_arguments(name, slot, call);
        }
        let error = Diagnostic::new(
            Code::CallStyle,
            name.span,
            format!("`{text}` is a method, but this call gives it no instance"),
        );
        let advice =
            format!("call it with a colon: `{}:{text}(...)`", self.model.source(object.span));
        let error = match self.operator_between(object, name).filter(|_| !on_class) {
            Some(dot) => {
                // A nil may stand for a `self` that the method does not use.
                let skips_self = first.is_some_and(|first| matches!(first.kind, ExprKind::Nil));
                let is_safe =
                    is_certain && !skips_self && !has_no_room(&function.signatures, 0, call);
                error.with_fix(
                    Fix::suggested(advice, dot, ":")
                        .safe_if(is_safe)
                        .unless(text, &[NameUse::Assigned]),
                )
            }
            None => error.with_note(format!("call it on an instance: `instance:{text}(...)`")),
        };
        self.report_with_member(error, &slot.member);
    }

    /// `sword:damage()`. A field that starts as `false` may be a callback that is not set yet.
    fn called_field(&mut self, name: &Name, slot: &Slot) {
        let Some(ty) = slot.field_type() else { return };
        if let TypeGuard::Primitive(found) = TypeGuard::of(&self.model.modules, &ty)
            && matches!(found.as_str(), "number" | "string")
        {
            let message = format!("`{}` is a {found}, so it cannot be called", name.text);
            let warning = Diagnostic::new(Code::SuspectArguments, name.span, message)
                .with_note(format!("to read it, write `.{}` with no `()`", name.text));
            self.report_with_member(warning, &slot.member);
        }
    }

    /// `signal.Fire(value)`: there are arguments enough, but the first is hardly the instance.
    fn other_value_as_self(
        &mut self,
        object: &Expr,
        name: &Name,
        member: &MemberRef,
        first: &'t Expr,
    ) {
        let model = self.model;
        let (instance, given) = (model.source(object.span), model.source(first.span));
        let may_be_meant = instance == given
            || matches!(first.kind, ExprKind::Cast(..) | ExprKind::Vararg)
            || self.is_instance_of(first, member)
            || is_special(&name.text)
            || model.member_names().has(&name.text, &[NameUse::Assigned]);
        if may_be_meant {
            return;
        }
        let message =
            format!("`{}` is a method, so it takes this first argument as `self`", name.text);
        let advice = format!("call it with a colon: `{instance}:{}(...)`", name.text);
        let fix = self.operator_between(object, name).map(|dot| Fix::suggested(advice, dot, ":"));
        let warning = Diagnostic::new(Code::SuspectArguments, name.span, message).with_fix(fix);
        self.report_with_member(warning, member);
    }

    /// Whether `first`, taken for `self`, leaves a parameter without the argument that it needs.
    fn is_one_short(
        &self,
        signature: &Signature,
        member: &MemberRef,
        first: &'t Expr,
        call: &Call,
    ) -> bool {
        let may_be_instance = || {
            matches!(first.kind, ExprKind::Table(_) | ExprKind::Cast(..))
                || self.is_instance_of(first, member)
        };
        let is_needed = |parameter: &Parameter| match &parameter.ty {
            Some(ty) => !TypeGuard::of(&self.model.modules, &member.scope.of(ty)).may_accept_nil(),
            None => !may_be_instance(),
        };
        !call.is_open_ended()
            && signature.parameters.iter().skip(call.arguments.len()).any(is_needed)
    }

    fn is_instance_of(&self, expr: &'t Expr, member: &MemberRef) -> bool {
        let Value::Instance(class, ..) = self.model.value_of(expr) else { return false };
        self.model.modules.lineage(&class).get(&member.name).is_some()
    }

    pub(super) fn static_with_colon(
        &mut self,
        class: &Expr,
        name: &Name,
        member: Option<&MemberRef>,
        is_safe: bool,
    ) {
        let advice =
            format!("call it with a dot: `{}.{}(...)`", self.model.source(class.span), name.text);
        let error = Diagnostic::new(
            Code::CallStyle,
            name.span,
            format!("`{}` is static, so it is not called with `:`", name.text),
        )
        .with_fix(
            self.operator_between(class, name)
                .map(|colon| Fix::suggested(advice, colon, ".").safe_if(is_safe)),
        );
        match member {
            Some(member) => self.report_with_member(error, member),
            None => self.report(error),
        }
    }

    /// The `.` or `:` in front of a member's name.
    pub(super) fn operator_between(&self, object: &Expr, name: &Name) -> Option<Span> {
        let operator = tokens::first_between(self.model.text, object.span, name.span)?;
        matches!(self.model.source(operator), "." | ":").then_some(operator)
    }

    pub(super) fn method_arguments(&mut self, name: &Name, slot: &Slot, call: &'t Call) {
        let Some(function) = slot.member.as_function().filter(|function| function.is_overload)
        else {
            return self.member_argument_count(name, slot, call);
        };
        let object = match (&call.method, &call.callee.kind) {
            (None, ExprKind::Field(object, _)) => object,
            _ => &call.callee,
        };
        // A subclass may override it with more arms, so only calls on `self` are checked, and only
        // in edition 2. Other code may know which subclass it has.
        let may_be_overridden = match self.model.value_of(object) {
            Value::Instance(class, certainty, _) => {
                certainty != Certainty::Exact && class.openness != Openness::Closed
            }
            _ => false,
        };
        let scopes = &self.model.scopes;
        let is_on_self = scopes.named_by(object).is_some_and(|id| scopes.is_receiver(id));
        if may_be_overridden && !is_on_self {
            return;
        }
        let callee = Callee {
            name: &name.text,
            module: &slot.member.class.module,
            place: slot.member.place.0,
            signatures: &function.signatures,
            arms: Arm::of_member(&self.model.modules, &slot.member, function),
            has_receiver: call.method.is_some(),
        };
        self.since_edition_2_unless(!may_be_overridden, |checker| checker.arm_fits(&callee, call));
    }

    pub(super) fn arm_fits(&mut self, callee: &Callee, call: &'t Call) {
        let model = self.model;
        if !model
            .fitting_arms(
                &callee.arms,
                callee.has_receiver,
                &call.arguments,
                call.is_open_ended(),
                Evidence::Literals,
            )
            .is_empty()
        {
            return;
        }
        let got: Vec<_> =
            call.arguments.iter().map(|argument| literal_type(argument).unwrap_or("_")).collect();
        let describe = |signature| {
            describe_call(
                &model.modules,
                callee.name,
                signature,
                callee.module,
                callee.has_receiver,
            )
        };
        let arms: Vec<_> = callee.signatures.iter().map(describe).collect();
        let error = Diagnostic::new(
            Code::NoMatchingArm,
            call.argument_list,
            format!("no arm of `{}` takes ({})", callee.name, got.join(", ")),
        )
        .with_note_lines(["its arms are:".to_owned()].into_iter().chain(arms));
        self.report(self.label(error, callee.module, callee.place, "declared here"));
    }

    /// `first<string>(list)` is valid Luau, which compares `first < string` with `(list)`, and
    /// raises.
    pub(super) fn single_angles(&mut self, left: &Expr, arguments: &Expr) {
        let (ExprKind::Binary(BinaryOperator::Ordering, callee, ty), ExprKind::Parenthesized(_)) =
            (&left.kind, &arguments.kind)
        else {
            return;
        };
        let between = |one: &Expr, other: &Expr, angle| {
            tokens::first_between(self.model.text, one.span, other.span)
                .filter(|&found| self.model.source(found) == angle)
        };
        if let Some((open, close)) = between(callee, ty, "<").zip(between(ty, arguments, ">")) {
            let code = Code::SuspectedHabit;
            self.report(Diagnostic {
                code,
                severity: code.severity(),
                ..habits::type_arguments(open, close)
            });
        }
    }
}
