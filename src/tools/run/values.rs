//! JSON and Roblox's stored values, as Luau's.

use mlua::{IntoLua, Lua, Table, Value};
use rbx_dom_weak::types::Variant;
use serde_json::{Value as Json, json};

use crate::project::tree::Settings;

pub fn to_luau(lua: &Lua, json: &Json) -> mlua::Result<Value> {
    match json {
        Json::Null => Ok(Value::Nil),
        Json::Bool(value) => value.into_lua(lua),
        Json::Number(value) => value.as_f64().into_lua(lua),
        Json::String(value) => value.as_str().into_lua(lua),
        Json::Array(items) => items
            .iter()
            .map(|item| to_luau(lua, item))
            .collect::<Result<Vec<_>, _>>()?
            .into_lua(lua),
        Json::Object(fields) => to_table(lua, fields).map(Value::Table),
    }
}

pub fn to_table(lua: &Lua, fields: &Settings) -> mlua::Result<Table> {
    let table = lua.create_table()?;
    fields.iter().try_for_each(|(key, field)| table.raw_set(key.as_str(), to_luau(lua, field)?))?;
    Ok(table)
}

/// In the form of a Rojo project file. JSON has no infinity, so that is a string, which Luau reads
/// as a number.
pub fn stored(value: &Variant) -> Json {
    let number =
        |value: f32| if value.is_finite() { json!(value) } else { json!(value.to_string()) };
    match value {
        Variant::Float32(value) => json!({ "Float32": number(*value) }),
        Variant::Vector2(value) => json!({ "Vector2": [number(value.x), number(value.y)] }),
        Variant::Vector3(value) => {
            json!({ "Vector3": [number(value.x), number(value.y), number(value.z)] })
        }
        other => serde_json::to_value(other).unwrap_or_default(),
    }
}
