//! Arms that can never run, and parameter types that cannot be tested.

use swc_common::Span;

use super::Checker;
use crate::base::diagnostic::{Code, Diagnostic, Fix};
use crate::base::text::{SpanExt, span};
use crate::compiler::interface::types::Signature;
use crate::compiler::model::type_guards::TypeGuard;
use crate::compiler::model::type_guards::overload_arms::Arm;
use crate::compiler::model::type_writer::describe_call;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::tokens::is_word_byte;

/// Where the type `name`, which may have a prefix, stands in the `written` annotation.
fn place_of(name: &str, written: &str, annotation: Span) -> Option<Span> {
    let is_whole = |&start: &usize| {
        let is_word_at =
            |offset: usize| written.as_bytes().get(offset).is_some_and(|&byte| is_word_byte(byte));
        !is_word_at(start.wrapping_sub(1)) && !is_word_at(start + name.len())
    };
    let start =
        annotation.start() + written.match_indices(name).map(|(start, _)| start).find(is_whole)?;
    Some(span(start, start + name.len()))
}

impl Checker<'_, '_> {
    pub(super) fn overload_blocks(&mut self) {
        let (scopes, modules) = (&self.model.scopes, &self.model.modules);
        for (index, (_, statement)) in scopes.overloads.iter().enumerate() {
            let overload = modules.own_overload(index);
            self.arms(
                &overload.name,
                &statement.block,
                &overload.arms,
                &Arm::of_block(modules, &overload),
            );
        }
        for (index, (_, class)) in scopes.classes.iter().enumerate() {
            let lineage = modules.own_lineage(index);
            for member in &class.members {
                let function = lineage
                    .function(&member.name.text)
                    .filter(|(declared, _)| declared.place.0 == member.name.span);
                if let (MemberKind::Overload(block), Some((declared, function))) =
                    (&member.kind, function)
                {
                    self.arms(
                        &member.name.text,
                        block,
                        &function.signatures,
                        &Arm::of_member(modules, declared, function),
                    );
                }
            }
        }
    }

    fn arms(&mut self, name: &str, block: &OverloadBlock, signatures: &[Signature], arms: &[Arm]) {
        let modules = &self.model.modules;
        let describe =
            |index: usize| describe_call(modules, name, &signatures[index], &modules.own, true);
        let has_vectors =
            arms.iter().flat_map(|arm| &arm.tests).any(|test| test.on_roblox() != *test);
        let on_roblox = |arm: &Arm| Arm {
            tests: arm.tests.iter().map(TypeGuard::on_roblox).collect(),
            rest: arm.rest.clone(),
            ..*arm
        };
        let on_roblox: Vec<_> = arms.iter().filter(|_| has_vectors).map(on_roblox).collect();
        for (index, (function, arm)) in block.arms.iter().zip(arms).enumerate() {
            // A method's implicit `self` has a test but no parameter, so pair them from the end.
            let named = function
                .parameters
                .iter()
                .rev()
                .zip(arm.tests.iter().rev())
                .map(|(parameter, test)| (&parameter.annotation, test));
            let rest = function
                .vararg
                .iter()
                .zip(&arm.rest)
                .map(|(vararg, test)| (&vararg.annotation, test));
            for (annotation, test) in named.chain(rest) {
                if let Some(annotation) = annotation {
                    self.testable(test, annotation.span, block.end);
                }
            }
            let Some(culprits) = arm.shadowed_by(&arms[..index], modules) else {
                if has_vectors
                    && on_roblox[index].shadowed_by(&on_roblox[..index], modules).is_some()
                {
                    let message = format!(
                        "`{}` is unreachable on Roblox, where a `Vector3` is a `vector`",
                        describe(index)
                    );
                    let warning =
                        Diagnostic::new(Code::UnreachableOnRoblox, function.header(), message);
                    self.report(
                        warning.with_note("merge it with the arm above that takes the other"),
                    );
                }
                continue;
            };
            let earlier = culprits
                .iter()
                .map(|&culprit| format!("`{}`", describe(culprit)))
                .collect::<Vec<_>>()
                .join(" or ");
            let error = Diagnostic::new(
                Code::UnreachableArm,
                function.header(),
                format!("`{}` is unreachable: {earlier} always matches first", describe(index)),
            );
            let error = culprits.iter().fold(error, |error, &culprit| {
                error.with_label(block.arms[culprit].header(), "this arm takes its calls")
            });
            let other_way_round = arms[culprits[0]].shadowed_by(std::slice::from_ref(arm), modules);
            self.report(error.with_note(match other_way_round {
                Some(_) => {
                    "they look the same at run time, where only a table's named fields are tested; \
                     merge them, or add a parameter that differs"
                }
                None => "put the more specific arm first",
            }));
        }
    }

    fn testable(&mut self, test: &TypeGuard, annotation: Span, dispatch: Span) {
        let written = self.model.source(annotation);
        let cannot_test = |why: &str| {
            Diagnostic::new(
                Code::UntestableType,
                annotation,
                format!("`{written}` cannot be tested at run time: {why}"),
            )
        };
        let ways_out =
            "use `any` and test it in the arm, or a table type with the fields that tell it apart";
        // A record's other fields tell it apart well enough.
        let in_fields = |part: &&TypeGuard| matches!(part, TypeGuard::Table(_));
        let of_records: Vec<_> =
            test.parts().into_iter().filter(in_fields).flat_map(TypeGuard::parts).collect();
        let error = test.parts().into_iter().find_map(|part| match part {
            TypeGuard::Class(_) if of_records.iter().any(|field| std::ptr::eq(*field, part)) => {
                None
            }
            TypeGuard::Untestable(why) => Some(cannot_test(why).with_note(ways_out)),
            TypeGuard::UnknownName(name, near) => {
                let error = Diagnostic::new(
                    Code::UntestableType,
                    annotation,
                    format!("unknown type `{name}`, which cannot be tested at run time"),
                );
                Some(match near {
                    Some(near) if let Some(place) = place_of(name, written, annotation) => {
                        error.with_fix(Fix::rename(place, near))
                    }
                    _ => error
                        .with_note(
                            "if `typeof` gives this name, list it under `datatypes` in luaux.toml",
                        )
                        .with_note(format!("or {ways_out}")),
                })
            }
            TypeGuard::Class(class)
                if self.model.path_to_class(class, dispatch.start()).is_none() =>
            {
                let error =
                    cannot_test(&format!("no variable here holds the class `{}`", class.name));
                Some(
                    error
                        .with_note(
                            "require its module above this block, and do not shadow that name",
                        )
                        .with_note(format!("or {ways_out}")),
                )
            }
            _ => None,
        });
        self.diagnostics.extend(error);
    }
}
