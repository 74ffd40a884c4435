//! The type of a class's instances, in a form that both of Luau's solvers accept.
//!
//! ```luau
//! export type Sword = { damage: number, swing: (self: Sword) -> () }
//! type __SwordSelf = Sword & { lastSwing: number }            -- `self`, with what is not public
//! export type IceDagger = Sword & { chill: number }
//! ```
//! A subclass is written out flat where `&` would not do: if its base's type cannot be named, an
//! override changes a signature, or it has operators, which `&` loses.

use super::member_types::{ClassTypes, is_instance_member};
use crate::compiler::interface::types::TypeScope;
use crate::compiler::interface::{ClassRef, Visibility, is_metamethod};
use crate::compiler::lower::Lowering;
use crate::compiler::lower::naming::Site;
use crate::compiler::model::lineage::{Lineage, MemberRef, Slot};
use crate::compiler::model::module_graph::ModuleGraph;
use crate::compiler::model::type_writer::{generic_names, table_type};
use crate::compiler::syntax::ast::Openness;

/// Whether Luau's checker needs to know of this metamethod.
fn is_operator(name: &str) -> bool {
    is_metamethod(name) && !matches!(name, "__tostring" | "__eq")
}

fn has_operators(lineage: &Lineage) -> bool {
    lineage.slots.iter().any(|slot| is_operator(slot.name()))
}

/// Whether Luau has no type for the class that is also a subtype of its base's.
fn is_inexpressible(modules: &ModuleGraph, lineage: &Lineage) -> bool {
    let Some((root, _)) = lineage.ancestors.last().filter(|_| lineage.is_complete) else { return true };
    // The old solver's `<` compares only values of the very same type, which a base and its subclass are not.
    let is_ordered_base = |name: &str| matches!(name, "__lt" | "__le") && root.openness != Openness::Closed;
    let root = modules.lineage(root);
    lineage
        .slots
        .iter()
        .map(Slot::name)
        .any(|name| is_operator(name) && (root.get(name).is_none() || is_ordered_base(name)))
}

/// The members that `self` has and the public type lacks.
fn hidden_members(lineage: &Lineage) -> impl Iterator<Item = &Slot> {
    let is_reachable = |slot: &&Slot| {
        slot.member.visibility == Visibility::Protected || !slot.is_public() && slot.member.class == *lineage.class()
    };
    lineage.slots.iter().filter(|slot| is_instance_member(slot)).filter(is_reachable)
}

impl Lowering<'_, '_> {
    /// With operators, `self` has the public type, as two values must share one to be compared.
    pub(super) fn self_type_name(&mut self, lineage: &Lineage) -> String {
        let class = lineage.class();
        let is_public = hidden_members(lineage).next().is_none() || has_operators(lineage) || !lineage.is_complete;
        let name = if is_public { class.name.to_string() } else { self.class_part(class, "Self") };
        name + &generic_names(&class.generics)
    }

    pub(super) fn instance_types(&mut self, lineage: &Lineage, site: Site) -> String {
        let class = lineage.class();
        let (self_type, meta_name) = (self.self_type_name(lineage), self.class_part(class, "Meta"));
        let setmetatable = self.builtin("setmetatable");
        self.types_at(Site { defining: Some(class.index), ..site }, |writer, naming| {
            let types = ClassTypes { modules: &self.model.modules, lineage, writer, naming };
            let parameters = writer.generic_list(&class.generics, &TypeScope::new(&class.module));
            let public = format!("{}{}", class.name, generic_names(&class.generics));
            let declare = |value: &str| format!("export type {}{parameters} = {value}", class.name);
            if is_inexpressible(types.modules, lineage) {
                return declare("any");
            }
            if !has_operators(lineage) {
                let hidden = table_type(&types.entries(hidden_members(lineage)));
                let for_self = if self_type == public {
                    String::new()
                } else {
                    format!("; type {self_type} = {public} & {hidden}")
                };
                return declare(&types.public_table()) + &for_self;
            }
            let fields = types.flat_table(lineage.slots.iter().filter(|slot| is_instance_member(slot)));
            let with_meta = |meta: &str| {
                declare(&format!("typeof({setmetatable}(({{}} :: any) :: {fields}, ({{}} :: any) :: {meta}))"))
            };
            let meta = meta_name + &generic_names(&class.generics);
            let operators = match lineage.base() {
                Some(_) => types.base_meta(),
                None => Some(table_type(&types.entries(lineage.slots.iter().filter(|slot| is_operator(slot.name()))))),
            };
            match operators {
                Some(operators) => {
                    let shared = if lineage.base().is_some() { &operators } else { &meta };
                    format!("export type {meta} = {operators}; {}", with_meta(shared))
                }
                None => format!("export type {meta} = any; {}", declare("any")),
            }
        })
    }

    /// A statement that has Luau check an override whose signature the class's type leaves out.
    pub(super) fn override_check(&self, lineage: &Lineage, name: &str, offset: usize) -> Option<String> {
        self.types_at(Site::at(offset), |writer, naming| {
            let types = ClassTypes { modules: &self.model.modules, lineage, writer, naming };
            let plain_type = |member: MemberRef| {
                let function = member
                    .as_function()
                    .filter(|function| !function.is_overload && function.signatures[0].generics.is_empty())?;
                Some(types.function_type(&member, function, &[], "any"))
            };
            let is_checkable = lineage.is_complete && lineage.class().generics.is_empty() && !name.starts_with("__");
            let mut versions = lineage.declarations(name).filter(|member| is_checkable && !member.is_static);
            let (own, inherited) = (plain_type(versions.next()?)?, plain_type(versions.next()?)?);
            // A result that nobody asked for does no harm.
            let inherited = inherited
                .strip_suffix("-> ()")
                .map_or(inherited.clone(), |parameters| format!("{parameters}-> ...any"));
            types.is_changed(lineage, name).then(|| format!("do local _: {inherited} = (nil :: any) :: {own} end; "))
        })
    }

    /// A function that does nothing, but has Luau check that the class fits each type that it implements.
    pub(super) fn implements_checks(&mut self, class: &ClassRef, offset: usize) -> String {
        let (generics, scope) = (generic_names(&class.generics), TypeScope::new(&class.module));
        let wanted = self.types_at(Site::at(offset), |writer, _| writer.all(&class.implements, &scope));
        let check = |wanted: &String| {
            format!(
                " local function {}{generics}(self: {}{generics}): {wanted} return self end;",
                self.names.unique("implements"),
                class.name
            )
        };
        wanted.iter().map(check).collect()
    }
}
