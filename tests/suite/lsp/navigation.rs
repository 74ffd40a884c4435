//! Hover, signature help, definitions, references and the outline.

use super::*;

#[test]
fn hover_shows_the_declaration_and_its_doc_comment() {
    let (_sandbox, mut editor) = project();
    for (text, words) in [
        ("sword:sw|ing(1)", ["times: number", "Swings it."]),
        ("print(sword.dam|age)", ["damage: number", "Health taken."]),
        ("Sword.new({ dam|age = 2 })", ["damage: number", "Health taken."]),
        ("local other: Sw|ord", ["class Sword", "A blade."]),
        (
            "la|ter(1)\n--- Comes below.\nlocal function later(n: number) end",
            ["later(n: number)", "Comes below."],
        ),
        (
            "local Shop = require('./Shop')\nShop.fi|nd('a')",
            ["find(name: string): Sword?", "Looks for one."],
        ),
        (
            "local find = require('./Shop').find\nfi|nd('a')",
            ["find(name: string): Sword?", "Looks for one."],
        ),
    ] {
        let hover = ask(&mut editor, "hover", text)["contents"]["value"].to_string();
        assert!(words.iter().all(|word| hover.contains(word)), "{text}: {hover}");
    }
}

#[test]
fn signature_help_lists_each_arm_and_follows_the_arguments() {
    let (_sandbox, mut editor) = project();
    let help = ask(&mut editor, "signatureHelp", "sword:aim(1, |");
    assert_eq!(
        each(&help["signatures"], "label"),
        ["Sword:aim(at: Vector3)", "Sword:aim(x: number, y: number)"]
    );
    assert_eq!((&help["activeSignature"], &help["activeParameter"]), (&json!(1), &json!(1)));
    assert_eq!(help["signatures"][0]["documentation"]["value"], "At a point.");

    let arms =
        "overload go function(_: Vector3, _: number) end function(_: Sword, ...: number) end end\n";
    let help = ask(&mut editor, "signatureHelp", &format!("{arms}go(sword, 1, |"));
    assert_eq!((&help["activeSignature"], &help["activeParameter"]), (&json!(1), &json!(1)));
    assert_eq!(
        ask(&mut editor, "signatureHelp", &format!("{arms}go(sword, |"))["activeSignature"],
        1
    );

    let help = ask(
        &mut editor,
        "signatureHelp",
        "local signal: { Fire: (any, a: number) -> () }\nsignal:Fire(|",
    );
    assert_eq!(each(&help["signatures"], "label"), ["Fire(a: number)"]);

    let help =
        ask(&mut editor, "signatureHelp", "local Shop = require('./Shop')\nShop:sell(sword, |");
    assert_eq!(each(&help["signatures"], "label"), ["sell(sword: Sword, discount: number)"]);
}

#[test]
fn definitions_are_found_across_modules_and_below_their_use() {
    let (_sandbox, mut editor) = project();
    for (text, file, place) in [
        ("sword:sw|ing(1)", "src/Sword.luaux", range(8, 10, 15)),
        ("class Axe extends Sw|ord end", "src/Sword.luaux", range(1, 11, 16)),
        (
            "class Axe extends Sword end\nprint(Axe({ damage = 1 }).cool|down)",
            "src/Sword.luaux",
            range(4, 1, 9),
        ),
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
    assert!(
        references.as_array().unwrap().iter().any(|found| found["range"] == range(2, 0, 5)),
        "{references}"
    );
}

#[test]
fn references_to_a_member_are_found_in_every_file() {
    let (_sandbox, mut editor) = project();
    let text = "class Axe extends Sword damage = 2 end\nprint(sword.dam|age, ({ damage = 1 }).damage, 'damage')";
    let place = |found: &Value| {
        format!(
            "{}:{}",
            found["uri"].as_str().unwrap().rsplit('/').next().unwrap(),
            found["range"]["start"]["line"]
        )
    };
    let mut found: Vec<_> =
        ask(&mut editor, "references", text).as_array().unwrap().iter().map(place).collect();
    found.sort();
    assert_eq!(
        found,
        [
            "Shop.luaux:5",
            "Shop.luaux:7",
            "Sword.luaux:3",
            "main.luaux:1",
            "main.luaux:2",
            "main.luaux:3"
        ]
    );
}

#[test]
fn the_outline_nests_members_in_their_class() {
    let (_sandbox, mut editor) = project();
    let params = json!({ "textDocument": { "uri": editor.uri("src/Sword.luaux") } });
    let outline = editor.ask("textDocument/documentSymbol", params).response_result.unwrap();
    assert_eq!(each(&outline, "name"), ["Sword"]);
    assert_eq!(
        each(&outline[0]["children"], "name"),
        ["damage", "cooldown", "secret", "forged", "swing", "aim"]
    );

    editor.open("src/Sword.luaux", &SWORD.replace("return true end", "\n\t\tif times then\n\tend"));
    let params = json!({ "textDocument": { "uri": editor.uri("src/Sword.luaux") } });
    let outline = editor.ask("textDocument/documentSymbol", params).response_result.unwrap();
    assert_eq!(each(&outline[0]["children"], "name")[4..], ["swing", "aim"]);
}
