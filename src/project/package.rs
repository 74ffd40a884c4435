//! What Wally or pesde would publish, by the rules of their own sources.

use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use serde::Deserialize;

use super::disk::files::read_lossy;
use crate::base::diagnostic::{Code, Diagnostic, Report};
use crate::base::paths;
use crate::base::text::span;

pub const MANIFESTS: [&str; 2] = ["wally.toml", "pesde.toml"];

/// Wally leaves these out of every package.
const NEVER_IN_WALLY: [&str; 5] = [".*", "wally.lock", "Packages", "ServerPackages", "DevPackages"];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Manager {
    Wally,
    Pesde,
}

/// Its paths and globs start in `folder`.
#[derive(Debug, Clone)]
pub struct Package {
    pub manager: Manager,
    pub folder: PathBuf,
    pub is_private: bool,
    pub included: Vec<String>,
    /// Wally's `exclude`, or pesde's entries that start with `!`.
    pub excluded: Vec<String>,
    /// Wally takes each line of `.gitignore` for a glob, unless `include` lists anything.
    pub ignored: Vec<String>,
    /// pesde's `lib` and `bin`.
    pub entry_points: Vec<String>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Keys {
    package: Option<Box<Keys>>,
    target: Option<Box<Keys>>,
    private: bool,
    include: Vec<String>,
    exclude: Vec<String>,
    includes: Vec<String>,
    lib: Option<String>,
    bin: Option<String>,
}

impl Package {
    pub fn parse(file: &Path, text: &str) -> Result<Package, Report> {
        let keys: Keys = toml::from_str(text).map_err(|error| {
            let place = error.span().map_or(span(0, 0), |place| span(place.start, place.end));
            Report::about(
                file,
                Some(text),
                Diagnostic::new(Code::Config, place, error.message().trim_end()),
            )
        })?;
        let folder = paths::parent(file).to_owned();
        if paths::file_name(file) == "wally.toml" {
            let keys = keys.package.unwrap_or_default();
            let ignore_file =
                read_lossy(&folder.join(".gitignore")).ok().filter(|_| keys.include.is_empty());
            return Ok(Package {
                manager: Manager::Wally,
                folder,
                is_private: keys.private,
                included: keys.include,
                excluded: keys.exclude,
                ignored: ignore_file
                    .iter()
                    .flat_map(|text| text.lines())
                    .map(String::from)
                    .collect(),
                entry_points: Vec::new(),
            });
        }
        let target = keys.target.unwrap_or_default();
        Ok(Package {
            manager: Manager::Pesde,
            folder,
            is_private: keys.private,
            included: keys.includes.iter().filter(|glob| !glob.starts_with('!')).cloned().collect(),
            excluded: keys
                .includes
                .iter()
                .filter_map(|glob| glob.strip_prefix('!'))
                .map(String::from)
                .collect(),
            ignored: Vec::new(),
            entry_points: target.lib.into_iter().chain(target.bin).collect(),
        })
    }

    pub fn entry_files(&self) -> impl Iterator<Item = PathBuf> {
        self.entry_points.iter().map(|name| paths::normalize(&self.folder.join(name)))
    }

    pub fn contents(&self) -> Contents {
        let is_wally = self.manager == Manager::Wally;
        let set_of = |globs: &mut dyn Iterator<Item = &str>| {
            let mut set = GlobSetBuilder::new();
            for glob in
                globs.flat_map(|glob| GlobBuilder::new(glob).literal_separator(!is_wally).build())
            {
                set.add(glob);
            }
            set.build().unwrap_or_default()
        };
        let listed = self.excluded.iter().chain(&self.ignored).map(String::as_str);
        Contents {
            manager: self.manager,
            folder: self.folder.clone(),
            included: set_of(&mut self.included.iter().map(String::as_str)),
            excluded: set_of(&mut listed.chain(NEVER_IN_WALLY.into_iter().filter(|_| is_wally))),
        }
    }
}

pub struct Contents {
    manager: Manager,
    folder: PathBuf,
    included: GlobSet,
    excluded: GlobSet,
}

impl Contents {
    pub fn has(&self, file: &Path) -> bool {
        let Ok(inside) = file.strip_prefix(&self.folder) else { return false };
        match self.manager {
            // Wally enters only the folders that it keeps, and `include` wins over `exclude`.
            Manager::Wally => {
                let mut way = inside.ancestors().filter(|path| !path.as_os_str().is_empty());
                way.all(|path| self.included.is_match(path) || !self.excluded.is_match(path))
            }
            Manager::Pesde => self.included.is_match(inside) && !self.excluded.is_match(inside),
        }
    }
}
