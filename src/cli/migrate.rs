//! `luaux migrate`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use indicatif::ProgressBar;

use super::absolute;
use super::arguments::{MigrateArgs, ReportArgs};
use super::output::{Printer, counted, diff, note, print};
use crate::base::paths;
use crate::project::disk::Disk;
use crate::project::disk::files::read_source;
use crate::project::disk::write::SafeWriter;
use crate::project::{CONFIG_FILE, Project};
use crate::tools::migrate::{self, Migration, Scope};

/// Fewer files are read before a progress bar could be.
const PROGRESS_THRESHOLD: usize = 300;

pub fn migrate(args: &MigrateArgs) -> Result<bool> {
    let here = absolute(None)?;
    let all_absolute = |paths: &[PathBuf]| paths.iter().map(|path| absolute(Some(path))).collect::<Result<Vec<_>>>();
    let (mut chosen, skipped) = (all_absolute(&args.paths)?, all_absolute(&args.skip)?);
    if let Some(missing) = chosen.iter().chain(&skipped).find(|path| !path.exists()) {
        bail!("there is no file or folder `{}`", paths::relative(missing, &here));
    }
    let printer = Printer::new(ReportArgs::default(), &here)?;
    let first = chosen.first().map_or(&*here, |first| if first.is_dir() { first } else { paths::parent(first) });
    // Without a project, what uses a class is most likely under the current folder.
    let start = if chosen.iter().all(|path| path.starts_with(&here)) { &here } else { first };
    let project = match Project::find(first).transpose().unwrap_or_else(|| Project::around(start)) {
        Ok(project) => project,
        Err(report) => return Ok(printer.print(report)),
    };
    let is_set_up = project.root.join(CONFIG_FILE).exists();
    if chosen.is_empty() {
        chosen.push(project.root.clone());
    }
    let writer = (!args.dry_run).then(|| SafeWriter::new(&project.root));
    let Scope { modules, convertible, other_projects, mut report } = Scope::new(&project, &chosen, &skipped);
    for other in other_projects.iter().filter(|other| chosen.iter().any(|path| other.starts_with(path))) {
        note(format_args!("`{}` is a project of its own: run `luaux migrate` there", paths::relative(other, &here)));
    }
    let is_unbuilt = |path: &&PathBuf| is_set_up && !project.holds(path) && !project.leads_to_a_root(path);
    for path in chosen.iter().filter(is_unbuilt) {
        note(format_args!("`{}` is left, as it is not under `src` in luaux.toml", paths::relative(path, &here)));
    }
    let progress =
        if modules.len() < PROGRESS_THRESHOLD { ProgressBar::hidden() } else { ProgressBar::new(modules.len() as u64) };
    let read = |file: &Path| {
        progress.inc(1);
        read_source(file)
    };
    let mut migration = migrate::plan(&project, &modules, &read, &|file, _| convertible.contains(file));
    progress.finish_and_clear();

    let total = migration.converted() + migration.left.len();
    report.merge(std::mem::take(&mut migration.report));
    match writer {
        Some(writer) => report.merge(migrate::apply(&mut migration, &writer)),
        None => {
            for change in &migration.changes {
                let names =
                    [&change.file, &change.file.with_extension("luaux")].map(|file| paths::relative(file, &here));
                print(diff(&change.old, &change.new, [&names[0], &names[1]]).as_bytes())?;
            }
        }
    }
    let has_passed = printer.print(report);
    summarise(&migration, total, &here, args.dry_run);
    if !migration.changes.is_empty() && !is_set_up && project.rojo_file(&Disk::default()).is_some() {
        note("Rojo does not read .luaux files: run `luaux init`, and then `luaux build`");
    }
    Ok(has_passed)
}

fn summarise(migration: &Migration, total: usize, here: &Path, is_dry_run: bool) {
    let shown = |(file, line): &(PathBuf, usize)| format!("{}:{line}", paths::relative(file, here));
    for class in &migration.left {
        let cause = if class.cause == class.place { String::new() } else { format!(" ({})", shown(&class.cause)) };
        note(format_args!("{}: `{}` is left as it is: {}{cause}", shown(&class.place), class.name, class.reason));
    }
    let loaders = migration.left.iter().filter(|class| class.reason.starts_with(migrate::IF_LOADED));
    for loader in loaders.map(|class| paths::relative(&class.cause.0, here)).collect::<BTreeSet<_>>() {
        note(format_args!(
            "if `{loader}` never loads or changes a class of yours, run this again with `--skip` and that path"
        ));
    }
    let converted = migration.converted();
    let verb = if is_dry_run { "would convert" } else { "converted" };
    let kept = if is_dry_run || migration.changes.is_empty() { "" } else { "; the originals are in .luaux/replaced" };
    let files = counted(migration.changes.len(), "file");
    note(format_args!(
        "{verb} {converted} of {total} hand-written classes, in {files}; {} left{kept}",
        total - converted
    ));
}
