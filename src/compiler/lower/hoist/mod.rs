//! Hoisting without moving a line: a loop runs the declarations first and the rest second.
//!
//! ```luau
//! connect(onHit)
//! local count = 0
//! local function onHit(n: number) count += n end
//! ```
//! becomes
//! ```luau
//! local onHit: ...; local count: number; for __pass = 1, 2 do if __pass == 2 then connect(onHit)
//! count = 0
//! end; if __pass == 1 then function onHit(n: number) count += n end end end;
//! ```
//! Unlike a closure, the loop leaves `return`, `...` and `error(message, 2)` as they are. Where
//! nothing can run a function before its declaration, the `local` in front is all that it needs.
//!
//! A `TwoPassLoop` is the stretch of statements that one such two-pass loop holds.

mod declare;
mod jumps;
mod layout;

pub(super) use layout::Layout;

use super::Lowering;
use crate::compiler::emit::Layer;
use crate::compiler::model::hoisting_plan::TwoPassLoop;
use crate::compiler::names::exits::{always_leaves, loops_forever};
use crate::compiler::syntax::ast::{Block, Declarer, StatementKind};
use crate::compiler::syntax::visit;

impl<'t> Lowering<'_, 't> {
    pub(super) fn hoisting(&mut self, layouts: &[Layout<'t>]) {
        let relays = self.redirect_jumps();
        for plan in &self.model.plans {
            for two_pass in &plan.loops {
                self.two_passes(plan.block, two_pass, relays.get(&two_pass.span(plan.block)));
                self.cast_lost_narrowing(plan.block, two_pass);
            }
        }
        layouts.iter().for_each(|layout| self.declare_ahead(layout));
        self.unneeded_hoists();
    }

    /// A `hoist function` that nothing mentions above it is a plain `local function`.
    fn unneeded_hoists(&mut self) {
        for declaration in &self.model.scopes.declarations {
            if let (Some((Declarer::Hoist, word)), StatementKind::Function(_)) =
                (declaration.target.declarer, &declaration.statement().kind)
                && !self.ahead.contains_key(&declaration.binding)
            {
                self.edits.rename(word, "local");
            }
        }
    }

    /// Tells Luau's checker that a two-pass loop at the end of a function never finishes, as it
    /// always returns.
    fn dead_end(&self, block: &Block, two_pass: &TwoPassLoop) -> &'static str {
        let never_finishes =
            |statement| always_leaves(&self.model.scopes, statement) || loops_forever(statement);
        let always_returns = two_pass.segments(block).flatten().any(never_finishes)
            && block.statements[two_pass.last + 1..].iter().all(|later| later.only_declares())
            && !visit::returns_in(block).is_empty();
        if always_returns { " do return (nil :: any)() end;" } else { "" }
    }

    fn two_passes(&mut self, block: &Block, two_pass: &TwoPassLoop, relay: Option<&jumps::Relay>) {
        let pass = self.names.shared("pass");
        let flag =
            relay.map_or(String::new(), |relay| format!("local {}: any = nil; ", relay.flag));
        self.prepend(
            block,
            two_pass.first,
            Layer::Block,
            &format!("{flag}for {pass} = 1, 2 do if {pass} == 2 then"),
        );
        for &index in &two_pass.moved {
            let statement = &block.statements[index];
            if !two_pass.moved.contains(&(index - 1)) {
                // In an `else`, the new solver would not see what the other branch assigns.
                self.edits.before(
                    statement.span.shrink_to_lo(),
                    Layer::Block,
                    format!("end; if {pass} == 1 then "),
                );
            }
            if index == two_pass.last {
                self.edits.after(
                    statement.extent(),
                    Layer::Block,
                    format!(
                        " end end;{}{}",
                        relay.map_or("", |relay| &relay.jumps),
                        self.dead_end(block, two_pass)
                    ),
                );
            } else if !two_pass.moved.contains(&(index + 1)) {
                self.edits.after(
                    statement.extent(),
                    Layer::Block,
                    format!(" end; if {pass} == 2 then"),
                );
            }
        }
    }
}
