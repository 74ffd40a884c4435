//! Moving a file or a folder updates the requires of it, and its own.

use serde_json::json;

use super::{MAIN, apply, cursor, shown, start};
use crate::support::*;

const PROJECT: &str = r#"{ "tree": { "$className": "DataModel",
    "ReplicatedStorage": { "Shared": { "$path": "out/shared" } }, "ServerScriptService": { "$path": "out/server" } } }"#;
const SWORD: &str = "open class Sword\n\tdamage = 1\nend\nreturn Sword\n";

/// Does what an editor does, and returns what the server showed.
fn make_move(sandbox: &Sandbox, old: &str, new: &str) -> Vec<String> {
    let mut editor = start(sandbox);
    let files = json!([{ "oldUri": editor.uri(old), "newUri": editor.uri(new) }]);
    let edit =
        editor.ask("workspace/willRenameFiles", json!({ "files": files })).response_result.unwrap();
    for name in sandbox.names("") {
        if let Some(edits) = edit["changes"].get(editor.uri(&name)) {
            sandbox.write(&name, apply(&sandbox.read(&name), edits));
        }
    }
    sandbox.rename(old, new);
    shown(&editor)
}

/// The text of `user` after the move, which must run.
#[track_caller]
fn after_move(user: &str, text: &str, old: &str, new: &str) -> String {
    let game = Sandbox::new(&[
        ("default.project.json", PROJECT),
        ("src/shared/Sword.luaux", SWORD),
        (user, text),
    ]);
    game.write("src/server/Other.luau", "return 1");
    game.luaux(&format!("run {user}")).ok();
    assert_eq!(make_move(&game, old, new), [""; 0]);
    let user = user.replacen(old, new, 1);
    game.luaux("check --deny-warnings").ok();
    game.luaux(&format!("run {user}")).ok();
    game.read(&user)
}

#[test]
fn each_form_of_require_follows_the_module() {
    let (beside, main) = ("src/shared/Katana.luaux", "src/server/Main.server.luau");
    let storage = "local Storage = game:GetService('ReplicatedStorage') ";
    for (user, before, after) in [
        (beside, "require('./Sword')", "require('./Base/Blade')"),
        (
            beside,
            "local path = \"./Sword\" require(path)",
            "local path = \"./Base/Blade\" require(path)",
        ),
        (beside, "require(script.Parent.Sword)", "require(script.Parent.Base.Blade)"),
        (
            beside,
            "require(script.Parent['Sword'] :: ModuleScript)",
            "require(script.Parent.Base.Blade :: ModuleScript)",
        ),
        (
            main,
            "require('@game/ReplicatedStorage/Shared/Sword')",
            "require('@game/ReplicatedStorage/Shared/Base/Blade')",
        ),
        (
            main,
            &format!("{storage}require(Storage.Shared.Sword)"),
            &format!("{storage}require(Storage.Shared.Base.Blade)"),
        ),
        (
            main,
            "require(game.ReplicatedStorage.Shared:WaitForChild('Sword'))",
            "require(game.ReplicatedStorage.Shared:WaitForChild(\"Base\"):WaitForChild(\"Blade\"))",
        ),
        (
            beside,
            "require(script.Parent:WaitForChild('Sword', 5))",
            "require(script.Parent:WaitForChild(\"Base\"):WaitForChild(\"Blade\", 5))",
        ),
        (
            beside,
            "require(script.Parent:FindFirstChild('Sword'))",
            "require(script.Parent.Base:FindFirstChild(\"Blade\"))",
        ),
        (
            beside,
            "assert(pcall(require, script.Parent.Sword))",
            "assert(pcall(require, script.Parent.Base.Blade))",
        ),
        ("tests/run.luau", "require('../out/shared/Sword')", "require('../out/shared/Base/Blade')"),
        (
            "tests/Sword.spec.luaux",
            "require('../src/shared/Sword')",
            "require('../src/shared/Base/Blade')",
        ),
    ] {
        assert_eq!(
            after_move(user, before, "src/shared/Sword.luaux", "src/shared/Base/Blade.luaux"),
            after
        );
    }
}

#[test]
fn a_moved_file_keeps_its_own_requires() {
    let old = "src/shared/Katana.luaux";
    for (new, before, after) in [
        ("src/shared/Swords/Katana.luaux", "require('./Sword')", "require('../Sword')"),
        ("src/shared/Katana/init.luaux", "require('./Sword')", "require('./Sword')"),
        (
            "src/server/Katana.luaux",
            "require('./Sword')",
            "require('@game/ReplicatedStorage/Shared/Sword')",
        ),
        (
            "src/shared/Swords/Katana.luaux",
            "local Shared = script.Parent require(Shared.Sword) require(Shared.Sword)",
            "local Shared = script.Parent.Parent require(Shared.Sword) require(Shared.Sword)",
        ),
        (
            "src/server/Katana.luaux",
            "require(script.Parent.Sword)",
            "require(game:GetService(\"ReplicatedStorage\").Shared.Sword)",
        ),
    ] {
        assert_eq!(after_move(old, before, old, new), after);
    }
}

