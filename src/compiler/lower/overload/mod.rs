//! An overload block becomes its arms, as local functions, and one function that picks among them.
//!
//! ```luau
//! overload half
//!     function(n: number) return n / 2 end
//!     function(s: string) return s:sub(1, #s // 2) end
//! end
//! ```
//! becomes
//! ```luau
//! type __halfType = ((n: number) -> any) & ((s: string) -> ...any); local half: __halfType; do
//!     local function __half1(n: number) return n / 2 end
//!     local function __half2(s: string) return s:sub(1, #s // 2) end
//! local function __half(__1: any): ...any if type(__1) == "number" then ... end; half = __half end
//! ```

mod ancestry;
mod dispatch;

pub(super) use dispatch::Dispatch;

use super::Lowering;
use super::naming::Site;
use super::types::overload::Overloaded;
use crate::base::text::{SpanExt, span};
use crate::compiler::emit::Layer;
use crate::compiler::interface::OverloadRef;
use crate::compiler::interface::types::ResultKind;
use crate::compiler::model::type_guards::overload_arms::Arm;
use crate::compiler::names::scopes::{BindingId, BindingKind};
use crate::compiler::syntax::ast::*;

impl<'t> Lowering<'_, 't> {
    pub(super) fn overload_statements(&mut self) {
        for (index, (statement, overload)) in self.model.scopes.overloads.iter().enumerate() {
            self.overload_statement(statement, overload, &self.model.modules.own_overload(index));
        }
    }

    fn overload_statement(
        &mut self,
        statement: &Statement,
        overload: &'t OverloadStatement,
        declared: &OverloadRef,
    ) {
        let scopes = &self.model.scopes;
        let target = &overload.target;
        let block = &overload.block;
        let (start, end) = (statement.span.start(), block.end.start());
        let variable = target.plain_name().and_then(|name| scopes.declared_at(name.span));
        let header = match variable.filter(|id| !self.ahead.contains_key(id)) {
            Some(id) => format!("{}; do", self.overload_declaration(id, Site::at(start))),
            None => "do".into(),
        };
        self.edits.replace(statement.span.with_hi(target.path.span.hi), header);

        let stem = declared.name.rsplit(['.', ':']).next().unwrap_or_default();
        let arm_names = self.name_arms(stem, block);
        for arm in block.arms.iter().filter(|_| target.is_method) {
            let comma = if arm.parameters.is_empty() && arm.vararg.is_none() { "" } else { ", " };
            let open = span(arm.parameter_list.start(), arm.parameter_list.start() + 1);
            self.edits.after(open, Layer::Statement, format!("self: any{comma}"));
        }

        let arms = Arm::of_block(&self.model.modules, declared);
        let dispatch = Dispatch {
            name: &declared.name,
            stem: "",
            signatures: &declared.arms,
            arms: &arms,
            arm_names: &arm_names,
            hides_receiver: target.is_method,
            offset: end,
        };
        let dispatcher = self.names.unique(stem);
        let body = self.dispatcher(&dispatch);
        let assign = |place: &str, ty: &str| format!("; {place} = ({dispatcher} :: any) :: {ty}");
        let inferred = self.block_type(declared, Site::at(end), &arm_names);
        let type_holder = variable
            .and_then(|id| self.types.retyped.get(&id))
            .map(|retyped| assign(&retyped.type_holder, &inferred));
        if variable.is_none() || type_holder.is_some() {
            for (arm, signature) in block.arms.iter().zip(&declared.arms) {
                if signature.result != ResultKind::Stated {
                    self.annotate_parameters_as_any(arm, false);
                }
            }
        }
        let assignments = match variable {
            Some(id) => {
                let alias = self.overload_alias(id);
                assign(self.name_at(id, end), &alias) + &type_holder.unwrap_or_default()
            }
            None => assign(&self.target_path(target), &inferred),
        };
        self.edits
            .replace(block.end, format!("local function {dispatcher}{body}{assignments} end"));
    }

    /// Makes each arm a local function, and returns their names.
    pub(super) fn name_arms(&mut self, stem: &str, block: &OverloadBlock) -> Vec<String> {
        let name_arm = |(index, arm): (usize, &Function)| {
            let name = self.names.unique(&format!("{stem}{}", index + 1));
            self.edits.replace(arm.keyword, format!("local function {name}"));
            self.separate(arm.span);
            self.blame_caller(arm, stem, Some(&name));
            name
        };
        block.arms.iter().enumerate().map(name_arm).collect()
    }

    fn target_path(&self, target: &Target) -> String {
        let written = target.dotted_name();
        let root = target
            .path
            .root_name()
            .and_then(|root| Some((root, self.model.scopes.binding_of(root)?)));
        root.map_or(written.clone(), |(root, id)| {
            format!("{}{}", self.name_at(id, root.span.start()), &written[root.text.len()..])
        })
    }

    fn overload_alias(&mut self, id: BindingId) -> String {
        self.names.keyed(id.index(), &format!("{}Type", self.model.scopes[id].name))
    }

    /// The block's type and its variable.
    pub(super) fn overload_declaration(&mut self, id: BindingId, site: Site) -> String {
        let BindingKind::Overload(index) = self.model.scopes[id].kind else {
            return format!("local {}", self.name_at(id, site.offset));
        };
        let alias = self.overload_alias(id);
        let ty = self.block_type(&self.model.modules.own_overload(index), site, &[]);
        format!(
            "type {alias} = {ty}; local {}: {alias}{}",
            self.name_at(id, site.offset),
            self.type_holder_declaration(id)
        )
    }

    fn block_type(&self, overload: &OverloadRef, site: Site, arm_names: &[String]) -> String {
        let modules = &self.model.modules;
        let arms = Arm::of_block(modules, overload);
        let scope = modules.own_scope();
        let block = Overloaded {
            signatures: &overload.arms,
            arms: &arms,
            scope: &scope,
            outer: &[],
            receiver: None,
            arm_names,
        };
        self.types_at(site, |writer, _| block.write(modules, writer))
    }
}
