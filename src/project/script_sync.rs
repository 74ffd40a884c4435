//! Studio's Script Sync, which has no project file: folders that are named after services give the
//! game's tree.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::config::json;
use super::disk::Disk;
use super::sources::Sources;
use super::{Project, problem, rojo};
use crate::base::diagnostic::{Code, Report, nearest};
use crate::base::paths;
use crate::compiler::names::roblox;

/// The containers of `StarterPlayer`, which can be synced without it.
pub const PLAYER_CONTAINERS: [&str; 2] = ["StarterCharacterScripts", "StarterPlayerScripts"];

/// One of these marks the layout. Other services have names that any folder might have, such as
/// `Stats`.
const SCRIPT_HOMES: [&str; 9] = [
    "ReplicatedFirst",
    "ReplicatedStorage",
    "ServerScriptService",
    "ServerStorage",
    "StarterCharacterScripts",
    "StarterGui",
    "StarterPack",
    "StarterPlayer",
    "StarterPlayerScripts",
];

/// A folder that holds the services of one place.
pub struct SyncedPlace {
    pub folder: PathBuf,
    /// The folders in it that are built, and named after a service or a container of
    /// `StarterPlayer`.
    pub services: Vec<PathBuf>,
}

/// Each root, or folder of roots, that has services in it. None if the project uses Rojo.
pub fn places(project: &Project, disk: &Disk) -> Vec<SyncedPlace> {
    if project.config.build.project.is_some() || project.rojo_file(disk).is_some() {
        return Vec::new();
    }
    // `is_service` loads the reflection database, which would double the time of an idle build.
    let has_script_home = |folder: &Path| {
        disk.list(folder).iter().any(|entry| is_script_home(Path::new(&entry.name)))
    };
    if !project.roots.iter().any(|root| is_script_home(root) || has_script_home(root)) {
        return Vec::new();
    }
    let folders: BTreeSet<&Path> = project
        .roots
        .iter()
        .map(|root| if is_service(root) { paths::parent(root) } else { root })
        .collect();
    let place = |folder: &Path| {
        let entries = disk.list(folder);
        let subfolders =
            entries.iter().filter(|entry| entry.is_folder).map(|entry| folder.join(&entry.name));
        let services = subfolders.filter(|path| is_service(path) && project.holds(path)).collect();
        SyncedPlace { folder: folder.to_owned(), services }
    };
    let has_scripts = |place: &SyncedPlace| place.services.iter().any(|path| is_script_home(path));
    let places: Vec<_> = folders.into_iter().map(place).filter(has_scripts).collect();
    let uses_rojo =
        || project.rojo_files(disk).iter().any(|file| is_for_the_game(project, disk, file));
    if places.is_empty() || uses_rojo() { Vec::new() } else { places }
}

/// Whether a Rojo project file serves the game's sources. That of a plugin beside them, or of a
/// library inside a service, does not.
pub fn is_for_the_game(project: &Project, disk: &Disk, file: &Path) -> bool {
    let folder = paths::parent(file);
    if folder == project.root {
        return true;
    }
    if folder.ancestors().take_while(|above| *above != project.root).any(is_script_home) {
        return false;
    }
    let Some(Ok(text)) = disk.read_config(file) else { return true };
    let Ok(object) = json::parse_object(&text) else { return true };
    let mut targets =
        rojo::path_literals(&object).into_iter().map(|path| rojo::target_of(folder, path));
    targets.any(|target| {
        project.holds(&target)
            || project.leads_to_a_root(&target)
            || target.starts_with(&project.out)
    })
}

pub fn is_script_home(folder: &Path) -> bool {
    SCRIPT_HOMES.contains(&paths::file_name(folder))
}

pub fn is_service(folder: &Path) -> bool {
    // Roblox has a service by the name of Wally's folder, which holds no scripts.
    let name = paths::file_name(folder);
    is_script_home(folder) || roblox::is_service(name) && name != "Packages"
}

/// Whether the script's name has a suffix that Script Sync knows and Rojo does not.
pub fn has_own_suffix(script: &Path) -> bool {
    script
        .file_stem()
        .and_then(|stem| Path::new(stem).extension())
        .is_some_and(|kind| kind == "local" || kind == "legacy")
}

/// Names the scripts that are in no service. Also returns the folders in `out` that Studio syncs
/// with.
pub fn check(project: &Project, sources: &Sources, disk: &Disk) -> (Report, Vec<PathBuf>) {
    let places = places(project, disk);
    if places.is_empty() {
        return Default::default();
    }
    let services = || places.iter().flat_map(|place| &place.services);
    let mut unplaced = BTreeSet::new();
    for script in sources
        .paths(&project.src)
        .filter(|file| paths::is_module(file) && !paths::is_named_as_spec(file))
    {
        let is_at_top =
            |path: &&Path| places.iter().any(|place| path.parent() == Some(&place.folder));
        let top = script.ancestors().find(is_at_top);
        unplaced
            .extend(top.filter(|top| services().all(|service| service != top)).map(Path::to_owned));
    }
    let mut report = Report::default();
    for path in unplaced {
        let advice = match nearest(paths::file_name(&path), SCRIPT_HOMES) {
            Some(service) => format!("did you mean `{service}`?"),
            None => "move it into the folder of its service, or out of the sources".to_owned(),
        };
        let message =
            "luaux cannot tell where this is in the game, as it is in no service's folder";
        report.push(&path, problem(Code::OutsideServices, message).with_note(advice));
    }
    for place in &places {
        let folders = disk
            .list(&place.folder)
            .iter()
            .map(|entry| place.folder.join(&entry.name))
            .collect::<Vec<_>>();
        for unbuilt in
            folders.iter().filter(|folder| is_script_home(folder) && !project.holds(folder))
        {
            let warning = problem(Code::OutsideServices, "this service's folder is not built");
            report.push(unbuilt, warning.with_note("add it to `src` in luaux.toml"));
        }
    }

    (report, services().map(|service| project.output_of(service)).collect())
}
