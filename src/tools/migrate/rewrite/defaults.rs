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

use crate::base::text::{SpanExt, indentation_at, line_span, span};
use crate::compiler::syntax::ast::*;
use crate::tools::migrate::bases::Inherited;
use crate::tools::migrate::fields::Field;
use crate::tools::migrate::find::{File, field_assignment};
use crate::tools::migrate::layout::{
    Edited, comments, end_of_line, reindented, start_with_comments, without_spare_blank_lines,
};
use crate::tools::migrate::purity::is_inert;

/// The file's new text.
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
    let is_receiver = |expr: &Expr| scopes.named_by(expr).is_some_and(|id| scopes.is_receiver(id));
    let uses_self = |statement: &Statement| {
        scopes
            .references_in(statement.span)
            .iter()
            .any(|used| scopes.is_receiver(used.binding) || scopes[used.binding].name == "super")
    };
    let first = statements.iter().position(uses_self).unwrap_or(statements.len());
    let first = first + usize::from(class.base.is_some());

    let (mut edited, mut assigned) = (Edited::new(text), Vec::new());
    // Defaults are computed before `__init` runs, and in the order of their fields.
    let (mut has_passed_an_effect, mut last_with_effect) = (first > 0, None);
    for (index, statement) in statements.iter().enumerate().skip(first) {
        let Some((_, name, value)) =
            field_assignment(statement).filter(|(object, ..)| is_receiver(object))
        else {
            break;
        };
        let mentioned = || scopes.references_in(value.span).iter().map(|used| used.binding);
        if mentioned().any(|id| scopes.is_receiver(id)) {
            break;
        }
        let is_local = |id| {
            scopes.is_variable(id)
                && init.span.contains(scopes[id].span)
                && !value.span.contains(scopes[id].span)
        };
        let needs_call =
            mentioned().any(is_local) || crate::compiler::syntax::visit::uses_varargs(value);
        let is_read_by_base =
            inherited.read_in_init.as_ref().is_some_and(|read| read.contains(&name.text));
        let declared =
            class.members.iter().enumerate().find(|(_, member)| member.name.text == name.text);
        let field = fields.iter().find(|field| field.name == name.text);
        let (is_inert, is_first) = (is_inert(file, value), !assigned.contains(&&name.text));
        assigned.push(&name.text);
        let keeps_order =
            |place: usize| is_inert || !has_passed_an_effect && last_with_effect < Some(place);
        let Some(((place, member), field)) = declared
            .filter(|(place, _)| is_first && !needs_call && !is_read_by_base && keeps_order(*place))
            .zip(field)
        else {
            has_passed_an_effect |= !is_inert;
            continue;
        };
        last_with_effect = if is_inert { last_with_effect } else { Some(place) };

        let before = index
            .checked_sub(1)
            .map_or(init.header().end(), |earlier| statements[earlier].extent().end());
        let limit = end_of_line(text, before, statement.span.start());
        let next = statements
            .get(index + 1)
            .map_or(init.span.end() - "end".len(), |next| next.span.start());
        let start = start_with_comments(text, statement.span.start(), limit);
        let beside = text
            [statement.extent().end()..end_of_line(text, statement.extent().end(), next)]
            .trim_end();
        let whole = span(
            start + text[start..].len() - text[start..].trim_start().len(),
            statement.extent().end() + beside.len(),
        );
        let (old_indent, indent) = (
            indentation_at(text, statement.span.start()),
            indentation_at(text, member.span.start()),
        );
        let above: String = comments(&text[start..statement.span.start()])
            .map(|comment| format!("{comment}{}{old_indent}", edited.newline))
            .collect();
        let (cast, between) =
            (without_cast(value, field, text), text[name.span.end()..value.span.start()].trim());
        let line = line_span(text, statement.span.end());
        let is_followed = statements
            .get(index + 1)
            .is_some_and(|next| next.span.lo < line.hi || next.span.of(text).starts_with('('));
        if between != "="
            || is_followed
                && (!above.is_empty() || statement.semicolon.is_some() && next >= line.end())
        {
            has_passed_an_effect |= !is_inert;
            continue;
        }
        let declaration = match (field.needs_type, cast.unwrap_or(value)) {
            (_, Expr { kind: ExprKind::Nil, .. }) => member.span.of(text).to_owned(),
            (true, value) => format!("{}: {} = {}", name.text, field.ty, value.span.of(text)),
            (false, value) => format!("{} = {}", name.text, value.span.of(text)),
        };
        edited.replace(
            member.span,
            reindented(&format!("{above}{declaration}{beside}"), old_indent, indent),
        );
        edited.remove_tidily(whole, &init.body, std::iter::empty());
    }
    let body = span(init.header().end(), init.span.end() - "end".len());
    let new_body = without_spare_blank_lines(&edited.take(body));
    edited.replace(body, if new_body.trim().is_empty() { " ".into() } else { new_body });
    Some(edited.take(span(0, text.len())))
}

/// The value without its cast, if the field now has that type.
fn without_cast<'t>(value: &'t Expr, field: &Field, text: &str) -> Option<&'t Expr> {
    let ExprKind::Cast(inner, ty) = &value.kind else { return None };
    (ty.span.of(text) == field.ty).then_some(inner)
}
