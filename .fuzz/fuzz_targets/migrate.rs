//! No text may panic `migrate`, and what it writes compiles. Run it as `compile.rs` says, from
//! hand-written classes.

#![no_main]

libfuzzer_sys::fuzz_target!(|source: &str| {
    for source in luaux::fuzzing::in_both_editions(source) {
        if let Some(converted) = luaux::fuzzing::migrate(&source) {
            assert!(
                luaux::compile(&converted).is_ok() || luaux::compile(&source).is_err(),
                "{converted}"
            );
        }
    }
});
