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

fn time(root: &Path, specs: &str) -> Result<Duration> {
    let once = |_| {
        let start = Instant::now();
        ensure!(
            Command::new(LUAUX)
                .args(["test", specs])
                .current_dir(root)
                .stderr(Stdio::null())
                .status()?
                .success()
        );
        Ok(start.elapsed())
    };
    Ok(median((0..ROUNDS).map(once).collect::<Result<_>>()?))
}

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (root, cores) = (folder.path(), std::thread::available_parallelism()?.get() as u32);
    ["src", "tests"].iter().try_for_each(|name| fs::create_dir(root.join(name)))?;
    fs::write(root.join("luaux.toml"), "edition = 2")?;
    fs::write(root.join("default.project.json"), PROJECT)?;
    (0..MODULES).try_for_each(|number| {
        fs::write(root.join(format!("src/M{number}.luaux")), "class M hp = 1 end return M")
    })?;
    for (name, body) in BODIES {
        for number in 0..SPECS {
            let spec = format!(
                "return {{ runs = function() require(game.ReplicatedStorage.M{number}).new() {body} end }}"
            );
            fs::write(root.join(format!("tests/S{number}.spec.luaux")), spec)?;
        }
        let (one, all) = (time(root, "tests/S0.spec.luaux")?, time(root, "tests")?);
        let each = all.saturating_sub(one) * cores / (SPECS - 1);
        println!(
            "{name:40} the whole command for one file: {one:7.1?}; each further file, on its core: {each:7.1?}"
        );
    }
    Ok(())
}
