//! What a build makes of a project.

use crate::support::*;

pub const SWORD: &str =
    "open class Sword\n\tdamage: number\n\tfunction hit(self) return 1 end\nend\nreturn Sword\n";

pub const GAME: &str = r#"{ // comments are fine
  "name": "game",
  "tree": {
    "$className": "DataModel",
    "ReplicatedStorage": { "Shared": { "$path": "out/shared" }, "Packages": { "$path": { "optional": "Packages" } } },
    "ServerScriptService": { "$path": "out/server" },
  }
}"#;

#[test]
fn sources_are_compiled_and_all_else_is_copied() {
    let sandbox = Sandbox::new(&[
        ("luaux.toml", "[build]\nexclude = [\"*.spec.luaux\", \"src/drafts/**\"]"),
        ("src/a/init.server.luaux", "print(1)"),
        ("src/a/broken.luau", "not ) luau"),
        ("src/a/x.spec.luaux", "not ) luaux"),
        ("src/a/init.server.luaux~", ""),
        ("src/a/.#init.server.luaux", ""),
        ("src/drafts/y.luaux", ""),
    ]);
    sandbox.write("src/model.rbxm", [0, 255, 13, 10]);
    finish(sandbox.luaux_command("build").current_dir(sandbox.path("src/a")), b"")
        .ok()
        .says(&["1 file compiled, 2 copied"]);
    assert_eq!(
        sandbox.names("out"),
        ["a/broken.luau", "a/init.server.luau", "a/init.server.luau.map", "model.rbxm"]
    );
    assert_eq!(std::fs::read(sandbox.path("out/model.rbxm")).unwrap(), [0, 255, 13, 10]);
    assert!(!sandbox.has("out/drafts"));
}

#[test]
fn one_bad_file_stops_no_other_and_keeps_its_last_good_output() {
    let sandbox = Sandbox::new(&[("src/A.luaux", "return 'a1'"), ("src/B.luaux", "return 'b1'")]);
    sandbox.luaux("build").ok();
    sandbox.write("src/A.luaux", "return (");
    sandbox.write("src/B.luaux", "return 'b2'");
    sandbox.luaux("build").fails_with(&["src/A.luaux:1", "1 error"]);
    assert_eq!(
        [sandbox.read("out/A.luau"), sandbox.read("out/B.luau")],
        ["return 'a1'", "return 'b2'"]
    );
    sandbox.luaux("build").fails_with(&["src/A.luaux:1", "0 files compiled"]);
}

