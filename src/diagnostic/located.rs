//! Diagnostics together with the files that they point into.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use swc_common::Span;

use super::json::Place;
use super::{Diagnostic, Severity};
use crate::paths;
use crate::text::{ColumnUnit, LineIndex, SpanExt};

/// The text of each file that a diagnostic or one of its labels points into.
pub type Files = BTreeMap<PathBuf, Arc<str>>;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Report {
    pub diagnostics: Vec<(PathBuf, Diagnostic)>,
    /// A diagnostic whose file is not here is about that file as a whole.
    pub files: Files,
}

impl Report {
    pub fn about(file: &Path, text: Option<&str>, diagnostic: Diagnostic) -> Self {
        let mut report = Self::default();
        report.push(file, diagnostic);
        report.files.extend(text.map(|text| (file.to_owned(), text.into())));
        report
    }

    pub fn push(&mut self, file: &Path, diagnostic: Diagnostic) {
        self.diagnostics.push((file.to_owned(), diagnostic));
    }

    pub fn merge(&mut self, other: Report) {
        self.diagnostics.extend(other.diagnostics);
        self.files.extend(other.files);
    }

    pub fn count(&self, severity: Severity) -> usize {
        self.diagnostics.iter().filter(|(_, diagnostic)| diagnostic.severity == severity).count()
    }

    pub fn has_errors(&self) -> bool {
        self.count(Severity::Error) > 0
    }

    /// Puts the diagnostics in an order that does not depend on which thread found what.
    pub fn sort(&mut self) {
        self.diagnostics.sort_by(|(file, one), (other_file, other)| {
            (file, one.span.lo, one.code, &one.message).cmp(&(other_file, other.span.lo, other.code, &other.message))
        });
        self.diagnostics.dedup();
    }
}

/// Turns a report's paths and spans into names, lines and columns.
pub struct Sources<'r> {
    /// Names are relative to this folder.
    base: &'r Path,
    lines: BTreeMap<&'r Path, (&'r str, LineIndex<'r>)>,
}

impl<'r> Sources<'r> {
    pub fn new(report: &'r Report, base: &'r Path) -> Self {
        let lines = report.files.iter().map(|(file, text)| (file.as_path(), (&**text, LineIndex::new(text)))).collect();
        Self { base, lines }
    }

    pub fn name(&self, file: &Path) -> String {
        paths::relative(file, self.base)
    }

    pub fn text(&self, file: &Path) -> Option<(&'r str, &LineIndex<'r>)> {
        self.lines.get(file).map(|(text, lines)| (*text, lines))
    }

    pub fn place(&self, file: &Path, span: Span) -> Place {
        let position =
            |offset| self.text(file).map_or((0, 0), |(_, lines)| lines.position(offset, ColumnUnit::Character));
        let ((line, column), (end_line, end_column)) = (position(span.start()), position(span.end()));
        Place {
            file: self.name(file),
            line: line + 1,
            column: column + 1,
            end_line: end_line + 1,
            end_column: end_column + 1,
        }
    }
}
