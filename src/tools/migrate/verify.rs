//! Builds the converted files in memory, and repairs them until they pass.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use smol_str::SmolStr;

use super::Sources;
use super::bases::ClassName;
use super::repair::{Repair, needs_repair, repair};
use crate::base::diagnostic::Diagnostic;
use crate::base::text::{SpanExt, line_span, splice};
use crate::base::threads;
use crate::compiler::model::Model;
use crate::project::disk::Disk;
use crate::project::parsed::Parsed;
use crate::project::workspace::{Loaded, Workspace};

/// One repair can show the need for another, as a declared field may then be called wrongly.
const MAX_ROUNDS: usize = 8;

/// A diagnostic that no repair answers.
pub struct Refusal {
    pub file: PathBuf,
    /// The class that it stands in or is about, if there is one.
    pub classes: Vec<ClassName>,
    pub diagnostic: Diagnostic,
    pub line: String,
}

#[derive(Default)]
pub struct Verdict {
    pub refusals: Vec<Refusal>,
    pub casts: BTreeMap<PathBuf, usize>,
    pub warnings: usize,
}

/// `older` are the files that were luaux already. `overridden` are the names that some converted
/// subclass declares.
pub fn verify(sources: &mut Sources, older: &[PathBuf], overridden: &BTreeSet<SmolStr>) -> Verdict {
    let mut verdict = Verdict::default();
    let converted: BTreeSet<_> = sources.changed.keys().cloned().collect();
    let files: Vec<_> = converted
        .iter()
        .chain(older.iter().filter(|file| !converted.contains(*file)))
        .cloned()
        .collect();
    let may_declare =
        |file: &Path, name: &str| converted.contains(file) && !overridden.contains(name);
    let known = std::cell::OnceCell::new();
    for round in 1..=MAX_ROUNDS {
        let (workspace, parsed) = load(sources, &files, true);
        let mut found = build(&workspace, &parsed);
        let mut repairs = BTreeSet::new();
        (verdict.refusals, verdict.warnings) = (Vec::new(), 0);
        for (file, parsed) in &parsed {
            let Some(mut diagnostics) = found.remove(file).filter(|found| !found.is_empty()) else {
                continue;
            };
            if older.contains(file) {
                let before = &known.get_or_init(|| build_as_it_was(sources, older))[file];
                diagnostics.retain(|new| {
                    before.iter().all(|old| (old.code, &old.message) != (new.code, &new.message))
                });
            }
            verdict.warnings += diagnostics.iter().filter(|found| !needs_repair(found)).count();
            let host = workspace.host(file);
            let model = Model::new(file, &parsed.text, &parsed.tree.block, &host, &mut Vec::new());
            for diagnostic in diagnostics.into_iter().filter(needs_repair) {
                match repair(&model, &diagnostic, &may_declare)
                    .filter(|repair| round < MAX_ROUNDS && sources.may_change(&repair.file))
                {
                    Some(repair) => _ = repairs.insert(repair),
                    None if diagnostic.is_error() => {
                        verdict.refusals.push(refusal(&model, &workspace, diagnostic))
                    }
                    None => verdict.warnings += 1,
                }
            }
        }
        if repairs.is_empty() {
            break;
        }
        apply(sources, repairs, &mut verdict);
    }
    verdict
}

fn load(
    sources: &Sources,
    files: &[PathBuf],
    is_converted: bool,
) -> (Workspace, Vec<(PathBuf, Parsed)>) {
    let workspace = Workspace::new(&sources.resolver.project, Disk::default());
    let mut parsed = threads::map(files, |_, file| {
        let text = if is_converted { sources.text(file) } else { sources.original(file) };
        let parsed = Parsed::new(text.map(String::from).unwrap_or_default());
        workspace.replace(file, Some(Loaded { stamp: None, interface: parsed.interface(file) }));
        (file.clone(), parsed)
    });
    parsed.sort_by(|(one, _), (other, _)| one.cmp(other));
    (workspace, parsed)
}

fn build_as_it_was(sources: &Sources, files: &[PathBuf]) -> BTreeMap<PathBuf, Vec<Diagnostic>> {
    let (workspace, parsed) = load(sources, files, false);
    build(&workspace, &parsed)
}

fn build(workspace: &Workspace, files: &[(PathBuf, Parsed)]) -> BTreeMap<PathBuf, Vec<Diagnostic>> {
    let compile =
        |file: &Path, parsed| (file.to_owned(), workspace.compile(file, parsed).0.diagnostics);
    threads::map(&Vec::from_iter(files), |_, &(file, parsed)| compile(file, parsed))
        .into_iter()
        .collect()
}

fn refusal(model: &Model, workspace: &Workspace, diagnostic: Diagnostic) -> Refusal {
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
    Refusal { file: file.to_owned(), classes, diagnostic, line }
}

fn apply(sources: &mut Sources, repairs: BTreeSet<Repair>, verdict: &mut Verdict) {
    // Declarations come first, as they may make a cast needless.
    let has_declarations = repairs.iter().any(|repair| !repair.is_cast);
    let mut by_file = BTreeMap::<PathBuf, Vec<_>>::new();
    // Of a field and a shared value with one name, the shared value serves for both, and it sorts
    // last.
    let mut declared = BTreeSet::new();
    let is_new = |repair: &Repair| {
        repair.declares.as_ref().is_none_or(|name| {
            declared.insert((repair.file.clone(), repair.edits[0].0, name.clone()))
        })
    };
    let mut wanted: Vec<_> = repairs
        .into_iter()
        .rev()
        .filter(|repair| repair.is_cast != has_declarations)
        .filter(is_new)
        .collect();
    wanted.reverse();
    for repair in wanted {
        *verdict.casts.entry(repair.file.clone()).or_default() += usize::from(repair.is_cast);
        by_file.entry(repair.file).or_default().extend(repair.edits);
    }
    for (file, edits) in by_file {
        let text = sources.text(&file).map(|text| splice(&text, edits));
        sources.changed.extend(text.map(|text| (file, text)));
    }
}
