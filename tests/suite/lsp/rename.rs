use super::*;

/// Renames at the cursor in the main file, on the disk too. The error is the server's reason.
fn rename(sandbox: &Sandbox, editor: &mut Editor, text: &str, new: &str) -> Result<(), String> {
    let text = format!("{HEADER}{text}");
    sandbox.write(MAIN, text.replace('|', ""));
    editor.open(MAIN, &sandbox.read(MAIN));
    let params = json!({ "textDocument": { "uri": editor.uri(MAIN) }, "position": cursor(&text), "newName": new });
    let edit =
        editor.ask("textDocument/rename", params).response_result.map_err(|error| error.message)?;
    for (uri, edits) in edit["changes"].as_object().unwrap() {
        let file = format!("src/{}", uri.rsplit('/').next().unwrap());
        sandbox.write(&file, apply(&sandbox.read(&file), edits));
    }
    sandbox.luaux("check").ok();
    Ok(())
}

#[test]
fn a_member_is_renamed_with_its_overrides_and_constructor_keys() {
    let (sandbox, mut editor) = project();
    let axe =
        "class Axe extends Sword damage = 2 function swing(self) return super:swing(1) end end\n";
    rename(&sandbox, &mut editor, &format!("{axe}print(sword.dam|age, {{ damage = 3 }})"), "power")
        .unwrap();
    assert!(
        sandbox.holds("src/Shop.luaux", "Sword.new({ power = #name })")
            && sandbox.holds("src/Sword.luaux", "\tpower: number")
    );
    assert!(
        sandbox.holds(MAIN, "Sword power = 2")
            && sandbox.holds(MAIN, "sword.power, { damage = 3 }")
    );

    let (sandbox, mut editor) = project();
    rename(&sandbox, &mut editor, &format!("{axe}sword:sw|ing(1)"), "strike").unwrap();
    assert_eq!(sandbox.read(MAIN).matches("strike").count(), 3);
}

#[test]
fn a_rename_reaches_passed_methods_defaults_and_the_table_that_init_passes_on() {
    let code = "abstract class Bell abstract pitch: number  high = self.pitch * 2
        function __init(self, rope, fields) super(fields) rope:Connect(self:ring) end function ring(self) end end
        class Gong extends Bell pitch = 1 end Gong.new(workspace, { pitch = 2 })";
    for (old, count) in [("pitch", 4), ("ring", 2)] {
        let (sandbox, mut editor) = project();
        sandbox.write("luaux.toml", "edition = 2");
        let text = format!("print(sword) {}", code.replacen(old, &format!("|{old}"), 1));
        editor.tell(
            "workspace/didChangeWatchedFiles",
            json!({ "changes": [{ "uri": editor.uri("luaux.toml"), "type": 1 }] }),
        );
        rename(&sandbox, &mut editor, &text, "renamed").unwrap();
        assert_eq!(sandbox.read(MAIN).matches("renamed").count(), count);
    }
}

#[test]
fn classes_overloads_and_locals_are_renamed() {
    let (sandbox, mut editor) = project();
    rename(&sandbox, &mut editor, "local one: Sw|ord = sword", "Blade").unwrap();
    assert!(
        sandbox.holds("src/Shop.luaux", "local Blade = require('./Sword')")
            && sandbox.holds("src/Sword.luaux", "class Blade")
    );
    let (sandbox, mut editor) = project();
    rename(&sandbox, &mut editor, "s|how(1) overload show function(n) end end", "tell").unwrap();
    assert!(sandbox.holds(MAIN, "tell(1) overload tell"));
    rename(&sandbox, &mut editor, "local S = Sword print(|S, sword)", "Kind").unwrap();
    assert!(sandbox.holds(MAIN, "local Kind = Sword print(Kind, sword)"));
}

