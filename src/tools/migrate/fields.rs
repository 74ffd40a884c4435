//! The fields that a hand-written class has, and their types where the source shows them.

use rustc_hash::FxHashSet;
use smol_str::SmolStr;
use swc_common::Span;

use super::bases::Inherited;
use super::class::{Definition, HandWrittenClass};
use super::class_types::{TypeEntry, cast_of};
use super::fallbacks;
use super::find::{File, field_assignment};
use super::value_types::{ANY_TABLE, ValueTypes};
use crate::base::text::SpanExt;
use crate::compiler::interface::is_special;
use crate::compiler::model::type_writer::optional;
use crate::compiler::names::scopes::BindingId;
use crate::compiler::syntax;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit::{self, Visitor};

/// An assignment to a field of an instance, or an item of the table that an instance starts as.
pub struct Assignment<'t> {
    name: &'t Name,
    /// `None` for a function statement, or a later result of a call.
    value: Option<&'t Expr>,
    statement: Span,
}

/// All those in the class's functions, starting with `new`.
pub fn assignments<'t>(
    file: File<'_, 't>,
    class: &HandWrittenClass<'t>,
    is_method: &dyn Fn(&Definition) -> bool,
) -> Vec<Assignment<'t>> {
    let (new, others): (Vec<_>, Vec<_>) =
        class.definitions.iter().partition(|definition| definition.name.text == "new");
    let mut found = Vec::new();
    for definition in new.into_iter().chain(others) {
        let Some(function) = definition.function() else { continue };
        let instances = instance_variables(file, class, definition, function, is_method);
        let mut finder =
            Finder { file, class, instances, statement: Span::default(), found: Vec::new() };
        finder.block(&function.body);
        found.extend(finder.found);
    }
    found.retain(|assignment| !class.has(&assignment.name.text));
    found
}

/// The function's `self` or other receiver, and the variables that it gives the class to.
fn instance_variables<'t>(
    file: File<'_, 't>,
    class: &HandWrittenClass<'t>,
    definition: &Definition<'t>,
    function: &'t Function,
    is_method: &dyn Fn(&Definition) -> bool,
) -> Vec<BindingId> {
    let scopes = file.scopes;
    // The `self` of `function X:new()` is the class.
    let is_instance = |&id: &BindingId| {
        scopes[id].owner == Some(function.span.lo.0)
            && (definition.name.text != "new" || scopes[id].value.is_some())
    };
    let mut instances: Vec<_> = scopes.named("self").iter().copied().filter(is_instance).collect();
    if !definition.takes_self() && is_method(definition) {
        let receiver = function.parameters.first();
        instances.extend(receiver.and_then(|first| scopes.declared_at(first.name.span)));
    }
    visit::each_expr(&function.body, |expr| {
        instances
            .extend(class.instance_made_by(file, expr).and_then(|object| scopes.named_by(object)));
    });
    instances
}

struct Finder<'c, 's, 't> {
    file: File<'s, 't>,
    class: &'c HandWrittenClass<'t>,
    instances: Vec<BindingId>,
    statement: Span,
    found: Vec<Assignment<'t>>,
}

impl<'t> Finder<'_, '_, 't> {
    fn table(&mut self, table: &'t Expr) {
        let ExprKind::Table(items) = &table.without_casts().kind else { return };
        for item in items {
            if let Some(name) = item.name() {
                let (value, statement) = (Some(&item.value), self.statement);
                self.found.push(Assignment { name, value, statement });
            }
        }
    }

    fn assign(&mut self, target: &'t Expr, value: Option<&'t Expr>) {
        if let ExprKind::Field(object, name) = &target.kind
            && self.instances.iter().any(|&id| self.file.is(object, id))
        {
            self.found.push(Assignment { name, value, statement: self.statement });
        }
    }
}

