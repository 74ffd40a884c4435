//! The files that are not to be formatted, however they are reached.

use std::path::Path;

use crate::base::diagnostic::Report;
use crate::project::Project;
use crate::project::ignore_files::IgnoreFiles;
use crate::project::ownership::Ownership;

pub struct Ignored<'p> {
    ownership: Ownership<'p>,
    stylua: IgnoreFiles,
}

impl<'p> Ignored<'p> {
    pub fn new(project: &'p Project) -> Self {
        Ignored { ownership: Ownership::new(project), stylua: IgnoreFiles::new(".styluaignore", None) }
    }

    pub fn has(&self, file: &Path) -> bool {
        self.stylua.hides(file) || self.ownership.is_ignored_by_git(file)
    }

    pub fn unreadable(&self) -> Report {
        self.stylua.unreadable()
    }
}
