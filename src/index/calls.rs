//! Which arm a call most likely runs, and what it gives.

use super::{Guess, Symbol, View, fields_of};
use crate::compiler::interface::types::{Signature, Ty, TypeScope};
use crate::compiler::model::type_guards::TypeGuard;
use crate::compiler::model::type_guards::literal_matching::may_pass;
use crate::compiler::model::type_guards::overload_arms::Arm;
use crate::compiler::names::roblox;
use crate::compiler::syntax::ast::*;

impl<'t> View<'_, 't> {
    /// For each of the callee's signatures, whether it has room for `count` arguments and may take those that are written.
    pub fn fitting(&self, callee: &Symbol, call: &'t Call, count: usize) -> Vec<bool> {
        let gives_first = call.method.is_some() || callee.constructed_class().is_some();
        let fits = |(signature, scope): &(Signature, TypeScope)| {
            let arm = Arm::of_signature(&self.model.modules, signature, scope);
            let hidden = usize::from(gives_first);
            let mut arguments = call.arguments.iter().zip(hidden..);
            (arm.rest.is_some() || hidden + count <= arm.tests.len())
                && arguments.all(|(argument, place)| self.may_pass(arm.test_at(place), argument))
        };
        self.signatures_of(callee).iter().map(fits).collect()
    }

    fn may_pass(&self, test: &TypeGuard, argument: &'t Expr) -> bool {
        let modules = &self.model.modules;
        let is_opaque = |test: &TypeGuard| {
            test.parts().iter().any(|part| matches!(part, TypeGuard::Untestable(_) | TypeGuard::UnknownName(..)))
        };
        let known = match self.guess(argument) {
            Guess::Instance(lineage) => TypeGuard::Class(lineage.class().clone()),
            Guess::Typed(ty) => TypeGuard::of(modules, &ty),
            _ => self.datatype_made_by(argument).unwrap_or(TypeGuard::Any),
        };
        let may_meet = |test: &TypeGuard, known: &TypeGuard| match (test, known) {
            // Luau's checker would take one for the other if their members were alike. Dispatch does not.
            (TypeGuard::Class(_), TypeGuard::Class(_)) => test.covers(known, modules) || known.covers(test, modules),
            _ => test.may_overlap(known, modules),
        };
        may_pass(self.model, test, argument) && (is_opaque(test) || is_opaque(&known) || may_meet(test, &known))
    }

    /// `Vector3.new(...)` or `Vector3.one`.
    fn datatype_made_by(&self, expr: &Expr) -> Option<TypeGuard> {
        let ExprKind::Field(library, _) =
            &expr.as_call().filter(|call| call.method.is_none()).map_or(expr, |call| &call.callee).kind
        else {
            return None;
        };
        let name = &library.as_name()?.text;
        let is_datatype = roblox::is_datatype(name) && !matches!(name.as_str(), "Instance" | "Enum");
        (is_datatype && self.model.scopes.is_builtin(library, name)).then(|| TypeGuard::Datatype(name.clone()))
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
        let fitting = if signatures.len() > 1 { self.fitting(&callee, call, call.arguments.len()) } else { vec![true] };
        let mut candidates = signatures.iter().zip(fitting).filter(|(_, fits)| *fits).map(|(candidate, _)| candidate);
        let Some((signature, scope)) = candidates.next() else { return Guess::Unknown };
        let is_told_apart = || call.arguments.iter().all(|argument| !matches!(self.guess(argument), Guess::Unknown));
        match candidates.all(|(other, _)| other.returns == signature.returns) || is_told_apart() {
            true => self.first_result(signature, scope),
            false => Guess::Unknown,
        }
    }

    fn first_result(&self, signature: &Signature, scope: &TypeScope) -> Guess {
        let (place, scope) = (signature.place.0, &scope.forgetting(&signature.generics));
        match &signature.returns {
            Ty::List(results) => results.first().map_or(Guess::Unknown, |first| Guess::Typed(scope.of(first))),
            result if result.is_tail() || *result == Ty::any() => self.guess_in(&scope.module, place, |view| {
                view.assignments.results.get(&place).map_or(Guess::Unknown, |value| view.guess(value))
            }),
            result => Guess::Typed(scope.of(result)),
        }
    }

    fn result_of_builtin(&self, call: &'t Call) -> Option<Guess> {
        let scopes = &self.model.scopes;
        let (library, function) = match &call.callee.kind {
            ExprKind::Field(library, function) => (&**library, function.text.as_str()),
            _ => (&call.callee, ""),
        };
        let name = library.as_name().map(|name| name.text.as_str()).filter(|name| scopes.is_builtin(library, name))?;
        Some(match (name, function, &call.arguments[..]) {
            ("require", "", [path, ..]) => Guess::Required(self.required_file(path)?),
            ("setmetatable", "", [table, metatable]) => self.with_metatable(table, metatable),
            ("assert", "", [value, ..]) | ("table", "freeze" | "clone", [value]) => self.guess(value),
            ("table", "remove", [list, ..]) => self.element(list),
            _ => return None,
        })
    }

    /// An instance of a class that is written by hand.
    fn with_metatable(&self, table: &'t Expr, metatable: &'t Expr) -> Guess {
        let fields = |guess| fields_of(&self.settle(guess));
        let (own, meta) = (fields(self.guess(table)), fields(self.guess(metatable)));
        let inherited = match meta.iter().find(|field| field.name == "__index").map(|index| fields(index.value.clone()))
        {
            // `Class.__index = Class` was read while `Class` was not known yet.
            Some(inherited) if inherited.is_empty() => meta,
            inherited => inherited.unwrap_or_default(),
        };
        let inherited = inherited.into_iter().filter(|field| own.iter().all(|own| own.name != field.name));
        Guess::Table(own.iter().cloned().chain(inherited).collect())
    }
}
