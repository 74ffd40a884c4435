//! A game with no Rojo project, as Studio's Script Sync keeps it.

use crate::support::*;

const PET: &str = "class Pet\n\tname = \"Bo\"\nend\nreturn Pet\n";

fn synced_game() -> Sandbox {
    Sandbox::new(&[
        ("ReplicatedStorage/Pet.luaux", PET),
        (
            "ServerScriptService/Main.legacy.luaux",
            "print(require(game.ReplicatedStorage.Pet).new().name)\n",
        ),
        ("StarterPlayerScripts/Hud/Bar.luaux", PET),
        (
            "StarterPlayerScripts/Hud/init.local.luaux",
            "print(require(script.Bar).new().name, script:GetFullName())\n",
        ),
        (
            "StarterPlayer/StarterCharacterScripts/Run.client.luau",
            "print(script.RunContext, script.Parent.ClassName)\n",
        ),
        ("Workspace/Door.server.luau", "print(script.RunContext)\n"),
    ])
}

#[test]
fn init_adopts_the_services_and_says_what_to_sync_with() {
    let game = synced_game();
    game.write("tools/release.luau", "");
    let said = [
        "sync with `out/ReplicatedStorage`",
        "`out/Workspace`",
        "tools: is neither built",
        "stop Script Sync",
    ];
    game.luaux("init").ok().says(&said);
    assert!(!game.has("default.project.json") && !game.has("src"));
    game.luaux("build --deny-warnings").ok();
    assert!(game.has("out/StarterPlayerScripts/Hud/init.local.luau"));
    game.luaux("init").ok().says(&["nothing was changed"]);
}

#[test]
fn the_services_may_be_in_any_one_folder() {
    for folder in ["src", "game", "sync/game"] {
        let game = Sandbox::new(&[(&format!("{folder}/ServerStorage/Pet.luaux"), PET)]);
        game.luaux("init").ok().says(&["sync with `out/ServerStorage`"]);
        assert!(game.holds("luaux.toml", &format!("src = \"{folder}\"")));
    }
}

#[test]
fn requires_are_followed_by_the_checks_by_run_and_by_trace() {
    let game = synced_game();
    game.luaux("init").ok();
    let printed = |script: &str| game.luaux(&format!("run {script}")).ok().stdout;
    assert_eq!(printed("ServerScriptService/Main.legacy.luaux"), "Bo\n");
    assert_eq!(
        printed("StarterPlayerScripts/Hud/init.local.luaux"),
        "Bo\tStarterPlayer.StarterPlayerScripts.Hud\n"
    );
    assert_eq!(
        printed("StarterPlayer/StarterCharacterScripts/Run.client.luau"),
        "Enum.RunContext.Client\tStarterCharacterScripts\n"
    );
    assert_eq!(printed("Workspace/Door.server.luau"), "Enum.RunContext.Server\n");
    let traced = game
        .pipe("trace", "ServerScriptService.Main:1: x\nPlayers.Ann.PlayerScripts.Hud:1: y\n")
        .ok()
        .stdout;
    assert_eq!(
        traced,
        "ServerScriptService/Main.legacy.luaux:1: x\nStarterPlayerScripts/Hud/init.local.luaux:1: y\n"
    );

    game.edit("ServerScriptService/Main.legacy.luaux", ".name", ".nmae");
    game.edit("StarterPlayerScripts/Hud/init.local.luaux", ".name", ".nmae");
    game.luaux("build").fails_with(&["Main.legacy.luaux:1", "init.local.luaux:1"]);
}

#[test]
fn a_client_script_may_not_require_a_server_module() {
    let game = Sandbox::new(&[
        ("src/ServerStorage/Pet.luaux", PET),
        ("src/ReplicatedStorage/Hud.client.luaux", "print(require(game.ServerStorage.Pet))\n"),
    ]);
    game.luaux("build --deny-warnings").fails_with(&["W0413"]);
}

