//! Lowers a file, and makes sure that Luau accepts the result.

use swc_common::Span;

use super::emit::{Edits, Output, limits, may_need_padding, pad_continuation_lines};
use super::lower::lower;
use super::model::Model;
use super::names::resolve::resolve;
use super::syntax;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::text::{SpanExt, span};

/// Luau's compiler takes quadratic time over a huge table, so a larger output is checked by our
/// parser.
const MAX_COMPILED_BYTES: usize = 1 << 20;

pub fn generate(model: &Model) -> Result<Output, Box<Diagnostic>> {
    let text = model.text;
    let edits = lower(model);
    let (output, is_near_limits) = if edits.is_empty() {
        (Output::unchanged(text), model.scopes.may_exceed_limits)
    } else {
        let output =
            edits.apply(text).map_err(|place| internal_error(place, "two edits overlap"))?;
        // Luau's compiler is the fastest way to validate the output. Our parser is needed only to
        // report an error, or to find the lines to pad.
        if output.code.len() < MAX_COMPILED_BYTES
            && !may_need_padding(text, model.block, &output)
            && limits::luau_compiles(&output.code)
        {
            return Ok(output);
        }
        read_back(model, output, edits)?
    };
    let may_be_refused = is_near_limits || model.scopes.has_continue_in_repeat;
    if may_be_refused && let Some(error) = limits::check(text, &output.code) {
        return Err(Box::new(error));
    }
    Ok(output)
}

/// The output with its padding, and whether it comes near Luau's limits.
fn read_back(
    model: &Model,
    output: Output,
    mut edits: Edits,
) -> Result<(Output, bool), Box<Diagnostic>> {
    let at_source =
        |place: Span| span(output.source_of(place.start()), output.source_of(place.start()));
    let tree = syntax::parse(&output.code);
    match tree.errors.first() {
        Some(error) if error.code == Code::TooLarge => {
            return Err(Box::new(Diagnostic { span: at_source(error.span), ..error.clone() }));
        }
        Some(error) => return Err(internal_error(at_source(error.span), &error.message)),
        None => {}
    }
    let scopes = resolve(&tree.block);
    if let Some(extension) = scopes.any_extension() {
        return Err(internal_error(at_source(extension), "it was not lowered"));
    }
    let output = match pad_continuation_lines(model.lines(), &output, &tree.block, &mut edits) {
        true => edits
            .apply(model.text)
            .map_err(|place| internal_error(place, "padding overlaps an edit"))?,
        false => output,
    };
    Ok((output, scopes.may_exceed_limits))
}

fn internal_error(place: Span, what: &str) -> Box<Diagnostic> {
    let message = format!("luaux could not generate valid Luau for this ({what})");
    let note = "this is a bug in luaux, not in your code; please report it with these lines";
    Box::new(Diagnostic::new(Code::Internal, place, message).with_note(note))
}
