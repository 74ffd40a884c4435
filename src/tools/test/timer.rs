//! Stops a test that computes for ever.

use std::cell::Cell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use mlua::{Function, Lua, VmState};

use crate::tools::run::CHUNK_NAME;

/// The clock is read once in this many calls and loops.
const STEPS_PER_LOOK: u32 = 4096;
/// A framework catches the error and goes on, but so may the loop itself. After this many times, nothing goes on.
const MAX_STOPS: u32 = 3;

/// Returns a function that starts the time again.
pub fn install(lua: &Lua, timeout: Duration) -> mlua::Result<Function> {
    let state = Rc::new((Cell::new(Instant::now()), Cell::new(0)));
    let (shared, steps) = (state.clone(), Cell::new(0_u32));
    lua.set_interrupt(move |lua| {
        let (start, stops) = &*shared;
        steps.set(steps.get() + 1);
        if steps.get() < STEPS_PER_LOOK {
            return Ok(VmState::Continue);
        } else if start.get().elapsed() < timeout {
            steps.set(0);
            return Ok(VmState::Continue);
        }
        let is_users = lua
            .inspect_stack(0, |frame| frame.source().short_src.is_some_and(|name| name != CHUNK_NAME && name != "[C]"));
        if is_users != Some(true) {
            return Ok(VmState::Continue);
        }
        stops.set(stops.get() + 1);
        if stops.get() < MAX_STOPS {
            start.set(Instant::now());
        }
        Err(mlua::Error::runtime(format!("this has run for {} s, and is stopped; see --timeout", timeout.as_secs())))
    });
    lua.create_function(move |_, ()| {
        state.0.set(Instant::now());
        state.1.set(0);
        Ok(())
    })
}
