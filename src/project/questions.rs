//! What one compilation asked of the project, and was told. While the answers hold, so does its result.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::requires::Resolver;
use super::workspace::Workspace;
use crate::compiler::interface::Module;
use crate::compiler::interface::require_path::RequirePath;
use crate::compiler::model::host::Host;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Questions {
    /// The requiring file if it is not the compiled one, the path, and the file that was found.
    pub requires: Vec<(Option<PathBuf>, RequirePath, Option<PathBuf>)>,
    pub globals: Vec<(String, bool)>,
}

impl Questions {
    pub fn modules(&self) -> impl Iterator<Item = &PathBuf> {
        self.requires.iter().filter_map(|(_, _, found)| found.as_ref())
    }

    pub fn have_same_answers(&self, file: &Path, resolver: &Resolver) -> bool {
        self.requires
            .iter()
            .all(|(from, path, found)| resolver.resolve(from.as_deref().unwrap_or(file), path) == *found)
            && self.globals.iter().all(|(name, is_declared)| resolver.declares_global(file, name) == *is_declared)
    }
}

/// The project as one file's compilation sees it.
pub struct FileHost<'w> {
    workspace: &'w Workspace,
    file: &'w Path,
    questions: RefCell<Questions>,
}

impl<'w> FileHost<'w> {
    pub fn new(workspace: &'w Workspace, file: &'w Path) -> Self {
        Self { workspace, file, questions: RefCell::default() }
    }

    pub fn into_questions(self) -> Questions {
        self.questions.into_inner()
    }
}

impl Host for FileHost<'_> {
    fn require(&self, from: &Path, path: &RequirePath) -> Option<Module> {
        let found = self.workspace.resolver.resolve(from, path);
        self.questions.borrow_mut().requires.push((
            (from != self.file).then(|| from.to_owned()),
            path.clone(),
            found.clone(),
        ));
        self.workspace.load(&found?).interface
    }

    fn declares_global(&self, file: &Path, name: &str) -> bool {
        let answer = (name.to_owned(), self.workspace.resolver.declares_global(file, name));
        let globals = &mut self.questions.borrow_mut().globals;
        if globals.last() != Some(&answer) {
            globals.push(answer.clone());
        }
        answer.1
    }

    fn declares_datatype(&self, name: &str) -> bool {
        self.workspace.resolver.project.config.types.datatypes.iter().any(|datatype| datatype == name)
    }
}
