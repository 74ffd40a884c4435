//! Finds the hand-written classes of a file, whatever their idiom.

use swc_common::Span;

use crate::base::text::SpanExt;
use crate::compiler::names::scopes::{BindingId, BindingKind, Role, Scopes};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit::{self, Visitor};

/// Why a class cannot be converted, and the place in its file that causes this.
#[derive(Debug, Clone, PartialEq)]
pub struct Obstacle {
    pub place: Span,
    pub reason: String,
}

pub fn obstacle<T>(place: Span, reason: impl Into<String>) -> Result<T, Obstacle> {
    Err(Obstacle { place, reason: reason.into() })
}

#[derive(Clone, Copy)]
pub struct File<'s, 't> {
    pub text: &'t str,
    pub block: &'t Block,
    pub scopes: &'s Scopes<'t>,
}

impl File<'_, '_> {
    /// The arguments of a call of the global `name`, under any casts.
    pub fn builtin_call<'e>(&self, expr: &'e Expr, name: &str) -> Option<&'e [Expr]> {
        let call = expr.without_casts().as_call().filter(|call| call.method.is_none())?;
        self.scopes.is_builtin(&call.callee, name).then_some(&call.arguments)
    }

    /// The `t` of `table.freeze(t)`.
    pub fn frozen<'e>(&self, expr: &'e Expr) -> Option<&'e Expr> {
        let call = expr.as_call()?;
        let ExprKind::Field(library, name) = &call.callee.kind else { return None };
        call.arguments
            .first()
            .filter(|_| name.text == "freeze" && self.scopes.is_builtin(library, "table"))
    }

    /// Whether some statement gives the variable a member of that name.
    pub fn defines(&self, id: BindingId, name: &str) -> bool {
        let is_listed = |table: &Expr| match &table.kind {
            ExprKind::Table(items) => items.iter().any(|item| item.is_named(name)),
            _ => false,
        };
        self.scopes.mentions(id).any(|used| used.role == Role::FieldWrite(Some(name)))
            || self.scopes[id].value.map(Expr::without_casts).is_some_and(is_listed)
    }

    /// Whether `expr` is the variable or an alias of it.
    pub fn is(&self, expr: &Expr, id: BindingId) -> bool {
        let named = |expr: &Expr| self.scopes.named_by(expr.without_casts());
        named(expr).is_some_and(|found| {
            found == id || self.scopes[found].constant_value().and_then(named) == Some(id)
        })
    }
}

/// The `Base` of `{ __index = Base }`.
pub fn index_of(metatable: &Expr) -> Option<&Expr> {
    match &metatable.without_casts().kind {
        ExprKind::Table(items) if items.len() == 1 && items[0].is_named("__index") => {
            Some(&items[0].value)
        }
        _ => None,
    }
}

/// The value of `local name = value`.
pub fn sole_value(statement: &Statement) -> Option<&Expr> {
    let StatementKind::Local(Local { export: None, variables, values, .. }) = &statement.kind
    else {
        return None;
    };
    values.first().filter(|_| variables.len() == 1 && values.len() == 1)
}

/// The table, the field and the value of `table.field = value`.
pub fn field_assignment(statement: &Statement) -> Option<(&Expr, &Name, &Expr)> {
    let StatementKind::Assign { targets, values } = &statement.kind else { return None };
    let ([Expr { kind: ExprKind::Field(table, field), .. }], [value]) = (&targets[..], &values[..])
    else {
        return None;
    };
    Some((table, field, value))
}

/// A table that is used as a class.
#[derive(Clone, Copy)]
pub struct Candidate<'t> {
    /// For a local, the name in its declaration.
    pub name: &'t Name,
    /// `None` if it is a global, or a field of another table.
    pub id: Option<BindingId>,
}

