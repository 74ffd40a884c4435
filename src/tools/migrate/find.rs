//! Recognises a hand-written class: its table, the statements that give it members, and its boilerplate.

use swc_common::Span;

use crate::base::text::SpanExt;
use crate::compiler::interface::{FALLBACKS, is_metamethod};
use crate::compiler::names::scopes::{BindingId, BindingKind, Role, Scopes};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit::{self, Visitor};

/// Why a class stays as it is, and the place in its file that shows it.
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

impl<'t> File<'_, 't> {
    /// The arguments of a call of the global `name`, under any casts.
    pub fn builtin_call(&self, expr: &'t Expr, name: &str) -> Option<&'t [Expr]> {
        let call = expr.without_casts().as_call().filter(|call| call.method.is_none())?;
        self.scopes.is_builtin(&call.callee, name).then_some(&call.arguments)
    }

    /// The `t` of `table.freeze(t)`.
    pub fn frozen(&self, expr: &'t Expr) -> Option<&'t Expr> {
        let call = expr.as_call()?;
        let ExprKind::Field(library, name) = &call.callee.kind else { return None };
        call.arguments.first().filter(|_| name.text == "freeze" && self.scopes.is_builtin(library, "table"))
    }

    /// Whether `expr` is the variable, or a second name for it.
    pub fn is(&self, expr: &Expr, id: BindingId) -> bool {
        let named = |expr: &Expr| self.scopes.named_by(expr.without_casts());
        named(expr).is_some_and(|found| found == id || self.scopes[found].constant_value().and_then(named) == Some(id))
    }
}

/// The `Base` of `{ __index = Base }`.
pub fn index_of(metatable: &Expr) -> Option<&Expr> {
    match &metatable.without_casts().kind {
        ExprKind::Table(items) if items.len() == 1 && items[0].is_named("__index") => Some(&items[0].value),
        _ => None,
    }
}

/// Whether it is `{ __call = function(_, ...) return X.new(...) end }`.
fn only_calls_new(file: File, metatable: &Expr, class: BindingId) -> bool {
    let forwards = || {
        let ExprKind::Table(items) = &metatable.kind else { return None };
        let [item @ TableItem { value: Expr { kind: ExprKind::Function(function), .. }, .. }] = &items[..] else {
            return None;
        };
        let ([first], [Statement { kind: StatementKind::Return(values), .. }]) =
            (&function.parameters[..], &function.body.statements[..])
        else {
            return None;
        };
        let call = values.first()?.as_call().filter(|call| values.len() == 1 && call.method.is_none())?;
        let ExprKind::Field(owner, name) = &call.callee.kind else { return None };
        let is_the_class = file.is(owner, class) || owner.as_name()?.text == first.name.text;
        Some(
            item.is_named("__call")
                && is_the_class
                && name.text == "new"
                && call.argument_list.of(file.text) == "(...)",
        )
    };
    forwards() == Some(true)
}

/// A variable that is used as a class.
#[derive(Clone, Copy)]
pub struct Candidate<'t> {
    pub name: &'t Name,
    pub id: BindingId,
    /// The block that gives it its members.
    pub block: &'t Block,
    /// With `local X = {} do ... end`, these two statements.
    pub wrapper: Option<(&'t Statement, &'t Statement)>,
}

/// In source order.
pub fn candidates<'t>(file: File<'_, 't>) -> Vec<Candidate<'t>> {
    struct Finder<'s, 't>(File<'s, 't>, Vec<Candidate<'t>>);
    impl<'t> Finder<'_, 't> {
        fn search(&mut self, block: &'t Block, wrapper: Option<(&'t Statement, &'t Statement)>) {
            let (file, scopes) = (self.0, self.0.scopes);
            for name in block.statements.iter().filter_map(|statement| marked_as_class(file, statement)) {
                let alias_of = |id: BindingId| {
                    scopes[id].constant_value().and_then(|value| scopes.named_by(value.without_casts()))
                };
                let id = scopes.binding_of(name).map(|id| alias_of(id).unwrap_or(id));
                let Some(id) = id.filter(|id| {
                    scopes[*id].kind != BindingKind::Parameter && self.1.iter().all(|known| known.id != *id)
                }) else {
                    continue;
                };
                let header =
                    wrapper.map(|(header, _)| header).or(block.statements.get(block.index_at(scopes[id].span)));
                let declared = header
                    .into_iter()
                    .flat_map(Statement::declared_names)
                    .find(|declared| declared.span == scopes[id].span);
                if wrapper.is_none() || declared.is_some() {
                    self.1.push(Candidate { name: declared.unwrap_or(name), id, block, wrapper });
                }
            }
        }
    }
    impl<'t> Visitor<'t> for Finder<'_, 't> {
        fn block(&mut self, block: &'t Block) {
            self.search(block, None);
            for pair in block.statements.windows(2) {
                if let StatementKind::Do(inner) = &pair[1].kind {
                    self.search(inner, Some((&pair[0], &pair[1])));
                }
            }
            visit::walk_block(self, block);
        }
    }
    let mut finder = Finder(file, Vec::new());
    if file.text.contains("__index") {
        finder.block(file.block);
    }
    finder.1.sort_by_key(|candidate| candidate.name.span.lo);
    finder.1
}

