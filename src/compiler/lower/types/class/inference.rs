//! Has Luau infer the results that are not annotated. It does so only for the functions of a table
//! that it sees being filled, so those methods also go in a table of their own, which the
//! instances' type includes.
//!
//! ```luau
//! class Bag
//!     function label(self) return { self:size() } end
//!     function size(self) return count() end
//! end
//! ```
//! becomes
//! ```luau
//! local __BagMethods = {}; export type Bag = {} & typeof(__BagMethods); ...
//!     function Bag.label(self: Bag) type __after = { typeof(__BagMethods.size) }; return ... end
//!     function __BagMethods.size(self: Bag) return count() end
//! __BagMethods.label = Bag.label; Bag.size = __BagMethods.size; ...
//! ```
//! The alias makes the old solver check `size` first. A member that it cannot be made to check
//! before each use, such as one that calls itself, keeps the type that we write for it.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;
use swc_common::Span;

use super::operators::{has_operators, is_subtype};
use super::overrides::{is_in_interface, needs_flat_type};
use crate::base::text::SpanExt;
use crate::compiler::emit::Layer;
use crate::compiler::interface::types::{ResultKind, Signature, Ty};
use crate::compiler::interface::{ClassRef, MemberDecl, Visibility, is_special};
use crate::compiler::lower::Lowering;
use crate::compiler::model::lineage::Lineage;
use crate::compiler::names::scopes::{BindingKind, Reference, Role};
use crate::compiler::syntax::ast::*;

/// Bounds the search for members that call each other.
const MAX_MEMBERS: usize = 400;

/// The table that an inferred function goes in. A plain class needs only the first.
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
    pub tables: Vec<(Group, String)>,
    /// Whether one of them is used above its own function.
    has_forward_use: bool,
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

    /// The public tables are declared beside the class's types, and the others in its block.
    pub fn declarations(&self, is_public: bool) -> String {
        let wanted = self.tables.iter().filter(|(group, _)| group.is_public() == is_public);
        wanted.map(|(_, table)| format!("local {table} = {{}}; ")).collect()
    }
}

/// Only a function statement can be checked after a member below it.
fn is_function(member: &Member) -> bool {
    matches!(member.kind, MemberKind::Function(_))
}

