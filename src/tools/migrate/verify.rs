//! Builds the converted files in memory, and repairs them until they pass.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use smol_str::SmolStr;

use super::Sources;
use super::bases::ClassName;
use super::repair::{Repair, needs_repair, repair};
use crate::base::diagnostic::Diagnostic;
use crate::base::text::{SpanExt, line_span, splice};
use crate::base::{faults, threads};
use crate::compiler::model::Model;
use crate::project::disk::Disk;
use crate::project::parsed::Parsed;
use crate::project::workspace::{Loaded, Workspace};

/// One repair can lead to another, as when a newly declared field is called wrongly.
const MAX_ROUNDS: usize = 8;

/// An error that no repair fixes.
pub struct BuildError {
    pub file: PathBuf,
    /// The classes that it is in or about, the likeliest first.
    pub classes: Vec<ClassName>,
    pub diagnostic: Diagnostic,
    pub line: String,
}

#[derive(Default)]
pub struct BuildResult {
    pub errors: Vec<BuildError>,
    pub casts: BTreeMap<PathBuf, usize>,
    pub warnings: usize,
}

/// `older` are the files that were luaux already. `overridden` are the names that some converted
/// subclass declares.
pub fn verify(
    sources: &mut Sources,
    older: &[PathBuf],
    overridden: &BTreeSet<SmolStr>,
) -> BuildResult {
    let converted: BTreeSet<_> = sources.changed.keys().cloned().collect();
    let may_declare =
        |file: &Path, name: &str| converted.contains(file) && !overridden.contains(name);
    let workspace = Workspace::new(&sources.resolver.project, Disk::default());
    let old_diagnostics = OnceCell::new();
    let (mut files, mut findings) = (BTreeMap::new(), BTreeMap::new());
    let mut casts = BTreeMap::new();
    let mut edited: BTreeSet<_> = converted.iter().chain(older).cloned().collect();
    for round in 1..=MAX_ROUNDS {
        files.extend(load(sources, &workspace, &edited, &|file| sources.text(file)));
        // A repair cannot cause an error in another file, except in a subclass.
        let needs_build = |(file, parsed): &(&PathBuf, &Arc<Parsed>)| {
            edited.contains(*file)
                || findings.get(*file).is_some_and(Findings::has_problems)
                || parsed.text.contains("extends")
        };
        let mut repairs = BTreeSet::new();
        for (file, mut diagnostics) in build(&workspace, files.iter().filter(needs_build)) {
            if older.contains(&file) && !diagnostics.is_empty() {
                let old = &old_diagnostics.get_or_init(|| build_as_it_was(sources, older))[&file];
                diagnostics.retain(|new| {
                    old.iter().all(|old| (old.code, &old.message) != (new.code, &new.message))
                });
            }
            let find_repair = |model: &Model, diagnostic: &Diagnostic| {
                repair(model, diagnostic, &may_declare)
                    .filter(|repair| round < MAX_ROUNDS && sources.may_change(&repair.file))
            };
            let found = Findings::new(&workspace, &file, &files[&file], diagnostics, &find_repair);
            repairs.extend(found.repairs.iter().cloned());
            findings.insert(file, found);
        }
        if repairs.is_empty() {
            break;
        }
        edited = apply(sources, repairs, &mut casts);
    }
    let warnings = findings.values().map(|found| found.warnings).sum();
    let errors = findings.into_values().flat_map(|found| found.errors).collect();
    BuildResult { errors, casts, warnings }
}

/// What the build says about one file.
#[derive(Default)]
struct Findings {
    repairs: Vec<Repair>,
    errors: Vec<BuildError>,
    warnings: usize,
}

impl Findings {
    fn new(
        workspace: &Workspace,
        file: &Path,
        parsed: &Parsed,
        diagnostics: Vec<Diagnostic>,
        find_repair: &dyn Fn(&Model, &Diagnostic) -> Option<Repair>,
    ) -> Findings {
        let (to_repair, warnings): (Vec<_>, Vec<_>) =
            diagnostics.into_iter().partition(needs_repair);
        let mut findings = Findings { warnings: warnings.len(), ..Findings::default() };
        if to_repair.is_empty() {
            return findings;
        }
        let classify = || {
            let host = workspace.host(file);
            let model = Model::new(file, &parsed.text, &parsed.tree.block, &host, &mut Vec::new());
            for diagnostic in to_repair {
                match find_repair(&model, &diagnostic) {
                    Some(repair) => findings.repairs.push(repair),
                    None if diagnostic.is_error() => {
                        findings.errors.push(build_error(&model, workspace, diagnostic))
                    }
                    None => findings.warnings += 1,
                }
            }
        };
        if let Err(fault) = faults::catch(classify) {
            let (file, diagnostic) = (file.to_owned(), *fault);
            let build_error =
                BuildError { file, classes: Vec::new(), diagnostic, line: String::new() };
            findings.errors.push(build_error);
        }
        findings
    }

