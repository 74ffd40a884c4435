//! Files in the output folder that reach the game but have no source. `rojo syncback` and Script
//! Sync can create them.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::base::diagnostic::{Code, Report};
use crate::base::paths;
use crate::project::disk::Disk;
use crate::project::sources::{Sources, is_temporary};
use crate::project::{Project, problem, tree};

/// `served` are the paths that the game is filled from.
pub fn check(project: &Project, sources: &Sources, served: &[PathBuf], report: &mut Report) {
    let mut pending: Vec<_> =
        served.iter().filter(|path| path.starts_with(&project.out)).cloned().collect();
    pending.sort();
    pending.dedup_by(|inner, outer| inner.starts_with(outer));
    // On Windows and macOS, `out/Shared/A.luau` may be the output of `src/shared/A.luaux`.
    let built: FxHashSet<_> =
        sources.files.iter().map(|source| source.output_name().to_lowercase()).collect();
    let is_stray = |file: &Path| {
        let name = paths::file_name(file);
        tree::by_suffix(name).is_some()
            && !is_temporary(name)
            && paths::inside(file, &project.out)
                .is_some_and(|name| !built.contains(&name.to_lowercase()))
    };
    let disk = Disk::default();
    while let Some(folder) = pending.pop() {
        for entry in disk.list(&folder).iter().filter(|entry| !entry.name.ends_with(".map")) {
            let path = folder.join(&entry.name);
            if entry.is_folder {
                pending.push(path);
            } else if is_stray(&path)
                && report.diagnostics.iter().all(|(reported, _)| *reported != path)
            {
                let home = paths::relative(&project.mirror_in_src(&path), &project.root);
                let warning = problem(
                    Code::OutputWithoutSource,
                    "the game gets this file, but it has no source",
                );
                report.push(
                    &path,
                    warning.with_note(format!(
                        "git ignores the output folder, so move it to `{home}`"
                    )),
                );
            }
        }
    }
}
