//! Changes the output folder without losing a file of the user's, and without upsetting Rojo.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use rustc_hash::FxHashSet;

use super::ledger::Ledger;
use super::output_names;
use super::store::Store;
use crate::diagnostic::{Code, Diagnostic, Report};
use crate::emit::output_hash_in;
use crate::paths;
use crate::project::disk::{Stamp, hash, lock};
use crate::project::sources::Sources;
use crate::project::{io_problem, problem};

/// Rojo exits if a changed path's parent is gone by the time it looks, some 50 ms later.
const ROJO_PAUSE: Duration = Duration::from_millis(500);

pub struct Writer<'s> {
    store: &'s Store,
    out: &'s Path,
    force: bool,
    ledger: Mutex<Ledger>,
    /// Folders of ours that the sources no longer have.
    emptied: Vec<String>,
    /// Whether the store is on another disk than `out`, so that files cannot be renamed across.
    is_far: AtomicBool,
    is_clean: bool,
}

pub struct Written {
    /// `None` if the file is not in place.
    pub stamp: Option<Stamp>,
    pub problem: Option<Diagnostic>,
}

impl<'s> Writer<'s> {
    pub fn open(store: &'s Store, out: &'s Path, force: bool) -> io::Result<Self> {
        fs::create_dir_all(out)?;
        let mut ledger = Ledger::open(store)?;
        if ledger.is_new {
            recognise_outputs(out, "", &mut ledger)?;
        }
        Ok(Self {
            store,
            out,
            force,
            ledger: Mutex::new(ledger),
            emptied: Vec::new(),
            is_far: AtomicBool::new(false),
            is_clean: true,
        })
    }

    /// Deletes the files of ours that no source gives any more, and returns how many. This comes
    /// before any writing, as a renamed file may be the same file to a disk that ignores case.
    pub fn remove_leftovers(&mut self, sources: &Sources, has_maps: bool, report: &mut Report) -> usize {
        let mut wanted: FxHashSet<String> =
            sources.files.iter().flat_map(|source| output_names(source, has_maps)).collect();
        wanted.extend(sources.folders.iter().map(|folder| format!("{folder}/")));
        let is_hidden =
            |name: &str| sources.unreadable.iter().any(|unreadable| name.starts_with(unreadable.trim_end_matches('x')));
        let mut ledger = lock(&self.ledger);
        let leftovers = ledger.names().filter(|name| !wanted.contains(*name) && !is_hidden(name)).cloned();
        let (folders, files): (Vec<_>, Vec<_>) = leftovers.partition(|name| name.ends_with('/'));
        let mut removed = 0;
        for name in files {
            let path = paths::join(self.out, &name);
            match fs::read(&path) {
                Ok(bytes) if !ledger.hashes(&name).contains(&hash(&bytes)) => {
                    report.push(
                        &path,
                        problem(
                            Code::EditedOutput,
                            "this output has no source any more, but it was edited, so it is kept",
                        ),
                    );
                }
                Ok(_) => match fs::remove_file(&path) {
                    Ok(()) => removed += usize::from(!name.ends_with(".luau.map")),
                    Err(error) => {
                        report.push(&path, io_problem("remove this old output", &error));
                        self.is_clean = false;
                        continue;
                    }
                },
                Err(_) => {}
            }
            ledger.forget(&name);
        }
        drop(ledger);
        self.emptied = folders;
        let fold = |name: &String| name.trim_end_matches('/').to_lowercase();
        let emptied: FxHashSet<_> = self.emptied.iter().map(fold).collect();
        if !emptied.is_empty() && wanted.iter().any(|name| emptied.contains(&fold(name))) {
            self.remove_emptied_folders();
        }
        removed
    }

    /// Deepest first, with a pause before each level.
    fn remove_emptied_folders(&mut self) {
        let depth = |name: &String| name.matches('/').count();
        let folders = std::mem::take(&mut self.emptied);
        for level in folders.iter().map(depth).collect::<BTreeSet<_>>().into_iter().rev() {
            let is_empty = |name: &&String| {
                fs::read_dir(paths::join(self.out, name)).is_ok_and(|mut entries| entries.next().is_none())
            };
            let empty: Vec<_> = folders.iter().filter(|name| depth(name) == level).filter(is_empty).collect();
            if !empty.is_empty() {
                std::thread::sleep(ROJO_PAUSE);
            }
            empty.into_iter().for_each(|name| _ = fs::remove_dir(paths::join(self.out, name)));
        }
        folders.iter().for_each(|name| lock(&self.ledger).forget(name));
    }

    pub fn make_folders(&self, sources: &Sources, report: &mut Report) {
        for name in &sources.folders {
            let folder = paths::join(self.out, name);
            let made = lock(&self.ledger)
                .announce(&format!("{name}/"), 0)
                .and_then(|()| if folder.is_dir() { Ok(()) } else { fs::create_dir(&folder) });
            made.err().into_iter().for_each(|error| report.push(&folder, io_problem("make this folder", &error)));
        }
    }

