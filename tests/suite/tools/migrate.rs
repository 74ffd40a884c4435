//! `tests/migrate.cases` holds plain Luau, which must print the same before and after. Each class
//! in it is marked on its first line: `-- becomes: Name` if it is converted, and `-- stays: words`
//! if it is left, for a reason with those words. In place of a mark, a file named `NAME.expected`
//! is the whole text of `NAME.luaux` afterwards. `LUAUX_CASE` picks the cases with that in their
//! name.

use crate::compiler::cases::{Case, read_cases};
use crate::support::*;
use crate::tools::user_files::CLASS;

/// Migrates, and checks what every migration promises. Returns the messages of `migrate`.
#[track_caller]
pub fn migrate_and_compare(sandbox: &Sandbox, context: &str) -> String {
    let before = sandbox.luaux("run main.luau");
    assert!(before.code == 0 && !before.stdout.is_empty(), "{context}: {}", before.stderr);
    let said = sandbox.luaux("migrate").ok().stderr;
    let converted = sandbox
        .names(".")
        .into_iter()
        .filter(|name| name.contains(".luau") && !name.starts_with('.'));
    let texts: String = converted.map(|name| sandbox.read(&name)).collect();
    let after =
        sandbox.luaux(if sandbox.has("main.luaux") { "run main.luaux" } else { "run main.luau" });
    assert_eq!(
        (&after.stdout, &after.stderr),
        (&before.stdout, &before.stderr),
        "{context}\n{texts}"
    );
    sandbox.luaux("check . --deny-warnings").ok();
    let files = files_in(&sandbox.root);
    sandbox.luaux("migrate").ok();
    assert!(
        files_in(&sandbox.root) == files,
        "{context}: a second run changed something\n{said}\n{texts}"
    );
    said
}

fn check_case(case: &Case) {
    let (name, sandbox) = (&case.name, case.sandbox());
    let (converted, left) = (case.marked("-- becomes:"), case.marked("-- stays:"));
    let expected: Vec<_> =
        case.files.iter().filter(|(file, _)| file.ends_with(".expected")).collect();
    let converted_count = converted.len() + expected.len();
    assert!(converted_count + left.len() > 0, "{name} does not say what is converted or left");

    let printed: Vec<_> = case.marked("-->").into_iter().map(|(_, _, line)| line).collect();
    if !printed.is_empty() {
        let output = sandbox.luaux("run main.luau").stdout.replace('\t', " ");
        assert_eq!(output.lines().collect::<Vec<_>>(), printed, "{name}");
    }
    let said = migrate_and_compare(&sandbox, name);

    let is_about_a_left_class =
        |line: &&str| line.contains("is left as it is") || line.contains("stays a table");
    let reasons: Vec<_> = said.lines().filter(is_about_a_left_class).collect();
    assert!(
        said.contains(&format!("converted {converted_count} of")) && reasons.len() == left.len(),
        "{name}: the marks do not match\n{said}"
    );
    for (file, _, class) in converted {
        assert!(sandbox.holds(&format!("{file}x"), &format!("class {class}")), "{name}: {said}");
    }
    for (file, line, words) in left {
        let reason = reasons.iter().find(|reason| reason.starts_with(&format!("{file}:{line}:")));
        let has_words = |reason: &&str| words.split(' ').all(|word| reason.contains(word));
        assert!(reason.is_some_and(has_words), "{name}: {said}");
    }
    for (file, text) in expected {
        let converted = sandbox.read(&file.replace(".expected", ".luaux"));
        assert!(converted == *text, "{name}:\n{converted}");
    }
}

#[test]
fn classes_are_converted_or_left_as_marked() {
    let wanted = std::env::var("LUAUX_CASE").unwrap_or_default();
    let mut cases = read_cases("tests/migrate.cases");
    cases.retain(|case| case.name.contains(&wanted));
    assert!(!cases.is_empty(), "no case has {wanted:?} in its name");
    check_all(cases, Case::name, |case| check_case(&case));
}

