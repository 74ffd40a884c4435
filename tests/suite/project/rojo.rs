//! Against the real Rojo.

use std::net::{TcpListener, TcpStream};
use std::process::Stdio;

use serde_json::Value;

use super::watch::start_watching;
use crate::support::*;

fn rojo(sandbox: &Sandbox, arguments: &str) -> Ran {
    finish(&mut sandbox.command("rojo", arguments), b"").ok()
}

#[test]
#[ignore = "needs rojo; `bash .ci/run` runs it"]
fn rojo_builds_the_example_and_a_new_game() {
    let swords = Sandbox::swords();
    let new_game = Sandbox::new(&[]);
    new_game.luaux("init").ok();
    for (sandbox, script) in [(swords, "IceDagger"), (new_game, "onPlayerAdded")] {
        sandbox.luaux("build").ok();
        rojo(&sandbox, "build -o game.rbxlx");
        assert!(sandbox.holds("game.rbxlx", script) && !sandbox.holds("game.rbxlx", "mappings"));
    }
}

/// The full name and the file of each script in a Rojo sourcemap.
fn scripts(instance: &Value, path: &[String], found: &mut Vec<(Vec<String>, String)>) {
    let files = instance["filePaths"].as_array().into_iter().flatten().filter_map(Value::as_str);
    found.extend(
        files
            .filter(|file| file.ends_with(".luau") || file.ends_with(".lua"))
            .map(|file| (path.to_vec(), file.to_owned())),
    );
    for child in instance["children"].as_array().into_iter().flatten() {
        scripts(child, &[path, &[child["name"].as_str().unwrap().to_owned()]].concat(), found);
    }
}

#[test]
#[ignore = "needs rojo; `bash .ci/run` runs it"]
fn our_tree_has_the_scripts_that_rojo_sourcemap_has_and_no_others() {
    let project = r#"{ "name": "game", "globIgnorePaths": ["**/*.spec.luau", "!**/keep.spec.luau"],
      "syncRules": [{ "pattern": "*.mod.luau", "use": "moduleScript", "suffix": ".mod.luau" }, { "pattern": "**/skip.luau", "use": "ignore" }],
      "tree": { "$className": "DataModel",
        "ReplicatedStorage": { "$path": "out/shared", "Extra": { "$className": "Folder", "Renamed": { "$path": "out/single/One.luau" } },
          "Packages": { "$path": "Packages" }, "Absent": { "$path": { "optional": "nowhere" }, "Child": { "$path": "out/single/Two.luau" } } },
        "StarterPlayer": { "StarterPlayerScripts": { "$path": "out/client" } } } }"#;
    let sandbox = Sandbox::new(&[
        ("default.project.json", project),
        (
            "Packages/lib/default.project.json",
            r#"{ "name": "Named", "tree": { "$path": "code" } }"#,
        ),
        (
            "src/shared/other.project.json",
            r#"{ "name": "Nested", "tree": { "$path": "../single/Three.luau" } }"#,
        ),
        ("src/shared/Tool/init.meta.json", r#"{ "className": "Tool" }"#),
    ]);
    let files = [
        "src/shared/A.luaux",
        "src/shared/a b.c.luaux",
        "src/shared/Old.lua",
        "src/shared/B/init.luaux",
        "src/shared/B/C.server.luaux",
        "src/shared/D/init.client.luaux",
        "src/shared/x.spec.luaux",
        "src/shared/keep.spec.luaux",
        "src/shared/E.mod.luaux",
        "src/shared/skip.luaux",
        "src/shared/Tool/F.plugin.luau",
        "src/single/One.luaux",
        "src/single/Two.luaux",
        "src/single/Three.luaux",
        "src/client/G.client.luaux",
        "Packages/lib/code/init.lua",
        "Packages/lib/code/H.lua",
        "Packages/lib/Unlisted.lua",
    ];
    files.iter().for_each(|file| sandbox.write(file, "return nil"));
    sandbox.luaux("build").ok();
    let mut found = Vec::new();
    scripts(&serde_json::from_str(&rojo(&sandbox, "sourcemap").stdout).unwrap(), &[], &mut found);
    assert_eq!(found.len(), 14, "{found:?}");

    // `trace` shows which source our tree has under each full name.
    for (path, file) in found {
        let source = files
            .iter()
            .find(|source| {
                source.trim_end_matches('x')
                    == file.replace("out/shared/../", "out/").replace("out/", "src/")
            })
            .unwrap();
        assert_eq!(
            sandbox.pipe("trace", format!("{}:1", path.join("."))).stdout,
            format!("{source}:1")
        );
    }
    let absent = "ReplicatedStorage.x.spec:1 ReplicatedStorage.skip:1 ReplicatedStorage.Absent.Child:1 ReplicatedStorage.Packages.lib.Unlisted:1";
    assert_eq!(sandbox.pipe("trace", absent).stdout, absent);
}

