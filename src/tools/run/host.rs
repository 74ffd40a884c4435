//! Makes a fresh VM, and the table that `engine/host.luau` describes.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use mlua::chunk::ChunkMode;
use mlua::{FromLuaMulti, Function, IntoLuaMulti, Lua, LuaString, Table, Thread, Value, Vector};
use serde_json::Value as Json;

use super::random::Generator;
use super::values::{parse_json, to_luau, to_table};
use super::{Game, Scripts, engine, reflection, userdata};
use crate::compiler::interface::require_path::RequirePath;
use crate::compiler::names::resolve::resolve;
use crate::compiler::names::roblox;
use crate::compiler::names::scopes::Role;
use crate::project::parsed::Parsed;

/// What a VM is made from.
pub struct Machine<'a> {
    pub scripts: &'a Scripts<'a>,
    pub game: &'a Game,
    pub is_client: bool,
    pub has_virtual_time: bool,
    /// Is given whether a line is a warning, and returns whether it was written.
    pub write: &'a dyn Fn(bool, &[u8]) -> bool,
}

impl Machine<'_> {
    /// Gives `work` the function that the engine's module `entry` returns. Afterwards, `inspect` is
    /// given the function of each file that was loaded.
    pub fn start<T>(
        &self,
        entry: &str,
        work: impl FnOnce(&Lua, Function) -> mlua::Result<T>,
        mut inspect: impl FnMut(&Path, &Function),
    ) -> mlua::Result<T> {
        let lua = Lua::new();
        let loaded = RefCell::new(Vec::new());
        let host = self.settings(&lua)?;
        add_library(&lua, &host)?;
        let result = lua.scope(|scope| {
            let resolver = &self.scripts.workspace.resolver;
            let resolve = |_: &Lua, (from, path): (PathBuf, LuaString)| {
                Ok(resolver.target(&from, &RequirePath::String(path.to_string_lossy().into())))
            };
            let load = |lua: &Lua, (file, environment): (PathBuf, Table)| {
                let function = self.scripts.load(lua, &file, environment);
                if let Ok(function) = &function {
                    loaded.borrow_mut().push((file, function.clone()));
                }
                Ok(function)
            };
            let source_of = |lua: &Lua, file: PathBuf| match self.scripts.get(&file) {
                Ok(script) => lua.create_string(&script.code).map(Ok),
                Err(problem) => Ok(Err(problem)),
            };
            let write = |_: &Lua, (is_warning, line): (bool, LuaString)| {
                Ok((self.write)(is_warning, &line.as_bytes()))
            };
            let child_node = |_: &Lua, (parent, name): (usize, LuaString)| {
                Ok(self.game.child_named(parent, &name.as_bytes()))
            };
            let node_of = |_: &Lua, file: PathBuf| Ok(self.game.node_of(&file));
            host.set("resolve", scope.create_function(resolve)?)?;
            host.set("load", scope.create_function(load)?)?;
            host.set("sourceOf", scope.create_function(source_of)?)?;
            host.set("write", scope.create_function(write)?)?;
            host.set("node", scope.create_function(|lua, id| self.node(lua, id))?)?;
            host.set("childNode", scope.create_function(child_node)?)?;
            host.set("nodeOf", scope.create_function(node_of)?)?;
            let require = engine::loader(&lua, host.clone())?;
            work(&lua, require.call(entry)?)
        });
        for (file, function) in loaded.borrow().iter() {
            inspect(file, function);
        }
        result
    }

    fn settings(&self, lua: &Lua) -> mlua::Result<Table> {
        let host = lua.create_table()?;
        host.set("globals", lua.globals())?;
        host.set("hasVirtualTime", self.has_virtual_time)?;
        host.set("isClient", self.is_client)?;
        host.set("hasProject", self.game.has_project)?;
        host.set("startedAt", UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64())?;
        Ok(host)
    }

    /// A `host.Node`, or nil for a number that no node has.
    fn node(&self, lua: &Lua, id: f64) -> mlua::Result<Option<Table>> {
        let Some(node) = self.game.nodes.get(id as usize) else { return Ok(None) };
        let table = lua.create_table_with_capacity(0, 8)?;
        table.raw_set("id", id)?;
        table.raw_set("name", node.name.as_str())?;
        table.raw_set("className", node.class.as_str())?;
        table.raw_set("file", node.file.as_deref())?;
        table.raw_set("parent", node.parent)?;
        table.raw_set("children", &node.children[..])?;
        table.raw_set("properties", to_table(lua, &node.properties)?)?;
        table.raw_set("attributes", to_table(lua, &node.attributes)?)?;
        Ok(Some(table))
    }
}

