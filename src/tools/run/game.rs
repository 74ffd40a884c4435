//! The instances that a game starts with. The engine asks for each when a script first reaches it.

use std::path::{Path, PathBuf};

use rbx_dom_weak::WeakDom;
use rbx_dom_weak::types::{Ref, Variant};
use rustc_hash::FxHashMap;

use super::values::stored;
use crate::base::paths;
use crate::project::requires::module_path;
use crate::project::tree::{InstanceId, Settings, Tree, model};

/// The containers whose modules only clients run.
const CLIENT_SERVICES: [&str; 3] = ["StarterPlayer", "StarterGui", "ReplicatedFirst"];

#[derive(Default)]
pub struct Node {
    pub name: String,
    pub class: String,
    pub file: Option<PathBuf>,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    pub properties: Settings,
    pub attributes: Settings,
}

/// The `DataModel` comes first.
#[derive(Default)]
pub struct Game {
    pub nodes: Vec<Node>,
    pub has_project: bool,
    by_file: FxHashMap<PathBuf, usize>,
}

impl Game {
    pub fn new(tree: &Tree) -> Game {
        let mut game = Game { has_project: tree.ids().next().is_some(), ..Game::default() };
        match tree.game() {
            Some(root) => _ = game.add_instance(tree, root, None),
            None => {
                game.add(Node {
                    name: "Game".into(),
                    class: "DataModel".into(),
                    ..Node::default()
                });
                // A library stands where a game would keep it.
                game.mount(tree, "ReplicatedStorage");
            }
        }
        game
    }

    /// Puts a tree under a service, and returns its root.
    pub fn mount(&mut self, tree: &Tree, service: &str) -> Option<usize> {
        let root = tree.ids().next().filter(|_| tree.game().is_none())?;
        let service = self.service(service);
        Some(self.add_instance(tree, root, Some(service)))
    }

    /// Gives a module that the project leaves out an instance beside those of its neighbours, if it
    /// has any.
    pub fn add_beside_neighbours(&mut self, file: &Path) -> Option<usize> {
        let folder = paths::parent(file);
        let neighbours = self.by_file.iter().filter(|(other, _)| other.starts_with(folder));
        let (other, &node) =
            neighbours.min_by_key(|(other, _)| (other.components().count(), *other))?;
        let levels = module_path(other).strip_prefix(folder).ok()?.components().count();
        let parent = (0..levels).try_fold(node, |node, _| self.nodes[node].parent)?;
        Some(self.add_module(file, parent))
    }

    pub fn add_module(&mut self, file: &Path, parent: usize) -> usize {
        let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        self.add(Node {
            name,
            class: "ModuleScript".into(),
            file: Some(file.into()),
            parent: Some(parent),
            ..Node::default()
        })
    }

    pub fn service(&mut self, name: &str) -> usize {
        let known =
            self.nodes[0].children.iter().copied().find(|&child| self.nodes[child].class == name);
        known.unwrap_or_else(|| {
            self.add(Node {
                name: name.into(),
                class: name.into(),
                parent: Some(0),
                ..Node::default()
            })
        })
    }

    /// The first instance that a file makes.
    pub fn node_of(&self, file: &Path) -> Option<usize> {
        self.by_file.get(file).copied()
    }

    pub fn ancestry(&self, node: usize) -> impl Iterator<Item = &Node> {
        std::iter::successors(Some(&self.nodes[node]), |node| Some(&self.nodes[node.parent?]))
    }

    pub fn runs_on_client(&self, file: &Path) -> bool {
        self.node_of(file).is_some_and(|node| match self.nodes[node].class.as_str() {
            "ModuleScript" => {
                self.ancestry(node).any(|above| CLIENT_SERVICES.contains(&above.class.as_str()))
            }
            "LocalScript" => true,
            _ => self.nodes[node]
                .properties
                .get("RunContext")
                .is_some_and(|context| context == "Client"),
        })
    }

    fn add(&mut self, node: Node) -> usize {
        let id = self.nodes.len();
        node.parent.into_iter().for_each(|parent| self.nodes[parent].children.push(id));
        node.file.iter().for_each(|file| _ = self.by_file.entry(file.clone()).or_insert(id));
        self.nodes.push(node);
        id
    }

    fn add_instance(&mut self, tree: &Tree, id: InstanceId, parent: Option<usize>) -> usize {
        let instance = tree.get(id);
        let node = match instance.source.as_deref().and_then(model::open) {
            Some((dom, root)) => self.add_model(&dom, root, parent),
            None => self.add(Node {
                class: instance.class.to_string(),
                file: instance.source.clone(),
                parent,
                ..Node::default()
            }),
        };
        self.nodes[node].name = instance.name.to_string();
        self.nodes[node].properties.extend(instance.properties.clone());
        self.nodes[node].attributes.extend(instance.attributes.clone());
        tree.child_ids(id).iter().for_each(|&child| _ = self.add_instance(tree, child, Some(node)));
        node
    }

    /// A reference becomes the number of its node.
    fn add_model(&mut self, dom: &WeakDom, root: Ref, parent: Option<usize>) -> usize {
        let first = self.nodes.len();
        let numbers: FxHashMap<_, _> =
            dom.descendants_of(root).map(|instance| instance.referent()).zip(first..).collect();
        for instance in dom.descendants_of(root) {
            let parent = numbers.get(&instance.parent()).copied().or(parent);
            let mut node = Node {
                name: instance.name.clone(),
                class: instance.class.to_string(),
                parent,
                ..Node::default()
            };
            for (name, value) in &instance.properties {
                match value {
                    Variant::Attributes(all) => node
                        .attributes
                        .extend(all.iter().map(|(name, value)| (name.clone(), stored(value)))),
                    Variant::Ref(target) => node.properties.extend(
                        numbers.get(target).map(|&number| (name.to_string(), number.into())),
                    ),
                    Variant::BinaryString(_) | Variant::SharedString(_) => {}
                    _ => _ = node.properties.insert(name.to_string(), stored(value)),
                }
            }
            self.add(node);
        }
        first
    }
}
