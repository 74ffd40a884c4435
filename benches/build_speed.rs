//! Builds a folder of real Luau, renamed to `.luaux`, side by side with other tools:
//!
//! ```sh
//! cargo install darklua larvae alloy-luau
//! cargo bench --bench build_speed -- FOLDER
//! ```

#[path = "support/projects.rs"]
mod projects;
mod support;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use projects::{PEERS, Project, Tool};
use support::median;

const ROUNDS: usize = 5;
const OURS: Tool = projects::ours("edition = 2");

fn luau_files(root: &Path, folder: &Path, files: &mut Vec<(PathBuf, Vec<u8>)>) -> Result<()> {
    for entry in
        fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?
    {
        let path = entry?.path();
        if path.is_dir() {
            luau_files(root, &path, files)?;
        } else if path.extension().is_some_and(|extension| {
            ["lua", "luau", "luaux"].iter().any(|known| extension == *known)
        }) {
            files.push((path.strip_prefix(root)?.into(), fs::read(&path)?));
        }
    }
    Ok(())
}

/// Times saves in watch mode. Also returns the peak memory of the process, which began with a cold
/// build.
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
    let Some(folder) =
        std::env::args().skip(1).find(|argument| !argument.starts_with("--")).map(PathBuf::from)
    else {
        bail!("name a folder of Luau files: cargo bench --bench build_speed -- FOLDER");
    };
    let mut files = Vec::new();
    luau_files(&folder, &folder, &mut files)?;
    files.sort();
    let megabytes = files.iter().map(|(_, bytes)| bytes.len()).sum::<usize>() as f64 / 1e6;
    println!("{} files, {megabytes:.1} MB; medians of {ROUNDS} rounds", files.len());

    let projects = [&OURS]
        .into_iter()
        .chain(&PEERS)
        .map(|tool| Project::new(tool, &files, 1))
        .collect::<Result<Vec<_>>>()?;
    let mut times = vec![(Vec::new(), Vec::new()); projects.len()];
    for _ in 0..ROUNDS {
        for (project, (cold, again)) in projects.iter().zip(&mut times) {
            cold.push(project.build_cold()?);
            again.push(project.build()?);
        }
    }
    let times: Vec<_> = times
        .into_iter()
        .map(|(cold, again)| [cold, again].map(|times| median(times).as_secs_f64()))
        .collect();
    let darklua = times[1][0];
    for (name, [cold, again]) in
        ["luaux"].into_iter().chain(PEERS.map(|peer| peer.program)).zip(&times)
    {
        let (cold_ratio, again_ratio) = (darklua / cold, darklua / again);
        println!(
            "{name:8} cold {cold:6.3} s ({cold_ratio:5.1} x darklua), unchanged {again:6.3} s ({again_ratio:5.1} x)"
        );
    }

    let (latency, peak) =
        watch(&projects[0], &files.get(files.len() / 2).context("there are no Luau files")?.0)?;
    println!("watch: {latency:.0?} from save to output");
    println!("peak memory: {}", peak.as_deref().unwrap_or("measured on Linux only"));
    let tenfold = Project::new(&OURS, &files, 10)?.build_cold()?.as_secs_f64();
    println!("ten times the input: {tenfold:.1} s, {:.1} times the time", tenfold / times[0][0]);
    Ok(())
}
