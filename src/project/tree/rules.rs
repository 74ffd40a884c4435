//! What Rojo makes of a file, by its name and by the project's `syncRules` and `globIgnorePaths`,
//! and what Script Sync makes of it.

use std::path::{Path, PathBuf};

use globset::{Glob, GlobMatcher};
use jsonc_parser::ast::{Object, Value};

use crate::base::paths;
use crate::project::config::json;

/// Each file suffix and what Rojo makes of it, by the names of its `syncRules`. The first match
/// wins.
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

/// Script Sync takes scripts only. Their extension is a setting of Studio's.
const SYNCED_SUFFIXES: [(&str, &str); 12] = [
    (".server.luau", "serverScript"),
    (".server.lua", "serverScript"),
    (".client.luau", "clientScript"),
    (".client.lua", "clientScript"),
    (".local.luau", "legacyClientScript"),
    (".local.lua", "legacyClientScript"),
    (".legacy.luau", "legacyServerScript"),
    (".legacy.lua", "legacyServerScript"),
    (".plugin.luau", "pluginScript"),
    (".plugin.lua", "pluginScript"),
    (".luau", "moduleScript"),
    (".lua", "moduleScript"),
];

const SYNCED_INIT_FILES: [&str; 12] = [
    "init.luau",
    "init.lua",
    "init.server.luau",
    "init.server.lua",
    "init.client.luau",
    "init.client.lua",
    "init.local.luau",
    "init.local.lua",
    "init.legacy.luau",
    "init.legacy.lua",
    "init.plugin.luau",
    "init.plugin.lua",
];

/// What a project file says about the files below it.
#[derive(Clone, Default)]
pub struct Rules {
    /// Each with whether it ignores or, written with `!`, brings back.
    ignored: Vec<(Pattern, bool)>,
    sync: Vec<SyncRule>,
    has_modern_scripts: bool,
    pub is_script_sync: bool,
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
    pub fn of_script_sync() -> Rules {
        Rules { has_modern_scripts: true, is_script_sync: true, ..Rules::default() }
    }

    pub fn init_files(&self) -> &'static [&'static str] {
        if self.is_script_sync { &SYNCED_INIT_FILES } else { &INIT_FILES }
    }

    pub fn by_suffix<'n>(&self, name: &'n str) -> Option<(&'n str, &'static str)> {
        strip_known_suffix(name, if self.is_script_sync { &SYNCED_SUFFIXES } else { &SUFFIXES })
    }

    /// `None` for `Legacy`, the default.
    pub fn run_context_of(&self, kind: &str) -> Option<&'static str> {
        match kind {
            "serverScript" if self.has_modern_scripts => Some("Server"),
            "clientScript" if self.has_modern_scripts => Some("Client"),
            "runContextServerScript" => Some("Server"),
            "runContextClientScript" => Some("Client"),
            "pluginScript" => Some("Plugin"),
            _ => None,
        }
    }

    pub fn within(&self, project: &Object, folder: &Path) -> Rules {
        let ignored = json::strings(project, "globIgnorePaths").filter_map(|glob| {
            Some((Pattern::new(folder, glob.trim_start_matches('!'))?, !glob.starts_with('!')))
        });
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
            sync: json::elements(project, "syncRules")
                .filter_map(Value::as_object)
                .filter_map(sync_rule)
                .collect(),
            has_modern_scripts: project
                .get_boolean("emitLegacyScripts")
                .is_some_and(|emits| !emits.value),
            is_script_sync: false,
        }
    }

    pub fn ignores(&self, path: &Path) -> bool {
        self.ignored
            .iter()
            .rfind(|(pattern, _)| pattern.matches(path))
            .is_some_and(|(_, ignores)| *ignores)
    }

    /// The file's instance name, and what Rojo makes of it.
    pub fn classify<'p>(&'p self, path: &'p Path) -> Option<(&'p str, &'p str)> {
        let name = paths::file_name(path);
        let applies = |rule: &&SyncRule| {
            rule.pattern.matches(path)
                && !rule.exclude.as_ref().is_some_and(|exclude| exclude.matches(path))
        };
        match self.sync.iter().find(applies) {
            Some(SyncRule { suffix: Some(suffix), kind, .. }) => {
                Some((name.strip_suffix(suffix.as_str())?, kind))
            }
            Some(SyncRule { kind, .. }) => {
                Some((name.rsplit_once('.').map_or(name, |(stem, _)| stem), kind))
            }
            None => self.by_suffix(name),
        }
    }

    pub fn class_of(&self, kind: &str) -> Option<&'static str> {
        Some(match kind {
            "moduleScript" | "json" | "toml" | "yaml" => "ModuleScript",
            "clientScript" if !self.has_modern_scripts => "LocalScript",
            "legacyClientScript" => "LocalScript",
            "csv" => "LocalizationTable",
            "text" => "StringValue",
            // A model is opened only for the sourcemap, as no require can lead into it.
            "rbxm" | "rbxmx" => "Instance",
            _ if kind.ends_with("Script") => "Script",
            _ => return None,
        })
    }
}

pub fn by_suffix(name: &str) -> Option<(&str, &'static str)> {
    strip_known_suffix(name, &SUFFIXES)
}

fn strip_known_suffix<'n>(
    name: &'n str,
    suffixes: &[(&str, &'static str)],
) -> Option<(&'n str, &'static str)> {
    suffixes.iter().find_map(|&(suffix, kind)| Some((name.strip_suffix(suffix)?, kind)))
}

/// `a/B` for the files `a/B.server.luau`, `a/B.json` and `a/B/init.luau`. `None` if Rojo makes no
/// instance of it.
pub fn instance_path(file: &str) -> Option<&str> {
    let (folder, name) = file.rsplit_once('/').unwrap_or(("", file));
    let (stem, _) = by_suffix(file).filter(|(_, kind)| !matches!(*kind, "ignore" | "project"))?;
    Some(if INIT_FILES.contains(&name) { folder } else { stem })
}

pub fn is_module_script(file: &str) -> bool {
    by_suffix(file).is_some_and(|(_, kind)| kind == "moduleScript")
}
