//! The features that change the user's text.

mod formatting;
mod migration;
mod moves;
mod quick_fixes;
mod rename;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

pub use formatting::formatting;
use lsp_types::{MessageType, ShowMessageParams};
pub use migration::migration;
pub use moves::moves;
pub use quick_fixes::quick_fixes;
pub use rename::{prepare_rename, rename};
use swc_common::Span;

use crate::base::paths;
use crate::base::text::{LineIndex, SpanExt};
use crate::lsp::files::Files;
use crate::lsp::transport;

/// `src/A.luaux:3, src/B.luaux:1`, with each line once.
fn list_places(places: &[(PathBuf, Span)], root: &Path, files: &Files) -> String {
    let mut lines = BTreeSet::new();
    for in_file in places.chunk_by(|one, next| one.0 == next.0) {
        let text = files.repaired_text(&in_file[0].0).unwrap_or_default();
        let index = LineIndex::for_editor(&text);
        lines.extend(in_file.iter().map(|(file, place)| (file, index.line(place.start()) + 1)));
    }
    let named: Vec<_> = lines
        .iter()
        .map(|(file, line)| format!("{}:{line}", paths::relative(file, root)))
        .collect();
    named.join(", ")
}

fn warn(message: String) {
    let params = ShowMessageParams { typ: MessageType::WARNING, message };
    transport::send(lsp_server::Notification::new("window/showMessage".into(), params));
}
