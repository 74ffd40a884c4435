//! Where `class.isinstance(x, Name)` has narrowed a local, and which other tests may have narrowed
//! a value in a way that we do not follow.

use rustc_hash::{FxHashMap, FxHashSet};
use swc_common::Span;

use crate::base::text::SpanExt;
use crate::compiler::names::call_forms::{asserted, class_function};
use crate::compiler::names::exits::always_exits;
use crate::compiler::names::scopes::{BindingId, Role, Scopes};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;
use crate::compiler::syntax::visit::Visitor;

/// A stretch of code in which the outcome of one test is known.
#[derive(Debug, Clone, Copy)]
pub struct Narrowed<'t> {
    pub region: Span,
    pub class: &'t Expr,
    pub is_instance: bool,
    /// The statements that make up the region. Empty if it is part of an expression.
    pub statements: &'t [Statement],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Subject<'t> {
    Variable(BindingId),
    /// A field, an element or a result, by the text of the whole expression.
    Field(&'t str),
}

#[derive(Debug, Default)]
pub struct Narrowing<'t> {
    /// For each variable, with outer regions before the ones inside them.
    pub regions: FxHashMap<BindingId, Vec<Narrowed<'t>>>,
    /// Tests whose outcome is not followed: those of a field, or of one of several classes.
    pub hinted: FxHashMap<Subject<'t>, Vec<Narrowed<'t>>>,
    /// The tests of each subject that we do not follow, with the tested expressions.
    pub tests: FxHashMap<Subject<'t>, Vec<(TestKind, &'t Expr)>>,
    /// The variables that are given to `setmetatable`, as a hand-written subclass does with its
    /// base's instance.
    pub remade: FxHashSet<BindingId>,
}

/// How code may have learnt that a value is of another class than it is declared as, from the
/// weakest sign to the strongest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum TestKind {
    /// Compared, handed to a function, or read into a local, which may be part of a test.
    Handled,
    /// Tested in some way that could tell a subclass from its base.
    Inspected,
    /// Given to `class.name` or `class.classof`, whose result may be tested.
    Named,
    /// Tested for its class in a way that we do not follow.
    Untracked,
}

impl<'t> Narrowing<'t> {
    pub fn new(text: &'t str, block: &'t Block, scopes: &Scopes<'t>) -> Self {
        let mut finder = Finder {
            text,
            scopes,
            narrowing: Narrowing::default(),
            followed: FxHashSet::default(),
            is_one_of_several: false,
        };
        finder.block(block);
        let mut narrowing = finder.narrowing;
        narrowing
            .regions
            .values_mut()
            .for_each(|regions| regions.sort_by_key(|narrowed| narrowed.region.lo));
        narrowing
    }

    /// The classes that `variable` is known to be an instance of at `place`, innermost test first.
    pub fn classes_at(&self, variable: BindingId, place: Span) -> impl Iterator<Item = &'t Expr> {
        let regions = self.regions.get(&variable).map_or(&[][..], Vec::as_slice);
        let before = &regions[..regions.partition_point(|narrowed| narrowed.region.lo <= place.lo)];
        let holding = before
            .iter()
            .rev()
            .filter(move |narrowed| narrowed.is_instance && narrowed.region.contains(place));
        holding.map(|narrowed| narrowed.class)
    }

    pub fn is_narrowed(&self, variable: BindingId, place: Span) -> bool {
        self.classes_at(variable, place).next().is_some()
    }
}

struct Finder<'s, 't> {
    text: &'t str,
    scopes: &'s Scopes<'t>,
    narrowing: Narrowing<'t>,
    /// The `isinstance` calls that gave a region in which they hold.
    followed: FxHashSet<Span>,
    /// Whether the condition being read is an operand that need not have decided the outcome.
    is_one_of_several: bool,
}

