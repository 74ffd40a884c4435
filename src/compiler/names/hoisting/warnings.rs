//! Warnings for a mention above a function that may not mean what its writer thinks.

use rustc_hash::FxHashSet;
use swc_common::Span;

use crate::base::diagnostic::{Code, Diagnostic, Fix};
use crate::compiler::names::scopes::{BindingKind, Declaration, Owner, Reference, Scopes};
use crate::compiler::syntax::ast::{Call, Declarer, ExprKind, Function, StatementKind};
use crate::compiler::syntax::visit;

/// Why a function does not get the mentions above it.
#[derive(Clone, Copy)]
pub(super) enum Refusal {
    DeclaredTwice,
    Assigned(Span),
    Tested(Span),
    /// In the local at this place, which the function uses.
    Saved(Span),
    /// A function assigns a global of the same name, at this place.
    AlsoGlobal(Span),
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
    let advice = format!(
        "to use your own `{}` in the whole block, declare it with `hoist`",
        declaration.name()
    );
    declare_with("hoist", declaration, advice)
}

pub(super) fn built_in_wins(mention: Span, declaration: &Declaration) -> Diagnostic {
    let message =
        format!("this is the built-in `{}`, not the function declared below", declaration.name());
    Diagnostic::new(Code::BuiltInWins, mention, message)
        .with_label(declaration.target.path.span, "declared here")
        .with_fix(hoist_fix(declaration))
}

pub(super) fn left_unhoisted(mention: Span, declaration: &Declaration, why: Refusal) -> Diagnostic {
    let name = declaration.name();
    let global =
        if matches!(why, Refusal::AlsoGlobal(_)) { "a global" } else { "an unknown global" };
    let message =
        format!("this `{name}` is {global}, as the function declared below is not hoisted");
    let warning = Diagnostic::new(Code::LeftUnhoisted, mention, message)
        .with_label(declaration.target.path.span, "declared here");
    match why {
        Refusal::DeclaredTwice => warning.with_note(format!(
            "this block declares `{name}` more than once; give each its own name"
        )),
        Refusal::Assigned(place) => warning
            .with_label(place, "a function that is assigned again is not hoisted")
            .with_note(format!(
                "keep the value that changes in a variable of its own: `local current = {name}`"
            )),
        Refusal::Tested(place) => warning
            .with_label(place, "testing it for nil turns hoisting off")
            .with_fix(hoist_fix(declaration)),
        Refusal::AlsoGlobal(place) => warning
            .with_label(place, "the global gets a value only here")
            .with_fix(hoist_fix(declaration)),
        Refusal::Saved(place) => warning
            .with_label(place, "the function uses this, so it is taken for the old value")
            .with_fix(hoist_fix(declaration)),
    }
}

/// In plain Luau, a global function that is mentioned above its declaration is the one that the
/// block made the last time that it ran. Warns if the code may rely on that.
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
    let early = || {
        scopes
            .mentions_in(declaration.binding, declaration.above())
            .filter(|used| used.is_evaluated)
    };
    let mut calls = Vec::new();
    visit::each_expr(declaration.block, |expr| calls.extend(expr.as_call()));
    // What takes a callback, as `Connect` does, mostly raises for a nil. These do not.
    let takes_nil = |call: &Call| {
        let root = call.callee.root_name();
        root.is_some_and(|root| {
            matches!(root.text.as_str(), "pcall" | "xpcall" | "table" | "print")
        })
    };
    let is_a_callback = |used: &Reference| {
        let mut given =
            calls.iter().filter(|call| !takes_nil(call)).flat_map(|call| &call.arguments);
        given.any(|argument| argument.span == used.span)
    };
    // On the first run there is no previous function, so a use that every run makes, and that needs
    // one, cannot mean it.
    let is_sure_use = |used: &Reference| {
        used.owner == declaration.owner
            && used.guard <= declaration.block.span.lo.0
            && (used.raises_on_nil || is_a_callback(used))
    };
    let running = bodies_called_above(scopes, declaration, &calls);
    let mention = early().find(|used| running.contains(&used.owner))?;
    if early().any(is_sure_use) || !captured.any(is_made_anew) {
        return None;
    }
    let name = declaration.name();
    let message = format!(
        "this `{name}` is the one declared below; in plain Luau it is the \
         one from the last time this block ran"
    );
    let advice = "to mean the one below, make it a `local function`";
    let label = "a global, declared in a block that can run twice";
    let warning = Diagnostic::new(Code::PreviousRun, mention.span, message)
        .with_label(declaration.target.path.span, label)
        .with_fix(declare_with("local", declaration, advice.into()))
        .with_note(format!(
            "to mean the previous one, write `local {name}` above the \
             function or loop that holds this block"
        ));
    Some(warning)
}

/// The code above the declaration, and each function that it calls directly. A closure that is only
/// handed on most likely runs later, when both readings agree.
fn bodies_called_above<'t>(
    scopes: &Scopes<'t>,
    declaration: &Declaration<'t>,
    calls: &[&'t Call],
) -> FxHashSet<Owner> {
    let mut bodies = FxHashSet::from_iter([declaration.owner]);
    let mut pending = vec![(declaration.owner, declaration.above())];
    while let Some((owner, code)) = pending.pop() {
        let is_made_here = |call: &&&Call| {
            let root = call.callee.root_name().and_then(|root| scopes.reference_at(root.span));
            root.is_some_and(|root| root.owner == owner && code.contains(root.span))
        };
        let called = calls
            .iter()
            .filter(is_made_here)
            .filter_map(|call| function_run_by(scopes, declaration, call));
        let called = called.map(|function| (Some(function.span.lo.0), function.span));
        pending.extend(called.filter(|(owner, _)| bodies.insert(*owner)));
    }
    bodies
}

fn function_run_by<'t>(
    scopes: &Scopes<'t>,
    declaration: &Declaration<'t>,
    call: &'t Call,
) -> Option<&'t Function> {
    let is_protected =
        scopes.is_builtin(&call.callee, "pcall") || scopes.is_builtin(&call.callee, "xpcall");
    let callee = if is_protected { call.arguments.first()? } else { &call.callee };
    let field = match (&callee.kind, &call.method) {
        (_, Some(name)) | (ExprKind::Field(_, name), _) => name,
        (ExprKind::Function(function), _) => return Some(function),
        _ => return scopes[scopes.named_by(callee)?].function,
    };
    declaration.block.statements.iter().find_map(|statement| match &statement.target()?.path.kind {
        ExprKind::Field(_, name) if name.text == field.text => statement.functions().first(),
        _ => None,
    })
}
