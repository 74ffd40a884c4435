//! What the compiler asks of the project around a file. It does no I/O of its own.

use std::path::Path;

use crate::compiler::interface::Module;
use crate::compiler::interface::require_path::RequirePath;
use crate::compiler::syntax::edition::Edition;

pub trait Host {
    /// The module that `path` names in the file `from`, if it can be found and parsed.
    fn require(&self, from: &Path, path: &RequirePath) -> Option<Module>;

    /// Whether `.luaurc` lists `name` under `globals` for `file`.
    fn declares_global(&self, file: &Path, name: &str) -> bool;

    /// Whether the module is of a package or of another project, which can change without this one
    /// being built.
    fn is_foreign(&self, _file: &Path) -> bool {
        false
    }

    /// The edition of a file that states none.
    fn edition(&self, _file: &Path) -> Edition {
        Edition::default()
    }

    /// Whether the project's build compiles the file.
    fn is_source(&self, _file: &Path) -> bool {
        false
    }

    /// Whether `luaux.toml` lists `name` under `datatypes`.
    fn declares_datatype(&self, name: &str) -> bool;
}

/// The host of a file outside any project.
pub struct NoProject;

impl Host for NoProject {
    fn require(&self, _: &Path, _: &RequirePath) -> Option<Module> {
        None
    }

    fn declares_global(&self, _: &Path, _: &str) -> bool {
        false
    }

    fn declares_datatype(&self, _: &str) -> bool {
        false
    }
}
