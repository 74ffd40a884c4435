//! Seeded `--!strict` programs in two forms, luaux and hand-written, half of them with one planted
//! mistake. Under each solver, ours must have no other error, and must have that one wherever the
//! hand-written form does.

use super::types::analyze;
use crate::support::*;

const PLANTED: &str = " -- planted";

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Number,
    Text,
    Flag,
}

impl Kind {
    fn name(self) -> &'static str {
        ["number", "string", "boolean"][self as usize]
    }

    fn other(self) -> Kind {
        if self == Kind::Text { Kind::Number } else { Kind::Text }
    }
}

#[derive(Clone)]
struct Method {
    name: String,
    parameter: Kind,
    result: Kind,
    /// Whether it returns `{ value = result }`.
    is_wrapped: bool,
    is_private: bool,
    is_static: bool,
}

#[derive(Clone, Default)]
struct Class {
    name: &'static str,
    /// Inherited ones too, each with whether it is private.
    fields: Vec<(String, Kind, bool)>,
    methods: Vec<Method>,
    shared_values: Vec<(String, Kind)>,
    has_operator: bool,
}

/// The same text in luaux and by hand.
#[derive(Default)]
struct Forms([String; 2]);

impl Forms {
    fn add(&mut self, ours: &str, theirs: &str) {
        self.0[0] += &format!("{ours}\n");
        self.0[1] += &format!("{theirs}\n");
    }

    fn both(&mut self, line: &str) {
        self.add(line, line);
    }
}

struct Generator {
    dice: Dice,
    edition: u8,
    /// How many more statements come before the mistake.
    until_mistake: Option<usize>,
}

impl Generator {
    fn kind(&mut self) -> Kind {
        self.dice.pick(&[Kind::Number, Kind::Number, Kind::Text, Kind::Flag])
    }

