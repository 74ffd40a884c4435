//! One hand-written class: its table, the statements that give it members, and its boilerplate.

use swc_common::Span;

use super::find::{
    Candidate, File, Obstacle, candidates, field_assignment, index_of, obstacle, sole_value,
};
use crate::base::text::SpanExt;
use crate::compiler::names::scopes::{BindingId, Role};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit::{self, Visitor};

/// A statement that gives the class a member.
pub struct Definition<'t> {
    pub statement: &'t Statement,
    pub name: &'t Name,
    /// `X.name` or `X:name`.
    pub path: &'t Expr,
    pub value: Defined<'t>,
    /// Whether it is put in a separate table of methods.
    pub is_on_prototype: bool,
}

#[derive(Clone, Copy)]
pub enum Defined<'t> {
    /// The flag says that it is written with a `:`, and so has an implicit `self`.
    Function(&'t Function, bool),
    Value(&'t Expr),
}

impl<'t> Definition<'t> {
    pub fn function(&self) -> Option<&'t Function> {
        if let Defined::Function(function, _) = self.value { Some(function) } else { None }
    }

    pub fn takes_self(&self) -> bool {
        match self.value {
            Defined::Function(function, has_colon) => has_colon || function.takes_self_first(),
            Defined::Value(_) => false,
        }
    }
}

/// Where a class is declared.
#[derive(Clone, Copy)]
pub struct ClassSite<'t> {
    pub id: BindingId,
    /// `local X = {}`.
    pub header: &'t Statement,
    /// The block that gives it its members.
    pub block: &'t Block,
    /// The `do` statement of `local X = {} do ... end`. `block` is then its body.
    pub wrapper: Option<&'t Statement>,
}

/// The innermost block that holds `place`.
pub fn block_around<'t>(file: File<'_, 't>, place: Span) -> Option<&'t Block> {
    struct Finder<'t>(Span, Option<&'t Block>);
    impl<'t> Visitor<'t> for Finder<'t> {
        fn block(&mut self, block: &'t Block) {
            if block.span.contains(self.0) {
                self.1 = Some(block);
                visit::walk_block(self, block);
            }
        }
    }
    let mut finder = Finder(place, None);
    finder.block(file.block);
    finder.1
}

impl<'t> ClassSite<'t> {
    pub fn of(file: File<'_, 't>, Candidate { name, id }: Candidate<'t>) -> Result<Self, Obstacle> {
        let declaration = || {
            let id = id.filter(|&id| file.scopes[id].writes == 0)?;
            let block = block_around(file, name.span)?;
            let index = block.index_at(name.span);
            let header = block.statements.get(index).filter(|one| sole_value(one).is_some())?;
            Some((id, block, header, block.statements.get(index + 1)))
        };
        let Some((id, block, header, next)) = declaration() else {
            let reason =
                format!("declare it as `local {} = {{}}`, and do not assign that again", name.text);
            return obstacle(name.span, reason);
        };
        let defines_new = |span| {
            file.scopes.mentions_in(id, span).any(|used| used.role == Role::FieldWrite(Some("new")))
        };
        Ok(match next {
            Some(wrapper @ Statement { kind: StatementKind::Do(inner), .. })
                if defines_new(inner.span) =>
            {
                ClassSite { id, header, block: inner, wrapper: Some(wrapper) }
            }
            _ => ClassSite { id, header, block, wrapper: None },
        })
    }
}

pub struct HandWrittenClass<'t> {
    pub name: &'t Name,
    pub id: BindingId,
    pub block: &'t Block,
    pub header: &'t Statement,
    /// The table that it starts as.
    pub table: &'t Expr,
    pub base: Option<&'t Expr>,
    /// The metatable that leads to its base, and the statement that sets it.
    link_to_base: Option<(&'t Expr, &'t Statement)>,
    /// A metatable that does not become `extends`, and the statement that sets it.
    pub own_metatable: Option<(&'t Expr, &'t Statement)>,
    /// What `X.__index` is, if that is another table.
    pub prototype: Option<&'t Expr>,
    pub definitions: Vec<Definition<'t>>,
    /// Statements that a luaux class does not need, such as `X.__index = X`.
    pub boilerplate: Vec<&'t Statement>,
    /// Other names for it, as in `local Private = X :: any`.
    pub aliases: Vec<BindingId>,
    /// The alias that is its instances' metatable, as in `local meta = { __index = X }`.
    pub named_metatable: Option<BindingId>,
}

