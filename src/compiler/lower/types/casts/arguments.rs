//! Casts of arguments, and of what a construction gives.
//! | source | output | because Luau |
//! |---|---|---|
//! | `Sword.new(fields)` | `Sword.new((fields :: any))` | wants optional keys in its type too |
//! | `sort(list, less)` | `sort(list, (less :: any))` | refuses `-> ...any` for a callback |
//! | `class.restore(Pet, t)` | `((__restore(Pet, t) :: any) :: Pet)` | sees an untyped helper |
//! | `Stack.new()` | `((Stack.new() :: any) :: Stack<any>)` | infers `Stack<unknown>` |

use crate::base::text::SpanExt;
use crate::compiler::emit::Layer;
use crate::compiler::interface::ClassRef;
use crate::compiler::interface::types::{Scoped, Signature, Ty};
use crate::compiler::lower::Lowering;

use crate::compiler::model::lineage::Lineage;
use crate::compiler::model::module_graph::Value;
use crate::compiler::model::type_writer::describe;
use crate::compiler::names::call_forms::constructor_of;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::tokens;

impl<'t> Lowering<'_, 't> {
    pub fn cast_misjudged_arguments(&mut self, call: &'t Call) {
        if call.arguments.is_empty() || !call.has_parentheses {
            return;
        }
        let model = self.model;
        // The old solver takes only a plain table type for a metatable.
        if let [_, class] = &call.arguments[..]
            && model.scopes.is_builtin(&call.callee, "setmetatable")
            && model.class_of(class).is_some()
        {
            self.cast_to_any(class);
        }
        if let Some(instance) = self.instance_asked_for_its_class(call) {
            self.cast_to_any(instance);
        }
        for argument in &call.arguments {
            let is_open_ended =
                |all: &[Signature]| matches!(all, [only] if only.returns == Ty::any_values());
            if self.with_signatures(argument, is_open_ended) {
                self.cast_to_any(argument);
            }
        }
        if let Some((lineage, table)) = model.table_of_fields(call)
            && !(model.is_super(&call.callee)
                && model
                    .base_around(call.callee.span)
                    .is_none_or(|base| base.initializer().is_some()))
        {
            let gets_false_error = match &table.kind {
                ExprKind::Table(items) => {
                    let has_empty_table =
                        items.is_empty() || items.iter().any(|item| item.value.is_empty_table());
                    has_empty_table && !lineage.class().generics.is_empty()
                        || self.class_with_open_arguments(call).is_some()
                }
                kind => {
                    matches!(
                        kind,
                        ExprKind::Name(_)
                            | ExprKind::Field(..)
                            | ExprKind::Index(..)
                            | ExprKind::Call(_)
                    )
                }
            };
            if gets_false_error && model.type_of(table).is_none_or(|ty| ty.ty != Ty::any()) {
                self.cast_to_any(table);
            }
        }
    }

    pub fn cast_open_type_arguments(&mut self, expr: &'t Expr, call: &'t Call) {
        let model = self.model;
        if let Some(class) = self
            .class_with_open_arguments(call)
            .filter(|_| matches!(model.value_of(expr), Value::Instance(..)))
        {
            let ty = self.any_instance_type(&class, expr.span.start());
            self.edits.wrap(expr.span, Layer::Expression, "((", format!(" :: any) :: {ty})"));
            self.types.cast_starts.push(expr.span.start());
        }
    }

    pub fn type_restored(&mut self, expr: &'t Expr, call: &'t Call) {
        let model = self.model;
        let metatable =
            call.arguments.get(1).filter(|_| model.scopes.is_builtin(&call.callee, "setmetatable"));
        if let Some(class) = model.restored_by(call).or_else(|| model.class_of(metatable?)) {
            let ty = self.any_instance_type(&class, expr.span.start());
            self.cast(expr, &ty);
        } else if metatable
            .and_then(Expr::as_call)
            .and_then(|call| self.instance_asked_for_its_class(call))
            .is_some()
        {
            self.cast_to_any(expr);
        }
    }

    /// The `x` of `getmetatable(x)`. The type of an instance has no metatable.
    fn instance_asked_for_its_class(&self, call: &'t Call) -> Option<&'t Expr> {
        let asked = call
            .arguments
            .first()
            .filter(|_| self.model.scopes.is_builtin(&call.callee, "getmetatable"))?;
        matches!(self.model.value_of(asked), Value::Instance(..)).then_some(asked)
    }

    /// The old solver refuses to compare a metatable with a class.
    pub fn compare_metatable(&mut self, left: &'t Expr, right: &'t Expr) {
        let model = self.model;
        for (metatable, class) in [(left, right), (right, left)] {
            let call = metatable
                .as_call()
                .filter(|call| model.scopes.is_builtin(&call.callee, "getmetatable"));
            if let Some(call) = call.filter(|_| model.class_of(class).is_some()) {
                call.arguments
                    .iter()
                    .take(1)
                    .chain([class])
                    .for_each(|operand| self.cast_to_any(operand));
            }
        }
    }

    /// The generic class that `call` constructs, if its arguments leave a type parameter open.
    fn class_with_open_arguments(&self, call: &'t Call) -> Option<ClassRef> {
        let model = self.model;
        let class = (call.method.is_none() && !is_instantiated(call))
            .then(|| model.class_of(constructor_of(call)))?;
        let class = class.filter(|class| !class.generics.is_empty() && !class.is_built)?;
        let given: Vec<_> = self
            .given_types(&model.modules.lineage(&class), call)
            .iter()
            .map(|ty| describe(&model.modules, ty))
            .collect();
        let is_given = |name: &str| {
            given.iter().flat_map(|ty| tokens::split(ty)).any(|token| token.text == name)
        };
        (!class.generics.iter().all(|generic| is_given(&generic.name))).then_some(class)
    }

    /// The declared types of the fields or parameters that a construction gives a value, other than
    /// nil or `{}`.
    fn given_types(&self, lineage: &Lineage, call: &'t Call) -> Vec<Scoped> {
        let has_useful_type =
            |value: &Expr| !value.is_empty_table() && !matches!(value.kind, ExprKind::Nil);
        let calls_new = self.model.class_of(&call.callee).is_none();
        let mut types = Vec::new();
        if let Some((_, Expr { kind: ExprKind::Table(items), .. })) =
            self.model.table_of_fields(call)
        {
            let given = items.iter().filter(|item| has_useful_type(&item.value));
            types.extend(given.filter_map(|item| lineage.get(&item.name()?.text)?.field_type()));
        }
        let Some((member, function)) =
            lineage.function("new").filter(|_| calls_new).or(lineage.initializer())
        else {
            return types;
        };
        for signature in &function.signatures {
            let parameters = signature.parameters.iter().skip(usize::from(!member.is_static));
            let declared = parameters.map(|one| one.ty.as_ref()).chain([signature.rest.as_ref()]);
            let given = declared.zip(&call.arguments).filter(|(_, value)| has_useful_type(value));
            types.extend(given.filter_map(|(ty, _)| Some(member.scope.of(ty?))));
        }
        types
    }

    /// Asks `test` about the signatures of `function`, if its type is one that we write.
    fn with_signatures(&self, function: &'t Expr, test: impl Fn(&[Signature]) -> bool) -> bool {
        let model = self.model;
        let (object, name) = match &function.kind {
            ExprKind::Field(object, name) => (&**object, name.text.as_str()),
            ExprKind::Name(_) => {
                let hoisted =
                    model.scopes.named_by(function).filter(|id| self.ahead.contains_key(id));
                return match (
                    hoisted.and_then(|id| model.scopes[id].function),
                    model.value_of(function),
                ) {
                    (Some(function), _) => test(&[model.reader().signature(function)]),
                    (None, Value::Overload(overload)) => test(&overload.arms),
                    (None, Value::Class(class)) => model
                        .modules
                        .lineage(&class)
                        .initializer()
                        .is_some_and(|(_, initializer)| test(&initializer.signatures)),
                    _ => false,
                };
            }
            _ => return false,
        };
        match model.value_of(object) {
            Value::Table(module, table) => {
                let Value::Overload(overload) = model.modules.value(&module, &table.field(name))
                else {
                    return false;
                };
                test(&overload.arms)
            }
            Value::Class(class) | Value::Instance(class, ..) => {
                let lineage = model.modules.lineage(&class);
                let function =
                    lineage.function(name).or(lineage.initializer().filter(|_| name == "new"));
                function.is_some_and(|(_, function)| test(&function.signatures))
            }
            _ => false,
        }
    }
}

pub fn is_instantiated(call: &Call) -> bool {
    !call.type_arguments.is_empty() || matches!(call.callee.kind, ExprKind::Instantiate(..))
}
