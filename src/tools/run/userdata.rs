//! Userdata whose metatables are written in Luau.
//!
//! `typeof` only trusts the `__type` of userdata that the host made, and mlua keeps one metatable
//! for each Rust type. So each of Roblox's datatypes takes one type from a fixed supply.

use mlua::{AnyUserData, Function, Lua, Table, UserDataFields, Value};

struct Numbered<const NUMBER: u8>;

type Register = fn(&Lua, &[(String, Value)]) -> mlua::Result<Create>;
type Create = fn(&Lua) -> mlua::Result<AnyUserData>;

fn register<const NUMBER: u8>(lua: &Lua, metamethods: &[(String, Value)]) -> mlua::Result<Create> {
    lua.register_userdata_type::<Numbered<NUMBER>>(|registry| {
        for (name, value) in metamethods {
            registry.add_meta_field(name, value.clone());
        }
    })?;
    Ok(|lua| lua.create_any_userdata(Numbered::<NUMBER>))
}

macro_rules! types {
    ($($number:literal)*) => { &[$(register::<$number>,)*] };
}

const TYPES: &[Register] = types!(
    0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23
    24 25 26 27 28 29 30 31 32 33 34 35 36 37 38 39 40 41 42 43 44 45 46 47
);

/// The host's `defineUserdata`: given a metatable, it returns a function that makes userdata.
pub fn definer(lua: &Lua) -> mlua::Result<Function> {
    let mut unused = TYPES.iter();
    lua.create_function_mut(move |lua, metatable: Table| {
        let Some(register) = unused.next() else {
            return Err(mlua::Error::runtime("the engine has too many datatypes"));
        };
        let metamethods = metatable.pairs().collect::<mlua::Result<Vec<_>>>()?;
        let create = register(lua, &metamethods)?;
        lua.create_function(move |lua, ()| create(lua))
    })
}
