//! Finds `luau-lsp` or `luau-analyze`, and Roblox's definitions.

use std::ffi::OsString;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::project::Project;
use crate::project::config::Solver;

pub const NO_DEFINITIONS: &str = "Roblox's API is not checked: put luau-lsp's \
    `globalTypes.d.luau` in the project, or set `definitions` under `[types]` in luaux.toml";

pub struct Checker<'p> {
    project: &'p Project,
    program: PathBuf,
    tool: Tool,
}

enum Tool {
    LuauLsp {
        definitions: Vec<PathBuf>,
    },
    /// It takes no definitions, and knows nothing of instances.
    LuauAnalyze,
}

/// The program that luaux.toml names, as a path from the project or a name on PATH.
fn configured(project: &Project, key: &str, program: &str) -> Result<PathBuf> {
    which::which_in(program, std::env::var_os("PATH"), &project.root)
        .with_context(|| format!("cannot run `{program}`, which luaux.toml names as `{key}`"))
}

fn find_luau_lsp(project: &Project) -> Result<Option<PathBuf>> {
    match &project.config.types.luau_lsp {
        Some(program) => configured(project, "luau-lsp", program).map(Some),
        None => Ok(which::which("luau-lsp").ok()),
    }
}

/// The configured definition files, or else the copy in the project or in VS Code's storage.
pub fn definitions(project: &Project) -> Result<Vec<PathBuf>> {
    if let Some(configured) = &project.config.types.definitions {
        let files: Vec<_> = configured.iter().map(|file| project.root.join(file)).collect();
        return match files.iter().find(|file| !file.is_file()) {
            Some(missing) => {
                bail!(
                    "`{}`, which luaux.toml lists under `definitions`, does not exist",
                    missing.display()
                )
            }
            None => Ok(files),
        };
    }
    let home = std::env::home_dir().unwrap_or_default();
    let settings = [
        std::env::var_os("APPDATA").map(PathBuf::from),
        Some(home.join("Library/Application Support")),
        Some(home.join(".config")),
    ];
    let storage = settings
        .into_iter()
        .flatten()
        .map(|folder| folder.join("Code/User/globalStorage/johnnymorganz.luau-lsp"));
    let names =
        ["globalTypes.d.luau", "globalTypes.PluginSecurity.d.luau", "globalTypes.None.d.luau"];
    let mut candidates = [project.root.clone()]
        .into_iter()
        .chain(storage)
        .flat_map(|folder| names.map(|name| folder.join(name)));
    Ok(Vec::from_iter(candidates.find(|file| file.is_file())))
}

/// Always given, as the default differs between versions of Luau.
fn solver_flag(solver: Solver) -> String {
    format!("LuauSolverV2={}", solver == Solver::New)
}

/// Runs in the project's root, where a toolchain manager such as Rokit finds its manifest.
fn command_in(project: &Project, program: &Path) -> Command {
    let mut command = Command::new(program);
    command.current_dir(&project.root);
    command
}

fn luau_lsp_options(solver: Solver, definitions: &[PathBuf]) -> impl Iterator<Item = OsString> {
    let definitions = definitions.iter().flat_map(|file| ["--definitions".into(), file.into()]);
    [format!("--flag:{}", solver_flag(solver)).into()].into_iter().chain(definitions)
}

/// Starts luau-lsp as a language server.
pub fn luau_lsp_command(project: &Project, definitions: &[PathBuf]) -> Result<Command> {
    let mut command = command_in(project, &find_luau_lsp(project)?.context("it is not on PATH")?);
    command.arg("lsp").args(luau_lsp_options(project.config.types.solver, definitions));
    Ok(command)
}

impl<'p> Checker<'p> {
    pub fn find(project: &'p Project) -> Result<Self> {
        let types = &project.config.types;
        let analyze = |program| Ok(Checker { project, program, tool: Tool::LuauAnalyze });
        if let (None, Some(program)) = (&types.luau_lsp, &types.luau_analyze) {
            return analyze(configured(project, "luau-analyze", program)?);
        }
        match (find_luau_lsp(project)?, which::which("luau-analyze")) {
            (Some(program), _) => Ok(Checker {
                project,
                program,
                tool: Tool::LuauLsp { definitions: definitions(project)? },
            }),
            (None, Ok(program)) => analyze(program),
            (None, Err(_)) => bail!(
                "`--types` needs luau-lsp or luau-analyze, and neither is on PATH\n\
                 install luau-lsp with `rokit add JohnnyMorganz/luau-lsp`, \
                 or set `luau-lsp` under `[types]` in luaux.toml"
            ),
        }
    }

    /// What to use if a luau-lsp that was only found on PATH does not run.
    pub fn fallback(&self) -> Option<Self> {
        let was_found = matches!(self.tool, Tool::LuauLsp { .. })
            && self.project.config.types.luau_lsp.is_none();
        let program = which::which("luau-analyze").ok().filter(|_| was_found)?;
        Some(Checker { project: self.project, program, tool: Tool::LuauAnalyze })
    }

    pub fn knows_roblox(&self) -> bool {
        matches!(&self.tool, Tool::LuauLsp { definitions } if !definitions.is_empty())
    }

    pub fn advice(&self) -> &'static str {
        match self.tool {
            Tool::LuauLsp { .. } => NO_DEFINITIONS,
            Tool::LuauAnalyze => {
                "Roblox's API is not checked: luau-analyze does not know it, and luau-lsp does"
            }
        }
    }

    pub fn name(&self) -> impl Display {
        self.program.display()
    }

    pub fn command(&self, solver: Solver, sourcemap: Option<&Path>) -> Command {
        let mut command = command_in(self.project, &self.program);
        match &self.tool {
            Tool::LuauLsp { definitions } => {
                command.arg("analyze").args(luau_lsp_options(solver, definitions))
            }
            Tool::LuauAnalyze if self.has_solver_option() => {
                command.arg(if solver == Solver::New { "--solver=new" } else { "--solver=old" })
            }
            Tool::LuauAnalyze => command.arg(format!("--fflags={}", solver_flag(solver))),
        };
        if let Some(file) = sourcemap {
            command.arg("--sourcemap").arg(file);
        }
        command.arg("--formatter=gnu");
        command
    }

    /// Since Luau 0.721.
    fn has_solver_option(&self) -> bool {
        let help = command_in(self.project, &self.program).arg("--help").output();
        help.is_ok_and(|help| String::from_utf8_lossy(&help.stdout).contains("--solver"))
    }
}
