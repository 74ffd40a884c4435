//! Has Luau infer the results that are not annotated. It does so only for the functions of a table
//! that it sees being filled, so those members go on tables of their own, which the class's types
//! take in.
//!
//! ```luau
//! class Bag
//!     function label(self) return `{self:size()} items` end
//!     function size(self) return 0 end
//! end
//! ```
//! becomes
//! ```luau
//! local __BagMethods = {}; export type Bag = {} & typeof(__BagMethods); ...
//!     function __BagMethods.label(self: Bag) type __after = { typeof(__BagMethods.size) }; return `{self:size()} items` end
//!     function __BagMethods.size(self: Bag) return 0 end
//! for __name, __member in __BagMethods :: any do __Bag.method[__name] = __member end; ...
//! ```
//! The alias makes the old solver check `size` first. A member that it cannot be made to check
//! before each use, such as one that calls itself, keeps the type that we write for it.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;
use swc_common::Span;

use super::operators::{has_operators, is_subtype};
use super::overrides::{has_changes, is_in_interface};
use crate::compiler::interface::types::{ResultKind, Signature, Ty};
use crate::compiler::interface::{ClassRef, MemberDecl, Visibility, is_special};
use crate::compiler::lower::Lowering;
use crate::compiler::model::lineage::Lineage;
use crate::compiler::names::scopes::{BindingKind, Reference, Role};
use crate::compiler::syntax::ast::*;

/// Bounds the search for members that call each other.
const MAX_MEMBERS: usize = 400;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    Methods,
    Statics,
    PrivateMethods,
    PrivateStatics,
}

impl Group {
    fn is_public(self) -> bool {
        matches!(self, Group::Methods | Group::Statics)
    }
}

#[derive(Debug, Default)]
pub struct InferredMembers {
    groups: FxHashMap<SmolStr, Group>,
    /// The variable that holds each group.
    tables: Vec<(Group, String)>,
}

impl InferredMembers {
    pub fn has(&self, name: &str) -> bool {
        self.groups.contains_key(name)
    }

    pub fn table_of(&self, name: &str) -> Option<&str> {
        self.table(*self.groups.get(name)?)
    }

    pub fn table(&self, group: Group) -> Option<&str> {
        self.tables.iter().find(|(held, _)| *held == group).map(|(_, table)| table.as_str())
    }

    /// ` & typeof(table)`, or nothing.
    pub fn and(&self, group: Group) -> String {
        self.table(group).map_or(String::new(), |table| format!(" & typeof({table})"))
    }

    /// The public tables stand beside the class's types, and the others in its block.
    pub fn declarations(&self, is_public: bool) -> String {
        let wanted = self.tables.iter().filter(|(group, _)| group.is_public() == is_public);
        wanted.map(|(_, table)| format!("local {table} = {{}}; ")).collect()
    }
}

