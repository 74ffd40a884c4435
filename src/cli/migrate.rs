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
use crate::project::disk::files::read_text;
use crate::project::disk::write::SafeWriter;
use crate::project::survey::Survey;
use crate::project::{CONFIG_FILE, Project};
use crate::tools::migrate::{self, Migration};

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
    let mut modules = Survey::new(&project.root).modules();
    for path in chosen.iter().filter(|path| !modules.iter().any(|module| module.starts_with(path))).collect::<Vec<_>>()
    {
        modules.extend(Survey::new(path).modules());
    }
    modules.retain(|module| !module.starts_with(&project.out));
    if chosen.is_empty() {
        chosen.push(project.root.clone());
    }
    let own: BTreeSet<_> = modules.iter().cloned().collect();
    // The other projects of its repository may use its classes too.
    let top = project.root.ancestors().find(|folder| folder.join(".git").exists()).unwrap_or(&project.root);
    let repository = Survey::with_inner_projects(top);
    let others = repository.files_named(|name| name == CONFIG_FILE);
    let foreign: Vec<_> = repository.modules().into_iter().filter(|module| !own.contains(module)).collect();
    for other in others
        .iter()
        .filter_map(|config| Project::load(paths::parent(config)).ok())
        .filter(|other| other.root != project.root)
    {
        modules.extend(foreign.iter().filter(|module| other.holds(module)).cloned());
        if chosen.iter().any(|path| other.root.starts_with(path)) {
            note(format_args!(
                "`{}` is a project of its own: run `luaux migrate` there",
                paths::relative(&other.root, &here)
            ));
        }
    }
    modules.retain(|module| !skipped.iter().any(|path| module.starts_with(path)));
    let progress =
        if modules.len() < PROGRESS_THRESHOLD { ProgressBar::hidden() } else { ProgressBar::new(modules.len() as u64) };
    let read = |file: &Path| {
        progress.inc(1);
        read_text(file).ok()
    };
    // A file that the project does not build would be lost to the game by its new name.
    let is_chosen = |file: &Path, _| {
        own.contains(file) && chosen.iter().any(|path| file.starts_with(path)) && (!is_set_up || project.holds(file))
    };
    let writer = (!args.dry_run).then(|| SafeWriter::new(&project.root));
    let mut migration = migrate::plan(&project, &modules, &read, &is_chosen);
    progress.finish_and_clear();

    let total = migration.converted() + migration.left.len();
    let mut report = std::mem::take(&mut migration.faults);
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
