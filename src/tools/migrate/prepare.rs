//! Small rewrites within Luau that bring a class to its usual form, one at a time.
//!
//! | from | to |
//! |---|---|
//! | `local X do X = {} ... end` | `local X = {} do ... end` |
//! | `local X = {} do ... end` | `local X = {} ...` |
//! | `local methods = {}`, with `module.new` | one table: see `module_table` |
//! | `local module = {}` | `local Sword = {}`, in `Sword.luau` |
//! | `local X = { Max = 5 }` | `local X = {}; X.Max = 5` |
//! | `setmetatable({}, find())`, above other calls | `local XBase = find()`, used there |
//! | `X.Made = make()`, above a `local` that also calls | `local Made = make(); X.Made = Made` |

use std::path::Path;

use swc_common::Span;

use super::class::{ClassSite, Defined, HandWrittenClass, block_around};
use super::find::{Candidate, File, Obstacle, obstacle};
use super::layout::{Edited, end_of_line, reindented, start_with_comments};
use super::module_table;
use super::purity::{is_declaration, is_pure};
use crate::base::paths;
use crate::base::text::{SpanExt, indentation_at, line_break, span, splice};
use crate::compiler::names::roblox;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::{is_identifier, tokens};
use crate::project::requires::module_path;

/// The usual names for a module's table that say nothing about it.
const PLACEHOLDER_NAMES: [&str; 6] = ["module", "Module", "M", "class", "Class", "mod"];

/// The file's text after the next step, and the class's name in it. `None` if no step is left.
pub fn prepare<'t>(
    file: File<'_, 't>,
    candidate: Candidate<'t>,
    path: &Path,
) -> Result<Option<(String, String)>, Obstacle> {
    let with_name = |text: String| (text, candidate.name.text.to_string());
    if let Some(text) = declared_with_its_value(file, candidate) {
        return Ok(Some(with_name(text)));
    }
    let site = ClassSite::of(file, candidate)?;
    if let Some(wrapper) = site.wrapper {
        check_wrapper(file, site)?;
        return Ok(Some(with_name(without_wrapper(file.text, site, wrapper))));
    }
    let class = HandWrittenClass::read(file, candidate.name, site)?;
    if let Some(joined) = module_table::joined(file, &class) {
        return Ok(Some(joined));
    }
    Ok(named_after_file(file, candidate, path).or_else(|| {
        without_items(file, &class)
            .or_else(|| with_base_in_a_local(file, &class))
            .or_else(|| with_value_in_a_local(file, &class))
            .map(with_name)
    }))
}

/// The class may move below other statements, but its base must be computed where it was.
fn with_base_in_a_local<'t>(file: File<'_, 't>, class: &HandWrittenClass<'t>) -> Option<String> {
    let base = class.base.filter(|base| !is_pure(file, base))?;
    let statements = &class.block.statements;
    let link = class.block.index_at(base.span);
    let last = class.block.index_at(class.definitions.last()?.statement.span);
    let is_part_of_class = |statement: &Statement| {
        let members = class.definitions.iter().map(|definition| &definition.statement);
        members.chain(&class.boilerplate).any(|own| own.span == statement.span)
    };
    let runs_code =
        |statement: &Statement| !is_part_of_class(statement) && !is_declaration(file, statement);
    let name = format!("{}Base", class.name.text);
    if !statements.get(link + 1..last)?.iter().any(runs_code)
        || !file.scopes.named(&name).is_empty()
    {
        return None;
    }
    let text = file.text;
    let previous_end = link.checked_sub(1).map_or(class.block.span.start(), |previous| {
        end_of_line(text, statements[previous].extent().end(), statements[link].span.start())
    });
    let start = start_with_comments(text, statements[link].span.start(), previous_end);
    let indent = indentation_at(text, statements[link].span.start());
    let local = format!("{indent}local {name} = {}{}", base.span.of(text), line_break(text));
    Some(splice(text, vec![(span(start, start), local), (base.span, name)]))
}

/// The class will move below the locals that its functions need, but its values must be computed
/// where they were.
fn with_value_in_a_local<'t>(file: File<'_, 't>, class: &HandWrittenClass<'t>) -> Option<String> {
    let (scopes, last) = (file.scopes, class.definitions.last()?.statement.span);
    let uses_class = |place: Span| {
        scopes
            .references_in(place)
            .iter()
            .any(|used| used.binding == class.id || class.aliases.contains(&used.binding))
    };
    let computes = |statement: &&Statement| {
        matches!(statement.kind, StatementKind::Local(_))
            && !is_declaration(file, statement)
            && !uses_class(statement.span)
    };
    let local = class
        .block
        .statements
        .iter()
        .rfind(|statement| statement.span.lo < last.lo && computes(statement))?;
    let (definition, value) =
        class.definitions.iter().find_map(|definition| match definition.value {
            Defined::Value(value)
                if value.span.lo < local.span.lo
                    && !is_pure(file, value)
                    && !uses_class(value.span) =>
            {
                Some((definition, value))
            }
            _ => None,
        })?;
    let names =
        [definition.name.text.to_string(), format!("{}{}", class.name.text, definition.name.text)];
    let name =
        names.into_iter().find(|name| scopes.named(name).is_empty() && !roblox::is_global(name))?;
    let (path, indent) =
        (definition.path.span, indentation_at(file.text, definition.statement.span.start()));
    let assignment = format!("{}{indent}{} = {name}", line_break(file.text), path.of(file.text));
    Some(splice(
        file.text,
        vec![(path, format!("local {name}")), (value.span.shrink_to_hi(), assignment)],
    ))
}

