//! What one module does with whatever may be a class. A luaux class is frozen, and hides its statics from its instances.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use smol_str::SmolStr;
use swc_common::Span;

use super::find::{File, candidates};
use crate::base::text::SpanExt;
use crate::compiler::interface::value_origin::{ValueOrigin, ValueOrigins};
use crate::compiler::names::roblox;
use crate::compiler::names::scopes::{BindingId, BindingKind};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit::{self, Visitor};
use crate::project::requires::Resolver;

#[derive(Debug, Clone, PartialEq)]
pub enum Subject {
    /// The class of this module whose name is at this place.
    Own(Span),
    /// What a module returns, or a field of that.
    Module(PathBuf, Vec<SmolStr>),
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
    NewOfInstance,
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
}

pub struct Reader<'s, 't> {
    file: File<'s, 't>,
    path: &'s Path,
    resolver: &'s Resolver,
    origins: ValueOrigins,
    classes: Vec<(BindingId, Span)>,
    parameters: rustc_hash::FxHashMap<BindingId, (SmolStr, usize)>,
    found: Uses,
}

impl<'s, 't> Reader<'s, 't> {
    pub fn new(file: File<'s, 't>, path: &'s Path, resolver: &'s Resolver) -> Self {
        let classes = candidates(file).iter().map(|class| (class.id, class.name.span)).collect();
        let origins = ValueOrigins::new(file.text, file.block, file.scopes);
        Reader { file, path, resolver, origins, classes, parameters: Default::default(), found: Uses::default() }
    }

    pub fn read(mut self) -> Uses {
        self.block(self.file.block);
        if let Some(StatementKind::Return(values)) = self.file.block.statements.last().map(|last| &last.kind) {
            values.iter().take(1).for_each(|value| self.export(value, Vec::new()));
        }
        self.found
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
        (name.text.starts_with(char::is_uppercase) && !is_robloxs).then(|| Subject::Named(name.text.clone()))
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
            let made_by = self.maker_of(object).filter(|_| name == "new");
            self.found.uses.extend(made_by.into_iter().flatten().map(|class| (class, Use::NewOfInstance, place)));
        }
        if matches!(usage, Use::Write(_)) && self.file.builtin_call(object, "getmetatable").is_some() {
            self.found.uses.extend(self.classes.iter().map(|(_, class)| (Subject::Own(*class), Use::Raw, place)));
        }
        self.found.uses.extend(subject.map(|subject| (subject, usage, place)));
    }

    /// The classes that a variable may hold an instance of: any of this module's for `self`.
    fn maker_of(&self, instance: &'t Expr) -> Option<Vec<Subject>> {
        let variable = &self.file.scopes[self.file.scopes.named_by(instance)?];
        if variable.name == "self" {
            return Some(self.classes.iter().map(|(_, place)| Subject::Own(*place)).collect());
        }
        let ExprKind::Field(class, _) = &variable.value?.as_call()?.callee.kind else { return None };
        Some(vec![self.subject(class)?])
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
        let value = self.file.scopes.named_by(key).and_then(|id| self.file.scopes[id].value);
        self.found.needs_same_metatable |= self.file.builtin_call(value.unwrap_or(key), "getmetatable").is_some();
        self.expr(key);
    }

    fn call(&mut self, call: &'t Call) {
        if let Some(method) = &call.method {
            self.record(&call.callee, Use::MethodCall(method.text.clone()), method.span);
        }
        let (ExprKind::Name(name) | ExprKind::Field(_, name)) = &call.callee.kind else { return };
        let name = &call.method.as_ref().unwrap_or(name).text;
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
                Some(_) if name == "getmetatable" && matches!(self.subject(argument), Some(Subject::Parameter(..))) => {
                }
                Some(_) if is_raw && index == 0 => self.record(argument, Use::Raw, argument.span),
                Some(_) => {}
                None => self.record(argument, Use::Passed(name.clone(), index), argument.span),
            }
        }
    }

    fn declare(&mut self, name: &Name, function: &Function) {
        self.found.functions.insert(name.text.clone());
        let parameters = function.parameters.iter().skip(usize::from(function.takes_self_first()));
        for (index, parameter) in parameters.enumerate() {
            self.parameters
                .extend(self.file.scopes.declared_at(parameter.name.span).map(|id| (id, (name.text.clone(), index))));
        }
    }
}

impl<'t> Visitor<'t> for Reader<'_, 't> {
    fn statement(&mut self, statement: &'t Statement) {
        match &statement.kind {
            StatementKind::Assign { targets, values } => {
                targets.iter().for_each(|target| self.write(target));
                return self.exprs(values);
            }
            StatementKind::CompoundAssign { target, .. } => self.write(target),
            StatementKind::Function(declared) => {
                if let ExprKind::Name(name) | ExprKind::Field(_, name) = &declared.target.path.kind {
                    self.declare(name, &declared.function);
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
            _ => {}
        }
        visit::walk_expr(self, expr);
    }

    fn ty(&mut self, _: &'t Type) {}
}
