//! The names of the parameters that literals are given to, and the classes of locals that a call
//! fills.

use lsp_types::{InlayHint, InlayHintKind, Range};

use crate::base::text::SpanExt;
use crate::compiler::model::type_guards::literal_matching::{literal_type, may_pass};
use crate::compiler::names::scopes::BindingKind;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;
use crate::index::{Guess, View};
use crate::lsp::convert::position;

pub fn inlay_hints(view: &View, wanted: Range) -> Vec<InlayHint> {
    let (model, scopes) = (view.model, &view.model.scopes);
    let mut hints = Vec::new();
    visit::each_expr(model.block, |expr| {
        let Some((call, callable)) =
            expr.as_call().and_then(|call| Some((call, model.callable(call)?)))
        else {
            return;
        };
        let skipped = usize::from(callable.has_receiver);
        let fits = |index: &usize| {
            let passes = |(at, argument)| {
                callable
                    .arms
                    .get(*index)
                    .is_none_or(|arm| may_pass(model, arm.test_at(skipped + at), argument))
            };
            callable.signatures.len() == 1 || call.arguments.iter().enumerate().all(passes)
        };
        let [only] = (0..callable.signatures.len()).filter(fits).collect::<Vec<_>>()[..] else {
            return;
        };
        for (parameter, argument) in
            callable.signatures[only].parameters.iter().skip(skipped).zip(&call.arguments)
        {
            let name = parameter
                .name
                .as_ref()
                .filter(|_| literal_type(argument).is_some() && call.has_parentheses);
            hints.extend(
                name.map(|name| {
                    (argument.span.start(), format!("{name}:"), InlayHintKind::PARAMETER)
                }),
            );
        }
    });
    for id in scopes
        .ids()
        .filter(|&id| scopes[id].kind == BindingKind::Local && scopes[id].annotation.is_none())
    {
        // A constructor names its class already.
        let call = scopes[id]
            .value
            .and_then(Expr::as_call)
            .filter(|call| model.callable(call).is_none_or(|known| known.constructs.is_none()));
        if let Some(Guess::Instance(lineage)) = call.map(|_| view.expand(view.guess_variable(id))) {
            hints.push((
                scopes[id].span.end(),
                format!(": {}", lineage.class().name),
                InlayHintKind::TYPE,
            ));
        }
    }
    hints.sort_by_key(|(offset, ..)| *offset);
    let hint = |(offset, label, kind): (usize, String, InlayHintKind)| InlayHint {
        position: position(view.lines(), offset),
        label: label.into(),
        kind: Some(kind),
        text_edits: None,
        tooltip: None,
        padding_left: None,
        padding_right: Some(kind == InlayHintKind::PARAMETER),
        data: None,
    };
    hints
        .into_iter()
        .map(hint)
        .filter(|hint| (wanted.start..=wanted.end).contains(&hint.position))
        .collect()
}
