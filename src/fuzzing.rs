//! What the targets of `.fuzz/` reach beyond the public API.

use std::path::{Path, PathBuf};

use crate::base::threads;
use crate::compiler::model::host::NoProject;
use crate::compiler::{self, syntax};
use crate::project::Project;
use crate::project::config::Config;
use crate::tools::{fmt, migrate};

/// In a folder that does not exist, so that no config or module is found.
fn file() -> PathBuf {
    "/no-project/src/A.luau".into()
}

/// With no project, a file is in edition 1 unless it says otherwise.
pub fn in_both_editions(source: &str) -> [String; 2] {
    [source.to_owned(), format!("-- luaux: edition 2\n{source}")]
}

/// Lowers text with errors in it too, as the language server does.
pub fn draft(source: &str) -> String {
    threads::run(|| compiler::draft(Path::new(""), source, &syntax::parse(source), &NoProject).code)
}

pub fn format(source: &str) -> Option<String> {
    threads::run(|| fmt::format(&file(), source, fmt::config_for(&file(), &file()).ok()?).ok())
}

/// `None` if no class is converted.
pub fn migrate(source: &str) -> Option<String> {
    let project = Project::new(Path::new("/no-project"), Config::default());
    let mut migration =
        threads::run(|| migrate::plan(&project, &[file()], &|_| Ok(source.into()), &|_, _| true));
    migration.changes.pop().map(|change| change.new)
}
