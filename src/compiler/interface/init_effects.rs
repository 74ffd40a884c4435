//! A method reduced to what it does to `self`, so that a subclass in another module can prove that
//! its `__init` assigns every required field.

use smol_str::SmolStr;

use super::given_to_super::SuperArguments;
use super::types::TypeReader;
use super::value_origin::ValueOrigin;
use crate::base::text::SpanExt;
use crate::compiler::names::call_forms::type_query;
use crate::compiler::names::scopes::{BindingId, BindingKind};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit::Visitor;
use crate::compiler::syntax::{tokens, visit};

pub type Flow = Vec<Effect>;

#[derive(Debug, Clone, PartialEq, Hash)]
pub enum Effect {
    Assign(SmolStr),
    /// A use of the field that raises if it is nil. Only those that an `__init` is sure to make are
    /// kept.
    Need(SmolStr),
    /// `self[key] = value`.
    AssignAny,
    /// `self` is given to code that we cannot see.
    PassOn,
    CallMethod(SmolStr),
    CallSuperMethod(SmolStr),
    CallSuper(SuperArguments),
    /// A call of this value, or of its member, which may turn out never to return.
    MayRaise(ValueOrigin, Option<SmolStr>),
    /// Exactly one of these runs.
    Either(Vec<Flow>),
    Loop(Flow, Repeats),
    /// A function inside this one, which may run at any time or never.
    Closure(Flow),
    Return,
    Break,
    Continue,
    Raise,
}

#[derive(Debug, Clone, Copy, PartialEq, Hash)]
pub enum Repeats {
    MaybeNever,
    AtLeastOnce,
    UntilBroken,
}

/// Each effect on any path, in the function or a closure in it.
pub fn all_effects<'e>(flow: &'e [Effect]) -> Vec<&'e Effect> {
    let within = |effect: &'e Effect| match effect {
        Effect::Either(flows) => flows.iter().flat_map(|flow| all_effects(flow)).collect(),
        Effect::Loop(flow, _) | Effect::Closure(flow) => all_effects(flow),
        _ => vec![effect],
    };
    flow.iter().flat_map(within).collect()
}

pub fn super_calls<'e>(flow: &'e [Effect]) -> Vec<&'e SuperArguments> {
    let arguments = |effect: &'e Effect| {
        if let Effect::CallSuper(arguments) = effect { Some(arguments) } else { None }
    };
    all_effects(flow).into_iter().filter_map(arguments).collect()
}

/// A static function may be given the instance too, so its first parameter counts as `self`.
pub(super) fn read(reader: TypeReader, function: &Function, is_initializer: bool) -> Flow {
    let Some(receiver) =
        function.parameters.first().and_then(|first| reader.scopes.declared_at(first.name.span))
    else {
        return Flow::new();
    };
    let mut recorder =
        Recorder { reader, function, receiver, flow: Flow::new(), keeps_needs: is_initializer };
    recorder.block(&function.body);
    // Most methods only read. Leaving those empty keeps edits to them out of the interface's hash.
    if touches_self(&recorder.flow) || recorder.flow.last() == Some(&Effect::Raise) {
        recorder.flow
    } else {
        Flow::new()
    }
}

fn touches_self(flow: &[Effect]) -> bool {
    flow.iter().any(|effect| match effect {
        Effect::Either(flows) => flows.iter().any(|flow| touches_self(flow)),
        Effect::Loop(flow, _) | Effect::Closure(flow) => touches_self(flow),
        Effect::Return
        | Effect::Break
        | Effect::Continue
        | Effect::Raise
        | Effect::MayRaise(..) => false,
        _ => true,
    })
}

struct Recorder<'a, 't> {
    reader: TypeReader<'a, 't>,
    function: &'a Function,
    receiver: BindingId,
    flow: Flow,
    keeps_needs: bool,
}

impl Recorder<'_, '_> {
    fn record(&mut self, code: impl FnOnce(&mut Self)) -> Flow {
        let (outer, keeps_needs) =
            (std::mem::take(&mut self.flow), std::mem::take(&mut self.keeps_needs));
        code(self);
        self.keeps_needs = keeps_needs;
        std::mem::replace(&mut self.flow, outer)
    }

