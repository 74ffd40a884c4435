//! The `$path` entries of a Rojo project file, and what can be wrong with them.

use std::path::Path;

use jsonc_parser::ast::{Object, StringLit, Value};

use crate::diagnostic::{Code, Diagnostic, Fix, Report};
use crate::paths;
use crate::project::disk::Disk;
use crate::project::sources::Sources;
use crate::project::{Project, json, problem};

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

/// Whether the project file can be read, and gives Rojo the output and not the sources.
pub fn check_project_file(project: &Project, disk: &Disk, sources: &Sources) -> Report {
    let Some(file) = project.rojo_file(disk) else { return Report::default() };
    let text = match disk.read_config(&file) {
        Some(Ok(text)) => text,
        Some(Err(report)) => return report,
        // The default is only a default, even when it is written out.
        None if paths::file_name(&file) == "default.project.json" => return Report::default(),
        None => {
            return Report::about(
                &file,
                None,
                problem(Code::Config, "this Rojo project, which luaux.toml names, does not exist"),
            );
        }
    };
    let diagnostics = match json::parse_object(&text) {
        Ok(object) => path_literals(&object)
            .into_iter()
            .filter_map(|path| points_at_sources(project, &file, path, sources))
            .collect(),
        Err(error) => vec![error.with_note("until it is fixed, nothing is checked through requires of instances")],
    };
    let mut report = Report::default();
    diagnostics.into_iter().for_each(|diagnostic| report.merge(Report::about(&file, Some(&text), diagnostic)));
    report
}

fn points_at_sources(project: &Project, file: &Path, literal: &StringLit, sources: &Sources) -> Option<Diagnostic> {
    let folder = paths::parent(file);
    let target = paths::normalize(&folder.join(literal.value.replace('\\', "/")));
    let inside = target.strip_prefix(&project.src).ok()?;
    sources.files.iter().find(|source| source.is_luaux() && Path::new(&source.name).starts_with(inside))?;
    let output = paths::relative(&project.output_of(&target), folder);
    let at = json::span_of(literal.range);
    let warning =
        Diagnostic::new(Code::PathIntoSources, at, "this `$path` points at `.luaux` sources, which Rojo ignores");
    Some(warning.with_fix(Fix::safe(
        format!("point it at `{output}`"),
        at,
        serde_json::Value::from(output).to_string(),
    )))
}

/// Every glob of the project's `globIgnorePaths` and `syncRules`.
pub fn glob_literals<'o, 't>(project: &'o Object<'t>) -> impl Iterator<Item = &'o StringLit<'t>> {
    let rules = json::elements(project, "syncRules").filter_map(Value::as_object);
    let in_rules = rules.flat_map(|rule| [rule.get_string("pattern"), rule.get_string("exclude")]).flatten();
    json::elements(project, "globIgnorePaths").filter_map(Value::as_string_lit).chain(in_rules)
}
