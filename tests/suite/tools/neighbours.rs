//! luaux beside the tools that a team has already.

use crate::support::*;

const PET: &str = "class Pet\n\tname = \"Bo\"\nend\nreturn Pet\n";
const BY_TABS: &str = "if a then\n\tprint(1)\nend\n";

#[test]
fn the_style_is_searched_for_as_stylua_does() {
    let game = Sandbox::new(&[
        ("stylua.toml", "indent_type = 'Spaces'\nindent_width = 8"),
        ("game/src/A.luaux", BY_TABS),
    ]);
    let indent = |folder: &str, editorconfig: &str| {
        game.write("game/.editorconfig", format!("root = true\n{editorconfig}"));
        let arguments = format!(
            "fmt --stdin-filepath {}",
            if folder == "game" { "src/A.luaux" } else { "game/src/A.luaux" }
        );
        let ran = finish(
            game.luaux_command(&arguments).current_dir(game.path(folder)),
            BY_TABS.as_bytes(),
        )
        .ok();
        ran.stdout.lines().nth(1).unwrap().replace("print(1)", "")
    };
    let section = |glob: &str, width: usize| {
        format!("[{glob}]\nindent_style = space\nindent_size = {width}\n")
    };
    assert_eq!(indent("game", ""), "\t");
    assert_eq!(indent(".", ""), " ".repeat(8));
    assert_eq!(indent("game", &(section("*.luaux", 2) + &section("*.luau", 3))), "  ");
    assert_eq!(indent("game", &(section("*", 2) + &section("*.luau", 3))), "   ");
}

#[test]
fn standard_input_for_an_ignored_file_is_passed_on() {
    let game = Sandbox::new(&[(".styluaignore", "src/Data.luaux\n"), ("src/A.luaux", "")]);
    assert_eq!(game.pipe("fmt --stdin-filepath src/Data.luaux -", "x=1").ok().stdout, "x=1");
    assert_eq!(game.pipe("fmt --stdin-filepath src/A.luaux -", "x=1").ok().stdout, "x = 1\n");
}

#[test]
fn long_headers_are_broken_and_comments_stay() {
    let sandbox = Sandbox::new(&[]);
    let (base, contract) = (format!("Framework.{}", "State".repeat(12)), "Serializable".repeat(5));
    let long = format!(
        "do\n\tclass Enemy\n\t\textends {base}\n\t\timplements A, {contract}\n\t\tx = 1\n\tend\nend\n"
    );
    let commented =
        "class Fire\n\textends Sword -- melee\n\timplements Burnable -- burns\n\tdamage = 1\nend\n";
    let union = "class A\n\tstate: \"idle\" -- waiting\n\t\t| \"chase\" -- running\nend\n";
    for text in [&long, commented, union, "class A -- empty\nend\n"] {
        assert_eq!(sandbox.pipe("fmt -", text).ok().stdout, text);
    }
    assert_eq!(sandbox.pipe("fmt -", long.replace("\n\t\textends", " extends")).ok().stdout, long);
    assert_eq!(
        sandbox.pipe("fmt -", "class A\n\textends B -- why\nend\n").ok().stdout,
        "class A extends B -- why\nend\n"
    );
}

#[test]
fn an_alias_in_a_game_is_a_warning_unless_darklua_rewrites_it() {
    let project = r#"{ "tree": { "$className": "DataModel",
        "ReplicatedStorage": { "Shared": { "$path": "out/shared" } }, "ServerScriptService": { "$path": "out/server" } } }"#;
    let game = Sandbox::new(&[
        ("default.project.json", project),
        (".luaurc", r#"{ "aliases": { "shared": "out/shared" } }"#),
        ("src/shared/Pet.luaux", PET),
        ("src/server/Main.server.luaux", "print(require(\"@shared/Pet\"))\n"),
        ("tests/Pet.spec.luaux", "print(require(\"@shared/Pet\"))\n"),
    ]);
    game.luaux("build").ok().says(&[
        "W0405",
        "\"@game/ReplicatedStorage/Shared/Pet\"",
        "1 warning",
    ]);
    game.luaux("check").ok().says(&["1 warning"]);
    game.write(".darklua.json", "{}");
    game.luaux("build --deny-warnings").ok();
}

