//! Checks files and publishes what is found: the open ones first, then the rest of their projects.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use lsp_server::Notification;
use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, NumberOrString, PublishDiagnosticsParams,
};

use super::files::Files;
use super::{Server, convert, transport};
use crate::diagnostic::{Code, Diagnostic, Report};
use crate::paths;
use crate::project::questions::Questions;
use crate::project::rojo;
use crate::project::workspace::Workspace;
use crate::text::LineIndex;

#[derive(Default)]
pub struct Checks {
    pub results: BTreeMap<PathBuf, Checked>,
    /// The flag is false for an open file, which so sorts first.
    waiting: BTreeSet<(bool, PathBuf)>,
}

#[derive(Default)]
pub struct Checked {
    pub ours: Vec<Diagnostic>,
    /// `ours`, as the editor gets them.
    published: Vec<lsp_types::Diagnostic>,
    from_luau_lsp: Vec<lsp_types::Diagnostic>,
    questions: Questions,
    is_showing: bool,
}

impl Checks {
    pub fn has_work(&self) -> bool {
        !self.waiting.is_empty()
    }
}

impl Server {
    pub(super) fn check_later(&mut self, file: &Path) {
        if paths::is_luaux(file) || self.files.open.contains_key(file) {
            self.checks.waiting.insert((!self.files.open.contains_key(file), file.to_owned()));
        }
    }

    pub(super) fn check_dependants_later(&mut self, module: &Path) {
        let depends = |checked: &Checked| checked.questions.modules().any(|required| required == module);
        let dependants: Vec<_> =
            self.checks.results.iter().filter(|(_, checked)| depends(checked)).map(|(file, _)| file.clone()).collect();
        dependants.iter().for_each(|file| self.check_later(file));
    }

    pub(super) fn check_project_later(&mut self, workspace: &Workspace) {
        let project = &workspace.resolver.project;
        let sources = project.sources();

        let known = self.checks.results.keys().filter(|file| file.starts_with(&project.root)).cloned();
        let files: Vec<_> = sources.paths(&project.src).chain(known).collect();
        files.iter().for_each(|file| self.check_later(file));

        // Reading the tree has `refresh` notice when the Rojo project changes.
        workspace.resolver.tree();
        let (report, _) = rojo::check_project_files(project, &sources);
        let shown = self
            .checks
            .results
            .keys()
            .filter(|file| file.starts_with(&project.root) && rojo::is_project_file(paths::file_name(file)));
        let rojo_files: BTreeSet<_> = shown.chain(report.diagnostics.iter().map(|(file, _)| file)).cloned().collect();
        rojo_files.iter().for_each(|file| self.record_report(file, &report));
    }

    /// Takes in what has changed on the disk.
    pub(super) fn refresh(&mut self) {
        let changes = self.files.refresh();
        for module in &changes.modules {
            self.check_later(module);
            self.check_dependants_later(module);
        }
        // luau-lsp knows a module by its place in the sourcemap, so this goes before any change to that.
        if let Some(proxy) = &mut self.proxy {
            for source in proxy.outdated(&self.files) {
                let (workspace, _) = self.files.workspace(&source);
                proxy.sync(&source, &workspace, &self.files);
            }
        }
        for workspace in &changes.projects {
            self.check_project_later(workspace);
            if let Some(proxy) = &mut self.proxy {
                proxy.update_sourcemap(workspace);
            }
        }
        for (config, report) in std::mem::take(&mut self.files.broken_configs) {
            self.record_report(&config, &report);
            self.files.broken_configs.extend(report.has_errors().then_some((config, report)));
        }
    }

    pub(super) fn check_next(&mut self) {
        if let Some((_, file)) = self.checks.waiting.pop_first() {
            self.check(&file);
        }
    }

    pub(super) fn check_if_waiting(&mut self, file: &Path) {
        if self.checks.waiting.remove(&(false, file.to_owned())) {
            self.check(file);
        }
    }

    /// A fix for another file is stale once that is edited, even if its interface stays the same.
    pub(super) fn check_for_fixes(&mut self, file: &Path) {
        let found = self.checks.results.get(file).into_iter().flat_map(|checked| &checked.ours);
        if found.flat_map(|diagnostic| &diagnostic.fixes).any(|fix| fix.file.is_some()) {
            self.check_later(file);
        }
        self.check_if_waiting(file);
    }