    fn literal(kind: Kind) -> &'static str {
        ["1", "\"a\"", "true"][kind as usize]
    }

    fn call(class: &Class, object: &str, method: &Method, argument: Kind) -> String {
        let callee =
            if method.is_static { format!("{}.", class.name) } else { format!("{object}:") };
        format!(
            "{callee}{}({}){}",
            method.name,
            Self::literal(argument),
            if method.is_wrapped { ".value" } else { "" }
        )
    }

    /// An expression that uses the members of `class` on `object`.
    fn value(&mut self, kind: Kind, class: &Class, object: &str) -> String {
        let fields = class
            .fields
            .iter()
            .filter(|(_, own, _)| *own == kind)
            .map(|(name, ..)| format!("{object}.{name}"));
        let methods = class.methods.iter().filter(|method| method.result == kind);
        let shared = class.shared_values.iter().filter(|(_, own)| *own == kind);
        let mut choices: Vec<_> = fields
            .chain(shared.map(|(name, _)| format!("{object}.{name}")))
            .chain(methods.map(|method| Self::call(class, object, method, method.parameter)))
            .collect();
        choices.extend(
            choices.is_empty().then(|| format!("({} :: {})", Self::literal(kind), kind.name())),
        );
        let plain = self.dice.pick(&choices);
        match (self.dice.one_in(3), kind) {
            (false, _) => plain,
            (_, Kind::Number) => format!("{plain} + 1"),
            (_, Kind::Text) => format!("{plain} .. \"b\""),
            (_, Kind::Flag) => format!("not {plain}"),
        }
    }

    /// Whether the next statement is the mistake, and the comment that says so.
    fn is_mistake(&mut self) -> (bool, &'static str) {
        let is_now = self.until_mistake == Some(0);
        self.until_mistake = self.until_mistake.and_then(|left| left.checked_sub(1));
        (is_now, if is_now { PLANTED } else { "" })
    }

    fn statement(&mut self, class: &Class, object: &str) -> String {
        let ((is_wrong, comment), kind) = (self.is_mistake(), self.kind());
        let given = |kind: Kind| if is_wrong { kind.other() } else { kind };
        let code = match self.dice.below(4) {
            0 if !class.methods.is_empty() => {
                let method = self.dice.pick(&class.methods);
                format!("print({})", Self::call(class, object, &method, given(method.parameter)))
            }
            1 if !class.fields.is_empty() => {
                let (name, kind, _) = self.dice.pick(&class.fields);
                format!("{object}.{name} = {}", Self::literal(given(kind)))
            }
            _ => format!(
                "do local _: {} = {} end",
                given(kind).name(),
                self.value(kind, class, object)
            ),
        };
        code + comment
    }

    /// Returns what code outside the class can use of it.
    fn class(&mut self, name: &'static str, base: Option<&Class>, forms: &mut Forms) -> Class {
        let mut class = Class { name, ..base.cloned().unwrap_or_default() };
        let prefix = name.to_lowercase();
        let inherited = class.fields.len();
        for number in 0..=self.dice.below(3) {
            class.fields.push((format!("{prefix}Field{number}"), self.kind(), self.dice.one_in(3)));
        }
        // The last field may have a default that reads the first.
        let (first, first_kind, _) = class.fields[inherited].clone();
        let derived = format!("{prefix}Derived");
        if self.edition == 2 && self.dice.one_in(3) {
            class.fields.push((derived.clone(), first_kind, false));
        }
        let list = |entry: &dyn Fn(&str, Kind) -> String| {
            class
                .fields
                .iter()
                .map(|(name, kind, _)| entry(name, *kind))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let types = list(&|name, kind| format!("{name}: {}", kind.name()));
        let values = list(&|name, kind| format!("{name} = {}", Self::literal(kind)));
        let (extends, table) = match base {
            Some(base) => (
                format!(" extends {}", base.name),
                format!("setmetatable({{}}, {{ __index = {} }})", base.name),
            ),
            None => (String::new(), "{}".into()),
        };
        forms.add(
            &format!("open class {name}{extends}"),
            &format!(
                "local {name} = {table}\n{name}.__index = {name}\n\
                 export type {name} = typeof(setmetatable({{}} :: {{ {types} }}, {name}))\n\
                 function {name}.new(): {name} return setmetatable({{ {values} }}, {name}) end"
            ),
        );
        for (field, kind, is_private) in &class.fields[inherited..] {
            let modifier = if *is_private { "private " } else { "" };
            let default = match *field == derived {
                true => format!("self.{first}"),
                false => Self::literal(*kind).into(),
            };
            forms.add(&format!("\t{modifier}{field} = {default}"), "");
        }
        if self.dice.one_in(2) {
            let shared = format!("{prefix}Shared");
            let kind = self.kind();
            let assignment = format!("{shared} = {}", Self::literal(kind));
            forms.add(&format!("\tshared {assignment}"), &format!("{name}.{assignment}"));
            class.shared_values.push((shared, kind));
        }
        if self.edition == 2 && self.dice.one_in(3) {
            forms.add("\tfunction __init(self, fields) super(fields) end", "");
        }
        match base {
            Some(base) => self.override_one(name, base, forms),
            None => {
                for (method, rest) in [("chain", ") return self"), ("handle", ", _given: number)")]
                {
                    forms.add(
                        &format!("\tfunction {method}(self{rest} end"),
                        &format!("function {name}.{method}(self: {name}{rest} end"),
                    );
                }
            }
        }

        // Each may call those made before it, wherever they are written.
        let mut written: Vec<[String; 2]> = Vec::new();
        for number in 0..2 + self.dice.below(4) {
            let method = Method {
                name: format!("{prefix}Method{number}"),
                parameter: self.kind(),
                result: self.kind(),
                is_wrapped: self.dice.one_in(4),
                is_private: self.dice.one_in(5),
                is_static: self.dice.one_in(5),
            };
            let object = if method.is_static || self.dice.one_in(4) { "other" } else { "self" };
            let value = self.value(method.result, &class, object);
            let kind = method.result.name();
            let (value, result) = if method.is_wrapped {
                (format!("{{ value = {value} }}"), format!("{{ value: {kind} }}"))
            } else {
                (value, kind.into())
            };
            // The manual lists this as not inferred: a method of a class that inherits its
            // operators.
            let result = if self.dice.one_in(3) || class.has_operator {
                format!(": {result}")
            } else {
                String::new()
            };
            let start = if object == "other" {
                format!("local other = {name}.new()\nprint(other)")
            } else {
                String::new()
            };
            let statement = self.statement(&class, object);
            let rest = format!(
                "_given: {}){result}\n\t\t{start}\n\t\t{statement}\n\t\treturn {value}\n\tend",
                method.parameter.name()
            );
            let (ours, theirs) = if method.is_static {
                Default::default()
            } else {
                ("self, ", format!("self: {name}, "))
            };
            let modifier = if method.is_private { "private " } else { "" };
            let place = self.dice.below(written.len() + 1);
            written.insert(
                place,
                [
                    format!("\t{modifier}function {}({ours}{rest}", method.name),
                    format!("function {name}.{}({theirs}{rest}", method.name),
                ],
            );
            class.methods.push(method);
        }
        written.iter().for_each(|[ours, theirs]| forms.add(ours, theirs));
        if base.is_none() && self.dice.one_in(4) {
            class.has_operator = true;
            forms.add(
                "\tfunction __len(self): number return 1 end",
                &format!("function {name}.__len(self: {name}): number return 1 end"),
            );
        }
        forms.add("end", "");
        class.fields.retain(|(.., is_private)| !is_private);
        class.methods.retain(|method| !method.is_private);
        class
    }

    /// Gives the class `name` an override that calls the base's method.
    fn override_one(&mut self, name: &str, base: &Class, forms: &mut Forms) {
        // The manual lists this as `any`: an overridden method whose inferred result is a table.
        let inherited = base.methods.iter().find(|method| !method.is_static && !method.is_wrapped);
        let Some(method) = inherited.filter(|_| self.dice.one_in(2)) else { return };
        let (kind, result) = (method.parameter.name(), method.result.name());
        let method = &method.name;
        let signature = format!("given: {kind}): {result}");
        let by_hand = format!("{}.{method}(self :: any, given)", base.name);
        forms.add(
            &format!("\tfunction {method}(self, {signature} return super:{method}(given) end"),
            &format!("function {name}.{method}(self: {name}, {signature} return {by_hand} end"),
        );
    }

    /// One of the ways in which a game gets hold of an instance, and a statement that uses it.
    fn idiom(&mut self, class: &Class, forms: &mut Forms) {
        let name = class.name;
        let same = |code: String| (code.clone(), code);
        let (ours, theirs) = match self.dice.below(7) {
            0 => (
                format!("local it: unknown = item; if class.isinstance(it, {name}) then"),
                "local it = item; do".into(),
            ),
            1 => (
                format!("local it: Base = item; if class.isinstance(it, {name}) and item then"),
                "local it = item; do".into(),
            ),
            2 => same(format!("local it = pool({name}.new)[1]; do")),
            3 => same(format!(
                "local makers: {{ [string]: () -> {name} }} = {{ a = {name}.new }}; \
                 local it = makers.a(); do"
            )),
            4 => (
                "local it = item:chain():chain(); do".into(),
                "local it = item; item:chain(); do".into(),
            ),
            5 => (
                format!("local it = class.restore({name}, {{}}); do"),
                format!("local it = {name}.new(); do"),
            ),
            _ => (
                "local it = item; listen(it:handle); do".into(),
                "local it = item; listen(function(n) it:handle(n) end); do".into(),
            ),
        };
        forms.add(&format!("do {ours}"), &format!("do {theirs}"));
        forms.both(&format!("print(it)\n{}\nend end", self.statement(class, "it")));
    }

    /// A function that luaux hoists, and one that it overloads.
    fn functions(&mut self, class: &Class, forms: &mut Forms) {
        let (kind, name) = (self.kind(), class.name);
        let declaration = format!(
            "local function read(item: {name}) return {} end",
            self.value(kind, class, "item")
        );
        forms.add(&format!("print(read({name}.new()))\n{declaration}"), &declaration);
        let arms = [("n: number", "{ size = n }"), ("s: string, _loud: boolean", "s:upper()")];
        forms.add(
            &format!(
                "overload make {} end",
                arms.map(|(given, result)| format!("\n\tfunction({given}) return {result} end\n")).concat()
            ),
            "local make = (print :: any) :: ((number) -> { size: number }) & ((string, boolean) -> string)",
        );
        for (value, kind) in [
            (format!("read({name}.new())"), kind),
            ("make(1).size".into(), Kind::Number),
            ("make(\"a\", true)".into(), Kind::Text),
        ] {
            let (is_wrong, comment) = self.is_mistake();
            forms.both(&format!(
                "do local _: {} = {value} end{comment}",
                if is_wrong { kind.other() } else { kind }.name()
            ));
        }
    }
}

