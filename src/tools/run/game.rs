//! The Rojo tree as instances, and the modules that are data.

use std::path::Path;

use mlua::{IntoLua, Lua, Value};
use serde_json::Value as Json;

use crate::project::disk::files::read_text;

pub fn to_luau(lua: &Lua, json: &Json) -> mlua::Result<Value> {
    match json {
        Json::Null => Ok(Value::Nil),
        Json::Bool(value) => value.into_lua(lua),
        Json::Number(value) => value.as_f64().into_lua(lua),
        Json::String(value) => value.as_str().into_lua(lua),
        Json::Array(items) => items.iter().map(|item| to_luau(lua, item)).collect::<Result<Vec<_>, _>>()?.into_lua(lua),
        Json::Object(fields) => {
            let table = lua.create_table()?;
            fields.iter().try_for_each(|(key, field)| table.raw_set(key.as_str(), to_luau(lua, field)?))?;
            Ok(Value::Table(table))
        }
    }
}

/// What Rojo makes a module of, for a file that is not a script.
pub fn read_data(file: &Path) -> Result<Json, String> {
    let text = read_text(file).map_err(|_| "it cannot be read")?;
    match file.extension().and_then(|extension| extension.to_str()) {
        Some("json" | "jsonc") => {
            jsonc_parser::parse_to_serde_value(&text, &Default::default()).map_err(|error| error.to_string())
        }
        Some("toml") => toml::from_str(&text).map_err(|error| error.message().to_owned()),
        _ => Err("luaux run does not have modules of this format".into()),
    }
}
