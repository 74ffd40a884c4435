//! Tells Luau's checker what `class.isinstance` has found out.
//!
//! ```luau
//! if class.isinstance(pet, Cat) then print(pet.lives) end
//! print(class.isinstance(pet, Cat) and pet.lives)
//! ```
//! becomes
//! ```luau
//! if __is(pet, Cat) then local __pet = (pet :: any) :: Cat; print(__pet.lives) end
//! print(__is(pet, Cat) and (pet :: any).lives)
//! ```
//! The copy has a name of its own, as Luau lints shadowing. Where no local can be declared, the
//! cast is to `any`, since Luau does not refine a cast any further. That is also done for a tested
//! field, and after `a or b`.

use swc_common::Span;

use crate::base::text::SpanExt;
use crate::compiler::emit::Layer;
use crate::compiler::interface::types::{Scoped, Ty};
use crate::compiler::lower::Lowering;
use crate::compiler::lower::naming::Site;
use crate::compiler::model::module_graph::Value;
use crate::compiler::model::narrowing::{Narrowed, Subject, TestKind};
use crate::compiler::model::type_expansion::Expanded;
use crate::compiler::model::type_writer::{TypeWriter, operand};
use crate::compiler::names::scopes::{BindingId, Role};
use crate::compiler::syntax::ast::{Expr, ExprKind};
use crate::compiler::syntax::tokens;

