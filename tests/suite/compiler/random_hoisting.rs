//! A random program with hoisting logs the same as its reference: plain Luau in which each block
//! declares its locals, under unique names, and defines its functions before anything else.

use crate::support::*;

/// The same code, as the user writes it and as the reference does.
#[derive(Default, Clone)]
struct Code {
    source: String,
    reference: String,
}

impl Code {
    fn both(text: &str) -> Code {
        Code { source: text.into(), reference: text.into() }
    }

    fn wrap(self, before: &str, after: &str) -> Code {
        Code {
            source: format!("{before}{}{after}", self.source),
            reference: format!("{before}{}{after}", self.reference),
        }
    }

    fn then(self, next: Code) -> Code {
        Code { source: self.source + &next.source, reference: self.reference + &next.reference }
    }
}

#[derive(Clone, Default)]
struct Scope {
    /// The written name and the unique one, innermost last.
    variables: Vec<(&'static str, String)>,
    functions: Vec<String>,
    /// Expressions that run a function which has been stored, under a second name or as a
    /// metamethod.
    holders: Vec<String>,
    in_loop: bool,
    depth: usize,
}

struct Generator {
    dice: Dice,
    names: usize,
}

impl Generator {
    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn variable(&mut self, scope: &Scope) -> Code {
        let name = self.dice.pick(&["a", "b", "c"]);
        let unique = scope
            .variables
            .iter()
            .rfind(|(written, _)| *written == name)
            .map_or(name, |(_, unique)| unique);
        Code { source: name.into(), reference: unique.into() }
    }

    fn function(&mut self, scope: &Scope) -> String {
        let [one, other] = [(); 2].map(|()| self.dice.pick(&scope.functions));
        match self.dice.below(5) {
            0 => format!("flip() and {one} or {other}"),
            1 => format!("if flip() then {one} else {other}"),
            _ => one,
        }
    }

    /// Stores a closure in one way, and leaves in `scope` another way to run it.
    fn holder(&mut self, scope: &mut Scope, locals: &mut String) -> Code {
        let (first, second) = (self.fresh("h"), self.fresh("h"));
        let closure = format!("function() return tostring(call({})) end", self.function(scope));
        let (link, store, run) = match self.dice.below(5) {
            0 => (
                format!("{{ inner = {first} }}"),
                format!("{second}.inner.f"),
                format!("call({first}.f)"),
            ),
            1 => (first.clone(), format!("{first}.f"), format!("call({second}.f)")),
            2 => (
                format!("setmetatable({{}}, {first})"),
                format!("{first}.__index"),
                format!("{second}.x"),
            ),
            3 => (
                format!("setmetatable({{}}, {first})"),
                format!("{first}.__tostring"),
                format!("`{{{second}}}`"),
            ),
            _ => (
                format!("setmetatable({{}}, {first})"),
                format!("{first}.__unm"),
                format!("-{second}"),
            ),
        };
        // A hoisted function may get here first, while these are still nil.
        scope.holders.push(format!("({second} and {run})"));
        *locals += &format!("local {first}, {second}\n");
        let code =
            |local| format!("{local}{first} = {{}}; {local}{second} = {link}; {store} = {closure}");
        Code { source: code("local "), reference: code("") }
    }

    /// Calls go through `call`, so the build cannot see them and unset locals show up as nil.
    fn value(&mut self, scope: &Scope) -> Code {
        match self.dice.below(6) {
            0 => Code::both(&self.dice.below(100).to_string()),
            1 | 2 if !scope.functions.is_empty() => {
                Code::both(&format!("call({})", self.function(scope)))
            }
            4 if !scope.holders.is_empty() => Code::both(&self.dice.pick(&scope.holders)),
            3 => Code::both("(...)"),
            _ => self.variable(scope),
        }
    }

    fn block(&mut self, outer: &Scope) -> Code {
        self.block_and_scope(outer).0
    }

