//! The commands and their options. The doc comments here are the text of `--help`.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use crate::compiler::syntax::edition::Edition;
use crate::project::Project;
use crate::project::config::Solver;

/// Luau with hoisted functions, overloads and classes, compiled line for line to plain Luau.
#[derive(Parser)]
#[command(name = "luaux", version)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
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
    /// Format with StyLua, by the project's stylua.toml
    Fmt(FmtArgs),
    /// Print one file's Luau
    Compile {
        /// A .luaux file, or - for standard input
        file: PathBuf,
        #[command(flatten)]
        language: LanguageArgs,
    },
    /// Run a .luaux or .luau file on the Luau VM, with a part of Roblox's engine
    #[cfg(feature = "run")]
    Run(RunArgs),
    /// Run the project's specs, in virtual time
    #[cfg(feature = "run")]
    Test(TestArgs),
    /// Start a Rojo game in DIR, or adopt the one that is there
    Init(InitArgs),
    /// Rewrite hand-written classes as luaux classes, and rename their files to .luaux
    Migrate(MigrateArgs),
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
pub struct BuildArgs {
    /// A folder in the project [default: this one]
    pub dir: Option<PathBuf>,
    /// Write here instead of the configured output folder
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Watch by looking several times a second, where the system sends no events
    #[arg(long)]
    pub poll: bool,
    /// Overwrite files in the output folder that luaux did not write
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub report: ReportArgs,
}

#[cfg(feature = "run")]
#[derive(Args)]
pub struct RunArgs {
    /// Luau's optimization level
    #[arg(short = 'O', long, default_value_t = 1, value_name = "LEVEL")]
    #[arg(value_parser = clap::value_parser!(u8).range(0..=2))]
    pub optimize: u8,
    /// Let the clock jump whenever every thread waits
    #[arg(long)]
    pub virtual_time: bool,
    #[command(flatten)]
    pub language: LanguageArgs,
    /// The file, then the arguments that it gets as `...`
    #[arg(required = true, trailing_var_arg = true, value_name = "FILE")]
    pub command: Vec<String>,
}

#[cfg(feature = "run")]
#[derive(Args)]
pub struct TestArgs {
    /// Specs, or folders of them [default: this project]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Run only the tests whose names have this text
    #[arg(long, value_name = "TEXT")]
    pub filter: Option<String>,
    /// Run again whenever a file changes
    #[arg(short, long)]
    pub watch: bool,
    /// Say which lines ran, and write that to .luaux/lcov.info
    #[arg(long)]
    pub coverage: bool,
    /// Run every spec as a client, not only those in a client's containers
    #[arg(long)]
    pub client: bool,
    /// Stop a test that computes for this long
    #[arg(long, default_value_t = 10, value_name = "SECONDS")]
    pub timeout: u32,
    #[command(flatten)]
    pub language: LanguageArgs,
    #[command(flatten)]
    pub report: ReportArgs,
}

#[derive(Args)]
pub struct InitArgs {
    pub dir: Option<PathBuf>,
    /// A folder or file to build, from DIR; may be repeated [default: those that the project files
    /// lead to]
    #[arg(long, value_name = "PATH", value_delimiter = ',')]
    pub src: Vec<PathBuf>,
    /// Say what would change, and change nothing
    #[arg(long)]
    pub dry_run: bool,
}

#[derive(Args)]
pub struct MigrateArgs {
    /// Files or folders [default: this project]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Print the diff, and change nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Only rename the files that would be converted; commit that first, to keep Git's blame
    #[arg(long)]
    pub rename_only: bool,
    /// Leave this file or folder as it is; may be repeated
    #[arg(long, value_name = "PATH")]
    pub skip: Vec<PathBuf>,
}

#[derive(Args)]
pub struct FmtArgs {
    /// Files, folders of .luaux files, or - for standard input [default: this project]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Print the diff, change nothing, and exit with 1 if there is one
    #[arg(long)]
    pub check: bool,
    /// Treat standard input as this file, to choose the style and apply ignore files
    #[arg(long, value_name = "FILE")]
    pub stdin_filepath: Option<PathBuf>,
}

#[derive(Args)]
pub struct CheckArgs {
    /// Projects, files, or folders of .luaux files [default: this project]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Also run Luau's type checker (luau-lsp or luau-analyze) on the output
    #[arg(long)]
    pub types: bool,
    /// The type checker's solver [default: from luaux.toml, else new]
    #[arg(long, requires = "types")]
    pub solver: Option<Solver>,
    /// Also run Selene, by the project's selene.toml
    #[arg(long)]
    pub selene: bool,
    /// Apply the fixes that are safe
    #[arg(long)]
    pub fix: bool,
    #[command(flatten)]
    pub language: LanguageArgs,
    #[command(flatten)]
    pub report: ReportArgs,
}

#[derive(Args, Clone, Copy)]
pub struct LanguageArgs {
    /// The edition of the files that state none [default: from luaux.toml, else 1]
    #[arg(long, value_name = "N")]
    edition: Option<Edition>,
}

impl LanguageArgs {
    pub fn apply(self, project: &mut Project) {
        project.config.edition = self.edition.unwrap_or(project.config.edition);
    }
}

#[derive(Args, Clone, Copy, Default)]
pub struct ReportArgs {
    /// How to print errors and warnings
    #[arg(long, value_enum, default_value_t, value_name = "FORMAT")]
    pub message_format: MessageFormat,
    /// Exit with 1 if there are warnings
    #[arg(long)]
    pub deny_warnings: bool,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum MessageFormat {
    /// For people, on standard error
    #[default]
    Human,
    /// One object a line, on standard output
    Json,
    /// GitHub workflow annotations, on standard output
    Github,
}
