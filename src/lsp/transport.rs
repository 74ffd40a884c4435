//! Messages in and out. `lsp_server::Connection` would stop at the first one that is malformed.

use std::io::{BufReader, ErrorKind, Read};
use std::sync::mpsc::Sender;

use lsp_server::Message;

#[derive(Debug, Clone, Copy)]
pub enum Peer {
    Editor,
    LuauLsp,
}

pub enum Event {
    Message(Peer, Message),
    Closed(Peer),
}

/// Reads on a thread of its own until the stream ends.
pub fn read_messages(stream: impl Read + Send + 'static, peer: Peer, events: Sender<Event>) {
    std::thread::spawn(move || {
        let mut stream = BufReader::new(stream);
        loop {
            match Message::read(&mut stream) {
                Ok(Some(message)) => _ = events.send(Event::Message(peer, message)),
                Err(error) if error.kind() == ErrorKind::InvalidData => {}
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
