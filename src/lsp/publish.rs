//! Shows what has been found in a file: by us, and by luau-lsp.

use std::path::Path;

use lsp_server::Notification;
use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, NumberOrString,
    PublishDiagnosticsParams,
};

use super::files::Files;
use super::{Server, convert, transport};
use crate::base::diagnostic::{Code, Diagnostic, Report};
use crate::base::text::LineIndex;
use crate::project::questions::Questions;

impl Server {
    pub(super) fn record_report(&mut self, file: &Path, report: &Report) {
        let own = report
            .diagnostics
            .iter()
            .filter(|(about, _)| about == file)
            .map(|(_, diagnostic)| diagnostic.clone());
        self.record(
            file,
            report.files.get(file).map_or("", |text| text),
            own.collect(),
            Questions::default(),
        );
    }

    pub(super) fn record(
        &mut self,
        file: &Path,
        text: &str,
        ours: Vec<Diagnostic>,
        questions: Questions,
    ) {
        let lines = LineIndex::for_editor(text);
        let checked = self.checks.results.entry(file.to_owned()).or_default();
        checked.published = ours
            .iter()
            .map(|diagnostic| to_protocol(diagnostic, file, &lines, &self.files))
            .collect();
        (checked.ours, checked.questions) = (ours, questions);
        self.publish(file);
    }

    pub(super) fn set_type_errors(&mut self, file: &Path, diagnostics: Vec<lsp_types::Diagnostic>) {
        self.checks.results.entry(file.to_owned()).or_default().from_luau_lsp = diagnostics;
        self.publish(file);
    }

    fn publish(&mut self, file: &Path) {
        let (Some(checked), Some(uri)) = (self.checks.results.get_mut(file), self.files.uri(file))
        else {
            return;
        };
        let document = self.files.open.get(file);
        // Where we have an error, the type checker mostly has the same one in other words.
        let has_our_error = |line: u32| {
            checked.published.iter().any(|ours| {
                ours.severity == Some(DiagnosticSeverity::ERROR) && ours.range.start.line == line
            })
        };
        let can_trust_types =
            document.is_some_and(|document| document.parsed.tree.errors.is_empty());
        let theirs = checked
            .from_luau_lsp
            .iter()
            .filter(|theirs| can_trust_types && !has_our_error(theirs.range.start.line));
        let diagnostics: Vec<_> = checked.published.iter().chain(theirs).cloned().collect();
        let was_showing = std::mem::replace(&mut checked.is_showing, !diagnostics.is_empty());
        if document.is_some() || was_showing || checked.is_showing {
            let params = PublishDiagnosticsParams::new(
                uri,
                diagnostics,
                document.map(|document| document.version),
            );
            transport::send(Notification::new("textDocument/publishDiagnostics".into(), params));
        }
    }
}

pub fn to_protocol(
    diagnostic: &Diagnostic,
    file: &Path,
    lines: &LineIndex,
    files: &Files,
) -> lsp_types::Diagnostic {
    let related = diagnostic.labels.iter().filter_map(|label| {
        let location = match &label.file {
            Some(other) => files.location(other, label.span)?,
            None => lsp_types::Location::new(files.uri(file)?, convert::range(lines, label.span)),
        };
        Some(DiagnosticRelatedInformation { location, message: label.text.clone() })
    });
    lsp_types::Diagnostic {
        range: convert::range(lines, diagnostic.span),
        severity: Some(if diagnostic.is_error() {
            DiagnosticSeverity::ERROR
        } else {
            DiagnosticSeverity::WARNING
        }),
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
    let (_, lint) =
        diagnostic.message.rsplit_once('(').filter(|_| diagnostic.code == Code::Lint)?;
    let tags = [("Unused", DiagnosticTag::UNNECESSARY), ("Deprecated", DiagnosticTag::DEPRECATED)];
    tags.into_iter().find(|(word, _)| lint.contains(word)).map(|(_, tag)| tag)
}
