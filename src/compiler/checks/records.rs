//! Plain tables whose keys are known: a record with a type, a module, a configuration. An
//! annotation need not be complete, so the build only warns.

use smol_str::SmolStr;

use super::Checker;
use super::pending::Condition;
use super::uses::Use;
use crate::base::diagnostic::{
    Code, Diagnostic, Fix, NameUse, is_near_miss, is_typo_of, nearest, quoted_list,
};
use crate::compiler::interface::types::{Key, Scoped, Ty};
use crate::compiler::model::type_expansion::Expanded;
use crate::compiler::model::type_guards::TypeGuard;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::edition::Edition;

/// How deep an intersection is looked into, as an alias may contain itself.
const MAX_NESTING: usize = 4;

#[derive(Default)]
struct Record {
    fields: Vec<(SmolStr, Scoped)>,
    /// The type of the values under any other key.
    element: Option<Scoped>,
}

impl Record {
    fn get(&self, name: &str) -> Option<&Scoped> {
        self.fields.iter().find(|(key, _)| key == name).map(|(_, ty)| ty)
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(|(name, _)| name.as_str())
    }
}

impl<'t> Checker<'_, 't> {
    /// All the fields of the tables that a value of this type may be.
    fn record(&self, ty: &Scoped, nesting: usize) -> Option<Record> {
        let Expanded::Other(Scoped { ty, scope }) = self.model.modules.expand(ty) else {
            return None;
        };
        let mut record = Record::default();
        match &ty {
            Ty::Array(_, element) => record.element = Some(scope.of(element)),
            Ty::Table(entries) => entries.iter().for_each(|(_, key, value)| match key {
                Key::Name(name) => record.fields.push((name.clone(), scope.of(value))),
                Key::Indexer(_) => record.element = Some(scope.of(value)),
            }),
            Ty::Union(parts) | Ty::Intersection(parts) => {
                for part in parts.iter().filter(|part| **part != Ty::Nil) {
                    let more = self.record(&scope.of(part), nesting.checked_sub(1)?)?;
                    record.fields.extend(more.fields);
                    record.element = record.element.or(more.element);
                }
            }
            _ => return None,
        }
        Some(record)
    }

    pub(super) fn record_field(&mut self, object: &'t Expr, name: &Name, usage: Use) {
        let model = self.model;
        let Some(ty) = self.checks_plain_luau().then(|| model.type_of(object)).flatten() else {
            return;
        };
        // The cheap test comes first, as nearly every field is there.
        if model.member_type(&ty, Some(&name.text)).is_some_and(|found| found.ty != Ty::any())
            || name.text.is_empty()
        {
            return;
        }
        let Some(record) =
            self.record(&ty, MAX_NESTING).filter(|record| record.get(&name.text).is_none())
        else {
            return;
        };
        let (names, is_typed) = (model.member_names(), !matches!(ty.ty, Ty::Assumed(_)));
        // A table with no fields at all is there to be filled.
        if record.element.is_some() || record.fields.is_empty() {
            return;
        }
        let is_typo = |known: &&str| {
            is_near_miss(&name.text, known) || is_typed && is_typo_of(&name.text, known)
        };
        let typo_of = record.names().find(is_typo);
        let meant = typo_of.or_else(|| nearest(&name.text, record.names()));
        let message = format!("`{}` has no field `{}`", model.source(object.span), name.text);
        let warning = Diagnostic::new(Code::UnknownField, name.span, message)
            .with_fix(meant.map(|meant| Fix::rename(name.span, meant)));
        let is_assigned =
            matches!(usage, Use::Assign(_)) || names.has(&name.text, &[NameUse::Assigned]);
        let is_optional = || {
            names.has(&name.text, &[NameUse::Tested])
                && !meant.is_some_and(|meant| is_typo_of(&name.text, meant))
        };
        if typo_of.is_some() && (is_typed || !is_assigned) {
            self.report(warning);
        } else if !is_assigned && !is_optional() {
            // A type may leave fields out, and any module may add to a table.
            self.report_later(&name.text, Condition::NeverDefined(warning.into()));
        }
    }

    /// A table that is written where a value of the type `expected` goes.
    pub(super) fn table_for(&mut self, value: &'t Expr, expected: impl FnOnce() -> Option<Scoped>) {
        if let ExprKind::Table(items) = &value.kind
            && !items.is_empty()
            && (self.model.modules.edition != Edition::One || self.checks_plain_luau())
            && let Some(ty) = expected().filter(|ty| !matches!(ty.ty, Ty::Assumed(_)))
            && self.model.expand_present(&ty).is_some()
            && let Some(record) = self.record(&ty, MAX_NESTING)
        {
            self.items_for(value, items, &record);
        }
    }

    fn items_for(&mut self, table: &Expr, items: &'t [TableItem], record: &Record) {
        let keys: Vec<_> = items.iter().map(|item| item.key_name(self.model.text)).collect();
        let is_given = |name: &str| keys.iter().flatten().any(|key| key.text == name);
        let mut absent: Vec<_> = record.names().filter(|name| !is_given(name)).collect();
        for (item, key) in items.iter().zip(&keys) {
            let expected =
                key.as_ref().and_then(|key| record.get(&key.text)).or(record.element.as_ref());
            self.table_for(&item.value, || expected.cloned());
            let Some(key) = key.as_ref().filter(|_| expected.is_none()) else { continue };
            if let Some(meant) = nearest(&key.text, absent.iter().copied()) {
                absent.retain(|name| *name != meant);
                let warning = Diagnostic::new(
                    Code::UnknownField,
                    key.span,
                    format!("this table's type has no field `{}`", key.text),
                );
                self.report(warning.with_fix(
                    (self.model.source(key.span) == key.text).then(|| Fix::rename(key.span, meant)),
                ));
            }
        }
        let is_required = |name: &&str| {
            record
                .get(name)
                .is_some_and(|ty| !TypeGuard::of(&self.model.modules, ty).may_accept_nil())
                && !self.model.member_names().has(name, &[NameUse::Assigned])
        };
        absent.retain(is_required);
        if !absent.is_empty() && keys.iter().all(Option::is_some) {
            let message =
                format!("this table lacks {}, which its type requires", quoted_list(absent));
            self.report(Diagnostic::new(
                Code::MissingKey,
                table.span.with_hi(table.span.lo + swc_common::BytePos(1)),
                message,
            ));
        }
    }
}
