//! Find references.

use lsp_types::Location;

use super::{Answer, Cursor};
use crate::base::text::LineIndex;
use crate::lsp::convert::range;

/// luau-lsp is not asked: it sees only the files that it has been given, and version 1.69 crashes
/// on `math.max`.
pub fn references(
    &Cursor { view, files, offset, .. }: &Cursor,
    with_declaration: bool,
) -> Answer<Vec<Location>> {
    let declaration = view
        .symbol_at(offset)
        .filter(|_| !with_declaration)
        .and_then(|(symbol, _)| view.declaration_of(&symbol));
    let mut locations = Vec::new();
    for (file, mut places) in view.references(offset) {
        places.retain(|place| {
            declaration.as_ref().is_none_or(|declared| (&declared.0, declared.1) != (&file, *place))
        });
        let Some((uri, text)) = files.uri(&file).zip(files.repaired_text(&file)) else { continue };
        let lines = LineIndex::for_editor(&text);
        locations.extend(
            places.into_iter().map(|place| Location::new(uri.clone(), range(&lines, place))),
        );
    }
    Answer::Final(locations)
}
