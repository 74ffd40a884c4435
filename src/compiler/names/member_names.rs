//! What a file does with each member's name, on whatever object. Most objects' classes are not
//! known, so a question such as "is this ever assigned?" can only be asked of the name.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;
use swc_common::Span;

use super::call_forms::type_query;
use super::scopes::{Role, Scopes};
use crate::base::diagnostic::{Diagnostic, NameUse};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;
use crate::compiler::syntax::visit::Visitor;

#[derive(Debug, Default)]
pub struct MemberNames {
    uses: FxHashMap<SmolStr, Vec<NameUse>>,
    /// Where each name follows a `.` or a `:`, in order.
    places: FxHashMap<SmolStr, Vec<Span>>,
    /// Whether it has a `self[key] = value`, which may assign any name.
    assigns_computed_names: bool,
}

impl MemberNames {
    pub fn new<'t>(text: &'t str, block: &'t Block, scopes: &Scopes<'t>) -> Self {
        let mut finder = Finder { text, scopes, names: MemberNames::default() };
        finder.block(block);
        let is_tested = |&id: &_| scopes.mentions(id).any(|mention| mention.role == Role::NilTest);
        scopes
            .ids()
            .filter(is_tested)
            .filter_map(|id| scopes[id].value)
            .for_each(|value| finder.test(value));
        let mut receivers = scopes.named("self").iter().flat_map(|&id| scopes.mentions(id));
        finder.names.assigns_computed_names =
            receivers.any(|mention| mention.role == Role::FieldWrite(None));
        finder.names.places.values_mut().for_each(|places| places.sort());
        finder.names
    }

    pub fn places(&self, name: &str) -> &[Span] {
        self.places.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn has(&self, name: &str, wanted: &[NameUse]) -> bool {
        self.uses.get(name).is_some_and(|uses| uses.iter().any(|found| wanted.contains(found)))
    }

    /// Each name that has one of the uses, in order.
    pub fn all(&self, wanted: &[NameUse]) -> Vec<SmolStr> {
        let mut names: Vec<_> =
            self.uses.keys().filter(|name| self.has(name, wanted)).cloned().collect();
        names.sort();
        names
    }

    /// Marks as unsafe each fix that this file's code could conflict with.
    pub fn withdraw_fixes<'d>(&self, diagnostics: impl Iterator<Item = &'d mut Diagnostic>) {
        for fix in diagnostics.flat_map(|diagnostic| &mut diagnostic.fixes) {
            let may_assign =
                |uses: &[NameUse]| self.assigns_computed_names && uses.contains(&NameUse::Tested);
            fix.is_safe &= fix
                .unless
                .as_ref()
                .is_none_or(|(name, uses)| !self.has(name, uses) && !may_assign(uses));
        }
    }
}

struct Finder<'s, 't> {
    text: &'t str,
    scopes: &'s Scopes<'t>,
    names: MemberNames,
}

impl Finder<'_, '_> {
    fn add(&mut self, name: Option<SmolStr>, usage: NameUse) {
        let Some(name) = name else { return };
        let uses = self.names.uses.entry(name).or_default();
        uses.extend((!uses.contains(&usage)).then_some(usage));
    }

    fn member(&mut self, expr: &Expr, usage: NameUse) {
        match &expr.kind {
            ExprKind::Field(_, name) => self.add(Some(name.text.clone()), usage),
            ExprKind::Index(_, key) => self.add(key.string_value(self.text), usage),
            _ => {}
        }
    }

    fn test(&mut self, condition: &Expr) {
        match &condition.kind {
            ExprKind::Parenthesized(inner) | ExprKind::Cast(inner, _) => self.test(inner),
            // The left one is found as any `and` or `or` is.
            ExprKind::Binary(BinaryOperator::And | BinaryOperator::Or, _, right) => {
                self.test(right)
            }
            _ => self.member(condition, NameUse::Tested),
        }
    }
}

impl<'t> Visitor<'t> for Finder<'_, 't> {
    fn statement(&mut self, statement: &'t Statement) {
        match &statement.kind {
            StatementKind::Assign { targets, .. } => {
                targets.iter().for_each(|target| self.member(target, NameUse::Assigned))
            }
            StatementKind::If { branches, .. } => {
                branches.iter().for_each(|(condition, _)| self.test(&condition.value))
            }
            StatementKind::While { condition, .. } | StatementKind::Repeat { condition, .. } => {
                self.test(condition)
            }
            _ => statement
                .target()
                .into_iter()
                .for_each(|target| self.member(&target.path, NameUse::Assigned)),
        }
        visit::walk_statement(self, statement);
    }

    fn expr(&mut self, expr: &'t Expr) {
        let method = expr.as_call().and_then(|call| call.method.as_ref());
        if let Some(name) =
            if let ExprKind::Field(_, name) = &expr.kind { Some(name) } else { method }
        {
            self.names.places.entry(name.text.clone()).or_default().push(name.span);
        }
        match &expr.kind {
            ExprKind::String => self.add(expr.string_value(self.text), NameUse::Named),
            ExprKind::Field(..) => self.member(expr, NameUse::Named),
            ExprKind::Unary(UnaryOperator::Not, tested)
            | ExprKind::Binary(BinaryOperator::And | BinaryOperator::Or, tested, _) => {
                self.test(tested)
            }
            ExprKind::Binary(BinaryOperator::Equality, left, right) => {
                for (operand, other) in [(left, right), (right, left)] {
                    let queried = type_query(operand).map(|(_, subject)| subject);
                    queried
                        .or(matches!(other.kind, ExprKind::Nil).then_some(operand))
                        .into_iter()
                        .for_each(|tested| self.test(tested));
                }
            }
            ExprKind::If { branches, .. } => {
                branches.iter().for_each(|(condition, _)| self.test(&condition.value))
            }
            ExprKind::Call(call) if self.scopes.is_builtin(&call.callee, "rawset") => self.add(
                call.arguments.get(1).and_then(|key| key.string_value(self.text)),
                NameUse::Assigned,
            ),
            ExprKind::Call(call) if self.scopes.is_builtin(&call.callee, "assert") => {
                call.arguments.iter().take(1).for_each(|condition| self.test(condition))
            }
            ExprKind::Call(call) => {
                self.add(call.method.as_ref().map(|method| method.text.clone()), NameUse::Named)
            }
            ExprKind::Table(items) => items.iter().for_each(|item| {
                self.add(item.key_name(self.text).map(|key| key.text), NameUse::Key)
            }),
            _ => {}
        }
        visit::walk_expr(self, expr);
    }

    fn ty(&mut self, _: &'t Type) {}
}
