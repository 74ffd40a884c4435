//! Symbols as text: their declarations and their doc comments.

use std::path::PathBuf;

use swc_common::Span;

use super::doc_comment::comment_above;
use super::{Guess, Symbol, View};
use crate::base::paths;
use crate::base::text::SpanExt;
use crate::compiler::interface::types::{Named, Signature, Ty, TypeScope};
use crate::compiler::interface::{ClassRef, Module, Visibility};
use crate::compiler::model::init_proof::fields_to_give;
use crate::compiler::model::lineage::Slot;
use crate::compiler::model::type_writer::{AsDeclared, Naming, TypeWriter, optional, table_type};
use crate::compiler::syntax::ast::Openness;

/// One way to call something.
pub struct Usage {
    name: String,
    pub parameters: Vec<String>,
    /// With its colon, or empty.
    result: String,
    pub documentation: Option<String>,
}

impl Usage {
    pub fn label(&self) -> String {
        format!("{}({}){}", self.name, self.parameters.join(", "), self.result)
    }
}

/// Writes a type's name only if it is in scope in this file.
struct InScope<'v, 'a, 't>(&'v View<'a, 't>);

impl Naming for InScope<'_, '_, '_> {
    fn as_written(&self, named: &Named) -> Option<String> {
        AsDeclared.as_written(named)
    }

    fn class(&self, class: &ClassRef, arguments: &[String]) -> Option<String> {
        let scopes = &self.0.model.scopes;
        AsDeclared
            .class(class, arguments)
            .filter(|_| scopes.ids().any(|id| scopes[id].name == class.name))
    }

    fn foreign_alias(&self, _: &Module, _: usize) -> Option<String> {
        None
    }

    fn type_of(&self, _: Span) -> Option<String> {
        None
    }
}

