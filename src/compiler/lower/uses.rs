//! The one walk over every statement and expression. It makes the small rewrites below, and calls
//! the hooks of `types` and `export`.
//!
//! | source | output |
//! |---|---|
//! | `Sword({})` | `Sword.new({})`, which is faster and better typed |
//! | `super(a)` | `Base.__init(self, a)` |
//! | `super(fields)`, with no base | `__fill(self, fields)` |
//! | `super:swing(a)` | `Base.swing(self, a)` |
//! | `class.isinstance(a, B)` | `__is(a, B)` |

use super::Lowering;
use crate::base::text::{SpanExt, span};
use crate::compiler::emit::{Helper, Layer};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit::Visitor;
use crate::compiler::syntax::{tokens, visit};

impl Lowering<'_, '_> {
    pub(super) fn uses(&mut self, lowers_exports: bool) {
        let block = self.model.block;
        Uses { lowering: self, lowers_exports, runs_initializer: false }.block(block);
    }
}

fn class_helper(lowering: &Lowering, function: &str) -> Option<Helper> {
    match function {
        "isinstance" => Some(lowering.isinstance_helper(None)),
        "classof" => Some(Helper::ClassOf),
        "name" => Some(Helper::NameOf),
        "restore" => Some(Helper::Restore),
        _ => None,
    }
}

struct Uses<'l, 'a, 't> {
    lowering: &'l mut Lowering<'a, 't>,
    lowers_exports: bool,
    /// Whether the current statement runs an `__init`.
    runs_initializer: bool,
}

impl<'t> Uses<'_, '_, 't> {
    fn call(&mut self, call: &'t Call) {
        self.callee(call);
        self.runs_initializer |= self.lowering.model.runs_initializer(call);
        self.lowering.cast_arguments(call);
        self.types(&call.type_arguments);
        self.exprs(&call.arguments);
    }

    fn callee(&mut self, call: &'t Call) {
        let model = self.lowering.model;
        let callee = call.plain_callee();
        if model.is_super(&call.callee) {
            self.super_call(call);
        } else if let Some(method) = &call.method {
            self.lowering.cast_for_member(&call.callee, method);
            self.expr(&call.callee);
        } else if model.class_function(callee).is_some_and(|name| name.text == "isinstance")
            && let [_, tested] = call.arguments.as_slice()
            && let Some(class) = model.class_of(tested)
        {
            let helper = self.lowering.helper(self.lowering.isinstance_helper(Some(&class)));
            self.call_helper(callee, helper);
        } else {
            if let Some(class) =
                model.class_of(callee).filter(|class| !class.is_built && !class.has_own_metatable)
            {
                self.lowering.edits.after(
                    callee.span,
                    Layer::Statement,
                    format!(".{}", class.constructor_name()),
                );
            }
            self.lowering.types.callee = callee.span;
            self.expr(&call.callee);
        }
    }

    /// The helper takes the place of the last word of `class.name`, which must stay on the line of
    /// its `(`.
    fn call_helper(&mut self, function: &Expr, helper: String) {
        if let ExprKind::Field(_, name) = &function.kind {
            self.lowering.edits.replace(function.span.with_hi(name.span.lo), "");
            self.lowering.edits.rename(name.span, helper);
        }
    }

