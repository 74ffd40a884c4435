//! Symbols as text: their declarations and their doc comments.

use super::Cursor;
use super::symbol::Symbol;
use crate::analysis::interface::Visibility;
use crate::analysis::lineage::Slot;
use crate::analysis::scopes::BindingId;
use crate::analysis::ty::write::{AsDeclared, TypeWriter, optional};
use crate::analysis::ty::{Signature, Ty, TypeScope};
use crate::analysis::world::{ClassRef, Value};
use crate::syntax::ast::Openness;
use crate::text::{SpanExt, line_span};

/// One way to call something.
pub struct Call {
    pub name: String,
    pub parameters: Vec<String>,
    /// With its colon, or empty.
    pub result: String,
    pub documentation: Option<String>,
}

impl Call {
    pub fn label(&self) -> String {
        format!("{}({}){}", self.name, self.parameters.join(", "), self.result)
    }
}

impl Cursor<'_, '_> {
    fn writer(&self) -> TypeWriter<'_> {
        TypeWriter::new(&self.model.world, &AsDeclared)
    }

    /// The declaration in luaux, with no bodies.
    pub(super) fn declaration_text(&self, symbol: &Symbol) -> Option<String> {
        let functions = |prefix: &str| {
            self.calls(symbol, true)
                .iter()
                .map(|call| format!("{prefix}function {}", call.label()))
                .collect::<Vec<_>>()
                .join("\n")
        };
        Some(match symbol {
            Symbol::Class(class) => self.class_text(class),
            Symbol::Member(slot) if slot.member.as_field().is_some() => {
                format!("{}{}: {}", modifiers(slot), slot.name(), self.field_type(slot))
            }
            Symbol::Member(slot) => functions(&modifiers(slot)),
            Symbol::Constructor(_) | Symbol::Overload(_) => functions(""),
            Symbol::Alias(module, index) => {
                let (alias, scope) = (&module.aliases[*index], TypeScope::new(module));
                format!(
                    "type {}{} = {}",
                    alias.name,
                    self.writer().generic_list(&alias.generics, &scope),
                    self.writer().write(alias.value.as_ref()?, &scope)
                )
            }
            Symbol::Variable(id) => {
                Some(functions("")).filter(|text| !text.is_empty()).unwrap_or_else(|| self.variable_text(*id))
            }
            Symbol::File(_) => return None,
        })
    }

    pub(super) fn field_type(&self, field: &Slot) -> String {
        self.writer().field(field)
    }

    fn variable_text(&self, id: BindingId) -> String {
        let binding = &self.model.scopes[id];
        match (binding.annotation, self.model.value_of_binding(id)) {
            (Some(annotation), _) => format!("local {}: {}", binding.name, self.model.source(annotation.span)),
            (None, Value::Instance(class, _)) => format!("local {}: {}", binding.name, class.name),
            _ => format!("local {}", binding.name),
        }
    }

    fn class_text(&self, class: &ClassRef) -> String {
        let lineage = self.model.world.lineage(class);
        let openness = match class.openness {
            Openness::Closed => "",
            Openness::Open => "open ",
            Openness::Abstract => "abstract ",
        };
        let generics = self.writer().generic_list(&class.generics, &TypeScope::new(&class.module));
        let base = lineage.base().map_or(String::new(), |base| format!(" extends {}", base.name));
        let field = |field: &Slot| format!("    {}{}: {}\n", modifiers(field), field.name(), self.field_type(field));
        format!(
            "{openness}class {}{generics}{base}\n{}end",
            class.name,
            lineage.fields().filter(|field| field.is_public()).map(field).collect::<String>()
        )
    }

    /// Each signature of the symbol. A call with `:` does not write `self`.
    pub(super) fn calls(&self, symbol: &Symbol, uses_colon: bool) -> Vec<Call> {
        let all = |name: &str, signatures: &[Signature], scope: &TypeScope, hides_self: bool| {
            signatures.iter().map(|signature| self.call(name, signature, scope, hides_self)).collect::<Vec<_>>()
        };
        match symbol {
            Symbol::Class(class) | Symbol::Constructor(class) => {
                let (lineage, name, result) =
                    (self.model.world.lineage(class), format!("{}.new", class.name), format!(": {}", class.name));
                match lineage.initializer() {
                    Some((member, init)) => all(&name, &init.signatures, &member.scope, true)
                        .into_iter()
                        .map(|call| Call { result: result.clone(), ..call })
                        .collect(),
                    None => vec![Call { name, parameters: vec![self.field_table(class)], result, documentation: None }],
                }
            }
            Symbol::Member(Slot { member, .. }) => {
                let hides_self = uses_colon && !member.is_static;
                let name = format!("{}{}{}", member.class.name, if hides_self { ':' } else { '.' }, member.name);
                member
                    .as_function()
                    .map(|function| all(&name, &function.signatures, &member.scope, hides_self))
                    .unwrap_or_default()
            }
            Symbol::Overload(overload) => {
                all(&overload.name, &overload.arms, &TypeScope::new(&overload.module), uses_colon && overload.is_method)
            }
            Symbol::Variable(id) => {
                let binding = &self.model.scopes[*id];
                let signatures =
                    Vec::from_iter(binding.function.map(|function| self.model.reader().signature(function)));
                all(binding.name, &signatures, &self.model.world.own_scope(), false)
            }
            Symbol::Alias(..) | Symbol::File(_) => Vec::new(),
        }
    }

    fn call(&self, name: &str, signature: &Signature, scope: &TypeScope, hides_self: bool) -> Call {
        let mut parameters = self.writer().written_parameters(signature, scope);
        if hides_self && signature.parameters.first().is_some_and(|first| first.is_self()) {
            parameters.remove(0);
        }
        let is_telling = ![Ty::no_values(), Ty::any(), Ty::any_values()].contains(&signature.returns);
        let result =
            if is_telling { format!(": {}", self.writer().write(&signature.returns, scope)) } else { String::new() };
        let text = self.files.text(scope.module.file());
        Call {
            name: name.to_owned(),
            parameters,
            result,
            documentation: text.and_then(|text| comment_above(&text, signature.place.0.start())),
        }
    }

    fn field_table(&self, class: &ClassRef) -> String {
        let world = &self.model.world;
        let entry = |field: &Slot| {
            format!(
                "{}: {}",
                field.name(),
                if field.is_required(world) { self.field_type(field) } else { optional(&self.field_type(field)) }
            )
        };
        format!(
            "fields: {{ {} }}",
            world
                .lineage(class)
                .fields()
                .filter(|field| field.is_public() || field.is_required(world))
                .map(entry)
                .collect::<Vec<_>>()
                .join(", ")
        )
    }

    /// An override with no comment of its own has that of what it overrides.
    pub(super) fn documentation(&self, symbol: &Symbol) -> Option<String> {
        let above = |(file, place): (std::path::PathBuf, swc_common::Span)| {
            let is_own = *file == *self.model.world.own.file();
            let text = if is_own { self.model.text.into() } else { self.files.text(&file)? };
            comment_above(&text, place.start())
        };
        match symbol {
            Symbol::Member(slot) => {
                let lineage = self.model.world.lineage(&slot.latest.class);
                lineage
                    .declarations(slot.name())
                    .find_map(|member| above((member.class.module.file().to_owned(), member.place.0)))
            }
            _ => above(self.declaration_of(symbol)),
        }
    }
}

