//! `luaux migrate`: hand-written classes become luaux classes, where the program then does the
//! same.
//!
//! A class of edition 2 is the table that it was, so each is judged by its own file and its bases.
//! `survey` finds the classes, `convert` rewrites each after its base, and `verify` builds the
//! result.

mod apply;
mod bases;
mod class;
mod constructor;
mod convert;
mod fallbacks;
mod fields;
mod find;
mod hand_types;
mod layout;
mod module_table;
mod obstacles;
mod prepare;
mod purity;
mod renaming;
mod repair;
mod rewrite;
mod schedule;
mod scope;
mod sources;
mod survey;
mod value_types;
mod verify;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use swc_common::Span;

pub use self::apply::apply;
use self::find::{File, candidates};
use self::renaming::Renaming;
use self::schedule::Schedule;
pub use self::scope::{Scope, outside_users};
use self::sources::{Sources, with_file};
use crate::base::diagnostic::Report;
use crate::base::encoding::decode_lossy;
use crate::base::text::{SpanExt, line_number};
use crate::base::{faults, paths, threads};
use crate::compiler::names::resolve::resolve;
use crate::compiler::syntax::ast::Block;
use crate::project::Project;
use crate::project::disk::Disk;
use crate::project::disk::files::decode_file;
use crate::project::workspace::Workspace;

pub struct Migration {
    /// Those with bases come after their bases.
    pub changes: Vec<Change>,
    pub left: Vec<LeftClass>,
    /// The tables that have no constructor, each with its file and line.
    pub services: Vec<(String, (PathBuf, usize))>,
    /// How many warnings the build has about the converted files.
    pub warnings: usize,
    /// The files that could not be read.
    pub report: Report,
}

pub struct Change {
    pub file: PathBuf,
    pub old: String,
    pub new: String,
    pub classes: usize,
    /// How many casts to `any` keep the build from refusing what ran by hand.
    pub casts: usize,
    /// The files that its classes' bases are in.
    bases: Vec<PathBuf>,
}

pub struct LeftClass {
    pub name: String,
    /// A file and a line.
    pub place: (PathBuf, usize),
    pub reason: String,
    /// What the reason is about.
    pub cause: (PathBuf, usize),
}

/// The place of each hand-written class's name.
pub fn hand_written_classes(text: &str, block: &Block) -> Vec<Span> {
    candidates(File { text, block, scopes: &resolve(block) })
        .iter()
        .map(|class| class.name.span)
        .collect()
}

