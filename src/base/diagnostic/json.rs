//! The formats for programs: JSON lines and GitHub's workflow annotations.

use std::path::Path;

use serde::Serialize;

use super::locator::Place;
use super::{Diagnostic, Locator, Severity};
use crate::base::text::{is_control, printable};

#[derive(Serialize)]
struct Line<'a> {
    severity: Severity,
    code: &'a str,
    message: &'a str,
    #[serde(flatten)]
    place: Place,
    notes: Vec<String>,
    fixes: Vec<JsonFix<'a>>,
    related: Vec<Related<'a>>,
}

#[derive(Serialize)]
struct JsonFix<'a> {
    message: &'a str,
    safe: bool,
    edits: Vec<Edit<'a>>,
}

#[derive(Serialize)]
struct Edit<'a> {
    #[serde(flatten)]
    place: Place,
    text: &'a str,
}

#[derive(Serialize)]
struct Related<'a> {
    message: &'a str,
    #[serde(flatten)]
    place: Place,
}

pub fn json_line(locator: &Locator, file: &Path, diagnostic: &Diagnostic) -> String {
    let fixes = diagnostic.fixes.iter().map(|fix| JsonFix {
        message: &fix.message,
        safe: fix.is_safe,
        edits: fix
            .edits
            .iter()
            .map(|(span, text)| Edit {
                place: locator.place(fix.file.as_deref().unwrap_or(file), *span),
                text,
            })
            .collect(),
    });
    let related = diagnostic.labels.iter().map(|label| Related {
        message: &label.text,
        place: locator.place(label.file.as_deref().unwrap_or(file), label.span),
    });
    let line = Line {
        severity: diagnostic.severity,
        code: diagnostic.code.id(),
        message: &diagnostic.message,
        place: locator.place(file, diagnostic.span),
        notes: diagnostic.advice().collect(),
        fixes: fixes.collect(),
        related: related.collect(),
    };
    // `serde_json` escapes only the first 32 control characters.
    let escape = |character: char| match is_control(character) {
        true => format!("\\u{:04x}", character as u32),
        false => character.to_string(),
    };
    let json = serde_json::to_string(&line).unwrap_or_default();
    if json.contains(is_control) { json.chars().map(escape).collect() } else { json }
}

/// Text as the message of a workflow command.
pub fn github_data(text: &str) -> String {
    printable(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A"))
}

pub fn github_property(text: &str) -> String {
    github_data(text).replace(':', "%3A").replace(',', "%2C")
}

pub fn github_annotation(locator: &Locator, file: &Path, diagnostic: &Diagnostic) -> String {
    let Place { file, line, column, end_line, end_column } = locator.place(file, diagnostic.span);
    let file = github_property(&file);
    let level = if diagnostic.is_error() { "error" } else { "warning" };
    let text = diagnostic.plain_text();
    let code = diagnostic.code.id();
    format!(
        "::{level} file={file},line={line},col={column},\
            endLine={end_line},endColumn={end_column},title={code}::{}",
        github_data(&text)
    )
}
