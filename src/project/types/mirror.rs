//! A temporary copy of some files and all that they require, compiled, at the same relative paths.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use serde_json::Value;
use tempfile::TempDir;

use super::without_roblox::mask_types;
use crate::compile::draft;
use crate::emit::Output;
use crate::paths;
use crate::project::disk::Disk;
use crate::project::files::read_text;
use crate::project::parsed::Parsed;
use crate::project::workspace::Workspace;
use crate::project::{Project, json};
use crate::text::splice;

pub struct Mirror {
    /// Holds every file.
    pub folder: PathBuf,
    /// The copy of the project's root.
    pub root: PathBuf,
    pub sourcemap: Option<PathBuf>,
    /// By the path of the copy.
    pub files: BTreeMap<PathBuf, Copy>,
    _temporary: TempDir,
}

pub struct Copy {
    pub source: PathBuf,
    pub text: String,
    pub output: Output,
}

impl Mirror {
    pub fn write(project: &Project, selected: &[PathBuf], knows_roblox: bool) -> io::Result<Mirror> {
        let temporary = tempfile::Builder::new().prefix("luaux-types-").tempdir()?;
        let folder = dunce::canonicalize(temporary.path())?;
        let mut mirror =
            Mirror { root: folder.clone(), folder, sourcemap: None, files: BTreeMap::new(), _temporary: temporary };
        mirror.root = mirror.place_of(&project.root);
        fs::create_dir_all(&mirror.root)?;

        let workspace = Workspace::new(project, Disk::default());
        let mut seen: BTreeSet<_> = selected.iter().cloned().collect();
        let mut pending = selected.to_vec();
        while let Some(source) = pending.pop() {
            let Ok(parsed) = Parsed::read(&source) else { continue };
            pending.extend(
                workspace.required_by(&source, &parsed).into_iter().filter(|required| seen.insert(required.clone())),
            );
            let output = match paths::is_luaux(&source) {
                true => draft(&source, &parsed.text, &parsed.tree, &workspace.host(&source)),
                false => Output::unchanged(&parsed.text),
            };
            let copy = mirror.place_of(&source);
            write(&copy, &if knows_roblox { output.code.clone() } else { mask_types(&output.code) })?;
            mirror.files.insert(copy, Copy { source, text: parsed.text, output });
        }
        for folder in seen.iter().flat_map(|source| source.ancestors().skip(1)).collect::<BTreeSet<_>>() {
            mirror.copy_config(project, folder)?;
        }
        mirror.write_sourcemap(project, &workspace)?;
        Ok(mirror)
    }

    fn place_of(&self, path: &Path) -> PathBuf {
        let place: PathBuf = self
            .folder
            .components()
            .chain(path.components().filter(|part| matches!(part, Component::Normal(_))))
            .collect();
        if paths::is_luaux(&place) { place.with_extension("luau") } else { place }
    }

    /// Copies the folder's Luau config, with its aliases leading to the copies.
    fn copy_config(&self, project: &Project, folder: &Path) -> io::Result<()> {
        if let Ok(text) = read_text(&folder.join(".config.luau")) {
            write(&self.place_of(&folder.join(".config.luau")), &text)?;
        }
        let Ok(text) = read_text(&folder.join(".luaurc")) else { return Ok(()) };
        let mut edits = Vec::new();
        let config = json::parse_object(&text).ok();
        let aliases =
            config.iter().filter_map(|config| config.get_object("aliases")).flat_map(|aliases| &aliases.properties);
        for path in aliases.filter_map(|alias| alias.value.as_string_lit()).filter(|path| !path.value.starts_with('@'))
        {
            let target = project.mirror_in_src(&paths::normalize(&folder.join(&*path.value)));
            edits.push((json::span_of(path.range), json::quote(format!("./{}", paths::relative(&target, folder)))));
        }
        write(&self.place_of(&folder.join(".luaurc")), &splice(&text, edits))
    }

    fn write_sourcemap(&mut self, project: &Project, workspace: &Workspace) -> io::Result<()> {
        let path_of = |source: &Path| {
            let copy = self.place_of(source);
            if self.files.contains_key(&copy) {
                paths::relative(&copy, &self.root)
            } else {
                source.to_string_lossy().into_owned()
            }
        };
        let tree = match &project.config.types.sourcemap {
            Some(file) => {
                let in_file = |error: &dyn std::fmt::Display| io::Error::other(format!("{file}: {error}"));
                let bytes = fs::read(project.root.join(file)).map_err(|error| in_file(&error))?;
                let mut tree = serde_json::from_slice(&bytes).map_err(|error| in_file(&error))?;
                rewrite_file_paths(&mut tree, &|output| {
                    path_of(&project.source_of(&paths::normalize(&project.root.join(output))))
                });
                Some(tree)
            }
            None => workspace.resolver.tree().sourcemap(&path_of),
        };
        let Some(tree) = tree else { return Ok(()) };
        write(self.sourcemap.insert(self.root.join("luaux.sourcemap.json")), &tree.to_string())
    }
}

fn write(file: &Path, text: &str) -> io::Result<()> {
    fs::create_dir_all(paths::parent(file))?;
    fs::write(file, text)
}

fn rewrite_file_paths(instance: &mut Value, rewrite: &dyn Fn(&str) -> String) {
    for file in instance.get_mut("filePaths").and_then(Value::as_array_mut).into_iter().flatten() {
        *file = file.as_str().map(rewrite).into();
    }
    for child in instance.get_mut("children").and_then(Value::as_array_mut).into_iter().flatten() {
        rewrite_file_paths(child, rewrite);
    }
}
