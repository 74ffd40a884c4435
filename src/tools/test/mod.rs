//! `luaux test`: runs each spec in a VM and a game of its own, on every core.

pub mod coverage;
mod failure;
mod places;
mod timer;

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::time::Duration;

use mlua::{Function, Lua};

use self::coverage::Hits;
pub use self::failure::Failure;
use self::places::Place;
use crate::base::diagnostic::Report;
use crate::base::text::SpanExt;
use crate::base::{paths, threads};
use crate::compiler::interface::require_path::requires_in;
use crate::compiler::names::resolve::resolve;
use crate::compiler::syntax::tokens;
use crate::project::Project;
use crate::project::ownership::Ownership;
use crate::project::parsed::Parsed;
use crate::tools::run::{Machine, Scripts};

pub struct Options<'o> {
    pub filter: &'o str,
    pub timeout: Duration,
    pub has_coverage: bool,
    /// Whether every spec runs as on a client, wherever it stands.
    pub is_client: bool,
}

pub struct Test {
    /// Empty where a file fails outside its tests.
    pub name: String,
    pub outcome: Outcome,
}

pub enum Outcome {
    Passed,
    Skipped,
    Failed(Failure),
}

#[derive(Default)]
pub struct SpecResult {
    pub file: PathBuf,
    pub tests: Vec<Test>,
    /// What it printed.
    pub output: Vec<u8>,
    pub hits: Hits,
}

/// The specs at or under `path`. In a `__tests__` folder every module is one, unless some are named
/// so.
pub fn find_specs(project: &Project, path: &Path) -> (Vec<PathBuf>, Report) {
    if path.is_file() {
        return (vec![path.to_owned()], Report::default());
    }
    let own = Ownership::new(project).files_under(path);
    let is_spec = |file: &&PathBuf| {
        let folder = paths::parent(file);
        paths::is_named_as_spec(file)
            || paths::file_name(folder) == "__tests__"
                && !own.under(folder).any(|other| paths::is_named_as_spec(other))
    };
    (own.modules().filter(is_spec).cloned().collect(), own.report)
}

/// In the order of `specs`.
pub fn run_specs(scripts: &Scripts, specs: &[PathBuf], options: &Options) -> Vec<SpecResult> {
    let places = places::arrange(&scripts.workspace.resolver, specs);
    let mut work: Vec<_> =
        places.iter().flat_map(|place| place.specs.iter().map(move |spec| (spec, place))).collect();
    work.sort_by_key(|(spec, _)| *spec);
    let mut results =
        threads::map(&work, |_, (spec, place)| run_spec(scripts, place, spec, options));
    results.sort_by(|one, other| one.file.cmp(&other.file));
    results
}

fn run_spec(scripts: &Scripts, place: &Place, file: &Path, options: &Options) -> SpecResult {
    let (tests, output, mut hits) =
        (RefCell::new(Vec::new()), RefCell::new(Vec::new()), Hits::default());
    let write = |_, line: &[u8]| {
        output.borrow_mut().extend([line, b"\n"].concat());
        true
    };
    let failed = |message: &str| Outcome::Failed(Failure::read(message, scripts, file));
    let add_result =
        |_: &Lua, (name, status, message): (mlua::LuaString, String, Option<mlua::LuaString>)| {
            let outcome = match status.as_str() {
                "passed" => Outcome::Passed,
                "skipped" => Outcome::Skipped,
                _ => failed(&message.map(|message| message.to_string_lossy()).unwrap_or_default()),
            };
            tests.borrow_mut().push(Test { name: name.to_string_lossy(), outcome });
            Ok(())
        };
    let start = |lua: &Lua, run: Function| {
        lua.scope(|scope| {
            let (reporter, frameworks) = (lua.create_table()?, lua.create_table()?);
            reporter.set("result", scope.create_function(add_result)?)?;
            timer::install(lua, options.timeout, &reporter)?;
            reporter.set("filter", options.filter)?;
            frameworks.set("usesJest", uses_jest(file))?;
            frameworks.set("jest", place.jest)?;
            frameworks.set("testez", place.testez)?;
            run.call::<()>((file, reporter, frameworks))
        })
    };
    let count = |file: &Path, function: &Function| {
        if options.has_coverage {
            hits.add(file, function);
        }
    };
    let is_client = options.is_client || place.game.runs_on_client(file);
    let machine =
        Machine { scripts, game: &place.game, is_client, is_virtual: true, write: &write };
    if let Err(error) = machine.start("specs/main", start, count) {
        tests.borrow_mut().push(Test { name: String::new(), outcome: failed(&error.to_string()) });
    }
    SpecResult {
        file: file.to_owned(),
        tests: tests.into_inner(),
        output: output.into_inner(),
        hits,
    }
}

/// Whether it requires Jest's globals.
fn uses_jest(file: &Path) -> bool {
    Parsed::read(file).is_ok_and(|Parsed { text, tree, .. }| {
        let names_them =
            |path: &str| tokens::has_word(path, "JestGlobals") || path.contains("jest-globals");
        requires_in(&tree.block, &resolve(&tree.block))
            .iter()
            .any(|(_, path)| names_them(path.span.of(&text)))
    })
}
