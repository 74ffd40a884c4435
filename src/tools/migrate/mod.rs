//! `luaux migrate`: hand-written classes become luaux classes, where the program then does the same.
//!
//! `census` reads every module, `decide` plans each class, `rewrite` converts it, and `verify` builds the result.

mod constructor;
mod decide;
mod fields;
mod find;
mod layout;
mod plan;
mod rewrite;
mod usage;
mod verify;

use std::fs;
use std::path::{Path, PathBuf};

use swc_common::Span;

use self::decide::Decisions;
pub use self::decide::IF_LOADED;
use self::find::{File, candidates};
use self::usage::census::{Census, Module};
use crate::base::diagnostic::Report;
use crate::base::encoding::{decode, encode_like};
use crate::base::text::{SpanExt, line_number};
use crate::base::{paths, threads};
use crate::compiler::names::resolve::resolve;
use crate::compiler::syntax::ast::Block;
use crate::project::disk::Disk;
use crate::project::disk::files::{hash, replace_file};
use crate::project::requires::Resolver;
use crate::project::{Project, io_report, rojo};

pub struct Migration {
    /// Those with bases come after their bases.
    pub changes: Vec<Change>,
    pub converted: usize,
    pub left: Vec<LeftClass>,
}

pub struct Change {
    pub file: PathBuf,
    pub old: String,
    pub new: String,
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
    read: &(dyn Fn(&Path) -> Option<String> + Sync),
    chosen: &dyn Fn(&Path, Span) -> bool,
) -> Migration {
    let resolver = Resolver::new(project, Disk::default());
    let modules = threads::map(modules, |_, file| Some((file.clone(), Module::read(file, read(file)?, &resolver))));
    let census = Census::new(modules.into_iter().flatten().collect());
    let mut decisions = Decisions::new(&census);
    let (_, served) = rojo::check_project_files(project, &project.sources());
    for (index, class) in census.classes.iter().enumerate() {
        let renamed = class.file.with_extension("luaux");
        let output = project.output_of(&class.file);
        let reason = match chosen(&class.file, class.place) {
            false => "it was not asked for",
            _ if renamed != class.file && renamed.exists() => "a `.luaux` file has its file's name already",
            _ if served.contains(&output) && output != project.output_of(&renamed) => {
                "a `$path` names its file as `.lua`; list that under `lua-outputs` in luaux.toml"
            }
            _ => continue,
        };
        decisions.leave(index, &class.file, class.place, reason);
    }
    let texts = verify::convert(&census, &mut decisions, project);

    let line = |file: &Path, place: Span| (file.to_owned(), line_number(&census.modules[file].text, place.start()));
    let mut migration = Migration { changes: Vec::new(), converted: 0, left: Vec::new() };
    let mut depths = rustc_hash::FxHashMap::default();
    for (index, class) in census.classes.iter().enumerate().filter(|(_, class)| chosen(&class.file, class.place)) {
        match &decisions.plans[index] {
            Ok(_) => {
                migration.converted += 1;
                depths.insert(&class.file, decisions.ancestors(index).len());
            }
            Err((file, obstacle)) => migration.left.push(LeftClass {
                name: class.name.to_string(),
                place: line(&class.file, class.place),
                reason: obstacle.reason.clone(),
                cause: line(file, obstacle.place),
            }),
        }
    }
    migration.changes.extend(texts.into_iter().map(|(file, new)| Change {
        old: census.modules[&file].text.clone(),
        file,
        new,
    }));
    migration.changes.sort_by_key(|change| depths.get(&change.file).copied());
    migration
}

impl Change {
    /// Each step leaves a file that works: any Luau is luaux, so the rename comes first.
    pub fn apply(&self, project: &Project) -> Result<(), Report> {
        let write = || {
            let bytes = fs::read(&self.file)?;
            if decode(bytes.clone()).ok().as_ref() != Some(&self.old) {
                return Err(std::io::Error::other("it has been changed meanwhile"));
            } else if fs::metadata(&self.file)?.permissions().readonly() {
                return Err(std::io::ErrorKind::PermissionDenied.into());
            }
            let name = paths::inside(&self.file, &project.root).unwrap_or(paths::file_name(&self.file).into());
            let folder = project.make_state_folder()?.join("replaced").join(format!("{:08x}", hash(&bytes) as u32));
            let (copy, renamed) = (paths::join(&folder, &name), self.file.with_extension("luaux"));
            fs::create_dir_all(paths::parent(&copy))?;
            replace_file(&copy, &bytes)?;
            fs::rename(&self.file, &renamed)?;
            replace_file(&renamed, &encode_like(&bytes, &self.new))
        };
        write().map_err(|error| io_report(&self.file, "convert this file", &error))
    }
}
