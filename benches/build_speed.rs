//! Builds a folder of real Luau, renamed to `.luaux`, side by side with other tools:
//!
//! ```sh
//! cargo install darklua larvae alloy-luau
//! cargo bench --bench build_speed -- FOLDER
//! ```

mod support;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use support::{LUAUX, median};

const ROUNDS: usize = 5;

struct Tool {
    program: &'static str,
    arguments: &'static [&'static str],
    extension: &'static str,
    config: (&'static str, &'static str),
}

const OURS: Tool = Tool { program: LUAUX, arguments: &["build"], extension: "luaux", config: ("luaux.toml", "") };

const PEERS: [Tool; 3] = [
    Tool {
        program: "darklua",
        arguments: &["process", "src", "out"],
        extension: "luau",
        config: (".darklua.json", r#"{ "rules": [] }"#),
    },
    Tool {
        program: "larvae",
        arguments: &["process"],
        extension: "luau",
        config: ("larvae.toml", "input = 'src'\noutput = 'out'\n"),
    },
    Tool {
        program: "alloy",
        arguments: &["build"],
        extension: "aly",
        config: ("alloy.toml", "[build]\nin = 'src'\nout = 'out'\n"),
    },
];

/// A copy of the code, laid out for one tool.
struct Project<'t> {
    tool: &'t Tool,
    folder: tempfile::TempDir,
    bin: tempfile::TempDir,
}

impl<'t> Project<'t> {
    fn new(tool: &'t Tool, files: &[(PathBuf, Vec<u8>)], copies: usize) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        for (copy, (name, bytes)) in (0..copies).flat_map(|copy| files.iter().map(move |file| (copy, file))) {
            let file = folder.path().join(format!("src/{copy}")).join(name).with_extension(tool.extension);
            fs::create_dir_all(file.parent().context("a file has a folder")?)?;
            fs::write(file, bytes)?;
        }
        fs::write(folder.path().join(tool.config.0), tool.config.1)?;
        Ok(Project { tool, folder, bin: tempfile::tempdir()? })
    }

    fn command(&self) -> Command {
        let mut command = Command::new(self.tool.program);
        command.args(self.tool.arguments).current_dir(&self.folder).stdout(Stdio::null()).stderr(Stdio::null());
        command
    }

    fn build(&self) -> Result<Duration> {
        let start = Instant::now();
        let status = self.command().status().with_context(|| format!("cannot run {}", self.tool.program))?;
        ensure!(status.success() || self.tool.program != LUAUX, "luaux failed on this code");
        ensure!(self.folder.path().join("out").exists(), "{} wrote nothing", self.tool.program);
        Ok(start.elapsed())
    }

    /// Moves what a build left out of the way. Deleting it would slow the next one, on some file systems.
    fn clean(&self) -> Result<()> {
        for entry in fs::read_dir(&self.folder)? {
            let path = entry?.path();
            if path.is_dir() && !path.ends_with("src") {
                fs::rename(path, tempfile::tempdir_in(&self.bin)?.keep().join("old"))?;
            }
        }
        Ok(())
    }

    fn build_cold(&self) -> Result<Duration> {
        self.clean()?;
        self.build()
    }
}

fn luau_files(root: &Path, folder: &Path, files: &mut Vec<(PathBuf, Vec<u8>)>) -> Result<()> {
    for entry in fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))? {
        let path = entry?.path();
        if path.is_dir() {
            luau_files(root, &path, files)?;
        } else if path
            .extension()
            .is_some_and(|extension| ["lua", "luau", "luaux"].iter().any(|known| extension == *known))
        {
            files.push((path.strip_prefix(root)?.into(), fs::read(&path)?));
        }
    }
    Ok(())
}

/// Times saves in watch mode. Also returns the peak memory of the process, which began with a cold build.
fn watch(project: &Project, name: &Path) -> Result<(Duration, Option<String>)> {
    project.clean()?;
    let mut watcher = project.command().arg("--watch").spawn()?;
    let source = project.folder.path().join("src/0").join(name).with_extension("luaux");
    let output = project.folder.path().join("out/0").join(name).with_extension("luau");
    let text = fs::read_to_string(&source)?;
    let save = |number: usize| {
        let (mark, start) = (format!("-- save {number}\n"), Instant::now());
        fs::write(&source, format!("{text}\n{mark}"))?;
        while !fs::read_to_string(&output).is_ok_and(|built| built.ends_with(&mark)) {
            ensure!(start.elapsed() < Duration::from_secs(60), "the save was never built");
            std::thread::sleep(Duration::from_millis(1));
        }
        let time = start.elapsed();
        std::thread::sleep(Duration::from_millis(if number == 0 { 5000 } else { 370 }));
        Ok(time)
    };
    let times: Result<Vec<_>> = (0..=21).map(save).collect();
    let status = fs::read_to_string(format!("/proc/{}/status", watcher.id())).unwrap_or_default();
    watcher.kill()?;
    watcher.wait()?;
    let peak = status.lines().find_map(|line| Some(line.strip_prefix("VmHWM:")?.trim().to_owned()));
    Ok((median(times?.split_off(1)), peak))
}

fn main() -> Result<()> {
    let Some(folder) = std::env::args().skip(1).find(|argument| !argument.starts_with("--")).map(PathBuf::from) else {
        bail!("name a folder of Luau files: cargo bench --bench build_speed -- FOLDER");
    };
    let mut files = Vec::new();
    luau_files(&folder, &folder, &mut files)?;
    files.sort();
    let megabytes = files.iter().map(|(_, bytes)| bytes.len()).sum::<usize>() as f64 / 1e6;
    println!("{} files, {megabytes:.1} MB; medians of {ROUNDS} rounds", files.len());

    let projects =
        [&OURS].into_iter().chain(&PEERS).map(|tool| Project::new(tool, &files, 1)).collect::<Result<Vec<_>>>()?;
    let mut times = vec![(Vec::new(), Vec::new()); projects.len()];
    for _ in 0..ROUNDS {
        for (project, (cold, again)) in projects.iter().zip(&mut times) {
            cold.push(project.build_cold()?);
            again.push(project.build()?);
        }
    }
    let times: Vec<_> =
        times.into_iter().map(|(cold, again)| [cold, again].map(|times| median(times).as_secs_f64())).collect();
    let darklua = times[1][0];
    for (name, [cold, again]) in ["luaux"].into_iter().chain(PEERS.map(|peer| peer.program)).zip(&times) {
        let (cold_ratio, again_ratio) = (darklua / cold, darklua / again);
        println!(
            "{name:8} cold {cold:6.3} s ({cold_ratio:5.1} x darklua), unchanged {again:6.3} s ({again_ratio:5.1} x)"
        );
    }

    let (latency, peak) = watch(&projects[0], &files.get(files.len() / 2).context("there are no Luau files")?.0)?;
    println!("watch: {latency:.0?} from save to output");
    println!("peak memory: {}", peak.as_deref().unwrap_or("measured on Linux only"));
    let tenfold = Project::new(&OURS, &files, 10)?.build_cold()?.as_secs_f64();
    println!("ten times the input: {tenfold:.1} s, {:.1} times the time", tenfold / times[0][0]);
    Ok(())
}