impl<'t> Lowering<'_, 't> {
    /// Chooses the members of a class whose types Luau is to infer.
    pub fn plan_inference(&mut self, index: usize) -> InferredMembers {
        let model = self.model;
        let (_, class) = model.scopes.classes[index];
        let lineage = model.modules.own_lineage(index);
        let with_group =
            |member: &MemberDecl| Some((member.name.clone(), self.group_of(&lineage, member)?));
        let mut groups: FxHashMap<_, _> =
            lineage.class().members.iter().filter_map(with_group).collect();
        if !groups.is_empty() && !self.can_infer_methods(&lineage) {
            groups.retain(|_, group| matches!(group, Group::Statics | Group::PrivateStatics));
        }
        if groups.is_empty() || class.members.len() > MAX_MEMBERS {
            return InferredMembers::default();
        }
        for member in class.members.iter().filter(|member| self.is_used_too_early(member, index)) {
            groups.remove(&member.name.text);
        }
        for name in self.members_out_of_order(class, &groups) {
            groups.remove(name);
        }

        let used: BTreeSet<Group> = groups.values().copied().collect();
        let outer_locals = used.iter().filter(|group| group.is_public()).count();
        if !self.reserve_locals(model.scopes.class_blocks[index], outer_locals) {
            return InferredMembers::default();
        }
        let has_forward_use = class.members.iter().any(|member| {
            let uses = model.member_names().places(&member.name.text);
            groups.contains_key(&member.name.text)
                && uses.iter().any(|used| used.lo < member.span.lo)
        });
        let table = |group| (group, self.class_part(lineage.class(), &format!("{group:?}")));
        InferredMembers { groups, tables: used.into_iter().map(table).collect(), has_forward_use }
    }

    /// Whether the instances' type can include a table of inferred methods.
    fn can_infer_methods(&self, lineage: &Lineage) -> bool {
        let (scopes, modules) = (&self.model.scopes, &self.model.modules);
        let (statement, class) = scopes.classes[lineage.class().index];
        // Its metatable's type is the base's, which has no place for the table.
        let shares_operators = has_operators(lineage)
            && lineage.base().is_some_and(|base| is_subtype(modules, lineage, base));
        // Of two classes that name each other, the old solver meets one before its type is whole.
        let names_later_class = |used: &Reference| {
            used.role == Role::Type
                && matches!(scopes[used.binding].kind, BindingKind::Class(_))
                && used.span.lo < scopes[used.binding].span.lo
                && scopes.class_around(used.span.start()).is_some()
        };
        let own_name = scopes.declared_at(class.name.span);
        let mentions = own_name.into_iter().flat_map(|id| scopes.mentions(id));
        // The new solver misjudges the `&` of a generic class, or of one with a changed signature.
        class.generics.parameters.is_empty()
            && !needs_flat_type(modules, lineage)
            && !shares_operators
            && !scopes.references_in(statement.span).iter().chain(mentions).any(names_later_class)
    }

    /// Whether the member is used above its end, by code that cannot be checked after it.
    fn is_used_too_early(&self, member: &Member, index: usize) -> bool {
        let (statement, class) = self.model.scopes.classes[index];
        let is_in_function = |place: Span| {
            let around = class.members.partition_point(|other| other.span.hi <= place.lo);
            statement.span.contains(place) && class.members.get(around).is_some_and(is_function)
        };
        let uses = self.model.member_names().places(&member.name.text).iter();
        let mut early = uses.filter(|place| place.lo < member.span.hi);
        early.any(|&place| !is_function(member) || !is_in_function(place))
    }

    /// The `inferred` members that cannot be checked before their users: those that lead back to
    /// themselves, and those that a default or an overload block above them leads to.
    fn members_out_of_order(
        &self,
        class: &'t Class,
        inferred: &FxHashMap<SmolStr, Group>,
    ) -> Vec<&'t SmolStr> {
        let with_uses =
            |member: &'t Member| (&member.name.text, self.members_used_by(member, class));
        let uses: FxHashMap<_, _> = class.members.iter().map(with_uses).collect();
        let mut found = Vec::new();
        for user in &class.members {
            let mut seen = FxHashSet::default();
            let mut pending = vec![user];
            while let Some(next) = pending.pop() {
                for &used in &uses[&next.name.text] {
                    if !inferred.contains_key(&used.name.text) || !seen.insert(used.name.span) {
                        continue;
                    }
                    if used.span == user.span || !is_function(user) && used.span.lo > user.span.lo {
                        found.push(&used.name.text);
                    }
                    pending.push(used);
                }
            }
        }
        found
    }

    fn group_of(&self, lineage: &Lineage, member: &MemberDecl) -> Option<Group> {
        let class = lineage.class();
        let name = member.name.as_str();
        let function = member.as_function()?;
        let is_worth_inferring = |signature: &Signature| match signature.result {
            ResultKind::Stated => false,
            ResultKind::Placeholder => class.openness == Openness::Closed,
            // An obvious result is written out, which is shorter, and the same to both solvers.
            _ if matches!(signature.returns, Ty::Constructed(..)) => name != "new",
            _ => [Ty::any(), Ty::any_values()].contains(&signature.returns),
        };
        let mut generics = function.signatures.iter().flat_map(|signature| &signature.generics);
        let hides_generic =
            generics.any(|own| class.generics.iter().any(|outer| outer.name == own.name));
        // An override has the type of what it overrides, or the subclass would not be a subtype.
        let has_given_type = member.is_on_instances()
            && (lineage.declarations(name).nth(1).is_some()
                || is_in_interface(&self.model.modules, lineage, name));
        if !function.signatures.iter().any(is_worth_inferring)
            || is_special(name)
            || hides_generic
            || has_given_type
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

    /// The functions of the class whose names are used in `member`, on any object.
    fn members_used_by(&self, member: &Member, class: &'t Class) -> Vec<&'t Member> {
        let is_used = |other: &&Member| {
            let places = self.model.member_names().places(&other.name.text);
            let first_inside = places.partition_point(|place| place.lo < member.span.lo);
            places.get(first_inside).is_some_and(|place| member.span.contains(*place))
        };
        class.members.iter().filter(|other| !other.functions().is_empty()).filter(is_used).collect()
    }

    /// Has Luau infer a function's result in the way that its callers need.
    pub fn prepare_inference(&mut self, member: &Member, lineage: &Lineage) {
        let index = lineage.class().index;
        if self.types.inferred[index].has(&member.name.text) {
            member
                .functions()
                .iter()
                .for_each(|function| self.annotate_parameters_as_any(function, true));
        }
        if let Some(function) =
            member.functions().first().filter(|_| member.modifier(Modifier::Abstract).is_none())
            && let Some(order) = self.order_after_callees(member, index)
        {
            self.start_body(function, &order);
        }
    }

    /// The table that a plain class's function is defined on. That is the class, unless some
    /// inferred method is used above its own function. The solvers then lose track of copies, so
    /// each one that a class uses is defined on the table of inferred methods.
    pub fn home_of<'c>(&'c self, class: &'c ClassRef, member: &Member) -> &'c str {
        let (name, inferred) = (&member.name.text, &self.types.inferred[class.index]);
        let is_needed = inferred.has_forward_use && self.is_used_in_a_class(name);
        inferred.table_of(name).filter(|_| is_needed).unwrap_or(&class.name)
    }

    fn is_used_in_a_class(&self, name: &str) -> bool {
        let uses = self.model.member_names().places(name);
        uses.iter().any(|place| self.model.scopes.class_around(place.start()).is_some())
    }

    /// An inferred method must be both in the class and in the table that the instances' type
    /// includes. This is the statement that copies it, and whether that can wait for the class's
    /// end.
    fn method_copy(&self, class: &ClassRef, member: &Member) -> Option<(String, bool)> {
        let name = &member.name.text;
        let table = self.types.inferred[class.index].table_of(name)?;
        if self.home_of(class, member) == table {
            return Some((format!("{}.{name} = {table}.{name}", class.name), true));
        }
        let can_wait = !self.is_used_in_a_class(name);
        Some((format!("{table}.{name} = {}.{name}", class.name), can_wait))
    }

    pub fn copy_method_early(&mut self, class: &ClassRef, member: &Member) {
        if let Some((copy, false)) = self.method_copy(class, member) {
            self.edits.after(member.span, Layer::Statement, format!("; {copy}"));
        }
    }

    /// For the class's end.
    pub fn remaining_method_copies(&self, class: &ClassRef, syntax: &Class) -> Vec<String> {
        let copies = syntax.members.iter().filter_map(|member| self.method_copy(class, member));
        copies.filter_map(|(copy, can_wait)| can_wait.then_some(copy)).collect()
    }

    /// A statement for the start of a member's body, which has the old solver first check the
    /// inferred members that it uses.
    pub fn order_after_callees(&mut self, member: &Member, index: usize) -> Option<String> {
        let inferred = &self.types.inferred[index];
        let (_, class) = self.model.scopes.classes[index];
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
}
