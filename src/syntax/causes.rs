//! Where parsing fails is often not where the mistake is. This looks back for the likely cause.

use super::ast::{Block, Class, Modifier, StatementKind};
use super::habits;
use super::mistakes::token_at;
use crate::diagnostic::{Code, Diagnostic, Fix};
use crate::text::{SpanExt, indentation_at, line_number, line_span, span};

/// `blocks` are the offsets of each construct that needs an `end`, and of that `end`.
pub(super) fn explain(text: &str, top: &Block, blocks: &[(usize, usize)], error: Diagnostic) -> Diagnostic {
    if !matches!(error.code, Code::Syntax | Code::Misplaced) {
        return error;
    }
    let at = error.span.start();
    let mut classes = top.statements.iter().filter_map(|statement| match &statement.kind {
        StatementKind::Class(class) if class.header.start() <= at => Some((&**class, statement.span.end())),
        _ => None,
    });
    let last_class = classes.next_back();
    let is_in_code = |class: &Class| {
        let mut bodies = class.members.iter().flat_map(|member| member.functions());
        bodies.any(|function| function.parameter_list.hi > function.keyword.hi && function.span.holds(at))
    };
    let is_among_members = last_class.is_some_and(|(class, end)| at <= end && !is_in_code(class));
    let cause = last_class.and_then(|(class, _)| abstract_body(text, class, at));
    cause.or_else(|| habits::find(text, &error, is_among_members)).unwrap_or_else(|| missing_end(text, blocks, error))
}

/// An abstract function has no body, so one that is given a body ends the class early.
fn abstract_body(text: &str, class: &Class, error: usize) -> Option<Diagnostic> {
    let mut abstract_functions = class
        .members
        .iter()
        .filter(|member| member.modifier(Modifier::Abstract).is_some() && member.span.end() <= error);
    let member = abstract_functions.rfind(|member| {
        let next = text.len() - text[member.span.end()..].trim_start().len();
        let (own, following) = (indentation_at(text, member.span.start()).len(), indentation_at(text, next).len());
        own > 0 && (following > own || following == own && text[next..].starts_with("end"))
    })?;
    let error = Diagnostic::new(Code::Syntax, member.name.span, "an abstract function has no body and no `end`");
    Some(error.with_note("remove them, or remove `abstract`"))
}

/// Points at the block that lacks its `end`, where the indentation tells.
fn missing_end(text: &str, blocks: &[(usize, usize)], error: Diagnostic) -> Diagnostic {
    let at = error.span.start();
    let depth = |offset| indentation_at(text, offset).len();
    let expects_end = error.message.starts_with("expected `end`");
    let lacks_end = |opener: usize| {
        let message = format!(
            "expected `end` to close the `{}` on line {}",
            token_at(text, opener).of(text),
            line_number(text, opener)
        );
        Diagnostic::new(Code::Syntax, error.span, message)
            .with_label(token_at(text, opener), "by the indentation, this lacks its `end`")
    };
    let start = error.labels.first().map_or(0, |opener| opener.span.start());
    let thief =
        blocks.iter().find(|&&(opener, end)| start < opener && end < at && has_taken_an_end(text, (opener, end)));
    let starts_member = Modifier::named(error.span.of(text)).is_some_and(|modifier| modifier != Modifier::Const);
    let unfinished = blocks
        .iter()
        .find(|&&(opener, end)| opener < line_span(text, at).start() && at < end && depth(opener) >= depth(at));
    match (thief, unfinished) {
        _ if expects_end && let Some(words) = else_if(text, blocks, start) => error
            .with_label(words, "this opens an `if` of its own")
            .with_fix(Fix::suggested("write `elseif`", words, "elseif")),
        (Some(&(opener, _)), _) if expects_end => {
            error.with_label(token_at(text, opener), "by the indentation, this is the one that lacks its `end`")
        }
        (Some(&(opener, _)), _) if error.message.contains("class") => lacks_end(opener),
        (_, Some(&(opener, _))) if starts_member => lacks_end(opener),
        _ => error,
    }
}

/// The first `else if` after `start` that has both words on one line.
fn else_if(text: &str, blocks: &[(usize, usize)], start: usize) -> Option<swc_common::Span> {
    let is_after_else =
        |&opener: &usize| opener > start && text[opener..].starts_with("if") && text[..opener].ends_with("else ");
    blocks
        .iter()
        .map(|&(opener, _)| opener)
        .find(is_after_else)
        .map(|opener| span(opener - "else ".len(), opener + "if".len()))
}

/// Whether a block's `end` stands left of its opener, so that it has taken the `end` of the block around it.
pub(super) fn has_taken_an_end(text: &str, (opener, end): (usize, usize)) -> bool {
    text[end..].starts_with("end") && indentation_at(text, end).len() < indentation_at(text, opener).len()
}