/// In source order.
pub fn candidates<'t>(file: File<'_, 't>) -> Vec<Candidate<'t>> {
    let mut finder = Finder {
        file,
        method_of: None,
        tables: Vec::new(),
        declared: Vec::new(),
        with_methods: Vec::new(),
    };
    if file.text.contains("__index") {
        finder.block(file.block);
    }
    let mut found = Vec::<(Candidate, &str)>::new();
    for (table, is_own_index) in &finder.tables {
        let Some(candidate) = finder.candidate(table, *is_own_index) else { continue };
        let path = if candidate.id.is_some() { "" } else { table.span.of(file.text) };
        if found.iter().all(|(known, known_path)| (known.id, *known_path) != (candidate.id, path)) {
            found.push((candidate, path));
        }
    }
    found.sort_by_key(|(candidate, _)| candidate.name.span.lo);
    found.into_iter().map(|(candidate, _)| candidate).collect()
}

struct Finder<'s, 't> {
    file: File<'s, 't>,
    /// The `X` of the `function X:name()` that is being visited.
    method_of: Option<&'t Expr>,
    /// Each table that instances look their members up in, and whether it is its own `__index`.
    tables: Vec<(&'t Expr, bool)>,
    declared: Vec<&'t Name>,
    with_methods: Vec<&'t Expr>,
}

impl<'t> Finder<'_, 't> {
    fn candidate(&self, table: &'t Expr, is_own_index: bool) -> Option<Candidate<'t>> {
        let (file, scopes) = (self.file, self.file.scopes);
        let original = |id: BindingId| {
            scopes[id].constant_value().and_then(|value| scopes.named_by(value.without_casts()))
        };
        let id = scopes.named_by(table).map(|id| original(id).unwrap_or(id));
        let is_same = |other: &&Expr| match id {
            Some(id) => file.is(other, id),
            None => other.span.of(file.text) == table.span.of(file.text),
        };
        let has_new = id.is_some_and(|id| file.defines(id, "new"));
        if !is_own_index && !has_new && !self.with_methods.iter().any(is_same) {
            return None;
        }
        match (id.map(|id| (id, scopes[id].kind)), &table.kind) {
            (Some((id, BindingKind::Local)), _) => {
                let name = self.declared.iter().find(|name| name.span == scopes[id].span)?;
                Some(Candidate { name, id: Some(id) })
            }
            (Some((_, BindingKind::Global)), ExprKind::Name(name))
            | (None, ExprKind::Field(_, name)) => Some(Candidate { name, id: None }),
            _ => None,
        }
    }

    /// Records `metatable.__index = index`. If these are two tables, the one with `new` is the
    /// class.
    fn index(&mut self, metatable: &'t Expr, index: &'t Expr) {
        let (scopes, text) = (self.file.scopes, self.file.text);
        let has_new = scopes.named_by(metatable).is_some_and(|id| self.file.defines(id, "new"));
        let is_its_own = metatable.span.of(text) == index.span.of(text);
        if let Some(owner) = self.method_of.filter(|_| metatable.span.of(text) == "self") {
            // `self.__index = self` in `function X:new()`.
            self.tables.extend(is_its_own.then_some((owner, true)));
        } else {
            let class = if has_new || is_its_own { metatable } else { index };
            self.tables.push((class, is_its_own));
        }
    }
}

impl<'t> Visitor<'t> for Finder<'_, 't> {
    fn statement(&mut self, statement: &'t Statement) {
        self.declared.extend(statement.declared_names());
        if let Some((table, _, value)) =
            field_assignment(statement).filter(|(_, field, _)| field.text == "__index")
        {
            self.index(table.without_casts(), value.without_casts());
        }
        let outer = self.method_of;
        if let StatementKind::Function(declared) = &statement.kind
            && let ExprKind::Field(table, name) = &declared.target.path.kind
        {
            self.tables.extend((name.text == "__index").then_some((&**table, false)));
            let is_method = declared.target.is_method || declared.function.takes_self_first();
            self.with_methods
                .extend((is_method && !name.text.starts_with("__")).then_some(&**table));
            self.method_of = declared.target.is_method.then_some(table);
        }
        visit::walk_statement(self, statement);
        self.method_of = outer;
    }

    fn expr(&mut self, expr: &'t Expr) {
        if let ExprKind::Table(items) = &expr.kind {
            let indexes = items.iter().filter(|item| item.is_named("__index"));
            self.tables.extend(indexes.map(|item| (item.value.without_casts(), false)));
        }
        visit::walk_expr(self, expr);
    }
}