impl<'t> Lowering<'_, 't> {
    pub fn narrowing(&mut self) {
        let model = self.model;
        if model.scopes.global("class").is_none() || model.declares_global("class") {
            return;
        }
        let mut variables: Vec<_> = model.narrowing().regions.iter().collect();
        variables.sort_by_key(|(id, _)| **id);
        for (&id, regions) in variables {
            for (index, narrowed) in regions.iter().enumerate() {
                // Of the tests that apply to one region, the last is the most specific.
                let is_last =
                    regions.get(index + 1).is_none_or(|next| next.region != narrowed.region);
                let is_used = model.scopes.mentions_in(id, narrowed.region).next().is_some();
                if let Some(ty) = (is_last && is_used)
                    .then(|| self.narrowed_type(id, &regions[..=index]))
                    .flatten()
                {
                    self.narrow(id, narrowed, &ty);
                }
            }
        }
    }

    /// Whether a class test that gets no narrowed copy may apply to this variable or field.
    pub(super) fn may_be_narrowed(&self, expr: &'t Expr) -> bool {
        let model = self.model;
        let subject = match &expr.kind {
            _ if model.scopes.global("class").is_none() => return false,
            ExprKind::Field(..) | ExprKind::Index(..) => Subject::Field(model.source(expr.span)),
            ExprKind::Name(_) if let Some(id) = model.scopes.named_by(expr) => {
                Subject::Variable(id)
            }
            _ => return false,
        };
        let is_union = || model.type_of(expr).is_some_and(|ty| model.alternatives(&ty).len() > 1);
        // A failed test narrows only a field that has a union type.
        let narrows = |hint: &Narrowed| {
            hint.is_instance || matches!(subject, Subject::Field(_)) && is_union()
        };
        let mut hints = model.narrowing().hinted.get(&subject).into_iter().flatten();
        hints.any(|hint| hint.region.contains(expr.span) && narrows(hint))
    }

    /// The variable's type in the last of `regions`, or `None` if that is no narrower.
    fn narrowed_type(&self, id: BindingId, regions: &[Narrowed<'t>]) -> Option<String> {
        let (model, modules) = (self.model, &self.model.modules);
        let region = regions.last()?.region;
        let site = Site::at(region.start());
        let known = model.value_of_binding(id);
        let facts = regions.iter().filter(|narrowed| narrowed.region.contains(region));
        if let Some(positive) = facts.clone().rfind(|narrowed| narrowed.is_instance) {
            let Some(class) = model.class_of(positive.class) else { return Some("any".into()) };
            let is_optional = model.scopes[id]
                .annotation
                .is_some_and(|annotation| model.union_parts(annotation).is_some());
            let is_known = match &known {
                Value::Instance(known, ..) => modules.lineage(known).descends_from(&class),
                _ => false,
            };
            if positive.region != region || is_known && !is_optional {
                return None;
            }
            // A declared alternative has the type arguments too.
            let mut declared =
                model.type_of_variable(id).map(|ty| model.alternatives(&ty)).unwrap_or_default();
            declared.retain(
                |part| matches!(modules.expand(part), Expanded::Class(own, _) if own == class),
            );
            if !declared.is_empty() && !class.generics.is_empty() {
                let written = |writer: &TypeWriter| {
                    declared.iter().map(|part| writer.scoped(part)).collect::<Vec<_>>()
                };
                return Some(self.types_at(site, |writer, _| written(writer).join(" | ")));
            }
            return Some(self.any_instance_type(&class, region.start()));
        }
        let parts = match model.type_of_variable(id) {
            Some(ty) => model.alternatives(&ty),
            None => return matches!(known, Value::Unknown).then(|| "any".into()),
        };
        // The copy loses Luau's refinements from earlier tests, so assume the narrowest type that
        // those could have given.
        let is_guarded = self.is_tested_above(id, region);
        let ruled_out: Vec<_> =
            facts.filter_map(|narrowed| model.class_of(narrowed.class)).collect();
        let is_left = |part: &&Scoped| match modules.expand(part) {
            Expanded::Class(class, _) => {
                !ruled_out.iter().any(|out| modules.lineage(&class).descends_from(out))
            }
            _ => true,
        };
        if parts.iter().all(|part| is_left(&part)) {
            return None;
        }
        let left = parts.iter().filter(is_left).filter(|part| !is_guarded || part.ty != Ty::Nil);
        let left: Vec<_> = self
            .types_at(site, |writer, _| left.map(|part| operand(&writer.scoped(part))).collect());
        Some(if left.is_empty() || is_guarded && left.len() > 1 {
            "any".into()
        } else {
            left.join(" | ")
        })
    }

    fn is_tested_above(&self, id: BindingId, region: Span) -> bool {
        let scopes = &self.model.scopes;
        let tests = self.model.narrowing().tests.get(&Subject::Variable(id));
        scopes
            .mentions(id)
            .any(|mention| mention.role == Role::NilTest && mention.span.lo < region.lo)
            || tests
                .into_iter()
                .flatten()
                .any(|(kind, at)| *kind == TestKind::Inspected && at.span.lo < region.lo)
    }

    /// The name after the dot, if this mention of a variable reads a field that was also read above
    /// `region`.
    fn field_read_above(&self, id: BindingId, mention: Span, region: Span) -> Option<&'t str> {
        let field_after = |mention: Span| {
            Some(tokens::first(self.model.text[mention.end()..].strip_prefix('.')?))
        };
        let mut above =
            self.model.scopes.mentions(id).take_while(|earlier| earlier.span.lo < region.lo);
        field_after(mention)
            .filter(|&field| above.any(|earlier| field_after(earlier.span) == Some(field)))
    }

    fn narrow(&mut self, id: BindingId, narrowed: &Narrowed<'t>, ty: &str) {
        let scopes = &self.model.scopes;
        let can_be_copied = scopes[id].writes == 0 && !scopes.has_continue_in_repeat;
        let first = narrowed.statements.first();
        let Some(first) = first.filter(|first| {
            can_be_copied && !self.is_split_by_hoisting(first.span, narrowed.region)
        }) else {
            return self.cast_mentions_to_any(id, narrowed.region, |_| true);
        };
        let copy = self.names.unique(scopes[id].name);
        let original = self.name_at(id, first.span.start());
        let cast = if ty == "any" {
            format!("{original} :: any")
        } else {
            format!("({original} :: any) :: {ty}")
        };
        self.edits.before(
            first.span.shrink_to_lo(),
            Layer::Neighbour,
            format!("local {copy} = {cast}; "),
        );
        let values =
            scopes.mentions_in(id, narrowed.region).filter(|mention| !mention.role.is_type());
        for mention in values.map(|mention| mention.span) {
            // A field may have been tested, which Luau knows only of the variable itself.
            let field = self.field_read_above(id, mention, narrowed.region);
            let declared = field.and_then(|field| {
                self.model.member_type(&self.model.type_of_variable(id)?, Some(field))
            });
            match (field, declared) {
                (Some(_), Some(ty)) if self.model.alternatives(&ty).len() > 1 => {
                    _ = self.types.renamed_mentions.remove(&mention)
                }
                (Some(field), None) if !self.has_one_type(narrowed, field) => {
                    _ = self.types.mentions_to_cast.insert(mention)
                }
                _ => _ = self.types.renamed_mentions.insert(mention, copy.clone()),
            }
        }
    }

    /// Whether the tested class has this member, and no test of it could tell Luau more.
    fn has_one_type(&self, narrowed: &Narrowed<'t>, name: &str) -> bool {
        let model = self.model;
        let Some(class) = model.class_of(narrowed.class).filter(|_| narrowed.is_instance) else {
            return false;
        };
        let is_plain =
            |ty: Scoped| ["number", "string"].iter().any(|name| ty.ty == Ty::global(name));
        let lineage = model.modules.lineage(&class);
        lineage.get(name).is_some_and(|slot| slot.field_type().is_none_or(is_plain))
    }

    /// Whether a two-pass loop holds `first` and ends inside `region`.
    fn is_split_by_hoisting(&self, first: Span, region: Span) -> bool {
        let plans = self.model.plans.iter();
        let mut loops =
            plans.flat_map(|plan| plan.loops.iter().map(|two_pass| two_pass.span(plan.block)));
        loops.any(|two_pass| two_pass.contains(first) && two_pass.hi <= region.hi)
    }

    /// Casts to `any` each mention of the variable in `region` for which `wanted` says so.
    pub fn cast_mentions_to_any(
        &mut self,
        id: BindingId,
        region: Span,
        wanted: impl Fn(Span) -> bool,
    ) {
        let is_value = |role: Role| role != Role::Write && !role.is_type();
        let mentions =
            self.model.scopes.mentions_in(id, region).filter(|mention| is_value(mention.role));
        self.types
            .mentions_to_cast
            .extend(mentions.map(|mention| mention.span).filter(|&place| wanted(place)));
    }
}
