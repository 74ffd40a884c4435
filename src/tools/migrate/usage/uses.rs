//! What one module does with whatever may be a class. A luaux class is frozen, and hides its statics from its instances.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use smol_str::SmolStr;
use swc_common::Span;

use super::flow::{Flow, Source, Step};
use crate::base::text::SpanExt;
use crate::compiler::interface::require_path::require_path;
use crate::compiler::interface::value_origin::{ValueOrigin, ValueOrigins};
use crate::compiler::names::roblox;
use crate::compiler::names::scopes::{BindingId, BindingKind};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit::{self, Visitor};
use crate::project::requires::Resolver;
use crate::tools::migrate::find::{File, candidates};

#[derive(Debug, Clone, PartialEq)]
pub enum Subject {
    /// The class of this module whose name is at this place.
    Own(Span),
    /// What a module returns, or a field of that.
    Module(PathBuf, Vec<SmolStr>),
    /// What any module returns whose name is not written out, as in a loader.
    AnyModule,
    /// Any field of what a module returns.
    InModule(PathBuf),
    /// It could not be followed, and may be any class of this name.
    Named(SmolStr),
    /// This parameter of a function of this name.
    Parameter(SmolStr, usize),
}

#[derive(Debug, Clone, PartialEq)]
pub enum Use {
    Read(SmolStr),
    /// `None` for a computed key.
    Write(Option<SmolStr>),
    MethodCall(SmolStr),
    /// An argument in this place, of a function of this name.
    Passed(SmolStr, usize),
    /// Iterated over, or given to a function of Luau's that looks at it or changes it raw.
    Raw,
    /// The base of a luaux class.
    Extended,
    /// `new` or `__index`, read through an instance.
    OfInstance(SmolStr),
}

#[derive(Default)]
pub struct Uses {
    pub uses: Vec<(Subject, Use, Span)>,
    /// What the module returns, by the fields that lead to it.
    pub exports: Vec<(Vec<SmolStr>, Subject)>,
    /// Each name that is used on something which may be an instance.
    pub on_instances: FxHashSet<SmolStr>,
    pub functions: FxHashSet<SmolStr>,
    /// Whether it may use a metatable as a key, or compare one raw.
    pub needs_same_metatable: bool,
    /// Where it asks for a metatable's metatable, as a hand-written `isA` does to find a base.
    pub walks_metatables: Option<Span>,
}

pub struct Reader<'s, 't> {
    file: File<'s, 't>,
    path: &'s Path,
    resolver: &'s Resolver,
    origins: ValueOrigins,
    flow: Flow<'s, 't>,
    classes: Vec<(BindingId, Span)>,
    parameters: rustc_hash::FxHashMap<BindingId, (SmolStr, usize)>,
    raw_use_of_a_metatable: Option<Span>,
    found: Uses,
}

impl<'s, 't> Reader<'s, 't> {
    pub fn new(file: File<'s, 't>, path: &'s Path, resolver: &'s Resolver) -> Self {
        let classes = candidates(file).iter().map(|class| (class.id, class.name.span)).collect();
        let origins = ValueOrigins::new(file.text, file.block, file.scopes);
        Reader {
            file,
            path,
            resolver,
            origins,
            flow: Flow::new(file),
            classes,
            parameters: Default::default(),
            raw_use_of_a_metatable: None,
            found: Uses::default(),
        }
    }

    pub fn read(mut self) -> Uses {
        let returned = match self.file.block.statements.last().map(|last| &last.kind) {
            Some(StatementKind::Return(values)) => values.first(),
            _ => None,
        };
        returned.into_iter().for_each(|value| self.declare_module_function(value));
        self.block(self.file.block);
        returned.into_iter().for_each(|value| self.export(value, Vec::new()));
        if let Some(place) = self.raw_use_of_a_metatable {
            let made = self.found.uses.iter().filter(|(_, usage, _)| *usage == Use::Read("new".into()));
            let own = self.classes.iter().map(|(_, class)| Subject::Own(*class));
            let in_sight: Vec<_> = made.map(|(class, ..)| class.clone()).chain(own).collect();
            self.found.uses.extend(in_sight.into_iter().map(|class| (class, Use::Raw, place)));
        }
        self.found
    }

