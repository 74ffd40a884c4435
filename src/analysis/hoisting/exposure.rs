//! Finds the first statement that may need each hoistable function.
//!
//! A mention inside another function needs nothing until that function can run. So we follow who
//! holds what (`function M.f() g() end`: `M` holds `g`), and a holder is *exposed* once a statement
//! that makes calls has mentioned it. What is exposed must exist by the next such statement.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Hoistable;
use crate::analysis::scopes::{BindingId, BindingKind, Owner, Reference, Role, Scopes};
use crate::syntax::ast::*;
use crate::syntax::visit::{self, Visitor};

/// For each function that must be created early: its statement's index, and the index of the first
/// statement that needs it.
pub(super) fn first_needs<'t>(scopes: &Scopes<'t>, hoistables: &[Hoistable<'t>]) -> FxHashMap<usize, usize> {
    let Some(first) = hoistables.first() else { return FxHashMap::default() };
    let (block, owner) = (first.declaration.block, first.declaration.owner);
    let mut exposure = Exposure {
        scopes,
        block,
        owner,
        holds: FxHashMap::default(),
        exposed: FxHashSet::default(),
        fresh: Vec::new(),
    };
    let mut places = FxHashMap::default();
    for Hoistable { declaration, .. } in hoistables {
        places.insert(declaration.binding, declaration.index);
        exposure
            .holds
            .insert(declaration.binding, exposure.used_by(declaration.statement()).map(|used| used.binding).collect());
    }
    let hoistable_statements: FxHashSet<usize> = places.values().copied().collect();

    let mut needs = FxHashMap::default();
    for (index, statement) in
        block.statements.iter().enumerate().filter(|(index, _)| !hoistable_statements.contains(index))
    {
        let mut needed: Vec<_> =
            exposure.used_by(statement).filter(|used| used.owner == owner).map(|used| used.binding).collect();
        let acts = acts(statement);
        exposure.record(statement, acts);
        if acts {
            needed.append(&mut exposure.fresh);
        }
        for &place in needed.iter().filter_map(|id| places.get(id)).filter(|&&place| place > index) {
            needs.entry(place).or_insert(index);
        }
    }
    needs
}

struct Exposure<'s, 't> {
    scopes: &'s Scopes<'t>,
    block: &'t Block,
    owner: Owner,
    holds: FxHashMap<BindingId, Vec<BindingId>>,
    exposed: FxHashSet<BindingId>,
    /// Exposed since the last statement that acts.
    fresh: Vec<BindingId>,
}

impl<'s, 't> Exposure<'s, 't> {
    fn used_by(&self, statement: &Statement) -> impl Iterator<Item = &'s Reference<'t>> + use<'s, 't> {
        let owner = self.owner;
        let is_only_stored_to =
            move |used: &Reference| used.owner == owner && matches!(used.role, Role::Write | Role::FieldWrite(_));
        self.scopes
            .references_in(statement.span)
            .iter()
            .filter(move |used| used.is_evaluated && !is_only_stored_to(used))
    }

    fn record(&mut self, statement: &'t Statement, acts: bool) {
        let used: Vec<_> = self.used_by(statement).map(|used| used.binding).collect();
        match self.sole_holder(statement).filter(|holder| !acts && !self.exposed.contains(holder)) {
            Some(holder) => self.holds.entry(holder).or_default().extend(used),
            None => self.expose(used),
        }
    }

    fn expose(&mut self, mut pending: Vec<BindingId>) {
        while let Some(id) = pending.pop() {
            if self.exposed.insert(id) {
                self.fresh.push(id);
                pending.extend(self.holds.remove(&id).unwrap_or_default());
            }
        }
    }

    /// The variable of this block that is the only way to what the statement stores.
    fn sole_holder(&self, statement: &'t Statement) -> Option<BindingId> {
        let target = match &statement.kind {
            StatementKind::Local(Local { variables, .. }) if variables.len() == 1 => {
                return self.scopes.declared_at(variables[0].name.span);
            }
            StatementKind::Class(class) => return self.scopes.declared_at(class.name.span),
            StatementKind::Assign { targets, .. } if targets.len() == 1 => &targets[0],
            _ => &statement.target()?.path,
        };
        let id = self.scopes.binding_of(target.root_name()?)?;
        let binding = &self.scopes[id];
        let is_ours = binding.kind != BindingKind::Global && self.block.span.contains(binding.span);
        let is_own_table = || match binding.constant_value() {
            Some(Expr { kind: ExprKind::Call(call), .. }) => self.scopes.is_builtin(&call.callee, "setmetatable"),
            value => value.is_some_and(|value| matches!(value.kind, ExprKind::Table(_))),
        };
        (is_ours && (target.as_name().is_some() || is_own_table())).then_some(id)
    }
}

/// Whether running the statement can run other code, or skip the rest of the block.
fn acts(statement: &Statement) -> bool {
    struct Acts(bool);
    impl<'t> Visitor<'t> for Acts {
        fn statement(&mut self, statement: &'t Statement) {
            match statement.kind {
                StatementKind::Return(_)
                | StatementKind::Break
                | StatementKind::Continue
                | StatementKind::For { .. } => self.0 = true,
                _ => visit::walk_statement(self, statement),
            }
        }
        fn member(&mut self, member: &'t Member) {
            if member.modifier(Modifier::Static).is_some() {
                visit::walk_member(self, member);
            }
        }
        fn expr(&mut self, expr: &'t Expr) {
            match expr.kind {
                ExprKind::Call(_) => self.0 = true,
                _ => visit::walk_expr(self, expr),
            }
        }
        fn function(&mut self, _: &'t Function) {}
        fn ty(&mut self, _: &'t Type) {}
    }
    let mut acts = Acts(false);
    acts.statement(statement);
    acts.0
}
