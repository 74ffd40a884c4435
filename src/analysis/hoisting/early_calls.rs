//! Code that provably runs before a local or a class that it uses has its value.

use rustc_hash::{FxHashMap, FxHashSet};
use swc_common::Span;

use super::BlockPlan;
use crate::analysis::Model;
use crate::analysis::scopes::{BindingId, BindingKind, Owner, Reference, Role};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::{Block, Statement, StatementKind};

pub fn check_early_calls<'t>(model: &Model<'t>, plans: &[BlockPlan<'t>], diagnostics: &mut Vec<Diagnostic>) {
    let top = model.block;
    let has_top_plan = plans.iter().any(|plan| std::ptr::eq(plan.block, top));
    if plans.is_empty() && model.scopes.classes.is_empty() {
        return;
    }
    let mut bodies = FxHashMap::default();
    for declaration in &model.scopes.declarations {
        let binding = &model.scopes[declaration.binding];
        if binding.writes
            == u32::from(binding.span != declaration.target.path.span || binding.kind == BindingKind::Global)
        {
            bodies.insert(declaration.binding, declaration.statement());
        }
    }
    let hoisting = plans.iter().filter_map(|plan| {
        let moved = plan.hoistables.iter().map(|hoistable| hoistable.declaration.binding).collect();
        Some((plan.block, plan.hoistables.first()?.declaration.owner, moved))
    });
    for (block, owner, hoistable) in hoisting.chain((!has_top_plan).then(|| (top, None, FxHashSet::default()))) {
        let mut search =
            Search { model, block, bodies: &bodies, hoistable, visited: FxHashSet::default(), diagnostics };
        let immediate =
            model.scopes.references_in(block.span).iter().filter(|used| used.owner == owner && used.is_evaluated);
        immediate.for_each(|used| search.check(used));
    }
}

struct Search<'a, 't> {
    model: &'a Model<'t>,
    block: &'t Block,
    /// The statement of each function whose name always means it.
    bodies: &'a FxHashMap<BindingId, &'t Statement>,
    hoistable: FxHashSet<BindingId>,
    /// Calls are checked in order, so a function that was reached earlier has nothing new to show.
    visited: FxHashSet<(BindingId, bool)>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl<'t> Search<'_, 't> {
    fn check(&mut self, start: &Reference<'t>) {
        if matches!(self.model.scopes[start.binding].kind, BindingKind::Class(_)) {
            if start.role != Role::NilTest && self.is_unset(start.binding, start.span) {
                self.diagnostics.push(self.class_used_early(start.span, start.binding));
            }
            return;
        }
        if start.role != Role::Call {
            return;
        }
        let mut reported = FxHashSet::default();
        // Certain calls go on the back and are taken first, so that errors win over warnings.
        let mut pending = std::collections::VecDeque::from([(start.binding, start.guard <= self.block.span.lo.0)]);
        while let Some((function, is_certain)) = pending.pop_back() {
            let is_new = !self.visited.contains(&(function, true)) && self.visited.insert((function, is_certain));
            let Some(statement) = self.bodies.get(&function).filter(|_| is_new) else { continue };
            // Which arm of an overload block runs is not known.
            let (owners, is_whole) = body_owners(statement);
            let uses = self.model.scopes.references_in(statement.span).iter();
            let mut uses: Vec<_> = uses.filter(|used| used.is_evaluated && owners.contains(&used.owner)).collect();
            uses.sort_by_key(|used| used.guard != 0);
            for used in uses {
                let is_certain = is_certain && is_whole && used.guard == 0;
                if self.is_unset(used.binding, start.span) && reported.insert(used.binding) {
                    self.report(start, used, is_certain);
                } else if used.role == Role::Call && is_certain {
                    pending.push_back((used.binding, true));
                } else if used.role == Role::Call {
                    pending.push_front((used.binding, false));
                }
            }
        }
    }

    /// Whether this is a variable of the block whose statement has not run by `now`.
    fn is_unset(&self, id: BindingId, now: Span) -> bool {
        let binding = &self.model.scopes[id];
        let Some(statement) = self.block.statements.get(self.block.index_at(binding.span)) else { return false };
        if statement.span.hi <= now.lo || binding.kind == BindingKind::Global || self.hoistable.contains(&id) {
            return false;
        }
        match &statement.kind {
            // A class exists by the time its static fields are computed.
            StatementKind::Class(class) => class.name.span == binding.span && now.lo < class.header.hi,
            _ => statement.declared_names().any(|name| name.span == binding.span),
        }
    }

    fn report(&mut self, call: &Reference, used: &Reference, is_certain: bool) {
        let (function, local) = (&self.model.scopes[call.binding], &self.model.scopes[used.binding]);
        let code = match local.kind {
            _ if !is_certain => Code::MaybeCalledAboveLocal,
            BindingKind::Class(_) => Code::ClassUsedEarly,
            _ => Code::CalledAboveLocal,
        };
        let verb = if is_certain { "uses" } else { "may use" };
        let message = format!("`{}` is called above `{}`, which it {verb}", function.name, local.name);
        self.diagnostics.push(
            Diagnostic::new(code, call.span, message)
                .with_label(local.span, format!("`{}` is nil until this line has run", local.name))
                .with_label(used.span, "used here")
                .with_note(format!("move `{}` above the call, or the call below it", local.name)),
        );
    }

    fn class_used_early(&self, at: Span, class: BindingId) -> Diagnostic {
        let class = &self.model.scopes[class];
        Diagnostic::new(
            Code::ClassUsedEarly,
            at,
            format!("class `{}` is used before its statement has run", class.name),
        )
        .with_label(class.span, "declared here")
        .with_note("move the class above this line; only functions and types can mention a class from above")
    }
}

/// The functions that a statement defines, and whether a call always runs the one.
fn body_owners(statement: &Statement) -> (FxHashSet<Owner>, bool) {
    let functions = statement.functions();
    (functions.iter().map(|function| Some(function.span.lo.0)).collect(), functions.len() == 1)
}
