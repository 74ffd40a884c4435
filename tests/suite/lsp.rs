//! The language server, through the real binary. In a text, `|` is the cursor.

use std::io::Write;

use serde_json::{Value, json};

use crate::editor::Editor;
use crate::support::*;

pub const SWORD: &str = "\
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
pub const MAIN: &str = "src/main.luaux";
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

pub fn range(line: usize, start: usize, end: usize) -> Value {
    json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } })
}

pub fn ask_at(editor: &mut Editor, feature: &str, position: Value) -> Value {
    let params = json!({ "textDocument": { "uri": editor.uri(MAIN) }, "position": position });
    editor.ask(&format!("textDocument/{feature}"), params).response_result.unwrap()
}

fn ask(editor: &mut Editor, feature: &str, text: &str) -> Value {
    let text = format!("{HEADER}{text}");
    editor.open(MAIN, &text.replace('|', ""));
    ask_at(editor, feature, cursor(&text))
}

pub fn each(list: &Value, key: &str) -> Vec<String> {
    list.as_array().into_iter().flatten().map(|item| item[key].as_str().unwrap().to_owned()).collect()
}

pub fn completions(editor: &mut Editor, text: &str) -> String {
    let mut labels = each(&ask(editor, "completion", text), "label");
    labels.sort();
    labels.join(" ")
}