    /// Leaves a file that has these bytes already untouched.
    pub fn write(&self, core: usize, name: &str, bytes: &[u8]) -> Written {
        let path = paths::join(self.out, name);
        let failed = |problem| Written { stamp: None, problem: Some(problem) };
        let existing = match fs::read(&path) {
            Ok(existing) => Some(existing),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return failed(io_problem("replace this", &error)),
        };
        let mut warning = None;
        if let Some(existing) = existing.as_ref().filter(|existing| *existing != bytes) {
            let known = lock(&self.ledger).hashes(name).to_vec();
            if known.is_empty() && !self.force {
                let error = problem(Code::ForeignOutput, "luaux did not write this file, so it will not overwrite it");
                return failed(error.with_note("move it out of the output folder, or build with `--force`"));
            }
            if !known.contains(&hash(existing)) {
                match self.keep_copy(name, existing) {
                    Ok(copy) => {
                        warning = (!known.is_empty())
                            .then(|| edited(&paths::relative(&copy, paths::parent(paths::parent(&self.store.folder)))))
                    }
                    Err(error) => return failed(io_problem("keep a copy of this edited file", &error)),
                }
            }
        }
        let hash = hash(bytes);
        let announced = lock(&self.ledger).announce(name, hash);
        match announced
            .and_then(|()| if existing.as_deref() == Some(bytes) { Ok(()) } else { self.put(core, &path, bytes) })
        {
            Ok(()) => lock(&self.ledger).confirm(name, hash),
            Err(error) => return failed(io_problem("write this file", &error)),
        }
        Written { stamp: Stamp::of(&path), problem: warning }
    }

    fn keep_copy(&self, name: &str, bytes: &[u8]) -> io::Result<PathBuf> {
        let copy = paths::join(
            &paths::parent(&self.store.folder).join("replaced").join(format!("{:08x}", hash(bytes) as u32)),
            name,
        );
        fs::create_dir_all(paths::parent(&copy))?;
        fs::write(&copy, bytes).map(|()| copy)
    }

    /// Writes outside `out` and renames in, so that nothing ever sees half a file.
    fn put(&self, core: usize, path: &Path, bytes: &[u8]) -> io::Result<()> {
        let through = |staged: PathBuf| {
            fs::write(&staged, bytes)
                .and_then(|()| fs::rename(&staged, path))
                .inspect_err(|_| _ = fs::remove_file(&staged))
        };
        let is_far =
            |result: &io::Result<()>| result.as_ref().is_err_and(|error| error.kind() == ErrorKind::CrossesDevices);
        if !self.is_far.load(Ordering::Relaxed) {
            // A folder for each core, as the system locks a folder to add a file to it.
            let folder = self.store.folder.join(format!("stage-{core}"));
            let result = through(folder.join("file"))
                .or_else(|_| fs::create_dir_all(&folder).and_then(|()| through(folder.join("file"))));
            if !is_far(&result) {
                return result;
            }
            self.is_far.store(true, Ordering::Relaxed);
        }
        let (real_out, name) = (fs::canonicalize(self.out)?, format!(".luaux-{}-{core}.tmp", std::process::id()));
        // If `out` is the top of its disk, there is nowhere to stage but inside it.
        through(paths::parent(&real_out).join(&name)).or_else(|_| through(path.with_file_name(name)))
    }

    /// Returns whether nothing is left for the next build to clean up.
    pub fn finish(mut self) -> bool {
        self.remove_emptied_folders();
        let ledger = self.ledger.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner);
        ledger.close(self.store).is_ok() && self.is_clean
    }
}

fn edited(copy: &str) -> Diagnostic {
    problem(Code::EditedOutput, "this output was edited by hand, and has been built again")
        .with_note(format!("make the change in its source; the edited text is in `{copy}`"))
}

/// With no ledger to go by, an output is ours if the map beside it says so.
fn recognise_outputs(out: &Path, prefix: &str, ledger: &mut Ledger) -> io::Result<bool> {
    let mut has_any = false;
    for entry in fs::read_dir(paths::join(out, prefix)).into_iter().flatten().flatten() {
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() && recognise_outputs(out, &format!("{name}/"), ledger)? {
            ledger.announce(&format!("{name}/"), 0)?;
            has_any = true;
        }
        let Some(output) = name.strip_suffix(".map").filter(|output| output.ends_with(".luau")) else { continue };
        let map = fs::read(entry.path()).unwrap_or_default();
        if let Some(output_hash) = output_hash_in(&map) {
            ledger.announce(&name, hash(&map))?;
            ledger.announce(output, output_hash)?;
            has_any = true;
        }
    }
    Ok(has_any)
}
