//! Errors and warnings, as files change.

use super::*;

#[test]
fn a_misspelt_field_shows_in_utf16_with_crlf_and_its_quick_fix_mends_it() {
    let (_sandbox, mut editor) = project();
    editor.open(
        MAIN,
        "local Sword = require('./Sword')\r\nprint('🗡é', Sword.new({ Damage = 1 }))\r\n",
    );
    let found = editor.diagnostics(MAIN, 1);
    assert_eq!((&found[0]["code"], &found[0]["range"]), (&json!("E0301"), &range(1, 25, 31)));
    assert_eq!(found[0]["relatedInformation"][0]["location"]["uri"], editor.uri("src/Sword.luaux"));

    let params = json!({ "textDocument": { "uri": editor.uri(MAIN) }, "range": range(1, 26, 26), "context": { "diagnostics": found } });
    let actions = editor.ask("textDocument/codeAction", params).response_result.unwrap();
    let edit = actions[0]["edit"]["changes"][editor.uri(MAIN)][0].clone();
    editor.change(MAIN, edit["range"].clone(), edit["newText"].as_str().unwrap());
    editor.diagnostics(MAIN, 0);
}

#[test]
fn dependants_follow_unsaved_edits_and_changes_on_the_disk() {
    let (sandbox, mut editor) = project();
    sandbox.write(MAIN, HEADER);
    editor.open("src/Sword.luaux", SWORD);
    editor.diagnostics("src/Sword.luaux", 0);
    editor.change("src/Sword.luaux", range(3, 1, 7), "power");
    assert!(editor.diagnostics(MAIN, 2).iter().any(|found| found["code"] == "E0302"));
    editor.tell(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": editor.uri("src/Sword.luaux") } }),
    );
    editor.diagnostics(MAIN, 0);

    sandbox.edit("src/Sword.luaux", "cooldown = 1", "cooldown: number");
    editor.tell("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert_eq!(editor.diagnostics(MAIN, 1)[0]["code"], "E0302");
}

#[test]
fn a_change_on_the_disk_is_noticed_without_file_events_in_a_project_of_any_size() {
    for modules in [0, 300] {
        let (sandbox, mut editor) = project();
        (0..modules).for_each(|number| sandbox.write(&format!("src/{number}.luaux"), "return 1"));
        sandbox.write("src/zLast.luaux", "local");
        editor.open(MAIN, HEADER);
        editor.diagnostics("src/zLast.luaux", 1);

        sandbox.edit("src/Sword.luaux", "cooldown = 1", "cooldown: number");
        editor.change(MAIN, range(2, 0, 0), " ");
        assert_eq!(editor.diagnostics(MAIN, 1)[0]["code"], "E0302");
    }
}

#[test]
fn a_half_typed_module_shows_its_present_members_at_their_present_places() {
    let (_sandbox, mut editor) = project();
    editor.open("src/Sword.luaux", SWORD);
    editor.change(
        "src/Sword.luaux",
        range(2, 0, 0),
        "\tfunction added(self)\n\t\tlocal half = self.\n",
    );
    assert_eq!(completions(&mut editor, "sword:|"), "added aim swing");
    assert_eq!(ask(&mut editor, "definition", "sword:sw|ing(1)")["range"], range(10, 10, 15));
}

#[test]
fn a_label_follows_edits_to_its_file() {
    let (_sandbox, mut editor) = project();
    let line = |found: Vec<Value>| {
        found[0]["relatedInformation"][0]["location"]["range"]["start"]["line"].clone()
    };
    editor.open("src/Sword.luaux", SWORD);
    editor.open(MAIN, &format!("{HEADER}sword:swnig(1)"));
    assert_eq!(line(editor.diagnostics(MAIN, 1)), 8);
    editor.change("src/Sword.luaux", range(0, 0, 0), "\n\n");
    assert_eq!(line(editor.diagnostics(MAIN, 1)), 10);
}

#[test]
fn a_new_config_file_takes_effect() {
    let (sandbox, mut editor) = project();
    editor.open("lib/a.luaux", "overload f function(_: Widget) end end");
    assert_eq!(editor.diagnostics("lib/a.luaux", 1)[0]["code"], "E0202");
    sandbox.write("luaux.toml", "[build]\nsrc = 'lib'\n[types]\ndatatypes = ['Widget']");
    editor.tell(
        "workspace/didChangeWatchedFiles",
        json!({ "changes": [{ "uri": editor.uri("luaux.toml"), "type": 1 }] }),
    );
    editor.diagnostics("lib/a.luaux", 0);
}

#[test]
fn a_broken_rojo_project_is_reported_until_it_is_mended() {
    let (sandbox, mut editor) = project();
    sandbox.write("default.project.json", "{ \"name\": ");
    editor.open(MAIN, "");
    assert_eq!(editor.diagnostics("default.project.json", 1)[0]["code"], "E0401");
    sandbox.write("default.project.json", r#"{ "name": "g", "tree": { "$path": "out" } }"#);
    editor.tell("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    editor.diagnostics("default.project.json", 0);
}

#[test]
fn script_sync_and_specs_outside_the_roots_are_checked() {
    let sandbox = Sandbox::new(&[
        ("src/ReplicatedStorage/Sword.luaux", SWORD),
        ("tests/Sword.spec.luaux", "print(require('../src/ReplicatedStorage/Sword').forgd)"),
    ]);
    let (mut editor, script) = (start(&sandbox), "src/StarterPlayerScripts/Hud.local.luaux");
    sandbox.write(script, "print(require(game.ReplicatedStorage.Sword).forgd)");
    editor.open(script, &sandbox.read(script));
    for file in [script, "tests/Sword.spec.luaux"] {
        assert_eq!(editor.diagnostics(file, 1)[0]["code"], "E0305");
    }
}
