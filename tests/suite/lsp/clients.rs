//! The server keeps to the protocol, and to what the editor says that it can take.

use serde_json::{Value, json};

use super::*;

fn ask_about(editor: &mut Editor, feature: &str, range: Value) -> Value {
    let (context, options) =
        (json!({ "diagnostics": [] }), json!({ "tabSize": 4, "insertSpaces": false }));
    let params = json!({ "textDocument": { "uri": editor.uri(MAIN) }, "range": range, "context": context, "options": options });
    editor.ask(&format!("textDocument/{feature}"), params).response_result.unwrap()
}

#[test]
fn a_plain_editor_gets_no_markdown_no_nested_symbols_and_no_disabled_action() {
    let (sandbox, mut rich) = project();
    let mut command = sandbox.luaux_command("lsp");
    command.env("PATH", "");
    let mut plain = Editor::start_with(command, &sandbox.root, json!({}));
    for (editor, kind) in [(&mut rich, "markdown"), (&mut plain, "plaintext")] {
        let hover = ask(editor, "hover", "sword:sw|ing(1)")["contents"].clone();
        assert_eq!(
            (&hover["kind"], hover["value"].to_string().contains("```")),
            (&json!(kind), kind == "markdown")
        );
        assert_eq!(
            ask(editor, "signatureHelp", "sword:swing(|)")["signatures"][0]["documentation"]["kind"],
            kind
        );
        let items = ask(editor, "completion", "sword:|");
        let swing = items.as_array().unwrap().iter().find(|item| item["label"] == "swing").unwrap();
        assert_eq!(swing["documentation"]["kind"], kind);
    }

    plain.open(MAIN, "class A\n\tx = 1\nend\n");
    let symbols = ask_about(&mut plain, "documentSymbol", Value::Null);
    assert_eq!(each(&symbols, "name"), ["A", "x"]);
    assert_eq!(
        (&symbols[1]["containerName"], &symbols[1]["location"]["range"]),
        (&json!("A"), &range(1, 1, 6))
    );

    let not_convertible = &format!("{BY_HAND}Old = nil\n");
    for (editor, count) in [(&mut rich, 1), (&mut plain, 0)] {
        editor.open(MAIN, not_convertible);
        let actions = ask_about(editor, "codeAction", range(0, 6, 6));
        assert_eq!(
            actions
                .as_array()
                .unwrap()
                .iter()
                .filter(|action| action["disabled"].is_object())
                .count(),
            count
        );
    }
}

#[test]
fn a_lone_carriage_return_ends_a_line() {
    let (_sandbox, mut editor) = project();
    editor.open(MAIN, &format!("{}print(sword.damage)", HEADER.replace('\n', "\r")));
    editor.change(MAIN, range(2, 12, 18), "damge");
    assert_eq!(editor.diagnostics(MAIN, 1)[0]["range"], range(2, 12, 17));
    assert_eq!(
        ask_at(&mut editor, "hover", json!({ "line": 2, "character": 7 }))["range"],
        range(2, 6, 11)
    );
}

#[test]
fn the_active_parameter_is_one_of_the_signatures() {
    let (_sandbox, mut editor) = project();
    assert_eq!(ask(&mut editor, "signatureHelp", "sword:swing(1, 2, |)")["activeParameter"], 0);
}

#[test]
fn a_range_is_formatted_and_the_rest_stays() {
    let (_sandbox, mut editor) = project();
    let text = "local  a=1\nclass  A\nx=1\n  y:number=2\nfunction  f(self) return {1,\n2} end\nend\nlocal  b=2\n";
    editor.open(MAIN, text);
    let mut formatted =
        |range: Value| apply(text, &ask_about(&mut editor, "rangeFormatting", range));
    assert_eq!(formatted(range(3, 0, 5)), text.replace("  y:number=2", "\ty: number = 2"));
    assert_eq!(formatted(range(7, 0, 10)), text.replace("local  b=2", "local b = 2"));
    let method = "\tfunction f(self)\n\t\treturn { 1, 2 }\n\tend";
    assert_eq!(
        formatted(range(5, 0, 1)),
        text.replace("function  f(self) return {1,\n2} end", method)
    );
}

#[test]
fn an_override_is_completed_with_its_signature() {
    let (sandbox, mut editor) = project();
    let base = "type Hit = { power: number }\nopen class Box<T>\n\tfunction put(self, item: T, hit: Hit, ...: string) end\nend\nreturn Box\n";
    sandbox.write("src/Box.luaux", base);
    let mut inserted = |name: &str, text: &str| {
        let items = ask(&mut editor, "completion", text);
        items.as_array().unwrap().iter().find(|item| item["label"] == name).unwrap()["insertText"]
            .clone()
    };
    let head = "swing(self, times: number): boolean";
    assert_eq!(inserted("swing", "class A extends Sword\n\tfunction sw|\nend"), head);
    assert_eq!(
        inserted("swing", "class A extends Sword\n\toverride |\nend"),
        format!("function {head}")
    );
    assert_eq!(
        inserted("swing", "class A extends Sword\n\tfunction sw|(self) end\nend"),
        Value::Null
    );
    assert_eq!(
        inserted(
            "put",
            "local Box = require('./Box')\nclass A extends Box<Sword>\n\tfunction |\nend"
        ),
        "put(self, item: Sword, hit: { power: number }, ...: string)"
    );
}
