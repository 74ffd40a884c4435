//! Retries an operation on a file that another process has open.
//!
//! On Windows, a virus scanner, an indexer or an editor may lock any file for a moment.

use std::io;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::base::threads::lock;

/// The pauses between attempts, in milliseconds.
const PAUSES: [u64; 9] = [1, 5, 20, 50, 100, 200, 300, 500, 800];
/// After waiting in vain, do not wait again for this long. Otherwise a folder that is really
/// forbidden would cost the full wait for each of its files.
const COOLDOWN: Duration = Duration::from_secs(5);

static GAVE_UP_AT: Mutex<Option<Instant>> = Mutex::new(None);

pub fn while_locked<T>(mut operation: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    let result = operation();
    let gave_up_lately = || lock(&GAVE_UP_AT).is_some_and(|time| time.elapsed() < COOLDOWN);
    if !result.as_ref().is_err_and(is_locked) || gave_up_lately() {
        return result;
    }
    let result = retry(operation, is_locked, &PAUSES);
    if result.as_ref().is_err_and(is_locked) {
        *lock(&GAVE_UP_AT) = Some(Instant::now());
    }
    result
}

fn retry<T>(
    mut operation: impl FnMut() -> io::Result<T>,
    may_pass: fn(&io::Error) -> bool,
    pauses: &[u64],
) -> io::Result<T> {
    for &pause in pauses {
        match operation() {
            Err(error) if may_pass(&error) => std::thread::sleep(Duration::from_millis(pause)),
            result => return result,
        }
    }
    operation()
}

fn is_locked(error: &io::Error) -> bool {
    // Windows gives this for a rename onto an open file, and for a file that is being deleted.
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    const LOCK_VIOLATION: i32 = 33;
    const USER_MAPPED_FILE: i32 = 1224;
    let codes = [ACCESS_DENIED, SHARING_VIOLATION, LOCK_VIOLATION, USER_MAPPED_FILE];
    cfg!(windows) && error.raw_os_error().is_some_and(|code| codes.contains(&code))
}

#[cfg(test)]
mod tests {
    use std::io::ErrorKind::{NotFound, ResourceBusy};

    use super::*;

    #[test]
    fn only_an_error_that_may_pass_is_retried_and_not_for_ever() {
        for (kind, failures, expected) in
            [(ResourceBusy, 2, (true, 3)), (ResourceBusy, 9, (false, 4)), (NotFound, 1, (false, 1))]
        {
            let mut attempts = 0;
            let operation = || {
                attempts += 1;
                if attempts > failures { Ok(()) } else { Err(kind.into()) }
            };
            let result = retry(operation, |error| error.kind() == ResourceBusy, &[0; 3]);
            assert_eq!((result.is_ok(), attempts), expected);
        }
    }
}
