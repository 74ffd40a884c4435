//! Every command agrees on which files are the user's, and names those that it cannot read.

use super::user_files::CLASS;
use crate::support::*;

#[test]
fn a_folders_name_alone_does_not_make_it_a_package_managers() {
    let own = ["src/include", "src/Packages", "src/ui/Packages"];
    let foreign = [
        "Packages",
        "src/lib/Packages",
        "src/node_modules",
        "src/generated",
        "src/cloned",
        "include",
    ];
    for (command, name, text) in [
        ("fmt", "A.luaux", "x=1"),
        ("check --fix", "A.luaux", "print(1 != 2)"),
        ("migrate", "A.luau", CLASS),
    ] {
        let sandbox = Sandbox::new(&[
            (".gitignore", "generated/"),
            ("src/lib/Packages/_Index/x.txt", ""),
            ("src/cloned/.git", ""),
            ("include/RuntimeLib.lua", ""),
        ]);
        own.iter()
            .chain(&foreign)
            .for_each(|folder| sandbox.write(&format!("{folder}/{name}"), text));
        sandbox.luaux(command);
        let is_untouched = |folder: &str| sandbox.holds(&format!("{folder}/{name}"), text);
        assert_eq!(
            (own.map(is_untouched), foreign.map(is_untouched)),
            ([false; 3], [true; 6]),
            "{command}"
        );
    }
}

#[test]
fn ignore_files_hold_on_every_route_and_after_a_rename() {
    let sandbox = Sandbox::new(&[
        (".styluaignore", "*.lua\nsrc/Signal.lua\nsrc/vendor/\n*.gen.luau"),
        (".gitignore", "src/Secret.luaux\n*.luau"),
        ("src/Plain.luaux", "x=1"),
    ]);
    let ignored =
        ["src/Signal.luaux", "src/vendor/deep/A.luaux", "src/B.gen.luaux", "src/Secret.luaux"];
    ignored.iter().for_each(|name| sandbox.write(name, "x=1"));
    for route in ["", ".", "src", "src/vendor", "src/vendor/deep", &ignored.join(" ")] {
        sandbox.luaux(&format!("fmt {route}")).ok();
        assert!(ignored.iter().all(|name| sandbox.read(name) == "x=1"), "{route}");
    }
    assert_eq!(sandbox.read("src/Plain.luaux"), "x = 1\n");
    sandbox.luaux("fmt src/Signal.luaux").ok().says(&["an ignore file lists it"]);
}

#[test]
fn migrate_leaves_a_file_that_is_not_utf8_or_not_built() {
    let sandbox = Sandbox::new(&[
        ("luaux.toml", "[build]\nexclude = ['*.spec.luau']"),
        ("src/X.luau", CLASS),
        ("src/X.spec.luau", CLASS),
    ]);
    sandbox.write("src/Latin.luau", [b"-- caf\xe9\n", CLASS.as_bytes()].concat());
    sandbox.luaux("migrate").ok().says(&["src/Latin.luau:2", "is not UTF-8", "converted 1 of 2"]);
    assert!(sandbox.has("src/X.spec.luau"));
}

#[test]
fn a_config_or_a_required_module_that_cannot_be_read_is_named() {
    for (name, bytes) in [
        (".luaurc", &b"{ // caf\xe9\n}"[..]),
        (".luaurc", b"{ \"aliases\": "),
        ("src/a/.luaurc", b"["),
        (".config.luau", b"local config = {}\nreturn config"),
        ("lobby.project.json", b"{"),
        ("src/a/default.project.json", b"{"),
        ("src/B.luau", b"return 'caf\xe9'"),
    ] {
        let project = r#"{ "tree": { "$path": "out" } }"#;
        let main = "return function() return require('./B') end";
        let sandbox = Sandbox::new(&[
            ("default.project.json", project),
            ("src/A.luaux", main),
            ("src/B.luau", ""),
        ]);
        sandbox.write(name, bytes);
        for command in ["check", "build", "build"] {
            sandbox.luaux(command).ok().says(&["W0410", name]);
        }
    }
    for name in [".luaurc", "wally.toml", "pesde.toml", "places/a.project.json"] {
        let sandbox = Sandbox::new(&[
            ("src/A.luau", ""),
            ("default.project.json", r#"{ "tree": { "$path": "src" } }"#),
        ]);
        sandbox.write(name, "{");
        sandbox.luaux("init").ok().says(&[&format!("{name}: left as it is, as it cannot be read")]);
    }
}
