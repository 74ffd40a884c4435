//! Small rewrites wherever classes are used.
//!
//! | source | output | why |
//! |---|---|---|
//! | `Sword({})` | `Sword.new({})` | faster, and the new solver misjudges tables given to `__call` |
//! | `super(a)` | `__super.__init(self, a)` | |
//! | `super:swing(a)` | `__super.swing(self, a)` | |
//! | `class.isinstance(a, B)` | `__is(a, B)` | |
//! | `other.secret` | `(other :: any).secret` | a class's type has only its public members |
//! | `overloaded(x :: any)` | `(overloaded :: any)(x :: any)` | the new solver finds no arm for an `any` |
//! | `Sword.new(fields)` | `Sword.new((fields :: any))` | the new solver wants optional fields in a variable's type too |

use swc_common::Span;

use super::Lowering;
use crate::analysis::world::Value;
use crate::emit::{Helper, Layer};
use crate::syntax::ast::*;
use crate::syntax::tokens;
use crate::syntax::visit::{self, Visitor};
use crate::text::{SpanExt, span};

impl Lowering<'_, '_> {
    pub(super) fn uses(&mut self, lowers_exports: bool) {
        let block = self.model.block;
        Uses { lowering: self, lowers_exports, cast_starts: Vec::new() }.block(block);
    }
}

struct Uses<'l, 'a, 't> {
    lowering: &'l mut Lowering<'a, 't>,
    lowers_exports: bool,
    /// Where the casts in the present statement open.
    cast_starts: Vec<usize>,
}

impl<'t> Uses<'_, '_, 't> {
    fn cast_to_any(&mut self, expr: Span) {
        self.lowering.edits.wrap(expr, Layer::Expression, "(", " :: any)");
        self.cast_starts.push(expr.start());
    }

    /// Casts `object` if its type, as Luau sees it, lacks the member that the class around may use.
    fn reveal(&mut self, object: &'t Expr, name: &Name) {
        let (model, world) = (self.lowering.model, &self.lowering.model.world);
        let Some(inside) = model.scopes.class_around(name.span.start()) else { return };
        let variable = model.scopes.named_by(object);
        let is_self = variable.is_some_and(|id| {
            model.scopes.is_receiver(id)
                && model.scopes[id].annotation.is_none()
                && !model.narrowing().is_narrowed(id, object.span)
        });
        let class = match model.value_of(object) {
            Value::Class(class) | Value::Instance(class, _) => class,
            Value::Unknown if !matches!(&object.without_parentheses().kind, ExprKind::Cast(..)) => {
                world.own_class(inside)
            }
            _ => return,
        };
        let is_hidden = world
            .lineage(&class)
            .get(&name.text)
            .is_some_and(|slot| !slot.is_public() && model.may_access(slot, name.span.start()));
        let is_variable = variable.is_none_or(|id| model.scopes.is_variable(id));
        if (is_hidden && !is_self || name.text == "__init")
            && is_variable
            && !self.lowering.loosened.contains(&object.span)
        {
            self.cast_to_any(object.span);
        }
    }

    fn call(&mut self, call: &'t Call) {
        let model = self.lowering.model;
        let callee = call.plain_callee();
        if model.is_super(&call.callee) {
            self.super_call(call);
        } else if let Some(method) = &call.method {
            self.reveal(&call.callee, method);
            self.expr(&call.callee);
        } else if model.class_function(callee).is_some_and(|name| name.text == "isinstance")
            && self.tests_evident_class(call)
        {
            let helper = self.lowering.helper(Helper::Is);
            self.call_helper(callee, helper);
        } else {
            if matches!(model.value_of(callee), Value::Overload(_))
                && call.arguments.iter().any(|argument| self.is_any(argument))
            {
                self.cast_to_any(callee.span);
            }
            if let Some(class) = model.class_of(callee).filter(|class| !class.is_built) {
                let has_own_new = class.members.iter().any(|member| member.name == "new");
                self.lowering.edits.after(callee.span, Layer::Statement, if has_own_new { ".__new" } else { ".new" });
            }
            self.expr(&call.callee);
        }
        self.loosen_field_table(call);
        self.types(&call.type_arguments);
        self.exprs(&call.arguments);
    }

    /// The helper takes the place of the last word of `class.name`, which must stay on the line of its `(`.
    fn call_helper(&mut self, function: &Expr, helper: String) {
        if let ExprKind::Field(_, name) = &function.kind {
            self.lowering.edits.replace(function.span.with_hi(name.span.lo), "");
            self.lowering.edits.rename(name.span, helper);
        }
    }

