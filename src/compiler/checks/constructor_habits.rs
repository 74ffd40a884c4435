//! What people carry into `__init` and `new` from hand-written constructors, and from other
//! languages.

use super::Checker;
use crate::base::diagnostic::{Code, Diagnostic, Fix, NameUse};
use crate::compiler::interface::FunctionDecl;
use crate::compiler::interface::types::{Signature, Ty};
use crate::compiler::names::scopes::{BindingId, BindingKind, Reference, Role};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;

impl<'t> Checker<'_, 't> {
    pub(super) fn constructor_habits(&mut self, member: &'t Member, class: &'t Class) {
        let name = member.name.text.as_str();
        for function in member.functions() {
            let first = function.parameters.first().filter(|_| function.takes_self_first());
            match (name, first.and_then(|first| self.model.scopes.declared_at(first.name.span))) {
                ("__init", Some(receiver)) => {
                    self.replaced_self(function, receiver);
                    self.returned_value(function, class);
                }
                ("new", None) => self.endless_new(member, function, class),
                _ => {}
            }
        }
        let is_lookalike =
            matches!(name, "constructor" | "_init") && !member.functions().is_empty();
        if is_lookalike
            && class.members.iter().all(|other| other.name.text != "__init")
            && !self.model.member_names().has(name, &[NameUse::Named])
        {
            let message =
                format!("`{name}` is an ordinary function, which construction does not call");
            let fix = Fix::suggested("a constructor is named `__init`", member.name.span, "__init");
            self.report(
                Diagnostic::new(Code::SuspectedHabit, member.name.span, message).with_fix(fix),
            );
        }
    }

    /// `local self = setmetatable({}, Pet)`, or `self = Base.new()`.
    fn replaced_self(&mut self, function: &Function, receiver: BindingId) {
        let scopes = &self.model.scopes;
        let is_made_anew = |id: &&BindingId| {
            let keeps_receiver =
                |value: &Expr| scopes.mentions_in(receiver, value.span).next().is_some();
            let binding = &scopes[**id];
            binding.kind == BindingKind::Local
                && binding.owner == scopes[receiver].owner
                && !binding.value.is_some_and(keeps_receiver)
        };
        let declared = scopes
            .named("self")
            .iter()
            .filter(|&&id| function.span.contains(scopes[id].span))
            .find(is_made_anew);
        let keeps_it = |write: &&Reference| {
            let statement = &function.body.statements[function.body.index_at(write.span)];
            matches!(statement.kind, StatementKind::Assign { .. })
                && scopes.mentions_in(receiver, statement.span).nth(1).is_some()
        };
        let assigned =
            scopes.mentions(receiver).find(|used| used.role == Role::Write && !keeps_it(used));
        if let Some(at) = declared.map(|&id| scopes[id].span).or(assigned.map(|write| write.span)) {
            let warning = Diagnostic::new(
                Code::SuspectedHabit,
                at,
                "this `self` is not the instance, so what is set on it is lost",
            );
            self.report(warning.with_note(
                "`__init` is given its instance: remove this line, or \
                        set up a base with `super(...)`",
            ));
        }
    }

    fn returned_value(&mut self, function: &'t Function, class: &Class) {
        let is_self = |expr: &Expr| expr.as_name().is_some_and(|name| name.text == "self");
        let is_harmless = |value: &'t Expr| match &value.without_parentheses().kind {
            ExprKind::Nil => true,
            ExprKind::Cast(inner, _) => is_self(inner),
            // `return self:reset()` and `return warn(...)` only stop early.
            ExprKind::Call(call) => {
                let first = call.arguments.first();
                let makes_a_table = self.model.scopes.is_builtin(&call.callee, "setmetatable")
                    && !first.is_some_and(is_self);
                let is_new =
                    matches!(&call.callee.kind, ExprKind::Field(_, name) if name.text == "new");
                !makes_a_table && !is_new && self.model.class_of(&call.callee).is_none()
            }
            _ => is_self(value.without_parentheses()),
        };
        let returned =
            visit::returns_in(&function.body).into_iter().filter_map(|(_, values)| values.first());
        let lost: Vec<_> = returned.filter(|value| !is_harmless(value)).collect();
        for value in lost {
            let message = "what `__init` returns is ignored: construction always gives `self`";
            let note = format!(
                "to give something else, write a static `function new(...)` that calls `{}(...)`",
                class.name.text
            );
            self.report(Diagnostic::new(Code::SuspectedHabit, value.span, message).with_note(note));
        }
    }

    /// A class's own `new` that can construct only by calling itself.
    fn endless_new(&mut self, member: &Member, function: &'t Function, class: &Class) {
        let scopes = &self.model.scopes;
        let Some(own) = scopes.declared_at(class.name.span) else { return };
        if scopes
            .mentions_in(own, member.span)
            .any(|mention| matches!(mention.role, Role::Call | Role::Read))
        {
            return;
        }
        let mut calls = Vec::new();
        visit::each_expr(&function.body, |expr| {
            if let Some(ExprKind::Field(object, name)) =
                expr.as_call().map(|call| &call.plain_callee().kind)
                && name.text == "new"
                && scopes.named_by(object) == Some(own)
                && scopes
                    .reference_at(object.span)
                    .is_some_and(|used| used.owner == Some(function.span.lo.0))
            {
                calls.push(name.span.with_lo(object.span.hi));
            }
        });
        // One arm of an overloaded `new` may call another, so only a single function is reported.
        for dot_new in calls.into_iter().filter(|_| member.functions().len() == 1) {
            let name = &class.name.text;
            let message = format!("`{name}.new` is this very function, so it calls itself");
            let fix = Fix::suggested(format!("to construct, write `{name}(...)`"), dot_new, "");
            self.report(Diagnostic::new(Code::SuspectedHabit, dot_new, message).with_fix(fix));
        }
    }

    /// `super(self, name)`, as in `Base.init(self, name)`.
    pub(super) fn self_given_to_super(&mut self, call: &Call, initializer: &FunctionDecl) {
        let scopes = &self.model.scopes;
        let Some(first) = call.arguments.first() else { return };
        // A base may take `self` as an ordinary argument. So this reports only where a later
        // argument has the name of the parameter before it.
        let is_shifted = |signature: &Signature| {
            let names =
                call.arguments[1..].iter().map(|next| next.as_name().map(|name| &name.text));
            signature
                .parameters
                .iter()
                .skip(1)
                .zip(names)
                .any(|(one, name)| name.is_some() && one.name.as_ref() == name)
        };
        if scopes.named_by(first).is_some_and(|id| scopes.is_receiver(id))
            && initializer.signatures.iter().any(is_shifted)
        {
            let fix =
                Fix::suggested("remove `self`", first.span.with_hi(call.arguments[1].span.lo), "");
            let message = "`super(...)` passes `self` already, so this shifts the other arguments";
            self.report(Diagnostic::new(Code::SuspectedHabit, first.span, message).with_fix(fix));
        }
    }

    /// Python's `super().__init(name)` and `super():speak()`.
    pub(super) fn member_of_super_call(&mut self, object: &'t Expr, name: &Name) -> bool {
        let Some(call) = object
            .as_call()
            .filter(|call| call.method.is_none() && self.model.is_super(&call.callee))
        else {
            return false;
        };
        let written = object.span.with_hi(name.span.hi);
        let meant = match name.text.as_str() {
            "__init" | "__init__" | "new" => "super".to_owned(),
            method => format!("super:{method}"),
        };
        self.diagnostics.retain(|other| other.span != call.callee.span);
        let returns_nothing =
            |init: &FunctionDecl| init.signatures.iter().all(|one| one.returns == Ty::no_values());
        let base = self.base_at(written);
        let always_raises = base
            .is_some_and(|base| base.initializer().is_none_or(|(_, init)| returns_nothing(init)));
        let code = if always_raises { Code::BadSuper } else { Code::SuspectedHabit };
        let error = Diagnostic::new(
            code,
            written,
            "`super()` runs the base's `__init`, and does not give the base",
        );
        self.report(error.with_fix(Fix::suggested(
            format!("write `{meant}(...)`"),
            written,
            meant,
        )));
        true
    }
}
