//! Where a variable's value comes from, as far as one file can tell without opening another.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::require_path::{RequirePath, require_path};
use crate::base::diagnostic::NameUse;
use crate::base::text::SpanExt;
use crate::compiler::names::exits::never_returns;
use crate::compiler::names::member_names::MemberNames;
use crate::compiler::names::scopes::{BindingId, BindingKind, Role, Scopes};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::{tokens, visit};

/// Wider and deeper tables are not followed, which keeps an origin small for any input.
const MAX_FIELDS: usize = 64;
const MAX_TABLE_DEPTH: usize = 3;

#[derive(Debug, Clone, Default, PartialEq, Hash)]
pub enum ValueOrigin {
    #[default]
    Unknown,
    /// Known to be neither a class nor a table.
    Plain,
    /// A function that never returns.
    Raises,
    /// The `new` of a hand-written class: a function that makes a table.
    Constructor(Arc<HandWritten>),
    /// An index into `Interface::classes`.
    Class(usize),
    /// An index into `Interface::overloads`.
    Overload(usize),
    /// A table that is not a class, with those of its fields whose origin is known.
    Table(Arc<Vec<(SmolStr, ValueOrigin)>>),
    /// A required module's value, or a field of a field of it.
    Import(Arc<RequirePath>, Vec<SmolStr>),
}

/// What a subclass must know of a hand-written class.
#[derive(Debug, PartialEq, Hash)]
pub struct HandWritten {
    /// Each function that its module puts in a table, and how many parameters it has, with `self`.
    pub functions: Vec<(SmolStr, usize)>,
    /// Whether Luau has one whole type for what `new` returns.
    pub is_typed: bool,
    /// `function Base:new()`.
    pub new_takes_self: bool,
    /// Whether its module returns it, it is its own `__index` and has no other metamethod, and
    /// `new` makes only its instances.
    pub is_textbook: bool,
    /// For such a class, each name that its module assigns or has as a key, and so may be a field
    /// of its instances.
    pub fields: Vec<SmolStr>,
}

impl HandWritten {
    fn read<'t>(
        text: &'t str,
        block: &'t Block,
        scopes: &Scopes<'t>,
        new: &FunctionStatement,
    ) -> Self {
        let function = |statement: &Statement| {
            let StatementKind::Function(declared) = &statement.kind else { return None };
            let ExprKind::Field(_, name) = &declared.target.path.kind else { return None };
            Some((
                name.text.clone(),
                declared.function.parameters.len() + usize::from(declared.target.is_method),
            ))
        };
        let is_strict = tokens::is_strict(&text[..block.span.start()]);
        let is_textbook = is_textbook(block, scopes, new).unwrap_or(false);
        let functions: Vec<_> = block.statements.iter().filter_map(function).collect();
        let stored = is_textbook
            .then(|| MemberNames::new(text, block, scopes).all(&[NameUse::Assigned, NameUse::Key]));
        let is_function = |name: &SmolStr| functions.iter().any(|(function, _)| function == name);
        HandWritten {
            fields: stored.into_iter().flatten().filter(|name| !is_function(name)).collect(),
            functions,
            // A field that starts as nil is inferred to stay so.
            is_typed: (is_strict && !has_nil_field(&new.function)
                || new.function.returns.is_some())
                && new.function.generics.parameters.is_empty(),
            is_textbook,

            new_takes_self: new.target.is_method || new.function.takes_self_first(),
        }
    }
}

/// Whether the function has a nil that is neither cast to a type nor compared.
fn has_nil_field(new: &Function) -> bool {
    let (mut nils, mut harmless) = (0, 0);
    let is_nil = |expr: &Expr| usize::from(matches!(expr.kind, ExprKind::Nil));
    visit::each_expr(&new.body, |expr| match &expr.kind {
        ExprKind::Cast(inner, _) => harmless += is_nil(inner),
        ExprKind::Binary(BinaryOperator::Equality, left, right) => {
            harmless += is_nil(left) + is_nil(right)
        }
        _ => nils += is_nil(expr),
    });
    nils > harmless
}

impl ValueOrigin {
    pub fn field(&self, name: &str) -> ValueOrigin {
        match self {
            ValueOrigin::Table(fields) => fields
                .iter()
                .find(|(key, _)| key == name)
                .map(|(_, field)| field.clone())
                .unwrap_or_default(),
            ValueOrigin::Import(path, fields) if fields.len() < MAX_FIELDS => {
                ValueOrigin::Import(path.clone(), [fields, &[name.into()][..]].concat())
            }
            _ => ValueOrigin::Unknown,
        }
    }

    pub fn table(fields: impl Iterator<Item = (SmolStr, ValueOrigin)>) -> ValueOrigin {
        ValueOrigin::Table(Arc::new(
            fields.filter(|(_, field)| field.is_worth_keeping(MAX_TABLE_DEPTH)).collect(),
        ))
    }

