//! Lists the files under a folder of sources.

use std::fs;
use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use globset::GlobSet;

use super::disk::stamp::Stamp;
use super::disk::{Disk, Entry};
use super::{Project, STATE_FOLDER, io_problem, problem};
use crate::base::diagnostic::{Code, Report};
use crate::base::paths;

#[derive(Debug, Clone)]
pub struct Source {
    /// The path from the scanned folder, with forward slashes.
    pub name: String,
    pub stamp: Stamp,
    /// See `Project::keeps_lua_extension`.
    keeps_lua_extension: bool,
}

impl Source {
    pub fn is_luaux(&self) -> bool {
        self.name.ends_with(".luaux")
    }

    /// The path of its output from the output folder.
    pub fn output_name(&self) -> &str {
        let dropped = if self.keeps_lua_extension { "ux" } else { "x" };
        if self.is_luaux() { &self.name[..self.name.len() - dropped.len()] } else { &self.name }
    }
}

#[derive(Default)]
pub struct Sources {
    /// Sorted by name.
    pub files: Vec<Source>,
    pub folders: Vec<String>,
    /// What could not be read, and so must not be taken for deleted.
    pub unreadable: Vec<String>,
    /// Where the links among them lead.
    pub link_targets: Vec<PathBuf>,
    /// Changes when a file or folder comes or goes.
    pub structure: u64,
    pub report: Report,
    listings: Vec<(PathBuf, Arc<[Entry]>)>,
}

impl Sources {
    /// What the project builds, named from its `src`. `outputs` are folders to stay out of.
    pub fn of(project: &Project, outputs: &[&Path]) -> Sources {
        Sources::scan_for(project, &project.src, outputs, project.lists_roots(), None)
    }

    /// All that is under any folder.
    pub fn scan(project: &Project, folder: &Path, outputs: &[&Path]) -> Sources {
        Sources::scan_for(project, folder, outputs, false, None)
    }

    /// As `scan`, but `filter` says what is left out, and not `exclude` in luaux.toml.
    pub fn scan_where(project: &Project, folder: &Path, filter: Filter) -> Sources {
        Sources::scan_for(project, folder, &[&project.out], false, Some(filter))
    }

    fn scan_for(
        project: &Project,
        folder: &Path,
        outputs: &[&Path],
        keeps_to_roots: bool,
        filter: Option<Filter>,
    ) -> Sources {
        let real = |path: &Path| fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let mut scanner = Scanner {
            project,
            keeps_to_roots,
            has_lua_outputs: project.lists_roots() || !project.config.build.lua_outputs.is_empty(),
            sources: Sources::default(),
            now: SystemTime::now(),
            excluded: if filter.is_some() { GlobSet::empty() } else { project.config.excluded() },
            filter,
            prefix: paths::relative(folder, &project.root),
            outputs: outputs.iter().map(|output| real(output)).collect(),
            open: Vec::new(),
        };
        scanner.folder(folder, real(folder), "");
        scanner.sources.files.sort_unstable_by(|one, other| one.name.cmp(&other.name));
        scanner.sources.folders.sort_unstable();
        let mut hasher = xxhash_rust::xxh3::Xxh3Default::new();
        scanner.sources.files.iter().for_each(|source| source.name.hash(&mut hasher));
        (&scanner.sources.folders, &scanner.sources.unreadable).hash(&mut hasher);
        Sources { structure: hasher.finish(), ..scanner.sources }
    }

    pub fn get(&self, name: &str) -> Option<&Source> {
        self.files
            .binary_search_by(|source| source.name.as_str().cmp(name))
            .ok()
            .map(|index| &self.files[index])
    }

    /// The path of each file, given the `folder` that was scanned.
    pub fn paths(&self, folder: &Path) -> impl Iterator<Item = PathBuf> {
        self.files.iter().map(move |source| paths::join(folder, &source.name))
    }

    pub fn empty_folders(&self) -> impl Iterator<Item = &String> {
        self.folders.iter().filter(|folder| {
            let prefix = format!("{folder}/");
            self.files
                .get(self.files.partition_point(|source| source.name < prefix))
                .is_none_or(|next| !next.name.starts_with(&prefix))
        })
    }

    /// A view of the disk that need not list these folders again.
    pub fn disk(&self) -> Disk {
        Disk::knowing(self.listings.iter().cloned())
    }
}

/// What editors and file managers leave beside the files that they open.
pub fn is_temporary(name: &str) -> bool {
    const PREFIXES: [&str; 6] = [".#", "._", ".~", "~$", ".goutputstream-", ".subl"];
    const SUFFIXES: [&str; 10] = [
        "~",
        ".swp",
        ".swo",
        ".swx",
        ".tmp",
        ".bck",
        ".crswap",
        ".kate-swp",
        "___jb_tmp___",
        "___jb_old___",
    ];
    PREFIXES.iter().any(|prefix| name.starts_with(prefix))
        || SUFFIXES.iter().any(|suffix| name.ends_with(suffix))
        || name.starts_with('#') && name.ends_with('#')
        || name.contains(".luaux.tmp")
        || matches!(
            name,
            "4913" | ".DS_Store" | "Thumbs.db" | "desktop.ini" | ".git" | STATE_FOLDER
        )
}

