//! One file from text to Luau. Nothing here or below reads a file: other modules come through a `Host`.

pub mod checks;
pub mod emit;
pub mod interface;
mod lower;
pub mod model;
pub mod names;
pub mod syntax;

use std::path::Path;

use swc_common::Span;

use self::emit::{Output, limits, pad_continuation_lines};
use self::interface::require_path::{Require, evaluated_requires};
use self::lower::lower;
use self::model::Model;
use self::model::host::Host;
use self::names::resolve::resolve;
use self::syntax::Tree;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::text::{SpanExt, span};

pub struct Compiled {
    /// `None` if there are errors.
    pub output: Option<Output>,
    pub diagnostics: Vec<Diagnostic>,
    pub requires: Vec<Require>,
}

/// `tree` is `syntax::parse(text)`.
pub fn compile(file: &Path, text: &str, tree: &Tree, host: &dyn Host) -> Compiled {
    if tree.is_broken {
        let mut diagnostics = syntax::all_errors(text, tree);
        diagnostics.sort_by_key(|diagnostic| diagnostic.span.lo);
        return Compiled { output: None, diagnostics, requires: Vec::new() };
    }
    let mut diagnostics = tree.errors.clone();
    let model = Model::new(file, text, &tree.block, host, &mut diagnostics);
    checks::run(&model, &mut diagnostics);
    checks::remove_silenced(text, &mut diagnostics);
    let output = match diagnostics.iter().any(Diagnostic::is_error) {
        true => None,
        false => generate(&model).map_err(|error| diagnostics.push(*error)).ok(),
    };
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.lo);
    Compiled { output, diagnostics, requires: evaluated_requires(text, &tree.block, &model.scopes) }
}

/// The best Luau there is for a file, even one with errors: what a type checker is given in its place.
pub fn draft(file: &Path, text: &str, tree: &Tree, host: &dyn Host) -> Output {
    let model = Model::new(file, text, &tree.block, host, &mut Vec::new());
    let is_whole = tree.errors.is_empty();
    let checked = is_whole.then(|| generate(&model).ok()).flatten();
    checked.or_else(|| lower(&model).apply(text).ok()).unwrap_or_else(|| Output::unchanged(text))
}

/// Lowers the file, and reads the result back to be sure that Luau will take it.
fn generate(model: &Model) -> Result<Output, Box<Diagnostic>> {
    let text = model.text;
    let mut edits = lower(model);
    let mut is_near_limits = model.scopes.may_exceed_limits;
    let output = if edits.is_empty() {
        Output::unchanged(text)
    } else {
        let output = edits.apply(text).map_err(|place| internal_error(place, "two edits overlap"))?;
        let tree = syntax::parse(&output.code);
        if let Some(error) = tree.errors.first() {
            let place = output.source_of(error.span.start());
            let place = span(place, place);
            return Err(if error.code == Code::TooLarge {
                Box::new(Diagnostic { span: place, ..error.clone() })
            } else {
                internal_error(place, &error.message)
            });
        }
        let scopes = resolve(&tree.block);
        if let Some(extension) = scopes.any_extension() {
            let place = output.source_of(extension.span.start());
            return Err(internal_error(span(place, place), "it was not lowered"));
        }
        is_near_limits = scopes.may_exceed_limits;
        match pad_continuation_lines(model.lines(), &output, &tree.block, &mut edits) {
            true => edits.apply(text).map_err(|place| internal_error(place, "padding overlaps an edit"))?,
            false => output,
        }
    };
    match (is_near_limits || model.scopes.has_continue_in_repeat).then(|| limits::check(text, &output.code)).flatten() {
        Some(error) => Err(Box::new(error)),
        None => Ok(output),
    }
}

fn internal_error(place: Span, what: &str) -> Box<Diagnostic> {
    let error =
        Diagnostic::new(Code::Internal, place, format!("luaux could not generate valid Luau for this ({what})"));
    Box::new(error.with_note("this is a bug in luaux, not in your code; please report it with these lines"))
}
