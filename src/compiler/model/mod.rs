//! What is known at a place in a file, with the help of other modules' interfaces: classes with
//! their bases, the classes of values, and what types mean. The only diagnostics that it reports
//! are about hoisting.

mod class_calls;
pub mod field_table;
pub mod hoisting_plan;
pub mod host;
pub mod init_proof;
pub mod lineage;
pub mod module_graph;
pub mod narrowing;
mod required_fields;
pub mod resolver;
pub mod type_expansion;
pub mod type_guards;
pub mod type_writer;
mod visibility;

use std::cell::OnceCell;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use swc_common::Span;

use self::hoisting_plan::{BlockPlan, plan};
use self::host::Host;
use self::lineage::{Lineage, Slot};
use self::module_graph::{ModuleGraph, Value};
use self::narrowing::Narrowing;
use super::interface::types::TypeReader;
use super::interface::value_origin::{ValueOrigin, ValueOrigins};
use super::interface::{ClassRef, Interface, Module, is_metamethod};
use super::names::hoisting::bind;
use super::names::member_names::MemberNames;
use super::names::scopes::{BindingId, BindingKind, Reference, Role, Scopes};
use super::syntax::ast::Block;
use super::syntax::edition::Edition;
use crate::base::diagnostic::Diagnostic;
use crate::base::text::{LineIndex, SpanExt};

/// All that is known of one file.
pub struct Model<'t> {
    pub text: &'t str,
    pub block: &'t Block,
    pub scopes: Scopes<'t>,
    pub origins: ValueOrigins,
    pub modules: ModuleGraph<'t>,
    /// One for each block with a function that is mentioned above its declaration.
    pub plans: Vec<BlockPlan<'t>>,
    narrowing: OnceCell<Narrowing<'t>>,
    member_names: OnceCell<MemberNames>,
    imports: OnceCell<Vec<BindingId>>,
    field_tables: OnceCell<FxHashSet<BindingId>>,
    lines: OnceCell<LineIndex<'t>>,
    needs_upcasts: OnceCell<bool>,
    has_overloads: OnceCell<bool>,
    blames_far: OnceCell<bool>,
    has_unknown_bases: OnceCell<bool>,
    resolved: resolver::Resolved<'t>,
}

impl<'t> Model<'t> {
    /// Adds what goes wrong with hoisting to `diagnostics`. The rest is found by `checks::run`.
    pub fn new(
        file: &Path,
        text: &'t str,
        block: &'t Block,
        host: &'t dyn Host,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        let edition = Edition::stated_in(text).unwrap_or_else(|| host.edition(file));
        let (mut scopes, origins, interface) = Interface::with_names(file, text, block, edition);
        let hoistables = bind(&mut scopes, |name| host.declares_global(file, name), diagnostics);
        let mut model = Model {
            text,
            block,
            scopes,
            origins,
            modules: ModuleGraph::new(host, Arc::new(interface)),
            plans: Vec::new(),
            narrowing: OnceCell::new(),
            member_names: OnceCell::new(),
            imports: OnceCell::new(),
            field_tables: OnceCell::new(),
            lines: OnceCell::new(),
            needs_upcasts: OnceCell::new(),
            has_overloads: OnceCell::new(),
            blames_far: OnceCell::new(),
            has_unknown_bases: OnceCell::new(),
            resolved: Default::default(),
        };
        model.plans = hoistables
            .into_iter()
            .filter_map(|functions| plan(&model, functions, diagnostics))
            .collect();
        model
    }

