//! A class against its base.

use super::{Checker, fixes};
use crate::base::diagnostic::{Code, Diagnostic, Fix, NameUse, is_near_miss, nearest, quoted_list};
use crate::compiler::interface::types::Ty;
use crate::compiler::interface::value_origin::ValueOrigin;
use crate::compiler::interface::{ClassRef, MemberDecl, Module, Visibility, is_special};
use crate::compiler::model::lineage::{Lineage, Slot};
use crate::compiler::model::module_graph::{Basis, Value};
use crate::compiler::model::type_expansion::Expanded;
use crate::compiler::syntax::ast::*;

/// How many inherited members each new one is compared with, which keeps huge classes linear.
const MAX_COMPARED: usize = 500;

impl<'t> Checker<'_, 't> {
    pub(super) fn inheritance(&mut self, class: &'t Class, class_ref: &ClassRef) {
        let modules = &self.model.modules;
        let lineage = modules.lineage(class_ref);
        if let Some(base) = &class.base {
            self.base(&base.value, &lineage);
        }
        if lineage.is_cyclic {
            return;
        }
        self.warning_if_base_is_unknown(&lineage, |checker| checker.against_base(class, &lineage));
    }

    fn against_base(&mut self, class: &'t Class, lineage: &Lineage) {
        let (modules, class_ref) = (&self.model.modules, lineage.class());
        let base = modules.base_of(lineage.class());
        let mut misspelt = Vec::new();
        for (member, declared) in class.members.iter().zip(&class_ref.members) {
            match base
                .as_ref()
                .and_then(|base| base.get(&member.name.text))
                .filter(|slot| slot.name() != "new")
            {
                Some(inherited) => self.redeclaration(member, declared, inherited),
                None if lineage.is_complete => {
                    misspelt.extend(self.new_member(member, lineage, base.as_deref()))
                }
                None => {}
            }
            if let (MemberKind::Field { default: Some(default), .. }, Some(slot)) =
                (&member.kind, lineage.get(&member.name.text))
            {
                self.default_literal(slot, default);
            }
        }
        if class.openness != Openness::Abstract && lineage.is_complete {
            self.abstract_members(class, lineage, &misspelt);
        }
        if lineage.is_complete {
            class.implements.iter().for_each(|interface| self.implements(interface, lineage));
        }
    }

    fn base(&mut self, base: &'t Expr, lineage: &Lineage) {
        let model = self.model;
        let name = &lineage.class().name;
        let not_a_class = || {
            Diagnostic::new(
                Code::BadBase,
                base.span,
                format!(
                    "`{name}` cannot extend `{}`, which is not a class",
                    model.source(base.span)
                ),
            )
            .with_note("a base is an `open class`, or a hand-written class's table of methods")
        };
        let is_undeclared = base.as_name().is_some_and(|name| {
            model.scopes.is_builtin(base, &name.text) && !model.declares_global(&name.text)
        });
        match model.value_of(base) {
            Value::Class(_) if lineage.is_cyclic => {
                let chain: Vec<_> = lineage
                    .ancestors
                    .iter()
                    .map(|(class, _)| class.name.as_str())
                    .chain([name.as_str()])
                    .collect();
                let message = format!("inheritance cycle: {}", chain.join(" extends "));
                self.diagnostics
                    .retain(|other| other.code != Code::ClassUsedEarly || other.span != base.span);
                self.report(
                    Diagnostic::new(Code::BadBase, base.span, message)
                        .with_note("remove one `extends`"),
                );
            }
            Value::Class(class) if class.openness == Openness::Closed => {
                let error = Diagnostic::new(
                    Code::BadBase,
                    base.span,
                    format!("`{}` cannot be extended, as it is not open", class.name),
                );
                let advice = format!("declare it `open class {}`", class.name);
                let fix = Fix::suggested(advice, class.keyword.0.shrink_to_lo(), "open ");
                self.report_with_class(
                    error.with_fix(fixes::in_file_of(model, &class, fix)),
                    &class,
                );
            }
            Value::Unknown if is_undeclared => {
                let known = model
                    .scopes
                    .ids()
                    .filter(|&id| model.scopes.is_variable(id))
                    .map(|id| model.scopes[id].name);
                let near = nearest(model.source(base.span), known.filter(|known| known != name));
                self.report(match near {
                    Some(near) => Diagnostic { notes: Vec::new(), ..not_a_class() }
                        .with_fix(Fix::rename(base.span, near)),
                    None => {
                        not_a_class().with_primary("nothing in this file declares or requires it")
                    }
                });
            }
            Value::Table(module, table) if let Some(class) = self.class_in(&module, &table) => {
                let meant = format!("{}.{class}", model.source(base.span));
                let fix =
                    Fix::suggested(format!("it holds one: write `{meant}`"), base.span, meant);
                self.report(Diagnostic { notes: Vec::new(), ..not_a_class() }.with_fix(fix));
            }
            Value::Table(..) if let Some(class) = self.hand_written_class_in(base) => {
                let meant = format!("{}.{class}", model.source(base.span));
                let fix =
                    Fix::suggested(format!("it holds one: write `{meant}`"), base.span, meant);
                self.since_edition_2(|checker| {
                    checker.report(Diagnostic { notes: Vec::new(), ..not_a_class() }.with_fix(fix))
                });
            }
            Value::Class(_)
            | Value::Unknown
            | Value::Table(..)
            | Value::Instance(_, _, Basis::Indirect) => {}
            Value::Plain => self.report(not_a_class().with_note(
                "if it is required from a module, that module must end with `return` and the class",
            )),
            _ => self.report(not_a_class()),
        }
    }

    /// A class in a table that holds nothing but classes, such as a module's exports.
    fn class_in(&self, module: &Module, table: &ValueOrigin) -> Option<String> {
        let ValueOrigin::Table(fields) = table else { return None };
        let is_class =
            |(_, field): &&(_, ValueOrigin)| self.model.modules.class(module, field).is_some();
        let (name, _) = fields.iter().find(is_class)?;
        (fields.iter().all(|field| is_class(&field)) || !module.exports.is_empty())
            .then(|| name.to_string())
    }

    /// A hand-written class in a table that has no functions of its own to inherit.
    fn hand_written_class_in(&self, base: &'t Expr) -> Option<String> {
        let (Value::Table(_, ValueOrigin::Table(known)), Expanded::Other(table)) =
            (self.model.value_of(base), self.model.modules.expand(&self.model.type_of(base)?))
        else {
            return None;
        };
        let is_class =
            |field: &ValueOrigin| matches!(field.field("new"), ValueOrigin::Constructor(_));
        let holds_only_classes = matches!(&table.ty, Ty::Table(all) if all.len() == known.len())
            && known.iter().all(|(_, field)| is_class(field));
        known
            .first()
            .filter(|(name, _)| holds_only_classes && name != "__index")
            .map(|(name, _)| name.to_string())
    }

    fn redeclaration(&mut self, member: &Member, declared: &MemberDecl, inherited: &Slot) {
        let (name, base) = (&declared.name, &inherited.member.class.name);
        let (message, note) = match declared.as_field() {
            _ if inherited.member.visibility == Visibility::Private => (
                format!(
                    "`{name}` is a private member of `{base}`, so a subclass cannot declare it"
                ),
                "rename this one, or make the base's `protected`".into(),
            ),
            // A shared value may hold a method.
            Some(_)
                if declared.is_shared
                    && inherited.member.as_function().is_some()
                    && inherited.member.is_on_instances() =>
            {
                return;
            }
            None if declared.is_on_instances()
                && inherited.member.is_shared
                && inherited.member.as_field().is_some() =>
            {
                return;
            }
            _ if declared.kind_name() != inherited.member.kind_name() => {
                let message = format!(
                    "`{name}` is a {} here, but a {} in `{base}`",
                    declared.kind_name(),
                    inherited.member.kind_name()
                );
                let lacks_self = declared.is_static
                    && declared.as_function().is_some()
                    && !inherited.member.is_static;
                (
                    message,
                    if lacks_self {
                        "add `self` as its first parameter"
                    } else {
                        "declare it the same way, or rename it"
                    }
                    .into(),
                )
            }
            Some(field) if field.default.is_none() && !declared.is_static && !field.is_abstract => {
                (
                    format!("duplicate field `{name}`: `{base}` declares it already"),
                    format!("remove this line, or give it a new default with `{name} = value`"),
                )
            }
            _ => return,
        };
        self.report_with_member(
            Diagnostic::new(Code::DuplicateMember, member.name.span, message).with_note(note),
            &inherited.member,
        );
    }

    /// Returns the inherited member that this one was reported to be a misspelling of.
    fn new_member(
        &mut self,
        member: &Member,
        lineage: &Lineage,
        base: Option<&Lineage>,
    ) -> Option<String> {
        let Name { text: name, span: at } = &member.name;
        let is_candidate = |slot: &&Slot| {
            slot.member.visibility != Visibility::Private
                && lineage.get(slot.name()).is_some_and(|own| own.latest.class != *lineage.class())
        };
        let inherited = || {
            base.into_iter().flat_map(|base| &base.slots).take(MAX_COMPARED).filter(is_candidate)
        };
        if member.modifier(Modifier::Override).is_some() {
            let near = nearest(name, inherited().map(Slot::name)).and_then(|near| base?.get(near));
            let message = match base {
                Some(base) => format!(
                    "`{name}` overrides nothing: `{}` has no such member",
                    base.class().name
                ),
                None => format!(
                    "`{name}` overrides nothing: `{}` extends no class",
                    lineage.class().name
                ),
            };
            let error = Diagnostic::new(Code::OverridesNothing, *at, message);
            match near {
                Some(near) => self.report_with_member(
                    error.with_fix(Fix::rename(*at, near.name())),
                    &near.member,
                ),
                None => self.report(error.with_note("if it is a new member, remove `override`")),
            }
            return near.map(|near| near.name().to_owned());
        }
        if member.modifier(Modifier::Public).is_some() || is_special(name) {
            return None;
        }
        // `SPEED` beside `speed` is a convention. A function that lacks `self` may still be a typo.
        let is_static = member.is_made_once();
        let near = inherited()
            .filter(|slot| {
                (slot.member.is_static == is_static || !member.functions().is_empty())
                    && is_near_miss(name, slot.name())
            })
            .min_by_key(|slot| !slot.name().eq_ignore_ascii_case(name))?;
        // Renaming is safe only where nothing can depend on the name as it is.
        let is_only_a_default = near.is_instance_field()
            && member.modifiers.is_empty()
            && matches!(member.kind, MemberKind::Field { default: Some(_), .. });
        let is_needed = near.latest.is_abstract()
            && near.member.as_field().is_some()
            && lineage.class().openness != Openness::Abstract;
        let (code, likeness) = match near.name().eq_ignore_ascii_case(name) {
            true => (Code::CaseOnlyDifference, "differs only in case from"),
            false if is_needed => (Code::UndefinedAbstract, "looks like"),
            false => (Code::NearMiss, "looks like"),
        };
        let diagnostic = Diagnostic::new(
            code,
            *at,
            format!("`{name}` is a new member, but {likeness} the inherited `{}`", near.name()),
        )
        .with_fix(
            Fix::rename(*at, near.name())
                .safe_if(code == Code::CaseOnlyDifference && is_only_a_default)
                .unless(name, &[NameUse::Named, NameUse::Key]),
        )
        .with_note(
            match member.modifier(Modifier::Private).or(member.modifier(Modifier::Protected)) {
                Some(_) => "if a new member is meant, give it a name that differs more",
                None => "if a new member is meant, write `public` in front of it",
            },
        );
        self.report_with_member(diagnostic, &near.member);
        (code != Code::NearMiss).then(|| near.name().to_owned())
    }

    fn abstract_members(&mut self, class: &Class, lineage: &Lineage, misspelt: &[String]) {
        let is_undefined = |slot: &&Slot| {
            slot.latest.class != *lineage.class()
                && slot.latest.is_abstract()
                && !misspelt.iter().any(|name| name == slot.name())
        };
        let (fields, methods): (Vec<_>, Vec<_>) = lineage
            .slots
            .iter()
            .filter(is_undefined)
            .partition(|slot| slot.member.as_field().is_some());
        for (undefined, duty) in [
            (fields, "give a default to the abstract field"),
            (methods, "define the abstract method"),
        ] {
            let Some(first) = undefined.first() else { continue };
            let names = quoted_list(undefined.iter().map(|slot| slot.name()));
            let plural = if undefined.len() > 1 { "s" } else { "" };
            let fix = match first.member.as_field() {
                Some(_) => fixes::add_defaults(self.model, lineage.class(), &undefined),
                None => fixes::add_methods(self.model, class, &undefined),
            };
            let message = format!("`{}` must {duty}{plural} {names}", class.name.text);
            let error = Diagnostic::new(Code::UndefinedAbstract, class.name.span, message)
                .with_fix(fix)
                .with_note(format!("or make `{}` an `abstract class`", class.name.text));
            self.report_with_member(error, &first.latest);
        }
    }
}
