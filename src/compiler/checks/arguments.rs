//! Methods and classes that are handed to functions which cannot use them.

use super::Checker;
use crate::base::diagnostic::{Code, Diagnostic, Fix, NameUse};
use crate::compiler::interface::ClassRef;
use crate::compiler::model::module_graph::Value;
use crate::compiler::model::type_guards::literal_matching::literal_type;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::edition::Edition;

/// Methods of signals, services and promises that call a function with arguments of their own.
const CALLBACK_METHODS: [&str; 11] = [
    "Connect",
    "connect",
    "Once",
    "ConnectParallel",
    "BindAction",
    "BindToClose",
    "BindToRenderStep",
    "andThen",
    "catch",
    "finally",
    "Observe",
];

const CALLBACK_PROPERTIES: [&str; 4] =
    ["OnInvoke", "OnServerInvoke", "OnClientInvoke", "ProcessReceipt"];

/// Built-ins that take any value, and have no use for a function.
const NEVER_CALL_BACK: [&str; 9] =
    ["print", "warn", "error", "assert", "tostring", "tonumber", "type", "typeof", "string.format"];

impl<'t> Checker<'_, 't> {
    pub(super) fn arguments(&mut self, call: &'t Call) {
        let takes_callback = call
            .method
            .as_ref()
            .is_some_and(|method| CALLBACK_METHODS.contains(&method.text.as_str()));
        // These pass on the arguments that follow the function, the first of which becomes its
        // `self`.
        let runners = ["pcall", "spawn", "delay", "task.spawn", "task.defer", "task.delay"];
        if takes_callback {
            call.arguments
                .iter()
                .for_each(|argument| self.callback(argument, &call.arguments, true));
        } else if self.calls_builtin(call, &runners)
            && let Some([function, passed @ ..]) = call
                .arguments
                .get(usize::from(self.calls_builtin(call, &["delay", "task.delay"]))..)
            && passed
                .first()
                .is_none_or(|first| literal_type(first).is_some_and(|found| found != "table"))
        {
            self.callback(function, &[], true);
        }
        call.arguments.iter().for_each(|argument| self.passed_for_its_result(call, argument));
        if let Some(first) = call.arguments.first()
            && self.calls_builtin(call, &["setmetatable", "table.freeze", "rawset"])
        {
            self.changed_class(call, first);
        }
    }

    /// `print(sword:describe)`.
    fn passed_for_its_result(&mut self, call: &'t Call, argument: &Expr) {
        if !matches!(argument.kind, ExprKind::PassedMethod(_)) {
            return;
        }
        let is_of_math = matches!(self.model.scopes.builtin_called(call), Some(("math", Some(_))));
        if is_of_math || self.calls_builtin(call, &NEVER_CALL_BACK) {
            let (callee, method) =
                (self.model.source(call.callee.span), self.model.source(argument.span));
            let message =
                format!("`{callee}` is given the method `{method}` itself, not its result");
            let fix = Fix::suggested(
                format!("call it: `{method}()`"),
                argument.span.shrink_to_hi(),
                "()",
            );
            self.report(
                Diagnostic::new(Code::PassedForResult, argument.span, message).with_fix(fix),
            );
        }
    }

    fn calls_builtin(&self, call: &Call, names: &[&str]) -> bool {
        let scopes = &self.model.scopes;
        match &call.callee.kind {
            _ if call.method.is_some() => false,
            ExprKind::Name(name) => {
                names.contains(&name.text.as_str()) && scopes.is_builtin(&call.callee, &name.text)
            }
            ExprKind::Field(object, field) if object.as_name().is_some() => names
                .iter()
                .filter_map(|name| name.strip_suffix(field.text.as_str())?.strip_suffix('.'))
                .any(|library| scopes.is_builtin(object, library)),
            _ => false,
        }
    }

    /// `remote.OnServerInvoke = self.handle`.
    pub(super) fn assigned_callback(&mut self, target: &Expr, value: &'t Expr) {
        if let ExprKind::Field(_, name) = &target.kind
            && CALLBACK_PROPERTIES.contains(&name.text.as_str())
        {
            self.callback(value, &[], false);
        }
    }

    /// `beside` holds all of the call's arguments, as some signals pass on those that follow the
    /// function.
    fn callback(&mut self, argument: &'t Expr, beside: &[Expr], is_argument: bool) {
        let ExprKind::Field(object, name) = &argument.kind else { return };
        let Value::Instance(class, ..) = self.model.value_of(object) else { return };
        let (lineage, instance) =
            (self.model.modules.lineage(&class), self.model.source(object.span));
        let Some((member, function)) = lineage.function(&name.text) else { return };
        if member.is_static
            || !function.needs_self
            || beside.iter().any(|other| self.model.source(other.span) == instance)
            || self.model.member_names().has(&name.text, &[NameUse::Assigned])
        {
            return;
        }
        let called = format!("{instance}:{}", name.text);
        let fixed =
            if is_argument { called } else { format!("function(...) return {called}(...) end") };
        let message = format!("`{}` is a method, and will be called without its `self`", name.text);
        let fix = Fix::suggested(format!("pass `{fixed}`"), argument.span, fixed);
        self.report_with_member(
            Diagnostic::new(Code::UnboundMethod, argument.span, message).with_fix(fix),
            member,
        );
    }

    /// `handlers[getmetatable(pet)]`.
    pub(super) fn metatable_as_key(&mut self, key: &'t Expr) {
        let model = self.model;
        let key = model
            .scopes
            .named_by(key)
            .and_then(|id| model.scopes[id].constant_value())
            .unwrap_or(key);
        let Some(call) = key.as_call().filter(|call| self.calls_builtin(call, &["getmetatable"]))
        else {
            return;
        };
        let is_instance = |value: &'t Expr| {
            let value = if let ExprKind::Cast(inner, _) = &value.kind { inner } else { value };
            let Value::Instance(class, ..) = model.value_of(value) else { return false };
            model.modules.edition_of(&class.module) == Edition::One
        };
        if call.arguments.first().is_some_and(is_instance)
            && self.diagnostics.iter().all(|known| known.span != key.span)
        {
            let message =
                "an instance's metatable equals its class, but is not the same key in a table";
            let fix = Fix::suggested("use `class.classof`", call.callee.span, "class.classof");
            self.report(Diagnostic::new(Code::MetatableAsKey, key.span, message).with_fix(fix));
        }
    }

    fn replaced_metatable(&mut self, call: &Call, argument: &Expr, class: &ClassRef) {
        let loss = match class.base {
            _ if !self.calls_builtin(call, &["setmetatable"]) || class.is_built => return,
            Some(_) => "its base",
            None if class.openness != Openness::Closed => "what its subclasses need",
            None if self.model.modules.initializer_copies(&self.model.modules.lineage(class)) => {
                "the list of fields for `super(...)`"
            }
            // Other modules would not know, and would still take `Name(...)` for a construction.
            None if !self.model.modules.is_own(&class.module) => "the meaning of calling it",
            None => return,
        };
        let message = format!("`{}` would lose {loss}, which its metatable holds", class.name);
        let note =
            "remove the call: a class names its base with `extends`, and can be called as it is";
        self.report_with_class(
            Diagnostic::new(Code::ReplacedMetatable, argument.span, message).with_note(note),
            class,
        );
    }

    fn changed_class(&mut self, call: &Call, argument: &'t Expr) {
        let Some(class) = self.model.class_of(argument) else { return };
        if self.model.modules.edition_of(&class.module) != Edition::One {
            return self.replaced_metatable(call, argument, &class);
        }
        let message = format!(
            "`{}` is a class, which is frozen, so `{}` raises",
            class.name,
            self.model.source(call.callee.span)
        );
        // Inside a function or a branch it may never run, or run under `pcall`.
        let start = argument.root_name().and_then(|root| self.model.scopes.reference_at(root.span));
        let always_runs = start.is_some_and(|start| start.owner.is_none() && start.guard == 0);
        let code = if always_runs { Code::ConstantMember } else { Code::SuspectedHabit };
        let note =
            "remove the call: a class names its base with `extends`, and can be called as it is";
        self.report_with_class(
            Diagnostic::new(code, argument.span, message).with_note(note),
            &class,
        );
    }
}
