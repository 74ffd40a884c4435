//! The files that are not to be formatted, however they are reached.

use std::path::Path;

use crate::base::diagnostic::Report;
use crate::base::paths;
use crate::project::Project;
use crate::project::ignore_files::IgnoreFiles;
use crate::project::ownership::Ownership;

pub struct Ignored<'p> {
    ownership: Ownership<'p>,
    stylua: IgnoreFiles,
}

impl<'p> Ignored<'p> {
    pub fn new(project: &'p Project) -> Self {
        Ignored {
            ownership: Ownership::new(project),
            stylua: IgnoreFiles::new(".styluaignore", None),
        }
    }

    pub fn has(&self, file: &Path) -> bool {
        self.stylua.hides(file)
            || self.was_listed_before_its_rename(file)
            || self.ownership.is_ignored_by_git(file)
    }

    /// An entry for `X.lua` holds for `X.luaux`, unless it is about the extension alone, as `*.lua`
    /// is.
    fn was_listed_before_its_rename(&self, file: &Path) -> bool {
        let was_listed = |extension: &str| {
            let former = file.with_extension(extension);
            let entry = self.stylua.entry_for(&former, false).filter(|_| !former.exists());
            entry.is_some_and(|entry| {
                entry.trim_start_matches(['*', '/']) != format!(".{extension}")
            })
        };
        paths::is_luaux(file) && (was_listed("luau") || was_listed("lua"))
    }

    pub fn unreadable(&self) -> Report {
        self.stylua.unreadable()
    }
}
