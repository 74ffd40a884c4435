//! Forwarding to luau-lsp, for Roblox's API and type errors. It sees only the generated text, under
//! the output's URI; positions are mapped on the way there and back.

mod mapping;
mod process;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use lsp_server::{Message, Notification, Request, RequestId, Response};
use serde_json::{Value, json};

use self::mapping::{Generated, Mapper};
use self::process::Process;
use super::convert::{path_of, uri_of};
use super::files::Files;
use super::{Server, log, transport};
use crate::compile::draft;
use crate::emit::Output;
use crate::paths;
use crate::project::workspace::Workspace;
use crate::project::{Project, STATE_FOLDER, types};

/// After this long, the editor gets our own answer.
const PATIENCE: Duration = Duration::from_secs(4);
const SOURCEMAP: &str = "sourcemap.json";

pub struct Proxy {
    process: Process,
    project: Project,
    knows_roblox: bool,
    /// By the path of the output.
    generated: BTreeMap<PathBuf, Generated>,
    /// By the id that luau-lsp was given.
    forwarded: BTreeMap<RequestId, Forwarded>,
    last_id: i32,
}

struct Forwarded {
    editor_id: RequestId,
    output: PathBuf,
    fallback: Value,
    sent: Instant,
}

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
        proxy
            .forwarded
            .into_values()
            .for_each(|request| transport::send(Response::new_ok(request.editor_id, request.fallback)));
        for source in proxy.generated.into_values().map(|generated| generated.source) {
            self.checks.results.entry(source.clone()).or_default().from_luau_lsp.clear();
            self.publish(&source);
        }
    }

    pub(super) fn hear_from_luau_lsp(&mut self, message: Message) {
        let Some(proxy) = &mut self.proxy else { return };
        match message {
            Message::Response(response) => proxy.relay(response, &self.files),
            Message::Request(request) => proxy.reply(request),
            Message::Notification(Notification { method, params }) if method == "textDocument/publishDiagnostics" => {
                let output = path_of(params["uri"].as_str().unwrap_or_default());
                let is_current = |generated: &&Generated| {
                    params["version"].as_i64().is_none_or(|version| version == i64::from(generated.version))
                };
                let Some(generated) = proxy.generated.get(&output).filter(is_current) else { return };
                let source = generated.source.clone();
                let diagnostics =
                    proxy.mapper(&self.files).diagnostics(&params["diagnostics"], generated, proxy.knows_roblox);
                self.checks.results.entry(source.clone()).or_default().from_luau_lsp = diagnostics;
                self.publish(&source);
            }
            Message::Notification(_) => {}
        }
    }
}

impl Proxy {
    fn start(
        workspace: &Workspace,
        capabilities: &Value,
        events: std::sync::mpsc::Sender<transport::Event>,
    ) -> anyhow::Result<Proxy> {
        let project = workspace.resolver.project.clone();
        let definitions = types::definitions(&project)?;
        let process = Process::start(&project, &definitions, capabilities, events)?;
        let knows_roblox = !definitions.is_empty();
        if !knows_roblox {
            log("luau-lsp has no Roblox definitions: put `globalTypes.d.luau` in the project, or set `definitions` in luaux.toml".into());
        }
        let mut proxy = Proxy {
            process,
            project,
            knows_roblox,
            generated: BTreeMap::new(),
            forwarded: BTreeMap::new(),
            last_id: 0,
        };
        proxy.update_sourcemap(workspace);
        Ok(proxy)
    }

    fn mapper<'p>(&'p self, files: &'p Files) -> Mapper<'p> {
        Mapper { generated: &self.generated, project: &self.project, files }
    }

    /// Writes the Rojo tree for luau-lsp, unless the project keeps a sourcemap of its own.
    pub fn update_sourcemap(&mut self, workspace: &Workspace) {
        let project = &self.project;
        let is_ours = workspace.resolver.project.root == project.root && project.config.types.sourcemap.is_none();
        let tree =
            workspace.resolver.tree().sourcemap(&|source| paths::relative(&project.output_of(source), &project.root));
        let write = |tree: Value| std::fs::write(project.make_state_folder()?.join(SOURCEMAP), tree.to_string());
        tree.filter(|_| is_ours)
            .and_then(|tree| write(tree).err())
            .into_iter()
            .for_each(|error| log(format!("cannot write a sourcemap: {error}")));
        let change = json!({ "uri": uri_of(&project.root.join(self.sourcemap_file())), "type": lsp_types::FileChangeType::CHANGED });
        self.process.notify("workspace/didChangeWatchedFiles", json!({ "changes": [change] }));
    }

