//! `luaux fmt`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::absolute;
use super::arguments::{FmtArgs, ReportArgs};
use super::output::{Printer, counted, diff, note, print, problems};
use crate::base::diagnostic::Report;
use crate::base::encoding::encode_like;
use crate::base::{paths, threads};
use crate::project::config::Config;
use crate::project::disk::files::decode_file;
use crate::project::disk::write::{SafeWriter, UserFile};
use crate::project::ownership::Ownership;
use crate::project::{Project, io_report};
use crate::tools::fmt::{Ignored, config_for, format};

pub fn fmt(args: &FmtArgs) -> Result<bool> {
    let here = absolute(None)?;
    let printer = Printer::new(ReportArgs::default(), &here)?;
    if args.paths == [Path::new("-")] || args.paths.is_empty() && args.stdin_filepath.is_some() {
        return format_input(args, &here, printer);
    } else if args.stdin_filepath.is_some() {
        bail!("`--stdin-filepath` is for standard input; name `-` as the only path");
    }
    let (mut report, mut files) = (Report::default(), BTreeMap::new());
    let mut writers = BTreeMap::new();
    let named = args.paths.iter().map(|path| absolute(Some(path))).collect::<Result<Vec<_>>>()?;
    for path in named.iter().map(Some).chain(named.is_empty().then_some(None)) {
        let project = project_for(path.unwrap_or(&here), &here, &mut report);
        for file in files_to_format(&project, path.unwrap_or(&project.root), &here, &mut report) {
            files.insert(file, project.root.clone());
        }
        if !args.check {
            writers.entry(project.root.clone()).or_insert_with(|| SafeWriter::new(&project.root));
        }
    }
    let files = Vec::from_iter(files);
    let mut results = threads::map(&files, |_, (file, root)| {
        (file.clone(), format_file(file, root, writers.get(root), &here))
    });
    results.sort_by(|(one, _), (other, _)| one.cmp(other));
    let mut changed = 0;
    for (_, result) in results {
        match result {
            Ok(change) => {
                changed += usize::from(change.is_some());
                print(change.unwrap_or_default().as_bytes())?;
            }
            Err(failure) => report.merge(failure),
        }
    }
    let verb = if args.check { "would change" } else { "changed" };
    let summary =
        format!("{verb} {changed} of {}{}", counted(files.len(), "file"), problems(&report));
    let has_passed = printer.print(report) && !(args.check && changed > 0);
    note(summary);
    Ok(has_passed)
}

fn format_input(args: &FmtArgs, here: &Path, printer: Printer) -> Result<bool> {
    let file = args
        .stdin_filepath
        .as_deref()
        .map_or(Ok(here.join("<stdin>")), |path| absolute(Some(path)))?;
    let project = project_for(&file, here, &mut Report::default());
    let is_ignored = args.stdin_filepath.is_some() && Ignored::new(&project).has(&file);
    let with_formatted = |text: String| match is_ignored {
        true => Ok((text.clone(), text)),
        false => Ok((format(&file, &text, style_for(&file, &project.root, here)?)?, text)),
    };
    match decode_file(&file, super::files::standard_input()?).and_then(with_formatted) {
        Ok((formatted, text)) if args.check => {
            let name = paths::relative(&file, here);
            print(diff(&text, &formatted, [&name, &name]).as_bytes()).map(|_| formatted == text)
        }
        Ok((formatted, _)) => print(formatted.as_bytes()),
        Err(report) => Ok(printer.print(report)),
    }
}

fn style_for(file: &Path, root: &Path, here: &Path) -> Result<stylua_lib::Config, Report> {
    config_for(file, if root.starts_with(here) { here } else { root })
}

/// Formatting needs nothing from luaux.toml but the output folder, so it goes on without one that
/// is broken.
fn project_for(path: &Path, here: &Path, report: &mut Report) -> Project {
    let folder = if path.is_dir() { path } else { paths::parent(path) };
    let found = Project::find(folder).unwrap_or_else(|unreadable| {
        report.merge(unreadable.into_unreadable_warnings());
        None
    });
    found.unwrap_or_else(|| {
        Project::new(if path.starts_with(here) { here } else { folder }, Config::default())
    })
}

fn files_to_format(
    project: &Project,
    path: &Path,
    here: &Path,
    report: &mut Report,
) -> Vec<PathBuf> {
    let mut files = vec![path.to_owned()];
    if path.is_dir() {
        let own = Ownership::new(project).files_under(path);
        for other in &own.projects {
            note(format_args!(
                "`{}` is a project of its own: run `luaux fmt` there",
                paths::relative(other, here)
            ));
        }
        files = own.named(|name| name.ends_with(".luaux"));
        report.merge(own.report);
    }
    let ignored = Ignored::new(project);
    let had_any = !files.is_empty();
    files.retain(|file| !ignored.has(file));
    if had_any && files.is_empty() {
        let what = if path.is_dir() { "every .luaux file in " } else { "" };
        let name = paths::relative(path, here);
        note(format_args!("{what}`{name}` is left, as an ignore file lists it"));
    }
    let unreadable = ignored.unreadable();
    // An ignore file that cannot be read might list any of them.
    files.retain(|_| !unreadable.has_errors());
    report.merge(unreadable);
    files
}

/// What to print, if the file needed formatting. With no `writer`, that is the diff.
fn format_file(
    path: &Path,
    root: &Path,
    writer: Option<&SafeWriter>,
    here: &Path,
) -> Result<Option<String>, Report> {
    let file = UserFile::read(path)?;
    let text = file.text()?;
    let formatted = format(path, &text, style_for(path, root, here)?)?;
    if formatted == text {
        return Ok(None);
    }
    let Some(writer) = writer else {
        let name = paths::relative(path, here);
        return Ok(Some(diff(&text, &formatted, [&name, &name])));
    };
    let written = writer.replace(&file, &encode_like(&file.bytes, &formatted));
    written
        .map(|is_new| is_new.then(String::new))
        .map_err(|error| io_report(path, "write this file", &error))
}
