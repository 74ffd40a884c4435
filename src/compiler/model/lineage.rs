//! A class together with its bases: every member that it has, and where each comes from.

use std::ops::Deref;
use std::path::PathBuf;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;
use swc_common::Span;

use crate::compiler::interface::types::{ResultKind, Scoped, Ty, TypeScope};
use crate::compiler::interface::{
    ClassRef, FALLBACKS, FieldDefault, FunctionDecl, MemberDecl, Visibility,
};
use crate::compiler::syntax::edition::Edition;

#[derive(Debug)]
pub struct Lineage {
    /// The class, then its base, and so on. Each has the scope in which to read its types.
    pub ancestors: Vec<(ClassRef, TypeScope)>,
    /// False if some base is not known, so that there may be more members.
    pub is_complete: bool,
    /// Whether the class is its own ancestor.
    pub is_cyclic: bool,
    /// The class's own.
    pub edition: Edition,
    /// Whether its type has the members that are not public too, as a hand-written class's does.
    pub lists_hidden: bool,
    /// In written order, bases first. A field that is declared again keeps its place, except in
    /// edition 1.
    pub slots: Vec<Slot>,
    by_name: FxHashMap<SmolStr, usize>,
}

#[derive(Debug, Clone)]
pub struct MemberRef {
    pub class: ClassRef,
    pub scope: TypeScope,
    index: usize,
}

impl Deref for MemberRef {
    type Target = MemberDecl;

    fn deref(&self) -> &MemberDecl {
        &self.class.members[self.index]
    }
}

impl MemberRef {
    /// The file and the place of its name.
    pub fn location(&self) -> (PathBuf, Span) {
        (self.class.module.file().to_owned(), self.place.0)
    }
}

/// One name in a lineage.
#[derive(Debug, Clone)]
pub struct Slot {
    /// The last declaration, unless that is a field which states no visibility.
    pub member: MemberRef,
    /// What gives a field its type: its last annotation, or else its first default.
    pub typed: MemberRef,
    /// The declaration nearest to the class.
    pub latest: MemberRef,
    pub is_const: bool,
    pub visibility: Visibility,
}

impl Slot {
    /// A field that is declared again keeps whatever the new declaration does not state.
    fn new(latest: MemberRef, earlier: Option<Slot>, edition: Edition) -> Slot {
        let (is_const, is_annotated) =
            latest.as_field().map_or((false, false), |field| (field.is_const, field.is_annotated));
        let is_same_field = |earlier: &Slot| {
            let gives_abstract_value =
                earlier.typed.is_abstract() && earlier.typed.kind_name() == latest.kind_name();
            earlier.is_instance_field() && latest.is_instance_field()
                || latest.as_field().is_some() && gives_abstract_value
        };
        // Each class has an `__init` of its own, which overrides nothing.
        let keeps_visibility = |earlier: &Slot| {
            let is_override = edition != Edition::One
                && latest.name != "__init"
                && earlier.visibility == Visibility::Protected;
            !latest.states_visibility && (is_same_field(earlier) || is_override)
        };
        let visibility = earlier
            .as_ref()
            .filter(|earlier| keeps_visibility(earlier))
            .map_or(latest.visibility, |earlier| earlier.visibility);
        // A shared value is a new member, but has the type that was written for the one that it
        // hides.
        let inherited_type =
            earlier.as_ref().map(|earlier| earlier.typed.clone()).filter(|typed| {
                let is_written = typed.as_field().is_some_and(|field| field.is_annotated);
                is_written
                    && !is_annotated
                    && typed.is_shared
                    && latest.is_shared
                    && edition != Edition::One
            });
        match earlier.filter(is_same_field) {
            Some(earlier) => Slot {
                member: if latest.states_visibility || latest.is_shared {
                    latest.clone()
                } else {
                    earlier.member
                },
                typed: if is_annotated { latest.clone() } else { earlier.typed },
                is_const: is_const || earlier.is_const,
                latest,
                visibility,
            },
            None => {
                let typed = inherited_type.unwrap_or(latest.clone());
                Slot { member: latest.clone(), typed, latest, is_const, visibility }
            }
        }
    }

    pub fn name(&self) -> &str {
        &self.member.name
    }

    pub fn is_instance_field(&self) -> bool {
        self.member.is_instance_field()
    }

    pub fn is_public(&self) -> bool {
        self.visibility == Visibility::Public
    }

    pub fn default(&self) -> Option<&FieldDefault> {
        self.latest.as_field()?.default.as_ref()
    }

    /// Whether its default uses the instance.
    pub fn is_derived(&self) -> bool {
        matches!(self.default(), Some(FieldDefault::Derived(_)))
    }

