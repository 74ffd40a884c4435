//! A global that nothing declares, where the file has a variable that was most likely meant.

use super::Checker;
use crate::base::diagnostic::{Code, Diagnostic, Fix, is_near_miss, is_typo_of, nearest};
use crate::base::text::SpanExt;
use crate::compiler::names::roblox;
use crate::compiler::names::scopes::{BindingId, BindingKind, Reference, Role};

impl Checker<'_, '_> {
    pub(super) fn unknown_globals(&mut self) {
        let (model, scopes) = (self.model, &self.model.scopes);
        let is_unknown = |&id: &BindingId| {
            let global = &scopes[id];
            global.kind == BindingKind::Global
                && global.writes == 0
                && !roblox::is_global(global.name)
                && !matches!(global.name, "self" | "this" | "super" | "class")
        };
        for id in scopes.ids().filter(is_unknown) {
            let is_reported =
                |used: &Reference| self.diagnostics.iter().any(|known| known.span == used.span);
            let Some(first) = scopes.mentions(id).find(|used| used.is_evaluated) else { continue };
            let warning =
                self.declared_below(id, first).or_else(|| self.misspelt_variable(id, first));
            if warning.is_some()
                && !scopes.mentions(id).any(is_reported)
                && !model.declares_global(scopes[id].name)
            {
                self.diagnostics.extend(warning);
            }
        }
    }

    fn declared_below(&self, global: BindingId, used: &Reference) -> Option<Diagnostic> {
        let (scopes, name) = (&self.model.scopes, self.model.scopes[global].name);
        let is_below = |&&id: &&BindingId| {
            let local = &scopes[id];
            local.kind == BindingKind::Local
                && local.iterates.is_none()
                && used.span.hi <= local.span.lo
                && local.block.contains(used.span)
        };
        let local = scopes
            .named(name)
            .iter()
            .find(is_below)
            .filter(|_| scopes.mentions(global).all(|used| used.role != Role::NilTest))?;
        let warning = Diagnostic::new(
            Code::UnknownGlobal,
            used.span,
            format!("this `{name}` is an unknown global, and so is nil"),
        );
        Some(
            warning
                .with_label(scopes[*local].span, "the local comes later")
                .with_note("only functions are hoisted: move the local above this line"),
        )
    }

    fn misspelt_variable(&self, global: BindingId, used: &Reference) -> Option<Diagnostic> {
        let (scopes, name) = (&self.model.scopes, self.model.scopes[global].name);
        let is_function = |id: BindingId| {
            scopes[id].function.is_some() || matches!(scopes[id].kind, BindingKind::Overload(_))
        };
        let is_in_reach = |id: BindingId| match is_function(id) {
            true => scopes[id].block.contains(used.span) || scopes[id].kind == BindingKind::Global,
            false => scopes.is_variable(id) && scopes[id].scope.touches(used.span.start()),
        };
        let in_reach = || scopes.ids().filter(|&id| is_in_reach(id));
        // Plain Luau may be given globals of any name, as by `setfenv`, and a test framework gives
        // functions.
        let meant = match self.checks_plain_luau() && used.role != Role::Call {
            true => nearest(name, in_reach().map(|id| scopes[id].name)),
            false => {
                in_reach().filter(|&id| is_function(id)).map(|id| scopes[id].name).find(|known| {
                    is_near_miss(name, known) || self.checks_plain_luau() && is_typo_of(name, known)
                })
            }
        }?;
        let warning = Diagnostic::new(
            Code::UnknownGlobal,
            used.span,
            format!("`{name}` is an unknown global, and so is nil"),
        );
        Some(
            warning
                .with_fix(Fix::rename(used.span, meant))
                .with_note("if it is a global of yours, list it under `globals` in `.luaurc`"),
        )
    }
}
