//! `luaux run`: the real Luau VM, with a part of Roblox's engine and a `require` that compiles in
//! memory.
//!
//! The engine is written in Luau, in `engine/`. `host` gives it what only Rust has: the project's
//! files, its tree, and the reflection database.

mod engine;
mod game;
mod host;
mod random;
mod reflection;
mod scripts;
mod userdata;
mod values;

use std::io::Write;
use std::path::Path;

use mlua::{Function, Variadic};

pub use self::engine::CHUNK_NAME;
pub use self::game::Game;
pub use self::host::Machine;
pub use self::scripts::Scripts;
use crate::base::diagnostic::Report;
use crate::project::{DEFAULT_ROJO_PROJECTS, Project};

/// The project that holds `folder`. With no `luaux.toml`, the nearest Rojo project file marks it.
pub fn project_around(folder: &Path) -> Result<Project, Report> {
    let has_rojo_file =
        |folder: &&Path| DEFAULT_ROJO_PROJECTS.iter().any(|name| folder.join(name).is_file());
    let start = folder.ancestors().find(has_rojo_file).unwrap_or(folder);
    Project::find(folder).transpose().unwrap_or_else(|| Project::around(start))
}

/// Returns whether no thread raised. What one raises is printed with its stack.
pub fn run(
    scripts: &Scripts,
    file: &Path,
    arguments: &[String],
    has_virtual_time: bool,
) -> Result<bool, String> {
    let resolver = &scripts.workspace.resolver;
    let place = resolver.places().find(|place| !place.instances_of(file).is_empty());
    let game = Game::new(place.unwrap_or(resolver.tree()));
    let machine = Machine {
        scripts,
        game: &game,
        is_client: game.runs_on_client(file),
        has_virtual_time,
        write: &write_line,
    };
    let start =
        |_: &_, run: Function| run.call((file, Variadic::from_iter(arguments.iter().cloned())));
    machine.start("run", start, |_, _| ()).map_err(|error| error.to_string())
}

fn write_line(is_warning: bool, line: &[u8]) -> bool {
    let line = [line, b"\n"].concat();
    match is_warning {
        true => std::io::stderr().write_all(&line).is_ok(),
        false => std::io::stdout().write_all(&line).is_ok(),
    }
}
