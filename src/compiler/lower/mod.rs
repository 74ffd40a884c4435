//! From a checked model to edits. Each lowering opens with an example of what it does.

mod blame;
mod class;
mod edition;
mod edition1;
mod export;
mod hoist;
mod naming;
mod overload;
mod passed_methods;
mod placement;
mod types;
mod uses;

use rustc_hash::{FxHashMap, FxHashSet};
use swc_common::Span;

use self::naming::Rename;
use super::emit::{Edits, Helper, Names, Prelude};
use super::model::Model;
use super::names::scopes::BindingId;
use super::syntax::ast::Block;

/// No edits for a file that uses no extension.
pub fn lower(model: &Model) -> Edits {
    let mut lowering = Lowering {
        model,
        edits: Edits::default(),
        names: Names::new(model.text),
        prelude: Prelude::default(),
        renames: FxHashMap::default(),
        ahead: FxHashMap::default(),
        confined: FxHashMap::default(),
        terminated: FxHashSet::default(),
        tested_classes: FxHashMap::default(),
        declared_classes: FxHashSet::default(),
        spare_locals: FxHashMap::default(),
        types: types::Types::default(),
    };
    // Variables are renamed first, since all generated text must use their final names.
    let layouts = lowering.plan_hoisting();
    let lowers_exports = lowering.plan_exports();

    lowering.plan_retyping();
    lowering.types.inferred =
        (0..model.scopes.classes.len()).map(|index| lowering.plan_inference(index)).collect();
    lowering.overload_statements();
    lowering.classes();
    lowering.hoisting(&layouts);
    lowering.narrowing();
    lowering.uses(lowers_exports);
    if lowers_exports {
        lowering.exports();
    }
    lowering.apply_renames();
    lowering.insert_prelude();
    lowering.edits
}

struct Lowering<'a, 't> {
    model: &'a Model<'t>,
    edits: Edits,
    names: Names,
    prelude: Prelude,
    renames: FxHashMap<BindingId, Rename>,
    /// Variables that hoisting declares above their own statement, and the offset where.
    ahead: FxHashMap<BindingId, usize>,
    /// Locals whose own statement is now in an inner block, and the extent of that block.
    confined: FxHashMap<BindingId, Span>,
    /// The ends of the statements that have been given a `;`.
    terminated: FxHashSet<usize>,
    /// The first offset at which a generated test names each class of this file.
    tested_classes: FxHashMap<BindingId, usize>,
    /// The indexes of the classes whose types and variable have been written.
    declared_classes: FxHashSet<usize>,
    /// How many more locals each block, by its span, may be given for the sake of types.
    spare_locals: FxHashMap<Span, usize>,
    types: types::Types<'t>,
}

impl Lowering<'_, '_> {
    fn helper(&mut self, helper: Helper) -> String {
        self.prelude.helper(helper, &mut self.names)
    }

    /// A name for the global `name` that no variable or assignment of the user's can change.
    fn builtin(&mut self, name: &str) -> String {
        let scopes = &self.model.scopes;
        match scopes.named(name).iter().any(|&id| scopes.is_variable(id) || scopes[id].writes > 0) {
            true => self.prelude.alias(name, &mut self.names),
            false => name.to_owned(),
        }
    }

    /// Whether `block` can have `count` more locals and stay well short of Luau's 200. If so, they
    /// are reserved.
    fn reserve_locals(&mut self, block: &Block, count: usize) -> bool {
        const BUDGET: usize = 120;
        let scopes = &self.model.scopes;
        let own =
            || block.statements.iter().flat_map(|statement| scopes.declared_by(statement)).count();
        let spare =
            self.spare_locals.entry(block.span).or_insert_with(|| BUDGET.saturating_sub(own()));
        spare.checked_sub(count).map(|left| *spare = left).is_some()
    }
}