    fn super_call(&mut self, call: &'t Call) {
        let model = self.lowering.model;
        let name = call.method.as_ref().map_or("__init", |method| &method.text);
        // No member has the empty name, so that gives the base without its type.
        let typed_as = if self.lowering.arms_to_choose(call).is_some() { "" } else { name };
        let around = model.scopes.class_around(call.callee.span.start());
        let class = around.map(|index| model.modules.own_class(index));
        let object = self.lowering.self_for_super(call.callee.span.start(), typed_as);
        let (start, receiver) = match class.filter(|class| class.base.is_none()) {
            Some(class) => self.lowering.field_copier(&class, object),
            None => {
                let base = self.lowering.base_expression(call.callee.span, typed_as);
                (if call.method.is_some() { base } else { format!("{base}.__init") }, object.into())
            }
        };
        let edits = &mut self.lowering.edits;
        let callee = call.method.as_ref().map_or(call.callee.span, |method| method.span);
        edits.rename(call.callee.span, start);
        if let Some(method) = &call.method
            && let Some(colon) = tokens::first_between(model.text, call.callee.span, method.span)
        {
            edits.rename(colon, ".");
        }
        let list = call.argument_list;
        if call.is_passed() {
            // A passed method gets its arguments with its function.
            return;
        }
        match (call.has_parentheses, call.arguments.is_empty()) {
            (true, is_empty) => edits.after(
                span(list.start(), list.start() + 1),
                Layer::Statement,
                if is_empty { receiver } else { format!("{receiver}, ") },
            ),
            (false, _) => {
                // A `(` on a later line would be ambiguous.
                edits.after(
                    callee.with_hi(call.type_arguments.last().map_or(callee.hi, |_| list.lo)),
                    Layer::Statement,
                    format!("({receiver},"),
                );
                edits.after(list, Layer::Statement, ")");
            }
        }
    }
}

impl<'t> Visitor<'t> for Uses<'_, '_, 't> {
    fn statement(&mut self, statement: &'t Statement) {
        let outer = (
            std::mem::take(&mut self.lowering.types.cast_starts),
            std::mem::take(&mut self.runs_initializer),
        );
        self.lowering.leave_targets_uncast(statement);
        match statement.target() {
            // The name of a function statement cannot hold a cast.
            Some(_) => statement.functions().iter().for_each(|function| self.function(function)),
            None if let StatementKind::Expr(Expr { kind: ExprKind::Call(call), .. }) =
                &statement.kind =>
            {
                self.call(call)
            }
            None => visit::walk_statement(self, statement),
        }
        self.lowering.upcast_values(statement);
        self.lowering.imported_types(statement);
        let guard = self.lowers_exports.then(|| self.lowering.export_guard(statement)).flatten();
        // A statement that starts with `(` could be parsed as a call of the one above.
        if guard.is_some() || self.lowering.types.cast_starts.contains(&statement.span.start()) {
            self.lowering.edits.wrap(
                statement.span,
                Layer::Statement,
                format!("do {}", guard.unwrap_or_default()),
                " end",
            );
        }
        if self.runs_initializer {
            self.lowering.after_super(statement);
        }
        (self.lowering.types.cast_starts, self.runs_initializer) = outer;
    }

    fn function(&mut self, function: &'t Function) {
        let outer = std::mem::replace(&mut self.lowering.types.result, function.returns.as_ref());
        visit::walk_function(self, function);
        self.lowering.types.result = outer;
    }

    fn expr(&mut self, expr: &'t Expr) {
        let model = self.lowering.model;
        match &expr.kind {
            ExprKind::Call(call) => {
                self.lowering.cast_in_expression(expr);
                return self.call(call);
            }
            ExprKind::PassedMethod(inner) if let Some(call) = inner.as_call() => {
                self.lowering.passed_method(expr, call);
                return self.callee(call);
            }
            ExprKind::Field(object, name) if model.is_super(object) => {
                let base = self.lowering.base_expression(object.span, &name.text);
                self.lowering.edits.rename(object.span, base);
            }
            ExprKind::Index(object, _) if model.is_super(object) => {
                let base = self.lowering.base_expression(object.span, "");
                self.lowering.edits.rename(object.span, base);
            }
            ExprKind::Field(..)
                if let Some(helper) = model
                    .class_function(expr)
                    .and_then(|name| class_helper(self.lowering, &name.text)) =>
            {
                let helper = self.lowering.helper(helper);
                self.call_helper(expr, helper);
            }
            _ => self.lowering.cast_in_expression(expr),
        }
        visit::walk_expr(self, expr);
    }
}
