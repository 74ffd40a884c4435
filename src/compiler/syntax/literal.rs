//! What number and string literals mean, and which are malformed.

use std::borrow::Cow;
use std::fmt::Write;
use std::ops::Range;

#[derive(Debug, PartialEq, Eq)]
pub enum NumberKind {
    Float,
    Integer,
}

/// `None` for a malformed number, or an integer that does not fit in 64 bits.
pub fn number_kind(text: &str) -> Option<NumberKind> {
    if text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some(NumberKind::Float);
    }
    let plain = text.replace('_', "").to_ascii_lowercase();
    let (radix, digits) = match plain.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0b", digits)) => (2, digits),
        _ => (10, plain.as_str()),
    };
    let all_digits =
        |digits: &str| !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix));
    if text.trim_end_matches('_').ends_with('i') {
        let digits = digits.strip_suffix('i').filter(|digits| all_digits(digits))?;
        let value = u64::from_str_radix(digits, radix).ok()?;
        return (radix != 10 || i64::try_from(value).is_ok()).then_some(NumberKind::Integer);
    }
    let is_valid = if radix == 10 { digits.parse::<f64>().is_ok() } else { all_digits(digits) };
    is_valid.then_some(NumberKind::Float)
}

#[derive(Debug, PartialEq, Eq)]
pub enum StringError {
    Unfinished,
    /// Where the escape is, in the text that was given.
    BadEscape(Range<usize>),
}

/// The bytes that a quoted or long string literal stands for.
pub fn string_bytes(literal: &str) -> Result<Cow<'_, [u8]>, StringError> {
    if let Some(rest) = literal.strip_prefix('[') {
        let level = rest.bytes().take_while(|&byte| byte == b'=').count();
        let close = format!("]{}]", "=".repeat(level));
        let body = rest
            .get(level + 1..)
            .and_then(|body| body.strip_suffix(&close))
            .ok_or(StringError::Unfinished)?;
        let body = body.strip_prefix("\r\n").or(body.strip_prefix('\n')).unwrap_or(body);
        return Ok(if body.contains('\r') {
            body.replace("\r\n", "\n").into_bytes().into()
        } else {
            body.as_bytes().into()
        });
    }
    let (quote, rest) = literal.split_at_checked(1).ok_or(StringError::Unfinished)?;
    let body = rest.strip_suffix(quote).ok_or(StringError::Unfinished)?;
    unescape(body).map_err(|error| match error {
        StringError::BadEscape(range) => StringError::BadEscape(range.start + 1..range.end + 1),
        unfinished => unfinished,
    })
}

/// The value of a well-formed string literal that holds valid UTF-8.
pub fn string_value(literal: &str) -> Option<String> {
    String::from_utf8(string_bytes(literal).ok()?.into_owned()).ok()
}

/// The bytes that the text between two quotes stands for.
pub fn unescape(body: &str) -> Result<Cow<'_, [u8]>, StringError> {
    let bytes = body.as_bytes();
    if !bytes.iter().any(|&byte| byte == b'\\' || byte == b'\r') {
        return Ok(bytes.into());
    }
    let mut value = Vec::with_capacity(bytes.len());
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'\r' => return Err(StringError::Unfinished),
            b'\\' if at + 1 == bytes.len() => return Err(StringError::Unfinished),
            b'\\' => {
                let length = read_escape(&bytes[at + 1..], &mut value)
                    .ok_or(StringError::BadEscape(at..at + 2))?;
                at += length;
            }
            _ => value.push(byte),
        }
        at += 1;
    }
    Ok(value.into())
}