    fn closure(&mut self, code: impl FnOnce(&mut Self)) {
        let flow = self.record(code);
        if touches_self(&flow) {
            self.flow.push(Effect::Closure(flow));
        }
    }

    fn either(&mut self, flows: Vec<Flow>) {
        if flows.iter().any(|flow| !flow.is_empty()) {
            self.flow.push(Effect::Either(flows));
        }
    }

    fn repeat(&mut self, body: &Block, repeats: Repeats) {
        let flow = self.record(|recorder| recorder.block(body));
        if !flow.is_empty() {
            self.flow.push(Effect::Loop(flow, repeats));
        }
    }

    fn is_self(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Parenthesized(inner) | ExprKind::Cast(inner, _) => self.is_self(inner),
            _ => self.reader.scopes.named_by(expr).is_some_and(|id| {
                id == self.receiver
                    || self.reader.scopes[id]
                        .constant_value()
                        .is_some_and(|value| self.is_self(value))
            }),
        }
    }

    /// What holds when no branch of an `if` is taken.
    fn without_else(&self, branches: &[(Condition, Block)], flows: &[Flow]) -> Flow {
        let tests =
            || branches.iter().map(|(condition, _)| &condition.value.without_parentheses().kind);
        // `if kind == "a" ... elseif kind == "b"` may leave out no case that the type has.
        let is_case = |test: &ExprKind| match test {
            ExprKind::Binary(BinaryOperator::Equality, _, case) => {
                matches!(case.kind, ExprKind::String | ExprKind::Field(..))
            }
            _ => false,
        };
        let may_be_exhaustive = branches.len() > 1 && tests().all(is_case);
        let assigned_in_all =
            |effect: &&Effect| may_be_exhaustive && flows.iter().all(|flow| flow.contains(effect));
        let likely = flows
            .iter()
            .take(1)
            .flatten()
            .filter(assigned_in_all)
            .map(|effect| Effect::Closure(vec![effect.clone()]));
        branches
            .iter()
            .flat_map(|(condition, _)| self.fields_set_if(&condition.value, false))
            .chain(likely)
            .collect()
    }

    /// The fields of `self` that cannot be nil if `condition` has this `outcome`.
    fn fields_set_if(&self, condition: &Expr, outcome: bool) -> Flow {
        let is_nil = |expr: &Expr| matches!(expr.kind, ExprKind::Nil);
        match (&condition.kind, outcome) {
            (ExprKind::Parenthesized(inner), _) => self.fields_set_if(inner, outcome),
            (ExprKind::Unary(UnaryOperator::Not, inner), _) => self.fields_set_if(inner, !outcome),
            (ExprKind::Binary(BinaryOperator::And, left, right), true)
            | (ExprKind::Binary(BinaryOperator::Or, left, right), false) => {
                [self.fields_set_if(left, outcome), self.fields_set_if(right, outcome)].concat()
            }
            (ExprKind::Binary(BinaryOperator::Equality, left, right), _) => {
                let operator = tokens::first_between(self.reader.text, left.span, right.span);
                let is_equal = outcome
                    == operator.is_some_and(|operator| operator.of(self.reader.text) == "==");
                let (subject, other) = if is_nil(left) { (right, left) } else { (left, right) };
                let queried = type_query(subject).filter(|_| {
                    other.string_value(self.reader.text).is_some_and(|name| name != "nil")
                });
                match (is_equal, queried) {
                    (false, _) if is_nil(other) => self.fields_set_if(subject, true),
                    (true, Some((_, subject))) => self.fields_set_if(subject, true),
                    _ => Flow::new(),
                }
            }
            (ExprKind::Field(object, field), true) if self.is_self(object) => {
                vec![Effect::Assign(field.text.clone())]
            }
            _ => Flow::new(),
        }
    }

    fn may_raise(&self, call: &Call) -> Option<Effect> {
        let (owner, name) = match (&call.method, &call.callee.kind) {
            (Some(method), _) => (&call.callee, Some(method)),
            (None, ExprKind::Field(owner, name)) => (&**owner, Some(name)),
            _ => (&call.callee, None),
        };
        let name = name.map(|name| name.text.clone());
        match self.reader.origin(owner) {
            ValueOrigin::Unknown | ValueOrigin::Plain => None,
            table @ ValueOrigin::Table(_) => Some(Effect::MayRaise(table.field(&name?), None)),
            origin => Some(Effect::MayRaise(origin, name)),
        }
    }

    fn assign(&mut self, target: &Expr, value: Option<&Expr>) {
        let field = match &target.kind {
            ExprKind::Field(object, field) if self.is_self(object) => Some(field.text.clone()),
            ExprKind::Index(object, key) if self.is_self(object) => {
                key.string_value(self.reader.text)
            }
            _ => return self.expr(target),
        };
        if !value.is_some_and(|value| matches!(value.kind, ExprKind::Nil)) {
            self.flow.push(field.map_or(Effect::AssignAny, Effect::Assign));
        }
    }

    fn call(&mut self, call: &Call) {
        let scopes = self.reader.scopes;
        let is_super = scopes.is_builtin(&call.callee, "super");
        let call_super = |arguments| {
            Some(Effect::CallSuper(SuperArguments::read(self.reader, self.function, arguments)))
        };
        let has_base = match scopes[self.receiver].kind {
            BindingKind::Receiver(class) => scopes.classes[class].1.base.is_some(),
            _ => false,
        };
        let (effect, arguments) =
            match (&call.method, &call.callee.kind, call.arguments.split_first()) {
                (Some(method), ..) if self.is_self(&call.callee) => {
                    (Some(Effect::CallMethod(method.text.clone())), &call.arguments[..])
                }
                (Some(method), ..) if is_super && method.text != "__init" => {
                    (Some(Effect::CallSuperMethod(method.text.clone())), &call.arguments[..])
                }
                _ if is_super => (call_super(&call.arguments), &call.arguments[..]),
                (None, ExprKind::Field(_, name), Some((first, rest)))
                    if name.text == "__init" && has_base && self.is_self(first) =>
                {
                    (call_super(rest), rest)
                }
                (None, _, Some((first, rest)))
                    if scopes.is_builtin(&call.callee, "rawset") && self.is_self(first) =>
                {
                    (Some(Effect::AssignAny), rest)
                }
                _ => {
                    self.expr(&call.callee);
                    let asserted = call
                        .arguments
                        .first()
                        .filter(|_| scopes.is_builtin(&call.callee, "assert"));
                    self.flow.extend(
                        asserted
                            .into_iter()
                            .flat_map(|condition| self.fields_set_if(condition, true))
                            .collect::<Flow>(),
                    );
                    let always_fails = scopes.is_builtin(&call.callee, "error")
                        || asserted.is_some_and(|condition| {
                            matches!(condition.kind, ExprKind::Boolean(false) | ExprKind::Nil)
                        });
                    let effect =
                        if always_fails { Some(Effect::Raise) } else { self.may_raise(call) };
                    (effect, &call.arguments[..])
                }
            };
        self.exprs(arguments);
        self.flow.extend(effect);
    }
}

