//! The text that a file was written as. A package that luaux built has it in its source maps.

use std::path::Path;

use super::disk::files::{hash, read_text};
use crate::base::diagnostic::{Diagnostic, Report};
use crate::base::paths;
use crate::compiler::emit::OwnMap;

/// The map beside `file`, if luaux wrote it for that file as it is.
pub fn map_of_built(file: &Path) -> Option<OwnMap> {
    let map =
        std::fs::read(file.with_added_extension("map")).ok().filter(|_| !paths::is_luaux(file))?;
    let (map, output) = (OwnMap::read(&map)?, std::fs::read_to_string(file).ok()?);
    // Git may have changed the line breaks on the way.
    let plain = output.replace("\r\n", "\n");
    [&output, &plain, &plain.replace('\n', "\r\n")]
        .iter()
        .any(|text| hash(text.as_bytes()) == map.output_hash)
        .then_some(map)
}

/// The text that places in the file refer to.
pub fn original_text(file: &Path) -> Option<String> {
    map_of_built(file).map(|map| map.source).or_else(|| read_text(file).ok())
}

/// A file's diagnostics, with the texts that it takes to show them.
pub fn report_of(file: &Path, text: Option<&str>, diagnostics: Vec<Diagnostic>) -> Report {
    let mut report = Report::default();
    if diagnostics.is_empty() {
        return report;
    }
    report.files.extend(text.map(|text| (file.to_owned(), text.into())));
    let labelled = diagnostics
        .iter()
        .flat_map(|diagnostic| &diagnostic.labels)
        .filter_map(|label| label.file.as_deref());
    for shown in labelled.chain([file]) {
        if !report.files.contains_key(shown) {
            report.files.extend(original_text(shown).map(|text| (shown.to_owned(), text.into())));
        }
    }
    diagnostics.into_iter().for_each(|diagnostic| report.push(file, diagnostic));
    report
}
