//! Finds `luau-lsp` or `luau-analyze`, and Roblox's definitions.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::project::Project;
use crate::project::config::Solver;

pub struct Checker {
    pub program: PathBuf,
    /// `None` for `luau-analyze`, which takes no definitions and knows nothing of instances.
    definitions: Option<Vec<PathBuf>>,
}

/// The program that luaux.toml names, as a path from the project or a name on PATH.
fn configured(project: &Project, key: &str, program: &str) -> Result<PathBuf> {
    which::which_in(program, std::env::var_os("PATH"), &project.root)
        .with_context(|| format!("cannot run `{program}`, which luaux.toml names as `{key}`"))
}

pub fn find_luau_lsp(project: &Project) -> Result<Option<PathBuf>> {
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
                bail!("`{}`, which luaux.toml lists under `definitions`, does not exist", missing.display())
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
    let storage =
        settings.into_iter().flatten().map(|folder| folder.join("Code/User/globalStorage/johnnymorganz.luau-lsp"));
    let names = ["globalTypes.d.luau", "globalTypes.PluginSecurity.d.luau", "globalTypes.None.d.luau"];
    let mut candidates =
        [project.root.clone()].into_iter().chain(storage).flat_map(|folder| names.map(|name| folder.join(name)));
    Ok(Vec::from_iter(candidates.find(|file| file.is_file())))
}

/// Always given, as the default differs between versions of Luau.
pub fn solver_flag(solver: Solver) -> String {
    format!("LuauSolverV2={}", solver == Solver::New)
}

impl Checker {
    pub fn find(project: &Project) -> Result<Checker> {
        let types = &project.config.types;
        let analyze = |program| Ok(Checker { program, definitions: None });
        if let (None, Some(program)) = (&types.luau_lsp, &types.luau_analyze) {
            return analyze(configured(project, "luau-analyze", program)?);
        }
        match (find_luau_lsp(project)?, which::which("luau-analyze")) {
            (Some(program), _) => Ok(Checker { program, definitions: Some(definitions(project)?) }),
            (None, Ok(program)) => analyze(program),
            (None, Err(_)) => bail!(
                "`--types` needs luau-lsp or luau-analyze, and neither is on PATH\n\
                 install luau-lsp with `rokit add JohnnyMorganz/luau-lsp`, or set `luau-lsp` under `[types]` in luaux.toml"
            ),
        }
    }

    pub fn knows_roblox(&self) -> bool {
        self.definitions.as_ref().is_some_and(|files| !files.is_empty())
    }

    pub fn advice(&self) -> &'static str {
        match self.definitions {
            Some(_) => {
                "Roblox's API is not checked: put luau-lsp's `globalTypes.d.luau` in the project, or set `definitions` under `[types]`"
            }
            None => {
                "Roblox's API and requires of instances are not checked: luau-analyze knows neither, and luau-lsp does"
            }
        }
    }

    pub fn command(&self, solver: Solver, sourcemap: Option<&Path>) -> Command {
        let mut command = Command::new(&self.program);
        match &self.definitions {
            Some(definitions) => {
                command.arg("analyze").arg(format!("--flag:{}", solver_flag(solver)));
                definitions.iter().for_each(|file| _ = command.arg("--definitions").arg(file));
                sourcemap
                    .into_iter()
                    .filter(|_| self.knows_roblox())
                    .for_each(|file| _ = command.arg("--sourcemap").arg(file));
            }
            None if self.has_solver_option() => {
                _ = command.arg(if solver == Solver::New { "--solver=new" } else { "--solver=old" })
            }
            None => _ = command.arg(format!("--fflags={}", solver_flag(solver))),
        }
        command.arg("--formatter=gnu");
        command
    }

    /// Since Luau 0.721.
    fn has_solver_option(&self) -> bool {
        Command::new(&self.program)
            .arg("--help")
            .output()
            .is_ok_and(|help| String::from_utf8_lossy(&help.stdout).contains("--solver"))
    }
}
