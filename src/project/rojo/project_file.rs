//! The `$path` entries and the globs of a Rojo project file.

use std::path::{Path, PathBuf};

use jsonc_parser::ast::{Object, StringLit, Value};

use crate::base::paths;

/// `"$path": "a"` or `"$path": { "optional": "a" }`.
pub fn path_literal<'o, 't>(node: &'o Object<'t>) -> Option<&'o StringLit<'t>> {
    match &node.get("$path")?.value {
        Value::Object(optional) => optional.get_string("optional"),
        path => path.as_string_lit(),
    }
}

/// Every `$path` of the project, in written order.
pub fn path_literals<'o, 't>(project: &'o Object<'t>) -> Vec<&'o StringLit<'t>> {
    let mut pending = Vec::from_iter(project.get_object("tree"));
    let mut found = Vec::new();
    while let Some(node) = pending.pop() {
        found.extend(path_literal(node));
        pending.extend(
            node.properties
                .iter()
                .filter(|child| !child.name.as_str().starts_with('$'))
                .filter_map(|child| child.value.as_object()),
        );
    }
    found.sort_by_key(|path| path.range.start);
    found
}

/// Where a `$path` of a project file in `folder` leads.
pub fn target_of(folder: &Path, path: &StringLit) -> PathBuf {
    paths::normalize(&folder.join(path.value.replace('\\', "/")))
}

/// The keys that lead to globs of paths, in Rojo's project files and in Argon's.
const GLOB_KEYS: [&[&str]; 7] = [
    &["globIgnorePaths"],
    &["ignoreGlobs"],
    &["syncRules", "pattern"],
    &["syncRules", "exclude"],
    &["syncbackRules", "ignorePaths"],
    &["syncback", "ignoreGlobs"],
    &["syncback", "excludeGlobs"],
];

pub fn glob_literals<'o, 't>(project: &'o Object<'t>) -> impl Iterator<Item = &'o StringLit<'t>> {
    GLOB_KEYS
        .iter()
        .filter_map(|keys| Some(strings_at(&project.get(keys[0])?.value, &keys[1..])))
        .flatten()
}

/// Any value on the way may be a list of such.
fn strings_at<'o, 't>(value: &'o Value<'t>, keys: &[&str]) -> Vec<&'o StringLit<'t>> {
    match (value, keys) {
        (Value::Array(list), _) => {
            list.elements.iter().flat_map(|element| strings_at(element, keys)).collect()
        }
        (Value::Object(object), [key, rest @ ..]) => {
            object.get(key).map_or(Vec::new(), |found| strings_at(&found.value, rest))
        }
        (Value::StringLit(string), []) => vec![string],
        _ => Vec::new(),
    }
}
