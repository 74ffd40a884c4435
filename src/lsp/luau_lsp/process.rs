//! The luau-lsp process, and the handshake with it.

use std::path::PathBuf;
use std::process::{Child, Stdio};
use std::sync::mpsc::{Sender, channel};

use anyhow::Context;
use lsp_server::{Message, Notification, Request, RequestId, Response};
use serde_json::{Value, json};

use crate::base::paths;
use crate::lsp::convert::uri_of;
use crate::lsp::transport::{Event, Peer, read_messages};
use crate::project::Project;
use crate::tools::typecheck;

const INITIALIZE_ID: i32 = 0;

pub struct Process {
    child: Child,
    /// To a thread that writes, so that a luau-lsp that has hung cannot block us.
    outbox: Sender<Message>,
    /// Messages that are queued until `initialize` is answered. `None` after that.
    held: Option<Vec<Message>>,
}

impl Process {
    pub fn start(
        number: usize,
        project: &Project,
        definitions: &[PathBuf],
        editor: &Value,
        events: Sender<Event>,
    ) -> anyhow::Result<Process> {
        let mut command = typecheck::luau_lsp_command(project, definitions)?;
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let (mut input, output) =
            child.stdin.take().zip(child.stdout.take()).context("it has no pipes")?;
        read_messages(output, Peer::LuauLsp(number), events);
        let (outbox, queue) = channel::<Message>();
        std::thread::spawn(move || queue.iter().try_for_each(|message| message.write(&mut input)));

        let features = ["completion", "hover", "signatureHelp"]
            .map(|feature| (feature.to_owned(), editor["textDocument"][feature].clone()));
        let features: serde_json::Map<_, _> =
            features.into_iter().filter(|(_, offered)| offered.is_object()).collect();
        let root = uri_of(&project.root);
        let params = json!({
            "processId": std::process::id(),
            "rootUri": root,
            "workspaceFolders": [{ "uri": root, "name": paths::file_name(&project.root) }],
            "capabilities": {
                "general": { "positionEncodings": ["utf-16"] },
                "workspace": {
                    "configuration": true,
                    "didChangeWatchedFiles": { "dynamicRegistration": true },
                },
                "textDocument": features,
            },
        });
        _ = outbox.send(Request::new(INITIALIZE_ID.into(), "initialize".into(), params).into());
        Ok(Process {
            child,
            outbox,
            held: Some(vec![Notification::new("initialized".into(), json!({})).into()]),
        })
    }

    /// Returns whether this was the answer to `initialize`.
    pub fn finish_starting(&mut self, response: &Response) -> bool {
        let Some(held) = self.held.take_if(|_| response.id == RequestId::from(INITIALIZE_ID))
        else {
            return false;
        };
        held.into_iter().for_each(|message| self.send(message));
        true
    }

    pub fn send(&mut self, message: impl Into<Message>) {
        match (&mut self.held, message.into()) {
            (Some(held), message @ (Message::Request(_) | Message::Notification(_))) => {
                held.push(message)
            }
            (_, message) => _ = self.outbox.send(message),
        }
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(Notification::new(method.into(), params));
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
