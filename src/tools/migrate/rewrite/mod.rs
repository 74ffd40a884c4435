//! Writes one hand-written class as a luaux class, keeping all the text that is not boilerplate.
//!
//! ```luau
//! local Pet = {}
//! Pet.__index = Pet
//! function Pet.new(name: string)
//!     return setmetatable({ name = name }, Pet)
//! end
//! ```
//! becomes
//! ```luau
//! class Pet
//!     name: string
//!
//!     function __init(self, name: string)
//!         self.name = name
//!     end
//! end
//! ```

mod arrange;
mod members;

use swc_common::Span;

use self::arrange::{Place, arrange};
use self::members::Members;
use super::constructor::Constructor;
use super::fields::{self, HandTypes};
use super::find::{File, HandClass, Obstacle, frozen_return, obstacle};
use super::layout::{Edited, comments, end_of_line, from_first_line, reindented, start_with_comments};
use super::plan::Plan;
use crate::base::text::{SpanExt, indentation_at, line_break, span};
use crate::compiler::names::scopes::{BindingId, BindingKind};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;

/// The whole file's new text.
pub fn rewrite<'t>(file: File<'_, 't>, class: &HandClass<'t>, plan: &Plan) -> Result<String, Obstacle> {
    if let Some(metatable) = class.call_of_new.filter(|_| !plan.has_init) {
        return obstacle(metatable, "calling it must run its own `new`, which calling a class does not");
    }
    let types = HandTypes::read(file, class);
    check_type_name(file, class, &types)?;
    let aliases = types.own.map(|(statement, _)| statement).into_iter().chain(types.spent);
    let removed: Vec<_> = class.boilerplate.iter().copied().chain(aliases).collect();
    let places = arrange(file, class, &removed.iter().map(|statement| statement.span).collect::<Vec<_>>())?;

    let (mut edited, listed) = (Edited::new(file.text), fields::listed(file, &types));
    let init = Constructor::read(file, class).filter(|_| plan.has_init);
    let mut lines = fields::declarations(file, class, plan, &listed, init.as_ref());
    Members { file, class, plan, types: &types, listed: &listed, edited: &mut edited }.convert(init.as_ref())?;
    let undefined = plan.statics.iter().filter(|name| !class.has(name));
    lines.extend(undefined.map(|name| format!("static {name}: any")));
    // The comments of the type's entries go with their fields and members.
    let moved: Vec<_> = listed
        .iter()
        .filter(|entry| {
            class.definition(&entry.name).is_some() || !class.has(&entry.name) && !plan.inherited.contains(&entry.name)
        })
        .flat_map(|entry| entry.above.iter().chain(&entry.beside))
        .collect();
    for statement in &removed {
        let is_outside = statement.span.lo < class.header.span.lo
            || class.block.index_at(statement.span) > class.block.index_at(class.header.span) + places.len();
        let is_moved = |comment: &str| moved.iter().any(|other| std::ptr::eq(other.as_ptr(), comment.as_ptr()));
        let kept = comments(statement.span.of(file.text)).filter(|comment| !is_moved(comment));
        match is_outside {
            true => edited.remove_tidily(statement.extent(), class.block, kept),
            false => edited.remove_keeping(statement.extent(), kept),
        }
    }
    for alias in &types.others {
        let arguments = types.own.filter(|(_, own)| !own.generics.parameters.is_empty()).map(|_| "<any>");
        edited.replace(alias.value.span, format!("{}{}", class.name.text, arguments.unwrap_or_default()));
    }
    if let Some(call) = frozen_return(file, class) {
        edited.replace(call.span, class.name.text.as_str());
    }
    Ok(assemble(file, class, plan, &edited, (header(file, class, plan, &types), lines), &places))
}

/// The text with `local X = {} do ... end` as statements of one block, as the class's own block will replace the `do`.
pub fn without_wrapper(
    file: File,
    inner: &Block,
    (header, wrapper): (&Statement, &Statement),
) -> Result<String, Obstacle> {
    let (scopes, text, below) = (file.scopes, file.text, span(wrapper.span.end(), file.text.len()));
    let mut locals = inner.statements.iter().flat_map(|statement| scopes.declared_by(statement));
    let would_hide = |id: &BindingId| {
        scopes
            .named(scopes[*id].name)
            .iter()
            .any(|&other| scopes[other].scope.lo < wrapper.span.lo && scopes.mentions_in(other, below).next().is_some())
    };
    if let Some(id) = locals.find(would_hide) {
        return obstacle(
            scopes[id].span,
            format!("outside its `do` block, `{}` would hide another; rename it", scopes[id].name),
        );
    }
    let (outer, first) =
        (indentation_at(text, header.span.start()), inner.statements.first().map_or(0, |first| first.span.start()));
    let body = reindented(
        &text[wrapper.span.start() + "do".len()..wrapper.span.end() - "end".len()],
        indentation_at(text, first),
        outer,
    );
    let before = text[..wrapper.span.start()].trim_end();
    let gap = if body.trim_start_matches([' ', '\t']).starts_with(['\r', '\n']) || before.len() == header.extent().end()
    {
        ""
    } else {
        line_break(text)
    };
    Ok(format!("{before}{gap}{}{}", body.trim_end(), &text[wrapper.span.end()..]))
}

