//! What the editor tells us: documents opening, changing and closing.

use std::path::Path;

use lsp_server::{Notification, Request};
use lsp_types::{
    DidChangeTextDocumentParams, DidChangeWatchedFilesParams, DidCloseTextDocumentParams,
    DidOpenTextDocumentParams, DidSaveTextDocumentParams, FileChangeType, FileEvent, Uri,
};
use serde_json::{from_value, json};

use super::convert::{path_of, span_of};
use super::files::Document;
use super::{Server, transport};
use crate::base::text::{LineIndex, SpanExt};
use crate::project::CONFIG_FILE;

impl Server {
    pub(super) fn notification(
        &mut self,
        Notification { method, params }: Notification,
    ) -> serde_json::Result<()> {
        match method.as_str() {
            _ if self.capabilities.is_none() => {}
            "initialized" => {
                self.ask_for_file_events();
                self.ask_for_hint_settings();
            }
            "workspace/didChangeConfiguration" => self.ask_for_hint_settings(),
            "textDocument/didOpen" => {
                let document = from_value::<DidOpenTextDocumentParams>(params)?.text_document;
                let file = path_of(document.uri.as_str());
                self.checks
                    .results
                    .entry(file.clone())
                    .and_modify(|checked| checked.last_valid = None);
                self.enter_project_of(&file);
                self.set_text(&file, document.uri, document.version, document.text);
                self.refresh();
            }
            "textDocument/didChange" => self.did_change(from_value(params)?),
            "textDocument/didClose" => {
                let file = path_of(
                    from_value::<DidCloseTextDocumentParams>(params)?.text_document.uri.as_str(),
                );
                // The disk may hold something other than the buffer did.
                self.check_later(&file);
                self.files.close(&file);
                self.check_dependants_later(&file);
            }
            "textDocument/didSave" => {
                let file = path_of(
                    from_value::<DidSaveTextDocumentParams>(params)?.text_document.uri.as_str(),
                );
                self.refresh();
                self.enter_project_of(&file);
            }
            "workspace/didChangeWatchedFiles" => self.did_change_files(from_value(params)?),
            _ => {}
        }
        Ok(())
    }

    fn enter_project_of(&mut self, file: &Path) {
        let (workspace, is_new) = self.files.workspace(file);
        if is_new {
            self.check_project_later(&workspace);
        }
        self.ensure_luau_lsp(&workspace);
    }

    fn did_change_files(&mut self, params: DidChangeWatchedFilesParams) {
        for proxy in self.proxies.running.values_mut() {
            proxy.notify_file_events(json!(params));
        }
        self.refresh();
        // A `luaux.toml` that comes or goes can put a file in another project.
        let moves_files = |event: &FileEvent| {
            event.typ != FileChangeType::CHANGED && event.uri.as_str().ends_with(CONFIG_FILE)
        };
        if params.changes.iter().any(moves_files) {
            self.files.forget_projects();
            let (roots, open): (Vec<_>, Vec<_>) = (
                self.proxies.running.keys().cloned().collect(),
                self.files.open.keys().cloned().collect(),
            );
            roots.iter().for_each(|root| self.stop_luau_lsp(root));
            open.iter().for_each(|file| self.enter_project_of(file));
        }
    }

    fn ask_for_file_events(&self) {
        if self.client().can_watch_files() {
            let watchers = ["**/*.{luaux,luau,lua,json,jsonc}", "**/{luaux.toml,.luaurc}"]
                .map(|glob| json!({ "globPattern": glob }));
            let options = json!({ "watchers": watchers });
            let registration = json!({
                "id": "files",
                "method": "workspace/didChangeWatchedFiles",
                "registerOptions": options,
            });
            let params = json!({ "registrations": [registration] });
            transport::send(Request::new(
                "watch".to_owned().into(),
                "client/registerCapability".into(),
                params,
            ));
        }
    }

    fn did_change(&mut self, params: DidChangeTextDocumentParams) {
        let file = path_of(params.text_document.uri.as_str());
        let Some(mut text) =
            self.files.open.get(&file).map(|document| document.parsed.text.clone())
        else {
            return;
        };
        for change in params.content_changes {
            match change.range.map(|range| span_of(&LineIndex::for_editor(&text), range)) {
                Some(replaced) => {
                    text.replace_range(replaced.start()..replaced.end(), &change.text)
                }
                None => text = change.text,
            }
        }
        self.set_text(&file, params.text_document.uri, params.text_document.version, text);
        self.refresh_soon();
    }

    fn set_text(&mut self, file: &Path, uri: Uri, version: i32, text: String) {
        // A blank in place of a byte order mark keeps the columns of the first line.
        let text = text.strip_prefix('\u{FEFF}').map(|rest| format!(" {rest}")).unwrap_or(text);
        if self.files.set(file, Document::new(file, uri, version, text)) {
            self.check_dependants_later(file);
        }
        self.check_labels_into_later(file);
        self.check_later(file);
    }
}
