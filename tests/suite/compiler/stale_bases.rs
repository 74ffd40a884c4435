//! A subclass that was built against one version of its base, and runs with another.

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

/// What constructing a `Leaf` gives when only the base is built again, which must be what a whole build gives.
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
    assert_eq!(with_new_base("a: number?", "a: number", ""), "Leaf is missing its required field 'a'");
    let assigning = |parameters, value| format!("a = 1 function __init(self{parameters}) self.a = {value} end");
    assert_eq!(with_new_base("a = 1", &assigning(", x", "x"), "7"), "a=7 b=2 c=3");
    assert_eq!(with_new_base(&assigning(", x", "x"), &assigning(", x, y", "x + y"), "7, 1"), "a=8 b=2 c=3");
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
