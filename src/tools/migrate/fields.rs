//! The fields that a hand-written class has, and their types as far as its source tells them.

use smol_str::SmolStr;
use swc_common::Span;

use super::bases::Inherited;
use super::class::{Definition, HandClass};
use super::find::{File, field_assignment};
use super::hand_types::Listed;
use super::value_types::ValueTypes;
use crate::base::text::SpanExt;
use crate::compiler::interface::is_special;
use crate::compiler::model::type_writer::optional;
use crate::compiler::names::scopes::BindingId;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit::{self, Visitor};

/// A field's name, what it is given, and the statement that does so.
pub type Assignment<'t> = (&'t Name, Option<&'t Expr>, Span);

/// Each assignment to a field of an instance in the class's functions, those of `new` first.
pub fn assignments<'t>(
    file: File<'_, 't>,
    class: &HandClass<'t>,
    is_method: &dyn Fn(&Definition) -> bool,
) -> Vec<Assignment<'t>> {
    let mut finder = Finder {
        file,
        class,
        instances: Vec::new(),
        statement: Span::default(),
        found: Vec::new(),
    };
    let (first, others): (Vec<_>, Vec<_>) =
        class.definitions.iter().partition(|definition| definition.name.text == "new");
    for definition in first.into_iter().chain(others) {
        let Some(function) = definition.function() else { continue };
        let is_own = |id: &&BindingId| file.scopes[**id].owner == Some(function.span.lo.0);
        let is_new = definition.name.text == "new";
        let is_instance =
            |id: &&BindingId| is_own(id) && (!is_new || file.scopes[**id].value.is_some());
        finder.instances = file.scopes.named("self").iter().filter(is_instance).copied().collect();
        let receiver = function
            .parameters
            .first()
            .filter(|_| !definition.takes_self() && is_method(definition));
        finder
            .instances
            .extend(receiver.and_then(|first| file.scopes.declared_at(first.name.span)));
        visit::each_expr(&function.body, |expr| {
            finder
                .instances
                .extend(class.wrapped(file, expr).and_then(|object| file.scopes.named_by(object)))
        });
        finder.block(&function.body);
    }
    finder.found.retain(|(name, ..)| !class.has(&name.text));
    finder.found
}

struct Finder<'c, 's, 't> {
    file: File<'s, 't>,
    class: &'c HandClass<'t>,
    instances: Vec<BindingId>,
    statement: Span,
    found: Vec<Assignment<'t>>,
}

impl<'t> Finder<'_, '_, 't> {
    fn table(&mut self, table: &'t Expr) {
        if let ExprKind::Table(items) = &table.without_casts().kind {
            self.found.extend(
                items
                    .iter()
                    .filter_map(|item| Some((item.name()?, Some(&item.value), self.statement))),
            );
        }
    }

