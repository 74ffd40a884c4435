//! `luaux check --types`.

use crate::support::*;

const USE_ANALYZE: &str = "[types]\nluau-analyze = \"luau-analyze\"\n";

#[test]
#[ignore = "needs luau-analyze; `bash .ci/run` runs it"]
fn the_example_is_clean() {
    let sandbox = Sandbox::swords();
    sandbox.write("luaux.toml", format!("edition = 2\n{USE_ANALYZE}"));
    for solver in ["old", "new"] {
        sandbox.luaux(&format!("check src tests --types --deny-warnings --solver {solver}")).ok();
    }
    assert!(!sandbox.has("out"));
    sandbox.edit("src/shared/Swords/IceDagger.luaux", "/= self.slowdown", "= self.name * 2");
    sandbox.luaux("check --types").fails_with(&["E0501", "IceDagger.luaux:19"]);
}

#[test]
#[ignore = "needs luau-analyze; `bash .ci/run` runs it"]
fn findings_stand_at_their_source_with_no_generated_name() {
    let class = "--!strict\nclass Box\n\tprivate é_ = 0\n\tsize: Nubmer?\n\tfunction f(self) local _ = 'é'; local _n: number = self end\nend\nlocal unused = Box\nreturn Box\n";
    let sandbox = Sandbox::new(&[
        ("luaux.toml", USE_ANALYZE),
        (".luaurc", r#"{ "aliases": { "lib": "out/lib", "pkg": "Packages" } }"#),
        ("Packages/Text.luau", "return 'text'"),
        ("src/lib/Box.luaux", &class.replace("é_", "hidden")),
        (
            "src/main.luaux",
            "--!strict\nlocal _a: number = require('@pkg/Text')\nlocal _b: number = require('@lib/Box').new()\n",
        ),
    ]);
    let ran = sandbox.luaux("check --types --message-format json");
    let found: Vec<_> = ran
        .json()
        .iter()
        .map(|found| {
            format!("{} {}:{}:{}", found["code"], found["file"], found["line"], found["column"])
                .replace('"', "")
        })
        .collect();
    let expected = [
        "E0501 src/lib/Box.luaux:4:8",
        "E0501 src/lib/Box.luaux:5:53",
        "W0501 src/lib/Box.luaux:7:7",
        "E0501 src/main.luaux:2:20",
        "E0501 src/main.luaux:3:20",
    ];
    assert_eq!(found, expected, "{}", ran.stdout);
    assert!(
        !ran.stdout.contains("__") && !ran.stdout.contains("Unknown require"),
        "{}",
        ran.stdout
    );
}

#[test]
fn with_no_checker_it_says_how_to_get_one() {
    let sandbox = Sandbox::new(&[("src/a.luaux", "")]);
    finish(sandbox.luaux_command("check --types").env("PATH", ""), b"")
        .fails_with(&["luau-lsp", "rokit add"]);
}

/// Each finding's file, line and message, under the new solver and then the old.
fn findings(files: &[(&str, &str)]) -> [Vec<String>; 2] {
    let sandbox = Sandbox::new(&[&[("luaux.toml", USE_ANALYZE)], files].concat());
    ["new", "old"].map(|solver| {
        let ran = sandbox.luaux(&format!("check --types --solver {solver} --message-format json"));
        let line = |found: &serde_json::Value| {
            format!("{}:{} {}", found["file"], found["line"], found["message"])
        };
        ran.json().iter().map(|found| line(found).replace('"', "")).collect()
    })
}

#[test]
#[ignore = "needs luau-analyze; `bash .ci/run` runs it"]
fn luau_analyze_is_led_to_modules_that_are_required_as_instances() {
    let project = r#"{ "name": "g", "tree": { "$className": "DataModel",
        "ReplicatedStorage": { "$path": "out/shared" }, "ServerScriptService": { "$path": "out/server" } } }"#;
    let main = "--!strict
local Shared = game:GetService('ReplicatedStorage')
local Box = require(Shared.Box)
local _data, _unseen = require('../ReplicatedStorage/data'), require(Shared.Unseen)
local _box: Box, _part: BasePart, _other: _unseen.Type = Box.new({ size = 1 }), nil :: any, nil :: any
local _size: string = _box.size
require('./Typo')
";
    for found in findings(&[
        ("default.project.json", project),
        ("src/shared/Box/init.luaux", "--!strict\nclass Box size: number end\nreturn Box\n"),
        ("src/shared/data.json", "{}"),
        ("src/server/main.server.luaux", main),
    ]) {
        let expected = [
            "src/server/main.server.luaux:6 Expected this to be 'string', but got 'number'",
            "src/server/main.server.luaux:7 Unknown require: no module can be found at this path",
            "src/server/main.server.luaux:7 there is no `Typo` where this path leads",
        ];
        assert_eq!(found, expected);
    }
}