/// Reads what follows a backslash into `value`, and returns its length.
fn read_escape(rest: &[u8], value: &mut Vec<u8>) -> Option<usize> {
    let number = |digits: &[u8], radix: u32| {
        let read = |sum: u32, &digit: &u8| {
            Some(sum.wrapping_mul(radix).wrapping_add(char::from(digit).to_digit(radix)?))
        };
        digits.iter().try_fold(0, read).filter(|_| !digits.is_empty())
    };
    let (byte, length) = match rest {
        [b'z', tail @ ..] => {
            return Some(
                1 + tail.iter().take_while(|byte| matches!(byte, b' ' | b'\t'..=b'\r')).count(),
            );
        }
        [b'u', tail @ ..] => {
            let digits = tail.strip_prefix(b"{")?;
            let count = digits.iter().take(17).position(|&byte| byte == b'}')?;
            push_utf8(number(&digits[..count], 16)?, value)?;
            return Some(count + 3);
        }
        [b'x', tail @ ..] => (u8::try_from(number(tail.get(..2)?, 16)?).ok()?, 3),
        [b'0'..=b'9', ..] => {
            let count = rest.iter().take(3).take_while(|byte| byte.is_ascii_digit()).count();
            (u8::try_from(number(&rest[..count], 10)?).ok()?, count)
        }
        [b'\r', b'\n', ..] => (b'\n', 2),
        [b'\r' | b'n', ..] => (b'\n', 1),
        [b'a', ..] => (7, 1),
        [b'b', ..] => (8, 1),
        [b't', ..] => (9, 1),
        [b'v', ..] => (11, 1),
        [b'f', ..] => (12, 1),
        [b'r', ..] => (13, 1),
        other => (*other.first()?, 1),
    };
    value.push(byte);
    Some(length)
}

fn push_utf8(code: u32, value: &mut Vec<u8>) -> Option<()> {
    if (0xD800..=0xDFFF).contains(&code) {
        // Luau encodes surrogates, which are not `char`s.
        value.extend([0xED, 0x80 | (code >> 6 & 0x3F) as u8, 0x80 | (code & 0x3F) as u8]);
    } else {
        value.extend(char::from_u32(code)?.encode_utf8(&mut [0; 4]).as_bytes());
    }
    Some(())
}

/// A one-line Luau string literal for `value`.
pub fn quote(value: impl AsRef<[u8]>) -> String {
    format!("\"{}\"", escape(value.as_ref(), &['"']))
}

/// `value` as the one-line inside of a literal in which `special` characters need a backslash.
pub fn escape(value: &[u8], special: &[char]) -> String {
    let mut text = String::new();
    for chunk in value.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '\n' => text.push_str("\\n"),
                '\t' => text.push_str("\\t"),
                _ if character == '\\' || special.contains(&character) => {
                    text.extend(['\\', character])
                }
                _ if character.is_ascii_control() => {
                    _ = write!(text, "\\{:03}", u32::from(character))
                }
                _ => text.push(character),
            }
        }
        for byte in chunk.invalid() {
            _ = write!(text, "\\{byte:03}");
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_judged_as_luau_does() {
        for float in ["1", "1.", ".5", "1e-3", "1_000", "0x_ff", "0b1_01", "0xFFFFFFFFFFFFFFFFF"] {
            assert_eq!(number_kind(float), Some(NumberKind::Float), "{float}");
        }
        for integer in ["12i", "0xFFFFFFFFFFFFFFFFi", "0b11i"] {
            assert_eq!(number_kind(integer), Some(NumberKind::Integer), "{integer}");
        }
        for malformed in ["1..2", "0x", "0b2", "1e", "12abc", "1.5i", "9223372036854775808i"] {
            assert_eq!(number_kind(malformed), None, "{malformed}");
        }
    }

    #[test]
    fn escapes_are_decoded() {
        assert_eq!(string_value(r#""\u{48}\x69\33\z   \q""#).as_deref(), Some("Hi!q"));
        assert_eq!(string_value("[==[\r\na]]\r\nb]==]").as_deref(), Some("a]]\nb"));
        assert_eq!(string_bytes(r#""a\256""#), Err(StringError::BadEscape(2..4)));
        assert_eq!(string_bytes(r#""a\""#), Err(StringError::Unfinished));
    }

    #[test]
    fn quoting_reads_back_as_the_same_bytes() {
        let bytes: Vec<u8> = (0..=255).chain("é1\"".bytes()).collect();
        let quoted = quote(&bytes);
        assert!(!quoted.contains(['\n', '\r']));
        assert_eq!(string_bytes(&quoted).unwrap(), bytes);
    }
}
