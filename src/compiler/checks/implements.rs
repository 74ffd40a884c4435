//! A class against the types that it implements.

use super::Checker;
use crate::base::diagnostic::{Code, Diagnostic, Fix, nearest};
use crate::compiler::interface::is_special;
use crate::compiler::interface::types::{Meaning, Ty};
use crate::compiler::model::lineage::{Lineage, Slot};
use crate::compiler::model::type_guards::TypeGuard;
use crate::compiler::syntax::ast::*;

impl Checker<'_, '_> {
    /// `Types.Damagable`, where the module is there and has no such type.
    fn unexported_type(&mut self, interface: &Type) {
        let (modules, TypeKind::Named(written)) = (&self.model.modules, &interface.kind) else {
            return;
        };
        let Ty::Named(named) = self.model.reader().ty(interface) else { return };
        let Meaning::InModule(origin, _) = &named.meaning else { return };
        let Some(module) =
            modules.imported_module(&modules.own, origin).filter(|module| !module.has_errors)
        else {
            return;
        };
        let exported = || {
            module.aliases.iter().filter(|alias| alias.is_exported).map(|alias| alias.name.as_str())
        };
        if exported().all(|name| name != named.name) {
            let message =
                format!("that module exports no type `{}`, so nothing is checked", named.name);
            let fix =
                nearest(&named.name, exported()).map(|near| Fix::rename(written.name.span, near));
            self.report(
                Diagnostic::new(Code::UnknownType, written.name.span, message).with_fix(fix),
            );
        }
    }

    pub(super) fn implements(&mut self, interface: &Type, lineage: &Lineage) {
        let model = self.model;
        let wanted = model.source(interface.span);
        let test = TypeGuard::of(&model.modules, &model.scoped(interface));
        let names: Vec<String> = match &test {
            TypeGuard::Table(fields) => fields
                .iter()
                .filter(|(_, field)| !field.may_accept_nil())
                .map(|(name, _)| name.to_string())
                .collect(),
            TypeGuard::Class(class) => {
                let members = model.modules.lineage(class);
                let is_exposed = |slot: &&Slot| {
                    slot.is_public() && slot.member.is_on_instances() && !is_special(slot.name())
                };
                members.slots.iter().filter(is_exposed).map(|slot| slot.name().to_owned()).collect()
            }
            TypeGuard::Untestable(_) => return self.unexported_type(interface),
            TypeGuard::Any | TypeGuard::Either(_) | TypeGuard::All(_) => return,
            // A definitions file may declare it.
            TypeGuard::UnknownName(name, None) => {
                let warning = Diagnostic::new(
                    Code::UnknownType,
                    interface.span,
                    format!("no type `{name}` is declared, so nothing is checked"),
                );
                return self.report(warning.with_note(
                    "declare it with `type`, or name it through its module, as in `Types.Name`",
                ));
            }
            TypeGuard::UnknownName(_, Some(near)) => {
                let error = Diagnostic::new(
                    Code::Unimplemented,
                    interface.span,
                    format!("there is no type `{wanted}`"),
                );
                return self.report(error.with_fix(Fix::rename(interface.span, near)));
            }
            _ => {
                return self.report(Diagnostic::new(
                    Code::Unimplemented,
                    interface.span,
                    format!("`implements` takes table types, and `{wanted}` is not one"),
                ));
            }
        };
        for name in names {
            let class = &lineage.class().name;
            let error = |problem: &str| {
                Diagnostic::new(
                    Code::Unimplemented,
                    interface.span,
                    format!("`{class}` does not implement `{wanted}`: `{name}` {problem}"),
                )
            };
            match lineage.get(&name) {
                Some(slot) if !slot.member.is_on_instances() => {
                    self.report_with_member(error("is static, so instances lack it"), &slot.member)
                }
                Some(slot) if !slot.is_public() => {
                    self.report_with_member(error("is not public"), &slot.member)
                }
                Some(_) => {}
                None => match nearest(&name, lineage.slots.iter().map(Slot::name))
                    .and_then(|near| lineage.get(near))
                {
                    Some(near) => self.report_with_member(
                        error("is missing")
                            .with_note(format!("should `{}` be named `{name}`?", near.name())),
                        &near.member,
                    ),
                    None => self.report(
                        error("is missing").with_note(format!("declare `{name}` in the class")),
                    ),
                },
            }
        }
    }
}
