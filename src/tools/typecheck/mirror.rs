//! A temporary copy of some files and all that they require, compiled, at the same relative paths.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result};
use serde_json::Value;
use tempfile::TempDir;

use super::{CheckerContext, Draft, unlike_an_init_file};
use crate::base::paths;
use crate::base::text::splice;
use crate::project::Project;
use crate::project::config::json;
use crate::project::disk::Disk;
use crate::project::disk::files::read_text;
use crate::project::disk::write::own;
use crate::project::neighbours::mirror_in_sources;
use crate::project::parsed::Parsed;
use crate::project::workspace::Workspace;

pub struct Mirror<'p> {
    project: &'p Project,
    pub workspace: Workspace,
    /// The project's root with its links resolved, which is what a checker that runs there counts
    /// paths from.
    real_root: PathBuf,
    /// Whether copies are required by their paths on the disk.
    is_required_by_path: bool,
    /// Holds every file.
    pub folder: PathBuf,
    pub sourcemap: Option<PathBuf>,
    /// By the path of the copy.
    pub drafts: BTreeMap<PathBuf, Draft>,
    /// The original of each copied config file.
    configs: BTreeMap<PathBuf, PathBuf>,
    _temporary: TempDir,
}

impl<'p> Mirror<'p> {
    pub fn write(project: &'p Project, selected: &[PathBuf], knows_roblox: bool) -> Result<Self> {
        let temporary =
            own::temporary_folder("luaux-types-").context("cannot make a temporary folder")?;
        let folder = dunce::canonicalize(temporary.path())?;
        let (drafts, configs) = (BTreeMap::new(), BTreeMap::new());
        let (workspace, real_root) =
            (Workspace::new(project, Disk::default()), dunce::canonicalize(&project.root)?);
        let is_required_by_path = !knows_roblox;
        let mut mirror = Mirror {
            project,
            workspace,
            real_root,
            is_required_by_path,
            folder,
            sourcemap: None,
            drafts,
            configs,
            _temporary: temporary,
        };
        let mut seen: BTreeSet<_> = selected.iter().cloned().collect();
        let mut pending = selected.to_vec();
        while let Some(source) = pending.pop() {
            let Ok(parsed) = Parsed::read(&source) else { continue };
            let context = CheckerContext {
                workspace: &mirror.workspace,
                knows_roblox,
                place_of: &|source| mirror.place_of(source),
            };
            let (draft, copy) = (Draft::new(&source, &parsed, &context), mirror.place_of(&source));
            pending.extend(
                draft.required.iter().filter(|&required| seen.insert(required.clone())).cloned(),
            );
            write(&copy, &draft.output.code)?;
            mirror.drafts.insert(copy, draft);
        }
        for folder in
            seen.iter().flat_map(|source| source.ancestors().skip(1)).collect::<BTreeSet<_>>()
        {
            mirror.copy_configs(folder)?;
        }
        let has_masks = mirror.drafts.values().any(|draft| draft.has_masked_types);
        mirror.drafts.values_mut().for_each(|draft| draft.may_see_masked_types &= has_masks);
        if knows_roblox && let Some(tree) = mirror.rojo_tree(&mirror.workspace)? {
            write(
                mirror.sourcemap.insert(mirror.folder.join("sourcemap.json")),
                &tree.to_string(),
            )?;
        }
        Ok(mirror)
    }

    fn place_of(&self, path: &Path) -> PathBuf {
        let inside = path.components().filter(|part| matches!(part, Component::Normal(_)));
        let place: PathBuf = self.folder.components().chain(inside).collect();
        let place = if paths::is_luaux(&place) { place.with_extension("luau") } else { place };
        if self.is_required_by_path { unlike_an_init_file(place) } else { place }
    }

