//! Points the aliases of Luau's config files, and the lists of package manifests, at the output.

use std::path::Path;

use jsonc_parser::ast::Object;
use toml::de::{DeTable, DeValue};

use super::{Edits, Settings, Setup};
use crate::base::diagnostic::Report;
use crate::base::paths;
use crate::base::text::span;
use crate::project::config::json;
use crate::project::config::luaurc::LuauConfig;
use crate::project::ownership::OwnFiles;

/// The keys of `wally.toml` and `pesde.toml` that name the package's files.
const FILE_KEYS: [&str; 5] = ["include", "includes", "build_files", "lib", "bin"];

impl Setup<'_> {
    pub(super) fn repoint_manifests(&mut self, own: &OwnFiles) {
        for file in own.named(|name| matches!(name, ".luaurc" | ".config.luau" | "wally.toml" | "pesde.toml")) {
            // One among the sources is copied with them.
            if !self.project.holds(&file) {
                self.repoint_manifest(&file).unwrap_or_else(|unreadable| self.name_unreadable(unreadable));
            }
        }
    }

    fn repoint_manifest(&mut self, file: &Path) -> Result<(), Report> {
        let settings = Settings::read(file)?;
        let edits = match paths::file_name(file) {
            ".luaurc" => self.aliases(file, &settings.json()?),
            ".config.luau" => self.aliases_in_a_program(file)?,
            _ => self.package_files(file, &settings.text),
        };
        self.apply(&settings, edits);
        Ok(())
    }

    /// A path or a glob that starts in `folder`, led into the output. `None` unless it leads into the sources.
    pub(super) fn in_output(&self, written: &str, folder: &Path) -> Option<String> {
        let target = paths::normalize(&folder.join(written.replace('\\', "/")));
        let is_source = self.project.holds(&target) || self.project.holds(&target.with_added_extension("luau"));
        let output = self.project.out.join(target.strip_prefix(&self.project.src).ok().filter(|_| is_source)?);
        let path = paths::relative(&paths::normalize(&output), folder);
        let start = if written.starts_with("./") && !path.starts_with("../") { "./" } else { "" };
        Some(format!("{start}{path}{}", if written.ends_with('/') { "/" } else { "" }))
    }

    fn aliases(&self, file: &Path, config: &Object) -> Edits {
        let mut edits = Edits::default();
        let aliases = config.get_object("aliases").into_iter().flat_map(|all| &all.properties);
        for path in aliases.filter_map(|alias| alias.value.as_string_lit()) {
            if let Some(new) = self.in_output(&path.value, paths::parent(file)) {
                edits.add(json::span_of(path.range), &path.value, &new, json::quote(&*new));
            }
        }
        edits
    }

    fn aliases_in_a_program(&mut self, file: &Path) -> Result<Edits, Report> {
        for (name, path) in LuauConfig::read(&self.disk, paths::parent(file))?.aliases {
            if let Some(new) = self.in_output(&path, paths::parent(file)) {
                self.advise(file, &format!("change the alias `{name}` from `{path}` to `{new}`"));
            }
        }
        Ok(Edits::default())
    }

    fn package_files(&mut self, file: &Path, text: &str) -> Edits {
        let (folder, mut edits) = (paths::parent(file), Edits::default());
        let Ok(manifest) = DeTable::parse(text) else { return edits };
        let tables = manifest.get_ref().values().filter_map(|value| value.get_ref().as_table());
        let entries: Vec<_> = tables.chain([manifest.get_ref()]).flatten().collect();
        let out = paths::relative(&self.project.out, folder);
        let has_code = self.project.leads_to_a_root(folder);
        let is_private =
            entries.iter().any(|(key, value)| key.get_ref() == "private" && value.get_ref().as_bool() == Some(true));
        if out.starts_with("../") {
            if has_code && !is_private {
                self.advise(file, &format!("to publish this package, copy its files from `{out}` into it first"));
            }
            return edits;
        }
        for (key, value) in entries.iter().filter(|(key, _)| FILE_KEYS.contains(&key.get_ref().as_ref())) {
            let values = match value.get_ref() {
                DeValue::Array(values) => values.iter().collect(),
                _ => vec![*value],
            };
            // Wally enters only the folders that are listed themselves.
            let mut needs_out = key.get_ref() == "include" && self.project.lists_roots();
            for (place, old) in values.iter().filter_map(|value| Some((value.span(), value.get_ref().as_str()?))) {
                let Some(new) = self.in_output(old, folder) else { continue };
                let above = std::mem::take(&mut needs_out).then(|| format!("{}, ", toml::Value::from(&*out)));
                let written = above.unwrap_or_default() + &toml::Value::from(&*new).to_string();
                edits.add(span(place.start, place.end), old, &new, written);
            }
        }
        if has_code && !is_private && !entries.iter().any(|(key, _)| key.get_ref().starts_with("include")) {
            self.advise(
                file,
                &format!("to publish this package, list `{out}` and `{out}/**` as included, since git ignores them"),
            );
        }
        edits
    }
}