impl<'t> HandWrittenClass<'t> {
    pub fn read(
        file: File<'_, 't>,
        name: &'t Name,
        ClassSite { id, header, block, .. }: ClassSite<'t>,
    ) -> Result<Self, Obstacle> {
        let value = sole_value(header).map(Expr::without_casts);
        let (table, metatable) =
            match value.and_then(|value| file.builtin_call(value, "setmetatable")) {
                Some([table, metatable]) => (Some(table.without_casts()), Some(metatable)),
                _ => (value, None),
            };
        let has_only_names = |table: &&Expr| match &table.kind {
            ExprKind::Table(items) => items.iter().all(|item| item.name().is_some()),
            _ => false,
        };
        let Some(table) = table.filter(has_only_names) else {
            return obstacle(
                header.span,
                "its table is made by other code, or has keys that are not names; start it as `{}`",
            );
        };
        let mut class = HandWrittenClass {
            name,
            id,
            block,
            header,
            table,
            base: None,
            link_to_base: None,
            own_metatable: None,
            prototype: None,
            definitions: Vec::new(),
            boilerplate: Vec::new(),
            aliases: Vec::new(),
            named_metatable: None,
        };
        class.find_other_tables(file);
        if let Some(metatable) = metatable {
            class.take_metatable(file, metatable, header);
        }
        for statement in &block.statements {
            class.take(file, statement);
        }
        Ok(class)
    }

    /// The first class of that name in the file.
    pub fn named(file: File<'_, 't>, name: &str) -> Option<Self> {
        let candidate = candidates(file).into_iter().find(|found| found.name.text == name)?;
        HandWrittenClass::read(file, candidate.name, ClassSite::of(file, candidate).ok()?).ok()
    }

    fn find_other_tables(&mut self, file: File<'_, 't>) {
        let scopes = file.scopes;
        let is_table = |value: &Expr| {
            scopes
                .named_by(value)
                .and_then(|id| scopes[id].constant_value())
                .is_some_and(|value| value.without_casts().is_empty_table())
        };
        for statement in &self.block.statements {
            let index = field_assignment(statement).filter(|(_, field, _)| field.text == "__index");
            match index.map(|(table, _, value)| (table.without_casts(), value.without_casts())) {
                Some((table, value)) if file.is(table, self.id) => {
                    let is_its_field =
                        matches!(&value.kind, ExprKind::Field(owner, _) if file.is(owner, self.id));
                    self.prototype = Some(value).filter(|value| {
                        is_its_field || !file.is(value, self.id) && is_table(value)
                    });
                }
                Some((table, value)) if file.is(value, self.id) && is_table(table) => {
                    self.named_metatable = scopes.named_by(table)
                }
                _ if sole_value(statement)
                    .and_then(index_of)
                    .is_some_and(|index| file.is(index, self.id)) =>
                {
                    self.named_metatable =
                        scopes.declared_by(statement).find(|&id| scopes[id].writes == 0);
                }
                _ => {}
            }
        }
        self.aliases.extend(self.named_metatable);
    }

    /// Returns whether the metatable leads to a base.
    fn take_metatable(
        &mut self,
        file: File<'_, 't>,
        metatable: &'t Expr,
        statement: &'t Statement,
    ) -> bool {
        let base = index_of(metatable).unwrap_or(metatable).without_casts();
        let is_base = self.base.is_none()
            && self.own_metatable.is_none()
            && may_be_a_base(file, base, index_of(metatable).is_some())
            && !self.is_declared_too_late(file, base)
            && !self.is_indexed_above(file, statement);
        if is_base {
            self.base = Some(base);
            self.link_to_base = Some((metatable, statement));
        } else {
            self.own_metatable = Some((metatable, statement));
        }
        is_base
    }

