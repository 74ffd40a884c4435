//! Checks that the folders and the names of the sources can be built.

use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::requires::module_path;
use super::sources::{Source, Sources};
use super::{CONFIG_FILE, Project, STATE_FOLDER, problem, script_sync, tree};
use crate::base::diagnostic::{Code, Diagnostic, Report};
use crate::base::paths::{self, EXTENSIONS, is_module};

/// The path with its links resolved, as far as it exists.
pub fn real_path(path: &Path) -> PathBuf {
    let resolve = |existing: &Path| {
        Some(fs::canonicalize(existing).ok()?.join(path.strip_prefix(existing).ok()?))
    };
    path.ancestors().find_map(resolve).unwrap_or_else(|| path.to_owned())
}

pub fn check_folders(project: &Project, out: &Path) -> Result<(), Report> {
    let name = |path: &Path| paths::relative(path, &project.root);
    let overlaps_state =
        out.starts_with(project.root.join(STATE_FOLDER)) || project.root.starts_with(out);
    let error =
        project.roots.iter().find_map(|root| check_root(project, root, out)).or_else(|| {
            let message = match project.roots.is_empty() {
                true => "`src` lists nothing to build".into(),
                false => format!(
                    "the output folder `{}` overlaps luaux's own `{STATE_FOLDER}`",
                    name(out)
                ),
            };
            (overlaps_state || project.roots.is_empty()).then(|| problem(Code::Config, message))
        });
    error.map_or(Ok(()), |error| Err(Report::about(&project.root.join(CONFIG_FILE), None, error)))
}

fn check_root(project: &Project, root: &Path, out: &Path) -> Option<Diagnostic> {
    let (real_root, real_out) = (real_path(root), real_path(out));
    let [root_name, out_name] = [root, out].map(|path| paths::relative(path, &project.root));
    let is_script = || {
        is_module(root)
            && EXTENSIONS.iter().any(|extension| root.with_extension(extension).is_file())
    };
    let is_there = root.is_dir() || project.lists_roots() && (root.is_file() || is_script());
    let (message, note) = if !is_there && root.is_file() {
        (format!("`{root_name}` is a file, not a folder"), "list it, as in `src = [\"Main.luau\"]`")
    } else if !is_there {
        let kind = if is_module(root) { "file" } else { "folder" };
        (
            format!("the source {kind} `{root_name}` does not exist"),
            "create it, or set `src` under `[build]` in luaux.toml",
        )
    } else if real_out.starts_with(&real_root) || real_root.starts_with(&real_out) {
        let message = format!(
            "the output folder `{out_name}` is, holds or lies inside \
                the source folder `{root_name}`"
        );
        (message, "give `out` a folder of its own, beside the sources")
    } else if !root.starts_with(&project.src) {
        (
            format!("`{root_name}` is outside the project, so it has no place under `{out_name}`"),
            "move luaux.toml up",
        )
    } else {
        return None;
    };
    Some(problem(Code::Config, message).with_note(note))
}

/// Reports names that will not work, and returns those of the sources that would make one file.
pub fn check_names<'s>(
    project: &Project,
    sources: &'s Sources,
    report: &mut Report,
) -> FxHashSet<&'s str> {
    let shown = |name: &str| paths::relative(&project.src.join(name), &project.root);
    let mut claims: FxHashMap<String, &Source> =
        FxHashMap::with_capacity_and_hasher(sources.files.len(), Default::default());
    let mut colliding = FxHashSet::default();
    for source in &sources.files {
        // Windows and macOS take names that differ only in case for one file.
        let file = source.output_name().to_lowercase();
        if file.ends_with(".luaux") {
            let warning = problem(
                Code::MiscasedExtension,
                "this file is not built, as its extension is not `.luaux`",
            );
            report.push(
                &project.src.join(&source.name),
                warning.with_note("write the extension in lower case"),
            );
        }
        let map = file
            .strip_suffix(".map")
            .filter(|_| project.config.build.source_maps)
            .map(str::to_owned);
        let Some(other) = claims
            .insert(map.unwrap_or(file), source)
            .filter(|other| source.is_luaux() || other.is_luaux())
        else {
            continue;
        };
        let message = format!(
            "`{}` and `{}` would make one output file",
            shown(&other.name),
            shown(&source.name)
        );
        let error = problem(Code::Collision, message).with_note("delete or rename one of them");
        report.push(&project.src.join(&source.name), error);
        colliding.extend([source.name.as_str(), other.name.as_str()]);
    }
    if !script_sync::places(project, &sources.disk()).is_empty() {
        check_synced_names(project, sources, report);
        return colliding;
    }
    for (module, other) in
        name_clashes(sources).into_iter().filter(|(module, _)| !colliding.contains(module))
    {
        let message =
            format!("`{}` and `{}` make instances of one name", shown(module), shown(other));
        let warning = problem(Code::AmbiguousModule, message)
            .with_note("a `require` may find either; rename one of them");
        report.push(&project.src.join(module), warning);
    }
    colliding
}

/// Script Sync fails on two scripts with one name in one place, whatever their kinds.
fn check_synced_names(project: &Project, sources: &Sources, report: &mut Report) {
    let mut by_instance = FxHashMap::default();
    for script in sources.paths(&project.src).filter(|file| is_module(file)) {
        if let Some(other) = by_instance.insert(module_path(&script), script.clone()) {
            let other = paths::relative(&other, &project.root);
            let message = format!("this and `{other}` make instances of one name");
            let warning = problem(Code::AmbiguousModule, message)
                .with_note("Script Sync stops at that; rename one of them");
            report.push(&script, warning);
        }
    }
}

/// Each module with a sibling of its name, where one of the two is luaux.
fn name_clashes(sources: &Sources) -> Vec<(&str, &str)> {
    let mut by_instance = FxHashMap::<&str, Vec<&Source>>::default();
    for source in &sources.files {
        tree::instance_path(source.output_name())
            .into_iter()
            .for_each(|path| by_instance.entry(path).or_default().push(source));
    }
    let mut name_clashes = Vec::new();
    for (path, files) in
        by_instance.into_iter().filter(|(_, files)| files.iter().any(|source| source.is_luaux()))
    {
        let Some(module) = files.iter().find(|source| tree::is_module_script(source.output_name()))
        else {
            continue;
        };
        let is_its_folder = module.name[path.len()..].starts_with('/');
        let folder = sources
            .folders
            .binary_search_by(|folder| folder.as_str().cmp(path))
            .ok()
            .filter(|_| !is_its_folder);
        let other = files.iter().map(|source| &source.name).find(|name| **name != module.name);
        name_clashes.extend(
            other
                .or(folder.map(|index| &sources.folders[index]))
                .map(|other| (module.name.as_str(), other.as_str())),
        );
    }
    name_clashes
}