impl<'t> Visitor<'t> for Finder<'_, '_, 't> {
    fn statement(&mut self, statement: &'t Statement) {
        self.statement = statement.span;
        match &statement.kind {
            StatementKind::Local(local) => {
                for (id, value) in self.file.scopes.declared_by(statement).zip(&local.values) {
                    if self.instances.contains(&id) {
                        self.table(value);
                    }
                    self.instances
                        .extend(self.class.instance_made_by(self.file, value).map(|_| id));
                }
            }
            StatementKind::Assign { targets, values } => targets
                .iter()
                .enumerate()
                .for_each(|(index, target)| self.assign(target, values.get(index))),
            StatementKind::Function(declared) => self.assign(&declared.target.path, None),
            _ => {}
        }
        visit::walk_statement(self, statement);
    }

    fn expr(&mut self, expr: &'t Expr) {
        if expr.as_call().is_some()
            && let Some(table) = self.class.instance_made_by(self.file, expr)
        {
            self.table(table);
        }
        visit::walk_expr(self, expr);
    }
}

pub struct Field<'l, 't> {
    pub name: SmolStr,
    pub ty: String,
    /// Whether a default needs the type written too, as it has another or might be an override.
    pub needs_type: bool,
    pub is_late: bool,
    pub listed: Option<&'l TypeEntry<'t>>,
}

impl Field<'_, '_> {
    /// Its declaration, with the comments that it had in a hand-written type.
    pub fn lines(&self) -> Vec<String> {
        let modifier = if self.is_late { "late " } else { "" };
        let mut declaration = format!("{modifier}{}: {}", self.name, self.ty);
        let mut lines = Vec::new();
        if let Some(listed) = self.listed {
            lines.extend(listed.above.iter().map(|comment| comment.to_string()));
            declaration.extend(listed.beside.iter().flat_map(|comment| [" ", comment]));
        }
        lines.push(declaration);
        lines
    }
}

