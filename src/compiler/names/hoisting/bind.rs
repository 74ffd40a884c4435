//! Decides which functions can be used above their declaration, and points those mentions at them.

use rustc_hash::FxHashMap;
use swc_common::Span;

use super::warnings;
use super::warnings::Refusal;
use crate::base::diagnostic::Diagnostic;
use crate::compiler::names::roblox;
use crate::compiler::names::scopes::{
    BindingId, BindingKind, Declaration, Reference, Role, Scopes,
};
use crate::compiler::syntax::ast::{Block, Declarer};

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
    let (mut blocks, mut refused) = (Vec::new(), Vec::new());
    for declarations in declarations.chunk_by(|one, other| std::ptr::eq(one.block, other.block)) {
        if declarations
            .iter()
            .all(|declaration| early_mentions(scopes, declaration).next().is_none())
        {
            continue;
        }
        let counts = count_declarations(declarations[0].block);
        let mut hoistables = Vec::new();
        for declaration in declarations {
            let not_constant = why_not_constant(scopes, declaration, counts[declaration.name()]);
            let is_global = scopes[declaration.binding].kind == BindingKind::Global;
            let claim = claim(scopes, declaration, not_constant, &is_declared_global);
            match claim {
                Claim::Granted(unknown) if !is_global => {
                    scopes.rebind(unknown, declaration.above(), declaration.binding)
                }
                Claim::BuiltIn if not_constant.is_none() => {
                    diagnostics.extend(built_in_wins(scopes, declaration))
                }
                Claim::Refused(why) if !is_global => refused.push((*declaration, why)),
                _ => {}
            }
            // A local function that leaves the mentions alone can still be created early, under
            // another name.
            if not_constant.is_none()
                && (!is_global || matches!(claim, Claim::Granted(_) | Claim::Unneeded))
            {
                let mut early = scopes.mentions_in(declaration.binding, declaration.above());
                hoistables.push(Hoistable {
                    declaration: *declaration,
                    early_mention: early.next().map(|first| first.span),
                });
            }
        }
        if hoistables.iter().any(|hoistable| hoistable.early_mention.is_some()) {
            blocks.push(hoistables);
        }
    }
    // Only now is it known which mentions a function of an outer block has taken.
    let mut unhoisted: Vec<_> = refused
        .iter()
        .filter_map(|(declaration, why)| {
            Some((early_mentions(scopes, declaration).next()?.span, declaration, *why))
        })
        .collect();
    unhoisted.dedup_by_key(|(mention, ..)| *mention);
    diagnostics.extend(
        unhoisted
            .into_iter()
            .map(|(mention, declaration, why)| warnings::left_unhoisted(mention, declaration, why)),
    );
    blocks
}

/// The mentions above a declaration that could come to mean it.
fn early_mentions<'s, 't>(
    scopes: &'s Scopes<'t>,
    declaration: &Declaration<'t>,
) -> impl Iterator<Item = &'s Reference<'t>> {
    let is_explicit = declaration.target.declared_with(Declarer::Hoist);
    let meaning =
        if is_explicit { Some(declaration.binding) } else { scopes.global(declaration.name()) };
    let above = declaration.above();
    meaning.into_iter().flat_map(move |id| scopes.mentions_in(id, above))
}

fn count_declarations(block: &Block) -> FxHashMap<&str, usize> {
    let mut counts = FxHashMap::default();
    for name in block.statements.iter().flat_map(|statement| statement.declared_names()) {
        *counts.entry(name.text.as_str()).or_default() += 1;
    }
    counts
}

/// Why the name is not one value throughout the block, which declares it `count` times.
fn why_not_constant(scopes: &Scopes, declaration: &Declaration, count: usize) -> Option<Refusal> {
    let binding = &scopes[declaration.binding];
    let is_global = binding.kind == BindingKind::Global;
    let fills_a_local = !is_global && binding.span != declaration.target.path.span;
    if count > 1 || fills_a_local {
        return Some(Refusal::DeclaredTwice);
    }
    let is_reassigned =
        binding.writes > u32::from(is_global) && !declaration.target.declared_with(Declarer::Hoist);
    let mut mentions = scopes.mentions(declaration.binding).filter(|_| is_reassigned);
    mentions.find(|mention| mention.role == Role::Write).map(|write| Refusal::Assigned(write.span))
}

