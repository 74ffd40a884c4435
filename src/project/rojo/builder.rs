//! Rojo's rules for turning a project file and folders into instances.
//!
//! Paths here are those that Rojo will see, so they lie in `out`; each is read from its mirror in `src`.

use std::path::{Path, PathBuf};

use globset::{Glob, GlobMatcher};
use jsonc_parser::ast::{Object, Value};
use smol_str::SmolStr;

use super::project_file::{path_literal, target_of};
use super::{Instance, InstanceId};
use crate::analysis::roblox;
use crate::paths;
use crate::project::disk::Disk;
use crate::project::{DEFAULT_ROJO_PROJECTS, Project, json};

/// Bounds what links and projects that include one another can make.
const MAX_DEPTH: usize = 100;
const MAX_INSTANCES: usize = 1_000_000;

/// Each file suffix and what Rojo makes of it, by the names of its `syncRules`. The first match wins.
const SUFFIXES: [(&str, &str); 23] = [
    (".server.luau", "serverScript"),
    (".server.lua", "serverScript"),
    (".client.luau", "clientScript"),
    (".client.lua", "clientScript"),
    (".plugin.luau", "pluginScript"),
    (".plugin.lua", "pluginScript"),
    (".luau", "moduleScript"),
    (".lua", "moduleScript"),
    (".project.json", "project"),
    (".project.jsonc", "project"),
    (".model.json", "jsonModel"),
    (".model.jsonc", "jsonModel"),
    (".meta.json", "ignore"),
    (".meta.jsonc", "ignore"),
    (".json", "json"),
    (".jsonc", "json"),
    (".toml", "toml"),
    (".yml", "yaml"),
    (".yaml", "yaml"),
    (".csv", "csv"),
    (".txt", "text"),
    (".rbxm", "rbxm"),
    (".rbxmx", "rbxmx"),
];

const INIT_FILES: [&str; 9] = [
    "init.luau",
    "init.lua",
    "init.server.luau",
    "init.server.lua",
    "init.client.luau",
    "init.client.lua",
    "init.plugin.lua",
    "init.plugin.luau",
    "init.csv",
];

pub(super) fn instances(project: &Project, disk: &Disk, file: &Path) -> Vec<Instance> {
    let mut builder = Builder { project, disk, instances: Vec::new(), open_projects: Vec::new() };
    builder.project_file(file, Place { parent: None, depth: 0 }, None, &Rules::default());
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

/// What a project file says about the files below it.
#[derive(Clone, Default)]
struct Rules {
    /// Each with whether it ignores or, written with `!`, brings back.
    ignored: Vec<(Pattern, bool)>,
    sync: Vec<SyncRule>,
    has_modern_scripts: bool,
}

#[derive(Clone)]
struct Pattern {
    folder: PathBuf,
    glob: GlobMatcher,
}

impl Pattern {
    fn new(folder: &Path, glob: &str) -> Option<Pattern> {
        Some(Pattern { folder: folder.to_owned(), glob: Glob::new(glob).ok()?.compile_matcher() })
    }

    fn matches(&self, path: &Path) -> bool {
        path.strip_prefix(&self.folder).is_ok_and(|inside| self.glob.is_match(inside))
    }
}

#[derive(Clone)]
struct SyncRule {
    pattern: Pattern,
    exclude: Option<Pattern>,
    kind: String,
    suffix: Option<String>,
}

impl Rules {
    fn within(&self, project: &Object, folder: &Path) -> Rules {
        let ignored = json::strings(project, "globIgnorePaths")
            .filter_map(|glob| Some((Pattern::new(folder, glob.trim_start_matches('!'))?, !glob.starts_with('!'))));
        let sync_rule = |rule: &Object| {
            let pattern = |key| Pattern::new(folder, json::string(rule, key)?);
            Some(SyncRule {
                pattern: pattern("pattern")?,
                exclude: pattern("exclude"),
                kind: json::string(rule, "use")?.into(),
                suffix: json::string(rule, "suffix").map(String::from),
            })
        };
        Rules {
            ignored: self.ignored.iter().cloned().chain(ignored).collect(),
            sync: json::elements(project, "syncRules").filter_map(Value::as_object).filter_map(sync_rule).collect(),
            has_modern_scripts: project.get_boolean("emitLegacyScripts").is_some_and(|emits| !emits.value),
        }
    }

    fn ignores(&self, path: &Path) -> bool {
        self.ignored.iter().rfind(|(pattern, _)| pattern.matches(path)).is_some_and(|(_, ignores)| *ignores)
    }

    /// The file's instance name, and what Rojo makes of it.
    fn classify<'p>(&'p self, path: &'p Path) -> Option<(&'p str, &'p str)> {
        let name = paths::file_name(path);
        let applies = |rule: &&SyncRule| {
            rule.pattern.matches(path) && !rule.exclude.as_ref().is_some_and(|exclude| exclude.matches(path))
        };
        match self.sync.iter().find(applies) {
            Some(SyncRule { suffix: Some(suffix), kind, .. }) => Some((name.strip_suffix(suffix.as_str())?, kind)),
            Some(SyncRule { kind, .. }) => Some((name.rsplit_once('.').map_or(name, |(stem, _)| stem), kind)),
            None => by_suffix(name),
        }
    }

    fn class_of(&self, kind: &str) -> Option<&'static str> {
        Some(match kind {
            "moduleScript" | "json" | "toml" | "yaml" => "ModuleScript",
            "clientScript" if !self.has_modern_scripts => "LocalScript",
            "legacyClientScript" => "LocalScript",
            "csv" => "LocalizationTable",
            "text" => "StringValue",
            // We do not open models, so their class is a guess and their contents are unknown.
            "rbxm" | "rbxmx" => "Instance",
            _ if kind.ends_with("Script") => "Script",
            _ => return None,
        })
    }
}

