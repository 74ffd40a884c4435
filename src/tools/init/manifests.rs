//! Points the aliases of Luau's config files, and the lists of package manifests, at the output.

use std::path::Path;

use jsonc_parser::ast::Object;
use swc_common::Span;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::publishing::{self, Repointed};
use super::{Edits, Settings, Setup};
use crate::base::diagnostic::{Report, quoted_list};
use crate::base::paths;
use crate::base::text::{SpanExt, line_break, span, splice};
use crate::project::config::json;
use crate::project::config::luaurc::{self, LuauConfig};
use crate::project::ownership::OwnFiles;
use crate::project::package::{MANIFESTS, Manager, Package};

/// The keys under `[target]` in `pesde.toml` that name the package's files.
const TARGET_KEYS: [&str; 4] = ["build_files", "lib", "bin", "scripts"];

impl Setup<'_> {
    pub(super) fn repoint_manifests(&mut self, own: &OwnFiles) {
        for file in
            own.named(|name| luaurc::FILE_NAMES.contains(&name) || MANIFESTS.contains(&name))
        {
            // One among the sources is copied with them.
            if !self.project.holds(&file) {
                self.repoint_manifest(&file)
                    .unwrap_or_else(|unreadable| self.advise_on_unreadable(unreadable));
            }
        }
    }

    /// One that git ignores is not ours to change.
    pub(super) fn advise_on_ignored_aliases(&mut self, own: &OwnFiles) {
        let files = luaurc::FILE_NAMES.map(|name| self.project.root.join(name));
        if let Some(file) =
            files.iter().find(|file| file.exists()).filter(|file| !own.files.contains(*file))
        {
            self.advise_on_aliases(file)
                .map(drop)
                .unwrap_or_else(|unreadable| self.advise_on_unreadable(unreadable));
        }
    }

    fn repoint_manifest(&mut self, file: &Path) -> Result<(), Report> {
        let settings = Settings::read(file)?;
        let edits = match paths::file_name(file) {
            ".luaurc" => self.aliases(file, &settings.json()?),
            ".config.luau" => self.advise_on_aliases(file)?,
            _ => self.package_files(file, &settings.text)?,
        };
        self.apply(&settings, edits);
        Ok(())
    }

    /// A path or a glob that starts in `folder`, redirected to the output. `None` unless it leads
    /// into the sources.
    pub(super) fn in_output(&self, written: &str, folder: &Path) -> Option<String> {
        let target = paths::normalize(&folder.join(written.replace('\\', "/")));
        let is_source =
            self.project.holds(&target) || self.project.holds(&target.with_added_extension("luau"));
        let output = self
            .project
            .out
            .join(target.strip_prefix(&self.project.src).ok().filter(|_| is_source)?);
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

    fn advise_on_aliases(&mut self, file: &Path) -> Result<Edits, Report> {
        for (name, path) in LuauConfig::read(&self.disk, paths::parent(file))?.aliases {
            if let Some(new) = self.in_output(&path, paths::parent(file)) {
                self.advise(file, &format!("change the alias `{name}` from `{path}` to `{new}`"));
            }
        }
        Ok(Edits::default())
    }

    fn package_files(&mut self, file: &Path, text: &str) -> Result<Edits, Report> {
        let (old, mut edits) = (Package::parse(file, text)?, Edits::default());
        let out = paths::relative(&self.project.out, &old.folder);
        let Some(manifest) =
            DeTable::parse(text).ok().filter(|_| self.project.leads_to_a_root(&old.folder))
        else {
            return Ok(edits);
        };
        if out.starts_with("../") {
            if !old.is_private {
                self.advise(
                    file,
                    &format!("to publish this package, copy its files from `{out}` into it first"),
                );
            }
            return Ok(edits);
        }
        let table =
            |name: &str| manifest.get_ref().get(name).and_then(|value| value.get_ref().as_table());
        let target = table("target").into_iter().flatten();
        let entry_points = target.filter(|(key, _)| TARGET_KEYS.contains(&key.get_ref().as_ref()));
        for (place, path) in entry_points.flat_map(|(_, value)| strings_in(value)) {
            if let Some(new) = self.in_output(path, &old.folder) {
                edits.add(place, path, &new, quote(&new));
            }
        }
        if old.is_private {
            return Ok(edits);
        }

        let in_output = |glob: &str| self.in_output(glob, &old.folder);
        let Repointed { package, wrong } =
            publishing::repoint(&old, &self.project, self.new_project_file.as_deref(), &in_output);
        let lists = match old.manager {
            Manager::Wally => {
                vec![
                    (table("package"), "include", package.included),
                    (table("package"), "exclude", package.excluded),
                ]
            }
            Manager::Pesde => {
                let negated = package.excluded.iter().map(|glob| format!("!{glob}"));
                vec![(
                    Some(manifest.get_ref()),
                    "includes",
                    package.included.iter().cloned().chain(negated).collect(),
                )]
            }
        };
        for (table, key, globs) in lists {
            table.into_iter().for_each(|table| edit_list(text, table, key, &globs, &mut edits));
        }
        if DeTable::parse(&splice(text, edits.texts.clone())).is_err() {
            self.advise(
                file,
                &format!(
                    "change this by hand before you publish: {}",
                    edits.descriptions.join(", ")
                ),
            );
            return Ok(Edits::default());
        }
        for (is_wanted, fault) in [(true, "would lack"), (false, "would gain")] {
            let names: Vec<_> = wrong
                .iter()
                .filter(|file| file.1 == is_wanted)
                .map(|(file, _)| self.name_of(file))
                .collect();
            if !names.is_empty() {
                let names = quoted_list(names.iter().map(String::as_str));
                self.advise(
                    file,
                    &format!("the package {fault} {names}; fix its lists before you publish"),
                );
            }
        }
        Ok(edits)
    }
}

