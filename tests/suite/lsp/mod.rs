//! The language server, through the real binary. In a text, `|` is the cursor.

mod clients;
mod completion;
mod diagnostics;
mod documents;
mod forwarding;
mod half_typed;
mod moves;
mod navigation;
mod quick_fixes;
mod rename;
mod robustness;

use serde_json::{Value, json};

use crate::editor::Editor;
use crate::support::*;

const SWORD: &str = "\
--- A blade.
open class Sword
	--- Health taken.
	damage: number
	cooldown = 1
	private secret = 0
	static forged = 0
	--- Swings it.
	function swing(self, times: number): boolean return true end
	overload aim
		--- At a point.
		function(self, at: Vector3) end
		function(self, x: number, y: number) end
	end
end
return Sword
";
const SHOP: &str = "\
local Sword = require('./Sword')
export type Offer = { item: Sword, gold: number }
local Shop = { PRICE = 5 }
--- Looks for one.
function Shop.find(name: string): Sword?
	return Sword.new({ damage = #name })
end
function Shop:sell(sword: Sword, discount: number) print(sword.damage) end
return Shop
";
const BY_HAND: &str = "\
local Old = {}
Old.__index = Old
function Old.new()
	local self = setmetatable({}, Old)
	self.count = 0
	return self
end
function Old:fire() end
";
const MAIN: &str = "src/main.luaux";
const HEADER: &str = "local Sword = require('./Sword')\nlocal sword = Sword.new({ damage = 1 })\n";

fn start(sandbox: &Sandbox) -> Editor {
    let mut command = sandbox.luaux_command("lsp");
    command.env("PATH", "");
    Editor::start(command, &sandbox.root)
}

fn project() -> (Sandbox, Editor) {
    let sandbox = Sandbox::new(&[("src/Sword.luaux", SWORD), ("src/Shop.luaux", SHOP), (MAIN, "")]);
    let editor = start(&sandbox);
    (sandbox, editor)
}

/// The place of the `|`, in UTF-16.
fn cursor(text: &str) -> Value {
    let before = text.split_once('|').unwrap().0;
    json!({ "line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count() })
}

fn range(line: usize, start: usize, end: usize) -> Value {
    json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } })
}

fn ask_at(editor: &mut Editor, feature: &str, position: Value) -> Value {
    let params = json!({ "textDocument": { "uri": editor.uri(MAIN) }, "position": position });
    editor.ask(&format!("textDocument/{feature}"), params).response_result.unwrap()
}

fn ask(editor: &mut Editor, feature: &str, text: &str) -> Value {
    let text = format!("{HEADER}{text}");
    editor.open(MAIN, &text.replace('|', ""));
    ask_at(editor, feature, cursor(&text))
}

/// `text` after a list of edits. All of it is ASCII.
fn apply(text: &str, edits: &Value) -> String {
    let offset = |place: &Value| {
        let lines = text.split_inclusive('\n').take(place["line"].as_u64().unwrap() as usize);
        lines.map(str::len).sum::<usize>() + place["character"].as_u64().unwrap() as usize
    };
    let mut edits = edits.as_array().unwrap().clone();
    edits.sort_by_key(|edit| offset(&edit["range"]["start"]));
    edits.iter().rev().fold(text.to_owned(), |mut text, edit| {
        text.replace_range(
            offset(&edit["range"]["start"])..offset(&edit["range"]["end"]),
            edit["newText"].as_str().unwrap(),
        );
        text
    })
}

fn each(list: &Value, key: &str) -> Vec<String> {
    list.as_array()
        .into_iter()
        .flatten()
        .map(|item| item[key].as_str().unwrap().to_owned())
        .collect()
}

/// The messages that the server has shown to the user.
fn shown(editor: &Editor) -> Vec<String> {
    let messages = editor.unread.iter().filter(|sent| sent.method == "window/showMessage");
    messages.map(|sent| sent.params["message"].as_str().unwrap().to_owned()).collect()
}

fn completions(editor: &mut Editor, text: &str) -> String {
    let mut labels = each(&ask(editor, "completion", text), "label");
    labels.sort();
    labels.join(" ")
}
