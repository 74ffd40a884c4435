//! A class's members stand together, so each statement between them goes above the class or below it.

use rustc_hash::FxHashSet;
use swc_common::Span;

use crate::compiler::names::roblox;
use crate::compiler::names::scopes::{BindingId, Reference, Role};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit::{self, Visitor};
use crate::tools::migrate::find::{Defined, File, HandClass, Obstacle, obstacle};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Place {
    Above,
    Inside,
    Below,
}

/// The place of each statement after the header, up to the last member. `removed` ones leave only their comments.
pub fn arrange<'t>(file: File<'_, 't>, class: &HandClass<'t>, removed: &[Span]) -> Result<Vec<Place>, Obstacle> {
    let (scopes, first) = (file.scopes, class.block.index_at(class.header.span) + 1);
    let last = class.definitions.last().map_or(0, |last| class.block.index_at(last.statement.span) + 1);
    let statements = &class.block.statements[first..last.max(first)];
    let owner = scopes[class.id].owner;
    // What needs the class to exist: the class, what is declared below it, and the functions that mention those.
    let mut waiting = FxHashSet::from_iter(class.aliases.iter().copied().chain([class.id]));
    let mut below = FxHashSet::default();
    let mut values: Vec<&Expr> = class.items().iter().map(|item| &item.value).collect();
    let (mut places, mut effect_below) = (Vec::new(), None);
    for statement in statements {
        let mentions =
            || scopes.references_in(statement.span).iter().filter(|used| used.is_evaluated || used.role == Role::Type);
        let stuck = |name: &str| {
            obstacle(
                statement.span,
                format!(
                    "this line cannot move out from between its members, because of `{name}`; move it above or below them"
                ),
            )
        };
        let uses_below = mentions().find(|used| below.contains(&used.binding));
        let definition = class.definitions.iter().find(|definition| definition.statement.span == statement.span);
        if removed.contains(&statement.span) || definition.is_some() {
            if let Some(used) = uses_below {
                return obstacle(
                    scopes[used.binding].span,
                    format!(
                        "`{}` needs the class as it loads, and a later member needs `{0}`",
                        scopes[used.binding].name
                    ),
                );
            }
            if let Some(Defined::Value(value)) = definition.map(|definition| definition.value) {
                if let Some(effect) = effect_below.filter(|_| !is_inert(file, class, value)) {
                    return obstacle(
                        effect,
                        "this line uses the class before all its values are set; move it below them",
                    );
                }
                values.push(value);
            }
            places.push(Place::Inside);
            continue;
        }
        let runs_now = |used: &&Reference| {
            used.owner == owner
                && used.is_evaluated
                && statement.target().is_none_or(|target| target.path.span != used.span)
        };
        let is_quiet = is_declaration(file, class, statement);
        let needs_class = match is_quiet {
            true => mentions()
                .filter(runs_now)
                .any(|used| used.binding == class.id || class.aliases.contains(&used.binding)),
            false => mentions().any(|used| waiting.contains(&used.binding) && used.is_evaluated),
        };
        let place = if needs_class || uses_below.is_some() || !is_quiet && effect_below.is_some() {
            Place::Below
        } else {
            Place::Above
        };
        if mentions().any(|used| waiting.contains(&used.binding)) {
            let written = mentions()
                .filter(|used| matches!(used.role, Role::Write | Role::FieldWrite(_)))
                .map(|used| used.binding);
            waiting.extend(scopes.declared_by(statement).chain(written).collect::<Vec<_>>());
        }
        if place == Place::Below {
            below.extend(scopes.declared_by(statement));
            effect_below = effect_below.or((!is_quiet).then_some(statement.span));
        } else {
            // A name above it must not come to mean what it declares.
            let passed = class.header.span.with_hi(statement.span.lo);
            let is_hidden = |id: &BindingId| {
                scopes
                    .named(scopes[*id].name)
                    .iter()
                    .any(|&other| other != *id && mentions_among(file, class, other, passed))
            };
            if let Some(id) = scopes.declared_by(statement).find(is_hidden) {
                return stuck(scopes[id].name);
            }
            let is_written = |used: &Reference| {
                values.iter().any(|value| scopes.mentions_in(used.binding, value.span).any(|read| read.owner == owner))
            };
            if let Some(used) = mentions().find(|used| {
                matches!(used.role, Role::Write | Role::FieldWrite(_)) && used.owner == owner && is_written(used)
            }) {
                return stuck(scopes[used.binding].name);
            }
            if let Some(value) = values.iter().find(|value| !is_quiet && !is_inert(file, class, value)) {
                return obstacle(
                    value.span,
                    "this value would be computed after the statements below it; move them above it",
                );
            }
        }
        places.push(place);
    }
    Ok(places)
}

