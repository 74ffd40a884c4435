//! Finds the first statement that may need each hoistable function.
//!
//! A mention counts as running at once unless it is proved to run late. The proof follows who holds
//! what (`function M.f() g() end`: `M` holds `g`). A holder is *exposed* as soon as it may be
//! reachable in a way that we do not follow, and what is exposed must exist by the next statement
//! that is not *inert*.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Hoistable;
use crate::compiler::names::scopes::{BindingId, BindingKind, Owner, Reference, Scopes};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;
use crate::compiler::syntax::visit::Visitor;

/// For each function that must be created early: its statement's index, and the index of the first
/// statement that needs it.
pub fn first_needs<'t>(
    scopes: &Scopes<'t>,
    hoistables: &[Hoistable<'t>],
) -> FxHashMap<usize, usize> {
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
        let body = exposure.used_by(declaration.statement()).map(|used| used.binding);
        exposure.holds.insert(declaration.binding, body.collect());
    }
    let hoistable_statements: FxHashMap<usize, BindingId> =
        places.iter().map(|(&id, &index)| (index, id)).collect();

    let mut needs = FxHashMap::default();
    for (index, statement) in block.statements.iter().enumerate() {
        if let Some(&id) = hoistable_statements.get(&index) {
            // From here on, code outside the block can call a global.
            if scopes.mentions(id).any(|mention| !block.span.contains(mention.span)) {
                exposure.expose(vec![id]);
            }
            continue;
        }
        let mut needed: Vec<_> = exposure
            .used_by(statement)
            .filter(|used| used.owner == owner)
            .map(|used| used.binding)
            .collect();
        let is_inert = exposure.is_inert(statement);
        exposure.record(statement, is_inert);
        if !is_inert {
            needed.append(&mut exposure.fresh);
        }
        for &place in needed.iter().filter_map(|id| places.get(id)).filter(|&&place| place > index)
        {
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
    /// Exposed since the last statement that is not inert.
    fresh: Vec<BindingId>,
}

impl<'s, 't> Exposure<'s, 't> {
    /// The mentions whose values the statement gets, which leaves out a variable that it only
    /// assigns.
    fn used_by(
        &self,
        statement: &Statement,
    ) -> impl Iterator<Item = &'s Reference<'t>> + use<'s, 't> {
        let assigned: Vec<_> = match &statement.kind {
            StatementKind::Assign { targets, .. } => {
                targets.iter().map(|target| target.span).collect()
            }
            _ => Vec::from_iter(statement.target().map(|target| target.path.span)),
        };
        let mentions = self.scopes.references_in(statement.span).iter();
        mentions.filter(move |used| used.is_evaluated && !assigned.contains(&used.span))
    }

    fn record(&mut self, statement: &'t Statement, is_inert: bool) {
        let used: Vec<_> = self.used_by(statement).map(|used| used.binding).collect();
        match self
            .sole_holder(statement)
            .filter(|holder| is_inert && !self.exposed.contains(holder))
        {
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

    /// The variable that every way to what an inert statement stores leads through.
    fn sole_holder(&self, statement: &'t Statement) -> Option<BindingId> {
        let target = match &statement.kind {
            StatementKind::Local(Local { variables, .. }) if variables.len() == 1 => {
                return self.scopes.declared_at(variables[0].name.span);
            }
            StatementKind::Class(class) => return self.scopes.declared_at(class.name.span),
            StatementKind::Assign { targets, .. } if targets.len() == 1 => &targets[0],
            _ => &statement.target()?.path,
        };
        self.scopes.binding_of(target.root_name()?).filter(|&id| self.is_of_this_block(id))
    }

    fn is_of_this_block(&self, id: BindingId) -> bool {
        let binding = &self.scopes[id];
        binding.kind != BindingKind::Global
            && binding.owner == self.owner
            && self.block.span.contains(binding.span)
    }

    /// Whether `expr` is a table that this block made and nothing else has seen, so that it has no
    /// metatable.
    fn is_private_table(&self, expr: &Expr) -> bool {
        self.scopes.named_by(expr).is_some_and(|id| {
            let is_table = self.scopes[id]
                .constant_value()
                .is_some_and(|value| matches!(value.kind, ExprKind::Table(_)));
            is_table && self.is_of_this_block(id) && !self.exposed.contains(&id)
        })
    }

    /// Whether the statement is sure to run no other code, metamethods included, and to reach the
    /// next one.
    fn is_inert(&self, statement: &'t Statement) -> bool {
        let mut inert = Inert { exposure: self, holds: true };
        inert.statement(statement);
        inert.holds
    }
}

struct Inert<'e, 's, 't> {
    exposure: &'e Exposure<'s, 't>,
    holds: bool,
}

impl<'t> Visitor<'t> for Inert<'_, '_, 't> {
    fn statement(&mut self, statement: &'t Statement) {
        use StatementKind::*;
        self.holds &= !matches!(
            statement.kind,
            Return(_) | Break | Continue | For { .. } | CompoundAssign { .. }
        );
        visit::walk_statement(self, statement);
    }

    fn member(&mut self, member: &'t Member) {
        if member.is_made_once() {
            visit::walk_member(self, member);
        }
    }

    fn expr(&mut self, expr: &'t Expr) {
        self.holds &= match &expr.kind {
            ExprKind::Call(_) => false,
            ExprKind::Field(object, _) | ExprKind::Index(object, _) => {
                self.exposure.is_private_table(object)
            }
            ExprKind::Binary(BinaryOperator::And | BinaryOperator::Or, ..)
            | ExprKind::Unary(UnaryOperator::Not, _) => true,
            ExprKind::Binary(..) | ExprKind::Unary(..) | ExprKind::Interpolation(_) => {
                is_constant(expr)
            }
            _ => true,
        };
        if self.holds && !is_constant(expr) {
            visit::walk_expr(self, expr);
        }
    }

    fn function(&mut self, _: &'t Function) {}

    fn ty(&mut self, _: &'t Type) {}
}

/// Whether it is made of numbers and strings alone, whose operators have no metamethods.
fn is_constant(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Number | ExprKind::String => true,
        ExprKind::Interpolation(holes) => holes.iter().all(is_constant),
        ExprKind::Parenthesized(operand) | ExprKind::Unary(_, operand) => is_constant(operand),
        ExprKind::Binary(_, left, right) => is_constant(right) && is_constant(left),
        _ => false,
    }
}
