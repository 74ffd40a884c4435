//! A `new` that only makes one instance, and so can be an `__init`.

use super::find::{File, HandClass, sole_value};
use crate::compiler::names::exits::blames_past_a_caller;
use crate::compiler::names::scopes::{BindingId, Role};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;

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
    pub fn read(file: File<'_, 't>, class: &HandClass<'t>) -> Option<Self> {
        let (scopes, function) = (file.scopes, class.definition("new")?.function()?);
        let statements = &function.body.statements;
        let [(last, [returned])] = visit::returns_in(&function.body)[..] else { return None };
        let wrapped = |expr: &'t Expr| match file.builtin_call(expr, "setmetatable")? {
            [object, metatable] if class.is_metatable(file, metatable) => Some(object.without_casts()),
            _ => None,
        };
        let instance = wrapped(returned).unwrap_or(returned.without_casts());
        let variable = scopes.named_by(instance);
        let (start, value) = match variable {
            Some(id) => {
                let start = statements.get(function.body.index_at(scopes[id].span))?;
                (start, sole_value(start).filter(|_| scopes.declared_by(start).eq([id]) && scopes[id].writes == 0)?)
            }
            None => (last, returned),
        };
        let object = wrapped(value).unwrap_or(value.without_casts());
        let wraps_it = |statement: &&'t Statement| matches!(&statement.kind, StatementKind::Expr(expr) if wrapped(expr).is_some_and(|object| variable.is_some_and(|id| file.is(object, id))));
        let alone = statements.iter().find(wraps_it);
        let finished = wrapped(value).map(|_| start).or(alone).or(wrapped(returned).map(|_| last))?;
        let boilerplate = alone.into_iter().chain(variable.map(|_| last)).collect();
        let constructor = Constructor { function, start, object, variable, boilerplate };

        // Those that would mean another frame, or another variable.
        let is_in_the_way =
            |id: BindingId| Some(id) != variable && matches!(scopes[id].name, "self" | "super" | "debug" | "getfenv");
        let is_shadowed =
            scopes.named("self").iter().any(|&id| Some(id) != variable && function.span.contains(scopes[id].span));
        let is_last = statements.last().is_some_and(|statement| statement.span == last.span);
        let mentions_others = scopes.references_in(function.span).iter().any(|used| is_in_the_way(used.binding));
        (is_last
            && !is_shadowed
            && !blames_past_a_caller(file.text, file.block, scopes)
            && !mentions_others
            && constructor.fits(file, class)
            && constructor.is_only_filled(file, class, finished))
        .then_some(constructor)
    }

    fn fits(&self, file: File, class: &HandClass) -> bool {
        match (&self.object.kind, class.base) {
            (ExprKind::Table(items), None) => items.iter().all(|item| item.name().is_some()),
            (ExprKind::Call(call), Some(base)) if call.method.is_none() && call.has_parentheses => {
                let is_base = |owner: &Expr| file.scopes.named_by(base).is_some_and(|id| file.is(owner, id));
                matches!(&call.callee.kind, ExprKind::Field(owner, name) if name.text == "new" && is_base(owner))
                    && file.scopes.named("super").is_empty()
            }
            _ => false,
        }
    }

    /// Whether nothing could tell that the object has its class before the statement that gives it one.
    fn is_only_filled(&self, file: File<'_, 't>, class: &HandClass, finished: &Statement) -> bool {
        let early = self.start.span.with_hi(finished.span.lo.max(self.start.span.lo));
        self.at_once(file)
            .filter(|used| early.contains(used.0))
            .all(|(_, read)| read.is_some_and(|name| !class.has(name)))
    }

    /// Each use of the instance that does not assign a field, with the field if it only reads one. Those in
    /// functions inside `new` count, as these may run before it returns.
    pub fn at_once(&self, file: File<'_, 't>) -> impl Iterator<Item = (swc_common::Span, Option<&'t str>)> {
        let uses = self.variable.into_iter().flat_map(move |id| file.scopes.mentions(id));
        let is_kept = |place| self.boilerplate.iter().all(|statement| !statement.span.contains(place));
        uses.filter(move |used| !matches!(used.role, Role::FieldWrite(_)) && is_kept(used.span)).map(move |used| {
            let field = file.text[used.span.hi.0 as usize..].strip_prefix('.').filter(|_| used.role == Role::Indexed);
            (used.span, field.map(crate::compiler::syntax::tokens::first))
        })
    }
}
