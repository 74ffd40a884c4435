//! Embeds the engine's Luau modules in the binary, and gives them their own `require`.

use std::sync::OnceLock;

use mlua::chunk::{ChunkMode, Compiler};
use mlua::{Function, Lua, Table, Value};

/// The chunk name of every engine module. Stack traces leave out its frames.
pub const CHUNK_NAME: &str = "[luaux]";

macro_rules! modules {
    ($($name:literal,)*) => {
        [$(($name, include_str!(concat!("engine/", $name, ".luau"))),)*]
    };
}

const MODULES: &[(&str, &str)] = &modules![
    "classes/attributes",
    "classes/bindables",
    "classes/humanoid",
    "classes/instance",
    "classes/json",
    "classes/parts",
    "classes/players",
    "classes/properties",
    "classes/query",
    "classes/registry",
    "classes/services",
    "classes/tree",
    "datatypes/cframe",
    "datatypes/colors",
    "datatypes/datetime",
    "datatypes/enums",
    "datatypes/fonts",
    "datatypes/materials",
    "datatypes/random",
    "datatypes/records",
    "datatypes/shapes",
    "datatypes/shared",
    "datatypes/stored",
    "datatypes/vectors",
    "globals",
    "modules",
    "object",
    "run",
    "scheduler",
    "signal",
    "specs/jest",
    "specs/main",
    "specs/session",
    "specs/testez",
    "stacks",
    "test_library",
];

/// Each is compiled once, for all the VMs.
static BYTECODE: [OnceLock<Vec<u8>>; MODULES.len()] = [const { OnceLock::new() }; MODULES.len()];

/// Gives each module a `require` for paths from its own folder. It is Luau, so that a module may
/// yield.
const LOADER: &str = "
local load, host, globals = ...
local loaded = { host = { host } }
local function requireFrom(folder)
    return function(path)
        local name = (folder .. path):gsub('^%./', ''):gsub('/%./', '/'):gsub('[^/]+/%.%./', '')
        if not loaded[name] then
            local environment = table.clone(globals)
            environment.require = requireFrom(name:match('^.*/') or '')
            loaded[name] = { load(name, environment)() }
        end
        return loaded[name][1]
    end
end
return requireFrom('')";

/// The engine's `require`. Its modules keep Luau's own globals, whatever scripts are given later.
pub fn loader(lua: &Lua, host: Table) -> mlua::Result<Function> {
    let builtins = lua.create_table_from(lua.globals().pairs::<Value, Value>().flatten())?;
    let chunk = lua.load(LOADER).set_name(format!("={CHUNK_NAME}"));
    chunk.call((lua.create_function(load)?, host, builtins))
}

fn load(lua: &Lua, (name, environment): (String, Table)) -> mlua::Result<Function> {
    let Some(index) = MODULES.iter().position(|(known, _)| *known == name) else {
        return Err(mlua::Error::runtime(format!("the engine has no module {name}")));
    };
    let bytecode = match BYTECODE[index].get() {
        Some(bytecode) => bytecode,
        None => {
            let compiled = Compiler::new().compile(MODULES[index].1)?;
            BYTECODE[index].get_or_init(|| compiled)
        }
    };
    environment.set_safeenv(true);
    let chunk =
        lua.load(&bytecode[..]).set_mode(ChunkMode::Binary).set_name(format!("={CHUNK_NAME}"));
    chunk.set_environment(environment).into_function()
}