#[test]
fn a_folder_moves_with_all_that_is_in_it() {
    let user = "local Swords = script.Parent.Swords\nprint(require(Swords.Katana), require('./Swords/Sword'))\n\
        for _, module in script.Parent.Swords:GetChildren() do require(module) end\n";
    let katana = "require(script.Parent.Sword)\nreturn require('../Util')\n";
    for project in ["default.project.json", "no project file"] {
        let game = Sandbox::new(&[
            (project, PROJECT),
            ("src/server/Other.luau", "return 1"),
            ("src/shared/Main.luaux", user),
            ("src/shared/Util.luau", "return 1"),
            ("src/shared/Swords/Sword.luaux", SWORD),
            ("src/shared/Swords/Katana.luaux", katana),
        ]);
        make_move(&game, "src/shared/Swords", "src/shared/Arms/Melee");
        assert_eq!(
            game.read("src/shared/Main.luaux"),
            user.replace(".Swords", ".Arms.Melee").replace("/Swords", "/Arms/Melee")
        );
        assert_eq!(
            game.read("src/shared/Arms/Melee/Katana.luaux"),
            katana.replace("../", "../../")
        );
    }
}

#[test]
fn an_alias_is_kept_and_script_sync_is_followed() {
    let game = Sandbox::new(&[
        (".luaurc", r#"{ "aliases": { "lib": "out/ReplicatedStorage" } }"#),
        ("src/ReplicatedStorage/Sword.luaux", SWORD),
        (
            "src/ServerScriptService/Main.legacy.luaux",
            "require('@lib/Sword') require(game.ReplicatedStorage.Sword)",
        ),
    ]);
    make_move(&game, "src/ReplicatedStorage/Sword.luaux", "src/ReplicatedStorage/Old Blade.luaux");
    let expected = "require('@lib/Old Blade') require(game.ReplicatedStorage[\"Old Blade\"])";
    assert_eq!(game.read("src/ServerScriptService/Main.legacy.luaux"), expected);
}

#[test]
fn a_require_that_cannot_reach_its_module_is_named() {
    let game = Sandbox::new(&[
        ("default.project.json", PROJECT),
        ("src/shared/Sword.luaux", SWORD),
        ("src/shared/Katana.luaux", "\nrequire(script.Parent.Sword)"),
    ]);
    for new in ["attic/Sword.luaux", "src/server/Sword.luaux"] {
        game.write("src/shared/Sword.luaux", SWORD);
        let shown = make_move(&game, "src/shared/Sword.luaux", new);
        assert!(shown[0].contains("src/shared/Katana.luaux:2"), "{shown:?}");
    }
}

#[test]
fn a_name_that_a_member_hides_is_looked_up() {
    let moved = after_move(
        "src/shared/User.luau",
        "require(script.Parent.Sword)",
        "src/shared/Sword.luaux",
        "src/shared/Clone.luaux",
    );
    assert_eq!(moved, "require(script.Parent:WaitForChild(\"Clone\"))");
}

#[test]
fn a_require_that_cannot_be_followed_or_edited_is_named() {
    let (old, new) = ("src/shared/Sword.luaux", "src/shared/Blade.luaux");
    for (user, new) in [
        (&b"local folder = pick() require(folder.Sword)"[..], new),
        (b"require('./Sword') -- caf\xE9", new),
        (b"require('./Sword')", "src/shared/Sword.server.luaux"),
    ] {
        let game = Sandbox::new(&[("default.project.json", PROJECT), (old, SWORD)]);
        game.write("src/shared/User.luau", user);
        game.write("src/shared/Other.luau", b"require(pick().Swordfish) -- caf\xE9");
        let shown = make_move(&game, old, new).concat();
        assert!(shown.contains("src/shared/User.luau") && !shown.contains("Other"), "{shown}");
    }
}

#[test]
fn scripts_in_hidden_folders_and_modules_of_data_are_followed() {
    let (old, new) = ("src/shared/Sword.luaux", "src/shared/Blade.luaux");
    let moved = after_move(".lune/try.luau", "require('../out/shared/Sword')", old, new);
    assert_eq!(moved, "require('../out/shared/Blade')");
    let game = Sandbox::new(&[
        ("default.project.json", PROJECT),
        (".luaurc", r#"{ "aliases": { "data": "out/shared/Data" } }"#),
        ("src/shared/Data/Prices.json", "{}"),
        ("src/shared/Data/Sword.luaux", SWORD),
        ("src/shared/Shop.luau", "require(script.Parent.Data.Prices)"),
        ("tests/try.luau", "require('@data/Sword')"),
    ]);
    make_move(&game, "src/shared/Data/Prices.json", "src/shared/Prices.json");
    assert_eq!(game.read("src/shared/Shop.luau"), "require(script.Parent.Prices)");
    make_move(&game, "src/shared/Data/Sword.luaux", old);
    assert_eq!(game.read("tests/try.luau"), "require('../out/shared/Sword')");
}

#[test]
fn a_built_module_among_the_sources_is_never_edited() {
    let game = Sandbox::new(&[
        ("lib/src/Sword.luaux", &format!("class Hilt end require('./Util')\n{SWORD}")),
        ("src/Util.luau", "return 1"),
    ]);
    game.luaux("build lib").ok();
    for name in ["Sword.luau", "Sword.luau.map"] {
        game.rename(&format!("lib/out/{name}"), &format!("src/{name}"));
    }
    let mut editor = start(&game);
    let text = "print(require('./Sword').new().dam|age)";
    editor.open(MAIN, &text.replace('|', ""));
    let document = json!({ "uri": editor.uri(MAIN) });
    let params = json!({ "textDocument": document, "position": cursor(text), "newName": "power" });
    let refusal = editor.ask("textDocument/rename", params).response_result.unwrap_err();
    assert!(refusal.message.contains("built from another file"), "{}", refusal.message);

    let built = game.read("src/Sword.luau");
    assert!(make_move(&game, "src/Util.luau", "src/Tools.luau")[0].contains("src/Sword.luau:1"));
    assert_eq!(game.read("src/Sword.luau"), built);
}
