//! Fixes that write out what is missing, for the user to fill in.

use std::sync::Arc;

use smol_str::SmolStr;
use swc_common::Span;

use crate::base::diagnostic::{Fix, quoted_list};
use crate::base::text::{SpanExt, indentation_at, line_break, line_span, span};
use crate::compiler::interface::types::{Meaning, Named, Ty};
use crate::compiler::interface::{ClassRef, Module};
use crate::compiler::model::Model;
use crate::compiler::model::lineage::Slot;
use crate::compiler::model::type_guards::TypeGuard;
use crate::compiler::model::type_guards::literal_matching::literal_type;
use crate::compiler::model::type_writer::{
    Naming, TypeWriter, generic_names, optional, with_arguments,
};
use crate::compiler::names::roblox;
use crate::compiler::syntax::ast::*;

/// Adds the `missing` fields to the front of a constructor's table. `None` if that is not written
/// in the call.
pub fn add_fields(model: &Model, call: &Call, position: usize, missing: &[&Slot]) -> Option<Fix> {
    let entries =
        missing.iter().map(|field| format!("{} = {}", field.name(), placeholder(model, field)));
    let list = entries.clone().collect::<Vec<_>>().join(", ");
    let message = format!("pass `{{ {} = ... }}`", missing.first()?.name());
    let Some(table) = call.arguments.get(position) else {
        let (at, comma) = call
            .arguments
            .last()
            .map_or((call.argument_list.start() + 1, ""), |last| (last.span.end(), ", "));
        let is_next = call.arguments.len() == position && call.has_parentheses;
        return is_next
            .then(|| Fix::suggested(message, span(at, at), format!("{comma}{{ {list} }}")));
    };
    let ExprKind::Table(items) = &table.kind else { return None };
    if missing.iter().any(|field| items.iter().any(|item| item.is_named(field.name()))) {
        return None;
    }
    let inside = table.span.start() + 1;
    let text = match items.first() {
        Some(first) if model.line_of(first.value.span) > model.line_of(table.span) => {
            let start = format!(
                "{}{}",
                line_break(model.text),
                indentation_at(model.text, first.value.span.start())
            );
            entries.map(|entry| format!("{start}{entry},")).collect()
        }
        Some(_) => format!(" {list},"),
        None => format!(" {list} "),
    };
    Some(Fix::suggested(message, span(inside, inside), text))
}

/// Gives each of these abstract fields a default.
pub fn add_defaults(model: &Model, class: &ClassRef, undefined: &[&Slot]) -> Fix {
    let (place, gap) = &class.next_field.0;
    let default = |field: &&Slot| {
        let modifier = if field.member.is_shared { "shared " } else { "" };
        format!("{gap}{modifier}{} = {}", field.name(), placeholder(model, field))
    };
    let message =
        format!("give {} a value", quoted_list(undefined.iter().map(|field| field.name())));
    Fix::suggested(message, *place, undefined.iter().map(default).collect::<String>())
}

/// A literal of the field's type or, if there is none, a variable with the field's name.
fn placeholder(model: &Model, field: &Slot) -> String {
    let test = field.field_type().map(|ty| TypeGuard::of(&model.modules, &ty));
    match test.as_ref().and_then(|test| test.cases().into_iter().next()) {
        Some(TypeGuard::Primitive(name)) if name == "number" => "0".into(),
        Some(TypeGuard::Primitive(name)) if name == "string" => "\"\"".into(),
        Some(TypeGuard::Primitive(name)) if name == "function" => "function() end".into(),
        Some(TypeGuard::Boolean(value)) => value.to_string(),
        Some(TypeGuard::String(literal)) => literal.into(),
        Some(TypeGuard::Table(_)) => "{}".into(),
        _ => field.name().into(),
    }
}

/// Declares a field that is nil until it is assigned `value`.
pub fn declare_field(
    model: &Model,
    class: &ClassRef,
    name: &str,
    is_static: bool,
    value: Option<&Expr>,
) -> Fix {
    let primitive = value.and_then(literal_type).filter(|found| roblox::PRIMITIVES.contains(found));
    let ty = primitive.unwrap_or("any");
    let field = if is_static {
        format!("static {name}: {}", optional(ty))
    } else {
        format!("late {name}: {ty}")
    };
    declare(model, class, &field)
}

/// Turns the statement `Class.Alias = Class.method` into a member.
pub fn declare_alias<'t>(
    model: &Model<'t>,
    class: &ClassRef,
    name: &Name,
    value: &'t Expr,
) -> Option<Fix> {
    let ExprKind::Field(owner, _) = &value.kind else { return None };
    let statement = model.block.statements.get(model.block.index_at(name.span))?;
    let is_alone =
        matches!(&statement.kind, StatementKind::Assign { targets, .. } if targets.len() == 1);
    (is_alone
        && model.modules.is_own(&class.module)
        && model.class_of(owner).as_ref() == Some(class))
    .then(|| {
        let member = format!("shared {} = {}", name.text, model.source(value.span));
        declare(model, class, &member).and(whole_lines(model.text, statement), "")
    })
}

