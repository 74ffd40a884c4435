//! One type for every error and warning, its stable codes, and its renderers.

mod code;
mod json;
mod locator;
mod report;
mod suggest;
mod terminal;

use std::path::{Path, PathBuf};

pub use code::{Code, Severity};
pub use json::{github_annotation, json_line};
pub use locator::Locator;
pub use report::Report;
use serde::{Deserialize, Serialize};
pub use suggest::{is_near_miss, nearest, quoted_list};
use swc_common::Span;
pub use terminal::Terminal;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    pub message: String,
    pub span: Span,
    /// Shown under `span`.
    pub primary: Option<String>,
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    pub fixes: Vec<Fix>,
}

/// Another place that matters, such as a declaration.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Label {
    /// `None` for the diagnostic's own file.
    pub file: Option<PathBuf>,
    pub span: Span,
    pub text: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Fix {
    pub message: String,
    /// `None` for the diagnostic's own file.
    pub file: Option<PathBuf>,
    /// In the order of the text.
    pub edits: Vec<(Span, String)>,
    /// Whether `check --fix` may apply it unasked.
    pub is_safe: bool,
}

impl Diagnostic {
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self {
            code,
            severity: code.severity(),
            message: message.into(),
            span,
            primary: None,
            labels: Vec::new(),
            notes: Vec::new(),
            fixes: Vec::new(),
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// What each fix says, and the notes.
    pub fn advice(&self) -> impl Iterator<Item = &str> {
        self.fixes.iter().map(|fix| &fix.message).chain(&self.notes).map(String::as_str)
    }

    /// The message and the advice, a line each.
    pub fn plain_text(&self) -> String {
        [self.message.as_str()].into_iter().chain(self.advice()).collect::<Vec<_>>().join("\n")
    }

    pub fn with_primary(mut self, text: impl Into<String>) -> Self {
        self.primary = Some(text.into());
        self
    }

    pub fn with_label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push(Label { file: None, span, text: text.into() });
        self
    }

    pub fn with_label_in(mut self, file: &Path, span: Span, text: impl Into<String>) -> Self {
        self.labels.push(Label { file: Some(file.to_owned()), span, text: text.into() });
        self
    }

    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn with_fix(mut self, fix: impl Into<Option<Fix>>) -> Self {
        self.fixes.extend(fix.into());
        self
    }
}

impl Fix {
    pub fn empty(message: impl Into<String>) -> Self {
        Self { message: message.into(), file: None, edits: Vec::new(), is_safe: false }
    }

    /// A fix that the user should look at first.
    pub fn suggested(message: impl Into<String>, span: Span, text: impl Into<String>) -> Self {
        Self::empty(message).and(span, text)
    }

    /// A fix that can only be what the user meant, in the diagnostic's own file.
    pub fn safe(message: impl Into<String>, span: Span, text: impl Into<String>) -> Self {
        Self { is_safe: true, ..Self::suggested(message, span, text) }
    }

    pub fn rename(span: Span, name: &str) -> Self {
        Self::suggested(format!("did you mean `{name}`?"), span, name)
    }

    /// A `rename` that is safe if only the letter case is wrong, or if it is one slip and none of the `others` comes close.
    pub fn respell<'n>(span: Span, written: &str, meant: &str, others: impl IntoIterator<Item = &'n str>) -> Self {
        let is_only_match = || {
            is_near_miss(written, meant)
                && nearest(written, others.into_iter().filter(|other| *other != meant)).is_none()
        };
        Self { is_safe: written.eq_ignore_ascii_case(meant) || is_only_match(), ..Self::rename(span, meant) }
    }

    pub fn and(mut self, span: Span, text: impl Into<String>) -> Self {
        let later = self.edits.partition_point(|(other, _)| other.lo <= span.lo);
        self.edits.insert(later, (span, text.into()));
        self
    }
}
