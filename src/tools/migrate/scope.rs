//! Which modules a migration reads, and which of them it may convert.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::base::diagnostic::Report;
use crate::base::paths::is_module;
use crate::base::{paths, threads};
use crate::project::config::Config;
use crate::project::disk::Disk;
use crate::project::ownership::{Ownership, is_in_packages};
use crate::project::require_checks::read_requires;
use crate::project::requires::Resolver;
use crate::project::{CONFIG_FILE, Project, tree};

pub struct Scope {
    /// Every module that may have a class, or extend one.
    pub modules: Vec<PathBuf>,
    pub convertible: BTreeSet<PathBuf>,
    /// The roots of the repository's other luaux projects.
    pub other_projects: Vec<PathBuf>,
    pub report: Report,
}

impl Scope {
    pub fn new(project: &Project, chosen: &[PathBuf], skipped: &[PathBuf]) -> Scope {
        let ownership = Ownership::new(project);
        let mut own = ownership.files_under(&project.root);
        // A path that the user names is theirs, even among packages.
        for path in chosen {
            if path.is_file() {
                own.files.insert(path.clone());
            } else if own.under(path).next().is_none() {
                own.files.extend(ownership.files_under(path).files);
            }
        }
        let built = built_modules(project);
        let is_set_up = project.root.join(CONFIG_FILE).exists();
        // Renaming a file that the project does not build could drop it from the game, or add it.
        let is_convertible = |file: &&PathBuf| {
            chosen.iter().any(|path| file.starts_with(path))
                && (!is_set_up || built.contains(*file))
        };
        let convertible = own.modules().filter(is_convertible).cloned().collect();

        let others = other_projects(project, &own.projects);
        let mut modules: BTreeSet<_> =
            own.modules().cloned().chain(others.iter().flat_map(built_modules)).collect();
        modules.extend(built);
        let is_skipped = |file: &Path| skipped.iter().any(|path| file.starts_with(path));
        own.report.diagnostics.retain(|(path, _)| !is_skipped(path));
        Scope {
            modules: modules.into_iter().filter(|module| !is_skipped(module)).collect(),
            convertible,
            other_projects: others.into_iter().map(|other| other.root).collect(),
            report: own.report,
        }
    }
}

/// The scripts that are not built, and that require one of the `renamed` files.
pub fn outside_users(
    project: &Project,
    modules: &[PathBuf],
    renamed: &BTreeSet<&Path>,
) -> Vec<PathBuf> {
    let resolver = Resolver::new(project, Disk::default());
    // Before `init`, what will be built is what Rojo serves.
    let served = match project.root.join(CONFIG_FILE).exists() {
        true => Vec::new(),
        false => tree::check(project, &project.sources()).1,
    };
    let is_built =
        |module: &Path| project.holds(module) || served.iter().any(|path| module.starts_with(path));
    if !renamed.iter().any(|file| is_built(file)) {
        return Vec::new();
    }
    let outside: Vec<_> =
        modules.iter().filter(|module| !is_built(module) && !paths::is_luaux(module)).collect();
    let is_user = |file: &Path| {
        let mut targets = read_requires(file)
            .into_iter()
            .flatten()
            .filter_map(|require| resolver.resolve(file, &require.path));
        targets.any(|target| renamed.contains(&*target))
    };
    threads::map(&outside, |_, &file| is_user(file).then(|| file.clone()))
        .into_iter()
        .flatten()
        .collect()
}

/// Includes the modules that git ignores, as they still run in the game.
fn built_modules(project: &Project) -> BTreeSet<PathBuf> {
    let is_wanted = |file: &PathBuf| is_module(file) && !is_in_packages(file, &project.root);
    project.sources().paths(&project.src).filter(is_wanted).collect()
}

/// `inner` are the projects directly inside this one.
fn other_projects(project: &Project, inner: &[PathBuf]) -> Vec<Project> {
    let top = project.root.ancestors().find(|folder| folder.join(".git").exists());
    let mut pending = [inner, Vec::from_iter(top.map(Path::to_owned)).as_slice()].concat();
    let (mut seen, mut found) = (BTreeSet::from([project.root.clone()]), Vec::new());
    while let Some(root) = pending.pop() {
        if seen.insert(root.clone()) {
            let other =
                Project::load(&root).unwrap_or_else(|_| Project::new(&root, Config::default()));
            pending.extend(Ownership::new(&other).files_under(&root).projects);
            found.extend(root.join(CONFIG_FILE).exists().then_some(other));
        }
    }
    found
}
