//! Which folders and files of a repository to build.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::paths::{self, is_module};
use crate::project::disk::Disk;
use crate::project::ownership::{OwnFiles, is_package_folder};
use crate::project::package::MANIFESTS;
use crate::project::{DEFAULT_ROJO_PROJECTS, rojo};

/// The roots that hold all the user's scripts at the `targets` of `$path`s.
pub fn roots(own: &OwnFiles, root: &Path, targets: &[PathBuf]) -> Vec<PathBuf> {
    let src = root.join("src");
    // Rojo reads such a folder through its project file, whose own paths are among the targets.
    let is_project = |target: &Path| {
        DEFAULT_ROJO_PROJECTS.iter().any(|name| own.files.contains(&target.join(name)))
    };
    let is_code = |target: &&Path| {
        let has_scripts = own.under(target).any(|file| is_module(file));
        target.starts_with(root)
            && *target != root
            && !is_project(target)
            && (has_scripts || target.starts_with(&src) && src.is_dir())
    };
    let code: FxHashSet<&Path> = targets.iter().map(PathBuf::as_path).filter(is_code).collect();

    // A folder with a project file of its own must stay where it is, for that file's paths to hold.
    let can_be_built = |folder: &Path| {
        let is_manifest = |name: &str| rojo::is_project_file(name) || MANIFESTS.contains(&name);
        let is_outside_code = |file: &Path| !file.ancestors().any(|above| code.contains(above));
        let has_packages = Disk::default()
            .list(folder)
            .iter()
            .any(|entry| is_package_folder(&folder.join(&entry.name), root));
        !has_packages
            && !own
                .under(folder)
                .any(|file| is_manifest(paths::file_name(file)) && is_outside_code(file))
    };
    let mut cache = FxHashMap::default();
    let mut roots = Vec::new();
    for &target in &code {
        let above = target.ancestors().skip(1).take_while(|folder| *folder != root);
        let widest = above
            .take_while(|folder| *cache.entry(*folder).or_insert_with(|| can_be_built(folder)))
            .last();
        roots.push(
            widest.filter(|widest| target.is_dir() || *widest == src).unwrap_or(target).to_owned(),
        );
    }
    roots.retain(|root| root.exists());
    roots.sort();
    roots.dedup_by(|inner, outer| inner.starts_with(outer));
    roots
}
