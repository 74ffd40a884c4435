//! The rules of Luau's own parser that need scopes: `const`, exports and type functions.

use rustc_hash::FxHashMap;

use super::Checker;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::compiler::names::scopes::{BindingId, BindingKind, Role};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;

impl Checker<'_, '_> {
    pub(super) fn luau_rules(&mut self) {
        let scopes = &self.model.scopes;
        for id in scopes.ids().filter(|&id| scopes[id].is_const && scopes[id].writes > 0) {
            self.assigned_constant(id);
        }
        scopes.aliases.iter().for_each(|statement| self.type_function(statement));
        self.exports();
    }

    fn assigned_constant(&mut self, id: BindingId) {
        let binding = &self.model.scopes[id];
        let what = match binding.kind {
            BindingKind::Class(_) => "a class",
            BindingKind::Overload(_) => "an overload block",
            BindingKind::Function => "a constant function",
            _ => "`const`",
        };
        for write in self.model.scopes.mentions(id).filter(|mention| mention.role == Role::Write) {
            let message = format!("`{}` is {what}, so it cannot be assigned", binding.name);
            let note = "use a `local` variable for a value that changes";
            self.report(
                Diagnostic::new(Code::AssignedConstant, write.span, message)
                    .with_label(binding.span, "declared here")
                    .with_note(note),
            );
        }
    }

    fn type_function(&mut self, statement: &Statement) {
        let scopes = &self.model.scopes;
        let StatementKind::TypeFunction(_) = statement.kind else { return };
        for used in scopes.references_in(statement.span).iter().filter(|used| !used.role.is_type())
        {
            let binding = &scopes[used.binding];
            if scopes.is_variable(used.binding) && binding.span.hi <= statement.span.lo {
                let message = format!(
                    "a type function cannot use `{}`, a local from outside it",
                    binding.name
                );
                self.report(Diagnostic::new(Code::Misplaced, used.span, message));
            }
        }
    }

    fn exports(&mut self) {
        let scopes = &self.model.scopes;
        let Some(&first) = scopes.exports.first() else { return };
        let mut seen = FxHashMap::default();
        for binding in scopes.exports.iter().map(|&id| &scopes[id]) {
            if let Some(earlier) = seen.insert(binding.name, binding.span) {
                let message = format!("`{}` is exported twice", binding.name);
                self.report(
                    Diagnostic::new(Code::Export, binding.span, message)
                        .with_label(earlier, "first exported here"),
                );
            }
        }
        for statement in
            visit::returns_in(self.model.block).into_iter().map(|(statement, _)| statement)
        {
            let message = "a module that exports values cannot also `return`";
            self.report(
                Diagnostic::new(Code::Export, statement.span, message)
                    .with_label(scopes[first].span, "exported here")
                    .with_note(
                        "its exports are what `require` gives; remove the \
                         `return`, or every `export` of a value",
                    ),
            );
        }
    }
}
