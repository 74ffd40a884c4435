//! Rename, across the project.

use lsp_types::{MessageType, Range, ShowMessageParams, TextEdit, WorkspaceEdit};

use crate::base::paths;
use crate::base::text::{LineIndex, SpanExt, line_number};
use crate::lsp::convert::range;
use crate::lsp::features::Cursor;
use crate::lsp::transport;

const MAX_NAMED_PLACES: usize = 8;

pub fn prepare_rename(&Cursor { view, offset, .. }: &Cursor) -> Result<Range, String> {
    view.renamable(offset).map(|(_, place)| range(view.model.lines(), place))
}

pub fn rename(&Cursor { view, files, offset }: &Cursor, new: &str) -> Result<WorkspaceEdit, String> {
    let renaming = view.rename(offset, new)?;
    let edits = renaming.places.iter().filter(|(_, places)| !places.is_empty()).filter_map(|(file, places)| {
        let text = files.repaired_text(file)?;
        let lines = LineIndex::new(&text);
        Some((files.uri(file)?, places.iter().map(|&place| TextEdit::new(range(&lines, place), new.into())).collect()))
    });
    let root = &view.index.workspace.resolver.project.root;
    let unfollowed = renaming.unfollowed.iter().take(MAX_NAMED_PLACES).filter_map(|(file, place)| {
        Some(format!("{}:{}", paths::relative(file, root), line_number(&files.repaired_text(file)?, place.start())))
    });
    let unfollowed: Vec<_> = unfollowed.collect();
    if !unfollowed.is_empty() {
        let (count, places) = (renaming.unfollowed.len(), unfollowed.join(", "));
        let message = format!("luaux cannot tell whether {count} of the name's uses mean this; check them: {places}");
        let params = ShowMessageParams { typ: MessageType::WARNING, message };
        transport::send(lsp_server::Notification::new("window/showMessage".into(), params));
    }
    Ok(WorkspaceEdit::new(edits.collect()))
}
