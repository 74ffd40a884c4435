//! What a spec file's fresh VM and game cost, and a minute of game time, in a project of 1,000
//! modules.
//!
//! ```sh
//! cargo bench --bench specs
//! ```

mod support;

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use support::{LUAUX, median};

const MODULES: usize = 1000;
const SPECS: u32 = 200;
const ROUNDS: usize = 5;
const PROJECT: &str =
    r#"{ "tree": { "$className": "DataModel", "ReplicatedStorage": { "$path": "out" } } }"#;
const BODIES: [(&str, &str); 3] = [
    ("a fresh VM and game, and one require", ""),
    ("with a minute of waiting", "for _ = 1, 60 do task.wait(1) end"),
    (
        "with a minute of Heartbeat",
        "game:GetService('RunService').Heartbeat:Connect(function() end) task.wait(60)",
    ),
];

/// The median time of `luaux test SPECS`.
fn time(root: &Path, specs: &str) -> Result<Duration> {
    let once = |_| {
        let mut command = Command::new(LUAUX);
        command.args(["test", specs]).current_dir(root).stderr(Stdio::null());
        let start = Instant::now();
        ensure!(command.status()?.success(), "`luaux test {specs}` failed");
        Ok(start.elapsed())
    };
    Ok(median((0..ROUNDS).map(once).collect::<Result<_>>()?))
}

fn write_project(root: &Path) -> Result<()> {
    fs::create_dir(root.join("src"))?;
    fs::create_dir(root.join("tests"))?;
    fs::write(root.join("luaux.toml"), "edition = 2")?;
    fs::write(root.join("default.project.json"), PROJECT)?;
    for number in 0..MODULES {
        fs::write(root.join(format!("src/M{number}.luaux")), "class M hp = 1 end return M")?;
    }
    Ok(())
}

fn write_specs(root: &Path, body: &str) -> Result<()> {
    for number in 0..SPECS {
        let uses_a_module = format!("require(game.ReplicatedStorage.M{number}).new()");
        let spec = format!("return {{ runs = function() {uses_a_module} {body} end }}");
        fs::write(root.join(format!("tests/S{number}.spec.luaux")), spec)?;
    }
    Ok(())
}

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let root = folder.path();
    let cores = std::thread::available_parallelism()?.get() as u32;
    write_project(root)?;
    for (name, body) in BODIES {
        write_specs(root, body)?;
        let (one, all) = (time(root, "tests/S0.spec.luaux")?, time(root, "tests")?);
        let each = all.saturating_sub(one) * cores / (SPECS - 1);
        println!(
            "{name:40} the whole command for one file: {one:7.1?}; \
             each further file, on its core: {each:7.1?}"
        );
    }
    Ok(())
}
