//! `luaux migrate` for the hand-written class under the cursor.

use std::path::Path;

use lsp_types::{CodeAction, CodeActionKind, Range, WorkspaceEdit};
use rustc_hash::FxHashMap;

use super::formatting::line_edits;
use crate::base::text::{LineIndex, SpanExt};
use crate::lsp::files::Files;
use crate::project::Project;
use crate::project::disk::files::read_source;
use crate::tools::migrate::{self, Scope};

/// Offered from the class's first line to that of its `__index`, as it builds the project's luaux
/// files.
pub fn migration(
    file: &Path,
    wanted: Range,
    files: &Files,
    project: &Project,
) -> Option<CodeAction> {
    let parsed = files.parsed(file).ok()?;
    let lines = LineIndex::for_editor(&parsed.text);
    let is_near = |name: &swc_common::Span| {
        let first = lines.line(name.start());
        (first..=first + 1)
            .any(|line| (wanted.start.line..=wanted.end.line).contains(&(line as u32)))
    };
    let name = migrate::hand_written_classes(&parsed.text, &parsed.tree.block)
        .into_iter()
        .find(is_near)?;
    let open: FxHashMap<_, _> =
        files.open.iter().map(|(file, document)| (file.as_path(), &document.parsed.text)).collect();
    let mut modules = Scope::new(project, &[], &[]).modules;
    if !modules.iter().any(|module| module == file) {
        modules.push(file.to_owned());
    }
    let read = |file: &Path| {
        open.get(file).map_or_else(|| read_source(file), |text| Ok(text.as_bytes().to_vec()))
    };
    let migration = migrate::plan(project, &modules, &read, &|at, place| {
        at == file && place.is_none_or(|place| place == name)
    });
    let action = CodeAction {
        title: format!("convert `{}` to a luaux class", name.of(&parsed.text)),
        kind: Some(CodeActionKind::REFACTOR_REWRITE),
        ..CodeAction::default()
    };
    Some(match migration.changes.first() {
        Some(change) => CodeAction {
            edit: Some(WorkspaceEdit::new(
                [(files.uri(file)?, line_edits(&change.old, &change.new))].into(),
            )),
            ..action
        },
        None => CodeAction {
            disabled: Some(lsp_types::CodeActionDisabled {
                reason: migration.left.first()?.reason.clone(),
            }),
            ..action
        },
    })
}
