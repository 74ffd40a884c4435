//! The open documents, and the projects that they are in.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use lsp_types::{Location, Uri};
use swc_common::Span;

use super::convert;
use crate::base::diagnostic::Report;
use crate::base::paths;
use crate::base::text::LineIndex;
use crate::compiler::interface::Interface;
use crate::index::Texts;
use crate::project::disk::Disk;
use crate::project::disk::stamp::{Stamp, is_unchanged};
use crate::project::originals::original_text;
use crate::project::parsed::Parsed;
use crate::project::workspace::{Loaded, Workspace};
use crate::project::{CONFIG_FILE, Project};

pub struct Document {
    /// As the editor spells it.
    pub uri: Uri,
    pub version: i32,
    pub parsed: Rc<Parsed>,
    /// `parsed`, with what is half-typed finished. Its code has the same lines and columns, but not
    /// offsets.
    repaired: Rc<Parsed>,
    /// What other modules see of `repaired`.
    loaded: Loaded,
}

impl Document {
    pub fn new(file: &Path, uri: Uri, version: i32, text: String) -> Document {
        let parsed = Rc::new(Parsed::new(text));
        let repaired = parsed.repaired().map_or(parsed.clone(), Rc::new);
        let loaded = Loaded {
            stamp: None,
            interface: Some(Arc::new(Interface::of(file, &repaired.text, &repaired.tree))),
        };
        Document { uri, version, parsed, repaired, loaded }
    }
}

#[derive(Default)]
pub struct Files {
    pub open: BTreeMap<PathBuf, Document>,
    /// By the project's root.
    workspaces: BTreeMap<PathBuf, Rc<Workspace>>,
    roots: BTreeMap<PathBuf, PathBuf>,
    /// The errors in each `luaux.toml` that has been read, until they are fixed.
    pub broken_configs: BTreeMap<PathBuf, Report>,
}

/// What has changed on the disk.
#[derive(Default)]
pub struct Changes {
    pub modules: Vec<PathBuf>,
    /// The projects in which files have come or gone, or a config file has changed.
    pub projects: Vec<Rc<Workspace>>,
}

impl Files {
    /// The file's workspace, and whether this is the first time that it is asked for.
    pub fn workspace(&mut self, file: &Path) -> (Rc<Workspace>, bool) {
        let folder = paths::parent(file);
        if let Some(known) = self.roots.get(folder).and_then(|root| self.workspaces.get(root)) {
            return (known.clone(), false);
        }
        let project = Project::around(folder).unwrap_or_else(|report| {
            let root = report
                .diagnostics
                .first()
                .map_or(folder, |(config, _)| paths::parent(config))
                .to_owned();
            self.broken_configs.insert(root.join(CONFIG_FILE), report);
            Project::new(&root, Default::default())
        });
        self.roots.insert(folder.to_owned(), project.root.clone());
        match self.workspaces.get(&project.root) {
            Some(known) => (known.clone(), false),
            None => (self.start_workspace(&project), true),
        }
    }

    pub fn forget_projects(&mut self) {
        self.roots.clear();
        self.workspaces.clear();
    }

    fn start_workspace(&mut self, project: &Project) -> Rc<Workspace> {
        let workspace = Rc::new(Workspace::new(project, Disk::default()));
        workspace.resolver.disk.observe(&project.root.join(CONFIG_FILE));
        for (file, document) in &self.open {
            share(&workspace, file, document);
        }
        self.workspaces.insert(project.root.clone(), workspace.clone());
        workspace
    }

    /// Returns whether the file's dependants should be checked again. While it is half-typed they
    /// are not, so that their errors do not flicker.
    pub fn set(&mut self, file: &Path, document: Document) -> bool {
        let changes = self.workspaces.values().map(|workspace| share(workspace, file, &document));
        let has_changed = changes.fold(false, |any, changed| any | changed);
        let is_valid = !document.parsed.tree.is_broken;
        let was_broken = self
            .open
            .insert(file.to_owned(), document)
            .is_some_and(|before| before.parsed.tree.is_broken);
        is_valid && (has_changed || was_broken)
    }

    pub fn close(&mut self, file: &Path) {
        self.open.remove(file);
        self.workspaces.values().for_each(|workspace| _ = workspace.replace(file, None));
    }

    pub fn module_count(&self) -> usize {
        self.workspaces.values().map(|workspace| workspace.module_count()).sum()
    }

    /// Drops the cached modules and projects that have changed on the disk.
    pub fn refresh(&mut self) -> Changes {
        let mut changes = Changes::default();
        for (root, workspace) in self.workspaces.clone() {
            for (file, loaded) in workspace.loaded() {
                if !self.open.contains_key(&file) && !is_unchanged(loaded.stamp, Stamp::of(&file)) {
                    workspace.replace(&file, None);
                    changes.modules.push(file);
                }
            }
            if workspace
                .resolver
                .disk
                .observed()
                .iter()
                .any(|(path, stamp)| !is_unchanged(*stamp, Stamp::of(path)))
            {
                let config = root.join(CONFIG_FILE);
                self.broken_configs
                    .entry(config.clone())
                    .and_modify(|report| *report = Report::default());
                let project = Project::load(&root)
                    .map_err(|report| self.broken_configs.insert(config, report));
                changes.projects.push(
                    self.start_workspace(project.as_ref().unwrap_or(&workspace.resolver.project)),
                );
            }
        }
        changes
    }

    /// The file as it was typed, which is what our diagnostics are about.
    pub fn parsed(&self, file: &Path) -> Result<Rc<Parsed>, Report> {
        self.open
            .get(file)
            .map_or_else(|| Parsed::read(file).map(Rc::new), |document| Ok(document.parsed.clone()))
    }

    /// What features and other modules see of the file, and so what an interface's places are in.
    pub fn repaired(&self, file: &Path) -> Option<Rc<Parsed>> {
        self.open
            .get(file)
            .map(|document| document.repaired.clone())
            .or_else(|| Parsed::read_original(file).ok().map(Rc::new))
    }

    pub fn repaired_text(&self, file: &Path) -> Option<Cow<'_, str>> {
        let open = self.open.get(file).map(|document| document.repaired.text.as_str().into());
        open.or_else(|| original_text(file).map(Cow::from))
    }

    pub fn uri(&self, file: &Path) -> Option<Uri> {
        self.open.get(file).map(|document| document.uri.clone()).or_else(|| convert::uri_of(file))
    }

    /// `span` is in the repaired text.
    pub fn location(&self, file: &Path, span: Span) -> Option<Location> {
        Some(Location::new(
            self.uri(file)?,
            convert::range(&LineIndex::for_editor(&self.repaired_text(file)?), span),
        ))
    }
}

impl Texts for Files {
    fn text(&self, file: &Path) -> Option<Cow<'_, str>> {
        self.repaired_text(file)
    }

    fn parsed(&self, file: &Path) -> Option<Rc<Parsed>> {
        self.repaired(file)
    }
}

/// Returns whether the module's interface has changed.
fn share(workspace: &Workspace, file: &Path, document: &Document) -> bool {
    let before = workspace.replace(file, Some(document.loaded.clone()));
    before.is_some_and(|before| before.fingerprint() != document.loaded.fingerprint())
}
