//! Requires that cannot work in the game. These checks need the whole project, so they are not part
//! of any file's cached result.

use std::collections::{BTreeMap, VecDeque};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use swc_common::Span;

use super::disk::files::{read_lossy, read_text};
use super::originals::report_of;
use super::parsed::Parsed;
use super::require_targets::check_target;
use super::requires::Resolver;
use crate::base::diagnostic::{Code, Diagnostic, Report};
use crate::base::paths;
use crate::compiler::checks::remove_silenced;
use crate::compiler::interface::require_path::{Require, evaluated_requires};
use crate::compiler::names::resolve::resolve;

/// The warnings for each file.
pub type Findings = BTreeMap<PathBuf, Vec<Diagnostic>>;

/// Checks the `files`. `requires_of` is also asked about each of the project's modules that they
/// lead to, and returns `None` for one that it cannot read.
pub fn check(
    resolver: &Resolver,
    files: Vec<PathBuf>,
    mut requires_of: impl FnMut(&Path) -> Option<Vec<Require>>,
) -> Findings {
    let (mut findings, checked) = (Findings::new(), files.len());
    let mut graph =
        Graph { indexes: files.iter().cloned().zip(0..).collect(), files, loads: Vec::new() };
    while let Some(file) = graph.files.get(graph.loads.len()).cloned() {
        let mut loads = Vec::new();
        let requires = requires_of(&file);
        // A `.luaux` file has an error of its own.
        if requires.is_none() && !paths::is_luaux(&file) {
            let found = read_text(&file).err().unwrap_or_default().into_unreadable_warnings();
            for (_, warning) in found.diagnostics {
                let warning = warning.with_note("nothing that is required from it is checked");
                findings.entry(file.clone()).or_default().push(warning);
            }
        }
        for require in requires.into_iter().flatten() {
            let found = resolver.find(&file, &require.path);
            if graph.loads.len() < checked {
                let warning = check_target(resolver, &file, &require, found.as_ref());
                warning
                    .into_iter()
                    .for_each(|warning| findings.entry(file.clone()).or_default().push(warning));
            }
            let Some((target, _)) = found else { continue };
            if graph.indexes.contains_key(&target) || resolver.project.holds(&target) {
                let index = graph.index_of(target);
                loads.extend(require.runs_on_load.then_some((require.span, index)));
            }
        }
        graph.loads.push(loads);
    }
    for (start, place, cycle) in graph.cycles(checked) {
        let names: Vec<_> = cycle
            .iter()
            .map(|&file| paths::relative(&graph.files[file], &resolver.project.root))
            .collect();
        let message =
            format!("these modules require each other as they load: {}", names.join(" -> "));
        let note = "move one of these requires into the function that needs it, \
            or move what they share to a third module";
        let warning = Diagnostic::new(Code::RequireCycle, place, message).with_note(note);
        findings.entry(graph.files[start].clone()).or_default().push(warning);
    }
    findings.retain(|_, found| !found.is_empty());
    findings
}

pub fn report(findings: &Findings) -> Report {
    let mut all = Report::default();
    for (file, found) in findings {
        let (text, mut found) = (read_lossy(file).unwrap_or_default(), found.clone());
        found.retain(|diagnostic| diagnostic.span.hi.0 as usize <= text.len());
        remove_silenced(&text, &mut found);
        all.merge(report_of(file, Some(&text), found));
    }
    all
}

/// `None` if the file is a module that cannot be read.
pub fn read_requires(file: &Path) -> Option<Vec<Require>> {
    if !paths::is_module(file) {
        return Some(Vec::new());
    }
    let Parsed { text, tree, .. } = Parsed::read(file).ok()?;
    Some(evaluated_requires(&text, &tree.block, &resolve(&tree.block)))
}

struct Graph {
    files: Vec<PathBuf>,
    indexes: FxHashMap<PathBuf, usize>,
    /// For each file, the place and the target of each require that runs as it loads.
    loads: Vec<Vec<(Span, usize)>>,
}

impl Graph {
    fn index_of(&mut self, file: PathBuf) -> usize {
        *self.indexes.entry(file).or_insert_with_key(|file| {
            self.files.push(file.clone());
            self.files.len() - 1
        })
    }

    /// Which files can finish loading: those that lead to no cycle.
    fn can_load(&self) -> Vec<bool> {
        let mut users = vec![Vec::new(); self.files.len()];
        for (file, loads) in self.loads.iter().enumerate() {
            loads.iter().for_each(|&(_, target)| users[target].push(file));
        }
        let mut waiting: Vec<_> = self.loads.iter().map(Vec::len).collect();
        let mut ready: Vec<_> = (0..waiting.len()).filter(|&file| waiting[file] == 0).collect();
        while let Some(file) = ready.pop() {
            for &user in &users[file] {
                waiting[user] -= 1;
                ready.extend((waiting[user] == 0).then_some(user));
            }
        }
        waiting.into_iter().map(|count| count == 0).collect()
    }

    /// A shortest cycle through each of the first `count` files, unless an earlier one has passed
    /// through it.
    fn cycles(&self, count: usize) -> Vec<(usize, Span, Vec<usize>)> {
        let (can_load, mut cycles) = (self.can_load(), Vec::<(usize, Span, Vec<usize>)>::new());
        for start in (0..count).filter(|&file| !can_load[file]) {
            if cycles.iter().any(|(.., cycle)| cycle.contains(&start)) {
                continue;
            }
            let (mut came_from, mut pending) = (FxHashMap::default(), VecDeque::from([start]));
            while let Some(file) = pending.pop_front().filter(|_| !came_from.contains_key(&start)) {
                for &(place, target) in
                    self.loads[file].iter().filter(|(_, target)| !can_load[*target])
                {
                    came_from.entry(target).or_insert_with(|| {
                        pending.push_back(target);
                        (file, place)
                    });
                }
            }
            let (mut cycle, mut file) = (vec![start], start);
            while let Some(&(earlier, place)) = came_from.get(&file) {
                cycle.insert(0, earlier);
                if earlier == start {
                    cycles.push((start, place, cycle));
                    break;
                }
                file = earlier;
            }
        }
        cycles
    }
}
