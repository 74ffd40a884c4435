//! Value exports, where Luau's own `export` is not allowed: on a class, an overload block, or a
//! statement that hoisting has moved into a block.
//!
//! ```luau
//! export class Helm end
//! export local worn = 0
//! export function wear() worn += 1 end
//! ```
//! becomes
//! ```luau
//! local __exports: any = {}; --[[ the class ]]
//! local worn = 0
//! local function wear() do __exports.worn = nil; worn += 1 end end; --[[ and, on this line: ]]
//! table.freeze(__exports); return table.freeze({ Helm = Helm, worn = worn, wear = wear });
//! ```
//! As in Luau, assigning an export raises once the module has returned: `__exports` is there for
//! that.

use super::Lowering;
use super::naming::Rename;
use crate::base::text::SpanExt;
use crate::compiler::emit::Layer;
use crate::compiler::names::scopes::{BindingId, BindingKind, Role};
use crate::compiler::syntax::ast::{Declarer, Expr, Statement, StatementKind};

impl Lowering<'_, '_> {
    /// Returns whether the file's exports are lowered.
    pub(super) fn plan_exports(&mut self) -> bool {
        let scopes = &self.model.scopes;
        let needs_lowering = |id: &BindingId| {
            matches!(scopes[*id].kind, BindingKind::Class(_) | BindingKind::Overload(_))
                || self.ahead.contains_key(id)
        };
        if !scopes.exports.iter().any(needs_lowering) {
            return false;
        }
        for &id in
            scopes.exports.iter().filter(|&&id| !scopes.is_visible(id, self.model.block.span.end()))
        {
            self.renames
                .entry(id)
                .or_insert_with(|| Rename::Everywhere(self.names.unique(scopes[id].name)));
        }
        true
    }

    pub(super) fn exports(&mut self) {
        let (block, scopes) = (self.model.block, &self.model.scopes);
        let Some(last) = block.statements.last() else { return };
        for statement in &block.statements {
            let is_in_place = scopes.declared_by(statement).all(|id| !self.ahead.contains_key(&id));
            match &statement.kind {
                StatementKind::Local(local) if let Some(word) = local.export => {
                    self.remove_word(word)
                }
                StatementKind::Function(function) if is_in_place => {
                    if let Some((Declarer::Export, word)) = function.target.declarer {
                        self.edits.replace(word, "local");
                    }
                }
                _ => {}
            }
        }
        let table = self.builtin("table");
        let is_assigned_later = |&id: &BindingId| {
            scopes
                .mentions(id)
                .any(|mention| mention.role == Role::Write && mention.owner.is_some())
        };
        if scopes.exports.iter().any(is_assigned_later) {
            let guard = self.names.shared("exports");
            self.prepend(block, 0, Layer::Declaration, &format!("local {guard}: any = {{}};"));
            self.append(last, Layer::File, &format!("{table}.freeze({guard})"));
        }
        let fields: Vec<_> = scopes
            .exports
            .iter()
            .map(|&id| format!("{} = {}", scopes[id].name, self.name_at(id, block.span.end())))
            .collect();
        self.append(
            last,
            Layer::File,
            &format!("return {table}.freeze({{ {} }})", fields.join(", ")),
        );
    }

    /// What must run first if a statement assigns an export from inside a function.
    pub(super) fn export_guard(&mut self, statement: &Statement) -> Option<String> {
        let scopes = &self.model.scopes;
        let targets: &[Expr] = match &statement.kind {
            StatementKind::Assign { targets, .. } => targets,
            StatementKind::CompoundAssign { target, .. } => std::slice::from_ref(target),
            _ => std::slice::from_ref(&statement.target()?.path),
        };
        let mut writes =
            targets.iter().filter_map(|target| scopes.reference_at(target.as_name()?.span));
        let export =
            writes.find(|write| write.owner.is_some() && scopes[write.binding].is_exported)?;
        Some(format!("{}.{} = nil; ", self.names.shared("exports"), scopes[export.binding].name))
    }
}
