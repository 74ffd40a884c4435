//! Which required fields a class's `__init` is sure to assign.

use std::cell::LazyCell;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::field_table::FieldTable;
use super::lineage::{Lineage, MemberRef, Slot};
use super::module_graph::{ModuleGraph, Value};
use crate::compiler::interface::ClassRef;
use crate::compiler::interface::given_to_super::{Given, SuperArguments};
use crate::compiler::interface::init_effects::{Effect, Repeats, all_effects, super_calls};
use crate::compiler::interface::value_origin::ValueOrigin;
use crate::compiler::syntax::ast::Openness;

/// Ordered by how well it shows that the field has a value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Assurance {
    /// It is used before anything has assigned it.
    UsedEarly,
    None,
    /// `self` was given to other code, but no function of the class or its bases assigns the field.
    NoCode,
    /// `self` was given to other code.
    PassedOn,
    /// Something that we can see may have assigned it.
    Perhaps,
    Assigned,
}

/// One `Assurance` for each required field, or `None` on a path that is never taken.
type State = Option<Vec<Assurance>>;

/// For each arm of the class's `__init`, how far it assigns each required field on its worst path.
pub fn assurances(modules: &ModuleGraph, lineage: &Lineage) -> Vec<Vec<(Slot, Assurance)>> {
    assurances_of(modules, lineage, |field| field.is_required(modules))
}

/// The required fields that must be checked once `__init` has run.
pub fn unproven_fields<'l>(modules: &ModuleGraph, lineage: &'l Lineage) -> Vec<&'l Slot> {
    unproven(modules, lineage, |field| field.is_required(modules))
}

/// The fields that are `wanted`, and that `__init` may finish without.
pub fn unproven<'l>(
    modules: &ModuleGraph,
    lineage: &'l Lineage,
    wanted: impl Fn(&Slot) -> bool,
) -> Vec<&'l Slot> {
    let arms = assurances_of(modules, lineage, wanted);
    let unproven = arms.iter().flatten().filter(|(_, assurance)| *assurance != Assurance::Assigned);
    let names: FxHashSet<_> = unproven.map(|(field, _)| field.name()).collect();
    lineage.fields().filter(|field| names.contains(field.name())).collect()
}

/// The required fields that only the table of fields gives a value.
pub fn fields_to_give<'l>(modules: &ModuleGraph, lineage: &'l Lineage) -> FxHashSet<&'l str> {
    left_to_table(modules, lineage, |field| field.is_required(modules))
}

/// As `fields_to_give`, for the fields that are `wanted`.
pub fn left_to_table<'l>(
    modules: &ModuleGraph,
    lineage: &'l Lineage,
    wanted: impl Fn(&Slot) -> bool,
) -> FxHashSet<&'l str> {
    let required = || lineage.fields().filter(|field| wanted(field));
    if lineage.initializer().is_none() {
        return required().map(Slot::name).collect();
    }
    let Some(table) = modules.field_table(lineage) else { return FxHashSet::default() };
    let with_empty_table =
        prove(modules, lineage, &required().collect::<Vec<_>>(), Some(Vec::new())).concat();
    let is_needed = |(field, assurance): &(&Slot, Assurance)| {
        *assurance <= Assurance::NoCode && table.copies(field)
    };
    required().zip(with_empty_table).filter(is_needed).map(|(field, _)| field.name()).collect()
}

/// As `assurances`, for the fields that are `wanted`.
pub fn assurances_of(
    modules: &ModuleGraph,
    lineage: &Lineage,
    wanted: impl Fn(&Slot) -> bool,
) -> Vec<Vec<(Slot, Assurance)>> {
    let fields: Vec<&Slot> = lineage.fields().filter(|field| wanted(field)).collect();
    let with_fields =
        |arm: Vec<Assurance>| fields.iter().map(|&field| field.clone()).zip(arm).collect();
    prove(modules, lineage, &fields, None).into_iter().map(with_fields).collect()
}

