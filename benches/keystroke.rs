//! The time from a keystroke to its diagnostics in a file of 1,000 lines in a large project,
//! through `luaux lsp`:
//!
//! ```sh
//! cargo bench --bench keystroke [-- LUAU_LSP DEFINITIONS]
//! ```
//!
//! With those two absolute paths, it is measured again with luau-lsp running.

#[allow(dead_code)]
#[path = "../tests/support/editor.rs"]
mod editor;
mod support;

use std::fs;
use std::process::Command;
use std::time::{Duration, Instant};

use editor::Editor;
use serde_json::{Value, json};
use support::{LUAUX, median};

const LINES: usize = 1000;
const OTHER_MODULES: usize = 2500;
const KEYSTROKES: usize = 400;
/// As in typing 150 words a minute.
const PAUSE: Duration = Duration::from_millis(80);

/// Twenty lines that use every extension.
fn section(number: usize) -> String {
    "connect(onHit$)
class Blade$ extends Sword
	damage = 12
	private charges: { number } = {}
	override function strike(self, victim: Humanoid): number
		table.insert(self.charges, os.clock())
		return super:strike(victim) + #self.charges
	end
end
overload aim$
	function(at: Vector3): number return at.X end
	function(blade: Blade$, times: number): number return blade.damage * times end
end

local function onHit$(victim: Humanoid)
	local blade = Blade$.new({ cooldown = 2 })
	if victim.Health > 0 then
		print(blade:strike(victim), aim$(blade, 2))
	end
end
"
    .replace('$', &number.to_string())
}

fn main() -> std::io::Result<()> {
    measure("alone", "")?;
    let arguments: Vec<_> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    match &arguments[..] {
        [program, definitions] => measure(
            "with luau-lsp",
            &format!(
                "[types]\nluau-lsp = {}\ndefinitions = [{}]",
                json!(program),
                json!(definitions)
            ),
        ),
        _ => Ok(()),
    }
}

fn measure(title: &str, config: &str) -> std::io::Result<()> {
    let folder = tempfile::tempdir()?;
    let sword = "open class Sword damage: number; cooldown = 1; function strike(self, _: Humanoid): number return 1 end end return Sword";
    let src = folder.path().join("src");
    fs::create_dir(&src)?;
    fs::write(folder.path().join("luaux.toml"), config)?;
    fs::write(src.join("Sword.luaux"), sword)?;
    (0..OTHER_MODULES)
        .try_for_each(|number| fs::write(src.join(format!("{number}.luaux")), "return 1"))?;
    // Files are checked in order, so this one's error says that the server has read them all.
    fs::write(src.join("zLast.luaux"), "local")?;
    let sections: String = (0..LINES / 20).map(section).collect();
    let mut command = Command::new(LUAUX);
    command.arg("lsp").env("PATH", "");
    let mut editor = Editor::start(command, &src);
    editor.open(
        "main.luaux",
        &format!(
            "local Sword = require('./Sword')\nprint(Sword.new({{ damage = 1 }}))\n{sections}"
        ),
    );
    editor.diagnostics("zLast.luaux", 1);
    if !config.is_empty() {
        // Only luau-lsp knows that there is no `connect`, so this says that it runs.
        editor.diagnostics_that("main.luaux", |found| {
            found.iter().any(|found| found["code"] == "E0501")
        });
    }

    // By turns, this misspells `damage` and mends it.
    let letter =
        json!({ "start": { "line": 1, "character": 18 }, "end": { "line": 1, "character": 19 } });
    let keystroke = |number: usize| {
        std::thread::sleep(PAUSE);
        let start = Instant::now();
        editor.change("main.luaux", letter.clone(), ["d", "D"][number % 2]);
        let is_misspelt = |found: &[Value]| found.iter().any(|found| found["code"] == "E0301");
        editor.diagnostics_that("main.luaux", |found| is_misspelt(found) == (number % 2 == 1));
        start.elapsed()
    };
    let times: Vec<_> = (1..=KEYSTROKES).map(keystroke).collect();

    // Only a file with no errors is lowered, which takes most of the time, so one median would
    // describe neither kind.
    for (first, kind) in ["makes an error", "mends it"].into_iter().enumerate() {
        let mut times: Vec<_> = times.iter().copied().skip(first).step_by(2).collect();
        times.sort();
        let worst = times[times.len() * 99 / 100 - 1];
        println!(
            "{title}, a keystroke that {kind}: median {:.1?}, 99th percentile {worst:.1?}",
            median(times)
        );
    }
    Ok(())
}
