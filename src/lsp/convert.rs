//! Between the protocol's URIs and UTF-16 positions, and our paths and byte offsets.

use std::path::{Path, PathBuf};

use lsp_types::{Position, Range, Uri};
use swc_common::Span;
use url::Url;

use crate::base::paths;
use crate::base::text::{ColumnUnit, LineIndex, SpanExt, span};

/// A buffer that has never been saved gets a relative path, which is never given to luau-lsp.
pub fn path_of(uri: &str) -> PathBuf {
    let path = Url::parse(uri)
        .ok()
        .filter(|url| url.scheme() == "file")
        .and_then(|url| url.to_file_path().ok());
    let Some(path) = path else { return PathBuf::from(uri.replace(['/', '\\'], "_")) };
    // Editors differ on the case of a drive's letter.
    let mut text = path.to_string_lossy().into_owned();
    if let Some(drive) = text.get_mut(..2).filter(|drive| drive.ends_with(':')) {
        drive.make_ascii_uppercase();
    }
    paths::normalize(Path::new(&text))
}

pub fn uri_of(path: &Path) -> Option<Uri> {
    escape_path(Url::from_file_path(path).ok()?.as_str()).parse().ok()
}

/// `url` leaves these as they are, and a URI may not have them in its path.
pub fn escape_path(url: &str) -> String {
    url.replace('[', "%5B").replace(']', "%5D").replace('|', "%7C").replace('^', "%5E")
}

pub fn position(lines: &LineIndex, offset: usize) -> Position {
    let (line, column) = lines.position(offset, ColumnUnit::Utf16);
    Position::new(line as u32, column as u32)
}

pub fn range(lines: &LineIndex, span: Span) -> Range {
    Range::new(position(lines, span.start()), position(lines, span.end()))
}

pub fn offset(lines: &LineIndex, position: Position) -> usize {
    lines.offset(position.line as usize, position.character as usize, ColumnUnit::Utf16)
}

pub fn span_of(lines: &LineIndex, range: Range) -> Span {
    span(offset(lines, range.start), offset(lines, range.end))
}
