//! No text may panic the formatter, and what compiled before it still does. Run it as `compile.rs`
//! says.

#![no_main]

libfuzzer_sys::fuzz_target!(|source: &str| {
    for source in luaux::fuzzing::in_both_editions(source) {
        if let Some(formatted) = luaux::fuzzing::format(&source) {
            assert!(
                luaux::compile(&formatted).is_ok() || luaux::compile(&source).is_err(),
                "{formatted}"
            );
        }
    }
});
