//! Quick fixes.

use super::*;

#[test]
fn quick_fixes_write_what_is_missing() {
    let (sandbox, mut editor) = project();
    let base = "abstract class Base abstract function sell(self, offer: Shop.Offer, sword: Blade) end return Base";
    sandbox.write(
        "src/Base.luaux",
        format!("local Shop, Blade = require('./Shop'), require('./Sword')\n{base}"),
    );
    sandbox.write("src/Bow.luaux", "export class Bow end");
    let shape =
        "abstract class Shape\n  abstract function area(self, scale: number): number\nend\n";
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
