//! The project's scripts as bytecode. Each is compiled once, for all the VMs.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use mlua::chunk::{ChunkMode, Compiler};
use mlua::{Function, Lua, Table};
use rustc_hash::FxHashMap;
use serde_json::Value as Json;

use super::values::{parse_json, to_luau};
use crate::base::diagnostic::Report;
use crate::base::paths::{self, is_module};
use crate::base::text::{SpanExt, line_number};
use crate::base::threads::lock;
use crate::compiler::emit::luau::{enable_newest_syntax, without_shebang};
use crate::project::disk::files::read_text;
use crate::project::originals::report_of;
use crate::project::parsed::Parsed;
use crate::project::tree;
use crate::project::workspace::Workspace;

pub struct Script {
    pub code: Vec<u8>,
    bytecode: Vec<u8>,
}

type Slot = Arc<OnceLock<Result<Arc<Script>, String>>>;

pub struct Scripts<'a> {
    pub workspace: &'a Workspace,
    /// Chunks are named by their path from here.
    pub base: &'a Path,
    compiler: Compiler,
    /// Is given a file's diagnostics as it is compiled.
    show: &'a (dyn Fn(Report) + Sync),
    compiled: Mutex<FxHashMap<PathBuf, Slot>>,
}

impl<'a> Scripts<'a> {
    pub fn new(
        workspace: &'a Workspace,
        base: &'a Path,
        optimization: u8,
        show: &'a (dyn Fn(Report) + Sync),
    ) -> Self {
        enable_newest_syntax();
        let compiler = Compiler::new().set_optimization_level(optimization);
        Scripts { workspace, base, compiler, show, compiled: Mutex::default() }
    }

    /// Makes the bytecode count how often each statement runs.
    pub fn with_coverage(self) -> Self {
        Scripts { compiler: self.compiler.clone().set_coverage_level(1), ..self }
    }

    pub fn get(&self, file: &Path) -> Result<Arc<Script>, String> {
        let slot = lock(&self.compiled).entry(file.to_owned()).or_default().clone();
        slot.get_or_init(|| self.compile(file).map(Arc::new)).clone()
    }

    /// The module's function, or the error that `require` should raise.
    pub fn load(&self, lua: &Lua, file: &Path, environment: Table) -> Result<Function, String> {
        let name = paths::relative(file, self.base);
        let function = if !is_module(file) && tree::by_suffix(&name).is_some() {
            let data = read_data(file).map_err(|why| format!("cannot load {name}: {why}"))?;
            lua.create_function(move |lua, ()| to_luau(lua, &data))
        } else {
            environment.set_safeenv(true);
            let script = self.get(file)?;
            let chunk = lua
                .load(&script.bytecode[..])
                .set_mode(ChunkMode::Binary)
                .set_name(format!("@{name}"));
            chunk.set_environment(environment).into_function()
        };
        function.map_err(|error| error.to_string())
    }

    fn compile(&self, file: &Path) -> Result<Script, String> {
        let name = paths::relative(file, self.base);
        let code = match paths::is_luaux(file) {
            true => self.transpile(file, &name)?.into_bytes(),
            false => read_luau(file).map_err(|error| format!("cannot read {name}: {error}"))?,
        };
        match self.compiler.compile(without_shebang(&code)) {
            Ok(bytecode) => Ok(Script { code, bytecode }),
            Err(mlua::Error::SyntaxError { message, .. }) => {
                Err(format!("{name}:{}", message.trim_start()))
            }
            Err(other) => Err(other.to_string()),
        }
    }

    /// The error names the file's first mistake. `show` is given all of them.
    fn transpile(&self, file: &Path, name: &str) -> Result<String, String> {
        let parsed = Parsed::read(file).map_err(|report| {
            (self.show)(report);
            format!("{name} has errors")
        })?;
        let (compiled, _) = self.workspace.compile(file, &parsed);
        let errors = compiled.diagnostics.iter().filter(|found| found.is_error());
        let problem = match errors.min_by_key(|error| error.span.start()) {
            Some(first) => {
                let line = line_number(&parsed.text, first.span.start());
                format!("{name}:{line}: {name} has errors: {}", first.message)
            }
            None => format!("{name} has errors"),
        };
        (self.show)(report_of(file, Some(&parsed.text), compiled.diagnostics));
        compiled.output.map(|output| output.code).ok_or(problem)
    }
}

/// Plain Luau may hold any bytes in its strings, so what cannot be decoded is run as it is.
fn read_luau(file: &Path) -> std::io::Result<Vec<u8>> {
    let bytes = std::fs::read(file)?;
    Ok(crate::base::encoding::decode(bytes.clone()).map_or(bytes, String::into_bytes))
}

/// The value of a data file that Rojo turns into a module.
fn read_data(file: &Path) -> Result<Json, String> {
    let text = read_text(file).map_err(|_| "it cannot be read")?;
    match file.extension().and_then(|extension| extension.to_str()) {
        Some("json" | "jsonc") => parse_json(&text),
        Some("toml") => toml::from_str(&text).map_err(|error| error.message().to_owned()),
        _ => Err("luaux run does not have modules of this format".into()),
    }
}
