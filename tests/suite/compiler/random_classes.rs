//! Random programs that use a family of classes must print the same in luaux and written by hand.

use crate::support::*;

const FIELDS: [&str; 4] = ["a", "b", "c", "d"];
const METHODS: [&str; 3] = ["m", "n", "o"];
const DEFAULTS: [&str; 6] = ["1", "false", "'text'", "{}", "tick()", "nil"];
const GIVEN: [&str; 4] = ["7", "false", "'given'", "nil"];

const COMMON: &str = "local lines, ticks = {}, 0
local function tick() ticks += 1 return ticks end
local function same(value) return value end
local function text(value) return if type(value) == 'table' then 'table' else tostring(value) end
local function say(value) table.insert(lines, text(value)) end
local function show(object)
    local fields = {}
    for name, value in next, object do table.insert(fields, `{name}={text(value)}`) end
    table.sort(fields)
    say(table.concat(fields, ' '))
end
local function isA(value, class)
    local meta = getmetatable(value)
    while meta and meta ~= class do meta = getmetatable(meta) end
    return meta ~= nil
end
";

/// One program in both forms.
struct Generator {
    dice: Dice,
    ours: String,
    by_hand: String,
    /// For each class, its fields with their defaults, and whether it or a base has an `__init`.
    classes: Vec<(Vec<(&'static str, &'static str)>, bool)>,
}

impl Generator {
    fn write(&mut self, ours: &str, by_hand: &str) {
        self.ours += &format!("{ours}\n");
        self.by_hand += &format!("{by_hand}\n");
    }

    fn both(&mut self, code: &str) {
        self.write(code, code);
    }

    fn class(&mut self) {
        let index = self.classes.len();
        let name = format!("C{index}");
        let base = index.checked_sub(1).map(|base| format!("C{base}"));
        let (mut fields, base_has_init) = self.classes.last().cloned().unwrap_or_default();
        match &base {
            // The build cannot see through a call, so that takes the other way of joining a base.
            Some(base) => {
                let written =
                    if self.dice.one_in(3) { format!("same({base})") } else { base.clone() };
                let copies = format!("{name}.__tostring = {base}.__tostring");
                self.write(
                    &format!("open class {name} extends {written}"),
                    &format!(
                        "local {name} = setmetatable({{}}, {base}) {name}.__index = {name} {copies}"
                    ),
                );
            }
            None => self.write(
                "open class C0 static made = 0 shared Range = 5",
                "local C0 = { made = 0, Range = 5 } C0.__index = C0",
            ),
        }
        for field in FIELDS {
            if self.dice.one_in(2) {
                let default = self.dice.pick(&DEFAULTS);
                self.write(&format!("{field}: any = {default}"), "");
                match fields.iter_mut().find(|(other, _)| *other == field) {
                    Some(inherited) => inherited.1 = default,
                    None => fields.push((field, default)),
                }
            }
        }
        let declares_init = self.dice.one_in(3);
        if declares_init {
            let own = format!("C0.made += 1 say('init {index}') show(self)");
            let (ours, by_hand) = match &base {
                Some(base) if base_has_init => {
                    ("super(value)".into(), format!("{base}.__init(self, value)"))
                }
                _ => (String::new(), String::new()),
            };
            let assign =
                fields.first().map_or(String::new(), |(field, _)| format!("self.{field} = value"));
            self.write(
                &format!("function __init(self, value) {ours} {own} {assign} end"),
                &format!("function {name}:__init(value) {by_hand} {own} {assign} end"),
            );
        }
        self.methods(&name, base.as_deref());
        self.classes.push((fields, declares_init || base_has_init));
        self.constructor(&name);
    }

