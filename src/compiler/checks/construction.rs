//! `Name.new(...)`, `Name(...)` and `super(...)`: a table of fields, or the arguments of `__init`.

use rustc_hash::FxHashSet;
use swc_common::Span;

use super::calls::Callee;
use super::{Checker, fixes};
use crate::base::diagnostic::{Code, Diagnostic, Fix, NameUse, nearest, quoted_list};
use crate::base::text::SpanExt;
use crate::compiler::interface::FunctionDecl;
use crate::compiler::interface::types::Ty;
use crate::compiler::model::field_table::FieldTable;
use crate::compiler::model::init_proof::fields_to_give;
use crate::compiler::model::lineage::{Lineage, MemberRef, Slot};
use crate::compiler::model::type_guards::TypeGuard;
use crate::compiler::model::type_guards::literal_matching::literal_type;
use crate::compiler::model::type_guards::overload_arms::Arm;
use crate::compiler::model::type_writer::describe_call;
use crate::compiler::syntax::ast::*;

fn is_no_table(argument: &Expr) -> bool {
    literal_type(argument).is_some_and(|found| found != "table" && found != "nil")
}

impl<'t> Checker<'_, 't> {
    /// `callee` is the `Name` or `Name.new` of the call.
    pub(super) fn construction(&mut self, lineage: &Lineage, call: &'t Call, callee: Span) {
        let class = lineage.class();
        if class.openness == Openness::Abstract {
            let error = Diagnostic::new(
                Code::ConstructedAbstract,
                callee,
                format!("`{}` is abstract, so it cannot be constructed", class.name),
            );
            return self
                .report_with_class(error.with_note("construct one of its subclasses"), class);
        }
        if lineage.is_complete || lineage.initializer().is_some() {
            self.warning_if_base_is_unknown(lineage, |checker| {
                checker.construction_arguments(lineage, call, callee)
            });
        }
    }

    fn construction_arguments(&mut self, lineage: &Lineage, call: &'t Call, callee: Span) {
        let class = lineage.class();
        match (lineage.get("__init"), lineage.initializer()) {
            (Some(slot), _) if !self.model.may_access(slot, callee.start()) => {
                let error = Diagnostic::new(
                    Code::HiddenMember,
                    callee,
                    format!(
                        "the `__init` of `{}` is not public, so it cannot be constructed here",
                        class.name
                    ),
                );
                self.report_with_member(
                    error.with_note("call a static function of the class that constructs it"),
                    &slot.member,
                );
            }
            (_, Some((member, initializer))) => {
                let reported = self.diagnostics.len();
                self.constructor_arguments(
                    &format!("{}.new", class.name),
                    member,
                    initializer,
                    call,
                );
                if let Some(table) = self
                    .model
                    .modules
                    .field_table(lineage)
                    .filter(|_| self.diagnostics.len() == reported)
                {
                    self.since_edition_2(|checker| {
                        checker.field_table(lineage, &table, call, Some(callee))
                    });
                }
            }
            _ => self.only_a_field_table(lineage, call, Some(callee)),
        }
    }

    pub(super) fn super_call(&mut self, call: &'t Call) {
        let (reported, base) = (self.diagnostics.len(), self.base_at(call.callee.span));
        let initializer = base.as_ref().and_then(|base| base.initializer());
        if let Some((member, initializer)) = initializer {
            self.constructor_arguments("super", member, initializer, call);
            if self.diagnostics.len() == reported {
                self.self_given_to_super(call, initializer);
            }
        }
        // The rest of `__init` may assign what the table leaves out.
        match self.model.fields_given_by(call).filter(|_| self.diagnostics.len() == reported) {
            Some((lineage, _)) if initializer.is_none() => {
                self.only_a_field_table(&lineage, call, None)
            }
            Some((lineage, table)) => {
                self.since_edition_2(|checker| checker.field_table(&lineage, &table, call, None))
            }
            None => {}
        }
    }

    /// For `__init`, and for a class's own `new`.
    pub(super) fn constructor_arguments(
        &mut self,
        name: &str,
        member: &MemberRef,
        initializer: &FunctionDecl,
        call: &'t Call,
    ) {
        let modules = &self.model.modules;
        let (module, signatures) = (&member.class.module, &initializer.signatures[..]);
        let signature = match signatures {
            [signature] if !initializer.is_overload => signature,
            _ => {
                let arms = Arm::of_member(modules, member, initializer);
                return self.arm_fits(
                    &Callee {
                        name,
                        module,
                        place: member.place.0,
                        signatures,
                        arms,
                        has_receiver: true,
                    },
                    call,
                );
            }
        };
        let parameters = match signature.parameters.split_first() {
            _ if member.is_static => &signature.parameters[..],
            Some((first, rest)) if first.is_self() => rest,
            _ => return,
        };
        let is_required = |ty: &Ty| !TypeGuard::of(modules, &member.scope.of(ty)).may_accept_nil();
        let least = parameters
            .iter()
            .rposition(|parameter| parameter.ty.as_ref().is_some_and(is_required))
            .map_or(0, |last| last + 1);
        let given = call.arguments.len();
        let is_open_ended = call.is_open_ended();
        let (at, message) = if given < least && !is_open_ended {
            let missing = quoted_list(
                parameters[given..least].iter().filter_map(|parameter| parameter.name.as_deref()),
            );
            (call.argument_list, format!("too few arguments for `{name}`: {missing} must be given"))
        } else if given - usize::from(is_open_ended) > parameters.len() && signature.rest.is_none()
        {
            let extra =
                call.arguments[parameters.len()].span.with_hi(call.arguments[given - 1].span.hi);
            (
                extra,
                format!(
                    "too many arguments for `{name}`: it takes {} but gets {given}",
                    parameters.len()
                ),
            )
        } else {
            return;
        };
        let note =
            format!("it is called as `{}`", describe_call(modules, name, signature, module, true));
        self.report_with_member(
            Diagnostic::new(Code::ArgumentCount, at, message).with_note(note),
            member,
        );
    }

    /// A call that runs no `__init`.
    fn only_a_field_table(&mut self, lineage: &Lineage, call: &'t Call, callee: Option<Span>) {
        let class = lineage.class();
        let written = call.arguments.len() - usize::from(call.is_open_ended());
        if written > 1 || call.arguments.first().is_some_and(is_no_table) {
            let example = lineage
                .fields()
                .next()
                .map_or(String::new(), |field| format!("{{ {} = ... }}", field.name()));
            let problem = if written > 1 { "too many arguments" } else { "wrong argument" };
            let base = self.model.base_around(call.callee.span).filter(|_| callee.is_none());
            let (taker, advice) =
                match base.as_ref().map(|base| base.class()).or(callee.map(|_| class)) {
                    Some(class) => (
                        format!("`{}` has no `__init`, so it", class.name),
                        ", or give the class an `__init`",
                    ),
                    None => ("with no base, `super`".to_owned(), ""),
                };
            let message = format!("{problem}: {taker} takes one table of fields");
            let note =
                format!("write `{}({example})`{advice}", self.model.source(call.callee.span));
            let error =
                Diagnostic::new(Code::ArgumentCount, call.argument_list, message).with_note(note);
            return self.report_with_class(error, base.as_ref().map_or(class, |base| base.class()));
        }
        self.field_table(lineage, &FieldTable::default(), call, callee);
    }

    /// Checks the table of fields. Missing fields are reported at `callee`, or not at all if that
    /// is `None`.
    fn field_table(
        &mut self,
        whole: &Lineage,
        table: &FieldTable,
        call: &'t Call,
        callee: Option<Span>,
    ) {
        let lineage = table.limited_to.as_deref().unwrap_or(whole);
        let class = lineage.class();
        let items = match call.arguments.get(table.position) {
            None if call.is_open_ended() => return,
            Some(argument) if is_no_table(argument) => {
                let message = format!(
                    "wrong argument: `{}` takes a table of fields here",
                    whole.class().name
                );
                return self.report_with_class(
                    Diagnostic::new(Code::ArgumentCount, argument.span, message),
                    whole.class(),
                );
            }
            None | Some(Expr { kind: ExprKind::Nil, .. }) => &[],
            Some(argument) => match self.table_literal(argument) {
                Some(items) => items,
                None => return,
            },
        };
        let keys: Vec<_> = items.iter().map(|item| item.key_name(self.model.text)).collect();
        let written: FxHashSet<_> = keys.iter().flatten().map(|key| key.text.as_str()).collect();
        let mut supplied = FxHashSet::default();
        for (item, key) in items.iter().zip(&keys) {
            match (
                key,
                key.as_ref()
                    .and_then(|key| lineage.get(&key.text))
                    .filter(|slot| slot.is_instance_field()),
            ) {
                (_, Some(field)) => {
                    supplied
                        .extend((literal_type(&item.value) != Some("nil")).then_some(field.name()));
                    self.field_literal(field, &item.value);
                }
                (Some(key), None) if table.also_read.contains(&key.text) => {}
                (Some(key), None) => {
                    supplied.extend(self.unknown_key(lineage, key, &written, call))
                }
                (None, _) if matches!(item.key, TableKey::Positional) => {
                    let message =
                        format!("this value has no name, so it sets no field of `{}`", class.name);
                    return self.report_with_class(
                        Diagnostic::new(Code::UnknownKey, item.value.span, message)
                            .with_note("write `name = value`"),
                        class,
                    );
                }
                (None, _) => {}
            }
        }
        if let Some(callee) = callee.filter(|_| keys.iter().all(Option::is_some)) {
            let to_give = fields_to_give(&self.model.modules, whole);
            let is_missing =
                |field: &&Slot| !supplied.contains(field.name()) && to_give.contains(field.name());
            let missing: Vec<_> = whole.fields().filter(is_missing).collect();
            self.missing_fields(&whole.class().name, &missing, (call, table.position), callee);
            let is_left_nil = |field: &&Slot| {
                !supplied.contains(field.name()) && field.is_expected(&self.model.modules)
            };
            if let Some(field) =
                lineage.fields().find(is_left_nil).filter(|_| whole.initializer().is_none())
            {
                self.left_nil(
                    callee,
                    format!("`{}` is not given its field `{}`", class.name, field.name()),
                    field,
                );
            }
        }
    }

    /// The items of a literal, or of one in a local that nothing else can have changed.
    fn table_literal(&self, argument: &'t Expr) -> Option<&'t [TableItem]> {
        let scopes = &self.model.scopes;
        let mut value = argument.without_parentheses();
        if let Some(id) = scopes.named_by(value) {
            let is_untouched = self.model.field_tables().contains(&id);
            value = scopes[id].constant_value().filter(|_| {
                is_untouched
                    && !scopes[id].is_exported
                    && !scopes[id].annotation.is_some_and(Type::is_any)
            })?;
        }
        match &value.kind {
            ExprKind::Table(items) => Some(items),
            _ => None,
        }
    }

    /// Returns the field that the key was most likely meant to set.
    fn unknown_key<'l>(
        &mut self,
        lineage: &'l Lineage,
        key: &Name,
        written: &FxHashSet<&str>,
        call: &Call,
    ) -> Option<&'l str> {
        let class = lineage.class();
        let error = Diagnostic::new(
            Code::UnknownKey,
            key.span,
            format!("`{}` has no field `{}`", class.name, key.text),
        );
        if let Some(slot) = lineage.get(&key.text) {
            let note = format!(
                "`{}` is a {}, which the constructor's table cannot set",
                key.text,
                slot.member.kind_name()
            );
            self.report_with_member(error.with_note(note), &slot.member);
            return None;
        }
        let unset = lineage.fields().map(Slot::name).filter(|name| !written.contains(name));
        let Some(near) = nearest(&key.text, unset).and_then(|near| lineage.get(near)) else {
            let note = match lineage.fields().next() {
                Some(_) => {
                    format!("its fields are {}", quoted_list(lineage.fields().map(Slot::name)))
                }
                None => format!("declare `{}` in the class", key.text),
            };
            self.report_with_class(error.with_note(note), class);
            return None;
        };
        let fix = match self.model.source(key.span) == key.text {
            // A table in a variable may serve another class too.
            true => {
                Fix::respell(key.span, &key.text, near.name(), lineage.fields().map(Slot::name))
                    .safe_only_if(call.argument_list.contains(key.span))
                    .unless(&key.text, &[NameUse::Assigned])
            }
            false => Fix::suggested(
                format!("did you mean `{}`?", near.name()),
                key.span,
                format!("\"{}\"", near.name()),
            ),
        };
        self.report_with_member(error.with_fix(fix), &near.member);
        Some(near.name())
    }

    fn missing_fields(
        &mut self,
        class: &str,
        missing: &[&Slot],
        (call, position): (&Call, usize),
        callee: Span,
    ) {
        let Some(first) = missing.first() else { return };
        let names = quoted_list(missing.iter().map(|field| field.name()));
        let plural = if missing.len() > 1 { "s" } else { "" };
        let error = Diagnostic::new(
            Code::MissingField,
            callee,
            format!("`{class}` is missing the required field{plural} {names}"),
        );
        let error = match fixes::add_fields(self.model, call, position, missing) {
            Some(fix) => error.with_fix(fix).with_note("or give the field a default"),
            None => error.with_note(format!(
                "pass `{{ {} = ... }}`, or give the field a default",
                first.name()
            )),
        };
        let is_assigned = self.model.member_names().has(first.name(), &[NameUse::Assigned]);
        let error = error.with_fix(fixes::make_late(self.model, first).filter(|_| is_assigned));
        let label = |error, field: &&Slot| {
            self.label(
                error,
                &field.member.class.module,
                field.member.place.0,
                "required, as it has no default",
            )
        };
        self.report(missing.iter().take(5).fold(error, label));
    }
}
