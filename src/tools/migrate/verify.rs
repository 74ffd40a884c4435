//! Converts the files in memory and builds them, leaving each class that gives an error or a new warning.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::decide::Decisions;
use super::find::{Candidate, File, HandClass, Obstacle, candidates, obstacle};
use super::layout::comments;
use super::plan::Plan;
use super::rewrite::{rewrite, without_wrapper};
use super::usage::census::{Census, Class};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::text::{SpanExt, line_span, span};
use crate::base::{faults, paths, threads};
use crate::compiler::names::resolve::resolve;
use crate::compiler::syntax;
use crate::project::Project;
use crate::project::disk::Disk;
use crate::project::parsed::Parsed;
use crate::project::workspace::{Loaded, Workspace};

/// The new text of each file that changes.
pub type Texts = BTreeMap<PathBuf, String>;

/// Each round declares something or leaves a class, so the rounds come to an end.
pub fn convert(census: &Census, decisions: &mut Decisions, project: &Project) -> Texts {
    let (mut texts, mut known) = (Texts::new(), BTreeMap::<&Path, Vec<(usize, Plan)>>::new());
    let own_luaux: Vec<_> = census.modules.iter().filter(|(file, _)| paths::is_luaux(file)).collect();
    let mut before = None;
    loop {
        decisions.settle();
        let mut plans = BTreeMap::<&Path, Vec<_>>::new();
        for (index, plan) in decisions.plans.iter().enumerate() {
            plan.iter()
                .for_each(|plan| plans.entry(&census.classes[index].file).or_default().push((index, plan.clone())));
        }
        texts.retain(|file, _| plans.contains_key(file.as_path()));
        let changed: Vec<_> = plans.iter().filter(|(file, plans)| known.get(*file) != Some(plans)).collect();
        let mut is_settled = true;
        for (file, converted) in threads::map(&changed, |_, &(&file, plans)| (file, convert_file(census, file, plans)))
        {
            match converted {
                Ok(text) => _ = texts.insert(file.to_owned(), text),
                Err((index, Obstacle { place, reason })) => {
                    decisions.leave(index, file, place, reason);
                    is_settled = false;
                }
            }
        }
        known = plans;
        if !is_settled {
            continue;
        } else if texts.is_empty() {
            return texts;
        }
        let mut all: BTreeMap<_, _> = own_luaux.iter().map(|(file, module)| (*file, &module.text)).collect();
        let before = before.get_or_insert_with(|| build(project, &all));
        all.extend(&texts);
        for (file, found) in build(project, &all) {
            let is_old = |new: &Diagnostic| {
                before.get(&file).into_iter().flatten().any(|old| (old.code, &old.message) == (new.code, &new.message))
            };
            for diagnostic in found.iter().filter(|found| !is_old(found)) {
                is_settled &= !answer(census, decisions, &known, (&file, all[&file]), diagnostic, &texts);
            }
        }
        if is_settled {
            return texts;
        }
    }
}

/// The last class first, and each in the text that the one before has left.
fn convert_file(census: &Census, file: &Path, plans: &[(usize, Plan)]) -> Result<String, (usize, Obstacle)> {
    let original = &census.modules[file].text;
    let mut text = original.clone();
    for (index, plan) in plans.iter().rev() {
        let class = &census.classes[*index];
        let left = |place, reason: &str| (*index, Obstacle { place, reason: reason.into() });
        let converted = faults::catch(|| convert_class(&text, class, plan));
        let converted =
            converted.map_err(|fault| left(class.place, &format!("{}; please report it", fault.message)))?;
        let new = converted.map_err(|(text, found)| {
            left(same_line(&text, found.place, original).unwrap_or(class.place), &found.reason)
        })?;
        let words = |text: &str| {
            let mut words: Vec<_> = comments(text).flat_map(str::split_whitespace).map(String::from).collect();
            words.sort();
            words
        };
        if words(&new) != words(&text) {
            return Err(left(class.place, "a comment in its boilerplate would be lost; move it above or below that"));
        }
        text = new;
    }
    Ok(text)
}

/// An obstacle comes with the text that its place is in.
fn convert_class(text: &str, class: &Class, plan: &Plan) -> Result<String, (String, Obstacle)> {
    let tree = syntax::parse(text);
    let file = File { text, block: &tree.block, scopes: &resolve(&tree.block) };
    let in_text = |found| (text.to_owned(), found);
    match candidates(file).into_iter().filter(|found| found.name.text == class.name).nth(class.ordinal) {
        Some(Candidate { block, wrapper: Some(wrapper), .. }) => {
            convert_class(&without_wrapper(file, block, wrapper).map_err(in_text)?, class, plan)
        }
        Some(found) => HandClass::read(file, found).and_then(|class| rewrite(file, &class, plan)).map_err(in_text),
        None => obstacle(span(0, 0), "it is entangled with another class of its file").map_err(in_text),
    }
}

