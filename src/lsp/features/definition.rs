use lsp_types::Location;

use super::symbol::Symbol;
use super::{Answer, Cursor};
use crate::analysis::origin::Origin;
use crate::lsp::convert::range;
use crate::text::{SpanExt, span};

pub fn definition(cursor: &Cursor) -> Answer<Location> {
    let Some((symbol, place)) = cursor.symbol() else { return Answer::AtLeast(None) };
    let own_file = cursor.model.world.own.file();
    let (file, place) = match (cursor.declaration_of(&symbol), &symbol) {
        // On its own declaration, a required module leads to its file and an override to what it overrides.
        ((_, declared), Symbol::Variable(id)) if declared == place => match cursor.model.origins.of_binding(*id) {
            Origin::Import(path, _) => cursor
                .resolver
                .resolve(own_file, &path)
                .map_or((own_file.to_owned(), place), |file| (file, Default::default())),
            _ => (own_file.to_owned(), place),
        },
        ((file, declared), Symbol::Member(slot)) if declared == place && file == own_file => {
            let lineage = cursor.model.world.lineage(&slot.member.class);
            let overridden = lineage.declarations(slot.name()).nth(1);
            overridden.map_or((file, declared), |member| (member.class.module.file().to_owned(), member.place.0))
        }
        (declaration, _) => declaration,
    };
    cursor.files.location(&file, place).map_or(Answer::AtLeast(None), Answer::Sure)
}

/// A variable's mentions in its file. For anything else, luau-lsp knows more.
pub fn references(cursor: &Cursor) -> Answer<Vec<Location>> {
    let (model, scopes) = (cursor.model, &cursor.model.scopes);
    let mentioned =
        scopes.references_in(span(0, cursor.offset + 1)).last().filter(|mention| mention.span.touches(cursor.offset));
    let declared = || scopes.ids().find(|&id| scopes.is_variable(id) && scopes[id].span.touches(cursor.offset));
    let (Some(id), Some(uri)) =
        (mentioned.map(|mention| mention.binding).or_else(declared), cursor.files.uri(model.world.own.file()))
    else {
        return Answer::AtLeast(None);
    };
    let mut places: Vec<_> = scopes.mentions(id).map(|mention| mention.span).chain([scopes[id].span]).collect();
    places.sort_by_key(|place| place.lo);
    places.dedup();
    Answer::Sure(places.into_iter().map(|place| Location::new(uri.clone(), range(model.lines(), place))).collect())
}