fn prove(
    modules: &ModuleGraph,
    lineage: &Lineage,
    required: &[&Slot],
    keys: Keys,
) -> Vec<Vec<Assurance>> {
    let Some((member, initializer)) = lineage.initializer() else { return Vec::new() };
    let places = required.iter().enumerate().map(|(index, field)| (field.name(), index)).collect();
    let (summaries, assigned_by_super) = (FxHashMap::default(), vec![false; required.len()]);
    let (outer, used_early) = (vec![Assurance::None; required.len()], vec![false; required.len()]);
    let mut prover = Prover {
        modules,
        lineage,
        required,
        places,
        summaries,
        keys,
        assigned_by_super,
        outer,
        used_early,
    };
    let of_arm = |flow: &Vec<Effect>| {
        prover
            .function(flow, &member.class)
            .unwrap_or_else(|| vec![Assurance::Assigned; required.len()])
    };
    let mut arms: Vec<_> = initializer.flows.iter().map(of_arm).collect();

    let assigned = LazyCell::new(|| assigned_anywhere(lineage));
    for (place, assurance) in arms.iter_mut().flat_map(|arm| arm.iter_mut().enumerate()) {
        let is_uncertain = matches!(assurance, Assurance::PassedOn | Assurance::Perhaps)
            && !prover.assigned_by_super[place];
        if prover.used_early[place] && *assurance != Assurance::None {
            *assurance = Assurance::UsedEarly;
        } else if is_uncertain
            && assigned.as_ref().is_some_and(|names| !names.contains(required[place].name()))
        {
            *assurance = Assurance::NoCode;
        }
    }
    arms
}

/// The fields that any function of the lineage assigns. `None` if that could be any.
fn assigned_anywhere(lineage: &Lineage) -> Option<FxHashSet<&str>> {
    let members = lineage.ancestors.iter().flat_map(|(class, _)| &class.members);
    let flows =
        members.filter_map(|member| member.as_function()).flat_map(|function| &function.flows);
    let mut names = FxHashSet::default();
    for effect in flows.flat_map(|flow| all_effects(flow)) {
        match effect {
            Effect::Assign(name) => _ = names.insert(name.as_str()),
            Effect::AssignAny => return None,
            _ => {}
        }
    }
    lineage.is_complete.then_some(names)
}

/// The keys of a table of fields, if they are known.
type Keys = Option<Vec<SmolStr>>;

struct Prover<'a> {
    modules: &'a ModuleGraph<'a>,
    lineage: &'a Lineage,
    required: &'a [&'a Slot],
    places: FxHashMap<&'a str, usize>,
    /// What each method assigns, by its class's place in the lineage and its name.
    summaries: FxHashMap<(Option<usize>, SmolStr, Keys), State>,
    /// The keys of the table that the current `__init` is given, and passes on to `super`.
    keys: Keys,
    /// For each field, whether some `super(...)` may assign it.
    assigned_by_super: Vec<bool>,
    /// What the functions that have called the current one had assigned by then.
    outer: Vec<Assurance>,
    used_early: Vec<bool>,
}

/// The states in which control leaves early.
#[derive(Default)]
struct Exits {
    returned: State,
    broke: State,
    continued: State,
}

/// Where two paths meet, the worse of them counts.
fn meet(one: State, other: State) -> State {
    match (one, other) {
        (Some(one), Some(other)) => {
            Some(one.into_iter().zip(other).map(|(one, other)| one.min(other)).collect())
        }
        (one, other) => one.or(other),
    }
}

fn raise_to(state: &mut [Assurance], floor: impl IntoIterator<Item = Assurance>) {
    state.iter_mut().zip(floor).for_each(|(assurance, floor)| *assurance = floor.max(*assurance));
}

