//! Moves a signature from a hand-written type onto its function.
//!
//! With `pay: (self: Shop, price: number) -> boolean` in a type, `function Shop:pay(price)` becomes
//! `function pay(self, price: number): boolean`.

use swc_common::Span;

use super::members::Members;
use crate::base::text::SpanExt;
use crate::compiler::model::type_writer::with_arguments;
use crate::compiler::syntax::ast::*;
use crate::tools::migrate::class::{Defined, Definition};
use crate::tools::migrate::class_types::TypeEntry;
use crate::tools::migrate::layout::comments;

pub fn function_type<'t>(entry: &TypeEntry<'t>) -> Option<&'t FunctionType> {
    if let TypeKind::Function(function) = &entry.ty.kind { Some(function) } else { None }
}

impl<'t> Members<'_, '_, 't> {
    /// Luau checked callers against the listed signature, so it replaces the function's own.
    pub fn move_signature(
        &mut self,
        definition: &Definition<'t>,
        function: &Function,
        has_result: bool,
    ) {
        let text = self.file.text;
        let entry = self.listed.iter().find(|entry| entry.name == definition.name.text);
        let has_comments = |place: Span| comments(place.of(text)).next().is_some();
        let Some(listed) =
            entry.filter(|entry| !has_comments(entry.ty.span)).and_then(function_type)
        else {
            return;
        };
        let names = |generics: &Generics| {
            let own =
                generics.parameters.iter().filter(|one| !self.types.has_generic(&one.name.text));
            own.map(|one| one.span.of(text).to_owned()).collect::<Vec<_>>()
        };
        let (generics, own) = (names(&listed.generics), names(&function.generics));
        // Of a generic class, only the methods and `__init` have the type parameters.
        let is_generic_class =
            self.types.own.is_some_and(|(_, own)| !own.generics.parameters.is_empty());
        let lacks_class_generics = is_generic_class && has_result && !definition.takes_self();
        if lacks_class_generics
            || has_comments(function.header())
            || !function.generics.parameters.is_empty() && generics != own
        {
            return;
        } else if function.generics.parameters.is_empty() {
            self.edited.insert(function.parameter_list.start(), with_arguments("", &generics));
        }

        let implicit = usize::from(matches!(definition.value, Defined::Function(_, true)));
        let mut types = listed.parameters.iter().map(|(_, ty)| ty).skip(implicit).peekable();
        let is_tail =
            |ty: &&Type| matches!(ty.kind, TypeKind::Variadic(_) | TypeKind::GenericPack(_));
        for parameter in &function.parameters {
            let Some(ty) = types.next_if(|ty| !is_tail(ty)) else { break };
            let is_first = implicit == 0 && parameter.name.span == function.parameters[0].name.span;
            let is_receiver =
                parameter.name.text == "self" || is_first && self.types.is_instance_type(ty);
            if !is_receiver {
                self.annotate(parameter.name.span, parameter.annotation.as_ref(), ty);
            }
        }
        let bare_dots = text[..function.parameter_list.end() - 1].trim_end().strip_suffix("...");
        if let Some((before, tail)) = bare_dots
            .filter(|_| function.vararg.as_ref().is_some_and(|rest| rest.annotation.is_none()))
            .zip(types.next().filter(is_tail))
        {
            self.edited.insert(
                before.len() + "...".len(),
                format!(": {}", tail.span.of(text).trim_start_matches("...")),
            );
        }
        let is_nothing =
            matches!(&listed.returns.kind, TypeKind::List(values) if values.is_empty());
        let returns_values = crate::compiler::syntax::visit::returns_in(&function.body)
            .iter()
            .any(|(_, values)| !values.is_empty());
        if has_result && !is_nothing && returns_values {
            self.annotate(function.parameter_list, function.returns.as_ref(), &listed.returns);
        }
    }

    fn annotate(&mut self, subject: Span, old: Option<&Type>, new: &Type) {
        let new = new.span.of(self.file.text);
        match old {
            Some(old) => self.edited.replace(old.span, new),
            None => self.edited.insert(subject.end(), format!(": {new}")),
        }
    }
}
