//! Diagnostics together with the files that they point into.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Diagnostic, Severity};
use crate::base::text::{SpanExt, line_number};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Report {
    pub diagnostics: Vec<(PathBuf, Diagnostic)>,
    /// The text of each file that a diagnostic or a label points into. A diagnostic whose file is
    /// not here is about that file as a whole.
    pub files: BTreeMap<PathBuf, Arc<str>>,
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

    pub fn into_unreadable_warnings(mut self) -> Report {
        self.diagnostics
            .iter_mut()
            .for_each(|(_, diagnostic)| diagnostic.make_unreadable_warning());
        self
    }

    pub fn count(&self, severity: Severity) -> usize {
        self.diagnostics.iter().filter(|(_, diagnostic)| diagnostic.severity == severity).count()
    }

    pub fn has_errors(&self) -> bool {
        self.count(Severity::Error) > 0
    }

    /// Adds the diagnostics of `other`, except on lines that have an error already.
    pub fn merge_on_other_lines(&mut self, mut other: Report) {
        let line_of = |report: &Report, (file, diagnostic): &(PathBuf, Diagnostic)| {
            Some((file.clone(), line_number(report.files.get(file)?, diagnostic.span.start())))
        };
        let errors = self.diagnostics.iter().filter(|(_, diagnostic)| diagnostic.is_error());
        let taken: Vec<_> = errors.filter_map(|error| line_of(self, error)).collect();
        for found in std::mem::take(&mut other.diagnostics) {
            if taken.is_empty() || line_of(&other, &found).is_none_or(|line| !taken.contains(&line))
            {
                self.diagnostics.push(found);
            }
        }
        self.files.extend(other.files);
    }

    /// Puts the diagnostics in an order that does not depend on which thread found what.
    pub fn sort(&mut self) {
        self.diagnostics.sort_by(|(file, one), (other_file, other)| {
            (file, one.span.lo, one.code, &one.message).cmp(&(
                other_file,
                other.span.lo,
                other.code,
                &other.message,
            ))
        });
        self.diagnostics.dedup();
    }
}
