//! Which arm a call most likely runs, and what it returns.

use super::{Guess, Symbol, View, fields_of};
use crate::compiler::interface::types::{Signature, Ty, TypeScope};
use crate::compiler::model::resolver::Evidence;
use crate::compiler::model::type_guards::overload_arms::Arm;
use crate::compiler::syntax::ast::*;

impl<'t> View<'_, 't> {
    /// For each of the callee's signatures, whether it has room for `count` arguments and may take
    /// those that are written.
    pub fn fitting(&self, callee: &Symbol, call: &'t Call, count: usize) -> Vec<bool> {
        let gives_first = call.method.is_some() || callee.constructed_class().is_some();
        let arm = |(signature, scope): &(Signature, TypeScope)| {
            Arm::of_signature(&self.model.modules, signature, scope)
        };
        let arms: Vec<_> = self.signatures_of(callee).iter().map(arm).collect();
        let fitting =
            self.model.fitting_arms(&arms, gives_first, &call.arguments, true, Evidence::Types);
        let has_room =
            |arm: &Arm| arm.rest.is_some() || usize::from(gives_first) + count <= arm.tests.len();
        arms.iter()
            .enumerate()
            .map(|(index, arm)| has_room(arm) && fitting.contains(&index))
            .collect()
    }

    pub(super) fn result(&self, call: &'t Call) -> Guess {
        if let Some(result) = self.result_of_builtin(call) {
            return result;
        }
        let Some(callee) = self.callee(call) else { return Guess::Unknown };
        if let Some(class) = callee.constructed_class() {
            return self.instance(class);
        }
        let signatures = self.signatures_of(&callee);
        let fitting = if signatures.len() > 1 {
            self.fitting(&callee, call, call.arguments.len())
        } else {
            vec![true]
        };
        let mut candidates = signatures
            .iter()
            .zip(fitting)
            .filter(|(_, fits)| *fits)
            .map(|(candidate, _)| candidate);
        let Some((signature, scope)) = candidates.next() else { return Guess::Unknown };
        let has_known_arguments = || {
            call.arguments.iter().all(|argument| !matches!(self.guess(argument), Guess::Unknown))
        };
        match candidates.all(|(other, _)| other.returns == signature.returns)
            || has_known_arguments()
        {
            true => self.first_result(signature, scope),
            false => Guess::Unknown,
        }
    }

    fn first_result(&self, signature: &Signature, scope: &TypeScope) -> Guess {
        let (place, scope) = (signature.place.0, &scope.forgetting(&signature.generics));
        match &signature.returns {
            Ty::List(results) => {
                results.first().map_or(Guess::Unknown, |first| Guess::Typed(scope.of(first)))
            }
            result if result.is_tail() || *result == Ty::any() => {
                self.guess_in(&scope.module, place, |view| {
                    view.assignments
                        .results
                        .get(&place)
                        .map_or(Guess::Unknown, |value| view.guess(value))
                })
            }
            result => Guess::Typed(scope.of(result)),
        }
    }

    fn result_of_builtin(&self, call: &'t Call) -> Option<Guess> {
        let scopes = &self.model.scopes;
        let (library, function) = match &call.callee.kind {
            ExprKind::Field(library, function) => (&**library, function.text.as_str()),
            _ => (&call.callee, ""),
        };
        let name = library
            .as_name()
            .map(|name| name.text.as_str())
            .filter(|name| scopes.is_builtin(library, name))?;
        Some(match (name, function, &call.arguments[..]) {
            ("require", "", [path, ..]) => Guess::Required(self.required_file(path)?),
            ("setmetatable", "", [table, metatable]) => self.with_metatable(table, metatable),
            ("assert", "", [value, ..]) | ("table", "freeze" | "clone", [value]) => {
                self.guess(value)
            }
            ("table", "remove", [list, ..]) => self.element(list),
            _ => return None,
        })
    }

    /// An instance of a class that is written by hand.
    fn with_metatable(&self, table: &'t Expr, metatable: &'t Expr) -> Guess {
        let fields = |guess| fields_of(&self.expand(guess));
        let (own, meta) = (fields(self.guess(table)), fields(self.guess(metatable)));
        let inherited = match meta
            .iter()
            .find(|field| field.name == "__index")
            .map(|index| fields(index.value.clone()))
        {
            // `Class.__index = Class` was read while `Class` was not known yet.
            Some(inherited) if inherited.is_empty() => meta,
            inherited => inherited.unwrap_or_default(),
        };
        let inherited =
            inherited.into_iter().filter(|field| own.iter().all(|own| own.name != field.name));
        Guess::Table(own.iter().cloned().chain(inherited).collect())
    }
}