    /// The members that its default reads.
    pub fn reads(&self) -> &[SmolStr] {
        if let Some(FieldDefault::Derived(reads)) = self.default() { reads } else { &[] }
    }

    pub fn field_type(&self) -> Option<Scoped> {
        Some(self.typed.scope.of(self.typed.as_field()?.ty.as_ref()?))
    }
}

impl Lineage {
    /// `editions` has one for each ancestor.
    pub fn new(
        ancestors: Vec<(ClassRef, TypeScope)>,
        editions: &[Edition],
        is_complete: bool,
        is_cyclic: bool,
    ) -> Self {
        let (class, edition) = (&ancestors[0].0, editions[0]);
        let lists_hidden = editions.contains(&Edition::Two);
        let mut slots: Vec<Option<Slot>> = Vec::new();
        let mut places: FxHashMap<SmolStr, usize> = FxHashMap::default();
        for ((ancestor, scope), &written_in) in ancestors.iter().zip(editions).rev() {
            // A member with no name is still being typed.
            let is_inherited = |index: &usize| {
                ancestor == class || !matches!(&*ancestor.members[*index].name, "new" | "")
            };
            for index in (0..ancestor.members.len()).filter(is_inherited) {
                let latest = MemberRef { class: ancestor.clone(), scope: scope.clone(), index };
                let earlier_place = places.get(&latest.name).copied();
                let earlier = earlier_place.and_then(|place| slots[place].take());
                let kept_place =
                    earlier_place.filter(|_| latest.is_instance_field() && edition != Edition::One);
                let place = kept_place.unwrap_or(slots.len());
                places.insert(latest.name.clone(), place);
                slots.resize(slots.len().max(place + 1), None);
                slots[place] = Some(Slot::new(latest, earlier, written_in));
            }
        }
        let slots: Vec<Slot> = slots.into_iter().flatten().collect();
        let by_name = slots
            .iter()
            .enumerate()
            .map(|(index, slot)| (slot.member.name.clone(), index))
            .collect();
        Self { ancestors, is_complete, is_cyclic, edition, lists_hidden, slots, by_name }
    }

    /// Whether the types that we write for the class have the member.
    pub fn lists(&self, slot: &Slot) -> bool {
        slot.is_public()
            || self.lists_hidden && (self.edition == Edition::Two || slot.member.is_on_instances())
    }

    pub fn class(&self) -> &ClassRef {
        &self.ancestors[0].0
    }

    pub fn base(&self) -> Option<&ClassRef> {
        self.ancestors.get(1).map(|(base, _)| base)
    }

    pub fn descends_from(&self, class: &ClassRef) -> bool {
        self.ancestors.iter().any(|(ancestor, _)| ancestor == class)
    }

    pub fn get(&self, name: &str) -> Option<&Slot> {
        self.by_name.get(name).map(|&index| &self.slots[index])
    }

    /// The member's index in `slots`.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.by_name.get(name).copied()
    }

    pub fn fields(&self) -> impl Iterator<Item = &Slot> {
        self.slots.iter().filter(|slot| slot.is_instance_field())
    }

    pub fn function(&self, name: &str) -> Option<(&MemberRef, &FunctionDecl)> {
        let member = &self.get(name)?.member;
        Some((member, member.as_function()?))
    }

    /// Whether a method's result is known only to Luau.
    pub fn has_inferred_results(&self) -> bool {
        let functions = self
            .slots
            .iter()
            .filter(|slot| slot.member.is_method())
            .filter_map(|slot| slot.member.as_function());
        functions.flat_map(|function| &function.signatures).any(|one| {
            one.result != ResultKind::Stated && [Ty::any(), Ty::any_values()].contains(&one.returns)
        })
    }

    pub fn has_fallback(&self) -> bool {
        FALLBACKS.iter().any(|name| self.get(name).is_some())
    }

    /// The method that a shared value is another name for.
    pub fn aliased_method(&self, slot: &Slot) -> Option<&Slot> {
        self.get(slot.member.as_field()?.alias_of.as_ref()?)
            .filter(|method| method.member.as_function().is_some())
    }

    pub fn initializer(&self) -> Option<(&MemberRef, &FunctionDecl)> {
        self.function("__init")
    }

    /// Each declaration of `name`, from the class up through its bases.
    pub fn declarations<'l>(&'l self, name: &'l str) -> impl Iterator<Item = MemberRef> + 'l {
        self.ancestors.iter().filter_map(move |(class, scope)| {
            let index = class.member_index(name)?;
            Some(MemberRef { class: class.clone(), scope: scope.clone(), index })
        })
    }
}
