//! The signatures of the call around the cursor, and which arm and parameter it is at.

use lsp_types::{
    Documentation, ParameterInformation, ParameterLabel, SignatureHelp, SignatureInformation,
};

use super::{Answer, Cursor};
use crate::base::text::SpanExt;
use crate::compiler::syntax::ast::*;
use crate::index::Usage;
use crate::lsp::client::{Client, DocPlace};

pub fn signature_help(cursor: &Cursor) -> Answer<SignatureHelp> {
    let call =
        cursor.view.innermost(|expr| expr.as_call().filter(|call| is_in_arguments(cursor, call)));
    let Some((call, symbol)) = call.and_then(|call| Some((call, cursor.view.callee(call)?))) else {
        return Answer::Fallback(None);
    };
    let signatures = cursor.view.usages(&symbol, call.method.is_some());
    if signatures.is_empty() {
        return Answer::Fallback(None);
    }
    let text = cursor.view.model.text;
    let is_passed = |argument: &&Expr| {
        let is_open_table =
            matches!(argument.kind, ExprKind::Table(_)) && !argument.span.of(text).ends_with('}');
        !is_open_table && cursor.text_since(argument.span).contains(',')
    };
    let passed = call.arguments.iter().filter(is_passed).count();
    let active =
        cursor.view.fitting(&symbol, call, passed + 1).iter().position(|&fits| fits).unwrap_or(0);
    // An editor takes a number past the last parameter for the first.
    let last_parameter = signatures[active].parameters.len().checked_sub(1);
    let help = SignatureHelp {
        active_signature: Some(active as u32),
        active_parameter: last_parameter.map(|last| passed.min(last) as u32),
        signatures: signatures
            .into_iter()
            .map(|signature| information(signature, cursor.client))
            .collect(),
    };
    Answer::new(help, cursor.view.is_declared_in_full(&symbol))
}

fn is_in_arguments(cursor: &Cursor, call: &Call) -> bool {
    let (list, text) = (call.argument_list, cursor.view.model.text);
    let is_closed = list.of(text).ends_with(')')
        && call.arguments.last().is_none_or(|last| last.span.hi < list.hi);
    let gap = cursor.text_since(list);
    let is_still_open =
        call.has_parentheses && !is_closed && gap.trim_matches(['(', ',', ' ', '\t']).is_empty();
    list.start() < cursor.offset && (cursor.offset < list.end() || is_still_open)
}

fn information(signature: Usage, client: Client) -> SignatureInformation {
    let parameter = |text: &String| ParameterInformation {
        label: ParameterLabel::Simple(text.clone()),
        documentation: None,
    };
    SignatureInformation {
        label: signature.label(),
        parameters: Some(signature.parameters.iter().map(parameter).collect()),
        documentation: signature
            .documentation
            .map(|text| Documentation::MarkupContent(client.markup(DocPlace::Signature, text))),
        active_parameter: None,
    }
}
