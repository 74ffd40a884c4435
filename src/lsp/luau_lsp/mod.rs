//! Forwarding to luau-lsp, for Roblox's API and type errors. It sees only the generated text, under
//! the output's URI; positions are mapped on the way there and back.

mod mapping;
mod process;
mod proxy;

use lsp_server::{Message, Notification};
use serde_json::Value;

pub use self::proxy::Proxy;
use super::diagnostics::to_protocol;
use super::{Server, log};
use crate::project::workspace::Workspace;
use crate::text::LineIndex;

impl Server {
    pub(super) fn start_luau_lsp(&mut self, workspace: &Workspace) {
        if !std::mem::replace(&mut self.has_tried_luau_lsp, true) {
            let started =
                Proxy::start(workspace, self.capabilities.as_ref().unwrap_or(&Value::Null), self.events.clone());
            self.proxy = started.inspect_err(|error| log(format!("not forwarding to luau-lsp: {error:#}"))).ok();
        }
    }

    pub(super) fn lose_luau_lsp(&mut self) {
        let Some(proxy) = self.proxy.take() else { return };
        log("luau-lsp has stopped; luaux's own features go on".into());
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