#[test]
fn helpers_go_below_selenes_filter_for_the_file() {
    let source = "--!strict\n\n--# selene: allow(unused_variable)\nlocal spare = 1\nopen class A\n\tx: number\nend\nreturn A\n";
    for edition in [1, 2] {
        let output =
            Sandbox::new(&[]).pipe(&format!("compile --edition {edition} -"), source).ok().stdout;
        assert!(output.starts_with("--!strict\n\n--# selene"), "{output}");
    }
}

#[test]
fn init_advises_on_each_tool_that_it_finds_and_sets_up_vs_code() {
    let game = Sandbox::new(&[]);
    game.luaux("init").ok().says(&[".vscode/settings.json: created"]);
    let settings: serde_json::Value =
        serde_json::from_str(&game.read(".vscode/settings.json")).unwrap();
    game.luaux("build").ok();
    assert!(game.has(settings["luau-lsp.sourcemap.sourcemapFile"].as_str().unwrap()));

    let configs =
        [".darklua.json", "moonwave.toml", "selene.toml", ".stylua.toml", ".vscode/settings.json"];
    let game = Sandbox::new(&configs.map(|name| (name, "")));
    game.write(".gitignore", "*.luaux.bak\n");
    let advice = [
        "run it on `out`",
        "--code out",
        "check --selene",
        "`luaux fmt`",
        "sourcemap.sourcemapFile",
    ];
    game.luaux("init").ok().says(&advice);
    assert_eq!(game.read(".vscode/settings.json"), "");
}

#[test]
fn a_maps_source_is_a_url() {
    let game = Sandbox::new(&[("src/My #1 100%.luaux", PET)]);
    game.luaux("build").ok();
    let map: serde_json::Value =
        serde_json::from_str(&game.read("out/My #1 100%.luau.map")).unwrap();
    let url = url::Url::from_directory_path(game.path("out"))
        .unwrap()
        .join(map["sources"][0].as_str().unwrap());
    assert_eq!(url.unwrap().to_file_path().unwrap(), game.path("src/My #1 100%.luaux"));
    // The map is how a build that has lost its state knows its own files.
    game.remove(".luaux");
    game.write("src/My #1 100%.luaux", PET.replace("Bo", "Al"));
    game.luaux("build --deny-warnings").ok();
}

#[test]
fn trace_reads_jests_names_json_logs_and_cloned_tools() {
    let game = Sandbox::new(&[
        ("src/ServerStorage/Tools/Sword/Wield.server.luaux", ""),
        ("src/ServerStorage/Tools/Bow/Aim.luaux", ""),
        ("src/ServerStorage/Old/Bow/Aim.luaux", ""),
        ("src/ReplicatedStorage/Pet.luaux", ""),
    ]);
    let (pet, wield) =
        ("src/ReplicatedStorage/Pet.luaux", "src/ServerStorage/Tools/Sword/Wield.server.luaux");
    for (pasted, expected) in [
        ("LoadedCode.ReplicatedStorage.Pet:3 function f", format!("{pet}:3 function f")),
        (
            r#"{"stack":"boom\nReplicatedStorage.Pet:3\n\tout/ReplicatedStorage/Pet:4\n"}"#,
            format!(r#"{{"stack":"boom\n{pet}:3\n\t{pet}:4\n"}}"#),
        ),
        ("Players.Ann.Backpack.Sword.Wield:7: boom", format!("{wield}:7: boom")),
        ("Workspace.Ann.Sword.Wield:7: boom", format!("{wield}:7: boom")),
        ("Workspace.Ann.Bow.Aim:7: either", "Workspace.Ann.Bow.Aim:7: either".into()),
        (r"C:\new\out\ReplicatedStorage\Pet.luau:2", format!("{pet}:2")),
    ] {
        assert_eq!(game.pipe("trace", pasted).ok().stdout, expected);
    }
}

#[test]
fn check_covers_the_files_beside_the_roots() {
    let game = Sandbox::new(&[
        ("luaux.toml", "[build]\nexclude = ['fixtures']\n"),
        ("src/Pet.luaux", PET),
        ("tests/Pet.spec.luaux", "print(require('../src/Pet').new().name)\n"),
        ("tests/fixtures/Broken.luaux", "class"),
        ("Packages/Broken.luaux", "class"),
    ]);
    game.luaux("check --deny-warnings").ok();
    game.edit("tests/Pet.spec.luaux", "name", "nmae");
    game.luaux("check").fails_with(&["tests/Pet.spec.luaux:1"]);
}
