//! The `$path` entries and the globs of a Rojo project file.

use std::path::{Path, PathBuf};

use jsonc_parser::ast::{Object, StringLit, Value};

use crate::base::paths;
use crate::project::config::json;

/// `"$path": "a"` or `"$path": { "optional": "a" }`.
pub(super) fn path_literal<'o, 't>(node: &'o Object<'t>) -> Option<&'o StringLit<'t>> {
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

/// Every glob of the project's `globIgnorePaths` and `syncRules`.
pub fn glob_literals<'o, 't>(project: &'o Object<'t>) -> impl Iterator<Item = &'o StringLit<'t>> {
    let rules = json::elements(project, "syncRules").filter_map(Value::as_object);
    let in_rules = rules.flat_map(|rule| [rule.get_string("pattern"), rule.get_string("exclude")]).flatten();
    json::elements(project, "globIgnorePaths").filter_map(Value::as_string_lit).chain(in_rules)
}
