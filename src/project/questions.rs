//! The queries that one compilation made about the project, with their answers. Its result stays
//! valid while those answers are the same.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::requires::Resolver;
use crate::compiler::interface::require_path::RequirePath;
use crate::compiler::syntax::edition::Edition;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Questions {
    /// The requiring file if it is not the compiled one, the path, and the file that was found.
    pub requires: Vec<(Option<PathBuf>, RequirePath, Option<PathBuf>)>,
    pub globals: Vec<(String, bool)>,
    /// Of the modules outside the project.
    pub editions: Vec<(PathBuf, Edition)>,
}

impl Questions {
    pub fn modules(&self) -> impl Iterator<Item = &PathBuf> {
        self.requires.iter().filter_map(|(_, _, found)| found.as_ref())
    }

    pub fn have_same_answers(&self, file: &Path, resolver: &Resolver) -> bool {
        self.requires.iter().all(|(from, path, found)| {
            resolver.resolve(from.as_deref().unwrap_or(file), path) == *found
        }) && self
            .globals
            .iter()
            .all(|(name, is_declared)| resolver.declares_global(file, name) == *is_declared)
            && self
                .editions
                .iter()
                .all(|(module, edition)| resolver.edition_outside(module) == *edition)
    }
}