    /// Whether `base` would not exist yet where the class starts.
    fn is_declared_too_late(&self, file: File, base: &Expr) -> bool {
        let root = base.root_name().and_then(|root| file.scopes.binding_of(root));
        let Some(root) = root.map(|id| &file.scopes[id]) else { return false };
        let start = match root.value.map(|value| &value.without_casts().kind) {
            Some(ExprKind::Table(_)) => Some(self.header),
            _ => {
                let first_function = self.definitions.iter().find(|one| one.function().is_some());
                first_function.map(|first| first.statement)
            }
        };
        start.is_some_and(|start| root.span.lo > start.span.lo)
    }

    /// Whether code above `statement` reads a member, and so sees the class without its base.
    fn is_indexed_above(&self, file: File, statement: &Statement) -> bool {
        file.scopes.mentions(self.id).any(|used| {
            used.span.lo < statement.span.lo
                && used.owner == file.scopes[self.id].owner
                && used.role == Role::Indexed
                && used.is_evaluated
        })
    }

    pub fn has_base_as_metatable(&self) -> bool {
        self.link_to_base.is_some_and(|(metatable, _)| index_of(metatable).is_none())
    }

    /// Keeps `setmetatable(X, Base)` in place of `extends Base`.
    pub fn keep_link_to_base(&mut self) {
        if self.own_metatable.is_none() {
            (self.base, self.own_metatable) = (None, self.link_to_base);
        }
    }

    /// The class's own metatable, if the statement that sets it is removed. It is then set again
    /// below the class.
    pub fn moved_metatable(&self) -> Option<&'t Expr> {
        let goes = |statement: &Statement| {
            self.boilerplate.iter().chain([&self.header]).any(|other| other.span == statement.span)
        };
        self.own_metatable.filter(|(_, statement)| goes(statement)).map(|(metatable, _)| metatable)
    }

    /// Whether `expr` is the class, under any of its names.
    pub fn is(&self, file: File, expr: &Expr) -> bool {
        file.is(expr, self.id) || self.named_metatable.is_some_and(|id| file.is(expr, id))
    }

    pub fn is_prototype(&self, file: File, expr: &Expr) -> bool {
        self.prototype.is_some_and(|prototype| {
            let root = |expr: &Expr| expr.root_name().and_then(|root| file.scopes.binding_of(root));
            prototype.span.of(file.text) == expr.span.of(file.text) && root(prototype) == root(expr)
        })
    }

    /// The `object` of `setmetatable(object, X)` or `setmetatable(object, { __index = X })`.
    pub fn instance_made_by(&self, file: File<'_, 't>, expr: &'t Expr) -> Option<&'t Expr> {
        let [object, metatable] = file.builtin_call(expr, "setmetatable")? else { return None };
        self.is(file, index_of(metatable).unwrap_or(metatable)).then(|| object.without_casts())
    }

    /// Records the statement if it is a definition or boilerplate.
    fn take(&mut self, file: File<'_, 't>, statement: &'t Statement) {
        let is_empty = |value: &Expr| value.without_casts().is_empty_table();
        let (path, value) = match &statement.kind {
            StatementKind::Function(declared) => (
                &declared.target.path,
                Defined::Function(&declared.function, declared.target.is_method),
            ),
            StatementKind::Assign { targets, values }
                if let ([target], [value]) = (&targets[..], &values[..]) =>
            {
                match &value.kind {
                    _ if self.is_prototype(file, target) && is_empty(value) => {
                        return self.boilerplate.push(statement);
                    }
                    ExprKind::Function(function) if function.span.lo == function.keyword.lo => {
                        (target, Defined::Function(function, false))
                    }
                    _ => (target, Defined::Value(value)),
                }
            }
            StatementKind::Expr(expr) => {
                if let Some([class, metatable]) = file.builtin_call(expr, "setmetatable")
                    && file.is(class, self.id)
                    && self.take_metatable(file, metatable, statement)
                {
                    self.boilerplate.push(statement);
                }
                return;
            }
            _ => return self.take_local(file, statement),
        };
        let ExprKind::Field(owner, name) = &path.kind else { return };
        let is_on_prototype = self.is_prototype(file, owner);
        let leads_to_methods = |value: &Expr| {
            file.is(value, self.id) || self.is_prototype(file, value.without_casts())
        };
        match value {
            _ if !is_on_prototype && !self.is(file, owner) => {}
            Defined::Value(value) if name.text == "__index" && leads_to_methods(value) => {
                self.boilerplate.push(statement)
            }
            _ => {
                self.definitions.push(Definition { statement, name, path, value, is_on_prototype })
            }
        }
    }

    /// A `local` is boilerplate if it names the class, or a table that is merged into the class.
    fn take_local(&mut self, file: File<'_, 't>, statement: &'t Statement) {
        let scopes = file.scopes;
        let Some((value, id)) = sole_value(statement).zip(scopes.declared_by(statement).next())
        else {
            return;
        };
        let is_alias = file.is(value, self.id) && scopes[id].writes == 0;
        let is_prototype = self.prototype.and_then(|table| scopes.named_by(table)) == Some(id);
        if is_alias {
            self.aliases.push(id);
        }
        if is_alias || is_prototype || self.named_metatable == Some(id) {
            self.boilerplate.push(statement);
        }
    }

    pub fn members(&self) -> impl Iterator<Item = &'t Name> {
        let items = if let ExprKind::Table(items) = &self.table.kind { &items[..] } else { &[] };
        items
            .iter()
            .filter_map(TableItem::name)
            .chain(self.definitions.iter().map(|definition| definition.name))
    }

    /// The names that are assigned on the class's table anywhere in its file.
    pub fn assigned_names(&self, file: File<'_, 't>) -> Vec<&'t str> {
        let uses = self.aliases.iter().chain([&self.id]).flat_map(|&id| file.scopes.mentions(id));
        uses.filter_map(|used| if let Role::FieldWrite(name) = used.role { name } else { None })
            .collect()
    }

    pub fn has(&self, name: &str) -> bool {
        self.members().any(|member| member.text == name)
    }

    pub fn has_fallback(&self) -> bool {
        self.has("__index") || self.has("__newindex")
    }

    pub fn definition(&self, name: &str) -> Option<&Definition<'t>> {
        self.definitions.iter().find(|definition| definition.name.text == name)
    }

    /// Whether `X.prototype` is made by other code, or has a metatable.
    pub fn has_computed_prototype(&self, file: File) -> bool {
        self.definitions.iter().any(|definition| self.is_prototype(file, definition.path))
    }

    /// Whether its own metatable is only `{ __call = function(_, ...) return X.new(...) end }`,
    /// which a luaux class has built in.
    pub fn only_calls_new(&self, file: File) -> bool {
        if let Some((Expr { kind: ExprKind::Table(items), .. }, _)) = self.own_metatable
            && let [item] = &items[..]
            && let ExprKind::Function(function) = &item.value.kind
        {
            item.is_named("__call") && forwards_to_new(file, self.id, function)
        } else {
            false
        }
    }
}

