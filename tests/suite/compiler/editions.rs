//! Which edition a file is in, and what classes of one do with the built classes of the other.

use crate::support::*;

const FROZEN: &str = "class A end print(table.isfrozen(A))";

#[track_caller]
fn prints(sandbox: &Sandbox, command: &str, expected: &str) {
    assert_eq!(sandbox.luaux(command).ok().stdout.replace('\t', " ").trim_end(), expected);
}

#[test]
fn a_comment_beats_the_flag_which_beats_the_config() {
    let stated = format!("\u{feff}--!strict\r\n--[[ about ]]\r\n-- luaux: edition 1\r\n{FROZEN}");
    let sandbox =
        Sandbox::new(&[("src/a.luaux", FROZEN), ("src/b.luaux", &stated), ("luaux.toml", "")]);
    prints(&sandbox, "run src/a.luaux", "true");
    prints(&sandbox, "run --edition 2 src/a.luaux", "false");
    prints(&sandbox, "run --edition 2 src/b.luaux", "true");
    sandbox.luaux("build").ok();
    sandbox.write("luaux.toml", "edition = 2\n");
    prints(&sandbox, "run --edition 1 src/a.luaux", "true");
    sandbox.luaux("build").ok();
    prints(&sandbox, "run out/a.luau", "false");
    prints(&sandbox, "run out/b.luau", "true");
}

#[test]
fn a_wrong_edition_is_named() {
    let sandbox = Sandbox::new(&[("src/a.luaux", FROZEN), ("luaux.toml", "edition = 3\n")]);
    sandbox.luaux("build").fails_with(&["luaux.toml:1", "editions 1 and 2, not 3"]);
    sandbox.write("luaux.toml", "[build]\nedition = 2\n");
    sandbox.luaux("build").fails_with(&["luaux.toml:2", "top of the file"]);
    assert!(sandbox.luaux("check --edition 3").stderr.contains("editions 1 and 2"));
}

#[test]
fn changed_output_names_its_source_and_other_output_is_left_alone() {
    let sandbox = Sandbox::new(&[
        ("luaux.toml", "edition = 2\n"),
        ("src/a]]b.luaux", "--!strict\nclass A end print(class.name(A))\n"),
        ("src/plain.luaux", "print(1)\n"),
    ]);
    sandbox.luaux("build").ok();
    assert!(
        sandbox.read("out/a]]b.luau").starts_with("--!strict\n--[=[ Built from a]]b.luaux ]=] ")
    );
    prints(&sandbox, "run out/a]]b.luau", "A");
    assert_eq!(sandbox.read("out/plain.luau"), "print(1)\n");
}

const WEAPON: &str = "open class Weapon
    name: string
    damage = 10
    static made = 0
    function __init(self, name: string) self.name = name Weapon.made += 1 end
    function power(self) return self.damage end
    function __len(self) return #self.name end
    overload parry
        function(self, other: Weapon) return 'weapon' end
        function(self, other: any) return 'other' end
    end
end
return Weapon";

const USER: &str = "local Weapon = require('../Packages/Weapon')
class Axe extends Weapon
    damage = 25
    function power(self) return super:power() + 1 end
