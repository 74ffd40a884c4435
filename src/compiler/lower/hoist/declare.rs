//! Declares variables and types ahead, and turns their own statements into assignments.
//!
//! | statement | ahead | in place |
//! |---|---|---|
//! | `local function f(n: number)` | `local f: (n: number) -> ()` | `function f(n: number)` |
//! | `function g() end` | `local __g: () -> ()` | `function g() end; __g = g` |
//! | `local a = make()` | `local a: typeof(make())` | `a = make()` |
//! | `local b: T = {}` | `local b: T` | `do local __b: T = {}; b = __b end` |
//! | `local M = require(p)` | `local __M: typeof(require(p))` | `local M = require(p); __M = M` |
//! | `local M = {}`, given fields later | `local M = {}` | `do end` |
//! | `export type T = {}` | `export type T = {}` | `type T = {}` |
//!
//! A `require` keeps its `local` only if the file uses its types.

use std::collections::BTreeSet;

use swc_common::Span;

use super::Layout;
use crate::base::text::SpanExt;
use crate::compiler::emit::{Layer, fold, fold_statement};
use crate::compiler::interface::types::Ty;
use crate::compiler::lower::Lowering;
use crate::compiler::lower::naming::Site;
use crate::compiler::model::type_writer::generic_names;
use crate::compiler::names::scopes::{BindingId, Role};
use crate::compiler::syntax::ast::*;