/// The line of `original` that reads as the one at `place` in `text`.
fn same_line(text: &str, place: swc_common::Span, original: &str) -> Option<swc_common::Span> {
    let line = line_span(text, place.start()).of(text).trim();
    let start = if text == original { Some(place.start()) } else { original.find(line) }?;
    Some(span(start, start))
}

fn build(project: &Project, texts: &BTreeMap<&PathBuf, &String>) -> BTreeMap<PathBuf, Vec<Diagnostic>> {
    let (workspace, texts) = (Workspace::new(project, Disk::default()), Vec::from_iter(texts));
    let parsed = threads::map(&texts, |_, &(&file, &text)| {
        let parsed = Parsed::new(text.clone());
        workspace.replace(file, Some(Loaded { stamp: None, interface: parsed.interface(file) }));
        (file, parsed)
    });
    threads::map(&parsed, |_, (file, parsed)| ((*file).clone(), workspace.compile(file, parsed).0.diagnostics))
        .into_iter()
        .collect()
}

/// Declares the field that a diagnostic misses, or leaves the classes that it is about. Returns whether there were any.
fn answer(
    census: &Census,
    decisions: &mut Decisions,
    plans: &BTreeMap<&Path, Vec<(usize, Plan)>>,
    (file, text): (&Path, &str),
    diagnostic: &Diagnostic,
    texts: &Texts,
) -> bool {
    let class_at = |file: &Path, offset: usize| {
        let (tree, plans) = (syntax::parse(texts.get(file)?), plans.get(file)?);
        let scopes = resolve(&tree.block);
        let name = &scopes.classes[scopes.class_around(offset)?].1.name.text;
        let found: Vec<_> = plans.iter().filter(|(index, _)| census.classes[*index].name == *name).cloned().collect();
        (!found.is_empty()).then_some(found)
    };
    let declared =
        diagnostic.labels.first().and_then(|label| class_at(label.file.as_deref().unwrap_or(file), label.span.start()));
    let name = diagnostic.span.of(text);
    let can_declare = |(index, plan): &&(usize, Plan)| {
        let outline = census.classes[*index].outline.as_ref();
        diagnostic.code == Code::UnknownMember
            && !plan.more_fields.contains(name)
            && !plan.statics.contains(name)
            && outline.is_ok_and(|outline| !outline.members.contains_key(name))
    };
    if let Some((index, _)) = declared.iter().flatten().find(can_declare) {
        decisions.plans[*index].iter_mut().for_each(|plan| _ = plan.more_fields.insert(name.into()));
        return true;
    }
    // The field that was declared for it is missed again, so it is one of the class.
    let is_static = |(_, plan): &&(usize, Plan)| {
        diagnostic.code == Code::UnknownMember && plan.more_fields.contains(name) && !plan.statics.contains(name)
    };
    if let Some((index, _)) = declared.iter().flatten().find(is_static) {
        for plan in decisions.plans[*index].iter_mut() {
            plan.more_fields.remove(name);
            plan.statics.insert(name.into());
        }
        return true;
    }
    let is_called_with_more =
        |(_, plan): &&(usize, Plan)| diagnostic.code == Code::ArgumentCount && !plan.ignores_arguments;
    if let Some((index, _)) = declared.iter().flatten().find(is_called_with_more) {
        decisions.plans[*index].iter_mut().for_each(|plan| plan.ignores_arguments = true);
        return true;
    }
    let in_file = || plans.get(file).cloned();
    let blamed = class_at(file, diagnostic.span.start())
        .or(declared)
        .or_else(in_file)
        .unwrap_or_else(|| plans.values().flatten().cloned().collect());
    for (index, _) in &blamed {
        let (class, original) = (&census.classes[*index], &census.modules[file].text);
        let (file, place) = same_line(text, diagnostic.span, original)
            .map_or((class.file.as_path(), class.place), |place| (file, place));
        decisions.leave(
            *index,
            file,
            place,
            format!("as luaux it would get {}: {}", diagnostic.code.id(), diagnostic.message),
        );
    }
    !blamed.is_empty()
}
