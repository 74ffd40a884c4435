//! The tree of instances that Rojo or Script Sync will make of the output, worked out from the
//! sources alone.

mod builder;
pub mod model;
mod rules;

use std::path::{Path, PathBuf};

pub use rules::{by_suffix, instance_path, is_module_script};
use rustc_hash::FxHashMap;
use serde_json::json;
use smol_str::SmolStr;

use super::disk::Disk;
use super::sources::Sources;
use super::{Project, rojo, script_sync};
use crate::base::diagnostic::Report;
use crate::compiler::interface::require_path::Step;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct InstanceId(usize);

pub type Settings = serde_json::Map<String, serde_json::Value>;

#[derive(Debug)]
pub struct Instance {
    pub name: SmolStr,
    pub class: SmolStr,
    /// The file that its code or data is written in.
    pub source: Option<PathBuf>,
    /// The folder that its children come from.
    pub folder: Option<PathBuf>,
    /// Whether it comes from files alone, so that the game gives it no other children.
    pub is_complete: bool,
    /// What project, meta and model files set, in their form.
    pub properties: Settings,
    pub attributes: Settings,
    parent: Option<InstanceId>,
    children: Vec<InstanceId>,
}

impl Instance {
    pub fn is_client_script(&self) -> bool {
        self.class == "LocalScript"
            || self.properties.get("RunContext").is_some_and(|context| context == "Client")
    }
}

/// What is wrong with the files and folders that give the tree. Also returns the paths that the
/// game is filled from.
pub fn check(project: &Project, sources: &Sources) -> (Report, Vec<PathBuf>) {
    let (mut report, served_by_rojo) = rojo::check_project_files(project, sources);
    let (unplaced, synced) = script_sync::check(project, sources, &sources.disk());
    report.merge(unplaced);
    (report, [served_by_rojo, synced].concat())
}

/// Empty if nothing says where the sources go. Otherwise the root comes first.
#[derive(Debug, Default)]
pub struct Tree {
    instances: Vec<Instance>,
    by_source: FxHashMap<PathBuf, Vec<InstanceId>>,
    by_name: FxHashMap<(InstanceId, SmolStr), InstanceId>,
}

pub const SERVER_SERVICES: [&str; 2] = ["ServerScriptService", "ServerStorage"];

/// Where a player's copy of each Starter container's contents runs.
pub const STARTER_CONTAINERS: [(&str, &[&str]); 5] = [
    ("PlayerScripts", &["StarterPlayer", "StarterPlayerScripts"]),
    ("PlayerGui", &["StarterGui"]),
    ("Backpack", &["StarterPack"]),
    ("StarterGear", &["StarterPack"]),
    ("Character", &["StarterPlayer", "StarterCharacterScripts"]),
];

impl Tree {
    /// The tree of the project's main place: that of its main Rojo file, or its only folder of
    /// services.
    pub fn new(project: &Project, disk: &Disk) -> Tree {
        if let Some(file) = project.rojo_file(disk) {
            return Tree::of_file(project, disk, &file);
        }
        match script_sync::places(project, disk).as_slice() {
            [only] => Tree::of_instances(builder::synced_instances(project, disk, only)),
            _ => Tree::default(),
        }
    }

    pub fn of_other_places(project: &Project, disk: &Disk) -> Vec<Tree> {
        let synced = script_sync::places(project, disk);
        if synced.len() > 1 {
            let tree_of =
                |place| Tree::of_instances(builder::synced_instances(project, disk, place));
            return synced.iter().map(tree_of).collect();
        }
        let main = project.rojo_file(disk);
        let files = project.rojo_files(disk).into_iter().filter(|file| Some(file) != main.as_ref());
        files.map(|file| Tree::of_file(project, disk, &file)).collect()
    }

    pub fn of_file(project: &Project, disk: &Disk, file: &Path) -> Tree {
        Tree::of_instances(builder::instances(project, disk, file))
    }

    /// What a `$path` to the folder would give.
    pub fn of_folder(project: &Project, disk: &Disk, folder: &Path) -> Tree {
        Tree::of_instances(builder::instances_in(project, disk, folder))
    }

    fn of_instances(instances: Vec<Instance>) -> Tree {
        let mut tree = Tree::default();
        for (index, instance) in instances.iter().enumerate() {
            if let Some(source) = &instance.source {
                tree.by_source.entry(source.clone()).or_default().push(InstanceId(index));
            }
            if let Some(parent) = instance.parent {
                // Of a module and a plain folder with one name, a `require` means the module.
                let first = tree
                    .by_name
                    .entry((parent, instance.name.clone()))
                    .or_insert(InstanceId(index));
                if instances[first.0].source.is_none() && instance.source.is_some() {
                    *first = InstanceId(index);
                }
            }
        }
        Tree { instances, ..tree }
    }

