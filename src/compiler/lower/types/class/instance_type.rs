//! The type of a class's instances, in a form that both of Luau's solvers accept.
//!
//! ```luau
//! export type Sword = { damage: number, swing: (self: Sword) -> () }
//! type __SwordSelf = Sword & { lastSwing: number }            -- `self`, with what is not public
//! export type IceDagger = Sword & { chill: number }
//! ```
//! A subclass is written out flat where `&` would not do: if its base's type cannot be named, an
//! override changes a signature, or it has operators, which `&` loses. A typed hand-written base
//! gives what its `new` returns. With any other base that is not seen, any other member is `any`.

use super::inference::Group;
use super::member_types::{ClassTypes, is_instance_member};
use super::operators::{has_operators, is_operator};
use super::overrides::{has_changes, is_changed};
use crate::compiler::interface::types::{ResultKind, TypeScope};
use crate::compiler::interface::{Visibility, is_special};
use crate::compiler::lower::Lowering;
use crate::compiler::lower::naming::Site;
use crate::compiler::lower::naming::SiteNaming;
use crate::compiler::model::lineage::{Lineage, MemberRef, Slot};
use crate::compiler::model::type_writer::TypeWriter;
use crate::compiler::model::type_writer::{generic_names, table_type};

/// The members that `self` has and the public type lacks.
fn hidden_members(lineage: &Lineage) -> impl Iterator<Item = &Slot> {
    let is_reachable = |slot: &&Slot| {
        slot.visibility == Visibility::Protected
            || !slot.is_public() && slot.member.class == *lineage.class()
    };
    lineage
        .slots
        .iter()
        .filter(|slot| is_instance_member(slot) && !lineage.lists(slot))
        .filter(is_reachable)
}

impl<'a, 't> Lowering<'a, 't> {
    /// Calls `write` with what it needs to write the class's types at `site`.
    pub fn class_types<T>(
        &self,
        lineage: &Lineage,
        site: Site,
        write: impl FnOnce(&ClassTypes) -> T,
    ) -> T {
        let (modules, inferred) =
            (&self.model.modules, &self.types.inferred[lineage.class().index]);
        self.types_at(site, |writer: &TypeWriter, naming: &SiteNaming| {
            write(&ClassTypes { modules, lineage, inferred, writer, naming })
        })
    }

    /// With operators, `self` has the public type, as two values must share one to be compared.
    pub fn self_type_name(&mut self, lineage: &Lineage) -> String {
        let class = lineage.class();
        let is_public = hidden_members(lineage).next().is_none()
            || has_operators(lineage)
            || !lineage.is_complete;
        let name = if is_public { class.name.to_string() } else { self.class_part(class, "Self") };
        name + &generic_names(&class.generics)
    }

    pub fn instance_types(&mut self, lineage: &Lineage, site: Site) -> String {
        let class = lineage.class();
        let (meta_name, setmetatable) =
            (self.class_part(class, "Meta"), self.builtin("setmetatable"));
        let types =
            self.class_types(lineage, Site { defining: Some(class.index), ..site }, |types| {
                let parameters =
                    types.writer.generic_list(&class.generics, &TypeScope::new(&class.module));
                let export = if class.is_top_level { "export " } else { "" };
                let declare =
                    |value: &str| format!("{export}type {}{parameters} = {value}", class.name);
                let members = || lineage.slots.iter().filter(|slot| is_instance_member(slot));
                if !lineage.is_complete {
                    let base = self.model.scopes.classes[class.index].1.base.as_ref();
                    if let Some(typed) = base
                        .filter(|base| base.type_arguments.is_empty())
                        .and_then(|base| types.on_hand_written_base(&base.value))
                    {
                        return declare(&typed);
                    }
                    let entries = [types.entries(members()), vec!["[any]: any".into()]].concat();
                    let wrapped = types.modules.wrapped_base(lineage);
                    let inherits_operators = wrapped.is_some_and(|base| {
                        base.functions.iter().any(|(name, _)| is_operator(name))
                    });
                    return declare(&if has_operators(lineage) || inherits_operators {
                        "any".into()
                    } else {
                        table_type(&entries)
                    });
                }
                if !has_operators(lineage) {
                    return declare(&types.public_table());
                }

                let fields = types.flat_table(members());
                let with_meta = |meta: &str| {
                    declare(&format!(
                        "typeof({setmetatable}(({{}} :: any) :: {fields}, ({{}} :: any) :: {meta}))"
                    ))
                };
                let meta = meta_name + &generic_names(&class.generics);
                match types.base_meta() {
                    Some(shared) => {
                        format!("{export}type {meta} = {shared}; {}", with_meta(&shared))
                    }
                    None => {
                        let mut operators = types
                            .entries(lineage.slots.iter().filter(|slot| is_operator(slot.name())));
                        operators.extend(
                            types
                                .inferred
                                .table(Group::Methods)
                                .map(|table| format!("__index: typeof({table})")),
                        );
                        format!(
                            "{export}type {meta} = {}; {}",
                            table_type(&operators),
                            with_meta(&meta)
                        )
                    }
                }
            });
        self.types.inferred[class.index].declarations(true) + &types
    }

