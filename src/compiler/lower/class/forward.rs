//! A class that is named above its statement is declared in front of the first such mention.
//!
//! ```luau
//! local function make() return Late.new() end
//! class Late end
//! ```
//! becomes
//! ```luau
//! export type Late = {}; local Late = setmetatable(...); local function make() return ... end
//! do Late.__index = Late; function Late.new() ... end end
//! ```
//! Its types move too, as Luau's old solver mishandles those that it meets before their
//! declaration.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::base::text::{SpanExt, span};
use crate::compiler::emit::Layer;
use crate::compiler::lower::Lowering;
use crate::compiler::lower::naming::Site;
use crate::compiler::names::scopes::{BindingId, BindingKind};
use crate::compiler::syntax::ast::Block;

impl Lowering<'_, '_> {
    pub(super) fn declare_classes_named_above(&mut self) {
        let mut start = 0;
        for same_block in
            self.model.scopes.class_blocks.chunk_by(|one, other| std::ptr::eq(*one, *other))
        {
            self.declare_named_above_in(same_block[0], start..start + same_block.len());
            start += same_block.len();
        }
    }

    /// `classes` are the indexes of the block's own.
    fn declare_named_above_in(&mut self, block: &Block, classes: Range<usize>) {
        let (model, scopes) = (self.model, &self.model.scopes);
        let ids = classes.clone().filter_map(|index| {
            Some((index, scopes.declared_at(scopes.classes[index].1.name.span)?))
        });
        let (mut pending, mentions): (Vec<_>, Vec<_>) =
            ids.filter_map(|(index, id)| Some((index, self.first_mention_above(id)?))).unzip();
        let Some(first) = mentions.into_iter().min() else { return };
        let place = self.outside_loops(block, block.index_at(span(first, first)));
        let offset = block.statements[place].span.start();

        // The classes that these name in turn must not be left behind.
        let mut moved = BTreeSet::new();
        while let Some(index) = pending.pop() {
            let statement = scopes.classes[index].0;
            if classes.contains(&index) && statement.span.start() >= offset && moved.insert(index) {
                for used in scopes.references_in(statement.span) {
                    if let BindingKind::Class(other) = scopes[used.binding].kind {
                        pending.push(other);
                    }
                }
            }
        }
        let lineages: Vec<_> =
            moved.iter().map(|&index| model.modules.own_lineage(index)).collect();
        let mut code: Vec<_> =
            lineages.iter().map(|lineage| self.instance_types(lineage, Site::at(offset))).collect();
        code.extend(lineages.iter().map(|lineage| self.early_variable(lineage, Site::at(offset))));
        self.declared_classes.extend(moved);
        self.prepend(block, place, Layer::Types, &(code.join("; ") + ";"));
    }

    fn first_mention_above(&self, id: BindingId) -> Option<usize> {
        let binding = &self.model.scopes[id];
        let written = self.model.scopes.mentions(id).next().map(|mention| mention.span.start());
        let generated = self.tested_classes.get(&id).copied();
        let first = written.into_iter().chain(generated).min()?;
        (first < binding.span.start()).then_some(first)
    }

    /// The statement at `index` or, if that is in a two-pass loop, the loop's first.
    fn outside_loops(&self, block: &Block, index: usize) -> usize {
        let plans = self.model.plans.iter().filter(|plan| std::ptr::eq(plan.block, block));
        let two_pass = plans
            .flat_map(|plan| &plan.loops)
            .find(|two_pass| (two_pass.first..=two_pass.last).contains(&index));
        two_pass.map_or(index, |two_pass| two_pass.first)
    }
}
