//! Builds a folder of real Luau, renamed to `.luaux`, side by side with darklua:
//!
//! ```sh
//! cargo install darklua
//! cargo bench --bench build_speed -- FOLDER
//! ```

#[path = "support/projects.rs"]
mod projects;
mod support;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use projects::{DARKLUA, Project, Tool};
use sourcemap::{RawToken, SourceMap, SourceMapBuilder};
use support::median;

const ROUNDS: usize = 5;
const OURS: Tool = projects::ours("edition = 2");

/// The files below `folder` with one of these extensions, each by its path from there.
fn files_in(folder: &Path, extensions: &[&str]) -> Result<Vec<(PathBuf, Vec<u8>)>> {
    let mut files = Vec::new();
    for entry in ignore::WalkBuilder::new(folder).standard_filters(false).build() {
        let path = entry?.into_path();
        let extension = path.extension().and_then(|extension| extension.to_str());
        if path.is_file() && extension.is_some_and(|extension| extensions.contains(&extension)) {
            files.push((path.strip_prefix(folder)?.into(), fs::read(&path)?));
        }
    }
    files.sort();
    Ok(files)
}

/// How long the `sourcemap` crate takes, on one core, to write the maps of a built project from
/// tokens that are found already.
fn sourcemap_crate_time(project: &Project) -> Result<Duration> {
    let mut time = Duration::ZERO;
    for (_, json) in files_in(&project.folder.path().join("out"), &["map"])? {
        let map = SourceMap::from_slice(&json)?;
        let tokens: Vec<_> = map.tokens().map(|token| token.get_raw_token()).collect();
        let start = Instant::now();
        let mut builder = SourceMapBuilder::new(map.get_file());
        let source = builder.add_source(map.get_source(0).context("a map has a source")?);
        builder.set_source_contents(source, map.get_source_contents(0));
        for token in tokens {
            let RawToken { dst_line, dst_col, src_line, src_col, .. } = token;
            builder.add_raw(dst_line, dst_col, src_line, src_col, Some(source), None, false);
        }
        builder.into_sourcemap().to_writer(Vec::with_capacity(json.len()))?;
        time += start.elapsed();
    }
    Ok(time)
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
    let files = files_in(&folder, &["lua", "luau", "luaux"])?;
    let megabytes = files.iter().map(|(_, bytes)| bytes.len()).sum::<usize>() as f64 / 1e6;
    println!("{} files, {megabytes:.1} MB; medians of {ROUNDS} rounds", files.len());

    let projects = [&OURS, &DARKLUA]
        .into_iter()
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
    for (name, [cold, again]) in ["luaux", "darklua"].into_iter().zip(&times) {
        let (cold_ratio, again_ratio) = (darklua / cold, darklua / again);
        println!(
            "{name:8} cold {cold:6.3} s ({cold_ratio:5.1} x darklua), unchanged {again:6.3} s ({again_ratio:5.1} x)"
        );
    }

    let cores = std::thread::available_parallelism()?.get() as f64;
    let with_crate = sourcemap_crate_time(&projects[0])?.as_secs_f64() / cores;
    let share = 100.0 * with_crate / times[0][0];
    println!(
        "the sourcemap crate would take {with_crate:.3} s of each core: {share:.0}% of a build"
    );

    let (latency, peak) =
        watch(&projects[0], &files.get(files.len() / 2).context("there are no Luau files")?.0)?;
    println!("watch: {latency:.0?} from save to output");
    println!("peak memory: {}", peak.as_deref().unwrap_or("measured on Linux only"));
    let tenfold = Project::new(&OURS, &files, 10)?.build_cold()?.as_secs_f64();
    println!("ten times the input: {tenfold:.1} s, {:.1} times the time", tenfold / times[0][0]);
    Ok(())
}