/// The `X` of `X.__index = X` or `X.__index = prototype`, or of an `X.new` that uses `{ __index = X }`.
fn marked_as_class<'t>(file: File<'_, 't>, statement: &'t Statement) -> Option<&'t Name> {
    match &statement.kind {
        StatementKind::Assign { targets, values } => {
            let (ExprKind::Field(class, name), value) = (&targets.first()?.kind, values.first()?.without_casts())
            else {
                return None;
            };
            let class = class.without_casts().as_name()?;
            let is_its_own = value.root_name().is_some_and(|root| root.text == class.text);
            let is_a_table = |id| {
                file.scopes[id].value.is_some_and(|value| matches!(value.without_casts().kind, ExprKind::Table(_)))
            };
            let has_new = || {
                file.scopes
                    .binding_of(class)
                    .is_some_and(|id| file.scopes.mentions(id).any(|used| used.role == Role::FieldWrite(Some("new"))))
            };
            (name.text == "__index" && (is_its_own || file.scopes.named_by(value).is_some_and(is_a_table) && has_new()))
                .then_some(class)
        }
        StatementKind::Function(declared) => {
            let ExprKind::Field(class, name) = &declared.target.path.kind else { return None };
            let (id, mut is_used) = (file.scopes.named_by(class)?, false);
            if name.text == "new" {
                visit::each_expr(&declared.function.body, |expr| {
                    is_used |= index_of(expr).is_some_and(|index| file.is(index, id))
                });
            }
            class.as_name().filter(|_| is_used || declared.target.is_method && makes_self_a_class(&declared.function))
        }
        _ => None,
    }
}

/// Whether it has `self.__index = self`, as a constructor in the style of *Programming in Lua* does.
fn makes_self_a_class(function: &Function) -> bool {
    let is_self = |expr: &Expr| expr.as_name().is_some_and(|name| name.text == "self");
    function.body.statements.iter().any(|statement| {
        let StatementKind::Assign { targets, values } = &statement.kind else { return false };
        matches!(&targets[0].kind, ExprKind::Field(owner, name) if is_self(owner) && name.text == "__index")
            && values.first().is_some_and(is_self)
    })
}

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
    /// With whether a `:` gives it its `self`.
    Function(&'t Function, bool),
    Value(&'t Expr),
}

impl<'t> Definition<'t> {
    pub fn function(&self) -> Option<&'t Function> {
        if let Defined::Function(function, _) = self.value { Some(function) } else { None }
    }

    pub fn takes_self(&self) -> bool {
        matches!(self.value, Defined::Function(function, has_colon) if has_colon || function.takes_self_first())
    }
}

pub struct HandClass<'t> {
    pub name: &'t Name,
    pub id: BindingId,
    pub block: &'t Block,
    /// `local X = {}`.
    pub header: &'t Statement,
    /// The table that it starts as.
    pub table: &'t Expr,
    pub base: Option<&'t Expr>,
    /// What `X.__index` is, if not `X`.
    pub prototype: Option<&'t Expr>,
    pub definitions: Vec<Definition<'t>>,
    /// Statements that a class does without.
    pub boilerplate: Vec<&'t Statement>,
    /// Its second names, as in `local Private = X :: any`.
    pub aliases: Vec<BindingId>,
    /// The metatable that makes `X(...)` mean `X.new(...)`, as it does for a class with an `__init`.
    pub call_of_new: Option<Span>,
}

