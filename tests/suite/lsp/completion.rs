//! Completion.

use super::*;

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
        (
            "local function f(all: { Sword })\n\tfor _, each in ipairs(all) do\n\t\teach:|",
            "aim swing",
        ),
        (
            "local function f(named: { [string]: { held: Sword } })\n\tnamed[1].held:|\nend",
            "aim swing",
        ),
        ("local other\nother = nil or sword\nother:|", "aim swing"),
        ("local rack = { first = sword }\nfunction rack:take() self.first:| end", "aim swing"),
        ("local Shop = require('./Shop')\nShop.|", "PRICE find sell"),
        ("local Shop = require('./Shop')\nShop:|", "sell"),
        ("local Shop = require('./Shop')\nShop.find('a'):|", "aim swing"),
        (
            "local Shop = require('./Shop')\nlocal function f(offer: Shop.Offer) print(offer.|) end",
            "gold item",
        ),
        ("local Shop = require('./Shop')\nlocal offer: Shop.|\nprint(1)", "Offer"),
        (
            "overload pick function(_: string): { a: number } end function(_: number): Sword end end\npick(1):|",
            "aim swing",
        ),
        (
            "class Box<T> function take(self): T? end end\nlocal box: Box<Sword> = Box.new()\nbox:take():|",
            "aim swing",
        ),
        (&format!("{BY_HAND}Old.new().|"), "count fire new"),
        (
            &format!(
                "{BY_HAND}type Old = typeof(setmetatable({{}} :: {{ n: number }}, Old))\nlocal old: Old\nold:|"
            ),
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
        assert!(
            labels.contains(&offered.into()) && !labels.contains(&"sword".into()),
            "{text}: {labels:?}"
        );
    }
}
