//! Rojo's project files: finding them, reading their paths, and checking where those lead.

mod check;
mod project_file;

use std::path::{Path, PathBuf};

pub use check::check_project_files;
pub use project_file::{glob_literals, path_literal, path_literals, target_of};

use super::disk::Disk;

pub fn is_project_file(name: &str) -> bool {
    name.ends_with(".project.json") || name.ends_with(".project.jsonc")
}

pub fn project_files_in(folder: &Path, disk: &Disk) -> Vec<PathBuf> {
    disk.list(folder)
        .iter()
        .filter(|entry| is_project_file(&entry.name))
        .map(|entry| folder.join(&entry.name))
        .collect()
}