#[test]
fn a_clash_is_refused_and_a_use_that_cannot_be_followed_is_told() {
    let (sandbox, mut editor) = project();
    for (text, new, words) in [
        ("print(sword.dam|age)", "cooldown", "has a member"),
        ("class Axe extends Sword edge = 1 end print(sword.dam|age)", "edge", "`Axe` has"),
        ("local a|x = 1 print(ax, sword)", "sword", "clash"),
        ("local a|x = 1 print(ax)", "print", "clash"),
        ("local a|x = 1", "end", "cannot be"),
        ("Sword.n|ew({ damage = 1 })", "make", "not a name"),
    ] {
        let refusal = rename(&sandbox, &mut editor, text, new).unwrap_err();
        assert!(refusal.contains(words), "{text}: {refusal}");
    }
    rename(
        &sandbox,
        &mut editor,
        "print(sword.dam|age)\nreturn function(any) return any.damage end",
        "power",
    )
    .unwrap();
    assert!(shown(&editor).concat().contains("src/main.luaux:4"));
}

#[test]
fn each_unresolved_mention_is_reported() {
    for line in [
        "local config = { iron = { damage = 5 } }",
        "print(rawget(sword, 'damage'))",
        "type Hurts = { damage: number }",
        "local function mix(Base) class Hot extends Base damage = 2 end return Hot end",
        "class Bow damage = 2 end for _, one in { sword, Bow.new() } do print(one.damage) end",
    ] {
        let (sandbox, mut editor) = project();
        rename(&sandbox, &mut editor, &format!("print(sword.dam|age)\n{line}"), "power").unwrap();
        assert!(shown(&editor).concat().contains("src/main.luaux:4"), "{line}");
    }
    let (sandbox, mut editor) = project();
    rename(
        &sandbox,
        &mut editor,
        "class Bow damage = 2 end print(sword.dam|age, Bow.new({ damage = 1 }).damage)",
        "power",
    )
    .unwrap();
    assert!(
        editor.unread.iter().all(|said| said.method != "window/showMessage"),
        "{:?}",
        editor.unread
    );
}

#[test]
fn a_tables_key_is_renamed_with_its_uses_and_cannot_take_anothers_name() {
    let (sandbox, mut editor) = project();
    rename(&sandbox, &mut editor, "class H|at end return { Hat = Hat }", "Cap").unwrap();
    assert!(sandbox.holds(MAIN, "{ Cap = Cap }"));
    rename(&sandbox, &mut editor, "local M = { count = 0 } print(M.co|unt)", "total").unwrap();
    assert!(sandbox.holds(MAIN, "{ total = 0 } print(M.total)"));
    for (text, new) in [
        ("local M = {} function M.|a() end function M.b() end", "b"),
        ("local a|x = 1 class A function f(self) return ax end end", "self"),
        ("f|oo() local function foo() end", "spawn"),
        ("type Opts = {} class A|x end", "Opts"),
    ] {
        assert!(rename(&sandbox, &mut editor, text, new).is_err(), "{text}");
    }
}

#[test]
fn a_rename_reaches_specs_and_reports_each_line_once() {
    let (sandbox, mut editor) = project();
    let unresolved = "print(rawget(sword, 'damage'), rawget(sword, 'damage'))\n".repeat(10);
    sandbox.write(
        "tests/a.spec.luaux",
        format!("local sword = require('../src/Sword').new({{ damage = 1 }})\n{unresolved}"),
    );
    let text = format!(
        "{HEADER}print(sword.dam|age)\nlocal Bow = require(script.Parent:FindFirstChild('damage'))"
    );
    editor.open(MAIN, &text.replace('|', ""));
    let params = json!({ "textDocument": { "uri": editor.uri(MAIN) }, "position": cursor(&text), "newName": "power" });
    let edit = editor.ask("textDocument/rename", params).response_result.unwrap();
    assert_eq!(each(&edit["changes"][editor.uri("tests/a.spec.luaux")], "newText"), ["power"]);
    let told = editor.unread.iter().find(|told| told.method == "window/showMessage").unwrap();
    let places: Vec<_> = (2..=11).map(|line| format!("tests/a.spec.luaux:{line}")).collect();
    let expected = format!(
        "Check these uses of the name. Not renamed, but may mean this: {}.",
        places.join(", ")
    );
    assert_eq!(told.params["message"], expected);
}
