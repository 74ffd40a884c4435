//! The fields that a hand-written class has, and their types as far as its source tells them.

use smol_str::SmolStr;
use swc_common::Span;

use super::constructor::Constructor;
use super::find::{File, HandClass};
use super::layout::{comments, end_of_line};
use super::plan::Plan;
use crate::base::text::{SpanExt, span};
use crate::compiler::model::type_guards::literal_matching::literal_type;
use crate::compiler::names::roblox;
use crate::compiler::names::scopes::{BindingId, BindingKind};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit::{self, Visitor};

/// A field's name, what it is given, and the statement that does so.
pub type Assignment<'t> = (&'t Name, Option<&'t Expr>, Span);

/// Each assignment to a field of an instance in the class's functions, those of `new` first.
pub fn assignments<'t>(file: File<'_, 't>, class: &HandClass<'t>) -> Vec<Assignment<'t>> {
    let mut finder = Finder { file, class, instances: Vec::new(), statement: Span::default(), found: Vec::new() };
    let (first, others): (Vec<_>, Vec<_>) =
        class.definitions.iter().partition(|definition| definition.name.text == "new");
    for definition in first.into_iter().chain(others) {
        let Some(function) = definition.function() else { continue };
        let is_own = |id: &&BindingId| file.scopes[**id].owner == Some(function.span.lo.0);
        finder.instances = file.scopes.named("self").iter().filter(is_own).copied().collect();
        visit::each_expr(&function.body, |expr| {
            finder.instances.extend(wrapped(file, class, expr).and_then(|object| file.scopes.named_by(object)))
        });
        finder.block(&function.body);
    }
    finder.found.retain(|(name, ..)| !class.has(&name.text));
    finder.found
}

/// The table that `expr` makes an instance of the class.
fn wrapped<'t>(file: File<'_, 't>, class: &HandClass, expr: &'t Expr) -> Option<&'t Expr> {
    let [object, metatable] = file.builtin_call(expr, "setmetatable")? else { return None };
    class.is_metatable(file, metatable).then(|| object.without_casts())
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
            self.found.extend(items.iter().filter_map(|item| Some((item.name()?, Some(&item.value), self.statement))));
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
                    self.instances.extend(wrapped(self.file, self.class, value).map(|_| id));
                }
            }
            StatementKind::Assign { targets, values } => {
                targets.iter().enumerate().for_each(|(index, target)| self.assign(target, values.get(index)))
            }
            StatementKind::Function(declared) => self.assign(&declared.target.path, None),
            _ => {}
        }
        visit::walk_statement(self, statement);
    }

    fn expr(&mut self, expr: &'t Expr) {
        expr.as_call().and(wrapped(self.file, self.class, expr)).into_iter().for_each(|table| self.table(table));
        visit::walk_expr(self, expr);
    }
}

/// The types that stand for the class's instances.
#[derive(Default)]
pub struct HandTypes<'t> {
    /// The one of the class's own name.
    pub own: Option<(&'t Statement, &'t TypeAlias)>,
    /// Those with other names that are made from the class's table.
    pub others: Vec<&'t TypeAlias>,
    /// As `type Internal = X & { _items: { any } }`, where methods take it as `self`. The class gets its fields.
    wider: Vec<&'t TypeAlias>,
    /// The table type that lists the fields.
    pub listing: Option<&'t Type>,
    /// The alias of that, if nothing else needs it.
    pub spent: Option<&'t Statement>,
}

