//! A small subclass beside the same class by hand: the time to build thousands, its size, and the
//! time to load it.
//!
//! ```sh
//! cargo install darklua
//! cargo bench --bench classes
//! ```

#[path = "support/projects.rs"]
mod projects;
mod support;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};
use std::{fs, io};

use mlua::chunk::Compiler;
use mlua::{Function, Lua, Value};
use projects::{DARKLUA, Project};
use support::median;

/// Luau's errors cannot be sent between threads, as `anyhow` wants.
type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const SUBCLASSES: usize = 3000;
const ROUNDS: usize = 9;
const LOADS: u32 = 2000;

/// A base and its subclass.
const IN_LUAUX: [&str; 2] = [include_str!("twins/Sword.luaux"), include_str!("twins/Blade.luaux")];
const BY_HAND: [&str; 2] =
    [include_str!("twins/by-hand/Sword.luau"), include_str!("twins/by-hand/Blade.luau")];

fn armoury([base, subclass]: [&str; 2]) -> Vec<(PathBuf, Vec<u8>)> {
    let numbered = |number| format!("Blade{number}");
    let subclasses = (0..SUBCLASSES)
        .map(numbered)
        .map(|name| (PathBuf::from(&name), subclass.replace("Blade", &name).into()));
    subclasses.chain([("Sword".into(), base.into())]).collect()
}

/// As a published game is compiled.
fn bytecode(code: &str) -> Result<Vec<u8>> {
    Ok(Compiler::new().set_optimization_level(2).set_debug_level(1).compile(code)?)
}

/// From bytecode to the class that the module returns.
fn load_time(base: &[u8], module: &[u8]) -> Result<Duration> {
    let lua = Lua::new();
    let base: Value = lua.load(base).eval()?;
    let require: Function =
        lua.load("local base = ... return function() return base end").call(base)?;
    lua.globals().set("require", require)?;
    lua.globals().set_safeenv(true);
    let start = Instant::now();
    (0..LOADS).try_for_each(|_| lua.load(module).exec())?;
    Ok(start.elapsed() / LOADS)
}

/// The medians of two measures that are taken by turns.
fn by_turns(
    ours: impl Fn() -> Result<Duration>,
    theirs: impl Fn() -> Result<Duration>,
) -> Result<(Duration, Duration)> {
    let rounds = (0..ROUNDS).map(|_| Ok((ours()?, theirs()?))).collect::<Result<Vec<_>>>()?;
    let (ours, theirs) = rounds.into_iter().unzip();
    Ok((median(ours), median(theirs)))
}

/// The example's compiled files, beside their sources.
fn measure_example() -> Result<()> {
    let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/swords");
    let folder = tempfile::tempdir()?;
    let mut compiled = Vec::new();
    for entry in ignore::Walk::new(&sources) {
        let source = entry?.into_path();
        let name = source.strip_prefix(&sources)?;
        if source.is_dir() {
            fs::create_dir_all(folder.path().join(name))?;
            continue;
        }
        let size = fs::copy(&source, folder.path().join(name))?;
        if let (Ok(name), Some("luaux")) =
            (name.strip_prefix("src"), name.extension().and_then(|end| end.to_str()))
        {
            compiled.push((folder.path().join("out").join(name).with_extension("luau"), size));
        }
    }
    Command::new(support::LUAUX).arg("build").current_dir(&folder).output()?;
    let outputs = compiled
        .iter()
        .map(|(output, _)| fs::read_to_string(output))
        .collect::<io::Result<String>>()?;
    let written: u64 = compiled.iter().map(|(_, size)| size).sum();
    let (ratio, longest) = (outputs.len() as f64 / written as f64, longest_line(&outputs));
    println!(
        "the example: {} / {written} bytes = {ratio:.2}; longest line {longest}",
        outputs.len()
    );
    Ok(())
}

fn longest_line(text: &str) -> usize {
    text.lines().map(str::len).max().unwrap_or(0)
}

fn main() -> Result<()> {
    measure_example()?;
    for config in ["edition = 2", "edition = 1"] {
        println!("{config}");
        measure_twins(config)?;
    }
    Ok(())
}

fn measure_twins(config: &'static str) -> Result<()> {
    let tool = projects::ours(config);
    let (luaux, darklua) = (
        Project::new(&tool, &armoury(IN_LUAUX), 1)?,
        Project::new(&DARKLUA, &armoury(BY_HAND), 1)?,
    );
    let (ours, theirs) = by_turns(|| Ok(luaux.build_cold()?), || Ok(darklua.build_cold()?))?;
    println!(
        "{SUBCLASSES} subclasses: {ours:.0?}, darklua {theirs:.0?}; {:.2} times its speed",
        theirs.div_duration_f64(ours)
    );

    let bases =
        [fs::read_to_string(luaux.folder.path().join("out/0/Sword.luau"))?, BY_HAND[0].into()];
    let subclasses = [
        fs::read_to_string(luaux.folder.path().join("out/0/Blade0.luau"))?,
        BY_HAND[1].replace("Blade", "Blade0"),
    ];
    let (our_base, their_base) = (bytecode(&bases[0])?, bytecode(&bases[1])?);
    for (name, [output, twin]) in [("the subclass", &subclasses), ("its open base", &bases)] {
        let (ours, theirs) = (bytecode(output)?, bytecode(twin)?);
        let longest = longest_line(output);
        let ratio = ours.len() as f64 / theirs.len() as f64;
        println!(
            "{name}: bytecode {} / {} = {ratio:.2}; longest line {longest}",
            ours.len(),
            theirs.len()
        );
        let (ours, theirs) =
            by_turns(|| load_time(&our_base, &ours), || load_time(&their_base, &theirs))?;
        println!(
            "{name}: loads in {ours:.1?} / {theirs:.1?} = {:.2}",
            ours.div_duration_f64(theirs)
        );
    }
    Ok(())
}
