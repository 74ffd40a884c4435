//! Which variables are declared ahead of their statements, where, and under what names.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use swc_common::Span;

use crate::base::text::SpanExt;
use crate::compiler::interface::value_origin::ValueOrigin;
use crate::compiler::lower::Lowering;
use crate::compiler::lower::naming::Rename;
use crate::compiler::model::hoisting_plan::{BlockPlan, TwoPassLoop};
use crate::compiler::names::scopes::{BindingId, BindingKind, Role};
use crate::compiler::syntax::ast::{Block, Expr, MemberKind, Statement, StatementKind};
use crate::compiler::syntax::tokens;

pub(in crate::compiler::lower) struct Layout<'t> {
    pub block: &'t Block,
    /// For each statement that has declarations in front of it, the indexes of theirs.
    pub headers: BTreeMap<usize, Vec<usize>>,
}

impl<'t> Lowering<'_, 't> {
    pub(in crate::compiler::lower) fn plan_hoisting(&mut self) -> Vec<Layout<'t>> {
        self.model.plans.iter().map(|plan| self.plan_block(plan)).collect()
    }

    fn plan_block(&mut self, plan: &BlockPlan<'t>) -> Layout<'t> {
        let (block, scopes) = (plan.block, &self.model.scopes);
        let loop_around = |index: usize| {
            plan.loops
                .get(plan.loops.partition_point(|two_pass| two_pass.last < index))
                .filter(|two_pass| two_pass.first <= index)
        };
        let is_strict = tokens::is_strict(&self.model.text[..self.model.block.span.start()]);
        // For each statement whose variables are declared ahead, the statement that they go in
        // front of.
        let mut places = BTreeMap::new();
        for two_pass in &plan.loops {
            places.extend(
                self.outliving(block, two_pass).into_iter().map(|index| (index, two_pass.first)),
            );
        }
        for hoistable in &plan.hoistables {
            let (id, index) = (hoistable.declaration.binding, hoistable.declaration.index);
            let is_global = scopes[id].kind == BindingKind::Global;
            if is_global {
                places.remove(&index);
            }
            // A closure that outlives one execution of the block must see the global that a later
            // one assigns.
            let outlives_the_block = || {
                let mut early = scopes.mentions_in(id, hoistable.declaration.above());
                hoistable.declaration.can_run_twice
                    && early.any(|mention| mention.owner != hoistable.declaration.owner)
            };
            let wants_a_local =
                || (is_strict || loop_around(index).is_some()) && !outlives_the_block();
            let Some(mention) = hoistable
                .early_mention
                .filter(|_| !is_global || wants_a_local() && self.reserve_locals(block, 1))
            else {
                continue;
            };
            let first_use = block.index_at(mention);
            let place = loop_around(first_use).map_or(first_use, |two_pass| two_pass.first);
            places
                .entry(index)
                .and_modify(|earlier: &mut usize| *earlier = place.min(*earlier))
                .or_insert(place);
            if is_global {
                // Luau's checker cannot be relied on to know a global above its declaration.
                self.renames.insert(
                    id,
                    Rename::Inside(
                        hoistable.declaration.above(),
                        self.names.unique(scopes[id].name),
                    ),
                );
                self.ahead.insert(id, block.statements[place].span.start());
            }
        }

        let mut headers = BTreeMap::<_, Vec<_>>::new();
        for (index, place) in places {
            headers.entry(place).or_default().push(index);
            let statement = &block.statements[index];
            let keeps_its_local = self.imports_types(statement);
            for id in scopes.declared_by(statement) {
                self.ahead.insert(id, block.statements[place].span.start());
                let hides_global = scopes.global(scopes[id].name).is_some_and(|global| {
                    scopes
                        .mentions_in(global, block.span.with_hi(statement.span.hi))
                        .next()
                        .is_some()
                });
                let owns_name = scopes[id].scope.lo <= block.span.lo
                    && scopes[id].is_const
                    && scopes[id].kind != BindingKind::Local
                    && !hides_global;
                match self.confined.get(&id).filter(|_| keeps_its_local) {
                    Some(inside) => {
                        _ = self.renames.insert(
                            id,
                            Rename::Outside(
                                inside.with_lo(statement.span.lo),
                                self.names.unique(scopes[id].name),
                            ),
                        )
                    }
                    None if !owns_name && (hides_global || scopes[id].shadows.is_some()) => {
                        self.renames
                            .insert(id, Rename::Everywhere(self.names.unique(scopes[id].name)));
                    }
                    None => {}
                }
            }
        }
        Layout { block, headers }
    }

    /// Whether it is a `local M = require(...)` whose types are used, so that it must stay a
    /// `local`.
    pub(super) fn imports_types(&self, statement: &Statement) -> bool {
        let (model, scopes) = (self.model, &self.model.scopes);
        let mut variables = scopes.declared_by(statement);
        matches!(statement.kind, StatementKind::Local(_))
            && variables.clone().all(|id| scopes[id].writes == 0)
            && variables.any(|id| scopes.mentions(id).any(|mention| model.is_type_import(mention)))
    }

    /// The indexes of the loop's statements that declare something for code outside their branch.
    fn outliving(&mut self, block: &'t Block, two_pass: &TwoPassLoop) -> Vec<usize> {
        let (model, scopes) = (self.model, &self.model.scopes);
        // What the types in front of the loop may mention.
        let in_types = scopes
            .references_in(two_pass.span(block))
            .iter()
            .filter(|used| !used.is_evaluated && !used.role.is_type());
        let mut wanted: FxHashSet<BindingId> = in_types.map(|used| used.binding).collect();
        let mut outliving: Vec<usize> = two_pass.moved.iter().copied().collect();
        for segment in two_pass.segments(block).collect::<Vec<_>>().into_iter().rev() {
            let inside: Span = segment[0].span.with_hi(
                block.statements[block.index_at(segment[segment.len() - 1].span) + 1].span.lo,
            );
            for statement in segment.iter().rev() {
                let variables: Vec<_> = scopes.declared_by(statement).collect();
                self.confined.extend(variables.iter().map(|&id| (id, inside)));
                let outlives = |&id: &BindingId| {
                    let may_be_tested = model.has_classes_or_overloads()
                        && matches!(model.origins.of_binding(id), ValueOrigin::Import(..));
                    let mut mentions =
                        scopes.mentions(id).filter(|mention| mention.role != Role::ValueAsType);
                    scopes[id].is_exported
                        || may_be_tested
                        || wanted.contains(&id)
                        || mentions.any(|mention| !inside.contains(mention.span))
                };
                let declares_type = matches!(
                    statement.kind,
                    StatementKind::Class(_)
                        | StatementKind::TypeAlias(_)
                        | StatementKind::TypeFunction(_)
                );
                if declares_type || variables.iter().any(outlives) {
                    outliving.push(block.index_at(statement.span));
                    let copied = variables
                        .iter()
                        .filter(|&&id| scopes[id].annotation.is_none())
                        .filter_map(|&id| scopes[id].value);
                    let used = copied
                        .chain(untyped_defaults(statement))
                        .flat_map(|value| scopes.references_in(value.span));
                    wanted.extend(used.map(|used| used.binding));
                }
            }
        }
        outliving
    }
}

/// The defaults of a class that its type takes the `typeof` of.
fn untyped_defaults(statement: &Statement) -> impl Iterator<Item = &Expr> {
    let members =
        if let StatementKind::Class(class) = &statement.kind { &class.members[..] } else { &[] };
    members.iter().filter_map(|member| match &member.kind {
        MemberKind::Field { annotation: None, default } => default.as_ref(),
        _ => None,
    })
}
