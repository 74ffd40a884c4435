//! The type of an overload block: the intersection of its arms. Arms that one call could fit
//! are merged, since Luau's new solver calls such a call ambiguous.
//!
//! ```luau
//! function(p: Part): string
//! function(i: Instance, deep: boolean?): string
//! function(n: number)
//! ```
//! gives
//! ```luau
//! ((Part | Instance, boolean?) -> string) & ((n: number) -> ())
//! ```

use crate::compiler::interface::types::{Generic, ResultKind, Signature, Ty, TypeScope};
use crate::compiler::model::module_graph::ModuleGraph;
use crate::compiler::model::type_guards::overload_arms::Arm;
use crate::compiler::model::type_writer::{TypeWriter, generic_names, operand, optional};

/// An overload block, and what is needed to write its type. `outer` and `receiver` are as for
/// `TypeWriter::function`.
pub struct Overloaded<'o> {
    pub signatures: &'o [Signature],
    pub arms: &'o [Arm],
    pub scope: &'o TypeScope,
    pub outer: &'o [Generic],
    pub receiver: Option<&'o str>,
    /// The arms' functions, if they are in scope where the type is written.
    pub arm_names: &'o [String],
}

impl Overloaded<'_> {
    pub fn write(&self, modules: &ModuleGraph, writer: &TypeWriter) -> String {
        let write = |group: &Vec<usize>| match (&group[..], self.arm_names.get(group[0])) {
            (&[only], Some(name)) if self.signatures[only].result != ResultKind::Stated => {
                format!("typeof({name})")
            }
            _ => self.merge(writer, group),
        };
        match groups(modules, self.arms).iter().map(write).collect::<Vec<_>>().as_slice() {
            [only] => only.clone(),
            all => all.iter().map(|function| operand(function)).collect::<Vec<_>>().join(" & "),
        }
    }

    /// One function type that takes what any of the `chosen` arms takes.
    pub fn merge(&self, writer: &TypeWriter, chosen: &[usize]) -> String {
        let Overloaded { signatures, scope, outer, receiver, .. } = *self;
        match *chosen {
            [only] => writer.function(&signatures[only], scope, outer, receiver),
            _ => merged(
                writer,
                &chosen.iter().map(|&index| &signatures[index]).collect::<Vec<_>>(),
                scope,
                outer,
                receiver,
            ),
        }
    }
}

/// The indexes of the arms, with those together that one call could fit.
pub fn groups(modules: &ModuleGraph, arms: &[Arm]) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for (index, arm) in arms.iter().enumerate() {
        let (overlapping, apart): (Vec<_>, Vec<_>) = groups
            .into_iter()
            .partition(|group| group.iter().any(|&other| arm.may_overlap(&arms[other], modules)));
        groups = apart;
        groups.push([overlapping.concat(), vec![index]].concat());
    }
    groups.iter_mut().for_each(|group| group.sort_unstable());
    groups.sort();
    groups
}

fn merged(
    writer: &TypeWriter,
    signatures: &[&Signature],
    scope: &TypeScope,
    outer: &[Generic],
    receiver: Option<&str>,
) -> String {
    // An arm's own type parameters mean nothing in the merged signature.
    let scopes: Vec<_> =
        signatures.iter().map(|signature| scope.forgetting(&signature.generics)).collect();
    let arms = || signatures.iter().zip(&scopes);
    let is_variadic = signatures.iter().any(|signature| signature.rest.is_some());
    let widths = signatures.iter().map(|signature| signature.parameters.len());
    let width = if is_variadic { widths.min() } else { widths.max() }.unwrap_or(0);
    let parameter = |index: usize| {
        let types = arms().map(|(signature, scope)| {
            signature
                .parameters
                .get(index)
                .map_or("nil".into(), |parameter| writer.parameter_type(parameter, scope, receiver))
        });
        union(types.collect())
    };
    let parameters: Vec<_> =
        (0..width).map(parameter).chain(is_variadic.then(|| "...any".into())).collect();
    let mut results: Vec<_> =
        arms().map(|(signature, scope)| writer.write(&signature.returns, scope)).collect();
    results.dedup();
    let is_one_value = |signature: &&Signature| {
        !signature.returns.is_tail() && !matches!(signature.returns, Ty::List(_))
    };
    let result = match &results[..] {
        [same] => same,
        _ if signatures.iter().all(is_one_value) => "any",
        _ => "...any",
    };
    format!("{}({}) -> {result}", generic_names(outer), parameters.join(", "))
}

fn union(mut types: Vec<String>) -> String {
    let is_optional = types.iter().any(|ty| ty == "nil");
    let mut seen = rustc_hash::FxHashSet::default();
    types.retain(|ty| ty != "nil" && seen.insert(ty.clone()));
    let union = match &types[..] {
        _ if seen.contains("any") => "any".into(),
        [] => "nil".into(),
        [only] => only.clone(),
        all => all.iter().map(|ty| operand(ty)).collect::<Vec<_>>().join(" | "),
    };
    if is_optional { optional(&union) } else { union }
}
