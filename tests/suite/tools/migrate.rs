//! `tests/migrate.cases` holds plain Luau. `-- becomes: Name` marks a class that is converted, and `-- stays: words` a file
//! that is left, for a reason with those words. A file named `NAME.expected` is the whole text of `NAME.luaux` afterwards.

use crate::compiler::cases::read_cases;
use crate::support::*;

/// Migrates, and holds the result to what every migration promises. Returns what was said.
#[track_caller]
pub fn migrate_and_compare(sandbox: &Sandbox, context: &str) -> String {
    let before = sandbox.luaux("run main.luau");
    assert!(before.code == 0 && !before.stdout.is_empty(), "{context}: {}", before.stderr);
    let said = sandbox.luaux("migrate").ok().stderr;
    let converted = sandbox.names(".").into_iter().filter(|name| name.contains(".luau") && !name.starts_with('.'));
    let texts: String = converted.map(|name| sandbox.read(&name)).collect();
    let after = sandbox.luaux(if sandbox.has("main.luaux") { "run main.luaux" } else { "run main.luau" });
    assert_eq!((&after.stdout, &after.stderr), (&before.stdout, &before.stderr), "{context}\n{texts}");
    sandbox.luaux("check . --deny-warnings").ok();
    let files = files_in(&sandbox.root);
    sandbox.luaux("migrate").ok();
    assert!(files_in(&sandbox.root) == files, "{context}: a second run changed something");
    said
}

#[test]
fn classes_are_converted_or_left_as_marked() {
    for case in read_cases("tests/migrate.cases") {
        let sandbox = case.sandbox();
        let said = migrate_and_compare(&sandbox, &case.name);
        for (file, _, name) in case.marked("-- becomes:") {
            assert!(sandbox.holds(&format!("{file}x"), &format!("class {name}")), "{}: {said}", case.name);
        }
        for (file, _, words) in case.marked("-- stays:") {
            assert!(sandbox.has(file) && words.split(' ').all(|word| said.contains(word)), "{}: {said}", case.name);
        }
        for (file, text) in case.files.iter().filter(|(file, _)| file.ends_with(".expected")) {
            let converted = sandbox.read(&file.replace(".expected", ".luaux"));
            assert!(converted == *text, "{}:\n{converted}", case.name);
        }
    }
}

#[test]
fn a_dry_run_prints_the_diff_and_a_real_one_keeps_the_original_and_its_encoding() {
    let original =
        "\u{feff}local A = {}\r\nA.__index = A\r\nfunction A:get()\r\n\treturn [[\r\n1]]\r\nend\r\nreturn A\r\n";
    let sandbox = Sandbox::new(&[("src/A.lua", original), ("src/B.lua", original), ("Packages/P.lua", original)]);
    sandbox.luaux("migrate --dry-run").ok().says(&["+++ src/A.luaux", "+class A", "would convert 2 of 2"]);
    assert_eq!(sandbox.names("."), ["Packages/P.lua", "src/A.lua", "src/B.lua"]);
    sandbox.luaux("migrate src/A.lua").ok().says(&["converted 1 of 1"]);
    assert_eq!(sandbox.names("src"), ["A.luaux", "B.lua"]);
    assert_eq!(
        sandbox.read("src/A.luaux"),
        "\u{feff}class A\r\n\tfunction get(self)\r\n\t\treturn [[\r\n1]]\r\n\tend\r\nend\r\nreturn A\r\n"
    );
    assert_eq!(files_in(&sandbox.path(".luaux/replaced")).into_values().collect::<Vec<_>>(), [original.as_bytes()]);
    sandbox.luaux("migrate nowhere").fails_with(&["no file or folder"]);
}

#[test]
fn the_other_projects_of_a_repository_are_read_and_not_converted() {
    let class = "local Pet = {}\nPet.__index = Pet\nfunction Pet:speak() end\nreturn Pet\n";
    let sandbox = Sandbox::new(&[
        (".git/HEAD", ""),
        ("common/luaux.toml", ""),
        ("common/src/Pet.luau", class),
        ("lobby/luaux.toml", ""),
        ("lobby/src/Patch.luau", "local Pet = require(game.Common.Pet)\nfunction Pet:speak() end\n"),
    ]);
    sandbox.luaux("migrate").ok().says(&["`common` is a project of its own", "converted 0 of 0"]);
    sandbox.luaux("migrate common").ok().says(&["`speak` is replaced here", "lobby/src/Patch.luau:2"]);
}

#[test]
fn a_loader_keeps_every_class_as_it_is_until_it_is_skipped() {
    let class = "local Pet = {}\nPet.__index = Pet\nfunction Pet:run() end\nreturn Pet\n";
    let loader = "return function(module)\n\tlocal command = require(module)\n\tcommand.run = print\nend\n";
    let sandbox = Sandbox::new(&[("Pet.luau", class), ("vendor/load.luau", loader), ("vendor/Own.luau", class)]);
    sandbox.luaux("migrate").ok().says(&["converted 0 of 2", "if `vendor/load.luau` never loads", "--skip"]);
    sandbox.luaux("migrate --skip nowhere").fails_with(&["no file or folder"]);
    sandbox.luaux("migrate --skip vendor").ok().says(&["converted 1 of 1"]);
    assert!(sandbox.has("Pet.luaux") && sandbox.has("vendor/Own.luau"));
}
