//! Messages in and out. `lsp_server::Connection` would stop at the first one that is malformed.

use std::io::{BufReader, ErrorKind, Read, Write};
use std::sync::mpsc::Sender;

use lsp_server::{ErrorCode, Message};
use serde_json::json;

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
        loop {
            match Message::read(&mut stream) {
                Ok(Some(message)) => _ = events.send(Event::Message(peer, message)),
                Err(error) if error.kind() == ErrorKind::InvalidData => _ = events.send(Event::Unreadable(peer)),
                Ok(None) | Err(_) => break,
            }
        }
        _ = events.send(Event::Closed(peer));
    });
}

/// To the editor. If that has gone, the reading thread will say so.
pub fn send(message: impl Into<Message>) {
    _ = message.into().write(&mut std::io::stdout().lock());
}

/// The answer to a message that cannot be read. Its id is null, which `lsp_server` cannot write.
pub fn refuse_unreadable() {
    let error = json!({ "code": ErrorCode::ParseError as i32, "message": "this is not a JSON-RPC message" });
    let body = json!({ "jsonrpc": "2.0", "id": null, "error": error }).to_string();
    let mut output = std::io::stdout().lock();
    _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| output.flush());
}
