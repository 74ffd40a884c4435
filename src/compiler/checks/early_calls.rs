//! Code that provably runs before a local or a class that it uses has its value.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use swc_common::Span;

use crate::base::diagnostic::{Code, Diagnostic, NameUse};
use crate::compiler::interface::ClassRef;
use crate::compiler::model::Model;
use crate::compiler::model::hoisting_plan::BlockPlan;
use crate::compiler::names::call_forms::constructor_of;
use crate::compiler::names::scopes::{BindingId, BindingKind, Owner, Reference, Role};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::edition::Edition;
use crate::compiler::syntax::visit;

pub fn check_early_calls<'t>(
    model: &Model<'t>,
    plans: &[BlockPlan<'t>],
    diagnostics: &mut Vec<Diagnostic>,
) {
    if plans.is_empty() && model.scopes.classes.is_empty() {
        return;
    }
    let mut bodies = FxHashMap::default();
    for declaration in &model.scopes.declarations {
        let binding = &model.scopes[declaration.binding];
        if binding.writes
            == u32::from(
                binding.span != declaration.target.path.span || binding.kind == BindingKind::Global,
            )
        {
            bodies.insert(declaration.binding, declaration.statement());
        }
    }
    let (class_calls, run_at_once) = (class_calls(model), run_at_once(model));
    let hoisting = plans.iter().filter_map(|plan| {
        let moved = plan.hoistables.iter().map(|hoistable| hoistable.declaration.binding).collect();
        Some((plan.block, plan.hoistables.first()?.declaration.owner, moved))
    });
    let (scopes, mut blocks) =
        (&model.scopes, plans.iter().map(|plan| plan.block.span).collect::<FxHashSet<_>>());
    let owner_of =
        |class: &Class| scopes.declared_at(class.name.span).and_then(|id| scopes[id].owner);
    let with_classes = scopes
        .class_blocks
        .iter()
        .zip(&scopes.classes)
        .map(|(&block, (_, class))| (block, owner_of(class)));
    let others =
        with_classes.chain([(model.block, None)]).filter(|(block, _)| blocks.insert(block.span));
    for (block, owner, hoistable) in
        hoisting.chain(others.map(|(block, owner)| (block, owner, FxHashSet::default())))
    {
        let mut search = Search {
            model,
            block,
            bodies: &bodies,
            class_calls: &class_calls,
            run_at_once: &run_at_once,
            hoistable,
            visited: FxHashSet::default(),
            diagnostics,
        };
        let immediate = model
            .scopes
            .references_in(block.span)
            .iter()
            .filter(|used| used.owner == owner && used.is_evaluated);
        immediate.for_each(|used| search.check(used));
    }
}

/// Code that a call runs: a function, or a field's default.
#[derive(Clone, Copy)]
struct Body {
    span: Span,
    /// False for one arm of several, and for a default that the caller may supply.
    always_runs: bool,
}

impl Body {
    fn of_functions(functions: &[Function]) -> Vec<Body> {
        functions
            .iter()
            .map(|function| Body { span: function.span, always_runs: functions.len() == 1 })
            .collect()
    }

    fn owner(self) -> Owner {
        Some(self.span.lo.0)
    }
}

/// How a body is reached from the call that is being checked.
#[derive(Clone, Copy)]
struct Path {
    is_certain: bool,
    through_class: bool,
}

/// The functions that are given to `task.spawn` or `pcall`, except those that wait first.
fn run_at_once(model: &Model) -> FxHashSet<Span> {
    let (scopes, mut places) = (&model.scopes, FxHashSet::default());
    let waits = |function: &Function| {
        let mut is_found = false;
        visit::each_expr(&function.body, |expr| {
            let name = match &expr.kind {
                ExprKind::Call(call) => call.method.as_ref().or(call.callee.as_name()),
                ExprKind::Field(_, name) => Some(name),
                _ => None,
            };
            is_found |= name.is_some_and(|name| {
                matches!(&*name.text, "wait" | "Wait" | "WaitForChild" | "yield")
            });
        });
        is_found
    };
    visit::each_expr(model.block, |expr| {
        let Some((call, first)) =
            expr.as_call().and_then(|call| Some((call, call.arguments.first()?)))
        else {
            return;
        };
        let function = || scopes[scopes.named_by(first)?].function;
        match scopes.builtin_called(call) {
            Some(("pcall" | "xpcall", None)) => _ = places.insert(first.span),
            Some(("task", Some("spawn")))
                if function().is_some_and(|function| !waits(function)) =>
            {
                _ = places.insert(first.span)
            }
            _ => {}
        }
    });
    places
}

