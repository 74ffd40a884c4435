//! Folders and sources that cannot be built as they lie.

use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::sources::{Source, Sources};
use super::{CONFIG_FILE, Project, STATE_FOLDER, problem, rojo};
use crate::base::diagnostic::{Code, Report};
use crate::base::paths;

/// The path with its links resolved, as far as it exists.
pub fn real_path(path: &Path) -> PathBuf {
    let resolve = |existing: &Path| Some(fs::canonicalize(existing).ok()?.join(path.strip_prefix(existing).ok()?));
    path.ancestors().find_map(resolve).unwrap_or_else(|| path.to_owned())
}

pub fn check_folders(project: &Project, out: &Path) -> Result<(), Report> {
    let (real_src, real_out) = (real_path(&project.src), real_path(out));
    let name = |path: &Path| paths::relative(path, &project.root);
    let error = if !project.src.is_dir() {
        problem(Code::Config, format!("the source folder `{}` does not exist", name(&project.src)))
            .with_note("create it, or set `src` under `[build]` in luaux.toml")
    } else if real_out.starts_with(&real_src) || real_src.starts_with(&real_out) {
        problem(
            Code::Config,
            format!(
                "the output folder `{}` is, holds or lies inside the source folder `{}`",
                name(out),
                name(&project.src)
            ),
        )
        .with_note("give `out` a folder of its own, beside the sources")
    } else if out.starts_with(project.root.join(STATE_FOLDER)) || project.root.starts_with(out) {
        problem(Code::Config, format!("the output folder `{}` overlaps luaux's own `{STATE_FOLDER}`", name(out)))
    } else {
        return Ok(());
    };
    Err(Report::about(&project.root.join(CONFIG_FILE), None, error))
}

/// Reports sources that would make one file or one instance, and returns their names.
pub fn check_collisions<'s>(project: &Project, sources: &'s Sources, report: &mut Report) -> FxHashSet<&'s str> {
    let mut claims: FxHashMap<(bool, String), &Source> =
        FxHashMap::with_capacity_and_hasher(sources.files.len() * 2, Default::default());
    let mut colliding = FxHashSet::default();
    for source in &sources.files {
        // Windows and macOS take names that differ only in case for one file.
        let file = source.output_name().to_lowercase();
        let map = file.strip_suffix(".map").filter(|_| project.config.build.source_maps).map(str::to_owned);
        let instance = rojo::instance_path(source.output_name()).map(str::to_owned);
        let keys = [Some((true, map.unwrap_or(file))), instance.map(|instance| (false, instance))];
        let rival = |key: (bool, String)| {
            Some((key.0, claims.insert(key, source)?)).filter(|(_, other)| source.is_luaux() || other.is_luaux())
        };
        let rivals: Vec<_> = keys.into_iter().flatten().filter_map(rival).collect();
        let Some(&(is_file, other)) = rivals.first() else { continue };
        let [first, second] =
            [other, source].map(|source| paths::relative(&project.src.join(&source.name), &project.root));
        let what = if is_file { "one output file" } else { "instances of one name" };
        let error = problem(Code::Collision, format!("`{first}` and `{second}` would make {what}"))
            .with_note("delete or rename one of them");
        report.push(&project.src.join(&source.name), error);
        colliding.extend([source.name.as_str(), other.name.as_str()]);
    }
    colliding
}
