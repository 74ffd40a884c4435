//! Lowers a file, and makes sure that Luau will take the result.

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
    let (text, edits) = (model.text, lower(model));
    let (output, is_near_limits) = if edits.is_empty() {
        (Output::unchanged(text), model.scopes.may_exceed_limits)
    } else {
        let output =
            edits.apply(text).map_err(|place| internal_error(place, "two edits overlap"))?;
        // Luau's own word is the surest and the cheapest. Only a tree of ours tells what is wrong,
        // or what to pad.
        if output.code.len() < MAX_COMPILED_BYTES
            && !may_need_padding(text, model.block, &output)
            && limits::luau_compiles(&output.code)
        {
            return Ok(output);
        }
        read_back(model, output, edits)?
    };
    match (is_near_limits || model.scopes.has_continue_in_repeat)
        .then(|| limits::check(text, &output.code))
        .flatten()
    {
        Some(error) => Err(Box::new(error)),
        None => Ok(output),
    }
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
    let error = Diagnostic::new(
        Code::Internal,
        place,
        format!("luaux could not generate valid Luau for this ({what})"),
    );
    Box::new(
        error.with_note(
            "this is a bug in luaux, not in your code; please report it with these lines",
        ),
    )
}
