//! What an `__init` gives to `super(...)`, as far as that could be a table of fields.

use smol_str::SmolStr;

use super::types::TypeReader;
use crate::compiler::names::scopes::Role;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;

#[derive(Debug, Clone, PartialEq, Hash)]
pub struct SuperArguments {
    given: Vec<Given>,
    is_open_ended: bool,
}

#[derive(Debug, Clone, PartialEq, Hash)]
pub enum Given {
    /// A table that is written in place, with its keys. A nil counts as an empty table.
    Table(Vec<SmolStr>),
    /// A parameter that reaches `super` as the caller gave it. `self` is not counted in its
    /// position.
    Parameter {
        position: usize,
        also_read: Vec<SmolStr>,
    },
    Other,
}

impl SuperArguments {
    pub(super) fn read(reader: TypeReader, function: &Function, arguments: &[Expr]) -> Self {
        let given = |argument| {
            table(argument)
                .or_else(|| parameter(reader, function, argument))
                .unwrap_or(Given::Other)
        };
        SuperArguments {
            given: arguments.iter().map(given).collect(),
            is_open_ended: arguments.last().is_some_and(Expr::is_multivalued),
        }
    }

    pub fn at(&self, position: usize) -> Given {
        let absent = if self.is_open_ended { Given::Other } else { Given::Table(Vec::new()) };
        self.given.get(position).cloned().unwrap_or(absent)
    }

    /// The keys of all the tables that are written in place.
    pub fn keys(&self) -> impl Iterator<Item = &SmolStr> {
        self.given
            .iter()
            .flat_map(|given| if let Given::Table(keys) = given { &keys[..] } else { &[] })
    }
}

fn table(argument: &Expr) -> Option<Given> {
    let items = match &argument.kind {
        ExprKind::Nil => &[][..],
        ExprKind::Table(items) => items,
        _ => return None,
    };
    let present = items.iter().filter(|item| !matches!(item.value.kind, ExprKind::Nil));
    present.map(|item| Some(item.name()?.text.clone())).collect::<Option<_>>().map(Given::Table)
}

/// `fields` for `fields or {}`.
fn without_fallback(argument: &Expr) -> &Expr {
    match &argument.kind {
        ExprKind::Binary(BinaryOperator::Or, given, fallback) if fallback.is_empty_table() => given,
        _ => argument,
    }
}

/// A parameter with no annotation, which is otherwise only tested for nil or read by name.
fn parameter(reader: TypeReader, function: &Function, argument: &Expr) -> Option<Given> {
    let scopes = reader.scopes;
    let id = scopes
        .named_by(without_fallback(argument))
        .filter(|&id| scopes[id].annotation.is_none())?;
    let index =
        function.parameters.iter().position(|parameter| parameter.name.span == scopes[id].span)?;
    let (mut understood, mut also_read) = (Vec::new(), Vec::new());
    visit::each_expr(&function.body, |expr| match &expr.kind {
        ExprKind::Field(object, name) if scopes.named_by(object) == Some(id) => {
            understood.push(object.span);
            also_read.push(name.text.clone());
        }
        ExprKind::Call(call) if scopes.is_builtin(&call.callee, "super") => {
            understood.extend(call.arguments.iter().map(|argument| argument.span));
        }
        _ => {}
    });
    for statement in &function.body.statements {
        if let StatementKind::Assign { targets, values } = &statement.kind
            && let ([target], [value]) = (&targets[..], &values[..])
            && scopes.named_by(without_fallback(value)) == Some(id)
        {
            understood.push(target.span);
        }
    }
    let is_unchanged = scopes.mentions(id).all(|used| match used.role {
        Role::NilTest => true,
        Role::Read | Role::Indexed | Role::Write => {
            understood.contains(&used.span) || used.span == argument.span
        }
        _ => false,
    });
    also_read.sort();
    also_read.dedup();
    is_unchanged.then_some(Given::Parameter { position: index.checked_sub(1)?, also_read })
}
