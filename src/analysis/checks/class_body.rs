//! What can be wrong with a class by itself: its members' names, and `self`, `this` and `super`.

use rustc_hash::FxHashMap;

use super::Checker;
use crate::analysis::interface::{BINARY_METAMETHODS, OTHER_METAMETHODS, is_metamethod};
use crate::analysis::roblox;
use crate::analysis::scopes::{BindingKind, Reference, Role};
use crate::analysis::world::ClassRef;
use crate::diagnostic::{Code, Diagnostic, Fix, nearest, quoted_list};
use crate::syntax::ast::*;
use crate::text::{SpanExt, span};

impl<'t> Checker<'_, 't> {
    pub(super) fn class_body(&mut self, class: &'t Class, class_ref: &ClassRef) {
        if roblox::is_luau_type(&class.name.text) {
            let message = format!("a class cannot be named `{}`, which is one of Luau's own types", class.name.text);
            self.report(Diagnostic::new(Code::ReservedName, class.name.span, message));
        }
        let mut first_of = FxHashMap::default();
        for (member, declared) in class.members.iter().zip(&class_ref.members) {
            if let Some((first, kind)) = first_of.insert(&member.name.text, (member, declared.kind_name())) {
                self.duplicate(member, declared.kind_name(), first, kind);
            }
            self.member_name(member, class);
            member.functions().iter().for_each(|function| self.receiver(member, function));
            self.contextual_words(member, class, class_ref);
            if let Some(word) = member.modifier(Modifier::Abstract).filter(|_| class.openness != Openness::Abstract) {
                let message =
                    format!("`{}` has an abstract method, so it must be an `abstract class`", class.name.text);
                self.report(
                    Diagnostic::new(Code::Modifier, word, message)
                        .with_label(class.name.span, "write `abstract class` here"),
                );
            }
        }
    }

    fn duplicate(&mut self, member: &Member, kind: &str, first: &Member, first_kind: &str) {
        let name = &member.name.text;
        let message = match kind == first_kind {
            true => format!("duplicate {kind} `{name}`: it is declared twice in this class"),
            false => format!("duplicate member `{name}`: it is both a {first_kind} and a {kind}"),
        };
        let note = match member.functions().is_empty() || first.functions().is_empty() {
            true => "remove or rename one of them".to_owned(),
            false => format!(
                "to keep both, put them in a block: `overload {name}`, each `function(...) ... end`, then `end`"
            ),
        };
        self.report(
            Diagnostic::new(Code::DuplicateMember, member.name.span, message)
                .with_label(first.name.span, "first declared here")
                .with_note(note),
        );
    }

    fn member_name(&mut self, member: &Member, class: &Class) {
        let Name { text: name, span: at } = &member.name;
        let is_field = member.functions().is_empty();
        let is_special = name == "__init" || is_metamethod(name);
        let is_restricted = |&&(modifier, _): &&(Modifier, _)| {
            matches!(modifier, Modifier::Private | Modifier::Protected | Modifier::Static)
        };
        if name.starts_with("__") && (is_field || !is_special) {
            let allowed = || BINARY_METAMETHODS.into_iter().chain(OTHER_METAMETHODS).chain(["__init"]);
            let near = nearest(name, allowed()).filter(|_| !is_field && name != "__index");
            self.report(
                Diagnostic::new(Code::ReservedName, *at, format!("`{name}` is reserved: a class cannot declare it"))
                    .with_fix(near.map(|near| Fix::rename(*at, near)))
                    .with_note(format!(
                        "only these functions may start with `__`: {}",
                        allowed().collect::<Vec<_>>().join(" ")
                    )),
            );
        } else if name == "new" && (is_field || member.functions().iter().any(Function::takes_self_first)) {
            self.report(
                Diagnostic::new(Code::ReservedName, *at, "`new` can only be a static function, without `self`")
                    .with_note("to set up a new instance, write `function __init(self, ...)`"),
            );
        } else if let Some((_, word)) = member.modifiers.iter().find(is_restricted).filter(|_| is_metamethod(name)) {
            let message = format!("`{name}` is called by Luau itself, so it cannot be `{}`", self.model.source(*word));
            self.report(Diagnostic::new(Code::Modifier, *word, message));
        } else if !is_field
            && matches!(name.as_str(), "constructor" | "_init" | "__init__")
            && class.members.iter().all(|other| other.name.text != "__init")
        {
            let is_called = self.model.text.matches(name.as_str()).nth(1).is_some();
            self.diagnostics.extend((!is_called).then(|| {
                Diagnostic::new(
                    Code::SuspectedHabit,
                    *at,
                    format!("`{name}` is an ordinary function, which construction does not call"),
                )
                .with_fix(Fix::suggested("a constructor is named `__init`", *at, "__init"))
            }));
        }
    }

    /// Whether the function has `self` where its kind calls for it.
    fn receiver(&mut self, member: &Member, function: &Function) {
        let name = member.name.text.as_str();
        if BINARY_METAMETHODS.contains(&name) {
            return;
        }
        let is_method = name == "__init" || is_metamethod(name) || member.modifier(Modifier::Abstract).is_some();
        match member.modifier(Modifier::Static) {
            Some(word) if function.takes_self_first() => {
                let message = format!("`{name}` takes `self`, so it is a method and cannot be `static`");
                self.report(
                    Diagnostic::new(Code::Modifier, word, message)
                        .with_note("remove `static`, or the `self` parameter"),
                );
            }
            _ if !function.takes_self_first()
                && (is_method || member.functions().iter().any(Function::takes_self_first)) =>
            {
                let message = format!("`{name}` needs `self` as its first parameter");
                self.report(
                    Diagnostic::new(Code::NoSelf, function.parameter_list, message).with_fix(add_self(function)),
                );
            }
            _ => {}
        }
    }

    fn contextual_words(&mut self, member: &'t Member, class: &Class, class_ref: &ClassRef) {
        let scopes = &self.model.scopes;
        let mut has_reported_self = false;
        for used in scopes.references_in(member.span) {
            let binding = &scopes[used.binding];
            if binding.kind != BindingKind::Global || binding.writes > 0 {
                continue;
            }
            if !matches!(binding.name, "self" | "this" | "super") {
                self.bare_member(used, class_ref);
                continue;
            }
            let function = member.functions().iter().find(|function| function.span.contains(used.span));
            match binding.name {
                "super" => self.super_word(used, member, function, class),
                _ if self.model.declares_global(binding.name) => {}
                "this" => self.report(
                    Diagnostic::new(Code::Habit, used.span, "the instance is called `self` in Luau, not `this`")
                        .with_fix(Fix::safe("use `self`", used.span, "self")),
                ),
                _ if std::mem::replace(&mut has_reported_self, true) => {}
                _ => self.missing_self(used, member, function),
            }
        }
    }

    /// `damage` for `self.damage`, as C# and Java allow.
    fn bare_member(&mut self, used: &Reference, class: &ClassRef) {
        let name = self.model.scopes[used.binding].name;
        let lineage = self.model.world.lineage(class);
        let Some(slot) = lineage.get(name).filter(|_| !roblox::is_global(name) && !self.model.declares_global(name))
        else {
            return;
        };
        let has_self = self.model.scopes.lookup("self", used.span.start()).is_some();
        let owner = match slot.member.is_static {
            true => Some(format!("{}.", class.name)),
            false => has_self.then(|| {
                if slot.member.as_function().is_some() && used.role == Role::Call { "self:" } else { "self." }
                    .to_owned()
            }),
        };
        let warning = Diagnostic::new(
            Code::SuspectedHabit,
            used.span,
            format!("this `{name}` is an unknown global, not the {}", slot.member.kind_name()),
        );
        let warning = match owner {
            Some(owner) => {
                warning.with_fix(Fix::suggested(format!("write `{owner}{name}`"), used.span.shrink_to_lo(), owner))
            }
            None => warning.with_note("there is no instance here; to compute one field from another, use `__init`"),
        };
        self.report_with_member(warning, &slot.member);
    }

    fn missing_self(&mut self, used: &Reference, member: &Member, function: Option<&Function>) {
        let name = &member.name.text;
        let error = match function {
            // `receiver` has said so already.
            Some(_) if name == "__init" || OTHER_METAMETHODS.contains(&name.as_str()) => return,
            Some(function) if name == "new" => {
                Diagnostic::new(Code::NoSelf, used.span, "`new` is static, so it has no `self`")
                    .with_label(function.parameter_list, "to set up a new instance, write `function __init(self, ...)`")
            }
            Some(function) => {
                Diagnostic::new(Code::NoSelf, used.span, format!("`{name}` uses `self` but does not take it"))
                    .with_label(function.parameter_list, "without `self` first, a function is static")
                    .with_fix(add_self(function))
            }
            None => Diagnostic::new(Code::NoSelf, used.span, format!("the default of `{name}` cannot use `self`"))
                .with_note("defaults are computed before the instance exists; assign this field in `__init`"),
        };
        self.report(error);
    }

    fn super_word(&mut self, used: &Reference, member: &Member, function: Option<&Function>, class: &Class) {
        let scopes = &self.model.scopes;
        let receiver = scopes.lookup("self", used.span.start()).map(|id| scopes[id].kind);
        let after = self.model.text[used.span.end()..].trim_start();
        let needs_self = used.role == Role::Call || after.starts_with(':');
        let problem = match used.role {
            _ if class.base.is_none() => format!("`{}` extends no class, so it has no `super`", class.name.text),
            Role::Call if member.name.text != "__init" => format!(
                "`super(...)` belongs in `__init`; for the base's method write `super:{}(...)`",
                member.name.text
            ),
            Role::Call | Role::Indexed if !needs_self || matches!(receiver, Some(BindingKind::Receiver(_))) => return,
            Role::Call | Role::Indexed if function.is_some_and(Function::takes_self_first) => {
                "`super` needs the method's `self`, which another `self` hides here".into()
            }
            Role::Call | Role::Indexed => "`super` works only in a method, which takes `self`".into(),
            _ => format!("`super` is not a value: it is used as {}", quoted_list(["super(...)", "super:method(...)"])),
        };
        self.report(Diagnostic::new(Code::BadSuper, used.span, problem));
    }
}

/// Never safe: callers may pass an instance already, under another name or none.
fn add_self(function: &Function) -> Fix {
    if let Some(first) =
        function.parameters.first().filter(|first| matches!(first.name.text.as_str(), "this" | "_self" | "_"))
    {
        return Fix::suggested("name the first parameter `self`", first.name.span, "self");
    }
    let inside = function.parameter_list.start() + 1;
    let text = if function.parameters.is_empty() && function.vararg.is_none() { "self" } else { "self, " };
    Fix::suggested("add `self` as the first parameter", span(inside, inside), text)
}
