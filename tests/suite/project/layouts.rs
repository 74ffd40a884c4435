//! Several roots, other projects and packages, and what cannot work in the game.

use crate::support::*;

const SWORD: &str = "open class Sword\n\tdamage = 1234\nend\nreturn Sword\n";

fn game(shared: &str, server: &str) -> String {
    format!(
        r#"{{ "tree": {{ "$className": "DataModel", "ReplicatedStorage": {{ "Shared": {{ "$path": "{shared}" }} }},
        "ServerScriptService": {{ "Server": {{ "$path": "{server}" }} }} }} }}"#
    )
}

#[track_caller]
fn codes(sandbox: &Sandbox, command: &str) -> Vec<String> {
    let found = sandbox.luaux(&format!("{command} --message-format json")).json();
    found
        .iter()
        .map(|found| {
            format!("{} {}", found["code"].as_str().unwrap(), found["file"].as_str().unwrap())
        })
        .collect()
}

#[test]
fn several_roots_keep_their_paths_and_lose_nothing() {
    let sandbox = Sandbox::new(&[
        (
            "luaux.toml",
            "[build]\nsrc = [\"lib\", \"a/tests\", \"Main.luau\"]\nexclude = [\"old/**\"]",
        ),
        ("lib/Sword.luaux", SWORD),
        ("lib/old/Broken.luaux", "class"),
        ("a/tests/T.luaux", "return require('../../lib/Sword').new({ damage = 2 })"),
        ("a/Other.luaux", ""),
        ("Main.luaux", "print(require('./a/tests/T').damage)"),
        ("out/mine.md", "kept"),
    ]);
    sandbox.luaux("build --deny-warnings").ok().says(&["3 files compiled"]);
    sandbox.luaux("check").ok().says(&["4 files"]);
    assert_eq!(sandbox.luaux("run out/Main.luau").ok().stdout, "2\n");
    assert_eq!(sandbox.pipe("trace", "out/a/tests/T:1: x").ok().stdout, "a/tests/T.luaux:1: x");
    sandbox.edit("lib/Sword.luaux", "damage", "power");
    assert_eq!(codes(&sandbox, "build"), ["E0301 a/tests/T.luaux"]);
    sandbox.edit("a/tests/T.luaux", "damage", "power");
    assert_eq!(codes(&sandbox, "build"), ["W0312 Main.luaux"]);

    sandbox.write("luaux.toml", "[build]\nsrc = [\"lib\"]\nexclude = [\"old\"]");
    sandbox.luaux("build").ok();
    assert_eq!(sandbox.names("out"), ["lib/Sword.luau", "lib/Sword.luau.map", "mine.md"]);
    for (roots, words) in [
        ("'lib', 'gone'", "does not exist"),
        ("'lib', '.'", "lies inside"),
        ("", "nothing to build"),
    ] {
        sandbox.write("luaux.toml", format!("[build]\nsrc = [{roots}]"));
        sandbox.luaux("build").fails_with(&[words]);
        assert!(sandbox.has("out/lib/Sword.luau"));
    }
}

#[test]
fn another_projects_classes_are_checked_through_its_output() {
    let sandbox = Sandbox::new(&[
        ("common/luaux.toml", ""),
        ("common/src/Sword.luaux", SWORD),
        ("lobby/default.project.json", &game("../common/out", "out")),
        (
            "lobby/src/Axe.luaux",
            "class Axe extends require(game.ReplicatedStorage.Shared.Sword) end\nAxe.new({ damage = 1 })",
        ),
    ]);
    sandbox.luaux("build lobby --deny-warnings").ok();
    assert!(!sandbox.holds("lobby/out/Axe.luau", "1234"));
    sandbox.edit("common/src/Sword.luaux", "damage", "power");
    assert_eq!(codes(&sandbox, "build lobby"), ["E0301 lobby/src/Axe.luaux"]);
    sandbox.edit("lobby/default.project.json", "common/out", "common/src");
    assert!(codes(&sandbox, "build lobby").contains(&"W0401 lobby/default.project.json".into()));
}

#[test]
fn a_package_is_checked_by_the_source_in_its_maps_and_can_be_upgraded() {
    let sandbox = Sandbox::new(&[
        ("sword/src/init.luaux", SWORD),
        ("game/Packages/Sword.lua", "return require('./_Index/sword')"),
        (
            "game/src/Axe.luaux",
            "local Sword = require('../Packages/Sword')\nclass Axe extends Sword end\nprint(Axe.new().damage)",
        ),
    ]);
    let install = || sandbox.luaux("build sword --out game/Packages/_Index/sword").ok();
    install();
    sandbox.luaux("build game --deny-warnings").ok();
    assert!(!sandbox.holds("game/out/Axe.luau", "1234"));
    sandbox.edit("sword/src/init.luaux", "1234", "5");
    install();
    assert_eq!(sandbox.luaux("run game/out/Axe.luau").ok().stdout, "5\n");

    sandbox.edit("game/src/Axe.luaux", "Sword end", "Sword Damage = 3 end Sword.new().late = 1");
    let found = sandbox.luaux("build game --message-format json").json();
    assert_eq!([&found[0]["code"], &found[1]["code"]], ["E0315", "E0305"]);
    assert_eq!(
        (&found[0]["related"][0]["line"], &found[0]["related"][0]["column"]),
        (&2.into(), &2.into())
    );
    assert_eq!(found[1]["fixes"], serde_json::json!([]));
    // A map that is not its output's says nothing.
    sandbox.edit("game/Packages/_Index/sword/init.luau", "return Sword", "return Sword -- patched");
    sandbox.luaux("build game").ok();
}

