use crate::compiler::cases::read_cases;
use crate::support::*;

#[test]
#[ignore = "needs selene; `bash .ci/run` runs it"]
fn findings_are_at_their_source() {
    let source = "class Sword\n\tfunction swing(self) local unused = 1 end\n\t-- selene: allow(divide_by_zero)\n\tratio = 1 / 0\nend\nprint(Sword, nowhere)\n";
    let config = "std = 'luau'\nexclude = ['src/Old.luau']";
    let sandbox = Sandbox::new(&[
        ("selene.toml", config),
        ("src/Sword.luaux", source),
        ("src/Old.luaux", source),
    ]);
    let ran = sandbox
        .luaux("check --selene --message-format json")
        .fails_with(&["unused_variable", "undefined_variable"]);
    let place = |found: &serde_json::Value| {
        format!("{} {}:{} {}", found["file"], found["line"], found["column"], found["severity"])
    };
    let places: Vec<_> = ran.json().iter().map(place).collect();
    assert_eq!(
        places,
        [r#""src/Sword.luaux" 2:29 "warning""#, r#""src/Sword.luaux" 6:14 "error""#]
    );
    sandbox.write("selene.toml", "std = 'nope'");
    sandbox.luaux("check --selene").fails_with(&["selene failed", "nope"]);
    sandbox.remove("selene.toml");
    sandbox.luaux("check --selene").fails_with(&["add a selene.toml"]);
}

#[test]
#[ignore = "needs selene; `bash .ci/run` runs it"]
fn generated_code_gives_none() {
    let sandbox =
        Sandbox::new(&[("selene.toml", "std = 'luau'\n[lints]\nundefined_variable = 'allow'")]);
    for case in read_cases("tests/snapshots/typical.cases") {
        case.files
            .iter()
            .for_each(|(name, text)| sandbox.write(&format!("src/{}/{name}", case.name), text));
    }
    sandbox.luaux("fmt").ok();
    // Those are parameters that the programs' own arms do not use.
    let found = sandbox.luaux("check --selene --message-format json").ok().json();
    let names: Vec<_> = found
        .iter()
        .map(|found| found["message"].as_str().unwrap().split(' ').next().unwrap())
        .collect();
    assert_eq!(names, ["at", "x", "y"], "{found:?}");
}

#[test]
#[ignore = "needs selene; `bash .ci/run` runs it"]
fn comments_allow_what_stands_below_them_and_hoisting_adds_nothing() {
    let source = "-- selene: allow(unused_variable)\nlocal spare = 1\ngo()\nstop()\nlocal function go()\n\tprint(1)\nend\nlocal function stop()\n\tprint(2)\nend\n\
        -- selene: allow(divide_by_zero)\nopen class A\n\tx = 1 / 0\n\tfunction f(self) end\nend\n\
        class B extends A\n\tfunction g(self, a)\n\t\tif a then\n\t\t\tsuper:f()\n\t\telse\n\t\t\tsuper:f()\n\t\tend\n\tend\nend\nreturn B\n";
    let sandbox = Sandbox::new(&[("selene.toml", "std = 'luau'"), ("src/A.luaux", source)]);
    let found = sandbox.luaux("check --selene --message-format json").json();
    assert!(
        found.len() == 1 && found[0]["message"].to_string().contains("if_same_then_else"),
        "{found:?}"
    );
}
