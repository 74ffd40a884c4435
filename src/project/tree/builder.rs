//! Turns a project file and its folders into instances, as Rojo does, or folders of services, as
//! Script Sync does.
//!
//! Paths here are those that Rojo will see, so they lie in `out`; each is read from its mirror in
//! `src`.

use std::path::{Path, PathBuf};

use jsonc_parser::ast::{Object, Value};
use smol_str::SmolStr;

use super::rules::{Rules, by_suffix};
use super::{Instance, InstanceId, Settings};
use crate::base::paths;
use crate::compiler::names::roblox;
use crate::project::config::json;
use crate::project::disk::Disk;
use crate::project::neighbours::mirror_in_sources;
use crate::project::rojo::{path_literal, target_of};
use crate::project::script_sync::{PLAYER_CONTAINERS, SyncedPlace};
use crate::project::{DEFAULT_ROJO_PROJECTS, Project};

/// Bounds what links and projects that include one another can make.
const MAX_DEPTH: usize = 100;
const MAX_INSTANCES: usize = 1_000_000;

pub(super) fn instances(project: &Project, disk: &Disk, file: &Path) -> Vec<Instance> {
    let mut builder = Builder { project, disk, instances: Vec::new(), open_projects: Vec::new() };
    builder.project_file(file, Place { parent: None, depth: 0 }, None, &Rules::default());
    builder.instances
}

pub(super) fn synced_instances(
    project: &Project,
    disk: &Disk,
    synced: &SyncedPlace,
) -> Vec<Instance> {
    let mut builder = Builder { project, disk, instances: Vec::new(), open_projects: Vec::new() };
    builder.services(synced);
    builder.instances
}

pub(super) fn instances_in(project: &Project, disk: &Disk, folder: &Path) -> Vec<Instance> {
    let mut builder = Builder { project, disk, instances: Vec::new(), open_projects: Vec::new() };
    builder.folder(folder, Place { parent: None, depth: 0 }, None, &Rules::default());
    builder.instances
}

struct Builder<'a> {
    project: &'a Project,
    disk: &'a Disk,
    instances: Vec<Instance>,
    open_projects: Vec<PathBuf>,
}

#[derive(Clone, Copy)]
struct Place {
    parent: Option<InstanceId>,
    depth: usize,
}

impl Place {
    fn under(self, parent: InstanceId) -> Place {
        Place { parent: Some(parent), depth: self.depth + 1 }
    }
}

