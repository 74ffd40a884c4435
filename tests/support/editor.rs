//! An editor, as far as a language server can tell.

use std::io::{BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use lsp_server::{Message, Notification, Request, Response};
use serde_json::{Value, json};

pub struct Editor {
    pub server: Child,
    pub root: PathBuf,
    pub input: ChildStdin,
    inbox: Receiver<Message>,
    /// Notifications that came while an answer was awaited.
    pub unread: Vec<Notification>,
    count: i32,
}

impl Editor {
    /// One that takes all that the server can send.
    pub fn start(server: Command, root: &Path) -> Editor {
        let markdown = json!({ "documentationFormat": ["markdown"] });
        let features = json!({
            "hover": { "contentFormat": ["markdown"] },
            "completion": { "completionItem": markdown },
            "signatureHelp": { "signatureInformation": markdown },
            "codeAction": { "disabledSupport": true },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
        });
        Editor::start_with(server, root, json!({ "textDocument": features }))
    }

    pub fn start_with(mut server: Command, root: &Path, capabilities: Value) -> Editor {
        let mut server = server.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (input, mut output) =
            (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        let (sender, inbox) = channel();
        std::thread::spawn(move || {
            // An error with a null id is not a message to `lsp_server`.
            let unreadable = |error: std::io::Error| {
                Notification::new("unreadable".into(), error.to_string()).into()
            };
            std::iter::from_fn(|| Message::read(&mut output).transpose())
                .try_for_each(|message| sender.send(message.unwrap_or_else(unreadable)))
        });
        let mut editor =
            Editor { server, root: root.into(), input, inbox, unread: Vec::new(), count: 0 };
        editor.ask("initialize", json!({ "capabilities": capabilities })).response_result.unwrap();
        editor.tell("initialized", json!({}));
        editor
    }

    pub fn uri(&self, file: &str) -> String {
        url::Url::from_file_path(self.root.join(file)).unwrap().into()
    }

    pub fn send_raw(&mut self, body: impl AsRef<[u8]>) {
        let header = format!("Content-Length: {}\r\n\r\n", body.as_ref().len());
        self.input.write_all(&[header.as_bytes(), body.as_ref()].concat()).unwrap();
    }

    pub fn tell(&mut self, method: &str, params: Value) {
        self.send_raw(json!(Notification::new(method.into(), params)).to_string());
    }

    /// The limit only ends a test that has failed.
    fn receive(&mut self) -> Message {
        self.inbox
            .recv_timeout(Duration::from_secs(60))
            .unwrap_or_else(|_| panic!("no more came after {:?}", self.unread))
    }

    pub fn ask(&mut self, method: &str, params: Value) -> Response {
        self.count += 1;
        self.send_raw(json!(Request::new(self.count.into(), method.into(), params)).to_string());
        loop {
            match self.receive() {
                Message::Response(response) if response.id == self.count.into() => return response,
                Message::Notification(notification) => self.unread.push(notification),
                _ => {}
            }
        }
    }

    pub fn open(&mut self, file: &str, text: &str) {
        let document =
            json!({ "uri": self.uri(file), "languageId": "luaux", "version": 0, "text": text });
        self.tell("textDocument/didOpen", json!({ "textDocument": document }));
    }

    /// Replaces a range, or with `null` the whole text.
    pub fn change(&mut self, file: &str, range: Value, text: &str) {
        self.count += 1;
        self.unread.clear();
        let document = json!({ "uri": self.uri(file), "version": self.count });
        self.tell(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [{ "range": range, "text": text }] }),
        );
    }

    /// Waits until the file is given `count` diagnostics.
    pub fn diagnostics(&mut self, file: &str, count: usize) -> Vec<Value> {
        self.diagnostics_that(file, |found| found.len() == count)
    }

    pub fn diagnostics_that(
        &mut self,
        file: &str,
        are_awaited: impl Fn(&[Value]) -> bool,
    ) -> Vec<Value> {
        let uri = self.uri(file);
        let is_awaited = |notification: &Notification| {
            notification.params["uri"] == uri
                && are_awaited(notification.params["diagnostics"].as_array().unwrap())
        };
        loop {
            if let Some(index) = self.unread.iter().position(is_awaited) {
                return self.unread.remove(index).params["diagnostics"].as_array().unwrap().clone();
            }
            if let Message::Notification(notification) = self.receive() {
                self.unread.push(notification);
            }
        }
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}