    /// The file that a checker means. A copy is known by the part of its path from the mirror's own
    /// folder on.
    pub fn printed_path(&self, printed: &str) -> PathBuf {
        match printed.split_once(paths::file_name(&self.folder)) {
            Some((_, inside)) => paths::normalize(
                &self.folder.join(inside.replace('\\', "/").trim_start_matches('/')),
            ),
            None => paths::normalize(&self.real_root.join(printed)),
        }
    }

    /// The user's file, if `path` is a copy of one.
    pub fn original_of(&self, path: &Path) -> PathBuf {
        let draft = self.drafts.get(path).map(|draft| &draft.source);
        draft.or(self.configs.get(path)).map_or(path, PathBuf::as_path).to_owned()
    }

    /// `message` with each copy named as the user knows its source.
    pub fn with_source_paths(&self, message: &str) -> String {
        if !message.contains(paths::file_name(&self.folder)) {
            return message.into();
        }
        let root = &self.project.root;
        let rename = |message: String, copy: &PathBuf| {
            let name = paths::relative(&self.original_of(copy), root);
            message
                .replace(&paths::relative(copy, &self.real_root), &name)
                .replace(&*copy.to_string_lossy(), &name)
        };
        // Longest first, as `A.lua` is the start of `A.luau`.
        self.drafts.keys().rev().chain(self.configs.keys()).fold(message.into(), rename)
    }

    /// Copies the folder's Luau config, with its aliases leading to the copies.
    fn copy_configs(&mut self, folder: &Path) -> Result<()> {
        for file in [".config.luau", ".luaurc"].map(|name| folder.join(name)) {
            let Ok(text) = read_text(&file) else { continue };
            let config = json::parse_object(&text).ok();
            let aliases = config
                .iter()
                .filter_map(|config| config.get_object("aliases"))
                .flat_map(|aliases| &aliases.properties);
            let paths = aliases
                .filter_map(|alias| alias.value.as_string_lit())
                .filter(|path| !path.value.starts_with(['@', '~']));
            let edits = paths.map(|path| {
                let target = paths::normalize(&folder.join(&*path.value));
                let target =
                    mirror_in_sources(self.project, &self.workspace.resolver.disk, &target);
                (
                    json::span_of(path.range),
                    json::quote(format!("./{}", paths::relative(&target, folder))),
                )
            });
            write(&self.place_of(&file), &splice(&text, edits.collect()))?;
            self.configs.insert(self.place_of(&file), file);
        }
        Ok(())
    }

    /// The configured sourcemap, or else one of the Rojo project, with its paths leading to the
    /// copies.
    fn rojo_tree(&self, workspace: &Workspace) -> Result<Option<Value>> {
        let project = self.project;
        let path_of = |source: &Path| {
            let copy = Some(self.place_of(source)).filter(|copy| self.drafts.contains_key(copy));
            paths::relative(copy.as_deref().unwrap_or(source), &self.real_root)
        };
        let Some(file) = &project.config.types.sourcemap else {
            return Ok(workspace.resolver.tree().sourcemap(&path_of));
        };
        let read = || {
            Ok::<Value, anyhow::Error>(serde_json::from_slice(&fs::read(project.root.join(file))?)?)
        };
        let mut tree = read().with_context(|| {
            format!("cannot read `{file}`, which luaux.toml names as `sourcemap`")
        })?;
        rewrite_file_paths(&mut tree, &|output| {
            path_of(&project.source_of(&paths::normalize(&project.root.join(output))))
        });
        Ok(Some(tree))
    }
}

fn write(file: &Path, text: &str) -> Result<()> {
    own::overwrite(file, text.as_bytes()).context("cannot write the output for the type checker")
}

fn rewrite_file_paths(instance: &mut Value, rewrite: &dyn Fn(&str) -> String) {
    for file in instance.get_mut("filePaths").and_then(Value::as_array_mut).into_iter().flatten() {
        *file = file.as_str().map(rewrite).into();
    }
    for child in instance.get_mut("children").and_then(Value::as_array_mut).into_iter().flatten() {
        rewrite_file_paths(child, rewrite);
    }
}