    fn is_worth_keeping(&self, depth: usize) -> bool {
        match self {
            ValueOrigin::Unknown | ValueOrigin::Plain => false,
            ValueOrigin::Table(fields) => {
                depth > 1
                    && (1..=MAX_FIELDS).contains(&fields.len())
                    && fields.iter().all(|(_, field)| field.is_worth_keeping(depth - 1))
            }
            _ => true,
        }
    }
}

/// The origin of each variable of a file.
#[derive(Debug, Default)]
pub struct ValueOrigins(FxHashMap<BindingId, ValueOrigin>);

impl ValueOrigins {
    pub fn new<'t>(text: &'t str, block: &'t Block, scopes: &Scopes<'t>) -> Self {
        let mut origins = Self::default();
        let assignments = field_assignments(text, block, scopes);
        for id in scopes.ids() {
            let origin = match (scopes[id].kind, scopes[id].constant_value()) {
                (BindingKind::Class(index), _) => ValueOrigin::Class(index),
                (BindingKind::Overload(index), _) => ValueOrigin::Overload(index),
                (kind, _)
                    if let Some(function) = scopes[id].function
                        && scopes[id].writes == u32::from(kind != BindingKind::Function)
                        && never_returns(scopes, function) =>
                {
                    ValueOrigin::Raises
                }
                (BindingKind::Function, _) if scopes[id].writes == 0 => ValueOrigin::Plain,
                _ if scopes[id].annotation.is_some_and(Type::is_any) => continue,
                (_, Some(value)) => origins.of(text, scopes, value),
                _ => continue,
            };
            origins.set(id, without_overwritten_fields(origin, id, scopes));
        }
        for (table, name, value) in assignments {
            let field = match value {
                Assigned::Value(value) => origins.of(text, scopes, value),
                Assigned::Known(origin) => origin,
            };
            if let Some(ValueOrigin::Table(fields)) =
                origins.0.get_mut(&table).filter(|_| field.is_worth_keeping(MAX_TABLE_DEPTH))
            {
                Arc::make_mut(fields).push((name.clone(), field));
            }
        }
        origins
    }

    fn set(&mut self, id: BindingId, origin: ValueOrigin) {
        if origin != ValueOrigin::Unknown {
            self.0.insert(id, origin);
        }
    }

    pub fn of_binding(&self, id: BindingId) -> ValueOrigin {
        self.0.get(&id).cloned().unwrap_or_default()
    }

    pub fn of(&self, text: &str, scopes: &Scopes, expr: &Expr) -> ValueOrigin {
        match &expr.kind {
            ExprKind::Name(name) => {
                scopes.binding_of(name).map(|id| self.of_binding(id)).unwrap_or_default()
            }
            ExprKind::Parenthesized(inner) => self.of(text, scopes, inner),
            ExprKind::Field(object, field) => match self.of(text, scopes, object) {
                ValueOrigin::Import(..) if scopes.writes_field(object, Some(&field.text)) => {
                    ValueOrigin::Unknown
                }
                origin => origin.field(&field.text),
            },
            ExprKind::Index(object, key) => key
                .string_value(text)
                .map(|key| self.of(text, scopes, object).field(&key))
                .unwrap_or_default(),
            ExprKind::Table(items) => ValueOrigin::table(items.iter().filter_map(|item| {
                Some((item.name()?.text.clone(), self.of(text, scopes, &item.value)))
            })),
            ExprKind::Call(call) if call.method.is_none() => {
                match (&call.callee.kind, call.arguments.first()) {
                    (ExprKind::Name(_), Some(path))
                        if scopes.is_builtin(&call.callee, "require") =>
                    {
                        require_path(text, scopes, path)
                            .map(|path| ValueOrigin::Import(Arc::new(path), Vec::new()))
                            .unwrap_or_default()
                    }
                    (ExprKind::Name(_), Some(table @ Expr { kind: ExprKind::Table(_), .. }))
                        if scopes.is_builtin(&call.callee, "setmetatable") =>
                    {
                        self.of(text, scopes, table)
                    }
                    (ExprKind::Field(library, function), Some(table))
                        if function.text == "freeze" && scopes.is_builtin(library, "table") =>
                    {
                        self.of(text, scopes, table)
                    }
                    _ => ValueOrigin::Unknown,
                }
            }
            ExprKind::Function(function) if never_returns(scopes, function) => ValueOrigin::Raises,
            ExprKind::Function(_) | ExprKind::Number | ExprKind::String | ExprKind::Boolean(_) => {
                ValueOrigin::Plain
            }
            _ => ValueOrigin::Unknown,
        }
    }
}

enum Assigned<'t> {
    Value(&'t Expr),
    Known(ValueOrigin),
}

/// How often each field of a variable is assigned. `None` counts `variable[key] = value`.
fn field_writes<'t>(scopes: &Scopes<'t>, id: BindingId) -> FxHashMap<Option<&'t str>, usize> {
    let mut writes = FxHashMap::default();
    for mention in scopes.mentions(id) {
        if let Role::FieldWrite(name) = mention.role {
            *writes.entry(name).or_default() += 1;
        }
    }
    writes
}

