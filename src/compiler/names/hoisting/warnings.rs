//! What to say of a mention above a function that may not mean what its writer thinks.

use rustc_hash::FxHashSet;
use swc_common::Span;

use crate::base::diagnostic::{Code, Diagnostic, Fix};
use crate::compiler::names::scopes::{BindingKind, Declaration, Owner, Reference, Role, Scopes};
use crate::compiler::syntax::ast::{Declarer, StatementKind};

/// Why a function does not get the mentions above it.
#[derive(Clone, Copy)]
pub(super) enum Refusal {
    DeclaredTwice,
    Assigned(Span),
    Tested(Span),
    /// In the local at this place, which the function uses.
    Saved(Span),
}

/// Puts `word` in front of `function` or `overload`, in place of any that is there.
fn declare_with(word: &str, declaration: &Declaration, advice: String) -> Option<Fix> {
    let keyword = match (declaration.target.declarer, &declaration.statement().kind) {
        (Some((Declarer::Export, _)), _) => return None,
        (Some((_, written)), _) => return Some(Fix::suggested(advice, written, word)),
        (None, StatementKind::Function(statement)) => statement.function.keyword,
        (None, _) => declaration.statement().span,
    };
    Some(Fix::suggested(advice, keyword.shrink_to_lo(), format!("{word} ")))
}

fn hoist_fix(declaration: &Declaration) -> Option<Fix> {
    let advice = format!("to use your own `{}` in the whole block, declare it with `hoist`", declaration.name());
    declare_with("hoist", declaration, advice)
}

pub(super) fn built_in_wins(mention: Span, declaration: &Declaration) -> Diagnostic {
    let message = format!("this is the built-in `{}`, not the function declared below", declaration.name());
    Diagnostic::new(Code::BuiltInWins, mention, message)
        .with_label(declaration.target.path.span, "declared here")
        .with_fix(hoist_fix(declaration))
}

pub(super) fn left_unhoisted(mention: Span, declaration: &Declaration, why: Refusal) -> Diagnostic {
    let name = declaration.name();
    let message = format!("this `{name}` is an unknown global, as the function declared below is not hoisted");
    let warning = Diagnostic::new(Code::LeftUnhoisted, mention, message)
        .with_label(declaration.target.path.span, "declared here");
    match why {
        Refusal::DeclaredTwice => {
            warning.with_note(format!("this block declares `{name}` more than once; give each its own name"))
        }
        Refusal::Assigned(place) => warning
            .with_label(place, "a function that is assigned again is not hoisted")
            .with_note(format!("keep the value that changes in a variable of its own: `local current = {name}`")),
        Refusal::Tested(place) => {
            warning.with_label(place, "testing it for nil turns hoisting off").with_fix(hoist_fix(declaration))
        }
        Refusal::Saved(place) => warning
            .with_label(place, "the function uses this, so it is taken for the old value")
            .with_fix(hoist_fix(declaration)),
    }
}

/// In plain Luau, a global function that is mentioned above its declaration is the one that the
/// block made the last time that it ran. Speaks if that could work, and is another function.
pub fn previous_run<'t>(scopes: &Scopes<'t>, declaration: &Declaration<'t>) -> Option<Diagnostic> {
    if !declaration.can_run_twice || scopes[declaration.binding].kind != BindingKind::Global {
        return None;
    }
    let statement = declaration.statement().span;
    let mut captured = scopes.references_in(statement).iter().map(|used| used.binding);
    let is_made_anew = |id| {
        let binding = &scopes[id];
        scopes.is_variable(id)
            && !statement.contains(binding.span)
            && (binding.owner.is_some() || declaration.owner.is_none())
    };
    let early = || scopes.mentions_in(declaration.binding, declaration.above()).filter(|used| used.is_evaluated);
    // On the first run there is no previous function, so a use that every run makes cannot mean one.
    let is_sure_use = |used: &Reference| {
        used.owner == declaration.owner
            && used.guard <= declaration.block.span.lo.0
            && !matches!(used.role, Role::SavedIn(_))
    };
    let running = bodies_called_above(scopes, declaration);
    let mention = early().find(|used| running.contains(&used.owner))?;
    if early().any(is_sure_use) || !captured.any(is_made_anew) {
        return None;
    }
    let name = declaration.name();
    let message = format!(
        "this `{name}` is the one declared below; in plain Luau it is the one from the last time this block ran"
    );
    let warning = Diagnostic::new(Code::PreviousRun, mention.span, message)
        .with_label(declaration.target.path.span, "a global, declared in a block that can run twice")
        .with_fix(declare_with("local", declaration, "to mean the one below, make it a `local function`".into()))
        .with_note(format!(
            "to mean the previous one, write `local {name}` above the function or loop that holds this block"
        ));
    Some(warning)
}

/// The code above the declaration, and each function that it calls by name. A closure that is only
/// handed on most likely runs later, when both readings agree.
fn bodies_called_above<'t>(scopes: &Scopes<'t>, declaration: &Declaration<'t>) -> FxHashSet<Owner> {
    let mut bodies = FxHashSet::from_iter([declaration.owner]);
    let mut pending = vec![(declaration.owner, declaration.above())];
    while let Some((owner, code)) = pending.pop() {
        let calls = scopes.references_in(code).iter().filter(|used| used.owner == owner && used.role == Role::Call);
        let called = calls
            .filter_map(|call| scopes[call.binding].function)
            .map(|function| (Some(function.span.lo.0), function.span));
        pending.extend(called.filter(|(owner, _)| bodies.insert(*owner)));
    }
    bodies
}
