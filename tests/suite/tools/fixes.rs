//! `check --fix` changes nothing that works.

use crate::support::*;

#[test]
fn a_name_that_any_file_assigns_or_tests_is_not_renamed() {
    let hitbox = "class Hitbox\n\tConnections = {}\n\tfunction stop(self) print(self.Connection) end\nend\nreturn Hitbox\n";
    for (other, is_renamed) in [
        ("print(hitbox.Connection)", true),
        ("hitbox.Connection = 1", false),
        ("hitbox['Connection'] = 1", false),
        ("rawset(hitbox, 'Connection', 1)", false),
        ("function hitbox:Connection() end", false),
        ("merge(hitbox, { Connection = 1 })", false),
        ("local found = hitbox.Connection if found then end", false),
    ] {
        let sandbox = Sandbox::new(&[("src/Hitbox.luaux", hitbox), ("src/far/other.lua", other)]);
        sandbox.luaux("check src/Hitbox.luaux --fix");
        assert_eq!(sandbox.read("src/Hitbox.luaux") != hitbox, is_renamed, "{other}");
    }
}

#[test]
fn fixes_that_could_change_a_working_program_are_only_offered() {
    for source in [
        "open class A onEnter = 1 function f(self) return self.OnEnter end end",
        "class A function __init(self, owner) end end\nA:new()",
        "class A function f(self) end end\nA.new().f(1)",
        "class A size = 1 end class B Size = 1 end\nlocal t = { Size = 2 }\nA.new(t); B.new(t)",
        "open class A size = 1 end class B extends A Size = 1 end\nlocal function f(b) return b['Size'] end",
        "class A size = 1 Size = 2 end\nprint(A.new().SIZE)",
        "class A function f() return this.x end end",
        "class A coins = 0 function f(self, key) self[key] = 1 end function g(self) return self.Coins end end",
        "class A function f(self, text, level) end end\nA.new().f(nil, 'hi')",
    ] {
        let sandbox = Sandbox::new(&[("a.luaux", source)]);
        sandbox.luaux("check --fix").fails_with(&[" 0 fixed"]);
        assert_eq!(sandbox.read("a.luaux"), source);
    }
    let project = r#"{ "globIgnorePaths": ["src/tests"], "tree": { "$path": "src" } }"#;
    Sandbox::new(&[("default.project.json", project), ("src/a.luaux", "")])
        .luaux("check --fix")
        .says(&["W0401", " 0 fixed"]);
}

/// A class and its callers, with names that are a slip apart.
fn program(seed: u64) -> String {
    const NAMES: [&str; 7] = ["count", "Count", "conut", "counts", "speed", "Speed", "sped"];
    let mut dice = Dice::new(seed);
    let mut statement = |object: &str| {
        let name = dice.pick(&NAMES);
        match dice.below(8) {
            0 | 1 => format!("do {object}.{name} = {} end", dice.below(9)),
            2 => format!("unseen({object}).{name} = 7"),
            3 => format!("log({object}.{name} or 'absent')"),
            4 => format!("if {object}.{name} ~= nil then log('present') end"),
            5 => format!("log({object}.{name} + 1)"),
            6 => format!("log({object}.{}())", dice.pick(&["constant", "constant", "twice"])),
            _ => format!("log({object}:{}())", dice.pick(&["twice", "twice", "Twice"])),
        }
    };
    let [one, two, three, four] = ["self", "self", "box", "box"].map(&mut statement);
    format!(
        "local lines = {{}}\nlocal function log(value) table.insert(lines, tostring(value)) end\n\
         local function unseen(value) return value end\n\
         class Box\ncount = 1\nspeed = 2\nfunction constant(self) return 3 end\n\
         function twice(self) return self.speed * 2 end\nfunction run(self)\n{one}\n{two}\nend\nend\n\
         local box = Box.new()\n{three}\nbox:run()\n{four}\nreturn table.concat(lines, ' ') .. box.count .. box.speed\n"
    )
}

#[test]
fn applying_every_safe_fix_keeps_a_working_programs_output() {
    let hidden = |object: &str| format!("({object} :: any)");
    let (mut fixed, mut working) = (0, 0);
    for seed in seeds(250) {
        let source = program(seed);
        let sandbox = Sandbox::new(&[("a.luaux", &source)]);
        sandbox.luaux("check --fix");
        let after = sandbox.read("a.luaux");
        fixed += usize::from(after != source);
        // The same casts let each version run, whatever the checks say of it.
        let run = |source: &str| {
            let cast = |text: String, object| {
                text.replace(&format!("{object}."), &(hidden(object) + "."))
                    .replace(&format!("{object}:"), &(hidden(object) + ":"))
            };
            evaluate(
                &compile(
                    &["self", "box"]
                        .into_iter()
                        .fold(source.replace("box:run", "unseen(box):run"), cast),
                ),
                1,
            )
        };
        if let Ok(before) = run(&source) {
            working += 1;
            assert_eq!(run(&after), Ok(before), "seed {seed}:\n{source}\nbecame\n{after}");
        }
    }
    assert!(fixed > 50 && working > 50, "{fixed} were fixed, and {working} worked");
}
