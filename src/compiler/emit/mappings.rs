//! The `mappings` of a source map: for each token of the output, its place in the source.

use super::Output;

pub fn write_mappings(source: &str, output: &Output, json: &mut Vec<u8>) {
    let mut mappings = Mappings { json, last: None };
    let (mut generated, mut original) = (Cursor::default(), Cursor::default());
    let mut original_offset = 0;
    for (piece, text) in output.pieces() {
        original.pass(&source[original_offset..piece.source]);
        original_offset = piece.source;
        if !piece.is_copied {
            mappings.add(generated, original);
            generated.pass(text);
            continue;
        }
        for line in text.split_inclusive('\n') {
            let code = if generated.column == 0 { without_comment_text(line) } else { line };
            mappings.add_tokens(code, generated, original);
            generated.pass_line(line);
            original.pass_line(line);
        }
        original_offset += text.len();
    }
}

/// A line that opens with `--` has no code, unless a long comment or a string ends on it.
fn without_comment_text(line: &str) -> &str {
    match line.trim_ascii_start().strip_prefix("--") {
        Some(comment) if !comment.bytes().any(|byte| b"]\"'`{".contains(&byte)) => {
            &line[..line.len() - comment.len()]
        }
        _ => line,
    }
}

/// A line, and a column in UTF-16 code units.
#[derive(Clone, Copy, Default)]
struct Cursor {
    line: u32,
    column: u32,
}

impl Cursor {
    fn pass(&mut self, text: &str) {
        text.split_inclusive('\n').for_each(|line| self.pass_line(line));
    }

    fn pass_line(&mut self, line: &str) {
        *self = match line.ends_with('\n') {
            true => Cursor { line: self.line + 1, column: 0 },
            false => self.moved_by(line.bytes().map(width).sum()),
        };
    }

    fn moved_by(self, columns: u32) -> Cursor {
        Cursor { column: self.column + columns, ..self }
    }
}

/// The UTF-16 code units of the character that starts with this byte.
fn width(byte: u8) -> u32 {
    match byte {
        0x80..=0xBF => 0,
        0xF0.. => 2,
        _ => 1,
    }
}

const BLANK: u8 = 0;
const WORD: u8 = 1;
const BRACKET: u8 = 2;

/// Bytes of one kind in a row are one token, as a name or `==` is. Each bracket is its own.
const KINDS: [u8; 256] = {
    let mut kinds = [BLANK; 256];
    let mut byte = b'!';
    while byte <= b'~' {
        kinds[byte as usize] = match byte {
            b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' => WORD,
            b'(' | b')' | b'[' | b']' | b'{' | b'}' => BRACKET,
            sign => sign,
        };
        byte += 1;
    }
    kinds
};

const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// Writes each mapping as its difference from the one before.
struct Mappings<'j> {
    json: &'j mut Vec<u8>,
    last: Option<(Cursor, Cursor)>,
}

impl Mappings<'_> {
    /// `code` is within one line, and was copied from `original` to `generated`.
    fn add_tokens(&mut self, code: &str, generated: Cursor, original: Cursor) {
        let (mut column, mut previous_kind) = (0, BLANK);
        let mut last_token = None;
        for byte in code.bytes() {
            let kind = KINDS[usize::from(byte)];
            if kind == BLANK {
                column += width(byte);
            } else {
                if kind != previous_kind || kind == BRACKET {
                    match last_token.replace(column) {
                        Some(last) => self.step(column - last),
                        None => self.add(generated.moved_by(column), original.moved_by(column)),
                    }
                }
                column += 1;
            }
            previous_kind = kind;
        }
        if let Some(column) = last_token {
            self.last = Some((generated.moved_by(column), original.moved_by(column)));
        }
    }

    /// A mapping that is as many columns after the last one in the output as in the source.
    fn step(&mut self, columns: u32) {
        if let Some(&digit) = DIGITS[..32].get(columns as usize * 2) {
            return self.json.extend_from_slice(&[b',', digit, b'A', b'A', digit]);
        }
        self.json.push(b',');
        self.difference(columns, 0);
        self.json.extend_from_slice(b"AA");
        self.difference(columns, 0);
    }

    fn add(&mut self, generated: Cursor, original: Cursor) {
        let (mut last_generated, last_original) = self.last.unwrap_or_default();
        if generated.line > last_generated.line {
            self.json.extend((last_generated.line..generated.line).map(|_| b';'));
            last_generated.column = 0;
        } else if self.last.is_some() {
            self.json.push(b',');
        }
        self.difference(generated.column, last_generated.column);
        // There is only one source.
        self.json.push(b'A');
        self.difference(original.line, last_original.line);
        self.difference(original.column, last_original.column);
        self.last = Some((generated, original));
    }

    /// In base 64, five bits to a digit, with the sign lowest.
    fn difference(&mut self, now: u32, before: u32) {
        let mut rest = (now.abs_diff(before) as usize) << 1 | usize::from(now < before);
        while rest >= 32 {
            self.json.push(DIGITS[32 + rest % 32]);
            rest /= 32;
        }
        self.json.push(DIGITS[rest]);
    }
}
