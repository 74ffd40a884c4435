//! Points an existing Rojo project at the output, changing nothing in its files but paths and
//! globs.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use globset::Glob;
use jsonc_parser::ast::{Object, StringLit, Value};

use super::roots::roots;
use super::{Edits, Settings, Setup, has_files};
use crate::base::diagnostic::{Code, Diagnostic, Report};
use crate::base::paths;
use crate::project::config::Roots;
use crate::project::config::json;
use crate::project::disk::Disk;
use crate::project::ownership::OwnFiles;
use crate::project::package::Package;
use crate::project::sources::Sources;
use crate::project::tree::Tree;
use crate::project::{CONFIG_FILE, DEFAULT_ROJO_PROJECTS, Project, problem, rojo};

/// Output folders of other compilers, which hold sources only if nothing else does.
const OUTPUT_FOLDERS: [&str; 2] = ["out", "dist"];

impl Setup<'_> {
    pub(super) fn adopt(&mut self, files: &OwnFiles, rojo_files: &[PathBuf]) -> Result<(), Report> {
        // Every file is read before any is changed.
        let (mut projects, mut targets) = (Vec::new(), Vec::new());
        let read: Vec<_> = rojo_files.iter().map(|file| Settings::read(file)).collect();
        for (file, settings) in rojo_files.iter().zip(&read) {
            let settings = settings.as_ref().map_err(Report::clone);
            match settings.and_then(|settings| Ok((settings, settings.json()?))) {
                Ok((settings, object)) => {
                    targets.extend(
                        rojo::path_literals(&object)
                            .into_iter()
                            .map(|path| self.target_of(file, path)),
                    );
                    projects.push((settings, object));
                }
                Err(report) if paths::parent(file) == self.project.root => return Err(report),
                Err(report) => self.advise_on_unreadable(report),
            }
        }
        projects
            .iter()
            .try_for_each(|(settings, object)| self.check_not_served_whole(settings, object))?;
        if !self.project.root.join(CONFIG_FILE).exists() {
            self.choose_folders(files, &targets, rojo_files)?;
        }
        self.keep_lua_extensions(targets.into_iter(), files);
        self.write_config(files)?;
        let Sources { files, folders, .. } = self.project.sources();
        let names = files.into_iter().map(|file| file.name).chain(folders);
        let sources = names.map(|name| paths::join(&self.project.src, &name)).collect();
        for (settings, object) in &projects {
            self.repoint(settings, object, &sources)
                .unwrap_or_else(|failure| self.failures.merge(failure));
        }
        Ok(())
    }

    fn target_of(&self, file: &Path, path: &StringLit) -> PathBuf {
        self.disk.true_case(&self.project.root, &rojo::target_of(paths::parent(file), path))
    }

    fn choose_folders(
        &mut self,
        files: &OwnFiles,
        targets: &[PathBuf],
        rojo_files: &[PathBuf],
    ) -> Result<(), Report> {
        let root = self.project.root.clone();
        let is_targeted =
            |folder: &str| targets.iter().any(|target| target.starts_with(root.join(folder)));
        // If the project was pointed at `out` by hand, that is meant to be the output folder.
        let is_prepared = root.join("src").is_dir() && !is_targeted("src") && is_targeted("out");
        let (outputs, own): (Vec<_>, Vec<_>) = roots(files, &root, targets)
            .into_iter()
            .partition(|found| OUTPUT_FOLDERS.iter().any(|name| *found == root.join(name)));
        let roots = match self.named_roots.clone() {
            named if !named.is_empty() => named,
            _ if is_prepared || own.is_empty() && root.join("src").is_dir() => {
                vec![root.join("src")]
            }
            _ if own.is_empty() => outputs.clone(),
            _ => own,
        };
        if roots.is_empty() {
            let error =
                problem(Code::Config, "no `$path` here leads to scripts of the project's own");
            return Err(Report::about(
                &rojo_files[0],
                None,
                error.with_note("name their folders with `--src`"),
            ));
        }
        for output in outputs.iter().filter(|output| !roots.contains(output) && !is_prepared) {
            self.advise(
                output,
                "left as it is, as it looks like another tool's output; `--src` can name it",
            );
        }
        // Wally would not publish an output folder that `.gitignore` names with no slash.
        let manifest = root.join("wally.toml");
        let package =
            Settings::read(&manifest).and_then(|read| Package::parse(&manifest, &read.text));
        let unpublished = package.map_or(Vec::new(), |package| package.ignored);
        let is_free = |name: &String| {
            !is_targeted(name) && !has_files(&root.join(name)) && !unpublished.contains(name)
        };
        let spares = (2..).map(|number| format!("luaux-out-{number}"));
        let mut names = ["out", "luaux-out"].map(String::from).into_iter().chain(spares);
        let mut config = self.project.config.clone();
        config.build.out = names.find(|name| is_prepared || is_free(name)).unwrap_or_default();
        config.build.src = self.as_setting(&roots);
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

    /// Rojo would serve the output folder too, with the server's scripts wherever that `$path` is
    /// mounted.
    fn check_not_served_whole(&self, settings: &Settings, object: &Object) -> Result<(), Report> {
        let file = &settings.file.path;
        let holds_output = |path: &&StringLit| {
            let target = self.target_of(file, path);
            let mut project_files = DEFAULT_ROJO_PROJECTS.iter().map(|name| target.join(name));
            let means_other_project = project_files.any(|other| other != *file && other.exists());
            self.project.root.starts_with(&target) && !means_other_project
        };
        let Some(path) = rojo::path_literals(object).into_iter().find(holds_output) else {
            return Ok(());
        };
        let message =
            "this `$path` serves the whole project, and would serve the output folder with it";
        let error = Diagnostic::new(Code::Config, json::span_of(path.range), message);
        Err(Report::about(
            file,
            Some(&settings.text),
            error.with_note("point it at the folder that holds the scripts"),
        ))
    }

    /// `sources` are the project's files and folders.
    fn repoint(
        &mut self,
        settings: &Settings,
        object: &Object,
        sources: &BTreeSet<PathBuf>,
    ) -> Result<(), Report> {
        let file = &settings.file.path;
        let (folder, mut edits) = (paths::parent(file), Edits::default());
        // One among the sources is copied with them, and its paths lead to the copies.
        let is_copied = self.project.holds(file);
        let (mut moved, mut serves_output) = (Vec::new(), is_copied);
        for path in rojo::path_literals(object) {
            let target = self.target_of(file, path);
            let new = paths::relative(&self.project.output_of(&target), folder);
            serves_output |= target.starts_with(&self.project.out);
            if is_copied && !self.project.holds(&target) && target.exists() {
                self.advise(
                    file,
                    &format!("its copy in the output folder cannot reach `{}`", path.value),
                );
            } else if !is_copied && self.project.holds(&target) && !rojo::is_project_file(&new) {
                edits.add(
                    json::span_of(path.range),
                    &paths::relative(&target, folder),
                    &new,
                    json::quote(&*new),
                );
                moved.push(target);
            }
        }
        let mut tree = None;
        for glob in rojo::glob_literals(object).filter(|_| serves_output || !moved.is_empty()) {
            let (negation, old) = glob.value.split_at(usize::from(glob.value.starts_with('!')));
            let files = moved.iter().flat_map(|target| {
                sources.range(target.clone()..).take_while(move |file| file.starts_with(target))
            });
            let new = if is_copied {
                Some(old.to_owned())
            } else {
                self.glob_for_output(old, folder, files)
            };
            let Some(mut new) = new else {
                let message =
                    "luaux cannot make this glob match the same files in the output folder";
                let error = Diagnostic::new(Code::Config, json::span_of(glob.range), message);
                let note = "start it with the name of a source folder, and run `luaux init` again";
                return Err(Report::about(file, Some(&settings.text), error.with_note(note)));
            };
            if let Some(stem) = old.strip_suffix(".lua").filter(|_| is_copied || !moved.is_empty())
            {
                // A script that is renamed to `.luaux` is built to `.luau`.
                let tree =
                    tree.get_or_insert_with(|| Tree::of_file(&self.project, &self.disk, file));
                let wider = Glob::new(&format!("{stem}.luau")).map(|glob| glob.compile_matcher());
                let mut served = tree.ids().filter_map(|id| tree.get(id).source.as_deref());
                // A rule's `suffix` takes no glob, so the output would be named otherwise.
                let mut rules = json::elements(object, "syncRules").filter_map(Value::as_object);
                let has_suffix = rules.any(|rule| {
                    json::string(rule, "pattern") == Some(old) && rule.get("suffix").is_some()
                });
                let changes_nothing = wider.is_ok_and(|wider| {
                    !served.any(|source| wider.is_match(paths::relative(source, folder)))
                });
                match !has_suffix && changes_nothing {
                    true => new = format!("{}{{lua,luau}}", new.trim_end_matches("lua")),
                    false => self.advise(
                        file,
                        &format!("`{old}` will not match a script that is renamed to .luaux"),
                    ),
                }
            }
            if new != old {
                edits.add(
                    json::span_of(glob.range),
                    old,
                    &new,
                    json::quote(format!("{negation}{new}")),
                );
            }
        }
        self.apply(settings, edits);
        Ok(())
    }

    /// The glob that matches the copies of just those `files` that `old` matches. Else ignored
    /// scripts would be served.
    fn glob_for_output<'f>(
        &self,
        old: &str,
        folder: &Path,
        files: impl Iterator<Item = &'f PathBuf> + Clone,
    ) -> Option<String> {
        let compile = |glob: &str| Glob::new(glob).ok().map(|glob| glob.compile_matcher());
        let Some(before) = compile(old) else { return Some(old.into()) };
        let matches_alike = |new: &String| {
            let Some(after) = compile(new) else { return false };
            files.clone().all(|file| {
                let copy = self.project.output_of(file).with_file_name(paths::file_name(file));
                let copy = if *file == self.project.src { &self.project.out } else { &copy };
                before.is_match(paths::relative(file, folder))
                    == after.is_match(paths::relative(copy, folder))
            })
        };
        let [src, out] =
            [&self.project.src, &self.project.out].map(|path| paths::relative(path, folder));
        let renamed: Vec<_> =
            old.split('/').map(|part| if part == src { &out } else { part }).collect();
        let others = [old.to_owned(), renamed.join("/"), format!("{out}/{old}")];
        self.in_output(old, folder).into_iter().chain(others).find(matches_alike)
    }
}