/// A class is a type too, which must not hide another.
fn check_type_name(file: File, class: &HandClass, types: &HandTypes) -> Result<(), Obstacle> {
    let mut clash = None;
    visit::each_type(class.block, |ty| {
        let is_own_name =
            matches!(&ty.kind, TypeKind::Named(named) if named.module.is_none() && named.name.text == class.name.text);
        clash = clash.or((is_own_name && types.own.is_none()).then_some(ty.span));
    });
    let above = file
        .scopes
        .named(&class.name.text)
        .iter()
        .filter(|&&id| id != class.id && file.scopes[id].kind != BindingKind::Generic);
    let mut early = above.flat_map(|&id| {
        file.scopes.mentions_in(id, class.block.span.with_hi(class.header.span.hi)).map(move |used| (id, used))
    });
    match (
        clash,
        early.find(|(id, used)| {
            !used.role.is_type() && !class.block.span.contains(file.scopes[*id].scope)
                || file.scopes.global(&class.name.text) == Some(*id) && used.is_evaluated
        }),
    ) {
        (Some(place), _) => obstacle(place, "another type has its name here; rename one of them"),
        (_, Some((_, used))) => obstacle(used.span, "its name means something else here; rename one of them"),
        _ => Ok(()),
    }
}

fn header(file: File, class: &HandClass, plan: &Plan, types: &HandTypes) -> String {
    let generics =
        types.own.iter().flat_map(|(_, alias)| &alias.generics.parameters).map(|one| one.span.of(file.text).to_owned());
    let name = crate::compiler::model::type_writer::with_arguments(&class.name.text, &generics.collect::<Vec<_>>());
    let base = class.base.map_or(String::new(), |base| format!(" extends {}", base.span.of(file.text)));
    format!("{}class {name}{base}", if plan.is_open { "open " } else { "" })
}

/// Puts each statement, with the comments and blank lines above it, in its place.
fn assemble(
    file: File,
    class: &HandClass,
    plan: &Plan,
    edited: &Edited,
    (header, fields): (String, Vec<String>),
    places: &[Place],
) -> String {
    let (text, statements, newline) = (file.text, &class.block.statements, edited.newline);
    let end_of = |index: usize| {
        let limit = statements
            .get(index + 1)
            .map_or(class.block.span.end().max(statements[index].extent().end()), |next| next.span.start());
        end_of_line(text, statements[index].extent().end(), limit)
    };
    let whole_lines = |stretch: Span| {
        let code = edited.take(stretch);
        if code.trim().is_empty() {
            String::new()
        } else if code.ends_with('\n') {
            code
        } else {
            code.trim_end().to_owned() + newline
        }
    };
    let first = class.block.index_at(class.header.span);
    let is_outermost = class.block.span == file.block.span;
    let limit = first.checked_sub(1).map_or(
        if is_outermost { 0 } else { text[..class.header.span.start()].trim_end_matches([' ', '\t']).len() },
        end_of,
    );
    let start = start_with_comments(text, class.header.span.start(), limit);
    let gathered = |wanted: Place| -> String {
        let indexes = (first + 1..).zip(places).filter(|(_, place)| **place == wanted);
        indexes.map(|(index, _)| whole_lines(span(end_of(index - 1), end_of(index)))).collect()
    };

    let indent = indentation_at(text, class.header.span.start());
    let inner = format!("{indent}{}", edited.unit);
    let mut body: String = fields.iter().map(|line| format!("{inner}{line}{newline}")).collect();
    let modifier = |name: &str| {
        if plan.statics.contains(name) || class.prototype.is_some() { "static " } else { "shared " }.to_owned()
    };
    let items = edited.items_as_lines(class.table.span, class.items(), &inner, modifier);
    if !items.is_empty() {
        body += &format!("{inner}{items}{newline}");
    }
    let members = edited.indented(&gathered(Place::Inside));
    body += if body.is_empty() || members.is_empty() { "" } else { newline };
    body += from_first_line(&members);

    let above = gathered(Place::Above);
    let above = if above.is_empty() { above } else { format!("{}{newline}", from_first_line(&above)) };
    let (lead, trail) =
        (&text[start..class.header.span.start()], text[class.header.extent().end()..end_of(first)].trim_end());
    let rest = edited.take(span(end_of(first + places.len()), text.len()));
    let before = edited.take(span(0, start));
    format!("{before}{above}{lead}{header}{trail}{newline}{body}{indent}end{newline}{}{rest}", gathered(Place::Below))
}
