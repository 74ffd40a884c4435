//! What luau-lsp has been told, and what it has yet to answer.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use lsp_server::{Request, RequestId, Response};
use lsp_types::{FileChangeType, PublishDiagnosticsParams};
use serde_json::{Value, from_value, json};

use super::mapping::{Mapper, Shared};
use super::process::Process;
use crate::base::diagnostic::Diagnostic;
use crate::base::paths;
use crate::base::text::LineIndex;
use crate::lsp::convert::{offset, path_of, position, span_of, uri_of};
use crate::lsp::files::Files;
use crate::lsp::transport::Event;
use crate::lsp::{log, transport};
use crate::project::disk::stamp::{Stamp, is_unchanged};
use crate::project::disk::write::own;
use crate::project::workspace::Workspace;
use crate::project::{Project, STATE_FOLDER};
use crate::tools::typecheck;
use crate::tools::typecheck::{CheckerContext, Draft, Finding};

/// After this long, the editor gets our own answer.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(4);
/// In the state folder. Unlike the one that a build writes, it has the output's path for every
/// file.
const SOURCEMAP: &str = "outputs.sourcemap.json";

pub struct Proxy {
    pub(super) number: usize,
    process: Process,
    project: Project,
    definitions: Vec<PathBuf>,
    /// By the path of the output.
    shared: BTreeMap<PathBuf, Shared>,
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

impl Forwarded {
    fn answer(self, answer: Option<Value>) {
        let answer = match (answer, self.fallback) {
            (Some(theirs), Value::Array(ours)) => with_our_items(theirs, ours),
            (theirs, ours) => theirs.unwrap_or(ours),
        };
        transport::send(Response::new_ok(self.editor_id, answer));
    }
}

impl Proxy {
    pub(super) fn start(
        number: usize,
        workspace: &Workspace,
        capabilities: &Value,
        events: Sender<Event>,
    ) -> anyhow::Result<Proxy> {
        let project = workspace.resolver.project.clone();
        let definitions = typecheck::definitions(&project)?;
        let process = Process::start(number, &project, &definitions, capabilities, events)?;
        if definitions.is_empty() {
            log(typecheck::NO_DEFINITIONS.into());
        }
        let (shared, forwarded) = (BTreeMap::new(), BTreeMap::new());
        let mut proxy =
            Proxy { number, process, project, definitions, shared, forwarded, last_id: 0 };
        proxy.update_sourcemap(workspace);
        Ok(proxy)
    }

    pub(super) fn is_set_up_for(&self, project: &Project) -> bool {
        self.project.config == project.config
            && typecheck::definitions(project).is_ok_and(|found| found == self.definitions)
    }

    fn knows_roblox(&self) -> bool {
        !self.definitions.is_empty()
    }

    /// Writes the Rojo tree for luau-lsp, unless the project keeps a sourcemap of its own.
    pub fn update_sourcemap(&mut self, workspace: &Workspace) {
        let project = &self.project;
        let path_of = |source: &Path| paths::relative(&project.output_of(source), &project.root);
        if project.config.types.sourcemap.is_none()
            && let Some(tree) = workspace.resolver.tree().sourcemap(&path_of)
            && let Err(error) = project.write_state_file(SOURCEMAP, &tree.to_string())
        {
            log(format!("cannot write a sourcemap: {error}"));
        }
        let change = json!({
            "uri": uri_of(&project.root.join(self.sourcemap_file())),
            "type": FileChangeType::CHANGED,
        });
        self.notify_file_events(json!({ "changes": [change] }));
    }

    fn sourcemap_file(&self) -> String {
        self.project.config.types.sourcemap.clone().unwrap_or(format!("{STATE_FOLDER}/{SOURCEMAP}"))
    }

    /// Without definitions, luau-lsp follows a require only to a file that exists, which the output
    /// may not. So the drafts then go by the names of empty files of ours. It would take
    /// `init.server.luau` for its folder.
    fn place_of(&self, source: &Path) -> PathBuf {
        let output = self.project.output_of(source);
        match output
            .strip_prefix(&self.project.root)
            .ok()
            .filter(|_| !self.knows_roblox() && output != source)
        {
            Some(inside) => typecheck::unlike_an_init_file(
                self.project.root.join(STATE_FOLDER).join("drafts").join(inside),
            ),
            None => output,
        }
    }

