//! Roblox's `Random`. A seed repeats its numbers, though they are not Roblox's.

use mlua::{Function, Lua, Table, UserData, UserDataMethods, Value};

#[derive(Clone)]
struct Random(fastrand::Rng);

impl UserData for Random {
    fn add_methods<M: UserDataMethods<Self>>(methods: &mut M) {
        methods.add_method("Clone", |_, random, ()| Ok(random.clone()));
        methods.add_method_mut(
            "NextNumber",
            |_, random, (least, most): (Option<f64>, Option<f64>)| {
                let (least, most) = (least.unwrap_or(0.0), most.unwrap_or(1.0));
                Ok(least + (most - least) * random.0.f64())
            },
        );
        methods.add_method_mut("NextInteger", |_, random, (one, other): (f64, f64)| {
            let (one, other) = (one as i64, other as i64);
            Ok(random.0.i64(one.min(other)..=one.max(other)) as f64)
        });
        methods.add_method_mut("NextUnitVector", |lua, random, ()| {
            let (height, angle) =
                (random.0.f64() * 2.0 - 1.0, random.0.f64() * std::f64::consts::TAU);
            let radius = (1.0 - height * height).sqrt();
            let new: Function = lua.globals().get::<Table>("Vector3")?.get("new")?;
            new.call::<Value>((radius * angle.cos(), height, radius * angle.sin()))
        });
        methods.add_method_mut("Shuffle", |_, random, list: Table| {
            let mut values = list.sequence_values().collect::<mlua::Result<Vec<Value>>>()?;
            random.0.shuffle(&mut values);
            values
                .into_iter()
                .zip(1_usize..)
                .try_for_each(|(value, index)| list.raw_set(index, value))
        });
    }
}

pub fn library(lua: &Lua) -> mlua::Result<Table> {
    let new =
        |_: &Lua, seed: Option<f64>| {
            Ok(Random(seed.map_or_else(fastrand::Rng::new, |seed| {
                fastrand::Rng::with_seed(seed as i64 as u64)
            })))
        };
    lua.create_table_from([("new", lua.create_function(new)?)])
}
