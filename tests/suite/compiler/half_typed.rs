//! Code that is being typed gets an error of the user's, or builds. It never shows a bug of ours.

use super::cases::every_case;
use crate::support::*;

/// The text with one slip of the kind that a keystroke leaves.
pub fn mistype(text: &str, dice: &mut Dice) -> String {
    let is_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    let is_edge = |&at: &usize| {
        text.is_char_boundary(at)
            && !(is_word(text.as_bytes()[at - 1]) && is_word(text.as_bytes()[at]))
    };
    let edges: Vec<_> = (1..text.len()).filter(is_edge).collect();
    let index = dice.below(edges.len());
    let (start, next) =
        (edges[index], *edges.get(index + 1 + dice.below(2)).unwrap_or(&text.len()));
    let line_end = text[start..].find('\n').map_or(text.len(), |length| start + length);
    let typed = [
        ".", ":", "(", ")", "<", ",", "=", "?", "'", "0x", "...", "self", "super", "end",
        "function", "class", "x",
    ];
    let (end, new) = match dice.below(4) {
        0 => (next, ""),
        1 => (line_end, ""),
        2 => (next, dice.pick(&typed)),
        _ => (start, dice.pick(&typed)),
    };
    format!("{}{new}{}", &text[..start], &text[end..])
}

#[test]
fn no_slip_gives_an_internal_error() {
    let texts: Vec<_> = every_case()
        .flat_map(|case| case.files)
        .map(|(_, text)| text)
        .filter(|text| text.len() > 20)
        .collect();
    let mut faults = Vec::new();
    for seed in seeds(1500) {
        let mut dice = Dice::new(seed);
        let text = mistype(&dice.pick(&texts), &mut dice);
        let text = format!("-- luaux: edition {}\n{text}", 1 + seed % 2);
        let internal =
            luaux::compile(&text).err().into_iter().flatten().find(|error| error.code == "E0010");
        faults.extend(internal.map(|error| {
            format!("seed {seed}: {error}\n{}", text.lines().nth(error.line - 1).unwrap())
        }));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_block_can_have_as_many_arms_as_the_manual_says() {
    let arms = |receiver: &str| {
        (0..190)
            .map(|index| format!("function({receiver}a: '{index}') return a end\n"))
            .collect::<String>()
    };
    for source in [
        format!("overload f\n{}end\nreturn f('189')", arms("")),
        format!("class A\noverload f\n{}end\nend\nreturn A.new():f('189')", arms("self, ")),
    ] {
        assert_eq!(evaluate(&compile(&source), 1).as_deref(), Ok("189"));
    }
}
