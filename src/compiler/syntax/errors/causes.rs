//! Where parsing fails is often not where the mistake is. This looks back for the likely cause.

use swc_common::Span;

use super::habits;
use super::mistakes::token_at;
use crate::base::diagnostic::{Code, Diagnostic, Expected, Fix};
use crate::base::text::{SpanExt, indentation_at, line_number, line_span, span};
use crate::compiler::syntax::ast::{
    Block, Class, Function, Member, Modifier, Statement, StatementKind,
};
use crate::compiler::syntax::nodes::{Nodes, Rule};
use crate::compiler::syntax::tokens::TokenKind;
use crate::compiler::syntax::visit::Visitor;
use crate::compiler::syntax::{tokens, visit};

/// `blocks` are the offsets of each construct that needs an `end`, and of that `end`.
pub fn explain(
    text: &str,
    top: &Block,
    blocks: &[(usize, usize)],
    error: Diagnostic,
) -> Diagnostic {
    if !matches!(error.code, Code::Syntax | Code::Misplaced) {
        return error;
    }
    let at = error.span.start();
    let last_class = last_class(top, at);
    let is_in_code = |class: &Class| {
        let mut bodies = class.members.iter().flat_map(|member| member.functions());
        bodies.any(|function| {
            function.parameter_list.hi > function.keyword.hi && function.span.holds(at)
        })
    };
    let is_among_members = last_class.is_some_and(|(class, end)| at <= end && !is_in_code(class));
    let class = last_class.map(|(class, _)| class);
    class
        .and_then(|class| abstract_body(text, class, at))
        .or_else(|| {
            end_taken_in(text, class.filter(|_| error.expects(Expected::Member))?, blocks, &error)
        })
        .or_else(|| unclosed_class(text, class.filter(|_| is_among_members)?, &error))
        .or_else(|| unfinished_line(text, &error, is_among_members))
        .or_else(|| habits::find(text, &error, is_among_members))
        .unwrap_or_else(|| missing_end(text, blocks, error))
}

/// The start of the statement, member or arm that contains `cause`, the explanation of `error`.
/// `None` if an `end` in the last class is wrongly indented, as members may then have been parsed
/// as statements, or the reverse.
pub fn broken_statement(
    text: &str,
    top: &Block,
    nodes: &Nodes,
    error: &Diagnostic,
    cause: &Diagnostic,
) -> Option<usize> {
    if cause.expects(Expected::End) {
        // One with a fix is an `else if`, which has its `end`.
        return cause
            .labels
            .last()
            .filter(|_| cause.fixes.is_empty())
            .map(|opener| opener.span.start());
    }
    let class = last_class(top, error.span.start());
    let is_wrongly_indented = |&(opener, end): &(usize, usize)| {
        class.is_some_and(|(class, _)| opener >= class.header.start())
            && end < error.span.start()
            && indentation_at(text, opener) != indentation_at(text, end)
    };
    if cause.code == Code::TooLarge || nodes.blocks.iter().any(is_wrongly_indented) {
        return None;
    }
    let unfinished = nodes.first_mistake.as_ref().filter(|mistake| {
        !matches!(mistake.rule, Rule::stray | Rule::stray_closer)
            && mistake.previous_end <= error.span.start()
    });
    let anchor = unfinished
        .map_or(error.span.start(), |mistake| mistake.previous_end)
        .min(cause.span.start());
    let mut innermost = Innermost { anchor, start: anchor };
    innermost.block(top);
    Some(innermost.start)
}

/// The last class that starts by `offset`, and where it ends.
fn last_class(top: &Block, offset: usize) -> Option<(&Class, usize)> {
    top.statements.iter().rev().find_map(|statement| match &statement.kind {
        StatementKind::Class(class) if class.header.start() <= offset => {
            Some((&**class, statement.span.end()))
        }
        _ => None,
    })
}

/// Finds the innermost statement, member or arm at `anchor`. If there is none, the result is
/// `anchor`.
struct Innermost {
    anchor: usize,
    start: usize,
}

impl Innermost {
    fn enter_arm(&mut self, arms: &[Function]) {
        self.start = arms
            .iter()
            .find(|arm| arm.span.touches(self.anchor))
            .map_or(self.start, |arm| arm.span.start());
    }
}

impl<'t> Visitor<'t> for Innermost {
    fn block(&mut self, block: &'t Block) {
        if block.span.start() <= self.anchor && self.anchor < block.span.end() {
            self.start = self.anchor;
        }
        visit::walk_block(self, block);
    }

    fn statement(&mut self, statement: &'t Statement) {
        if statement.span.touches(self.anchor) {
            let is_in_body = match &statement.kind {
                StatementKind::Class(class) => self.anchor > class.header.end(),
                _ => false,
            };
            self.start = if is_in_body { self.anchor } else { statement.span.start() };
            self.enter_arm(statement.functions());
            visit::walk_statement(self, statement);
        }
    }

    fn member(&mut self, member: &'t Member) {
        if member.span.touches(self.anchor) {
            self.start = member.span.start();
            self.enter_arm(member.functions());
            visit::walk_member(self, member);
        }
    }
}

