//! Plants everyday slips in a game, one at a time, and counts those that the build names.
//!
//! ```sh
//! cargo bench --bench slips                    # the game in benches/dungeon
//! cargo bench --bench slips -- benches/towers  # or any other
//! ```
//!
//! The game's `src/Main.luaux` must print the same on each run.

#[path = "support/planting.rs"]
mod planting;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use planting::Slip;

/// A slip may make the game loop for ever.
const MAX_RUN_TIME: Duration = Duration::from_secs(3);

struct Game(tempfile::TempDir);

impl Game {
    fn luaux(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_luaux"));
        command.args(arguments).current_dir(&self.0).stderr(Stdio::null());
        command
    }

    fn is_quiet(&self) -> Result<bool> {
        Ok(self.luaux(&["check", "--deny-warnings"]).status()?.success())
    }

    /// `None` if it fails or never ends.
    fn prints(&self, main: &str) -> Result<Option<String>> {
        let log = self.0.path().join("log");
        let (mut child, start) =
            (self.luaux(&["run", main]).stdout(fs::File::create(&log)?).spawn()?, Instant::now());
        while child.try_wait()?.is_none() && start.elapsed() < MAX_RUN_TIME {
            std::thread::sleep(Duration::from_millis(2));
        }
        _ = child.kill();
        Ok(child.wait()?.success().then(|| fs::read_to_string(log)).transpose()?)
    }

    fn with<T>(&self, file: &Path, text: &str, look: impl FnOnce() -> Result<T>) -> Result<T> {
        let (file, original) = (self.0.path().join(file), fs::read(self.0.path().join(file))?);
        fs::write(&file, text)?;
        let seen = look();
        fs::write(&file, original)?;
        seen
    }

    /// A slip that fails the build cannot be run. Where luaux leaves its line alone, it is made in
    /// the output instead.
    fn is_changed_by(&self, slip: &Slip, source: &str, right: &Option<String>) -> Result<bool> {
        let output = Path::new("out").join(&slip.file).with_extension("luau");
        let built = fs::read_to_string(self.0.path().join(&output))?;
        let lines = || built.lines().zip(source.lines()).zip(slip.text.lines());
        let printed =
            match lines().all(|((built, before), after)| before == after || built == before) {
                true => {
                    let planted: Vec<_> = lines()
                        .map(|((built, before), after)| if before == after { built } else { after })
                        .collect();
                    self.with(&output, &planted.join("\n"), || self.prints("out/Main.luau"))?
                }
                false => self.with(&Path::new("src").join(&slip.file), &slip.text, || {
                    self.prints("src/Main.luaux")
                })?,
            };
        Ok(printed != *right)
    }
}

fn main() -> Result<()> {
    let named = std::env::args().skip(1).find(|argument| !argument.starts_with("--"));
    let folder =
        named.map_or(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/dungeon"), PathBuf::from);
    let (game, mut sources) = (Game(tempfile::tempdir()?), BTreeMap::new());
    fs::copy(folder.join("luaux.toml"), game.0.path().join("luaux.toml"))
        .context("cannot read luaux.toml")?;
    for entry in ignore::Walk::new(folder.join("src")) {
        let file = entry?.into_path();
        let (name, copy) = (
            file.strip_prefix(folder.join("src"))?,
            game.0.path().join(file.strip_prefix(&folder)?),
        );
        if file.is_dir() {
            fs::create_dir_all(copy)?;
        } else {
            fs::copy(&file, copy)?;
            sources.insert(name.to_owned(), fs::read_to_string(&file)?);
        }
    }
    ensure!(
        game.is_quiet()? && game.luaux(&["build"]).status()?.success(),
        "the game must build with no warning"
    );
    let right = game.prints("out/Main.luau")?;
    ensure!(right.is_some(), "the game must run");

    let mut counts = BTreeMap::<_, (usize, usize)>::new();
    for slip in planting::slips(&sources) {
        if game.is_changed_by(&slip, &sources[&slip.file], &right)? {
            let is_named =
                !game.with(&Path::new("src").join(&slip.file), &slip.text, || game.is_quiet())?;
            for kind in [slip.kind, "all"] {
                let (named, all) = counts.entry(kind).or_default();
                (*named, *all) = (*named + usize::from(is_named), *all + 1);
            }
            if !is_named {
                eprintln!(
                    "missed: {}: {}:{}: {}",
                    slip.kind,
                    slip.file.display(),
                    slip.line + 1,
                    slip.text.lines().nth(slip.line).unwrap_or("").trim()
                );
            }
        }
    }
    for (kind, (named, all)) in counts {
        println!("{kind:28} {named:4} of {all:4} = {:.0}%", 100.0 * named as f64 / all as f64);
    }
    Ok(())
}
