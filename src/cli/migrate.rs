//! `luaux migrate`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use indicatif::ProgressBar;

use super::absolute;
use super::arguments::{MigrateArgs, ReportArgs};
use super::output::{Printer, counted, diff, note, print};
use crate::base::paths;
use crate::project::disk::files::read_source;
use crate::project::disk::write::SafeWriter;
use crate::project::{CONFIG_FILE, Project};
use crate::tools::migrate::{self, Line, Migration, Scope};

/// With fewer files, reading ends before anyone could see a progress bar.
const PROGRESS_THRESHOLD: usize = 300;

/// The tools that skip a `.luaux` file, by their config files.
const SKIPPING_TOOLS: [(&[&str], &str); 4] = [
    (
        &["stylua.toml", ".stylua.toml"],
        "StyLua skips .luaux files: `luaux fmt` formats them with its settings",
    ),
    (&["selene.toml"], "Selene skips .luaux files: `luaux check --selene` lints them"),
    (
        &["moonwave.toml", "moonwave.json"],
        "Moonwave skips .luaux files: point its `--code` at the output",
    ),
    (&[".darklua.json", ".darklua.json5"], "darklua skips .luaux files: run it on the output"),
];

pub fn migrate(args: &MigrateArgs) -> Result<bool> {
    let here = absolute(None)?;
    let all_absolute = |paths: &[PathBuf]| {
        paths.iter().map(|path| absolute(Some(path))).collect::<Result<Vec<_>>>()
    };
    let (mut chosen, skipped) = (all_absolute(&args.paths)?, all_absolute(&args.skip)?);
    if let Some(missing) = chosen.iter().chain(&skipped).find(|path| !path.exists()) {
        bail!("there is no file or folder `{}`", paths::relative(missing, &here));
    }
    let printer = Printer::new(ReportArgs::default(), &here)?;
    let first = chosen
        .first()
        .map_or(&*here, |first| if first.is_dir() { first } else { paths::parent(first) });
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
    let Scope { modules, convertible, other_projects, mut report } =
        Scope::new(&project, &chosen, &skipped);
    for other in
        other_projects.iter().filter(|other| chosen.iter().any(|path| other.starts_with(path)))
    {
        note(format_args!(
            "`{}` is a project of its own: run `luaux migrate` there",
            paths::relative(other, &here)
        ));
    }
    let is_unbuilt =
        |path: &&PathBuf| is_set_up && !project.holds(path) && !project.leads_to_a_root(path);
    for path in chosen.iter().filter(is_unbuilt) {
        note(format_args!(
            "`{}` is left, as it is not under `src` in luaux.toml",
            paths::relative(path, &here)
        ));
    }
    let progress = if modules.len() < PROGRESS_THRESHOLD {
        ProgressBar::hidden()
    } else {
        ProgressBar::new(modules.len() as u64)
    };
    let read = |file: &Path| {
        progress.inc(1);
        read_source(file)
    };
    let mut migration =
        migrate::plan(&project, &modules, &read, &|file, _| convertible.contains(file));
    progress.finish_and_clear();

    let total = migration.converted() + migration.left.len();
    if args.rename_only {
        migration.only_rename();
    }
    let advice = advice_on_renaming(&migration, &project, &modules, &here, args);
    report.merge(std::mem::take(&mut migration.report));
    match writer {
        Some(writer) => report.merge(migrate::apply(&mut migration, &writer)),
        None => {
            for change in &migration.changes {
                let names = [&change.file, &change.file.with_extension("luaux")]
                    .map(|file| paths::relative(file, &here));
                print(diff(&change.old, &change.new, [&names[0], &names[1]]).as_bytes())?;
            }
        }
    }
    let has_passed = printer.print(report);
    match args.rename_only {
        true => {
            let verb = if args.dry_run { "would rename" } else { "renamed" };
            note(format_args!(
                "{verb} {}; commit that, and then run `luaux migrate`",
                counted(migration.changes.len(), "file")
            ));
        }
        false => summarise(&migration, total, &here, args.dry_run),
    }
    advice.into_iter().for_each(note);
    if !migration.changes.is_empty() && !is_set_up {
        note(
            "neither Rojo nor Studio reads .luaux files: run `luaux init`, and then `luaux build`",
        );
    }
    Ok(has_passed)
}

fn summarise(migration: &Migration, total: usize, here: &Path, is_dry_run: bool) {
    let shown = |(file, line): &Line| format!("{}:{line}", paths::relative(file, here));
    for class in &migration.left {
        let cause = if class.cause == class.place {
            String::new()
        } else {
            format!(" ({})", shown(&class.cause))
        };
        note(format_args!(
            "{}: `{}` is left as it is: {}{cause}",
            shown(&class.place),
            class.name,
            class.reason
        ));
    }
    for (name, place) in &migration.services {
        note(format_args!("{}: `{name}` has no constructor, so it stays a table", shown(place)));
    }
    for change in migration.changes.iter().filter(|change| change.casts > 0) {
        let (file, casts) = (
            paths::relative(&change.file.with_extension("luaux"), here),
            counted(change.casts, "cast"),
        );
        note(format_args!(
            "{file}: {casts} to `any`, added to get past the build's checks; each may hide a bug"
        ));
    }
    let converted = migration.converted();
    let verb = if is_dry_run { "would convert" } else { "converted" };
    let kept = if is_dry_run || migration.changes.is_empty() {
        ""
    } else {
        "; the originals are in .luaux/replaced"
    };
    let files = counted(migration.changes.len(), "file");
    let services = match migration.services.len() {
        0 => String::new(),
        count => format!(", and {} with no constructor", counted(count, "table")),
    };
    note(format_args!(
        "{verb} {converted} of {total} hand-written classes, in {files}; {} left{services}{kept}",
        total - converted
    ));
    if migration.warnings > 0 {
        note(format_args!(
            "`luaux check` has {} about these files",
            counted(migration.warnings, "warning")
        ));
    }
}

/// What the new extension means for Git, and for the scripts and tools that know the old one.
fn advice_on_renaming(
    migration: &Migration,
    project: &Project,
    modules: &[PathBuf],
    here: &Path,
    args: &MigrateArgs,
) -> Vec<String> {
    let renamed: BTreeSet<_> = migration
        .changes
        .iter()
        .map(|change| &*change.file)
        .filter(|file| !paths::is_luaux(file))
        .collect();
    let mut advice = Vec::new();
    if renamed.is_empty() {
        return advice;
    }
    for user in migrate::outside_users(project, modules, &renamed) {
        let (user, out) = (paths::relative(&user, here), paths::relative(&project.out, here));
        advice.push(format!(
            "`{user}` requires a file that is renamed, but is not built; have it require that \
             from `{out}`"
        ));
    }
    let is_used = |(configs, _): &&(&[&str], &str)| {
        configs.iter().any(|config| project.root.join(config).exists())
    };
    advice.extend(SKIPPING_TOOLS.iter().filter(is_used).map(|(_, line)| line.to_string()));
    if !args.rename_only && project.root.ancestors().any(|folder| folder.join(".git").exists()) {
        let undo = if args.dry_run {
            ""
        } else {
            "undo this with `git stash -u` before you commit, then "
        };
        advice.push(format!(
            "Git may not see the renames; to keep its blame, {undo}run \
             `luaux migrate --rename-only` and commit that first"
        ));
    }
    advice
}
