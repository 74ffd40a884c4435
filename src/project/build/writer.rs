//! Puts files in the output folder, each in one step, and never over one of the user's.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use super::ledger::Ledger;
use super::recognise::recognise_outputs;
use super::store::Store;
use crate::base::diagnostic::{Code, Diagnostic, Report};
use crate::base::paths;
use crate::base::threads::lock;
use crate::project::disk::files::{hash, read_bytes};
use crate::project::disk::stamp::Stamp;
use crate::project::disk::write::own;
use crate::project::layout::real_path;
use crate::project::sources::Sources;
use crate::project::{Project, io_problem, problem};

pub struct Writer<'s> {
    root: &'s Path,
    store: &'s Store,
    pub(super) out: &'s Path,
    force: bool,
    pub(super) ledger: Mutex<Ledger>,
    /// Whether the store is on another disk than `out`, so that files cannot be renamed across.
    crosses_disks: AtomicBool,
    /// How many files have been written or removed.
    pub(super) changes: AtomicUsize,
}

pub struct Written {
    /// `None` if the file is not in place.
    pub stamp: Option<Stamp>,
    pub problem: Option<Diagnostic>,
}

impl<'s> Writer<'s> {
    pub fn open(
        project: &'s Project,
        store: &'s Store,
        out: &'s Path,
        force: bool,
    ) -> io::Result<Self> {
        own::make_folders(out)?;
        let mut ledger = Ledger::open(store)?;
        if ledger.is_incomplete {
            recognise_outputs(project, out, &mut ledger)?;
        }
        // With the ledger destroyed, a file at an output's path is most likely that output. A copy
        // is kept.
        let force = force || ledger.was_destroyed;
        Ok(Self {
            root: &project.root,
            store,
            out,
            force,
            ledger: Mutex::new(ledger),
            crosses_disks: AtomicBool::new(false),
            changes: AtomicUsize::new(0),
        })
    }

    /// Fails if a link would lead the output into one of the `roots`.
    pub fn make_folders(
        &self,
        sources: &Sources,
        roots: &[PathBuf],
        report: &mut Report,
    ) -> Result<(), Report> {
        for name in &sources.folders {
            let folder = paths::join(self.out, name);
            let existing = fs::symlink_metadata(&folder).ok();
            if existing.as_ref().is_some_and(fs::Metadata::is_symlink)
                && roots.iter().map(|root| real_path(root)).any(|root| {
                    real_path(&folder).starts_with(&root) || root.starts_with(real_path(&folder))
                })
            {
                let error = problem(
                    Code::Config,
                    "this link leads from the output folder into the sources",
                );
                return Err(Report::about(&folder, None, error.with_note("remove it")));
            }
            let recorded = lock(&self.ledger).record(&format!("{name}/"), 0);
            let is_there = existing.is_some() && folder.is_dir();
            let created =
                recorded.and_then(|()| if is_there { Ok(()) } else { own::make_folders(&folder) });
            if let Err(error) = created {
                report.push(&folder, io_problem("make this folder", &error));
            }
        }
        Ok(())
    }

    /// Leaves a file that has these bytes already untouched.
    pub fn write(&self, core: usize, name: &str, bytes: &[u8]) -> Written {
        let path = paths::join(self.out, name);
        let failed = |problem| Written { stamp: None, problem: Some(problem) };
        let existing = match read_bytes(&path) {
            Ok(existing) => Some(existing),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return failed(io_problem("replace this", &error)),
        };
        if existing.as_deref() != Some(bytes) && !self.force && path.is_symlink() {
            let error = problem(
                Code::ForeignOutput,
                "luaux did not make this link, so it will not replace it",
            );
            return failed(error.with_note("remove it, or build with `--force`"));
        }
        let mut warning = None;
        if let Some(existing) = existing.as_ref().filter(|existing| *existing != bytes) {
            let known = lock(&self.ledger).hashes(name).to_vec();
            if known.is_empty() && !self.force {
                let error = problem(
                    Code::ForeignOutput,
                    "luaux did not write this file, so it will not overwrite it",
                );
                return failed(
                    error.with_note("move it out of the output folder, or build with `--force`"),
                );
            }
            if !known.contains(&hash(existing)) {
                match own::keep_copy(self.root, &path, name, existing) {
                    Ok(copy) => {
                        warning =
                            (!known.is_empty()).then(|| edited(&paths::relative(&copy, self.root)))
                    }
                    Err(error) => {
                        return failed(io_problem("keep a copy of this edited file", &error));
                    }
                }
            }
        }
        let hash = hash(bytes);
        let recorded = lock(&self.ledger).record(name, hash);
        match recorded.and_then(|()| {
            if existing.as_deref() == Some(bytes) { Ok(()) } else { self.put(core, &path, bytes) }
        }) {
            Ok(()) => lock(&self.ledger).confirm(name, hash),
            Err(error) => return failed(io_problem("write this file", &error)),
        }
        Written { stamp: Stamp::of(&path), problem: warning }
    }

    /// Writes outside `out` and renames in, so that nothing ever sees half a file.
    fn put(&self, core: usize, path: &Path, bytes: &[u8]) -> io::Result<()> {
        let through = |staged: PathBuf| own::replace(path, &staged, bytes);
        self.changes.fetch_add(1, Ordering::Relaxed);
        let crosses_disks = |result: &io::Result<()>| {
            result.as_ref().is_err_and(|error| error.kind() == ErrorKind::CrossesDevices)
        };
        if !self.crosses_disks.load(Ordering::Relaxed) {
            // A folder for each core, as the system locks a folder to add a file to it.
            let result = through(self.store.folder.join(format!("stage-{core}")).join("file"));
            if !crosses_disks(&result) {
                return result;
            }
            self.crosses_disks.store(true, Ordering::Relaxed);
        }
        let (real_out, name) =
            (fs::canonicalize(self.out)?, format!(".luaux-{}-{core}.tmp", std::process::id()));
        // If `out` is the top of its disk, there is nowhere to stage but inside it.
        through(paths::parent(&real_out).join(&name))
            .or_else(|_| through(path.with_file_name(name)))
    }

    pub fn close(self) -> io::Result<()> {
        self.ledger
            .into_inner()
            .unwrap_or_else(std::sync::PoisonError::into_inner)
            .close(self.store)
    }
}

fn edited(copy: &str) -> Diagnostic {
    problem(Code::EditedOutput, "this output was edited by hand, and has been built again")
        .with_note(format!("make the change in its source; the edited text is in `{copy}`"))
}