impl<'t> Lowering<'_, 't> {
    pub fn plan_inference(&mut self, index: usize) -> InferredMembers {
        let (model, (statement, class)) = (self.model, self.model.scopes.classes[index]);
        let lineage = model.modules.own_lineage(index);
        let members = || class.members.iter().zip(&lineage.class().members);
        let mut groups: FxHashMap<_, _> = members()
            .filter_map(|(_, declared)| {
                Some((declared.name.clone(), self.group_of(&lineage, declared)?))
            })
            .collect();
        // The type of these cannot take in a table: the new solver misjudges the `&`, or it is the
        // base's metatable.
        let shares_operators = has_operators(&lineage)
            && lineage.base().is_some_and(|base| is_subtype(&model.modules, &lineage, base));
        // Of two classes that name each other, the old solver meets one before its type is whole.
        let scopes = &model.scopes;
        let is_early = |used: &Reference| {
            used.role == Role::Type
                && matches!(scopes[used.binding].kind, BindingKind::Class(_))
                && used.span.lo < scopes[used.binding].span.lo
                && scopes.class_around(used.span.lo.0 as usize).is_some()
        };
        let mentions =
            scopes.declared_at(class.name.span).into_iter().flat_map(|id| scopes.mentions(id));
        if !groups.is_empty()
            && (scopes.references_in(statement.span).iter().chain(mentions).any(is_early)
                || !class.generics.parameters.is_empty()
                || shares_operators
                || has_changes(&model.modules, &lineage))
        {
            groups.retain(|_, group| matches!(group, Group::Statics | Group::PrivateStatics));
        }
        if groups.is_empty() || class.members.len() > MAX_MEMBERS {
            return InferredMembers::default();
        }

        let names = model.member_names();
        let is_a_function = |place: Span| {
            let member = class
                .members
                .get(class.members.partition_point(|member| member.span.hi <= place.lo));
            statement.span.contains(place)
                && member.is_some_and(|member| matches!(member.kind, MemberKind::Function(_)))
        };
        for (member, _) in members() {
            let is_plain = matches!(member.kind, MemberKind::Function(_));
            let mut early =
                names.places(&member.name.text).iter().filter(|place| place.lo < member.span.hi);
            if early.any(|&place| !is_plain || !is_a_function(place)) {
                groups.remove(&member.name.text);
            }
        }
        let uses = |member: &'t Member| self.members_used_by(member, class);
        let uses: FxHashMap<_, _> =
            class.members.iter().map(|member| (&member.name.text, uses(member))).collect();
        let mut unordered = Vec::new();
        for member in &class.members {
            let (mut seen, mut pending) = (FxHashSet::default(), vec![member]);
            while let Some(next) = pending.pop() {
                let is_new = |used: &&&Member| {
                    groups.contains_key(&used.name.text) && seen.insert(used.name.span)
                };
                let used: Vec<_> = uses[&next.name.text].iter().filter(is_new).collect();
                // Only a function statement can wait for one below it.
                let can_wait = matches!(member.kind, MemberKind::Function(_));
                let is_late = |used: &Member| {
                    used.span == member.span || !can_wait && used.span.lo > member.span.lo
                };
                unordered
                    .extend(used.iter().filter(|used| is_late(used)).map(|used| &used.name.text));
                pending.extend(used);
            }
        }
        unordered.into_iter().for_each(|name| _ = groups.remove(name));

        let used: BTreeSet<Group> = groups.values().copied().collect();
        if !self.take_locals(
            model.scopes.class_blocks[index],
            used.iter().filter(|group| group.is_public()).count(),
        ) {
            return InferredMembers::default();
        }
        let table = |group| (group, self.class_part(lineage.class(), &format!("{group:?}")));
        InferredMembers { groups, tables: used.into_iter().map(table).collect() }
    }

    fn group_of(&self, lineage: &Lineage, member: &MemberDecl) -> Option<Group> {
        let (class, name, function) =
            (lineage.class(), member.name.as_str(), member.as_function()?);
        let is_worth_inferring = |signature: &Signature| match signature.result {
            ResultKind::Stated => false,
            ResultKind::Placeholder => class.openness == Openness::Closed,
            // A result that is plain to see is written out, which is shorter, and the same to both
            // solvers.
            _ if matches!(signature.returns, Ty::Constructed(..)) => name != "new",
            _ => [Ty::any(), Ty::any_values()].contains(&signature.returns),
        };
        let mut generics = function.signatures.iter().flat_map(|signature| &signature.generics);
        let hides_generic =
            generics.any(|own| class.generics.iter().any(|outer| outer.name == own.name));
        // An override has the type of what it overrides, without which a subclass is no subtype.
        let is_bound = member.is_on_instances()
            && (lineage.declarations(name).nth(1).is_some()
                || is_in_interface(&self.model.modules, lineage, name));
        if !function.signatures.iter().any(is_worth_inferring)
            || is_special(name)
            || hides_generic
            || is_bound
        {
            return None;
        }
        let is_listed = lineage.get(name).is_some_and(|slot| lineage.lists(slot));
        match (if is_listed { Visibility::Public } else { member.visibility }, member.is_static) {
            _ if !lineage.is_complete => None,
            // Luau sees these being put on the class itself.
            _ if !member.is_on_instances() && !self.is_frozen_class(class) => None,
            (Visibility::Protected, _) => None,
            (Visibility::Private, false) if has_operators(lineage) => None,
            (Visibility::Private, _) if member.is_shared => None,
            (Visibility::Public, _) if member.is_on_instances() => Some(Group::Methods),
            (Visibility::Public, _) => Some(Group::Statics),
            (Visibility::Private, false) => Some(Group::PrivateMethods),
            (Visibility::Private, true) => Some(Group::PrivateStatics),
        }
    }

    /// The functions of the class whose names stand in `member`, on whatever object.
    fn members_used_by(&self, member: &Member, class: &'t Class) -> Vec<&'t Member> {
        let is_used = |other: &&Member| {
            let places = self.model.member_names().places(&other.name.text);
            places
                .get(places.partition_point(|place| place.lo < member.span.lo))
                .is_some_and(|next| member.span.contains(*next))
        };
        class.members.iter().filter(|other| !other.functions().is_empty()).filter(is_used).collect()
    }

    /// Has Luau infer a function's result in the way that its callers need.
    pub fn prepare_inference(&mut self, member: &Member, lineage: &Lineage) {
        let index = lineage.class().index;
        if self.types.inferred[index].has(&member.name.text) {
            member.functions().iter().for_each(|function| self.loosen_parameters(function, true));
        }
        if let Some(function) =
            member.functions().first().filter(|_| member.modifier(Modifier::Abstract).is_none())
            && let Some(order) = self.order_after_callees(member, index)
        {
            self.start_body(function, &order);
        }
    }

    /// The table that a plain class's function is defined on. That is the class, unless the file's
    /// classes need the function's inferred type before the class's end.
    pub fn home_of(&self, class: &ClassRef, name: &str) -> String {
        let is_in_a_class =
            |place: &Span| self.model.scopes.class_around(place.lo.0 as usize).is_some();
        let is_needed_early = || self.model.member_names().places(name).iter().any(is_in_a_class);
        self.types.inferred[class.index]
            .table_of(name)
            .filter(|_| is_needed_early())
            .unwrap_or(&class.name)
            .to_owned()
    }

    /// Each inferred method must be both in the class, and in the table that the type of the
    /// instances takes in.
    pub fn inferred_methods(&mut self, lineage: &Lineage) -> Vec<String> {
        let (class, inferred) = (lineage.class(), &self.types.inferred[lineage.class().index]);
        let copy = |name: &SmolStr| {
            let (table, home) = (inferred.table_of(name)?, self.home_of(class, name));
            Some(format!(
                "{}.{name} = {home}.{name}",
                if home == table { &class.name } else { table }
            ))
        };
        class.members.iter().filter_map(|member| copy(&member.name)).collect()
    }

    /// A statement for the start of a member's body, which has the old solver first check the
    /// inferred members that it uses.
    pub fn order_after_callees(&mut self, member: &Member, index: usize) -> Option<String> {
        let (inferred, (_, class)) =
            (&self.types.inferred[index], self.model.scopes.classes[index]);
        if inferred.groups.is_empty() {
            return None;
        }
        let type_of = |used: &Member| {
            Some(format!("typeof({}.{})", inferred.table_of(&used.name.text)?, used.name.text))
        };
        let types: Vec<_> =
            self.members_used_by(member, class).into_iter().filter_map(type_of).collect();
        (!types.is_empty())
            .then(|| format!("type {} = {{ {} }}", self.names.unique("after"), types.join(" | ")))
    }

    /// The shape, for the other members to be stored in. Where there are inferred ones it has a
    /// second name with a type, as storing a method in an `any` has the old solver give up on every
    /// result that it has yet to infer.
    pub fn parts(&mut self, class: &ClassRef) -> String {
        if self.types.inferred[class.index].groups.is_empty() {
            self.shape(class)
        } else {
            self.class_part(class, "Parts")
        }
    }

    pub fn parts_declaration(&mut self, class: &ClassRef) -> String {
        let (parts, shape) = (self.parts(class), self.shape(class));
        match parts == shape {
            true => String::new(),
            false => format!(
                " local {parts} = {shape} :: typeof({{ default = {{}}, method = {{}}, static = {{}}, meta = {{}} }});"
            ),
        }
    }

    /// Copies the inferred members into the shape.
    pub fn collect_inferred(&mut self, lineage: &Lineage) -> String {
        let (shape, name, member) =
            (self.shape(lineage.class()), self.names.shared("name"), self.names.shared("member"));
        let copy = |(group, table): &(Group, String)| {
            let part = if matches!(group, Group::Methods | Group::PrivateMethods) {
                "method"
            } else {
                "static"
            };
            format!(
                "for {name}, {member} in {table} :: any do {shape}.{part}[{name}] = {member} end; "
            )
        };
        self.types.inferred[lineage.class().index].tables.iter().map(copy).collect()
    }
}
