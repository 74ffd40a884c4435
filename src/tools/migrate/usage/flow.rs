//! Where a value may have come from, through one module's variables, tables, loops and functions.
//!
//! It answers "may": the order of statements is ignored, and a computed key stands for every key.

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use crate::compiler::names::scopes::BindingId;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit::{self, Visitor};
use crate::tools::migrate::find::File;

/// A longer way into a value is not followed, which ends the search in `node = node.next`.
const MAX_STEPS: usize = 4;

/// How much one question may cost, so that a module takes time in step with its size.
const MAX_VISITS: usize = 400;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Step {
    Field(SmolStr),
    AnyKey,
    Result,
}

impl Step {
    fn may_be(&self, other: &Step) -> bool {
        self == other || ![self, other].contains(&&Step::Result) && [self, other].contains(&&Step::AnyKey)
    }
}

#[derive(Clone, Copy)]
pub enum Source<'t> {
    Variable(BindingId),
    /// With its argument.
    Require(&'t Expr),
    Metatable,
    /// A table constructor.
    Table,
    Vararg,
}

pub struct Flow<'s, 't> {
    file: File<'s, 't>,
    /// What is stored in each variable, or that many steps inside it.
    stores: FxHashMap<BindingId, Vec<(Vec<Step>, &'t Expr)>>,
}

struct Search<'t> {
    seen: FxHashSet<(BindingId, Vec<Step>)>,
    visits: usize,
    found: Vec<(Source<'t>, Vec<Step>)>,
}

impl<'s, 't> Flow<'s, 't> {
    pub fn new(file: File<'s, 't>) -> Self {
        let mut flow = Flow { file, stores: FxHashMap::default() };
        flow.block(file.block);
        flow
    }

    /// Each source, with the steps that lead from it to the value of `expr`.
    pub fn sources(&self, expr: &'t Expr) -> Vec<(Source<'t>, Vec<Step>)> {
        let mut search = Search { seen: FxHashSet::default(), visits: 0, found: Vec::new() };
        self.follow(expr, &[], &mut search);
        search.found
    }

    /// Whether all that may be stored at `path` are table constructors, which no class of another module is.
    pub fn holds_only_own_tables(&self, path: &'t Expr) -> bool {
        let sources = self.sources(path);
        let is_own = |(source, _): &(Source, _)| match source {
            Source::Table => true,
            Source::Variable(id) => self.file.scopes[*id]
                .constant_value()
                .is_some_and(|value| matches!(value.without_casts().kind, ExprKind::Table(_))),
            Source::Require(_) | Source::Metatable | Source::Vararg => false,
        };
        sources.iter().all(is_own) && sources.iter().any(|(source, _)| matches!(source, Source::Table))
    }

    /// The one value of a local but for modules, as `place` has in `place = require(place)`.
    pub fn value_before_require(&self, id: BindingId) -> Option<&'t Expr> {
        let (variable, stores) = (&self.file.scopes[id], self.stores.get(&id).into_iter().flatten());
        let is_first = |value: &Expr| variable.value.is_some_and(|first| first.span == value.span);
        let requires = stores.filter(|(steps, value)| {
            steps.is_empty() && !is_first(value) && self.file.builtin_call(value, "require").is_some()
        });
        variable.value.filter(|_| requires.count() == variable.writes as usize)
    }

    fn key(&self, key: &Expr) -> Step {
        key.string_value(self.file.text).map_or(Step::AnyKey, Step::Field)
    }

    fn follow(&self, expr: &'t Expr, steps: &[Step], search: &mut Search<'t>) {
        search.visits += 1;
        if steps.len() > MAX_STEPS || search.visits > MAX_VISITS {
            return;
        }
        let (expr, after) = (expr.without_casts(), |first: &[Step]| [first, steps].concat());
        match &expr.kind {
            ExprKind::Name(name) => {
                self.file.scopes.binding_of(name).into_iter().for_each(|id| self.follow_variable(id, steps, search))
            }
            ExprKind::Field(object, name) => self.follow(object, &after(&[Step::Field(name.text.clone())]), search),
            ExprKind::Index(object, key) => self.follow(object, &after(&[self.key(key)]), search),
            ExprKind::Table(items) => {
                let Some((first, rest)) = steps.split_first() else {
                    return search.found.push((Source::Table, Vec::new()));
                };
                let key = |item: &TableItem| {
                    item.key_name(self.file.text).map_or(Step::AnyKey, |name| Step::Field(name.text))
                };
                let is_found = |item: &&TableItem| !is_data(&item.value) && key(item).may_be(first);
                items.iter().filter(is_found).for_each(|item| self.follow(&item.value, rest, search));
            }
            ExprKind::Function(function) => self.follow_results(function, steps, search),
            ExprKind::Vararg => search.found.push((Source::Vararg, steps.to_vec())),
            ExprKind::Binary(BinaryOperator::And | BinaryOperator::Or, left, right) => {
                [left, right].into_iter().for_each(|side| self.follow(side, steps, search))
            }
            ExprKind::If { branches, otherwise } => branches
                .iter()
                .map(|(_, value)| value)
                .chain([&**otherwise])
                .for_each(|value| self.follow(value, steps, search)),
            ExprKind::Call(call) => {
                let builtin = |name| self.file.builtin_call(expr, name);
                if let Some([argument, ..]) = builtin("require") {
                    search.found.push((Source::Require(argument), steps.to_vec()));
                } else if builtin("getmetatable").is_some() {
                    search.found.push((Source::Metatable, steps.to_vec()));
                } else if let Some(table) = ["pairs", "ipairs", "setmetatable", "assert"]
                    .into_iter()
                    .find_map(|name| builtin(name)?.first())
                    .or(self.file.frozen(expr))
                {
                    self.follow(table, steps, search);
                } else {
                    let method = call.method.iter().map(|method| Step::Field(method.text.clone()));
                    self.follow(&call.callee, &after(&method.chain([Step::Result]).collect::<Vec<_>>()), search);
                }
            }
            _ => {}
        }
    }

