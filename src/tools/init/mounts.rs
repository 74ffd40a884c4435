//! Where in the game each source goes, when no project file says.
//!
//! Names decide: `server`, `client`, `shared`, a service's, or a script's `.server` and `.client`.
//! Where there is any server code, anything with no such name goes to the server too, so that
//! clients cannot read it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::base::paths::{self, is_module};
use crate::project::{Project, tree};

pub struct Mount {
    /// The names of the instances, from the service down.
    pub place: Vec<String>,
    pub source: PathBuf,
    /// Whether it is on the server only by default.
    pub is_guess: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Side {
    Server,
    Client,
    Shared,
}

const SERVICES: [&[&str]; 9] = [
    &["ReplicatedFirst"],
    &["ReplicatedStorage"],
    &["ServerScriptService"],
    &["ServerStorage"],
    &["StarterGui"],
    &["StarterPack"],
    &["StarterPlayer", "StarterCharacterScripts"],
    &["StarterPlayer", "StarterPlayerScripts"],
    &["Workspace"],
];

impl Side {
    /// A name such as `ServerList` is only a hint, which a `client` or `shared` folder around it
    /// overrules.
    fn of_name(path: &Path, is_file: bool, takes_hints: bool) -> Option<Side> {
        let name = if is_file { path.file_stem()?.to_str()? } else { paths::file_name(path) };
        let (lower, is_script) = (name.to_ascii_lowercase(), name.contains('.'));
        let hints_at_server = name.ends_with("Server")
            || lower.split(['-', '_']).any(|word| word.starts_with("server"));
        match (lower.rsplit('.').next()?, is_file) {
            ("server" | "backend", false) => Some(Side::Server),
            ("client" | "frontend", false) => Some(Side::Client),
            ("shared" | "common", false) => Some(Side::Shared),
            ("server" | "legacy", true) if is_script => Some(Side::Server),
            ("client" | "local", true) if is_script => Some(Side::Client),
            _ => (takes_hints && hints_at_server).then_some(Side::Server),
        }
    }

    /// Its container, and the name that a whole source folder has there.
    fn home(self) -> (&'static [&'static str], &'static str) {
        match self {
            Side::Server => (&["ServerScriptService"], "Server"),
            Side::Client => (&["StarterPlayer", "StarterPlayerScripts"], "Client"),
            Side::Shared => (&["ReplicatedStorage"], "Shared"),
        }
    }
}

pub fn of(project: &Project, files: &BTreeSet<PathBuf>) -> Vec<Mount> {
    let mut planner = Planner { project, files, mounts: Vec::new() };
    let has_server_code = planner.sides_in(&project.src).any(|(side, _)| side == Side::Server);
    // Scripts outside `src` may be anything, such as the project's tools.
    let is_library = !has_server_code && project.src == project.root.join("src");
    for root in &project.roots {
        planner.place(root, is_library.then_some(Side::Shared));
    }
    planner.mounts
}

struct Planner<'p> {
    project: &'p Project,
    files: &'p BTreeSet<PathBuf>,
    mounts: Vec<Mount>,
}

impl<'p> Planner<'p> {
    fn files_in<'f>(&self, folder: &'f Path) -> impl Iterator<Item = &'p PathBuf> + use<'p, 'f> {
        self.files
            .range(folder.to_owned()..)
            .take_while(move |file| file.starts_with(folder) && *file != folder)
    }

    /// The sides that the names below the folder suggest, each with whether the name is a folder's.
    fn sides_in(&self, folder: &Path) -> impl Iterator<Item = (Side, bool)> {
        self.files_in(folder).flat_map(move |file| {
            let folders = file.ancestors().skip(1).take_while(move |above| *above != folder);
            let of_folder =
                |folder| self.side_of(folder).or(self.service(folder).map(|_| Side::Shared));
            folders
                .filter_map(of_folder)
                .map(|side| (side, true))
                .chain(self.side_of(file).map(|side| (side, false)))
        })
    }

    fn side_of(&self, path: &Path) -> Option<Side> {
        let mut above = path.ancestors().skip(1).take_while(|folder| *folder != self.project.root);
        let takes_hints = above.all(|folder| Side::of_name(folder, false, false).is_none());
        Side::of_name(path, self.files.contains(path), takes_hints)
    }

    fn service(&self, folder: &Path) -> Option<&'static [&'static str]> {
        let parent = paths::parent(folder);
        let is_at_top =
            self.project.src.starts_with(parent) || paths::file_name(parent) == "StarterPlayer";
        let is_named = |service: &&[&str]| {
            service.last().is_some_and(|name| name.eq_ignore_ascii_case(paths::file_name(folder)))
        };
        SERVICES.into_iter().find(is_named).filter(|_| is_at_top)
    }

    /// `outer` is the side of the folder that it is in, if that is known.
    fn place(&mut self, path: &Path, outer: Option<Side>) {
        if self.files.contains(path) {
            return self.mount(path, self.side_of(path).or(outer));
        } else if let Some(service) = self.service(path) {
            let place = service.iter().map(|name| name.to_string()).collect();
            return self.mounts.push(Mount { place, source: path.to_owned(), is_guess: false });
        }
        let named = self.side_of(path);
        let inner: Vec<_> = self.sides_in(path).collect();
        let has_server_code = inner.iter().any(|(side, _)| *side == Side::Server);
        let children = self
            .files_in(path)
            .filter_map(|file| file.ancestors().find(|child| child.parent() == Some(path)));
        let children: BTreeSet<_> = children.collect();
        let is_one_script = children
            .iter()
            .any(|child| paths::file_name(child).starts_with("init.") && is_module(child));
        match (named, inner.first()) {
            (Some(side), _) if side == Side::Server || !has_server_code => self.mount(path, named),
            (None, None) => self.mount(path, outer),
            // Modules go with the scripts beside them, but to clients only where nothing is the
            // server's.
            (None, Some(&(side, _)))
                if inner.iter().all(|sign| *sign == (side, false))
                    && (side == Side::Server || outer.is_some() || is_one_script) =>
            {
                self.mount(path, Some(side))
            }
            // A folder with an `init` script cannot be taken apart.
            _ if is_one_script => self.mount(path, outer.filter(|_| !has_server_code)),
            _ => children.into_iter().for_each(|child| self.place(child, named.or(outer))),
        }
    }

    fn mount(&mut self, source: &Path, side: Option<Side>) {
        let (container, usual_name) = side.unwrap_or(Side::Server).home();
        let inside = paths::inside(source, &self.project.src).unwrap_or(usual_name.into());
        // An `init` script beside the other roots has no folder to take its name from.
        let inside = if inside.starts_with("init.") && is_module(source) {
            format!("{usual_name}/{inside}")
        } else {
            inside
        };
        let output = if paths::is_luaux(source) { &inside[..inside.len() - 1] } else { &inside };
        let Some(instance) =
            (if self.files.contains(source) { tree::instance_path(output) } else { Some(output) })
        else {
            return;
        };
        let names = instance
            .split('/')
            .map(|name| if name.eq_ignore_ascii_case(usual_name) { usual_name } else { name });
        let place = container.iter().copied().chain(names).map(String::from).collect();
        self.mounts.push(Mount { place, source: source.to_owned(), is_guess: side.is_none() });
    }
}