    fn has_problems(&self) -> bool {
        !self.repairs.is_empty() || !self.errors.is_empty() || self.warnings > 0
    }
}

/// Parses the files, and has the workspace see these texts in place of those on the disk.
fn load<'s>(
    sources: &Sources,
    workspace: &Workspace,
    files: &BTreeSet<PathBuf>,
    text_of: &(dyn Fn(&Path) -> Option<Cow<'s, str>> + Sync),
) -> Vec<(PathBuf, Arc<Parsed>)> {
    threads::map(&Vec::from_iter(files), |_, &file| {
        let parsed = sources.parsed(&text_of(file).unwrap_or_default());
        workspace.replace(file, Some(Loaded { stamp: None, interface: parsed.interface(file) }));
        (file.clone(), parsed)
    })
}

fn build_as_it_was(sources: &Sources, files: &[PathBuf]) -> BTreeMap<PathBuf, Vec<Diagnostic>> {
    let workspace = Workspace::new(&sources.resolver.project, Disk::default());
    let files =
        load(sources, &workspace, &files.iter().cloned().collect(), &|file| sources.original(file));
    build(&workspace, files.iter().map(|(file, parsed)| (file, parsed)))
}

fn build<'f>(
    workspace: &Workspace,
    files: impl Iterator<Item = (&'f PathBuf, &'f Arc<Parsed>)>,
) -> BTreeMap<PathBuf, Vec<Diagnostic>> {
    let diagnostics = threads::map(&Vec::from_iter(files), |_, &(file, parsed)| {
        (file.clone(), workspace.compile(file, parsed).0.diagnostics)
    });
    diagnostics.into_iter().collect()
}

fn build_error(model: &Model, workspace: &Workspace, diagnostic: Diagnostic) -> BuildError {
    let file = model.modules.own.file();
    let around = model
        .scopes
        .class_around(diagnostic.span.start())
        .map(|index| (file, model.scopes.classes[index].1.name.text.clone()));
    let labelled = diagnostic.labels.iter().filter_map(|label| {
        let file = label.file.as_deref().unwrap_or(file);
        let module = workspace.load(file).interface?;
        Some((
            file,
            module.classes.iter().rfind(|class| class.place.0.lo <= label.span.lo)?.name.clone(),
        ))
    });
    let classes = around
        .into_iter()
        .chain(labelled)
        .map(|(file, name)| ClassName { file: file.to_owned(), name })
        .collect();
    let line = line_span(model.text, diagnostic.span.start()).of(model.text).trim().to_owned();
    BuildError { file: file.to_owned(), classes, diagnostic, line }
}

/// Makes the repairs, counts the casts among them, and returns the files that it changed.
fn apply(
    sources: &mut Sources,
    mut repairs: BTreeSet<Repair>,
    casts: &mut BTreeMap<PathBuf, usize>,
) -> BTreeSet<PathBuf> {
    // Casts wait for the next round, as a declaration may make them needless.
    if repairs.iter().any(|repair| !repair.is_cast) {
        repairs.retain(|repair| !repair.is_cast);
    }
    // If a name is wanted as a field and as a shared value, the shared value serves for both. It
    // sorts last.
    let mut declared = BTreeSet::new();
    let is_needed = |repair: &Repair| {
        repair.declares.as_ref().is_none_or(|name| {
            declared.insert((repair.file.clone(), repair.edits[0].0, name.clone()))
        })
    };
    let needed: Vec<_> = repairs.into_iter().rev().filter(is_needed).collect();

    let mut by_file = BTreeMap::<PathBuf, Vec<_>>::new();
    for repair in needed.into_iter().rev() {
        *casts.entry(repair.file.clone()).or_default() += usize::from(repair.is_cast);
        by_file.entry(repair.file).or_default().extend(repair.edits);
    }
    let edited = by_file.keys().cloned().collect();
    for (file, edits) in by_file {
        let text = sources.text(&file).map(|text| splice(&text, edits));
        sources.changed.extend(text.map(|text| (file, text)));
    }
    edited
}
