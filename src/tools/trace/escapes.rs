//! Reads a line of a log in which the message is a quoted string, as in JSON.

/// A line with its backslash escapes decoded.
pub struct Unescaped {
    pub text: String,
    /// After each escape: the offset in `text`, and the offset in the original line.
    anchors: Vec<(usize, usize)>,
}

impl Unescaped {
    /// `None` if the line has no quoted string with escapes, or has a backslash that starts none,
    /// as most Windows paths do.
    pub fn new(line: &str) -> Option<Unescaped> {
        if !line.contains('\\') || !line.contains(['"', '\'']) {
            return None;
        }
        let (mut text, mut anchors, mut rest) = (String::new(), Vec::new(), line);
        while let Some((plain, escape)) = rest.split_once('\\') {
            let (character, length) = decode(escape)?;
            text.push_str(plain);
            text.push(character);
            rest = &escape[length..];
            anchors.push((text.len(), line.len() - rest.len()));
        }
        Some(Unescaped { text: text + rest, anchors })
    }

    pub fn original_offset(&self, offset: usize) -> usize {
        let passed = self.anchors.partition_point(|&(decoded, _)| decoded <= offset);
        let (decoded, original) = self.anchors[..passed].last().copied().unwrap_or_default();
        original + offset - decoded
    }
}

/// The character that the text after a backslash means, and how many bytes that takes.
fn decode(escape: &str) -> Option<(char, usize)> {
    let unit_at = |start: usize| u16::from_str_radix(escape.get(start..start + 4)?, 16).ok();
    Some(match escape.chars().next()? {
        'n' => ('\n', 1),
        'r' => ('\r', 1),
        't' => ('\t', 1),
        'b' | 'f' => (' ', 1),
        itself @ ('"' | '\'' | '\\' | '/') => (itself, 1),
        'u' => {
            // An emoji takes two escapes.
            let second = escape.get(5..7).filter(|next| *next == r"\u").and_then(|_| unit_at(7));
            let character = char::decode_utf16([unit_at(1)?].into_iter().chain(second)).next()?;
            let character = character.unwrap_or(char::REPLACEMENT_CHARACTER);
            (character, character.len_utf16() * r"\uFFFD".len() - 1)
        }
        _ => return None,
    })
}
