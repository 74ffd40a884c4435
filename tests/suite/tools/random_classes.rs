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
    let with_base: &[&[&str]] = &[
        &["local self = setmetatable(Base.new(n + 1), META)", "self.own = n", work, "return self"],
        &["local self = setmetatable(Base.new(n), META)", work, "return self"],
        &["local self = Base.new(n)", "setmetatable(self, META)", work, "return self"],
        &["return setmetatable(Base.new(n), META)"],
        &["return setmetatable({ size = n, list = {} }, META)"],
    ];
    let without_base: &[&[&str]] = &[
        &["return setmetatable({ size = n, -- the size", "\tlist = {} }, META)"],
        &["return setmetatable({ size = n, list = {} }, { __index = X })"],
        &[
            "local self = setmetatable({}, META)",
            "self.size, self.list = n, { n }",
            work,
            "return self",
        ],
        &[
            "local object = {\n\t\tsize = n;\n\t\tlist = {};\n\t}",
            "object.early = object.show == nil",
            "return setmetatable(object, META)",
        ],
        &[
            "local self = { size = n }",
            "self.list = {}",
            "setmetatable(self, META)",
            work,
            "return self",
        ],
        &[
            "if cache[n] then return cache[n] end",
            "cache[n] = setmetatable({ size = n, list = {} }, META)",
            "return cache[n]",
        ],
        &["local it = build(n)", "return setmetatable(it, META)"],
        &["local self = setmetatable({ size = n, list = {} }, META)", work, "return self"],
    ];
    let body = dice.pick(if has_base { with_base } else { without_base }).join("\n\t");
    let body = if dice.one_in(5) { format!("note('new NAME')\n\t{body}") } else { body };
    let annotation = dice.pick(&["", ": number"]);
    match dice.below(8) {
        0 => format!("function X:new()\n\tlocal n = tonumber(self) or 0\n\t{body}\nend"),
        1 | 2 => format!("X.new = function(n{annotation})\n\t{body}\nend"),
        _ => format!("function X.new(n{annotation})\n\t{body}\nend"),
    }
}

fn class(dice: &mut Dice, name: &str, base: Option<&str>) -> String {
    let has_prototype = base.is_none() && dice.one_in(6);
    let has_named_metatable = !has_prototype && dice.one_in(6);
    let constructor = constructor(dice, base.is_some());
    let mut parts = vec![constructor.clone()];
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
        "function P.width(this) return this.size end\n\
         function P:wider() return self:width() + 1 end",
        "function P:copy() return (self.new or X.new)(self.size) end",
        "X.early = note('early')\nlocal later = note('later')\n\
         function P:late() return later end",
        "if note('extra') then\n\tfunction P:extra() return 'extra' end\nend",
        "local function call(self, by) return self.size + by end\nMETA.__call = call",
        "local sample = X.new(7)",
        "X.made = 0\nfunction X.count()\n\tX.made += 1\n\treturn X.made\nend",
        "print('between NAME')",
        "X.first = note('first')\nnote('after')",
        "local function twice(n) return n * 2 end\n\
         function P:double() return twice(self.size) end",
        "function X.from(n) return X.new(n) end",
        "function META.__tostring(self) return 'a NAME' end",
        "type NAME = typeof(setmetatable({} :: { size: number, -- how big\n\
         \tlist: { number } }, X))",
        "local step = 1\nprint(X.new(step).size)\n\
         local step = 2\nfunction P:step() return step end",
        "function META.__newindex(self, key, value) note(key) rawset(self, key, value) end",
        "function X.is(value) return getmetatable(value) == META end",
    ];
    for extra in extras {
        if dice.one_in(4) {
            // One that makes an instance at once needs `new` above it.
            let new = parts.iter().position(|part| *part == constructor);
            let first = new.filter(|_| extra.contains("X.new(")).map_or(0, |new| new + 1);
            parts.insert(first + dice.below(parts.len() + 1 - first), extra.into());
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
        _ if dice.one_in(6) => dice.pick(&[
            "function X:__index(key) return X[key] or cache[key] end",
            "function X:__index(key) if key == 'show' then note(key) end return X[key] end",
        ]),
        _ => "X.__index = X",
    };
    let require = base.map_or(String::new(), |base| format!("local Base = require('./{base}')\n"));
    let helpers = "local cache = {}\n\
                   local function build(n) return { size = n, list = {} } end\n\
                   local function note(text) print(text) return text end";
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
    for name, value in other do
        local isPlain = type(value) ~= 'table' and type(value) ~= 'function'
        table.insert(names, `{name}={if isPlain then value else type(value)}`)
    end
    table.sort(names)
    print(one:show(), other.call and other.call(), one.list == other.list)
    print(table.concat(names, ' '), Class.new(1) == one, getmetatable(one) == getmetatable(other))
    print(one.LIMIT, one.KIND, tostring(one):sub(1, 5), (pcall(one, 1)))
    for _, method in { 'double', 'Show', 'wear', 'wider', 'late', 'extra', 'step' } do
        print(one[method] and one[method](one))
    end
    print(other.armor, one.copy and one:copy().size)
end
local A = require('./A')
print(A.count and A.count() + A.count(), A.from and A.from(4).size)
print(A.is and A.is(A.new(1)), A.ZERO and A.ZERO.size)";

/// Three classes and their caller. `None` if the chosen shapes do not work together by hand.
fn program(dice: &mut Dice) -> Option<Sandbox> {
    let sandbox = Sandbox::new(&[("main.luau", CALLER)]);
    for (name, base) in [
        ("A", None),
        ("B", dice.pick(&[None, Some("A")])),
        ("C", dice.pick(&[None, Some("A"), Some("B")])),
    ] {
        sandbox.write(&format!("{name}.luau"), class(dice, name, base));
    }
    // Now and then the base stays hand-written, as one in a package does.
    if dice.one_in(6) {
        sandbox.write(".gitignore", "A.luau");
    }
    (sandbox.luaux("run main.luau").code == 0).then_some(sandbox)
}

#[test]
fn programs_print_the_same_and_many_classes_are_converted() {
    let (mut converted, mut total) = (0, 0);
    for seed in seeds(30) {
        let mut dice = Dice::new(seed);
        let sandbox = (0..100).find_map(|_| program(&mut dice)).expect("a program that runs");
        migrate_and_compare(&sandbox, &format!("seed {seed}"));
        let is_converted = |name: &&str| sandbox.has(&format!("{name}.luaux"));
        converted += ["A", "B", "C"].into_iter().filter(is_converted).count();
        total += 3;
    }
    assert!(converted * 3 > total * 2, "{converted} of {total}");
}
