//! `luaux run`: the real Luau VM, with Roblox's datatypes, the Rojo tree, and a `require` that compiles in memory.

mod game;
mod random;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, UNIX_EPOCH};

use lune_roblox::instance::registry::InstanceRegistry;
use mlua::chunk::Compiler;
use mlua::{Function, Lua, LuaString, Table, Value, Variadic};

use crate::base::diagnostic::Report;
use crate::base::paths::{self, is_module};
use crate::compiler::emit::luau::{enable_newest_syntax, without_shebang};
use crate::compiler::interface::require_path::RequirePath;
use crate::compiler::names::resolve::resolve;
use crate::compiler::names::roblox;
use crate::compiler::names::scopes::Role;
use crate::project::originals::report_of;
use crate::project::parsed::Parsed;
use crate::project::rojo;
use crate::project::workspace::Workspace;

pub struct Runner<'a> {
    pub workspace: &'a Workspace,
    /// Chunks are named by their path from here.
    pub base: &'a Path,
    pub optimization: u8,
    /// Shows a file's diagnostics as it is compiled.
    pub show: &'a dyn Fn(Report),
}

impl Runner<'_> {
    /// Returns whether no thread raised. What one raises is printed with its stack.
    pub fn run(&self, file: &Path, arguments: &[String]) -> Result<bool, String> {
        enable_newest_syntax();
        // Lune's instances panic when given a destroyed parent. That reaches the script as an error at its line.
        let report_panic = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            let is_in = |library: &str| panic.location().is_some_and(|place| place.file().contains(library));
            if !is_in("rbx_dom_weak") && !is_in("lune-roblox") {
                report_panic(panic);
            }
        }));
        self.run_in(&Lua::new(), file, arguments).map_err(|error| error.to_string())
    }

    fn run_in(&self, lua: &Lua, file: &Path, arguments: &[String]) -> mlua::Result<bool> {
        let part = |code: &str| lua.load(code).set_name("=[luaux]").eval::<Function>();
        let globals = lua.globals();
        globals.set("Random", random::library(lua)?)?;
        let (start, since_1970) = (Instant::now(), || UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64());
        globals.set("tick", lua.create_function(move |_, ()| Ok(since_1970()))?)?;
        globals.set("time", lua.create_function(move |_, ()| Ok(start.elapsed().as_secs_f64()))?)?;
        lune_roblox::module(lua.clone())?.for_each(|name: LuaString, value: Value| globals.set(name, value))?;
        // Each module has its own of these, in its environment.
        ["require", "print", "_G"].into_iter().try_for_each(|name| globals.raw_remove(name))?;
        globals.set_safeenv(true);
        lua.scope(|scope| {
            let host = lua.create_table()?;
            let resolve = |_: &Lua, (from, path): (PathBuf, String)| {
                Ok(self.workspace.resolver.target(&from, &RequirePath::String(path.into())))
            };
            host.set("resolve", scope.create_function(resolve)?)?;
            host.set(
                "load",
                scope.create_function(|lua, (file, environment): (PathBuf, Table)| {
                    Ok(self.load(lua, &file, environment))
                })?,
            )?;
            host.set(
                "write",
                lua.create_function(|_, (is_warning, line): (bool, LuaString)| {
                    Ok(write_line(is_warning, &line.as_bytes()).is_ok())
                })?,
            )?;
            host.set("globals", &globals)?;
            host.set("isRobloxGlobal", lua.create_function(|_, name: String| Ok(roblox::is_global(&name)))?)?;
            host.set(
                "isTested",
                lua.create_function(|_, (file, name): (PathBuf, String)| Ok(is_tested(&file, &name)))?,
            )?;
            let make_game = |lua: &Lua, ()| {
                let mut places = self.workspace.resolver.places();
                let place = places.find(|place| !place.instances_of(file).is_empty());
                let place = place.unwrap_or(self.workspace.resolver.tree());
                let Some(tree) = place.sourcemap(&|source| source.to_string_lossy().into_owned()) else {
                    return Ok(Value::Nil);
                };
                part(include_str!("game.luau"))?.call((globals.get::<Value>("Instance")?, game::to_luau(lua, &tree)?))
            };
            host.set("makeGame", scope.create_function(make_game)?)?;
            let sleep = |_: &Lua, seconds: f64| {
                std::thread::sleep(Duration::try_from_secs_f64(seconds).unwrap_or_default());
                Ok(())
            };
            host.set("makeTask", part(include_str!("task.luau"))?.bind(lua.create_function(sleep)?)?)?;
            let add_method = |lua: &Lua, (name, method): (String, Function)| {
                InstanceRegistry::insert_method(lua, "Instance", &name, method).map_err(mlua::Error::external)
            };
            host.set("addMethod", lua.create_function(add_method)?)?;
            part(include_str!("host.luau"))?.call((host, file, Variadic::from_iter(arguments.iter().cloned())))
        })
    }

    /// To Luau: the module's function, or nil and why not.
    fn load(&self, lua: &Lua, file: &Path, environment: Table) -> Result<Function, String> {
        let name = paths::relative(file, self.base);
        if !is_module(file) && rojo::by_suffix(&name).is_some() {
            let data = game::read_data(file).map_err(|why| format!("cannot load {name}: {why}"))?;
            return lua.create_function(move |lua, ()| game::to_luau(lua, &data)).map_err(|error| error.to_string());
        }
        let code = if paths::is_luaux(file) {
            self.compile(file).ok_or(format!("{name} has errors"))?.into_bytes()
        } else {
            read_luau(file).map_err(|error| format!("cannot read {name}: {error}"))?
        };
        environment.set_safeenv(true);
        let compiler = Compiler::new().set_optimization_level(self.optimization);
        let chunk = lua
            .load(without_shebang(&code))
            .set_mode(mlua::chunk::ChunkMode::Text)
            .set_name(format!("@{name}"))
            .set_compiler(compiler)
            .set_environment(environment);
        chunk.into_function().map_err(|error| match error {
            mlua::Error::SyntaxError { message, .. } if message.starts_with(&name) => message,
            mlua::Error::SyntaxError { message, .. } => format!("{name}:{}", message.trim_start()),
            other => other.to_string(),
        })
    }

    fn compile(&self, file: &Path) -> Option<String> {
        let parsed = Parsed::read(file).map_err(self.show).ok()?;
        let (compiled, _) = self.workspace.compile(file, &parsed);
        (self.show)(report_of(file, Some(&parsed.text), compiled.diagnostics));
        compiled.output.map(|output| output.code)
    }
}

fn is_tested(file: &Path, global: &str) -> bool {
    Parsed::read(file).is_ok_and(|parsed| {
        let scopes = resolve(&parsed.tree.block);
        scopes.global(global).is_some_and(|id| scopes.mentions(id).any(|mention| mention.role == Role::NilTest))
    })
}

/// Plain Luau may hold any bytes in its strings, so what cannot be decoded is run as it is.
fn read_luau(file: &Path) -> std::io::Result<Vec<u8>> {
    let bytes = std::fs::read(file)?;
    Ok(crate::base::encoding::decode(bytes.clone()).map_or(bytes, String::into_bytes))
}

fn write_line(is_warning: bool, line: &[u8]) -> std::io::Result<()> {
    let line = [line, b"\n"].concat();
    if is_warning { std::io::stderr().write_all(&line) } else { std::io::stdout().write_all(&line) }
}
