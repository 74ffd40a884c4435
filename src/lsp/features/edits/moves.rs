//! Updates the requires of files that the editor is about to move.

use std::path::{Path, PathBuf};

use lsp_types::{TextEdit, Uri, WorkspaceEdit};
use swc_common::Span;

use super::{list_places, warn};
use crate::base::paths;
use crate::base::text::LineIndex;
use crate::index::Move;
use crate::lsp::convert::range;
use crate::lsp::files::Files;
use crate::project::Project;
use crate::project::disk::files::read_lossy;
use crate::project::disk::moves::Moves;
use crate::project::originals::map_of_built;
use crate::project::ownership::all_modules;
use crate::project::parsed::Parsed;

/// The editor makes the edits first, so they name the files by their old paths.
pub fn moves(projects: &[Project], moves: &Moves, files: &Files) -> WorkspaceEdit {
    let changes = projects.iter().flat_map(|project| edits_in(project, moves, files));
    WorkspaceEdit::new(changes.collect())
}

/// Also warns the user of the requires that it cannot update.
fn edits_in(project: &Project, moves: &Moves, files: &Files) -> Vec<(Uri, Vec<TextEdit>)> {
    let planned = Move::new(project, moves.clone());
    let (mut changes, mut unreadable) = (Vec::new(), Vec::new());
    let mut broken = Vec::<(PathBuf, Span)>::new();
    for file in all_modules(project) {
        let Some(parsed) = files.repaired(&file) else {
            if may_be_affected(&planned, &file) {
                unreadable.push(paths::relative(&file, &project.root));
            }
            continue;
        };
        let mut repair = planned.repair(&file, &parsed);
        // For a built module, the places are in the source that its map holds, not in the file.
        if !repair.edits.is_empty() && map_of_built(&file).is_some() {
            repair.broken.extend(repair.edits.iter().map(|(place, _)| *place));
            repair.edits.clear();
        }
        let lines = LineIndex::for_editor(&parsed.text);
        let edit = |(place, new)| TextEdit::new(range(&lines, place), new);
        let edits: Vec<_> = repair.edits.into_iter().map(edit).collect();
        if !edits.is_empty() {
            changes.extend(files.uri(&file).zip(Some(edits)));
        }
        broken.extend(repair.broken.into_iter().map(|place| (file.clone(), place)));
    }
    if !broken.is_empty() {
        let places = list_places(&broken, &project.root, files);
        warn(format!(
            "luaux cannot make these requires reach their modules after the move: {places}"
        ));
    }
    if !unreadable.is_empty() {
        let names = unreadable.join(", ");
        warn(format!("These files cannot be read as UTF-8, so update their requires: {names}"));
    }
    changes
}

fn may_be_affected(planned: &Move, unreadable: &Path) -> bool {
    let Ok(text) = read_lossy(unreadable) else { return true };
    let repair = planned.repair(unreadable, &Parsed::new(text));
    !repair.edits.is_empty() || !repair.broken.is_empty()
}
