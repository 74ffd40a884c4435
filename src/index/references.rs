//! Every mention of a variable in its file, or of a class, a member or a field in the project.

use std::path::PathBuf;

use swc_common::Span;

use super::{Symbol, View};
use crate::base::text::SpanExt;
use crate::compiler::syntax::tokens::is_word_byte;
use crate::project::requires::is_module;

impl View<'_, '_> {
    /// The mentions of the symbol at `offset`, file by file, in the order of each text.
    pub fn references(&self, offset: usize) -> Vec<(PathBuf, Vec<Span>)> {
        let Some((symbol, place)) = self.symbol_at(offset) else { return Vec::new() };
        let (scopes, own) = (&self.model.scopes, self.model.modules.own.file());
        if let Symbol::Variable(id) = symbol {
            let declaration = scopes.is_variable(id).then_some(scopes[id].span);
            let mut places: Vec<_> = scopes.mentions(id).map(|mention| mention.span).chain(declaration).collect();
            places.sort_by_key(|place| place.lo);
            places.dedup();
            return vec![(own.to_owned(), places)];
        }
        let name = symbol.shared_name().filter(|name| !name.is_empty());
        let Some((name, wanted)) = name.zip(self.identity(&symbol)) else { return Vec::new() };
        // This file may hold a class under a name of its own.
        let alias =
            scopes.reference_at(place).map(|mention| scopes[mention.binding].name).filter(|alias| *alias != name);
        let mut found: Vec<_> =
            alias.into_iter().chain([name]).map(|name| (own.to_owned(), self.mentions(name, &wanted))).collect();
        let (project, texts) = (&self.index.workspace.resolver.project, self.index.texts);
        for file in project.sources().paths(&project.src).filter(|file| is_module(file) && file != own) {
            if texts.text(&file).is_some_and(|text| text.contains(name))
                && let Some(parsed) = texts.parsed(&file)
            {
                let places = self.index.view(&file, &parsed, |view| view.mentions(name, &wanted));
                found.push((file, places));
            }
        }
        found
    }

    /// Where the symbol is declared. A member and all its overrides are one.
    fn identity(&self, symbol: &Symbol) -> Option<(PathBuf, Span)> {
        match symbol {
            Symbol::Member(slot) => {
                Some(self.model.modules.lineage(&slot.member.class).declarations(slot.name()).last()?.location())
            }
            _ => self.declaration_of(symbol),
        }
    }

    fn mentions(&self, name: &str, wanted: &(PathBuf, Span)) -> Vec<Span> {
        let text = self.model.text;
        let is_word = |&start: &usize| !text.as_bytes().get(start + name.len()).is_some_and(|&next| is_word_byte(next));
        let mention = |start: usize| {
            let (symbol, place) = self.symbol_at(start).filter(|(_, place)| place.start() == start)?;
            (self.identity(&symbol).as_ref() == Some(wanted)).then_some(place)
        };
        text.match_indices(name).map(|(start, _)| start).filter(is_word).filter_map(mention).collect()
    }
}
