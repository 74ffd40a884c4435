//! `luaux check`: compiles in memory, and keeps only the diagnostics.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::base::diagnostic::{Code, Fix, Report};
use crate::base::paths::is_module;
use crate::base::{paths, threads};
use crate::compiler::names::member_names::MemberNames;
use crate::compiler::names::resolve::resolve;
use crate::compiler::syntax;
use crate::project::config::luaurc::LuauConfig;
use crate::project::disk::Disk;
use crate::project::disk::files::read_lossy;
use crate::project::mentions::confirm_pending;
use crate::project::originals::report_of;
use crate::project::ownership::{Ownership, all_modules, modules_outside_roots};
use crate::project::require_checks::{self, read_requires};
use crate::project::sources::{Source, Sources};
use crate::project::workspace::Workspace;
use crate::project::{CONFIG_FILE, Project, layout, problem, tree};

/// Some `.luaux` files, and the project that they are seen from.
pub struct Selection {
    pub project: Project,
    pub files: Vec<PathBuf>,
    /// Whether the project's Rojo files are checked too.
    has_rojo_files: bool,
    /// What is wrong with the folders.
    pub report: Report,
}

impl Selection {
    /// `path` is a project, a file, or any folder.
    pub fn new(path: &Path) -> Result<Selection, Report> {
        if !path.exists() {
            return Err(Report::about(
                path,
                None,
                problem(Code::FileSystem, "there is no such file or folder"),
            ));
        }
        if !path.is_dir() {
            return Ok(Selection {
                project: Project::around(paths::parent(path))?,
                files: vec![path.to_owned()],
                has_rojo_files: false,
                report: Report::default(),
            });
        }
        let project = Project::around(path)?;
        let is_configured = path == project.root && path.join(CONFIG_FILE).exists();
        if is_configured {
            layout::check_folders(&project, &project.out)?;
        }
        let folder = if is_configured { &project.src } else { path };
        let mut sources = if is_configured {
            project.sources()
        } else {
            Sources::scan(&project, folder, &[&project.out])
        };
        // All that a build compiles is checked, and beyond that the user's own files.
        let ownership = Ownership::new(&project);
        let is_wanted = |source: &&Source| {
            let (file, is_hidden) = (
                paths::join(folder, &source.name),
                source.name.split('/').any(|part| part.starts_with('.')),
            );
            source.is_luaux()
                && (project.holds(&file) || !is_hidden && ownership.owns(&file, folder))
        };
        let mut files: Vec<_> = sources
            .files
            .iter()
            .filter(is_wanted)
            .map(|source| paths::join(folder, &source.name))
            .collect();
        if is_configured {
            files.extend(
                modules_outside_roots(&project).into_iter().filter(|file| paths::is_luaux(file)),
            );
        }
        let mut report = std::mem::take(&mut sources.report);
        let has_rojo_files = project.src.starts_with(folder) && project.src.is_dir();
        if has_rojo_files {
            let in_src = if is_configured { sources } else { project.sources() };
            layout::check_names(&project, &in_src, &mut report);
        }
        Ok(Selection { project, files, has_rojo_files, report })
    }

    pub fn check(&self) -> Report {
        let workspace = Workspace::new(&self.project, Disk::default());
        let results = workspace.for_each(self.files.clone(), |_, file, parsed| match parsed {
            Ok(parsed) => {
                let (compiled, _) = workspace.compile(file, &parsed);
                let report = report_of(file, Some(&parsed.text), compiled.diagnostics);
                (
                    report,
                    (file.to_owned(), compiled.requires),
                    (file.to_owned(), compiled.pending_warnings),
                )
            }
            Err(report) => (report, (file.to_owned(), Vec::new()), Default::default()),
        });
        let (reports, mut requires, candidates): (Vec<_>, BTreeMap<_, _>, Vec<_>) =
            results.into_iter().collect();
        let requires_of = |file: &Path| requires.remove(file).or_else(|| read_requires(file));
        let mut findings =
            require_checks::check(&workspace.resolver, self.files.clone(), requires_of);
        let candidates = candidates
            .iter()
            .flat_map(|(file, all)| all.iter().map(move |one| (file.clone(), one)));
        let project = &self.project;
        let every_file = || match project.src.is_dir() {
            true => [all_modules(project), self.files.clone()].concat(),
            false => Vec::from_iter(Ownership::new(project).files_under(&project.root).files),
        };
        confirm_pending(candidates, every_file, &mut findings);
        let mut all = require_checks::report(&findings);
        reports.into_iter().chain([self.report.clone()]).for_each(|report| all.merge(report));
        let sources = self.has_rojo_files.then(|| self.project.sources());
        match sources {
            Some(sources) => all.merge(tree::check(&self.project, &sources).0),
            None => {
                let folders: BTreeSet<_> =
                    self.files.iter().flat_map(|file| file.ancestors().skip(1)).collect();
                let unreadable = folders
                    .into_iter()
                    .filter_map(|folder| LuauConfig::read(&workspace.resolver.disk, folder).err());
                unreadable.for_each(|found| all.merge(found.into_unreadable_warnings()));
            }
        }
        self.withdraw_fixes(&mut all);
        all
    }

    /// Every module of the project or, for files outside its sources, of its whole folder.
    pub fn modules_around(&self) -> Vec<PathBuf> {
        let project = &self.project;
        let (sources, folder) = match self.files.iter().all(|file| project.holds(file)) {
            true => (project.sources(), &project.src),
            false => (Sources::scan(project, &project.root, &[&project.out]), &project.root),
        };
        sources.paths(folder).filter(|file| is_module(file)).collect()
    }

    /// Any file of the project may assign a name that a fix would change, plain Luau too.
    fn withdraw_fixes(&self, report: &mut Report) {
        let fixes = report.diagnostics.iter().flat_map(|(_, diagnostic)| &diagnostic.fixes);
        let names: BTreeSet<_> = fixes.filter_map(Fix::depends_on_name).collect();
        if names.is_empty() {
            return;
        }
        let modules = self.modules_around();
        let found = threads::map(&modules, |_, file| {
            let text = read_lossy(file)?;
            Ok(names.iter().any(|name| text.contains(name)).then(|| {
                let block = syntax::parse(&text).block;
                MemberNames::new(&text, &block, &resolve(&block))
            }))
        });
        for result in found {
            let diagnostics = report.diagnostics.iter_mut().map(|(_, diagnostic)| diagnostic);
            match result {
                Ok(Some(names)) => names.withdraw_fixes(diagnostics),
                Ok(None) => {}
                // A module that cannot be read may use any name.
                Err(unreadable) => {
                    let fixes = diagnostics.flat_map(|diagnostic| &mut diagnostic.fixes);
                    fixes.filter(|fix| fix.unless.is_some()).for_each(|fix| fix.is_safe = false);
                    report.merge(Report::into_unreadable_warnings(unreadable));
                }
            }
        }
    }
}
