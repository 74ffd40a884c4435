//! Moves a signature from a hand-written type onto its function.
//!
//! With `pay: (self: Shop, price: number) -> boolean` in a type, `function Shop:pay(price)` becomes
//! `function pay(self, price: number): boolean`.

use super::members::Members;
use crate::base::text::SpanExt;
use crate::compiler::model::type_writer::with_arguments;
use crate::compiler::syntax::ast::*;
use crate::tools::migrate::class::{Defined, Definition};
use crate::tools::migrate::hand_types::Listed;
use crate::tools::migrate::layout::comments;

pub fn function_type<'t>(entry: &Listed<'t>) -> Option<&'t FunctionType> {
    if let TypeKind::Function(function) = &entry.ty.kind { Some(function) } else { None }
}

impl<'t> Members<'_, '_, 't> {
    /// Only what the function does not say itself.
    pub fn move_signature(&mut self, definition: &Definition<'t>, function: &Function, has_result: bool) {
        let text = self.file.text;
        let entry = self.listed.iter().find(|entry| entry.name == definition.name.text);
        let Some(listed) =
            entry.filter(|entry| comments(entry.ty.span.of(text)).next().is_none()).and_then(function_type)
        else {
            return;
        };
        let generics = listed.generics.parameters.iter().filter(|one| !self.types.has_generic(&one.name.text));
        let generics: Vec<_> = generics.map(|one| one.span.of(text).to_owned()).collect();
        let own: Vec<_> = function.generics.parameters.iter().map(|one| one.span.of(text).to_owned()).collect();
        // The `new` of a generic class has its type parameters only as an `__init`.
        let needs_class_generics = has_result
            && !definition.takes_self()
            && self.types.own.is_some_and(|(_, own)| !own.generics.parameters.is_empty());
        if needs_class_generics || !own.is_empty() && !generics.iter().all(|one| own.contains(one)) {
            return;
        } else if own.is_empty() {
            self.edited.insert(function.parameter_list.start(), with_arguments("", &generics));
        }

        let implicit = usize::from(matches!(definition.value, Defined::Function(_, true)));
        let mut types = listed.parameters.iter().map(|(_, ty)| ty).skip(implicit).peekable();
        let is_tail = |ty: &&Type| matches!(ty.kind, TypeKind::Variadic(_) | TypeKind::GenericPack(_));
        for parameter in &function.parameters {
            let Some(ty) = types.next_if(|ty| !is_tail(ty)) else { break };
            if parameter.annotation.is_none()
                && !(parameter.name.text == "self"
                    || implicit == 0
                        && self.types.is_instance_type(ty)
                        && parameter.name.span == function.parameters[0].name.span)
            {
                self.edited.insert(parameter.name.span.end(), format!(": {}", ty.span.of(text)));
            }
        }
        let bare_dots = text[..function.parameter_list.end() - 1].trim_end().strip_suffix("...");
        if let Some((before, tail)) = bare_dots
            .filter(|_| function.vararg.as_ref().is_some_and(|rest| rest.annotation.is_none()))
            .zip(types.next().filter(is_tail))
        {
            self.edited
                .insert(before.len() + "...".len(), format!(": {}", tail.span.of(text).trim_start_matches("...")));
        }
        let is_nothing = matches!(&listed.returns.kind, TypeKind::List(values) if values.is_empty());
        let returns_values =
            crate::compiler::syntax::visit::returns_in(&function.body).iter().any(|(_, values)| !values.is_empty());
        if has_result && function.returns.is_none() && !is_nothing && returns_values {
            self.edited.insert(function.parameter_list.end(), format!(": {}", listed.returns.span.of(text)));
        }
    }
}