/// The module `Base` and the script `main`.
fn program(seed: u64, edition: u8) -> [Forms; 2] {
    let mut dice = Dice::new(seed);
    let until_mistake = dice.one_in(2).then(|| dice.below(17));
    let mut generator = Generator { dice, edition, until_mistake };
    let mut module = Forms::default();
    let mut main = Forms::default();
    [&mut module, &mut main].into_iter().for_each(|forms| forms.both("--!strict"));
    let is_apart = generator.dice.one_in(2);
    let mut class = generator.class("Base", None, if is_apart { &mut module } else { &mut main });
    if is_apart {
        module.both("return Base");
        main.add(
            "local Base = require(\"./Base\")",
            "local Base = require(\"./Base\")\ntype Base = Base.Base",
        );
    }
    if generator.dice.one_in(2) {
        class = generator.class("Sub", Some(&class), &mut main);
        main.add("local _base: Base = Sub.new()", "");
    }
    main.both(&format!("local item = {}.new()\nprint(item)", class.name));
    (0..4).for_each(|_| main.both(&generator.statement(&class, "item")));
    main.both("local function pool<T>(make: () -> T): { T } return { make() } end");
    main.both("local function listen(_handler: (number) -> ()) end\nprint(pool, listen)");
    (0..3).for_each(|_| generator.idiom(&class, &mut main));
    generator.functions(&class, &mut main);
    [module, main]
}

