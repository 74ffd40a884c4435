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

pub fn arrange(resolver: &Resolver, specs: &[PathBuf]) -> Vec<Place> {
    let trees: Vec<_> = resolver.places().collect();
    let has_framework = |tree: &Tree| {
        tree.ids().any(|id| {
            ["testez", "jest"].iter().any(|name| tree.get(id).name.eq_ignore_ascii_case(name))
        })
    };
    let with_framework: Vec<_> = trees.iter().map(|tree| has_framework(tree)).collect();
    let mut by_tree = BTreeMap::<_, Vec<_>>::new();
    for spec in specs {
        let holding = (0..trees.len()).filter(|&index| !trees[index].instances_of(spec).is_empty());
        by_tree
            .entry(holding.min_by_key(|&index| !with_framework[index]).unwrap_or(0))
            .or_default()
            .push(spec.clone());
    }
    by_tree.into_iter().map(|(index, specs)| place(resolver, trees[index], specs)).collect()
}

fn place(resolver: &Resolver, tree: &Tree, specs: Vec<PathBuf>) -> Place {
    let (project, mut game) = (&resolver.project, Game::new(tree));
    let folder_tree = |folder: &Path| Tree::of_folder(project, &resolver.disk, folder);
    if !game.has_project {
        game.mount(&folder_tree(&project.root), "ReplicatedStorage");
    }
    for spec in &specs {
        if game.node_of(spec).is_none()
            && (paths::parent(spec) == project.root || game.add_beside_neighbours(spec).is_none())
        {
            game.mount(&folder_tree(paths::parent(spec)), "TestService");
        }
        if game.node_of(spec).is_none() {
            let service = game.service("TestService");
            game.add_module(spec, service);
        }
    }
    for folder in PACKAGE_FOLDERS.map(|name| project.root.join(name)) {
        let is_mounted = |game: &Game| {
            game.nodes
                .iter()
                .any(|node| node.file.as_ref().is_some_and(|file| file.starts_with(&folder)))
        };
        if folder.is_dir() && !is_mounted(&game) {
            game.mount(&folder_tree(&folder), "ReplicatedStorage");
        }
    }
    Place { testez: framework(&game, "testez"), jest: framework(&game, "jest"), game, specs }
}

/// The module of that name that is nearest to the root. On npm, a package's name is that of the
/// folder above `src`.
fn framework(game: &Game, name: &str) -> Option<usize> {
    let is_it = |&node: &usize| {
        let (own, file) = (&game.nodes[node], game.nodes[node].file.as_deref());
        let package = file.filter(|_| own.name == "src").and_then(|file| file.ancestors().nth(2));
        own.class == "ModuleScript"
            && package.map_or(&*own.name, paths::file_name).eq_ignore_ascii_case(name)
    };
    (0..game.nodes.len()).filter(is_it).min_by_key(|&node| game.ancestry(node).count())
}
