//! Every mention of a variable in its file, or of a class, a member or a field in the project.

use std::path::{Path, PathBuf};

use swc_common::Span;

use super::{Symbol, View};
use crate::base::text::SpanExt;
use crate::compiler::interface::ClassRef;
use crate::compiler::syntax::tokens::is_word_byte;
use crate::project::disk::files::read_lossy;

impl View<'_, '_> {
    /// The mentions of the symbol at `offset`, file by file, in the order of each text.
    pub fn references(&self, offset: usize) -> Vec<(PathBuf, Vec<Span>)> {
        self.symbol_at(offset)
            .map_or(Vec::new(), |(symbol, place)| self.references_to(&symbol, place))
    }

    /// `place` is one of its mentions in this file.
    pub(super) fn references_to(&self, symbol: &Symbol, place: Span) -> Vec<(PathBuf, Vec<Span>)> {
        let (scopes, own) = (&self.model.scopes, self.model.modules.own.file());
        if let Symbol::Variable(id) = *symbol {
            let declaration = scopes.is_variable(id).then_some(scopes[id].span);
            let mut places: Vec<_> =
                scopes.mentions(id).map(|mention| mention.span).chain(declaration).collect();
            places.sort_by_key(|place| place.lo);
            places.dedup();
            return vec![(own.to_owned(), places)];
        }
        let name = symbol.shared_name().filter(|name| !name.is_empty());
        let Some((name, wanted)) = name.zip(self.identity(symbol)) else { return Vec::new() };
        // This file may hold a class under a name of its own.
        let alias = scopes
            .reference_at(place)
            .map(|mention| scopes[mention.binding].name)
            .filter(|alias| *alias != name);
        let aliased = alias.map(|alias| (own.to_owned(), self.mentions(alias, &wanted)));
        aliased
            .into_iter()
            .chain(
                self.in_each_module(name, |file, view| {
                    (file.to_owned(), view.mentions(name, &wanted))
                }),
            )
            .collect()
    }

    /// Looks at this file, and then at each other module of the project whose text has `word`.
    pub fn in_each_module<T>(&self, word: &str, look: impl Fn(&Path, &View) -> T) -> Vec<T> {
        let (texts, own) = (self.index.texts, self.model.modules.own.file());
        let others = self.index.modules().iter().filter(|file| *file != own);
        let others = others.filter(|file| texts.text(file).is_some_and(|text| text.contains(word)));
        let in_other = |file: &PathBuf| {
            Some(self.index.view(file, &*texts.parsed(file)?, |view| look(file, view)))
        };
        [look(own, self)].into_iter().chain(others.filter_map(in_other)).collect()
    }

    /// An unreadable module, which `in_each_module` skips, that may contain `word`.
    pub(super) fn unreadable_module_with(&self, word: &str) -> Option<PathBuf> {
        let may_have_it =
            |file: &Path| read_lossy(file).ok().is_none_or(|text| text.contains(word));
        self.index
            .modules()
            .iter()
            .find(|file| self.index.texts.text(file).is_none() && may_have_it(file))
            .cloned()
    }

    /// The overrides of the member at `offset`, or the subclasses of the class.
    pub fn implementations(&self, offset: usize) -> Vec<(PathBuf, Span)> {
        let (base, member) = match self.symbol_at(offset) {
            Some((Symbol::Member(slot), _)) => {
                (slot.latest.class.clone(), Some(slot.latest.name.clone()))
            }
            Some((Symbol::Class(class), _)) => (class, None),
            _ => return Vec::new(),
        };
        let in_file = |file: &Path, view: &View| -> Vec<_> {
            let modules = &view.model.modules;
            let classes = (0..modules.own.classes.len()).map(|index| modules.own_class(index));
            let place = |class: ClassRef| match &member {
                Some(name) => {
                    class.members.iter().find(|own| own.name == *name).map(|own| own.place.0)
                }
                None => Some(class.place.0),
            };
            let subclasses = classes
                .filter(|class| *class != base && modules.lineage(class).descends_from(&base));
            subclasses.filter_map(place).map(|place| (file.to_owned(), place)).collect()
        };
        self.in_each_module("extends", in_file).concat()
    }

    /// Where the symbol is declared. A member and all its overrides share one identity.
    pub(super) fn identity(&self, symbol: &Symbol) -> Option<(PathBuf, Span)> {
        match symbol {
            Symbol::Member(slot) => Some(
                self.model
                    .modules
                    .lineage(&slot.member.class)
                    .declarations(slot.name())
                    .last()?
                    .location(),
            ),
            _ => self.declaration_of(symbol),
        }
    }

    fn mentions(&self, name: &str, wanted: &(PathBuf, Span)) -> Vec<Span> {
        let text = self.model.text;
        let is_word = |&start: &usize| {
            !text.as_bytes().get(start + name.len()).is_some_and(|&next| is_word_byte(next))
        };
        let mention = |start: usize| {
            let (symbol, place) =
                self.name_at(start).filter(|(_, place)| place.start() == start)?;
            (self.identity(&symbol).as_ref() == Some(wanted)).then_some(place)
        };
        text.match_indices(name)
            .map(|(start, _)| start)
            .filter(is_word)
            .filter_map(mention)
            .collect()
    }
}
