//! Luau's own type checker on our output, under both solvers. In `tests/typed/*.cases`, the lines
//! marked `-- type-error` must have a finding, and no other line may.

use std::collections::BTreeSet;

use super::cases::read_cases;
use crate::support::*;

/// Each `file:line` that `luau-analyze` has something to say about, and all that it said.
pub fn analyze(sandbox: &Sandbox, folder: &str, is_new_solver: bool) -> (BTreeSet<String>, String) {
    let flags = format!("--fflags=LuauSolverV2={is_new_solver} --formatter=gnu {folder}");
    let ran = finish(&mut sandbox.command("luau-analyze", &flags), b"");
    let printed = ran.stdout + &ran.stderr;
    let place = |line: &str| {
        let (file, rest) = line.rsplit_once(&format!("{folder}/"))?.1.split_once(".luau:")?;
        Some(format!("{file}:{}", rest.split_once('.')?.0))
    };
    let first_fields = printed.lines().filter_map(|line| line.split(' ').next());
    (first_fields.filter_map(place).collect(), printed)
}

#[test]
#[ignore = "needs luau-analyze; `bash .ci/run` runs it"]
fn output_has_the_planted_errors_and_no_other_error_or_lint() {
    check_typed_cases(2);
}

#[test]
#[ignore = "needs luau-analyze; `bash .ci/run` runs it"]
fn output_of_edition_1_has_the_planted_errors_and_no_other() {
    check_typed_cases(1);
}

fn check_typed_cases(edition: u8) {
    let sandbox = Sandbox::new(&[("luaux.toml", &format!("edition = {edition}\n"))]);
    let mut planted = BTreeSet::new();
    let files = files_in(&repository("tests/typed")).into_keys();
    let cases = files.flat_map(|file| read_cases(&format!("tests/typed/{file}")));
    for case in cases.filter(|case| case.editions.contains(&edition)) {
        case.files
            .iter()
            .for_each(|(name, text)| sandbox.write(&format!("src/{}/{name}", case.name), text));
        let place = |(file, line, _): (&str, u64, &str)| {
            format!("{}/{}:{line}", case.name, file.split('.').next().unwrap())
        };
        planted.extend(case.marked("-- type-error").into_iter().map(place));
    }
    sandbox.luaux("build").ok();
    for is_new_solver in [false, true] {
        let (found, printed) = analyze(&sandbox, "out", is_new_solver);
        let wrong: Vec<_> = found.symmetric_difference(&planted).collect();
        let is_about_one = |line: &&str| {
            wrong.iter().any(|place| line.contains(&(place.replace(':', ".luau:") + ".")))
        };
        let said: Vec<_> = printed.lines().filter(is_about_one).collect();
        assert!(
            wrong.is_empty(),
            "new solver: {is_new_solver}; false or missed: {wrong:?}\n{said:#?}"
        );
    }
}

#[test]
#[ignore = "needs luau-analyze; `bash .ci/run` runs it"]
fn our_own_luau_is_clean() {
    let sandbox = Sandbox::new(&[]);
    files_in(&repository("std-prelude"))
        .into_iter()
        .for_each(|(name, bytes)| sandbox.write(&format!("own/{name}"), bytes));
    for (name, bytes) in files_in(&repository("src/tools/run/engine")) {
        sandbox.write(&format!("own/engine/{name}"), bytes);
    }
    let benchmark = std::fs::read_to_string(repository("benches/runtime.luaux")).unwrap();
    sandbox.write("own/runtime.luau", compile(&benchmark));
    sandbox.write(
        "own/support/hand_written.luau",
        std::fs::read(repository("benches/support/hand_written.luau")).unwrap(),
    );
    sandbox
        .write("own/planted.luau", "--!strict\nlocal _n: number = require('./overload/got')()\n");
    for is_new_solver in [false, true] {
        let (found, printed) = analyze(&sandbox, "own", is_new_solver);
        assert_eq!(found, BTreeSet::from(["planted:2".to_owned()]), "{printed}");
    }
}
