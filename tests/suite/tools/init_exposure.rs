//! `init` and `migrate` change neither who can read a script nor what a package publishes.

use std::collections::BTreeSet;

use globset::GlobBuilder;
use serde_json::Value;

use super::user_files::CLASS;
use crate::support::*;

/// The full name of each script in the game, once it is built.
fn scripts_in_game(sandbox: &Sandbox) -> Vec<String> {
    fn collect(node: &Value, prefix: &str, found: &mut Vec<String>) {
        for child in node["children"].as_array().into_iter().flatten() {
            let name = format!("{prefix}{}", child["name"].as_str().unwrap());
            found.extend(
                child["className"].as_str().unwrap().ends_with("Script").then(|| name.clone()),
            );
            collect(child, &format!("{name}."), found);
        }
    }
    sandbox.luaux("build --deny-warnings").ok();
    let mut found = Vec::new();
    collect(&serde_json::from_str(&sandbox.read(".luaux/sourcemap.json")).unwrap(), "", &mut found);
    found.sort();
    found
}

#[test]
fn with_no_project_file_each_script_goes_where_it_belongs() {
    const CLIENT: &str = "StarterPlayer.StarterPlayerScripts";
    let layouts: [&[(&str, &str)]; 11] = [
        &[
            ("src/GameServer.luau", "ServerScriptService.GameServer"),
            ("src/shared/U.luau", "ReplicatedStorage.Shared.U"),
        ],
        &[
            ("src/Main.server.luau", "ServerScriptService.Main"),
            ("src/Admin/Panel.client.luau", "CLIENT.Admin.Panel"),
            ("src/Admin/Keys.luau", "ServerScriptService.Admin.Keys"),
        ],
        &[
            ("src/server/init.server.luau", "ServerScriptService.Server"),
            ("src/client/init.client.luau", "CLIENT.Client"),
            ("src/client/ServerList/init.luau", "CLIENT.Client.ServerList"),
            ("src/shared/Net/Server.luau", "ReplicatedStorage.Shared.Net.Server"),
        ],
        &[
            ("src/A.luau", "ReplicatedStorage.Shared.A"),
            ("src/util/B.luau", "ReplicatedStorage.Shared.util.B"),
        ],
        &[
            ("src/server/Prices.luau", "ServerScriptService.Server.Prices"),
            ("src/Client/Hud.client.luau", "CLIENT.Client.Hud"),
            ("src/shared/Pet.luaux", "ReplicatedStorage.Shared.Pet"),
            ("src/Keys.luau", "ServerScriptService.Keys"),
        ],
        &[
            ("src/Main.server.lua", "ServerScriptService.Server.Main"),
            ("src/Keys.lua", "ServerScriptService.Server.Keys"),
        ],
        &[
            ("src/Combat/server/Hits.luau", "ServerScriptService.Combat.Server.Hits"),
            ("src/Combat/client/Aim.luau", "CLIENT.Combat.Client.Aim"),
            ("src/shared/Pet.luau", "ReplicatedStorage.Shared.Pet"),
            ("src/shared/server/Keys.luau", "ServerScriptService.shared.Server.Keys"),
        ],
        &[
            ("src/ServerStorage/Keys.luau", "ServerStorage.Keys"),
            ("src/ReplicatedStorage/Pet.luau", "ReplicatedStorage.Pet"),
            ("src/StarterPlayer/StarterPlayerScripts/Hud.client.luau", "CLIENT.Hud"),
        ],
        &[
            ("server/Keys.luau", "ServerScriptService.Server.Keys"),
            ("client/Hud.luau", "CLIENT.Client.Hud"),
        ],
        &[("server/Keys.luau", "ServerScriptService.Server.Keys")],
        &[("Deploy.lua", "ServerScriptService.Deploy")],
    ];
    for layout in layouts {
        let sandbox = Sandbox::new(&[]);
        layout.iter().for_each(|(file, _)| sandbox.write(file, "return 1"));
        sandbox.luaux("init").ok();
        let wanted: BTreeSet<_> =
            layout.iter().map(|(_, place)| place.replace("CLIENT", CLIENT)).collect();
        assert_eq!(scripts_in_game(&sandbox), Vec::from_iter(wanted));
        sandbox.luaux("init").ok().says(&["nothing was changed"]);
    }
}

#[test]
fn a_new_game_that_was_cut_short_is_finished() {
    let whole = Sandbox::new(&[]);
    whole.luaux("init game").ok();
    let order = [
        "luaux.toml",
        "src/shared/Sword.luaux",
        "src/server/Main.server.luaux",
        "src/client/Hud.client.luaux",
    ];
    for count in 1..=order.len() {
        let cut = Sandbox::new(&[]);
        order[..count].iter().for_each(|name| {
            cut.write(&format!("game/{name}"), whole.read(&format!("game/{name}")))
        });
        cut.luaux("init game").ok();
        assert!(files_in(&cut.root) == files_in(&whole.root), "after {count} files");
    }
}