#[test]
fn a_dry_run_prints_the_diff_and_a_real_one_keeps_the_original_and_its_encoding() {
    let original = "\u{feff}local A = {}\r\nA.__index = A\r\nfunction A.new() return A end\r\n\
                    function A:get()\r\n\treturn [[\r\n1]]\r\nend\r\nreturn A\r\n";
    let sandbox = Sandbox::new(&[
        ("src/A.lua", original),
        ("src/B.lua", original),
        ("Packages/P.lua", original),
    ]);
    sandbox.luaux("migrate --dry-run").ok().says(&[
        "+++ src/A.luaux",
        "+class A",
        "would convert 2 of 2",
    ]);
    assert_eq!(sandbox.names("."), ["Packages/P.lua", "src/A.lua", "src/B.lua"]);
    sandbox.luaux("migrate src/A.lua").ok().says(&["converted 1 of 1"]);
    assert_eq!(sandbox.names("src"), ["A.luaux", "B.lua"]);
    assert_eq!(
        sandbox.read("src/A.luaux"),
        "\u{feff}-- luaux: edition 2\r\nclass A\r\n\tfunction new() return A end\r\n\
         \tfunction get(self)\r\n\t\treturn [[\r\n1]]\r\n\tend\r\nend\r\nreturn A\r\n"
    );
    assert_eq!(
        files_in(&sandbox.path(".luaux/replaced")).into_values().collect::<Vec<_>>(),
        [original.as_bytes()]
    );
    sandbox.luaux("migrate nowhere").fails_with(&["no file or folder"]);
}

#[test]
fn another_project_and_a_skipped_folder_are_left() {
    let sandbox = Sandbox::new(&[
        (".git/HEAD", ""),
        ("common/luaux.toml", ""),
        ("common/src/X.luau", CLASS),
        ("Own.luau", CLASS),
        ("vendor/X.luau", CLASS),
    ]);
    sandbox.luaux("migrate --skip nowhere").fails_with(&["no file or folder"]);
    sandbox
        .luaux("migrate --skip vendor")
        .ok()
        .says(&["`common` is a project of its own", "converted 1 of 1"]);
    assert!(
        sandbox.has("Own.luaux")
            && sandbox.has("vendor/X.luau")
            && sandbox.has("common/src/X.luau")
    );
}

#[test]
fn renaming_can_be_a_step_of_its_own_and_what_it_affects_is_named() {
    let sandbox = Sandbox::new(&[
        (".git/HEAD", ""),
        ("luaux.toml", "edition = 2"),
        ("stylua.toml", ""),
        ("src/X.luau", CLASS),
        ("src/Plain.luau", "return 1"),
        ("lune/check.luau", "require('../src/X')"),
    ]);
    sandbox.luaux("migrate --dry-run").ok().says(&[
        "--rename-only",
        "`lune/check.luau` requires",
        "StyLua skips",
    ]);
    sandbox.luaux("migrate --rename-only").ok().says(&["renamed 1 file"]);
    assert_eq!(
        (sandbox.read("src/X.luaux").as_str(), sandbox.has("src/Plain.luau")),
        (CLASS, true)
    );
    let said = sandbox.luaux("migrate").ok().stderr;
    assert!(sandbox.holds("src/X.luaux", "class X") && !said.contains("--rename-only"), "{said}");
}

#[test]
fn a_subclass_is_converted_by_a_later_run_too() {
    let subclass = "local X = require('./X')\nlocal Y = setmetatable({}, X)\nY.__index = Y\n\
                    function Y.new() return setmetatable(X.new(), Y) end\nreturn Y\n";
    let sandbox = Sandbox::new(&[
        ("X.luau", CLASS),
        ("Y.luau", subclass),
        ("main.luau", "print(require('./Y').new():get())"),
    ]);
    sandbox.luaux("migrate X.luau").ok();
    migrate_and_compare(&sandbox, "the second run");
    assert!(sandbox.holds("X.luaux", "open class X") && sandbox.holds("Y.luaux", "super()"));
}

#[test]
fn a_base_is_converted_after_its_subclass() {
    let subclass = "local X = require('./X')\nlocal Y = setmetatable({}, X)\nY.__index = Y\n\
                    function Y.new() return setmetatable(X.new(), Y) end\nreturn Y\n";
    let sandbox = Sandbox::new(&[
        ("X.luau", CLASS),
        ("Y.luau", subclass),
        ("main.luau", "print(require('./Y').new():get())"),
    ]);
    sandbox.luaux("migrate Y.luau").ok();
    migrate_and_compare(&sandbox, "the second run");
    assert!(sandbox.holds("X.luaux", "open class X") && sandbox.holds("Y.luaux", "extends X"));
}

#[test]
fn a_script_outside_the_game_is_named_before_init_too() {
    let sandbox = Sandbox::new(&[
        ("default.project.json", r#"{"name": "game", "tree": {"$path": "lib"}}"#),
        ("lib/X.luau", CLASS),
        ("lib/User.luau", "return require('./X')"),
        ("tests/run.luau", "require('../lib/X')"),
    ]);
    let said = sandbox.luaux("migrate").ok().says(&["`tests/run.luau` requires"]).stderr;
    assert!(!said.contains("User"), "{said}");
}
