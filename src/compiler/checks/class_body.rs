//! What can be wrong with a class by itself: its name, and its members' names and modifiers.

use rustc_hash::FxHashMap;

use super::Checker;
use crate::base::diagnostic::{Code, Diagnostic, Fix, nearest};
use crate::compiler::interface::{BINARY_METAMETHODS, ClassRef, OTHER_METAMETHODS, is_metamethod};
use crate::compiler::names::roblox;
use crate::compiler::syntax::ast::*;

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
            self.member_name(member);
            self.constructor_habits(member, class);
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

    fn member_name(&mut self, member: &Member) {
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
        }
    }
}
