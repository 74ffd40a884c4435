//! A build does no more than it must, and ends where a clean one would.

use super::build::{GAME, SWORD};
use crate::support::*;

const AXE: &str =
    "local Sword = require(script.Parent.Sword)\nclass Axe extends Sword end\nreturn Axe\n";

#[test]
fn dependants_are_rebuilt_only_when_an_interface_changes() {
    let user = "local Axe = require('./Axe')\nreturn Axe.new({ damage = 1 })";
    let sandbox = Sandbox::new(&[
        ("src/Sword.luaux", SWORD),
        ("src/Axe.luaux", AXE),
        ("src/User.luaux", user),
        ("src/Other.luaux", ""),
    ]);
    sandbox.luaux("build").ok().says(&["4 files compiled"]);
    let written = || std::fs::metadata(sandbox.path("out/Axe.luau")).unwrap().modified().unwrap();
    let first = written();
    sandbox.luaux("build").ok().says(&["0 files compiled, 4 unchanged"]);
    sandbox.edit("src/Sword.luaux", "return 1 end", "\n\n-- moved\nreturn 2 end");
    sandbox.luaux("build").ok().says(&["1 file compiled, 3 unchanged"]);
    sandbox.write("src/New.luaux", "");
    sandbox.luaux("build").ok().says(&["1 file compiled, 4 unchanged"]);
    sandbox.write("luaux.toml", "[types]\ndatatypes = [\"Odd\"]");
    sandbox.luaux("build").ok().says(&["5 files compiled"]);
    assert_eq!(written(), first, "an unchanged output is not touched");
    sandbox.edit("src/Sword.luaux", "damage: number", "damage: number\n\treach: number");
    sandbox.luaux("build").fails_with(&[
        "src/User.luaux",
        "`reach`",
        "2 files compiled, 2 unchanged",
    ]);
}

#[test]
fn warnings_are_reported_again_from_the_cache() {
    let sandbox = Sandbox::new(&[("src/A.luaux", "print(tick())\nlocal function tick() end")]);
    let first = sandbox.luaux("build --message-format json").ok();
    let second =
        sandbox.luaux("build --message-format json").ok().says(&["W0102", "0 files compiled"]);
    assert_eq!(first.stdout, second.stdout);
}

#[test]
fn an_edit_that_keeps_the_size_and_the_time_is_still_seen() {
    let sandbox = Sandbox::new(&[("src/A.luaux", "return 1")]);
    let time = std::fs::metadata(sandbox.path("src/A.luaux")).unwrap().modified().unwrap();
    let set_time = |time| {
        std::fs::File::options()
            .append(true)
            .open(sandbox.path("src/A.luaux"))
            .unwrap()
            .set_modified(time)
            .unwrap()
    };
    // As on a disk that keeps whole seconds.
    let second = std::time::UNIX_EPOCH
        + std::time::Duration::from_secs(
            time.duration_since(std::time::UNIX_EPOCH).unwrap().as_secs() + 1,
        );
    set_time(second);
    sandbox.luaux("build").ok();
    sandbox.write("src/A.luaux", "return 2");
    set_time(second);
    sandbox.luaux("build").ok();
    assert_eq!(sandbox.read("out/A.luau"), "return 2");
}

fn random_module(dice: &mut Dice) -> String {
    let other = dice.pick(&["A", "B", "C", "D"]);
    let path = dice
        .pick(&[
            "'./NAME'",
            "script.Parent.NAME",
            "game.ReplicatedStorage.Shared.NAME",
            "'@lib/NAME'",
            "game.ReplicatedStorage.Packages.Link",
        ])
        .replace("NAME", other);
    let field = format!("{} = {}", dice.pick(&["size", "sise", "reach"]), dice.below(3));
    match dice.below(6) {
        0 => format!("return require({path})"),
        1 => format!("local Other = require({path})\nreturn Other.new({{ {field} }})"),
        2 => format!("{}open class K {field} end\nreturn K", "\n".repeat(dice.below(3))),
        3 => "print(describe)\nlocal function describe() end".into(),
        4 if dice.one_in(3) => "return (".into(),
        _ => format!(
            "local Other = require({path})\nopen class K extends Other {field} end\nreturn K"
        ),
    }
}

