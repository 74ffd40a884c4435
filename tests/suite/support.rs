use std::collections::BTreeMap;
use std::fs;
use std::io::{Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use serde_json::Value;

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A folder to run luaux in.
pub struct Sandbox {
    pub root: PathBuf,
    _folder: tempfile::TempDir,
}

#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.code, 0, "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn fails_with(self, words: &[&str]) -> Self {
        assert_eq!(self.code, 1, "{}{}", self.stdout, self.stderr);
        self.says(words)
    }

    #[track_caller]
    pub fn says(self, words: &[&str]) -> Self {
        for word in words {
            assert!(
                self.stderr.contains(word) || self.stdout.contains(word),
                "no {word:?} in:\n{}{}",
                self.stdout,
                self.stderr
            );
        }
        self
    }

    pub fn json(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

pub fn finish(command: &mut Command, input: &[u8]) -> Ran {
    let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child =
        child.unwrap_or_else(|error| panic!("cannot run {:?}: {error}", command.get_program()));
    let streams =
        [read_aside(child.stdout.take().unwrap()), read_aside(child.stderr.take().unwrap())];
    child.stdin.take().unwrap().write_all(input).unwrap();
    let mut running = Running(child);
    let [stdout, stderr] = streams.map(|stream| {
        stream.recv_timeout(HANG_LIMIT).unwrap_or_else(|_| panic!("{command:?} never ended"))
    });
    Ran { code: running.0.wait().unwrap().code().expect("it was not killed"), stdout, stderr }
}

/// This only ends a test that has failed; nothing here measures speed.
const HANG_LIMIT: Duration = Duration::from_secs(600);

fn read_aside(mut stream: impl Read + Send + 'static) -> mpsc::Receiver<String> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut bytes = Vec::new();
        stream.read_to_end(&mut bytes).unwrap();
        _ = sender.send(String::from_utf8_lossy(&bytes).into_owned());
    });
    receiver
}

/// Checks every item, also after one has failed, and then names all that did.
#[track_caller]
pub fn check_all<T>(
    items: impl IntoIterator<Item = T>,
    name: impl Fn(&T) -> String,
    mut check: impl FnMut(T),
) {
    let mut failed = Vec::new();
    for item in items {
        let name = name(&item);
        if catch_unwind(AssertUnwindSafe(|| check(item))).is_err() {
            failed.push(name);
        }
    }
    assert!(failed.is_empty(), "these failed, each for the reason above: {failed:#?}");
}

/// What a user reads of a diagnostic in JSON, without its keys, paths and positions.
pub fn wording(diagnostic: &Value) -> String {
    let list = |key: &str| diagnostic[key].as_array().unwrap().iter();
    let messages = list("fixes").chain(list("related")).map(|part| &part["message"]);
    let texts = [&diagnostic["code"], &diagnostic["message"]].into_iter();
    let texts = texts.chain(list("notes")).chain(messages);
    texts.map(|text| text.as_str().unwrap()).collect::<Vec<_>>().join("\n")
}

impl Sandbox {
    pub fn new(files: &[(&str, &str)]) -> Sandbox {
        let folder = tempfile::tempdir().unwrap();
        let sandbox =
            Sandbox { root: dunce::canonicalize(folder.path()).unwrap(), _folder: folder };
        files.iter().for_each(|(name, text)| sandbox.write(name, text));
        sandbox
    }

    pub fn swords() -> Sandbox {
        let sandbox = Sandbox::new(&[]);
        for (name, bytes) in files_in(&repository("examples/swords")) {
            if !name.starts_with("out/") && !name.starts_with(".luaux/") {
                sandbox.write(&name, bytes);
            }
        }
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{name} has no {old:?}");
        self.write(name, text.replacen(old, new, 1));
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn holds(&self, name: &str, text: &str) -> bool {
        fs::read_to_string(self.path(name)).is_ok_and(|found| found.contains(text))
    }

    pub fn has(&self, name: &str) -> bool {
        self.path(name).exists()
    }

    pub fn rename(&self, old: &str, new: &str) {
        fs::create_dir_all(self.path(new).parent().unwrap()).unwrap();
        fs::rename(self.path(old), self.path(new)).unwrap();
    }

    pub fn remove(&self, name: &str) {
        let path = self.path(name);
        if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) }.unwrap();
    }

    pub fn names(&self, folder: &str) -> Vec<String> {
        files_in(&self.path(folder)).into_keys().collect()
    }

    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).current_dir(&self.root);
        command
    }

    pub fn luaux_command(&self, arguments: &str) -> Command {
        self.command(env!("CARGO_BIN_EXE_luaux"), arguments)
    }

    pub fn luaux(&self, arguments: &str) -> Ran {
        self.pipe(arguments, "")
    }

    pub fn pipe(&self, arguments: &str, input: impl AsRef<[u8]>) -> Ran {
        finish(&mut self.luaux_command(arguments), input.as_ref())
    }
}

/// Every file below `folder`, by its path with forward slashes.
pub fn files_in(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).into_iter().flatten().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        match entry.path().is_dir() {
            true => files.extend(
                files_in(&entry.path())
                    .into_iter()
                    .map(|(inner, bytes)| (format!("{name}/{inner}"), bytes)),
            ),
            false => _ = files.insert(name, fs::read(entry.path()).unwrap()),
        }
    }
    files
}

/// A process that ends with its test.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// The limit only ends a test that has failed; nothing here measures speed.
#[track_caller]
pub fn eventually(what: &str, mut is_done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_done() {
        assert!(start.elapsed() < Duration::from_secs(60), "it never happened: {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// What `code` returns on the real Luau VM.
pub fn evaluate(code: &str, optimization: u8) -> Result<String, String> {
    let lua = mlua::Lua::new();
    let compiler = mlua::chunk::Compiler::new().set_optimization_level(optimization);
    lua.load(code).set_compiler(compiler).eval().map_err(|error| error.to_string())
}

/// Compiles, and holds the output to the promise of line for line.
#[track_caller]
pub fn compile(source: &str) -> String {
    let output = luaux::compile(source).unwrap_or_else(|errors| panic!("{errors:?} in:\n{source}"));
    assert_eq!(output.matches('\n').count(), source.matches('\n').count(), "{source}");
    output
}

/// Choices from a seed, so that a failure can be repeated.
pub struct Dice(pub fastrand::Rng);

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice(fastrand::Rng::with_seed(seed))
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.0.usize(..limit)
    }

    pub fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }
}

/// `0..count`, or as many seeds as `LUAUX_SEEDS` asks for.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..std::env::var("LUAUX_SEEDS").map_or(count, |count| count.parse().unwrap())
}