fn quote(text: &str) -> String {
    toml::Value::from(text).to_string()
}

/// A string, or those in a list or a table.
fn strings_in<'v>(value: &'v Spanned<DeValue>) -> Vec<(Span, &'v str)> {
    match value.get_ref() {
        DeValue::Array(values) => values.iter().flat_map(strings_in).collect(),
        DeValue::Table(table) => table.values().flat_map(strings_in).collect(),
        other => Vec::from_iter(
            other.as_str().map(|text| (span(value.span().start, value.span().end), text)),
        ),
    }
}

/// Makes the list under `key` hold `globs`. An entry that goes gives its place to a new one, so
/// comments stay put.
fn edit_list(text: &str, table: &DeTable, key: &str, globs: &[String], edits: &mut Edits) {
    let written = table.get(key).map_or(Vec::new(), strings_in);
    let mut added: Vec<_> = globs
        .iter()
        .map(String::as_str)
        .filter(|glob| written.iter().all(|(_, old)| old != glob))
        .collect();
    let listed =
        |globs: &[&str]| globs.iter().map(|glob| quote(glob)).collect::<Vec<_>>().join(", ");
    let mut gone =
        written.iter().filter(|(_, old)| !globs.iter().any(|glob| glob == old)).peekable();
    while let Some(&(place, old)) = gone.next() {
        let count = if gone.peek().is_some() { 1 } else { added.len() };
        let new: Vec<_> = added.drain(..count.min(added.len())).collect();
        // Its counterpart in the output may be listed already; listing that twice is harmless.
        let new =
            if new.is_empty() { Vec::from_iter(globs.first().map(String::as_str)) } else { new };
        edits.add(place, old, &new.join(" and "), listed(&new));
    }
    if added.is_empty() {
        return;
    }
    let first_key = table.keys().map(|key| key.span().start).min();
    let (offset, insertion) = match (written.last(), table.get(key), first_key) {
        (Some((last, _)), ..) => (last.end(), format!(", {}", listed(&added))),
        (None, Some(empty), _) => (empty.span().start + 1, listed(&added)),
        (None, None, Some(start)) => {
            (start, format!("{key} = [{}]{}", listed(&added), line_break(text)))
        }
        (None, None, None) => return,
    };
    edits.texts.push((span(offset, offset), insertion));
    edits.descriptions.push(format!("added {} to `{key}`", added.join(" and ")));
}
