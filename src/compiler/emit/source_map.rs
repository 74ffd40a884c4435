//! Version 3 source maps, with a mapping at the start of every token.

use sourcemap::{RawToken, SourceMap};

use super::Output;
use crate::compiler::syntax::tokens::is_word_byte;

/// The map as JSON. Its `debugId` is the hash of the output, by which a build that has lost its
/// state still knows both files for its own.
pub fn source_map(source: &str, source_path: &str, output: &Output, output_name: &str, output_hash: u64) -> Vec<u8> {
    let contents = Some(vec![Some(source.into())]);
    let mut map = SourceMap::new(
        Some(output_name.into()),
        tokens(source, output),
        Vec::new(),
        vec![source_path.into()],
        contents,
    );
    map.set_debug_id(format!("{OWN_ID_PREFIX}{output_hash:016x}").parse().ok());
    let mut json = Vec::with_capacity(source.len() * 3);
    // Writing to memory cannot fail.
    _ = map.to_writer(&mut json);
    json
}

/// "luaux" in ASCII, as the first half of a UUID.
const OWN_ID_PREFIX: &str = "6c75617578000000";

/// The hash of the output that `json` was written for, if it is one of our maps.
pub fn output_hash_in(json: &[u8]) -> Option<u64> {
    source_in(json).map(|(_, hash)| hash)
}

/// The source's text, and that hash.
pub fn source_in(json: &[u8]) -> Option<(String, u64)> {
    let map = SourceMap::from_slice(json).ok()?;
    let id = map.get_debug_id()?.to_string().replace('-', "");
    let hash = u64::from_str_radix(id.strip_prefix(OWN_ID_PREFIX)?, 16).ok()?;
    Some((map.get_source_contents(0).unwrap_or_default().to_owned(), hash))
}

/// A line, and a column in UTF-16 code units.
#[derive(Clone, Copy, Default)]
struct Cursor {
    line: u32,
    column: u32,
}

impl Cursor {
    fn pass(&mut self, byte: u8) {
        match byte {
            b'\n' => *self = Cursor { line: self.line + 1, column: 0 },
            0x80..=0xBF => {}
            0xF0.. => self.column += 2,
            _ => self.column += 1,
        }
    }
}

fn tokens(source: &str, output: &Output) -> Vec<RawToken> {
    let mut tokens = Vec::with_capacity(output.code.len() / 5);
    let (mut generated, mut original, mut original_offset) = (Cursor::default(), Cursor::default(), 0);
    let mut map = |generated: Cursor, original: Cursor| {
        let (dst_line, dst_col, src_line, src_col) = (generated.line, generated.column, original.line, original.column);
        tokens.push(RawToken { dst_line, dst_col, src_line, src_col, src_id: 0, name_id: u32::MAX, is_range: false });
    };
    for (piece, text) in output.pieces() {
        source.as_bytes()[original_offset..piece.source].iter().for_each(|&byte| original.pass(byte));
        original_offset = piece.source;
        if !piece.is_copied {
            map(generated, original);
            text.bytes().for_each(|byte| generated.pass(byte));
            continue;
        }
        for line in text.split_inclusive('\n') {
            let mapped = if generated.column == 0 { without_comment_text(line) } else { line };
            let mut previous = b' ';
            for (index, byte) in line.bytes().enumerate() {
                if index < mapped.len() && starts_token(previous, byte) {
                    map(generated, original);
                }
                generated.pass(byte);
                original.pass(byte);
                previous = byte;
            }
        }
        original_offset += text.len();
    }
    tokens
}

/// Runs such as `-----` and `==` are one token.
fn starts_token(previous: u8, byte: u8) -> bool {
    match is_word_byte(byte) {
        true => !is_word_byte(previous),
        false => byte.is_ascii_graphic() && (byte != previous || b"()[]{}".contains(&byte)),
    }
}

/// A line that opens with `--` has no code, unless a long comment or a string ends on it.
fn without_comment_text(line: &str) -> &str {
    match line.trim_ascii_start().strip_prefix("--") {
        Some(comment) if !comment.bytes().any(|byte| b"]\"'`{".contains(&byte)) => &line[..line.len() - comment.len()],
        _ => line,
    }
}
