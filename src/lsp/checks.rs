//! Decides what to check again, and checks it: the open files first, then the rest of their
//! projects.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::Server;
use super::half_typed::{LastValid, without_broken_lines};
use crate::base::diagnostic::{Diagnostic, Report};
use crate::base::paths;
use crate::compiler::checks::remove_silenced;
use crate::project::config::luaurc;
use crate::project::ownership::modules_outside_roots;
use crate::project::parsed::Parsed;
use crate::project::questions::Questions;
use crate::project::require_targets::check_target;
use crate::project::rojo;
use crate::project::workspace::Workspace;

/// Polling more modules than this on each keystroke would be noticeably slow.
const MAX_MODULES_TO_POLL: usize = 200;

#[derive(Default)]
pub struct Checks {
    pub results: BTreeMap<PathBuf, Checked>,
    /// The flag is false for an open file, which so sorts first.
    waiting: BTreeSet<(bool, PathBuf)>,
    is_refresh_due: bool,
}

#[derive(Default)]
pub struct Checked {
    pub ours: Vec<Diagnostic>,
    /// `ours`, as the editor gets them.
    pub published: Vec<lsp_types::Diagnostic>,
    pub from_luau_lsp: Vec<lsp_types::Diagnostic>,
    pub questions: Questions,
    pub is_showing: bool,
    /// An open file as it last was without a syntax error.
    pub last_valid: Option<LastValid>,
}

impl Checks {
    pub fn has_work(&self) -> bool {
        !self.waiting.is_empty()
    }
}

impl Server {
    pub(super) fn check_later(&mut self, file: &Path) {
        if paths::is_luaux(file) || self.files.open.contains_key(file) {
            self.checks.waiting.insert((!self.files.open.contains_key(file), file.to_owned()));
        }
    }

    pub(super) fn check_dependants_later(&mut self, module: &Path) {
        self.check_later_where(|checked| {
            checked.questions.modules().any(|required| required == module)
        });
    }

    /// A label or a fix in another file moves when that is edited, even if its interface stays the
    /// same.
    pub(super) fn check_labels_into_later(&mut self, module: &Path) {
        self.check_later_where(|checked| {
            checked
                .ours
                .iter()
                .flat_map(|diagnostic| &diagnostic.labels)
                .any(|label| label.file.as_deref() == Some(module))
        });
    }

    fn check_later_where(&mut self, is_stale: impl Fn(&Checked) -> bool) {
        let stale: Vec<_> = self
            .checks
            .results
            .iter()
            .filter(|(_, checked)| is_stale(checked))
            .map(|(file, _)| file.clone())
            .collect();
        stale.iter().for_each(|file| self.check_later(file));
    }

    pub(super) fn check_project_later(&mut self, workspace: &Workspace) {
        let project = &workspace.resolver.project;
        let sources = project.sources();

        let known =
            self.checks.results.keys().filter(|file| file.starts_with(&project.root)).cloned();
        let files: Vec<_> = sources
            .paths(&project.src)
            .chain(modules_outside_roots(project))
            .chain(known)
            .collect();
        files.iter().for_each(|file| self.check_later(file));

        // Reading the tree makes `refresh` notice when the Rojo project changes.
        workspace.resolver.tree();
        let (report, _) = rojo::check_project_files(project, &sources);
        let main = project.rojo_file(&workspace.resolver.disk);
        let is_own = |file: &&PathBuf| {
            let name = paths::file_name(file);
            let is_config = rojo::is_project_file(name) || luaurc::FILE_NAMES.contains(&name);
            main.as_ref() == Some(file) || file.starts_with(&project.root) && is_config
        };
        let shown = self.checks.results.keys().filter(is_own);
        let rojo_files: BTreeSet<_> =
            shown.chain(report.diagnostics.iter().map(|(file, _)| file)).cloned().collect();
        for file in &rojo_files {
            workspace.resolver.disk.observe(file);
            self.record_report(file, &report);
        }
    }