impl<'t> HandClass<'t> {
    pub fn read(file: File<'_, 't>, Candidate { name, id, block, wrapper }: Candidate<'t>) -> Result<Self, Obstacle> {
        let header = wrapper
            .map(|(header, _)| header)
            .or(block.statements.get(block.index_at(name.span)))
            .filter(|_| file.scopes[id].span == name.span);
        let Some((header, value)) = header.and_then(|header| Some((header, sole_value(header)?))) else {
            return obstacle(
                name.span,
                format!("it is not declared by a `local {} = {{}}` of its own in this block", name.text),
            );
        };
        if file.scopes[id].writes > 0 {
            return obstacle(name.span, "its variable is assigned again");
        }
        let (table, base) = match file.builtin_call(value, "setmetatable") {
            Some([table, base]) => (table.without_casts(), Some(base)),
            _ => (value.without_casts(), None),
        };
        if !matches!(&table.kind, ExprKind::Table(items) if items.iter().all(|item| item.name().is_some())) {
            return obstacle(value.span, "its table is made by other code, or has keys that are not names");
        }
        let mut class = HandClass {
            name,
            id,
            block,
            header,
            table,
            base,
            prototype: None,
            definitions: Vec::new(),
            boilerplate: Vec::new(),
            aliases: Vec::new(),
            call_of_new: None,
        };
        class.prototype =
            block.statements.iter().filter_map(|statement| class.assigned(file, statement)).find_map(
                |(field, value)| (field == "__index" && !file.is(value, id)).then_some(value.without_casts()),
            );
        for statement in &block.statements {
            class.take(file, statement);
        }
        class.call_of_new =
            class.base.filter(|metatable| only_calls_new(file, metatable, id)).map(|metatable| metatable.span);
        class.base = class
            .base
            .filter(|_| class.call_of_new.is_none())
            .map(|base| index_of(base).unwrap_or(base).without_casts());
        class.check_names()?;
        Ok(class)
    }

    /// The two sides of `X.field = value`.
    fn assigned(&self, file: File<'_, 't>, statement: &'t Statement) -> Option<(&'t str, &'t Expr)> {
        let StatementKind::Assign { targets, values } = &statement.kind else { return None };
        let ([Expr { kind: ExprKind::Field(owner, field), .. }], [value]) = (&targets[..], &values[..]) else {
            return None;
        };
        file.is(owner, self.id).then_some((&field.text, value))
    }

    pub fn is_prototype(&self, file: File, expr: &Expr) -> bool {
        self.prototype.is_some_and(|prototype| {
            let root = |expr: &Expr| expr.root_name().and_then(|root| file.scopes.binding_of(root));
            prototype.span.of(file.text) == expr.span.of(file.text) && root(prototype) == root(expr)
        })
    }

    /// Whether `expr` is what the class's instances have as their metatable.
    pub fn is_metatable(&self, file: File, expr: &Expr) -> bool {
        file.is(index_of(expr).unwrap_or(expr), self.id)
    }

