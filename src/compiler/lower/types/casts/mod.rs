//! Casts that keep Luau's checker from finding fault with code that is right. `lower::uses` calls
//! the hooks here as it walks the file. Each other function names one fault of a solver, which has
//! a case in `tests/typed/`.

mod arguments;
mod hidden_members;
mod instances;
mod operator_classes;
mod overloaded_calls;

use crate::base::text::SpanExt;
use crate::compiler::emit::Layer;
use crate::compiler::interface::is_metamethod;
use crate::compiler::lower::Lowering;
use crate::compiler::model::module_graph::Value;
use crate::compiler::syntax::ast::*;

impl<'t> Lowering<'_, 't> {
    pub fn cast_in_expression(&mut self, expr: &'t Expr) {
        let model = self.model;
        match &expr.kind {
            ExprKind::Name(_) if self.types.loosened.contains(&expr.span) => self.cast_to_any(expr),
            _ if self.is_hinted(expr) => self.cast_to_any(expr),
            ExprKind::Binary(BinaryOperator::Ordering, left, right) => {
                self.compare_in_a_family(left, right)
            }
            ExprKind::Binary(BinaryOperator::Equality, left, right) => {
                self.compare_metatable(left, right)
            }
            ExprKind::Call(call) => {
                self.loosen_type_arguments(expr, call);
                self.type_restored(expr, call);
                self.keep_subclass(expr, call);
            }
            // A class has its metamethods, but its type does not list them.
            ExprKind::Field(object, name)
                if is_metamethod(&name.text) && model.class_of(object).is_some() =>
            {
                self.cast_to_any(object)
            }
            ExprKind::Field(object, name) if name.text == "new" => {
                self.loosen_factory(expr, object)
            }
            ExprKind::Field(object, name) => self.reveal(object, name),
            _ => {}
        }
    }

    pub fn cast_arguments(&mut self, call: &'t Call) {
        self.loosen_instances(call);
        self.loosen_arguments(call);
        self.choose_arms(call);
        self.upcast_arguments(call);
        self.keep_whole(call);
    }

    /// A cast cannot be assigned to.
    pub fn leave_targets_uncast(&mut self, statement: &Statement) {
        let targets = match &statement.kind {
            StatementKind::Assign { targets, .. } => &targets[..],
            StatementKind::CompoundAssign { target, .. } => std::slice::from_ref(&**target),
            _ => &[],
        };
        self.types.casts.extend(targets.iter().map(|target| target.span));
    }

    pub fn cast_to_any(&mut self, expr: &Expr) {
        self.wrap_in_cast(expr, "(", " :: any)");
    }

    pub fn cast(&mut self, expr: &Expr, ty: &str) {
        self.wrap_in_cast(expr, "((", &format!(" :: any) :: {ty})"));
    }

    fn wrap_in_cast(&mut self, expr: &Expr, before: &str, after: &str) {
        // `::` binds tighter than any operator, and cannot follow another cast.
        let is_compound = matches!(
            expr.kind,
            ExprKind::Cast(..) | ExprKind::Binary(..) | ExprKind::Unary(..) | ExprKind::If { .. }
        );
        let (open, close) = if is_compound { ("(", ")") } else { ("", "") };
        if self.types.casts.insert(expr.span) {
            self.edits.wrap(
                expr.span,
                Layer::Expression,
                format!("{before}{open}"),
                format!("{close}{after}"),
            );
            self.types.cast_starts.push(expr.span.start());
        }
    }

    /// The type of an instance with an unseen base may lack its base's metatable, which a function
    /// of the base's asks for.
    fn loosen_instances(&mut self, call: &'t Call) {
        let model = self.model;
        if !model.may_have_unseen_bases()
            || !call.has_parentheses
            || model.callable(call).is_some_and(|known| known.constructs.is_some())
        {
            return;
        }
        for argument in &call.arguments {
            if let Value::Instance(class, ..) = model.value_of(argument)
                && !model.modules.lineage(&class).is_complete
            {
                self.cast_to_any(argument);
            }
        }
    }
}
