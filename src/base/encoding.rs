//! A file's bytes to text: the one place that knows about encodings.

use super::diagnostic::{Code, Diagnostic};
use super::text::span;

pub const MAX_FILE_SIZE: usize = 32 << 20;

const UTF8_BOM: &[u8] = b"\xEF\xBB\xBF";

#[derive(Debug)]
pub struct Undecodable {
    /// As much as could be read, for showing the error's line.
    pub text: String,
    pub error: Box<Diagnostic>,
}

/// Reads UTF-8, with or without a byte order mark, and UTF-16 with one.
pub fn decode(mut bytes: Vec<u8>) -> Result<String, Undecodable> {
    if bytes.len() > MAX_FILE_SIZE {
        let error = Diagnostic::new(Code::TooLarge, span(0, 0), "this file is larger than 32 MiB")
            .with_note("split it, or name it `.luau` to have it copied as it is");
        return Err(Undecodable { text: String::new(), error: Box::new(error) });
    }
    let text = match bytes.as_slice() {
        [0xFF, 0xFE, rest @ ..] => decode_utf16(rest, u16::from_le_bytes)?,
        [0xFE, 0xFF, rest @ ..] => decode_utf16(rest, u16::from_be_bytes)?,
        _ => {
            if bytes.starts_with(UTF8_BOM) {
                bytes.drain(..UTF8_BOM.len());
            }
            String::from_utf8(bytes).map_err(|error| {
                let offset = error.utf8_error().valid_up_to();
                let message = format!(
                    "this file is not UTF-8: it has the byte 0x{:02X} here",
                    error.as_bytes()[offset]
                );
                undecodable(String::from_utf8_lossy(error.as_bytes()).into_owned(), offset, message)
            })?
        }
    };
    match text.find('\0') {
        Some(offset) => Err(undecodable(
            text,
            offset,
            "this file has a zero byte here, as UTF-16 and binary files do".into(),
        )),
        None => Ok(text),
    }
}

/// As much of the text as can be read, for callers that never write it back.
pub fn decode_lossy(bytes: Vec<u8>) -> String {
    decode(bytes).unwrap_or_else(|undecodable| undecodable.text)
}

/// `text` in the encoding that `original` was saved in.
pub fn encode_like(original: &[u8], text: &str) -> Vec<u8> {
    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(unit).collect()
    };
    match original {
        [0xFF, 0xFE, ..] => utf16(u16::to_le_bytes),
        [0xFE, 0xFF, ..] => utf16(u16::to_be_bytes),
        _ if original.starts_with(UTF8_BOM) => [UTF8_BOM, text.as_bytes()].concat(),
        _ => text.as_bytes().to_vec(),
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Undecodable> {
    let (pairs, odd_byte) = bytes.as_chunks::<2>();
    let mut text = String::with_capacity(pairs.len());
    let characters = char::decode_utf16(pairs.iter().copied().map(unit)).map(Result::ok);
    for character in characters.chain(odd_byte.iter().map(|_| None)) {
        let Some(character) = character else {
            let offset = text.len();
            return Err(undecodable(
                text,
                offset,
                "this file is not valid UTF-16 from here on".into(),
            ));
        };
        text.push(character);
    }
    Ok(text)
}

fn undecodable(text: String, offset: usize, message: String) -> Undecodable {
    let error =
        Diagnostic::new(Code::Encoding, span(offset, text.ceil_char_boundary(offset + 1)), message)
            .with_note("save it as UTF-8, which Rojo needs too");
    Undecodable { text: text.replace('\0', " "), error: Box::new(error) }
}
