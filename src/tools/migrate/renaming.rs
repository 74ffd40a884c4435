//! Whether a file can take the extension `.luaux` with no harm to anything else.

use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::base::paths;
use crate::project::disk::write::UserFile;
use crate::project::layout::real_path;
use crate::project::requires::EXTENSIONS;
use crate::project::{Project, rojo};

pub struct Renaming<'p> {
    project: &'p Project,
    real_root: PathBuf,
    /// What the `$path`s lead to.
    served: Vec<PathBuf>,
    /// Where each module that is a link leads, and that link.
    linked: FxHashMap<PathBuf, &'p Path>,
}

impl<'p> Renaming<'p> {
    pub fn new(project: &'p Project, modules: &'p [PathBuf]) -> Self {
        let links = modules.iter().filter(|module| module.is_symlink());
        Renaming {
            project,
            real_root: real_path(&project.root),
            served: rojo::check_project_files(project, &project.sources()).1,
            linked: links.map(|link| (real_path(link), link.as_path())).collect(),
        }
    }

    /// Why the classes of the file must stay as they are, if they must.
    pub fn obstacle(&self, file: &Path) -> Option<String> {
        if paths::is_luaux(file) {
            return None;
        }
        self.obstacle_on_disk(file).or_else(|| self.obstacle_in_config(file))
    }

    fn obstacle_on_disk(&self, file: &Path) -> Option<String> {
        let real = real_path(file);
        let mut namesakes = EXTENSIONS.iter().map(|extension| file.with_extension(extension));
        if let Some(other) = namesakes.find(|other| other != file && fs::symlink_metadata(other).is_ok()) {
            Some(format!("`{}` has its file's name too; rename or delete one of them", paths::file_name(&other)))
        } else if file.is_symlink() || UserFile::is_hard_linked(file) {
            Some("its file is a link, whose other name would hold luaux as if it were Luau".into())
        } else if let Some(link) = self.linked.get(&real) {
            Some(format!("the link `{}` leads to its file by its name", paths::relative(link, &self.project.root)))
        } else if !real.starts_with(&self.real_root) {
            Some("a link leads to its file out of the project; run `luaux migrate` where the file is".into())
        } else {
            None
        }
    }

    fn obstacle_in_config(&self, file: &Path) -> Option<String> {
        let [old, new] = [file, &file.with_extension("luaux")].map(|source| self.project.output_of(source));
        (old != new && self.served.contains(&old))
            .then(|| "a `$path` names its file as `.lua`; list that under `lua-outputs` in luaux.toml".into())
    }
}
