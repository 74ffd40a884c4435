//! The commands that take one file: `compile`, `run` and `trace`.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, bail};

use super::absolute;
use super::arguments::{LanguageArgs, ReportArgs};
use super::output::{Printer, print};
use crate::base::diagnostic::Report;
use crate::base::encoding::decode;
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
    let input: Box<dyn Read> = match file.filter(|file| *file != Path::new("-")) {
        Some(file) => {
            Box::new(File::open(file).with_context(|| format!("cannot read `{}`", file.display()))?)
        }
        None => Box::new(std::io::stdin()),
    };
    rewrite_log(&Tracer::new(&project), BufReader::new(input)).context("cannot trace this log")
}

/// Prints lines as they arrive, so that a live log can be piped in.
fn rewrite_log(tracer: &Tracer, mut input: BufReader<impl Read>) -> Result<bool> {
    let (mut line, mut output) = (Vec::new(), Vec::new());
    // PowerShell saves UTF-16.
    if matches!(input.fill_buf()?, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]) {
        input.read_to_end(&mut line)?;
        line = decode(line.clone()).map_or(line, String::into_bytes);
    }
    while input.read_until(b'\n', &mut line)? > 0 || !line.is_empty() {
        // Bytes that are not text pass through as they are.
        for chunk in line.utf8_chunks() {
            output.extend(tracer.rewrite(chunk.valid()).as_bytes());
            output.extend(chunk.invalid());
        }
        line.clear();
        if !input.buffer().contains(&b'\n') {
            print(&std::mem::take(&mut output))?;
        }
    }
    Ok(true)
}
