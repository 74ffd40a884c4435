//! Forwarding to luau-lsp, for Roblox's API and type errors. It sees only the generated text, under
//! the output's URI; positions are mapped on the way there and back.

mod mapping;
mod process;
mod proxy;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lsp_server::{Message, Notification, Request, Response};
use lsp_types::{MessageType, ShowMessageParams};
use serde_json::{Value, json};

use self::proxy::Proxy;
use super::publish::to_protocol;
use super::{Server, log, transport};
use crate::base::text::LineIndex;
use crate::project::workspace::Workspace;

/// After this many crashes, luau-lsp is not started again.
const MAX_CRASHES: usize = 4;

const SETTINGS_REQUEST: &str = "hint settings";

#[derive(Default)]
pub struct Proxies {
    /// By the root of the project.
    pub running: BTreeMap<PathBuf, Proxy>,
    /// Numbers each process, so that a late message from an old one is not credited to the new one.
    started: usize,
    crashes: usize,
    last_failure: String,
    /// The user's `luau-lsp.inlayHints`, if the editor has any.
    hint_settings: Option<Value>,
}

impl Server {
    /// Starts the project's luau-lsp, or starts it again if its settings have changed.
    pub(super) fn ensure_luau_lsp(&mut self, workspace: &Workspace) {
        let project = &workspace.resolver.project;
        let is_running = self
            .proxies
            .running
            .get(&project.root)
            .is_some_and(|proxy| proxy.is_set_up_for(project));
        if is_running
            || self.is_shut_down
            || self.proxies.crashes >= MAX_CRASHES
            || !project.root.is_absolute()
        {
            return;
        }
        // Those of projects with no open file go too, or they would pile up.
        let is_needed = |root: &&PathBuf| {
            **root != project.root && self.files.open.keys().any(|file| file.starts_with(root))
        };
        let unneeded: Vec<_> =
            self.proxies.running.keys().filter(|root| !is_needed(root)).cloned().collect();
        unneeded.iter().for_each(|root| self.stop_luau_lsp(root));
        self.proxies.started += 1;
        let capabilities = self.capabilities.as_ref().unwrap_or(&Value::Null);
        match Proxy::start(self.proxies.started, workspace, capabilities, self.events.clone()) {
            Ok(proxy) => {
                self.proxies.running.insert(project.root.clone(), proxy);
                let open: Vec<_> = self.files.open.keys().cloned().collect();
                open.iter().for_each(|file| self.check_later(file));
            }
            Err(error) => {
                let failure = format!("not forwarding to luau-lsp: {error:#}");
                if std::mem::replace(&mut self.proxies.last_failure, failure.clone()) != failure {
                    log(failure);
                }
            }
        }
    }

    pub(super) fn ask_for_hint_settings(&self) {
        if self.client().can_give_settings() {
            let params = json!({ "items": [{ "section": "luau-lsp.inlayHints" }] });
            transport::send(Request::new(
                SETTINGS_REQUEST.to_owned().into(),
                "workspace/configuration".into(),
                params,
            ));
        }
    }

    pub(super) fn take_hint_settings(&mut self, response: Response) {
        if response.id == SETTINGS_REQUEST.to_owned().into() {
            let settings =
                response.response_result.ok().and_then(|sections| sections.get(0).cloned());
            self.proxies.hint_settings = settings.filter(Value::is_object);
            self.proxies.running.values_mut().for_each(Proxy::notify_settings_changed);
        }
    }

    pub(super) fn stop_luau_lsp(&mut self, root: &Path) {
        for source in self.proxies.running.remove(root).map(Proxy::shut_down).unwrap_or_default() {
            self.set_type_errors(&source, Vec::new());
        }
    }

    pub(super) fn handle_luau_lsp_exit(&mut self, number: usize) {
        let lost = self.proxies.running.iter().find(|(_, proxy)| proxy.number == number);
        let Some(root) = lost.map(|(root, _)| root.clone()) else { return };
        self.proxies.crashes += 1;
        let next = if self.proxies.crashes < MAX_CRASHES {
            "; it starts again when a file is saved or opened"
        } else {
            ""
        };
        let message = format!("luau-lsp has stopped, and luaux's own features go on{next}");
        transport::send(Notification::new(
            "window/showMessage".into(),
            ShowMessageParams { typ: MessageType::WARNING, message },
        ));
        self.stop_luau_lsp(&root);
    }

    /// Gives the latest text of `file` to its own project's luau-lsp, and to any other that has it.
    pub(super) fn sync_luau_lsp(&mut self, file: &Path) {
        let (workspace, _) = self.files.workspace(file);
        for (root, proxy) in &mut self.proxies.running {
            if proxy.has(file)
                || *root == workspace.resolver.project.root && self.files.open.contains_key(file)
            {
                proxy.sync(file, &workspace, &self.files);
            }
        }
    }

    pub(super) fn handle_luau_lsp_message(&mut self, number: usize, message: Message) {
        let Some((root, proxy)) =
            self.proxies.running.iter_mut().find(|(_, proxy)| proxy.number == number)
        else {
            return;
        };
        match message {
            Message::Response(response) => proxy.relay(response, &self.files),
            Message::Request(request) => proxy.reply(request, self.proxies.hint_settings.as_ref()),
            Message::Notification(Notification { method, params })
                if method == "textDocument/publishDiagnostics" =>
            {
                let Some((draft, diagnostics)) = proxy.diagnostics(params) else { return };
                let (source, lines) = (draft.source.clone(), LineIndex::for_editor(&draft.text));
                let diagnostics = diagnostics
                    .iter()
                    .map(|found| to_protocol(found, &source, &lines, &self.files))
                    .collect();
                if self.files.workspace(&source).0.resolver.project.root == *root {
                    self.set_type_errors(&source, diagnostics);
                }
            }
            Message::Notification(_) => {}
        }
    }
}
