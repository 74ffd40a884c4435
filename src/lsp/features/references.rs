//! Find references.

use lsp_types::Location;

use super::{Answer, Cursor};
use crate::base::text::LineIndex;
use crate::lsp::convert::range;

/// luau-lsp is not asked: it sees only the files that it has been given, and version 1.69 dies on `math.max`.
pub fn references(&Cursor { view, files, offset }: &Cursor) -> Answer<Vec<Location>> {
    let mut locations = Vec::new();
    for (file, places) in view.references(offset) {
        let Some((uri, text)) = files.uri(&file).zip(files.repaired_text(&file)) else { continue };
        let lines = LineIndex::new(&text);
        locations.extend(places.into_iter().map(|place| Location::new(uri.clone(), range(&lines, place))));
    }
    Answer::Sure(locations)
}
