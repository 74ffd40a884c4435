//! `luaux run`: the real Luau VM, with Roblox's datatypes and a `require` that compiles in memory.

use std::io::Write;
use std::path::{Path, PathBuf};

use mlua::chunk::Compiler;
use mlua::{Function, Lua, LuaString, Table, Variadic};

use crate::base::diagnostic::Report;
use crate::base::paths;
use crate::compiler::emit::luau::{enable_newest_syntax, without_shebang};
use crate::compiler::interface::require_path::RequirePath;
use crate::project::originals::report_of;
use crate::project::parsed::Parsed;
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
    /// The error is the message and the stack, ready to print.
    pub fn run(&self, file: &Path, arguments: &[String]) -> Result<(), String> {
        enable_newest_syntax();
        let lua = Lua::new();
        match self.run_in(&lua, file, arguments) {
            Ok(failure) => failure.map_or(Ok(()), |message| Err(message.to_string_lossy())),
            Err(error) => Err(error.to_string()),
        }
    }

    fn run_in(&self, lua: &Lua, file: &Path, arguments: &[String]) -> mlua::Result<Option<LuaString>> {
        let globals = lua.globals();
        lune_roblox::module(lua.clone())?.for_each(|name: LuaString, value: mlua::Value| globals.set(name, value))?;
        // Each module has its own of these, in its environment.
        ["require", "print", "_G"].into_iter().try_for_each(|name| globals.raw_remove(name))?;
        globals.set_safeenv(true);
        lua.scope(|scope| {
            let host = lua.create_table()?;
            let resolve = |_: &Lua, (from, path): (PathBuf, String)| {
                Ok(self.workspace.resolver.resolve(&from, &RequirePath::String(path.into())))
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
            let main: Function = lua.load(include_str!("host.luau")).set_name("=[luaux]").eval()?;
            main.call((host, file, Variadic::from_iter(arguments.iter().cloned())))
        })
    }

    /// To Luau: the module's function, or nil and why not.
    fn load(&self, lua: &Lua, file: &Path, environment: Table) -> Result<Function, String> {
        let name = paths::relative(file, self.base);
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

/// Plain Luau may hold any bytes in its strings, so what cannot be decoded is run as it is.
fn read_luau(file: &Path) -> std::io::Result<Vec<u8>> {
    let bytes = std::fs::read(file)?;
    Ok(crate::base::encoding::decode(bytes.clone()).map_or(bytes, String::into_bytes))
}

fn write_line(is_warning: bool, line: &[u8]) -> std::io::Result<()> {
    let line = [line, b"\n"].concat();
    if is_warning { std::io::stderr().write_all(&line) } else { std::io::stdout().write_all(&line) }
}
