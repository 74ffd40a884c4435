//! The type of a class's instances, in a form that both of Luau's solvers accept.
//!
//! ```luau
//! export type Sword = { damage: number, swing: (self: Sword) -> () }
//! export type IceDagger = Sword & { chill: number }
//! ```
//! A subclass lists every member itself where `&` would not do: if its base's type cannot be named,
//! an override changes a signature, or it has operators, which `&` loses. A typed hand-written base
//! contributes what its `new` returns. With any other unknown base, undeclared members are `any`.

use super::inference::Group;
use super::member_types::{ClassTypes, instance_members};
use super::operators::{has_operators, is_operator};
use super::overrides::is_changed;
use crate::compiler::interface::is_special;
use crate::compiler::interface::types::{ResultKind, TypeScope};
use crate::compiler::lower::Lowering;
use crate::compiler::lower::naming::{Site, SiteNaming};
use crate::compiler::model::lineage::{Lineage, MemberRef};
use crate::compiler::model::type_writer::{TypeWriter, generic_names, table_type};
use crate::compiler::syntax::ast::Class;

impl<'a, 't> Lowering<'a, 't> {
    /// Calls `write` with what it needs to write the class's types at `site`.
    pub fn class_types<T>(
        &self,
        lineage: &Lineage,
        site: Site,
        write: impl FnOnce(&ClassTypes) -> T,
    ) -> T {
        let modules = &self.model.modules;
        let inferred = &self.types.inferred[lineage.class().index];
        self.types_at(site, |writer: &TypeWriter, naming: &SiteNaming| {
            write(&ClassTypes { modules, lineage, inferred, writer, naming })
        })
    }

    /// The statements that declare the instances' type.
    pub fn instance_types(&mut self, lineage: &Lineage, site: Site) -> String {
        let class = lineage.class();
        let meta_name = self.class_part(class, "Meta");
        let setmetatable = self.builtin("setmetatable");
        let (_, syntax) = self.model.scopes.classes[class.index];
        let export = if class.is_top_level { "export " } else { "" };
        let write = |types: &ClassTypes| {
            let scope = TypeScope::new(&class.module);
            let parameters = types.writer.generic_list(&class.generics, &scope);
            let start = format!("{export}type {}{parameters} =", class.name);
            if !lineage.is_complete {
                return format!("{start} {}", types.with_unknown_base(syntax));
            }
            if !has_operators(lineage) {
                return format!("{start} {}", types.public_table());
            }
            let own_meta = meta_name + &generic_names(&class.generics);
            let (definition, meta) = match types.base_meta() {
                Some(inherited) => (inherited.clone(), inherited),
                None => (types.own_meta(), own_meta.clone()),
            };
            let members = types.flat_table(instance_members(lineage));
            format!(
                "{export}type {own_meta} = {definition}; {start} \
                 typeof({setmetatable}(({{}} :: any) :: {members}, ({{}} :: any) :: {meta}))"
            )
        };
        let types = self.class_types(lineage, Site { defining: Some(class.index), ..site }, write);
        self.types.inferred[class.index].declarations(true) + &types
    }

    /// A statement that has Luau check an override whose signature the class's type leaves out.
    pub fn override_check(&self, lineage: &Lineage, name: &str, offset: usize) -> Option<String> {
        if !lineage.is_complete || !lineage.class().generics.is_empty() || is_special(name) {
            return None;
        }
        self.class_types(lineage, Site::at(offset), |types| {
            // Only an annotated result is checked, as any other is our own guess.
            let annotated_type = |member: MemberRef| {
                let function = member.as_function().filter(|function| !function.is_overload)?;
                let signature = function.signatures.first()?;
                (signature.result == ResultKind::Stated && signature.generics.is_empty())
                    .then(|| types.function_type(&member, function, &[], "any"))
            };
            let mut versions = lineage.declarations(name).filter(|member| !member.is_static);
            let own = annotated_type(versions.next()?)?;
            let mut inherited = annotated_type(versions.next()?)?;
            // An override may return something where its base returns nothing.
            if let Some(parameters) = inherited.strip_suffix("-> ()") {
                inherited = format!("{parameters}-> ...any");
            }
            is_changed(types.modules, lineage, name)
                .then(|| format!("do local _: {inherited} = (nil :: any) :: {own} end; "))
        })
    }

    /// A function that does nothing, but has Luau check that the class fits each type that it
    /// implements.
    pub fn implements_checks(&mut self, lineage: &Lineage, offset: usize) -> String {
        let class = lineage.class();
        let generics = generic_names(&class.generics);
        let scope = TypeScope::new(&class.module);
        let wanted =
            self.types_at(Site::at(offset), |writer, _| writer.all(&class.implements, &scope));
        // The old solver does not accept a table with a metatable as a plain table type.
        let members = instance_members(lineage);
        let own = match has_operators(lineage) && lineage.is_complete && !wanted.is_empty() {
            true => self.class_types(lineage, Site::at(offset), |types| types.flat_table(members)),
            false => format!("{}{generics}", class.name),
        };
        let check = |wanted: &String| {
            format!(
                " local function {}{generics}(self: {own}): {wanted} return self end;",
                self.names.unique("implements")
            )
        };
        wanted.iter().map(check).collect()
    }
}

impl ClassTypes<'_, '_, '_> {
    /// The instances' type, where the build does not know every member of the base.
    fn with_unknown_base(&self, syntax: &Class) -> String {
        let base = syntax.base.as_ref().filter(|base| base.type_arguments.is_empty());
        if let Some(typed) = base.and_then(|base| self.on_hand_written_base(&base.value)) {
            return typed;
        }
        let hand_written = self.modules.wrapped_base(self.lineage);
        let inherits_operators = hand_written
            .is_some_and(|base| base.functions.iter().any(|(name, _)| is_operator(name)));
        if has_operators(self.lineage) || inherits_operators {
            return "any".into();
        }
        let mut entries = self.entries(instance_members(self.lineage));
        entries.push("[any]: any".into());
        table_type(&entries)
    }

    /// The type of the metatable of a class that adds an operator.
    fn own_meta(&self) -> String {
        let operators = self.lineage.slots.iter().filter(|slot| is_operator(slot.name()));
        let mut entries = self.entries(operators);
        let methods = self.inferred.table(Group::Methods);
        entries.extend(methods.map(|table| format!("__index: typeof({table})")));
        table_type(&entries)
    }
}
