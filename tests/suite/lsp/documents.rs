//! The features that are about a whole document, or the whole project.

use super::*;

fn about(editor: &mut Editor, feature: &str, text: &str, mut params: Value) -> Value {
    editor.open(MAIN, text);
    params["textDocument"] = json!({ "uri": editor.uri(MAIN) });
    editor.ask(&format!("textDocument/{feature}"), params).response_result.unwrap()
}

#[test]
fn formatting_edits_the_lines_that_change() {
    let (_sandbox, mut editor) = project();
    let text = "print(1)\nclass  A x=1 end\n";
    let edits = about(&mut editor, "formatting", text, json!({}));
    assert_eq!(
        (apply(text, &edits).as_str(), &edits[0]["range"]["start"]["line"]),
        ("print(1)\nclass A\n\tx = 1\nend\n", &json!(1))
    );
    assert_eq!(about(&mut editor, "formatting", "local  = 1", json!({})), json!([]));
}

#[test]
fn diagnostics_stay_while_a_line_is_half_typed() {
    let (_sandbox, mut editor) = project();
    editor.open(MAIN, &format!("{HEADER}\nlocal n = sword.damge\n"));
    editor.diagnostics(MAIN, 1);
    editor.change(MAIN, range(2, 0, 0), "\nsword:");
    let found = editor.diagnostics(MAIN, 2);
    assert_eq!((&found[1]["code"], &found[1]["range"]), (&json!("E0305"), &range(4, 16, 21)));
    editor.open(MAIN, &format!("{HEADER}print(sword.damge, sword.coldown)\nsword:\n"));
    editor.diagnostics(MAIN, 3);
}

#[test]
fn symbols_overrides_types_and_links_lead_across_files() {
    let (sandbox, mut editor) = project();
    sandbox.write(
        "src/Axe.luaux",
        "class Axe extends require('./Sword')\n\tfunction swing(self) end\nend",
    );
    let overrides = ask(&mut editor, "implementation", "sword:sw|ing(1)");
    assert_eq!(
        overrides,
        json!([{ "uri": editor.uri("src/Axe.luaux"), "range": range(1, 10, 15) }])
    );
    assert_eq!(
        ask(&mut editor, "typeDefinition", "print(sw|ord)")["uri"],
        editor.uri("src/Sword.luaux")
    );
    let symbols =
        editor.ask("workspace/symbol", json!({ "query": "swng" })).response_result.unwrap();
    assert_eq!(each(&symbols, "containerName"), ["Axe", "Sword"]);
    assert_eq!(
        each(&about(&mut editor, "documentLink", HEADER, json!({})), "target"),
        [editor.uri("src/Sword.luaux")]
    );
    let context =
        json!({ "position": cursor("local a|x = 1"), "context": { "includeDeclaration": false } });
    assert_eq!(
        about(&mut editor, "references", "local ax = 1 print(ax)", context)
            .as_array()
            .unwrap()
            .len(),
        1
    );
}

#[test]
fn folds_tokens_and_hints() {
    let (_sandbox, mut editor) = project();
    let folds = about(
        &mut editor,
        "foldingRange",
        "-- a\n-- b\nclass A\nfunction f(self)\nprint()\nend\nend",
        json!({}),
    );
    let lines: Vec<_> = folds
        .as_array()
        .unwrap()
        .iter()
        .map(|fold| format!("{}-{}", fold["startLine"], fold["endLine"]))
        .collect();
    assert_eq!(lines, ["0-1", "2-5", "3-4"]);
    let tokens = about(
        &mut editor,
        "semanticTokens/full",
        "class A late x: A end\nlocal _ = A.new().x",
        json!({}),
    );
    assert_eq!(
        tokens["data"],
        json!([
            0, 6, 1, 0, 0, 0, 2, 4, 6, 0, 0, 5, 1, 3, 0, 0, 3, 1, 0, 0, 1, 10, 1, 0, 0, 0, 8, 1, 3,
            0
        ])
    );
    let text = format!(
        "{HEADER}sword:swing(2) sword:aim(1, 2)\nlocal found = require('./Shop').find(sword)"
    );
    let whole = json!({ "range": { "start": cursor("|"), "end": cursor("\n\n\n\n|") } });
    assert_eq!(
        each(&about(&mut editor, "inlayHint", &text, whole), "label"),
        ["times:", "x:", "y:", ": Sword"]
    );
}

#[test]
fn a_hand_written_class_can_be_converted_where_refactors_are_asked_for() {
    let (_sandbox, mut editor) = project();
    let mut actions = |only: &str| {
        about(
            &mut editor,
            "codeAction",
            BY_HAND,
            json!({ "range": range(0, 7, 7), "context": { "diagnostics": [], "only": [only] } }),
        )
    };
    assert_eq!(actions("quickfix"), json!([]));
    let edits = actions("refactor")[0]["edit"]["changes"]
        .as_object()
        .unwrap()
        .values()
        .next()
        .unwrap()
        .clone();
    assert!(
        apply(BY_HAND, &edits).contains("class Old\n\tcount = 0\n\n\tfunction __init(self) end\n")
    );
}

#[test]
fn a_uri_may_have_raw_brackets() {
    let (_sandbox, mut editor) = project();
    let document = json!({ "uri": editor.uri("src/[a].luaux"), "languageId": "luaux", "version": 0, "text": "class A end" });
    editor.tell("textDocument/didOpen", json!({ "textDocument": document }));
    let symbols = editor
        .ask("textDocument/documentSymbol", json!({ "textDocument": { "uri": document["uri"] } }));
    assert_eq!(each(&symbols.response_result.unwrap(), "name"), ["A"]);
}

#[test]
fn a_source_leads_to_its_output_and_back() {
    let (sandbox, mut editor) = project();
    sandbox.luaux("build").ok();
    editor.open(MAIN, "f()\nlocal function f() end\n");
    let mut ask = |method: &str, file: &str| {
        editor.ask(method, json!({ "uri": editor.uri(file) })).response_result.unwrap()
    };
    assert!(ask("luaux/output", MAIN).as_str().unwrap().starts_with("local f: "));
    assert!(ask("luaux/source", "out/Sword.luau").as_str().unwrap().ends_with("/src/Sword.luaux"));
    assert!(
        ask("luaux/source", "src/Sword.luaux").is_null()
            && ask("luaux/source", "out/Gone.luau").is_null()
    );
}