    pub(super) fn has(&self, source: &Path) -> bool {
        self.shared.contains_key(&self.place_of(source))
    }

    /// Gives luau-lsp the latest text of a file and what it requires, so that no build is needed.
    pub(super) fn sync(&mut self, file: &Path, workspace: &Workspace, files: &Files) {
        self.share_with_requires(file, workspace, files, &mut BTreeSet::new());
    }

    /// What a file requires goes first, or luau-lsp would check the file without it.
    fn share_with_requires(
        &mut self,
        source: &Path,
        workspace: &Workspace,
        files: &Files,
        seen: &mut BTreeSet<PathBuf>,
    ) {
        if !seen.insert(source.to_owned()) {
            return;
        }
        let Some(parsed) = files.repaired(source) else { return self.withdraw(source) };
        let place_of = |source: &Path| self.place_of(source);
        let draft = Draft::new(
            source,
            &parsed,
            &CheckerContext { workspace, knows_roblox: self.knows_roblox(), place_of: &place_of },
        );
        for required in &draft.required {
            let output = self.place_of(required);
            if output != *required && !self.shared.contains_key(&output) {
                self.share_with_requires(required, workspace, files, seen);
            }
        }
        self.share(draft, parsed.stamp);
    }

    /// The shared files that are not open, and are no longer on the disk as they were.
    pub fn outdated(&self, files: &Files) -> Vec<PathBuf> {
        let closed =
            self.shared.values().filter(|shared| !files.open.contains_key(&shared.draft.source));
        let changed = closed.filter(|shared| {
            shared.stamp.is_none() || !is_unchanged(shared.stamp, Stamp::of(&shared.draft.source))
        });
        changed.map(|shared| shared.draft.source.clone()).collect()
    }

    /// luau-lsp reads packages and `.luaurc` files from the disk, and does not watch it.
    pub fn notify_file_events(&mut self, params: Value) {
        self.process.notify("workspace/didChangeWatchedFiles", params);
    }

    fn withdraw(&mut self, source: &Path) {
        let path = self.place_of(source);
        // `A.luau` may have become `A.luaux`, which has the same output.
        let Some(version) = self
            .shared
            .get(&path)
            .filter(|shared| shared.draft.source == source)
            .map(|shared| shared.version)
        else {
            return;
        };
        self.shared.remove(&path);
        // luau-lsp keeps the last types of a module that it can no longer read.
        self.send_text(&path, version + 1, "return nil :: any");
        self.process
            .notify("textDocument/didClose", json!({ "textDocument": { "uri": uri_of(&path) } }));
    }

    fn share(&mut self, draft: Draft, stamp: Option<Stamp>) {
        let path = self.place_of(&draft.source);
        if path.starts_with(self.project.root.join(STATE_FOLDER))
            && !path.exists()
            && let Err(error) =
                own::make_state_folder(&self.project.root).and_then(|_| own::overwrite(&path, b""))
        {
            log(format!("cannot write {}: {error}", path.display()));
        }
        let version = self.shared.get(&path).map_or(1, |before| before.version + 1);
        self.send_text(&path, version, &draft.output.code);
        self.shared.insert(path, Shared { draft, version, stamp });
    }

    fn send_text(&mut self, output: &Path, version: i32, text: &str) {
        let uri = uri_of(output);
        if version == 1 {
            let document =
                json!({ "uri": uri, "version": version, "languageId": "luau", "text": text });
            self.process.notify("textDocument/didOpen", json!({ "textDocument": document }));
        } else {
            let (document, changes) =
                (json!({ "uri": uri, "version": version }), json!([{ "text": text }]));
            self.process.notify(
                "textDocument/didChange",
                json!({ "textDocument": document, "contentChanges": changes }),
            );
        }
    }

    /// Returns `fallback` if luau-lsp cannot be asked.
    pub fn forward(&mut self, request: Request, file: &Path, fallback: Value) -> Option<Value> {
        let Request { id, method, mut params } = request;
        let output = self.place_of(file);
        let Some(Shared { draft, .. }) = self.shared.get(&output) else { return Some(fallback) };
        params["textDocument"] = json!({ "uri": uri_of(&output) });
        let (source, lines) =
            (LineIndex::for_editor(&draft.text), LineIndex::new(&draft.output.code));
        for pointer in ["/position", "/range/start", "/range/end"] {
            if let Some(place) = params.pointer_mut(pointer)
                && let Ok(given) = from_value(place.clone())
            {
                *place = json!(position(&lines, draft.output.output_of(offset(&source, given))));
            }
        }
        self.last_id += 1;
        self.forwarded.insert(
            self.last_id.into(),
            Forwarded { editor_id: id, output, fallback, sent: Instant::now() },
        );
        self.process.send(Request::new(self.last_id.into(), method, params));
        None
    }