impl<'t> Lowering<'_, 't> {
    pub(super) fn declare_ahead(&mut self, layout: &Layout<'t>) {
        for (&place, indexes) in &layout.headers {
            let offset = layout.block.statements[place].span.start();
            let statements = self.in_dependency_order(layout.block, indexes);
            let mut header = Vec::new();
            let mut declared = Vec::new();
            for statement in statements {
                header.extend(
                    self.declare(statement, Site { offset, declared: &declared, defining: None }),
                );
                declared.extend(
                    statement
                        .declared_names()
                        .filter_map(|name| self.model.scopes.binding_of(name)),
                );
            }
            if !header.is_empty() {
                self.prepend(layout.block, place, Layer::Declaration, &(header.join("; ") + ";"));
            }
        }
    }

    /// Each statement after those that its type mentions, as far as cycles allow.
    fn in_dependency_order(&self, block: &'t Block, indexes: &[usize]) -> Vec<&'t Statement> {
        let scopes = &self.model.scopes;
        let mut unvisited: BTreeSet<usize> = indexes.iter().copied().collect();
        let mut pending: Vec<_> = indexes.iter().rev().map(|&index| (index, false)).collect();
        let mut ordered = Vec::new();
        while let Some((index, is_ready)) = pending.pop() {
            let statement = &block.statements[index];
            if is_ready {
                ordered.push(statement);
            } else if unvisited.remove(&index) {
                pending.push((index, true));
                let mentioned =
                    typed_parts(statement).into_iter().flat_map(|part| scopes.references_in(part));
                let places = mentioned.map(|used| block.index_at(scopes[used.binding].span));
                pending.extend(
                    places.filter(|place| unvisited.contains(place)).map(|place| (place, false)),
                );
            }
        }
        ordered
    }

    fn declare(&mut self, statement: &'t Statement, site: Site) -> Vec<String> {
        let model = self.model;
        let scope = model.modules.own_scope();
        let id = statement.declared_names().next().and_then(|name| model.scopes.binding_of(name));
        match (&statement.kind, id) {
            (StatementKind::Local(local), _) => self.declare_locals(statement, local, site),
            (StatementKind::Function(declaration), Some(id)) => {
                let name = self.name_at(id, site.offset).to_owned();
                let own = model.scopes[id].name;
                match (declaration.target.declarer, self.types.retyped.get(&id)) {
                    (Some((_, word)), Some(retyped)) => {
                        let copies =
                            format!("{name} = {own} :: any; {} = {own}", retyped.type_holder);
                        self.edits.rename(word, "local");
                        self.annotate_parameters_as_any(&declaration.function, false);
                        self.append(statement, Layer::Neighbour, &copies);
                    }
                    (Some((_, word)), None) => self.remove_word(word),
                    (None, _) => {
                        self.append(statement, Layer::Neighbour, &format!("{name} = {own}"))
                    }
                }
                let ty = self.function_type(id, &declaration.function, site);
                vec![format!("local {name}: {ty}{}", self.type_holder_declaration(id))]
            }
            (StatementKind::Overload(_), Some(id)) => vec![self.overload_declaration(id, site)],
            (StatementKind::Class(_), Some(id)) => Vec::from_iter(self.class_declaration(id, site)),
            (StatementKind::TypeAlias(alias), _) => {
                if let Some(word) = alias.export {
                    self.remove_word(word);
                }
                let generics = model.reader().generics(&alias.generics);
                let value = model.reader().ty(&alias.value);
                let (generics, value) = self.types_at(site, |writer, _| {
                    (writer.generic_list(&generics, &scope), writer.write(&value, &scope))
                });
                vec![format!(
                    "{}type {}{generics} = {value}",
                    if alias.export.is_some() { "export " } else { "" },
                    alias.name.text
                )]
            }
            (StatementKind::TypeFunction(_), _) => {
                // The checker runs its body, which the new solver looks for only at the top level.
                self.edits.replace(statement.span, "do end");
                vec![fold_statement(model.text, statement, |_, _| None)]
            }
            _ => Vec::new(),
        }
    }

    fn function_type(&self, id: BindingId, function: &Function, site: Site) -> String {
        let signature = self.model.reader().signature(function);
        let scope = self.model.modules.own_scope();
        let is_only_called = self
            .model
            .scopes
            .mentions(id)
            .all(|mention| matches!(mention.role, Role::Call | Role::Write));
        self.types_at(site, |writer, _| {
            if is_only_called || signature.rest.is_some() {
                return writer.function(&signature, &scope, &[], None);
            }
            // To the new solver, only a function that is written out may ignore an event's
            // arguments.
            let generics = generic_names(&signature.generics);
            let parameters = writer.parameters(&signature, &scope, None).join(", ");
            let result = match writer.write(&signature.returns, &scope) {
                nothing if nothing == "()" => String::new(),
                result => format!(": {result} return (nil :: any)()"),
            };
            format!("typeof(function{generics}({parameters}){result} end)")
        })
    }

    fn declare_locals(
        &mut self,
        statement: &'t Statement,
        local: &'t Local,
        site: Site,
    ) -> Vec<String> {
        let model = self.model;
        let scope = model.modules.own_scope();
        if let Some(declaration) = self.module_table(statement, local) {
            return vec![declaration];
        }
        let keeps_its_local = self.imports_types(statement);
        let variables: Vec<_> = local
            .variables
            .iter()
            .filter_map(|variable| model.scopes.declared_at(variable.name.span))
            .collect();
        let mut header = Vec::new();
        let mut copies = Vec::new();
        let mut can_assign_directly = true;
        for &id in &variables {
            let ty = self.types_at(site, |writer, _| writer.write(&self.declared_type(id), &scope));
            let outer = self.name_at(id, site.offset.saturating_sub(1)).to_owned();
            // The new solver gives a variable the type of what is assigned, not the one declared.
            let cast = if ty == "any" { " :: any" } else { "" };
            can_assign_directly &= cast.is_empty() && model.scopes[id].annotation.is_none();
            header.push(format!("local {outer}: {ty}"));
            copies.push((id, outer, cast));
        }
        if keeps_its_local {
            for (id, outer, cast) in copies {
                self.append(
                    statement,
                    Layer::Neighbour,
                    &format!("{outer} = {}{cast}", model.scopes[id].name),
                );
            }
        } else if can_assign_directly {
            self.remove_word(local.keyword);
        } else if local.values.is_empty() {
            let resets: Vec<_> =
                copies.iter().map(|(_, outer, _)| format!("{outer} = nil :: any")).collect();
            self.edits.replace(
                statement.span.with_lo(local.keyword.lo),
                format!("do {} end", resets.join("; ")),
            );
        } else {
            let mut assignments = String::new();
            for (id, outer, cast) in copies {
                let inner = self.names.unique(model.scopes[id].name);
                self.edits.replace(model.scopes[id].span, &inner);
                assignments += &format!("; {outer} = {inner}{cast}");
            }
            self.edits.wrap(statement.span, Layer::Statement, "do ", assignments + " end");
        }
        header
    }

    /// Moves `local M = {}` ahead whole, so that Luau sees the fields that it is given later.
    fn module_table(&mut self, statement: &Statement, local: &Local) -> Option<String> {
        let scopes = &self.model.scopes;
        let ([variable], [value]) = (&local.variables[..], &local.values[..]) else { return None };
        let id = scopes
            .declared_at(variable.name.span)
            .filter(|&id| scopes[id].writes == 0 && variable.annotation.is_none())?;
        let is_only_indexed = scopes
            .mentions(id)
            .all(|mention| mention.owner == scopes[id].owner || mention.role != Role::NilTest);
        (value.is_literal() && is_only_indexed && self.gains_fields(id, value)).then(|| {
            self.edits.replace(statement.span.with_lo(local.keyword.lo), "do end");
            format!(
                "local {} = {}",
                self.name_at(id, statement.span.start()),
                fold(self.model.text, value.span, |_, _| None)
            )
        })
    }

    /// Whether the variable starts as a table, and is later given a field that this lacks.
    fn gains_fields(&self, id: BindingId, value: &Expr) -> bool {
        let scopes = &self.model.scopes;
        let table = value
            .as_call()
            .filter(|call| scopes.is_builtin(&call.callee, "setmetatable"))
            .and_then(|call| call.arguments.first());
        let ExprKind::Table(items) = &table.unwrap_or(value).kind else { return false };
        let has = |name: &str| items.iter().any(|item| item.is_named(name));
        scopes
            .mentions(id)
            .any(|mention| matches!(mention.role, Role::FieldWrite(Some(name)) if !has(name)))
    }

    /// The type of a local, as far as it can be told ahead of its statement.
    fn declared_type(&self, id: BindingId) -> Ty {
        let binding = &self.model.scopes[id];
        let reader = self.model.reader();
        match (binding.annotation, binding.value) {
            (Some(annotation), _) => reader.ty(annotation),
            (None, Some(value)) if !self.gains_fields(id, value) => reader.type_of(value),
            _ => Ty::any(),
        }
    }
}

/// The parts of a statement that its declaration ahead is made from: all but its functions' bodies.
fn typed_parts(statement: &Statement) -> Vec<Span> {
    let of_member = |member: &Member| match member.functions() {
        [] => vec![member.span],
        functions => functions.iter().map(Function::header).collect(),
    };
    match &statement.kind {
        StatementKind::Function(_) | StatementKind::Overload(_) => {
            statement.functions().iter().map(Function::header).collect()
        }
        StatementKind::Class(class) => {
            class.members.iter().flat_map(of_member).chain([class.header]).collect()
        }
        _ => vec![statement.span],
    }
}
