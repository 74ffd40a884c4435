//! The table in `docs/architecture.md` against the source, and that no modules use each other in a
//! circle.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::*;

/// `compiler/syntax` for `compiler/syntax.rs` and `compiler/syntax/mod.rs`.
fn module_of(file: &str) -> &str {
    file.trim_end_matches(".rs").trim_end_matches("/mod")
}

/// What `module` names from `crate` or `super`, each as a path such as `compiler/syntax/ast/Block`.
fn used_by(module: &str, code: &str) -> BTreeSet<String> {
    let code = code.split("#[cfg(test)]").next().unwrap();
    let code: String = code
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
        .collect::<Vec<_>>()
        .join(" ");
    assert!(!code.contains("super::super"), "{module} must name other parts from `crate`");
    let parent = module.rsplit_once('/').map_or(String::new(), |(parent, _)| format!("{parent}/"));
    let is_in_path = |next: char| next.is_alphanumeric() || "_:".contains(next);
    let mut used = BTreeSet::new();
    for (start, prefix) in [("crate::", ""), ("super::", &parent)] {
        for rest in code.split(start).skip(1) {
            let path = rest.split(|next| !is_in_path(next)).next().unwrap();
            let list = rest[path.len()..]
                .strip_prefix('{')
                .map_or("", |list| list.split('}').next().unwrap());
            used.extend(
                list.split(',')
                    .map(|name| format!("{prefix}{path}{}", name.trim()).replace("::", "/")),
            );
        }
    }
    used
}

fn sources() -> BTreeMap<String, String> {
    let files = files_in(&repository("src")).into_iter().filter(|(file, _)| file.ends_with(".rs"));
    files
        .map(|(file, code)| (module_of(&file).to_owned(), String::from_utf8(code).unwrap()))
        .collect()
}

fn is_inside(path: &str, part: &str) -> bool {
    path.strip_prefix(part).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

#[test]
fn each_part_uses_only_what_its_row_allows() {
    let page = std::fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let rows = page
        .lines()
        .skip_while(|line| !line.starts_with("| part"))
        .skip(2)
        .take_while(|line| !line.is_empty());
    let (mut sources, mut above) = (sources(), Vec::new());
    for cells in rows.map(|row| row.split('|').map(str::trim).collect::<Vec<_>>()) {
        let part = cells[1].trim_matches('`');
        let banned: Vec<_> = cells[3].split('`').skip(1).step_by(2).collect();
        assert!(
            banned.iter().all(|name| above.iter().any(|part: &&str| part.ends_with(name))),
            "{banned:?}"
        );
        above.push(part);
        let modules: Vec<_> = sources.extract_if(.., |module, _| is_inside(module, part)).collect();
        assert!(!modules.is_empty(), "there is no `{part}`");
        for (module, code) in modules {
            let allowed =
                || above.iter().filter(|part| banned.iter().all(|name| !part.ends_with(name)));
            let wrong = used_by(&module, &code)
                .into_iter()
                .find(|path| !allowed().any(|part| is_inside(path, part)));
            assert_eq!(wrong, None, "in {module}");
            let signs = ["fs::", "::fs", "File::", ".exists()", ".is_file()", ".is_dir()"];
            assert!(
                above.contains(&"project") || !signs.iter().any(|sign| code.contains(sign)),
                "{module} looks at the disk"
            );
        }
    }
    assert_eq!(sources.keys().collect::<Vec<_>>(), ["fuzzing", "lib", "main"], "these have no row");
}

/// The names that the code takes from `fs`, `File` and `tempfile`, other than those that only read.
fn writing_calls(code: &str) -> Vec<String> {
    const READING: [&str; 13] = [
        "self",
        "read",
        "read_dir",
        "read_link",
        "read_to_string",
        "metadata",
        "symlink_metadata",
        "canonicalize",
        "DirEntry",
        "Metadata",
        "MetadataExt",
        "File",
        "open",
    ];
    let code = code.split("#[cfg(test)]").next().unwrap();
    let is_in_name = |next: char| next.is_alphanumeric() || next == '_';
    let mut found = Vec::new();
    for (start, prefix) in
        ["fs::", "File::", "tempfile::"].iter().flat_map(|prefix| code.match_indices(prefix))
    {
        let rest = &code[start + prefix.len()..];
        let names = match rest.strip_prefix('{') {
            Some(list) => list.split('}').next().unwrap(),
            None => rest.split(|next| !is_in_name(next)).next().unwrap(),
        };
        let writes = |name: &&str| {
            !READING.contains(name) && *name != "TempDir" && !code[..start].ends_with(is_in_name)
        };
        found.extend(
            names.split(',').map(str::trim).filter(writes).map(|name| format!("{prefix}{name}")),
        );
    }
    found
}

#[test]
fn only_one_module_writes_renames_or_removes_files() {
    for (module, code) in
        sources().iter().filter(|(module, _)| !is_inside(module, "project/disk/write"))
    {
        assert_eq!(writing_calls(code), [""; 0], "{module} must go through project/disk/write");
    }
    let planted = "use std::fs::{self, rename}; use std::fs::*; File::create(a); UserFile::read(a); fs::read(a)";
    assert_eq!(writing_calls(planted), ["fs::rename", "fs::", "File::create"]);
}

/// The modules that are on a circle among those of one folder, or lead into one.
fn circles(sources: &BTreeMap<String, String>) -> BTreeMap<String, BTreeSet<String>> {
    let mut uses = BTreeMap::<String, BTreeSet<String>>::new();
    for (module, code) in sources {
        for path in used_by(module, code) {
            let shared = module
                .split('/')
                .zip(path.split('/'))
                .take_while(|(one, other)| one == other)
                .count();
            let [from, to] = [module, &path]
                .map(|path| path.split('/').take(shared + 1).collect::<Vec<_>>().join("/"));
            if sources.contains_key(&to) && !is_inside(&to, &from) && !is_inside(&from, &to) {
                uses.entry(from).or_default().insert(to);
            }
        }
    }
    while let Some(free) = uses
        .iter()
        .find(|(_, used)| used.iter().all(|to| !uses.contains_key(to)))
        .map(|(from, _)| from.clone())
    {
        uses.remove(&free);
    }
    uses
}

#[test]
fn no_modules_use_each_other_in_a_circle() {
    assert_eq!(circles(&sources()), BTreeMap::new());
    let planted = [
        ("a", ""),
        ("a/b", "use super::c::{C, D};"),
        ("a/c", ""),
        ("a/c/d", "fn f() { crate::a::b::g() }"),
    ];
    let found = circles(&planted.map(|(module, code)| (module.to_owned(), code.to_owned())).into());
    assert_eq!(found.keys().collect::<Vec<_>>(), ["a/b", "a/c"]);
}
