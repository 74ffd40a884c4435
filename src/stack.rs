//! Threads with room for the deepest file that Luau accepts.
//!
//! Parsing and every pass over the tree recurse, and a main thread has only 1 MiB on Windows.

use std::thread::{Builder, Scope, ScopedJoinHandle};

/// Address space, not memory: pages are taken as they are touched.
const SIZE: usize = 256 << 20;

pub fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> ScopedJoinHandle<'scope, T> {
    Builder::new().stack_size(SIZE).spawn_scoped(scope, work).expect("the system can start a thread")
}

pub fn join<T>(thread: ScopedJoinHandle<'_, T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

pub fn run<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| join(spawn(scope, work)))
}

pub fn cores() -> usize {
    static CORES: std::sync::OnceLock<usize> = std::sync::OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
}

/// Runs `work` once on each core, and returns every result.
pub fn on_each_core<T: Send>(work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let work = &work;
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..cores()).map(|core| spawn(scope, move || work(core))).collect();
        threads.into_iter().map(join).collect()
    })
}
