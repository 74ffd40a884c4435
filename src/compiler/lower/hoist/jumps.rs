//! `break` and `continue` inside a two-pass loop, which that loop would capture.
//!
//! ```luau
//! if skip(i) then continue end
//! local function skip(n) ... end
//! ```
//! becomes
//! ```luau
//! local __jump: any = nil; for __pass = 1, 2 do ... if skip(i) then __jump = "continue"; break end
//! ... function skip(n) ... end end end; if __jump == "continue" then continue end;
//! ```

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use swc_common::Span;

use crate::compiler::lower::Lowering;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;
use crate::compiler::syntax::visit::Visitor;

/// How a two-pass loop passes its jumps on to the user's loop around it.
pub(super) struct Relay {
    pub flag: String,
    /// The statements that follow the two-pass loop.
    pub jumps: String,
}

impl Lowering<'_, '_> {
    /// Returns a relay for each two-pass loop that needs one, by its span.
    pub(super) fn redirect_jumps(&mut self) -> FxHashMap<Span, Relay> {
        let mut relays = FxHashMap::default();
        // For each jump, the flag of the innermost loop so far. Plans list inner blocks first.
        let mut flags: FxHashMap<Span, (&str, String)> = FxHashMap::default();
        for plan in self.model.plans.iter().rev() {
            for two_pass in &plan.loops {
                let mut finder = Jumps(Vec::new());
                two_pass
                    .segments(plan.block)
                    .flatten()
                    .for_each(|statement| finder.statement(statement));
                let Some((first, _)) = finder.0.first() else { continue };
                let outer = flags.get(first).map(|(_, flag)| flag.clone());
                let flag = self.names.unique("jump");
                let words: BTreeSet<_> = finder.0.iter().map(|(_, word)| *word).collect();
                let relay = |word: &str| {
                    let jump = outer.as_ref().map_or(word.to_owned(), |outer| leave(outer, word));
                    format!(" if {flag} == \"{word}\" then {jump} end;")
                };
                let jumps = words.into_iter().map(relay).collect();
                flags.extend(
                    finder.0.into_iter().map(|(place, word)| (place, (word, flag.clone()))),
                );
                relays.insert(two_pass.span(plan.block), Relay { flag, jumps });
            }
        }
        flags
            .into_iter()
            .for_each(|(place, (word, flag))| self.edits.replace(place, leave(&flag, word)));
        relays
    }
}

fn leave(flag: &str, word: &str) -> String {
    format!("{flag} = \"{word}\"; break")
}

/// The jumps that leave the statements visited.
struct Jumps(Vec<(Span, &'static str)>);

impl<'t> Visitor<'t> for Jumps {
    fn statement(&mut self, statement: &'t Statement) {
        match statement.kind {
            StatementKind::Break => self.0.push((statement.span, "break")),
            StatementKind::Continue => self.0.push((statement.span, "continue")),
            StatementKind::If { .. } | StatementKind::Do(_) => {
                visit::walk_statement(self, statement)
            }
            _ => {}
        }
    }

    fn expr(&mut self, _: &'t Expr) {}
}