/// The parts of `expr` that it raises for if they are nil.
fn needed_by(expr: &Expr) -> [Option<&Expr>; 2] {
    match &expr.kind {
        ExprKind::Field(object, _) | ExprKind::Index(object, _) => [Some(object), None],
        ExprKind::Unary(UnaryOperator::Length | UnaryOperator::Negate, operand) => {
            [Some(operand), None]
        }
        ExprKind::Call(call) => [Some(&call.callee), None],
        ExprKind::Binary(
            BinaryOperator::Arithmetic | BinaryOperator::Concat | BinaryOperator::Ordering,
            left,
            right,
        ) => [Some(left), Some(right)],
        _ => [None, None],
    }
}

impl<'t> Visitor<'t> for Recorder<'_, '_> {
    fn statement(&mut self, statement: &'t Statement) {
        match &statement.kind {
            StatementKind::Assign { targets, values } => {
                self.exprs(values);
                targets
                    .iter()
                    .enumerate()
                    .for_each(|(index, target)| self.assign(target, values.get(index)));
            }
            StatementKind::Function(declaration) => {
                self.function(&declaration.function);
                self.assign(&declaration.target.path, None);
            }
            StatementKind::If { branches, otherwise } => {
                let mut flows = Vec::new();
                for (index, (condition, body)) in branches.iter().enumerate() {
                    let tested = self.record(|recorder| recorder.expr(&condition.value));
                    // Later conditions run only sometimes, so they are recorded like a closure.
                    self.flow.extend(if index == 0 || tested.is_empty() {
                        tested
                    } else {
                        vec![Effect::Closure(tested)]
                    });
                    flows.push(self.record(|recorder| recorder.block(body)));
                }
                flows.push(match otherwise {
                    Some(body) => self.record(|recorder| recorder.block(body)),
                    None => self.without_else(branches, &flows),
                });
                self.either(flows);
            }
            StatementKind::While { condition, body } => {
                self.expr(condition);
                let is_endless = matches!(condition.kind, ExprKind::Boolean(true));
                self.repeat(
                    body,
                    if is_endless { Repeats::UntilBroken } else { Repeats::MaybeNever },
                );
            }
            StatementKind::Repeat { body, condition } => {
                self.repeat(body, Repeats::AtLeastOnce);
                self.expr(condition);
            }
            StatementKind::For { values, body, .. } => {
                self.exprs(values);
                self.repeat(body, Repeats::MaybeNever);
            }
            StatementKind::Return(values) => {
                // Returning `self` gives it to nobody before the construction is over.
                for value in values {
                    if !self.is_self(value) {
                        self.expr(value);
                    }
                }
                self.flow.push(Effect::Return);
            }
            // Its `super` and its `self` are its own.
            StatementKind::Class(_) => {
                let is_captured =
                    self.reader.scopes.mentions_in(self.receiver, statement.span).next().is_some();
                self.flow.extend(is_captured.then_some(Effect::PassOn));
            }
            StatementKind::Break => self.flow.push(Effect::Break),
            StatementKind::Continue => self.flow.push(Effect::Continue),
            _ => visit::walk_statement(self, statement),
        }
    }

