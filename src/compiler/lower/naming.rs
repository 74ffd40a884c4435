//! What variables and types are called in the output, at each place.

use rustc_hash::FxHashSet;
use swc_common::Span;

use super::Lowering;
use crate::base::text::{SpanExt, span};
use crate::compiler::emit::fold;
use crate::compiler::interface::types::{Meaning, Named};
use crate::compiler::interface::{ClassRef, Module};
use crate::compiler::model::type_writer::{
    Naming, TypeWriter, generic_name, unknown_arguments, with_arguments,
};
use crate::compiler::names::scopes::{BindingId, BindingKind, Role};

pub(super) enum Rename {
    Everywhere(String),
    /// Only within this part of the source.
    Inside(Span, String),
    Outside(Span, String),
    /// As `Inside`, but its declaration keeps its name.
    Above(Span, String),
}

/// A place in the output where types are written.
#[derive(Clone, Copy)]
pub(super) struct Site<'s> {
    pub offset: usize,
    /// Variables that generated text at the same offset has declared already.
    pub declared: &'s [BindingId],
    /// The class of this file whose own type is being written.
    pub defining: Option<usize>,
}

impl Site<'_> {
    pub fn at(offset: usize) -> Self {
        Site { offset, declared: &[], defining: None }
    }
}

pub(super) struct SiteNaming<'l, 'a, 't> {
    lowering: &'l Lowering<'a, 't>,
    site: Site<'l>,
}

impl<'a, 't> Lowering<'a, 't> {
    pub(super) fn name_at(&self, id: BindingId, offset: usize) -> &str {
        match self.renames.get(&id) {
            Some(Rename::Everywhere(name)) => name,
            Some(Rename::Inside(span, name) | Rename::Above(span, name)) if span.holds(offset) => {
                name
            }
            Some(Rename::Outside(span, name)) if !span.holds(offset) => name,
            _ => self.model.scopes[id].name,
        }
    }

    pub(super) fn apply_renames(&mut self) {
        let scopes = &self.model.scopes;
        let mut changes = std::mem::take(&mut self.types.renamed_mentions);
        for (&id, rename) in &self.renames {
            let keeps_name =
                scopes[id].kind == BindingKind::Global || matches!(rename, Rename::Above(..));
            let declaration = (!keeps_name).then_some(scopes[id].span);
            let mentions = scopes.mentions(id).filter(|mention| mention.role != Role::ValueAsType);
            for place in mentions.map(|mention| mention.span).chain(declaration) {
                let name = self.name_at(id, place.start());
                if name != scopes[id].name {
                    changes.entry(place).or_insert_with(|| name.to_owned());
                }
            }
        }
        changes.into_iter().for_each(|(place, name)| self.edits.rename(place, name));
    }

    /// `Stack<any>`, as it is named at `offset`, or `any` if it has no name there.
    pub(super) fn any_instance_type(&self, class: &ClassRef, offset: usize) -> String {
        let naming = SiteNaming { lowering: self, site: Site::at(offset) };
        naming.class(class, &unknown_arguments(&class.generics)).unwrap_or("any".into())
    }

    /// Calls `write` with a writer of types that are valid at `site`.
    pub(super) fn types_at<T>(
        &self,
        site: Site,
        write: impl FnOnce(&TypeWriter, &SiteNaming) -> T,
    ) -> T {
        let naming = SiteNaming { lowering: self, site };
        write(&TypeWriter::new(&self.model.modules, &naming), &naming)
    }
}