#[test]
fn a_misspelt_field_shows_in_utf16_with_crlf_and_its_quick_fix_mends_it() {
    let (_sandbox, mut editor) = project();
    editor.open(MAIN, "local Sword = require('./Sword')\r\nprint('🗡é', Sword.new({ Damage = 1 }))\r\n");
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
    editor.tell("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri("src/Sword.luaux") } }));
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
    editor.change("src/Sword.luaux", range(2, 0, 0), "\tfunction added(self)\n\t\tlocal half = self.\n");
    assert_eq!(completions(&mut editor, "sword:|"), "added aim swing");
    assert_eq!(ask(&mut editor, "definition", "sword:sw|ing(1)")["range"], range(10, 10, 15));
}

#[test]
fn a_label_follows_edits_to_its_file() {
    let (_sandbox, mut editor) = project();
    let line = |found: Vec<Value>| found[0]["relatedInformation"][0]["location"]["range"]["start"]["line"].clone();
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
fn members_and_constructor_keys_complete_in_half_typed_code() {
    let (_sandbox, mut editor) = project();
    for (text, expected) in [
        ("sword:|", "aim swing"),
        ("sword:|\nprint(1)", "aim swing"),
        ("if sword then\n\tsword:sw|\nend", "aim swing"),
        ("local function f(other: Sword)\n\tprint('🗡', other:|", "aim swing"),
        ("print(sword.|)", "aim cooldown damage swing"),
        ("Sword.|", "aim forged new swing"),
        ("Sword.new({ damage = 1, | })", "cooldown secret"),
        ("Sword({ da|", "cooldown damage secret"),
        (
            "class Axe extends Sword\n\tprivate heft = 1\n\tfunction chop(self)\n\t\tself.|\n\tend\nend",
            "aim chop cooldown damage heft swing",
        ),
        ("class Axe extends Sword\n\tfunction chop(self)\n\t\tsuper:|\n\tend\nend", "aim swing"),
        (
            "class A\n\tfunction m(self)\n\t\tif self.|\r\n\tend\n\tfunction later(self) end\n\tmana = 2\nend\nreturn A",
            "later m mana",
        ),
        (
            "abstract class A abstract function f(self) function g(self) end end\nclass B extends A function f(self) super:| end end",
            "g",
        ),
        ("local function best(): Sword? return sword end\nbest():|", "aim swing"),
        ("local function f(all: { Sword })\n\tfor _, each in ipairs(all) do\n\t\teach:|", "aim swing"),
        ("local function f(named: { [string]: { held: Sword } })\n\tnamed[1].held:|\nend", "aim swing"),
        ("local other\nother = nil or sword\nother:|", "aim swing"),
        ("local rack = { first = sword }\nfunction rack:take() self.first:| end", "aim swing"),
        ("local Shop = require('./Shop')\nShop.|", "PRICE find sell"),
        ("local Shop = require('./Shop')\nShop:|", "sell"),
        ("local Shop = require('./Shop')\nShop.find('a'):|", "aim swing"),
        ("local Shop = require('./Shop')\nlocal function f(offer: Shop.Offer) print(offer.|) end", "gold item"),
        ("local Shop = require('./Shop')\nlocal offer: Shop.|\nprint(1)", "Offer"),
        (
            "overload pick function(_: string): { a: number } end function(_: number): Sword end end\npick(1):|",
            "aim swing",
        ),
        ("class Box<T> function take(self): T? end end\nlocal box: Box<Sword> = Box.new()\nbox:take():|", "aim swing"),
        (&format!("{BY_HAND}Old.new().|"), "count fire new"),
        (
            &format!("{BY_HAND}type Old = typeof(setmetatable({{}} :: {{ n: number }}, Old))\nlocal old: Old\nold:|"),
            "fire",
        ),
        ("type Loop = Loop & Loop?\nlocal loop: Loop = loop\nloop = loop.x\nloop['a']['b'].|", ""),
        ("local s|", "function"),
        ("print(1.|)", ""),
        ("-- sword:|", ""),
        ("print('sword:|')", ""),
        ("print(`sword:|`)", ""),
        ("print(`{sword:|}`)", "aim swing"),
    ] {
        assert_eq!(completions(&mut editor, text), expected, "{text}");
    }
}

#[test]
fn types_complete_in_annotations() {
    let (_sandbox, mut editor) = project();
    for (text, offered) in [
        ("local other: |", "Sword"),
        ("type Id = number\nlocal function f(id: I|", "Id"),
        ("local m: Enum.|", "Material"),
    ] {
        let labels = each(&ask(&mut editor, "completion", text), "label");
        assert!(labels.contains(&offered.into()) && !labels.contains(&"sword".into()), "{text}: {labels:?}");
    }
}

#[test]
fn hover_shows_the_declaration_and_its_doc_comment() {
    let (_sandbox, mut editor) = project();
    for (text, words) in [
        ("sword:sw|ing(1)", ["times: number", "Swings it."]),
        ("print(sword.dam|age)", ["damage: number", "Health taken."]),
        ("Sword.new({ dam|age = 2 })", ["damage: number", "Health taken."]),
        ("local other: Sw|ord", ["class Sword", "A blade."]),
        ("la|ter(1)\n--- Comes below.\nlocal function later(n: number) end", ["later(n: number)", "Comes below."]),
        ("local Shop = require('./Shop')\nShop.fi|nd('a')", ["find(name: string): Sword?", "Looks for one."]),
        ("local find = require('./Shop').find\nfi|nd('a')", ["find(name: string): Sword?", "Looks for one."]),
    ] {
        let hover = ask(&mut editor, "hover", text)["contents"]["value"].to_string();
        assert!(words.iter().all(|word| hover.contains(word)), "{text}: {hover}");
    }
}

#[test]
fn signature_help_lists_each_arm_and_follows_the_arguments() {
    let (_sandbox, mut editor) = project();
    let help = ask(&mut editor, "signatureHelp", "sword:aim(1, |");
    assert_eq!(each(&help["signatures"], "label"), ["Sword:aim(at: Vector3)", "Sword:aim(x: number, y: number)"]);
    assert_eq!((&help["activeSignature"], &help["activeParameter"]), (&json!(1), &json!(1)));
    assert!(help["signatures"][0].to_string().contains("At a point."));

    let arms = "overload go function(_: Vector3, _: number) end function(_: Sword, ...: number) end end\n";
    let help = ask(&mut editor, "signatureHelp", &format!("{arms}go(sword, 1, |"));
    assert_eq!((&help["activeSignature"], &help["activeParameter"]), (&json!(1), &json!(1)));
    assert_eq!(ask(&mut editor, "signatureHelp", &format!("{arms}go(sword, |"))["activeSignature"], 1);

    let help = ask(&mut editor, "signatureHelp", "local signal: { Fire: (any, a: number) -> () }\nsignal:Fire(|");
    assert_eq!(each(&help["signatures"], "label"), ["Fire(a: number)"]);

    let help = ask(&mut editor, "signatureHelp", "local Shop = require('./Shop')\nShop:sell(sword, |");
    assert_eq!(each(&help["signatures"], "label"), ["sell(sword: Sword, discount: number)"]);
}

#[test]
fn definitions_are_found_across_modules_and_below_their_use() {
    let (_sandbox, mut editor) = project();
    for (text, file, place) in [
        ("sword:sw|ing(1)", "src/Sword.luaux", range(8, 10, 15)),
        ("class Axe extends Sw|ord end", "src/Sword.luaux", range(1, 11, 16)),
        ("class Axe extends Sword end\nprint(Axe({ damage = 1 }).cool|down)", "src/Sword.luaux", range(4, 1, 9)),
        ("la|ter()\nlocal function later() end", MAIN, range(3, 15, 20)),
        ("local Shop = require('./Shop')\nShop.fi|nd('a')", "src/Shop.luaux", range(4, 14, 18)),
        (
            "local Shop = require('./Shop')\nlocal offer: Shop.Offer\nprint(offer.go|ld)",
            "src/Shop.luaux",
            range(1, 35, 39),
        ),
        ("local Sh|op = require('./Shop')", "src/Shop.luaux", range(0, 0, 0)),
    ] {
        let expected = json!({ "uri": editor.uri(file), "range": place });
        assert_eq!(ask(&mut editor, "definition", text), expected, "{text}");
    }
    let references = ask(&mut editor, "references", "later()\nlocal function la|ter() end");
    assert!(references.as_array().unwrap().iter().any(|found| found["range"] == range(2, 0, 5)), "{references}");
}

#[test]
fn references_to_a_member_are_found_in_every_file() {
    let (_sandbox, mut editor) = project();
    let text = "class Axe extends Sword damage = 2 end\nprint(sword.dam|age, ({ damage = 1 }).damage, 'damage')";
    let place = |found: &Value| {
        format!("{}:{}", found["uri"].as_str().unwrap().rsplit('/').next().unwrap(), found["range"]["start"]["line"])
    };
    let mut found: Vec<_> = ask(&mut editor, "references", text).as_array().unwrap().iter().map(place).collect();
    found.sort();
    assert_eq!(
        found,
        ["Shop.luaux:5", "Shop.luaux:7", "Sword.luaux:3", "main.luaux:1", "main.luaux:2", "main.luaux:3"]
    );
}

#[test]
fn quick_fixes_write_what_is_missing() {
    let (sandbox, mut editor) = project();
    let base = "abstract class Base abstract function sell(self, offer: Shop.Offer, sword: Blade) end return Base";
    sandbox.write("src/Base.luaux", format!("local Shop, Blade = require('./Shop'), require('./Sword')\n{base}"));
    sandbox.write("src/Bow.luaux", "export class Bow end");
    let shape = "abstract class Shape\n  abstract function area(self, scale: number): number\nend\n";
    for (text, file, fixed) in [
        ("Sword.new(|)".into(), MAIN, "Sword.new({ damage = 0 })"),
        ("Sword({ cooldown = 2| })".into(), MAIN, "Sword({ damage = 0, cooldown = 2 })"),
        ("Sword({|\n\tcooldown = 2,\n})".into(), MAIN, "Sword({\n\tdamage = 0,\n\tcooldown = 2,\n})"),
        ("class A\n\tfunction A:|f(x) end\nend".into(), MAIN, "\tfunction f(self, x) end"),
        ("if 1 !|== 2 then end".into(), MAIN, "if 1 ~= 2 then end"),
        ("class A x = 1 static function f() return se|lf.x end end".into(), MAIN, "x = 1 function f(self) return"),
        ("print(spa|wn(1))\nlocal function spawn() end".into(), MAIN, "hoist function spawn"),
        (
            "local Store = require('./Shop')\nclass Stall| extends require('./Base') end".into(),
            MAIN,
            "function sell(self, offer: Store.Offer, sword: Sword)",
        ),
        (
            "abstract class R<T> abstract function map<T, A...>(self, x: T, ...: A...): T end class N| extends R<number> end".into(),
            MAIN,
            "override function map<T, A...>(self, x: T, ...: A...): T",
        ),
        ("class Long| extends require('./Bow').Bow end".into(), "src/Bow.luaux", "export open class Bow end"),
        (
            format!("{shape}class Disc| extends Shape\n  r = 1\nend"),
            MAIN,
            "r = 1\n\n  override function area(self, scale: number): number\n    error(\"not implemented\")\n  end\nend",
        ),
    ] {
        let text = format!("{HEADER}{text}");
        sandbox.write(MAIN, text.replace('|', ""));
        editor.open(MAIN, &sandbox.read(MAIN));
        let range = json!({ "start": cursor(&text), "end": cursor(&text) });
        let params =
            json!({ "textDocument": { "uri": editor.uri(MAIN) }, "range": range, "context": { "diagnostics": [] } });
        let actions = editor.ask("textDocument/codeAction", params).response_result.unwrap();
        let mut edited = sandbox.read(file);
        for edit in actions[0]["edit"]["changes"][editor.uri(file)].as_array().expect(&text).iter().rev() {
            let offset = |at: &Value| {
                let above = edited.split_inclusive('\n').take(at["line"].as_u64().unwrap() as usize);
                above.map(str::len).sum::<usize>() + at["character"].as_u64().unwrap() as usize
            };
            let replaced = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
            edited.replace_range(replaced, edit["newText"].as_str().unwrap());
        }
        assert!(edited.contains(fixed), "{edited}");
        sandbox.write(file, edited);
        sandbox.luaux("check").ok();
    }
}

#[test]
fn the_outline_nests_members_in_their_class() {
    let (_sandbox, mut editor) = project();
    let params = json!({ "textDocument": { "uri": editor.uri("src/Sword.luaux") } });
    let outline = editor.ask("textDocument/documentSymbol", params).response_result.unwrap();
    assert_eq!(each(&outline, "name"), ["Sword"]);
    assert_eq!(each(&outline[0]["children"], "name"), ["damage", "cooldown", "secret", "forged", "swing", "aim"]);

    editor.open("src/Sword.luaux", &SWORD.replace("return true end", "\n\t\tif times then\n\tend"));
    let params = json!({ "textDocument": { "uri": editor.uri("src/Sword.luaux") } });
    let outline = editor.ask("textDocument/documentSymbol", params).response_result.unwrap();
    assert_eq!(each(&outline[0]["children"], "name")[4..], ["swing", "aim"]);
}

#[test]
fn every_feature_answers_while_a_file_is_typed() {
    let (_sandbox, mut editor) = project();
    let text = format!(
        "{HEADER}class Axe<T> extends Sword\r\n\toverload __init function(self, a: T) super({{ damage = #`é{{a}}` }}) end end\nend\nf(Axe(1):aim(2, 3))\nhoist function f(x) assert(class.isinstance(x, Axe)) return x.damage end"
    );
    editor.open(MAIN, "");
    for (end, _) in text.char_indices() {
        // By turns, at the end of the file and above the rest of it.
        let below = text[end..].find('\n').filter(|_| end % 2 == 0).map_or("", |newline| &text[end + newline..]);
        editor.change(MAIN, Value::Null, &format!("{}{below}", &text[..end]));
        for feature in ["completion", "hover", "signatureHelp", "definition", "references", "documentSymbol"] {
            ask_at(&mut editor, feature, cursor(&format!("{}|", &text[..end])));
        }
    }
    editor.change(MAIN, Value::Null, &text);
    editor.diagnostics(MAIN, 0);
}

#[test]
fn an_edit_that_is_not_unicode_keeps_the_document_in_step() {
    let (_sandbox, mut editor) = project();
    let (start, uri) = (r#"{"line":2,"character":7}"#, editor.uri(MAIN));
    let head = format!(
        r#"{{"jsonrpc":"2.0","method":"textDocument/didChange","params":{{"textDocument":{{"uri":"{uri}","version":1}},
        "contentChanges":[{{"range":{{"start":{start},"end":{start}}},"text":""#
    );
    let cases: [(&[u8], usize); 5] =
        [(br"\ud83d", 1), (br"\uDDE1\uD83D", 2), (br"\ud83d\ud83d\udde1", 3), (br"\\\\ud83d\ud83d", 8), (b"\xE9", 1)];
    for (typed, width) in cases {
        editor.open(MAIN, &format!("{HEADER}print('', sword.damge)"));
        editor.diagnostics(MAIN, 1);
        editor.send_raw([head.as_bytes(), typed, br#""}]}}"#].concat());
        editor.ask("no/such", json!({}));
        assert!(!editor.unread.iter().any(|sent| sent.method == "unreadable"), "{}", typed.escape_ascii());
        assert_eq!(editor.diagnostics(MAIN, 1)[0]["range"], range(2, 16 + width, 21 + width));
    }
}

#[test]
fn bad_requests_are_refused_and_the_server_goes_on() {
    let (_sandbox, mut editor) = project();
    editor.send_raw("{ not json");
    editor.send_raw("[]");
    editor.input.write_all(b"Content-Length: some\r\n\r\n{}").unwrap();
    editor.ask("no/such", json!({}));
    assert_eq!(editor.unread.iter().filter(|sent| sent.params.to_string().contains("-32700")).count(), 3);
    editor.tell("textDocument/didChange", json!(7));
    editor.change("never/opened.luaux", range(1, 2, 3), "x");
    assert_eq!(editor.ask("textDocument/hover", json!({})).response_result.unwrap_err().code, -32602);
    assert_eq!(editor.ask("no/such", json!({})).response_result.unwrap_err().code, -32601);
    editor.open(MAIN, "print('🗡')");
    editor.change(MAIN, range(0, 8, 2), "x");
    editor.change(MAIN, range(99, 0, 99), "x");
    assert_eq!(ask_at(&mut editor, "hover", json!({ "line": 999, "character": 999 })), Value::Null);
    assert_eq!(completions(&mut editor, "sword:|"), "aim swing");

    editor.ask("shutdown", Value::Null).response_result.unwrap();
    editor.tell("exit", Value::Null);
    assert!(editor.server.wait().unwrap().success());
}
