//! A function that is declared ahead has the type that we wrote there. Where it has no result
//! annotation, the code below it gets a second variable, whose type Luau infers. So does the code
//! below an overload block.
//!
//! ```luau
//! print(make(1))
//! local function make(n: number) return { size = n } end
//! print(make(2).size)
//! ```
//! becomes
//! ```luau
//! local __make: (n: number) -> any; local __makeTyped; for __pass = 1, 2 do ... print(__make(1))
//! ... __make = make; __makeTyped = make ...; local make = __make :: typeof(assert(__makeTyped));
//! print(make(2).size)
//! ```

use crate::compiler::emit::Layer;
use crate::compiler::interface::types::ResultKind;
use crate::compiler::lower::Lowering;
use crate::compiler::lower::naming::Rename;
use crate::compiler::names::scopes::{BindingId, BindingKind};
use crate::compiler::syntax::ast::*;

pub struct Retyped {
    /// A variable with no annotation, which is assigned only to give it a type.
    pub type_holder: String,
}

impl Lowering<'_, '_> {
    pub fn plan_retyping(&mut self) {
        let (model, scopes) = (self.model, &self.model.scopes);
        for declaration in &scopes.declarations {
            let id = declaration.binding;
            let block = declaration.block;
            let statement = declaration.statement();
            let is_declared_ahead = matches!(scopes[id].kind, BindingKind::Overload(_))
                || scopes[id].kind == BindingKind::Function && self.ahead.contains_key(&id);
            if !is_declared_ahead
                || scopes[id].writes > 0
                || scopes[id].shadows.is_some()
                || self.renames.contains_key(&id)
            {
                continue;
            }
            let mut loops = model
                .plans
                .iter()
                .filter(|plan| std::ptr::eq(plan.block, block))
                .flat_map(|plan| &plan.loops);
            let two_pass = loops
                .find(|two_pass| (two_pass.first..=two_pass.last).contains(&declaration.index));
            let last = two_pass.map_or(statement, |two_pass| &block.statements[two_pass.last]);
            let is_used_below = scopes[id].is_exported
                || scopes.mentions(id).any(|used| used.span.lo >= last.span.hi);
            let is_inferred =
                |function| model.reader().signature(function).result != ResultKind::Stated;
            // A function that is local to one branch of a two-pass loop is not visible below it.
            let is_reachable = two_pass.is_none() || self.ahead.contains_key(&id);
            if !(is_used_below
                && is_reachable
                && statement.functions().iter().any(is_inferred)
                && self.reserve_locals(block, 2))
            {
                continue;
            }

            let name = scopes[id].name;
            let early = self.names.unique(name);
            let type_holder = self.names.unique(&format!("{name}Typed"));
            // Outside a two-pass loop, a function's own `local` serves the code below.
            if two_pass.is_some() || scopes[id].kind != BindingKind::Function {
                let code = format!(
                    " local {name} = ({early} :: any) :: typeof({}({type_holder}));",
                    self.builtin("assert")
                );
                self.after_loop(last, code);
            }
            self.renames.insert(id, Rename::Above(block.span.with_hi(last.span.hi), early));
            self.types.retyped.insert(id, Retyped { type_holder });
        }
    }

    /// Adds `code` after the statement and after the end of any two-pass loop that it closes.
    fn after_loop(&mut self, last: &Statement, code: String) {
        self.terminate(last);
        self.edits.after(last.extent(), Layer::Declaration, code);
    }

    /// The `; local __fTyped` that goes with the declaration ahead.
    pub fn type_holder_declaration(&self, id: BindingId) -> String {
        self.types
            .retyped
            .get(&id)
            .map_or(String::new(), |retyped| format!("; local {}", retyped.type_holder))
    }

    /// Its callers have been told that such a parameter is `any`, and Luau would infer something
    /// stricter.
    pub fn annotate_parameters_as_any(&mut self, function: &Function, skips_self: bool) {
        let untyped = function.parameters.iter().filter(|parameter| parameter.annotation.is_none());
        for parameter in untyped.filter(|parameter| !(skips_self && parameter.name.text == "self"))
        {
            self.edits.after(parameter.name.span, Layer::Statement, ": any");
        }
    }

    /// Adds `code` as the first statement of a function.
    pub fn start_body(&mut self, function: &Function, code: &str) {
        self.edits.before(function.header().shrink_to_hi(), Layer::File, format!(" {code};"));
    }
}
