//! Every mention of a variable in its file, or of a class, a member or a field in the project.

use std::path::PathBuf;

use lsp_types::Location;
use swc_common::Span;

use super::{Answer, Cursor};
use crate::base::text::SpanExt;
use crate::compiler::syntax::tokens::is_word_byte;
use crate::lsp::convert::range;
use crate::lsp::meaning::{Symbol, View};
use crate::project::requires::is_module;

/// luau-lsp is not asked: it sees only the files that it has been given, and version 1.69 dies on `math.max`.
pub fn references(&Cursor { view, offset }: &Cursor) -> Answer<Vec<Location>> {
    let Some((symbol, place)) = view.symbol_at(offset) else { return Answer::Sure(Vec::new()) };
    let (scopes, modules) = (&view.model.scopes, view.modules);
    if let Symbol::Variable(id) = symbol {
        let declaration = scopes.is_variable(id).then_some(scopes[id].span);
        return Answer::Sure(locations(
            view,
            scopes.mentions(id).map(|mention| mention.span).chain(declaration).collect(),
        ));
    }
    let name = symbol.shared_name().filter(|name| !name.is_empty());
    let Some((name, wanted)) = name.zip(identity(view, &symbol)) else { return Answer::Sure(Vec::new()) };
    // This file may hold a class under a name of its own.
    let own_name = scopes.reference_at(place).map_or(name, |mention| scopes[mention.binding].name);
    let mut found = mentions(view, own_name, &wanted);
    found.extend(if own_name == name { Vec::new() } else { mentions(view, name, &wanted) });
    let project = &modules.workspace.resolver.project;
    for file in
        project.sources().paths(&project.src).filter(|file| is_module(file) && file != view.model.world.own.file())
    {
        if modules.files.repaired_text(&file).is_some_and(|text| text.contains(name))
            && let Some(parsed) = modules.files.repaired(&file)
        {
            found.extend(modules.view(&file, &parsed, |view| mentions(view, name, &wanted)));
        }
    }
    Answer::Sure(found)
}

/// Where the symbol is declared. A member and all its overrides are one.
fn identity(view: &View, symbol: &Symbol) -> Option<(PathBuf, Span)> {
    match symbol {
        Symbol::Member(slot) => {
            Some(view.model.world.lineage(&slot.member.class).declarations(slot.name()).last()?.location())
        }

        _ => view.declaration_of(symbol),
    }
}

fn mentions(view: &View, name: &str, wanted: &(PathBuf, Span)) -> Vec<Location> {
    let text = view.model.text;
    let is_word = |&start: &usize| !text.as_bytes().get(start + name.len()).is_some_and(|&next| is_word_byte(next));
    let mention = |start: usize| {
        let (symbol, place) = view.symbol_at(start).filter(|(_, place)| place.start() == start)?;
        (identity(view, &symbol).as_ref() == Some(wanted)).then_some(place)
    };
    locations(view, text.match_indices(name).map(|(start, _)| start).filter(is_word).filter_map(mention).collect())
}

fn locations(view: &View, mut places: Vec<Span>) -> Vec<Location> {
    places.sort_by_key(|place| place.lo);
    places.dedup();
    let uri = view.modules.files.uri(view.model.world.own.file());
    places.into_iter().filter_map(|place| Some(Location::new(uri.clone()?, range(view.model.lines(), place)))).collect()
}