    /// A module that is a function goes by its path, as each module that requires it names it anew.
    fn declare_module_function(&mut self, returned: &'t Expr) {
        let variable = self.file.scopes.named_by(returned.without_casts()).map(|id| &self.file.scopes[id]);
        let value = variable.and_then(|variable| variable.value).unwrap_or(returned).without_casts();
        let written = if let ExprKind::Function(function) = &value.kind { Some(&**function) } else { None };
        if let Some(function) = written.or(variable.and_then(|variable| variable.function)) {
            self.declare(self.path.to_string_lossy().into(), function);
        }
    }

    /// The classes that `expr` may be with `inside` taken off the way to it: none for a class, `new()` for an instance.
    fn reached(&self, expr: &'t Expr, inside: &[Step]) -> Vec<Subject> {
        let subject = |(source, steps): (Source<'t>, Vec<Step>)| {
            let steps = steps.strip_suffix(inside)?;
            let argument = match source {
                Source::Variable(id) => {
                    let class = self.classes.iter().find(|(class, _)| *class == id && steps.is_empty());
                    return class.map(|(_, place)| Subject::Own(*place));
                }
                Source::Require(argument) => argument,
                Source::Metatable | Source::Table | Source::Vararg => return None,
            };
            let Some(path) = require_path(self.file.text, self.file.scopes, argument) else {
                return steps
                    .is_empty()
                    .then(|| self.last_word_of(argument).map_or(Subject::AnyModule, Subject::Named));
            };
            let module = self.resolver.resolve(self.path, &path)?;
            let fields = steps.iter().map(|step| if let Step::Field(name) = step { Some(name.clone()) } else { None });
            match fields.collect() {
                Some(fields) => Some(Subject::Module(module, fields)),
                None => (steps == [Step::AnyKey]).then_some(Subject::InModule(module)),
            }
        };
        self.flow.sources(expr).into_iter().filter_map(subject).collect()
    }

    /// The name that a path ends in though it cannot be followed, as `folder.Sword` does.
    fn last_word_of(&self, path: &'t Expr) -> Option<SmolStr> {
        let (scopes, path) = (self.file.scopes, path.without_casts());
        let path = scopes.named_by(path).and_then(|id| self.flow.value_before_require(id)).unwrap_or(path);
        match &path.kind {
            ExprKind::Field(_, name) => Some(name.text.clone()),
            ExprKind::Number => Some(path.span.of(self.file.text).into()),
            ExprKind::Call(call) => call.arguments.first()?.string_value(self.file.text),
            _ => None,
        }
    }

    fn may_be_a_metatable(&self, expr: &'t Expr) -> bool {
        self.file.scopes.global("getmetatable").is_some()
            && self
                .flow
                .sources(expr)
                .iter()
                .any(|(source, steps)| matches!(source, Source::Metatable) && steps.is_empty())
    }

    pub fn subject(&self, expr: &'t Expr) -> Option<Subject> {
        let (scopes, mut expr) = (self.file.scopes, expr.without_casts());
        while let Some(id) = scopes.named_by(expr) {
            if let Some((_, place)) = self.classes.iter().find(|(class, _)| *class == id) {
                return Some(Subject::Own(*place));
            } else if let Some((function, index)) = self.parameters.get(&id) {
                return Some(Subject::Parameter(function.clone(), *index));
            }
            match scopes[id].constant_value().map(Expr::without_casts) {
                Some(alias) if alias.as_name().is_some() => expr = alias,
                Some(Expr { kind: ExprKind::Table(_), .. }) => return None,
                _ => break,
            }
        }
        if let ValueOrigin::Import(path, fields) = self.origins.of(self.file.text, scopes, expr)
            && let Some(module) = self.resolver.resolve(self.path, &path)
        {
            return Some(Subject::Module(module, fields));
        }
        let (ExprKind::Name(name) | ExprKind::Field(_, name)) = &expr.kind else { return None };
        let is_robloxs = roblox::is_global(&name.text)
            && scopes.named_by(expr).is_some_and(|id| scopes[id].kind == BindingKind::Global);
        let is_followed = || {
            self.flow.holds_only_own_tables(expr)
                || self.reached(expr, &[]).iter().any(|other| matches!(other, Subject::Module(..)))
        };
        (name.text.starts_with(char::is_uppercase) && !is_robloxs && !is_followed())
            .then(|| Subject::Named(name.text.clone()))
    }