#[test]
fn the_sourcemap_for_luau_lsp_has_plain_files_in_src_and_compiled_ones_in_out() {
    let project = r#"{ "name": "g", "tree": { "$path": "out" } }"#;
    let sandbox =
        Sandbox::new(&[("default.project.json", project), ("src/A.luaux", ""), ("src/B.luau", "")]);
    let files = || {
        sandbox.luaux("build").ok();
        let map: Value = serde_json::from_str(&sandbox.read(".luaux/sourcemap.json")).unwrap();
        map["children"]
            .as_array()
            .unwrap()
            .iter()
            .map(|child| child["filePaths"][0].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(files(), ["out/A.luau", "src/B.luau"]);
    sandbox.rename("src/B.luau", "src/B.luaux");
    assert_eq!(files(), ["out/A.luau", "out/B.luau"]);
    sandbox.write(
        "default.project.json",
        r#"{ "name": "g", "tree": { "$className": "Folder", "Only": { "$path": "out/B.luau" } } }"#,
    );
    assert_eq!(files(), ["out/B.luau"]);
}

#[test]
#[ignore = "needs rojo; `bash .ci/run` runs it"]
fn rojo_serve_outlives_whatever_watch_does() {
    let sandbox = Sandbox::swords();
    let _watcher = start_watching(&sandbox, "watch");
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let mut serve = sandbox.command("rojo", &format!("serve --address 127.0.0.1 --port {port}"));
    let mut server = Running(serve.stdout(Stdio::null()).spawn().unwrap());
    eventually("Rojo listening", || TcpStream::connect(("127.0.0.1", port)).is_ok());

    (0..60).for_each(|index| {
        sandbox.write(&format!("src/shared/a/b/c{}/M{index}.luaux", index % 3), "return 1")
    });
    eventually("a new tree", || sandbox.names("out/shared/a").len() == 120);
    sandbox.rename("src/shared/a", "src/shared/z");
    eventually("a moved tree", || {
        sandbox.has("out/shared/z/b/c2/M59.luau") && !sandbox.has("out/shared/a")
    });
    sandbox.remove("src/shared/z");
    sandbox.remove("src/server");
    eventually("a deleted tree", || {
        !sandbox.has("out/shared/z") && sandbox.names("out/server").is_empty()
    });
    assert!(sandbox.has("out/server"), "Rojo would not notice a `$path` coming back");

    std::thread::sleep(std::time::Duration::from_secs(1));
    assert_eq!(server.0.try_wait().unwrap(), None);
}

#[test]
fn a_require_is_resolved_in_the_places_that_hold_its_script() {
    let place = |folder: &str, up: &str| {
        let services = format!(
            r#""ServerStorage": {{ "$path": "{up}out/{folder}" }}, "ReplicatedStorage": {{ "$path": "{up}out/shared" }}"#
        );
        format!(r#"{{ "name": "place", "tree": {{ "$className": "DataModel", {services} }} }}"#)
    };
    let user = "local Rules = require(game.ServerStorage.Rules)\nprint(Rules.new().lives)\nprint(Rules.new().rounds)\n";
    for (arena_file, up) in [("arena.project.json", ""), ("places/arena.project.json", "../")] {
        let sandbox = Sandbox::new(&[
            ("default.project.json", &place("lobby", "")),
            (arena_file, &place("arena", up)),
            ("src/lobby/Rules.luaux", "class Rules lives = 3 end return Rules"),
            ("src/arena/Rules.luaux", "class Rules rounds = 5 end return Rules"),
        ]);
        ["lobby", "arena", "shared"]
            .iter()
            .for_each(|folder| sandbox.write(&format!("src/{folder}/User.luaux"), user));
        let found = sandbox.luaux("build --message-format json").json();
        let places: Vec<_> = found
            .iter()
            .map(|found| format!("{}:{}", found["file"].as_str().unwrap(), found["line"]))
            .collect();
        assert_eq!(places, ["src/arena/User.luaux:2", "src/lobby/User.luaux:3"]);
    }
}
