//! Turns what luau-lsp says about generated text into the same about the source.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lsp_types::{Diagnostic, Position, Range};
use serde_json::{Map, Value, from_value, json};

use crate::emit::{Output, hide_generated_names};
use crate::lsp::convert::{self, path_of};
use crate::lsp::files::Files;
use crate::project::{Project, types};
use crate::text::{LineIndex, SpanExt};

/// A text that luau-lsp has open.
pub struct Generated {
    pub source: PathBuf,
    /// The source as it was when `output` was made.
    pub text: String,
    pub output: Output,
    pub version: i32,
}

impl Generated {
    pub fn position_of(&self, source_offset: usize) -> Position {
        convert::position(&LineIndex::new(&self.output.code), self.output.output_of(source_offset))
    }

    fn source_range(&self, range: Range) -> Range {
        let place = convert::span_of(&LineIndex::new(&self.output.code), range);
        convert::range(&LineIndex::new(&self.text), self.output.source_span(&self.text, place.start(), place.end()))
    }

    fn is_generated_name(&self, name: &str) -> bool {
        hide_generated_names(name, &self.text) != name
    }
}

pub struct Mapper<'p> {
    pub generated: &'p BTreeMap<PathBuf, Generated>,
    pub project: &'p Project,
    pub files: &'p Files,
}

impl Mapper<'_> {
    /// Maps every URI, range and text in `value`, which is about `document` until a URI says otherwise.
    /// `None` for something that exists only in generated text.
    pub fn result(&self, value: Value, document: Option<&Generated>) -> Option<Value> {
        match value {
            Value::Array(items) => Some(items.into_iter().filter_map(|item| self.result(item, document)).collect()),
            Value::Object(object) => self.object(object, document),
            Value::String(text) if text.contains("__") => {
                Some(hide_generated_names(&text, document.map_or("", |document| &document.text)).into())
            }
            other => Some(other),
        }
    }

    fn object<'d>(&'d self, mut object: Map<String, Value>, mut document: Option<&'d Generated>) -> Option<Value> {
        let range = || from_value::<Range>(json!({ "start": object.get("start")?, "end": object.get("end")? })).ok();
        if let Some((range, document)) = range().zip(document) {
            return Some(json!(document.source_range(range)));
        }
        let label = object.get("label").and_then(Value::as_str).filter(|_| object.contains_key("kind"));
        if label.zip(document).is_some_and(|(label, document)| document.is_generated_name(label)) {
            return None;
        }
        // Commands are luau-lsp's own, and would name the output.
        object.remove("command");
        let uri = object.remove("uri").as_ref().and_then(Value::as_str).map(path_of);
        if let Some(output) = &uri {
            document = self.generated.get(output);
        }
        let mut mapped: Map<_, _> =
            object.into_iter().filter_map(|(key, value)| Some((key, self.result(value, document)?))).collect();
        if let Some(output) = uri {
            let source = document.map_or_else(|| self.project.source_of(&output), |document| document.source.clone());
            mapped.insert("uri".into(), json!(self.files.uri(&source)?));
        }
        Some(mapped.into())
    }

    pub fn diagnostics(&self, reported: &Value, document: &Generated, knows_roblox: bool) -> Vec<Diagnostic> {
        let reported: Vec<Diagnostic> = from_value(reported.clone()).unwrap_or_default();
        let lines = LineIndex::new(&document.output.code);
        let is_copied =
            |diagnostic: &Diagnostic| document.output.is_copied(convert::span_of(&lines, diagnostic.range).start());
        let is_kept = |diagnostic: &&Diagnostic| {
            let message = diagnostic.message.strip_prefix("TypeError: ").unwrap_or(&diagnostic.message);
            // A mistake in a type is found again wherever generated text repeats that type.
            let is_echo = !is_copied(diagnostic)
                && reported.iter().any(|other| other.message == diagnostic.message && is_copied(other));
            // With no Rojo project and no build, luau-lsp cannot see that a source will become a module.
            let is_unbuilt = message
                .strip_prefix("Unknown require: ")
                .is_some_and(|path| self.project.source_of(&Path::new(path).with_extension("luau")).is_file());
            !is_echo && !is_unbuilt && (knows_roblox || !types::is_about_roblox(message))
        };
        reported
            .iter()
            .filter(is_kept)
            .filter_map(|diagnostic| from_value(self.result(json!(diagnostic), Some(document))?).ok())
            .collect()
    }
}
