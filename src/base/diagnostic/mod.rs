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
#[cfg(feature = "run")]
pub use json::{github_data, github_property};
pub use locator::Locator;
pub use report::Report;
use serde::{Deserialize, Serialize};
pub use suggest::{is_near_miss, is_typo_of, nearest, quoted_list};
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
    /// Each note is a list of lines, so that line breaks in the user's text can be escaped.
    pub notes: Vec<Vec<String>>,
    pub fixes: Vec<Fix>,
    /// For a syntax error, so that the search for its cause need not read the message.
    pub expected: Option<Expected>,
}

/// What the parser expected to find.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Expected {
    End,
    ClosingAngle,
    /// Any other closing keyword or bracket, or the opening one that it would match.
    Closer,
    ThenOrDo,
    Expression,
    /// A method's name or its arguments.
    Method,
    Member,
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
    /// Whether `check --fix` may apply it unasked, as it cannot change what a working program does.
    pub is_safe: bool,
    /// A member's name, and the uses of it that make the fix unsafe, wherever in the project they
    /// are.
    pub unless: Option<(String, Vec<NameUse>)>,
}

/// What code does with a member's name, on any object.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum NameUse {
    /// `object.name = value`, or `function object:name()`.
    Assigned,
    /// `{ name = value }`.
    Key,
    /// `if object.name then`, or any other test for nil.
    Tested,
    /// `object.name`, `object:name()` or `"name"`, whatever is done with it.
    Named,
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
            expected: None,
        }
    }

    pub fn expecting(self, expected: Expected) -> Self {
        Self { expected: Some(expected), ..self }
    }

    pub fn expects(&self, expected: Expected) -> bool {
        self.expected == Some(expected)
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// For an error about reading a file that the command can do without.
    pub fn make_unreadable_warning(&mut self) {
        (self.code, self.severity) = (Code::Unreadable, Severity::Warning);
    }

    /// What each fix says, and the notes.
    pub fn advice(&self) -> impl Iterator<Item = String> {
        self.fixes
            .iter()
            .map(|fix| fix.message.clone())
            .chain(self.notes.iter().map(|lines| lines.join("\n")))
    }

    /// The message and the advice, a line each.
    pub fn plain_text(&self) -> String {
        [self.message.clone()].into_iter().chain(self.advice()).collect::<Vec<_>>().join("\n")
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

    pub fn with_note(self, note: impl Into<String>) -> Self {
        self.with_note_lines([note.into()])
    }

    pub fn with_note_lines(mut self, lines: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.notes.push(lines.into_iter().map(Into::into).collect());
        self
    }

    pub fn with_fix(mut self, fix: impl Into<Option<Fix>>) -> Self {
        self.fixes.extend(fix.into());
        self
    }
}

impl Fix {
    pub fn empty(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            file: None,
            edits: Vec::new(),
            is_safe: false,
            unless: None,
        }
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

    /// A `rename` that is safe if the typo is a single edit and none of the `others` is similar.
    pub fn respell<'n>(
        span: Span,
        written: &str,
        meant: &str,
        others: impl IntoIterator<Item = &'n str>,
    ) -> Self {
        let mut others = others.into_iter().filter(|other| *other != meant);
        let is_only_match = match written.eq_ignore_ascii_case(meant) {
            true => !others.any(|other| other.eq_ignore_ascii_case(written)),
            false => is_near_miss(written, meant) && nearest(written, others).is_none(),
        };
        Self::rename(span, meant).safe_if(is_only_match)
    }

    pub fn safe_if(self, is_safe: bool) -> Self {
        Self { is_safe, ..self }
    }

    pub fn safe_only_if(self, holds: bool) -> Self {
        Self { is_safe: self.is_safe && holds, ..self }
    }

    pub fn unless(self, name: &str, uses: &[NameUse]) -> Self {
        Self { unless: Some((name.to_owned(), uses.to_vec())), ..self }
    }

    pub fn depends_on_name(&self) -> Option<&str> {
        self.unless.as_ref().filter(|_| self.is_safe).map(|(name, _)| name.as_str())
    }

    pub fn and(mut self, span: Span, text: impl Into<String>) -> Self {
        let later = self.edits.partition_point(|(other, _)| other.lo <= span.lo);
        self.edits.insert(later, (span, text.into()));
        self
    }
}
