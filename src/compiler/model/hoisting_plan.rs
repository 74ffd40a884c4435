//! Which statements of a block must wait for the function declarations below them.

use std::collections::BTreeSet;

use swc_common::Span;

use super::Model;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::compiler::names::hoisting::{Hoistable, first_needs, previous_run};
use crate::compiler::names::scopes::{BindingId, BindingKind, Reference, Role};
use crate::compiler::syntax::ast::{Block, Statement, StatementKind};

#[derive(Debug)]
pub struct BlockPlan<'t> {
    pub block: &'t Block,
    pub hoistables: Vec<Hoistable<'t>>,
    /// In source order, and disjoint.
    pub loops: Vec<TwoPassLoop>,
}

/// Consecutive statements, of which the `moved` declarations run before all the others.
#[derive(Debug)]
pub struct TwoPassLoop {
    pub first: usize,
    /// Always one of `moved`.
    pub last: usize,
    pub moved: BTreeSet<usize>,
}

impl TwoPassLoop {
    /// Each stretch of statements that waits for the moved ones.
    pub fn segments<'t>(&self, block: &'t Block) -> impl Iterator<Item = &'t [Statement]> {
        let starts = std::iter::once(self.first).chain(self.moved.iter().map(|moved| moved + 1));
        starts
            .zip(&self.moved)
            .map(|(start, &end)| &block.statements[start..end])
            .filter(|segment| !segment.is_empty())
    }

    pub fn span(&self, block: &Block) -> Span {
        block.statements[self.first].span.with_hi(block.statements[self.last].extent().hi)
    }
}

pub fn plan<'t>(
    model: &Model<'t>,
    mut hoistables: Vec<Hoistable<'t>>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<BlockPlan<'t>> {
    let block = hoistables.first()?.declaration.block;
    let mut loops = loops_for(model, &hoistables);

    // A global that only other functions mention can stay unhoisted, as in plain Luau.
    let mut given_up = BTreeSet::new();
    for two_pass in &loops {
        let Some(obstacle) = find_obstacle(model, block, two_pass) else { continue };
        for hoistable in
            moved_by(two_pass, &hoistables).filter(|hoistable| is_deferred_global(model, hoistable))
        {
            given_up.insert(hoistable.declaration.index);
            diagnostics.extend(hoistable.early_mention.map(|mention| {
                obstacle.describe(
                    model,
                    Code::NotHoisted,
                    mention,
                    &block.statements[two_pass.first],
                )
            }));
        }
    }
    if !given_up.is_empty() {
        hoistables.retain(|hoistable| !given_up.contains(&hoistable.declaration.index));
        loops = loops_for(model, &hoistables);
    }

    for two_pass in &loops {
        diagnostics.extend(
            moved_by(two_pass, &hoistables)
                .filter_map(|moved| previous_run(&model.scopes, &moved.declaration)),
        );
        let mention = moved_by(two_pass, &hoistables).find_map(|hoistable| hoistable.early_mention);
        if let Some(obstacle) = find_obstacle(model, block, two_pass) {
            let first = &block.statements[two_pass.first];
            diagnostics.push(obstacle.describe(
                model,
                Code::CannotHoist,
                mention.unwrap_or(first.span),
                first,
            ));
        }
    }
    Some(BlockPlan { block, hoistables, loops })
}

fn moved_by<'h, 't>(
    two_pass: &'h TwoPassLoop,
    hoistables: &'h [Hoistable<'t>],
) -> impl Iterator<Item = &'h Hoistable<'t>> {
    let find = |index: &usize| {
        hoistables.binary_search_by_key(index, |hoistable| hoistable.declaration.index).ok()
    };
    two_pass.moved.iter().filter_map(find).map(|found| &hoistables[found])
}

fn loops_for<'t>(model: &Model<'t>, hoistables: &[Hoistable<'t>]) -> Vec<TwoPassLoop> {
    let mut needs: Vec<_> = first_needs(&model.scopes, hoistables)
        .into_iter()
        .map(|(place, need)| (need, place))
        .collect();
    needs.sort_unstable();
    let mut loops: Vec<TwoPassLoop> = Vec::new();
    for (need, place) in needs {
        match loops.last_mut().filter(|two_pass| need < two_pass.last) {
            Some(two_pass) => {
                two_pass.last = two_pass.last.max(place);
                two_pass.moved.insert(place);
            }
            None => {
                loops.push(TwoPassLoop { first: need, last: place, moved: BTreeSet::from([place]) })
            }
        }
    }
    loops
}

fn is_deferred_global(model: &Model, hoistable: &Hoistable) -> bool {
    let declaration = &hoistable.declaration;
    let mut early = model.scopes.mentions_in(declaration.binding, declaration.above());
    model.scopes[declaration.binding].kind == BindingKind::Global
        && early.all(|mention| mention.owner != declaration.owner)
}

/// A `local M = require(...)` inside a two-pass loop whose types are used beyond its segment. Luau
/// imports types only for a local that the `require` itself initialises, so it cannot be declared
/// ahead.
struct Obstacle {
    module: BindingId,
    type_use: Span,
}

fn find_obstacle(model: &Model, block: &Block, two_pass: &TwoPassLoop) -> Option<Obstacle> {
    two_pass.segments(block).find_map(|segment| {
        let inside = segment.first()?.span.with_hi(segment.last()?.span.hi);
        let locals =
            segment.iter().filter(|statement| matches!(statement.kind, StatementKind::Local(_)));
        let mut modules = locals
            .flat_map(Statement::declared_names)
            .filter_map(|name| model.scopes.declared_at(name.span));
        modules.find_map(|module| {
            let needed_outside = |mention: &&Reference| {
                model.is_type_import(mention) && leaves(model, segment, inside, mention)
            };
            Some(Obstacle {
                module,
                type_use: model.scopes.mentions(module).find(needed_outside)?.span,
            })
        })
    })
}

/// Whether a type is mentioned outside the segment, or in a declaration that is used outside it.
fn leaves(model: &Model, segment: &[Statement], inside: Span, mention: &Reference) -> bool {
    let is_used_outside = |id| {
        model.scopes.mentions(id).any(|used| used.role == Role::Type && !inside.contains(used.span))
    };
    let holder =
        segment.get(segment.partition_point(|statement| statement.span.hi <= mention.span.lo));
    !inside.contains(mention.span)
        || holder.is_some_and(|holder| match &holder.kind {
            StatementKind::TypeAlias(alias) => {
                alias.export.is_some()
                    || model.scopes.declared_at(alias.name.span).is_some_and(is_used_outside)
            }
            _ => false,
        })
}

impl Obstacle {
    fn describe(&self, model: &Model, code: Code, mention: Span, first: &Statement) -> Diagnostic {
        let module = &model.scopes[self.module];
        let function = model.source(mention);
        let message = match code {
            Code::CannotHoist => {
                format!("`{function}` cannot be hoisted above the `require` of `{}`", module.name)
            }
            _ => format!(
                "`{function}` is not hoisted above the `require` of `{}`, \
                 so it is nil until its line runs",
                module.name
            ),
        };
        Diagnostic::new(code, module.span, message)
            .with_primary("move this line up")
            .with_label(mention, "used here, above its declaration")
            .with_label(self.type_use, "Luau would lose this type")
            .with_note(format!(
                "move line {} above line {}",
                model.line_of(module.span),
                model.line_of(first.span)
            ))
    }
}