    fn function(&mut self, function: &'t Function) {
        self.closure(|recorder| recorder.block(&function.body));
    }

    fn expr(&mut self, expr: &'t Expr) {
        for operand in
            needed_by(expr).into_iter().flatten().filter(|_| self.keeps_needs).collect::<Vec<_>>()
        {
            if let ExprKind::Field(object, name) = &operand.kind
                && self.is_self(object)
            {
                self.flow.push(Effect::Need(name.text.clone()));
            }
        }
        match &expr.kind {
            ExprKind::Name(_) if self.is_self(expr) => self.flow.push(Effect::PassOn),
            ExprKind::Field(object, _) if self.is_self(object) => {}
            ExprKind::Index(object, key) if self.is_self(object) => self.expr(key),
            ExprKind::Call(call) => self.call(call),
            ExprKind::PassedMethod(call) => self.closure(|recorder| recorder.expr(call)),
            ExprKind::Binary(BinaryOperator::And | BinaryOperator::Or, left, right) => {
                self.expr(left);
                let sometimes = self.record(|recorder| recorder.expr(right));
                self.either(vec![sometimes, Flow::new()]);
            }
            ExprKind::If { branches, otherwise } => {
                branches.iter().for_each(|(condition, _)| self.expr(&condition.value));
                let values = branches.iter().map(|(_, value)| value).chain([&**otherwise]);
                let flows =
                    values.map(|value| self.record(|recorder| recorder.expr(value))).collect();
                self.either(flows);
            }
            _ => visit::walk_expr(self, expr),
        }
    }

    fn ty(&mut self, _: &'t Type) {}
}