fn without_overwritten_fields(origin: ValueOrigin, id: BindingId, scopes: &Scopes) -> ValueOrigin {
    let ValueOrigin::Table(fields) = &origin else { return origin };
    if fields.is_empty() {
        return origin;
    }
    let writes = field_writes(scopes, id);
    ValueOrigin::table(
        fields
            .iter()
            .filter(|(name, _)| !writes.contains_key(&None) && !writes.contains_key(&Some(name)))
            .cloned(),
    )
}

fn is_textbook(block: &Block, scopes: &Scopes, new: &FunctionStatement) -> Option<bool> {
    let ExprKind::Field(class, _) = &new.target.path.kind else { return None };
    let id = scopes.named_by(class)?;
    let is_class = |expr: &Expr| scopes.named_by(expr) == Some(id);
    let sets_metatable = |expr: &Expr, place: usize| {
        let call = expr.as_call().filter(|call| scopes.is_builtin(&call.callee, "setmetatable"));
        call.and_then(|call| call.arguments.get(place)).is_some_and(is_class)
    };
    let makes_instance = |value: &Expr| {
        let value =
            scopes.named_by(value).and_then(|id| scopes[id].constant_value()).unwrap_or(value);
        sets_metatable(if let ExprKind::Cast(inner, _) = &value.kind { inner } else { value }, 1)
    };
    let (mut is_own_index, mut is_returned, mut has_metatable) = (false, false, false);
    for statement in &block.statements {
        match &statement.kind {
            StatementKind::Assign { targets, values }
                if let ([target], [value]) = (&targets[..], &values[..]) =>
            {
                if let ExprKind::Field(table, key) = &target.kind {
                    is_own_index |= is_class(table) && key.text == "__index" && is_class(value);
                }
            }
            StatementKind::Return(values) => is_returned = values.first().is_some_and(is_class),
            StatementKind::Expr(call) => has_metatable |= sets_metatable(call, 0),
            _ => {}
        }
    }
    let special_writes = field_writes(scopes, id)
        .into_iter()
        .filter(|(name, _)| name.is_none_or(|name| name.starts_with("__")));
    let is_ordinary = scopes[id].constant_value()?.is_empty_table()
        && special_writes.map(|(_, count)| count).eq([1]);
    let results = visit::returns_in(&new.function.body);
    let makes_instances = !results.is_empty()
        && results.iter().all(|(_, values)| values.first().is_some_and(makes_instance));
    Some(is_own_index && is_returned && !has_metatable && is_ordinary && makes_instances)
}

/// Whether `function X.new` is known to return a table.
fn is_constructor(scopes: &Scopes, declared: &FunctionStatement) -> bool {
    let ExprKind::Field(class, name) = &declared.target.path.kind else { return false };
    let is_table = |value: &Expr| {
        let value =
            scopes.named_by(value).and_then(|id| scopes[id].constant_value()).unwrap_or(value);
        matches!(value.kind, ExprKind::Table(_))
    };
    let sets_metatable = |id| scopes.mentions_in(id, declared.function.span).next().is_some();
    name.text == "new"
        && (scopes.writes_field(class, Some("__index"))
            || scopes.global("setmetatable").is_some_and(sets_metatable)
            || visit::returns_in(&declared.function.body)
                .iter()
                .any(|(_, values)| values.first().is_some_and(is_table)))
}

/// Each top-level `M.name = value` or `function M.name` that we follow, and each `overload M.name`,
/// that is the only write to its field.
fn field_assignments<'t>(
    text: &'t str,
    block: &'t Block,
    scopes: &Scopes<'t>,
) -> Vec<(BindingId, &'t SmolStr, Assigned<'t>)> {
    let values = block.statements.iter().filter_map(|statement| match &statement.kind {
        StatementKind::Assign { targets, values } => {
            Some(targets.iter().zip(values.iter().map(Assigned::Value)))
        }
        _ => None,
    });
    let overloads = scopes.overloads.iter().enumerate().map(|(index, (_, overload))| {
        (&overload.target.path, Assigned::Known(ValueOrigin::Overload(index)))
    });
    let functions = block.statements.iter().filter_map(|statement| match &statement.kind {
        StatementKind::Function(declared) if never_returns(scopes, &declared.function) => {
            Some((&declared.target.path, Assigned::Known(ValueOrigin::Raises)))
        }
        StatementKind::Function(declared) if is_constructor(scopes, declared) => {
            let class = Arc::new(HandWritten::read(text, block, scopes, declared));
            Some((&declared.target.path, Assigned::Known(ValueOrigin::Constructor(class))))
        }
        _ => None,
    });
    let mut writes = FxHashMap::default();
    let sole_write = |(target, value): (&'t Expr, Assigned<'t>)| {
        let ExprKind::Field(object, field) = &target.kind else { return None };
        let table = scopes.named_by(object)?;
        let writes = writes.entry(table).or_insert_with(|| field_writes(scopes, table));
        (!writes.contains_key(&None) && writes.get(&Some(field.text.as_str())) == Some(&1))
            .then_some((table, &field.text, value))
    };
    values.flatten().chain(overloads).chain(functions).filter_map(sole_write).collect()
}
