//! Decides which functions can be used above their declaration, and points those mentions at them.

use rustc_hash::FxHashMap;
use swc_common::Span;

use crate::analysis::roblox;
use crate::analysis::scopes::{BindingId, BindingKind, Declaration, Reference, Role, Scopes};
use crate::diagnostic::{Code, Diagnostic, Fix};
use crate::syntax::ast::{Block, Declarer, StatementKind};

/// A function that is the same value throughout its block, so it may be created early.
#[derive(Debug, Clone, Copy)]
pub struct Hoistable<'t> {
    pub declaration: Declaration<'t>,
    /// Its first mention, if that is above it.
    pub early_mention: Option<Span>,
}

/// The hoistable functions of each block in which at least one is mentioned early.
pub fn bind<'t>(
    scopes: &mut Scopes<'t>,
    is_declared_global: impl Fn(&str) -> bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Vec<Hoistable<'t>>> {
    let mut declarations = scopes.declarations.clone();
    // Inner blocks first, so that the nearest declaration takes a mention.
    declarations.sort_by_key(|declaration| {
        (declaration.block.span.hi.0 - declaration.block.span.lo.0, declaration.block.span.lo)
    });
    let mut blocks = Vec::new();
    for declarations in declarations.chunk_by(|one, other| std::ptr::eq(one.block, other.block)) {
        if declarations.iter().all(|declaration| early_mentions(scopes, declaration).next().is_none()) {
            continue;
        }
        let counts = count_declarations(declarations[0].block);
        let mut hoistables = Vec::new();
        for declaration in declarations.iter().filter(|declaration| counts[name_of(declaration)] == 1) {
            if claim(scopes, declaration, &is_declared_global, diagnostics) {
                let early_mention =
                    scopes.mentions_in(declaration.binding, above(declaration)).next().map(|first| first.span);
                hoistables.push(Hoistable { declaration: *declaration, early_mention });
            }
        }
        if hoistables.iter().any(|hoistable| hoistable.early_mention.is_some()) {
            blocks.push(hoistables);
        }
    }
    blocks
}

fn name_of<'t>(declaration: &Declaration<'t>) -> &'t str {
    declaration.target.plain_name().map_or("", |name| &name.text)
}

fn above(declaration: &Declaration) -> Span {
    declaration.block.span.with_hi(declaration.statement().span.lo)
}

/// The mentions above a declaration that could come to mean it.
fn early_mentions<'s, 't>(
    scopes: &'s Scopes<'t>,
    declaration: &Declaration<'t>,
) -> impl Iterator<Item = &'s Reference<'t>> {
    let is_explicit = declaration.target.declared_with(Declarer::Hoist);
    let meaning = if is_explicit { Some(declaration.binding) } else { scopes.global(name_of(declaration)) };
    let above = above(declaration);
    meaning.into_iter().flat_map(move |id| scopes.mentions_in(id, above))
}

fn count_declarations(block: &Block) -> FxHashMap<&str, usize> {
    let mut counts = FxHashMap::default();
    for name in block.statements.iter().flat_map(|statement| statement.declared_names()) {
        *counts.entry(name.text.as_str()).or_default() += 1;
    }
    counts
}

/// Gives the function its early mentions, if it may have them. Returns whether it may be created early.
fn claim<'t>(
    scopes: &mut Scopes<'t>,
    declaration: &Declaration<'t>,
    is_declared_global: impl Fn(&str) -> bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> bool {
    if declaration.target.declared_with(Declarer::Hoist) {
        return true;
    }
    let binding = &scopes[declaration.binding];
    let is_global = binding.kind == BindingKind::Global;
    let fills_a_local = !is_global && binding.span != declaration.target.path.span;
    if fills_a_local || binding.writes != u32::from(is_global) {
        return false;
    }
    let first = early_mentions(scopes, declaration).next().copied();
    let Some(first) = first else { return !is_global || !roblox::is_global(binding.name) };
    // A local function that leaves the mentions alone can still be created early, under another name.
    let keeps_old_meaning = !is_global;
    if !is_global && scopes[first.binding].writes > 0
        || relies_on_old_value(scopes, declaration)
        || is_declared_global(binding.name)
    {
        return keeps_old_meaning;
    }
    if roblox::is_global(binding.name) {
        // A global function replaces the built-in before any function body is likely to run.
        let sees_builtin =
            early_mentions(scopes, declaration).find(|mention| !is_global || mention.owner == declaration.owner);
        let is_meant = |mention: &&Reference| matches!(mention.role, Role::Indexed | Role::FieldWrite(_));
        diagnostics.extend(
            sees_builtin.filter(|mention| !is_meant(mention)).map(|mention| builtin_wins(mention.span, declaration)),
        );
        return keeps_old_meaning;
    }
    if !is_global {
        scopes.rebind(first.binding, above(declaration), declaration.binding);
    }
    true
}

/// `if draw then draw() end` and `local old = print` both mean the value from before the declaration.
fn relies_on_old_value<'t>(scopes: &Scopes<'t>, declaration: &Declaration<'t>) -> bool {
    let is_used_by_function =
        |saved: BindingId| scopes.mentions_in(saved, declaration.statement().span).next().is_some();
    early_mentions(scopes, declaration).any(|mention| match mention.role {
        Role::NilTest => true,
        Role::SavedIn(local) => scopes.declared_at(local).is_some_and(is_used_by_function),
        _ => false,
    })
}

fn builtin_wins(mention: Span, declaration: &Declaration) -> Diagnostic {
    let name = name_of(declaration);
    let advice = format!("to use your own `{name}` in the whole block, declare it with `hoist`");
    let fix = match (declaration.target.declarer, &declaration.statement().kind) {
        (Some((Declarer::Export, _)), _) => None,
        (Some((_, word)), _) => Some(Fix::suggested(advice, word, "hoist")),
        (None, StatementKind::Function(statement)) => {
            Some(Fix::suggested(advice, statement.function.keyword.shrink_to_lo(), "hoist "))
        }
        (None, _) => Some(Fix::suggested(advice, declaration.statement().span.shrink_to_lo(), "hoist ")),
    };
    Diagnostic::new(
        Code::BuiltInWins,
        mention,
        format!("this is the built-in `{name}`, not the function declared below"),
    )
    .with_label(declaration.target.path.span, "declared here")
    .with_fix(fix)
}
