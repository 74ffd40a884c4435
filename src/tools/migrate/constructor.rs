//! A `new` that only makes one instance, and so can be an `__init`.

use smol_str::SmolStr;

use super::bases::Inherited;
use super::class::HandClass;
use super::find::{File, sole_value};
use super::purity::is_inert;
use crate::base::text::SpanExt;
use crate::compiler::names::exits::blames_past_a_caller;
use crate::compiler::names::scopes::{BindingId, Role};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::{tokens, visit};

pub struct Constructor<'t> {
    pub function: &'t Function,
    /// The statement that makes the object.
    pub start: &'t Statement,
    /// A table with named keys, or the call of the base's `new`.
    pub object: &'t Expr,
    /// What holds the instance, unless it is returned at once.
    pub variable: Option<BindingId>,
    /// The `return`, and a `setmetatable` that stands alone.
    pub boilerplate: Vec<&'t Statement>,
}

impl<'t> Constructor<'t> {
    pub fn read(file: File<'_, 't>, class: &HandClass<'t>, inherited: &Inherited) -> Option<Self> {
        let new =
            class.definition("new").filter(|new| !new.takes_self() && !class.has_fallback())?;
        let (scopes, function) = (file.scopes, new.function()?);
        let statements = &function.body.statements;
        let [(last, [returned])] = visit::returns_in(&function.body)[..] else { return None };
        // With `{ __index = X }` each instance has a metatable of its own, which `new` must keep.
        let wrapped = |expr: &'t Expr| {
            let is_the_metatable = class.is(file, file.builtin_call(expr, "setmetatable")?.get(1)?);
            class.wrapped(file, expr).filter(|_| is_the_metatable)
        };
        let instance = wrapped(returned).unwrap_or(returned.without_casts());
        let variable = scopes.named_by(instance);
        let (start, value) = match variable {
            Some(id) => {
                let start = statements.get(function.body.index_at(scopes[id].span))?;
                (
                    start,
                    sole_value(start)
                        .filter(|_| scopes.declared_by(start).eq([id]) && scopes[id].writes == 0)?,
                )
            }
            None => (last, returned),
        };
        let object = wrapped(value).unwrap_or(value.without_casts());
        let is_instance = |object| variable.is_some_and(|id| file.is(object, id));
        let wraps_it = |statement: &&'t Statement| matches!(&statement.kind, StatementKind::Expr(expr) if wrapped(expr).is_some_and(is_instance));
        let alone = statements.iter().find(wraps_it);
        let finished =
            wrapped(returned).map(|_| last).or(alone).or(wrapped(value).map(|_| start))?;
        let boilerplate = alone.into_iter().chain(variable.map(|_| last)).collect();
        let constructor = Constructor { function, start, object, variable, boilerplate };

        // Those that would mean another frame, or another variable.
        let is_in_the_way = |id: BindingId| {
            Some(id) != variable
                && matches!(scopes[id].name, "self" | "super" | "debug" | "getfenv")
        };
        let would_be_hidden = |&id: &BindingId| {
            let is_inside = Some(id) != variable && function.span.contains(scopes[id].span);
            let is_renamed = variable.filter(|&variable| scopes[variable].name != "self");
            is_inside && (scopes[id].owner == Some(function.span.lo.0) || is_renamed.is_some())
        };
        let is_outer =
            |id: BindingId| !function.span.contains(scopes[id].span) || !scopes.is_variable(id);
        let is_replaced = scopes
            .mentions(class.id)
            .filter(|used| used.role == Role::FieldWrite(Some("new")))
            .count()
            > 1;
        // A loop over the class would find `__init`, and might wrap or copy it.
        let is_looped_over = scopes.mentions(class.id).any(|used| scopes.is_iterated(used.span));
        (statements.last().is_some_and(|statement| statement.span == last.span)
            && !is_replaced
            && !is_looped_over
            && !scopes.named("self").iter().any(would_be_hidden)
            && !scopes
                .references_in(function.span)
                .iter()
                .any(|used| is_in_the_way(used.binding) && is_outer(used.binding))
            && !may_count_frames(file, function)
            && constructor.fits(file, class, inherited)
            && constructor.is_only_filled(file, class, finished))
        .then_some(constructor)
    }

    fn fits(&self, file: File<'_, 't>, class: &HandClass<'t>, inherited: &Inherited) -> bool {
        match (&self.object.kind, class.base) {
            (ExprKind::Table(items), None) => items.iter().all(|item| item.name().is_some()),
            (ExprKind::Call(call), Some(base)) if call.method.is_none() && call.has_parentheses => {
                let is_base =
                    |owner: &Expr| file.scopes.named_by(base).is_some_and(|id| file.is(owner, id));
                // By hand, the base's `new` sees only the base's members, and nothing of it runs
                // before its call.
                let assigned = class.assigned_names(file);
                let is_own = |name: &SmolStr| class.has(name) || assigned.contains(&name.as_str());
                let is_unseen =
                    inherited.read_in_init.as_ref().is_some_and(|read| !read.iter().any(is_own));
                let comes_first = self.function.body.index_at(self.start.span) == 0
                    && call.arguments.iter().all(|argument| is_inert(file, argument));
                matches!(&call.callee.kind, ExprKind::Field(owner, name) if name.text == "new" && is_base(owner))
                    && file.scopes.named("super").is_empty()
                    && is_unseen
                    && (comes_first || !inherited.has_effects)
            }
            _ => false,
        }
    }

    /// Whether nothing could tell that the object has its class before the statement that gives it
    /// one.
    fn is_only_filled(&self, file: File, class: &HandClass, finished: &Statement) -> bool {
        let early = self.start.span.with_hi(finished.span.lo.max(self.start.span.lo));
        let uses = self.variable.into_iter().flat_map(|id| file.scopes.mentions_in(id, early));
        let reads_a_field = |after: &str| {
            after.strip_prefix('.').map(tokens::first).is_some_and(|name| !class.has(name))
        };
        uses.into_iter().all(|used| {
            matches!(used.role, Role::FieldWrite(_)) || reads_a_field(&file.text[used.span.end()..])
        })
    }
}

/// Whether `function` may reach an `error(message, 3)`, which would count `__init` as a frame.
fn may_count_frames(file: File, function: &Function) -> bool {
    let mut calls_own_code = false;
    visit::each_expr(&function.body, |expr| {
        let builtin = expr.as_call().map(|call| file.scopes.builtin_called(call));
        calls_own_code |= matches!(builtin, Some(None | Some(("error" | "pcall" | "xpcall", _))));
    });
    calls_own_code && blames_past_a_caller(file.text, file.block, file.scopes)
}
