//! Adopts the scripts that Studio's Script Sync keeps on the disk.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::{Message, Setup};
use crate::base::diagnostic::{Code, Report};
use crate::base::paths;
use crate::project::config::Roots;
use crate::project::disk::Disk;
use crate::project::ownership::OwnFiles;
use crate::project::{CONFIG_FILE, Project, problem, script_sync};

impl Setup<'_> {
    /// Returns false, and changes nothing, if there are no folders of services, or if one of the
    /// `rojo_files` serves them.
    pub(super) fn adopt_synced_folders(
        &mut self,
        own: &OwnFiles,
        rojo_files: &[PathBuf],
    ) -> Result<bool, Report> {
        let project = match self.project.root.join(CONFIG_FILE).exists() {
            true => self.project.clone(),
            false => self.project_for_services(own),
        };
        let places = script_sync::places(&project, &self.disk);
        let is_for_the_game =
            |file: &PathBuf| script_sync::is_for_the_game(&project, &self.disk, file);
        if places.is_empty() || rojo_files.iter().any(is_for_the_game) {
            return Ok(false);
        }
        self.project = project;
        self.write_config(own)?;
        for service in places.iter().flat_map(|place| &place.services) {
            let output = self.name_of(&self.project.output_of(service));
            self.advise(service, &format!("Studio is to sync with `{output}` from now on"));
        }
        self.advise_on_unbuilt_scripts(own);
        let (unplaced, _) =
            script_sync::check(&self.project, &self.project.sources(), &Disk::default());
        unplaced.diagnostics.iter().for_each(|(path, warning)| self.advise(path, &warning.message));
        let next = "stop Script Sync in Studio and keep the files, run `luaux watch`, \
            and sync with the new folders. From then on, edit scripts on the disk only";
        (self.report_line)(Message::Next(next.to_owned()));
        Ok(true)
    }

    /// In the Rojo project that `init` would write, such a script would be a module, and never run.
    pub(super) fn refuse_unplaced_scripts(&self, own: &OwnFiles) -> Result<(), Report> {
        let is_built = |script: &Path| self.named_roots.is_empty() || self.project.holds(script);
        let mut scripts = self.scripts_among(own).into_iter();
        let Some(script) =
            scripts.find(|script| script_sync::has_own_suffix(script) && is_built(script))
        else {
            return Ok(());
        };
        let error = problem(
            Code::Config,
            "this is named as Script Sync names scripts, but it is in no service's folder",
        )
        .with_note("sync each folder to its path in the game, such as `ServerScriptService/Combat`")
        .with_note("or, for Rojo, write `.client` for `.local` and `.server` for `.legacy`");
        Err(Report::about(script, None, error))
    }

    /// Builds each folder that has services in it or, where that is the project's own, just the
    /// services.
    fn project_for_services(&self, own: &OwnFiles) -> Project {
        let (root, mut config) = (&self.project.root, self.project.config.clone());
        let place_of = |script: &Path| {
            let folders = script.ancestors().take_while(|folder| folder != root);
            Some(
                paths::parent(folders.filter(|folder| script_sync::is_script_home(folder)).last()?)
                    .to_owned(),
            )
        };
        let scripts = self.scripts_among(own);
        let places: BTreeSet<_> = scripts.iter().filter_map(|script| place_of(script)).collect();
        // Deeper down and beside other scripts, a service's name is more likely that of a mock or a
        // test's input.
        let are_all_placed = scripts.iter().all(|script| place_of(script).is_some());
        let is_likely =
            |place: &PathBuf| are_all_placed || place == root || place.parent() == Some(root);
        let places: Vec<_> = places.into_iter().filter(is_likely).collect();
        let has_sources =
            !self.named_roots.is_empty() || scripts.iter().any(|script| self.project.holds(script));
        if has_sources || places.is_empty() {
            return self.with_free_output(config);
        }
        config.build.src = if places.contains(root) {
            let folders = self.disk.list(root);
            let services =
                folders.iter().filter(|entry| script_sync::is_service(&root.join(&entry.name)));
            Roots::Several(
                services
                    .filter(|entry| entry.is_folder)
                    .map(|entry| entry.name.to_string())
                    .collect(),
            )
        } else {
            self.as_setting(&places)
        };
        self.with_free_output(config)
    }
}
