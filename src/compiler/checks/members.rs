//! Each use of a member on a value whose class is known.

use std::rc::Rc;

use swc_common::Span;

use super::Checker;
use super::calls::has_no_room;
use super::uses::Use;
use crate::base::diagnostic::{Code, Diagnostic, Fix, NameUse};
use crate::base::text::SpanExt;
use crate::compiler::interface::types::Ty;
use crate::compiler::interface::{ClassRef, FunctionDecl, Visibility};
use crate::compiler::model::lineage::{Lineage, Slot};
use crate::compiler::model::module_graph::{Basis, Certainty, Value};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::edition::Edition;

/// An assignment that only a class of edition 1 refuses.
fn misuse_of_frozen(name: &Name, slot: &Slot, on_class: bool, usage: Use) -> Option<Diagnostic> {
    let (member, class, text) = (&slot.member, &slot.member.class.name, &name.text);
    let (message, note) = match usage.is_write() {
        true if member.is_shared => (
            format!("`{text}` is `shared`, so it cannot be assigned"),
            "make it a `static` for one value that changes, or a field for one in each instance",
        ),
        true if on_class && member.as_function().is_some() => (
            format!("`{text}` is a function of `{class}`, so it cannot be reassigned on the class"),
            "override it in a subclass, or replace it on one instance",
        ),
        _ => return None,
    };
    Some(Diagnostic::new(Code::ConstantMember, name.span, message).with_note(note))
}