impl Builder<'_> {
    fn add(
        &mut self,
        place: Place,
        name: &str,
        class: &str,
        source: Option<PathBuf>,
    ) -> Option<InstanceId> {
        let id = (place.depth < MAX_DEPTH && self.instances.len() < MAX_INSTANCES)
            .then_some(InstanceId(self.instances.len()))?;
        self.instances.push(Instance {
            name: name.into(),
            class: class.into(),
            source,
            folder: None,
            is_complete: false,
            properties: Settings::new(),
            attributes: Settings::new(),
            parent: place.parent,
            children: Vec::new(),
        });
        if let Some(parent) = place.parent {
            self.instances[parent.0].children.push(id);
        }
        Some(id)
    }

    /// `keys` are those of the properties and of the attributes.
    fn configure(&mut self, id: InstanceId, object: &Object, keys: [&str; 2]) {
        let instance = &mut self.instances[id.0];
        for (key, settings) in
            keys.into_iter().zip([&mut instance.properties, &mut instance.attributes])
        {
            let entries = object.get_object(key).into_iter().flat_map(|object| &object.properties);
            settings.extend(
                entries.map(|entry| (entry.name.as_str().to_owned(), entry.value.clone().into())),
            );
        }
    }

    fn mirror(&self, path: &Path) -> PathBuf {
        mirror_in_sources(self.project, self.disk, path)
    }

    /// On Windows and macOS, Rojo finds the output of `src/shared` at `out/Shared` too.
    fn in_case_of_source(&self, path: PathBuf) -> PathBuf {
        let mirror = self.project.mirror_in_src(&path);
        let source = self.disk.true_case(&self.project.src, &mirror);
        if source == mirror || mirror == path { path } else { self.project.output_of(&source) }
    }

    /// The file that will be at `path` once built.
    fn source_of(&self, path: &Path) -> Option<PathBuf> {
        let mirror = self.mirror(path);
        let compiled = mirror.with_extension("luaux");
        let is_compiled =
            paths::file_name(path).ends_with(".luau") || self.project.output_of(&compiled) == path;
        let candidates = is_compiled.then_some(compiled).into_iter().chain([mirror]);
        candidates
            .into_iter()
            .find(|file| self.disk.has_file(paths::parent(file), paths::file_name(file)))
    }

    fn read(&self, path: &Path) -> Option<String> {
        self.disk.read_config(&self.mirror(path))?.ok()
    }

    fn services(&mut self, synced: &SyncedPlace) -> Option<()> {
        let (top, rules) = (Place { parent: None, depth: 0 }, Rules::of_script_sync());
        let in_game =
            top.under(self.add(top, paths::file_name(&self.project.root), "DataModel", None)?);
        let (containers, services): (Vec<_>, Vec<_>) = synced
            .services
            .iter()
            .partition(|folder| PLAYER_CONTAINERS.contains(&paths::file_name(folder)));
        let mut starter_player = None;
        for folder in services {
            let id = self.folder(&self.project.output_of(folder), in_game, None, &rules)?;
            self.instances[id.0].class = paths::file_name(folder).into();
            starter_player =
                starter_player.or((paths::file_name(folder) == "StarterPlayer").then_some(id));
        }
        let starter_player =
            starter_player.or_else(|| self.add(in_game, "StarterPlayer", "StarterPlayer", None))?;
        for folder in containers {
            self.folder(
                &self.project.output_of(folder),
                in_game.under(starter_player),
                None,
                &rules,
            );
        }
        for child in self.instances[starter_player.0].children.clone() {
            let child = &mut self.instances[child.0];
            if PLAYER_CONTAINERS.contains(&child.name.as_str()) {
                child.class = child.name.clone();
            }
        }
        Some(())
    }

    fn set_run_context(&mut self, id: InstanceId, context: Option<&str>) {
        self.instances[id.0]
            .properties
            .extend(context.map(|context| ("RunContext".to_owned(), context.into())));
    }

    /// `name` is given by a node whose `$path` leads here.
    fn project_file(
        &mut self,
        file: &Path,
        place: Place,
        name: Option<&str>,
        outer: &Rules,
    ) -> Option<InstanceId> {
        let text =
            self.read(file).filter(|_| !self.open_projects.iter().any(|open| open == file))?;
        let project = json::parse_object(&text).ok()?;
        let (folder, file_name) = (paths::parent(file), paths::file_name(file));
        let implied = if DEFAULT_ROJO_PROJECTS.contains(&file_name) {
            paths::file_name(folder)
        } else {
            by_suffix(file_name).map_or(file_name, |(stem, _)| stem)
        };
        let name = name.or(json::string(&project, "name")).unwrap_or(implied);
        self.open_projects.push(file.to_owned());
        let root = project
            .get_object("tree")
            .and_then(|tree| self.node(tree, name, folder, place, &outer.within(&project, folder)));
        self.open_projects.pop();
        root
    }

    fn node(
        &mut self,
        node: &Object,
        name: &str,
        folder: &Path,
        place: Place,
        rules: &Rules,
    ) -> Option<InstanceId> {
        let parent_class = place.parent.map(|parent| self.instances[parent.0].class.as_str());
        let is_named_for_its_class =
            matches!(parent_class, Some("DataModel" | "StarterPlayer" | "Workspace"))
                && roblox::is_class(name);
        let is_inferred =
            is_named_for_its_class && (parent_class != Some("Workspace") || name == "Terrain");
        let class: Option<SmolStr> =
            json::string(node, "$className").or(is_inferred.then_some(name)).map(SmolStr::from);
        let path = path_literal(node).map(|path| self.in_case_of_source(target_of(folder, path)));
        let id = match (path.and_then(|path| self.path(&path, place, Some(name), rules)), class) {
            (Some(id), Some(class)) if self.instances[id.0].class == "Folder" => {
                self.instances[id.0].class = class;
                id
            }
            (Some(id), _) => id,
            (None, class) => self.add(place, name, &class?, None)?,
        };
        self.configure(id, node, ["$properties", "$attributes"]);
        // A child's `$path` may have yet to be installed.
        let has_children =
            node.properties.iter().any(|child| !child.name.as_str().starts_with('$'));
        let keeps_others =
            node.get_boolean("$ignoreUnknownInstances").is_some_and(|keeps| keeps.value);
        self.instances[id.0].is_complete &= !has_children && !keeps_others;
        for child in node.properties.iter().filter(|child| !child.name.as_str().starts_with('$')) {
            child.value.as_object().and_then(|object| {
                self.node(object, child.name.as_str(), folder, place.under(id), rules)
            });
        }
        Some(id)
    }

    fn path(
        &mut self,
        path: &Path,
        place: Place,
        name: Option<&str>,
        rules: &Rules,
    ) -> Option<InstanceId> {
        let mirror = self.mirror(path);
        match mirror == self.project.src
            || self.disk.kind_in(paths::parent(&mirror), paths::file_name(&mirror)) == Some(true)
        {
            true => self.folder(path, place, name, rules),
            false => self.file(path, self.source_of(path)?, place, name, rules),
        }
    }

    fn file(
        &mut self,
        path: &Path,
        source: PathBuf,
        place: Place,
        name: Option<&str>,
        rules: &Rules,
    ) -> Option<InstanceId> {
        let (stem, kind) = rules.classify(path)?;
        if kind.starts_with("rbxm") {
            self.disk.observe(&source);
        }
        match kind {
            "project" => self.project_file(path, place, name, rules),
            "jsonModel" => self.model(
                &json::parse_object(&self.read(path)?).ok()?,
                name.unwrap_or(stem),
                place,
            ),
            _ => {
                let id = self.add(
                    place,
                    name.unwrap_or(stem),
                    rules.class_of(kind)?,
                    Some(source.clone()),
                )?;
                self.set_run_context(id, rules.run_context_of(kind));
                let meta = format!("{stem}.meta.json");
                let has_meta =
                    !rules.is_script_sync && self.disk.has_file(paths::parent(&source), &meta);
                let text = has_meta.then(|| self.read(&path.with_file_name(meta)));
                if let Some(meta) =
                    text.flatten().as_deref().and_then(|text| json::parse_object(text).ok())
                {
                    self.configure(id, &meta, ["properties", "attributes"]);
                }
                Some(id)
            }
        }
    }

    fn model(&mut self, model: &Object, name: &str, place: Place) -> Option<InstanceId> {
        let either = |object: &Object, keys: [&str; 2]| {
            keys.iter().find_map(|key| json::string(object, key).map(SmolStr::from))
        };
        let id = self.add(place, name, &either(model, ["className", "ClassName"])?, None)?;
        self.configure(id, model, ["properties", "attributes"]);
        self.configure(id, model, ["Properties", "Attributes"]);
        for child in json::elements(model, "children")
            .chain(json::elements(model, "Children"))
            .filter_map(Value::as_object)
        {
            either(child, ["name", "Name"])
                .or(either(child, ["className", "ClassName"]))
                .and_then(|name| self.model(child, &name, place.under(id)));
        }
        Some(id)
    }

    fn folder(
        &mut self,
        folder: &Path,
        place: Place,
        name: Option<&str>,
        rules: &Rules,
    ) -> Option<InstanceId> {
        let mirror = self.mirror(folder);
        let entries = self.disk.list(&mirror);
        let has =
            |name: &str| entries.binary_search_by(|entry| entry.name.as_str().cmp(name)).is_ok();
        let has_rojo_file = |name: &&str| !rules.is_script_sync && has(name);
        if let Some(project) = DEFAULT_ROJO_PROJECTS.into_iter().find(has_rojo_file) {
            return self.project_file(&folder.join(project), place, name, rules);
        }
        let init =
            rules.init_files().iter().copied().find(|init| has(init) || has(&format!("{init}x")));
        let kind = init.and_then(|init| Some(rules.by_suffix(init)?.1));
        let meta = ["init.meta.json", "init.meta.jsonc"]
            .into_iter()
            .find(has_rojo_file)
            .and_then(|meta| self.read(&folder.join(meta)));
        let meta = meta.as_deref().and_then(|meta| json::parse_object(meta).ok());
        let class = kind
            .and_then(|kind| rules.class_of(kind))
            .or(meta.as_ref().and_then(|meta| json::string(meta, "className")));
        let source = init.map(|init| {
            mirror.join(if has(&format!("{init}x")) { format!("{init}x") } else { init.into() })
        });
        let id = self.add(
            place,
            name.unwrap_or(paths::file_name(folder)),
            class.unwrap_or("Folder"),
            source,
        )?;
        self.set_run_context(id, kind.and_then(|kind| rules.run_context_of(kind)));
        meta.iter().for_each(|meta| self.configure(id, meta, ["properties", "attributes"]));
        self.instances[id.0].is_complete =
            meta.is_none() && self.project.holds(&mirror.join("file"));
        self.instances[id.0].folder = Some(mirror.clone());
        for entry in entries.iter() {
            let built_name = if entry.name.ends_with(".luaux") && !entry.is_folder {
                &entry.name[..entry.name.len() - 1]
            } else {
                &entry.name
            };
            let path = folder.join(built_name);
            match entry.is_folder {
                _ if rules.ignores(&path) => None,
                true => self.folder(&path, place.under(id), None, rules),
                false if rules.init_files().contains(&built_name) => None,
                false => self.file(&path, mirror.join(&entry.name), place.under(id), None, rules),
            };
        }
        Some(id)
    }
}
