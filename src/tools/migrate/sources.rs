//! The project's modules, with the changes that the migration has made so far.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;
use swc_common::Span;

use super::Line;
use super::bases::ClassName;
use super::find::File;
use crate::base::paths;
use crate::base::text::{SpanExt, line_number};
use crate::base::threads::lock;
use crate::compiler::names::resolve::resolve;
use crate::compiler::syntax;
use crate::compiler::syntax::edition::Edition;
use crate::project::disk::files::read_text;
use crate::project::parsed::Parsed;
use crate::project::requires::{Resolver, module_path};

pub struct Sources<'s> {
    pub resolver: &'s Resolver,
    pub modules: &'s [PathBuf],
    /// The modules that have or may extend a class, as they were read.
    pub originals: &'s BTreeMap<PathBuf, String>,
    pub changed: BTreeMap<PathBuf, String>,
    /// The hand-written classes that are to be converted, or have been.
    pub converting: BTreeSet<ClassName>,
    pub is_chosen: &'s (dyn Fn(&Path) -> bool + Sync),
    /// Each text that has been parsed. A base is read for every subclass, and a result twice.
    pub trees: Mutex<FxHashMap<String, Arc<Parsed>>>,
}

/// As `Sources::with_text`, for a text that is not needed again.
pub fn with_file<T>(text: &str, look: impl FnOnce(File) -> T) -> Option<T> {
    let tree = syntax::parse(text);
    (!tree.is_broken)
        .then(|| look(File { text, block: &tree.block, scopes: &resolve(&tree.block) }))
}

impl Sources<'_> {
    /// Other modules, such as a base in a package, are read from the disk on demand.
    pub fn original(&self, file: &Path) -> Option<Cow<'_, str>> {
        self.originals.get(file).map(Cow::from).or_else(|| read_text(file).ok().map(Cow::from))
    }

    pub fn text(&self, file: &Path) -> Option<Cow<'_, str>> {
        self.changed.get(file).map(Cow::from).or_else(|| self.original(file))
    }

    pub fn parsed(&self, text: &str) -> Arc<Parsed> {
        if let Some(parsed) = lock(&self.trees).get(text) {
            return parsed.clone();
        }
        let parsed = Arc::new(Parsed::new(text.to_owned()));
        lock(&self.trees).insert(text.to_owned(), parsed.clone());
        parsed
    }

    /// `None` if the text has a syntax error.
    pub fn with_text<T>(&self, text: &str, look: impl FnOnce(File) -> T) -> Option<T> {
        let Parsed { tree, .. } = &*self.parsed(text);
        (!tree.is_broken)
            .then(|| look(File { text, block: &tree.block, scopes: &resolve(&tree.block) }))
    }

    pub fn with_file<T>(&self, file: &Path, look: impl FnOnce(File) -> T) -> Option<T> {
        self.with_text(&self.text(file)?, look)
    }

    /// The line of `place` in the file as it was read.
    pub fn line(&self, file: &Path, place: Span) -> Line {
        (file.to_owned(), line_number(&self.originals[file], place.start()))
    }

    pub fn may_change(&self, file: &Path) -> bool {
        self.changed.contains_key(file) || paths::is_luaux(file) && (self.is_chosen)(file)
    }

    pub fn is_edition_2(&self, file: &Path, text: &str) -> bool {
        Edition::stated_in(text).unwrap_or_else(|| self.resolver.edition_outside(file))
            != Edition::One
    }

    /// Whether code in `from` can name the class as a type once the migration is over.
    pub fn will_be_class(&self, class: &ClassName, from: &Path) -> bool {
        let is_one =
            |file: File| file.scopes.classes.iter().any(|(_, one)| one.name.text == class.name);
        self.converting.contains(class)
            || class.file != from && self.with_file(&class.file, is_one) == Some(true)
    }

    /// The only module with this name.
    pub fn module_named(&self, name: &str) -> Option<PathBuf> {
        let mut found =
            self.modules.iter().filter(|module| paths::file_name(&module_path(module)) == name);
        found.next().filter(|_| found.next().is_none()).cloned()
    }
}
