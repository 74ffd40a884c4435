//! Adopts the scripts that Studio's Script Sync keeps on the disk.

use std::collections::BTreeSet;
use std::path::Path;

use super::{Said, Setup};
use crate::base::diagnostic::Report;
use crate::base::paths;
use crate::project::config::Roots;
use crate::project::disk::Disk;
use crate::project::ownership::OwnFiles;
use crate::project::{CONFIG_FILE, Project, script_sync};

impl Setup<'_> {
    /// Returns false, and changes nothing, if there are no folders of services.
    pub(super) fn adopt_synced_folders(&mut self, own: &OwnFiles) -> Result<bool, Report> {
        let project = match self.project.root.join(CONFIG_FILE).exists() {
            true => self.project.clone(),
            false => self.project_for_services(own),
        };
        let places = script_sync::places(&project, &self.disk);
        if places.is_empty() {
            return Ok(false);
        }
        self.project = project;
        self.write_config(own)?;
        for service in places.iter().flat_map(|place| &place.services) {
            let output = self.name_of(&self.project.output_of(service));
            self.advise(service, &format!("Studio is to sync with `{output}` from now on"));
        }
        self.advise_on_unbuilt_scripts(own);
        let (unplaced, _) = script_sync::check(&self.project, &self.project.sources(), &Disk::default());
        unplaced.diagnostics.iter().for_each(|(path, warning)| self.advise(path, &warning.message));
        let next = "stop Script Sync in Studio and keep the files, run `luaux watch`, and sync with the new folders. \
            From then on, edit scripts on the disk only";
        (self.say)(Said::Next(next.to_owned()));
        Ok(true)
    }

    /// Builds each folder that has services in it or, where that is the project's own, just the services.
    fn project_for_services(&self, own: &OwnFiles) -> Project {
        let (root, mut config) = (&self.project.root, self.project.config.clone());
        let place_of = |script: &Path| {
            let folders = script.ancestors().take_while(|folder| folder != root);
            Some(paths::parent(folders.filter(|folder| script_sync::is_script_home(folder)).last()?).to_owned())
        };
        let scripts = self.scripts_among(own);
        let places: BTreeSet<_> = scripts.iter().filter_map(|script| place_of(script)).collect();
        // Deeper down, a service's name is more likely that of a mock or a test's input.
        let places: Vec<_> = places.into_iter().filter(|place| place == root || place.parent() == Some(root)).collect();
        let has_sources = !self.named_roots.is_empty() || scripts.iter().any(|script| self.project.holds(script));
        if has_sources || places.is_empty() {
            return self.with_free_output(config);
        }
        config.build.src = if places.contains(root) {
            let folders = self.disk.list(root);
            let services = folders.iter().filter(|entry| script_sync::is_service(&root.join(&entry.name)));
            Roots::Several(services.filter(|entry| entry.is_folder).map(|entry| entry.name.to_string()).collect())
        } else {
            self.as_setting(&places)
        };
        self.with_free_output(config)
    }
}