    fn export(&mut self, value: &'t Expr, fields: Vec<SmolStr>) {
        let value = value.without_casts();
        let value = self.file.frozen(value).unwrap_or(value).without_casts();
        let below = |name: &Name| [&fields[..], std::slice::from_ref(&name.text)].concat();
        let variable = self.file.scopes.named_by(value).filter(|_| fields.is_empty());
        for statement in variable.iter().flat_map(|_| &self.file.block.statements) {
            if let StatementKind::Assign { targets, values } = &statement.kind
                && let (ExprKind::Field(table, name), Some(field)) = (&targets[0].kind, values.first())
                && self.file.scopes.named_by(table) == variable
                && name.text != "__index"
            {
                self.export(field, below(name));
            }
        }
        if let ExprKind::Table(items) =
            &variable.and_then(|id| self.file.scopes[id].value).unwrap_or(value).without_casts().kind
        {
            items
                .iter()
                .filter_map(|item| Some((item.name()?, &item.value)))
                .for_each(|(name, field)| self.export(field, below(name)));
        }
        self.found.exports.extend(self.subject(value).map(|subject| (fields, subject)));
    }

    fn record(&mut self, object: &'t Expr, usage: Use, place: Span) {
        let subject = self.subject(object);
        let is_library =
            || self.file.scopes.named_by(object).is_some_and(|id| self.file.scopes[id].kind == BindingKind::Global);
        let is_a_table = matches!(&subject, Some(Subject::Own(_)))
            || matches!(&subject, Some(Subject::Module(_, fields)) if fields.is_empty());
        if let Use::Read(name) | Use::MethodCall(name) = &usage
            && !is_a_table
            && !is_library()
        {
            self.found.on_instances.insert(name.clone());
            if matches!(name.as_str(), "new" | "__index") {
                let made_by = self.makers_of(object).into_iter();
                self.found.uses.extend(made_by.map(|class| (class, Use::OfInstance(name.clone()), place)));
            }
        }
        if matches!(usage, Use::Write(_) | Use::Raw) && self.may_be_a_metatable(object) {
            self.raw_use_of_a_metatable.get_or_insert(place);
        }
        // Other reads are too many to follow, and a class still answers them.
        if !matches!(&usage, Use::Read(name) if name != "new") {
            // What a loader iterates over is a table of settings or tests: a class has `__index` by hand too.
            let is_news = |other: &Subject| {
                Some(other) != subject.as_ref() && (other, &usage) != (&Subject::AnyModule, &Use::Raw)
            };
            let others = self.reached(object, &[]).into_iter().filter(is_news);
            self.found.uses.extend(others.map(|other| (other, usage.clone(), place)).collect::<Vec<_>>());
        }
        self.found.uses.extend(subject.map(|subject| (subject, usage, place)));
    }

    /// The classes that `instance` may be one of: any of this module's for `self`.
    fn makers_of(&self, instance: &'t Expr) -> Vec<Subject> {
        let variable = self.file.scopes.named_by(instance).map(|id| &self.file.scopes[id]);
        if variable.is_some_and(|variable| variable.name == "self") {
            return self.classes.iter().map(|(_, place)| Subject::Own(*place)).collect();
        }
        let mut makers = self.reached(instance, &[Step::Field("new".into()), Step::Result]);
        if let Some(ExprKind::Field(class, _)) =
            variable.and_then(|variable| Some(&variable.value?.as_call()?.callee.kind))
        {
            makers.extend(self.subject(class));
        }
        makers
    }

    fn write(&mut self, target: &'t Expr) {
        match &target.kind {
            ExprKind::Field(object, name) => {
                self.record(object, Use::Write(Some(name.text.clone())), target.span);
                self.expr(object);
            }
            ExprKind::Index(object, key) => {
                self.record(object, Use::Write(key.string_value(self.file.text)), target.span);
                self.expr(object);
                self.key(key);
            }
            _ => {}
        }
    }

    fn key(&mut self, key: &'t Expr) {
        self.found.needs_same_metatable |= self.may_be_a_metatable(key);
        self.expr(key);
    }

