//! Casts that prevent false type errors. `lower::uses` calls the hooks here as it walks the file.
//! Each other function works around one weakness of a solver, and has a case in `tests/typed/`.

mod arguments;

mod instances;
mod keep_inferring;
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
            ExprKind::Name(_) if self.types.mentions_to_cast.contains(&expr.span) => {
                self.cast_to_any(expr)
            }
            _ if self.may_be_narrowed(expr) => self.cast_to_any(expr),
            ExprKind::Binary(BinaryOperator::Ordering, left, right) => {
                self.cast_comparison(left, right)
            }
            ExprKind::Binary(BinaryOperator::Equality, left, right) => {
                self.compare_metatable(left, right)
            }
            ExprKind::Call(call) => {
                self.cast_open_type_arguments(expr, call);
                self.type_restored(expr, call);
                self.cast_chained_call(expr, call);
            }
            // A class has its metamethods, but its type does not list them.
            ExprKind::Field(object, name)
                if is_metamethod(&name.text) && model.class_of(object).is_some() =>
            {
                self.cast_to_any(object)
            }
            ExprKind::Field(object, name) if name.text == "new" => {
                self.cast_for_static(object, name);
                self.cast_factory(expr, object)
            }
            ExprKind::Field(object, name) => self.cast_for_member(object, name),
            _ => {}
        }
    }

    /// For the object of `object.name` or `object:name()`.
    pub fn cast_for_member(&mut self, object: &'t Expr, name: &Name) {
        self.cast_for_static(object, name);
        self.cast_for_hidden_member(object, name);
    }

    pub fn cast_arguments(&mut self, call: &'t Call) {
        self.cast_instances_of_unknown_bases(call);
        self.cast_misjudged_arguments(call);
        self.cast_for_class_function(call);
        self.choose_arms(call);
        self.upcast_arguments(call);
        self.cast_for_generic_intersection(call);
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

    /// The type of an instance with an unknown base lacks that base's metatable, which the base's
    /// own functions require of an argument.
    fn cast_instances_of_unknown_bases(&mut self, call: &'t Call) {
        let model = self.model;
        if !model.may_have_unknown_bases()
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