#[test]
#[ignore = "needs luau-analyze; `bash .ci/run` runs it"]
fn each_mistake_is_told_once_and_none_hides_another() {
    let main = "--!strict
abstract class _A
	size: number = tostring(1)
	abstract function grow(self, by: Nubmer)
end
overload f
	function(a: number) end
	function(a: string) end
end
local yes = true
f(yes)
local _size: number = tostring(1)
";
    for found in findings(&[("src/main.luaux", main)]) {
        let places: Vec<_> =
            found.iter().map(|found| found.split([':', ' ']).nth(1).unwrap()).collect();
        assert_eq!(places, ["3", "4", "11", "12"], "{found:?}");
    }
}

#[test]
#[ignore = "needs luau-analyze; `bash .ci/run` runs it"]
fn messages_name_the_users_own_files() {
    let [found, _] = findings(&[
        ("src/a.luaux", "--!strict\nreturn require('./b')\n"),
        ("src/b.luaux", "--!strict\nreturn require('./a')\n"),
        ("src/other/.luaurc", r#"{ "languageMode": "strikt" }"#),
        ("src/other/c.luaux", ""),
    ]);
    assert_eq!(found[0], "src/a.luaux:2 Cyclic module dependency: src/b.luaux -> src/a.luaux");
    assert!(
        found[3].starts_with("src/other/.luaurc:1 the type checker cannot read this: Bad mode"),
        "{found:?}"
    );
}

#[test]
#[cfg(unix)]
fn the_checker_runs_where_a_toolchain_manager_finds_its_manifest() {
    use std::os::unix::fs::PermissionsExt;
    let shim = "#!/bin/sh\n[ -f rokit.toml ] || { echo no manifest; exit 1; }\n";
    let config = "[types]\nluau-lsp = './shim'\n";
    let sandbox = Sandbox::new(&[("luaux.toml", config), ("shim", shim), ("src/a.luaux", "")]);
    std::fs::set_permissions(sandbox.root.join("shim"), std::fs::Permissions::from_mode(0o755))
        .unwrap();
    sandbox.luaux("check --types").fails_with(&["no manifest"]);
    sandbox.write("rokit.toml", "");
    sandbox.luaux("check --types").ok();
}

#[test]
#[cfg(unix)]
fn luau_lsp_gets_the_definitions_and_a_sourcemap_of_the_copies() {
    use std::os::unix::fs::PermissionsExt;
    // It finds fault with the file that the sourcemap names, in the words of the arguments before
    // that.
    let stand_in = r#"#!/bin/sh
file=$(sed 's/.*"filePaths":\["\([^"]*\)".*/\1/' "$6")
[ -f "$file" ] && echo "$file [g/a]:1.7-1.7: TypeError: $1 $2 $3 ${4##*/} $5"
"#;
    let sandbox = Sandbox::new(&[
        ("luaux.toml", "[types]\nluau-lsp = './stand-in'\nsolver = 'old'\n"),
        ("stand-in", stand_in),
        ("globalTypes.d.luau", ""),
        ("default.project.json", r#"{ "name": "g", "tree": { "$path": "out" } }"#),
        ("src/a.luaux", "print(1)"),
    ]);
    std::fs::set_permissions(sandbox.root.join("stand-in"), std::fs::Permissions::from_mode(0o755))
        .unwrap();
    let arguments =
        "analyze --flag:LuauSolverV2=false --definitions globalTypes.d.luau --sourcemap";
    sandbox.luaux("check --types").fails_with(&["src/a.luaux:1:7", arguments]);
}

#[test]
#[cfg(unix)]
#[ignore = "needs luau-analyze; `bash .ci/run` runs it"]
fn no_finding_is_lost_through_a_link_or_a_shim() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let sandbox =
        Sandbox::new(&[("deep/er/game/src/A.luaux", "--!strict\nlocal unused: number = 'a'\n")]);
    symlink(sandbox.path("deep/er/game"), sandbox.path("link")).unwrap();
    let check_with = |script: &str| {
        sandbox.write("bin/luau-lsp", format!("#!/bin/sh\n{script}\nexit 1"));
        std::fs::set_permissions(sandbox.path("bin/luau-lsp"), PermissionsExt::from_mode(0o755))
            .unwrap();
        let path = format!("{}:{}", sandbox.path("bin").display(), std::env::var("PATH").unwrap());
        finish(sandbox.luaux_command("check link --types").env("PATH", path), b"")
    };
    let relative = r#"for last; do :; done; echo "../../../../..$(find "$last" -name A.luau):2.1-2.5: TypeError: planted""#;
    check_with(relative).fails_with(&["planted", "src/A.luaux:2"]);
    check_with("echo 'Z:/odd/B.luau:7.1-7.2: TypeError: stray'").fails_with(&["line 7: stray"]);
    check_with("echo 'no such tool in rokit.toml'").fails_with(&[
        "no such tool in rokit.toml",
        "'number'",
        "warning[W0501]",
    ]);
    sandbox.write("link/.luaurc", r#"{ "lintErrors": true }"#);
    check_with("").fails_with(&["error[W0501]"]);
}
