//! A fresh VM, and the table that `engine/host.luau` describes.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use mlua::chunk::ChunkMode;
use mlua::{Function, Lua, LuaString, Table, Value, Vector};
use serde_json::Value as Json;

use super::values::{to_luau, to_table};
use super::{Game, Scripts, engine, kinds, random, reflection};
use crate::compiler::interface::require_path::RequirePath;
use crate::compiler::names::resolve::resolve;
use crate::compiler::names::roblox;
use crate::compiler::names::scopes::Role;
use crate::project::parsed::Parsed;

pub struct Machine<'a> {
    pub scripts: &'a Scripts<'a>,
    pub game: &'a Game,
    pub is_client: bool,
    pub is_virtual: bool,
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
        let (lua, loaded) = (Lua::new(), RefCell::new(Vec::new()));
        let host = self.facts(&lua)?;
        add_library(&lua, &host)?;
        let result = lua.scope(|scope| {
            let resolver = &self.scripts.workspace.resolver;
            let resolve = |_: &Lua, (from, path): (PathBuf, String)| {
                Ok(resolver.target(&from, &RequirePath::String(path.into())))
            };
            let load = |lua: &Lua, (file, environment): (PathBuf, Table)| {
                let function = self.scripts.load(lua, &file, environment);
                loaded.borrow_mut().extend(function.clone().ok().map(|function| (file, function)));
                Ok(function)
            };
            let source_of = |lua: &Lua, file: PathBuf| {
                Ok(self.scripts.get(&file).and_then(|script| {
                    lua.create_string(&script.code).map_err(|error| error.to_string())
                }))
            };
            let write = |_: &Lua, (is_warning, line): (bool, LuaString)| {
                Ok((self.write)(is_warning, &line.as_bytes()))
            };
            host.set("resolve", scope.create_function(resolve)?)?;
            host.set("load", scope.create_function(load)?)?;
            host.set("sourceOf", scope.create_function(source_of)?)?;
            host.set("write", scope.create_function(write)?)?;
            host.set("node", scope.create_function(|lua, id| self.node(lua, id))?)?;
            host.set(
                "nodeOf",
                scope.create_function(|_, file: PathBuf| Ok(self.game.node_of(&file)))?,
            )?;
            work(&lua, engine::loader(&lua, host.clone())?.call(entry)?)
        });
        loaded.borrow().iter().for_each(|(file, function)| inspect(file, function));
        result
    }

    fn facts(&self, lua: &Lua) -> mlua::Result<Table> {
        let host = lua.create_table()?;
        host.set("globals", lua.globals())?;
        host.set("isVirtual", self.is_virtual)?;
        host.set("isClient", self.is_client)?;
        host.set("hasProject", self.game.has_project)?;
        host.set("startedAt", UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64())?;
        Ok(host)
    }

    fn node(&self, lua: &Lua, id: usize) -> mlua::Result<Table> {
        let node = self
            .game
            .nodes
            .get(id)
            .ok_or_else(|| mlua::Error::runtime("a property refers to no instance"))?;
        let table = lua.create_table()?;
        table.set("name", node.name.as_str())?;
        table.set("className", node.class.as_str())?;
        table.set("file", node.file.as_deref())?;
        table.set("parent", node.parent)?;
        table.set("children", &node.children[..])?;
        table.set("properties", to_table(lua, &node.properties)?)?;
        table.set("attributes", to_table(lua, &node.attributes)?)?;
        Ok(table)
    }
}

/// The functions that are the same for every project.
fn add_library(lua: &Lua, host: &Table) -> mlua::Result<()> {
    fn json(lua: &Lua, value: Option<Json>) -> mlua::Result<Value> {
        to_luau(lua, &value.unwrap_or_default())
    }
    let sleep = |_: &Lua, seconds: f64| {
        std::thread::sleep(Duration::try_from_secs_f64(seconds).unwrap_or_default());
        Ok(())
    };
    let set_vector_metatable = |lua: &Lua, metatable: Table| {
        lua.set_type_metatable::<Vector>(Some(metatable));
        Ok(())
    };
    let decode_json = |lua: &Lua, text: LuaString| match serde_json::from_slice(&text.as_bytes()) {
        Ok(value) => to_luau(lua, &value).map(Ok),
        Err(error) => Ok(Err(error.to_string())),
    };
    let member = |lua: &Lua, (class, name): (String, LuaString)| {
        json(lua, reflection::member(&class, &name.to_string_lossy()))
    };
    host.set("sleep", lua.create_function(sleep)?)?;
    host.set("defineKind", kinds::definer(lua)?)?;
    host.set("setVectorMetatable", lua.create_function(set_vector_metatable)?)?;
    host.set(
        "class",
        lua.create_function(|lua, name: String| json(lua, reflection::class(&name)))?,
    )?;
    host.set("member", lua.create_function(member)?)?;
    host.set("enumNames", lua.create_function(|_, ()| Ok(reflection::enum_names()))?)?;
    host.set(
        "enumItems",
        lua.create_function(|lua, name: String| json(lua, reflection::enum_items(&name)))?,
    )?;
    host.set(
        "brickColors",
        lua.create_function(|lua, ()| to_luau(lua, &reflection::brick_colors()))?,
    )?;
    host.set("loadText", lua.create_function(load_text)?)?;
    host.set("decodeJson", lua.create_function(decode_json)?)?;
    host.set("random", random::library(lua)?)?;
    host.set(
        "isRobloxGlobal",
        lua.create_function(|_, name: String| Ok(roblox::is_global(&name)))?,
    )?;
    host.set(
        "isTested",
        lua.create_function(|_, (file, name): (PathBuf, String)| Ok(is_tested(&file, &name)))?,
    )
}

fn load_text(
    lua: &Lua,
    (text, name, environment): (LuaString, String, Table),
) -> mlua::Result<Result<Function, String>> {
    let name = if name.starts_with(['=', '@']) { name } else { format!("={name}") };
    let chunk = lua
        .load(text.as_bytes().to_vec())
        .set_mode(ChunkMode::Text)
        .set_name(name)
        .set_environment(environment);
    Ok(chunk.into_function().map_err(|error| match error {
        mlua::Error::SyntaxError { message, .. } => message,
        other => other.to_string(),
    }))
}

fn is_tested(file: &Path, global: &str) -> bool {
    Parsed::read(file).is_ok_and(|parsed| {
        let scopes = resolve(&parsed.tree.block);
        scopes
            .global(global)
            .is_some_and(|id| scopes.mentions(id).any(|mention| mention.role == Role::NilTest))
    })
}