    fn call(&mut self, call: &'t Call) {
        if let Some(method) = &call.method {
            self.record(&call.callee, Use::MethodCall(method.text.clone()), method.span);
        }
        let name = &match (&call.method, self.subject(&call.callee), &call.callee.kind) {
            (None, Some(Subject::Module(module, fields)), _) if fields.is_empty() => module.to_string_lossy().into(),
            (Some(name), ..) | (_, _, ExprKind::Name(name) | ExprKind::Field(_, name)) => name.text.clone(),
            _ => SmolStr::default(),
        };
        let root = call.callee.root_name().filter(|_| call.method.is_none());
        let builtin = root.filter(|root| {
            self.file.scopes.global(&root.text) == self.file.scopes.binding_of(root) && roblox::is_global(&root.text)
        });
        self.found.needs_same_metatable |=
            name == "rawequal" && call.argument_list.of(self.file.text).contains("getmetatable");
        for (index, argument) in call.arguments.iter().enumerate() {
            let is_raw = matches!(
                name.as_str(),
                "setmetatable"
                    | "getmetatable"
                    | "pairs"
                    | "next"
                    | "rawget"
                    | "rawset"
                    | "freeze"
                    | "isfrozen"
                    | "clone"
                    | "clear"
                    | "insert"
            );
            match builtin {
                Some(_) if name == "getmetatable" && self.may_be_a_metatable(argument) => {
                    self.found.walks_metatables.get_or_insert(argument.span);
                }
                Some(_) if name == "rawget" && self.may_be_a_metatable(argument) => {}
                Some(_) if name == "getmetatable" && matches!(self.subject(argument), Some(Subject::Parameter(..))) => {
                }
                Some(_) if is_raw && index == 0 => self.record(argument, Use::Raw, argument.span),
                Some(_) => {}
                None => self.record(argument, Use::Passed(name.clone(), index), argument.span),
            }
        }
    }

    fn declare(&mut self, name: SmolStr, function: &Function) {
        let parameters = function.parameters.iter().skip(usize::from(function.takes_self_first()));
        for (index, parameter) in parameters.enumerate() {
            let Some(id) = self.file.scopes.declared_at(parameter.name.span) else { continue };
            // The first of a function's two names passes its arguments on to the second.
            if let Some((first, _)) = self.parameters.insert(id, (name.clone(), index)) {
                self.found.uses.push((
                    Subject::Parameter(first, index),
                    Use::Passed(name.clone(), index),
                    parameter.name.span,
                ));
            }
        }
        self.found.functions.insert(name);
    }

    fn declare_value(&mut self, name: Option<&Name>, value: &Expr) {
        if let (Some(name), ExprKind::Function(function)) = (name, &value.without_casts().kind) {
            self.declare(name.text.clone(), function);
        }
    }
}

fn last_name(path: &Expr) -> Option<&Name> {
    if let ExprKind::Name(name) | ExprKind::Field(_, name) = &path.kind { Some(name) } else { None }
}

impl<'t> Visitor<'t> for Reader<'_, 't> {
    fn statement(&mut self, statement: &'t Statement) {
        match &statement.kind {
            StatementKind::Local(local) => local
                .variables
                .iter()
                .zip(&local.values)
                .for_each(|(variable, value)| self.declare_value(Some(&variable.name), value)),
            StatementKind::Assign { targets, values } => {
                targets.iter().zip(values).for_each(|(target, value)| self.declare_value(last_name(target), value));
                targets.iter().for_each(|target| self.write(target));
                return self.exprs(values);
            }
            StatementKind::CompoundAssign { target, .. } => self.write(target),
            StatementKind::Class(class) => {
                class.base.iter().for_each(|base| self.record(&base.value, Use::Extended, base.value.span))
            }
            StatementKind::Function(declared) => {
                if let Some(name) = last_name(&declared.target.path) {
                    self.declare(name.text.clone(), &declared.function);
                }
                self.write(&declared.target.path);
                return self.function(&declared.function);
            }
            StatementKind::For { values, .. } => {
                values.iter().for_each(|value| self.record(value, Use::Raw, value.span))
            }
            _ => {}
        }
        visit::walk_statement(self, statement);
    }

    fn expr(&mut self, expr: &'t Expr) {
        match &expr.kind {
            ExprKind::Field(object, name) => self.record(object, Use::Read(name.text.clone()), expr.span),
            ExprKind::Index(object, key) => {
                key.string_value(self.file.text)
                    .into_iter()
                    .for_each(|name| self.record(object, Use::Read(name), expr.span));
                self.expr(object);
                return self.key(key);
            }
            ExprKind::Call(call) => self.call(call),
            ExprKind::Table(items) => items.iter().for_each(|item| self.declare_value(item.name(), &item.value)),
            _ => {}
        }
        visit::walk_expr(self, expr);
    }

    fn ty(&mut self, _: &'t Type) {}
}
