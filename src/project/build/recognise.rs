//! Finds this project's outputs by their source maps, when the ledger is lost.

use std::fs;
use std::io;
use std::path::Path;

use super::ledger::Ledger;
use crate::base::paths;
use crate::compiler::emit::OwnMap;
use crate::project::Project;
use crate::project::disk::files::{hash, read_text};
use crate::project::disk::write::own;

struct Found {
    /// From the output folder.
    name: String,
    output_hash: u64,
    map_hash: u64,
    has_source: bool,
    /// Whether the source still reads as the map has it.
    is_current: bool,
}

/// An output is ours if its map names the very file that this project would build it from.
pub fn recognise_outputs(project: &Project, out: &Path, ledger: &mut Ledger) -> io::Result<()> {
    let mut found = Vec::new();
    search(project, out, "", &mut found);
    // Another project's `out` names the same paths if it is copied here whole, but none of them
    // exists.
    if !found.iter().any(|output| output.has_source) {
        return Ok(());
    }
    for Found { name, output_hash, map_hash, is_current, .. } in found {
        let map_name = format!("{name}.map");
        // Keep a copy, as only its map says that it is safe to replace or remove.
        for name in [&name, &map_name].into_iter().filter(|_| !is_current) {
            let file = paths::join(out, name);
            if let Ok(bytes) = fs::read(&file) {
                own::keep_copy(&project.root, &file, name, &bytes)?;
            }
        }
        for (slash, _) in name.match_indices('/') {
            ledger.record(&name[..=slash], 0)?;
        }
        ledger.record(&map_name, map_hash)?;
        ledger.record(&name, output_hash)?;
    }
    Ok(())
}

fn search(project: &Project, out: &Path, prefix: &str, found: &mut Vec<Found>) {
    let folder = paths::join(out, prefix);
    for entry in fs::read_dir(&folder).into_iter().flatten().flatten() {
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            search(project, out, &format!("{name}/"), found);
        } else if let Some(output) = name.strip_suffix(".map") {
            let json = fs::read(entry.path()).unwrap_or_default();
            let source = paths::join(&project.src, output).with_extension("luaux");
            let map = OwnMap::read(&json)
                .filter(|map| map.has_source_at(&paths::relative(&source, &folder)));
            found.extend(map.map(|map| Found {
                name: output.to_owned(),
                output_hash: map.output_hash,
                map_hash: hash(&json),
                has_source: source.exists(),
                is_current: read_text(&source).is_ok_and(|text| text == map.source),
            }));
        }
    }
}
