//! Whether a project's paths and globs give Rojo the output, and not the sources.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use globset::{Glob, GlobMatcher};
use jsonc_parser::ast::{Object, StringLit};

use super::project_file::{glob_literals, path_literals, target_of};
use crate::base::diagnostic::{Code, Diagnostic, Fix, Report};
use crate::base::paths;
use crate::base::text::SpanExt;
use crate::project::config::json;
use crate::project::config::luaurc::{self, LuauConfig};
use crate::project::disk::Disk;
use crate::project::disk::files::read_text;
use crate::project::originals::report_of;
use crate::project::ownership::is_in_packages;
use crate::project::sources::{Source, Sources};
use crate::project::{DEFAULT_ROJO_PROJECTS, Project, neighbours, problem};

/// Whether the project files can be read, and give Rojo the output and not the sources.
/// Also returns the path of everything in `out` that they name.
pub fn check_project_files(project: &Project, sources: &Sources) -> (Report, Vec<PathBuf>) {
    let disk = Disk::default();
    let main = project.rojo_file(&disk);
    let others = project.rojo_files(&disk).into_iter();
    let (mut report, mut targets) = (Report::default(), Vec::new());
    for file in others.chain(main.clone()).collect::<BTreeSet<_>>() {
        let is_main = Some(&file) == main.as_ref();
        let text = match disk.read_config(&file) {
            Some(Ok(text)) => text,
            Some(Err(unreadable)) => {
                report.merge(if is_main {
                    unreadable
                } else {
                    unreadable.into_unreadable_warnings()
                });
                continue;
            }
            // `default.project.json` may be missing, even if luaux.toml names it.
            None if paths::file_name(&file) != DEFAULT_ROJO_PROJECTS[0] => {
                report.push(
                    &file,
                    problem(
                        Code::Config,
                        "this Rojo project, which luaux.toml names, does not exist",
                    ),
                );
                continue;
            }
            _ => continue,
        };
        let checker = Checker { project, sources, folder: paths::parent(&file), text: &text };
        let diagnostics = match json::parse_object(&text) {
            Ok(object) => {
                targets.extend(
                    path_literals(&object).into_iter().map(|path| target_of(checker.folder, path)),
                );
                let mut found: Vec<_> = path_literals(&object)
                    .into_iter()
                    .filter_map(|path| checker.path(path))
                    .collect();
                // A glob that names the sources would stop matching, and let ignored files into the
                // game.
                let roots: Vec<_> = project
                    .roots
                    .iter()
                    .map(|root| paths::relative(root, checker.folder) + "/")
                    .collect();
                if glob_literals(&object)
                    .any(|glob| roots.iter().any(|root| glob.value.contains(root)))
                {
                    found
                        .iter_mut()
                        .flat_map(|warning| &mut warning.fixes)
                        .for_each(|fix| fix.is_safe = false);
                }
                [found, checker.globs(&object)].concat()
            }
            Err(mut error) => {
                if !is_main {
                    error.make_unreadable_warning();
                }
                vec![error.with_note("until it is fixed, requires of instances are not followed")]
            }
        };
        report.merge(report_of(&file, Some(&text), diagnostics));
    }
    report.merge(unreadable_configs(project, sources, &disk).into_unreadable_warnings());
    (report, targets)
}

/// The other files that affect requires: Luau's configs, and the project files among the sources.
fn unreadable_configs(project: &Project, sources: &Sources, disk: &Disk) -> Report {
    let named = |is_wanted: fn(&str) -> bool| {
        let found = sources.files.iter().filter(move |source| is_wanted(&source.name));
        found.map(|source| paths::join(&project.src, &source.name))
    };
    let beside_sources =
        named(|name| luaurc::FILE_NAMES.iter().any(|config| name.ends_with(config)));
    let above_sources =
        project.roots.iter().flat_map(|root| root.ancestors().skip(1)).map(Path::to_owned);
    let folders: BTreeSet<_> =
        beside_sources.map(|file| paths::parent(&file).to_owned()).chain(above_sources).collect();
    let mut report = Report::default();
    folders
        .iter()
        .filter_map(|folder| LuauConfig::read(disk, folder).err())
        .for_each(|found| report.merge(found));
    for file in named(|name| name.ends_with(".project.json") || name.ends_with(".project.jsonc")) {
        let parse = |text: String| json::parse_file(&file, &text).map(drop);
        read_text(&file).and_then(parse).unwrap_or_else(|found| report.merge(found));
    }
    report
}

