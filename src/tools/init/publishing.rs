//! Changes a package's lists so that it publishes the same modules from the output, and nothing
//! more.
//!
//! The new globs are tried on the project's files, as they are and as they would be after a rename
//! to `.luaux`.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::base::paths::{self, EXTENSIONS, is_module};
use crate::project::package::{Contents, Manager, Package};
use crate::project::{CONFIG_FILE, Project};

pub struct Repointed {
    pub package: Package,
    /// The files that no change to the lists could put right, and whether each should be published.
    pub wrong: Vec<(PathBuf, bool)>,
}

/// `in_output` redirects a glob for the sources to the output. `created` is a project file that
/// `init` has added.
pub fn repoint(
    old: &Package,
    project: &Project,
    created: Option<&Path>,
    in_output: &dyn Fn(&str) -> Option<String>,
) -> Repointed {
    let sources: Vec<_> = project.sources().paths(&project.src).collect();
    let mut new = with_globs_in_output(old, project, &sources, in_output);

    // If an earlier `init` redirected `include`, match its globs against the output's paths.
    let is_in_output =
        |glob: &String| paths::normalize(&old.folder.join(glob)).starts_with(&project.out);
    let was_repointed = old.included.iter().any(is_in_output);
    let contents = if was_repointed { new.contents() } else { old.contents() };
    let was_published = |source: &Path| {
        let mirror = project.output_of(source).with_file_name(paths::file_name(source));
        is_meant_for(&contents, if was_repointed { &mirror } else { source })
    };
    let mut wanted: Vec<_> = sources
        .iter()
        .flat_map(|source| expected(project, source, was_published(source)))
        .collect();
    wanted.extend(created.map(|file| (file.to_owned(), false)));
    let wrong_in = |package: &Package| -> Vec<(PathBuf, bool)> {
        let contents = package.contents();
        wanted
            .iter()
            .filter(|(file, is_wanted)| contents.has(file) != *is_wanted)
            .cloned()
            .collect()
    };

    for (glob, is_included) in other_spellings(&new, &is_in_output) {
        let (mut wider, known) = (new.clone(), FxHashSet::from_iter(wrong_in(&new)));
        add(&mut wider, glob, is_included);
        if wrong_in(&wider).iter().all(|file| known.contains(file)) {
            new = wider;
        }
    }
    let glob_for = |path: &Path| globset::escape(&paths::relative(path, &old.folder));
    let published = wanted.iter().filter(|(_, is_wanted)| *is_wanted);
    let published_folders: FxHashSet<_> =
        published.flat_map(|(file, _)| file.ancestors()).collect();
    let is_unpublished =
        |folder: &Path| folder.starts_with(&project.out) && !published_folders.contains(folder);
    // What the globs still get wrong is listed by name: by that of a whole folder if possible, so
    // that files added later stay out too. Wally's first `include` would turn off
    // `.gitignore`.
    let mut named = new.clone();
    for (file, is_wanted) in
        wrong_in(&new).into_iter().filter(|(_, is_wanted)| !is_wanted || !new.included.is_empty())
    {
        let folders = file.ancestors().skip(1).take_while(|folder| is_unpublished(folder));
        if let Some(folder) = folders.last() {
            add(&mut named, format!("{}/**", glob_for(folder)), false);
            continue;
        }
        let way = file.ancestors().take_while(|path| *path != old.folder);
        let needs_folders = is_wanted && old.manager == Manager::Wally;
        for path in way.take(if needs_folders { usize::MAX } else { 1 }) {
            add(&mut named, glob_for(path), is_wanted);
        }
    }
    // luaux.toml holds nothing of the user's, so it is not worth a list of its own.
    if !named.excluded.is_empty() && named.contents().has(&project.root.join(CONFIG_FILE)) {
        add(&mut named, CONFIG_FILE.into(), false);
    }
    Repointed { wrong: wrong_in(&named), package: named }
}

fn add(package: &mut Package, glob: String, is_included: bool) {
    let list = if is_included { &mut package.included } else { &mut package.excluded };
    if !list.contains(&glob) {
        list.push(glob);
    }
}

fn with_globs_in_output(
    old: &Package,
    project: &Project,
    sources: &[PathBuf],
    in_output: &dyn Fn(&str) -> Option<String>,
) -> Package {
    let moved = |globs: &[String]| {
        globs.iter().map(|glob| in_output(glob).unwrap_or(glob.clone())).collect()
    };
    let mut new =
        Package { included: moved(&old.included), excluded: moved(&old.excluded), ..old.clone() };
    let out = paths::relative(&project.out, &old.folder);
    // Wally enters only the folders that are listed themselves.
    if old.manager == Manager::Wally
        && project.lists_roots()
        && new.included != old.included
        && !new.included.contains(&out)
    {
        new.included.insert(0, out);
    }
    let contents = new.contents();
    if sources.iter().any(|source| contents.has(source)) {
        let moved = std::mem::replace(&mut new.excluded, old.excluded.clone());
        moved
            .into_iter()
            .filter(|glob| !glob.ends_with(".luaux"))
            .for_each(|glob| add(&mut new, glob, false));
    }
    old.ignored
        .iter()
        .filter_map(|line| in_output(line))
        .for_each(|glob| add(&mut new, glob, false));
    new
}

/// A glob that names the extension which a `.luaux` file had before its rename still means that
/// file.
fn is_meant_for(contents: &Contents, file: &Path) -> bool {
    if !paths::is_luaux(file) {
        return contents.has(file);
    }
    let by_name_alone = contents.has(&file.with_extension("other"));
    let is_singled_out = EXTENSIONS
        .iter()
        .any(|extension| contents.has(&file.with_extension(extension)) != by_name_alone);
    by_name_alone != is_singled_out
}

/// The files that a source may turn into, and whether each is to be published. A map holds the
/// whole source.
fn expected(project: &Project, source: &Path, is_published: bool) -> Vec<(PathBuf, bool)> {
    let mut files = vec![project.output_of(source)];
    let renamed = Some(source.with_extension("luaux")).filter(|_| is_module(source));
    let compiled = renamed.as_ref().map(|renamed| project.output_of(renamed));
    files.extend(compiled.clone());
    if !is_published {
        files.extend(
            renamed.into_iter().chain(compiled.map(|output| output.with_added_extension("map"))),
        );
    }
    files.dedup();
    files.into_iter().map(|file| (file, is_published)).collect()
}

/// The globs that match what becomes of the scripts that the package's globs name by their
/// extension.
fn other_spellings(
    package: &Package,
    is_in_output: &dyn Fn(&String) -> bool,
) -> Vec<(String, bool)> {
    let stem = |glob: &str| {
        [".lua", ".luau", ".{lua,luau}", ".{luau,lua}"]
            .iter()
            .find_map(|end| glob.strip_suffix(end))
            .map(String::from)
    };
    let included = package
        .included
        .iter()
        .filter_map(|glob| Some((format!("{}.luau", glob.strip_suffix(".lua")?), true)));
    let stems = package.excluded.iter().chain(&package.ignored).filter_map(|glob| stem(glob));
    let excluded = stems
        .flat_map(|stem| ["luau", "luaux", "luau.map"].map(|end| (format!("{stem}.{end}"), false)));
    included
        .chain(excluded)
        .filter(|(glob, _)| !(glob.ends_with(".luaux") && is_in_output(glob)))
        .collect()
}