fn by_suffix(name: &str) -> Option<(&str, &'static str)> {
    SUFFIXES.iter().find_map(|&(suffix, kind)| Some((name.strip_suffix(suffix)?, kind)))
}

/// `a/B` for the files `a/B.server.luau`, `a/B.json` and `a/B/init.luau`. `None` if Rojo makes no instance of it.
pub fn instance_path(file: &str) -> Option<&str> {
    let (folder, name) = file.rsplit_once('/').unwrap_or(("", file));
    let (stem, _) = by_suffix(file).filter(|(_, kind)| !matches!(*kind, "ignore" | "project"))?;
    Some(if INIT_FILES.contains(&name) { folder } else { stem })
}

impl Builder<'_> {
    fn add(&mut self, place: Place, name: &str, class: &str, source: Option<PathBuf>) -> Option<InstanceId> {
        let id = (place.depth < MAX_DEPTH && self.instances.len() < MAX_INSTANCES)
            .then_some(InstanceId(self.instances.len()))?;
        self.instances.push(Instance {
            name: name.into(),
            class: class.into(),
            source,
            parent: place.parent,
            children: Vec::new(),
        });
        if let Some(parent) = place.parent {
            self.instances[parent.0].children.push(id);
        }
        Some(id)
    }

    /// The file that will be at `path` once built.
    fn source_of(&self, path: &Path) -> Option<PathBuf> {
        let mirror = self.project.mirror_in_src(path);
        let (folder, name) = (paths::parent(&mirror), paths::file_name(&mirror));
        let compiled =
            name.ends_with(".luau").then(|| format!("{name}x")).filter(|compiled| self.disk.has_file(folder, compiled));
        compiled
            .map(|compiled| folder.join(compiled))
            .or_else(|| self.disk.has_file(folder, name).then(|| mirror.clone()))
    }

    fn read(&self, path: &Path) -> Option<String> {
        self.disk.read_config(&self.project.mirror_in_src(path))?.ok()
    }

    /// `name` is given by a node whose `$path` leads here.
    fn project_file(&mut self, file: &Path, place: Place, name: Option<&str>, outer: &Rules) -> Option<InstanceId> {
        let text = self.read(file).filter(|_| !self.open_projects.iter().any(|open| open == file))?;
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

    fn node(&mut self, node: &Object, name: &str, folder: &Path, place: Place, rules: &Rules) -> Option<InstanceId> {
        let parent_class = place.parent.map(|parent| self.instances[parent.0].class.as_str());
        let is_named_for_its_class =
            matches!(parent_class, Some("DataModel" | "StarterPlayer" | "Workspace")) && roblox::is_class(name);
        let is_inferred = is_named_for_its_class && (parent_class != Some("Workspace") || name == "Terrain");
        let class: Option<SmolStr> =
            json::string(node, "$className").or(is_inferred.then_some(name)).map(SmolStr::from);
        let path = path_literal(node).map(|path| target_of(folder, path));
        let id = match (path.and_then(|path| self.path(&path, place, Some(name), rules)), class) {
            (Some(id), Some(class)) if self.instances[id.0].class == "Folder" => {
                self.instances[id.0].class = class;
                id
            }
            (Some(id), _) => id,
            (None, class) => self.add(place, name, &class?, None)?,
        };
        for child in node.properties.iter().filter(|child| !child.name.as_str().starts_with('$')) {
            child
                .value
                .as_object()
                .and_then(|object| self.node(object, child.name.as_str(), folder, place.under(id), rules));
        }
        Some(id)
    }

    fn path(&mut self, path: &Path, place: Place, name: Option<&str>, rules: &Rules) -> Option<InstanceId> {
        let mirror = self.project.mirror_in_src(path);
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
        match kind {
            "project" => self.project_file(path, place, name, rules),
            "jsonModel" => self.model(&json::parse_object(&self.read(path)?).ok()?, name.unwrap_or(stem), place),
            _ => self.add(place, name.unwrap_or(stem), rules.class_of(kind)?, Some(source)),
        }
    }

    fn model(&mut self, model: &Object, name: &str, place: Place) -> Option<InstanceId> {
        let either =
            |object: &Object, keys: [&str; 2]| keys.iter().find_map(|key| json::string(object, key).map(SmolStr::from));
        let id = self.add(place, name, &either(model, ["className", "ClassName"])?, None)?;
        for child in
            json::elements(model, "children").chain(json::elements(model, "Children")).filter_map(Value::as_object)
        {
            either(child, ["name", "Name"])
                .or(either(child, ["className", "ClassName"]))
                .and_then(|name| self.model(child, &name, place.under(id)));
        }
        Some(id)
    }

    fn folder(&mut self, folder: &Path, place: Place, name: Option<&str>, rules: &Rules) -> Option<InstanceId> {
        let mirror = self.project.mirror_in_src(folder);
        let entries = self.disk.list(&mirror);
        let has = |name: &str| entries.binary_search_by(|entry| entry.name.as_str().cmp(name)).is_ok();
        if let Some(project) = DEFAULT_ROJO_PROJECTS.into_iter().find(|project| has(project)) {
            return self.project_file(&folder.join(project), place, name, rules);
        }
        let init = INIT_FILES.into_iter().find(|init| has(init) || has(&format!("{init}x")));
        let meta = ["init.meta.json", "init.meta.jsonc"]
            .into_iter()
            .find(|meta| has(meta))
            .and_then(|meta| self.read(&folder.join(meta)));
        let meta = meta.as_deref().and_then(|meta| json::parse_object(meta).ok());
        let class = init
            .and_then(|init| rules.class_of(by_suffix(init)?.1))
            .or(meta.as_ref().and_then(|meta| json::string(meta, "className")));
        let source = init.and_then(|init| self.source_of(&folder.join(init)));
        let id = self.add(place, name.unwrap_or(paths::file_name(folder)), class.unwrap_or("Folder"), source)?;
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
                false if INIT_FILES.contains(&built_name) => None,
                false => self.file(&path, mirror.join(&entry.name), place.under(id), None, rules),
            };
        }
        Some(id)
    }
}