    /// The new solver wants a table that is not written in place to have every optional field too.
    fn loosen_field_table(&mut self, call: &'t Call) {
        let [argument] = call.arguments.as_slice() else { return };
        let is_in_place = matches!(&argument.kind, ExprKind::Table(items) if !items.is_empty() || !matches!(call.callee.kind, ExprKind::Instantiate(..)));
        let is_simple = matches!(
            argument.kind,
            ExprKind::Name(_) | ExprKind::Field(..) | ExprKind::Index(..) | ExprKind::Call(_) | ExprKind::Table(_)
        );
        let model = self.lowering.model;
        if is_simple
            && !is_in_place
            && call.has_parentheses
            && model.fields_given_by(call).is_some_and(|lineage| lineage.is_complete)
            && !self.is_any(argument)
        {
            self.cast_to_any(argument.span);
        }
    }

    /// Whether the expression's type is evidently `any`.
    fn is_any(&self, expr: &'t Expr) -> bool {
        let scopes = &self.lowering.model.scopes;

        let is_cast = |expr: &Expr| matches!(&expr.without_parentheses().kind, ExprKind::Cast(_, ty) if ty.is_any());
        let variable = scopes.named_by(expr).map(|id| &scopes[id]);
        is_cast(expr)
            || variable
                .is_some_and(|variable| variable.annotation.map_or(variable.value.is_some_and(is_cast), Type::is_any))
    }

    fn tests_evident_class(&self, call: &'t Call) -> bool {
        matches!(call.arguments.as_slice(), [_, class] if self.lowering.model.class_of(class).is_some())
    }

    fn super_call(&mut self, call: &'t Call) {
        let model = self.lowering.model;
        let name = call.method.as_ref().map_or("__init", |method| &method.text);
        let base = self.lowering.base_expression(call.callee.span, name);
        let edits = &mut self.lowering.edits;
        let callee = call.method.as_ref().map_or(call.callee.span, |method| method.span);
        edits.rename(call.callee.span, if call.method.is_some() { base } else { format!("{base}.__init") });
        let colon =
            call.method.as_ref().and_then(|method| tokens::first_between(model.text, call.callee.span, method.span));
        if let Some(colon) = colon {
            edits.rename(colon, ".");
        }
        let list = call.argument_list;
        match (call.has_parentheses, call.arguments.is_empty()) {
            (true, is_empty) => edits.after(
                span(list.start(), list.start() + 1),
                Layer::Statement,
                if is_empty { "self" } else { "self, " },
            ),
            (false, _) => {
                // A `(` on a later line would be ambiguous.
                edits.after(
                    callee.with_hi(call.type_arguments.last().map_or(callee.hi, |_| list.lo)),
                    Layer::Statement,
                    "(self,",
                );
                edits.after(list, Layer::Statement, ")");
            }
        }
    }
}

impl<'t> Visitor<'t> for Uses<'_, '_, 't> {
    fn statement(&mut self, statement: &'t Statement) {
        let outer = std::mem::take(&mut self.cast_starts);
        match statement.target() {
            // The name of a function statement cannot hold a cast.
            Some(_) => statement.functions().iter().for_each(|function| self.function(function)),
            None => visit::walk_statement(self, statement),
        }
        self.lowering.imported_types(statement);
        let guard = self.lowers_exports.then(|| self.lowering.export_guard(statement)).flatten();
        // A statement that starts with `(` could be taken for a call of the one above.
        if guard.is_some() || self.cast_starts.contains(&statement.span.start()) {
            self.lowering.edits.wrap(
                statement.span,
                Layer::Statement,
                format!("do {}", guard.unwrap_or_default()),
                " end",
            );
        }
        self.cast_starts = outer;
    }

    fn expr(&mut self, expr: &'t Expr) {
        let model = self.lowering.model;
        match &expr.kind {
            ExprKind::Name(_) if self.lowering.loosened.contains(&expr.span) => self.cast_to_any(expr.span),
            ExprKind::Call(call) => return self.call(call),
            ExprKind::Field(object, name) if model.is_super(object) => {
                let base = self.lowering.base_expression(object.span, &name.text);
                self.lowering.edits.rename(object.span, base);
            }
            ExprKind::Index(object, _) if model.is_super(object) => {
                let base = self.lowering.base_expression(object.span, "");
                self.lowering.edits.rename(object.span, base);
            }
            ExprKind::Field(object, name) => match model.class_function(expr).map(|name| name.text.as_str()) {
                Some(function @ ("isinstance" | "classof")) => {
                    let helper =
                        self.lowering.helper(if function == "classof" { Helper::ClassOf } else { Helper::IsInstance });
                    self.call_helper(expr, helper);
                }
                _ => self.reveal(object, name),
            },
            _ => {}
        }
        visit::walk_expr(self, expr);
    }
}
