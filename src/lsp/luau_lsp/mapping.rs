//! Turns luau-lsp's answers about generated text into the same about the source.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lsp_types::{InlayHintKind, Position, Range};
use serde_json::{Map, Value, from_value, json};

use crate::base::text::{LineIndex, SpanExt};
use crate::lsp::convert;
use crate::lsp::convert::path_of;
use crate::lsp::files::Files;
use crate::project::Project;
use crate::project::disk::stamp::Stamp;
use crate::tools::typecheck::{Draft, hide_generated_names};

/// A text that luau-lsp has open.
pub struct Shared {
    pub draft: Draft,
    pub version: i32,
    /// Of the source, if that was read from the disk.
    pub stamp: Option<Stamp>,
}

pub struct Mapper<'p> {
    /// By the path of the output.
    pub shared: &'p BTreeMap<PathBuf, Shared>,
    pub project: &'p Project,
    pub files: &'p Files,
}

/// The draft that a part of an answer is about.
struct Subject<'d> {
    draft: &'d Draft,
    source_lines: LineIndex<'d>,
    output_lines: LineIndex<'d>,
}

impl Subject<'_> {
    fn source_range(&self, range: Range) -> Range {
        let place = convert::span_of(&self.output_lines, range);
        convert::range(
            &self.source_lines,
            self.draft.output.source_span(&self.draft.text, place.start(), place.end()),
        )
    }

    /// `None` if the hint is about generated code. A type's hint follows what it is about, and a
    /// parameter's precedes it.
    fn hint_position(&self, position: Position, is_type: bool) -> Option<Position> {
        let (output, step) = (&self.draft.output, usize::from(is_type));
        let subject = convert::offset(&self.output_lines, position).checked_sub(step)?;
        output
            .is_copied(subject)
            .then(|| convert::position(&self.source_lines, output.source_of(subject) + step))
    }
}

impl Mapper<'_> {
    /// Maps every URI, range and text in an answer about `output`. `None` if it is only about
    /// generated text.
    pub fn answer(&self, answer: Value, output: &Path) -> Option<Value> {
        self.value(answer, self.subject(output).as_ref())
    }

    fn subject(&self, output: &Path) -> Option<Subject<'_>> {
        let draft = &self.shared.get(output)?.draft;
        Some(Subject {
            draft,
            source_lines: LineIndex::for_editor(&draft.text),
            output_lines: LineIndex::new(&draft.output.code),
        })
    }

    fn value(&self, value: Value, subject: Option<&Subject>) -> Option<Value> {
        match value {
            Value::Array(items) => {
                Some(items.into_iter().filter_map(|item| self.value(item, subject)).collect())
            }
            Value::Object(object) => self.object(object, subject),
            Value::String(text) if text.contains("__") => {
                Some(without_generated_names(&text, subject).into())
            }
            other => Some(other),
        }
    }

    fn object(&self, mut object: Map<String, Value>, subject: Option<&Subject>) -> Option<Value> {
        if let Some(output) = object.remove("uri").as_ref().and_then(Value::as_str).map(path_of) {
            let subject = self.subject(&output);
            let source = subject.as_ref().map_or_else(
                || self.project.source_of(&output),
                |subject| subject.draft.source.clone(),
            );
            let mut mapped = self.object(object, subject.as_ref())?;
            mapped.as_object_mut()?.insert("uri".into(), json!(self.files.uri(&source)?));
            return Some(mapped);
        }
        let range = || {
            from_value::<Range>(json!({ "start": object.get("start")?, "end": object.get("end")? }))
                .ok()
        };
        if let Some((range, subject)) = range().zip(subject) {
            return Some(json!(subject.source_range(range)));
        }
        if let Some((position, subject)) =
            object.get("position").and_then(|at| from_value(at.clone()).ok()).zip(subject)
        {
            let is_type = object.get("kind") == Some(&json!(InlayHintKind::TYPE));
            object.insert("position".into(), json!(subject.hint_position(position, is_type)?));
            // The type that it would insert is one of the output's.
            object.remove("textEdits");
        }
        // A generated type may repeat a colour.
        let colour = object
            .get("range")
            .filter(|_| object.contains_key("color"))
            .and_then(|range| from_value::<Range>(range.clone()).ok());
        if colour.zip(subject).is_some_and(|(range, subject)| {
            !subject.draft.output.is_copied(convert::span_of(&subject.output_lines, range).start())
        }) {
            return None;
        }
        let label =
            object.get("label").and_then(Value::as_str).filter(|_| object.contains_key("kind"));
        if label.is_some_and(|label| without_generated_names(label, subject) != label) {
            return None;
        }
        // Commands are luau-lsp's own, and would name the output.
        object.remove("command");
        let mapped: Map<_, _> = object
            .into_iter()
            .filter_map(|(key, value)| Some((key, self.value(value, subject)?)))
            .collect();
        Some(mapped.into())
    }
}

fn without_generated_names(text: &str, subject: Option<&Subject>) -> String {
    let (source, output) =
        subject.map_or(("", ""), |subject| (&subject.draft.text, &subject.draft.output.code));
    hide_generated_names(text, source, output)
}
