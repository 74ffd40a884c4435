//! Reads the type aliases that describe a hand-written class. The luaux class replaces them.

use smol_str::SmolStr;
use swc_common::Span;

use super::class::{Definition, HandWrittenClass};
use super::find::File;
use super::layout::{comments, end_of_line};
use crate::base::text::SpanExt;
use crate::compiler::names::scopes::{BindingId, BindingKind};
use crate::compiler::syntax::ast::*;

/// How far one alias is followed through others.
const MAX_DEPTH: usize = 6;

#[derive(Default)]
pub struct ClassTypes<'t> {
    /// The alias that has the class's name.
    pub own: Option<(&'t Statement, &'t TypeAlias)>,
    /// Aliases with other names that are built from the class's table.
    pub others: Vec<&'t TypeAlias>,
    /// Aliases such as `type Internal = X & { _items: { any } }`, which methods take as `self`.
    wider: Vec<&'t TypeAlias>,
    /// The table types that list its fields and members. The flag says that the type describes the
    /// class's table and not an instance.
    listings: Vec<(&'t Type, bool)>,
    /// The aliases that were followed to find those table types.
    parts: Vec<(BindingId, &'t Statement)>,
}

/// One entry of a hand-written table type, with its comments.
pub struct TypeEntry<'t> {
    pub name: SmolStr,
    pub ty: &'t Type,
    /// Whether it describes a member of the class's table, and not a field.
    pub is_of_class: bool,
    pub above: Vec<&'t str>,
    pub beside: Vec<&'t str>,
}

impl<'t> ClassTypes<'t> {
    pub fn read(file: File<'_, 't>, class: &HandWrittenClass<'t>) -> Self {
        let mut types = ClassTypes::default();
        for statement in &class.block.statements {
            let StatementKind::TypeAlias(alias) = &statement.kind else { continue };
            if alias.name.text == class.name.text {
                types.own = Some((statement, alias));
            } else if is_made_from(file, class, &alias.value) {
                types.others.push(alias);
            } else if is_wider_self(class, alias) {
                types.wider.push(alias);
            }
        }
        let mut aliases = Vec::from_iter(types.own.map(|(_, own)| own));
        let with_other_names = types.others.iter().chain(&types.wider).copied();
        aliases.extend(with_other_names.filter(|alias| alias.generics.parameters.is_empty()));
        for alias in aliases {
            types.list(file, &alias.value, false, MAX_DEPTH);
        }
        if types.listings.is_empty() {
            types.list_result_of_new(file, class);
        }
        let cast = super::find::sole_value(class.header).and_then(cast_of);
        for ty in file.scopes[class.id].annotation.into_iter().chain(cast) {
            types.list(file, ty, true, MAX_DEPTH);
        }
        types
    }

    /// In `function X.new(): Api`, callers know the instance as `Api`. That describes the class if
    /// it lists one of the class's methods.
    fn list_result_of_new(&mut self, file: File<'_, 't>, class: &HandWrittenClass<'t>) {
        let new = class.definition("new").and_then(Definition::function);
        let Some(result) = new.and_then(|new| new.returns.as_ref()) else { return };
        self.list(file, result, false, MAX_DEPTH);
        if !self.listed(file, &[]).iter().any(|entry| class.has(&entry.name)) {
            self.listings.clear();
            self.parts.clear();
        }
    }

    fn list(&mut self, file: File<'_, 't>, ty: &'t Type, is_of_class: bool, depth: usize) {
        let Some(depth) = depth.checked_sub(1) else { return };
        match &ty.kind {
            TypeKind::Table(_) if self.listings.iter().all(|(known, _)| known.span != ty.span) => {
                self.listings.push((ty, is_of_class))
            }
            TypeKind::Intersection(parts) | TypeKind::List(parts) => {
                parts.iter().for_each(|part| self.list(file, part, is_of_class, depth))
            }
            TypeKind::Typeof(expr) => {
                for (index, table) in
                    file.builtin_call(expr, "setmetatable").unwrap_or_default().iter().enumerate()
                {
                    cast_of(table)
                        .into_iter()
                        .for_each(|part| self.list(file, part, index == 1, depth));
                }
            }
            TypeKind::Named(named) if named.name.text == "setmetatable" => named
                .arguments
                .iter()
                .flatten()
                .enumerate()
                .for_each(|(index, part)| self.list(file, part, index == 1, depth)),
            TypeKind::Named(named) if named.module.is_none() => {
                let Some(id) = file.scopes.binding_of(&named.name) else { return };
                let BindingKind::Alias(index) = file.scopes[id].kind else { return };
                let statement = file.scopes.aliases[index];
                // Its type parameters must mean the same in the class.
                if let StatementKind::TypeAlias(alias) = &statement.kind
                    && alias
                        .generics
                        .parameters
                        .iter()
                        .all(|generic| self.has_generic(&generic.name.text))
                    && self.own.is_none_or(|(own, _)| own.span != statement.span)
                {
                    self.parts.push((id, statement));
                    self.list(file, &alias.value, is_of_class, depth);
                }
            }
            _ => {}
        }
    }

    pub fn has_generic(&self, name: &str) -> bool {
        self.own.is_some_and(|(_, own)| {
            own.generics.parameters.iter().any(|generic| generic.name.text == name)
        })
    }

    pub fn is_instance_type(&self, ty: &Type) -> bool {
        let mut aliases =
            self.own.iter().map(|(_, own)| own).chain(&self.others).chain(&self.wider);
        aliases.any(|alias| ty.is_named(&alias.name.text))
    }

