//! Compiles files against the rest of their project, parsing each module that they require once.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Project;
use super::disk::Disk;
use super::disk::stamp::Stamp;
use super::parsed::Parsed;
use super::questions::Questions;
use super::requires::Resolver;
use crate::base::diagnostic::Report;
use crate::base::threads::lock;
use crate::base::{faults, paths, threads};
use crate::compiler::interface::Module;
use crate::compiler::interface::require_path::RequirePath;
use crate::compiler::model::host::Host;
use crate::compiler::syntax::edition::Edition;
use crate::compiler::{Compiled, compile};

/// How much source may wait, parsed, for its turn to be compiled. Its trees take far more.
const MAX_PARKED_BYTES: usize = 4 << 20;

#[derive(Clone)]
pub struct Loaded {
    pub stamp: Option<Stamp>,
    /// `None` if the file cannot be read or parsed.
    pub interface: Option<Module>,
}

impl Loaded {
    pub fn fingerprint(&self) -> Option<u64> {
        self.interface.as_ref().map(|interface| interface.fingerprint())
    }
}

#[derive(Default)]
struct Queue {
    waiting: VecDeque<PathBuf>,
    unclaimed: FxHashSet<PathBuf>,
    /// Files that were parsed for their interface before their own turn came.
    parked: Vec<(PathBuf, Parsed)>,
    parked_bytes: usize,
}

pub struct Workspace {
    pub resolver: Resolver,
    modules: Mutex<FxHashMap<PathBuf, Arc<OnceLock<Loaded>>>>,
    queue: Mutex<Queue>,
}

impl Workspace {
    pub fn new(project: &Project, disk: Disk) -> Self {
        Self {
            resolver: Resolver::new(project, disk),
            modules: Mutex::default(),
            queue: Mutex::default(),
        }
    }

    fn slot(&self, file: &Path) -> Arc<OnceLock<Loaded>> {
        let mut modules = lock(&self.modules);
        modules
            .get(file)
            .cloned()
            .unwrap_or_else(|| modules.entry(file.to_owned()).or_default().clone())
    }

    /// Sets a module's interface. `None` makes it be read again. Returns the previous one.
    pub fn replace(&self, file: &Path, loaded: Option<Loaded>) -> Option<Loaded> {
        let slot = Arc::new(loaded.map(OnceLock::from).unwrap_or_default());
        lock(&self.modules).insert(file.to_owned(), slot)?.get().cloned()
    }

    pub fn load(&self, file: &Path) -> Loaded {
        let read = || {
            let Ok(parsed) = Parsed::read_original(file) else {
                return Loaded { stamp: Stamp::of(file), interface: None };
            };
            let loaded = Loaded { stamp: parsed.stamp, interface: parsed.interface(file) };
            let mut queue = lock(&self.queue);
            if queue.parked_bytes < MAX_PARKED_BYTES && queue.unclaimed.remove(file) {
                queue.parked_bytes += parsed.text.len();
                queue.parked.push((file.to_owned(), parsed));
            }
            loaded
        };
        self.slot(file).get_or_init(read).clone()
    }

    pub fn module_count(&self) -> usize {
        lock(&self.modules).len()
    }

    /// Every module that has been read or provided.
    pub fn loaded(&self) -> Vec<(PathBuf, Loaded)> {
        lock(&self.modules)
            .iter()
            .filter_map(|(file, slot)| Some((file.clone(), slot.get()?.clone())))
            .collect()
    }

    pub fn host<'w>(&'w self, file: &'w Path) -> FileHost<'w> {
        FileHost::new(self, file)
    }

    pub fn compile(&self, file: &Path, parsed: &Parsed) -> (Compiled, Questions) {
        let host = self.host(file);
        let mut compiled = faults::catch(|| compile(file, &parsed.text, &parsed.tree, &host))
            .unwrap_or_else(|fault| Compiled { diagnostics: vec![*fault], ..Compiled::default() });
        // A package's class is not the user's to edit.
        for diagnostic in &mut compiled.diagnostics {
            diagnostic.fixes.retain(|fix| fix.file.as_deref().is_none_or(paths::is_luaux));
        }
        (compiled, host.into_questions())
    }

