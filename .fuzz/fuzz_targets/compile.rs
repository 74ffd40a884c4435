//! No text may panic the compiler, move a line, or be lowered to something that is not Luau.
//!
//! ```sh
//! cargo +nightly fuzz run compile --fuzz-dir .fuzz --sanitizer none -- -dict=.fuzz/luaux.dict -max_len=2000
//! ```
//! Small `.luaux` files in `.fuzz/corpus/compile/` give it a start.

#![no_main]

libfuzzer_sys::fuzz_target!(|source: &str| {
    for source in luaux::fuzzing::in_both_editions(source) {
        match luaux::compile(&source) {
            Ok(output) => assert_eq!(output.matches('\n').count(), source.matches('\n').count()),
            Err(errors) => assert!(
                !errors.is_empty() && errors.iter().all(|error| error.code != "E0010"),
                "{errors:?}"
            ),
        }
        luaux::fuzzing::draft(&source);
    }
});
