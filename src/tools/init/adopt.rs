//! Points an existing Rojo project at the output, changing nothing in its files but those paths.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::{SPARE_OUT, Setup, has_files};
use crate::base::diagnostic::{Code, Report};
use crate::base::encoding::encode_like;
use crate::base::paths;
use crate::base::text::splice;
use crate::project::disk::Disk;
use crate::project::disk::files::read_text;
use crate::project::{CONFIG_FILE, PACKAGE_FOLDERS, Project, io_report, json, problem, rojo};

impl Setup<'_> {
    /// The files in `root` decide which folders are used; the `nested` ones follow.
    pub(super) fn adopt(&mut self, in_root: &[PathBuf], nested: &[PathBuf]) -> Result<(), Report> {
        let rojo_files = &[in_root, nested].concat();
        // Every file is read before any is changed.
        let texts = rojo_files.iter().map(|file| read_text(file)).collect::<Result<Vec<_>, _>>()?;
        let mut targets = Vec::new();
        for (file, text) in rojo_files.iter().zip(&texts) {
            let object = json::parse_object(text).map_err(|error| Report::about(file, Some(text), *error))?;
            let target = |path: &jsonc_parser::ast::StringLit| {
                (json::span_of(path.range), rojo::target_of(paths::parent(file), path))
            };
            targets.push(rojo::path_literals(&object).into_iter().map(target).collect::<Vec<_>>());
        }
        if !self.project.root.join(CONFIG_FILE).exists() {
            self.choose_folders(
                &targets[..in_root.len()].iter().flatten().map(|(_, target)| target.as_path()).collect::<Vec<_>>(),
                rojo_files,
            )?;
        }
        for ((file, text), targets) in rojo_files.iter().zip(&texts).zip(targets) {
            self.repoint(file, text, targets)?;
        }
        Ok(())
    }

    /// The sources are in `src`, or else in the folder that most of the project's paths lead into.
    fn choose_folders(&mut self, targets: &[&Path], rojo_files: &[PathBuf]) -> Result<(), Report> {
        let root = self.project.root.clone();
        let top_folder = |target: &&Path| {
            Some(paths::inside(target, &root)?.split('/').next()?.to_owned()).filter(|name| root.join(name).is_dir())
        };
        let mut counts = BTreeMap::<String, usize>::new();
        targets
            .iter()
            .filter_map(top_folder)
            .filter(|name| !PACKAGE_FOLDERS.contains(&name.as_str()))
            .for_each(|name| *counts.entry(name).or_default() += 1);
        let mut config = self.project.config.clone();
        if !root.join("src").is_dir() {
            let no_folder = || {
                problem(Code::Config, "no `$path` here leads into a folder of sources")
                    .with_note("move the scripts into `src`, point the project at them, and run this again")
            };
            config.build.src = counts
                .iter()
                .max_by_key(|(_, count)| **count)
                .ok_or_else(|| Report::about(&rojo_files[0], None, no_folder()))?
                .0
                .clone();
        }
        // A project that has been pointed at `out` by hand means it for the output.
        if config.build.src == "out" || counts.contains_key(&config.build.src) && has_files(&root.join("out")) {
            config.build.out = SPARE_OUT.into();
        }
        for other in counts.keys().filter(|&folder| *folder != config.build.src && *folder != config.build.out) {
            // Inside a folder that is mounted whole, it would land in that folder's service.
            let advice = match targets.contains(&&*root.join(&config.build.src)) {
                true => format!("put it and `{}` in one folder, and make that luaux.toml's `src`", config.build.src),
                false => format!("move it into `{}`", config.build.src),
            };
            (self.say)(format!("{other}: left as it is; to write luaux there, {advice}"));
        }
        if self.project.rojo_file(&Disk::default()).is_none() {
            config.build.project = Some(self.name_of(&rojo_files[0]));
        }
        self.project = Project::new(&root, config);
        Ok(())
    }

    fn repoint(&mut self, file: &Path, text: &str, targets: Vec<(swc_common::Span, PathBuf)>) -> Result<(), Report> {
        let (mut edits, mut changes) = (Vec::new(), Vec::new());
        for (place, target) in targets
            .into_iter()
            .filter(|(_, target)| target.starts_with(&self.project.src) && !file.starts_with(&self.project.src))
        {
            let [old, new] = [target.clone(), self.project.output_of(&target)]
                .map(|path| paths::relative(&path, paths::parent(file)));
            changes.push(format!("{old} -> {new}"));
            edits.push((place, json::quote(new)));
        }
        if changes.is_empty() {
            return Ok(());
        }
        let object = json::parse_object(text).map_err(|error| Report::about(file, Some(text), *error))?;
        let [src, out] =
            [&self.project.src, &self.project.out].map(|folder| paths::relative(folder, paths::parent(file)) + "/");
        for glob in rojo::glob_literals(&object) {
            let (negation, pattern) = glob.value.split_at(usize::from(glob.value.starts_with('!')));
            if let Some(rest) = pattern.strip_prefix(&src) {
                changes.push(format!("{pattern} -> {out}{rest}"));
                edits.push((json::span_of(glob.range), json::quote(format!("{negation}{out}{rest}"))));
            }
        }
        let original = fs::read(file).map_err(|error| io_report(file, "read this file", &error))?;
        self.write(file, &encode_like(&original, &splice(text, edits)), &changes.join(", "))
    }
}