/// Whether the class's own statements in `stretch` mention the variable.
fn mentions_among(file: File, class: &HandClass, id: BindingId, stretch: Span) -> bool {
    let own = || class.definitions.iter().map(|definition| definition.statement.span).chain([class.header.span]);
    file.scopes.mentions_in(id, stretch).any(|used| own().any(|own| own.contains(used.span)))
}

/// Whether it only declares, so that nothing tells when it runs.
fn is_declaration<'t>(file: File<'_, 't>, class: &HandClass, statement: &'t Statement) -> bool {
    match &statement.kind {
        StatementKind::Local(local) => local.values.iter().all(|value| is_inert(file, class, value)),
        StatementKind::Assign { targets, values } => {
            let is_own_field =
                |target: &Expr| matches!(&target.kind, ExprKind::Field(table, _) if table.as_name().is_some());
            targets.iter().all(is_own_field) && values.iter().all(|value| is_inert(file, class, value))
        }
        StatementKind::Function(_)
        | StatementKind::Overload(_)
        | StatementKind::TypeAlias(_)
        | StatementKind::TypeFunction(_) => true,
        _ => false,
    }
}

/// Whether it gives the same value and does nothing else, whenever it is computed.
fn is_inert<'t>(file: File<'_, 't>, class: &HandClass, value: &'t Expr) -> bool {
    struct Inert<'s, 't>(File<'s, 't>, BindingId, bool);
    impl<'t> Visitor<'t> for Inert<'_, 't> {
        fn function(&mut self, _: &'t Function) {}
        fn ty(&mut self, _: &'t Type) {}
        fn expr(&mut self, expr: &'t Expr) {
            let (scopes, root) =
                (self.0.scopes, |expr: &Expr| expr.root_name().and_then(|root| self.0.scopes.binding_of(root)));
            let is_pure = |expr: &Expr| {
                root(expr).is_some_and(|id| {
                    !scopes.is_variable(id)
                        && (roblox::is_datatype(scopes[id].name)
                            || matches!(scopes[id].name, "table" | "newproxy" | "setmetatable"))
                })
            };
            self.2 &= match &expr.kind {
                ExprKind::Name(_) => root(expr).is_some_and(|id| scopes[id].writes == 0),
                ExprKind::Field(table, _) => {
                    is_pure(expr) || scopes.named_by(table).is_some_and(|id| id == self.1 || scopes[id].name == "math")
                }
                ExprKind::Call(call) if call.method.as_ref().is_some_and(|method| method.text == "GetService") => true,
                ExprKind::Call(call) => {
                    is_pure(&call.callee)
                        && (self.0.frozen(expr).is_some()
                            || call.callee.root_name().is_none_or(|root| root.text != "table"))
                }
                ExprKind::Index(..) | ExprKind::Vararg | ExprKind::Unary(UnaryOperator::Length, _) => false,
                _ => true,
            };
            visit::walk_expr(self, expr);
        }
    }
    let mut inert = Inert(file, class.id, true);
    inert.expr(value);
    inert.2
}
