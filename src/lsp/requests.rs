//! What the editor asks us. A request that we cannot fully answer is forwarded to luau-lsp.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use lsp_server::{ErrorCode, Request, Response};
use lsp_types::{
    CodeAction, CodeActionParams, Range, RenameFilesParams, TextDocumentIdentifier,
    TextDocumentPositionParams,
};
use serde::Serialize;
use serde_json::{Value, from_value, json};

use super::convert::{offset, path_of};
use super::features::{Answer, Cursor};
use super::files::Files;
use super::{Server, features, transport};
use crate::base::paths;
use crate::index::{Index, View};
use crate::project::disk::moves::Moves;
use crate::project::ownership::all_modules;
use crate::project::{CONFIG_FILE, Project};

/// The files that Rojo makes modules of.
const MODULE_FILES: &str = "**/*.{luaux,luau,lua,json,jsonc,toml,yaml,yml}";

enum Failure {
    Refused(ErrorCode, &'static str),
    /// For the user to read.
    Impossible(String),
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
            Err(Failure::Refused(code, why)) => {
                transport::send(Response::new_err(id, code as i32, why.into()))
            }
            Err(Failure::Impossible(why)) => {
                transport::send(Response::new_err(id, ErrorCode::RequestFailed as i32, why))
            }
            Err(Failure::BadParams(error)) => transport::send(Response::new_err(
                id,
                ErrorCode::InvalidParams as i32,
                error.to_string(),
            )),
        }
    }

    /// `None` if the answer will come from luau-lsp.
    fn answer(&mut self, request: Request) -> Result<Option<Value>, Failure> {
        match request.method.as_str() {
            "initialize" => {
                self.capabilities = Some(request.params["capabilities"].clone());
                let folders = request.params["workspaceFolders"]
                    .as_array()
                    .into_iter()
                    .flatten()
                    .map(|folder| &folder["uri"]);
                self.folders = folders
                    .chain([&request.params["rootUri"]])
                    .filter_map(Value::as_str)
                    .map(path_of)
                    .collect();
                Ok(Some(server_info()))
            }
            _ if self.capabilities.is_none() => {
                Err(Failure::Refused(ErrorCode::ServerNotInitialized, "send `initialize` first"))
            }
            _ if self.is_shut_down => {
                Err(Failure::Refused(ErrorCode::InvalidRequest, "the server has been shut down"))
            }
            "shutdown" => {
                self.is_shut_down = true;
                self.proxies = Default::default();
                Ok(Some(Value::Null))
            }
            "textDocument/completion" => self.at_cursor(request, features::completion),
            "textDocument/hover" => self.at_cursor(request, features::hover),
            "textDocument/signatureHelp" => self.at_cursor(request, features::signature_help),
            "textDocument/definition" => self.at_cursor(request, features::definition),
            "textDocument/typeDefinition" => self.at_cursor(request, features::type_definition),
            "textDocument/implementation" => self.at_cursor(request, features::implementation),
            "textDocument/references" => {
                let with_declaration = request.params["context"]["includeDeclaration"] != false;
                self.at_cursor(request, |cursor| features::references(cursor, with_declaration))
            }
            "textDocument/prepareRename" => self.or_refuse(request, features::prepare_rename),
            "textDocument/rename" => {
                let new: String = from_value(request.params["newName"].clone())?;
                self.or_refuse(request, |cursor| features::rename(cursor, &new))
            }
            "luaux/output" => {
                let file =
                    path_of(from_value::<TextDocumentIdentifier>(request.params)?.uri.as_str());
                let (workspace, _) = self.files.workspace(&file);
                let output = self
                    .files
                    .parsed(&file)
                    .ok()
                    .and_then(|parsed| workspace.compile(&file, &parsed).0.output);
                Ok(Some(json!(output.map(|output| output.code))))
            }
            "luaux/source" => {
                let file =
                    path_of(from_value::<TextDocumentIdentifier>(request.params)?.uri.as_str());
                let project = Project::find(paths::parent(&file))
                    .ok()
                    .flatten()
                    .filter(|project| file.starts_with(&project.out));
                let source = project
                    .map(|project| project.source_of(&file))
                    .filter(|source| *source != file && source.is_file());
                Ok(Some(json!(source.and_then(|source| self.files.uri(&source)))))
            }
            "workspace/willRenameFiles" => {
                let renames = from_value::<RenameFilesParams>(request.params)?.files;
                let moves = Moves(
                    renames
                        .iter()
                        .map(|file| (path_of(&file.old_uri), path_of(&file.new_uri)))
                        .collect(),
                );
                let projects = self.projects_of(moves.0.iter().map(|(old, _)| old.clone()));
                Ok(Some(json!(features::moves(&projects, &moves, &self.files))))
            }
            "workspace/symbol" => {
                let (query, sources): (String, _) =
                    (from_value(request.params["query"].clone())?, self.luaux_sources());
                Ok(Some(json!(features::workspace_symbols(&sources, &query, &self.files))))
            }
            _ => self.about_document(request),
        }
    }

    fn about_document(&mut self, request: Request) -> Result<Option<Value>, Failure> {
        let file = from_value::<TextDocumentIdentifier>(request.params["textDocument"].clone())
            .map(|document| path_of(document.uri.as_str()));
        let range = from_value::<Range>(request.params["range"].clone());
        Ok(Some(match request.method.strip_prefix("textDocument/").unwrap_or_default() {
            "documentSymbol" => {
                let file = file?;
                let outline = self.files.repaired(&file).map(|parsed| features::outline(&parsed));
                match self.files.uri(&file).filter(|_| !self.client().takes_nested_symbols()) {
                    Some(uri) => {
                        json!(outline.map(|outline| features::flat_outline(outline, &uri, None)))
                    }
                    None => json!(outline),
                }
            }
            "foldingRange" => {
                json!(self.files.repaired(&file?).map(|parsed| features::folding(&parsed)))
            }
            "semanticTokens/full" => {
                json!(self.with_view(&file?, |view, _| features::semantic_tokens(view)))
            }
            "documentLink" => json!(self.with_view(&file?, features::links)),
            "inlayHint" => {
                let (file, range) = (file?, range?);
                let ours = self.with_view(&file, |view, _| features::inlay_hints(view, range));
                return Ok(self.forward_or(json!(ours), request, &file));
            }
            "formatting" => self.formatting(&file?, None)?,
            "rangeFormatting" => self.formatting(&file?, Some(range?))?,
            "codeAction" => json!(self.code_actions(from_value(request.params)?)),
            "documentColor" | "colorPresentation" => {
                return Ok(self.forward_or(json!([]), request, &file?));
            }
            _ => {
                return Err(Failure::Refused(
                    ErrorCode::MethodNotFound,
                    "luaux does not have this feature",
                ));
            }
        }))
    }

    /// Returns `ours` if there is no luau-lsp to ask.
    fn forward_or(&mut self, ours: Value, request: Request, file: &Path) -> Option<Value> {
        self.check_if_waiting(file);
        let (workspace, _) = self.files.workspace(file);
        match self.proxies.running.get_mut(&workspace.resolver.project.root) {
            Some(proxy) => proxy.forward(request, file, ours),
            None => Some(ours),
        }
    }

    fn formatting(&mut self, file: &Path, wanted: Option<Range>) -> Result<Value, Failure> {
        let (workspace, parsed) = (self.files.workspace(file).0, self.files.parsed(file).ok());
        let project = &workspace.resolver.project;
        let top = self
            .folders
            .iter()
            .find(|folder| project.root.starts_with(folder))
            .unwrap_or(&project.root);
        let edits =
            parsed.map(|parsed| features::formatting(project, top, file, &parsed.text, wanted));
        Ok(json!(edits.transpose().map_err(Failure::Impossible)?))
    }

    fn code_actions(&mut self, params: CodeActionParams) -> Vec<CodeAction> {
        let file = path_of(params.text_document.uri.as_str());
        self.check_if_waiting(&file);
        let (workspace, _) = self.files.workspace(&file);
        let is_wanted = |kind: &str| {
            params
                .context
                .only
                .as_ref()
                .is_none_or(|only| only.iter().any(|wanted| kind.starts_with(wanted.as_str())))
        };
        let diagnostics = self
            .checks
            .results
            .get(&file)
            .filter(|_| is_wanted("quickfix"))
            .map_or(&[][..], |checked| &checked.ours);
        let mut actions = features::quick_fixes(&file, params.range, diagnostics, &self.files)
            .unwrap_or_default();
        if is_wanted("refactor.rewrite") {
            actions.extend(features::migration(
                &file,
                params.range,
                &self.files,
                &workspace.resolver.project,
            ));
        }
        actions
            .retain(|action| action.disabled.is_none() || self.client().takes_disabled_actions());
        actions
    }

    /// Those of the editor's folders, and of the projects of its open files.
    fn luaux_sources(&mut self) -> Vec<PathBuf> {
        let mut sources: BTreeSet<_> = self.files.open.keys().cloned().collect();
        let configs: Vec<_> = self.folders.iter().map(|folder| folder.join(CONFIG_FILE)).collect();
        for project in self.projects_of(configs.into_iter().chain(sources.clone())) {
            sources.extend(all_modules(&project).into_iter().filter(|file| paths::is_luaux(file)));
        }
        sources.into_iter().collect()
    }

    fn projects_of(&mut self, files: impl Iterator<Item = PathBuf>) -> Vec<Project> {
        let projects = files.map(|file| self.files.workspace(&file).0.resolver.project.clone());
        let by_root: BTreeMap<_, _> =
            projects.map(|project| (project.root.clone(), project)).collect();
        by_root.into_values().collect()
    }

    fn with_view<T>(&mut self, file: &Path, look: impl FnOnce(&View, &Files) -> T) -> Option<T> {
        let (workspace, _) = self.files.workspace(file);
        let (index, parsed) = (Index::new(&self.files, &workspace), self.files.repaired(file)?);
        Some(index.view(file, &parsed, |view| look(view, &self.files)))
    }

    fn with_cursor<T>(
        &mut self,
        params: &Value,
        feature: impl FnOnce(&Cursor) -> T,
    ) -> Result<(PathBuf, Option<T>), Failure> {
        let TextDocumentPositionParams { text_document, position } = from_value(params.clone())?;
        let file = path_of(text_document.uri.as_str());
        self.refresh_soon();
        self.check_if_waiting(&file);
        let (workspace, _) = self.files.workspace(&file);
        let (files, client) = (&self.files, self.client());
        let look = |view: &View| {
            feature(&Cursor { view, files, client, offset: offset(view.lines(), position) })
        };
        let answer = files
            .repaired(&file)
            .map(|parsed| Index::new(files, &workspace).view(&file, &parsed, look));
        Ok((file, answer))
    }

    fn or_refuse<T: Serialize>(
        &mut self,
        request: Request,
        feature: impl FnOnce(&Cursor) -> Result<T, String>,
    ) -> Result<Option<Value>, Failure> {
        let (_, answer) = self.with_cursor(&request.params, feature)?;
        Ok(Some(json!(answer.transpose().map_err(Failure::Impossible)?)))
    }

    fn at_cursor<T: Serialize>(
        &mut self,
        request: Request,
        feature: impl FnOnce(&Cursor) -> Answer<T>,
    ) -> Result<Option<Value>, Failure> {
        let (file, Some(answer)) = self.with_cursor(&request.params, feature)? else {
            return Ok(Some(Value::Null));
        };
        Ok(match answer {
            Answer::Final(answer) => Some(json!(answer)),
            Answer::Fallback(answer) => self.forward_or(json!(answer), request, &file),
        })
    }
}

