//! How the time of each command grows with its input: ten times the input should take about ten
//! times as long.
//!
//! ```sh
//! cargo bench --bench scaling [-- WORD]
//! ```
//!
//! With a word, only the rows that have it in their name are measured.

#[allow(dead_code)]
#[path = "../tests/support/editor.rs"]
mod editor;
mod support;

use std::fs;
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use editor::Editor;
use serde_json::json;
use support::{LUAUX, median};

const ROUNDS: usize = 3;

type Files = Vec<(String, String)>;

enum Job {
    Command(&'static str),
    /// A request about the name that line 2 of the first file starts with.
    Request(&'static str),
}

struct Row {
    name: &'static str,
    /// The smaller of the two sizes.
    size: usize,
    files: fn(usize) -> Files,
    job: Job,
}

/// `text` for each number, which takes the place of `$`.
fn repeated(count: usize, text: &str) -> String {
    (0..count).map(|number| text.replace('$', &number.to_string())).collect()
}

fn module(text: String) -> Files {
    vec![("src/M.luaux".into(), text)]
}

fn many_paths(count: usize) -> Files {
    let nodes = repeated(count, r#", "S$": { "%path": "src/d$" }"#).replace('%', "$");
    let project = format!(
        r#"{{ "globIgnorePaths": ["**/*.md"], "tree": {{ "$className": "Folder"{nodes} }} }}"#
    );
    let scripts = (0..count).map(|number| (format!("src/d{number}/A.luau"), "return 1\n".into()));
    scripts.chain([("default.project.json".into(), project)]).collect()
}

/// Each `$path` becomes a root of its own.
fn many_roots(count: usize) -> Files {
    let at_top =
        |(name, text): (String, String)| (name.replace("src/", ""), text.replace("src/", ""));
    many_paths(count).into_iter().map(at_top).collect()
}

fn messy_functions(count: usize) -> Files {
    module(repeated(
        count,
        "function M.f$(a,b)\n  if a then return b+$ end\n\n  return M.f(b,a)\nend\n",
    ))
}

fn many_methods(count: usize) -> Files {
    let methods =
        repeated(count, "\tfunction m$(self, a: number)\n\t\treturn self.id + self:m0(a)\n\tend\n");
    module(format!("open class C\n\tid: number\n{methods}end\nclass D extends C end\nreturn C\n"))
}

fn many_classes(count: usize) -> Files {
    let class = "do\n\tclass C$ extends Base\n\t\tsize = $\n\
        \t\tfunction get(self) return self.id + self.size end\n\tend\n\
        \tprint(C$.new({ id = 1 }):get())\nend\n";
    module(format!("open class Base\n\tid: number\nend\n{}", repeated(count, class)))
}

fn many_uses(count: usize) -> Files {
    module(format!(
        "class C\n\tid: number\nend\nreturn {{\n{}}}\n",
        repeated(count, "\tC.new({ id = $ }).id,\n")
    ))
}

fn json_log(count: usize) -> Files {
    let line = repeated(count, r#"{"id":$,"x":1.5,"at":"a.b/c:2"},"#);
    vec![("src/M.luaux".into(), String::new()), ("log".into(), line)]
}

const ROWS: [Row; 13] = [
    Row { name: "init, by roots", size: 100, files: many_roots, job: Job::Command("init") },
    Row { name: "init, by `$path`s", size: 300, files: many_paths, job: Job::Command("init") },
    Row { name: "fmt, by functions", size: 800, files: messy_functions, job: Job::Command("fmt") },
    Row {
        name: "fmt --check, by functions",
        size: 800,
        files: messy_functions,
        job: Job::Command("fmt --check"),
    },
    Row { name: "fmt, by methods", size: 500, files: many_methods, job: Job::Command("fmt") },
    Row {
        name: "trace, by JSON on one line",
        size: 5000,
        files: json_log,
        job: Job::Command("trace log"),
    },
    Row { name: "build, by methods", size: 500, files: many_methods, job: Job::Command("build") },
    Row { name: "build, by classes", size: 200, files: many_classes, job: Job::Command("build") },
    Row {
        name: "references, by uses",
        size: 1000,
        files: many_uses,
        job: Job::Request("references"),
    },
    Row {
        name: "references, by methods",
        size: 500,
        files: many_methods,
        job: Job::Request("references"),
    },
    Row { name: "rename, by uses", size: 1000, files: many_uses, job: Job::Request("rename") },
    Row { name: "rename, by methods", size: 500, files: many_methods, job: Job::Request("rename") },
    Row { name: "rename, by classes", size: 200, files: many_classes, job: Job::Request("rename") },
];

fn main() -> io::Result<()> {
    let word = std::env::args().skip(1).find(|argument| argument != "--bench").unwrap_or_default();
    for row in ROWS.iter().filter(|row| row.name.contains(&word)) {
        let time = |size| {
            (0..ROUNDS).map(|_| measure(row, size)).collect::<io::Result<Vec<_>>>().map(median)
        };
        let (small, large) = (time(row.size)?, time(row.size * 10)?);
        let growth = large.as_secs_f64() / small.as_secs_f64();
        println!(
            "{:28} {:>5}: {small:>8.1?}   ten times that: {large:>8.1?}   {growth:.1}x",
            row.name, row.size
        );
    }
    Ok(())
}

fn measure(row: &Row, size: usize) -> io::Result<Duration> {
    let (folder, files) = (tempfile::tempdir()?, (row.files)(size));
    for (name, text) in &files {
        let file = folder.path().join(name);
        fs::create_dir_all(file.parent().unwrap_or(folder.path()))?;
        fs::write(file, text)?;
    }
    match row.job {
        Job::Command(arguments) => run(folder.path(), arguments),
        Job::Request(method) => Ok(ask(folder.path(), &files[0], method)),
    }
}

fn run(root: &Path, arguments: &str) -> io::Result<Duration> {
    let start = Instant::now();
    let output = Command::new(LUAUX)
        .args(arguments.split(' '))
        .current_dir(root)
        .stdout(Stdio::null())
        .output()?;
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(!said.contains("error"), "{said}");
    Ok(start.elapsed())
}

fn ask(root: &Path, (name, text): &(String, String), method: &str) -> Duration {
    let mut command = Command::new(LUAUX);
    command.arg("lsp").env("PATH", "");
    let mut editor = Editor::start(command, root);
    editor.open(name, text);
    editor.diagnostics(name, 0);
    let params = json!({
        "textDocument": { "uri": editor.uri(name) },
        "position": { "line": 1, "character": 2 },
        "context": { "includeDeclaration": true },
        "newName": "key",
    });
    let start = Instant::now();
    let answer = editor.ask(&format!("textDocument/{method}"), params).response_result;
    let time = start.elapsed();
    assert!(answer.as_ref().is_ok_and(|answer| answer.to_string().len() > 10_000), "{answer:?}");
    time
}
