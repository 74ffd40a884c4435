//! The commands that take one file: `compile`, `run` and `trace`.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail};

use super::absolute;
use super::arguments::{LanguageArgs, ReportArgs};
use super::output::{Printer, print};
use crate::base::diagnostic::Report;
use crate::base::paths;
use crate::project::Project;
use crate::project::disk::Disk;
use crate::project::disk::files::decode_file;
use crate::project::originals::report_of;
use crate::project::parsed::Parsed;
use crate::project::workspace::Workspace;
use crate::tools::trace::Tracer;

pub fn standard_input() -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes).context("cannot read standard input")?;
    Ok(bytes)
}

fn printer() -> Result<Printer> {
    Printer::new(ReportArgs::default(), &absolute(None)?)
}

pub fn compile(argument: &Path, language: LanguageArgs) -> Result<bool> {
    let is_piped = argument == Path::new("-");
    let file = absolute(Some(if is_piped { Path::new("<stdin>") } else { argument }))?;
    let parsed = if is_piped {
        decode_file(&file, standard_input()?).map(Parsed::new)
    } else {
        Parsed::read(&file)
    };
    let compile = |parsed: Parsed| -> Result<_, Report> {
        let mut project = Project::around(paths::parent(&file))?;
        language.apply(&mut project);
        let (compiled, _) = Workspace::new(&project, Disk::default()).compile(&file, &parsed);
        Ok((compiled.output, report_of(&file, Some(&parsed.text), compiled.diagnostics)))
    };
    let (output, report) = parsed.and_then(compile).unwrap_or_else(|report| (None, report));
    printer()?.print(report);
    output.map_or(Ok(false), |output| print(output.code.as_bytes()))
}

#[cfg(feature = "run")]
pub fn run(args: &super::arguments::RunArgs) -> Result<bool> {
    use crate::tools::run;

    let (file, arguments) = args.command.split_first().context("name a file to run")?;
    let (file, printer) = (absolute(Some(Path::new(file)))?, printer()?);
    let mut project = match run::project_around(paths::parent(&file)) {
        Ok(project) => project,
        Err(report) => return Ok(printer.print(report)),
    };
    args.language.apply(&mut project);
    let workspace = Workspace::new(&project, Disk::default());
    let show = |report| _ = printer.print(report);
    let scripts = run::Scripts::new(&workspace, &printer.base, args.optimize, &show);
    run::run(&scripts, &file, arguments, args.virtual_time).map_err(anyhow::Error::msg)
}

pub fn trace(file: Option<&Path>) -> Result<bool> {
    let here = absolute(None)?;
    let project = match Project::find(&here) {
        Ok(Some(project)) => project,
        Ok(None) => bail!("run `luaux trace` in the project that the output comes from"),
        Err(report) => return Ok(printer()?.print(report)),
    };
    let bytes = match file.filter(|file| *file != Path::new("-")) {
        Some(file) => {
            std::fs::read(file).with_context(|| format!("cannot read `{}`", file.display()))?
        }
        None => standard_input()?,
    };
    let tracer = Tracer::new(&project);
    // PowerShell saves UTF-16. Bytes that are no text at all pass through as they are.
    let is_utf16 = bytes.starts_with(&[0xFF, 0xFE]) || bytes.starts_with(&[0xFE, 0xFF]);
    let bytes = is_utf16
        .then(|| crate::base::encoding::decode(bytes.clone()).ok())
        .flatten()
        .map_or(bytes, String::into_bytes);
    let rewrite = |chunk: std::str::Utf8Chunk| {
        [tracer.rewrite(chunk.valid()).as_bytes(), chunk.invalid()].concat()
    };
    print(&bytes.utf8_chunks().flat_map(rewrite).collect::<Vec<u8>>())
}
