//! A small subclass beside its hand-written twin: the time to build thousands, its size, and the time to load it.
//!
//! ```sh
//! cargo install darklua
//! cargo bench --bench classes
//! ```

#[path = "support/projects.rs"]
mod projects;
mod support;

use std::fs;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use mlua::chunk::Compiler;
use mlua::{Function, Lua, Value};
use projects::{OURS, PEERS, Project};
use support::median;

/// Luau's errors cannot be sent between threads, as `anyhow` wants.
type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const SUBCLASSES: usize = 3000;
const ROUNDS: usize = 9;
const LOADS: u32 = 2000;

/// A base and its subclass.
const IN_LUAUX: [&str; 2] = [include_str!("twins/Sword.luaux"), include_str!("twins/Blade.luaux")];
const BY_HAND: [&str; 2] = [include_str!("twins/by-hand/Sword.luau"), include_str!("twins/by-hand/Blade.luau")];

fn armoury([base, subclass]: [&str; 2]) -> Vec<(PathBuf, Vec<u8>)> {
    let numbered = |number| format!("Blade{number}");
    let subclasses =
        (0..SUBCLASSES).map(numbered).map(|name| (PathBuf::from(&name), subclass.replace("Blade", &name).into()));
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
    let require: Function = lua.load("local base = ... return function() return base end").call(base)?;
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

fn main() -> Result<()> {
    let (luaux, darklua) =
        (Project::new(&OURS, &armoury(IN_LUAUX), 1)?, Project::new(&PEERS[0], &armoury(BY_HAND), 1)?);
    let (ours, theirs) = by_turns(|| Ok(luaux.build_cold()?), || Ok(darklua.build_cold()?))?;
    println!(
        "{SUBCLASSES} subclasses: {ours:.0?}, darklua {theirs:.0?}; {:.2} times its speed",
        theirs.div_duration_f64(ours)
    );

    let bases = [fs::read_to_string(luaux.folder.path().join("out/0/Sword.luau"))?, BY_HAND[0].into()];
    let subclasses =
        [fs::read_to_string(luaux.folder.path().join("out/0/Blade0.luau"))?, BY_HAND[1].replace("Blade", "Blade0")];
    let (our_base, their_base) = (bytecode(&bases[0])?, bytecode(&bases[1])?);
    for (name, [output, twin]) in [("the subclass", &subclasses), ("its open base", &bases)] {
        let (ours, theirs) = (bytecode(output)?, bytecode(twin)?);
        let longest = output.lines().map(str::len).max().unwrap_or(0);
        let ratio = ours.len() as f64 / theirs.len() as f64;
        println!("{name}: bytecode {} / {} = {ratio:.2}; longest line {longest}", ours.len(), theirs.len());
        let (ours, theirs) = by_turns(|| load_time(&our_base, &ours), || load_time(&their_base, &theirs))?;
        println!("{name}: loads in {ours:.1?} / {theirs:.1?} = {:.2}", ours.div_duration_f64(theirs));
    }
    Ok(())
}
