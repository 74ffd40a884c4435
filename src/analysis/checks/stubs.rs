//! Fixes that write out what is missing, for the user to fill in.

use crate::analysis::Model;
use crate::analysis::lineage::Slot;
use crate::analysis::runtime_test::Test;
use crate::analysis::ty::Ty;
use crate::analysis::ty::write::{AsDeclared, TypeWriter, generic_names};
use crate::diagnostic::{Fix, quoted_list};
use crate::syntax::ast::{Call, Class, ExprKind};
use crate::text::{SpanExt, indentation_at, line_break, line_span, span};

/// Adds the `missing` fields to the front of a constructor's table. `None` if that is not written in the call.
pub fn fields(model: &Model, call: &Call, missing: &[&Slot]) -> Option<Fix> {
    let entries = missing.iter().map(|field| format!("{} = {}", field.name(), placeholder(model, field)));
    let list = entries.clone().collect::<Vec<_>>().join(", ");
    let message = format!("pass `{{ {} = ... }}`", missing.first()?.name());
    let Some(table) = call.arguments.first() else {
        let inside = call.argument_list.start() + 1;
        return Some(Fix::suggested(message, span(inside, inside), format!("{{ {list} }}")));
    };
    let ExprKind::Table(items) = &table.kind else { return None };
    if missing.iter().any(|field| items.iter().any(|item| item.is_named(field.name()))) {
        return None;
    }
    let inside = table.span.start() + 1;
    let text = match items.first() {
        Some(first) if model.line_of(first.value.span) > model.line_of(table.span) => {
            let start = format!("{}{}", line_break(model.text), indentation_at(model.text, first.value.span.start()));
            entries.map(|entry| format!("{start}{entry},")).collect()
        }
        Some(_) => format!(" {list},"),
        None => format!(" {list} "),
    };
    Some(Fix::suggested(message, span(inside, inside), text))
}

/// A value of the field's type. Where there is no plain one, a variable of the field's name is the likeliest.
fn placeholder(model: &Model, field: &Slot) -> String {
    let test = field.field_type().map(|ty| Test::of(&model.world, &ty));
    match test.as_ref().and_then(|test| test.cases().into_iter().next()) {
        Some(Test::Primitive(name)) if name == "number" => "0".into(),
        Some(Test::Primitive(name)) if name == "string" => "\"\"".into(),
        Some(Test::Primitive(name)) if name == "function" => "function() end".into(),
        Some(Test::Boolean(value)) => value.to_string(),
        Some(Test::String(literal)) => literal.into(),
        Some(Test::Table(_)) => "{}".into(),
        _ => field.name().into(),
    }
}

/// Adds the `undefined` abstract methods at the end of the class, each raising until it is written.
pub fn methods(model: &Model, class: &Class, undefined: &[&Slot]) -> Fix {
    let (text, newline) = (model.text, line_break(model.text));
    let first_member = class.members.first().map(|member| indentation_at(text, member.span.start()));
    let indent = first_member.filter(|indent| !indent.is_empty()).unwrap_or("\t");
    let writer = TypeWriter::new(&model.world, &AsDeclared);
    let method = |slot: &&Slot| {
        let (signature, scope) = (slot.member.as_function()?.signatures.first()?, &slot.member.scope);
        let parameters = writer.written_parameters(signature, scope, false).join(", ");
        let is_annotated = signature.returns != Ty::any_values();
        let result =
            if is_annotated { format!(": {}", writer.write(&signature.returns, scope)) } else { String::new() };
        let header = format!("{}{}({parameters}){result}", slot.name(), generic_names(&signature.generics));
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
