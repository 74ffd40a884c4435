use crate::support::*;

#[test]
fn a_new_game_builds_at_once() {
    let sandbox = Sandbox::new(&[]);
    sandbox.luaux("init game").ok().says(&["default.project.json: created"]);
    sandbox.luaux("build game --deny-warnings").ok().says(&["4 files compiled"]);
    sandbox.edit("game/src/server/Main.server.luaux", "{ tool =", "{ tol =");
    sandbox
        .luaux("build game")
        .fails_with(&["game/src/server/Main.server.luaux", "did you mean `tool`?"]);
    sandbox.luaux("init game/src/shared").fails_with(&["among the sources"]);
}

#[test]
fn an_existing_game_is_adopted_with_its_comments_and_layout() {
    let project = "{\r\n\t// src is \"src\"\r\n\t\"name\": \"src\", \"globIgnorePaths\": [\"src/**/*.md\"],\r\n\t\"tree\": { \"$className\": \"Folder\",\r\n\
        \t\t\"A\": { \"$path\":   \"./src/shared\" }, /* kept */\r\n\t\t\"B\": { \"$path\": { \"optional\": \"src/B.lua\" } },\r\n\t\t\"P\": { \"$path\": \"Packages\" },\r\n\t},\r\n}";
    let sandbox = Sandbox::new(&[
        ("default.project.json", project),
        ("places/lobby.project.json", r#"{ "tree": { "$path": "../src/shared" } }"#),
        (".gitignore", "*.rbxl\r\nPackages"),
        ("src/shared/A.lua", "return 1"),
        ("src/B.lua", "return 2"),
    ]);
    sandbox
        .luaux("init")
        .ok()
        .says(&["src/shared -> out/shared", ".gitignore: added /out/ and /.luaux/"]);
    let expected = project
        .replace("./src/shared", "out/shared")
        .replace("src/B", "out/B")
        .replace("src/**", "out/**");
    assert_eq!(sandbox.read("default.project.json"), expected);
    assert!(sandbox.holds("places/lobby.project.json", "../out/shared"));
    assert_eq!(sandbox.read(".gitignore"), "*.rbxl\r\nPackages\r\n/out/\r\n/.luaux/\r\n");

    sandbox.luaux("build --deny-warnings").ok();
    let before = files_in(&sandbox.root);
    sandbox.luaux("init").ok().says(&["nothing was changed"]);
    assert!(files_in(&sandbox.root) == before);

    sandbox.rename("src/shared/A.lua", "src/shared/A.luaux");
    sandbox.luaux("build --deny-warnings").ok();
    assert_eq!(sandbox.names("out"), ["B.lua", "shared/A.luau", "shared/A.luau.map"]);
}

#[test]
fn luaux_that_was_written_with_no_config_keeps_its_edition() {
    let sandbox = Sandbox::new(&[("src/A.luaux", "class A end print(table.isfrozen(A))")]);
    sandbox.luaux("init").ok();
    assert_eq!(sandbox.luaux("run src/A.luaux").ok().stdout, "true\n");
}

#[test]
fn folders_are_chosen_around_what_is_there() {
    let project = r#"{ "tree": { "$className": "Folder", "A": { "$path": "lib/a" }, "B": { "$path": "lib/b" }, "C": { "$path": "out" } } }"#;
    let sandbox = Sandbox::new(&[
        ("default.project.json", project),
        ("lib/a/A.lua", ""),
        ("lib/b/B.lua", ""),
        ("out/generated.lua", ""),
    ]);
    sandbox.luaux("init").ok().says(&["out: left as it is"]);
    assert_eq!(
        sandbox.read("luaux.toml"),
        "edition = 2\n\n[build]\nsrc = \"lib\"\nout = \"luaux-out\"\n"
    );
    assert_eq!(sandbox.read("default.project.json"), project.replace("lib/", "luaux-out/"));
}

#[test]
fn a_project_file_that_cannot_be_read_changes_nothing() {
    let sandbox = Sandbox::new(&[("default.project.json", "{ \"tree\": "), ("src/A.lua", "")]);
    sandbox.luaux("init").fails_with(&["default.project.json:1"]);
    assert_eq!(sandbox.names("."), ["default.project.json", "src/A.lua"]);
}

#[test]
fn every_root_is_adopted_and_nothing_that_is_not_the_projects_own() {
    let paths =
        ["Server", "game/shared", "Main.lua", "Packages", "vendor/lib", "generated", "assets"];
    let children =
        paths.map(|path| format!(r#""{}": {{ "$path": "{path}" }}"#, path.replace(['/', '.'], "")));
    let project = format!(
        r#"{{ "globIgnorePaths": ["**/*.spec.lua"], "tree": {{ "$className": "Folder", {} }} }}"#,
        children.join(", ")
    );
    let scripts = [
        "Server/A.lua",
        "game/shared/B.lua",
        "Main.lua",
        "Packages/P.lua",
        "vendor/lib/V.lua",
        "generated/G.lua",
    ];
    let sandbox = Sandbox::new(&scripts.map(|name| (name, "return 1")));
    for (name, text) in [
        ("default.project.json", project.as_str()),
        ("assets/note.txt", ""),
        (".gitignore", "generated\n"),
        (".gitmodules", "[submodule \"lib\"]\n\tpath = vendor/lib\n"),
        (".github/release.project.json", r#"{ "tree": { "$path": "../Server/A.lua" } }"#),
        (".luaurc", r#"{ "aliases": { "shared": "./game/shared/", "packages": "Packages" } }"#),
        (
            "wally.toml",
            "[package]\ninclude = [\"Server\", 'Server/**', \"default.project.json\"] # kept\n",
        ),
    ] {
        sandbox.write(name, text);
    }
    let before = files_in(&sandbox.root);
    sandbox.luaux("init --dry-run").ok().says(&["Server -> out/Server", "dry run"]);
    assert!(files_in(&sandbox.root) == before);

    sandbox.luaux("init").ok();
    let config = "edition = 2\n\n[build]\nsrc = [\"Main.lua\", \"Server\", \"game\"]\nout = \"out\"\nlua-outputs = [\"Server/A.lua\"]\n";
    assert_eq!(sandbox.read("luaux.toml"), config);
    assert!(
        sandbox.holds("default.project.json", "**/*.spec.{lua,luau}")
            && sandbox.holds("default.project.json", "\"vendor/lib\"")
    );
    assert!(sandbox.holds(".github/release.project.json", "../out/Server/A.lua"));
    assert!(sandbox.holds(".luaurc", r#""./out/game/shared/", "packages": "Packages""#));
    assert!(sandbox.holds(
        "wally.toml",
        r#"["out", "out/Server", "out/Server/**", "default.project.json"] # kept"#
    ));
    scripts[..3].iter().for_each(|name| sandbox.rename(name, &format!("{name}ux")));
    sandbox.luaux("build --deny-warnings").ok();
    let outputs = ["Main.lua", "Server/A.lua", "game/shared/B.luau"]
        .map(|name| [name.to_owned(), format!("{name}.map")]);
    assert_eq!(sandbox.names("out"), outputs.concat());
    sandbox.luaux("init").ok().says(&["nothing was changed"]);
}

#[test]
fn roots_can_be_named_and_an_output_folder_that_a_path_names_is_avoided() {
    let project = r#"{ "tree": { "$className": "Folder", "A": { "$path": "a" }, "B": { "$path": "b" }, "C": { "$path": "out" } } }"#;
    let sandbox =
        Sandbox::new(&[("default.project.json", project), ("a/A.lua", ""), ("b/B.lua", "")]);
    sandbox.luaux("init --src nowhere").fails_with(&["`nowhere` does not exist"]);
    sandbox.luaux("init --src b").ok();
    assert_eq!(sandbox.read("default.project.json"), project.replace(r#""b""#, r#""luaux-out""#));
    sandbox.luaux("init --src a").fails_with(&["has its sources already"]);
}
