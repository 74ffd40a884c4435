//! Turns a report's paths and spans into names, lines and columns.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;
use swc_common::Span;

use super::Report;
use crate::base::paths;
use crate::base::text::{ColumnUnit, LineIndex, SpanExt};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Place {
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub end_line: usize,
    pub end_column: usize,
}

pub struct Locator<'r> {
    /// Names are relative to this folder.
    base: &'r Path,
    lines: BTreeMap<&'r Path, (&'r str, LineIndex<'r>)>,
}

impl<'r> Locator<'r> {
    pub fn new(report: &'r Report, base: &'r Path) -> Self {
        let lines = report
            .files
            .iter()
            .map(|(file, text)| (file.as_path(), (&**text, LineIndex::new(text))))
            .collect();
        Self { base, lines }
    }

    pub fn name(&self, file: &Path) -> String {
        paths::relative(file, self.base)
    }

    pub fn text(&self, file: &Path) -> Option<(&'r str, &LineIndex<'r>)> {
        self.lines.get(file).map(|(text, lines)| (*text, lines))
    }

    pub fn place(&self, file: &Path, span: Span) -> Place {
        let position = |offset| {
            self.text(file)
                .map_or((0, 0), |(_, lines)| lines.position(offset, ColumnUnit::Character))
        };
        let ((line, column), (end_line, end_column)) =
            (position(span.start()), position(span.end()));
        Place {
            file: self.name(file),
            line: line + 1,
            column: column + 1,
            end_line: end_line + 1,
            end_column: end_column + 1,
        }
    }
}