#[test]
fn checks_follow_every_kind_of_require() {
    let requires = [
        "require('./Sword')",
        "require('../shared/Sword')",
        "require('@self/../Sword')",
        "require('@game/ReplicatedStorage/Shared/Sword')",
        "require('@Built/Sword')",
        "require('@chained/Sword')",
        "require(script.Parent.Sword)",
        "require(script:FindFirstAncestor('Shared')['Sword'])",
        "require(Storage:WaitForChild('Shared', 5):FindFirstChild('Sword'))",
        "require(game.ReplicatedStorage.Packages.Wally)",
        "require(Storage.Packages.Pesde)",
    ];
    let lines: String =
        requires.iter().map(|require| format!("{require}.new({{ damge = 1 }})\n")).collect();
    let sandbox = Sandbox::new(&[
        ("default.project.json", GAME),
        (".luaurc", r#"{ "aliases": { "built": "out/shared", "chained": "@built" } }"#),
        ("Packages/Wally.lua", "return require(script.Parent._Index['me_sword@1.0.0']['sword'])"),
        (
            "Packages/_Index/me_sword@1.0.0/sword/default.project.json",
            r#"{ "name": "sword", "tree": { "$path": "lib" } }"#,
        ),
        (
            "Packages/_Index/me_sword@1.0.0/sword/lib/init.lua",
            "return require(game:GetService('ReplicatedStorage').Shared.Sword)",
        ),
        (
            "Packages/Pesde.luau",
            "local module = require('./Wally')\nexport type Sword = module.Sword\nreturn module",
        ),
        (
            "src/server/Unresolved.luaux",
            "require(script.Nowhere).new({ damge = 1 })\nrequire(script).new()\nrequire(12345).x = 1",
        ),
        ("src/shared/Sword.luaux", SWORD),
        (
            "src/shared/User.luaux",
            &format!("local Storage = game:GetService('ReplicatedStorage')\n{lines}"),
        ),
    ]);
    let mut found = sandbox.luaux("build --message-format json").json();
    // One path and two aliases work only on the disk, and one module, which returns nothing,
    // requires itself.
    let warnings: Vec<_> = found.extract_if(.., |found| found["severity"] == "warning").collect();
    assert_eq!(
        warnings.iter().map(|warning| &warning["code"]).collect::<Vec<_>>(),
        ["W0412", "W0406", "W0405", "W0405", "W0405"]
    );
    assert_eq!(
        found.iter().map(|error| error["line"].as_u64().unwrap()).collect::<Vec<_>>(),
        (2..=requires.len() as u64 + 1).collect::<Vec<_>>()
    );
    assert!(
        found.iter().all(|error| error["code"] == "E0301"
            && error["related"][0]["file"] == "src/shared/Sword.luaux")
    );
}

#[test]
fn two_sources_for_one_file_are_an_error_and_for_one_instance_a_warning() {
    for twin in ["Pet.lua", "Pet/init.luaux", "Pet.server.luaux", "Pet.json"] {
        let sandbox = Sandbox::new(&[("src/Pet.luaux", ""), (&format!("src/{twin}"), "")]);
        sandbox.luaux("build").ok().says(&["W0407", "src/Pet.luaux", twin]);
    }
    for rival in ["Pet.luau", "Pet.luau.map", "pet.luau"] {
        let sandbox = Sandbox::new(&[
            ("src/Pet.luaux", ""),
            (&format!("src/{rival}"), ""),
            ("src/Other.luaux", ""),
        ]);
        sandbox.luaux("build").fails_with(&["E0402", "src/Pet.luaux", rival]);
        assert_eq!(sandbox.names("out"), ["Other.luau", "Other.luau.map"]);
    }
}

#[test]
fn a_rojo_project_that_misses_the_output_gets_a_warning_and_a_fix() {
    let project = r#"{ "globIgnorePaths": ["**/*.spec.lua"], "tree": { "$className": "Folder", "A": { "$path": "src/a" }, "B": { "$path": "out/B.lua" } } }"#;
    let sandbox = Sandbox::new(&[
        ("default.project.json", project),
        ("src/a/x.spec.luaux", ""),
        ("src/B.luaux", ""),
    ]);
    sandbox.luaux("build").ok().says(&[
        "W0401",
        "`out/a`",
        "W0404",
        "`out/B.luau`",
        "x.spec.luau",
        "3 warnings",
    ]);
    sandbox.luaux("check --fix").ok();
    assert_eq!(
        sandbox.read("default.project.json"),
        project.replace("src/a", "out/a").replace("B.lua", "B.luau")
    );
}

#[test]
fn mistakes_in_the_config_are_shown_at_their_place() {
    for (config, words) in [
        ("[build]\nsourcemaps = true", &["luaux.toml:2:1", "did you mean `source-maps`?"][..]),
        ("[biuld]", &["did you mean `build`?"]),
        ("[build]\nout = 1", &["luaux.toml:2:7", "string"]),
        ("[build]\nexclude = [\"[\"]", &["luaux.toml:2:12", "glob"]),
        ("[build]\nsrc = \"code\"", &["`code` does not exist"]),
        ("[build]\nproject = \"gone.project.json\"", &["gone.project.json", "does not exist"]),
    ] {
        Sandbox::new(&[("luaux.toml", config), ("src/A.luaux", "")])
            .luaux("build")
            .fails_with(words);
    }
    let sandbox = Sandbox::new(&[("default.project.json", "{\n\"tree\": ]"), ("src/A.luaux", "")]);
    sandbox.luaux("build").fails_with(&["default.project.json:2:9"]);
    Sandbox::new(&[]).luaux("build").fails_with(&["luaux init"]);
}

#[test]
fn a_large_file_is_checked_whole_and_gets_advice() {
    let padding = format!("--[[{}]]\n", "x".repeat(1 << 20));
    let sandbox = Sandbox::new(&[("src/Data.luaux", &format!("{padding}return {{ 1, 2 }}"))]);
    sandbox.luaux("build --deny-warnings").ok().says(&["`Data.luaux` is large", "`.luau`"]);
    sandbox.write(
        "src/Data.luaux",
        format!("{padding}class Pet hp = 1 end\nreturn Pet.new({{ hpp = 2 }})"),
    );
    assert_eq!(sandbox.luaux("build --message-format json").json()[0]["code"], "E0301");
}
