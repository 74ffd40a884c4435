//! Version 3 source maps, with a mapping at the start of every token.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use sourcemap::SourceMap;

use super::Output;
use crate::compiler::syntax::edition::Edition;
use crate::compiler::syntax::tokens::is_word_byte;

/// What a map's `debugId` says.
pub struct OutputId {
    /// The one to read the source in, wherever the map is taken.
    pub edition: Edition,
    /// Of the output. By it, a build that has lost its state still knows both files for its own.
    pub hash: u64,
}

/// A map's `sources` are URLs, in whose path these would mean something else or be dropped.
const NOT_IN_A_URL: &AsciiSet = &CONTROLS.add(b' ').add(b'#').add(b'%').add(b'?').add(b'\\');

fn as_url(path: &str) -> String {
    utf8_percent_encode(path, NOT_IN_A_URL).to_string()
}

/// The map as JSON.
///
/// The `sourcemap` crate would write the same, from a sorted copy of all the tokens, at several
/// times the cost.
pub fn source_map(
    source: &str,
    source_path: &str,
    output: &Output,
    output_name: &str,
    id: OutputId,
) -> Vec<u8> {
    let mut json = Vec::with_capacity(source.len() * 3);
    for (before, text) in [
        (r#"{"version":3,"file":"#, output_name),
        (r#","sources":["#, &as_url(source_path)),
        (r#"],"sourcesContent":["#, source),
    ] {
        json.extend(before.as_bytes());
        // Writing to memory cannot fail.
        _ = serde_json::to_writer(&mut json, text);
    }
    json.extend(br#"],"names":[],"mappings":""#);
    write_mappings(source, output, &mut json);
    let id = format!("{}{:016x}", id_prefix(id.edition), id.hash);
    let id = [&id[..8], &id[8..12], &id[12..16], &id[16..20], &id[20..]].join("-");
    json.extend(format!(r#"","debugId":"{id}"}}"#).as_bytes());
    json
}

const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// Writes each mapping as its difference from the one before.
struct Mappings<'j> {
    json: &'j mut Vec<u8>,
    last: Option<(Cursor, Cursor)>,
}

impl Mappings<'_> {
    fn add(&mut self, generated: Cursor, original: Cursor) {
        let (mut before, source) = self.last.unwrap_or_default();
        if generated.line > before.line {
            self.json.extend((before.line..generated.line).map(|_| b';'));
            before.column = 0;
        } else if self.last.is_some() {
            self.json.push(b',');
        }
        let step = generated.column.wrapping_sub(before.column);
        // Most tokens follow a short one that was copied with them.
        if step < 16
            && original.line == source.line
            && original.column.wrapping_sub(source.column) == step
        {
            let digit = DIGITS[step as usize * 2];
            self.json.extend_from_slice(&[digit, b'A', b'A', digit]);
        } else {
            self.difference(generated.column, before.column);
            self.json.push(b'A');
            self.difference(original.line, source.line);
            self.difference(original.column, source.column);
        }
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

/// "luaux" in ASCII, as the first half of a UUID.
fn id_prefix(edition: Edition) -> &'static str {
    match edition {
        Edition::One => "6c75617578000000",
        Edition::Two => "6c75617578000002",
    }
}

/// What a map that luaux wrote says of its output.
pub struct OwnMap {
    source_url: String,
    pub source: String,
    pub output_hash: u64,
    pub edition: Edition,
}

impl OwnMap {
    /// `path` starts at the map's folder. Earlier releases did not escape it.
    pub fn has_source_at(&self, path: &str) -> bool {
        self.source_url == as_url(path) || self.source_url == path
    }

    /// `None` for another tool's map.
    pub fn read(json: &[u8]) -> Option<OwnMap> {
        let map = SourceMap::from_slice(json).ok()?;
        let id = map.get_debug_id()?.to_string().replace('-', "");
        let edition = [Edition::One, Edition::Two]
            .into_iter()
            .find(|&edition| id.starts_with(id_prefix(edition)))?;
        Some(OwnMap {
            edition,
            source_url: map.get_source(0)?.to_owned(),
            source: map.get_source_contents(0).unwrap_or_default().to_owned(),
            output_hash: u64::from_str_radix(id.strip_prefix(id_prefix(edition))?, 16).ok()?,
        })
    }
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

fn write_mappings(source: &str, output: &Output, json: &mut Vec<u8>) {
    let mut mappings = Mappings { json, last: None };
    let (mut generated, mut original, mut original_offset) =
        (Cursor::default(), Cursor::default(), 0);
    for (piece, text) in output.pieces() {
        source.as_bytes()[original_offset..piece.source]
            .iter()
            .for_each(|&byte| original.pass(byte));
        original_offset = piece.source;
        if !piece.is_copied {
            mappings.add(generated, original);
            text.bytes().for_each(|byte| generated.pass(byte));
            continue;
        }
        for line in text.split_inclusive('\n') {
            let mapped = if generated.column == 0 { without_comment_text(line) } else { line };
            let mut previous = b' ';
            for (index, byte) in line.bytes().enumerate() {
                if index < mapped.len() && starts_token(previous, byte) {
                    mappings.add(generated, original);
                }
                generated.pass(byte);
                original.pass(byte);
                previous = byte;
            }
        }
        original_offset += text.len();
    }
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
        Some(comment) if !comment.bytes().any(|byte| b"]\"'`{".contains(&byte)) => {
            &line[..line.len() - comment.len()]
        }
        _ => line,
    }
}
