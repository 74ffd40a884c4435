//! The game that each spec runs in: a place that holds it, with the project's test framework.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::base::paths;
use crate::project::requires::Resolver;
use crate::project::tree::Tree;
use crate::tools::run::Game;

/// Where package managers put a framework, which a game's project file often leaves out.
const PACKAGE_FOLDERS: [&str; 4] =
    ["DevPackages", "Packages", "roblox_packages", "node_modules/@rbxts/testez/src"];

pub struct Place {
    pub game: Game,
    pub specs: Vec<PathBuf>,
    /// The node of each framework's module.
    pub testez: Option<usize>,
    pub jest: Option<usize>,
}

/// Gives each spec to one of the project's places that holds it, and prefers one with a framework.
/// A spec that no place holds goes to the main one.
pub fn arrange(resolver: &Resolver, specs: &[PathBuf]) -> Vec<Place> {
    let trees: Vec<_> = resolver.places().collect();
    let has_framework: Vec<_> = trees.iter().map(|tree| has_framework(tree)).collect();
    let mut specs_by_tree = BTreeMap::<_, Vec<_>>::new();
    for spec in specs {
        let holders = (0..trees.len()).filter(|&index| !trees[index].instances_of(spec).is_empty());
        let best = holders.min_by_key(|&index| !has_framework[index]).unwrap_or(0);
        specs_by_tree.entry(best).or_default().push(spec.clone());
    }
    specs_by_tree.into_iter().map(|(index, specs)| place(resolver, trees[index], specs)).collect()
}

fn has_framework(tree: &Tree) -> bool {
    let mut names = tree.ids().map(|id| &tree.get(id).name);
    names.any(|name| name.eq_ignore_ascii_case("testez") || name.eq_ignore_ascii_case("jest"))
}

fn place(resolver: &Resolver, tree: &Tree, specs: Vec<PathBuf>) -> Place {
    let project = &resolver.project;
    let mut game = Game::new(tree);
    if !game.has_project {
        mount_folder(&mut game, resolver, &project.root, "ReplicatedStorage");
    }
    for spec in &specs {
        add_spec(&mut game, resolver, spec);
    }
    for folder in PACKAGE_FOLDERS.map(|name| project.root.join(name)) {
        let mut files = game.nodes.iter().filter_map(|node| node.file.as_ref());
        if folder.is_dir() && !files.any(|file| file.starts_with(&folder)) {
            mount_folder(&mut game, resolver, &folder, "ReplicatedStorage");
        }
    }
    let (testez, jest) = (find_framework(&game, "testez"), find_framework(&game, "jest"));
    Place { game, specs, testez, jest }
}

fn mount_folder(game: &mut Game, resolver: &Resolver, folder: &Path, service: &str) {
    game.mount(&Tree::of_folder(&resolver.project, &resolver.disk, folder), service);
}

/// Gives an instance to a spec that the Rojo project leaves out: beside its neighbours if they are
/// in the game, or else in `TestService`, with its folder.
fn add_spec(game: &mut Game, resolver: &Resolver, spec: &Path) {
    let folder = paths::parent(spec);
    let is_missing = |game: &Game| game.node_of(spec).is_none();
    if is_missing(game) && folder != resolver.project.root {
        game.add_beside_neighbours(spec);
    }
    if is_missing(game) {
        mount_folder(game, resolver, folder, "TestService");
    }
    if is_missing(game) {
        let service = game.service("TestService");
        game.add_module(spec, service);
    }
}

/// The module of that name that is nearest to the root. On npm, a package's module is `src`, and
/// the folder above has the name.
fn find_framework(game: &Game, name: &str) -> Option<usize> {
    let has_the_name = |&id: &usize| {
        let node = &game.nodes[id];
        let npm_entry = node.file.as_deref().filter(|_| node.name == "src");
        let package = npm_entry.and_then(|file| file.ancestors().nth(2));
        let own_name = package.map_or(&*node.name, paths::file_name);
        node.class == "ModuleScript" && own_name.eq_ignore_ascii_case(name)
    };
    (0..game.nodes.len()).filter(has_the_name).min_by_key(|&id| game.ancestry(id).count())
}
