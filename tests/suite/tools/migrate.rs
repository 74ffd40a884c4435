//! `tests/migrate.cases` holds plain Luau. `-- becomes: Name` marks a class that is converted, and
//! `-- stays: words` a file that is left, for a reason with those words. A file named
//! `NAME.expected` is the whole text of `NAME.luaux` afterwards.

use crate::compiler::cases::read_cases;
use crate::support::*;
use crate::tools::user_files::CLASS;

/// Migrates, and holds the result to what every migration promises. Returns what was said.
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

#[test]
fn classes_are_converted_or_left_as_marked() {
    for case in read_cases("tests/migrate.cases") {
        let sandbox = case.sandbox();
        let said = migrate_and_compare(&sandbox, &case.name);
        for (file, _, name) in case.marked("-- becomes:") {
            assert!(
                sandbox.holds(&format!("{file}x"), &format!("class {name}")),
                "{}: {said}",
                case.name
            );
        }
        for (file, _, words) in case.marked("-- stays:") {
            assert!(
                sandbox.has(file) && words.split(' ').all(|word| said.contains(word)),
                "{}: {said}",
                case.name
            );
        }
        for (file, text) in case.files.iter().filter(|(file, _)| file.ends_with(".expected")) {
            let converted = sandbox.read(&file.replace(".expected", ".luaux"));
            assert!(converted == *text, "{}:\n{converted}", case.name);
        }
    }
}

#[test]
fn a_dry_run_prints_the_diff_and_a_real_one_keeps_the_original_and_its_encoding() {
    let original = "\u{feff}local A = {}\r\nA.__index = A\r\nfunction A.new() return A end\r\nfunction A:get()\r\n\treturn [[\r\n1]]\r\nend\r\nreturn A\r\n";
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
        "\u{feff}-- luaux: edition 2\r\nclass A\r\n\tfunction new() return A end\r\n\tfunction get(self)\r\n\t\treturn [[\r\n1]]\r\n\tend\r\nend\r\nreturn A\r\n"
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