    fn follow_variable(&self, id: BindingId, steps: &[Step], search: &mut Search<'t>) {
        if !search.seen.insert((id, steps.to_vec())) {
            return;
        }
        search.found.push((Source::Variable(id), steps.to_vec()));
        let variable = &self.file.scopes[id];
        variable.function.into_iter().for_each(|function| self.follow_results(function, steps, search));
        if let Some((values, 1)) = variable.iterates {
            values.iter().for_each(|table| self.follow(table, &[&[Step::AnyKey], steps].concat(), search));
        }
        for (place, value) in self.stores.get(&id).into_iter().flatten() {
            if place.len() > steps.len() || !place.iter().zip(steps).all(|(one, other)| one.may_be(other)) {
                continue;
            }
            match self.file.builtin_call(value, "pcall") {
                Some([function, argument]) if self.file.scopes.is_builtin(function, "require") => {
                    search.found.push((Source::Require(argument), steps[place.len()..].to_vec()))
                }
                _ => self.follow(value, &steps[place.len()..], search),
            }
        }
    }

    fn follow_results(&self, function: &'t Function, steps: &[Step], search: &mut Search<'t>) {
        let [Step::Result, rest @ ..] = steps else { return };
        for (_, values) in visit::returns_in(&function.body) {
            values.iter().take(1).for_each(|value| self.follow(value, rest, search));
        }
    }

    fn store(&mut self, target: &Expr, mut steps: Vec<Step>, value: &'t Expr) {
        let (object, step) = match &target.without_casts().kind {
            ExprKind::Name(name) => return self.store_in(name, steps, value),
            ExprKind::Field(object, name) => (object, Step::Field(name.text.clone())),
            ExprKind::Index(object, key) => (object, self.key(key)),
            _ => return,
        };
        steps.insert(0, step);
        self.store(object, steps, value);
    }

    fn store_in(&mut self, name: &Name, steps: Vec<Step>, value: &'t Expr) {
        if let Some(id) = self.file.scopes.binding_of(name).filter(|_| !is_data(value)) {
            self.stores.entry(id).or_default().push((steps, value));
        }
    }
}

/// Data holds no class, and may be too large to search. An empty table is there to be filled.
fn is_data(value: &Expr) -> bool {
    value.is_literal() && !value.is_empty_table()
}

/// The expression that gives a list its value at `index`.
fn value_at(values: &[Expr], index: usize) -> Option<&Expr> {
    values.get(index).or(values.last().filter(|last| last.is_multivalued()))
}

impl<'t> Visitor<'t> for Flow<'_, 't> {
    fn statement(&mut self, statement: &'t Statement) {
        match &statement.kind {
            StatementKind::Local(local) => {
                for (index, variable) in local.variables.iter().enumerate() {
                    value_at(&local.values, index)
                        .into_iter()
                        .for_each(|value| self.store_in(&variable.name, Vec::new(), value));
                }
            }
            StatementKind::Assign { targets, values } => {
                for (index, target) in targets.iter().enumerate() {
                    value_at(values, index).into_iter().for_each(|value| self.store(target, Vec::new(), value));
                }
            }
            _ => {}
        }
        visit::walk_statement(self, statement);
    }

    fn expr(&mut self, expr: &'t Expr) {
        let scopes = self.file.scopes;
        if let Some(call) = expr.as_call().filter(|call| call.method.is_none()) {
            if let (ExprKind::Field(library, name), [list, .., value]) = (&call.callee.kind, &call.arguments[..])
                && name.text == "insert"
                && scopes.is_builtin(library, "table")
            {
                self.store(list, vec![Step::AnyKey], value);
            }
            let parameters =
                scopes.named_by(&call.callee).and_then(|id| scopes[id].function).map(|function| &function.parameters);
            for (parameter, argument) in parameters.into_iter().flatten().zip(&call.arguments) {
                self.store_in(&parameter.name, Vec::new(), argument);
            }
        }
        visit::walk_expr(self, expr);
    }

    fn ty(&mut self, _: &'t Type) {}
}