impl SiteNaming<'_, '_, '_> {
    fn is_in_scope(&self, id: BindingId) -> bool {
        let (scopes, offset) = (&self.lowering.model.scopes, self.site.offset);
        let is_declared = scopes[id].kind == BindingKind::Global || scopes[id].span.end() <= offset;
        let inner_block = self.lowering.confined.get(&id);
        is_declared
            && scopes.is_visible(id, offset)
            && inner_block.is_none_or(|block| block.start() < offset && block.holds(offset))
    }

    fn has_value(&self, id: BindingId) -> bool {
        match self.lowering.ahead.get(&id) {
            Some(&place) => place < self.site.offset || self.site.declared.contains(&id),
            None => self.is_in_scope(id),
        }
    }

    /// Whether the variable may have another type at `expr` than it has here.
    fn changes_before(&self, id: BindingId, expr: Span) -> bool {
        let model = self.lowering.model;
        let mut between =
            model.scopes.mentions_in(id, span(self.site.offset.min(expr.start()), expr.start()));
        let is_narrowed = self.lowering.types.narrowed_in_loops.contains(&id)
            || model.narrowing().is_narrowed(id, expr);
        is_narrowed
            || between.any(|mention| {
                matches!(mention.role, Role::FieldWrite(_))
                    && mention.owner == model.scopes[id].owner
            })
    }

    /// `Variable.Name` for a visible `require` of a module in which `find` finds a type.
    pub fn through_import(&self, find: impl Fn(&Module) -> Option<String>) -> Option<String> {
        let mut imports =
            self.lowering.model.type_imports().filter(|(id, _)| self.is_in_scope(*id));
        imports.find_map(|(id, module)| {
            Some(format!("{}.{}", self.lowering.name_at(id, self.site.offset), find(&module)?))
        })
    }

    /// The variable of a plain class of this file that has no type parameters, if its statement has
    /// run.
    pub fn plain_class_variable(&self, class: &ClassRef) -> Option<&str> {
        let (model, offset) = (self.lowering.model, self.site.offset);
        let is_plain = model.modules.is_own(&class.module)
            && !self.lowering.is_frozen_class(class)
            && class.generics.is_empty();
        let id = model.scopes.declared_at(class.place.0).filter(|_| is_plain)?;
        let (statement, _) = model.scopes.classes[class.index];
        (self.is_in_scope(id) && statement.span.end() <= offset)
            .then(|| self.lowering.name_at(id, offset))
    }

    /// Luau refuses a generic type that leads back to itself with other arguments.
    fn would_recurse(&self, class: &ClassRef, arguments: &[String]) -> bool {
        let scopes = &self.lowering.model.scopes;
        let Some(defining) = self.site.defining.filter(|_| !class.generics.is_empty()) else {
            return false;
        };
        if defining == class.index {
            return !class.generics.iter().map(generic_name).eq(arguments.iter().cloned());
        }
        let mut pending = vec![scopes.classes[class.index].0];
        let mut seen = FxHashSet::default();
        while let Some(statement) = pending.pop() {
            for used in
                scopes.references_in(statement.span).iter().filter(|used| seen.insert(used.binding))
            {
                match scopes[used.binding].kind {
                    BindingKind::Class(index) if index == defining => return true,
                    BindingKind::Class(index) => pending.push(scopes.classes[index].0),
                    BindingKind::Alias(index) => pending.push(scopes.aliases[index]),
                    _ => {}
                }
            }
        }
        false
    }
}

impl Naming for SiteNaming<'_, '_, '_> {
    fn as_written(&self, named: &Named) -> Option<String> {
        match &named.meaning {
            Meaning::InModule(_, variable) => self.is_in_scope(variable.0).then(|| {
                format!("{}.{}", self.lowering.name_at(variable.0, self.site.offset), named.name)
            }),
            Meaning::Variable(_, variable) => (self.is_in_scope(variable.0)
                && self.lowering.model.names_a_type(variable.0))
            .then(|| named.name.to_string()),
            _ => Some(named.name.to_string()),
        }
    }

    fn class(&self, class: &ClassRef, arguments: &[String]) -> Option<String> {
        let model = self.lowering.model;
        let name = match model.modules.is_own(&class.module) {
            true => (model.scopes.class_type_is_visible(class.index, self.site.offset)
                && !self.would_recurse(class, arguments))
            .then(|| class.name.to_string()),
            false => {
                self.through_import(|module| model.exported_name(module, class).map(String::from))
            }
        }?;
        // A class whose type parameters all have defaults may be named without any.
        Some(if arguments.is_empty() && !class.generics.is_empty() {
            format!("{name}<>")
        } else {
            with_arguments(&name, arguments)
        })
    }

    fn foreign_alias(&self, module: &Module, index: usize) -> Option<String> {
        let alias = Some(&module.aliases[index]).filter(|alias| alias.is_exported)?;
        self.through_import(|imported| {
            std::sync::Arc::ptr_eq(imported, module).then(|| alias.name.to_string())
        })
    }

    fn type_of(&self, expr: Span) -> Option<String> {
        let model = self.lowering.model;
        let scopes = &model.scopes;
        let is_available = |id: BindingId, role: Role| match scopes[id].kind {
            BindingKind::Alias(_) | BindingKind::Generic => true,
            BindingKind::Class(_) if role == Role::Type => true,
            BindingKind::Class(index) => scopes.classes[index].0.span.end() <= self.site.offset,
            BindingKind::Global
                if matches!(scopes[id].name, "class" | "super") || scopes[id].writes > 0 =>
            {
                false
            }
            _ if role.is_type() => self.is_in_scope(id),
            _ if self.changes_before(id, expr) => false,
            _ => {
                self.has_value(id)
                    || expr.contains(scopes[id].span) && scopes[id].kind != BindingKind::Global
            }
        };
        let rename = |place: Span, _: &str| {
            let used = scopes.reference_at(place)?;
            // A local that was copied out of its segment has the new name in front of that segment
            // too.
            (used.role != Role::ValueAsType).then(|| {
                self.lowering.name_at(used.binding, self.site.offset.saturating_sub(1)).to_owned()
            })
        };
        let is_luau = !scopes.passed_methods.iter().any(|&passed| expr.contains(passed));
        (is_luau
            && scopes.references_in(expr).iter().all(|used| is_available(used.binding, used.role)))
        .then(|| format!("typeof({})", fold(model.text, expr, rename)))
    }
}
