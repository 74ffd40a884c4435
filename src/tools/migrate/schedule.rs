//! Converts each class after its base. If a class has to be left, it starts again, as other classes
//! may have used that one as a base or a type.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use smol_str::SmolStr;

use super::bases::ClassName;
use super::convert::{Converted, Failure, convert, opened};
use super::find::File;
use super::survey::Found;
use super::verify::{BuildError, BuildResult, verify};
use super::{Change, LeftClass, Line, Sources};
use crate::base::{faults, paths, threads};

pub struct Schedule<'f> {
    /// By file, and then in source order.
    found: &'f [Found],
    /// The reason for leaving a class, and the file and line that it is about.
    left: BTreeMap<usize, (String, Line)>,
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

    /// Has the class be `open` once it is converted.
    pub fn open(&mut self, index: usize) {
        self.extended.insert(index);
    }

    pub fn leave(&mut self, index: usize, reason: String, cause: Line) {
        self.left.entry(index).or_insert((reason, cause));
    }

    /// Returns the changes, the classes that are left and the number of warnings. The loop ends, as
    /// every attempt but the last leaves one more class.
    pub fn run(mut self, sources: &mut Sources) -> (Vec<Change>, Vec<LeftClass>, usize) {
        let older: Vec<_> =
            sources.originals.keys().filter(|file| paths::is_luaux(file)).cloned().collect();
        loop {
            let count = self.left.len();
            self.convert_all(sources);
            if self.left.len() > count {
                continue;
            }
            let built = if self.done.is_empty() {
                BuildResult::default()
            } else {
                verify(sources, &older, &self.overridden(sources))
            };
            if built.errors.is_empty() {
                return (self.changes(sources, &built), self.left_classes(sources), built.warnings);
            }
            built.errors.iter().for_each(|build_error| self.leave_for_error(sources, build_error));
        }
    }

    fn convert_all(&mut self, sources: &mut Sources) {
        let mut pending: BTreeSet<_> =
            (0..self.found.len()).filter(|index| !self.left.contains_key(index)).collect();
        sources.changed.clear();
        sources.converting = pending.iter().map(|&index| self.found[index].class.clone()).collect();
        self.done.clear();
        while !pending.is_empty() {
            let ready = self.ready(&pending);
            let results =
                threads::map(&ready, |_, &index| (index, self.convert_one(sources, index)));
            let mut to_open = Vec::new();
            for (index, result) in results {
                pending.remove(&index);
                match result {
                    Ok(converted) => to_open.extend(self.accept(sources, index, converted)),
                    Err(Failure { reason, line }) => {
                        let file = &self.found[index].class.file;
                        self.leave(index, reason, self.cause(sources, index, file, &line))
                    }
                }
            }
            for base in to_open {
                let text = opened(sources, &base);
                sources.changed.extend(text.map(|text| (base.file, text)));
            }
        }
    }

    /// The classes that can be converted side by side: the first of each file, if its base is done.
    fn ready(&self, pending: &BTreeSet<usize>) -> Vec<usize> {
        let waiting: BTreeSet<_> = pending.iter().map(|&index| &self.found[index].class).collect();
        let mut files = BTreeSet::new();
        let is_ready = |&index: &usize| {
            let Found { class, base, .. } = &self.found[index];
            files.insert(&class.file) && base.as_ref().is_none_or(|base| !waiting.contains(base))
        };
        let ready: Vec<_> = pending.iter().copied().filter(is_ready).collect();
        // If all are waiting, their bases form a cycle, and any order will do.
        if ready.is_empty() { Vec::from_iter(pending.first().copied()) } else { ready }
    }

    /// Stores a conversion, and returns the classes that must now be opened.
    fn accept(
        &mut self,
        sources: &mut Sources,
        index: usize,
        converted: Converted,
    ) -> Vec<ClassName> {
        let file = self.found[index].class.file.clone();
        let old_text = sources.text(&file).unwrap_or_default().into_owned();
        self.earlier.insert(index, (old_text, converted.clone()));
        sources.changed.insert(file.clone(), converted.text);

        let class = ClassName { file, name: converted.name };
        let mut to_open = Vec::from_iter(converted.opens);
        if self.extended.contains(&index) {
            to_open.push(class.clone());
        }
        self.done.push((index, class));
        to_open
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

    /// Leaves the class that an error is about. If that is not known, it leaves the classes of the
    /// error's file or, if there are none, all classes.
    fn leave_for_error(&mut self, sources: &Sources, error: &BuildError) {
        let converted = |is_wanted: &dyn Fn(&ClassName) -> bool| -> Vec<usize> {
            let wanted = self.done.iter().filter(|(_, class)| is_wanted(class));
            wanted.map(|(index, _)| *index).collect()
        };
        let named = error.classes.iter().map(|named| converted(&|class| class == named));
        let mut choices =
            named.chain([converted(&|class| class.file == error.file), converted(&|_| true)]);
        let to_leave = choices.find(|indexes| !indexes.is_empty()).unwrap_or_default();

        let (code, message) = (error.diagnostic.code.id(), &error.diagnostic.message);
        let reason = format!("as a class it would get {code} ({message}); port it by hand");
        for index in to_leave {
            let cause = self.cause(sources, index, &error.file, &error.line);
            self.leave(index, reason.clone(), cause);
        }
    }

    /// The line of the original `file` that has this text, or else the class's first line.
    fn cause(&self, sources: &Sources, index: usize, file: &Path, line: &str) -> Line {
        let original = sources.originals.get(file).filter(|_| !line.is_empty());
        match original.and_then(|text| text.lines().position(|old| old.trim() == line)) {
            Some(lines_above) => (file.to_owned(), lines_above + 1),
            None => self.place(sources, index),
        }
    }

    fn place(&self, sources: &Sources, index: usize) -> Line {
        sources.line(&self.found[index].class.file, self.found[index].place)
    }

    /// The names of the functions and shared values that the converted subclasses declare.
    fn overridden(&self, sources: &Sources) -> BTreeSet<SmolStr> {
        let subclasses = self.done.iter().filter(|(index, _)| self.found[*index].base.is_some());
        let files: Vec<_> = subclasses.map(|(_, class)| &class.file).collect();
        let names_in = |file: File| -> Vec<SmolStr> {
            let subclasses = file.scopes.classes.iter().filter(|(_, class)| class.base.is_some());
            subclasses
                .flat_map(|(_, class)| &class.members)
                .filter(|member| member.is_made_once() || !member.functions().is_empty())
                .map(|member| member.name.text.clone())
                .collect()
        };
        let names = threads::map(&files, |_, file| sources.with_file(file, names_in));
        names.into_iter().flatten().flatten().collect()
    }

    /// In the order in which the files' last classes were converted.
    fn changes(&self, sources: &Sources, built: &BuildResult) -> Vec<Change> {
        let mut changes = BTreeMap::new();
        for (file, new) in &sources.changed {
            let change = Change {
                file: file.clone(),
                old: sources.original(file).unwrap_or_default().into(),
                new: new.clone(),
                classes: 0,
                casts: built.casts.get(file).copied().unwrap_or(0),
                bases: Vec::new(),
            };
            changes.insert(file, (None, change));
        }
        for (position, (index, class)) in self.done.iter().enumerate() {
            let Some((order, change)) = changes.get_mut(&class.file) else { continue };
            *order = Some(position);
            change.classes += 1;
            change.bases.extend(self.found[*index].base.as_ref().map(|base| base.file.clone()));
        }
        let mut changes: Vec<_> = changes.into_values().collect();
        changes.sort_by_key(|(order, _)| *order);
        changes.into_iter().map(|(_, change)| change).collect()
    }

    fn left_classes(&self, sources: &Sources) -> Vec<LeftClass> {
        let describe = |(&index, (reason, cause)): (&usize, &(String, Line))| LeftClass {
            name: self.found[index].class.name.to_string(),
            place: self.place(sources, index),
            reason: reason.clone(),
            cause: cause.clone(),
        };
        self.left.iter().map(describe).collect()
    }
}