fn declared_with_its_value<'t>(file: File<'_, 't>, candidate: Candidate<'t>) -> Option<String> {
    let (scopes, id) = (file.scopes, candidate.id?);
    let block = block_around(file, candidate.name.span)
        .filter(|_| scopes[id].is_bare && scopes[id].writes == 1)?;
    let [declaration, next, ..] = &block.statements[block.index_at(candidate.name.span)..] else {
        return None;
    };
    let first =
        if let StatementKind::Do(inner) = &next.kind { inner.statements.first()? } else { next };
    let StatementKind::Assign { targets, values } = &first.kind else { return None };
    let ([target], [value]) = (&targets[..], &values[..]) else { return None };
    let is_only_one = declaration.declared_names().count() == 1
        && scopes.mentions_in(id, value.span).next().is_none();
    let (old, new) = (
        indentation_at(file.text, first.span.start()),
        indentation_at(file.text, declaration.span.start()),
    );
    let mut edited = Edited::new(file.text);
    edited.insert(
        declaration.span.end(),
        format!(" = {}", reindented(value.span.of(file.text), old, new)),
    );
    edited.remove_keeping(first.extent(), std::iter::empty());
    (is_only_one && scopes.named_by(target) == Some(id))
        .then(|| edited.take(span(0, file.text.len())))
}

fn without_items<'t>(file: File<'_, 't>, class: &HandWrittenClass<'t>) -> Option<String> {
    let ExprKind::Table(items) = &class.table.kind else { return None };
    let (text, edited, indent) =
        (file.text, Edited::new(file.text), indentation_at(file.text, class.header.span.start()));
    let lines =
        edited.items_as_lines(class.table.span, items, indent, &format!("{}.", class.name.text));
    let next = class
        .block
        .statements
        .get(class.block.index_at(class.header.span) + 1)
        .filter(|_| !items.is_empty())?;
    // Inside its own table, the class's name means another variable.
    let mut mentioned = file.scopes.references_in(class.table.span).iter();
    if mentioned.any(|used| used.is_evaluated && file.scopes[used.binding].name == class.name.text)
    {
        return None;
    }
    let end = end_of_line(text, class.header.extent().end(), next.span.start());
    let start = if text[..end].ends_with('\n') { "" } else { edited.newline };
    let statements = format!("{start}{indent}{lines}{}", edited.newline);
    Some(splice(text, vec![(class.table.span, "{}".into()), (span(end, end), statements)]))
}

/// Renames `local module = {}` after its file. Returns the new text and name.
fn named_after_file(file: File, candidate: Candidate, path: &Path) -> Option<(String, String)> {
    let (scopes, id) = (file.scopes, candidate.id?);
    let name = paths::file_name(&module_path(path)).to_owned();
    let StatementKind::Return(values) = &file.block.statements.last()?.kind else { return None };
    let is_unnamed =
        PLACEHOLDER_NAMES.contains(&candidate.name.text.as_str()) && file.is(values.first()?, id);
    let is_variable = |&other: &_| {
        scopes.is_variable(other) || scopes.mentions(other).any(|used| used.is_evaluated)
    };
    let hides_a_type =
        roblox::is_luau_type(&name) || roblox::is_type(&name) && tokens::has_word(file.text, &name);
    let is_free =
        is_identifier(&name) && !scopes.named(&name).iter().any(is_variable) && !hides_a_type;
    let places = scopes.mentions(id).map(|used| used.span).chain([candidate.name.span]);
    let edits = places.map(|place: Span| (place, name.clone())).collect();
    (is_unnamed && is_free && !PLACEHOLDER_NAMES.contains(&name.as_str()))
        .then(|| (splice(file.text, edits), name))
}

/// Removes the `do` and `end` of `local X = {} do ... end`, as the class will be that block.
fn without_wrapper(text: &str, site: ClassSite, wrapper: &Statement) -> String {
    let first = site.block.statements.first().map_or(0, |first| first.span.start());
    let inside = &text[wrapper.span.start() + "do".len()..wrapper.span.end() - "end".len()];
    let body = reindented(
        inside,
        indentation_at(text, first),
        indentation_at(text, site.header.span.start()),
    );
    let before = text[..wrapper.span.start()].trim_end();
    let starts_a_line = body.trim_start_matches([' ', '\t']).starts_with(['\r', '\n']);
    let gap = if starts_a_line || before.len() == site.header.extent().end() {
        ""
    } else {
        line_break(text)
    };
    format!("{before}{gap}{}{}", body.trim_end(), &text[wrapper.span.end()..])
}

/// The locals of `local X = {} do ... end` will move to the outer block, so they must not hide
/// anything there.
fn check_wrapper(file: File, site: ClassSite) -> Result<(), Obstacle> {
    let (scopes, Some(wrapper)) = (file.scopes, site.wrapper) else { return Ok(()) };
    let below = file.block.span.with_lo(wrapper.span.hi.min(file.block.span.hi));
    let is_used_below = |&other: &_| {
        scopes[other].scope.lo < wrapper.span.lo
            && scopes.mentions_in(other, below).next().is_some()
    };
    // A function would be hoisted, and so take the place of a global above the block too.
    let above = file.block.span.with_hi(wrapper.span.lo);
    let is_global_above = |&other: &_| {
        !scopes.is_variable(other) && scopes.mentions_in(other, above).next().is_some()
    };
    let hides_another = |&id: &_| {
        let namesakes = scopes.named(scopes[id].name);
        namesakes.iter().any(is_used_below)
            || scopes[id].function.is_some() && namesakes.iter().any(is_global_above)
    };
    let mut locals =
        site.block.statements.iter().flat_map(|statement| scopes.declared_by(statement));
    match locals.find(hides_another) {
        Some(id) => obstacle(
            scopes[id].span,
            format!("outside its `do` block, `{}` would hide another; rename it", scopes[id].name),
        ),
        None => Ok(()),
    }
}