    pub fn source(&self, span: Span) -> &'t str {
        span.of(self.text)
    }

    pub fn may_blame_past_a_caller(&self) -> bool {
        *self.blames_far.get_or_init(|| {
            super::names::exits::blames_past_a_caller(self.text, self.block, &self.scopes)
        })
    }

    pub fn lines(&self) -> &LineIndex<'t> {
        self.lines.get_or_init(|| LineIndex::new(self.text))
    }

    /// Counted from 1.
    pub fn line_of(&self, span: Span) -> usize {
        self.lines().line(span.start()) + 1
    }

    pub fn reader(&self) -> TypeReader<'_, 't> {
        TypeReader { text: self.text, scopes: &self.scopes, origins: &self.origins }
    }

    pub fn narrowing(&self) -> &Narrowing<'t> {
        self.narrowing.get_or_init(|| Narrowing::new(self.text, self.block, &self.scopes))
    }

    pub fn member_names(&self) -> &MemberNames {
        self.member_names.get_or_init(|| MemberNames::new(self.text, self.block, &self.scopes))
    }

    pub fn declares_global(&self, name: &str) -> bool {
        self.modules.host.declares_global(self.modules.own.file(), name)
    }

    /// The variables that hold something from another module.
    pub fn imports(&self) -> &[BindingId] {
        self.imports.get_or_init(|| {
            self.scopes
                .ids()
                .filter(|&id| matches!(self.origins.of_binding(id), ValueOrigin::Import(..)))
                .collect()
        })
    }

    /// Whether the file declares a class, or has one from another module in a variable.
    pub fn knows_a_class(&self) -> bool {
        let holds_class = |&id: &BindingId| {
            matches!(self.value_at(&self.origins.of_binding(id)), Value::Class(_))
        };
        !self.scopes.classes.is_empty() || self.imports().iter().any(holds_class)
    }

    /// Whether any class that the file declares or requires is `wanted`.
    pub fn sees_a_class(&self, wanted: impl Fn(&Lineage) -> bool) -> bool {
        let mut modules =
            self.type_imports().map(|(_, module)| module).chain([self.modules.own.clone()]);
        let has_one = |module: Module| {
            (0..module.classes.len()).any(|index| {
                wanted(&self.modules.lineage(&ClassRef { module: module.clone(), index }))
            })
        };
        let is_wanted = |&id: &BindingId| match self.value_at(&self.origins.of_binding(id)) {
            Value::Class(class) => wanted(&self.modules.lineage(&class)),
            _ => false,
        };
        modules.any(has_one) || self.imports().iter().any(is_wanted)
    }

    /// False for most files, which can then skip the search for casts.
    pub fn may_need_upcasts(&self) -> bool {
        let has_operators =
            |lineage: &Lineage| lineage.slots.iter().any(|slot| is_metamethod(slot.name()));
        let confuses_a_solver = |lineage: &Lineage| {
            has_operators(lineage)
                || lineage.has_inferred_results()
                || lineage.edition != Edition::One
        };
        *self.needs_upcasts.get_or_init(|| self.sees_a_class(confuses_a_solver))
    }

    pub fn may_have_unknown_bases(&self) -> bool {
        let has_unknown_base =
            |lineage: &Lineage| !lineage.is_complete && !lineage.class().is_built;
        *self.has_unknown_bases.get_or_init(|| self.sees_a_class(has_unknown_base))
    }

    pub fn may_call_overloads(&self) -> bool {
        *self.has_overloads.get_or_init(|| {
            let is_overload = |slot: &Slot| {
                slot.member.as_function().is_some_and(|function| function.is_overload)
            };
            let holds_one = |&id: &BindingId| {
                matches!(self.value_at(&self.origins.of_binding(id)), Value::Overload(_))
            };
            !self.scopes.overloads.is_empty()
                || self.type_imports().any(|(_, module)| !module.overloads.is_empty())
                || self.imports().iter().any(holds_one)
                || self.sees_a_class(|lineage| lineage.slots.iter().any(is_overload))
        })
    }

    pub fn has_classes_or_overloads(&self) -> bool {
        !self.scopes.classes.is_empty() || !self.scopes.overloads.is_empty()
    }

    /// Whether the variable's name also serves as a type, for which the output declares an alias.
    pub fn names_a_type(&self, id: BindingId) -> bool {
        let is_class = || match self.value_at(&self.origins.of_binding(id)) {
            Value::Class(_) => true,
            // A file that is plain Luau stays as it is.
            Value::Unknown => {
                self.has_classes_or_overloads()
                    && matches!(self.origins.of_binding(id), ValueOrigin::Import(..))
            }
            _ => false,
        };
        self.scopes[id].kind == BindingKind::Local
            && self.scopes.mentions(id).any(|mention| mention.role == Role::ValueAsType)
            && is_class()
            && !self.modules.is_global_type(self.scopes[id].name)
    }

    /// Whether this mention of a variable gets a type from it.
    pub fn is_type_import(&self, mention: &Reference) -> bool {
        mention.role == Role::Type
            || mention.role == Role::ValueAsType && self.names_a_type(mention.binding)
    }
}
