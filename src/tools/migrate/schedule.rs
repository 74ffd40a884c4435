//! Converts each class after its base, and starts again whenever one turns out to be best left.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::bases::ClassName;
use super::convert::{Converted, Failure, convert, opened};
use super::survey::Found;
use super::verify::{Refusal, Verdict, verify};
use super::{Change, LeftClass, Sources};
use crate::base::text::{SpanExt, line_number};
use crate::base::{faults, paths, threads};

pub struct Schedule<'f> {
    /// By file, and then in source order.
    found: &'f [Found],
    /// The reason for leaving a class, and the file and line that it is about.
    left: BTreeMap<usize, (String, (PathBuf, usize))>,
    /// The classes that have been converted, in order, each with its name afterwards.
    done: Vec<(usize, ClassName)>,
    /// The classes that a luaux class extends already.
    extended: BTreeSet<usize>,
    /// From earlier attempts: the text that each class was in, and what came of it.
    earlier: BTreeMap<usize, (String, Converted)>,
}

impl<'f> Schedule<'f> {
    pub fn new(found: &'f [Found]) -> Self {
        Schedule {
            found,
            left: BTreeMap::new(),
            done: Vec::new(),
            extended: BTreeSet::new(),
            earlier: BTreeMap::new(),
        }
    }

    pub fn open(&mut self, index: usize) {
        self.extended.insert(index);
    }

    pub fn leave(&mut self, index: usize, reason: String, cause: (PathBuf, usize)) {
        self.left.entry(index).or_insert((reason, cause));
    }

    /// Each attempt but the last leaves a class, so they come to an end.
    pub fn run(mut self, sources: &mut Sources) -> (Vec<Change>, Vec<LeftClass>, usize) {
        let older: Vec<_> =
            sources.originals.keys().filter(|file| paths::is_luaux(file)).cloned().collect();
        loop {
            let count = self.left.len();
            self.convert_all(sources);
            if self.left.len() > count {
                continue;
            }
            let verdict = if self.done.is_empty() {
                Verdict::default()
            } else {
                verify(sources, &older, &self.overridden(sources))
            };
            if verdict.refusals.is_empty() {
                return (
                    self.changes(sources, &verdict),
                    self.left_classes(sources),
                    verdict.warnings,
                );
            }
            verdict.refusals.iter().for_each(|refusal| self.blame(sources, refusal));
        }
    }

    fn convert_all(&mut self, sources: &mut Sources) {
        let found = self.found;
        let mut pending: BTreeSet<_> =
            (0..found.len()).filter(|index| !self.left.contains_key(index)).collect();
        (sources.changed, self.done) = Default::default();
        sources.converting = pending.iter().map(|&index| found[index].class.clone()).collect();
        while let Some(&first) = pending.first() {
            let waiting: BTreeSet<_> = pending.iter().map(|&index| &found[index].class).collect();
            let mut files = BTreeSet::new();
            let firsts =
                pending.iter().copied().filter(|&index| files.insert(&found[index].class.file));
            let mut ready: Vec<_> = firsts
                .filter(|&index| {
                    found[index].base.as_ref().is_none_or(|base| !waiting.contains(base))
                })
                .collect();
            // Bases that lead in a circle cannot load, in whatever order they are converted.
            ready.extend(ready.is_empty().then_some(first));
            let results =
                threads::map(&ready, |_, &index| (index, self.convert_one(sources, index)));
            let mut to_open = Vec::new();
            for (index, result) in results {
                pending.remove(&index);
                let file = found[index].class.file.clone();
                match result {
                    Ok(converted) => {
                        let text = sources.text(&file).unwrap_or_default().into_owned();
                        self.earlier.insert(index, (text, converted.clone()));
                        sources.changed.insert(file.clone(), converted.text);
                        to_open.extend(converted.opens);
                        let class = ClassName { file, name: converted.name };
                        if self.extended.contains(&index) {
                            to_open.push(class.clone());
                        }
                        self.done.push((index, class));
                    }
                    Err(Failure { reason, line }) => {
                        self.leave(index, reason, self.cause(sources, index, &file, &line))
                    }
                }
            }
            for base in to_open {
                let text = sources.text(&base.file).and_then(|text| opened(&text, &base.name));
                sources.changed.extend(text.map(|text| (base.file, text)));
            }
        }
    }

    fn convert_one(&self, sources: &Sources, index: usize) -> Result<Converted, Failure> {
        let class = &self.found[index].class;
        let skipped = self
            .left
            .keys()
            .filter(|&&other| other < index && self.found[other].class == *class)
            .count();
        let text = sources.text(&class.file).unwrap_or_default();
        if let Some(converted) = self.reusable(sources, index, &text) {
            return Ok(converted.clone());
        }
        faults::catch(|| convert(sources, &class.file, &text, &class.name, skipped)).unwrap_or_else(
            |fault| Err(Failure::new(format!("{}; please report it", fault.message))),
        )
    }

