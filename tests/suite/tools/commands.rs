//! The command line: exit codes, formats, and the smaller commands.

use serde_json::json;

use crate::compiler::input::utf16;
use crate::project::build::SWORD;
use crate::support::*;

#[test]
fn no_message_holds_a_control_character() {
    let hostile = r"\n::error::b\27[2J\r\u{9b}\u{202e}";
    let source = format!(
        "class A x = 1 end\nprint(A.new({{ [\"{hostile}\"] = 1 }})) -- \x1b[2J\u{9b}\n\
         local overload f function(a: \"{hostile}\") end function(a: nil) end end\nf(1)\n"
    );
    let sandbox = Sandbox::new(&[("src/A.luaux", &source)]);
    sandbox
        .write("default.project.json", r#"{ "tree": { "$path": "src/\u001b[2J\n::error::b" } }"#);
    if cfg!(unix) {
        sandbox.write("src/\x1b[2J\n::error::b.luaux", "local = 1");
    }
    for command in [
        "check",
        "check --message-format json",
        "check --message-format github",
        "fmt",
        "init",
        "explain \x1b[2J",
    ] {
        let ran = sandbox.luaux(command);
        let said = ran.stdout + &ran.stderr;
        let is_control =
            |letter: char| letter.is_control() && letter != '\n' || letter == '\u{202e}';
        assert!(
            !said.contains(is_control)
                && !said.lines().any(|line| line.trim().starts_with("::error::")),
            "{said:?}"
        );
    }
}

const MISSPELT: &str = "local Sword = require('./Sword')\nprint('é🗡', Sword.new({ Damage = 1 }))\n";

#[test]
fn wrong_usage_exits_with_2() {
    let sandbox = Sandbox::new(&[]);
    for arguments in
        ["", "biuld", "build --nope", "compile", "check --message-format xml", "completions tcsh"]
    {
        assert_eq!(sandbox.luaux(arguments).code, 2, "{arguments}");
    }
    sandbox.luaux("check gone.luaux").fails_with(&["gone.luaux"]);
    sandbox.luaux("compile gone.luaux").fails_with(&["gone.luaux"]);
    sandbox.luaux("completions bash").ok().says(&["--message-format"]);
}

#[test]
fn json_has_the_documented_shape_and_counts_characters() {
    let sandbox = Sandbox::new(&[("src/Sword.luaux", SWORD), ("src/User.luaux", MISSPELT)]);
    let edit = json!({ "file": "src/User.luaux", "line": 2, "column": 25, "endLine": 2, "endColumn": 31, "text": "damage" });
    let expected = json!({
        "severity": "error", "code": "E0301", "message": "`Sword` has no field `Damage`",
        "file": "src/User.luaux", "line": 2, "column": 25, "endLine": 2, "endColumn": 31,
        "notes": ["did you mean `damage`?"],
        "fixes": [{ "message": "did you mean `damage`?", "safe": true, "edits": [edit] }],
        "related": [{ "message": "`damage` is declared here", "file": "src/Sword.luaux", "line": 2, "column": 2, "endLine": 2, "endColumn": 8 }],
    });
    for command in ["check", "check src/User.luaux", "build"] {
        assert_eq!(
            sandbox.luaux(&format!("{command} --message-format json")).json(),
            std::slice::from_ref(&expected)
        );
    }
}

#[test]
fn people_get_both_files_on_standard_error_without_colour() {
    let sandbox = Sandbox::new(&[("Sword.luaux", SWORD), ("User.luaux", MISSPELT)]);
    let ran = sandbox.luaux("check").fails_with(&[
        "error[E0301]",
        "--> User.luaux:2:26",
        "::: Sword.luaux:2:",
        "did you mean `damage`?",
    ]);
    assert!(ran.stdout.is_empty() && !ran.stderr.contains('\x1b'));
    assert_eq!(sandbox.names("."), ["Sword.luaux", "User.luaux"]);
}

#[test]
fn the_users_text_stays_text_in_github_annotations_and_generated_code() {
    let source = "class A x: '100%\\n::error::\"' end\nA.new({ x = 1 })\n";
    let ran = Sandbox::new(&[("a,b.luaux", source)]).luaux("check --message-format github");
    assert!(
        ran.stdout.starts_with(
            "::error file=a%2Cb.luaux,line=2,col=13,endLine=2,endColumn=14,title=E0303::"
        ),
        "{}",
        ran.stdout
    );
    assert!(ran.stdout.contains("100%25") && ran.stdout.lines().count() == 1);

    let source = "overload f function(a: [[\")error(\"x\n--]]) return 'matched' end end\nreturn f('\")error(\"x\\n--') .. select(2, pcall(f))";
    assert!(evaluate(&compile(source), 1).unwrap().starts_with("matchedno arm of f takes ()"));
}

#[test]
fn warnings_pass_unless_denied_or_are_silenced_by_their_code() {
    let sandbox = Sandbox::new(&[(
        "a.luaux",
        "print(tick()) -- luaux: allow W0301\nlocal function tick() end",
    )]);
    sandbox.luaux("check").ok().says(&["warning[W0102]"]);
    sandbox.luaux("check --deny-warnings").fails_with(&["W0102"]);
    sandbox.edit("a.luaux", "W0301", "W0301, W0102: the built-in is meant");
    sandbox.luaux("check --deny-warnings").ok();
}

#[test]
fn fix_applies_the_safe_fixes_and_touches_nothing_else() {
    let before = "local Sword = require('./Sword')\r\nlocal s = Sword.new({ Damage = 1 })  -- Damage é\r\nif s.damge != 1 && !s then s.hit() end\r\ns.dmage = 2";
    let after = "local Sword = require('./Sword')\r\nlocal s = Sword.new({ damage = 1 })  -- Damage é\r\nif s.damage ~= 1 and not s then s:hit() end\r\ns.dmage = 2";
    let encodings: [fn(&str) -> Vec<u8>; 3] = [
        |text| text.into(),
        |text| format!("\u{FEFF}{text}").into(),
        |text| utf16(text, u16::to_le_bytes),
    ];
    for encode in encodings {
        let sandbox = Sandbox::new(&[("Sword.luaux", SWORD)]);
        sandbox.write("User.luaux", encode(before));
        sandbox.luaux("check --fix").fails_with(&["dmage", "6 fixed; 1 error"]);
        assert_eq!(
            files_in(&sandbox.root),
            [("Sword.luaux".into(), SWORD.into()), ("User.luaux".into(), encode(after))].into()
        );
    }
}

#[test]
fn fix_leaves_alone_what_could_change_a_working_program() {
    let source = "open class A\n\tfunction destroy(self) end\n\tfunction __unm(v) end\n\tfunction create(kind, n) end\nend\n\
        class B extends A function Destroy(self) self:destroy() end end\nA:create(2)\n";
    let sandbox = Sandbox::new(&[("a.luaux", source)]);
    sandbox.luaux("check --fix").fails_with(&["0 fixed; 3 errors"]);
    assert_eq!(sandbox.read("a.luaux"), source);
}

#[test]
fn run_passes_arguments_and_gives_each_module_its_own_globals() {
    let sandbox = Sandbox::new(&[
        (
            "main.luaux",
            "#!/usr/bin/env luaux\nname = 'main'\nprint(require('./lib'), require('./lib/') == require('./lib'), name, _G.seen, ...)",
        ),
        (
            "lib/init.luau",
            "name = 'lib' _G.seen = true return typeof(Vector3.one) .. Enum.Material.Ice.Name",
        ),
    ]);
    assert_eq!(
        sandbox.luaux("run main.luaux a --b").ok().stdout,
        "Vector3Ice\ttrue\tmain\ttrue\ta\t--b\n"
    );
}

#[test]
fn run_names_the_file_and_line_of_every_kind_of_failure() {
    for (library, words) in [
        ("\nerror('boom')", &["lib/A.luaux:2: boom", "at main.luaux:1"][..]),
        ("\nerror({})", &["lib/A.luaux:2: table"]),
        ("\nInstance.new('Nope')", &["lib/A.luaux:2: ", "Nope"]),
        ("\nrequire('./Gone')", &["lib/A.luaux:2: cannot find"]),
        ("\nrequire('../main')", &["lib/A.luaux:2: ", "while it is loading"]),
        ("\nlocal = 1", &["E0001", "lib/A.luaux:2:7"]),
    ] {
        Sandbox::new(&[("main.luaux", "require('./lib/A')"), ("lib/A.luaux", library)])
            .luaux("run main.luaux")
            .fails_with(words);
    }
}

#[test]
fn explain_prints_a_codes_section_of_the_manual() {
    let sandbox = Sandbox::new(&[]);
    let text = sandbox.luaux("explain e0301").ok().says(&["E0301", "Wrong", "Right"]).stdout;
    assert!(!text.contains("E0302"));
    sandbox.luaux("explain E9999").fails_with(&["no code"]);
}
