//! Points an existing Rojo project at the output, changing nothing in its files but paths and globs.

use std::path::{Path, PathBuf};

use globset::Glob;
use jsonc_parser::ast::{Object, StringLit};

use super::roots::{as_on_disk, roots};
use super::{Edits, Settings, Setup, has_files};
use crate::base::diagnostic::{Code, Report};
use crate::base::paths;
use crate::project::config::Roots;
use crate::project::config::json;
use crate::project::disk::Disk;
use crate::project::ownership::OwnFiles;
use crate::project::rojo::Tree;
use crate::project::{CONFIG_FILE, Project, problem, rojo};

/// Output folders of other compilers, which hold sources only if nothing else does.
const OUTPUT_FOLDERS: [&str; 2] = ["out", "dist"];

impl Setup<'_> {
    pub(super) fn adopt(&mut self, files: &OwnFiles, rojo_files: &[PathBuf]) -> Result<(), Report> {
        // Every file is read before any is changed.
        let (mut projects, mut targets) = (Vec::new(), Vec::new());
        let read: Vec<_> = rojo_files.iter().map(|file| Settings::read(file)).collect();
        for (file, settings) in rojo_files.iter().zip(&read) {
            match settings.as_ref().map_err(Report::clone).and_then(|settings| Ok((settings, settings.json()?))) {
                Ok((settings, object)) => {
                    targets.extend(rojo::path_literals(&object).into_iter().map(|path| self.target_of(file, path)));
                    projects.push((settings, object));
                }
                Err(report) if paths::parent(file) == self.project.root => return Err(report),
                Err(report) => self.name_unreadable(report),
            }
        }
        if !self.project.root.join(CONFIG_FILE).exists() {
            self.choose_folders(files, &targets, rojo_files)?;
        }
        self.write_config()?;
        projects.iter().for_each(|(settings, object)| self.repoint(settings, object));
        Ok(())
    }

    fn target_of(&self, file: &Path, path: &StringLit) -> PathBuf {
        as_on_disk(&rojo::target_of(paths::parent(file), path), &self.project.root, &self.disk)
    }

    fn choose_folders(&mut self, files: &OwnFiles, targets: &[PathBuf], rojo_files: &[PathBuf]) -> Result<(), Report> {
        let root = self.project.root.clone();
        let is_aimed_at = |folder: &str| targets.iter().any(|target| target.starts_with(root.join(folder)));
        // A project that has been pointed at `out` by hand means it for the output.
        let is_prepared = root.join("src").is_dir() && !is_aimed_at("src") && is_aimed_at("out");
        let (outputs, own): (Vec<_>, Vec<_>) = roots(files, &root, targets)
            .into_iter()
            .partition(|found| OUTPUT_FOLDERS.iter().any(|name| *found == root.join(name)));
        let roots = match self.named_roots.clone() {
            named if !named.is_empty() => named,
            _ if is_prepared || own.is_empty() && root.join("src").is_dir() => vec![root.join("src")],
            _ if own.is_empty() => outputs.clone(),
            _ => own,
        };
        if roots.is_empty() {
            let error = problem(Code::Config, "no `$path` here leads to scripts of the project's own");
            return Err(Report::about(&rojo_files[0], None, error.with_note("name their folders with `--src`")));
        }
        for output in outputs.iter().filter(|output| !roots.contains(output) && !is_prepared) {
            self.advise(output, "left as it is, as it looks like another tool's output; `--src` can name it");
        }
        let is_free = |name: &String| !is_aimed_at(name) && !has_files(&root.join(name));
        let spares = (2..).map(|number| format!("luaux-out-{number}"));
        let mut names = ["out", "luaux-out"].map(String::from).into_iter().chain(spares);
        let mut config = self.project.config.clone();
        config.build.out = names.find(|name| is_prepared || is_free(name)).unwrap_or_default();
        config.build.src = self.as_setting(&roots);
        let is_lua = |target: &&PathBuf| target.extension().is_some_and(|extension| extension == "lua");
        let is_below_root = |target: &&PathBuf| roots.iter().any(|root| target.starts_with(root) && *target != root);
        let lua_outputs: std::collections::BTreeSet<_> = targets.iter().filter(is_lua).filter(is_below_root).collect();
        config.build.lua_outputs = lua_outputs.into_iter().map(|file| self.name_of(file)).collect();
        if self.project.rojo_file(&Disk::default()).is_none() {
            config.build.project = Some(self.name_of(&rojo_files[0]));
        }
        self.project = Project::new(&root, config);
        Ok(())
    }

    pub(super) fn as_setting(&self, roots: &[PathBuf]) -> Roots {
        match roots {
            [only] if !only.is_file() => Roots::One(self.name_of(only)),
            _ => Roots::Several(roots.iter().map(|root| self.name_of(root)).collect()),
        }
    }

    fn repoint(&mut self, settings: &Settings, object: &Object) {
        let file = &settings.file.path;
        let (folder, mut edits) = (paths::parent(file), Edits::default());
        // One among the sources is copied with them, and its paths lead to the copies.
        let is_copied = self.project.holds(file);
        for path in rojo::path_literals(object) {
            let target = self.target_of(file, path);
            let new = paths::relative(&self.project.output_of(&target), folder);
            if is_copied && !self.project.holds(&target) && target.exists() {
                self.advise(file, &format!("its copy in the output folder cannot reach `{}`", path.value));
            } else if !is_copied && self.project.holds(&target) && !rojo::is_project_file(&new) {
                edits.add(json::span_of(path.range), &paths::relative(&target, folder), &new, json::quote(&*new));
            }
        }
        let is_repointed = !edits.is_empty();
        let mut tree = None;
        for glob in rojo::glob_literals(object).filter(|_| is_repointed || is_copied) {
            let (negation, old) = glob.value.split_at(usize::from(glob.value.starts_with('!')));
            let mut new = self.in_output(old, folder).filter(|_| !is_copied).unwrap_or(old.to_owned());
            if let Some(stem) = old.strip_suffix(".lua") {
                // A script that is renamed to `.luaux` is built to `.luau`.
                let tree = tree.get_or_insert_with(|| Tree::of_file(&self.project, &self.disk, file));
                let wider = Glob::new(&format!("{stem}.luau")).map(|glob| glob.compile_matcher());
                let mut served = tree.ids().filter_map(|id| tree.get(id).source.as_deref());
                match wider.is_ok_and(|wider| !served.any(|source| wider.is_match(paths::relative(source, folder)))) {
                    true => new = format!("{}{{lua,luau}}", new.trim_end_matches("lua")),
                    false => self.advise(file, &format!("`{old}` will not match a script that is renamed to .luaux")),
                }
            }
            if new != old {
                edits.add(json::span_of(glob.range), old, &new, json::quote(format!("{negation}{new}")));
            }
        }
        self.apply(settings, edits);
    }
}