/// What each `Class(...)`, `Class.f(...)`, `self:m(...)` and `super(...)` runs of this file's
/// classes, by the place of its first word.
fn class_calls<'t>(model: &Model<'t>) -> FxHashMap<Span, Vec<Body>> {
    let mut calls = FxHashMap::default();
    if model.scopes.classes.is_empty() {
        return calls;
    }
    visit::each_expr(model.block, |expr| {
        let Some(call) = expr.as_call() else { return };
        if call.method.is_some() || model.is_super(&call.callee) {
            return calls.extend(method_run(model, call).map(|bodies| (call.callee.span, bodies)));
        }
        let (object, name) = match &call.plain_callee().kind {
            ExprKind::Field(object, name) => (&**object, name.text.as_str()),
            _ => (constructor_of(call), ""),
        };
        if let Some(class) = model.class_of(object).filter(|_| object.as_name().is_some()) {
            calls.insert(object.span, bodies_run(model, &class, name, call));
        }
    });
    calls
}

fn method_run<'t>(model: &Model<'t>, call: &'t Call) -> Option<Vec<Body>> {
    if call.is_passed() {
        return None;
    }
    let name = call.method.as_ref().map_or("__init", |method| &method.text);
    let (class, is_exact) = match model.scopes[model.scopes.named_by(&call.callee)?].kind {
        BindingKind::Receiver(index) => (model.modules.own_class(index), false),
        _ if model.is_super(&call.callee) => {
            (model.base_around(call.callee.span)?.class().clone(), true)
        }
        _ => return None,
    };
    model.modules.lineage(&class).function(name)?;
    let may_be_replaced = !is_exact
        && (class.openness != Openness::Closed
            || model.member_names().has(name, &[NameUse::Assigned]));
    let weaken = |body: Body| Body { always_runs: body.always_runs && !may_be_replaced, ..body };
    Some(bodies_run(model, &class, name, call).into_iter().map(weaken).collect())
}

/// `name` is empty for a call of the class itself.
fn bodies_run(model: &Model, class: &ClassRef, name: &str, call: &Call) -> Vec<Body> {
    let lineage = model.modules.lineage(class);
    let member = |name: &str| {
        let declared = &lineage
            .get(name)
            .filter(|slot| model.modules.is_own(&slot.latest.class.module))?
            .latest;
        model.scopes.classes[declared.class.index]
            .1
            .members
            .iter()
            .find(|member| member.name.span == declared.place.0)
    };
    if lineage.get(name).is_some() || !matches!(name, "" | "new") {
        return member(name)
            .map(|member| Body::of_functions(member.functions()))
            .unwrap_or_default();
    }
    let given = call.arguments.first().filter(|_| lineage.initializer().is_none());
    let gives = |item: &TableItem, field: &Member| {
        item.key_name(model.text).is_some_and(|key| key.text == field.name.text)
    };
    let default = |field: &Member| match given.map(|table| &table.kind) {
        Some(ExprKind::Table(items)) if items.iter().any(|item| gives(item, field)) => None,
        table => Some(Body {
            span: field.span,
            always_runs: table.is_none_or(|table| matches!(table, ExprKind::Table(_))),
        }),
    };
    let defaults = lineage.fields().filter_map(|field| default(member(field.name())?));
    defaults
        .chain(
            member("__init").into_iter().flat_map(|member| Body::of_functions(member.functions())),
        )
        .collect()
}