/// If the members are indented, a line that is not is probably meant to be outside the class.
fn unclosed_class(text: &str, class: &Class, error: &Diagnostic) -> Option<Diagnostic> {
    let depth = |offset| indentation_at(text, offset).len();
    let (header, at) = (class.header.start(), error.span.start());
    let first = class.members.first().filter(|first| first.span.start() < at)?;
    let is_outside = depth(first.span.start()) > depth(header) && depth(at) <= depth(header);
    let starts_with_end = line_span(text, at).of(text).trim_start().starts_with("end");
    (is_outside && !starts_with_end && !error.expects(Expected::End))
        .then(|| lacks_end(text, class.keyword.start(), error.span))
}

/// A block in a method has taken the method's `end`, and so on outwards, which leaves the class
/// open.
fn end_taken_in(
    text: &str,
    class: &Class,
    blocks: &[(usize, usize)],
    error: &Diagnostic,
) -> Option<Diagnostic> {
    let is_inside =
        |&(opener, end): &(usize, usize)| class.header.end() < opener && end < error.span.start();
    let (opener, _) =
        blocks.iter().copied().filter(is_inside).find(|&block| has_taken_an_end(text, block))?;
    Some(lacks_end(text, opener, error.span))
}

fn lacks_end(text: &str, opener: usize, at: Span) -> Diagnostic {
    let word = token_at(text, opener);
    let message = format!(
        "expected `end` to close the `{}` on line {}",
        word.of(text),
        line_number(text, opener)
    );
    Diagnostic::new(Code::Syntax, at, message)
        .expecting(Expected::End)
        .with_label(word, "by the indentation, this is the one that lacks its `end`")
}

/// A line that stops at a `:`, `=` or `.` swallows the start of the next line, so the error shows
/// there.
fn unfinished_line(text: &str, error: &Diagnostic, is_among_members: bool) -> Option<Diagnostic> {
    let at = error.span.start();
    let line = line_span(text, at);
    let above = line_span(text, text[..line.start()].trim_end().len());
    let mut code =
        tokens::split(above.of(text)).filter(|token| token.kind != TokenKind::Comment).peekable();
    let (first, last) = (*code.peek()?, code.last()?);
    let wanted = match last.text {
        ":" if is_among_members || matches!(first.text, "local" | "const") => "a type",
        "=" => "an expression",
        "." => "a field's name",
        _ => return None,
    };
    let is_level = above.end() < line.start() && indentation_at(text, at).len() <= first.offset;
    let end = above.start() + last.end();
    (is_level && !text[line.start()..at].trim().is_empty()).then(|| {
        Diagnostic::new(
            Code::Syntax,
            span(end, end),
            format!("expected {wanted} after `{}`, found the end of the line", last.text),
        )
    })
}

/// An abstract function has no body, so one that is given a body ends the class early.
fn abstract_body(text: &str, class: &Class, error: usize) -> Option<Diagnostic> {
    let mut abstract_functions = class.members.iter().filter(|member| {
        member.modifier(Modifier::Abstract).is_some()
            && !member.functions().is_empty()
            && member.span.end() <= error
    });
    let member = abstract_functions.rfind(|member| {
        let next = text.len() - text[member.span.end()..].trim_start().len();
        let (own, following) =
            (indentation_at(text, member.span.start()).len(), indentation_at(text, next).len());
        own > 0 && (following > own || following == own && text[next..].starts_with("end"))
    })?;
    let error = Diagnostic::new(
        Code::Syntax,
        member.name.span,
        "an abstract function has no body and no `end`",
    );
    Some(error.with_note("remove them, or remove `abstract`"))
}

/// Points at the block that lacks its `end`, where the indentation tells.
fn missing_end(text: &str, blocks: &[(usize, usize)], error: Diagnostic) -> Diagnostic {
    let at = error.span.start();
    let depth = |offset| indentation_at(text, offset).len();
    let expects_end = error.expects(Expected::End);
    let start = error.labels.first().map_or(0, |opener| opener.span.start());
    let thief = blocks.iter().find(|&&(opener, end)| {
        start < opener && end < at && has_taken_an_end(text, (opener, end))
    });
    let starts_member =
        Modifier::named(error.span.of(text)).is_some_and(|modifier| modifier != Modifier::Const);
    let unfinished = blocks.iter().find(|&&(opener, end)| {
        opener < line_span(text, at).start() && at < end && depth(opener) >= depth(at)
    });
    match (thief, unfinished) {
        _ if expects_end && let Some(words) = else_if(text, blocks, start) => error
            .with_label(words, "this opens an `if` of its own")
            .with_fix(Fix::suggested("write `elseif`", words, "elseif")),
        (Some(&(opener, _)), _) if expects_end => error.with_label(
            token_at(text, opener),
            "by the indentation, this is the one that lacks its `end`",
        ),
        (_, Some(&(opener, _))) if starts_member => lacks_end(text, opener, error.span),
        _ => error,
    }
}

/// The first `else if` after `start` that has both words on one line.
fn else_if(text: &str, blocks: &[(usize, usize)], start: usize) -> Option<Span> {
    let is_after_else = |&opener: &usize| {
        opener > start && text[opener..].starts_with("if") && text[..opener].ends_with("else ")
    };
    blocks
        .iter()
        .map(|&(opener, _)| opener)
        .find(is_after_else)
        .map(|opener| span(opener - "else ".len(), opener + "if".len()))
}

/// Whether a block's `end` is indented less than its opener, so that it is really the `end` of the block
/// around it.
pub fn has_taken_an_end(text: &str, (opener, end): (usize, usize)) -> bool {
    text[end..].starts_with("end")
        && indentation_at(text, end).len() < indentation_at(text, opener).len()
}
