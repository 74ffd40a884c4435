//! The signatures of the call around the cursor, and which arm and parameter it is at.

use lsp_types::{Documentation, ParameterInformation, ParameterLabel, SignatureHelp, SignatureInformation};

use super::{Answer, Cursor, markdown};
use crate::analysis::arms::Arm;
use crate::analysis::literals::may_pass;
use crate::lsp::meaning::{Symbol, Usage};
use crate::syntax::ast::*;
use crate::text::{SpanExt, span};

pub fn signature_help(cursor: &Cursor) -> Answer<SignatureHelp> {
    let call = cursor.view.innermost(|expr| expr.as_call().filter(|call| is_in_arguments(cursor, call)));
    let Some((call, symbol)) = call.and_then(|call| Some((call, cursor.view.callee(call)?))) else {
        return Answer::AtLeast(None);
    };
    let signatures = cursor.view.usages(&symbol, call.method.is_some());
    if signatures.is_empty() {
        return Answer::AtLeast(None);
    }
    let is_passed = |argument: &&Expr| {
        span(argument.span.end().min(cursor.offset), cursor.offset).of(cursor.view.model.text).contains(',')
    };
    let active = call.arguments.iter().filter(is_passed).count();
    let arms = arms(cursor, &symbol);
    let fits = |(index, signature): (usize, &Usage)| {
        let has_room = active < signature.parameters.len()
            || signature.parameters.last().is_some_and(|last| last.starts_with("..."));
        let takes_literals = arms.get(index).is_none_or(|arm| {
            let hidden = (arm.tests.len() + usize::from(arm.rest.is_some())).saturating_sub(signature.parameters.len());
            call.arguments
                .iter()
                .enumerate()
                .all(|(place, argument)| may_pass(cursor.view.model, arm.test_at(place + hidden), argument))
        });
        has_room && takes_literals
    };
    let help = SignatureHelp {
        active_signature: Some(signatures.iter().enumerate().position(fits).unwrap_or(0) as u32),
        active_parameter: Some(active as u32),
        signatures: signatures.into_iter().map(information).collect(),
    };
    // luau-lsp infers what a plain function leaves unannotated.
    Answer::new(
        help,
        !matches!(symbol, Symbol::Field(_))
            && !matches!(symbol, Symbol::Variable(id) if cursor.view.model.scopes[id].function.is_none()),
    )
}

fn is_in_arguments(cursor: &Cursor, call: &Call) -> bool {
    let (list, text) = (call.argument_list, cursor.view.model.text);
    let is_closed = list.of(text).ends_with(')') && call.arguments.last().is_none_or(|last| last.span.hi < list.hi);
    let gap = span(list.end().min(cursor.offset), cursor.offset).of(text);
    let is_still_open = call.has_parentheses && !is_closed && gap.trim_matches(['(', ',', ' ', '\t']).is_empty();
    list.start() < cursor.offset && (cursor.offset < list.end() || is_still_open)
}

fn arms(cursor: &Cursor, symbol: &Symbol) -> Vec<Arm> {
    let world = &cursor.view.model.world;
    match symbol {
        Symbol::Overload(overload) => Some(Arm::of_block(world, overload)),
        Symbol::Member(slot) => slot.member.as_function().map(|function| Arm::of_member(world, &slot.member, function)),
        Symbol::Class(class) | Symbol::Constructor(class) => {
            world.lineage(class).initializer().map(|(member, function)| Arm::of_member(world, member, function))
        }
        _ => None,
    }
    .unwrap_or_default()
}

fn information(signature: Usage) -> SignatureInformation {
    let parameter =
        |text: &String| ParameterInformation { label: ParameterLabel::Simple(text.clone()), documentation: None };
    SignatureInformation {
        label: signature.label(),
        parameters: Some(signature.parameters.iter().map(parameter).collect()),
        documentation: signature.documentation.map(|text| Documentation::MarkupContent(markdown(text))),
        active_parameter: None,
    }
}