    fn block_and_scope(&mut self, outer: &Scope) -> (Code, Scope) {
        let mut scope = Scope { depth: outer.depth + 1, ..outer.clone() };
        let count = 2 + self.dice.below(7 - scope.depth);
        let functions: Vec<_> = (0..count)
            .map(|_| (scope.depth < 4 && self.dice.one_in(4)).then(|| self.fresh("f")))
            .collect();
        scope.functions.extend(functions.iter().flatten().cloned());
        let (mut locals, mut definitions, mut rest) =
            (String::new(), String::new(), Code::default());
        for function in functions {
            let statement = match function {
                Some(name) => {
                    let (body, inner) =
                        self.block_and_scope(&Scope { in_loop: false, ..scope.clone() });
                    let body = body.then(self.value(&inner).wrap("return ", "\n"));
                    locals += &format!("local {name}\n");
                    definitions += &format!("function {name}(...)\n{}end\n", body.reference);
                    let source = match self.dice.pick(&["local ", "const ", "hoist ", "overload"]) {
                        "overload" => {
                            format!("overload {name} function(...)\n{}end end", body.source)
                        }
                        word => format!("{word}function {name}(...)\n{}end", body.source),
                    };
                    Code { source, reference: String::new() }
                }
                None => self.statement(&mut scope, &mut locals),
            };
            rest = rest.then(statement).then(Code {
                source: self.dice.pick(&["\n", "; ", " -- note\n", "\n\n", " "]).into(),
                reference: "\n".into(),
            });
        }
        (Code { source: String::new(), reference: locals + &definitions }.then(rest), scope)
    }

    fn statement(&mut self, scope: &mut Scope, locals: &mut String) -> Code {
        let can_nest = scope.depth < 4;
        match self.dice.below(14) {
            10 | 11 if !scope.functions.is_empty() => self.holder(scope, locals),
            0..=2 => {
                let (value, name, unique) =
                    (self.value(scope), self.dice.pick(&["a", "b", "c"]), self.fresh("v"));
                *locals += &format!("local {unique}\n");
                scope.variables.push((name, unique.clone()));
                match self.dice.pick(&["", "", ": any", "none"]) {
                    "none" => Code {
                        source: format!("local {name}"),
                        reference: format!("{unique} = nil"),
                    },
                    annotation => Code {
                        source: format!("local {name}{annotation} = "),
                        reference: format!("{unique} = "),
                    }
                    .then(value),
                }
            }
            3 => self.variable(scope).wrap("", " = ").then(self.value(scope)),
            4 if can_nest => self.block(scope).wrap("if flip() then ", " end"),
            5 if can_nest => self
                .block(&Scope { in_loop: true, ..scope.clone() })
                .wrap("for _ = 1, 2 do ", " end"),
            6 if scope.in_loop => Code::both(
                self.dice.pick(&["if flip() then break end", "if flip() then continue end"]),
            ),
            7 if scope.depth > 1 => self.value(scope).wrap("if flip() then return ", " end"),
            8 => Code::both(&format!("type {} = number", self.fresh("T"))),
            9 => self.value(scope).wrap("later(function(...) return ", " end)"),
            _ => self.value(scope).wrap("log(", ")"),
        }
    }
}

const HARNESS: &str = "local lines, fuel, flips, queue = {}, 150, 0, {}
local function log(value) table.insert(lines, tostring(value)) end
local function call(f) fuel -= 1; return if fuel > 0 then (f(fuel)) else 0 end
local function flip() flips += 1; return flips % 3 == 0 end
local function later(f) table.insert(queue, f); log(call(queue[1 + flips % #queue])) end
local function main(...)\n";

#[test]
fn hoisting_keeps_the_meaning_of_the_reference_ordering() {
    let mut hoisted = 0;
    for seed in seeds(300) {
        let program = Generator { dice: Dice::new(seed), names: 0 }.block(&Scope::default());
        let program = program.wrap(HARNESS, "\nend main(7) return table.concat(lines, ' ')");
        let output = compile(&program.source);
        hoisted += usize::from(output.contains("__pass"));
        let expected = evaluate(&program.reference, 1).unwrap();
        for optimization in [1, 2] {
            assert_eq!(
                evaluate(&output, optimization).as_ref(),
                Ok(&expected),
                "seed {seed}:\n{}\n\n{output}",
                program.source
            );
        }
    }
    assert!(hoisted > 100, "only {hoisted} programs needed hoisting");
}