end
local axe = Axe.new('axe')
Axe.made += 10
print(axe:power(), #axe, Weapon.made, Weapon.new('w'):parry(axe), class.isinstance(axe, Weapon), class.name(axe))
print(class.restore(Axe, { name = 'saved' }).damage, class.restore(Weapon, { name = 'saved' }).damage)";

#[test]
fn a_package_of_either_edition_is_extended_from_either_with_or_without_its_map() {
    for (theirs, ours, has_map) in (0..8).map(|bits| (1 + bits % 2, 1 + bits / 2 % 2, bits < 4)) {
        let package = Sandbox::new(&[
            ("luaux.toml", &format!("edition = {theirs}\n")),
            ("src/Weapon.luaux", WEAPON),
        ]);
        package.luaux("build").ok();
        let game = Sandbox::new(&[
            ("luaux.toml", &format!("edition = {ours}\n")),
            ("src/main.luaux", USER),
        ]);
        for name in ["Weapon.luau"].into_iter().chain(has_map.then_some("Weapon.luau.map")) {
            game.write(&format!("Packages/{name}"), package.read(&format!("out/{name}")));
        }
        prints(&game, "run src/main.luaux", "26 3 11 weapon true Axe\n25 10");

        // Only a plain class can be stubbed, so this shows the edition that the package's source is
        // read in.
        game.write(
            "src/stub.luaux",
            "local Weapon = require('../Packages/Weapon') function Weapon:power() end",
        );
        assert_eq!(game.luaux("check").code, i32::from(theirs == 1 && has_map));
    }
}

#[test]
fn a_stored_class_of_format_2_is_extended_from_either_edition() {
    let game = Sandbox::new(&[("src/main.luaux", USER)]);
    game.write(
        "Packages/Weapon.luau",
        std::fs::read(repository("tests/built/format-2/Weapon.luau")).unwrap(),
    );
    for edition in [1, 2] {
        prints(
            &game,
            &format!("run --edition {edition} src/main.luaux"),
            "26 3 11 weapon true Axe\n25 10",
        );
    }
}

#[test]
fn a_neighbouring_project_keeps_its_own_edition_and_a_change_of_it_builds_again() {
    let sandbox = Sandbox::new(&[
        ("lib/luaux.toml", ""),
        ("lib/src/Base.luaux", "open class Base a = 1 end return Base"),
        ("game/luaux.toml", ""),
        (
            "game/src/main.luaux",
            "local Base = require('../../lib/out/Base') class Sub extends Base end print(Sub.new().a, table.isfrozen(Base :: any))",
        ),
    ]);
    for (config, expected) in [("", "1 true"), ("edition = 2\n", "1 false")] {
        sandbox.write("lib/luaux.toml", config);
        ["build lib", "build game"].iter().for_each(|command| _ = sandbox.luaux(command).ok());
        prints(&sandbox, "run game/out/main.luau", expected);
    }
}

#[test]
fn the_editions_take_turns_over_a_hand_written_base() {
    let tool = "local Tool = {} Tool.__index = Tool
        function Tool.new(name) return setmetatable({ name = name }, Tool) end
        function Tool:label() return self.name end
        return Tool";
    let middle = "local Tool = require('./Tool')
        abstract class Middle extends Tool
            uses = 3
            function __init(self, name) super(name) self.uses += self:bonus() end
            function label(self) return super:label() .. '!' end
            abstract function bonus(self): number
        end
        return Middle";
    let main = "local Middle = require('./Middle')
        class Pick extends Middle
            uses = 10
            function __init(self) super('pick') end
            function bonus(self) return 1 end
        end
        print(Pick.new():label(), Pick.new().uses, class.isinstance(Pick.new(), Middle))";
    for (first, second) in [(1, 2), (2, 1)] {
        let stated = |edition, code| format!("-- luaux: edition {edition}\n{code}");
        let files = [
            ("Tool.luau", tool),
            ("Middle.luaux", &stated(first, middle)),
            ("main.luaux", &stated(second, main)),
        ];
        prints(&Sandbox::new(&files), "run main.luaux", "pick! 11 true");
    }
}

#[test]
fn a_base_of_the_same_project_that_has_changed_is_refused() {
    let sandbox = Sandbox::new(&[
        ("luaux.toml", "edition = 2\n"),
        ("src/Base.luaux", "open class Base a = 1 end return Base"),
        (
            "src/Leaf.luaux",
            "local Base = require('./Base')\nclass Leaf extends Base end print(Leaf.new().a)",
        ),
    ]);
    sandbox.luaux("build --out stale").ok();
    let with_base = |base: &str| {
        sandbox.write("src/Base.luaux", format!("{base} return Base"));
        sandbox.write("stale/Base.luau", sandbox.luaux("compile src/Base.luaux").ok().stdout);
        sandbox.luaux("run stale/Leaf.luau")
    };
    assert_eq!(with_base("open class Base a = 1 function more(self) end end").ok().stdout, "1\n");
    for changed in
        ["open class Base a = 2 end", "open class Base a = 1 function __len(self) end end"]
    {
        with_base(changed).fails_with(&["Leaf.luau:2", "Base has changed: build again"]);
    }
    with_base("class Base a = 1 end").fails_with(&["Leaf.luau:2"]);
}