impl<'t> Finder<'_, 't> {
    /// Records what follows in `region` from `condition` having been `outcome`.
    fn learn(
        &mut self,
        condition: &'t Expr,
        outcome: bool,
        region: Span,
        statements: &'t [Statement],
    ) {
        if self.scopes.global("class").is_none() {
            return;
        }
        match (&condition.kind, outcome) {
            (ExprKind::Parenthesized(inner), _) => self.learn(inner, outcome, region, statements),
            (ExprKind::Unary(UnaryOperator::Not, inner), _) => {
                self.learn(inner, !outcome, region, statements)
            }
            (ExprKind::Name(_), _) if let Some(kept) = self.kept_test(condition) => {
                self.learn(kept, outcome, region, statements)
            }
            (ExprKind::Binary(BinaryOperator::And, left, right), true)
            | (ExprKind::Binary(BinaryOperator::Or, left, right), false) => {
                self.learn(left, outcome, region, statements);
                self.learn(right, outcome, region, statements);
            }
            (ExprKind::Binary(BinaryOperator::And | BinaryOperator::Or, left, right), _) => {
                let outer = std::mem::replace(&mut self.is_one_of_several, true);
                self.learn(left, outcome, region, statements);
                self.learn(right, outcome, region, statements);
                self.is_one_of_several = outer;
            }
            (ExprKind::Call(call), _)
                if class_function(self.scopes, &call.callee)
                    .is_some_and(|name| name.text == "isinstance") =>
            {
                let [subject, class] = call.arguments.as_slice() else { return };
                let narrowed = Narrowed { region, class, is_instance: outcome, statements };
                let variable = match self.subject(subject) {
                    Some(Subject::Variable(variable)) if !self.is_one_of_several => variable,
                    Some(other) => {
                        return self.narrowing.hinted.entry(other).or_default().push(narrowed);
                    }
                    None => return,
                };
                self.narrowing.regions.entry(variable).or_default().push(narrowed);
                if outcome {
                    self.followed.insert(condition.span);
                }
            }
            _ => {}
        }
    }

    /// The test that a variable keeps the outcome of, if nothing that it mentions can change.
    fn kept_test(&self, variable: &Expr) -> Option<&'t Expr> {
        let test = self.scopes[self.scopes.named_by(variable)?].constant_value()?;
        let mentioned =
            || self.scopes.references_in(test.span).iter().map(|used| &self.scopes[used.binding]);
        let is_a_test =
            self.scopes.mentions_in(self.scopes.global("class")?, test.span).next().is_some();
        (is_a_test
            && mentioned().all(|binding| binding.writes == 0)
            && !self.keeps_another_test(test))
        .then_some(test)
    }

    /// Following only one variable keeps a chain of them linear.
    fn keeps_another_test(&self, test: &Expr) -> bool {
        let values =
            self.scopes.references_in(test.span).iter().filter(|used| used.role == Role::NilTest);
        let class = self.scopes.global("class");
        values.filter_map(|used| self.scopes[used.binding].value).any(|value| {
            class.is_some_and(|class| self.scopes.mentions_in(class, value.span).next().is_some())
        })
    }

    fn record_test(&mut self, expr: &'t Expr, kind: TestKind) {
        let Some(subject) = self.subject(expr) else { return };
        let tests = self.narrowing.tests.entry(subject).or_default();
        // Every mention of a variable is the same value, so only the strongest test is kept.
        if matches!(subject, Subject::Field(_)) || tests.iter().all(|(known, _)| *known < kind) {
            tests.push((kind, expr.without_parentheses()));
        }
    }

    fn learn_in(&mut self, condition: &'t Expr, outcome: bool, block: &'t Block) {
        self.learn(condition, outcome, block.span, &block.statements);
    }

    fn subject(&self, expr: &'t Expr) -> Option<Subject<'t>> {
        match &expr.without_parentheses().kind {
            ExprKind::Name(name) => self
                .scopes
                .binding_of(name)
                .filter(|&id| self.scopes.is_variable(id))
                .map(Subject::Variable),
            ExprKind::Field(..) | ExprKind::Index(..) | ExprKind::Call(_) => {
                Some(Subject::Field(expr.without_parentheses().span.of(self.text)))
            }
            _ => None,
        }
    }

    /// What an expression looks at: the `x` of `x.kind == "cat"`, `x.lives`, `x:isCat()` or
    /// `isCat(x)`.
    fn looked_at(&self, expr: &'t Expr, subjects: &mut Vec<&'t Expr>) {
        let objects = match &expr.kind {
            ExprKind::Parenthesized(inner) | ExprKind::Unary(UnaryOperator::Not, inner) => {
                return self.looked_at(inner, subjects);
            }
            ExprKind::Binary(
                BinaryOperator::And | BinaryOperator::Or | BinaryOperator::Equality,
                left,
                right,
            ) => {
                self.looked_at(left, subjects);
                return self.looked_at(right, subjects);
            }
            ExprKind::Field(object, _) | ExprKind::Index(object, _) => {
                std::slice::from_ref(&**object)
            }
            ExprKind::Call(call) if call.method.is_some() => std::slice::from_ref(&call.callee),
            ExprKind::Call(call) if class_function(self.scopes, &call.callee).is_none() => {
                &call.arguments
            }
            _ => &[],
        };
        subjects.extend(objects);
    }

    fn inspect(&mut self, condition: &'t Expr) {
        let mut subjects = Vec::new();
        self.looked_at(condition, &mut subjects);
        for subject in subjects {
            // Methods test `self` all the time, and hardly ever for its class.
            let is_self =
                self.scopes.named_by(subject).is_some_and(|id| self.scopes.is_receiver(id));
            self.record_test(
                subject,
                if is_self { TestKind::Handled } else { TestKind::Inspected },
            );
        }
    }

    fn handle(&mut self, expr: &'t Expr) {
        let mut subjects = Vec::new();
        self.looked_at(expr, &mut subjects);
        subjects.into_iter().for_each(|subject| self.record_test(subject, TestKind::Handled));
    }

    /// A value such as `class.isinstance(x, Cat) and x.lives` carries the test's outcome to where
    /// we do not follow.
    fn keep(&mut self, value: &'t Expr) {
        match &value.kind {
            ExprKind::Parenthesized(inner) | ExprKind::Unary(UnaryOperator::Not, inner) => {
                self.keep(inner)
            }
            ExprKind::Binary(BinaryOperator::And | BinaryOperator::Or, left, right) => {
                self.keep(left);
                self.keep(right);
            }
            ExprKind::Call(call) if class_function(self.scopes, &call.callee).is_some() => call
                .arguments
                .iter()
                .take(1)
                .for_each(|subject| self.record_test(subject, TestKind::Inspected)),
            _ => {}
        }
    }

    fn if_statement(
        &mut self,
        branches: &'t [(Condition, Block)],
        otherwise: Option<&'t Block>,
        (region, rest): (Span, &'t [Statement]),
    ) {
        let mut earlier_ones_exit = true;
        let mut surviving = branches.iter().filter(|(_, body)| !always_exits(self.scopes, body));
        let sole_survivor = surviving.next().filter(|_| {
            surviving.next().is_none()
                && otherwise.is_some_and(|body| always_exits(self.scopes, body))
        });
        for (index, (condition, body)) in branches.iter().enumerate() {
            let condition = &condition.value;
            self.inspect(condition);
            self.learn_in(condition, true, body);
            for (later, body) in &branches[index + 1..] {
                self.learn(condition, false, later.value.span, &[]);
                self.learn_in(condition, false, body);
            }
            if let Some(body) = otherwise {
                self.learn_in(condition, false, body);
            }
            earlier_ones_exit &= always_exits(self.scopes, body);
            let is_survivor =
                sole_survivor.is_some_and(|(_, survivor)| std::ptr::eq(survivor, body));
            if earlier_ones_exit || is_survivor {
                self.learn(condition, is_survivor, region, rest);
            }
        }
    }
}

impl<'t> Visitor<'t> for Finder<'_, 't> {
    fn block(&mut self, block: &'t Block) {
        for (index, statement) in block.statements.iter().enumerate() {
            let (region, rest) =
                (block.span.with_lo(statement.extent().hi), &block.statements[index + 1..]);
            match &statement.kind {
                StatementKind::If { branches, otherwise } => {
                    self.if_statement(branches, otherwise.as_ref(), (region, rest))
                }
                StatementKind::While { condition, body } => {
                    self.inspect(condition);
                    self.learn_in(condition, true, body);
                }
                StatementKind::Local(local) => local.values.iter().for_each(|value| {
                    self.handle(value);
                    self.keep(value);
                }),
                StatementKind::Assign { values, .. } | StatementKind::Return(values) => {
                    values.iter().for_each(|value| self.keep(value))
                }
                StatementKind::Expr(expr) => {
                    match (asserted(self.scopes, statement), expr.as_call()) {
                        (Some(condition), _) => {
                            self.inspect(condition);
                            self.learn(condition, true, region, rest);
                        }
                        (None, Some(call))
                            if call.method.is_none()
                                && !self.scopes.is_builtin(&call.callee, "print") =>
                        {
                            self.handle(expr)
                        }
                        _ => {}
                    }
                }
                _ => {}
            }
            self.statement(statement);
        }
    }

    fn expr(&mut self, expr: &'t Expr) {
        match &expr.kind {
            ExprKind::Binary(
                operator @ (BinaryOperator::And | BinaryOperator::Or),
                left,
                right,
            ) => {
                self.inspect(left);
                self.learn(left, *operator == BinaryOperator::And, right.span, &[]);
            }
            ExprKind::If { branches, .. } => {
                for (condition, value) in branches {
                    self.inspect(&condition.value);
                    self.learn(&condition.value, true, value.span, &[]);
                    self.learn(&condition.value, false, expr.span.with_lo(value.span.hi), &[]);
                }
            }
            ExprKind::Binary(BinaryOperator::Equality, left, right)
                if !matches!(right.kind, ExprKind::Nil) =>
            {
                [left, right]
                    .into_iter()
                    .for_each(|operand| self.record_test(operand, TestKind::Handled));
            }
            ExprKind::Call(call) if self.scopes.is_builtin(&call.callee, "setmetatable") => {
                let table = call.arguments.first().map(Expr::without_casts);
                self.narrowing.remade.extend(table.and_then(|table| self.scopes.named_by(table)));
            }
            ExprKind::Call(call) if !self.followed.contains(&expr.span) => {
                if let Some((function, subject)) =
                    class_function(self.scopes, &call.callee).zip(call.arguments.first())
                {
                    self.record_test(
                        subject,
                        if function.text == "isinstance" {
                            TestKind::Untracked
                        } else {
                            TestKind::Named
                        },
                    );
                }
            }
            _ => {}
        }
        visit::walk_expr(self, expr);
    }
}
