//! Which classes can be converted without a change in what the program does, and how.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use smol_str::SmolStr;
use swc_common::Span;

use super::find::Obstacle;
use super::plan::Plan;
use super::usage::census::{Census, Outline};
use super::usage::uses::{Subject, Use};
use crate::base::paths;
use crate::compiler::interface::is_metamethod;
use crate::project::requires::module_path;

/// How a reason starts that a loader gives.
pub const IF_LOADED: &str = "it may be the module that is required by a computed name, and then ";

/// An obstacle, and the file that its place is in.
pub type Left = (PathBuf, Obstacle);

pub struct Decisions<'c> {
    census: &'c Census,
    pub plans: Vec<Result<Plan, Left>>,
}

impl<'c> Decisions<'c> {
    pub fn new(census: &'c Census) -> Self {
        let plans = census.classes.iter().map(|class| match &class.outline {
            Ok(outline) => {
                let on_instances = outline.members.keys().filter(|name| census.on_instances.contains(*name));
                Ok(Plan { on_instances: on_instances.cloned().collect(), ..Plan::default() })
            }
            Err(obstacle) => Err((class.file.clone(), obstacle.clone())),
        });
        let mut decisions = Decisions { census, plans: plans.collect() };
        (0..census.classes.len()).for_each(|index| decisions.find_base(index));
        let bases: Vec<_> = decisions.plans.iter().map(|plan| plan.as_ref().ok().and_then(|plan| plan.base)).collect();
        for (file, module) in &census.modules {
            if let Some(place) = module.uses.walks_metatables {
                for index in (0..bases.len()).filter(|&index| bases[index].is_some()) {
                    decisions.leave(
                        index,
                        file,
                        place,
                        "a base may be looked for here as a metatable's metatable, which it would no longer be",
                    );
                }
            }
            for (subject, usage, place) in &module.uses.uses {
                let (classes, is_sure) = census.classes_of(file, subject);
                for index in classes {
                    decisions.take_use(index, (file, *place), subject, usage, is_sure);
                    decisions.take_use_of_bases(index, &bases, (file, *place), usage);
                    if let Ok(plan) = &mut decisions.plans[index] {
                        plan.keeps_setmetatable |= module.uses.needs_same_metatable;
                    }
                }
            }
        }
        decisions
    }

    pub fn leave(&mut self, index: usize, file: &Path, place: Span, reason: impl Into<String>) {
        if self.plans[index].is_ok() {
            self.plans[index] = Err((file.to_owned(), Obstacle { place, reason: reason.into() }));
        }
    }