/// Converts the classes among the `modules` that are `chosen`, by their file and the place of their
/// name. With no place, `chosen` is asked whether the file may change at all.
pub fn plan(
    project: &Project,
    modules: &[PathBuf],
    read: &(dyn Fn(&Path) -> Result<Vec<u8>, Report> + Sync),
    chosen: &(dyn Fn(&Path, Option<Span>) -> bool + Sync),
) -> Migration {
    let is_chosen = |file: &Path| chosen(file, None);
    let wanted: Vec<_> =
        modules.iter().filter(|file| is_chosen(file) || paths::is_luaux(file)).collect();
    let (originals, not_utf8, mut report) = read_all(&wanted, read);
    let (workspace, renaming) =
        (Workspace::new(project, Disk::default()), Renaming::new(project, modules));
    let resolver = &workspace.resolver;
    let (changed, converting) = Default::default();
    let mut sources = Sources {
        resolver,
        modules,
        originals: &originals,
        changed,
        converting,
        is_chosen: &is_chosen,
    };

    let survey = |path: &Path, file: File| {
        (
            survey::survey(&sources, path, file, &workspace.host(path)),
            survey::extended(&sources, path, file),
        )
    };
    let files = Vec::from_iter(&originals);
    let surveys = threads::map(&files, |_, &(path, text)| {
        (path, faults::catch(|| with_file(text, |file| survey(path, file))))
    });
    let (mut found, mut extended) = (Vec::new(), Vec::new());
    for (path, result) in surveys {
        match result {
            Ok(Some((classes, bases))) => {
                found.extend(classes.into_iter().filter(|class| chosen(path, Some(class.place))));
                extended.extend(bases.into_iter().map(|base| (path, base)));
            }
            Ok(None) => report.merge(
                syntax_warning(path, &originals[path])
                    .filter(|_| is_chosen(path))
                    .unwrap_or_default(),
            ),
            Err(fault) => report.push(path, *fault),
        }
    }
    found.sort_by(|one, other| {
        (&one.class.file, one.place.lo).cmp(&(&other.class.file, other.place.lo))
    });
    let line =
        |file: &Path, place: Span| (file.to_owned(), line_number(&originals[file], place.start()));
    let (services, found): (Vec<_>, Vec<_>) = found.into_iter().partition(|class| class.is_service);
    let services = services
        .iter()
        .map(|one| (one.class.name.to_string(), line(&one.class.file, one.place)))
        .collect();

    let mut schedule = Schedule::new(&found);
    for (index, class) in found.iter().enumerate() {
        let (file, own_line) = (&class.class.file, line(&class.class.file, class.place));
        if let Some(reason) = not_utf8
            .contains(file)
            .then(|| "its file is not UTF-8; save it as that".into())
            .or_else(|| renaming.obstacle(file))
        {
            schedule.leave(index, reason, own_line);
        } else if let Some(obstacle) = &class.obstacle {
            schedule.leave(index, obstacle.reason.clone(), line(file, obstacle.place));
        }
        for (user, subclass) in extended.iter().filter(|(_, one)| one.base == class.class) {
            if subclass.is_constructed_by_luaux || class.has_fallback {
                let reason = "a luaux class extends it, and would be constructed differently; \
                              port it by hand";
                schedule.leave(index, reason.into(), line(user, subclass.place));
            }
            schedule.open(index);
        }
    }
    let (changes, left, warnings) = schedule.run(&mut sources);
    Migration { changes, left, services, warnings, report }
}

/// The texts that may matter, the files among them that are not UTF-8, and what could not be read.
fn read_all(
    files: &[&PathBuf],
    read: &(dyn Fn(&Path) -> Result<Vec<u8>, Report> + Sync),
) -> (BTreeMap<PathBuf, String>, BTreeSet<PathBuf>, Report) {
    let read_one = |file: &Path| match decode_file(file, read(file)?) {
        Ok(text) => Ok((text, true)),
        Err(_) => read(file).map(|bytes| (decode_lossy(bytes), false)),
    };
    let (mut texts, mut not_utf8, mut report) =
        (BTreeMap::new(), BTreeSet::new(), Report::default());
    for (file, result) in threads::map(files, |_, &file| (file.clone(), read_one(file))) {
        match result {
            Ok((text, is_utf8)) if text.contains("__index") || paths::is_luaux(&file) => {
                not_utf8.extend((!is_utf8).then(|| file.clone()));
                texts.insert(file, text);
            }
            Ok(_) => {}
            Err(failure) => report.merge(failure),
        }
    }
    (texts, not_utf8, report)
}

/// Says why no class was looked for in a file.
fn syntax_warning(file: &Path, text: &str) -> Option<Report> {
    let error = crate::compiler::syntax::parse(text)
        .errors
        .into_iter()
        .next()
        .filter(|_| text.contains("__index"))?;
    Some(
        Report::about(file, Some(text), error.with_note("any class in this file is left as it is"))
            .into_unreadable_warnings(),
    )
}

impl Migration {
    /// Keeps the renames, and drops the rest.
    pub fn only_rename(&mut self) {
        self.changes.retain(|change| !paths::is_luaux(&change.file));
        self.changes.iter_mut().for_each(|change| change.new.clone_from(&change.old));
    }

    pub fn converted(&self) -> usize {
        self.changes.iter().map(|change| change.classes).sum()
    }
}