    /// The types that only the class's own code needs, each with a blank in front and a `;` after
    /// it.
    pub fn private_types(&mut self, lineage: &Lineage, site: Site) -> String {
        let (class, self_type, view) =
            (lineage.class(), self.self_type_name(lineage), self.private_view(lineage));
        let public = format!("{}{}", class.name, generic_names(&class.generics));
        let declarations =
            self.class_types(lineage, Site { defining: Some(class.index), ..site }, |types| {
                let mut code = types.inferred.declarations(false);
                if self_type != public && has_changes(types.modules, lineage) {
                    let members = lineage
                        .slots
                        .iter()
                        .filter(|slot| is_instance_member(slot) && slot.is_public());
                    code += &format!(
                        "type {self_type} = {}; ",
                        types.flat_table(members.chain(hidden_members(lineage)))
                    );
                } else if self_type != public {
                    let hidden = table_type(&types.entries(hidden_members(lineage)));
                    code += &format!(
                        "type {self_type} = {public} & {hidden}{}; ",
                        types.inferred.and(Group::PrivateMethods)
                    );
                }
                code + &view.map_or(String::new(), |view| {
                    format!("local {view}: {}; ", types.hidden_statics())
                })
            });
        if declarations.is_empty() { declarations } else { format!(" {}", declarations.trim_end()) }
    }

    /// A statement that has Luau check an override whose signature the class's type leaves out.
    pub fn override_check(&self, lineage: &Lineage, name: &str, offset: usize) -> Option<String> {
        self.class_types(lineage, Site::at(offset), |types| {
            let plain_type = |member: MemberRef| {
                // What we guess of a result is no promise of the user's.
                member
                    .as_function()?
                    .signatures
                    .iter()
                    .all(|one| one.result == ResultKind::Stated)
                    .then_some(())?;
                let function = member.as_function().filter(|function| {
                    !function.is_overload && function.signatures[0].generics.is_empty()
                })?;
                Some(types.function_type(&member, function, &[], "any"))
            };
            let is_checkable =
                lineage.is_complete && lineage.class().generics.is_empty() && !is_special(name);
            let mut versions =
                lineage.declarations(name).filter(|member| is_checkable && !member.is_static);
            let (own, inherited) = (plain_type(versions.next()?)?, plain_type(versions.next()?)?);
            // A result that nobody asked for does no harm.
            let inherited = inherited
                .strip_suffix("-> ()")
                .map_or(inherited.clone(), |parameters| format!("{parameters}-> ...any"));
            is_changed(types.modules, lineage, name)
                .then(|| format!("do local _: {inherited} = (nil :: any) :: {own} end; "))
        })
    }

    /// A function that does nothing, but has Luau check that the class fits each type that it
    /// implements.
    pub fn implements_checks(&mut self, lineage: &Lineage, offset: usize) -> String {
        let class = lineage.class();
        let (generics, scope) = (generic_names(&class.generics), TypeScope::new(&class.module));
        let wanted =
            self.types_at(Site::at(offset), |writer, _| writer.all(&class.implements, &scope));
        // The old solver takes a table with a metatable for no plain table type.
        let members = lineage.slots.iter().filter(|slot| is_instance_member(slot));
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