    /// The type statements to remove: the class's own, and those that nothing else uses.
    pub fn dead(
        &self,
        file: File<'_, 't>,
        class: &HandWrittenClass<'t>,
        self_types: &[Span],
    ) -> Vec<&'t Statement> {
        let scopes = file.scopes;
        let mut dead: Vec<_> = self.own.map(|(statement, _)| statement).into_iter().collect();
        let in_header = class.header.span.with_hi(class.table.span.lo);
        let after_table = class.header.span.with_lo(class.table.span.hi);
        let rewritten = self.others.iter().map(|alias| alias.value.span);
        let mut gone: Vec<_> =
            rewritten.chain([in_header, after_table]).chain(self_types.iter().copied()).collect();
        let named = self.wider.iter().chain(&self.others).filter_map(|alias| {
            let id = scopes.declared_at(alias.name.span)?;
            let BindingKind::Alias(index) = scopes[id].kind else { return None };
            Some((id, scopes.aliases[index]))
        });
        let moved = self.moved_types(file);
        for (id, statement) in named.chain(self.parts.iter().copied()) {
            gone.extend(dead.iter().map(|statement| statement.span));
            let StatementKind::TypeAlias(alias) = &statement.kind else { continue };
            let is_exported = alias.export.is_some();
            let is_unused = scopes.mentions(id).all(|used| {
                gone.iter().chain([&statement.span]).any(|place| place.contains(used.span))
            });
            let is_here = class.block.statements.iter().any(|other| other.span == statement.span);
            let is_needed =
                scopes.mentions(id).any(|used| moved.iter().any(|place| place.contains(used.span)));
            if is_unused
                && !is_needed
                && is_here
                && !is_exported
                && dead.iter().all(|known| known.span != statement.span)
            {
                dead.push(statement);
            }
        }
        dead
    }

    /// The places of the types that are copied into the class.
    fn moved_types(&self, file: File<'_, 't>) -> Vec<Span> {
        let parts = |entry: TypeEntry<'t>| match &entry.ty.kind {
            TypeKind::Function(function) => {
                let is_receiver =
                    |name: &Option<Name>| name.as_ref().is_some_and(|name| name.text == "self");
                let parameters = function.parameters.iter().filter(|(name, _)| !is_receiver(name));
                parameters.map(|(_, ty)| ty.span).chain([function.returns.span]).collect()
            }
            _ => Vec::from_iter((entry.name != "__index").then_some(entry.ty.span)),
        };
        self.listed(file, &[]).into_iter().flat_map(parts).collect()
    }

    /// Every entry. It has its comments only if its type is in one of the `removed` places.
    pub fn listed(&self, file: File<'_, 't>, removed: &[Span]) -> Vec<TypeEntry<'t>> {
        let mut all = Vec::new();
        for &(table, is_of_class) in &self.listings {
            let Type { kind: TypeKind::Table(properties), span: whole } = table else { continue };
            let named = |property: &'t Property| {
                if let PropertyKey::Named(name) = &property.key {
                    Some((name, &property.value))
                } else {
                    None
                }
            };
            let properties: Vec<_> = properties.iter().filter_map(named).collect();
            let is_removed = removed.iter().any(|place| place.contains(*whole));
            let comments_in = |start: usize, end: usize| {
                comments(&file.text[start..end]).filter(|_| is_removed).collect()
            };
            let mut previous_end = whole.start();
            for (index, (name, ty)) in properties.iter().enumerate() {
                let next = properties.get(index + 1).map(|(next, _)| next.span.start());
                let next = next.unwrap_or(whole.end() - "}".len());
                let gap = file.text[ty.span.end()..next].trim_start_matches([',', ';']);
                let after_separator = next - gap.len();
                let line_end = end_of_line(file.text, after_separator, next);
                all.push(TypeEntry {
                    name: name.text.clone(),
                    ty,
                    is_of_class,
                    above: comments_in(previous_end, name.span.start()),
                    beside: comments_in(after_separator, line_end),
                });
                previous_end = line_end;
            }
        }
        all
    }
}

/// The `T` of `value :: T`.
pub fn cast_of(value: &Expr) -> Option<&Type> {
    if let ExprKind::Cast(_, ty) = &value.without_parentheses().kind { Some(ty) } else { None }
}

/// Whether the type is `typeof(setmetatable(..., X))` or `setmetatable<..., typeof(X)>`.
fn is_made_from<'t>(file: File<'_, 't>, class: &HandWrittenClass<'t>, ty: &'t Type) -> bool {
    match &ty.kind {
        TypeKind::Typeof(expr) => class.instance_made_by(file, expr).is_some(),
        TypeKind::Named(named) => {
            named.name.text == "setmetatable"
                && file.scopes.mentions_in(class.id, ty.span).next().is_some()
        }
        _ => false,
    }
}

/// Whether the alias is `X & { ... }`, and some method takes it as `self`.
fn is_wider_self(class: &HandWrittenClass, alias: &TypeAlias) -> bool {
    let TypeKind::Intersection(parts) = &alias.value.kind else { return false };
    let [own, Type { kind: TypeKind::Table(_), .. }] = &parts[..] else { return false };
    let is_annotated_self = |first: &Variable| {
        first.name.text == "self"
            && first.annotation.as_ref().is_some_and(|ty| ty.is_named(&alias.name.text))
    };
    let mut first_parameters =
        class.definitions.iter().filter_map(|definition| definition.function()?.parameters.first());
    own.is_named(&class.name.text)
        && alias.generics.parameters.is_empty()
        && first_parameters.any(is_annotated_self)
}
