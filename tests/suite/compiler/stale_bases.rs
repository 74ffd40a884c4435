//! A subclass of edition 1 that was built against one version of its base, and runs with another.

use crate::support::*;

const SHOW: &str = "local function show(make)
    local ok, made = pcall(make)
    if not ok then return print((string.gsub(made, '^.-: ', ''))) end
    local fields = {}
    for name, value in made do table.insert(fields, `{name}={value}`) end
    table.sort(fields)
    print(table.concat(fields, ' '))
end
show(function() return require('./Leaf').new(table.unpack(ARGUMENTS)) end)";

/// What constructing a `Leaf` gives when only the base is built again, which must be what a whole
/// build gives.
#[track_caller]
fn with_new_base(before: &str, after: &str, arguments: &str) -> String {
    let base = |members: &str| format!("open class Base {members} end return Base");
    let sandbox = Sandbox::new(&[
        ("src/Base.luaux", &base(before)),
        (
            "src/Middle.luaux",
            "local Base = require('./Base') abstract class Middle extends Base b = 2 end return Middle",
        ),
        (
            "src/Leaf.luaux",
            "local M = require('./Middle') open class L extends M end class Leaf extends L c = 3 end return Leaf",
        ),
        ("src/main.luau", &SHOW.replace("ARGUMENTS", &format!("{{ {arguments} }}"))),
    ]);
    sandbox.luaux("build --out stale").ok();
    sandbox.write("src/Base.luaux", base(after));
    sandbox.write("stale/Base.luau", sandbox.luaux("compile src/Base.luaux").ok().stdout);
    let printed = sandbox.luaux("run -O2 stale/main.luau").ok().stdout;
    assert_eq!(printed, sandbox.luaux("run src/main.luau").ok().stdout);
    printed.trim_end().to_owned()
}

#[test]
fn instances_follow_the_base_that_is_there() {
    assert_eq!(with_new_base("a = 1", "a = 1", ""), "a=1 b=2 c=3");
    assert_eq!(with_new_base("a = 1", "a = 5", ""), "a=5 b=2 c=3");
    assert_eq!(with_new_base("a = 1", "z = 1", "{ z = 9 }"), "b=2 c=3 z=9");
    assert_eq!(with_new_base("a = tostring(1)", "a: number?", ""), "b=2 c=3");
    assert_eq!(
        with_new_base("a: number?", "a: number", ""),
        "Leaf is missing its required field 'a'"
    );
    let assigning =
        |parameters, value| format!("a = 1 function __init(self{parameters}) self.a = {value} end");
    assert_eq!(with_new_base("a = 1", &assigning(", x", "x"), "7"), "a=7 b=2 c=3");
    assert_eq!(
        with_new_base(&assigning(", x", "x"), &assigning(", x, y", "x + y"), "7, 1"),
        "a=8 b=2 c=3"
    );
    assert_eq!(with_new_base(&assigning("", "4"), "a = 1", "{ a = 6 }"), "a=6 b=2 c=3");
}

#[test]
fn the_base_that_was_seen_keeps_the_written_out_constructor() {
    let sandbox = Sandbox::new(&[
        ("Base.luaux", "open class Base a = 1 end return Base"),
        ("Leaf.luaux", "local Base = require('./Base') class Leaf extends Base end return Leaf"),
        ("main.luau", "print(debug.info(require('./Leaf').new, 'a'))"),
    ]);
    // The one that reads the base's lists is variadic.
    assert_eq!(sandbox.luaux("run main.luau").ok().stdout, "1\tfalse\n");
}

#[test]
fn a_class_of_format_1_extends_a_new_one_and_is_extended_in_turn() {
    let weapon = |more: &str| {
        format!(
            "open class Weapon name: string damage = 10 static made = 0 {more}
                function __init(self, name: string) self.name = name Weapon.made += 1 end
                function power(self) return self.damage end
                function __len(self) return #self.name end
            end return Weapon"
        )
    };
    let main = "local Weapon, Mace = require('./Weapon'), require('./Mace')
        class Flail extends Mace spikes = 5 end
        local mace, flail = Mace.new(), Flail.new()
        print(mace:power(), flail:power(), #mace, Mace.made, Mace.isWeapon(Weapon.new('a')), Mace.isWeapon(flail))
        print(class.isinstance(mace, Weapon), class.name(mace), getmetatable(mace) == Weapon, getmetatable(flail) == Flail)
        print(class.restore(Mace, { name = 'saved' }).spikes, class.isinstance(setmetatable({}, Mace), Weapon))";
    let sandbox = Sandbox::new(&[("Weapon.luaux", &weapon("")), ("main.luaux", main)]);
    sandbox
        .write("Mace.luau", std::fs::read(repository("tests/built/format-1/Mace.luau")).unwrap());
    sandbox.write("Weapon.luaux", format!("-- luaux: edition 1\n{}", weapon("")));
    // The `class.classof` of a released module does not know an instance of edition 2.
    for (edition, is_known) in [(1, true), (2, false)] {
        let printed = sandbox
            .luaux(&format!("run --edition {edition} main.luaux"))
            .ok()
            .stdout
            .replace('\t', " ");
        assert_eq!(printed, format!("13 15 4 2 true {is_known}\ntrue Mace false true\n3 true\n"));
    }
}
