//! Stops a test that computes for ever, or fills the memory.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::{Duration, Instant};

use mlua::{Lua, Table, VmState};

use crate::tools::run::CHUNK_NAME;

/// The clock is read once in this many calls and loop iterations.
const STEPS_PER_CHECK: u32 = 4096;
/// The loop that is being stopped may catch the error and go on. After this many stops, the error
/// is raised at every step.
const MAX_STOPS: usize = 3;
/// A loop that fills a table could take all of the machine's memory before its time is up.
const MAX_MEGABYTES: usize = 1024;

struct Timer {
    timeout: Duration,
    start: Cell<Instant>,
    steps: Cell<u32>,
    /// The error of each stop since the timer was last restarted.
    stops: RefCell<Vec<String>>,
}

impl Timer {
    fn step(&self, lua: &Lua) -> mlua::Result<VmState> {
        check_memory(lua)?;
        self.steps.set(self.steps.get().saturating_add(1));
        if self.steps.get() < STEPS_PER_CHECK {
            return Ok(VmState::Continue);
        }
        if self.start.get().elapsed() < self.timeout {
            self.steps.set(0);
            return Ok(VmState::Continue);
        }
        // An error in the middle of the engine's own code could leave it broken.
        let Some(place) = place_in_users_code(lua) else { return Ok(VmState::Continue) };
        let seconds = self.timeout.as_secs();
        let message =
            format!("{place}: this has run for {seconds} s, and is stopped; see --timeout");
        if !self.is_out_of_time() {
            self.stops.borrow_mut().push(message.clone());
        }
        if !self.is_out_of_time() {
            self.start.set(Instant::now());
        }
        Err(mlua::Error::runtime(message))
    }

    fn is_out_of_time(&self) -> bool {
        self.stops.borrow().len() == MAX_STOPS
    }

    /// Returns the error of the first stop since the last restart.
    fn restart(&self) -> Option<String> {
        self.start.set(Instant::now());
        self.stops.take().into_iter().next()
    }
}

/// Starts the timer, and gives the `reporter` its `restartTimer` and `isOutOfTime`.
pub fn install(lua: &Lua, timeout: Duration, reporter: &Table) -> mlua::Result<()> {
    let start = Cell::new(Instant::now());
    let timer = Rc::new(Timer { timeout, start, steps: Cell::new(0), stops: RefCell::default() });
    let (stepped, asked) = (timer.clone(), timer.clone());
    lua.set_interrupt(move |lua| stepped.step(lua));
    reporter.set("isOutOfTime", lua.create_function(move |_, ()| Ok(asked.is_out_of_time()))?)?;
    reporter.set("restartTimer", lua.create_function(move |_, ()| Ok(timer.restart()))?)
}

/// mlua's own limit could fail an allocation inside the engine or the VM, which may abort.
fn check_memory(lua: &Lua) -> mlua::Result<()> {
    let is_full = || lua.used_memory() > MAX_MEGABYTES << 20;
    let Some(place) = is_full().then(|| place_in_users_code(lua)).flatten() else { return Ok(()) };
    lua.gc_collect()?;
    if is_full() {
        let message = format!("{place}: this uses over {MAX_MEGABYTES} MB, and is stopped");
        return Err(mlua::Error::runtime(message));
    }
    Ok(())
}

/// `file:line` of what is running, unless that is the engine.
fn place_in_users_code(lua: &Lua) -> Option<String> {
    lua.inspect_stack(0, |frame| {
        let file = frame.source().short_src.filter(|name| name != CHUNK_NAME && name != "[C]")?;
        Some(format!("{file}:{}", frame.current_line()?))
    })?
}