/// What happens to the mentions above a declaration.
#[derive(Clone, Copy)]
enum Claim {
    /// There are no such mentions, or they mean the function already.
    Unneeded,
    /// The mentions of this unknown global now mean the function.
    Granted(BindingId),
    BuiltIn,
    /// They mean a global that the file assigns, or that `.luaurc` lists.
    KnownGlobal,
    /// They stay an unknown global.
    Refused(Refusal),
}

fn claim<'t>(
    scopes: &Scopes<'t>,
    declaration: &Declaration<'t>,
    not_constant: Option<Refusal>,
    is_declared_global: impl Fn(&str) -> bool,
) -> Claim {
    let name = declaration.name();
    if declaration.target.declared_with(Declarer::Hoist) {
        return Claim::Unneeded;
    }
    let Some(first) = early_mentions(scopes, declaration).next() else {
        return if roblox::is_global(name) { Claim::KnownGlobal } else { Claim::Unneeded };
    };
    if is_declared_global(name) {
        return Claim::KnownGlobal;
    }
    let writes = || scopes.mentions(first.binding).filter(|mention| mention.role == Role::Write);
    if let Some(write) = writes().next().filter(|_| first.binding != declaration.binding) {
        let may_be_unset = writes()
            .all(|write| write.owner.is_some() && !declaration.block.span.contains(write.span));
        return match may_be_unset && !roblox::is_global(name) {
            true => Claim::Refused(Refusal::AlsoGlobal(write.span)),
            false => Claim::KnownGlobal,
        };
    }
    match (not_constant.or_else(|| old_value_use(scopes, declaration)), roblox::is_global(name)) {
        (Some(_), true) => Claim::KnownGlobal,
        (Some(why), false) => Claim::Refused(why),
        (None, true) => Claim::BuiltIn,
        (None, false) => Claim::Granted(first.binding),
    }
}

/// `if draw then draw() end` and `local old = print` both mean the value from before the
/// declaration.
fn old_value_use<'t>(scopes: &Scopes<'t>, declaration: &Declaration<'t>) -> Option<Refusal> {
    // A local that some function assigns holds a state, not an old value.
    let is_wrapped = |saved: BindingId| {
        scopes.mentions_in(saved, declaration.statement().span).next().is_some()
            && scopes
                .mentions(saved)
                .all(|used| used.role != Role::Write || used.owner == scopes[saved].owner)
    };
    let early = early_mentions(scopes, declaration).find_map(|mention| match mention.role {
        Role::NilTest => Some(Refusal::Tested(mention.span)),
        Role::SavedIn(local) if scopes.declared_at(local).is_some_and(is_wrapped) => {
            Some(Refusal::Saved(local))
        }
        _ => None,
    });
    // Code outside its block can tell that a global exists before its line has run.
    let is_tested_outside = |used: &&Reference| {
        used.role == Role::NilTest && !declaration.block.span.contains(used.span)
    };
    early.or_else(|| {
        scopes
            .mentions(declaration.binding)
            .find(is_tested_outside)
            .map(|test| Refusal::Tested(test.span))
    })
}

fn built_in_wins<'t>(scopes: &Scopes<'t>, declaration: &Declaration<'t>) -> Option<Diagnostic> {
    // A global function replaces the built-in before any function body is likely to run.
    let is_global = scopes[declaration.binding].kind == BindingKind::Global;
    let mention = early_mentions(scopes, declaration)
        .find(|mention| !is_global || mention.owner == declaration.owner)?;
    let is_meant = matches!(mention.role, Role::Indexed | Role::FieldWrite(_));
    (!is_meant).then(|| warnings::built_in_wins(mention.span, declaration))
}