    /// The result of an earlier attempt, unless a class that was left since could change it.
    fn reusable(&self, sources: &Sources, index: usize, text: &str) -> Option<&Converted> {
        let (earlier_text, converted) = self.earlier.get(&index)?;
        let is_left = |class: &ClassName| {
            !sources.converting.contains(class)
                && self.left.keys().any(|&left| self.found[left].class.file == class.file)
        };
        let is_unaffected =
            self.found[index].base.is_none() && !converted.field_types.iter().any(is_left);
        (is_unaffected && earlier_text == text).then_some(converted)
    }

    /// Leaves the class that a diagnostic is about or, failing that, those of its file, or all.
    fn blame(&mut self, sources: &Sources, refusal: &Refusal) {
        let among = |wanted: &dyn Fn(&ClassName) -> bool| {
            self.done
                .iter()
                .filter(|(_, class)| wanted(class))
                .map(|(index, _)| *index)
                .collect::<Vec<_>>()
        };
        let named = refusal.classes.iter().map(|named| among(&|class| class == named));
        let blamed = named
            .chain([among(&|class| class.file == refusal.file), among(&|_| true)])
            .find(|blamed| !blamed.is_empty());
        let (code, message) = (refusal.diagnostic.code.id(), &refusal.diagnostic.message);
        for index in blamed.unwrap_or_default() {
            let cause = self.cause(sources, index, &refusal.file, &refusal.line);
            self.leave(
                index,
                format!("as a class it would get {code} ({message}); port it by hand"),
                cause,
            );
        }
    }

    /// The line of `file` that had this text at first, or else the class's own.
    fn cause(&self, sources: &Sources, index: usize, file: &Path, line: &str) -> (PathBuf, usize) {
        let same = sources
            .originals
            .get(file)
            .and_then(|text| text.lines().position(|old| !line.is_empty() && old.trim() == line));
        same.map_or_else(|| self.place(sources, index), |number| (file.to_owned(), number + 1))
    }

    fn place(&self, sources: &Sources, index: usize) -> (PathBuf, usize) {
        let Found { class, place, .. } = &self.found[index];
        (class.file.clone(), line_number(&sources.originals[&class.file], place.start()))
    }

    /// The names that the converted subclasses declare.
    fn overridden(&self, sources: &Sources) -> BTreeSet<smol_str::SmolStr> {
        let files: Vec<_> = self
            .done
            .iter()
            .filter(|(index, _)| self.found[*index].base.is_some())
            .map(|(_, class)| &class.file)
            .collect();
        let names = threads::map(&files, |_, file| {
            sources.with_file(file, |file| {
                let subclasses =
                    file.scopes.classes.iter().filter(|(_, class)| class.base.is_some());
                let members = subclasses.flat_map(|(_, class)| &class.members);
                members
                    .filter(|member| member.is_made_once() || !member.functions().is_empty())
                    .map(|member| member.name.text.clone())
                    .collect::<Vec<_>>()
            })
        });
        names.into_iter().flatten().flatten().collect()
    }

    fn changes(&self, sources: &Sources, verdict: &Verdict) -> Vec<Change> {
        let mut changes = Vec::new();
        for (file, new) in &sources.changed {
            let own: Vec<_> = self
                .done
                .iter()
                .enumerate()
                .filter(|(_, (_, class))| class.file == *file)
                .collect();
            let bases = own
                .iter()
                .filter_map(|(_, (index, _))| Some(self.found[*index].base.as_ref()?.file.clone()))
                .collect();
            let (old, casts) = (
                sources.original(file).unwrap_or_default().into(),
                verdict.casts.get(file).copied().unwrap_or(0),
            );
            let change = Change {
                file: file.clone(),
                old,
                new: new.clone(),
                classes: own.len(),
                casts,
                bases,
            };
            changes.push((own.last().map(|(order, _)| *order), change));
        }
        changes.sort_by_key(|(order, _)| *order);
        changes.into_iter().map(|(_, change)| change).collect()
    }

    fn left_classes(&self, sources: &Sources) -> Vec<LeftClass> {
        let left = |(&index, (reason, cause)): (&usize, &(String, (PathBuf, usize)))| LeftClass {
            name: self.found[index].class.name.to_string(),
            place: self.place(sources, index),
            reason: reason.clone(),
            cause: cause.clone(),
        };
        self.left.iter().map(left).collect()
    }
}
