//! What the editor asks us. Where we have no sure answer, luau-lsp is asked in turn.

use lsp_server::{ErrorCode, Request, Response};
use lsp_types::{CodeActionParams, DocumentSymbolParams, TextDocumentPositionParams};
use serde::Serialize;
use serde_json::{Value, from_value, json};

use super::convert::{offset, path_of};
use super::features::{Answer, Cursor};
use super::{Server, features, transport};
use crate::base::text::LineIndex;
use crate::index::Index;

enum Failure {
    Refused(ErrorCode, &'static str),
    BadParams(serde_json::Error),
}

impl From<serde_json::Error> for Failure {
    fn from(error: serde_json::Error) -> Self {
        Failure::BadParams(error)
    }
}

impl Server {
    pub(super) fn request(&mut self, request: Request) {
        let id = request.id.clone();
        match self.answer(request) {
            Ok(Some(result)) => transport::send(Response::new_ok(id, result)),
            Ok(None) => {}
            Err(Failure::Refused(code, why)) => transport::send(Response::new_err(id, code as i32, why.into())),
            Err(Failure::BadParams(error)) => {
                transport::send(Response::new_err(id, ErrorCode::InvalidParams as i32, error.to_string()))
            }
        }
    }

    /// `None` if the answer will come from luau-lsp.
    fn answer(&mut self, request: Request) -> Result<Option<Value>, Failure> {
        match request.method.as_str() {
            "initialize" => {
                self.capabilities = Some(request.params["capabilities"].clone());
                Ok(Some(server_info()))
            }
            _ if self.capabilities.is_none() => {
                Err(Failure::Refused(ErrorCode::ServerNotInitialized, "send `initialize` first"))
            }
            _ if self.is_shut_down => Err(Failure::Refused(ErrorCode::InvalidRequest, "the server has been shut down")),
            "shutdown" => {
                self.is_shut_down = true;
                self.proxies = Default::default();
                Ok(Some(Value::Null))
            }
            "textDocument/completion" => self.at_cursor(request, features::completion),
            "textDocument/hover" => self.at_cursor(request, features::hover),
            "textDocument/signatureHelp" => self.at_cursor(request, features::signature_help),
            "textDocument/definition" => self.at_cursor(request, features::definition),
            "textDocument/references" => self.at_cursor(request, features::references),
            "textDocument/documentSymbol" => {
                let file = path_of(from_value::<DocumentSymbolParams>(request.params)?.text_document.uri.as_str());
                Ok(Some(json!(self.files.repaired(&file).map(|parsed| features::outline(&parsed)))))
            }
            "textDocument/codeAction" => {
                let params: CodeActionParams = from_value(request.params)?;
                let file = path_of(params.text_document.uri.as_str());
                self.check_if_waiting(&file);
                let diagnostics = self.checks.results.get(&file).map_or(&[][..], |checked| &checked.ours);
                Ok(Some(json!(features::quick_fixes(&file, params.range, diagnostics, &self.files))))
            }
            _ => Err(Failure::Refused(ErrorCode::MethodNotFound, "luaux does not have this feature")),
        }
    }

    fn at_cursor<T: Serialize>(
        &mut self,
        request: Request,
        feature: fn(&Cursor) -> Answer<T>,
    ) -> Result<Option<Value>, Failure> {
        let TextDocumentPositionParams { text_document, position } = from_value(request.params.clone())?;
        let file = path_of(text_document.uri.as_str());
        self.refresh_soon();
        self.check_if_waiting(&file);
        let Some(parsed) = self.files.repaired(&file) else { return Ok(Some(Value::Null)) };
        let offset = offset(&LineIndex::new(&parsed.text), position);
        let (workspace, _) = self.files.workspace(&file);
        let index = Index::new(&self.files, &workspace);
        let answer = index.view(&file, &parsed, |view| feature(&Cursor { view, files: &self.files, offset }));
        Ok(match (answer, self.proxies.running.get_mut(&workspace.resolver.project.root)) {
            (Answer::Sure(answer), _) => Some(json!(answer)),
            (Answer::AtLeast(answer), Some(proxy)) => proxy.forward(request, &file, offset, json!(answer)),
            (Answer::AtLeast(answer), None) => Some(json!(answer)),
        })
    }
}

fn server_info() -> Value {
    json!({
        "serverInfo": { "name": "luaux", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": lsp_types::TextDocumentSyncKind::INCREMENTAL, "save": true },
            "completionProvider": { "triggerCharacters": [".", ":", "{", "\""] },
            "signatureHelpProvider": { "triggerCharacters": ["(", ","] },
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "documentSymbolProvider": true,
            "codeActionProvider": { "codeActionKinds": ["quickfix"] },
        },
    })
}
