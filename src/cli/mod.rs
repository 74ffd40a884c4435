//! The command line: arguments in, an exit status out.

mod arguments;
mod build;
mod check;
mod files;
mod fmt;
mod migrate;
mod output;
#[cfg(feature = "run")]
mod test;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use clap::{CommandFactory, Parser};

use self::arguments::{Cli, Command, InitArgs, ReportArgs};
use self::output::{Printer, print};
use crate::base::diagnostic::{Code, nearest};
use crate::base::paths;
use crate::base::text::printable;
use crate::tools::init::{self, Message};

/// Runs the `luaux` command with this process's arguments.
pub fn main() -> ExitCode {
    let command = Cli::parse().command;
    crate::base::faults::hide_caught_panics();
    match crate::base::threads::run(|| dispatch(command)) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            // What another tool has printed may follow the first line.
            for (index, line) in format!("{error:#}").lines().enumerate() {
                output::note(format_args!(
                    "{} {line}",
                    if index == 0 { "error:" } else { "     |" }
                ));
            }
            ExitCode::FAILURE
        }
    }
}

/// `Ok(false)` when the reason has been printed already.
fn dispatch(command: Command) -> Result<bool> {
    match command {
        Command::Build { build, watch } => build::build(&build, watch || build.poll),
        Command::Watch(build) => build::build(&build, true),
        Command::Check(check) => check::check(&check),
        Command::Fmt(args) => fmt::fmt(&args),
        Command::Compile { file, language } => files::compile(&file, language),
        #[cfg(feature = "run")]
        Command::Run(args) => files::run(&args),
        #[cfg(feature = "run")]
        Command::Test(args) => test::test(&args),
        Command::Init(args) => init(&args),
        Command::Migrate(args) => migrate::migrate(&args),
        Command::Trace { file } => files::trace(file.as_deref()),
        Command::Explain { code } => explain(&code),
        Command::Lsp { .. } => crate::lsp::serve(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "luaux", &mut script);
            print(&script)
        }
    }
}

/// The current folder, for `None`.
fn absolute(path: Option<&Path>) -> Result<PathBuf> {
    let here = std::env::current_dir().context("cannot find the current folder")?;
    Ok(paths::normalize(&dunce::simplified(&here).join(path.unwrap_or(Path::new("")))))
}

fn init(args: &InitArgs) -> Result<bool> {
    let root = &absolute(args.dir.as_deref())?;
    let roots = args.src.iter().map(|path| paths::normalize(&root.join(path))).collect();
    let mut changes = 0;
    let mut next = "run `luaux build`, then `luaux watch` beside `rojo serve`".to_owned();
    let result =
        init::init(root, init::Options { roots, is_dry_run: args.dry_run }, &mut |message| {
            changes += usize::from(matches!(message, Message::Change(_)));
            match message {
                Message::Change(line) | Message::Advice(line) => {
                    _ = print(format!("{}\n", printable(&line)).as_bytes())
                }
                Message::Next(step) => next = step,
            }
        });
    match result {
        Err(report) => Ok(Printer::new(ReportArgs::default(), root)?.print(report)),
        Ok(()) if changes == 0 => print(b"This project is set up already; nothing was changed.\n"),
        Ok(()) if args.dry_run => print(b"This was a dry run; nothing was changed.\n"),
        Ok(()) => {
            print(format!("Next: {next}. To convert a script, rename it to .luaux.\n").as_bytes())
        }
    }
}

fn explain(id: &str) -> Result<bool> {
    if let Some(text) = Code::from_id(id)
        .or_else(|| Code::from_id(&format!("E{id:0>4}")))
        .and_then(Code::explanation)
    {
        return print(format!("{text}\n").as_bytes());
    }
    match nearest(id, Code::ALL.iter().map(|code| code.id())) {
        Some(near) => bail!("there is no code `{id}`; did you mean `{near}`?"),
        None => bail!("there is no code `{id}`; codes look like E0301 and W0101"),
    }
}