#[test]
fn what_is_done_in_studio_is_named_and_kept() {
    let game = synced_game();
    game.luaux("init").ok();
    game.luaux("build").ok();
    game.write("out/ReplicatedStorage/Pet.luau", "return 'edited in Studio'\n");
    game.write("out/ServerScriptService/New.legacy.luau", "print('added in Studio')\n");
    game.luaux("build").ok().says(&["W0402", "W0408", "`ServerScriptService/New.legacy.luau`"]);
    assert!(game.has("out/ServerScriptService/New.legacy.luau"));
    let kept = files_in(&game.path(".luaux/replaced"));
    assert!(kept.values().any(|bytes| bytes == b"return 'edited in Studio'\n"));
}

#[test]
fn each_root_with_services_is_a_place() {
    let game = Sandbox::new(&[
        ("lobby/ReplicatedStorage/Pet.luaux", PET),
        (
            "lobby/ServerScriptService/Main.server.luaux",
            "print(require(game.ReplicatedStorage.Pet).new().name)\n",
        ),
        ("arena/ReplicatedStorage/Pet.luaux", &PET.replace("name", "title")),
        (
            "arena/ServerScriptService/Main.server.luaux",
            "print(require(game.ReplicatedStorage.Pet).new().name)\n",
        ),
    ]);
    game.luaux("init").ok().says(&["out/arena/ReplicatedStorage", "out/lobby/ReplicatedStorage"]);
    game.write("lobby/ServerScriptService/Hall.server.luau", "");
    let traced =
        game.pipe("trace", "ServerScriptService.Hall:2 ServerScriptService.Main:3").ok().stdout;
    assert_eq!(traced, "lobby/ServerScriptService/Hall.server.luau:2 ServerScriptService.Main:3");
    let ran = game.luaux("build").fails_with(&["arena/ServerScriptService/Main.server.luaux:1"]);
    assert!(!ran.stderr.contains("lobby/ServerScriptService"), "{}", ran.stderr);
}

#[test]
fn what_script_sync_or_the_build_would_miss_is_named() {
    let game = synced_game();
    game.luaux("init").ok();
    game.write("ServerStorage/Later.luaux", "");
    game.write("ServerScriptService/Main.local.luau", "");
    game.luaux("build").ok().says(&["not built\n --> ServerStorage", "W0407", "2 warnings"]);

    let by_folder = Sandbox::new(&[("Client/Hud.local.luau", "")]);
    by_folder.luaux("init").fails_with(&["Client/Hud.local.luau", "no service's folder"]);
    assert_eq!(by_folder.names(""), ["Client/Hud.local.luau"]);
}

#[test]
fn a_rojo_project_has_the_last_word() {
    let game = Sandbox::new(&[
        ("default.project.json", r#"{ "tree": { "$path": "out" } }"#),
        ("src/ReplicatedStorage/Pet.luaux", PET),
        ("src/Shared/Pet.luaux", PET),
    ]);
    game.luaux("build --deny-warnings").ok();
}

#[test]
fn the_project_file_of_a_plugin_or_a_library_does_not_make_it_a_rojo_game() {
    for folder in ["plugin", "ReplicatedStorage/Lib"] {
        let (game, project) = (synced_game(), r#"{ "tree": { "$path": "src" } }"#);
        game.write(&format!("{folder}/default.project.json"), project);
        game.write(&format!("{folder}/src/init.luau"), "return 1");
        game.luaux("init").ok().says(&["sync with `out/ServerScriptService`"]);
        assert_eq!(game.read(&format!("{folder}/default.project.json")), project);
        game.edit("ServerScriptService/Main.legacy.luaux", ".name", ".nmae");
        game.luaux("build").fails_with(&["Main.legacy.luaux:1"]);
    }
    let game = Sandbox::new(&[
        ("places/lobby/default.project.json", r#"{ "tree": { "$path": "../../src" } }"#),
        ("src/ReplicatedStorage/Pet.luaux", PET),
    ]);
    game.luaux("init").ok().says(&["../../src -> ../../out"]);
}