    pub fn get(&self, id: InstanceId) -> &Instance {
        &self.instances[id.0]
    }

    pub fn ids(&self) -> impl Iterator<Item = InstanceId> {
        (0..self.instances.len()).map(InstanceId)
    }

    pub fn game(&self) -> Option<InstanceId> {
        self.ids().next().filter(|&root| self.get(root).class == "DataModel")
    }

    /// One file can be mounted several times.
    pub fn instances_of(&self, source: &Path) -> &[InstanceId] {
        self.by_source.get(source).map_or(&[], Vec::as_slice)
    }

    pub fn children(&self, id: InstanceId) -> impl Iterator<Item = &Instance> {
        self.get(id).children.iter().map(|&child| self.get(child))
    }

    #[cfg(feature = "run")]
    pub fn child_ids(&self, id: InstanceId) -> &[InstanceId] {
        &self.get(id).children
    }

    /// The instance, its parent, and so on up to the root.
    pub fn ancestry(&self, id: InstanceId) -> impl Iterator<Item = InstanceId> {
        std::iter::successors(Some(id), |&id| self.get(id).parent)
    }

    /// The names on the way from the root down to the instance.
    pub fn names_below_root(&self, id: InstanceId) -> Vec<&str> {
        let mut names: Vec<_> = self.ancestry(id).map(|id| self.get(id).name.as_str()).collect();
        names.pop();
        names.reverse();
        names
    }

    pub fn follow(&self, start: InstanceId, steps: &[Step]) -> Option<InstanceId> {
        if let [Step::Child(players), Step::Child(player), Step::Child(container), rest @ ..] =
            steps
            && (Some(start), players.as_str(), player.as_str())
                == (self.game(), "Players", "LocalPlayer")
        {
            let (_, template) = STARTER_CONTAINERS.iter().find(|(name, _)| name == container)?;
            let template: Vec<_> = template.iter().map(|&name| Step::Child(name.into())).collect();
            return self.follow(self.follow(start, &template)?, rest);
        }
        steps.iter().try_fold(start, |id, step| match step {
            Step::Parent => self.get(id).parent,
            Step::Child(name) => self.by_name.get(&(id, name.clone())).copied(),
            Step::Ancestor(name) => {
                self.ancestry(id).skip(1).find(|&ancestor| self.get(ancestor).name == *name)
            }
        })
    }

    /// The string by which a require in `from` finds `module`.
    pub fn require_string(&self, from: InstanceId, module: InstanceId) -> String {
        let [mut up, mut down] = [from, module].map(|id| self.ancestry(id).collect::<Vec<_>>());
        if let Some(depth) = down.iter().position(|&id| id == from).filter(|&depth| depth > 0) {
            let names: Vec<_> =
                down[..depth].iter().rev().map(|&id| self.get(id).name.as_str()).collect();
            return format!("@self/{}", names.join("/"));
        }
        let mut shared = 0;
        while up.len() > 1 && down.len() > 1 && up.last() == down.last() {
            shared += 1;
            up.pop();
            down.pop();
        }
        let names: Vec<_> = down.iter().rev().map(|&id| self.get(id).name.as_str()).collect();
        let start = match up.len() {
            _ if shared == 1 && self.game().is_some() => "@game/".into(),
            1 => "./".into(),
            levels => "../".repeat(levels - 1),
        };
        start + &names.join("/")
    }

    /// The tree in the format of `rojo sourcemap --include-non-scripts`. `path_of` names each
    /// source's file.
    pub fn sourcemap(&self, path_of: &dyn Fn(&Path) -> String) -> Option<serde_json::Value> {
        self.ids().next().map(|root| self.sourcemap_node(root, path_of))
    }

    fn sourcemap_node(
        &self,
        id: InstanceId,
        path_of: &dyn Fn(&Path) -> String,
    ) -> serde_json::Value {
        let instance = self.get(id);
        let model = instance.source.as_deref().and_then(model::read);
        let (class, mut children) =
            model.unwrap_or_else(|| (instance.class.to_string(), Vec::new()));
        children.extend(instance.children.iter().map(|&child| self.sourcemap_node(child, path_of)));
        let files = Vec::from_iter(instance.source.as_deref().map(path_of));
        json!({
            "name": instance.name,
            "className": class,
            "filePaths": files,
            "children": children,
        })
    }
}
