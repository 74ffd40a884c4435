//! Where the name under the cursor is declared.

use std::path::PathBuf;

use lsp_types::Location;
use swc_common::Span;

use super::{Answer, Cursor};
use crate::index::{Guess, Symbol, View};
use crate::lsp::convert::range;

pub fn definition(&Cursor { view, files, offset, .. }: &Cursor) -> Answer<Location> {
    let own_file = view.model.modules.own.file();
    let locate = || {
        let (symbol, place) = view.symbol_at(offset)?;
        let declaration = view.declaration_of(&symbol)?;
        let is_on_declaration = declaration.0 == own_file && declaration.1 == place;
        match further(view, &symbol, is_on_declaration).unwrap_or(declaration) {
            (file, place) if file == own_file => {
                Some(Location::new(files.uri(&file)?, range(view.lines(), place)))
            }
            (file, place) => files.location(&file, place),
        }
    };
    locate().map_or(Answer::Fallback(None), Answer::Final)
}

/// A required module leads to its file, and an override's own name to what it overrides.
fn further(view: &View, symbol: &Symbol, is_on_declaration: bool) -> Option<(PathBuf, Span)> {
    match symbol {
        Symbol::Variable(id) if let Guess::Required(file) = view.guess_variable(*id) => {
            Some((file, Span::default()))
        }
        Symbol::Member(slot) if is_on_declaration => Some(
            view.model
                .modules
                .lineage(&slot.member.class)
                .declarations(slot.name())
                .nth(1)?
                .location(),
        ),
        _ => None,
    }
}

/// A method's overrides, or a class's subclasses.
pub fn implementation(&Cursor { view, files, offset, .. }: &Cursor) -> Answer<Vec<Location>> {
    Answer::Final(
        view.implementations(offset)
            .iter()
            .filter_map(|(file, place)| files.location(file, *place))
            .collect(),
    )
}

/// The class of an instance.
pub fn type_definition(&Cursor { view, files, offset, .. }: &Cursor) -> Answer<Location> {
    let value = view.symbol_at(offset).map(|(symbol, _)| view.expand(view.value_of(&symbol)));
    let Some(Guess::Instance(lineage)) = value else { return Answer::Fallback(None) };
    let class = lineage.class();
    files.location(class.module.file(), class.place.0).map_or(Answer::Fallback(None), Answer::Final)
}
