//! `luaux fmt`.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::absolute;
use super::arguments::{FmtArgs, ReportArgs};
use super::output::{Printer, counted, diff, note, print, problems};
use crate::base::diagnostic::Report;
use crate::base::encoding::encode_like;
use crate::base::{paths, threads};
use crate::project::disk::files::decode_file;
use crate::project::disk::write::{SafeWriter, UserFile};
use crate::project::survey::Survey;
use crate::project::{Project, io_report};
use crate::tools::fmt::format;

pub fn fmt(args: &FmtArgs) -> Result<bool> {
    let here = absolute(None)?;
    let printer = Printer::new(ReportArgs::default(), &here)?;
    if args.paths == [Path::new("-")] {
        let file = here.join("<stdin>");
        let text = decode_file(&file, super::files::standard_input()?);
        return match text.and_then(|text| Ok((format(&file, &text)?, text))) {
            Ok((formatted, text)) if args.check => {
                print(diff(&text, &formatted, ["<stdin>"; 2]).as_bytes()).map(|_| formatted == text)
            }
            Ok((formatted, _)) => print(formatted.as_bytes()),
            Err(report) => Ok(printer.print(report)),
        };
    }
    let mut files = Vec::<PathBuf>::new();
    let whole =
        args.paths.is_empty().then(|| Project::find(&here).ok().flatten().map_or(here.clone(), |project| project.root));
    for path in args.paths.iter().chain(&whole) {
        let path = absolute(Some(path))?;
        match path.is_dir() {
            true => files
                .extend(Survey::with_ignore_file(&path, ".styluaignore").files_named(|name| name.ends_with(".luaux"))),
            false => files.push(path),
        }
    }
    files.sort();
    files.dedup();
    let writer = (!args.check).then(|| SafeWriter::new(whole.as_ref().unwrap_or(&here)));
    let mut results = threads::map(&files, |_, file| (file.clone(), format_file(file, writer.as_ref(), &here)));
    results.sort_by(|(one, _), (other, _)| one.cmp(other));
    let (mut report, mut changed) = (Report::default(), 0);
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
    let summary = format!("{verb} {changed} of {}{}", counted(files.len(), "file"), problems(&report));
    let has_passed = printer.print(report) && !(args.check && changed > 0);
    note(summary);
    Ok(has_passed)
}

/// What to print, if the file needed formatting. With no `writer`, that is the diff.
fn format_file(path: &Path, writer: Option<&SafeWriter>, here: &Path) -> Result<Option<String>, Report> {
    let file = UserFile::read(path)?;
    let text = file.text()?;
    let formatted = format(path, &text)?;
    if formatted == text {
        return Ok(None);
    }
    let Some(writer) = writer else {
        return Ok(Some(diff(&text, &formatted, [&paths::relative(path, here); 2].map(String::as_str))));
    };
    let written = writer.replace(&file, &encode_like(&file.bytes, &formatted));
    written.map(|is_new| is_new.then(String::new)).map_err(|error| io_report(path, "write this file", &error))
}
