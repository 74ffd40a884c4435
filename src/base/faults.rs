//! Confines a panic to the file that caused it.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::diagnostic::{Code, Diagnostic};

thread_local! {
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
}

/// Turns a panic in `work` into an error about the file as a whole.
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Box<Diagnostic>> {
    let was_catching = IS_CATCHING.replace(true);
    let result = catch_unwind(AssertUnwindSafe(work));
    IS_CATCHING.set(was_catching);
    result.map_err(|panic| {
        let cause = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        let message =
            format!("luaux failed on this file ({})", cause.unwrap_or("no reason was given"));
        let error = Diagnostic::new(Code::Internal, Default::default(), message);
        Box::new(
            error.with_note(
                "this is a bug in luaux, not in your code; please report it with this file",
            ),
        )
    })
}

/// Stops Rust from printing the panics that `catch` reports.
pub fn hide_caught_panics() {
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !IS_CATCHING.get() {
            print(panic);
        }
    }));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_with_its_cause() {
        assert_eq!(catch(|| 1), Ok(1));
        let error = catch(|| panic!("index {} is out of range", 3)).unwrap_err();
        assert_eq!((error.code, error.message.contains("index 3")), (Code::Internal, true));
    }
}