fn server_info() -> Value {
    json!({
        "serverInfo": { "name": "luaux", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": {
                "openClose": true,
                "change": lsp_types::TextDocumentSyncKind::INCREMENTAL,
                "save": true,
            },
            "completionProvider": { "triggerCharacters": [".", ":", "{", "\""] },
            "signatureHelpProvider": { "triggerCharacters": ["(", ","] },
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "documentSymbolProvider": true,
            "typeDefinitionProvider": true,
            "implementationProvider": true,
            "renameProvider": { "prepareProvider": true },
            "workspaceSymbolProvider": true,
            "documentFormattingProvider": true,
            "documentRangeFormattingProvider": true,
            "workspace": { "fileOperations": { "willRename": { "filters": [
                { "scheme": "file", "pattern": { "glob": MODULE_FILES, "matches": "file" } },
                { "scheme": "file", "pattern": { "glob": "**", "matches": "folder" } },
            ] } } },
            "foldingRangeProvider": true,
            "inlayHintProvider": true,
            "colorProvider": true,
            "documentLinkProvider": {},
            "semanticTokensProvider": {
                "full": true,
                "legend": { "tokenTypes": features::TOKEN_TYPES, "tokenModifiers": [] },
            },
            "codeActionProvider": { "codeActionKinds": ["quickfix", "refactor.rewrite"] },
        },
    })
}
