//! Which sources must be built again.

use std::ffi::OsString;
use std::path::Path;

use rustc_hash::FxHashSet;

use super::outputs::output_names;
use super::state::{Record, State};
use crate::base::{paths, threads};
use crate::project::disk::files;
use crate::project::disk::stamp::{Stamp, is_unchanged};
use crate::project::sources::{Source, Sources};
use crate::project::workspace::Workspace;

pub struct Review<'s> {
    pub fresh: Vec<&'s Source>,
    pub outdated: Vec<&'s Source>,
    pub lacks_folders: bool,
    /// Whether files have come or gone, or a config file has changed.
    pub may_resolve_differently: bool,
}

impl<'s> Review<'s> {
    /// Sources that are `colliding` are neither fresh nor outdated.
    pub fn new(
        state: &mut State,
        sources: &'s Sources,
        colliding: &FxHashSet<&str>,
        workspace: &Workspace,
        out: &Path,
    ) -> Self {
        let may_resolve_differently = state.structure != sources.structure
            || state.observed.iter().any(|(path, stamp)| !is_unchanged(*stamp, Stamp::of(path)));
        if may_resolve_differently {
            // Every require is resolved again below, which records the paths that still matter.
            state.observed.clear();
            state.has_changed = true;
        }
        colliding.iter().for_each(|name| state.has_changed |= state.files.remove(*name).is_some());
        let check = FreshnessCheck {
            workspace,
            out,
            may_resolve_differently,
            changed_modules: changed_modules(state, sources, workspace),
        };

        let candidates: Vec<_> = sources
            .files
            .iter()
            .filter(|source| !colliding.contains(source.name.as_str()))
            .collect();
        let is_fresh = |source: &Source| {
            state.files.get(&source.name).is_some_and(|record| check.is_fresh(source, record))
        };
        let mut review = Review {
            fresh: Vec::new(),
            outdated: Vec::new(),
            lacks_folders: false,
            may_resolve_differently,
        };
        for (source, is_fresh) in threads::map(&candidates, |_, &source| (source, is_fresh(source)))
        {
            if let Some(record) = state
                .files
                .get_mut(&source.name)
                .filter(|record| is_fresh && record.stamp != Some(source.stamp))
            {
                record.stamp = Some(source.stamp);
                state.has_changed = true;
            }
            let list = if is_fresh { &mut review.fresh } else { &mut review.outdated };
            list.push(source);
        }
        review.lacks_folders =
            sources.empty_folders().any(|folder| !paths::join(out, folder).is_dir());
        review
    }
}

/// The required modules whose interface is no longer the one that their dependants saw.
fn changed_modules(state: &State, sources: &Sources, workspace: &Workspace) -> FxHashSet<OsString> {
    let src = &workspace.resolver.project.src;
    let current_stamp =
        |file: &Path| match paths::inside(file, src).and_then(|name| sources.get(&name)) {
            Some(source) => Some(source.stamp),
            None => Stamp::of(file),
        };
    let touched = state
        .modules
        .iter()
        .filter(|(file, (stamp, _))| !is_unchanged(*stamp, current_stamp(file)));
    touched
        .filter(|(file, (_, before))| workspace.load(file).fingerprint() != *before)
        .map(|(file, _)| file.into())
        .collect()
}

struct FreshnessCheck<'a> {
    workspace: &'a Workspace,
    out: &'a Path,
    may_resolve_differently: bool,
    changed_modules: FxHashSet<OsString>,
}

impl FreshnessCheck<'_> {
    fn is_fresh(&self, source: &Source, record: &Record) -> bool {
        let resolver = &self.workspace.resolver;
        let file = || paths::join(&resolver.project.src, &source.name);
        let has_same_bytes = || {
            record.size == source.stamp.size
                && record.hash.is_some()
                && std::fs::read(file()).ok().map(|bytes| files::hash(&bytes)) == record.hash
        };
        let is_in_place = |(name, stamp): (String, &Stamp)| {
            Stamp::of(&paths::join(self.out, &name)).is_some_and(|current| stamp.equals(&current))
        };
        let requires_a_changed_module = || {
            let mut required = record.questions.modules();
            !self.changed_modules.is_empty()
                && required.any(|module| self.changed_modules.contains(module.as_os_str()))
        };
        (is_unchanged(record.stamp, Some(source.stamp)) || has_same_bytes())
            && !requires_a_changed_module()
            && output_names(source, true).zip(&record.outputs).all(is_in_place)
            && (!self.may_resolve_differently
                || record.questions.have_same_answers(&file(), resolver))
    }
}
