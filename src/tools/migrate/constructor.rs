//! Recognises a `new` that only makes one instance, and so can become an `__init`.

use smol_str::SmolStr;

use super::bases::Inherited;
use super::class::HandWrittenClass;
use super::find::{File, sole_value};
use super::purity::is_pure;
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
    /// The variable that holds the instance. `None` if it is returned at once.
    pub variable: Option<BindingId>,
    /// The `return`, and a `setmetatable` call on a line of its own.
    pub boilerplate: Vec<&'t Statement>,
}

impl<'t> Constructor<'t> {
    /// `None` if `new` must stay a function of the class.
    pub fn read(
        file: File<'_, 't>,
        class: &HandWrittenClass<'t>,
        inherited: &Inherited,
    ) -> Option<Self> {
        let new = class.definition("new").filter(|new| !new.takes_self())?;
        let (constructor, gets_class) = Self::parse(file, class, new.function()?)?;

        let scopes = file.scopes;
        let assigned = class.assigned_names(file);
        let is_replaced = assigned.iter().filter(|name| **name == "new").count() > 1;
        // A loop over the class would find `__init`, and might wrap or copy it.
        let is_looped_over = scopes.mentions(class.id).any(|used| scopes.is_iterated(used.span));
        let can_be_init = !class.has_fallback()
            && !is_replaced
            && !is_looped_over
            && !constructor.changes_a_name(file)
            && !may_count_frames(file, constructor.function)
            && constructor.starts_as_init_would(file, class, inherited)
            && constructor.is_only_filled(file, class, gets_class);
        can_be_init.then_some(constructor)
    }

    /// Matches a function that makes one object and returns it on its last line. Also returns the
    /// last statement that gives the object its class.
    fn parse(
        file: File<'_, 't>,
        class: &HandWrittenClass<'t>,
        function: &'t Function,
    ) -> Option<(Self, &'t Statement)> {
        let (scopes, statements) = (file.scopes, &function.body.statements);
        let [(last, [returned])] = visit::returns_in(&function.body)[..] else { return None };
        if statements.last()?.span != last.span {
            return None;
        }
        // With `{ __index = X }` each instance has a metatable of its own, which `new` must keep.
        let object_of = |expr: &'t Expr| {
            let [object, metatable] = file.builtin_call(expr, "setmetatable")? else { return None };
            class.is(file, metatable).then(|| object.without_casts())
        };
        let variable = scopes.named_by(object_of(returned).unwrap_or(returned.without_casts()));
        let (start, value) = match variable {
            Some(id) => {
                let start = statements.get(function.body.index_at(scopes[id].span))?;
                let is_constant = scopes.declared_by(start).eq([id]) && scopes[id].writes == 0;
                (start, sole_value(start).filter(|_| is_constant)?)
            }
            None => (last, returned),
        };
        let sets_metatable = |statement: &&'t Statement| {
            let StatementKind::Expr(call) = &statement.kind else { return false };
            object_of(call).zip(variable).is_some_and(|(object, id)| file.is(object, id))
        };
        let separate_call = statements.iter().find(sets_metatable);
        let gets_class = (object_of(returned).map(|_| last))
            .or(separate_call)
            .or(object_of(value).map(|_| start))?;
        let constructor = Constructor {
            function,
            start,
            object: object_of(value).unwrap_or(value.without_casts()),
            variable,
            boilerplate: separate_call.into_iter().chain(variable.map(|_| last)).collect(),
        };
        Some((constructor, gets_class))
    }

    /// Whether a name would mean another variable, or another stack frame, in an `__init`.
    fn changes_a_name(&self, file: File) -> bool {
        let (scopes, function) = (file.scopes, self.function.span);
        let is_inner = |id: BindingId| scopes.is_variable(id) && function.contains(scopes[id].span);
        let uses_outer_name = scopes.references_in(function).iter().any(|used| {
            matches!(scopes[used.binding].name, "self" | "super" | "debug" | "getfenv")
                && !is_inner(used.binding)
        });
        let is_renamed = self.variable.is_some_and(|id| scopes[id].name != "self");
        let has_other_self = scopes.named("self").iter().any(|&id| {
            Some(id) != self.variable
                && function.contains(scopes[id].span)
                && (is_renamed || scopes[id].owner == Some(function.lo.0))
        });
        uses_outer_name || has_other_self
    }

    /// Whether the object is a table of named fields, or comes from a call that `super(...)` can
    /// replace.
    fn starts_as_init_would(
        &self,
        file: File<'_, 't>,
        class: &HandWrittenClass<'t>,
        inherited: &Inherited,
    ) -> bool {
        match (&self.object.kind, class.base) {
            (ExprKind::Table(items), None) => items.iter().all(|item| item.name().is_some()),
            (ExprKind::Call(call), Some(base)) if call.method.is_none() && call.has_parentheses => {
                let calls_base = match (&call.callee.kind, file.scopes.named_by(base)) {
                    (ExprKind::Field(owner, name), Some(base)) => {
                        name.text == "new" && file.is(owner, base)
                    }
                    _ => false,
                };
                // By hand, the base's `new` sees only the base's members.
                let assigned = class.assigned_names(file);
                let is_own = |name: &SmolStr| class.has(name) || assigned.contains(&name.as_str());
                let base_sees_the_same =
                    inherited.read_in_init.as_ref().is_some_and(|read| !read.iter().any(is_own));
                // The base's defaults will be computed before any code of this `__init`.
                let comes_first = self.function.body.index_at(self.start.span) == 0
                    && call.arguments.iter().all(|argument| is_pure(file, argument));
                calls_base
                    && base_sees_the_same
                    && (comes_first || !inherited.has_effects)
                    && file.scopes.named("super").is_empty()
            }
            _ => false,
        }
    }

    /// Whether, until the statement that gives the object its class, only its fields are used. In
    /// an `__init` it has its class from the start.
    fn is_only_filled(&self, file: File, class: &HandWrittenClass, gets_class: &Statement) -> bool {
        let early = self.start.span.with_hi(gets_class.span.lo.max(self.start.span.lo));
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
