//! `self`, `this` and `super` in a class, and members that are named without `self`.

use super::Checker;
use crate::base::diagnostic::{Code, Diagnostic, Fix, is_near_miss, quoted_list};
use crate::base::text::{SpanExt, span, with_blanks_after};
use crate::compiler::interface::{BINARY_METAMETHODS, ClassRef, is_special};
use crate::compiler::names::roblox;
use crate::compiler::names::scopes::{BindingKind, Reference, Role};
use crate::compiler::syntax::ast::*;

impl<'t> Checker<'_, 't> {
    /// Whether the function has `self` where its kind calls for it.
    pub(super) fn receiver(&mut self, member: &Member, function: &Function) {
        let name = member.name.text.as_str();
        if BINARY_METAMETHODS.contains(&name) {
            return;
        }
        let is_method = is_special(name) || member.modifier(Modifier::Abstract).is_some();
        match member.modifier(Modifier::Static).or(member.modifier(Modifier::Shared)) {
            Some(at) if function.takes_self_first() => {
                let word = self.model.source(at);
                let message =
                    format!("`{name}` takes `self`, so it is a method and cannot be `{word}`");
                let note = format!("remove `{word}`, or the `self` parameter");
                self.report(Diagnostic::new(Code::Modifier, at, message).with_note(note));
            }
            _ if !function.takes_self_first()
                && (is_method || member.functions().iter().any(Function::takes_self_first)) =>
            {
                let message = format!("`{name}` needs `self` as its first parameter");
                self.report(
                    Diagnostic::new(Code::NoSelf, function.parameter_list, message)
                        .with_fix(self.add_self(function)),
                );
            }
            None if let Some(first) =
                function.parameters.first().filter(|first| is_meant_as_self(&first.name.text)) =>
            {
                let message =
                    format!("`{name}` is static, as its first parameter is not named `self`");
                let warning = Diagnostic::new(Code::SuspectedHabit, first.name.span, message)
                    .with_fix(self.add_self(function));
                // If the body uses `self`, that has an error of its own.
                let scopes = &self.model.scopes;
                if scopes
                    .global("self")
                    .is_none_or(|id| scopes.mentions_in(id, function.span).next().is_none())
                {
                    self.report(
                        warning.with_note("if it is meant to be, write `static` in front of it"),
                    );
                }
            }
            _ => {}
        }
    }

    /// Never safe: callers may pass an instance already, under another name or none.
    fn add_self(&self, function: &Function) -> Fix {
        let scopes = &self.model.scopes;
        if let Some(first) = function
            .parameters
            .first()
            .filter(|first| first.name.text == "_" || is_meant_as_self(&first.name.text))
        {
            let mentions =
                scopes.declared_at(first.name.span).into_iter().flat_map(|id| scopes.mentions(id));
            let fix = Fix::suggested("name the first parameter `self`", first.name.span, "self");
            return mentions.fold(fix, |fix, mention| fix.and(mention.span, "self"));
        }
        let inside = function.parameter_list.start() + 1;
        let text = if function.parameters.is_empty() && function.vararg.is_none() {
            "self"
        } else {
            "self, "
        };
        Fix::suggested("add `self` as the first parameter", span(inside, inside), text)
    }

    pub(super) fn contextual_words(
        &mut self,
        member: &'t Member,
        class: &Class,
        class_ref: &ClassRef,
    ) {
        let scopes = &self.model.scopes;
        let mut has_reported_self = false;
        for used in scopes.references_in(member.span) {
            let binding = &scopes[used.binding];
            if binding.kind != BindingKind::Global
                || scopes.class_around(used.span.start()) != Some(class_ref.index)
            {
                continue;
            }
            if !matches!(binding.name, "self" | "this" | "super") {
                self.bare_member(used, class_ref);
                continue;
            }
            if binding.writes > 0 {
                continue;
            }
            let function =
                member.functions().iter().find(|function| function.span.contains(used.span));
            match binding.name {
                "super" => self.super_word(used, member, function, class),
                _ if self.model.declares_global(binding.name) => {}
                "this" => {
                    let has_self = scopes
                        .lookup("self", used.span.start())
                        .is_some_and(|id| scopes.is_receiver(id));
                    self.report(
                        Diagnostic::new(
                            Code::Habit,
                            used.span,
                            "the instance is called `self` in Luau, not `this`",
                        )
                        .with_fix(
                            Fix::suggested("use `self`", used.span, "self")
                                .safe_if(has_self && used.role != Role::NilTest),
                        ),
                    )
                }
                _ if std::mem::replace(&mut has_reported_self, true) => {}
                _ => self.missing_self(used, member, function),
            }
        }
    }

    /// `damage` for `self.damage`, as C# and Java allow.
    fn bare_member(&mut self, used: &Reference, class: &ClassRef) {
        let name = self.model.scopes[used.binding].name;
        let lineage = self.model.modules.lineage(class);
        let Some(slot) = lineage
            .get(name)
            .filter(|_| !roblox::is_global(name) && !self.model.declares_global(name))
        else {
            return;
        };
        // One that is assigned outside the classes is a global on purpose.
        let scopes = &self.model.scopes;
        if scopes.mentions(used.binding).any(|other| {
            other.role == Role::Write && scopes.class_around(other.span.start()).is_none()
        }) {
            return;
        }
        let has_self = scopes.lookup("self", used.span.start()).is_some();
        let owner = match slot.member.is_static {
            true => Some(format!("{}.", class.name)),
            false => has_self.then(|| {
                if slot.member.as_function().is_some() && used.role == Role::Call {
                    "self:"
                } else {
                    "self."
                }
                .to_owned()
            }),
        };
        let warning = Diagnostic::new(
            Code::SuspectedHabit,
            used.span,
            format!("this `{name}` is a global, not the {}", slot.member.kind_name()),
        );
        let warning = match owner {
            Some(owner) => warning.with_fix(Fix::suggested(
                format!("write `{owner}{name}`"),
                used.span.shrink_to_lo(),
                owner,
            )),
            None => warning.with_note(
                "there is no instance here; to compute one field from another, use `__init`",
            ),
        };
        self.report_with_member(warning, &slot.member);
    }

    fn missing_self(&mut self, used: &Reference, member: &Member, function: Option<&Function>) {
        let name = &member.name.text;
        let error = match function {
            // `receiver` has reported this already.
            Some(_) if is_special(name) && !BINARY_METAMETHODS.contains(&name.as_str()) => return,
            Some(function) if name == "new" => {
                Diagnostic::new(Code::NoSelf, used.span, "`new` is static, so it has no `self`")
                    .with_label(
                        function.parameter_list,
                        "to set up a new instance, write `function __init(self, ...)`",
                    )
            }
            Some(function) => Diagnostic::new(
                Code::NoSelf,
                used.span,
                format!("`{name}` uses `self` but does not take it"),
            )
            .with_label(function.parameter_list, "without `self` first, a function is static")
            .with_fix(
                match member.modifier(Modifier::Static).or(member.modifier(Modifier::Shared)) {
                    Some(word) => {
                        self.add_self(function).and(with_blanks_after(self.model.text, word), "")
                    }
                    None => self.add_self(function),
                },
            ),
            None => Diagnostic::new(
                Code::NoSelf,
                used.span,
                format!("the default of `{name}` cannot use `self`"),
            )
            .with_note(match member.is_made_once() {
                true => "it is computed once, for the class, so there is no instance",
                false => "in edition 2 it can; here, assign this field in `__init`",
            }),
        };
        self.report(error);
    }

    fn super_word(
        &mut self,
        used: &Reference,
        member: &Member,
        function: Option<&Function>,
        class: &Class,
    ) {
        let scopes = &self.model.scopes;
        let receiver = scopes.lookup("self", used.span.start()).map(|id| scopes[id].kind);
        let after = self.model.text[used.span.end()..].trim_start();
        let needs_self = used.role == Role::Call || after.starts_with(':');
        let problem = match used.role {
            _ if class.base.is_none()
                && !(used.role == Role::Call && member.name.text == "__init") =>
            {
                format!("`{}` extends no class, so it has no `super`", class.name.text)
            }
            Role::Call if member.name.text != "__init" => format!(
                "`super(...)` belongs in `__init`; for the base's method write `super:{}(...)`",
                member.name.text
            ),
            Role::Call | Role::Indexed
                if !needs_self
                    || receiver
                        == scopes.class_around(used.span.start()).map(BindingKind::Receiver) =>
            {
                return;
            }
            Role::Call | Role::Indexed if function.is_some_and(Function::takes_self_first) => {
                "`super` needs the method's `self`, which another `self` hides here".into()
            }
            Role::Call | Role::Indexed => {
                "`super` works only in a method, which takes `self`".into()
            }
            _ => format!(
                "`super` is not a value: it is used as {}",
                quoted_list(["super(...)", "super:method(...)"])
            ),
        };
        self.report(Diagnostic::new(Code::BadSuper, used.span, problem));
    }
}

fn is_meant_as_self(parameter: &str) -> bool {
    let name = parameter.trim_matches('_');
    parameter != "self"
        && (name == "self"
            || name == "this"
            || is_near_miss(name, "self") && name.len() == "self".len())
}
