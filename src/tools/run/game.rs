//! The instances that a game starts with. The engine asks for each when a script first reaches it.

use std::path::{Path, PathBuf};

use rbx_dom_weak::WeakDom;
use rbx_dom_weak::types::{Ref, Variant};
use rustc_hash::FxHashMap;

use super::values::to_rojo_json;
use crate::base::paths;
use crate::project::disk::files::read_text;
use crate::project::requires::module_path;
use crate::project::tree::{InstanceId, Settings, Tree, model};

/// The containers whose modules only clients run.
const CLIENT_SERVICES: [&str; 3] = ["StarterPlayer", "StarterGui", "ReplicatedFirst"];

/// The children that Roblox gives these services in every game.
const BUILT_IN_CHILDREN: [(&str, &str); 4] = [
    ("Workspace", "Camera"),
    ("Workspace", "Terrain"),
    ("StarterPlayer", "StarterPlayerScripts"),
    ("StarterPlayer", "StarterCharacterScripts"),
];

/// An instance. Its number is its index in `Game::nodes`.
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

impl Node {
    fn new(name: &str, class: &str, parent: Option<usize>) -> Node {
        Node { name: name.into(), class: class.into(), parent, ..Node::default() }
    }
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
                game.add(Node::new("Game", "DataModel", None));
                // The project is a library, so it goes where a game would keep it.
                game.mount(tree, "ReplicatedStorage");
            }
        }
        for (service, class) in BUILT_IN_CHILDREN {
            let service = game.service(service);
            game.find_or_add_child(service, class);
        }
        game
    }

    /// Puts a tree under a service, and returns its root.
    pub fn mount(&mut self, tree: &Tree, service: &str) -> Option<usize> {
        let root = tree.ids().next().filter(|_| tree.game().is_none())?;
        let service = self.service(service);
        Some(self.add_instance(tree, root, Some(service)))
    }

    /// Adds a module that the Rojo project leaves out, beside the instances of the other files in
    /// its folder. Returns `None` if the project has none of those either.
    pub fn add_beside_neighbours(&mut self, file: &Path) -> Option<usize> {
        let folder = paths::parent(file);
        let neighbours = self.by_file.iter().filter(|(other, _)| other.starts_with(folder));
        let (nearest, &node) =
            neighbours.min_by_key(|(other, _)| (other.components().count(), *other))?;
        let levels = module_path(nearest).strip_prefix(folder).ok()?.components().count();
        let parent = (0..levels).try_fold(node, |node, _| self.nodes[node].parent)?;
        Some(self.add_module(file, parent))
    }

    pub fn add_module(&mut self, file: &Path, parent: usize) -> usize {
        let name = file.file_stem().unwrap_or_default().to_string_lossy();
        self.add(Node { file: Some(file.into()), ..Node::new(&name, "ModuleScript", Some(parent)) })
    }

    pub fn service(&mut self, name: &str) -> usize {
        self.find_or_add_child(0, name)
    }

    fn find_or_add_child(&mut self, parent: usize, class: &str) -> usize {
        let mut children = self.nodes[parent].children.iter().copied();
        let known = children.find(|&child| self.nodes[child].class == class);
        known.unwrap_or_else(|| self.add(Node::new(class, class, Some(parent))))
    }

    /// The first instance that a file makes.
    pub fn node_of(&self, file: &Path) -> Option<usize> {
        self.by_file.get(file).copied()
    }

    pub fn child_named(&self, parent: usize, name: &[u8]) -> Option<usize> {
        let mut children = self.nodes.get(parent)?.children.iter().copied();
        children.find(|&child| self.nodes[child].name.as_bytes() == name)
    }

    pub fn ancestry(&self, node: usize) -> impl Iterator<Item = &Node> {
        std::iter::successors(Some(&self.nodes[node]), |node| Some(&self.nodes[node.parent?]))
    }

    pub fn runs_on_client(&self, file: &Path) -> bool {
        let Some(id) = self.node_of(file) else { return false };
        let node = &self.nodes[id];
        match node.class.as_str() {
            "ModuleScript" => {
                self.ancestry(id).any(|above| CLIENT_SERVICES.contains(&&*above.class))
            }
            "LocalScript" => true,
            _ => node.properties.get("RunContext").is_some_and(|context| context == "Client"),
        }
    }

    fn add(&mut self, node: Node) -> usize {
        let id = self.nodes.len();
        if let Some(parent) = node.parent {
            self.nodes[parent].children.push(id);
        }
        if let Some(file) = &node.file {
            self.by_file.entry(file.clone()).or_insert(id);
        }
        self.nodes.push(node);
        id
    }

    fn add_instance(&mut self, tree: &Tree, id: InstanceId, parent: Option<usize>) -> usize {
        let instance = tree.get(id);
        let number = match instance.source.as_deref().and_then(model::open) {
            Some((dom, root)) => self.add_model(&dom, root, parent),
            None => {
                let node = Node::new(&instance.name, &instance.class, parent);
                self.add(Node { file: instance.source.clone(), ..node })
            }
        };
        let node = &mut self.nodes[number];
        node.name = instance.name.to_string();
        if let Some(text) = text_of(node) {
            node.properties.insert("Value".into(), text.into());
        }
        node.properties.extend(instance.properties.clone());
        node.attributes.extend(instance.attributes.clone());
        for &child in tree.child_ids(id) {
            self.add_instance(tree, child, Some(number));
        }
        number
    }

    /// Adds the instances of a model file. A reference to one of them becomes its node's number.
    fn add_model(&mut self, dom: &WeakDom, root: Ref, parent: Option<usize>) -> usize {
        let first = self.nodes.len();
        let referents = dom.descendants_of(root).map(|instance| instance.referent());
        let numbers: FxHashMap<_, _> = referents.zip(first..).collect();
        for instance in dom.descendants_of(root) {
            let parent = numbers.get(&instance.parent()).copied().or(parent);
            let mut node = Node::new(&instance.name, &instance.class, parent);
            for (name, value) in &instance.properties {
                let json = match value {
                    Variant::Attributes(all) => {
                        let all = all.iter().map(|(key, value)| (key.clone(), to_rojo_json(value)));
                        node.attributes.extend(all);
                        None
                    }
                    Variant::Ref(target) => numbers.get(target).map(|&number| number.into()),
                    // These hold meshes and the like, which no script can read.
                    Variant::BinaryString(_) | Variant::SharedString(_) => None,
                    _ => Some(to_rojo_json(value)),
                };
                node.properties.extend(json.map(|json| (name.to_string(), json)));
            }
            self.add(node);
        }
        first
    }
}

/// The contents of the text file that Rojo made this `StringValue` from.
fn text_of(node: &Node) -> Option<String> {
    let file = node.file.as_deref().filter(|_| node.class == "StringValue")?;
    let is_model = file.extension().is_some_and(|last| last == "json" || last == "jsonc");
    if is_model { None } else { read_text(file).ok() }
}