    fn assign(&mut self, target: &'t Expr, value: Option<&'t Expr>) {
        if let ExprKind::Field(object, name) = &target.kind
            && self.instances.iter().any(|&id| self.file.is(object, id))
        {
            self.found.push((name, value, self.statement));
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
                    self.instances.extend(self.class.wrapped(self.file, value).map(|_| id));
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
        expr.as_call()
            .and(self.class.wrapped(self.file, expr))
            .into_iter()
            .for_each(|table| self.table(table));
        visit::walk_expr(self, expr);
    }
}

pub struct Field<'l, 't> {
    pub name: SmolStr,
    pub ty: String,
    /// Whether a default would not tell its type, or could be taken for an override.
    pub needs_type: bool,
    pub is_late: bool,
    pub listed: Option<&'l Listed<'t>>,
}

impl Field<'_, '_> {
    pub fn lines(&self) -> Vec<String> {
        let above =
            self.listed.iter().flat_map(|listed| &listed.above).map(|comment| comment.to_string());
        let beside: String = self
            .listed
            .iter()
            .flat_map(|listed| &listed.beside)
            .map(|comment| format!(" {comment}"))
            .collect();
        above
            .chain([format!(
                "{}{}: {}{beside}",
                if self.is_late { "late " } else { "" },
                self.name,
                self.ty
            )])
            .collect()
    }
}

pub fn fields<'l, 't>(
    class: &HandClass<'t>,
    (assigned, listed): (&[Assignment<'t>], &'l [Listed<'t>]),
    inherited: &Inherited,
    types: &ValueTypes<'_, '_, 't>,
    has_init: bool,
) -> Vec<Field<'l, 't>> {
    let listed_names = listed.iter().filter(|entry| !entry.is_of_class).map(|entry| &entry.name);
    let names = listed_names.chain(assigned.iter().map(|(name, ..)| &name.text));
    let is_new = |name: &&SmolStr| {
        !class.has(name)
            && !inherited.names.contains(*name)
            && !is_special(name)
            && !matches!(name.as_str(), "new" | "__mode" | "__metatable")
    };
    let new = class.definition("new").and_then(Definition::function);
    let is_nil = |value: &Expr| matches!(value.without_casts().kind, ExprKind::Nil);
    let has_fallback = super::fallbacks::are_declarable(types.file, class);
    let (mut seen, mut fields) = (rustc_hash::FxHashSet::default(), Vec::new());
    for name in names.filter(is_new).filter(|name| seen.insert(*name)) {
        let own: Vec<_> = assigned.iter().filter(|(field, ..)| field.text == *name).collect();
        let listed = listed.iter().find(|entry| entry.name == *name && !entry.is_of_class);
        let may_be_nil = own.iter().any(|(_, value, _)| value.is_some_and(is_nil));
        let is_made_with = |(field, value, place): &&Assignment| {
            let is_at_top = new.is_some_and(|new| {
                new.body.statements.iter().any(|statement| statement.span == *place)
            });
            // A fallback is asked for a field that is nil, and is given one that is assigned.
            let is_in_table = || !types.file.text[..field.span.start()].ends_with('.');
            let is_sure = || {
                value.and_then(|value| types.of(value)).is_some_and(|ty| !ty.ends_with('?'))
                    && !may_be_nil
            };
            is_at_top && !value.is_some_and(is_nil) && (!has_fallback || is_in_table() && is_sure())
        };
        let is_given = own.iter().any(is_made_with);
        if has_fallback && !is_given {
            continue;
        }
        let told = told_type(&own, types)
            .filter(|ty| ty != "boolean" || !is_false_a_placeholder(name, types))
            .map(|ty| if may_be_nil && !ty.ends_with('?') { optional(&ty) } else { ty });
        let ty = listed
            .map(|entry| entry.ty.span.of(types.file.text).to_owned())
            .or(told)
            .unwrap_or("any".into());
        let first = own
            .first()
            .and_then(|(_, value, _)| *value)
            .filter(|value| super::hand_types::cast_of(value).is_none());
        let is_plain_to_see = match first.and_then(|value| types.of(value)) {
            Some(evident) => evident == ty,
            None => own.len() == 1 && ty == "any",
        };
        let is_optional = ty == "any" && is_given
            || ty.ends_with('?') && !ty.contains("->")
            || ty.ends_with(")?");
        let is_late = !is_optional && (!is_given || !has_init && class.base.is_some());
        fields.push(Field {
            name: name.clone(),
            needs_type: !is_plain_to_see || class.base.is_some(),
            ty,
            is_late,
            listed,
        });
    }
    fields
}

/// The one type that the values tell.
fn told_type(assigned: &[&Assignment], types: &ValueTypes) -> Option<String> {
    let values = assigned
        .iter()
        .filter_map(|(_, value, _)| *value)
        .filter(|value| !matches!(value.kind, ExprKind::Nil));
    let told: Vec<_> = values.clone().map(|value| types.of(value)).collect();
    let first = told.iter().flatten().next()?;
    let agrees = |other: &Option<String>| match other {
        Some(other) => {
            other.trim_end_matches('?') == first.trim_end_matches('?')
                || other == super::value_types::ANY_TABLE && first.starts_with('{')
        }
        // `false` often stands for nothing yet, and then the field is given something else.
        None => {
            first != "boolean"
                || values.clone().any(|value| matches!(value.kind, ExprKind::Boolean(true)))
        }
    };
    let widest = told.iter().flatten().find(|ty| ty.ends_with('?')).unwrap_or(first);
    told.iter().all(agrees).then(|| widest.clone())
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