impl<'t> HandTypes<'t> {
    pub fn read(file: File<'_, 't>, class: &HandClass<'t>) -> Self {
        let mut types = HandTypes::default();
        for statement in &class.block.statements {
            let StatementKind::TypeAlias(alias) = &statement.kind else { continue };
            let wrapped = match &alias.value.kind {
                TypeKind::Typeof(expr) => match wrapped(file, class, expr).and(file.builtin_call(expr, "setmetatable"))
                {
                    Some([Expr { kind: ExprKind::Cast(_, fields), .. }, _]) => Some(&**fields),
                    found => found.map(|_| &alias.value),
                },
                TypeKind::Named(named) if named.name.text == "setmetatable" => named
                    .arguments
                    .as_ref()
                    .and_then(|all| all.first())
                    .filter(|_| file.scopes.mentions_in(class.id, alias.value.span).next().is_some()),
                _ => None,
            };
            if alias.name.text == class.name.text {
                types.own = Some((statement, alias));
            } else if wrapped.is_some() {
                types.others.push(alias);
            } else {
                types.wider.extend(is_wider_self(class, alias).then_some(&**alias));
                continue;
            }
            let mut listing = wrapped.unwrap_or(&alias.value);
            if let TypeKind::Named(named) = &listing.kind
                && let Some(id) = file.scopes.binding_of(&named.name).filter(|_| named.arguments.is_none())
                && let BindingKind::Alias(index) = file.scopes[id].kind
                && let StatementKind::TypeAlias(fields) = &file.scopes.aliases[index].kind
            {
                listing = &fields.value;
                let is_spent = fields.export.is_none()
                    && file.scopes.mentions(id).count() == 1
                    && matches!(listing.kind, TypeKind::Table(_));
                types.spent =
                    is_spent.then_some(file.scopes.aliases[index]).filter(|_| types.listing.is_none()).or(types.spent);
            }
            let is_usable = alias.generics.parameters.is_empty() || alias.name.text == class.name.text;
            types.listing = types
                .listing
                .or(Some(listing).filter(|listing| is_usable && matches!(listing.kind, TypeKind::Table(_))));
        }
        types
    }

    pub fn is_instance_type(&self, ty: &Type) -> bool {
        self.own
            .iter()
            .map(|(_, own)| own)
            .chain(&self.others)
            .chain(&self.wider)
            .any(|alias| ty.is_named(&alias.name.text))
    }

    /// Whether `place` goes with the boilerplate.
    pub fn is_removed(&self, place: Span) -> bool {
        let statements = self.own.map(|(statement, _)| statement).into_iter().chain(self.spent);
        statements
            .map(|statement| statement.span)
            .chain(self.others.iter().map(|alias| alias.value.span))
            .any(|removed| removed.contains(place))
    }
}

fn is_wider_self(class: &HandClass, alias: &TypeAlias) -> bool {
    let TypeKind::Intersection(parts) = &alias.value.kind else { return false };
    let mut firsts = class.definitions.iter().filter_map(|definition| definition.function()?.parameters.first());
    matches!(&parts[..], [own, Type { kind: TypeKind::Table(_), .. }] if own.is_named(&class.name.text))
        && alias.generics.parameters.is_empty()
        && firsts.any(|first| {
            first.name.text == "self" && first.annotation.as_ref().is_some_and(|ty| ty.is_named(&alias.name.text))
        })
}

/// A field or a member as the hand-written type lists it.
pub struct Listed<'t> {
    pub name: SmolStr,
    pub ty: &'t Type,
    pub above: Vec<&'t str>,
    pub beside: Vec<&'t str>,
}

pub fn listed<'t>(file: File<'_, 't>, types: &HandTypes<'t>) -> Vec<Listed<'t>> {
    let more = types.wider.iter().filter_map(|alias| match &alias.value.kind {
        TypeKind::Intersection(parts) => parts.last(),
        _ => None,
    });
    types.listing.into_iter().chain(more).flat_map(|table| listed_in(file, types, table)).collect()
}

/// Comments come along only from a type that is removed.
fn listed_in<'t>(file: File<'_, 't>, types: &HandTypes<'t>, table: &'t Type) -> Vec<Listed<'t>> {
    let Type { kind: TypeKind::Table(properties), span: whole } = table else { return Vec::new() };
    let named = |property: &'t Property| {
        if let PropertyKey::Named(name) = &property.key { Some((name, &property.value)) } else { None }
    };
    let (properties, mut done): (Vec<_>, _) = (properties.iter().filter_map(named).collect(), whole.start());
    let of = |stretch: Span| comments(stretch.of(file.text)).filter(|_| types.is_removed(*whole)).collect();
    let mut all = Vec::new();
    for (index, (name, ty)) in properties.iter().enumerate() {
        let next = properties.get(index + 1).map_or(whole.end() - 1, |(next, _)| next.span.start());
        let after = next - file.text[ty.span.end()..next].trim_start_matches([',', ';']).len();
        let end = end_of_line(file.text, after, next);
        all.push(Listed {
            name: name.text.clone(),
            ty,
            above: of(span(done, name.span.start())),
            beside: of(span(after, end)),
        });
        done = end;
    }
    all
}