fn declare(model: &Model, class: &ClassRef, member: &str) -> Fix {
    let (place, gap) = &class.next_field.0;
    let fix = Fix::suggested(
        format!("declare `{member}` in `{}`", class.name),
        *place,
        format!("{gap}{member}"),
    );
    in_file_of(model, class, fix)
}

pub fn in_file_of(model: &Model, class: &ClassRef, fix: Fix) -> Fix {
    Fix {
        file: (!model.modules.is_own(&class.module)).then(|| class.module.file().to_owned()),
        ..fix
    }
}

pub fn make_late(model: &Model, field: &Slot) -> Option<Fix> {
    let message =
        format!("if it is assigned after construction, declare it `late {}`", field.name());
    let fix = Fix::suggested(message, field.latest.place.0.shrink_to_lo(), "late ");
    (!field.is_const && !field.member.is_shared)
        .then(|| in_file_of(model, &field.latest.class, fix))
}

/// The statement with its lines, if nothing else is on them.
pub fn whole_lines(text: &str, statement: &Statement) -> Span {
    let lines = line_span(text, statement.span.start())
        .with_hi(line_span(text, statement.extent().end()).hi);
    match lines.of(text).trim() == statement.extent().of(text) {
        true => span(
            lines.start(),
            text[lines.end()..].find('\n').map_or(text.len(), |at| lines.end() + at + 1),
        ),
        false => statement.extent(),
    }
}

/// Adds the `undefined` abstract methods at the end of the class, each raising until it is written.
pub fn add_methods(model: &Model, class: &Class, undefined: &[&Slot]) -> Fix {
    let (text, newline) = (model.text, line_break(model.text));
    let first_member =
        class.members.first().map(|member| indentation_at(text, member.span.start()));
    let indent = first_member.filter(|indent| !indent.is_empty()).unwrap_or("\t");
    let naming = AtTopLevel { model, offset: class.end.start() };
    let writer = TypeWriter::new(&model.modules, &naming);
    let method = |slot: &&Slot| {
        let (signature, scope) =
            (slot.member.as_function()?.signatures.first()?, &slot.member.scope);
        let parameters = writer.written_parameters(signature, scope, false).join(", ");
        let is_annotated = signature.returns != Ty::any_values();
        let result = if is_annotated {
            format!(": {}", writer.write(&signature.returns, &scope.hiding(&signature.generics)))
        } else {
            String::new()
        };
        let header =
            format!("{}{}({parameters}){result}", slot.name(), generic_names(&signature.generics));
        let visibility = if slot.is_public() { "" } else { "protected " };
        Some(format!(
            "{newline}{indent}{visibility}override function {header}{newline}\
             {indent}{indent}error(\"not implemented\"){newline}\
             {indent}end{newline}"
        ))
    };
    let line = line_span(text, class.end.start());
    let is_alone = text[line.start()..class.end.start()].trim().is_empty();
    let place = if is_alone { line.shrink_to_lo() } else { class.end.shrink_to_lo() };
    let message = format!("define {}", quoted_list(undefined.iter().map(|slot| slot.name())));
    Fix::suggested(message, place, undefined.iter().filter_map(method).collect::<String>())
}

/// Names types as the user would in this file.
struct AtTopLevel<'m, 't> {
    model: &'m Model<'t>,
    offset: usize,
}

impl AtTopLevel<'_, '_> {
    fn through_import(&self, find: impl Fn(&Module) -> Option<SmolStr>) -> Option<String> {
        let scopes = &self.model.scopes;
        let mut imports =
            self.model.type_imports().filter(|(id, _)| scopes.is_visible(*id, self.offset));
        imports.find_map(|(id, module)| Some(format!("{}.{}", scopes[id].name, find(&module)?)))
    }
}

impl Naming for AtTopLevel<'_, '_> {
    fn as_written(&self, named: &Named) -> Option<String> {
        (!matches!(named.meaning, Meaning::InModule(..))).then(|| named.name.to_string())
    }

    fn class(&self, class: &ClassRef, arguments: &[String]) -> Option<String> {
        let path =
            self.model.path_to_class(class, self.offset).filter(|path| path.fields.is_empty());
        let variable = path.map(|path| self.model.scopes[path.variable].name.to_owned());
        let name = variable
            .or_else(|| self.through_import(|module| self.model.exported_name(module, class)))?;
        Some(with_arguments(&name, arguments))
    }

    fn foreign_alias(&self, module: &Module, index: usize) -> Option<String> {
        let alias = Some(&module.aliases[index]).filter(|alias| alias.is_exported)?;
        self.through_import(|imported| Arc::ptr_eq(imported, module).then(|| alias.name.clone()))
    }

    fn type_of(&self, expr: Span) -> Option<String> {
        Some(format!("typeof({})", self.model.source(expr)))
    }
}
