//! The language server with luau-lsp behind it, played by `tests/support/recorded_luau_lsp.rs`.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::{MAIN, SWORD, ask_at, completions, each, range};
use crate::editor::Editor;
use crate::support::*;

/// Hoisting puts text in front of the user's on both lines, so every column must be mapped.
const HOISTED: &str = "--!strict\nprint('🗡', later(door.Name), door:Open())\nlocal function later(n: number): number return n + door.Size end\nlocal function same<T>(value: T): T return value end\nprint(last(), same({ far = 1 }).far)\nlocal function last() return 1 end\n";

fn project(main: &str) -> (Sandbox, Editor) {
    recorded_project(main, "luau-lsp.json", &[])
}

/// Cargo puts it in a folder above this test program.
fn stand_in() -> PathBuf {
    let name = format!("recorded-luau-lsp{}", std::env::consts::EXE_SUFFIX);
    let tests = std::env::current_exe().unwrap();
    let mut candidates = tests.ancestors().map(|folder| folder.join("examples").join(&name));
    candidates.find(|program| program.is_file()).expect("run `cargo build --examples` first")
}

fn recorded_project(main: &str, recording: &str, more_files: &[(&str, &str)]) -> (Sandbox, Editor) {
    let program = stand_in();
    let config = format!("[types]\nluau-lsp = {}\ndefinitions = ['door.d.luau']\n", json!(program));
    let definitions = "declare door: { Name: string, Size: number, Open: (self: any) -> boolean }";
    let sandbox = Sandbox::new(&[
        ("luaux.toml", &config),
        ("door.d.luau", definitions),
        ("src/Sword.luaux", SWORD),
        ("src/Plain.luau", "return 'first'"),
        (MAIN, main),
    ]);
    more_files.iter().for_each(|(name, text)| sandbox.write(name, text));
    let mut command = sandbox.luaux_command("lsp");
    let recording = std::path::absolute(repository("tests/recorded").join(recording)).unwrap();
    command.env("LUAU_LSP_RECORDING", recording);
    command.env("LUAU_LSP_LOG", sandbox.path("told.log"));
    let mut editor = Editor::start(command, &sandbox.root);
    editor.open(MAIN, main);
    (sandbox, editor)
}

fn at(line: usize, character: usize) -> Value {
    json!({ "line": line, "character": character })
}

#[test]
fn positions_are_mapped_both_ways() {
    let (_sandbox, mut editor) = project(HOISTED);
    let found = editor.diagnostics(MAIN, 1);
    assert_eq!(
        (&found[0]["code"], &found[0]["range"]),
        (&json!("E0501"), &range(1, 18, 27)),
        "{found:?}"
    );
    assert!(found[0]["message"].to_string().contains("'number'"));
    assert_eq!(
        each(&ask_at(&mut editor, "completion", at(2, 56)), "label"),
        ["Size", "Open", "Name"]
    );
    assert!(
        ask_at(&mut editor, "hover", at(1, 25))["contents"]["value"]
            .as_str()
            .unwrap()
            .contains("string")
    );

    let definition = ask_at(&mut editor, "definition", at(4, 33));
    assert_eq!(definition, json!([{ "uri": editor.uri(MAIN), "range": range(4, 21, 24) }]));

    let names = each(&ask_at(&mut editor, "completion", at(1, 14)), "label");
    let count = |wanted: &str| names.iter().filter(|name| *name == wanted).count();
    assert_eq!(["door", "later", "overload"].map(count), [1; 3], "{names:?}");
    assert!(names.iter().all(|name| !name.starts_with("__")), "{names:?}");
}

#[test]
fn positions_are_mapped_in_colours_types_and_imports() {
    let main = "--!strict\nclass Orb tint = Color3.fromRGB(255, 0, 0) end\ntype Pair = { a: number }\nlocal pair = ({} :: { Pair })[1]\nprint(Orb, pair, Pla)\n";
    let tree = r#"{ "name": "Game", "tree": { "$path": "out" } }"#;
    let (_sandbox, mut editor) =
        recorded_project(main, "luau-lsp-features.json", &[("default.project.json", tree)]);
    editor.diagnostics_that(MAIN, |found| !found.is_empty());
    let colours = ask_at(&mut editor, "documentColor", Value::Null);
    let red = json!({ "red": 1.0, "green": 0.0, "blue": 0.0, "alpha": 1.0 });
    assert_eq!(colours, json!([{ "range": range(1, 17, 42), "color": red }]));
    assert_eq!(
        ask_at(&mut editor, "typeDefinition", at(4, 12)),
        json!({ "uri": editor.uri(MAIN), "range": range(2, 12, 25) })
    );
    let items = ask_at(&mut editor, "completion", at(4, 20));
    let import = items.as_array().unwrap().iter().find(|item| item["label"] == "Plain").unwrap();
    let imported = super::apply(main, &import["additionalTextEdits"]);
    assert!(
        imported.starts_with("--!strict\nlocal Plain = require(script.Parent.Plain)\nclass Orb"),
        "{imported}"
    );
}