    pub(super) fn relay(&mut self, response: Response, files: &Files) {
        if self.process.finish_starting(&response) {
            return;
        }
        let Some(request) = self.forwarded.remove(&response.id) else { return };
        let mapper = Mapper { shared: &self.shared, project: &self.project, files };
        let mapped =
            response.response_result.ok().and_then(|answer| mapper.answer(answer, &request.output));
        let is_informative = |answer: &Value| {
            !answer.is_null() && answer.as_array().is_none_or(|items| !items.is_empty())
        };
        request.answer(mapped.filter(is_informative));
    }

    /// What luau-lsp has published, if it is about the latest text.
    pub(super) fn diagnostics(&self, published: Value) -> Option<(&Draft, Vec<Diagnostic>)> {
        let published: PublishDiagnosticsParams = from_value(published).ok()?;
        let is_latest =
            |shared: &&Shared| published.version.is_none_or(|version| version == shared.version);
        let draft = &self.shared.get(&path_of(published.uri.as_str())).filter(is_latest)?.draft;
        let lines = LineIndex::new(&draft.output.code);
        let finding = |diagnostic: &lsp_types::Diagnostic| {
            let (kind, message) =
                diagnostic.message.split_once(": ").unwrap_or(("TypeError", &diagnostic.message));
            Finding {
                span: span_of(&lines, diagnostic.range),
                kind: kind.into(),
                message: message.into(),
            }
        };
        Some((draft, draft.diagnostics(published.diagnostics.iter().map(finding).collect())))
    }

    pub fn answer_overdue(&mut self) {
        let overdue =
            self.forwarded.extract_if(.., |_, request| request.sent.elapsed() > ANSWER_TIMEOUT);
        overdue.for_each(|(_, request)| request.answer(None));
    }

    /// Answers all that is waiting, and returns the sources that luau-lsp had.
    pub(super) fn shut_down(self) -> Vec<PathBuf> {
        self.forwarded.into_values().for_each(|request| request.answer(None));
        self.shared.into_values().map(|shared| shared.draft.source).collect()
    }

    pub(super) fn notify_settings_changed(&mut self) {
        self.process.notify("workspace/didChangeConfiguration", json!({ "settings": null }));
    }

    pub(super) fn reply(&mut self, request: Request, hint_settings: Option<&Value>) {
        let like_our_hints = json!({ "parameterNames": "literals", "variableTypes": true });
        let settings = json!({
            "inlayHints": hint_settings.unwrap_or(&like_our_hints),
            "platform": { "type": "roblox" },
            "sourcemap": {
                "enabled": self.knows_roblox(),
                "autogenerate": false,
                "sourcemapFile": self.sourcemap_file(),
            },
            "completion": { "imports": { "enabled": true } },
        });
        let items = request.params["items"]
            .as_array()
            .filter(|_| request.method == "workspace/configuration");
        self.process
            .send(Response::new_ok(request.id, items.map(|items| vec![settings; items.len()])));
    }
}

/// Adds the completions that only we know of, such as hoisted functions and luaux's keywords. Of
/// two hints at one position, ours stays, as it knows a class by its name.
fn with_our_items(mut theirs: Value, mut ours: Vec<Value>) -> Value {
    let list = if theirs.is_array() { Some(&mut theirs) } else { theirs.get_mut("items") };
    if let Some(items) = list.and_then(Value::as_array_mut) {
        let positions: Vec<_> = ours.iter().filter_map(|item| item.get("position")).collect();
        items.retain(|item| {
            item.get("position").is_none_or(|position| !positions.contains(&position))
        });
        let completions = items.iter().filter(|item| item.get("position").is_none());
        let labels: BTreeSet<_> = completions.filter_map(|item| item["label"].as_str()).collect();
        ours.retain(|item| item["label"].as_str().is_some_and(|label| !labels.contains(label)));
        items.append(&mut ours);
    }
    theirs
}