#[test]
#[ignore = "needs luau-analyze; `bash .ci/run` runs it"]
fn classes_are_checked_at_least_as_well_as_hand_written_ones() {
    compare_with_hand_written(2);
}

#[test]
#[ignore = "needs luau-analyze; `bash .ci/run` runs it"]
fn so_are_those_of_edition_1() {
    compare_with_hand_written(1);
}

fn compare_with_hand_written(edition: u8) {
    let sandbox = Sandbox::new(&[("luaux.toml", &format!("edition = {edition}\n"))]);
    let mut planted = std::collections::BTreeMap::new();
    for seed in seeds(40) {
        for (file, Forms([ours, theirs])) in
            ["Base", "main"].into_iter().zip(program(seed, edition))
        {
            let place = |text: &str| {
                Some(format!(
                    "{seed}/{file}:{}",
                    text.lines().position(|line| line.ends_with(PLANTED))? + 1
                ))
            };
            planted.extend(place(&ours).zip(place(&theirs)));
            sandbox.write(&format!("src/{seed}/{file}.luaux"), &ours);
            sandbox.write(&format!("hand/{seed}/{file}.luau"), &theirs);
        }
    }
    sandbox.luaux("build").ok();
    for is_new_solver in [false, true] {
        let (ours, printed) = analyze(&sandbox, "out", is_new_solver);
        let (theirs, _) = analyze(&sandbox, "hand", is_new_solver);
        let found_by_hand: Vec<_> = planted
            .iter()
            .filter(|(_, place)| theirs.contains(*place))
            .map(|(place, _)| place)
            .collect();
        let missed = found_by_hand.iter().copied().filter(|place| !ours.contains(*place));
        let wrong: Vec<_> =
            ours.iter().filter(|place| !planted.contains_key(*place)).chain(missed).collect();
        println!(
            "new solver: {is_new_solver}; of {} mistakes, {} found by hand and {} by us",
            planted.len(),
            found_by_hand.len(),
            ours.len()
        );
        assert!(
            found_by_hand.len() * 2 > planted.len(),
            "the hand-written form finds too little to compare with"
        );
        if let Some((file, _)) = wrong.first().and_then(|place| place.split_once(':')) {
            let said: Vec<_> =
                printed.lines().filter(|line| line.contains(&format!("/{file}."))).collect();
            panic!(
                "new solver: {is_new_solver}; false or missed: {wrong:?}\n{said:#?}\n{}",
                sandbox.read(&format!("src/{file}.luaux"))
            );
        }
    }
}