#[test]
fn our_features_outlive_it_and_a_save_starts_it_again() {
    let (_sandbox, mut editor) = project(HOISTED);
    editor.diagnostics(MAIN, 1);
    assert_eq!(ask_at(&mut editor, "hover", at(1, 1)), Value::Null);
    editor.change(MAIN, Value::Null, HOISTED);
    editor.diagnostics(MAIN, 0);
    let params = json!({ "textDocument": { "uri": editor.uri(MAIN) } });
    assert_eq!(
        each(
            &editor.ask("textDocument/documentSymbol", params.clone()).response_result.unwrap(),
            "name"
        ),
        ["later", "same", "last"]
    );

    editor.tell("textDocument/didSave", params);
    editor.diagnostics(MAIN, 1);
    assert_eq!(completions(&mut editor, "sword:|"), "aim swing");
}

#[test]
fn it_is_told_when_a_required_module_changes_or_goes() {
    let (sandbox, mut editor) = project("print(require('./Plain'))");
    let is_told = |words: [&str; 3]| {
        sandbox.has("told.log")
            && sandbox
                .read("told.log")
                .lines()
                .any(|line| words.iter().all(|word| line.contains(word)))
    };
    eventually("the module", || is_told(["didOpen", "out/Plain.luau", "first"]));
    sandbox.write("src/Plain.luau", "return 'second'");
    editor.tell("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    eventually("the change", || is_told(["didChange", "out/Plain.luau", "second"]));
    sandbox.remove("src/Plain.luau");
    editor.tell("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    eventually("the deletion", || is_told(["didClose", "out/Plain.luau", ""]));
}

#[test]
fn it_follows_the_config_and_is_not_put_off_by_an_unsaved_buffer() {
    let (sandbox, mut editor) = project("");
    let starts = || {
        sandbox.has("told.log").then(|| sandbox.read("told.log").matches("\"initialized\"").count())
    };
    eventually("the first start", || starts() == Some(1));
    let untitled =
        json!({ "uri": "untitled:Untitled-1", "languageId": "luaux", "version": 0, "text": "" });
    editor.tell("textDocument/didOpen", json!({ "textDocument": untitled }));
    sandbox.edit("luaux.toml", "[types]", "[types]\nsolver = 'old'");
    editor.tell("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    eventually("the second start", || starts() == Some(2));
    editor.change(MAIN, Value::Null, "print('later')");
    eventually("the text", || sandbox.read("told.log").contains("later"));
}

#[test]
fn luau_lsps_inlay_hints_are_placed_in_the_source_beside_our_own() {
    let main = "print(later())\nlocal function later() return 1 end\nlocal n = later() + math.abs(1)\nclass A function f(self, by: number) end end A.new():f(2)\n";
    let output = compile(main);
    let after = |text: &str| {
        let before = &output[..output.rfind(text).unwrap() + text.len()];
        at(before.matches('\n').count(), before.rsplit('\n').next().unwrap().len())
    };
    // In the form of luau-lsp's `InlayHints.cpp`. The first is on a declaration that hoisting has
    // added.
    let hint = |position: Value, kind: u8, label: &str| json!({ "position": position, "kind": kind, "label": [{ "value": label }] });
    let hints = [
        hint(after("local later"), 1, ": nil"),
        hint(after("local n"), 1, ": number"),
        hint(after("math.abs("), 2, "n:"),
        hint(after(":f("), 2, "theirs:"),
    ];
    let recording = json!({ "textDocument/inlayHint main.luau": hints, "textDocument/publishDiagnostics main.luau": [] });
    let folder = Sandbox::new(&[("hints.json", &recording.to_string())]);
    let (_sandbox, mut editor) =
        recorded_project(main, folder.path("hints.json").to_str().unwrap(), &[]);
    let params = json!({ "textDocument": { "uri": editor.uri(MAIN) }, "range": { "start": at(0, 0), "end": at(4, 0) } });
    let shown = editor.ask("textDocument/inlayHint", params).response_result.unwrap();
    let shown: Vec<_> =
        shown.as_array().unwrap().iter().map(|hint| (&hint["position"], &hint["label"])).collect();
    let theirs = |index: usize| &hints[index]["label"];
    assert_eq!(
        shown,
        [(&at(2, 7), theirs(1)), (&at(2, 29), theirs(2)), (&at(3, 55), &json!("by:"))]
    );
}