struct Search<'a, 't> {
    model: &'a Model<'t>,
    block: &'t Block,
    /// The statement of each function whose name always means it.
    bodies: &'a FxHashMap<BindingId, &'t Statement>,
    class_calls: &'a FxHashMap<Span, Vec<Body>>,
    run_at_once: &'a FxHashSet<Span>,
    hoistable: FxHashSet<BindingId>,
    /// Calls are checked in order, so a body that was reached earlier has nothing new to show.
    visited: FxHashSet<(Span, bool)>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl<'t> Search<'_, 't> {
    fn check(&mut self, start: &Reference<'t>) {
        let is_class = matches!(self.model.scopes[start.binding].kind, BindingKind::Class(_));
        if is_class && start.role != Role::NilTest && self.is_unset(start.binding, start.span) {
            return self.diagnostics.push(self.class_used_early(start.span, start.binding));
        }
        let mut reported = FxHashSet::default();
        let mut pending = VecDeque::new();
        self.enqueue(
            &mut pending,
            start,
            Path { is_certain: start.guard <= self.block.span.lo.0, through_class: false },
        );
        while let Some((body, path)) = pending.pop_back() {
            if self.visited.contains(&(body.span, true))
                || !self.visited.insert((body.span, path.is_certain))
            {
                continue;
            }
            let uses = self.model.scopes.references_in(body.span).iter();
            let mut uses: Vec<_> =
                uses.filter(|used| used.is_evaluated && used.owner == body.owner()).collect();
            uses.sort_by_key(|used| (used.guard != 0, path.through_class && !used.raises_on_nil));
            for used in uses {
                let path = Path { is_certain: path.is_certain && used.guard == 0, ..path };
                if !self.is_unset(used.binding, start.span) {
                    self.enqueue(&mut pending, used, path);
                } else if reported.insert(used.binding) {
                    // A class that only reads the nil, or fills the local itself, may work, so that
                    // is a warning.
                    let is_write =
                        |mention: &Reference| mention.role == Role::Write && !mention.raises_on_nil;
                    let may_be_filled = self
                        .model
                        .scopes
                        .mentions(used.binding)
                        .any(|other| other.owner.is_some() && is_write(other));
                    let raises = used.raises_on_nil && !may_be_filled;
                    self.report(start, used, path.is_certain && (!path.through_class || raises));
                }
            }
        }
    }

    /// Adds what `mention` calls. Certain calls go on the back and are taken first, so that errors
    /// win over warnings.
    fn enqueue(&self, pending: &mut VecDeque<(Body, Path)>, mention: &Reference, path: Path) {
        let of_class = self.class_calls.get(&mention.span);
        let is_handed_on = self.run_at_once.contains(&mention.span);
        let function = self
            .bodies
            .get(&mention.binding)
            .filter(|_| mention.role == Role::Call || is_handed_on);
        let of_function =
            function.into_iter().flat_map(|statement| Body::of_functions(statement.functions()));
        for body in of_class.into_iter().flatten().copied().chain(of_function) {
            let is_certain =
                path.is_certain && body.always_runs && !(is_handed_on && self.may_wait(body));
            let next = (
                body,
                Path { is_certain, through_class: path.through_class || of_class.is_some() },
            );
            if is_certain { pending.push_back(next) } else { pending.push_front(next) }
        }
    }

    /// A function in a thread of its own may wait at any call, and the lines below will have run by
    /// then.
    fn may_wait(&self, body: Body) -> bool {
        let calls = |used: &Reference| {
            matches!(self.model.scopes[used.binding].kind, BindingKind::Global)
                || used.role == Role::Call
        };
        self.model.modules.edition == Edition::One
            || self.model.scopes.references_in(body.span).iter().any(calls)
    }

    /// Whether this is a variable of the block whose statement has not run by `now`.
    fn is_unset(&self, id: BindingId, now: Span) -> bool {
        let binding = &self.model.scopes[id];
        let Some(statement) = self.block.statements.get(self.block.index_at(binding.span)) else {
            return false;
        };
        if statement.span.hi <= now.lo
            || binding.kind == BindingKind::Global
            || self.hoistable.contains(&id)
        {
            return false;
        }
        match &statement.kind {
            // A class exists by the time its static fields are computed.
            StatementKind::Class(class) => {
                class.name.span == binding.span && now.lo < class.header.hi
            }
            _ => statement.declared_names().any(|name| name.span == binding.span),
        }
    }

    fn report(&mut self, call: &Reference, used: &Reference, is_certain: bool) {
        let (function, local) =
            (&self.model.scopes[call.binding], &self.model.scopes[used.binding]);
        let code = match local.kind {
            _ if !is_certain => Code::MaybeCalledAboveLocal,
            BindingKind::Class(_) => Code::ClassUsedEarly,
            _ => Code::CalledAboveLocal,
        };
        let verb = if is_certain { "uses" } else { "may use" };
        let message =
            format!("`{}` is called above `{}`, which it {verb}", function.name, local.name);
        self.diagnostics.push(
            Diagnostic::new(code, call.span, message)
                .with_label(local.span, format!("`{}` is nil until this line has run", local.name))
                .with_label(used.span, "used here")
                .with_note(format!("move `{}` above the call, or the call below it", local.name)),
        );
    }

    fn class_used_early(&self, at: Span, class: BindingId) -> Diagnostic {
        let class = &self.model.scopes[class];
        Diagnostic::new(
            Code::ClassUsedEarly,
            at,
            format!("class `{}` is used before its statement has run", class.name),
        )
        .with_label(class.span, "declared here")
        .with_note(
            "move the class above this line; only functions and types \
            can mention a class from above",
        )
    }
}