struct Checker<'a> {
    project: &'a Project,
    sources: &'a Sources,
    folder: &'a Path,
    text: &'a str,
}

impl Checker<'_> {
    fn repoint(&self, literal: &StringLit, source: &Path) -> Fix {
        let output = paths::relative(&self.project.output_of(source), self.folder);
        Fix::safe(
            format!("point it at `{output}`"),
            json::span_of(literal.range),
            json::quote(output),
        )
    }

    fn path(&self, literal: &StringLit) -> Option<Diagnostic> {
        let (project, target, at) =
            (self.project, target_of(self.folder, literal), json::span_of(literal.range));
        let points_at_sources = Diagnostic::new(
            Code::PathIntoSources,
            at,
            "this `$path` points at `.luaux` sources, which Rojo ignores",
        );
        let has_luaux = |sources: &Sources, inside: &Path| {
            sources.files.iter().any(|source| {
                source.is_luaux()
                    && (Path::new(&source.name).starts_with(inside)
                        || Path::new(source.output_name()) == inside)
            })
        };
        if let Some(inside) =
            target.strip_prefix(&project.src).ok().filter(|_| project.holds(&target))
        {
            return has_luaux(self.sources, inside)
                .then(|| points_at_sources.with_fix(self.repoint(literal, &target)));
        }
        if target.starts_with(&project.out) {
            let source = project.source_of(&target);
            let is_optional = self.text[..at.start()]
                .trim_end()
                .trim_end_matches(':')
                .trim_end()
                .ends_with("\"optional\"");
            let renamed = Some(source.with_extension("luaux")).filter(|renamed| renamed.is_file());
            let warning = Diagnostic::new(
                Code::PathToNothing,
                at,
                "the build writes nothing at this `$path`",
            );
            return (!source.exists() && !target.is_file() && (!is_optional || renamed.is_some()))
                .then(|| match renamed {
                    Some(renamed) => warning.with_fix(self.repoint(literal, &renamed)),
                    None => warning.with_note(format!(
                        "there is no `{}`",
                        paths::relative(&source, &project.root)
                    )),
                });
        }
        if let Some(other) = neighbours::owner(project, &Disk::default(), &target)
            .filter(|other| other.holds(&target))
        {
            let output = paths::relative(&other.output_of(&target), self.folder);
            let fix = Fix::safe(
                format!("point it at `{output}`, and build that project too"),
                at,
                json::quote(output),
            );
            let inside = target.strip_prefix(&other.src).ok()?;
            return has_luaux(&other.sources(), inside).then(|| points_at_sources.with_fix(fix));
        }
        let is_ours = target.starts_with(&project.root)
            && !is_in_packages(&target, &project.root)
            && target.is_dir()
            && !DEFAULT_ROJO_PROJECTS.iter().any(|name| target.join(name).exists());
        let advice = "it is not built; add it to `src` in luaux.toml, which can be a list, \
            and run `luaux init`";
        (is_ours && has_luaux(&Sources::scan(project, &target, &[&project.out]), Path::new("")))
            .then(|| points_at_sources.with_note(advice))
    }

    /// A glob for `.lua` files stops matching one that is renamed to `.luaux`, as that is built to
    /// `.luau`.
    fn globs(&self, project_file: &Object) -> Vec<Diagnostic> {
        let globs: Vec<_> = glob_literals(project_file)
            .filter_map(|glob| Some((glob, Glob::new(&glob.value).ok()?.compile_matcher())))
            .collect();
        let is_lost = |source: &&Source, glob: &GlobMatcher| {
            let output =
                paths::relative(&paths::join(&self.project.out, source.output_name()), self.folder);
            glob.is_match(&output[..output.len() - 1])
                && globs.iter().all(|(_, other)| !other.is_match(&output))
        };
        let warn = |(literal, glob): &(&StringLit, GlobMatcher)| {
            let lost = self
                .sources
                .files
                .iter()
                .filter(|source| source.is_luaux())
                .find(|source| is_lost(source, glob))?;
            let message = format!(
                "this glob does not match `{}`, the output of a `.luaux` file",
                lost.output_name()
            );
            let at = json::span_of(literal.range);
            let both = json::quote(format!("{}{{lua,luau}}", literal.value.strip_suffix("lua")?));
            Some(Diagnostic::new(Code::PathToNothing, at, message).with_fix(Fix::suggested(
                "match both extensions",
                at,
                both,
            )))
        };
        globs
            .iter()
            .filter(|(literal, _)| literal.value.ends_with(".lua"))
            .filter_map(warn)
            .collect()
    }
}
