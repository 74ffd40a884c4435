//! `luaux test`: runs each spec in a VM and a game of its own, on every core.

pub mod coverage;
mod failure;
mod places;
mod timer;

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::time::Duration;

use mlua::{Function, Lua, LuaString};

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

/// How many bytes of a file's printing are kept, as an endless loop may print.
const MAX_OUTPUT: usize = 64 << 10;

pub struct Options<'o> {
    pub filter: &'o str,
    pub timeout: Duration,
    pub has_coverage: bool,
    /// Whether every spec runs as on a client, wherever it is in the game.
    pub is_client: bool,
}

pub struct Test {
    /// Empty if a file fails outside its tests.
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

/// The specs at or under `path`. In a `__tests__` folder every module is one, unless the folder has
/// modules with a spec's name.
pub fn find_specs(project: &Project, path: &Path) -> (Vec<PathBuf>, Report) {
    if path.is_file() {
        return (vec![path.to_owned()], Report::default());
    }
    let own = Ownership::new(project).files_under(path);
    let is_in_tests_folder = |file: &Path| {
        // Jest keeps its snapshots and mocks there too.
        let is_special = |folder: &&Path| paths::file_name(folder).starts_with("__");
        let mut folders = file.ancestors().skip(1).take_while(|one| one.starts_with(&project.root));
        folders.find(is_special).is_some_and(|folder| {
            paths::file_name(folder) == "__tests__"
                && !own.under(folder).any(|other| paths::is_named_as_spec(other))
        })
    };
    let specs =
        own.modules().filter(|file| paths::is_named_as_spec(file) || is_in_tests_folder(file));
    (specs.cloned().collect(), own.report)
}

/// The results are sorted by file.
pub fn run_specs(scripts: &Scripts, specs: &[PathBuf], options: &Options) -> Vec<SpecResult> {
    let places = places::arrange(&scripts.workspace.resolver, specs);
    let mut jobs = Vec::new();
    for place in &places {
        jobs.extend(place.specs.iter().map(|spec| (place, spec)));
    }
    let mut results =
        threads::map(&jobs, |_, (place, spec)| run_spec(scripts, place, spec, options));
    results.sort_by(|one, other| one.file.cmp(&other.file));
    results
}

fn run_spec(scripts: &Scripts, place: &Place, file: &Path, options: &Options) -> SpecResult {
    let tests = RefCell::new(Vec::new());
    let failed = |message: &str| Outcome::Failed(Failure::read(message, scripts, file));
    let add_result = |_: &Lua, (name, status, message): (LuaString, String, Option<LuaString>)| {
        let outcome = match status.as_str() {
            "passed" => Outcome::Passed,
            "skipped" => Outcome::Skipped,
            _ => failed(&message.map(|message| message.to_string_lossy()).unwrap_or_default()),
        };
        tests.borrow_mut().push(Test { name: name.to_string_lossy(), outcome });
        Ok(())
    };
    let run_tests = |lua: &Lua, main: Function| {
        lua.scope(|scope| {
            let reporter = lua.create_table()?;
            reporter.set("result", scope.create_function(add_result)?)?;
            reporter.set("filter", options.filter)?;
            timer::install(lua, options.timeout, &reporter)?;
            let frameworks = lua.create_table()?;
            frameworks.set("usesJest", uses_jest(file))?;
            frameworks.set("jest", place.jest)?;
            frameworks.set("testez", place.testez)?;
            main.call::<()>((file, reporter, frameworks))
        })
    };

    let output = RefCell::new(Vec::new());
    let write = |_, line: &[u8]| {
        let mut output = output.borrow_mut();
        if output.len() < MAX_OUTPUT {
            output.extend([line, b"\n"].concat());
            if output.len() >= MAX_OUTPUT {
                output.extend(b"(the rest is left out)\n");
            }
        }
        true
    };
    let mut hits = Hits::default();
    let count_hits = |file: &Path, function: &Function| {
        if options.has_coverage {
            hits.add(file, function);
        }
    };
    let machine = Machine {
        scripts,
        game: &place.game,
        is_client: options.is_client || place.game.runs_on_client(file),
        has_virtual_time: true,
        write: &write,
    };
    if let Err(error) = machine.start("specs/main", run_tests, count_hits) {
        tests.borrow_mut().push(Test { name: String::new(), outcome: failed(&error.to_string()) });
    }
    let (tests, output) = (tests.into_inner(), output.into_inner());
    SpecResult { file: file.to_owned(), tests, output, hits }
}

/// Whether the spec requires Jest's globals.
fn uses_jest(file: &Path) -> bool {
    let Ok(Parsed { text, tree, .. }) = Parsed::read(file) else { return false };
    let requires = requires_in(&tree.block, &resolve(&tree.block));
    let mut paths = requires.iter().map(|(_, path)| path.span.of(&text));
    paths.any(|path| tokens::has_word(path, "JestGlobals") || path.contains("jest-globals"))
}
