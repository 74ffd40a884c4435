//! Which file a `require` means.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;

use super::Project;
use super::config::luaurc::LuauConfig;
use super::disk::Disk;
use super::neighbours::{mirror_in_sources, owner};
use super::tree::Tree;
use crate::base::paths::{self, EXTENSIONS, is_module};
use crate::base::threads::lock;
use crate::compiler::interface::require_path::{RequirePath, Step};
use crate::compiler::syntax::edition::Edition;

/// An alias may name another; a longer chain is a cycle.
const MAX_ALIASES: usize = 16;

pub struct Resolver {
    pub project: Project,
    pub disk: Disk,
    tree: OnceLock<Tree>,
    other_places: OnceLock<Vec<Tree>>,
    configs: Mutex<FxHashMap<PathBuf, Arc<LuauConfig>>>,
    editions: Mutex<FxHashMap<PathBuf, Edition>>,
}

impl Resolver {
    pub fn new(project: &Project, disk: Disk) -> Self {
        Self {
            project: project.clone(),
            disk,
            tree: OnceLock::new(),
            other_places: OnceLock::new(),
            configs: Mutex::default(),
            editions: Mutex::default(),
        }
    }

    /// The edition of a file that is not among the sources: that of its own project, if it is in
    /// another.
    pub fn edition_outside(&self, file: &Path) -> Edition {
        let find = || {
            owner(&self.project, &self.disk, file).as_ref().unwrap_or(&self.project).config.edition
        };
        *lock(&self.editions).entry(file.to_owned()).or_insert_with(find)
    }

    pub fn tree(&self) -> &Tree {
        self.tree.get_or_init(|| Tree::new(&self.project, &self.disk))
    }

    /// The tree of each place.
    pub fn places(&self) -> impl Iterator<Item = &Tree> + Clone {
        let others =
            self.other_places.get_or_init(|| Tree::of_other_places(&self.project, &self.disk));
        [self.tree()].into_iter().chain(others)
    }

    /// The source of the module.
    pub fn resolve(&self, from: &Path, path: &RequirePath) -> Option<PathBuf> {
        self.target(from, path).filter(|target| is_module(target))
    }

    /// The file that the path names, which may be one of data, such as JSON. Roblox walks
    /// instances, so those come first; then the disk, which is what `luaux run` and Lune walk, and
    /// all there is to go by without a Rojo project. `None` too if the places that hold `from`
    /// disagree.
    pub fn target(&self, from: &Path, path: &RequirePath) -> Option<PathBuf> {
        self.find(from, path).map(|(file, _)| file)
    }

    /// The target, and whether a place that holds `from` has nothing there, so that only the disk
    /// does.
    pub fn find(&self, from: &Path, path: &RequirePath) -> Option<(PathBuf, bool)> {
        let holds_it = |tree: &&Tree| !tree.instances_of(from).is_empty();
        let is_held = self.places().any(|tree| holds_it(&tree));
        if let RequirePath::String(text) = path {
            let text = text.replace('\\', "/");
            let (first, rest) = text.split_once('/').unwrap_or((&text, ""));
            let alias = first
                .strip_prefix('@')
                .map(str::to_ascii_lowercase)
                .filter(|alias| alias != "self");
            if let Some(folder) = alias.and_then(|alias| self.alias(from, &alias)) {
                let target = self.module_at(&paths::normalize(&folder.join(rest)))?;
                // Roblox has `@game` of its own, which a config may imitate for other tools.
                return Some((target, is_held && !first.eq_ignore_ascii_case("@game")));
            }
        }
        let (from_script, steps) = as_steps(path)?;
        let found_in = |tree: &Tree| -> Vec<PathBuf> {
            let starts = if from_script {
                tree.instances_of(from).to_vec()
            } else {
                Vec::from_iter(tree.game())
            };
            starts
                .into_iter()
                .filter_map(|start| tree.get(tree.follow(start, &steps)?).source.clone())
                .collect()
        };
        let mut found: Vec<_> =
            self.places().filter(|tree| !is_held || holds_it(tree)).flat_map(found_in).collect();
        found.dedup();
        let in_tree = found.pop();
        if !found.is_empty() {
            return None;
        }
        let may_use_disk = from_script && (!is_held || matches!(path, RequirePath::String(_)));
        let on_disk = || may_use_disk.then(|| self.module_at(&walk(module_path(from), &steps)?))?;
        let is_only_on_disk = is_held && in_tree.is_none();
        let module = in_tree.clone().filter(|source| is_module(source));
        Some((module.or_else(on_disk).or(in_tree)?, is_only_on_disk))
    }