    fn check(&mut self, file: &Path) {
        let (workspace, _) = self.files.workspace(file);
        match self.files.parsed(file) {
            Ok(parsed) => {
                let (compiled, questions) = workspace.compile(file, &parsed);
                // Loading it has `refresh` notice when it changes on the disk.
                workspace.load(file);
                self.record(file, &parsed.text, compiled.diagnostics, questions);
                if let Some(proxy) = &mut self.proxy {
                    proxy.sync(file, &workspace, &self.files);
                }
            }
            Err(report) if file.exists() => self.record_report(file, &report),
            Err(_) => self.record_report(file, &Report::default()),
        }
    }

    fn record_report(&mut self, file: &Path, report: &Report) {
        let own =
            report.diagnostics.iter().filter(|(about, _)| about == file).map(|(_, diagnostic)| diagnostic.clone());
        self.record(file, report.files.get(file).map_or("", |text| text), own.collect(), Questions::default());
    }

    fn record(&mut self, file: &Path, text: &str, ours: Vec<Diagnostic>, questions: Questions) {
        let lines = LineIndex::new(text);
        let checked = self.checks.results.entry(file.to_owned()).or_default();
        checked.published = ours.iter().map(|diagnostic| to_protocol(diagnostic, file, &lines, &self.files)).collect();
        (checked.ours, checked.questions) = (ours, questions);
        self.publish(file);
    }

    pub(super) fn set_type_errors(&mut self, file: &Path, diagnostics: Vec<lsp_types::Diagnostic>) {
        self.checks.results.entry(file.to_owned()).or_default().from_luau_lsp = diagnostics;
        self.publish(file);
    }

    fn publish(&mut self, file: &Path) {
        let (Some(checked), Some(uri)) = (self.checks.results.get_mut(file), self.files.uri(file)) else { return };
        let document = self.files.open.get(file);
        // Where we have an error, the type checker mostly has the same one in other words.
        let has_our_error = |line: u32| {
            checked
                .published
                .iter()
                .any(|ours| ours.severity == Some(DiagnosticSeverity::ERROR) && ours.range.start.line == line)
        };
        let can_trust_types = document.is_some_and(|document| document.parsed.tree.errors.is_empty());
        let theirs =
            checked.from_luau_lsp.iter().filter(|theirs| can_trust_types && !has_our_error(theirs.range.start.line));
        let diagnostics: Vec<_> = checked.published.iter().chain(theirs).cloned().collect();
        let was_showing = std::mem::replace(&mut checked.is_showing, !diagnostics.is_empty());
        if document.is_some() || was_showing || checked.is_showing {
            let params = PublishDiagnosticsParams::new(uri, diagnostics, document.map(|document| document.version));
            transport::send(Notification::new("textDocument/publishDiagnostics".into(), params));
        }
    }
}

pub fn to_protocol(diagnostic: &Diagnostic, file: &Path, lines: &LineIndex, files: &Files) -> lsp_types::Diagnostic {
    let related = diagnostic.labels.iter().filter_map(|label| {
        let location = match &label.file {
            Some(other) => files.location(other, label.span)?,
            None => lsp_types::Location::new(files.uri(file)?, convert::range(lines, label.span)),
        };
        Some(DiagnosticRelatedInformation { location, message: label.text.clone() })
    });
    lsp_types::Diagnostic {
        range: convert::range(lines, diagnostic.span),
        severity: Some(if diagnostic.is_error() { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING }),
        code: Some(NumberOrString::String(diagnostic.code.id().into())),
        source: Some("luaux".into()),
        message: diagnostic.plain_text(),
        related_information: Some(related.collect()),
        tags: tag(diagnostic).map(|tag| vec![tag]),
        ..Default::default()
    }
}

/// Editors fade or strike out what these lints point at.
fn tag(diagnostic: &Diagnostic) -> Option<DiagnosticTag> {
    let (_, lint) = diagnostic.message.rsplit_once('(').filter(|_| diagnostic.code == Code::Lint)?;
    let tags = [("Unused", DiagnosticTag::UNNECESSARY), ("Deprecated", DiagnosticTag::DEPRECATED)];
    tags.into_iter().find(|(word, _)| lint.contains(word)).map(|(_, tag)| tag)
}
