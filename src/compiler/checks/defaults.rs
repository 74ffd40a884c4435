//! A default that reads a field which has no value yet.

use rustc_hash::FxHashSet;
use swc_common::Span;

use super::Checker;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::compiler::interface::ClassRef;
use crate::compiler::model::lineage::{Lineage, Slot};
use crate::compiler::names::call_forms::fields_read_of_self;
use crate::compiler::names::scopes::{Reference, Role};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;

impl Checker<'_, '_> {
    pub(super) fn defaults(&mut self, class: &Class, class_ref: &ClassRef) {
        let lineage = self.model.modules.lineage(class_ref);
        let mut own_reads = Vec::new();
        for member in &class.members {
            let field = lineage.get(&member.name.text).filter(|field| field.is_derived());
            if let (Some(field), MemberKind::Field { default: Some(default), .. }) =
                (field, &member.kind)
            {
                own_reads.extend(
                    fields_read_of_self(&self.model.scopes, default)
                        .into_iter()
                        .map(|name| (field, name)),
                );
            }
        }
        for &(field, name) in &own_reads {
            self.read_out_of_order(&lineage, field, name);
        }

        self.later_statics(class, class_ref);
        self.read_before_super(class, &lineage);

        let modules = &self.model.modules;
        let is_too_soon = |lineage: &Lineage, read: &str| {
            lineage.is_complete
                && lineage.class().openness != Openness::Abstract
                && lineage.initializer().is_some()
                && !modules.initializer_copies(lineage)
                && lineage.get(read).is_some_and(|read| read.is_required(modules))
        };
        for field in lineage.fields() {
            for read in field.reads().iter().filter(|read| is_too_soon(&lineage, read)) {
                let own = own_reads
                    .iter()
                    .find(|(reader, name)| reader.name() == field.name() && name.text == *read);
                let is_reported_above =
                    modules.base_of(class_ref).is_some_and(|base| is_too_soon(&base, read));
                if own.is_some() || !is_reported_above {
                    self.read_before_init(
                        own.map_or(class.name.span, |(_, name)| name.span),
                        field,
                        read,
                    );
                }
            }
        }
    }

    /// A default that uses `self` waits for `super(fields)`.
    fn read_before_super(&mut self, class: &Class, lineage: &Lineage) {
        let (model, scopes) = (self.model, &self.model.scopes);
        let initializer = class.members.iter().find(|member| member.name.text == "__init");
        if !lineage.fields().any(Slot::is_derived) || !model.modules.initializer_copies(lineage) {
            return;
        }
        for function in initializer.into_iter().flat_map(Member::functions) {
            let (mut super_end, mut reads) = (None, Vec::new());
            visit::each_expr(&function.body, |expr| match &expr.kind {
                ExprKind::Call(call) if model.runs_initializer(call) => {
                    super_end = super_end.or(Some(expr.span.hi))
                }
                ExprKind::Field(object, name) => {
                    let used = object.as_name().and_then(|name| scopes.reference_at(name.span));
                    let is_at_once = |used: &&Reference| {
                        scopes.is_receiver(used.binding) && used.owner == scopes[used.binding].owner
                    };
                    reads.extend(used.filter(is_at_once).map(|used| (name, used.role)));
                }
                _ => {}
            });
            let Some(super_end) = super_end else { continue };
            let mut seen = FxHashSet::default();
            for (name, role) in reads.into_iter().filter(|(name, _)| name.span.hi <= super_end) {
                let is_first_mention = seen.insert(&name.text);
                let field = lineage.get(&name.text).filter(|field| field.is_derived());
                if let Some(field) = field.filter(|_| is_first_mention && role == Role::Indexed) {
                    let message =
                        format!("`{}` has no value until `super(...)` has run", name.text);
                    let error = Diagnostic::new(Code::UnsetInDefault, name.span, message)
                        .with_note("its default uses `self`, so move this line below `super(...)`");
                    self.report_with_member(error, &field.latest);
                }
            }
        }
    }

    /// Static and shared values are computed in written order too.
    fn later_statics(&mut self, class: &Class, class_ref: &ClassRef) {
        let scopes = &self.model.scopes;
        let inherits =
            |name: &str| self.model.modules.lineage(class_ref).declarations(name).nth(1).is_some();
        for (index, member) in
            class.members.iter().enumerate().filter(|(_, member)| member.is_made_once())
        {
            let MemberKind::Field { default: Some(value), .. } = &member.kind else { continue };
            let mut reads = Vec::new();
            visit::each_evaluated(value, |expr| match &expr.kind {
                ExprKind::Field(object, name)
                    if scopes.named_by(object) == scopes.declared_at(class.name.span) =>
                {
                    reads.push(name)
                }
                _ => {}
            });
            for name in reads.into_iter().filter(|name| !inherits(&name.text)) {
                let later = class_ref
                    .member_index(&name.text)
                    .filter(|&other| other >= index)
                    .map(|other| &class_ref.members[other]);
                if let Some(later) =
                    later.filter(|later| later.is_static && later.as_field().is_some())
                {
                    let warning = Diagnostic::new(
                        Code::StillNil,
                        name.span,
                        format!("`{}` is still nil here", name.text),
                    )
                    .with_label(later.place.0, "it gets its value here")
                    .with_note(format!("move it above `{}`", member.name.text));
                    self.diagnostics.push(warning);
                }
            }
        }
    }

    fn read_out_of_order(&mut self, lineage: &Lineage, field: &Slot, name: &Name) {
        let Some(read) = lineage.get(&name.text).filter(|read| read.is_instance_field()) else {
            return;
        };
        let (reader, text) = (field.name(), &name.text);
        let is_inherited = lineage.declarations(reader).nth(1).is_some();
        let (problem, note) = match lineage.position(text).cmp(&lineage.position(reader)) {
            std::cmp::Ordering::Less => return,
            std::cmp::Ordering::Equal => {
                ("reads itself".into(), "a base's default is replaced, not computed first".into())
            }
            std::cmp::Ordering::Greater => (
                format!("reads `{text}`, which comes later"),
                match is_inherited {
                    true => format!(
                        "it is computed where the base declares `{reader}`; \
                         assign it in `__init` instead"
                    ),
                    false => format!("move `{text}` above `{reader}`"),
                },
            ),
        };
        let error = Diagnostic::new(
            Code::UnsetInDefault,
            name.span,
            format!("the default of `{reader}` {problem}"),
        );
        self.report_with_member(error.with_note(note), &read.latest);
    }

    fn read_before_init(&mut self, at: Span, field: &Slot, read: &str) {
        if self
            .diagnostics
            .iter()
            .any(|known| known.span == at && known.code == Code::UnsetInDefault)
        {
            return;
        }
        let message = format!(
            "the default of `{}` reads `{read}`, which has no value until `__init` runs",
            field.name()
        );
        let note = format!(
            "give `{read}` to `super({{ {read} = ... }})`, or assign `self.{}` in `__init`",
            field.name()
        );
        self.report_with_member(
            Diagnostic::new(Code::UnsetInDefault, at, message).with_note(note),
            &field.latest,
        );
    }
}
