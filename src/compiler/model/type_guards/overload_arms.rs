//! The arms of an overload block as tests on an argument list.

use super::TypeGuard;
use crate::compiler::interface::types::{Signature, TypeScope};
use crate::compiler::interface::{BINARY_METAMETHODS, ClassRef, FunctionDecl, OverloadRef};
use crate::compiler::model::lineage::MemberRef;
use crate::compiler::model::module_graph::ModuleGraph;

/// An arm with more combinations of cases than this is not checked for being unreachable.
const MAX_COMBINATIONS: usize = 4096;

#[derive(Debug)]
pub struct Arm {
    /// One for each named parameter.
    pub tests: Vec<TypeGuard>,
    /// For each further argument, if the arm takes `...`.
    pub rest: Option<TypeGuard>,
    /// How many arguments there must be, not counting trailing nils. An untyped last parameter sets
    /// it.
    pub least: usize,
}

/// How to test a parameter named `self`.
enum Receiver<'a> {
    Ordinary,
    /// It comes first and is not tested.
    Trusted,
    /// Either operand of an operator may be the instance.
    Tested(&'a ClassRef),
}

impl Arm {
    pub fn of_block(modules: &ModuleGraph, overload: &OverloadRef) -> Vec<Arm> {
        let receiver = if overload.is_method { Receiver::Trusted } else { Receiver::Ordinary };
        let scope = TypeScope::new(&overload.module);
        overload
            .arms
            .iter()
            .map(|signature| Arm::new(modules, signature, &scope, &receiver))
            .collect()
    }

    pub fn of_member(
        modules: &ModuleGraph,
        member: &MemberRef,
        function: &FunctionDecl,
    ) -> Vec<Arm> {
        let is_operator = BINARY_METAMETHODS.contains(&member.name.as_str());
        let receiver =
            if is_operator { Receiver::Tested(&member.class) } else { Receiver::Trusted };
        // Dispatch knows nothing of the type arguments that a subclass gives.
        let scope = TypeScope::new(&member.class.module);
        function
            .signatures
            .iter()
            .map(|signature| Arm::new(modules, signature, &scope, &receiver))
            .collect()
    }

    /// For any function. A `self` in first place is not tested.
    pub fn of_signature(modules: &ModuleGraph, signature: &Signature, scope: &TypeScope) -> Arm {
        Arm::new(modules, signature, scope, &Receiver::Trusted)
    }

    fn new(
        modules: &ModuleGraph,
        signature: &Signature,
        scope: &TypeScope,
        receiver: &Receiver,
    ) -> Arm {
        let mut least = 0;
        let mut tests = Vec::new();
        for (index, parameter) in signature.parameters.iter().enumerate() {
            tests.push(match (receiver, &parameter.ty) {
                (Receiver::Trusted, _) if index == 0 && parameter.is_self() => TypeGuard::Any,
                (Receiver::Tested(class), None) if parameter.is_self() => {
                    TypeGuard::Class((*class).clone())
                }
                (_, Some(ty)) => TypeGuard::exact(modules, &scope.of(ty)),
                (_, None) if index + 1 < signature.parameters.len() => TypeGuard::Any,
                (_, None) => {
                    least = index + 1;
                    if signature.rest.is_some() { TypeGuard::Any } else { TypeGuard::Present }
                }
            });
        }
        Arm {
            tests,
            rest: signature.rest.as_ref().map(|rest| TypeGuard::exact(modules, &scope.of(rest))),
            least,
        }
    }

    /// What an argument in this place must pass, if it is not a trailing nil.
    pub fn test_at(&self, index: usize) -> &TypeGuard {
        self.tests.get(index).or(self.rest.as_ref()).unwrap_or(&TypeGuard::Nil)
    }

    /// Whether the arm is sure to match any arguments that pass `cases`.
    fn covers(&self, cases: &[TypeGuard], modules: &ModuleGraph) -> bool {
        let count =
            cases.iter().rposition(|case| *case != TypeGuard::Nil).map_or(0, |last| last + 1);
        let mut places = 0..count.max(self.tests.len());
        count >= self.least
            && places.all(|index| {
                self.test_at(index).covers(cases.get(index).unwrap_or(&TypeGuard::Nil), modules)
            })
    }

    /// The indexes of the `earlier` arms that between them match all that this one does.
    pub fn shadowed_by(&self, earlier: &[Arm], modules: &ModuleGraph) -> Option<Vec<usize>> {
        // Two places past the widest arm are enough to tell `...: A | B` from `...: A` and
        // `...: B`.
        let widest = earlier.iter().chain([self]).map(|arm| arm.tests.len()).max()?;
        let width = if self.rest.is_some() { widest + 2 } else { self.tests.len() };
        let mut combinations = vec![Vec::new()];
        for index in 0..width {
            let mut cases = self.test_at(index).cases();
            cases.extend((index >= self.tests.len()).then_some(TypeGuard::Nil));
            if combinations.len() * cases.len() > MAX_COMBINATIONS {
                return None;
            }
            let extend = |start: &Vec<TypeGuard>| {
                cases
                    .iter()
                    .map(|case| [start.as_slice(), std::slice::from_ref(case)].concat())
                    .collect::<Vec<_>>()
            };
            combinations = combinations.iter().flat_map(extend).collect();
        }
        let possible =
            combinations.iter().filter(|cases| self.rest.is_none() || self.covers(cases, modules));
        let mut culprits = possible
            .map(|cases| earlier.iter().position(|arm| arm.covers(cases, modules)))
            .collect::<Option<Vec<_>>>()?;
        culprits.sort_unstable();
        culprits.dedup();
        (!culprits.is_empty()).then_some(culprits)
    }

    /// Whether Luau's checker could fit one call to both arms.
    pub fn may_overlap(&self, other: &Arm, modules: &ModuleGraph) -> bool {
        let can_be_absent = |arm: &Arm, index: usize| {
            arm.tests
                .get(index)
                .is_none_or(|test| test.may_accept_nil() || *test == TypeGuard::Present)
        };
        (0..self.tests.len().max(other.tests.len())).all(|index| {
            can_be_absent(self, index) && can_be_absent(other, index)
                || self.test_at(index).may_overlap(other.test_at(index), modules)
        })
    }
}