impl Prover<'_> {
    fn uniform(&self, assurance: Assurance) -> Vec<Assurance> {
        vec![assurance; self.required.len()]
    }

    /// `class` declares the function, and so decides what `super` means in it.
    fn function(&mut self, flow: &[Effect], class: &ClassRef) -> State {
        let mut exits = Exits::default();
        let at_end = self.run(flow, self.uniform(Assurance::None), class, &mut exits);
        meet(at_end, exits.returned)
    }

    fn run(
        &mut self,
        flow: &[Effect],
        mut state: Vec<Assurance>,
        class: &ClassRef,
        exits: &mut Exits,
    ) -> State {
        for effect in flow {
            let exit = match effect {
                Effect::Return => &mut exits.returned,
                Effect::Break => &mut exits.broke,
                Effect::Continue => &mut exits.continued,
                Effect::Raise => return None,
                _ => {
                    state = self.apply(effect, state, class, exits)?;
                    continue;
                }
            };
            *exit = meet(exit.take(), Some(state));
            return None;
        }
        Some(state)
    }

    fn apply(
        &mut self,
        effect: &Effect,
        mut state: Vec<Assurance>,
        class: &ClassRef,
        exits: &mut Exits,
    ) -> State {
        match effect {
            Effect::Assign(name) => {
                if let Some(&place) = self.places.get(name.as_str()) {
                    state[place] = Assurance::Assigned;
                }
            }
            Effect::Need(name) => self.need(name, &state),
            Effect::AssignAny => raise_to(&mut state, self.uniform(Assurance::Perhaps)),
            Effect::PassOn => raise_to(&mut state, self.uniform(Assurance::PassedOn)),
            Effect::CallMethod(name) => {
                let member = self.lineage.get(name).map(|slot| &slot.member);
                let assigned = self.calling(&state, |prover| prover.method(member))?;
                raise_to(&mut state, assigned)
            }
            Effect::CallSuperMethod(name) => {
                let base = self.modules.base_of(class);
                raise_to(
                    &mut state,
                    self.method(
                        base.as_ref().and_then(|base| base.get(name)).map(|slot| &slot.member),
                    )?,
                );
            }
            Effect::CallSuper(arguments) => {
                let assigned =
                    self.calling(&state, |prover| prover.base_initializer(class, arguments))?;
                raise_to(&mut state, assigned)
            }
            // A function that is declared never to return may still do so, so the fields are
            // checked at run time.
            Effect::MayRaise(origin, name)
                if self.never_returns(class, origin, name.as_deref()) =>
            {
                raise_to(&mut state, self.uniform(Assurance::Perhaps))
            }
            Effect::Either(flows) => {
                return flows
                    .iter()
                    .map(|flow| self.run(flow, state.clone(), class, exits))
                    .reduce(meet)?;
            }
            Effect::Closure(flow) => raise_to(&mut state, self.at_best(flow, class)),
            Effect::Loop(flow, repeats) => return self.repeat(flow, *repeats, state, class, exits),
            Effect::Return
            | Effect::Break
            | Effect::Continue
            | Effect::Raise
            | Effect::MayRaise(..) => {}
        }
        Some(state)
    }

    fn calling(&mut self, state: &[Assurance], callee: impl FnOnce(&mut Self) -> State) -> State {
        let outer = self.outer.clone();
        raise_to(&mut self.outer, state.iter().copied());
        let assigned = callee(self);
        self.outer = outer;
        assigned
    }

    fn need(&mut self, field: &str, state: &[Assurance]) {
        if let Some(&place) =
            self.places.get(field).filter(|&&place| !self.required[place].is_derived())
        {
            self.used_early[place] |= state[place].max(self.outer[place]) == Assurance::None;
        }
    }

    fn never_returns(&self, caller: &ClassRef, origin: &ValueOrigin, member: Option<&str>) -> bool {
        if let (Some(class), Some(member)) = (self.modules.class(&caller.module, origin), member) {
            return self
                .modules
                .lineage(&class)
                .function(member)
                .is_some_and(|(_, function)| function.never_returns);
        }
        let callee = member.map_or(origin.clone(), |member| origin.field(member));
        matches!(self.modules.value(&caller.module, &callee), Value::Raises)
    }

    fn repeat(
        &mut self,
        body: &[Effect],
        repeats: Repeats,
        mut before: Vec<Assurance>,
        class: &ClassRef,
        exits: &mut Exits,
    ) -> State {
        let mut inner = Exits::default();
        let at_end = self.run(body, before.clone(), class, &mut inner);
        exits.returned = meet(exits.returned.take(), inner.returned);
        match repeats {
            Repeats::UntilBroken => inner.broke,
            Repeats::AtLeastOnce => meet(meet(at_end, inner.continued), inner.broke),
            Repeats::MaybeNever => {
                // A loop that copies keys is how dynamic construction is written.
                let possible = self.at_best_where(body, class, &|effect| {
                    matches!(effect, Effect::AssignAny | Effect::PassOn)
                });
                raise_to(&mut before, possible);
                Some(before)
            }
        }
    }

    /// What `flow` may assign on any path, as no more than `Perhaps`.
    fn at_best(&mut self, flow: &[Effect], class: &ClassRef) -> Vec<Assurance> {
        self.at_best_where(flow, class, &|_| true)
    }

    fn at_best_where(
        &mut self,
        flow: &[Effect],
        class: &ClassRef,
        counts: &dyn Fn(&Effect) -> bool,
    ) -> Vec<Assurance> {
        let mut best = self.uniform(Assurance::None);
        for effect in flow {
            match effect {
                Effect::Either(flows) => flows
                    .iter()
                    .for_each(|flow| raise_to(&mut best, self.at_best_where(flow, class, counts))),
                Effect::Loop(flow, _) | Effect::Closure(flow) => {
                    raise_to(&mut best, self.at_best_where(flow, class, counts))
                }
                Effect::MayRaise(..) => {}
                _ if counts(effect) => {
                    best = self
                        .apply(effect, best.clone(), class, &mut Exits::default())
                        .unwrap_or(best)
                }
                _ => {}
            }
        }
        best.into_iter().map(|assurance| assurance.min(Assurance::Perhaps)).collect()
    }

    fn method(&mut self, member: Option<&MemberRef>) -> State {
        let function = member.and_then(|member| {
            Some((member, member.as_function().filter(|function| !function.is_abstract)?))
        });
        let Some((member, function)) = function else {
            return Some(self.uniform(Assurance::PassedOn));
        };
        let depth = self.lineage.ancestors.iter().position(|(class, _)| *class == member.class);
        let key = (depth, member.name.clone(), self.keys.clone());
        if let Some(summary) = self.summaries.get(&key) {
            return summary.clone();
        }
        // A recursive call gets this summary.
        self.summaries.insert(key.clone(), Some(self.uniform(Assurance::Perhaps)));
        let arms: Vec<State> =
            function.flows.iter().map(|flow| self.function(flow, &member.class)).collect();
        // Which arm runs is not known, so what only some of them assign is `Perhaps`.
        let mut summary = arms.iter().cloned().reduce(meet).flatten();
        if let Some(summary) = &mut summary {
            raise_to(
                summary,
                self.uniform(if function.never_returns {
                    Assurance::Perhaps
                } else {
                    Assurance::None
                }),
            );
            for arm in arms.iter().flatten() {
                raise_to(summary, arm.iter().map(|assurance| Assurance::Perhaps.min(*assurance)));
            }
        }
        self.summaries.insert(key, summary.clone());
        summary
    }

    fn base_initializer(&mut self, class: &ClassRef, arguments: &SuperArguments) -> State {
        let base = self.modules.base_of(class).filter(|base| base.is_complete);
        let table = self.modules.field_table_of_super(class);
        let keys = table.as_ref().and_then(|table| match arguments.at(table.position) {
            Given::Table(keys) => Some(keys),
            Given::Parameter { .. } => self.keys.clone(),
            Given::Other => None,
        });
        let Some((base, (initializer, _))) =
            base.as_ref().and_then(|base| Some((base, base.initializer()?)))
        else {
            return Some(
                table.map_or(self.uniform(Assurance::PassedOn), |table| self.copy(&table, keys)),
            );
        };
        let outer = std::mem::replace(&mut self.keys, keys);
        let state = self.method(Some(initializer));
        self.keys = outer;
        // What a concrete base fails to assign is that base's error, unless it takes it from us.
        let is_the_bases_job = |field: &Slot| {
            table.is_none() && is_required_by_concrete_base(self.modules, base, field)
        };
        let left_to_base = self.required.iter().map(|field| {
            if is_the_bases_job(field) { Assurance::Perhaps } else { Assurance::None }
        });
        let mut state = state?;
        raise_to(&mut state, self.record_assigned_by_super(left_to_base.collect()));
        Some(state)
    }

    fn copy(&mut self, table: &FieldTable, keys: Keys) -> Vec<Assurance> {
        let copied = |field: &&Slot| match &keys {
            _ if field.is_derived() && table.limited_to.is_none() => Assurance::Assigned,
            // A nil in the table is skipped, like a key that is left out.
            Some(keys) if keys.iter().any(|key| key == field.name()) => Assurance::Perhaps,
            None if table.copies(field) => Assurance::Perhaps,
            _ => Assurance::None,
        };
        let state: Vec<_> = self.required.iter().map(copied).collect();
        let is_computed = |field: &&Slot| !keys.iter().flatten().any(|key| key == field.name());
        self.lineage
            .fields()
            .filter(is_computed)
            .flat_map(Slot::reads)
            .for_each(|read| self.need(read, &state));
        self.record_assigned_by_super(state)
    }

    fn record_assigned_by_super(&mut self, state: Vec<Assurance>) -> Vec<Assurance> {
        self.assigned_by_super
            .iter_mut()
            .zip(&state)
            .for_each(|(flag, assurance)| *flag |= *assurance != Assurance::None);
        state
    }
}

/// Whether `base` or one of its own bases is a concrete class that has to assign `field`. An
/// abstract class may leave a field to its subclasses.
pub fn is_required_by_concrete_base(modules: &ModuleGraph, base: &Lineage, field: &Slot) -> bool {
    let concrete = base.ancestors.iter().find(|(class, _)| class.openness != Openness::Abstract);
    concrete.is_some_and(|(class, _)| modules.lineage(class).get(field.name()).is_some())
}

/// Whether the base's `__init` is run before anything could return.
pub fn always_calls_super(flow: &[Effect]) -> bool {
    let may_return =
        |effect: &Effect| all_effects(std::slice::from_ref(effect)).contains(&&Effect::Return);
    flow.iter()
        .take_while(|effect| !may_return(effect))
        .any(|effect| matches!(effect, Effect::CallSuper(_)))
}

/// Whether any path, in this function or a closure in it, runs the base's `__init`.
pub fn calls_super(flow: &[Effect]) -> bool {
    !super_calls(flow).is_empty()
}
