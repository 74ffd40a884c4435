//! Converts JSON, and the values in Roblox's model files, to Luau values.

use jsonc_parser::JsonValue;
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
        Json::Array(items) => {
            let items = items.iter().map(|item| to_luau(lua, item));
            items.collect::<mlua::Result<Vec<_>>>()?.into_lua(lua)
        }
        Json::Object(fields) => to_table(lua, fields).map(Value::Table),
    }
}

pub fn to_table(lua: &Lua, fields: &Settings) -> mlua::Result<Table> {
    let table = lua.create_table()?;
    for (key, field) in fields {
        table.raw_set(key.as_str(), to_luau(lua, field)?)?;
    }
    Ok(table)
}

/// Parses JSON that may have comments. Unlike `serde_json`, it never rounds a number's last digit
/// the wrong way.
pub fn parse_json(text: &str) -> Result<Json, String> {
    fn convert(value: JsonValue) -> Json {
        match value {
            JsonValue::Null => Json::Null,
            JsonValue::Boolean(value) => value.into(),
            JsonValue::String(value) => value.into(),
            JsonValue::Number(digits) => match digits.parse::<f64>() {
                Ok(number) => number.into(),
                // The parser also takes forms such as `0xFF`, and knows their values.
                Err(_) => jsonc_parser::parse_to_serde_value(digits, &Default::default())
                    .unwrap_or_default(),
            },
            JsonValue::Array(items) => items.into_iter().map(convert).collect(),
            JsonValue::Object(fields) => {
                fields.into_iter().map(|(key, field)| (key.to_string(), convert(field))).collect()
            }
        }
    }
    let parsed = jsonc_parser::parse_to_value(text, &Default::default());
    Ok(parsed.map_err(|error| error.to_string())?.map_or(Json::Null, convert))
}

/// A value as a Rojo project file would write it. JSON has no infinity, so that becomes a string,
/// which Luau reads as a number.
pub fn to_rojo_json(value: &Variant) -> Json {
    let number = |value: f64| match value.is_finite() {
        true => json!(value),
        false => json!(value.to_string()),
    };
    let numbers = |values: &[f32]| Json::from_iter(values.iter().map(|&one| number(one.into())));
    match value {
        Variant::Float32(value) => json!({ "Float32": number((*value).into()) }),
        Variant::Float64(value) => json!({ "Float64": number(*value) }),
        Variant::Vector2(value) => json!({ "Vector2": numbers(&[value.x, value.y]) }),
        Variant::Vector3(value) => json!({ "Vector3": numbers(&[value.x, value.y, value.z]) }),
        // A model file stores a string attribute in this way.
        Variant::BinaryString(bytes) => {
            json!({ "String": String::from_utf8_lossy(bytes.as_ref()) })
        }
        other => serde_json::to_value(other).unwrap_or_default(),
    }
}