    fn take(&mut self, file: File<'_, 't>, statement: &'t Statement) {
        let is_empty = |value: &Expr| value.without_casts().is_empty_table();
        let (path, value) = match &statement.kind {
            StatementKind::Function(declared) => {
                (&declared.target.path, Defined::Function(&declared.function, declared.target.is_method))
            }
            StatementKind::Assign { targets, values } if targets.len() == 1 && values.len() == 1 => {
                match &values[0].kind {
                    _ if self.is_prototype(file, &targets[0]) && is_empty(&values[0]) => {
                        return self.boilerplate.push(statement);
                    }
                    ExprKind::Function(function) if function.span.lo == function.keyword.lo => {
                        (&targets[0], Defined::Function(function, false))
                    }
                    _ => (&targets[0], Defined::Value(&values[0])),
                }
            }
            StatementKind::Expr(expr) => {
                match (file.builtin_call(expr, "setmetatable"), file.frozen(expr)) {
                    (Some([class, base]), _) if file.is(class, self.id) && self.base.is_none() => {
                        self.base = Some(base)
                    }
                    (_, Some(class)) if file.is(class, self.id) => {}
                    _ => return,
                }
                return self.boilerplate.push(statement);
            }
            _ if sole_value(statement).is_some_and(|value| file.is(value, self.id))
                && file.scopes.declared_by(statement).all(|id| file.scopes[id].writes == 0) =>
            {
                self.aliases.extend(file.scopes.declared_by(statement));
                return self.boilerplate.push(statement);
            }
            _ => {
                let prototype = self.prototype.and_then(|prototype| file.scopes.named_by(prototype));
                let declares_it = file.scopes.declared_by(statement).any(|id| Some(id) == prototype);
                return self
                    .boilerplate
                    .extend((declares_it && sole_value(statement).is_some_and(is_empty)).then_some(statement));
            }
        };
        let ExprKind::Field(owner, name) = &path.kind else { return };
        let is_on_prototype = self.is_prototype(file, owner);
        match value {
            _ if !is_on_prototype && !file.is(owner, self.id) => {}
            Defined::Value(value)
                if name.text == "__index"
                    && (file.is(value, self.id) || self.is_prototype(file, value.without_casts())) =>
            {
                self.boilerplate.push(statement)
            }
            _ => self.definitions.push(Definition { statement, name, path, value, is_on_prototype }),
        }
    }

    pub fn items(&self) -> &'t [TableItem] {
        if let ExprKind::Table(items) = &self.table.kind { items } else { &[] }
    }

    /// The name of each member, and whether it is a function.
    pub fn members(&self) -> impl Iterator<Item = (&'t Name, bool)> {
        let items = self.items().iter().filter_map(|item| Some((item.name()?, false)));
        items.chain(self.definitions.iter().map(|definition| (definition.name, definition.function().is_some())))
    }

    pub fn has(&self, name: &str) -> bool {
        self.members().any(|(member, _)| member.text == name)
    }

    pub fn definition(&self, name: &str) -> Option<&Definition<'t>> {
        self.definitions.iter().find(|definition| definition.name.text == name)
    }

    /// `X.__call = X.Cleanup`.
    pub fn is_alias(&self, definition: &Definition) -> bool {
        let Defined::Value(Expr { kind: ExprKind::Field(_, name), .. }) = definition.value else { return false };
        self.definition(&name.text).is_some_and(Definition::takes_self)
    }

    fn check_names(&self) -> Result<(), Obstacle> {
        if let Some(base) = self.base.filter(|base| matches!(base.kind, ExprKind::Table(_))) {
            return obstacle(base.span, "its own table has a metatable, which a class cannot have");
        }
        let mut seen = rustc_hash::FxHashSet::default();
        for (Name { text: name, span }, is_function) in self.members() {
            let reason = match name.as_str() {
                _ if !seen.insert(name) => "is defined twice",
                "__init" | "__new" | "__mode" | "__metatable" => "is a name that a class cannot have",
                _ if FALLBACKS.contains(&name.as_str()) => "would no longer be given the keys that the class declares",
                "new" if !is_function => "is not written as a function here",
                "new" if self.definition("new").is_some_and(Definition::takes_self) => {
                    "is called with `:`; make it `.new`"
                }
                _ if self.definition(name).and_then(Definition::function).is_some_and(makes_self_a_class) => {
                    "makes a class of whatever it is called on; have it name this one"
                }
                _ if is_metamethod(name)
                    && !is_function
                    && !self.definition(name).is_some_and(|alias| self.is_alias(alias)) =>
                {
                    "is not written as a function here"
                }
                _ => continue,
            };
            return obstacle(*span, format!("`{name}` {reason}"));
        }
        Ok(())
    }
}

/// The value of `local name = value`.
pub fn sole_value(statement: &Statement) -> Option<&Expr> {
    let StatementKind::Local(Local { export: None, variables, values, .. }) = &statement.kind else { return None };
    values.first().filter(|_| variables.len() == 1 && values.len() == 1)
}

/// The call in `return table.freeze(Class)`.
pub fn frozen_return<'t>(file: File<'_, 't>, class: &HandClass<'t>) -> Option<&'t Expr> {
    let StatementKind::Return(values) = &class.block.statements.last()?.kind else { return None };
    values
        .first()
        .map(Expr::without_casts)
        .filter(|call| file.frozen(call).is_some_and(|frozen| file.is(frozen, class.id)))
}
