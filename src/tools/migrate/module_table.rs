//! Joins a table of methods with the module table that holds its constructor.
//!
//! ```luau
//! local Chat = {}
//! local methods = {}
//! methods.__index = methods
//! function methods:send() end
//! function Chat.new() return setmetatable({}, methods) end
//! ```
//! becomes one table, `Chat`, which is then converted as any class is.

use super::class::{ClassSite, HandWrittenClass};
use super::find::{Candidate, File, candidates, sole_value};
use super::layout::{Edited, comments};
use super::obstacles::uses_as_a_value;
use crate::base::text::{SpanExt, span};
use crate::compiler::names::scopes::{BindingId, Role};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::{tokens, visit};

/// The file's text with one table in place of the two, and that table's name.
pub fn joined<'t>(file: File<'_, 't>, methods: &HandWrittenClass<'t>) -> Option<(String, String)> {
    let module = module_with_constructor(file, methods)?;
    if !can_join(file, methods, &module) {
        return None;
    }
    let name = module.name.text.as_str();
    let mut edited = Edited::new(file.text);
    let mentions = file.scopes.mentions(methods.id).map(|used| used.span);
    mentions.chain([methods.name.span]).for_each(|place| edited.replace(place, name));
    let later = if module.header.span.lo > methods.header.span.lo { &module } else { methods };
    let kept = comments(later.header.span.of(file.text));
    edited.remove_with_blank_line(later.header.extent(), methods.block, kept);
    Some((edited.take(span(0, file.text.len())), name.into()))
}

/// The other table of the block whose `new` makes an instance of `methods`.
fn module_with_constructor<'t>(
    file: File<'_, 't>,
    methods: &HandWrittenClass<'t>,
) -> Option<HandWrittenClass<'t>> {
    let makes_instance = |function: &'t Function| {
        let mut found = false;
        visit::each_expr(&function.body, |expr| {
            found |= methods.instance_made_by(file, expr).is_some()
        });
        found
    };
    let read = |statement: &'t Statement| {
        sole_value(statement).filter(|value| value.is_empty_table())?;
        let (name, id) =
            (statement.declared_names().next()?, file.scopes.declared_by(statement).next());
        let module =
            HandWrittenClass::read(file, name, ClassSite::of(file, Candidate { name, id }).ok()?)
                .ok()?;
        makes_instance(module.definition("new")?.function()?).then_some(module)
    };
    methods.block.statements.iter().filter(|_| !methods.has("new")).find_map(read)
}

/// Whether no code of the file could tell that each table has the other's members.
fn can_join<'t>(
    file: File<'_, 't>,
    methods: &HandWrittenClass<'t>,
    module: &HandWrittenClass<'t>,
) -> bool {
    let scopes = file.scopes;
    let is_plain = |table: &HandWrittenClass| {
        let has_metatable = table.base.is_some() || table.own_metatable.is_some();
        let is_annotated = scopes[table.id].annotation.is_some();
        sole_value(table.header).is_some_and(Expr::is_empty_table)
            && table.block.span == methods.block.span
            && table.aliases.is_empty()
            && table.prototype.is_none()
            && !has_metatable
            && !is_annotated
            && scopes.named(&table.name.text).iter().filter(|&&id| scopes.is_variable(id)).count()
                == 1
    };
    let is_only_in = |places: &[swc_common::Span], id: BindingId| {
        let mut uses = uses_as_a_value(file, id).into_iter();
        uses.all(|used| places.iter().any(|place| place.contains(used)))
    };
    let boilerplate: Vec<_> = methods.boilerplate.iter().map(|statement| statement.span).collect();
    let last: Vec<_> = methods.block.statements.last().map(|last| last.span).into_iter().collect();

    // The names that follow `module.`, and those that follow any other table or instance.
    let member_after = |end: usize| file.text[end..].strip_prefix(['.', ':']).map(tokens::first);
    let (mut of_module, mut of_others) = (Vec::new(), methods.assigned_names(file));
    for used in scopes.references_in(file.block.span) {
        let is_receiver = scopes[used.binding].name == "self";
        match member_after(used.span.end()) {
            Some(name) if used.binding == module.id => of_module.push(name),
            Some(name) if is_receiver || used.binding == methods.id => of_others.push(name),
            _ => {}
        }
    }
    let has_computed_key = scopes.mentions(module.id).any(|used| {
        matches!(used.role, Role::Indexed | Role::FieldWrite(_))
            && member_after(used.span.end()).is_none()
    });
    is_plain(methods)
        && is_plain(module)
        && !has_computed_key
        && is_only_in(&boilerplate, methods.id)
        && is_only_in(&last, module.id)
        && candidates(file).iter().all(|other| other.id != Some(module.id))
        && !of_module.iter().any(|name| name.starts_with("__") || of_others.contains(name))
}
