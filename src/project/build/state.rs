//! The cache of the last build. One that is damaged, or from another version, counts as empty.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::store::Store;
use crate::base::diagnostic::Diagnostic;
use crate::base::paths;
use crate::compiler::checks::pending::PendingWarning;
use crate::compiler::interface::require_path::Require;
use crate::project::Project;
use crate::project::disk::files::hash;
use crate::project::disk::stamp::Stamp;
use crate::project::mentions::confirm_pending;
use crate::project::questions::Questions;
use crate::project::require_checks::{self, Findings, read_requires};
use crate::project::requires::Resolver;
use crate::project::sources::Sources;
use crate::project::workspace::Workspace;

/// Followed by the hash of the rest of the file, and that in postcard's encoding.
const HEADER: &[u8] = b"luaux cache 1\n";

#[derive(Default, Serialize, Deserialize)]
pub struct State {
    /// Of everything that changes all outputs at once.
    key: u64,
    /// `Sources::structure`.
    pub structure: u64,
    /// The ledger as the last build left it, if that build finished its cleaning up.
    pub ledger: Option<Stamp>,
    /// The folders and config files that requires were resolved by.
    pub observed: BTreeMap<PathBuf, Option<Stamp>>,
    /// Each module that a file has required, and the fingerprint of the interface that it got.
    pub modules: FxHashMap<PathBuf, (Option<Stamp>, Option<u64>)>,
    pub files: FxHashMap<String, Record>,
    pub require_findings: Findings,
    #[serde(skip)]
    pub has_changed: bool,
}

/// One source, and the result of building it.
#[derive(Serialize, Deserialize)]
pub struct Record {
    pub stamp: Option<Stamp>,
    pub size: u64,
    pub hash: Option<u64>,
    /// In the order of `output_names`. Empty for a file with errors.
    pub outputs: Vec<Stamp>,
    pub questions: Questions,
    pub diagnostics: Vec<Diagnostic>,
    /// Those of a copied file are read only once a `.luaux` file leads to it.
    pub requires: Option<Vec<Require>>,
    pub pending_warnings: Vec<PendingWarning>,
}

impl Record {
    /// A record that no source matches.
    pub fn unusable(size: u64) -> Record {
        Record {
            stamp: None,
            size,
            hash: None,
            outputs: Vec::new(),
            questions: Questions::default(),
            diagnostics: Vec::new(),
            requires: None,
            pending_warnings: Vec::new(),
        }
    }
}

impl State {
    pub fn load(store: &Store, project: &Project, remembered: Option<(Stamp, State)>) -> State {
        let file = store.folder.join("cache");
        let read = || {
            let bytes = std::fs::read(&file).ok()?;
            let (checksum, body) = bytes.strip_prefix(HEADER)?.split_first_chunk()?;
            (u64::from_le_bytes(*checksum) == hash(body))
                .then(|| postcard::from_bytes::<State>(body).ok())?
        };
        let is_current = |(stamp, _): &(Stamp, State)| {
            Stamp::of(&file).is_some_and(|current| stamp.equals(&current))
        };
        let key = key_of(project);
        let state = remembered.filter(is_current).map(|(_, state)| state).or_else(read);
        state.filter(|state| state.key == key).unwrap_or(State {
            key,
            has_changed: true,
            ..State::default()
        })
    }

    /// Returns the stamp of the file that holds this state. A cache that cannot be saved costs only
    /// time.
    pub fn save(&mut self, store: &Store) -> Option<Stamp> {
        let file = store.folder.join("cache");
        if std::mem::take(&mut self.has_changed) {
            let body = postcard::to_stdvec(self).ok()?;
            store.replace(&file, &[HEADER, &hash(&body).to_le_bytes(), &body].concat()).ok()?;
        }
        Stamp::of(&file)
    }

    /// Records what this build has read, and drops the records of deleted files.
    pub fn learn(&mut self, workspace: &Workspace, sources: &Sources) {
        let structure = sources.structure;
        if std::mem::replace(&mut self.structure, structure) != structure {
            self.files.retain(|name, _| sources.get(name).is_some());
            self.has_changed = true;
        }
        for (path, stamp) in workspace.resolver.disk.observed() {
            self.has_changed |= self.observed.insert(path, stamp) != Some(stamp);
        }
        let loaded = workspace.loaded();
        if loaded.is_empty() && !self.has_changed {
            return;
        }
        let required: FxHashSet<_> = self
            .files
            .values()
            .flat_map(|record| record.questions.modules())
            .map(|file| file.as_os_str())
            .collect();
        self.modules.retain(|file, _| required.contains(file.as_os_str()));
        for (file, module) in
            loaded.into_iter().filter(|(file, _)| required.contains(file.as_os_str()))
        {
            let entry = (module.stamp, module.fingerprint());
            self.has_changed |= self.modules.insert(file, entry) != Some(entry);
        }
    }

    pub fn check_requires(&mut self, resolver: &Resolver, sources: &Sources) {
        let src = &resolver.project.src;
        let requires_of = |file: &Path| match paths::inside(file, src)
            .and_then(|name| self.files.get_mut(&name))
        {
            Some(record) => {
                record.requires = record.requires.take().or_else(|| read_requires(file));
                record.requires.clone()
            }
            None => read_requires(file),
        };
        let files = sources.paths(src).filter(|file| paths::is_luaux(file)).collect();
        self.require_findings = require_checks::check(resolver, files, requires_of);
        let candidates = self.files.iter().flat_map(|(name, record)| {
            record.pending_warnings.iter().map(move |one| (paths::join(src, name), one))
        });
        confirm_pending(candidates, || sources.paths(src).collect(), &mut self.require_findings);
        self.has_changed = true;
    }

    /// What has been read outside the sources.
    pub fn outside(&self, project: &Project) -> impl Iterator<Item = PathBuf> {
        let existing =
            self.observed.iter().filter(|(_, stamp)| stamp.is_some()).map(|(path, _)| path);
        existing.chain(self.modules.keys()).filter(|path| !project.holds(path)).cloned()
    }
}

fn key_of(project: &Project) -> u64 {
    // Two builds of luaux from git may share a version and still differ.
    let program = std::env::current_exe()
        .ok()
        .and_then(|program| Stamp::of(&program))
        .map(Stamp::without_recency);
    let config = &project.config;
    let inputs = (
        env!("CARGO_PKG_VERSION"),
        program,
        &project.root,
        config.edition,
        &config.build,
        &config.types.datatypes,
    );
    hash(&postcard::to_stdvec(&inputs).unwrap_or_default())
}
