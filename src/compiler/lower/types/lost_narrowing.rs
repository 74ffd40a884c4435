//! A refinement that is made inside hoisting's two-pass loop ends with its branch of the loop.
//! Below that, the variable is cast to `any`, so that no false error appears.
//!
//! ```luau
//! connect(onHit)
//! assert(name)
//! local function onHit() end
//! print(#name)            -- becomes print(#(name :: any))
//! ```

use crate::base::text::SpanExt;
use crate::compiler::lower::Lowering;
use crate::compiler::model::Model;
use crate::compiler::model::hoisting_plan::TwoPassLoop;
use crate::compiler::names::call_forms::{asserted, type_query};
use crate::compiler::names::exits::always_exits;
use crate::compiler::names::scopes::{BindingId, Role, Scopes};
use crate::compiler::syntax::ast::*;

impl<'t> Lowering<'_, 't> {
    pub fn cast_lost_narrowing(&mut self, block: &'t Block, two_pass: &TwoPassLoop) {
        let text = self.model.text;
        for segment in two_pass.segments(block) {
            let below = block.span.with_lo(segment[segment.len() - 1].span.hi);
            let mut narrowed = Vec::new();
            segment.iter().for_each(|statement| narrowed_by(self.model, statement, &mut narrowed));
            narrowed.sort_unstable();
            narrowed.dedup();
            for (id, field) in narrowed {
                self.types.narrowed_in_loops.insert(id);
                let reads_field = |after: &str, field: &str| {
                    after.strip_prefix('.').is_some_and(|name| name.starts_with(field))
                };
                self.cast_mentions_to_any(id, below, |mention| {
                    field.is_none_or(|field| reads_field(&text[mention.end()..], field))
                });
            }
        }
    }
}

/// A variable, or one field of it.
type Narrowed<'t> = (BindingId, Option<&'t str>);

fn narrowed_by<'t>(model: &Model<'t>, statement: &'t Statement, narrowed: &mut Vec<Narrowed<'t>>) {
    let scopes = &model.scopes;
    if let Some(condition) = asserted(scopes, statement) {
        tested_by(scopes, condition, narrowed);
    }
    if let StatementKind::If { branches, otherwise } = &statement.kind
        && let mut bodies = branches.iter().map(|(_, body)| body).chain(otherwise)
        && bodies.any(|body| always_exits(scopes, body))
    {
        branches.iter().for_each(|(condition, _)| tested_by(scopes, &condition.value, narrowed));
    }
    // An assignment narrows too: `name = name or "default"`.
    let writes = scopes
        .references_in(statement.span)
        .iter()
        .filter(|used| used.role == Role::Write && used.owner == scopes[used.binding].owner);
    let can_narrow = |id: &BindingId| match (scopes[*id].annotation, scopes[*id].value) {
        (Some(annotation), _) => model.union_parts(annotation).is_some(),
        (None, value) => {
            value.is_none_or(|value| matches!(value.kind, ExprKind::Nil | ExprKind::Call(_)))
        }
    };
    if statement.target().is_none() {
        narrowed.extend(
            writes
                .map(|write| write.binding)
                .filter(|id| scopes.is_variable(*id) && can_narrow(id))
                .map(|id| (id, None)),
        );
    }
}

fn tested_by<'t>(scopes: &Scopes<'t>, condition: &'t Expr, narrowed: &mut Vec<Narrowed<'t>>) {
    let variable = |expr: &Expr| scopes.named_by(expr).filter(|&id| scopes.is_variable(id));
    match &condition.kind {
        ExprKind::Parenthesized(inner) | ExprKind::Unary(UnaryOperator::Not, inner) => {
            tested_by(scopes, inner, narrowed)
        }
        // `shape.kind == "circle"` narrows `shape` itself.
        ExprKind::Binary(BinaryOperator::Equality, left, right)
            if matches!(right.kind, ExprKind::String | ExprKind::Boolean(_))
                && left.root_name().is_some() =>
        {
            let root = left.root_name().and_then(|root| scopes.binding_of(root));
            narrowed.extend(root.filter(|&id| scopes.is_variable(id)).map(|id| (id, None)));
        }
        ExprKind::Binary(BinaryOperator::Equality, _, right)
            if matches!(right.kind, ExprKind::Number) => {}
        ExprKind::Binary(
            BinaryOperator::And | BinaryOperator::Or | BinaryOperator::Equality,
            left,
            right,
        ) => {
            tested_by(scopes, left, narrowed);
            tested_by(scopes, right, narrowed);
        }
        ExprKind::Call(call) if call.method.as_ref().is_some_and(|method| method.text == "IsA") => {
            tested_by(scopes, &call.callee, narrowed)
        }
        ExprKind::Call(_) if let Some((_, subject)) = type_query(condition) => {
            tested_by(scopes, subject, narrowed)
        }
        ExprKind::Index(object, key) if matches!(key.kind, ExprKind::String) => {
            tested_by(scopes, object, narrowed)
        }
        ExprKind::Field(object, field) => match variable(object) {
            Some(id) => narrowed.push((id, Some(&field.text))),
            None => tested_by(scopes, object, narrowed),
        },
        _ => narrowed.extend(variable(condition).map(|id| (id, None))),
    }
}
