//! Stops a test that computes for ever.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::{Duration, Instant};

use mlua::{Lua, Table, VmState};

use crate::tools::run::CHUNK_NAME;

/// The clock is read once in this many calls and loops.
const STEPS_PER_LOOK: u32 = 4096;
/// A framework catches the error and goes on, but so may the loop itself. After this many times,
/// nothing goes on.
const MAX_STOPS: usize = 3;

struct Timer {
    start: Cell<Instant>,
    /// The error of each stop since the timer was last restarted.
    stops: RefCell<Vec<String>>,
}

/// Gives the `reporter` its `restartTimer` and `isOutOfTime`.
pub fn install(lua: &Lua, timeout: Duration, reporter: &Table) -> mlua::Result<()> {
    let timer = Rc::new(Timer { start: Cell::new(Instant::now()), stops: RefCell::default() });
    let (shared, steps) = (timer.clone(), Cell::new(0_u32));
    lua.set_interrupt(move |lua| {
        steps.set(steps.get().saturating_add(1));
        if steps.get() < STEPS_PER_LOOK {
            return Ok(VmState::Continue);
        } else if shared.start.get().elapsed() < timeout {
            steps.set(0);
            return Ok(VmState::Continue);
        }
        let Some(place) = place_in_users_code(lua) else { return Ok(VmState::Continue) };
        let message = format!(
            "{place}: this has run for {} s, and is stopped; see --timeout",
            timeout.as_secs()
        );
        let mut stops = shared.stops.borrow_mut();
        if stops.len() < MAX_STOPS {
            stops.push(message.clone());
        }
        if stops.len() < MAX_STOPS {
            shared.start.set(Instant::now());
        }
        Err(mlua::Error::runtime(message))
    });
    let shared = timer.clone();
    reporter.set(
        "isOutOfTime",
        lua.create_function(move |_, ()| Ok(shared.stops.borrow().len() == MAX_STOPS))?,
    )?;
    let restart = move |_: &Lua, ()| {
        timer.start.set(Instant::now());
        Ok(timer.stops.take().into_iter().next())
    };
    reporter.set("restartTimer", lua.create_function(restart)?)
}

/// `file:line` of what is running, unless that is the engine.
fn place_in_users_code(lua: &Lua) -> Option<String> {
    lua.inspect_stack(0, |frame| {
        let file = frame.source().short_src.filter(|name| name != CHUNK_NAME && name != "[C]")?;
        Some(format!("{file}:{}", frame.current_line()?))
    })?
}