    fn methods(&mut self, name: &str, base: Option<&str>) {
        for (place, method) in METHODS.iter().enumerate() {
            let next =
                METHODS.get(place + 1).map_or("self.Range".into(), |next| format!("self:{next}()"));
            let (ours, by_hand) = match base {
                Some(_) if self.dice.one_in(2) => continue,
                Some(base) if self.dice.one_in(2) => {
                    (format!("super:{method}()"), format!("{base}.{method}(self)"))
                }
                _ => (next.clone(), next),
            };
            self.write(
                &format!("function {method}(self) return '{name}.{method} ' .. {ours} end"),
                &format!("function {name}:{method}() return '{name}.{method} ' .. {by_hand} end"),
            );
        }
        if base.is_none() || self.dice.one_in(3) {
            let body = format!("return '{name} ' .. self:o() end");
            self.write(
                &format!("function __tostring(self) {body}"),
                &format!("function {name}:__tostring() {body}"),
            );
        }
    }

    fn constructor(&mut self, name: &str) {
        let (fields, has_init) = self.classes.last().unwrap();
        let assign = |(field, default): &(&str, &str)| match has_init {
            true => format!("self.{field} = {default} "),
            false => {
                format!(
                    "if given.{field} == nil then self.{field} = {default} else self.{field} = given.{field} end "
                )
            }
        };
        let assignments = fields.iter().map(assign).collect::<String>();
        let init = if *has_init { "self:__init(given)" } else { "" };
        let new = format!(
            "function {name}.new(given) local self = setmetatable({{}}, {name}) {assignments}{init} return self end"
        );
        self.write("end", &new);
    }

    fn construct(&mut self, variable: usize) {
        let index = self.dice.below(self.classes.len());
        let (fields, has_init) = self.classes[index].clone();
        let given = fields
            .iter()
            .map(|(field, _)| format!("{field} = {}, ", self.dice.pick(&GIVEN)))
            .collect::<String>();
        let argument =
            if has_init { self.dice.pick(&GIVEN).into() } else { format!("{{ {given} }}") };
        let callee = self.dice.pick(&[
            format!("C{index}"),
            format!("C{index}.new"),
            format!("same(C{index})"),
        ]);
        self.write(
            &format!("local v{variable} = {callee}({argument}) show(v{variable})"),
            &format!("local v{variable} = C{index}.new({argument}) show(v{variable})"),
        );
    }

    fn action(&mut self, objects: usize) {
        let class = format!("C{}", self.dice.below(self.classes.len()));
        let object = format!("v{}", self.dice.below(objects));
        let method = self.dice.pick(&METHODS);
        let number = self.dice.below(100);
        match self.dice.below(9) {
            0 => self.both(&format!("function {class}:{method}() return 'stub {number}' end")),
            1 => self.both(&format!("{class}.Range = {number}")),
            2 => self.both(&format!("{object}.Range += 1 show({object})")),
            3 => self.write(
                &format!("{class}.made += 1 say({class}.made)"),
                "C0.made += 1 say(C0.made)",
            ),
            4 => self.write(
                &format!("say(class.isinstance({object}, {class}))"),
                &format!("say(isA({object}, {class}))"),
            ),
            5 => self.both(&format!(
                "say(rawequal(getmetatable({object}), {class})) say({object}.made)"
            )),
            6 => self.both(&format!("say(tostring({object}))")),
            7 => self.both(&format!("say({class}.{method}({object}))")),
            _ => self.both(&format!("say({object}:{method}())")),
        }
    }
}

#[test]
fn a_class_does_what_its_hand_written_twin_does() {
    for seed in seeds(300) {
        let ours = format!("-- luaux: edition 2\n{COMMON}");
        let mut generator =
            Generator { dice: Dice::new(seed), ours, by_hand: COMMON.into(), classes: Vec::new() };
        (0..=generator.dice.below(4)).for_each(|_| generator.class());
        for objects in 1..=4 {
            generator.construct(objects - 1);
            (0..5).for_each(|_| generator.action(objects));
        }
        generator.both("return table.concat(lines, '\\n')");
        let expected = evaluate(&generator.by_hand, 1).unwrap();
        let output = compile(&generator.ours);
        for optimization in [1, 2] {
            assert_eq!(
                evaluate(&output, optimization).as_ref(),
                Ok(&expected),
                "seed {seed}:\n{}",
                generator.ours
            );
        }
    }
}
