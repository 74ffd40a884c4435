//! Userdata whose metatables are written in Luau. mlua keeps one metatable for each Rust type, so
//! there is a stock of types.

use mlua::{AnyUserData, Function, Lua, Table, UserDataFields, Value};

struct Kind<const NUMBER: u8>;

type Register = fn(&Lua, &[(String, Value)]) -> mlua::Result<Create>;
type Create = fn(&Lua) -> mlua::Result<AnyUserData>;

fn register<const NUMBER: u8>(lua: &Lua, metamethods: &[(String, Value)]) -> mlua::Result<Create> {
    lua.register_userdata_type::<Kind<NUMBER>>(|registry| {
        metamethods.iter().for_each(|(name, value)| registry.add_meta_field(name, value.clone()));
    })?;
    Ok(|lua| lua.create_any_userdata(Kind::<NUMBER>))
}

macro_rules! stock {
    ($($number:literal)*) => { &[$(register::<$number>,)*] };
}

const STOCK: &[Register] = stock!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32 33 34 35 36 37 38 39);

/// A function from a metatable to a function that makes userdata with it.
pub fn definer(lua: &Lua) -> mlua::Result<Function> {
    let mut unused = STOCK.iter();
    lua.create_function_mut(move |lua, metatable: Table| {
        let register = unused
            .next()
            .ok_or_else(|| mlua::Error::runtime("the engine has too many kinds of value"))?;
        let create = register(lua, &metatable.pairs().collect::<mlua::Result<Vec<_>>>()?)?;
        lua.create_function(move |lua, ()| create(lua))
    })
}