/// The setting `src`, and where the folder `src` is built to.
struct Layout {
    src: &'static str,
    out: &'static str,
}

const LAYOUTS: [Layout; 2] = [
    Layout { src: "'src'", out: "out/" },
    Layout { src: "['src/shared', 'src/server']", out: "out/src/" },
];

fn change_something(sandbox: &Sandbox, layout: &Layout, dice: &mut Dice) {
    let name = |dice: &mut Dice| {
        format!(
            "src/{}/{}{}",
            dice.pick(&["shared", "shared", "server"]),
            dice.pick(&["A", "B", "C", "D"]),
            dice.pick(&[".luaux", ".luaux", ".luaux", ".luau"])
        )
    };
    let existing = sandbox.names("src");
    match dice.below(12) {
        0 if !existing.is_empty() => sandbox.remove(&format!("src/{}", dice.pick(&existing))),
        1 | 2 if !existing.is_empty() => {
            sandbox.rename(&format!("src/{}", dice.pick(&existing)), &name(dice))
        }
        3 => sandbox.write(
            ".luaurc",
            dice.pick(&[
                r#"{ "aliases": { "lib": "src/shared" } }"#,
                r#"{ "aliases": { "lib": "out/server" }, "globals": ["describe"] }"#,
            ]),
        ),
        4 => sandbox.write(
            "default.project.json",
            GAME.replace("out/shared", dice.pick(&["out/shared", "out/server"]))
                .replace("out/", layout.out),
        ),
        5 => sandbox.write(
            "Packages/Link.lua",
            format!("return require(script.Parent.Parent.Shared.{})", dice.pick(&["A", "B"])),
        ),
        6 => sandbox.write(
            "luaux.toml",
            format!("[build]\nsrc = {}\nsource-maps = {}", layout.src, dice.one_in(2)),
        ),
        _ => sandbox.write(&name(dice), random_module(dice)),
    }
}

#[test]
fn after_random_changes_an_incremental_build_equals_a_clean_one() {
    for seed in seeds(6) {
        let (mut dice, layout) = (Dice::new(seed), &LAYOUTS[seed as usize % LAYOUTS.len()]);
        let sandbox = Sandbox::new(&[
            ("default.project.json", GAME),
            ("src/shared/keep.txt", ""),
            ("src/server/keep.txt", ""),
        ]);
        sandbox.write("default.project.json", GAME.replace("out/", layout.out));
        sandbox.write("luaux.toml", format!("[build]\nsrc = {}", layout.src));
        for step in 0..30 {
            (0..=dice.below(3)).for_each(|_| change_something(&sandbox, layout, &mut dice));
            let clean = Sandbox::new(&[]);
            let inputs = files_in(&sandbox.root)
                .into_iter()
                .filter(|(name, _)| !name.starts_with("out/") && !name.starts_with(".luaux/"));
            ["src/shared", "src/server"]
                .iter()
                .for_each(|folder| std::fs::create_dir_all(clean.path(folder)).unwrap());
            inputs.for_each(|(name, bytes)| clean.write(&name, bytes));

            let [ours, theirs] =
                [&sandbox, &clean].map(|project| project.luaux("build --message-format json"));
            assert_eq!(
                (ours.code, &ours.stdout),
                (theirs.code, &theirs.stdout),
                "seed {seed}, step {step}"
            );
            // A file with errors keeps its last good output, which a clean build never had.
            let stem = |name: &str| name.split('.').next().unwrap().to_owned();
            let has_error = |name: &String| {
                ours.json().iter().any(|found| {
                    found["severity"] == "error"
                        && stem(found["file"].as_str().unwrap())
                            == format!("src/{}", stem(name.trim_start_matches("src/")))
                })
            };
            let [ours, theirs] = [&sandbox, &clean].map(|project| {
                files_in(&project.path("out"))
                    .into_iter()
                    .filter(|(name, _)| !has_error(name))
                    .collect::<Vec<_>>()
            });
            assert!(
                ours == theirs,
                "seed {seed}, step {step}: {:?} against {:?}",
                sandbox.names("out"),
                clean.names("out")
            );
        }
    }
}
