//! Messages in and out. `lsp_server::Connection` would stop at the first one that is malformed.

use std::io::{BufRead, BufReader, Read, Write};
use std::sync::mpsc::Sender;

use lsp_server::{ErrorCode, Message, Notification, Request};
use serde_json::{Value, json};

#[derive(Debug, Clone, Copy)]
pub enum Peer {
    Editor,
    /// With the number of its process.
    LuauLsp(usize),
}

pub enum Event {
    Message(Peer, Message),
    Unreadable(Peer),
    Closed(Peer),
}

/// Reads on a thread of its own until the stream ends.
pub fn read_messages(stream: impl Read + Send + 'static, peer: Peer, events: Sender<Event>) {
    std::thread::spawn(move || {
        let mut stream = BufReader::new(stream);
        while let Some(body) = read_body(&mut stream) {
            // An edit that is dropped would leave our text unlike the editor's from then on, so
            // invalid Unicode is replaced.
            let message = serde_json::from_slice(&body).or_else(|_| {
                serde_json::from_str(&without_lone_surrogates(&String::from_utf8_lossy(&body)))
            });
            let message = message.map(with_valid_uri);
            _ = events.send(
                message.map_or(Event::Unreadable(peer), |message| Event::Message(peer, message)),
            );
        }
        _ = events.send(Event::Closed(peer));
    });
}

/// Helix leaves characters in a path that a URI may not have there.
fn with_valid_uri(mut message: Message) -> Message {
    if let Message::Request(Request { params, .. })
    | Message::Notification(Notification { params, .. }) = &mut message
        && let Some(Value::String(uri)) = params.pointer_mut("/textDocument/uri")
    {
        *uri = super::convert::escape_path(uri);
    }
    message
}

/// `None` at the end of the stream. A message that does not give its length is empty.
fn read_body(stream: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = 0;
    for line in stream.split(b'\n') {
        let line = String::from_utf8_lossy(&line.ok()?).to_ascii_lowercase();
        // The body of a message with no length may precede the next header on this line.
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse().unwrap_or(0);
        } else if line.trim().is_empty() {
            let mut body = Vec::new();
            stream.take(length).read_to_end(&mut body).ok()?;
            return Some(body);
        }
    }
    None
}

/// An editor's strings can hold half of a UTF-16 pair, and Rust's cannot. U+FFFD is as wide.
fn without_lone_surrogates(json: &str) -> String {
    const ESCAPE: usize = r"\uFFFD".len();
    let unit_at = |start: usize| {
        u16::from_str_radix(json.get(start..start + ESCAPE)?.strip_prefix(r"\u")?, 16).ok()
    };
    let (mut repaired, mut next) = (json.to_owned(), 0);
    while let Some(start) = json.get(next..).and_then(|rest| Some(next + rest.find('\\')?)) {
        next = match (unit_at(start), unit_at(start + ESCAPE)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => start + 2 * ESCAPE,
            (Some(0xD800..=0xDFFF), _) => {
                repaired.replace_range(start..start + ESCAPE, r"\uFFFD");
                start + ESCAPE
            }
            _ => start + 2,
        };
    }
    repaired
}

/// To the editor. If that has gone, the reading thread will say so.
pub fn send(message: impl Into<Message>) {
    _ = message.into().write(&mut std::io::stdout().lock());
}

/// The answer to a message that cannot be read. Its id is null, which `lsp_server` cannot write.
pub fn refuse_unreadable() {
    let error = json!({
        "code": ErrorCode::ParseError as i32,
        "message": "this is not a JSON-RPC message",
    });
    let body = json!({ "jsonrpc": "2.0", "id": null, "error": error }).to_string();
    let mut output = std::io::stdout().lock();
    _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())
        .and_then(|()| output.flush());
}