fn modifiers(slot: &Slot) -> String {
    let member = &slot.member;
    let words = [
        (member.visibility == Visibility::Private, "private "),
        (member.visibility == Visibility::Protected, "protected "),
        (member.is_static_field(), "static "),
        (member.as_field().is_some_and(|field| field.is_const), "const "),
        (member.is_abstract(), "abstract "),
    ];
    words.into_iter().filter(|(applies, _)| *applies).map(|(_, word)| word).collect()
}

/// The line comments or the block comment directly above the line at `offset`, attributes aside.
fn comment_above(text: &str, offset: usize) -> Option<String> {
    let above = &text[..line_span(text, text.floor_char_boundary(offset)).start()];
    let lines =
        above.lines().rev().map(str::trim).skip_while(|line| line.starts_with('@') && !line.contains("function"));
    let is_block_end = |line: &&str| {
        line.trim_end_matches('-').strip_suffix(']').is_some_and(|rest| rest.trim_end_matches('=').ends_with(']'))
    };
    let mut comment: Vec<&str> = match lines.clone().next().filter(is_block_end) {
        Some(_) => {
            let count = lines.clone().position(|line| line.starts_with("--["))? + 1;
            let strip = |line| {
                str::trim_start_matches(line, "--[")
                    .trim_start_matches(['=', '['])
                    .trim_end_matches([']', '=', '-'])
                    .trim()
            };
            lines.take(count).map(strip).collect()
        }
        None => lines
            .take_while(|line| line.starts_with("--") && !line.starts_with("--!"))
            .map(|line| line.trim_start_matches('-').trim())
            .collect(),
    };
    comment.reverse();
    Some(comment.join("\n").trim().to_owned()).filter(|comment| !comment.is_empty())
}
