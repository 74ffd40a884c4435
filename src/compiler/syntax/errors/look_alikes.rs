//! Characters that word processors and other keyboards put in place of ASCII.

/// What a character is called, and the ASCII that it was most likely meant to be.
pub fn ascii_twin(character: char) -> Option<(&'static str, String)> {
    let (name, ascii) = match character {
        '“' | '”' | '„' | '«' | '»' => ("a curly quote", "\""),
        '‘' | '’' | '‚' | '´' => ("a curly quote", "'"),
        '\u{A0}' | '\u{202F}' => ("a no-break space", " "),
        '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' | '\u{AD}' => {
            ("an invisible character", "")
        }
        '–' | '−' | '‐' | '‑' => ("a dash", "-"),
        '—' => ("a long dash", "--"),
        '…' => ("an ellipsis", "..."),
        '×' => ("a multiplication sign", "*"),
        '≠' => ("a mathematical sign", "~="),
        '≤' => ("a mathematical sign", "<="),
        '≥' => ("a mathematical sign", ">="),
        '\u{37E}' => ("a Greek question mark", ";"),
        '\u{FF01}'..='\u{FF5E}' => {
            return Some((
                "a full-width character",
                char::from_u32(u32::from(character) - 0xFEE0)?.into(),
            ));
        }
        _ if character.is_whitespace() && !character.is_ascii() => ("an unusual space", " "),
        _ => return None,
    };
    Some((name, ascii.to_owned()))
}
