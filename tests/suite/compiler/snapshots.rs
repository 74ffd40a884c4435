//! The output of `tests/snapshots/typical.cases`, below its source, so that a change to it shows in
//! review. Each case is run as well. `INSTA_UPDATE=always cargo test snapshots` accepts a change.

use super::cases::{Case, read_cases};
use crate::support::*;

#[test]
fn typical_programs_run_and_come_out_as_they_did() {
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(repository("tests/snapshots"));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    check_all(read_cases("tests/snapshots/typical.cases"), Case::name, |case| {
        case.check();
        let sandbox = case.sandbox();
        let show = |(file, source): &(String, String)| {
            format!(
                "----- {file}\n{source}----- becomes\n{}",
                sandbox.luaux(&format!("compile --edition 2 {file}")).ok().stdout
            )
        };
        let shown: String =
            case.files.iter().filter(|(file, _)| file.ends_with(".luaux")).map(show).collect();
        settings.bind(|| insta::assert_snapshot!(case.name.as_str(), shown));
    });
}
