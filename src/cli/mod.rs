//! The command line: arguments in, an exit status out.

mod build;
mod check;
mod files;
mod output;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use clap::{Args, CommandFactory, Parser, Subcommand};

use self::output::{MessageFormat, Printer};
use crate::diagnostic::{Code, nearest};
use crate::paths;
use crate::project::config::Solver;

/// Luau with hoisted functions, overloads and classes, compiled line for line to plain Luau.
#[derive(Parser)]
#[command(name = "luaux", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Build the project at or above DIR
    Build {
        #[command(flatten)]
        build: BuildArgs,
        /// Keep building as files change
        #[arg(short, long)]
        watch: bool,
    },
    /// Build, and keep building as files change
    Watch(BuildArgs),
    /// Report errors and warnings, and write no output
    Check(CheckArgs),
    /// Print one file's Luau
    Compile {
        /// A .luaux file, or - for standard input
        file: PathBuf,
    },
    /// Run a .luaux or .luau file on the Luau VM, with Roblox's datatypes
    #[cfg(feature = "run")]
    Run {
        /// Luau's optimization level
        #[arg(short = 'O', long, default_value_t = 1, value_parser = clap::value_parser!(u8).range(0..=2), value_name = "LEVEL")]
        optimize: u8,
        /// The file, then the arguments that it gets as `...`
        #[arg(required = true, trailing_var_arg = true, value_name = "FILE")]
        command: Vec<String>,
    },
    /// Start a Rojo game in DIR, or adopt the one that is there
    Init { dir: Option<PathBuf> },
    /// Rewrite the locations in Studio, Lune or luau output to .luaux files
    Trace {
        /// The pasted output [default: standard input]
        file: Option<PathBuf>,
    },
    /// Explain an error code, with a wrong example and a right one
    Explain {
        /// Such as E0301
        code: String,
    },
    /// Run the language server on standard input and output
    Lsp {
        /// Accepted, as editors pass it; there is no other transport
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
struct BuildArgs {
    /// A folder in the project [default: this one]
    dir: Option<PathBuf>,
    /// Write here instead of the configured output folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Watch by looking several times a second, where the system sends no events
    #[arg(long)]
    poll: bool,
    /// Overwrite files in the output folder that luaux did not write
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    report: ReportArgs,
}

#[derive(Args)]
struct CheckArgs {
    /// Projects, files, or folders of .luaux files [default: this project]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Also run Luau's type checker (luau-lsp or luau-analyze) on the output
    #[arg(long)]
    types: bool,
    /// The type checker's solver [default: from luaux.toml, else new]
    #[arg(long, requires = "types")]
    solver: Option<Solver>,
    /// Apply the fixes that are safe
    #[arg(long)]
    fix: bool,
    #[command(flatten)]
    report: ReportArgs,
}

#[derive(Args, Clone, Copy, Default)]
struct ReportArgs {
    /// How to print errors and warnings
    #[arg(long, value_enum, default_value_t, value_name = "FORMAT")]
    message_format: MessageFormat,
    /// Exit with 1 if there are warnings
    #[arg(long)]
    deny_warnings: bool,
}

/// Runs the `luaux` command with this process's arguments.
pub fn main() -> ExitCode {
    let command = Cli::parse().command;
    match crate::stack::run(|| dispatch(command)) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            output::note(format_args!("error: {error:#}"));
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
        Command::Compile { file } => files::compile(&file),
        #[cfg(feature = "run")]
        Command::Run { optimize, command } => files::run(&command, optimize),
        Command::Init { dir } => init(&absolute(dir.as_deref())?),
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

/// A reader that has stopped reading, as `head` does, is no error.
fn print(bytes: &[u8]) -> Result<bool> {
    match std::io::stdout().write_all(bytes).and_then(|()| std::io::stdout().flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error).context("cannot write the output"),
        _ => Ok(true),
    }
}

fn init(root: &Path) -> Result<bool> {
    let mut changes = 0;
    let result = crate::project::init::init(root, &mut |change| {
        changes += 1;
        _ = print(format!("{change}\n").as_bytes());
    });
    match result {
        Err(report) => Ok(Printer::new(ReportArgs::default(), root)?.print(report)),
        Ok(()) if changes == 0 => print(b"This project is set up already; nothing was changed.\n"),
        Ok(()) => print(b"Next: run `luaux build`, then `luaux watch` beside `rojo serve`. To convert a script, rename it to .luaux.\n"),
    }
}

fn explain(id: &str) -> Result<bool> {
    if let Some(text) = Code::from_id(id).or_else(|| Code::from_id(&format!("E{id:0>4}"))).and_then(Code::explanation) {
        return print(format!("{text}\n").as_bytes());
    }
    match nearest(id, Code::ALL.iter().map(|code| code.id())) {
        Some(near) => bail!("there is no code `{id}`; did you mean `{near}`?"),
        None => bail!("there is no code `{id}`; codes look like E0301 and W0101"),
    }
}