#[test]
fn names_and_requires_that_cannot_work_in_the_game_are_warned_of() {
    let sandbox = Sandbox::new(&[
        ("default.project.json", &game("out/shared", "out/server")),
        ("src/server/Door.server.luaux", "require('../shared/Pet')"),
        ("src/server/Door.client.luaux", ""),
        (
            "src/shared/Pet.luaux",
            "local Owner = require('./Owner')\nreturn function() return require('./Lazy') end",
        ),
        ("src/shared/Owner.luau", "return require(script.Parent.Pet)"),
        ("src/shared/Lazy.luaux", "return require('./Pet')"),
        ("src/shared/twin.luaux", ""),
        ("src/shared/twin/x.luau", ""),
        ("src/shared/Loud.LUAUX", ""),
        ("out/shared/Synced.luau", ""),
    ]);
    let wanted = [
        "W0408 out/shared/Synced.luau",
        "W0405 src/server/Door.server.luaux",
        "W0409 src/shared/Loud.LUAUX",
        "W0406 src/shared/Pet.luaux",
        "W0407 src/shared/twin.luaux",
    ];
    assert_eq!([codes(&sandbox, "build"), codes(&sandbox, "build")], [wanted, wanted]);
    assert_eq!(codes(&sandbox, "check"), wanted[1..]);
    let cycle = "src/shared/Pet.luaux -> src/shared/Owner.luau -> src/shared/Pet.luaux";
    sandbox.luaux("build").ok().says(&[
        "\"@game/ReplicatedStorage/Shared/Pet\"",
        cycle,
        "`src/shared/Synced.luau`",
    ]);
    sandbox.write("src/shared/Owner.luau", "return 1");
    sandbox.write("src/server/Door.server.luaux", "require('@game/ReplicatedStorage/Shared/Pet')");
    assert_eq!(codes(&sandbox, "build"), [wanted[0], wanted[2], wanted[4]]);
}

#[test]
fn a_models_instances_are_in_the_sourcemap() {
    let item = |class: &str, name: &str, inside: &str| {
        format!(
            r#"<Item class="{class}" referent="{name}"><Properties><string name="Name">{name}</string></Properties>{inside}</Item>"#
        )
    };
    let model = |part: &str| {
        format!(r#"<roblox version="4">{}</roblox>"#, item("Tool", "Any", &item("Part", part, "")))
    };
    let sandbox = Sandbox::new(&[
        ("default.project.json", r#"{ "tree": { "$path": "out" } }"#),
        ("src/Bad.rbxm", "no model"),
    ]);
    for part in ["Handle", "Blade"] {
        sandbox.write("src/Sword.rbxmx", model(part));
        sandbox.luaux("build").ok();
        let tree: serde_json::Value =
            serde_json::from_str(&sandbox.read(".luaux/sourcemap.json")).unwrap();
        let sword = &tree["children"][1];
        assert_eq!(
            [&sword["name"], &sword["className"], &sword["children"][0]["name"]],
            ["Sword", "Tool", part]
        );
    }
}

#[test]
fn an_output_is_known_in_any_case_as_on_windows() {
    let sandbox = Sandbox::new(&[
        ("default.project.json", r#"{ "tree": { "$path": "out" } }"#),
        ("src/shared/A.luau", "return 1"),
        ("out/Shared/A.luau", "return 1"),
    ]);
    sandbox.luaux("build --deny-warnings").ok();
    sandbox.write("out/Shared/B.luau", "");
    sandbox.luaux("build").ok().says(&["W0408", "B.luau", "1 warning"]);
}

#[cfg(any(windows, target_os = "macos"))]
#[test]
fn a_path_still_leads_to_a_folder_that_is_renamed_by_case_alone() {
    let project = r#"{ "tree": { "$className": "DataModel",
        "ReplicatedStorage": { "$path": "out/Shared" } } }"#;
    let sandbox = Sandbox::new(&[
        ("default.project.json", project),
        ("src/Shared/Pet.luaux", "class Pet name = 'Bo' end return Pet"),
        ("src/Shared/Use.luaux", "return require(game.ReplicatedStorage.Pet).new().name"),
    ]);
    sandbox.luaux("build --deny-warnings").ok();
    sandbox.rename("src/Shared", "src/renaming");
    sandbox.rename("src/renaming", "src/shared");
    sandbox.luaux("build --deny-warnings").ok();
    sandbox.edit("src/shared/Use.luaux", "name", "nmae");
    sandbox.luaux("build").fails_with(&["E0305"]);
}
