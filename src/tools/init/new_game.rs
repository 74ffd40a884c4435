//! Writes a Rojo project for a folder that has none: for its scripts or, if there are none, for a
//! sample game.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::mounts::{self, Mount};
use super::{SPARE_OUT, Setup, has_files};
use crate::base::diagnostic::Report;
use crate::base::paths;
use crate::project::config::{Config, json};
use crate::project::ownership::OwnFiles;
use crate::project::{CONFIG_FILE, DEFAULT_ROJO_PROJECTS, Project, STATE_FOLDER};

const STARTER_FILES: [(&str, &str); 4] = [
    ("shared/Sword.luaux", include_str!("template/Sword.luaux")),
    ("shared/Katana.luaux", include_str!("template/Katana.luaux")),
    ("server/Main.server.luaux", include_str!("template/Main.server.luaux")),
    ("client/Hud.client.luaux", include_str!("template/Hud.client.luaux")),
];

/// The file or folder in `root` that is or holds `file`.
fn top_entry<'f>(root: &Path, file: &'f Path) -> Option<&'f Path> {
    file.ancestors().find(|path| path.parent() == Some(root))
}

impl Setup<'_> {
    /// The project file comes last, so that a run which is cut short comes back here.
    pub(super) fn start_game(&mut self, own: &OwnFiles) -> Result<(), Report> {
        let root = self.project.root.clone();
        let scripts = self.scripts_among(own);
        if !root.join(CONFIG_FILE).exists() {
            self.choose_folders_for(&scripts);
        }
        let starters =
            STARTER_FILES.map(|(name, text)| (paths::join(&self.project.src, name), text));
        let is_starter = |file: &PathBuf| {
            starters.iter().any(|(starter, text)| {
                starter == file && std::fs::read(file).is_ok_and(|read| read == text.as_bytes())
            })
        };
        let mut files: BTreeSet<_> = self.project.sources().paths(&self.project.src).collect();
        let is_sample = !self.project.lists_roots()
            && files.iter().chain(scripts.iter().copied()).all(is_starter);
        let missing: Vec<_> =
            starters.iter().filter(|(file, _)| is_sample && files.insert(file.clone())).collect();

        let mounts = mounts::of(&self.project, &files);
        self.keep_lua_extensions(mounts.iter().map(|mount| mount.source.clone()), own);
        self.write_config(own)?;
        missing.into_iter().try_for_each(|(file, text)| self.create(file, text))?;
        let file = root.join(DEFAULT_ROJO_PROJECTS[0]);
        self.create(&file, &self.project_text(&mounts))?;
        for mount in mounts.iter().filter(|_| !is_sample) {
            let caveat = if mount.is_guess {
                ", which clients cannot read; move it if they need it"
            } else {
                ""
            };
            self.advise(&mount.source, &format!("is in {}{caveat}", mount.place.join(".")));
        }
        self.advise_on_unbuilt_scripts(own);
        self.new_project_file = Some(file);
        Ok(())
    }

    /// Leaves out what is in the output or in a hidden folder.
    pub(super) fn scripts_among<'o>(&self, own: &'o OwnFiles) -> Vec<&'o PathBuf> {
        let is_hidden = |file: &Path| self.name_of(file).starts_with('.');
        own.modules()
            .filter(|file| !is_hidden(file) && !file.starts_with(&self.project.out))
            .collect()
    }

    pub(super) fn advise_on_unbuilt_scripts(&mut self, own: &OwnFiles) {
        let unbuilt = self.scripts_among(own).into_iter().filter(|file| !self.project.holds(file));
        let at_top: BTreeSet<_> =
            unbuilt.filter_map(|file| top_entry(&self.project.root, file)).collect();
        for path in at_top {
            self.advise(path, "is neither built nor in the game; `src` in luaux.toml can list it");
        }
    }

    fn choose_folders_for(&mut self, scripts: &[&PathBuf]) {
        let (root, mut config) = (self.project.root.clone(), self.project.config.clone());
        if self.named_roots.is_empty()
            && !scripts.is_empty()
            && !scripts.iter().any(|file| self.project.holds(file))
        {
            let at_top = scripts.iter().filter_map(|file| top_entry(&root, file));
            let roots: BTreeSet<_> = at_top.map(PathBuf::from).collect();
            config.build.src = self.as_setting(&Vec::from_iter(roots));
        }
        self.project = self.with_free_output(config);
    }

    pub(super) fn with_free_output(&self, mut config: Config) -> Project {
        if has_files(&self.project.out)
            && !self.project.root.join(STATE_FOLDER).join(".gitignore").exists()
        {
            config.build.out = SPARE_OUT.into();
        }
        Project::new(&self.project.root, config)
    }

    fn project_text(&self, mounts: &[Mount]) -> String {
        let name = json::quote(paths::file_name(&self.project.root));
        let mounts: Vec<_> = mounts.iter().collect();
        format!(
            "{{\n  \"name\": {name},\n  \"tree\": {}\n}}\n",
            self.node(&mounts, 0, Some("DataModel"))
        )
    }

    /// The node that all the `mounts` are in, `depth` names down.
    fn node(&self, mounts: &[&Mount], depth: usize, class: Option<&str>) -> String {
        let (here, mut below): (Vec<&Mount>, Vec<_>) =
            mounts.iter().partition(|mount| mount.place.len() == depth);
        let path = here.first().map(|mount| self.name_of(&self.project.output_of(&mount.source)));
        let own = match path {
            Some(path) => Some(format!("\"$path\": {}", json::quote(path))),
            None => class.map(|class| format!("\"$className\": \"{class}\"")),
        };
        if below.is_empty() {
            return format!("{{ {} }}", own.unwrap_or_default());
        }
        below.sort_by_key(|mount| &mount.place);
        let child = |group: &[&Mount]| {
            let is_service = depth == 0 || depth == 1 && group[0].place[0] == "StarterPlayer";
            let node = self.node(group, depth + 1, (!is_service).then_some("Folder"));
            format!("{}: {node}", json::quote(&*group[0].place[depth]))
        };
        let children =
            below.chunk_by(|one, other| one.place[depth] == other.place[depth]).map(child);
        let indent = "  ".repeat(depth + 1);
        let lines: Vec<_> =
            own.into_iter().chain(children).map(|line| format!("{indent}  {line}")).collect();
        format!("{{\n{}\n{indent}}}", lines.join(",\n"))
    }
}
