//! Members of objects whose type is not known, which can be judged only by their names. A name that
//! the whole project has once, and that is nearly another, is most likely a typo. And a name that
//! is a method wherever it is defined is not called with a `.`. This finds the candidates.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use super::pending::{Condition, LoneName, PendingWarning};
use crate::compiler::interface::types::{Meaning, Ty};
use crate::compiler::interface::value_origin::ValueOrigin;
use crate::compiler::model::module_graph::Value;
use crate::compiler::names::roblox;
use crate::compiler::names::scopes::{BindingId, BindingKind};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::edition::Edition;
use crate::compiler::syntax::visit;

/// Shorter names are too often one letter away from each other.
const MIN_LENGTH: usize = 3;
/// A longer table is data, whose keys code is apt to look up by value.
const MAX_KEYS: usize = 50;

/// Roblox's own members, and most instances, start with a capital.
fn is_camel_case(name: &Name) -> bool {
    name.text.starts_with(|first: char| first.is_ascii_lowercase())
}

impl<'t> Checker<'_, 't> {
    pub(super) fn unknown_objects(&mut self) {
        let model = self.model;
        if model.modules.edition == Edition::One || !self.checks_plain_luau() {
            return;
        }
        let (mut uses, mut calls, mut tables) = (Vec::new(), Vec::new(), Vec::new());
        visit::each_expr(model.block, |expr| match &expr.kind {
            ExprKind::Field(object, name) => uses.push((&**object, name)),
            ExprKind::Call(call) => match &call.method {
                Some(method) => uses.push((&call.callee, method)),
                None => calls.push(&**call),
            },
            ExprKind::Table(items) if items.len() <= MAX_KEYS => tables.push(&items[..]),
            _ => {}
        });
        let keys = tables.iter().copied().flatten().filter_map(TableItem::name);
        let mut counts = FxHashMap::<&str, usize>::default();
        for name in uses.iter().map(|(_, name)| *name).chain(keys) {
            *counts.entry(&name.text).or_default() += 1;
        }
        let reported = self.diagnostics.iter().map(|known| known.span);
        let reported: FxHashSet<_> =
            reported.chain(self.pending.iter().map(PendingWarning::span)).collect();
        let is_lone = |name: &Name| {
            name.text.len() >= MIN_LENGTH
                && counts.get(name.text.as_str()) == Some(&1)
                && !reported.contains(&name.span)
        };
        self.lone_uses(&uses, is_lone);
        tables.into_iter().for_each(|items| self.lone_keys(items, is_lone));
        calls.into_iter().for_each(|call| self.call_with_dot(call));
    }

    fn call_with_dot(&mut self, call: &'t Call) {
        let model = self.model;
        let ExprKind::Field(object, name) = &call.callee.kind else { return };
        let may_be_self = |first: &Expr| {
            let given = model.source(first.without_casts().span);
            matches!(given, "self" | "...") || given == model.source(object.span)
        };
        let is_unknown =
            || matches!(model.value_of(object), Value::Unknown) && model.callable(call).is_none();
        // A name with a capital is a class's or a module's, whose methods take any instance.
        if object.root_name().is_some_and(is_camel_case)
            && !call.arguments.first().is_some_and(may_be_self)
            && self.may_be_ours(object)
            && is_unknown()
            && let Some(dot) = self.operator_between(object, name)
        {
            self.report_later(&name.text, Condition::AlwaysMethod(dot));
        }
    }

    fn lone_uses(&mut self, uses: &[(&'t Expr, &'t Name)], is_lone: impl Fn(&Name) -> bool) {
        let scopes = &self.model.scopes;
        let is_own_style =
            |name: &Name| is_camel_case(name) && !roblox::is_old_or_string_member(&name.text);
        let mut with_camel_case_members = FxHashSet::default();
        for (object, _) in uses.iter().filter(|(_, name)| is_own_style(name)) {
            with_camel_case_members.extend(scopes.named_by(object));
        }
        for &(object, name) in uses.iter().filter(|(_, name)| is_lone(name)) {
            let is_odd_one_out = !is_camel_case(name)
                && scopes.named_by(object).is_some_and(|id| with_camel_case_members.contains(&id));
            if self.may_be_ours(object) && !roblox::is_old_or_string_member(&name.text) {
                let lone = LoneName { span: name.span, may_be_miscased: is_odd_one_out };
                self.report_later(&name.text, Condition::LoneUse(lone));
            }
        }
    }

    fn lone_keys(&mut self, items: &'t [TableItem], is_lone: impl Fn(&Name) -> bool) {
        let keys = || items.iter().filter_map(TableItem::name);
        for key in keys().filter(|key| is_lone(key)) {
            let is_odd_one_out = !is_camel_case(key) && keys().any(is_camel_case);
            let lone = LoneName { span: key.span, may_be_miscased: is_odd_one_out };
            self.report_later(&key.text, Condition::LoneKey(lone));
        }
    }

    /// False for what comes from a global, a module or Roblox, and for what other checks cover.
    fn may_be_ours(&self, object: &'t Expr) -> bool {
        let (model, scopes) = (self.model, &self.model.scopes);
        let root = object.root_name().and_then(|root| scopes.binding_of(root));
        let is_from_outside = |id: BindingId| {
            let is_module = || {
                let called = scopes[id].value.and_then(Expr::as_call).map(|call| &call.callee);
                matches!(model.origins.of_binding(id), ValueOrigin::Import(..))
                    || called.is_some_and(|callee| scopes.is_builtin(callee, "require"))
            };
            // A sandboxed script gets `table` and the like as locals.
            scopes[id].kind == BindingKind::Global
                || roblox::is_global(scopes[id].name)
                || is_module() && matches!(model.value_of_binding(id), Value::Unknown)
        };
        let is_built_in_type = |ty: &Ty| match ty {
            Ty::Named(named) => named.meaning == Meaning::Global && *ty != Ty::any(),
            _ => false,
        };
        !root.is_some_and(is_from_outside)
            && !matches!(model.value_of(object), Value::Class(_) | Value::Instance(..))
            && !model.type_of(object).is_some_and(|ty| is_built_in_type(&ty.ty))
    }
}
