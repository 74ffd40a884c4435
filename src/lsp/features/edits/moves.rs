//! Updates the requires of files that the editor is about to move.

use std::path::PathBuf;

use lsp_types::{TextEdit, WorkspaceEdit};
use swc_common::Span;

use super::{list_places, warn};
use crate::base::text::LineIndex;
use crate::index::Move;
use crate::lsp::convert::range;
use crate::lsp::files::Files;
use crate::project::Project;
use crate::project::disk::moves::Moves;
use crate::project::ownership::all_modules;

/// The editor makes the edits first, so they name the files by their old paths.
pub fn moves(projects: &[Project], moves: &Moves, files: &Files) -> WorkspaceEdit {
    let mut changes = Vec::new();
    for project in projects {
        let (planned, mut broken) =
            (Move::new(project, moves.clone()), Vec::<(PathBuf, Span)>::new());
        for file in all_modules(project) {
            let Some((parsed, uri)) = files.repaired(&file).zip(files.uri(&file)) else { continue };
            let (repair, lines) =
                (planned.repair(&file, &parsed), LineIndex::for_editor(&parsed.text));
            let edits: Vec<_> = repair
                .edits
                .into_iter()
                .map(|(place, new)| TextEdit::new(range(&lines, place), new))
                .collect();
            changes.extend((!edits.is_empty()).then_some((uri, edits)));
            broken.extend(repair.broken.into_iter().map(|place| (file.clone(), place)));
        }
        if !broken.is_empty() {
            let places = list_places(&broken, &project.root, files);
            warn(format!(
                "luaux cannot make these requires reach their modules after the move: {places}"
            ));
        }
    }
    WorkspaceEdit::new(changes.into_iter().collect())
}