    /// Not every editor sends file events, so we look for ourselves: in a large project, when the
    /// typing pauses.
    pub(super) fn refresh_soon(&mut self) {
        match self.files.module_count() <= MAX_MODULES_TO_POLL {
            true => self.refresh(),
            false => self.checks.is_refresh_due = true,
        }
    }

    /// Reloads what has changed on the disk.
    pub(super) fn refresh(&mut self) {
        self.checks.is_refresh_due = false;
        let changes = self.files.refresh();
        for module in &changes.modules {
            self.check_later(module);
            self.check_dependants_later(module);
        }
        // luau-lsp knows a module by its place in the sourcemap, so this goes before any change to
        // that.
        let outdated: Vec<_> =
            self.proxies.running.values().flat_map(|proxy| proxy.outdated(&self.files)).collect();
        outdated.iter().for_each(|source| self.sync_luau_lsp(source));
        for workspace in &changes.projects {
            self.check_project_later(workspace);
            if let Some(proxy) = self.proxies.running.get_mut(&workspace.resolver.project.root) {
                proxy.update_sourcemap(workspace);
                self.ensure_luau_lsp(workspace);
            }
        }
        for (config, report) in std::mem::take(&mut self.files.broken_configs) {
            self.record_report(&config, &report);
            self.files.broken_configs.extend(report.has_errors().then_some((config, report)));
        }
    }

    pub(super) fn work_while_idle(&mut self) {
        match self.checks.waiting.pop_first() {
            Some((_, file)) => self.check(&file),
            None if self.checks.is_refresh_due => self.refresh(),
            None => {}
        }
    }

    pub(super) fn check_if_waiting(&mut self, file: &Path) {
        if self.checks.waiting.remove(&(false, file.to_owned())) {
            self.check(file);
        }
    }

    fn keep_earlier_diagnostics(
        &mut self,
        file: &Path,
        parsed: &Parsed,
        workspace: &Workspace,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        let last_valid = &mut self.checks.results.entry(file.to_owned()).or_default().last_valid;
        if !parsed.tree.is_broken {
            *last_valid =
                Some(LastValid { text: parsed.text.clone(), diagnostics: diagnostics.clone() });
            return;
        }
        let rest = last_valid
            .as_ref()
            .map(|last_valid| last_valid.carried_to(&parsed.text))
            .unwrap_or_else(|| {
                let blanked = Parsed::new(without_broken_lines(&parsed.text, diagnostics));
                if blanked.tree.is_broken {
                    Vec::new()
                } else {
                    workspace.compile(file, &blanked).0.diagnostics
                }
            });
        let is_new = |found: &Diagnostic| diagnostics.iter().all(|known| known.span != found.span);
        diagnostics.extend(rest.into_iter().filter(is_new).collect::<Vec<_>>());
    }

    fn check(&mut self, file: &Path) {
        let (workspace, _) = self.files.workspace(file);
        match self.files.parsed(file) {
            Ok(parsed) => {
                let (mut compiled, questions) = workspace.compile(file, &parsed);
                for require in &compiled.requires {
                    let found = workspace.resolver.find(file, &require.path);
                    compiled.diagnostics.extend(check_target(
                        &workspace.resolver,
                        file,
                        require,
                        found.as_ref(),
                    ));
                }
                remove_silenced(&parsed.text, &mut compiled.diagnostics);
                if self.files.open.contains_key(file) {
                    self.keep_earlier_diagnostics(
                        file,
                        &parsed,
                        &workspace,
                        &mut compiled.diagnostics,
                    );
                }
                // Loading it makes `refresh` notice when it changes on the disk.
                workspace.load(file);
                self.record(file, &parsed.text, compiled.diagnostics, questions);
                self.sync_luau_lsp(file);
            }
            Err(report) if file.exists() => self.record_report(file, &report),
            Err(_) => self.record_report(file, &Report::default()),
        }
    }
}