    /// `path` has no extension. A path in `out` leads to its source.
    fn module_at(&self, path: &Path) -> Option<PathBuf> {
        let path = mirror_in_sources(&self.project, &self.disk, path);
        let file = |folder: &Path, stem: &str| {
            let name = EXTENSIONS
                .iter()
                .map(|extension| format!("{stem}.{extension}"))
                .find(|name| self.disk.has_file(folder, name))?;
            Some(folder.join(name))
        };
        file(paths::parent(&path), paths::file_name(&path)).or_else(|| file(&path, "init"))
    }

    fn configs_above<'f>(
        &self,
        folder: &'f Path,
    ) -> impl Iterator<Item = (&'f Path, Arc<LuauConfig>)> {
        folder.ancestors().map(|folder| {
            let mut configs = lock(&self.configs);
            let known = configs.get(folder).cloned();
            (
                folder,
                known.unwrap_or_else(|| {
                    // `rojo::check_project_files` names one that cannot be read.
                    let config = LuauConfig::read(&self.disk, folder).unwrap_or_default();
                    configs.entry(folder.to_owned()).or_insert(Arc::new(config)).clone()
                }),
            )
        })
    }

    /// The folder that the alias points to. `name` is in lower case.
    pub fn alias(&self, from: &Path, name: &str) -> Option<PathBuf> {
        // An `init` file has its folder's path, so it does not see the config beside it.
        let module = module_path(from);
        let (mut folder, mut name, mut rest) =
            (paths::parent(&module), name.to_owned(), PathBuf::new());
        for _ in 0..MAX_ALIASES {
            let defines = |(folder, config): (_, Arc<LuauConfig>)| {
                Some((
                    folder,
                    config.aliases.iter().find(|(alias, _)| *alias == name)?.1.replace('\\', "/"),
                ))
            };
            let (home, value) = self.configs_above(folder).find_map(defines)?;
            let Some(other) = value.strip_prefix('@') else {
                return Some(home.join(value).join(rest));
            };
            let (other, below) = other.split_once('/').unwrap_or((other, ""));
            (folder, name, rest) = (home, other.to_ascii_lowercase(), Path::new(below).join(rest));
        }
        None
    }

    /// The nearest `lintErrors` setting.
    pub fn has_lint_errors(&self, file: &Path) -> bool {
        self.configs_above(paths::parent(file))
            .find_map(|(_, config)| config.lint_errors)
            .unwrap_or(false)
    }

    pub fn declares_global(&self, file: &Path, name: &str) -> bool {
        self.configs_above(paths::parent(file))
            .any(|(_, config)| config.globals.iter().any(|global| global == name))
    }
}

/// Whether the path starts at the script and not at the game, and its steps. `None` for one through
/// an alias.
pub fn as_steps(path: &RequirePath) -> Option<(bool, Vec<Step>)> {
    let text = match path {
        RequirePath::FromScript(steps) => return Some((true, steps.clone())),
        RequirePath::FromGame(steps) => return Some((false, steps.clone())),
        RequirePath::String(text) => text.replace('\\', "/"),
    };
    let (first, rest) = text.split_once('/').unwrap_or((&text, ""));
    match first.to_ascii_lowercase().as_str() {
        "@self" => Some((true, steps_of(rest).collect())),
        "@game" => Some((false, steps_of(rest).collect())),
        "." | ".." => Some((true, [Step::Parent].into_iter().chain(steps_of(&text)).collect())),
        _ => None,
    }
}

fn steps_of(path: &str) -> impl Iterator<Item = Step> {
    path.split('/')
        .filter(|part| !matches!(*part, "" | "."))
        .map(|part| if part == ".." { Step::Parent } else { Step::Child(part.into()) })
}

/// `a/B` for `a/B.luaux`, `a/B.server.luaux` and `a/B/init.luaux`.
pub fn module_path(file: &Path) -> PathBuf {
    let name = paths::file_name(file);
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    match [".server", ".client", ".plugin", ".local", ".legacy"]
        .iter()
        .find_map(|kind| stem.strip_suffix(kind))
        .unwrap_or(stem)
    {
        "init" => paths::parent(file).to_owned(),
        stem => file.with_file_name(stem),
    }
}

pub fn walk(start: PathBuf, steps: &[Step]) -> Option<PathBuf> {
    steps.iter().try_fold(start, |path, step| match step {
        Step::Parent => path.parent().map(Path::to_owned),
        Step::Child(name) => {
            Some(path.join(name.as_str())).filter(|child| paths::file_name(child) == name)
        }
        Step::Ancestor(name) => path
            .ancestors()
            .skip(1)
            .find(|ancestor| paths::file_name(ancestor) == name)
            .map(Path::to_owned),
    })
}
