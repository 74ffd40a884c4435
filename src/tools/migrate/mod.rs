//! `luaux migrate`: hand-written classes become luaux classes, where the program then does the same.
//!
//! `census` reads every module, `decide` plans each class, `rewrite` converts it, and `verify` builds the result.

mod apply;
mod constructor;
mod decide;
mod fields;
mod find;
mod layout;
mod plan;
mod renaming;
mod rewrite;
mod scope;
mod usage;
mod verify;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use swc_common::Span;

pub use self::apply::apply;
use self::decide::Decisions;
pub use self::decide::IF_LOADED;
use self::find::{File, candidates};
use self::renaming::Renaming;
pub use self::scope::Scope;
use self::usage::census::{Census, Module};
use crate::base::diagnostic::{Code, Report};
use crate::base::encoding::decode_lossy;
use crate::base::text::{SpanExt, line_number};
use crate::base::{faults, paths, threads};
use crate::compiler::names::resolve::resolve;
use crate::compiler::syntax::ast::Block;
use crate::project::Project;
use crate::project::disk::Disk;
use crate::project::disk::files::decode_file;
use crate::project::requires::Resolver;

pub struct Migration {
    /// Those with bases come after their bases.
    pub changes: Vec<Change>,
    pub left: Vec<LeftClass>,
    /// The files that could not be read.
    pub report: Report,
}

pub struct Change {
    pub file: PathBuf,
    pub old: String,
    pub new: String,
    pub classes: usize,
    /// The files that its classes' bases are in.
    bases: Vec<PathBuf>,
    /// How many bases its deepest class has.
    depth: usize,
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
    candidates(File { text, block, scopes: &resolve(block) }).iter().map(|class| class.name.span).collect()
}

/// Reads all the `modules`, and converts the classes that are `chosen`, by their file and the place of their name.
pub fn plan(
    project: &Project,
    modules: &[PathBuf],
    read: &(dyn Fn(&Path) -> Result<Vec<u8>, Report> + Sync),
    chosen: &dyn Fn(&Path, Span) -> bool,
) -> Migration {
    let resolver = Resolver::new(project, Disk::default());
    let read_module = |file: &Path| {
        // A module that is not UTF-8 cannot be converted, but what it does with a class can still be seen.
        let (text, warning) = match decode_file(file, read(file)?) {
            Ok(text) => (text, None),
            Err(report) => (read(file).map(decode_lossy)?, Some(report.into_unreadable_warnings())),
        };
        let module = faults::catch(|| Module::read(file, text, &resolver));
        Ok((module.map_err(|fault| Report::about(file, None, *fault))?, warning))
    };
    let (mut read_modules, mut report) = (BTreeMap::new(), Report::default());
    for (file, result) in threads::map(modules, |_, file| (file.clone(), read_module(file))) {
        match result {
            Ok((module, warning)) => {
                report.merge(warning.unwrap_or_default());
                read_modules.insert(file, module);
            }
            Err(failure) => report.merge(failure),
        }
    }
    // A module that was not seen may change any class.
    let unseen = report.diagnostics.iter().find(|(_, problem)| problem.code == Code::FileSystem);
    let unseen = unseen.map(|(file, _)| paths::relative(file, &project.root));
    let census = Census::new(read_modules);
    let (mut decisions, renaming) = (Decisions::new(&census), Renaming::new(project, modules));
    for (index, class) in census.classes.iter().enumerate() {
        let reason = match chosen(&class.file, class.place) {
            true if let Some(file) = &unseen => {
                Some(format!("`{file}` cannot be read, and may use it; `--skip` that file if it does not"))
            }
            true if report.files.contains_key(&class.file) => Some("its file is not UTF-8".into()),
            true => renaming.obstacle(&class.file),
            false => Some("it was not asked for".into()),
        };
        reason.into_iter().for_each(|reason| decisions.leave(index, &class.file, class.place, reason));
    }
    let texts = verify::convert(&census, &mut decisions, project);

    let line = |file: &Path, place: Span| (file.to_owned(), line_number(&census.modules[file].text, place.start()));
    let change = |(file, new): (PathBuf, String)| {
        let old = census.modules[&file].text.clone();
        (file.clone(), Change { file, old, new, classes: 0, bases: Vec::new(), depth: 0 })
    };
    let mut changes: BTreeMap<_, _> = texts.into_iter().map(change).collect();
    let mut left = Vec::new();
    for (index, class) in census.classes.iter().enumerate().filter(|(_, class)| chosen(&class.file, class.place)) {
        match &decisions.plans[index] {
            Ok(_) => {
                let Some(change) = changes.get_mut(&class.file) else { continue };
                let bases = decisions.ancestors(index);
                change.classes += 1;
                change.depth = change.depth.max(bases.len());
                change.bases.extend(bases.into_iter().map(|base| census.classes[base].file.clone()));
            }
            Err((file, obstacle)) => left.push(LeftClass {
                name: class.name.to_string(),
                place: line(&class.file, class.place),
                reason: obstacle.reason.clone(),
                cause: line(file, obstacle.place),
            }),
        }
    }
    let mut changes = Vec::from_iter(changes.into_values());
    changes.sort_by_key(|change| change.depth);
    Migration { changes, left, report }
}

impl Migration {
    pub fn converted(&self) -> usize {
        self.changes.iter().map(|change| change.classes).sum()
    }
}