/// Adds the functions that are the same for every project.
fn add_library(lua: &Lua, host: &Table) -> mlua::Result<()> {
    fn add<A: FromLuaMulti, R: IntoLuaMulti>(
        (lua, host): (&Lua, &Table),
        name: &str,
        function: impl Fn(&Lua, A) -> mlua::Result<R> + 'static,
    ) -> mlua::Result<()> {
        host.set(name, lua.create_function(function)?)
    }
    let to = (lua, host);
    host.set("defineUserdata", userdata::definer(lua)?)?;
    add(to, "sleep", |_, seconds: f64| {
        std::thread::sleep(Duration::try_from_secs_f64(seconds).unwrap_or_default());
        Ok(())
    })?;
    add(to, "raiseIn", |_, (thread, message): (Thread, LuaString)| {
        // The caller has already reported the error, so it does not matter if it ends the thread.
        _ = thread.resume_error::<()>(message);
        Ok(())
    })?;
    add(to, "setVectorMetatable", |lua, metatable: Table| {
        lua.set_type_metatable::<Vector>(Some(metatable));
        Ok(())
    })?;
    add(to, "class", |lua, name: LuaString| {
        to_luau(lua, &reflection::class(&name.to_string_lossy()).into())
    })?;
    add(to, "member", |lua, (class, name): (String, LuaString)| {
        to_luau(lua, &reflection::member(&class, &name.to_string_lossy()).into())
    })?;
    add(to, "enumNames", |_, ()| Ok(reflection::enum_names()))?;
    add(to, "enumItems", |lua, name: LuaString| {
        to_luau(lua, &reflection::enum_items(&name.to_string_lossy()).into())
    })?;
    add(to, "brickColors", |lua, ()| to_luau(lua, &reflection::brick_colors()))?;
    add(to, "terrainColors", |lua, ()| to_luau(lua, &reflection::terrain_colors().into()))?;
    add(to, "newGenerator", |_, seed| Ok(Generator::new(seed)))?;
    add(to, "loadText", load_text)?;
    add(to, "decodeJson", decode_json)?;
    add(to, "isRobloxGlobal", |_, name: LuaString| Ok(roblox::is_global(&name.to_string_lossy())))?;
    add(to, "isTestedForNil", |_, (file, name): (PathBuf, String)| {
        Ok(is_tested_for_nil(&file, &name))
    })
}

fn decode_json(lua: &Lua, text: LuaString) -> mlua::Result<Result<Value, String>> {
    // `parse_json` takes more than standard JSON, so `serde_json` checks the text first.
    let checked = serde_json::from_slice::<Json>(&text.as_bytes());
    let checked = checked.map_err(|error| error.to_string());
    match checked.and_then(|_| parse_json(&text.to_string_lossy())) {
        Ok(value) => to_luau(lua, &value).map(Ok),
        Err(problem) => Ok(Err(problem)),
    }
}

fn load_text(
    lua: &Lua,
    (text, name, environment): (LuaString, LuaString, Table),
) -> mlua::Result<Result<Function, String>> {
    let name = name.to_string_lossy();
    let name = if name.starts_with(['=', '@']) { name } else { format!("={name}") };
    let chunk = lua.load(text.as_bytes().to_vec()).set_mode(ChunkMode::Text).set_name(name);
    Ok(chunk.set_environment(environment).into_function().map_err(|error| match error {
        mlua::Error::SyntaxError { message, .. } => message,
        other => other.to_string(),
    }))
}

fn is_tested_for_nil(file: &Path, global: &str) -> bool {
    let Ok(parsed) = Parsed::read(file) else { return false };
    let scopes = resolve(&parsed.tree.block);
    let Some(binding) = scopes.global(global) else { return false };
    scopes.mentions(binding).any(|mention| mention.role == Role::NilTest)
}
