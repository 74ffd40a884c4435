//! Hand-written classes in every common shape print the same after `luaux migrate`.

use super::migrate::migrate_and_compare;
use crate::support::*;

fn constructor(dice: &mut Dice, has_base: bool) -> String {
    let work = dice.pick(&[
        "",
        "",
        "self:grow(1)",
        "self.tag = self:show()",
        "if n > 1 then self.extra = n end",
        "self.call = function() return self:show() end",
        "self.made = note('made')\n\tself.count = 0\n\tself.kept = note(n)",
        "if self.onMade then self:onMade() end",
    ]);
    let body = match (has_base, dice.below(7)) {
        (true, 0..=2) => format!("local self = setmetatable(Base.new(n + 1), META)\n\tself.own = n\n\t{work}\n\treturn self"),
        (true, 3 | 4) => format!("local self = Base.new(n)\n\tsetmetatable(self, META)\n\t{work}\n\treturn self"),
        (true, 5) => "return setmetatable(Base.new(n), META)".into(),
        (_, 0) => "return setmetatable({ size = n, -- the size\n\t\tlist = {} }, META)".into(),
        (_, 1) => format!("local self = setmetatable({{}}, META)\n\tself.size, self.list = n, {{ n }}\n\t{work}\n\treturn self"),
        (_, 2) => "local object = {\n\t\tsize = n;\n\t\tlist = {};\n\t}\n\tobject.early = object.show == nil\n\treturn setmetatable(object, META)".into(),
        (_, 3) => format!("local self = {{ size = n }}\n\tself.list = {{}}\n\tsetmetatable(self, META)\n\t{work}\n\treturn self"),
        (_, 4) => "if cache[n] then return cache[n] end\n\tcache[n] = setmetatable({ size = n, list = {} }, META)\n\treturn cache[n]".into(),
        (_, 5) => "local it = build(n)\n\treturn setmetatable(it, META)".into(),
        _ => format!("local self = setmetatable({{ size = n, list = {{}} }}, META)\n\t{work}\n\treturn self"),
    };
    let body = if dice.one_in(5) { format!("note('new NAME')\n\t{body}") } else { body };
    let start = dice.pick(&["function X.new", "function X.new", "X.new = function"]);
    format!("{start}(n{})\n\t{body}\nend", dice.pick(&["", ": number"]))
}

