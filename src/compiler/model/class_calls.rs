//! What the calls that belong to classes mean: constructions, `super`, and the `class` functions.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use swc_common::Span;

use super::Model;
use super::field_table::FieldTable;
use super::lineage::Lineage;
use crate::base::text::SpanExt;
use crate::compiler::interface::ClassRef;
use crate::compiler::names::call_forms::{class_function, constructor_of};
use crate::compiler::names::scopes::BindingId;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;

impl<'t> Model<'t> {
    /// The base of the class that `place` is in.
    pub fn base_around(&self, place: Span) -> Option<Rc<Lineage>> {
        self.modules.base_of(&self.modules.own_class(self.scopes.class_around(place.start())?))
    }

    /// The class whose fields a call of `Name.new`, `Name` or `super` fills, and the argument that
    /// has them.
    pub fn fields_given_by(&self, call: &'t Call) -> Option<(Rc<Lineage>, FieldTable)> {
        let modules = &self.modules;
        if call.method.is_some() {
            return None;
        } else if self.is_super(&call.callee) {
            let own = modules.own_lineage(self.scopes.class_around(call.callee.span.start())?);
            let table = modules.field_table_of_super(own.class())?;
            return Some((table.limited_to.clone().unwrap_or(own), table));
        }
        let lineage = modules.lineage(&self.class_of(constructor_of(call))?);
        let calls_own_new = lineage.get("new").is_some() && self.class_of(&call.callee).is_none();
        let table = modules.field_table(&lineage).filter(|_| !calls_own_new)?;
        Some((table.limited_to.clone().unwrap_or(lineage), table))
    }

    /// Like `fields_given_by`, but gives the argument itself, if the call has it.
    pub fn table_of_fields(&self, call: &'t Call) -> Option<(Rc<Lineage>, &'t Expr)> {
        let (lineage, table) = self.fields_given_by(call).filter(|_| !call.arguments.is_empty())?;
        Some((lineage, call.arguments.get(table.position)?))
    }

    /// The variables whose every mention is the table of fields in a construction of a known class.
    pub fn field_tables(&self) -> &FxHashSet<BindingId> {
        self.field_tables.get_or_init(|| {
            let mut uses = rustc_hash::FxHashMap::<BindingId, usize>::default();
            visit::each_expr(self.block, |expr| {
                if let Some((_, argument)) =
                    expr.as_call().and_then(|call| self.table_of_fields(call))
                {
                    self.scopes
                        .named_by(argument.without_parentheses())
                        .into_iter()
                        .for_each(|id| *uses.entry(id).or_default() += 1);
                }
            });
            uses.into_iter()
                .filter(|&(id, count)| self.scopes.mentions(id).count() == count)
                .map(|(id, _)| id)
                .collect()
        })
    }

    /// Whether `expr` is the word `super` inside a class.
    pub fn is_super(&self, expr: &Expr) -> bool {
        self.scopes.is_builtin(expr, "super")
            && self.scopes.class_around(expr.span.start()).is_some()
    }

    /// `super(...)`, `self:__init(...)` or `Base.__init(self, ...)`.
    pub fn runs_initializer(&self, call: &Call) -> bool {
        match (&call.method, &call.callee.kind) {
            (Some(name), _) | (None, ExprKind::Field(_, name)) => name.text == "__init",
            _ => self.is_super(&call.callee),
        }
    }

    /// The `isinstance` of `class.isinstance`, unless `.luaurc` says that `class` is the user's
    /// global.
    pub fn class_function(&self, expr: &'t Expr) -> Option<&'t Name> {
        // In a file with no class, `class.name` that is not called is a field of some global.
        let is_called = || self.text[expr.span.end()..].trim_start().starts_with('(');
        class_function(&self.scopes, expr).filter(|name| {
            !self.declares_global("class")
                && (name.text != "name" || is_called() || self.knows_a_class())
        })
    }

    /// The `Pet` of `class.restore(Pet, data)`.
    pub fn restored_by(&self, call: &'t Call) -> Option<ClassRef> {
        self.class_function(&call.callee)
            .filter(|name| name.text == "restore" && call.method.is_none())?;
        self.class_of(call.arguments.first()?)
    }
}