/// The lines that declare the fields.
pub fn declarations<'t>(
    file: File<'_, 't>,
    class: &HandClass<'t>,
    plan: &Plan,
    listed: &[Listed],
    init: Option<&Constructor>,
) -> Vec<String> {
    let assigned = assignments(file, class);
    let names = listed
        .iter()
        .map(|field| &field.name)
        .chain(assigned.iter().map(|(name, ..)| &name.text))
        .chain(&plan.more_fields);
    let (mut seen, mut lines) = (rustc_hash::FxHashSet::default(), Vec::new());
    let is_new = |name: &&SmolStr| {
        !class.has(name) && !plan.inherited.contains(*name) && !plan.statics.contains(*name) && *name != "__index"
    };
    for name in names.filter(is_new).filter(|name| seen.insert(*name)) {
        let own = || assigned.iter().filter(|(field, ..)| field.text == *name);
        let listed = listed.iter().find(|field| field.name == *name);
        let mut told = own().map(|(_, value, _)| value.and_then(|value| type_of(file, value)));
        let told = told
            .next()
            .flatten()
            .filter(|first| told.all(|next| next == Some(first)))
            .filter(|ty| is_nameable(file, class, ty));
        let ty = listed.map(|field| field.ty.span.of(file.text)).or(told).unwrap_or("any");
        let in_constructor = |(_, value, place): &&Assignment| {
            let function = init
                .map(|init| init.function)
                .or(class.definition("new").and_then(|new| new.function()).filter(|_| class.base.is_none()));
            let is_given = value.is_none_or(|value| !matches!(value.without_casts().kind, ExprKind::Nil));
            is_given
                && function
                    .is_some_and(|function| function.body.statements.iter().any(|statement| statement.span == *place))
        };
        let is_optional = ty.ends_with('?') && !ty.contains("->");
        let is_late = !is_optional && !own().any(|assignment| in_constructor(&assignment))
            || !is_optional && init.is_none() && plan.is_open && ty != "any";
        lines.extend(listed.iter().flat_map(|field| &field.above).map(|comment| comment.to_string()));
        let beside: String =
            listed.iter().flat_map(|field| &field.beside).map(|comment| format!(" {comment}")).collect();
        lines.push(format!("{}{name}: {ty}{beside}", if is_late { "late " } else { "" }));
    }
    lines
}

/// Whether the type means the same in the class as where it is written. A function's own type parameter does not.
fn is_nameable(file: File, class: &HandClass, ty: &str) -> bool {
    let is_local = |id: &BindingId| {
        file.scopes[*id].kind == BindingKind::Generic || file.scopes[*id].owner != file.scopes[class.id].owner
    };
    let is_type = |id: &&BindingId| !file.scopes.is_variable(**id) && file.scopes[**id].kind != BindingKind::Global;
    !ty.contains("typeof")
        && crate::compiler::syntax::tokens::split(ty)
            .all(|token| !file.scopes.named(token.text).iter().filter(is_type).any(is_local))
}

/// An optional type is not taken, as methods that were not checked against it may count on a value.
pub fn type_of<'t>(file: File<'_, 't>, value: &'t Expr) -> Option<&'t str> {
    let annotation = |expr: &Expr| file.scopes[file.scopes.named_by(expr)?].annotation;
    let written = |ty: &Type| {
        Some(ty.span.of(file.text)).filter(|text| !matches!(ty.kind, TypeKind::Union(_)) && !text.contains('\n'))
    };
    match &value.kind {
        ExprKind::Cast(_, ty) => Some(ty.span.of(file.text)).filter(|text| !text.contains('\n')),
        ExprKind::Name(_) => written(annotation(value)?),
        ExprKind::Binary(BinaryOperator::Or, given, _) => match &annotation(given)?.kind {
            TypeKind::Union(parts) if parts.len() == 2 && matches!(parts[1].kind, TypeKind::Nil) => written(&parts[0]),
            _ => None,
        },
        // `false` often stands for nothing yet, and then the field is assigned something else, which this sees.
        _ => literal_type(value).filter(|found| roblox::PRIMITIVES.contains(found)),
    }
}
