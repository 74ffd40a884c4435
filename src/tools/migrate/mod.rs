//! `luaux migrate`: rewrites hand-written classes as luaux classes, without changing what the
//! program does.
//!
//! An edition 2 class is the same table as the hand-written one, so only its own file and its bases
//! need to be read. The steps are:
//!
//! 1. `survey` finds the classes, with `find` and `class`.
//! 2. `schedule` converts each class after its base. For one class, `convert` has `prepare` bring
//!    it to the usual idiom, and `rewrite` write it as luaux, unless `obstacles` objects.
//! 3. `verify` builds the results in memory, and `repair` fixes what the build rejects.
//! 4. `apply` writes the files.

mod apply;
mod bases;
mod class;
mod class_types;
mod constructor;
mod convert;
mod fallbacks;
mod fields;
mod find;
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
use self::survey::{Survey, survey};
use crate::base::diagnostic::Report;
use crate::base::encoding::decode_lossy;
use crate::base::{paths, threads};
use crate::compiler::names::resolve::resolve;
use crate::compiler::syntax::ast::Block;
use crate::project::Project;
use crate::project::disk::Disk;
use crate::project::disk::files::decode_file;
use crate::project::workspace::Workspace;

/// A file, and the number of a line in it.
pub type Line = (PathBuf, usize);

pub struct Migration {
    /// A base's file comes before those of its subclasses.
    pub changes: Vec<Change>,
    pub left: Vec<LeftClass>,
    /// The name and the line of each table that has no constructor.
    pub services: Vec<(String, Line)>,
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
    /// How many casts to `any` were added so that the build accepts the file.
    pub casts: usize,
    /// The files that its classes' bases are in.
    bases: Vec<PathBuf>,
}

/// A class that stays hand-written.
pub struct LeftClass {
    pub name: String,
    pub place: Line,
    pub reason: String,
    /// The line that the reason is about.
    pub cause: Line,
}

/// The place of each hand-written class's name.
pub fn hand_written_classes(text: &str, block: &Block) -> Vec<Span> {
    candidates(File { text, block, scopes: &resolve(block) })
        .iter()
        .map(|class| class.name.span)
        .collect()
}

/// Converts the classes of `modules` in memory. `chosen` is given a file and the place of a class's
/// name, and says whether to convert that class. With no place, it says if the file may change.
pub fn plan(
    project: &Project,
    modules: &[PathBuf],
    read: &(dyn Fn(&Path) -> Result<Vec<u8>, Report> + Sync),
    chosen: &(dyn Fn(&Path, Option<Span>) -> bool + Sync),
) -> Migration {
    let is_chosen = |file: &Path| chosen(file, None);
    let wanted: Vec<_> =
        modules.iter().filter(|file| is_chosen(file) || paths::is_luaux(file)).collect();
    let mut report = Report::default();
    let (originals, not_utf8) = read_all(&wanted, read, &mut report);
    let workspace = Workspace::new(project, Disk::default());
    let mut sources = Sources {
        resolver: &workspace.resolver,
        modules,
        originals: &originals,
        changed: BTreeMap::new(),
        converting: BTreeSet::new(),
        is_chosen: &is_chosen,
        trees: Default::default(),
    };

    let Survey { mut classes, extended } = survey(&sources, &workspace, &mut report);
    classes.retain(|found| chosen(&found.class.file, Some(found.place)));
    let (services, classes): (Vec<_>, Vec<_>) =
        classes.into_iter().partition(|found| found.is_service);
    let services = services
        .iter()
        .map(|found| (found.class.name.to_string(), sources.line(&found.class.file, found.place)))
        .collect();

    let renaming = Renaming::new(project, modules);
    let mut schedule = Schedule::new(&classes);
    for (index, found) in classes.iter().enumerate() {
        let file = &found.class.file;
        let file_obstacle = match not_utf8.contains(file) {
            true => Some("its file is not UTF-8; save it as UTF-8".into()),
            false => renaming.obstacle(file),
        };
        if let Some(reason) = file_obstacle {
            schedule.leave(index, reason, sources.line(file, found.place));
        } else if let Some(obstacle) = &found.obstacle {
            schedule.leave(index, obstacle.reason.clone(), sources.line(file, obstacle.place));
        }
        for subclass in extended.iter().filter(|subclass| subclass.base == found.class) {
            if subclass.is_constructed_by_luaux || found.has_fallback {
                let reason = "a luaux class extends it, and would be constructed differently; \
                              port it by hand";
                schedule.leave(index, reason.into(), sources.line(&subclass.file, subclass.place));
            }
            schedule.open(index);
        }
    }
    let (changes, left, warnings) = schedule.run(&mut sources);
    Migration { changes, left, services, warnings, report }
}

/// Returns the text of each file that may have or extend a class, and which of them are not UTF-8.
fn read_all(
    files: &[&PathBuf],
    read: &(dyn Fn(&Path) -> Result<Vec<u8>, Report> + Sync),
    report: &mut Report,
) -> (BTreeMap<PathBuf, String>, BTreeSet<PathBuf>) {
    let read_one = |file: &Path| match decode_file(file, read(file)?) {
        Ok(text) => Ok((text, true)),
        Err(_) => read(file).map(|bytes| (decode_lossy(bytes), false)),
    };
    let (mut texts, mut not_utf8) = (BTreeMap::new(), BTreeSet::new());
    for (file, result) in threads::map(files, |_, &file| (file.clone(), read_one(file))) {
        match result {
            Ok((text, is_utf8)) if text.contains("__index") || paths::is_luaux(&file) => {
                if !is_utf8 {
                    not_utf8.insert(file.clone());
                }
                texts.insert(file, text);
            }
            Ok(_) => {}
            Err(failure) => report.merge(failure),
        }
    }
    (texts, not_utf8)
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