    fn sourcemap_file(&self) -> String {
        self.project.config.types.sourcemap.clone().unwrap_or(format!("{STATE_FOLDER}/{SOURCEMAP}"))
    }

    /// Gives luau-lsp the latest text of an open file and what it requires, so that no build is needed.
    pub fn sync(&mut self, file: &Path, workspace: &Workspace, files: &Files) {
        if file.is_absolute()
            && (files.open.contains_key(file) || self.generated.contains_key(&self.project.output_of(file)))
        {
            self.send_with_requires(file, workspace, files, &mut BTreeSet::new());
        }
    }

    /// What a file requires goes first, or luau-lsp would check the file without it.
    fn send_with_requires(
        &mut self,
        source: &Path,
        workspace: &Workspace,
        files: &Files,
        seen: &mut BTreeSet<PathBuf>,
    ) {
        let Some(parsed) = seen.insert(source.to_owned()).then(|| files.parsed(source).ok()).flatten() else { return };
        for required in workspace.required_by(source, &parsed) {
            let output = self.project.output_of(&required);
            if output != required && !self.generated.contains_key(&output) {
                self.send_with_requires(&required, workspace, files, seen);
            }
        }
        let output = match paths::is_luaux(source) {
            true => draft(source, &parsed.text, &parsed.tree, &workspace.host(source)),
            false => Output::unchanged(&parsed.text),
        };
        self.send_text(source.to_owned(), &parsed.text, output);
    }

    fn send_text(&mut self, source: PathBuf, text: &str, output: Output) {
        let path = self.project.output_of(&source);
        let version = self.generated.get(&path).map_or(1, |before| before.version + 1);
        let document = json!({ "uri": uri_of(&path), "version": version, "languageId": "luau", "text": output.code });
        match version {
            1 => self.process.notify("textDocument/didOpen", json!({ "textDocument": document })),
            _ => {
                let changes = json!([{ "text": output.code }]);
                self.process.notify("textDocument/didChange", json!({ "textDocument": { "uri": document["uri"], "version": version }, "contentChanges": changes }));
            }
        }
        self.generated.insert(path, Generated { source, text: text.to_owned(), output, version });
    }

    /// Returns `fallback` if luau-lsp cannot be asked.
    pub fn forward(
        &mut self,
        Request { id, method, mut params }: Request,
        file: &Path,
        offset: usize,
        fallback: Value,
    ) -> Option<Value> {
        let output = self.project.output_of(file);
        let Some(generated) = self.generated.get(&output) else { return Some(fallback) };
        params["textDocument"] = json!({ "uri": uri_of(&output) });
        params["position"] = json!(generated.position_of(offset));
        self.last_id += 1;
        self.forwarded.insert(self.last_id.into(), Forwarded { editor_id: id, output, fallback, sent: Instant::now() });
        self.process.send(Request::new(self.last_id.into(), method, params));
        None
    }

    fn relay(&mut self, response: Response, files: &Files) {
        if self.process.finish_starting(&response) {
            return;
        }
        let Some(request) = self.forwarded.remove(&response.id) else { return };
        let mapped = response
            .response_result
            .ok()
            .and_then(|result| self.mapper(files).result(result, self.generated.get(&request.output)));
        let is_telling = |result: &Value| !result.is_null() && result.as_array().is_none_or(|items| !items.is_empty());
        transport::send(Response::new_ok(request.editor_id, mapped.filter(is_telling).unwrap_or(request.fallback)));
    }

    pub fn answer_overdue(&mut self) {
        let overdue = self.forwarded.extract_if(.., |_, request| request.sent.elapsed() > PATIENCE);
        overdue.for_each(|(_, request)| transport::send(Response::new_ok(request.editor_id, request.fallback)));
    }

    fn reply(&mut self, request: Request) {
        let settings = json!({
            "platform": { "type": "roblox" },
            "sourcemap": { "enabled": self.knows_roblox, "autogenerate": false, "sourcemapFile": self.sourcemap_file() },
            // Its imports would be paths to the output, placed by the generated text.
            "completion": { "imports": { "enabled": false } },
        });
        let items = request.params["items"].as_array().filter(|_| request.method == "workspace/configuration");
        self.process.send(Response::new_ok(request.id, items.map(|items| vec![settings; items.len()])));
    }
}