#[test]
fn every_glob_of_a_project_file_matches_what_it_did() {
    let project = |folder: &str| {
        let globs = r#""globIgnorePaths": ["**/src/keys/**", "*/Plan.txt"], "syncbackRules": { "ignorePaths": ["src/gen/**"] },
            "ignoreGlobs": ["src/a"], "syncback": { "ignoreGlobs": ["src/b"], "excludeGlobs": ["src/c"] },
            "syncRules": [{ "pattern": "src/*.x", "exclude": ["src/d.x"], "use": "text" }]"#;
        format!(r#"{{ {globs}, "tree": {{ "$path": "src" }} }}"#).replace("src", folder)
    };
    let sandbox = Sandbox::new(&[
        ("default.project.json", &project("src")),
        ("src/keys/K.luau", ""),
        ("src/A.luau", ""),
    ]);
    sandbox.luaux("init").ok();
    assert_eq!(sandbox.read("default.project.json"), project("out"));
    assert_eq!(scripts_in_game(&sandbox), ["A"]);

    for (project, words) in [
        (
            r#"{ "globIgnorePaths": ["s?c/keys"], "tree": { "$path": "src" } }"#,
            "cannot make this glob match",
        ),
        (
            r#"{ "globIgnorePaths": ["src/keys"], "tree": { "$path": "." } }"#,
            "serves the whole project",
        ),
    ] {
        let sandbox = Sandbox::new(&[("game.project.json", project), ("src/keys/K.luau", "")]);
        sandbox.luaux("init").fails_with(&[words]);
        assert_eq!(sandbox.read("game.project.json"), project);
    }
}

#[test]
fn migrate_leaves_a_script_that_its_new_name_would_let_into_the_game() {
    let project = r#"{ "globIgnorePaths": ["**/Keys*.lua"], "tree": { "$path": "out" } }"#;
    let sandbox = Sandbox::new(&[
        ("default.project.json", project),
        ("luaux.toml", ""),
        ("src/Keys.lua", CLASS),
    ]);
    sandbox
        .luaux("migrate")
        .ok()
        .says(&["`**/Keys*.lua` in default.project.json", "converted 0 of 1"]);
}

#[test]
fn migrate_leaves_a_script_that_git_a_sync_rule_or_an_inner_package_would_treat_otherwise() {
    let rule =
        r#""syncRules": [{ "pattern": "*.x.lua", "use": "moduleScript", "suffix": ".x.lua" }],"#;
    for (name, text, rules) in [
        (".gitignore", "game/src/a/A.x.lua", ""),
        (".git/info/exclude", "A.x.lua", ""),
        ("game/.gitignore", "*.luaux", ""),
        ("game/src/a/wally.toml", "[package]\nexclude = ['*.x.lua']", ""),
        ("README.md", "", rule),
    ] {
        let project = format!(r#"{{ {rules} "tree": {{ "$path": "src" }} }}"#);
        let sandbox = Sandbox::new(&[
            (".git/HEAD", ""),
            (name, text),
            ("game/default.project.json", &project),
        ]);
        ["game/src/a/A.x.lua", "game/src/B.lua"].iter().for_each(|file| sandbox.write(file, CLASS));
        sandbox.luaux("init game").ok();
        sandbox.luaux("migrate game/src/a/A.x.lua").ok().says(&["converted 0 of 1"]);
    }
}

/// The files in the package, by the rules in Wally's `package_contents.rs` and pesde's
/// `matching_globs`.
fn published(sandbox: &Sandbox) -> BTreeSet<String> {
    let is_wally = sandbox.has("wally.toml");
    let manifest: toml::Table =
        sandbox.read(if is_wally { "wally.toml" } else { "pesde.toml" }).parse().unwrap();
    let list = |value: Option<&toml::Value>| {
        value.map_or(Vec::new(), |list| list.clone().try_into::<Vec<String>>().unwrap())
    };
    let matches = |globs: &[String], name: &str| {
        globs.iter().any(|glob| {
            GlobBuilder::new(glob)
                .literal_separator(!is_wally)
                .build()
                .unwrap()
                .compile_matcher()
                .is_match(name)
        })
    };
    let is_published = |name: &String| {
        if !is_wally {
            let (negated, plain): (Vec<_>, Vec<_>) =
                list(manifest.get("includes")).into_iter().partition(|glob| glob.starts_with('!'));
            return matches(&plain, name)
                && !matches(
                    &Vec::from_iter(negated.iter().map(|glob| glob[1..].to_owned())),
                    name,
                );
        }
        let (include, mut exclude) =
            (list(manifest["package"].get("include")), list(manifest["package"].get("exclude")));
        exclude.extend(
            sandbox
                .read(".gitignore")
                .lines()
                .filter(|_| include.is_empty())
                .chain([".*"])
                .map(String::from),
        );
        let mut way =
            name.match_indices('/').map(|(slash, _)| &name[..slash]).chain([name.as_str()]);
        way.all(|path| matches(&include, path) || !matches(&exclude, path))
    };
    sandbox.names(".").into_iter().filter(is_published).collect()
}

#[test]
fn a_package_has_the_same_modules_after_init_and_migrate() {
    let wally = |lists: &str| ("wally.toml", format!("[package]\nname = \"you/sword\"\n{lists}\n"));
    let pesde = |list: &str| {
        ("pesde.toml", format!("includes = [{list}]\n[target]\nlib = \"src/init.lua\"\n"))
    };
    for (name, manifest) in [
        wally(""),
        wally(r#"exclude = ["**/*.spec.lua", "src/dev"]"#),
        wally(r#"exclude = ["**/*.spec.{lua,luau}", "s?c/dev/*"]"#),
        wally("exclude = [\"**\"]\ninclude = [\"src\", \"src/Sword.lua\", \"src/init.lua\"]"),
        wally("exclude = [\"**\"]\ninclude = [\"src\", \"src/*.lua\"]"),
        pesde(r#""src/**", "!src/**/*.spec.lua", "!src/dev/**""#),
        pesde(r#""**/*.lua", "!src/dev/*""#),
        pesde(r#""src/*.lua""#),
    ] {
        for commands in [["init", "migrate"], ["migrate", "init"]] {
            let sandbox = Sandbox::new(&[
                (name, &manifest),
                ("default.project.json", r#"{ "tree": { "$path": "src" } }"#),
                (".gitignore", "src/Local.lua\n"),
                ("src/Newer.luau", "return 1"),
            ]);
            for module in ["init", "Sword", "Sword.spec", "dev/Cheats", "Local"] {
                sandbox.write(&format!("src/{module}.lua"), CLASS);
            }
            let modules = |folder: &str| -> BTreeSet<String> {
                let module = |file: &String| {
                    Some(file.strip_prefix(folder)?.split(".lua").next()?.to_owned())
                };
                published(&sandbox).iter().filter_map(module).collect()
            };
            let before = modules("src/");
            commands.iter().for_each(|command| _ = sandbox.luaux(command).ok());
            sandbox.luaux("build").ok();
            let context = format!("{commands:?}\n{manifest}\n{}", sandbox.read(name));
            assert!(
                sandbox.has("src/Sword.luaux") && sandbox.has("src/Sword.spec.luaux"),
                "{context}"
            );
            assert_eq!(modules("out/"), before, "{context}");
            assert!(modules("src/").is_subset(&before), "{context}");
            assert!(
                name == "wally.toml" || published(&sandbox).contains("out/init.lua"),
                "{context}"
            );
            sandbox.luaux("init").ok().says(&["nothing was changed"]);
        }
    }
}

#[test]
fn a_backend_folder_is_server_code() {
    let sandbox = Sandbox::new(&[("src/Backend/Keys.luau", ""), ("src/Frontend/Hud.luau", "")]);
    sandbox.luaux("init").ok().says(&[
        "is in ServerScriptService.Backend",
        "is in StarterPlayer.StarterPlayerScripts.Frontend",
    ]);
}

#[test]
fn a_script_that_is_added_to_an_excluded_folder_stays_out_of_the_package() {
    let sandbox = Sandbox::new(&[
        ("wally.toml", "[package]\nexclude = ['example']\n"),
        ("default.project.json", r#"{ "tree": { "$path": "lib" } }"#),
        ("example/default.project.json", r#"{ "tree": { "$path": "src" } }"#),
        ("lib/init.luau", ""),
        ("example/src/Demo.luau", ""),
    ]);
    sandbox.luaux("init").ok();
    sandbox.write("example/src/Later.luaux", "");
    sandbox.luaux("build").ok();
    let files = published(&sandbox);
    assert!(files.contains("out/lib/init.luau"), "{files:?}");
    assert!(files.iter().all(|file| !file.contains("example")), "{files:?}");
}

#[test]
fn the_output_avoids_a_name_that_wally_would_not_publish() {
    let sandbox = Sandbox::new(&[
        ("wally.toml", "[package]\nname = 'you/sword'\n"),
        (".gitignore", "out\n"),
        ("default.project.json", r#"{ "tree": { "$path": "src" } }"#),
        ("src/init.luau", ""),
    ]);
    sandbox.luaux("init").ok();
    sandbox.luaux("build").ok();
    assert!(published(&sandbox).contains("luaux-out/init.luau"));
}
