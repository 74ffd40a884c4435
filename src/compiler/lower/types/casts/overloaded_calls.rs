//! Luau picks an arm only for arguments that each have one plain type. A call that is given a
//! union, `any`, a callback or a table literal is told which arms it may run.
//!
//! ```luau
//! show(numberOrString)
//! ```
//! becomes
//! ```luau
//! ((show :: any) :: (number | string) -> string)(numberOrString)
//! ```

use super::arguments::is_instantiated;
use crate::base::text::SpanExt;
use crate::compiler::interface::types::{Signature, Ty};
use crate::compiler::lower::Lowering;
use crate::compiler::lower::naming::Site;
use crate::compiler::lower::types::overload::{Overloaded, groups};
use crate::compiler::model::resolver::{Callable, Evidence};
use crate::compiler::model::type_guards::TypeGuard;
use crate::compiler::model::type_writer::{Naming, unknown_arguments};
use crate::compiler::syntax::ast::*;

impl<'t> Lowering<'_, 't> {
    /// The overload block that `call` calls and the arms that may match, if Luau cannot be left to
    /// find them.
    pub fn arms_to_choose(&self, call: &'t Call) -> Option<(Callable, Vec<usize>)> {
        let model = self.model;
        if call.arguments.is_empty() || is_instantiated(call) || !model.may_call_overloads() {
            return None;
        }
        let callable = model.callable(call).filter(|callable| callable.arms.len() > 1)?;
        let chosen = model.fitting_arms(
            &callable.arms,
            callable.has_receiver,
            &call.arguments,
            call.is_open_ended(),
            Evidence::Types,
        );
        let groups = groups(&model.modules, &callable.arms);
        let is_ambiguous =
            groups.iter().filter(|group| group.iter().any(|arm| chosen.contains(arm))).count() > 1;
        let needs_help = |argument: &'t Expr| match &argument.without_parentheses().kind {
            ExprKind::Function(_) | ExprKind::Table(_) => true,
            _ => is_ambiguous && self.may_be_any_or_union(argument),
        };
        // Where a union is given, Luau cannot find even the one arm that may match.
        let is_union = |argument: &'t Expr| {
            model.type_of(argument).is_some_and(|ty| model.alternatives(&ty).len() > 1)
        };
        (groups.len() > 1
            && !chosen.is_empty()
            && call.arguments.iter().any(|argument| needs_help(argument) || is_union(argument)))
        .then_some((callable, chosen))
    }

    fn may_be_any_or_union(&self, argument: &'t Expr) -> bool {
        let model = self.model;
        let is_cast = |span| self.types.mentions_to_cast.contains(&span);
        let is_read_through_cast = match &argument.kind {
            ExprKind::Field(object, name) => self.may_be_hidden(object, name),
            _ => false,
        };
        is_read_through_cast
            || argument.root_name().is_some_and(|root| is_cast(root.span))
            || model.type_of(argument).is_none_or(|ty| {
                let parts = model.alternatives(&ty);
                parts.len() > 1
                    || TypeGuard::of(&model.modules, &ty) == TypeGuard::Any
                        && ty.ty != Ty::global("unknown")
            })
    }

    pub fn choose_arms(&mut self, call: &'t Call) {
        let model = self.model;
        let is_super = call.callee.root_name().is_some_and(|root| root.text == "super");
        let Some((callable, chosen)) = (!is_super).then(|| self.arms_to_choose(call)).flatten()
        else {
            return;
        };
        let ty = self.types_at(Site::at(call.callee.span.start()), |writer, naming| {
            let mut signatures = callable.signatures.clone();
            if let Some(class) = &callable.constructs {
                let instance = naming
                    .class(class, &unknown_arguments(&class.generics))
                    .unwrap_or("any".into());
                let as_constructor =
                    |signature: &mut Signature| *signature = signature.as_constructor(&instance);
                signatures.iter_mut().for_each(as_constructor);
            }
            // The type arguments of the instance are not known here.
            let scope = callable.scope.forgetting(&callable.outer);
            let block = Overloaded {
                signatures: &signatures,
                arms: &callable.arms,
                scope: &scope,
                outer: &[],
                receiver: Some("any"),
                arm_names: &[],
            };
            block.merge(writer, &chosen)
        });
        let called_class = model.class_of(&call.callee).filter(|_| call.method.is_none());
        match (&call.method, called_class) {
            (Some(method), _) => self.cast(&call.callee, &format!("{{ {}: {ty} }}", method.text)),
            (None, Some(class)) => {
                self.cast(&call.callee, &format!("{{ {}: {ty} }}", class.constructor_name()))
            }
            (None, None) => self.cast(&call.callee, &ty),
        }
    }
}
