//! Checks that renaming a file to `.luaux` breaks nothing else.

use std::fs;
use std::path::{Path, PathBuf};

use globset::{Glob, GlobMatcher};
use rustc_hash::FxHashMap;

use crate::base::paths::{self, EXTENSIONS};
use crate::project::config::json;
use crate::project::disk::Disk;
use crate::project::disk::files::read_text;
use crate::project::disk::write::UserFile;
use crate::project::layout::real_path;
use crate::project::ownership::Ownership;
use crate::project::package::{Contents, MANIFESTS, Package};
use crate::project::{CONFIG_FILE, Project, rojo, tree};

pub struct Renaming<'p> {
    project: &'p Project,
    real_root: PathBuf,
    /// The files and folders that Rojo's `$path`s name.
    served: Vec<PathBuf>,
    /// The globs of Rojo's project files, each with its file. Before `init` there are none, as
    /// `init` updates them.
    globs: Vec<(PathBuf, GlobMatcher)>,
    packages: Vec<(Package, Contents)>,
    ownership: Ownership<'p>,
    /// For each module that is a symbolic link: its target, and the link.
    linked: FxHashMap<PathBuf, &'p Path>,
}

impl<'p> Renaming<'p> {
    pub fn new(project: &'p Project, modules: &'p [PathBuf]) -> Self {
        let links = modules.iter().filter(|module| module.is_symlink());
        let is_set_up = project.root.join(CONFIG_FILE).exists();
        let sources = project.sources();
        let among_sources = sources
            .paths(&project.src)
            .filter(|file| rojo::is_project_file(paths::file_name(file)));
        let project_files = project.rojo_files(&Disk::default()).into_iter().chain(among_sources);
        let in_root = MANIFESTS.iter().map(|name| project.root.join(name));
        let inner =
            sources.paths(&project.src).filter(|file| MANIFESTS.contains(&paths::file_name(file)));
        let read_package = |file: PathBuf| {
            let package = Package::parse(&file, &read_text(&file).ok()?)
                .ok()
                .filter(|package| !package.is_private)?;
            Some((package.clone(), package.contents()))
        };
        Renaming {
            project,
            globs: project_files
                .filter(|_| is_set_up)
                .flat_map(|file| globs_of(project, &file))
                .collect(),
            packages: in_root.filter(|_| is_set_up).chain(inner).filter_map(read_package).collect(),
            ownership: Ownership::new(project),
            real_root: real_path(&project.root),
            served: tree::check(project, &sources).1,
            linked: links.map(|link| (real_path(link), link.as_path())).collect(),
        }
    }

    /// Why the file cannot be renamed, if it cannot.
    pub fn obstacle(&self, file: &Path) -> Option<String> {
        if paths::is_luaux(file) {
            return None;
        }
        self.obstacle_on_disk(file).or_else(|| self.obstacle_in_config(file))
    }

    fn obstacle_on_disk(&self, file: &Path) -> Option<String> {
        let real = real_path(file);
        let mut namesakes = EXTENSIONS.iter().map(|extension| file.with_extension(extension));
        if let Some(other) =
            namesakes.find(|other| other != file && fs::symlink_metadata(other).is_ok())
        {
            Some(format!(
                "`{}` has its file's name too; rename or delete one of them",
                paths::file_name(&other)
            ))
        } else if file.is_symlink() || UserFile::is_hard_linked(file) {
            Some("its file is a link, whose other name would hold luaux as if it were Luau".into())
        } else if let Some(link) = self.linked.get(&real) {
            Some(format!(
                "the link `{}` leads to its file by its name",
                paths::relative(link, &self.project.root)
            ))
        } else if [file, &file.with_extension("luaux")]
            .iter()
            .any(|name| self.ownership.is_ignored_by_git(name))
        {
            Some("git ignores its file, or would as `.luaux`".into())
        } else if !real.starts_with(&self.real_root) {
            Some("its file is outside the project, behind a link; run `luaux migrate` there".into())
        } else {
            None
        }
    }

    fn obstacle_in_config(&self, file: &Path) -> Option<String> {
        let renamed = file.with_extension("luaux");
        let [old, new] = [file, &renamed].map(|source| self.project.output_of(source));
        let is_entry_point = self
            .packages
            .iter()
            .any(|(package, _)| package.entry_files().any(|entry| entry == old));
        if old != new && (self.served.contains(&old) || is_entry_point) {
            let named_by = if is_entry_point { "pesde.toml" } else { "a `$path`" };
            return Some(format!(
                "{named_by} names its file as `.lua`; list that under `lua-outputs` in luaux.toml"
            ));
        }
        let tells_apart = |(project_file, glob): &&(PathBuf, GlobMatcher)| {
            let matches =
                |output: &Path| glob.is_match(paths::relative(output, paths::parent(project_file)));
            matches(&old) != matches(&new)
        };
        if let Some((project_file, glob)) = self.globs.iter().find(tells_apart) {
            let name = paths::file_name(project_file);
            return Some(format!(
                "`{}` in {name} would treat its file otherwise; match `.{{lua,luau}}` there",
                glob.glob()
            ));
        }
        let would_change = |(package, contents): &(Package, Contents)| {
            // A package among the sources is copied to the output, where its lists apply too.
            let beside_source = |output: &PathBuf| file.with_file_name(paths::file_name(output));
            let [old, new] = [&old, &new].map(|output| {
                if package.folder == self.project.root {
                    output.clone()
                } else {
                    beside_source(output)
                }
            });
            let leaks = || {
                contents.has(&new.with_added_extension("map"))
                    || contents.has(&renamed) && !contents.has(file)
            };
            if contents.has(&old) { !contents.has(&new) } else { contents.has(&new) || leaks() }
        };
        if self.packages.iter().any(would_change) {
            let reason = "the package would publish different files; update its lists, which \
                          `luaux init` can do at the root";
            return Some(reason.into());
        }
        let excluded = self.project.config.excluded();
        excluded
            .is_match(paths::relative(&renamed, &self.project.src))
            .then(|| "luaux.toml would exclude its file".into())
    }
}

/// The file's globs, each with the path that Rojo reads the file from.
fn globs_of(project: &Project, file: &Path) -> Vec<(PathBuf, GlobMatcher)> {
    let text = read_text(file).unwrap_or_default();
    let Ok(object) = json::parse_object(&text) else { return Vec::new() };
    let globs = rojo::glob_literals(&object)
        .filter_map(|glob| Glob::new(glob.value.trim_start_matches('!')).ok());
    globs.map(|glob| (project.output_of(file), glob.compile_matcher())).collect()
}
