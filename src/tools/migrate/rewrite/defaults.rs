//! Moves the leading assignments of a converted `__init` that need no parameter to their fields.
//!
//! ```luau
//! class Pet
//!     hp: number
//!     function __init(self)
//!         self.hp = 10
//!     end
//! end
//! ```
//! becomes
//! ```luau
//! class Pet
//!     hp = 10
//!     function __init(self) end
//! end
//! ```

use swc_common::Span;

use crate::base::text::{SpanExt, indentation_at, line_span, span};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;
use crate::tools::migrate::bases::Inherited;
use crate::tools::migrate::fields::Field;
use crate::tools::migrate::find::{File, field_assignment};
use crate::tools::migrate::layout::{
    Edited, comments, end_of_line, reindented, start_with_comments, without_spare_blank_lines,
};
use crate::tools::migrate::purity::is_pure;

/// Returns the new text of the whole file.
pub fn with_defaults<'t>(
    file: File<'_, 't>,
    class: &'t Class,
    fields: &[Field],
    inherited: &Inherited,
) -> Option<String> {
    let (text, scopes) = (file.text, file.scopes);
    let init =
        class.members.iter().find(|member| member.name.text == "__init")?.functions().first()?;
    let statements = &init.body.statements;
    let uses_instance = |place: Span| {
        let mut mentioned = scopes.references_in(place).iter().map(|used| used.binding);
        mentioned.any(|id| scopes.is_receiver(id) || scopes[id].name == "super")
    };
    // In a subclass, the first such statement is `super(...)`.
    let first = statements.iter().position(|statement| uses_instance(statement.span));
    let first = first.unwrap_or(statements.len()) + usize::from(class.base.is_some());

    let mut edited = Edited::new(text);
    let mut assigned = Vec::new();
    // Defaults are computed before `__init` runs, in the order of their fields. So one with a side
    // effect can move only if no other effect would be overtaken.
    let (mut has_effect_in_init, mut last_default_with_effect) = (first > 0, None);
    for (index, statement) in statements.iter().enumerate().skip(first) {
        let Some((object, name, value)) = field_assignment(statement) else { break };
        if !scopes.named_by(object).is_some_and(|id| scopes.is_receiver(id))
            || uses_instance(value.span)
        {
            break;
        }
        let is_repeated = assigned.contains(&&name.text);
        assigned.push(&name.text);
        let is_read_by_base =
            inherited.read_in_init.as_ref().is_some_and(|read| read.contains(&name.text));
        let has_effect = !is_pure(file, value);
        let position = class.members.iter().position(|member| member.name.text == name.text);
        let keeps_order = !has_effect || !has_effect_in_init && last_default_with_effect < position;
        let can_move =
            keeps_order && !is_repeated && !is_read_by_base && !needs_locals(file, init, value);

        let field = fields.iter().find(|field| field.name == name.text);
        let lines = AssignmentLines::of(text, init, index, name, value).filter(|_| can_move);
        let (Some(position), Some(field), Some(lines)) = (position, field, lines) else {
            has_effect_in_init |= has_effect;
            continue;
        };
        if has_effect {
            last_default_with_effect = Some(position);
        }
        let member = class.members[position].span;
        let declaration = match without_cast(value, field, text).unwrap_or(value) {
            Expr { kind: ExprKind::Nil, .. } => member.of(text).to_owned(),
            value if field.needs_type => {
                format!("{}: {} = {}", name.text, field.ty, value.span.of(text))
            }
            value => format!("{} = {}", name.text, value.span.of(text)),
        };
        let old_indent = indentation_at(text, statement.span.start());
        let line_break = format!("{}{old_indent}", edited.newline);
        let above: String =
            lines.above.iter().flat_map(|comment| [*comment, &*line_break]).collect();
        let moved = format!("{above}{declaration}{}", lines.beside);
        edited
            .replace(member, reindented(&moved, old_indent, indentation_at(text, member.start())));
        edited.remove_with_blank_line(lines.whole, &init.body, std::iter::empty());
    }
    let body = span(init.header().end(), init.span.end() - "end".len());
    let new_body = without_spare_blank_lines(&edited.take(body));
    edited.replace(body, if new_body.trim().is_empty() { " ".into() } else { new_body });
    Some(edited.take(span(0, text.len())))
}

/// Whether the value uses a parameter or a local of `init`.
fn needs_locals(file: File, init: &Function, value: &Expr) -> bool {
    let scopes = file.scopes;
    let is_local = |id| {
        let declared = scopes[id].span;
        scopes.is_variable(id) && init.span.contains(declared) && !value.span.contains(declared)
    };
    scopes.references_in(value.span).iter().any(|used| is_local(used.binding))
        || visit::uses_varargs(value)
}

/// An assignment with the comments that belong to it.
struct AssignmentLines<'t> {
    whole: Span,
    above: Vec<&'t str>,
    /// The rest of its last line.
    beside: &'t str,
}

impl<'t> AssignmentLines<'t> {
    /// `None` if removing the statement would disturb a comment or the next statement.
    fn of(text: &'t str, init: &Function, index: usize, name: &Name, value: &Expr) -> Option<Self> {
        let statements = &init.body.statements;
        let (statement, next) = (&statements[index], statements.get(index + 1));
        let previous_end = match index.checked_sub(1) {
            Some(previous) => statements[previous].extent().end(),
            None => init.header().end(),
        };
        let next_start = next.map_or(init.span.end() - "end".len(), |next| next.span.start());
        let (start, end) = (statement.span.start(), statement.extent().end());

        let top = start_with_comments(text, start, end_of_line(text, previous_end, start));
        let above: Vec<_> = comments(&text[top..start]).collect();
        let beside = text[end..end_of_line(text, end, next_start)].trim_end();
        let whole = span(text.len() - text[top..].trim_start().len(), end + beside.len());

        let line = line_span(text, statement.span.end());
        let shares_comment = !above.is_empty();
        let separates_next = statement.semicolon.is_some() && next_start >= line.end();
        let is_followed_closely =
            next.is_some_and(|next| next.span.lo < line.hi || next.span.of(text).starts_with('('));
        let has_inner_comment = text[name.span.end()..value.span.start()].trim() != "=";
        let is_tangled =
            has_inner_comment || is_followed_closely && (shares_comment || separates_next);
        (!is_tangled).then_some(AssignmentLines { whole, above, beside })
    }
}

/// The value without its cast, if the field now has that type.
fn without_cast<'t>(value: &'t Expr, field: &Field, text: &str) -> Option<&'t Expr> {
    let ExprKind::Cast(inner, ty) = &value.kind else { return None };
    (ty.span.of(text) == field.ty).then_some(inner)
}
