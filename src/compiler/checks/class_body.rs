//! What can be wrong with a class by itself: its name, and its members' names and modifiers.

use rustc_hash::FxHashMap;

use super::Checker;
use crate::base::diagnostic::{Code, Diagnostic, Fix, is_near_miss};
use crate::compiler::interface::{
    BINARY_METAMETHODS, ClassRef, FALLBACKS, OTHER_METAMETHODS, is_special,
};
use crate::compiler::names::roblox;
use crate::compiler::syntax::ast::*;

impl<'t> Checker<'_, 't> {
    pub(super) fn class_body(&mut self, class: &'t Class, class_ref: &ClassRef) {
        if roblox::is_luau_type(&class.name.text) {
            let message = format!(
                "a class cannot be named `{}`, which is one of Luau's own types",
                class.name.text
            );
            self.report(Diagnostic::new(Code::ReservedName, class.name.span, message));
        }
        let mut first_of = FxHashMap::default();
        for (member, declared) in class.members.iter().zip(&class_ref.members) {
            if let Some((first, kind)) =
                first_of.insert(&member.name.text, (member, declared.kind_name()))
            {
                self.duplicate(member, declared.kind_name(), first, kind);
            }
            self.member_name(member);
            self.constructor_habits(member, class);
            member.functions().iter().for_each(|function| self.receiver(member, function));
            self.contextual_words(member, class, class_ref);
            if let Some(word) =
                member.modifier(Modifier::Abstract).filter(|_| class.openness != Openness::Abstract)
            {
                let message = format!(
                    "`{}` has an abstract {}, so it must be an `abstract class`",
                    class.name.text,
                    declared.kind_name()
                );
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
                "to keep both, put them in a block: `overload {name}`, each \
                 `function(...) ... end`, then `end`"
            ),
        };
        self.report(
            Diagnostic::new(Code::DuplicateMember, member.name.span, message)
                .with_label(first.name.span, "first declared here")
                .with_note(note),
        );
    }

    fn member_name(&mut self, member: &Member) {
        let Name { text: name, span: at } = &member.name;
        let is_field = member.functions().is_empty();
        let is_restricted = |&&(modifier, _): &&(Modifier, _)| {
            matches!(
                modifier,
                Modifier::Private | Modifier::Protected | Modifier::Static | Modifier::Shared
            )
        };
        let reserved =
            |problem: &str| Diagnostic::new(Code::ReservedName, *at, format!("`{name}` {problem}"));
        if matches!(name.as_str(), "__new" | "__mode" | "__metatable") {
            self.report(
                reserved("is reserved: a class cannot declare it")
                    .with_note("give it another name"),
            );
        } else if is_field && is_special(name) {
            let note = format!("write `function {name}(self, ...)`");
            self.report(reserved("is reserved for a function").with_note(note));
        } else if let Some(near) = misspelt_special(member) {
            let error = reserved(&format!("looks like `{near}`, but Luau would never call it"));
            let note = "if it is an ordinary function, write `public` in front of it";
            self.report(error.with_fix(Fix::rename(*at, near)).with_note(note));
        } else if name == "new" && member.modifier(Modifier::Shared).is_some() {
            self.report(reserved("cannot be `shared`, as instances do not construct"));
        } else if name == "new"
            && (is_field || member.functions().iter().any(Function::takes_self_first))
        {
            self.report(
                Diagnostic::new(
                    Code::ReservedName,
                    *at,
                    "`new` can only be a static function, without `self`",
                )
                .with_note("to set up a new instance, write `function __init(self, ...)`"),
            );
        } else if let Some((_, word)) = member
            .modifiers
            .iter()
            .find(is_restricted)
            .filter(|_| is_special(name) && name != "__init")
        {
            let message = format!(
                "`{name}` is called by Luau itself, so it cannot be `{}`",
                self.model.source(*word)
            );
            self.report(Diagnostic::new(Code::Modifier, *word, message));
        }
    }
}

/// The metamethod or `__init` that the member's name is a typo of, or another language's name for.
fn misspelt_special(member: &Member) -> Option<&'static str> {
    let name = member.name.text.as_str();
    let has_visibility = [Modifier::Public, Modifier::Protected, Modifier::Private]
        .map(|word| member.modifier(word));
    if !name.starts_with("__")
        || is_special(name)
        || member.functions().is_empty()
        || has_visibility != [None; 3]
    {
        return None;
    }
    let stem = match name.trim_end_matches('_') {
        "__str" => "__tostring",
        "__pairs" | "__ipairs" => "__iter",
        "__neg" => "__unm",
        stem => stem,
    };
    let mut specials =
        BINARY_METAMETHODS.into_iter().chain(OTHER_METAMETHODS).chain(FALLBACKS).chain(["__init"]);
    specials
        .clone()
        .find(|special| *special == stem)
        .or_else(|| specials.find(|special| is_near_miss(stem, special)))
}
