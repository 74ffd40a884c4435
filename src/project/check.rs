//! `luaux check`: compiles in memory, and keeps only what there is to say.

use std::path::{Path, PathBuf};

use super::disk::Disk;
use super::files::report_of;
use super::sources::Sources;
use super::workspace::Workspace;
use super::{CONFIG_FILE, Project, layout, problem, rojo};
use crate::diagnostic::{Code, Report};
use crate::paths;

/// Some `.luaux` files, and the project that they are seen from.
pub struct Selection {
    pub project: Project,
    pub files: Vec<PathBuf>,
    /// What is wrong with the folders and the Rojo project.
    pub report: Report,
}

impl Selection {
    /// `path` is a project, a file, or any folder.
    pub fn new(path: &Path) -> Result<Selection, Report> {
        if !path.exists() {
            return Err(Report::about(path, None, problem(Code::FileSystem, "there is no such file or folder")));
        }
        if !path.is_dir() {
            return Ok(Selection {
                project: Project::around(paths::parent(path))?,
                files: vec![path.to_owned()],
                report: Report::default(),
            });
        }
        let project = Project::around(path)?;
        let is_configured = path == project.root && path.join(CONFIG_FILE).exists();
        if is_configured {
            layout::check_folders(&project, &project.out)?;
        }
        let folder = if is_configured { &project.src } else { path };
        let mut sources = Sources::scan(&project, folder, &[&project.out]);
        let is_ours = |name: &str| {
            folder.starts_with(&project.src)
                || !name.split('/').any(|part| part.starts_with('.') || part == "node_modules")
        };
        let files = sources
            .files
            .iter()
            .filter(|source| source.is_luaux() && is_ours(&source.name))
            .map(|source| paths::join(folder, &source.name))
            .collect();
        let mut report = std::mem::take(&mut sources.report);
        if project.src.starts_with(folder) && project.src.is_dir() {
            let in_src = if folder == project.src { sources } else { project.sources() };
            layout::check_collisions(&project, &in_src, &mut report);
            report.merge(rojo::check_project_files(&project, &in_src).0);
        }
        Ok(Selection { project, files, report })
    }

    pub fn check(&self) -> Report {
        let workspace = Workspace::new(&self.project, Disk::default());
        let reports = workspace.for_each(self.files.clone(), |_, file, parsed| match parsed {
            Ok(parsed) => report_of(file, Some(&parsed.text), workspace.compile(file, &parsed).0.diagnostics),
            Err(report) => report,
        });
        let mut all = self.report.clone();
        reports.into_iter().for_each(|report| all.merge(report));
        all
    }
}