/// The fields that a hand-written type lists, and then those that are only assigned.
pub fn fields<'l, 't>(
    class: &HandWrittenClass<'t>,
    (assigned, listed): (&[Assignment<'t>], &'l [TypeEntry<'t>]),
    inherited: &Inherited,
    types: &ValueTypes<'_, '_, 't>,
    has_init: bool,
) -> Vec<Field<'l, 't>> {
    let listed_fields = || listed.iter().filter(|entry| !entry.is_of_class);
    let listed_names = listed_fields().map(|entry| &entry.name);
    let names = listed_names.chain(assigned.iter().map(|assignment| &assignment.name.text));
    let is_undeclared = |name: &&SmolStr| {
        !class.has(name)
            && !inherited.names.contains(*name)
            && !is_special(name)
            && !matches!(name.as_str(), "new" | "__mode" | "__metatable")
    };
    let has_fallback = fallbacks::are_declarable(types.file, class);
    let (mut seen, mut fields) = (FxHashSet::default(), Vec::new());
    for name in names.filter(is_undeclared).filter(|name| seen.insert(*name)) {
        let own: Vec<_> = assigned.iter().filter(|one| one.name.text == *name).collect();
        let may_be_nil = own.iter().any(|one| one.is_nil());
        // By hand a fallback sees a field that is nil, but it will not see a declared one.
        let is_hidden_from_fallback = |one: &Assignment| {
            let is_table_item = !types.file.text[..one.name.span.start()].ends_with('.');
            let ty = one.value.and_then(|value| types.of(value));
            is_table_item && !may_be_nil && ty.is_some_and(|ty| !allows_nil(&ty))
        };
        let is_set_by_new = own.iter().any(|one| {
            one.always_runs_in_new(class)
                && !one.is_nil()
                && (!has_fallback || is_hidden_from_fallback(one))
        });
        if has_fallback && !is_set_by_new {
            continue;
        }

        let listed = listed_fields().find(|entry| entry.name == *name);
        let ty = match (listed, inferred_type(name, &own, types)) {
            (Some(entry), _) => entry.ty.span.of(types.file.text).to_owned(),
            (_, Some(ty)) if may_be_nil && !allows_nil(&ty) => optional(&ty),
            (_, Some(ty)) => ty,
            (None, None) => "any".into(),
        };
        let default = own.first().and_then(|one| one.value).filter(|one| cast_of(one).is_none());
        let default_has_the_type = match default.and_then(|value| types.of(value)) {
            Some(of_default) => of_default == ty,
            None => own.len() == 1 && ty == "any",
        };
        let is_optional = allows_nil(&ty);
        // A subclass with no `__init` is checked against its base's, which sets none of its fields.
        let is_late = match is_set_by_new {
            true => ty != "any" && !is_optional && !has_init && class.base.is_some(),
            false => !is_optional,
        };
        let needs_type = !default_has_the_type || class.base.is_some();
        fields.push(Field { name: name.clone(), ty, needs_type, is_late, listed });
    }
    fields
}

impl Assignment<'_> {
    fn is_nil(&self) -> bool {
        self.value.is_some_and(|value| matches!(value.without_casts().kind, ExprKind::Nil))
    }

    fn always_runs_in_new(&self, class: &HandWrittenClass) -> bool {
        let new = class.definition("new").and_then(Definition::function);
        new.is_some_and(|new| new.body.statements.iter().any(|one| one.span == self.statement))
    }
}

/// Whether the type is written as a union with `nil`.
fn allows_nil(ty: &str) -> bool {
    fn has_nil(ty: &Type) -> bool {
        match &ty.kind {
            TypeKind::Nil => true,
            TypeKind::Union(parts) | TypeKind::List(parts) => parts.iter().any(has_nil),
            _ => false,
        }
    }
    let tree = syntax::parse(&format!("type T = {ty}"));
    let alias = tree.block.statements.first().map(|statement| &statement.kind);
    matches!(alias, Some(StatementKind::TypeAlias(alias)) if has_nil(&alias.value))
}

/// The type of the assigned values, if those that have one agree.
fn inferred_type(name: &str, assigned: &[&Assignment], types: &ValueTypes) -> Option<String> {
    let mut values: Vec<_> = assigned.iter().filter_map(|assignment| assignment.value).collect();
    values.retain(|value| !matches!(value.kind, ExprKind::Nil));
    let known: Vec<_> = values.iter().filter_map(|value| types.of(value)).collect();
    let first = known.first()?;
    let agrees = |other: &String| {
        other.trim_end_matches('?') == first.trim_end_matches('?')
            || other == ANY_TABLE && first.starts_with('{')
    };
    // `false` often means "none yet", in a field that later holds something else.
    let is_ever_true = values.iter().any(|value| matches!(value.kind, ExprKind::Boolean(true)));
    let has_unknown_value = known.len() < values.len();
    if first == "boolean" && has_unknown_value && !is_ever_true || !known.iter().all(agrees) {
        return None;
    }
    let widest = known.iter().find(|ty| allows_nil(ty)).unwrap_or(first);
    Some(widest.clone()).filter(|ty| ty != "boolean" || !is_false_a_placeholder(name, types))
}

/// Whether the file never assigns a boolean other than `false` to a field of this name, but does
/// assign something else, as with `connection._next = head` in another class.
fn is_false_a_placeholder(name: &str, types: &ValueTypes) -> bool {
    struct Values<'n, 't>(&'n str, Vec<&'t Expr>);
    impl<'t> Visitor<'t> for Values<'_, 't> {
        fn statement(&mut self, statement: &'t Statement) {
            let assigned = field_assignment(statement).filter(|(_, field, _)| field.text == self.0);
            self.1.extend(assigned.map(|(.., value)| value));
            visit::walk_statement(self, statement);
        }
    }
    let mut values = Values(name, Vec::new());
    values.block(types.file.block);
    let mut others = values.1;
    others.retain(|value| !matches!(value.kind, ExprKind::Boolean(false) | ExprKind::Nil));
    !others.is_empty() && others.iter().all(|value| types.of(value).as_deref() != Some("boolean"))
}
