//! `luaux lsp`. One thread does all the work, a message at a time; when none is waiting, it checks
//! the files that are not open.

mod checks;
mod client;
mod convert;
mod features;
mod files;
mod half_typed;
mod luau_lsp;
mod notifications;
mod publish;
mod requests;
mod transport;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;

use lsp_server::{ErrorCode, Message, Notification, Response};
use serde_json::Value;

use self::checks::Checks;
use self::client::Client;
use self::files::Files;
use self::luau_lsp::Proxies;
use self::transport::{Event, Peer};

/// How long a pause in typing is, and how often to look for requests that luau-lsp has left
/// unanswered.
const TICK: Duration = Duration::from_millis(250);

struct Server {
    files: Files,
    checks: Checks,
    proxies: Proxies,
    events: Sender<Event>,
    /// What the editor said that it can do. `None` before `initialize`.
    capabilities: Option<Value>,
    /// Those that the editor has open.
    folders: Vec<std::path::PathBuf>,
    is_shut_down: bool,
}

/// Returns whether the editor shut the server down in good order.
pub fn serve() -> anyhow::Result<bool> {
    let (events, inbox) = channel();
    transport::read_messages(std::io::stdin(), Peer::Editor, events.clone());
    let mut server = Server {
        files: Files::default(),
        checks: Checks::default(),
        proxies: Proxies::default(),
        events,
        capabilities: None,
        folders: Vec::new(),
        is_shut_down: false,
    };
    loop {
        let event = match inbox.recv_timeout(if server.checks.has_work() {
            Duration::ZERO
        } else {
            TICK
        }) {
            Ok(Event::Message(Peer::Editor, Message::Notification(exit)))
                if exit.method == "exit" =>
            {
                break;
            }
            Ok(Event::Closed(Peer::Editor)) | Err(RecvTimeoutError::Disconnected) => break,
            event => event.ok(),
        };
        let request = match &event {
            Some(Event::Message(Peer::Editor, Message::Request(request))) => {
                Some(request.id.clone())
            }
            _ => None,
        };
        // A panic fails one request, and the server keeps running.
        if catch_unwind(AssertUnwindSafe(|| server.handle(event))).is_err()
            && let Some(id) = request
        {
            transport::send(Response::new_err(
                id,
                ErrorCode::InternalError as i32,
                "luaux has a bug; please report it".into(),
            ));
        }
    }
    Ok(server.is_shut_down)
}

impl Server {
    fn client(&self) -> Client<'_> {
        Client(self.capabilities.as_ref().unwrap_or(&Value::Null))
    }

    fn handle(&mut self, event: Option<Event>) {
        match event {
            Some(Event::Message(Peer::Editor, Message::Request(request))) => self.request(request),
            Some(Event::Message(Peer::Editor, Message::Notification(notification))) => {
                if let Err(error) = self.notification(notification) {
                    log(format!("ignored a notification: {error}"));
                }
            }
            Some(Event::Message(Peer::Editor, Message::Response(response))) => {
                self.take_hint_settings(response)
            }
            Some(Event::Message(Peer::LuauLsp(number), message)) => {
                self.handle_luau_lsp_message(number, message)
            }
            Some(Event::Closed(Peer::LuauLsp(number))) => self.handle_luau_lsp_exit(number),
            Some(Event::Unreadable(Peer::Editor)) => transport::refuse_unreadable(),
            Some(_) => {}
            None => self.work_while_idle(),
        }
        for proxy in self.proxies.running.values_mut() {
            proxy.answer_overdue();
        }
    }
}

fn log(message: String) {
    transport::send(Notification::new(
        "window/logMessage".into(),
        serde_json::json!({ "type": 3, "message": message }),
    ));
}
