//! Forwarding to luau-lsp, for Roblox's API and type errors. It sees only the generated text, under
//! the output's URI; positions are mapped on the way there and back.

mod mapping;
mod process;
mod proxy;

use lsp_server::{Message, Notification};
use lsp_types::{MessageType, ShowMessageParams};
use serde_json::Value;

pub use self::proxy::Proxy;
use super::diagnostics::to_protocol;
use super::{Server, log, transport};
use crate::project::workspace::Workspace;
use crate::text::LineIndex;

/// One that keeps dying is left alone.
const MAX_STARTS: usize = 4;

impl Server {
    pub(super) fn start_luau_lsp(&mut self, workspace: &Workspace) {
        if self.proxy.is_some() || self.is_shut_down || self.luau_lsp_starts >= MAX_STARTS {
            return;
        }
        match Proxy::start(workspace, self.capabilities.as_ref().unwrap_or(&Value::Null), self.events.clone()) {
            Ok(proxy) => {
                (self.proxy, self.luau_lsp_starts) = (Some(proxy), self.luau_lsp_starts + 1);
                let open: Vec<_> = self.files.open.keys().cloned().collect();
                open.iter().for_each(|file| self.check_later(file));
            }
            Err(error) => {
                self.luau_lsp_starts = MAX_STARTS;
                log(format!("not forwarding to luau-lsp: {error:#}"));
            }
        }
    }

    pub(super) fn lose_luau_lsp(&mut self) {
        let Some(proxy) = self.proxy.take() else { return };
        let next =
            if self.luau_lsp_starts < MAX_STARTS { "; it starts again when a file is saved or opened" } else { "" };
        let message = format!("luau-lsp has stopped, and luaux's own features go on{next}");
        transport::send(Notification::new(
            "window/showMessage".into(),
            ShowMessageParams { typ: MessageType::WARNING, message },
        ));
        proxy.give_up().iter().for_each(|source| self.set_type_errors(source, Vec::new()));
    }

    pub(super) fn hear_from_luau_lsp(&mut self, message: Message) {
        let Some(proxy) = &mut self.proxy else { return };
        match message {
            Message::Response(response) => proxy.relay(response, &self.files),
            Message::Request(request) => proxy.reply(request),
            Message::Notification(Notification { method, params }) if method == "textDocument/publishDiagnostics" => {
                let Some((draft, diagnostics)) = proxy.diagnostics(params) else { return };
                let (source, lines) = (draft.source.clone(), LineIndex::new(&draft.text));
                let diagnostics =
                    diagnostics.iter().map(|found| to_protocol(found, &source, &lines, &self.files)).collect();
                self.set_type_errors(&source, diagnostics);
            }
            Message::Notification(_) => {}
        }
    }
}
