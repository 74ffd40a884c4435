//! Rename, across the project.

use lsp_types::{Range, TextEdit, WorkspaceEdit};

use super::{list_places, warn};
use crate::base::text::LineIndex;
use crate::lsp::convert::range;
use crate::lsp::features::Cursor;

pub fn prepare_rename(&Cursor { view, offset, .. }: &Cursor) -> Result<Range, String> {
    view.renamable(offset).map(|(_, place)| range(view.lines(), place))
}

pub fn rename(
    &Cursor { view, files, offset, .. }: &Cursor,
    new: &str,
) -> Result<WorkspaceEdit, String> {
    let renaming = view.rename(offset, new)?;
    let edits = renaming.places.iter().filter(|(_, places)| !places.is_empty()).filter_map(
        |(file, places)| {
            let text = files.repaired_text(file)?;
            let lines = LineIndex::for_editor(&text);
            Some((
                files.uri(file)?,
                places
                    .iter()
                    .map(|&place| TextEdit::new(range(&lines, place), new.into()))
                    .collect(),
            ))
        },
    );
    let root = &view.index.workspace.resolver.project.root;
    let unresolved = [
        ("Renamed, but may mean something else", &renaming.guessed),
        ("Not renamed, but may mean this", &renaming.left),
    ];
    let unresolved = unresolved.iter().filter(|(_, places)| !places.is_empty());
    let sentences: Vec<_> = unresolved
        .map(|(kind, places)| format!("{kind}: {}.", list_places(places, root, files)))
        .collect();
    if !sentences.is_empty() {
        warn(format!("Check these uses of the name. {}", sentences.join(" ")));
    }
    Ok(WorkspaceEdit::new(edits.collect()))
}