    /// Parses `files` on every core and hands each to `work`, with the number of the core.
    pub fn for_each<T: Send>(
        &self,
        files: Vec<PathBuf>,
        work: impl Fn(usize, &Path, Result<Parsed, Report>) -> T + Sync,
    ) -> Vec<T> {
        *lock(&self.queue) = Queue {
            unclaimed: files.iter().cloned().collect(),
            waiting: files.into(),
            ..Queue::default()
        };
        let drain = |core: usize| {
            let run = |(file, parked): (PathBuf, Option<Parsed>)| {
                work(core, &file, parked.map_or_else(|| self.read_and_share(&file), Ok))
            };
            std::iter::from_fn(|| self.claim()).map(run).collect::<Vec<_>>()
        };
        threads::on_each_core(drain).into_iter().flatten().collect()
    }

    fn claim(&self) -> Option<(PathBuf, Option<Parsed>)> {
        let mut queue = lock(&self.queue);
        if let Some((file, parsed)) = queue.parked.pop() {
            queue.parked_bytes -= parsed.text.len();
            return Some((file, Some(parsed)));
        }
        loop {
            let file = queue.waiting.pop_front()?;
            if queue.unclaimed.remove(&file) {
                return Some((file, None));
            }
        }
    }

    fn read_and_share(&self, file: &Path) -> Result<Parsed, Report> {
        let parsed = Parsed::read(file)?;
        self.slot(file)
            .get_or_init(|| Loaded { stamp: parsed.stamp, interface: parsed.interface(file) });
        Ok(parsed)
    }
}

/// The project as one file's compilation sees it.
pub struct FileHost<'w> {
    workspace: &'w Workspace,
    file: &'w Path,
    questions: RefCell<Questions>,
}

impl<'w> FileHost<'w> {
    pub fn new(workspace: &'w Workspace, file: &'w Path) -> Self {
        Self { workspace, file, questions: RefCell::default() }
    }

    pub fn into_questions(self) -> Questions {
        self.questions.into_inner()
    }
}

impl Host for FileHost<'_> {
    fn require(&self, from: &Path, path: &RequirePath) -> Option<Module> {
        let found = self.workspace.resolver.resolve(from, path);
        self.questions.borrow_mut().requires.push((
            (from != self.file).then(|| from.to_owned()),
            path.clone(),
            found.clone(),
        ));
        self.workspace.load(&found?).interface
    }

    fn declares_global(&self, file: &Path, name: &str) -> bool {
        let answer = (name.to_owned(), self.workspace.resolver.declares_global(file, name));
        let globals = &mut self.questions.borrow_mut().globals;
        if globals.last() != Some(&answer) {
            globals.push(answer.clone());
        }
        answer.1
    }

    fn is_foreign(&self, file: &Path) -> bool {
        let project = &self.workspace.resolver.project;
        project.holds(self.file) && !project.holds(file)
    }

    fn edition(&self, file: &Path) -> Edition {
        let resolver = &self.workspace.resolver;
        if resolver.project.holds(file) {
            return resolver.project.config.edition;
        }
        let answer = (file.to_owned(), resolver.edition_outside(file));
        let editions = &mut self.questions.borrow_mut().editions;
        if !editions.contains(&answer) {
            editions.push(answer.clone());
        }
        answer.1
    }

    fn is_source(&self, file: &Path) -> bool {
        self.workspace.resolver.project.holds(file)
    }

    fn declares_datatype(&self, name: &str) -> bool {
        self.workspace
            .resolver
            .project
            .config
            .types
            .datatypes
            .iter()
            .any(|datatype| datatype == name)
    }
}