impl View<'_, '_> {
    fn writer(&self) -> TypeWriter<'_> {
        TypeWriter::new(&self.model.modules, &AsDeclared)
    }

    /// The declaration in luaux, with no bodies.
    pub fn declaration_text(&self, symbol: &Symbol) -> Option<String> {
        let is_method =
            self.signatures_of(symbol).iter().all(|(signature, _)| signature.takes_self());
        let functions = |prefix: &str| {
            let lines: Vec<_> = self
                .usages(symbol, is_method)
                .iter()
                .map(|usage| format!("{prefix}function {}", usage.label()))
                .collect();
            (!lines.is_empty()).then(|| lines.join("\n"))
        };
        match symbol {
            Symbol::Class(class) => Some(self.class_text(class)),
            Symbol::Member(slot) if slot.member.as_field().is_some() => Some(self.field_text(slot)),
            Symbol::Member(slot) => functions(&modifiers(slot)),
            Symbol::Constructor(_) | Symbol::Overload(_) => functions(""),
            Symbol::Alias(module, index) => {
                let (alias, scope, writer) =
                    (&module.aliases[*index], TypeScope::new(module), self.writer());
                let generics = writer.generic_list(&alias.generics, &scope);
                Some(format!(
                    "type {}{generics} = {}",
                    alias.name,
                    writer.write(alias.value.as_ref()?, &scope)
                ))
            }
            Symbol::Field(field) => {
                functions("").or_else(|| Some(self.with_type(&field.name, &field.value)))
            }
            Symbol::Variable(id) => functions("").or_else(|| {
                let binding = &self.model.scopes[*id];
                let keyword = match binding.is_const {
                    _ if !self.model.scopes.is_variable(*id) => "",
                    true => "const ",
                    false => "local ",
                };
                Some(match binding.annotation {
                    Some(annotation) => {
                        format!("{keyword}{}: {}", binding.name, self.model.source(annotation.span))
                    }
                    None => format!(
                        "{keyword}{}",
                        self.with_type(binding.name, &self.guess_variable(*id))
                    ),
                })
            }),
            Symbol::File(_) => None,
        }
    }

    fn with_type(&self, name: &str, value: &Guess) -> String {
        match value {
            Guess::Instance(lineage) => format!("{name}: {}", lineage.class().name),
            Guess::Required(file) => {
                format!(
                    "{name} -- {}",
                    paths::relative(file, &self.index.workspace.resolver.project.root)
                )
            }
            Guess::Typed(ty) => format!("{name}: {}", self.writer().scoped(ty)),
            _ => name.into(),
        }
    }

    fn field_text(&self, field: &Slot) -> String {
        format!("{}{}: {}", modifiers(field), field.name(), self.writer().field(field))
    }

    fn class_text(&self, class: &ClassRef) -> String {
        let lineage = self.model.modules.lineage(class);
        let openness = match class.openness {
            Openness::Closed => "",
            Openness::Open => "open ",
            Openness::Abstract => "abstract ",
        };
        let generics = self.writer().generic_list(&class.generics, &TypeScope::new(&class.module));
        let base = lineage.base().map_or(String::new(), |base| format!(" extends {}", base.name));
        let fields: String = lineage
            .fields()
            .filter(|field| field.is_public())
            .map(|field| format!("    {}\n", self.field_text(field)))
            .collect();
        format!("{openness}class {}{generics}{base}\n{fields}end", class.name)
    }

    /// Each signature of the symbol. A call with `:` does not write the first parameter.
    pub fn usages(&self, symbol: &Symbol, uses_colon: bool) -> Vec<Usage> {
        let signatures = self.signatures_of(symbol);
        let all = |name: &str, hides_first: bool| -> Vec<Usage> {
            signatures
                .iter()
                .map(|(signature, scope)| self.usage(name, signature, scope, hides_first))
                .collect()
        };
        match symbol {
            Symbol::Class(class) | Symbol::Constructor(class) => {
                let (name, result) = (format!("{}.new", class.name), format!(": {}", class.name));
                if signatures.is_empty() {
                    return vec![Usage {
                        name,
                        parameters: vec![self.field_table(class)],
                        result,
                        documentation: None,
                    }];
                }
                let mut usages = all(&name, true);
                let table = self.model.modules.field_table(&self.model.modules.lineage(class));
                for usage in &mut usages {
                    usage.result.clone_from(&result);
                    if let Some(parameter) =
                        table.as_ref().and_then(|table| usage.parameters.get_mut(table.position))
                    {
                        *parameter = self.field_table(class);
                    }
                }
                usages
            }
            Symbol::Member(Slot { member, .. }) => all(
                &format!(
                    "{}{}{}",
                    member.class.name,
                    if uses_colon { ':' } else { '.' },
                    member.name
                ),
                uses_colon,
            ),
            Symbol::Field(field) => all(&field.name, uses_colon),
            Symbol::Overload(overload) => all(&overload.name, uses_colon),
            Symbol::Variable(id) => all(self.model.scopes[*id].name, false),
            Symbol::Alias(..) | Symbol::File(_) => Vec::new(),
        }
    }

    fn usage(
        &self,
        name: &str,
        signature: &Signature,
        scope: &TypeScope,
        hides_first: bool,
    ) -> Usage {
        let writer = self.writer();
        let is_informative =
            ![Ty::no_values(), Ty::any(), Ty::any_values()].contains(&signature.returns);
        Usage {
            name: name.to_owned(),
            parameters: writer.written_parameters(signature, scope, hides_first),
            result: if is_informative {
                format!(
                    ": {}",
                    writer.write(&signature.returns, &scope.hiding(&signature.generics))
                )
            } else {
                String::new()
            },
            documentation: self.comment_at((scope.module.file().to_owned(), signature.place.0)),
        }
    }

    /// `swing(self, times: number): boolean`, with each type as this file can name it. `None` for
    /// an overload.
    pub fn head_of_override(&self, slot: &Slot) -> Option<String> {
        let [(signature, scope)] = &self.signatures_of(&Symbol::Member(slot.clone()))[..] else {
            return None;
        };
        let naming = InScope(self);
        let (writer, inner) =
            (TypeWriter::new(&self.model.modules, &naming), scope.hiding(&signature.generics));
        let generics = writer.generic_list(&signature.generics, &inner);
        let parameters = writer.written_parameters(signature, scope, false).join(", ");
        let result =
            match [Ty::no_values(), Ty::any(), Ty::any_values()].contains(&signature.returns) {
                true => String::new(),
                false => format!(": {}", writer.write(&signature.returns, &inner)),
            };
        Some(format!("{}{generics}({parameters}){result}", slot.name()))
    }

    fn field_table(&self, class: &ClassRef) -> String {
        let (modules, writer) = (&self.model.modules, self.writer());
        let lineage = modules.lineage(class);
        let to_give = fields_to_give(modules, &lineage);
        let entry = |field: &Slot| match to_give.contains(field.name()) {
            true => Some(format!("{}: {}", field.name(), writer.field(field))),
            false => field
                .is_public()
                .then(|| format!("{}: {}", field.name(), optional(&writer.field(field)))),
        };
        format!("fields: {}", table_type(&lineage.fields().filter_map(entry).collect::<Vec<_>>()))
    }

    /// An override with no comment of its own has that of what it overrides, and a variable that of
    /// its function.
    pub fn documentation(&self, symbol: &Symbol) -> Option<String> {
        let of_function = || self.usages(symbol, false).into_iter().next()?.documentation;
        match symbol {
            Symbol::Member(slot) => {
                let lineage = self.model.modules.lineage(&slot.latest.class);
                lineage
                    .declarations(slot.name())
                    .find_map(|member| self.comment_at(member.location()))
            }

            Symbol::Variable(_) | Symbol::Field(_) => {
                of_function().or_else(|| self.comment_at(self.declaration_of(symbol)?))
            }
            _ => self.comment_at(self.declaration_of(symbol)?),
        }
    }

    fn comment_at(&self, (file, place): (PathBuf, Span)) -> Option<String> {
        comment_above(&self.index.text_of(&file)?, place.start())
    }
}

fn modifiers(slot: &Slot) -> String {
    let member = &slot.member;
    let words = [
        (slot.visibility == Visibility::Private, "private "),
        (slot.visibility == Visibility::Protected, "protected "),
        (member.is_static_field(), "static "),
        (member.is_shared, "shared "),
        (slot.is_late(), "late "),
        (slot.is_const, "const "),
        (slot.latest.is_abstract(), "abstract "),
    ];
    words.into_iter().filter(|(applies, _)| *applies).map(|(_, word)| word).collect()
}