fn class(dice: &mut Dice, name: &str, base: Option<&str>) -> String {
    let has_prototype = base.is_none() && dice.one_in(6);
    let has_named_metatable = !has_prototype && dice.one_in(6);
    let mut parts = vec![constructor(dice, base.is_some())];
    let methods = [
        "function P:grow(by)\n\tself.size += by\n\tself.grown = true\nend".to_owned(),
        dice.pick(&[
            "function P:show()\n\treturn `NAME {self.size}`\nend",
            "P.show = function(self)\n\treturn 'NAME' .. #self.list\nend",
        ])
        .into(),
    ];
    let inherited = ["function P.show(self)\n\treturn Base.show(self) .. '+NAME'\nend".to_owned()];
    parts.extend(
        if base.is_some() { &inherited[..dice.below(2)] } else { &methods }.iter().cloned(),
    );
    let extras = [
        "P.LIMIT = 5",
        "P.armor = 3\nfunction P:wear() self.armor -= 1 return self.armor end",
        "function P:onMade() print('made a NAME') end",
        "function P.width(this) return this.size end\nfunction P:wider() return self:width() + 1 end",
        "function P:copy() return (self.new or X.new)(self.size) end",
        "X.early = note('early')\nlocal later = note('later')\nfunction P:late() return later end",
        "if note('extra') then\n\tfunction P:extra() return 'extra' end\nend",
        "local function call(self, by) return self.size + by end\nMETA.__call = call",
        "local sample = X.new(7)",
        "X.made = 0\nfunction X.count()\n\tX.made += 1\n\treturn X.made\nend",
        "print('between NAME')",
        "X.first = note('first')\nnote('after')",
        "local function twice(n) return n * 2 end\nfunction P:double() return twice(self.size) end",
        "function X.from(n) return X.new(n) end",
        "function META.__tostring(self) return 'a NAME' end",
        "type NAME = typeof(setmetatable({} :: { size: number, -- how big\n\tlist: { number } }, X))",
        "function X.is(value) return getmetatable(value) == META end",
    ];
    for extra in extras {
        if dice.one_in(4) {
            parts.insert(dice.below(parts.len() + 1), extra.into());
        }
    }
    parts.extend(
        dice.pick(&[None, Some("P.Show = P.show"), Some("X.ZERO = X.new(0)")]).map(String::from),
    );
    let header = match base {
        Some(_) => dice.pick(&[
            "local X = setmetatable({}, Base)",
            "local X = setmetatable({}, { __index = Base })",
            "local X = {}\nsetmetatable(X, Base)",
        ]),
        None if has_prototype => "local X = {}",
        None => dice.pick(&[
            "local X = {}",
            "local X = { KIND = 'NAME' }",
            "local X\nX = { KIND = note('kind') }",
            "local X = setmetatable({}, { __tostring = function() return 'NAME' end })",
        ]),
    };
    let index = match (has_prototype, has_named_metatable) {
        (true, _) => "X.prototype = {}\nX.__index = X.prototype",
        (_, true) => "local meta = { __index = X }",
        _ => "X.__index = X",
    };
    let require = base.map_or(String::new(), |base| format!("local Base = require('./{base}')\n"));
    let helpers = "local cache = {}\nlocal function build(n) return { size = n, list = {} } end\nlocal function note(text) print(text) return text end";
    let text =
        format!("{require}{helpers}\n\n{header}\n{index}\n\n{}\n\nreturn X\n", parts.join("\n\n"));
    let owner = if has_prototype { "X.prototype" } else { "X" };
    let text = text.replace("P:", &format!("{owner}:")).replace("P.", &format!("{owner}."));
    text.replace("META", if has_named_metatable { "meta" } else { "X" })
        .replace('X', name)
        .replace("NAME", name)
}

const CALLER: &str = "for _, Class in { require('./A'), require('./B'), require('./C') } do
    local one, other, names = Class.new(1), Class.new(2), {}
    one:grow(2)
    for name, value in other do table.insert(names, `{name}={if type(value) == 'table' or type(value) == 'function' then type(value) else value}`) end
    table.sort(names)
    print(one:show(), other.call and other.call(), one.list == other.list, table.concat(names, ' '), Class.new(1) == one)
    print(one.LIMIT, one.KIND, one.double and one:double(), one.Show and one:Show(), tostring(one):sub(1, 5), getmetatable(one) == getmetatable(other))
    print(one.wear and one:wear(), other.armor, one.wider and one:wider(), one.copy and one:copy().size, one.late and one:late(), one.extra and one:extra(), (pcall(one, 1)))
end
local A = require('./A')
print(A.count and A.count() + A.count(), A.from and A.from(4).size, A.is and A.is(A.new(1)), A.ZERO and A.ZERO.size)";

#[test]
fn programs_print_the_same_and_many_classes_are_converted() {
    let (mut converted, mut total) = (0, 0);
    for seed in seeds(60) {
        let mut dice = Dice::new(seed);
        let sandbox = Sandbox::new(&[("main.luau", CALLER)]);
        for (name, base) in [
            ("A", None),
            ("B", dice.pick(&[None, Some("A")])),
            ("C", dice.pick(&[None, Some("A"), Some("B")])),
        ] {
            sandbox.write(&format!("{name}.luau"), class(&mut dice, name, base));
        }
        // Some shapes do not work together by hand either.
        if sandbox.luaux("run main.luau").code == 0 {
            migrate_and_compare(&sandbox, &format!("seed {seed}"));
            converted +=
                ["A", "B", "C"].iter().filter(|name| sandbox.has(&format!("{name}.luaux"))).count();
            total += 3;
        }
    }
    assert!(converted * 4 > total * 3, "{converted} of {total}");
}
