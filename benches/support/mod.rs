use std::time::Duration;

pub const LUAUX: &str = env!("CARGO_BIN_EXE_luaux");

pub fn median(mut times: Vec<Duration>) -> Duration {
    times.sort();
    times.get(times.len() / 2).copied().unwrap_or_default()
}
