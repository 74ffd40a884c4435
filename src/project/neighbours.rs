//! Other luaux projects whose output this one uses, as in a monorepo.

use std::path::{Path, PathBuf};

use super::disk::Disk;
use super::ownership::is_in_packages;
use super::{CONFIG_FILE, Project, STATE_FOLDER};

/// The other project that `path` is in. An installed package does not count, as only its published
/// files matter.
pub fn owner(project: &Project, disk: &Disk, path: &Path) -> Option<Project> {
    if project.holds(path) || is_in_packages(path, &project.root) {
        return None;
    }
    let mut folders = path.ancestors().take_while(|folder| !project.root.starts_with(folder));
    let is_root = |folder: &&Path| {
        disk.has_file(folder, CONFIG_FILE) || disk.kind_in(folder, STATE_FOLDER).is_some()
    };
    let root = folders.find(is_root)?;
    disk.observe(&root.join(CONFIG_FILE));
    Project::load(root).ok().filter(|other| other.roots.iter().any(|root| root.exists()))
}

/// The same place among the sources, for a path in the output of this project or of another.
pub fn mirror_in_sources(project: &Project, disk: &Disk, path: &Path) -> PathBuf {
    match path.starts_with(&project.out) {
        true => project.mirror_in_src(path),
        false => {
            owner(project, disk, path).map_or(path.to_owned(), |other| other.mirror_in_src(path))
        }
    }
}
