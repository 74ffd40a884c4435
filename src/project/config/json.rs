//! JSON with comments and trailing commas, as Rojo and `.luaurc` allow.

use std::path::Path;

use jsonc_parser::ast::{Object, Value};
use jsonc_parser::common::Range;
use jsonc_parser::{CollectOptions, ParseOptions, parse_to_ast};
use swc_common::Span;

use crate::base::diagnostic::{Code, Diagnostic, Report};
use crate::base::text::span;

pub fn span_of(range: Range) -> Span {
    span(range.start, range.end)
}

pub fn parse_object(text: &str) -> Result<Object<'_>, Box<Diagnostic>> {
    let invalid = |at: Span, why: String| {
        Box::new(Diagnostic::new(Code::Config, at, format!("invalid JSON: {why}")))
    };
    match parse_to_ast(text, &CollectOptions::default(), &ParseOptions::default()) {
        Ok(parsed) => match parsed.value {
            Some(Value::Object(object)) => Ok(object),
            _ => Err(invalid(span(0, 0), "expected an object, starting with `{`".into())),
        },
        Err(error) => Err(invalid(span_of(error.range()), error.kind().to_string().to_lowercase())),
    }
}

pub fn parse_file<'t>(file: &Path, text: &'t str) -> Result<Object<'t>, Report> {
    parse_object(text).map_err(|error| Report::about(file, Some(text), *error))
}

pub fn string<'o>(object: &'o Object, key: &str) -> Option<&'o str> {
    object.get_string(key).map(|literal| &*literal.value)
}

pub fn elements<'o, 't>(object: &'o Object<'t>, key: &str) -> impl Iterator<Item = &'o Value<'t>> {
    object.get_array(key).into_iter().flat_map(|array| &array.elements)
}

pub fn strings<'o>(object: &'o Object, key: &str) -> impl Iterator<Item = &'o str> {
    elements(object, key).filter_map(|element| Some(&*element.as_string_lit()?.value))
}

/// `text` as a JSON string.
pub fn quote(text: impl Into<String>) -> String {
    serde_json::Value::from(text.into()).to_string()
}