/// Whether a class's metatable, or with `is_index` that metatable's `__index`, may be a base.
fn may_be_a_base(file: File, table: &Expr, is_index: bool) -> bool {
    let Some(id) = file.scopes.named_by(table) else {
        return !matches!(table.kind, ExprKind::Table(_) | ExprKind::Function(_));
    };
    match file.scopes[id].constant_value().map(|value| &value.without_casts().kind) {
        // A table of this file that is not a class is only a metatable.
        Some(ExprKind::Table(_)) => {
            is_index || candidates(file).iter().any(|other| other.id == Some(id))
        }
        _ => file.scopes[id].function.is_none(),
    }
}

/// Whether the body is `return X.new(...)`, where `X` is the class or the only named parameter.
fn forwards_to_new(file: File, class: BindingId, function: &Function) -> bool {
    if let ([first], [only]) = (&function.parameters[..], &function.body.statements[..])
        && let StatementKind::Return(values) = &only.kind
        && let [Expr { kind: ExprKind::Call(call), .. }] = &values[..]
        && let (ExprKind::Field(owner, name), None) = (&call.callee.kind, &call.method)
    {
        let is_parameter = owner.as_name().is_some_and(|owner| owner.text == first.name.text);
        (is_parameter || file.is(owner, class))
            && name.text == "new"
            && call.argument_list.of(file.text) == "(...)"
    } else {
        false
    }
}
