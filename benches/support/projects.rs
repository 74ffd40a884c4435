//! Code laid out for luaux or for a peer, and the time that building it takes.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use crate::support::LUAUX;

pub struct Tool {
    pub program: &'static str,
    arguments: &'static [&'static str],
    extension: &'static str,
    config: (&'static str, &'static str),
}

/// luaux, with this `luaux.toml`.
pub const fn ours(config: &'static str) -> Tool {
    Tool {
        program: LUAUX,
        arguments: &["build"],
        extension: "luaux",
        config: ("luaux.toml", config),
    }
}

pub const DARKLUA: Tool = Tool {
    program: "darklua",
    arguments: &["process", "src", "out"],
    extension: "luau",
    config: (".darklua.json", r#"{ "rules": [] }"#),
};

/// A copy of the code, laid out for one tool.
pub struct Project<'t> {
    tool: &'t Tool,
    pub folder: tempfile::TempDir,
    bin: tempfile::TempDir,
}

impl<'t> Project<'t> {
    pub fn new(tool: &'t Tool, files: &[(PathBuf, Vec<u8>)], copies: usize) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        for (copy, (name, bytes)) in
            (0..copies).flat_map(|copy| files.iter().map(move |file| (copy, file)))
        {
            let file =
                folder.path().join(format!("src/{copy}")).join(name).with_extension(tool.extension);
            fs::create_dir_all(file.parent().context("a file has a folder")?)?;
            fs::write(file, bytes)?;
        }
        fs::write(folder.path().join(tool.config.0), tool.config.1)?;
        Ok(Project { tool, folder, bin: tempfile::tempdir()? })
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(self.tool.program);
        command
            .args(self.tool.arguments)
            .current_dir(&self.folder)
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        command
    }

    pub fn build(&self) -> Result<Duration> {
        let start = Instant::now();
        let status =
            self.command().status().with_context(|| format!("cannot run {}", self.tool.program))?;
        ensure!(status.success() || self.tool.program != LUAUX, "luaux failed on this code");
        ensure!(self.folder.path().join("out").exists(), "{} wrote nothing", self.tool.program);
        Ok(start.elapsed())
    }

    /// Moves what a build left out of the way. Deleting it would slow the next one, on some file
    /// systems.
    pub fn clean(&self) -> Result<()> {
        for entry in fs::read_dir(&self.folder)? {
            let path = entry?.path();
            if path.is_dir() && !path.ends_with("src") {
                fs::rename(path, tempfile::tempdir_in(&self.bin)?.keep().join("old"))?;
            }
        }
        Ok(())
    }

    pub fn build_cold(&self) -> Result<Duration> {
        self.clean()?;
        self.build()
    }
}