impl<'t> Checker<'_, 't> {
    pub(super) fn access(
        &mut self,
        object: &'t Expr,
        name: &Name,
        usage: Use<'t>,
        in_initializer: bool,
    ) {
        let model = self.model;
        if model.is_super(object) {
            return self.super_member(name, usage);
        }
        match model.value_of(object) {
            Value::Class(class) => {
                self.member_of(&class, None, object, name, usage, in_initializer)
            }
            Value::Instance(class, certainty, basis) => {
                let (waiting, certainty) = (self.unknown_uses.len(), Some(certainty));
                let check = |checker: &mut Self| {
                    checker.member_of(&class, certainty, object, name, usage, in_initializer)
                };
                self.since_edition_2_unless(basis == Basis::Direct, check);
                self.unknown_uses[waiting..].iter_mut().for_each(|used| used.basis = basis);
            }
            Value::Table(module, table)
                if !module.exports.is_empty()
                    && !module.classes.is_empty()
                    && table == module.value =>
            {
                self.unknown_export(object, &module, name)
            }
            _ => self.record_field(object, name, usage),
        }
    }

    /// `certainty` is `None` on the class itself.
    fn member_of(
        &mut self,
        class: &ClassRef,
        certainty: Option<Certainty>,
        object: &'t Expr,
        name: &Name,
        usage: Use<'t>,
        in_initializer: bool,
    ) {
        let model = self.model;
        let lineage = model.modules.lineage(class);
        let (on_class, is_plain) = (certainty.is_none(), lineage.edition != Edition::One);
        if name.text.is_empty() {
            return;
        }
        let is_left_to_fallback = |slot: &&Slot| {
            is_plain && !on_class && !slot.member.is_on_instances() && lineage.has_fallback()
        };
        let Some(slot) = lineage.get(&name.text).filter(|slot| !is_left_to_fallback(slot)) else {
            return match (name.text.as_str(), usage) {
                ("new", Use::Call(call))
                    if on_class && call.method.is_some() && lineage.is_complete =>
                {
                    let is_safe = lineage
                        .initializer()
                        .is_none_or(|(_, init)| has_no_room(&init.signatures, 1, call));
                    self.static_with_colon(object, name, None, is_safe)
                }
                ("new", Use::Call(call))
                    if on_class && call.method.is_some() && lineage.initializer().is_some() =>
                {
                    self.since_edition_2(|checker| {
                        checker.static_with_colon(object, name, None, false)
                    })
                }
                ("new", Use::Call(call)) if on_class => {
                    self.construction(&lineage, call, object.span.with_hi(name.span.hi))
                }
                ("new" | "__init", Use::Read | Use::Test(_) | Use::Call(_)) if on_class => {}
                ("new" | "__index", _) if is_plain && on_class => {}
                ("new", Use::Call(call))
                    if is_plain && call.method.is_none() && lineage.get("__index").is_none() => {}
                ("new", Use::Read | Use::Test(_)) if is_plain => {}
                _ if !lineage.is_complete
                    || class.has_own_metatable
                    || self.model.scopes.writes_field(object, None) => {}
                _ if !on_class
                    && lineage
                        .get(if usage.is_write() { "__newindex" } else { "__index" })
                        .is_some() => {}
                // What `__newindex` stores with `rawset` is there to be read.
                _ if !on_class
                    && lineage.has_fallback()
                    && self.model.member_names().has(&name.text, &[NameUse::Assigned])
                    && !usage.is_write() => {}
                _ => self.unknown_member(&lineage, name, certainty, usage),
            };
        };
        self.warning_if_base_is_unknown(&lineage, |checker| {
            let frozen_misuse =
                || (!is_plain).then(|| misuse_of_frozen(name, slot, on_class, usage)).flatten();
            if let Some(error) = checker
                .misuse(object, name, slot, (on_class, is_plain), usage, in_initializer)
                .or_else(frozen_misuse)
            {
                checker.report_with_member(error, &slot.member);
            } else if let Use::Call(call) = usage
                && !model.scopes.writes_field(object, Some(&name.text))
            {
                checker.member_call(object, name, slot, on_class, call);
            } else if let Use::Assign(Some(value)) = usage
                && slot.typed.as_field().is_some_and(|field| field.is_annotated)
            {
                checker.since_edition_2(|checker| checker.field_literal(slot, value));
            } else if let Use::Test(guarded) = usage {
                checker.tested_method(object, name, slot, guarded);
            }
        });
    }

    /// `if self.isReady then`, with no call. A test that guards a call of the method is allowed.
    fn tested_method(&mut self, object: &Expr, name: &Name, slot: &Slot, guarded: Span) {
        let names = self.model.member_names();
        let gives_a_result = |function: &FunctionDecl| {
            function.signatures.iter().all(|one| one.returns != Ty::no_values())
        };
        if slot.member.as_function().is_some_and(gives_a_result)
            && !names.has(&name.text, &[NameUse::Assigned])
            && !names
                .places(&name.text)
                .iter()
                .any(|place| guarded.contains(*place) && *place != name.span)
        {
            let call = format!("{}{}()", if slot.member.is_static { "." } else { ":" }, name.text);
            let fix = Fix::suggested(
                format!("call it: `{}{call}`", self.model.source(object.span)),
                name.span.with_lo(object.span.hi),
                call,
            );
            let message =
                format!("`{}` is a {}, so this is always true", name.text, slot.member.kind_name());
            self.report_with_member(
                Diagnostic::new(Code::MethodTested, name.span, message).with_fix(fix),
                &slot.member,
            );
        }
    }

    fn misuse(
        &self,
        object: &Expr,
        name: &Name,
        slot: &Slot,
        (on_class, is_plain): (bool, bool),
        usage: Use,
        in_initializer: bool,
    ) -> Option<Diagnostic> {
        let (member, class, text) = (&slot.member, &slot.member.class.name, &name.text);
        let error = |code, message: String, note: String| {
            Some(Diagnostic::new(code, name.span, message).with_note(note))
        };
        let scopes = &self.model.scopes;
        let on_self = scopes.named_by(object).is_some_and(|id| scopes.is_receiver(id));
        let is_write = usage.is_write();
        let is_method_call = matches!(usage, Use::Call(call) if call.method.is_some())
            && member.as_function().is_some();
        if !member.is_on_instances() && !on_class && (!is_plain || is_write || is_method_call) {
            let kind = member.kind_name();
            let problem =
                if is_plain { "which belongs to the class" } else { "which instances do not have" };
            error(
                Code::UnknownMember,
                format!("`{text}` is a {kind}, {problem}"),
                match member.as_function() {
                    Some(_) => format!(
                        "write `{class}.{text}`; to make it a method, name \
                         its first parameter `self`"
                    ),
                    None => format!(
                        "write `{class}.{text}` or, if it never changes, declare it `shared`"
                    ),
                },
            )
        } else if on_class && slot.is_instance_field() {
            let note = "use it on an instance, or declare it `static`".into();
            error(
                Code::UnknownMember,
                format!("`{text}` is a field of each instance, not of the class `{class}`"),
                note,
            )
        } else if !self.model.may_access(slot, name.span.start()) {
            let (word, who) = if slot.visibility == Visibility::Private {
                ("private", "")
            } else {
                ("protected", " and its subclasses")
            };
            error(
                Code::HiddenMember,
                format!("`{text}` is {word}: only `{class}`{who} can use it"),
                match member.states_visibility {
                    true => format!("use a public method, or remove `{word}`"),
                    false => format!(
                        "it overrides a {word} member; to open it up, write `public` in front of it"
                    ),
                },
            )
        } else if is_write && slot.is_const && in_initializer && on_self && !member.is_shared {
            let is_in_a_closure = scopes
                .reference_at(object.span)
                .is_some_and(|used| used.owner != scopes[used.binding].owner);
            let message =
                format!("`{text}` is `const`, but this function may run after construction");
            error(
                Code::ConstantInClosure,
                message,
                "assign it in `__init` itself, or remove `const`".into(),
            )
            .filter(|_| is_in_a_closure)
        } else if is_write && slot.is_const {
            let note = if member.is_static {
                "remove `const` if it should change"
            } else {
                "set it in the constructor's table or in `__init`, or remove `const`"
            };
            error(
                Code::ConstantMember,
                format!("`{text}` is `const`, so it cannot be assigned here"),
                note.into(),
            )
        } else {
            None
        }
    }

    fn super_member(&mut self, name: &Name, usage: Use<'t>) {
        let Some(base) =
            self.base_at(name.span).filter(|_| name.text != "__init" && !name.text.is_empty())
        else {
            return;
        };
        let Some(slot) = base.get(&name.text) else {
            return self.unknown_member(&base, name, Some(Certainty::Declared), usage);
        };
        let class = &slot.member.class.name;
        let scopes = &self.model.scopes;
        let passes_self = |call: &Call| {
            let is_self = |value: &Expr| {
                scopes.named_by(value.without_casts()).is_some_and(|id| scopes.is_receiver(id))
            };
            let copied =
                |value: &Expr| scopes.named_by(value).and_then(|id| scopes[id].constant_value());
            call.arguments
                .first()
                .is_some_and(|first| is_self(first) || copied(first).is_some_and(is_self))
        };
        // Another instance may be meant, which edition 1 allows.
        let may_be_meant = match usage {
            Use::Call(call) => call.arguments.first().is_some_and(|first| !first.is_literal()),
            _ => false,
        };
        let problem = match (slot.member.as_function(), usage) {
            _ if slot.member.visibility == Visibility::Private => {
                format!("is private to `{class}`")
            }
            (None, _) if !slot.member.is_static => {
                format!("is a field: write `self.{}`", name.text)
            }
            (Some(function), _) if function.is_abstract => {
                format!("is abstract in `{class}`, so there is nothing to call")
            }
            (Some(_), Use::Call(call)) if call.method.is_some() && slot.member.is_static => {
                format!("is static: write `{class}.{}`", name.text)
            }
            (Some(_), Use::Call(call))
                if call.method.is_none() && !slot.member.is_static && !passes_self(call) =>
            {
                let message = format!("`{0}` is a method: write `super:{0}(...)`", name.text);
                let report = |checker: &mut Self| {
                    checker.report_with_member(
                        Diagnostic::new(Code::BadSuper, name.span, message),
                        &slot.member,
                    )
                };
                return self.since_edition_2_unless(!may_be_meant, report);
            }
            (Some(_), Use::Call(call)) => return self.method_arguments(name, slot, call),
            _ => return,
        };
        self.report_with_member(
            Diagnostic::new(Code::BadSuper, name.span, format!("`{}` {problem}", name.text)),
            &slot.member,
        );
    }

    /// The base of the class around `place`, if all of it is known.
    pub(super) fn base_at(&self, place: Span) -> Option<Rc<Lineage>> {
        self.model.base_around(place).filter(|base| base.is_complete)
    }
}
