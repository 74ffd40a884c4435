//! Version 3 source maps, with a mapping at the start of every token.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use sourcemap::SourceMap;

use super::Output;
use super::mappings::write_mappings;
use crate::compiler::syntax::edition::Edition;

/// What a map's `debugId` says.
pub struct OutputId {
    /// The edition of the source, which a project that uses the built file needs to read it.
    pub edition: Edition,
    /// Of the output. A build that has lost its state recognises its own files by it.
    pub hash: u64,
}

/// A map's `sources` are URLs, so these must be escaped.
const NOT_IN_A_URL: &AsciiSet = &CONTROLS.add(b' ').add(b'#').add(b'%').add(b'?').add(b'\\');

fn as_url(path: &str) -> String {
    utf8_percent_encode(path, NOT_IN_A_URL).to_string()
}

/// The map as JSON.
///
/// The `sourcemap` crate reads maps, but is too slow to write them: see `benches/build_speed.rs`.
pub fn source_map(
    source: &str,
    source_path: &str,
    output: &Output,
    output_name: &str,
    id: OutputId,
) -> Vec<u8> {
    let mut json = Vec::with_capacity(source.len() * 3);
    for (before, text) in [
        (r#"{"version":3,"file":"#, output_name),
        (r#","sources":["#, &as_url(source_path)),
        (r#"],"sourcesContent":["#, source),
    ] {
        json.extend(before.as_bytes());
        // Writing to memory cannot fail.
        _ = serde_json::to_writer(&mut json, text);
    }
    json.extend(br#"],"names":[],"mappings":""#);
    write_mappings(source, output, &mut json);
    let id = format!("{}{:016x}", id_prefix(id.edition), id.hash);
    let id = [&id[..8], &id[8..12], &id[12..16], &id[16..20], &id[20..]].join("-");
    json.extend(format!(r#"","debugId":"{id}"}}"#).as_bytes());
    json
}

/// "luaux" in ASCII, as the first half of a UUID.
fn id_prefix(edition: Edition) -> &'static str {
    match edition {
        Edition::One => "6c75617578000000",
        Edition::Two => "6c75617578000002",
    }
}

/// What a map that luaux wrote says of its output.
pub struct OwnMap {
    source_url: String,
    pub source: String,
    pub output_hash: u64,
    pub edition: Edition,
}

impl OwnMap {
    /// `path` starts at the map's folder. Earlier releases did not escape it.
    pub fn has_source_at(&self, path: &str) -> bool {
        self.source_url == as_url(path) || self.source_url == path
    }

    /// `None` for another tool's map.
    pub fn read(json: &[u8]) -> Option<OwnMap> {
        let map = SourceMap::from_slice(json).ok()?;
        let id = map.get_debug_id()?.to_string().replace('-', "");
        let edition = [Edition::One, Edition::Two]
            .into_iter()
            .find(|&edition| id.starts_with(id_prefix(edition)))?;
        Some(OwnMap {
            edition,
            source_url: map.get_source(0)?.to_owned(),
            source: map.get_source_contents(0).unwrap_or_default().to_owned(),
            output_hash: u64::from_str_radix(id.strip_prefix(id_prefix(edition))?, 16).ok()?,
        })
    }
}
