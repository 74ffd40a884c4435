use std::io::Write;
use std::time::Duration;

use crate::support::*;

/// Its messages go to `logs/watch.txt`.
pub fn start_watching(sandbox: &Sandbox, arguments: &str) -> Running {
    sandbox.write("logs/watch.txt", "");
    let log = std::fs::File::options().append(true).open(sandbox.path("logs/watch.txt")).unwrap();
    let watcher = Running(sandbox.luaux_command(arguments).stderr(log).spawn().unwrap());
    eventually("the first build", || sandbox.holds("logs/watch.txt", "watching"));
    watcher
}

fn follows_every_kind_of_change(arguments: &str) {
    let sandbox = Sandbox::new(&[("src/a/A.luaux", "return 1")]);
    let _watcher = start_watching(&sandbox, arguments);

    sandbox.write("src/a/A.luaux", "return (");
    eventually("an error", || sandbox.holds("logs/watch.txt", "E0001"));
    assert_eq!(sandbox.read("out/a/A.luau"), "return 1");
    sandbox.write("src/a/A.luaux.tmp", "return 2");
    sandbox.rename("src/a/A.luaux.tmp", "src/a/A.luaux");
    eventually("an atomic save", || sandbox.holds("out/a/A.luau", "return 2"));

    sandbox.rename("src/a", "src/b/c");
    eventually("a moved folder", || sandbox.has("out/b/c/A.luau") && !sandbox.has("out/a"));
    sandbox.write("src/b/c/A.luaux", "return 3");
    eventually("an edit in the moved folder", || sandbox.holds("out/b/c/A.luau", "return 3"));

    sandbox.write("luaux.toml", "[build]\nuot = 'dist'");
    eventually("a broken config", || sandbox.holds("logs/watch.txt", "E0401"));
    sandbox.write("luaux.toml", "[build]\nout = 'dist'");
    eventually("a changed config", || sandbox.holds("dist/b/c/A.luau", "return 3"));

    sandbox.rename("src", "away");
    eventually("missing sources", || sandbox.holds("logs/watch.txt", "does not exist"));
    assert!(sandbox.has("dist/b/c/A.luau"));
    sandbox.write("away/b/c/A.luaux", "return 4");
    sandbox.rename("away", "src");
    eventually("sources that are back", || sandbox.holds("dist/b/c/A.luau", "return 4"));

    #[cfg(unix)]
    {
        sandbox.write("elsewhere/lib/L.luaux", "return 5");
        std::os::unix::fs::symlink("../elsewhere/lib", sandbox.path("src/lib")).unwrap();
        eventually("a linked folder", || sandbox.holds("dist/lib/L.luau", "return 5"));
        sandbox.write("elsewhere/lib/L.luaux", "return 6");
        eventually("an edit behind a link", || sandbox.holds("dist/lib/L.luau", "return 6"));
    }
}

#[test]
fn with_events() {
    follows_every_kind_of_change("watch");
}

#[test]
fn by_polling() {
    follows_every_kind_of_change("build --watch --poll");
}

#[test]
fn a_half_saved_file_is_not_compiled_to_nothing() {
    let sandbox = Sandbox::new(&[("src/A.luaux", "return 1")]);
    let _watcher = start_watching(&sandbox, "watch");
    let mut file = std::fs::File::create(sandbox.path("src/A.luaux")).unwrap();
    std::thread::sleep(Duration::from_millis(200));
    assert_eq!(sandbox.read("out/A.luau"), "return 1");
    file.write_all(b"return 2").unwrap();
    drop(file);
    eventually("the whole save", || sandbox.holds("out/A.luau", "return 2"));
    sandbox.write("src/A.luaux", "");
    eventually("a file that is meant to be empty", || sandbox.read("out/A.luau").is_empty());
}