    fn outline(&self, index: usize) -> Option<&'c Outline> {
        self.census.classes[index].outline.as_ref().ok()
    }

    fn find_base(&mut self, index: usize) {
        let file = &self.census.classes[index].file;
        let Some((subject, place)) = self.outline(index).and_then(|outline| outline.base.as_ref()) else { return };
        match (subject.as_ref().map(|subject| self.census.classes_of(file, subject)), &mut self.plans[index]) {
            (Some((bases, true)), Ok(plan)) if bases.len() == 1 => plan.base = Some(bases[0]),
            _ => self.leave(index, file, *place, "its base is not a hand-written class that can be followed from here"),
        }
    }

    fn take_use(&mut self, index: usize, (file, place): (&Path, Span), subject: &Subject, usage: &Use, is_sure: bool) {
        let (census, Some(outline)) = (self.census, self.outline(index)) else { return };
        let is_own = file == census.classes[index].file;
        if is_own && outline.own_places.iter().any(|own| own.contains(place)) {
            return;
        }
        let reason = match usage {
            Use::Write(Some(name))
                if name == "new" || outline.members.get(name) == Some(&true) || name.starts_with("__") =>
            {
                format!("`{name}` is replaced here, but a class's functions are fixed")
            }
            Use::Write(Some(name))
                if census.on_instances.contains(name)
                    && outline.prototype.is_none()
                    && (is_sure || outline.members.contains_key(name)) =>
            {
                format!("`{name}` is assigned here and may be read through instances, which see no value that changes")
            }
            Use::Write(Some(name)) => {
                return self.plans[index]
                    .iter_mut()
                    .filter(|_| is_sure || !outline.fields.contains(name))
                    .for_each(|plan| _ = plan.statics.insert(name.clone()));
            }
            Use::Write(None) => "members are added to it here under computed names".into(),
            Use::MethodCall(name) if outline.members.contains_key(name) && is_sure => {
                format!("`{name}` is called on the class itself here, as if that were an instance")
            }
            Use::Read(name) if name == "__index" || !is_own && Some(name) == outline.prototype.as_ref() => {
                format!("its `{name}` is used here")
            }
            Use::Raw if is_sure => "its table is iterated over, copied or changed here, and a class holds more".into(),
            Use::Passed(function, at)
                if is_sure
                    && (census.changed_parameters.contains(&(function.clone(), *at))
                        || is_own && !census.functions.contains(function)) =>
            {
                // A module that is a function goes by its path.
                let function = paths::file_name(&module_path(Path::new(function))).to_owned();
                format!("it is given to `{function}` here, which may change it")
            }
            Use::Extended => {
                "a luaux class extends it here, and would be constructed differently; port it by hand".into()
            }
            Use::OfInstance(name) => format!("`{name}` is reached through an instance here; name the class"),
            _ => return,
        };
        let doubt = match subject {
            Subject::AnyModule => IF_LOADED,
            _ if !is_sure => "it may be the value of its name that cannot be followed, and then ",
            _ => "",
        };
        self.leave(index, file, place, format!("{doubt}{reason}"));
    }

    /// A subclass that stays hand-written finds only what its base's instances do.
    fn take_use_of_bases(&mut self, index: usize, bases: &[Option<usize>], (file, place): (&Path, Span), usage: &Use) {
        let Use::Read(name) = usage else { return };
        let mut chain = std::iter::successors(Some(index), |&class| bases[class]).take(bases.len());
        let owner = chain.find(|&class| self.outline(class).is_some_and(|outline| outline.members.contains_key(name)));
        match owner.filter(|&owner| owner != index) {
            Some(owner) if name == "new" => {
                self.leave(owner, file, place, "its `new` is reached through a subclass here")
            }
            Some(owner) => self.plans[owner].iter_mut().for_each(|plan| _ = plan.on_instances.insert(name.clone())),
            None => {}
        }
    }

    /// Brings each plan in line with those of its bases and subclasses. To be called whenever one has been left.
    pub fn settle(&mut self) {
        let mut settled = FxHashSet::default();
        (0..self.plans.len()).for_each(|index| self.settle_one(index, &mut settled));
        let bases: FxHashSet<_> = self.plans.iter().flatten().filter_map(|plan| plan.base).collect();
        for (index, plan) in self.plans.iter_mut().enumerate() {
            plan.iter_mut().for_each(|plan| plan.is_open = bases.contains(&index));
        }
    }

    /// The class's bases that are converted, nearest first.
    pub fn ancestors(&self, index: usize) -> Vec<usize> {
        let base_of = |&class: &usize| self.plans[class].as_ref().ok()?.base;
        std::iter::successors(base_of(&index), base_of).take(self.plans.len()).collect()
    }

    fn settle_one(&mut self, index: usize, settled: &mut FxHashSet<usize>) {
        let (Ok(mut plan), Some(outline), true) =
            (self.plans[index].clone(), self.outline(index), settled.insert(index))
        else {
            return;
        };
        plan.has_init = outline.constructor.is_some() && !plan.keeps_setmetatable;
        if let (Some(base), Some((_, place))) = (plan.base, &outline.base) {
            self.settle_one(base, settled);
            let (file, base_name) = (&self.census.classes[index].file, &self.census.classes[base].name);
            let Ok(base_plan) = &self.plans[base] else {
                return self.leave(index, file, *place, format!("its base `{base_name}` is not converted"));
            };
            let ancestors = self.ancestors(index);
            let outlines = || ancestors.iter().filter_map(|&class| self.outline(class));
            let members = || outlines().flat_map(|outline| outline.members.keys());
            if let Some(name) = members().find(|name| is_metamethod(name) && !outline.members.contains_key(*name)) {
                return self.leave(
                    index,
                    file,
                    *place,
                    format!("as a class it would inherit `{name}`, which by hand it does not"),
                );
            }
            plan.overrides =
                members().filter(|name| *name != "new" && outline.members.contains_key(*name)).cloned().collect();
            let more = ancestors.iter().flat_map(|&class| &self.plans[class]).flat_map(|plan| &plan.more_fields);
            plan.inherited =
                members().chain(outlines().flat_map(|outline| &outline.fields)).chain(more).cloned().collect();
            // By hand, a base's `new` finds only the base's members.
            let may_notice = |read: &Option<SmolStr>| match read {
                Some(name) => outline.members.contains_key(name),
                None => {
                    !plan.overrides.is_empty()
                        || outlines().any(|base| base.fields.iter().any(|field| outline.members.contains_key(field)))
                }
            };
            plan.has_init &=
                base_plan.has_init && !outlines().flat_map(|base| base.constructor.iter().flatten()).any(may_notice);
        }
        self.plans[index] = Ok(plan);
    }
}