/// Given a path and whether it is a folder, returns whether to include it.
type Filter<'f> = &'f mut dyn FnMut(&Path, bool) -> bool;

struct Scanner<'p, 'f> {
    filter: Option<Filter<'f>>,
    project: &'p Project,
    keeps_to_roots: bool,
    has_lua_outputs: bool,
    sources: Sources,
    now: SystemTime,
    excluded: GlobSet,
    /// The way from the project's root, where a glob may also start.
    prefix: String,
    outputs: Vec<PathBuf>,
    /// The real paths of the folders being read, outermost first.
    open: Vec<PathBuf>,
}

impl Scanner<'_, '_> {
    fn unreadable(&mut self, path: &Path, name: &str, error: &std::io::Error) {
        self.sources.unreadable.push(name.to_owned());
        self.sources.report.push(path, io_problem("read this", error));
    }

    fn folder(&mut self, folder: &Path, real: PathBuf, name: &str) {
        let entries = match fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>) {
            Ok(entries) => entries,
            // It was moved away as we looked.
            Err(error) if error.kind() == std::io::ErrorKind::NotFound && !name.is_empty() => {
                return;
            }
            Err(error) => return self.unreadable(folder, name, &error),
        };
        let is_whole = !self.keeps_to_roots || self.project.holds(folder);
        let is_wanted =
            |path: &Path| self.project.holds(path) || self.project.leads_to_a_root(path);
        let entries: Vec<_> =
            entries.into_iter().filter(|entry| is_whole || is_wanted(&entry.path())).collect();
        self.open.push(real);
        let mut listing: Vec<_> =
            entries.iter().filter_map(|entry| self.entry(entry, name)).collect();
        self.open.pop();
        listing.sort_unstable();
        self.sources.listings.extend(is_whole.then(|| (folder.to_owned(), listing.into())));
    }

    fn entry(&mut self, entry: &fs::DirEntry, folder_name: &str) -> Option<Entry> {
        let Ok(file_name) = entry.file_name().into_string() else {
            self.sources.report.push(
                &entry.path(),
                problem(Code::FileSystem, "this name is not Unicode, which Rojo needs")
                    .with_note("rename it"),
            );
            return None;
        };
        let name = if folder_name.is_empty() {
            file_name.clone()
        } else {
            format!("{folder_name}/{file_name}")
        };
        let is_excluded = || {
            let mut in_roots =
                self.project.roots.iter().filter_map(|root| paths::inside(&entry.path(), root));
            self.excluded.is_match(&name)
                || self.excluded.is_match(format!("{}/{name}", self.prefix))
                || in_roots.any(|name| self.excluded.is_match(name))
        };
        if is_temporary(&file_name) || !self.excluded.is_empty() && is_excluded() {
            return None;
        }
        let is_link = entry.file_type().is_ok_and(|kind| kind.is_symlink());
        let metadata = match if is_link { fs::metadata(entry.path()) } else { entry.metadata() } {
            Ok(metadata) => metadata,
            Err(_) if is_link => return self.skip_link(entry, "leads nowhere"),
            Err(error) => {
                if error.kind() != std::io::ErrorKind::NotFound {
                    self.unreadable(&entry.path(), &name, &error);
                }
                return None;
            }
        };
        if self
            .filter
            .as_mut()
            .is_some_and(|is_wanted| !is_wanted(&entry.path(), metadata.is_dir()))
        {
            return None;
        }
        let target = is_link.then(|| fs::canonicalize(entry.path()).ok()).flatten();
        if let Some(target) = &target {
            if self.open.iter().any(|open| open.starts_with(target)) {
                return self.skip_link(entry, "leads back to a folder that holds it");
            }
            if self
                .outputs
                .iter()
                .any(|output| output.starts_with(target) || target.starts_with(output))
            {
                return self.skip_link(entry, "leads to the output");
            }
            self.sources.link_targets.push(target.clone());
        }
        if metadata.is_dir() {
            let real = target
                .or_else(|| Some(self.open.last()?.join(&file_name)))
                .filter(|real| !self.outputs.contains(real))?;
            self.folder(&entry.path(), real, &name);
            self.sources.folders.push(name);
        } else if metadata.is_file() {
            let keeps_lua_extension =
                self.has_lua_outputs && self.project.keeps_lua_extension(&entry.path());
            self.sources.files.push(Source {
                name,
                stamp: Stamp::new(&metadata, self.now),
                keeps_lua_extension,
            });
        } else {
            return None;
        }
        Some(Entry { name: file_name, is_folder: metadata.is_dir() })
    }

    fn skip_link(&mut self, link: &fs::DirEntry, why: &str) -> Option<Entry> {
        self.sources.report.push(
            &link.path(),
            problem(Code::SkippedLink, format!("this link {why}, so it is skipped")),
        );
        None
    }
}
