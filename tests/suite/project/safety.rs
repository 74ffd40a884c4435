//! Nothing of the user's is lost, whatever happens to a build.

use std::process::Stdio;

use crate::support::*;

fn state_files(sandbox: &Sandbox, name: &str) -> Vec<String> {
    let files: Vec<_> = sandbox
        .names(".luaux")
        .into_iter()
        .filter(|file| file.ends_with(name))
        .map(|file| format!(".luaux/{file}"))
        .collect();
    assert!(!files.is_empty());
    files
}

fn many_modules(version: usize) -> impl Iterator<Item = (String, String)> {
    (0..150).map(move |index| {
        (
            format!("src/f{}/M{index}.luaux", index % 5),
            format!("class M size = {version} end\nreturn M\n"),
        )
    })
}

#[track_caller]
fn assert_equals_clean(sandbox: &Sandbox) {
    sandbox.luaux("build --out fresh").ok();
    assert!(
        files_in(&sandbox.path("out")) == files_in(&sandbox.path("fresh")),
        "{:?}",
        sandbox.names("out")
    );
}

#[test]
fn only_our_own_files_are_deleted() {
    let sandbox = Sandbox::new(&[
        ("src/a/b/A.luaux", ""),
        ("src/c/C.luaux", ""),
        ("src/D.luaux", ""),
        ("src/E.luaux", ""),
        ("out/c/notes.txt", "mine"),
    ]);
    sandbox.luaux("build").ok();
    sandbox.write("out/D.luau", "edited");
    ["src/a", "src/c", "src/D.luaux"].iter().for_each(|name| sandbox.remove(name));
    sandbox.rename("src/E.luaux", "src/e.luaux");
    sandbox.luaux("build").ok().says(&["W0402", "out/D.luau"]);
    assert_eq!(sandbox.names("out"), ["D.luau", "c/notes.txt", "e.luau", "e.luau.map"]);
    assert!(!sandbox.has("out/a"));
}

#[test]
fn another_projects_output_is_not_taken_for_ours() {
    for place in ["game/out/Lib", "game/out"] {
        let sandbox =
            Sandbox::new(&[("lib/src/A.luaux", "return 1"), ("game/src/B.luaux", "return 2")]);
        sandbox.luaux("build lib").ok();
        sandbox.rename("lib/out", place);
        sandbox.luaux("build game").ok();
        assert!(
            sandbox.has(&format!("{place}/A.luau")) && sandbox.has(&format!("{place}/A.luau.map"))
        );
    }
    let sandbox =
        Sandbox::new(&[("lib/src/A.luaux", "return 1"), ("game/src/B.luaux", "return 2")]);
    sandbox.luaux("build lib --out shared").ok();
    sandbox.luaux("build game --out shared").ok();
    assert_eq!(sandbox.names("shared"), ["A.luau", "A.luau.map", "B.luau", "B.luau.map"]);
}

#[test]
fn a_file_that_we_did_not_write_is_overwritten_only_with_force() {
    let sandbox = Sandbox::new(&[
        ("src/A.luaux", "return 1"),
        ("src/Same.luau", "same"),
        ("out/A.luau", "mine"),
        ("out/Same.luau", "same"),
    ]);
    for _ in 0..2 {
        sandbox.luaux("build").fails_with(&["E0403", "out/A.luau", "--force", "1 error"]);
        assert_eq!(sandbox.read("out/A.luau"), "mine");
    }
    sandbox.luaux("build --force").ok();
    assert_eq!(sandbox.read("out/A.luau"), "return 1");
}

#[test]
fn an_edited_or_deleted_output_is_restored_and_the_edit_kept() {
    let sandbox = Sandbox::new(&[("src/A.luaux", "return 1"), ("src/B.luaux", "return 2")]);
    sandbox.luaux("build").ok();
    sandbox.write("out/A.luau", "return 'tried in Studio'");
    sandbox.remove("out/B.luau");
    sandbox.luaux("build").ok().says(&["W0402", ".luaux/replaced"]);
    assert_eq!(sandbox.read(&state_files(&sandbox, "A.luau")[0]), "return 'tried in Studio'");
    assert_equals_clean(&sandbox);
}

#[test]
fn an_out_that_overlaps_src_is_refused() {
    let sandbox = Sandbox::new(&[("src/A.luaux", "")]);
    for out in ["src", "src/out", ".", "out/../src"] {
        sandbox.luaux(&format!("build --out {out}")).fails_with(&["is, holds or lies inside"]);
    }
    assert_eq!(sandbox.names("."), ["src/A.luaux"]);
}

#[test]
fn a_damaged_unknown_or_lost_state_means_a_rebuild() {
    let damages: [fn(&Sandbox); 4] = [
        |sandbox| {
            state_files(sandbox, "cache")
                .iter()
                .for_each(|file| sandbox.write(file, "luaux cache 99\n"))
        },
        |sandbox| {
            state_files(sandbox, "cache").iter().for_each(|file| {
                sandbox.write(file, &std::fs::read(sandbox.path(file)).unwrap()[..40])
            })
        },
        |sandbox| {
            state_files(sandbox, "").iter().for_each(|file| sandbox.write(file, [0xFF, 0, 7]))
        },
        |sandbox| sandbox.remove(".luaux"),
    ];
    for damage in damages {
        let sandbox = Sandbox::new(&[("src/A.luaux", "return 1"), ("src/Gone.luaux", "")]);
        sandbox.luaux("build").ok();
        damage(&sandbox);
        sandbox.write("src/A.luaux", "return 2");
        sandbox.remove("src/Gone.luaux");
        sandbox.luaux("build").ok();
        assert_equals_clean(&sandbox);
    }
}

/// The ledger is a stored format: this is what release 0.1 writes.
#[test]
fn a_ledger_of_format_1_is_read() {
    let sandbox = Sandbox::new(&[("src/A.luaux", "")]);
    sandbox.luaux("build").ok();
    sandbox.write("out/old.txt", "");
    sandbox.write("outside.txt", "");
    sandbox.write(
        ".luaux/build-2a99f3c9/written",
        "luaux written 1\n2d06800538d394c2 \"old.txt\"\n2d06800538d394c2 \"../outside.txt\"\n",
    );
    sandbox.luaux("build").ok();
    assert!(!sandbox.has("out/old.txt") && sandbox.has("outside.txt"));
}

#[test]
fn after_a_kill_the_next_build_is_whole() {
    let sandbox = Sandbox::new(&[]);
    for version in 0..4 {
        many_modules(version).for_each(|(name, text)| sandbox.write(&name, text));
        sandbox.write(&format!("src/Brief{version}.luaux"), "");
        let build = Running(sandbox.luaux_command("build").stderr(Stdio::null()).spawn().unwrap());
        eventually("the first output", || sandbox.has(&format!("out/Brief{version}.luau")));
        drop(build);
        for (name, bytes) in
            files_in(&sandbox.path("out")).iter().filter(|(name, _)| name.starts_with('f'))
        {
            assert!(
                bytes.ends_with(b"return M\n") || name.ends_with(".map") && bytes.ends_with(b"}"),
                "{name} is half written"
            );
        }
        sandbox.remove(&format!("src/Brief{version}.luaux"));
    }
    sandbox.luaux("build").ok();
    assert_equals_clean(&sandbox);
}

#[test]
fn builds_at_once_do_not_corrupt_each_other() {
    let sandbox = Sandbox::new(&[]);
    many_modules(0).for_each(|(name, text)| sandbox.write(&name, text));
    let builds: Vec<_> = (0..3)
        .map(|_| Running(sandbox.luaux_command("build").stderr(Stdio::null()).spawn().unwrap()))
        .collect();
    for mut build in builds {
        eventually("the end of a build", || build.0.try_wait().unwrap().is_some());
        assert!(build.0.wait().unwrap().success());
    }
    assert_equals_clean(&sandbox);
}

#[test]
fn a_folder_in_the_way_of_an_output_is_an_error_and_stays() {
    let sandbox =
        Sandbox::new(&[("src/A.luaux", ""), ("src/B.luaux", ""), ("out/A.luau/mine.txt", "mine")]);
    sandbox.luaux("build --force").fails_with(&["E0404", "out/A.luau"]);
    assert_eq!(sandbox.names("out"), ["A.luau/mine.txt", "B.luau", "B.luau.map"]);
}

/// As a virus scanner does, this opens files without letting others rename, remove or write them.
#[cfg(windows)]
#[test]
fn a_file_that_another_process_holds_for_a_moment_is_waited_for() {
    use std::os::windows::fs::OpenOptionsExt;
    const FILE_SHARE_READ: u32 = 1;

    let sandbox = Sandbox::new(&[("src/A.luaux", "return 1"), ("src/B.luaux", "")]);
    let run_while_holding = |command: &str, name: &str| {
        let mut options = std::fs::File::options();
        let held = options.read(true).share_mode(FILE_SHARE_READ).open(sandbox.path(name)).unwrap();
        let release = std::thread::spawn(move || {
            std::thread::sleep(std::time::Duration::from_millis(700));
            drop(held);
        });
        sandbox.luaux(command).ok();
        release.join().unwrap();
    };
    sandbox.luaux("build").ok();
    sandbox.write("src/A.luaux", "return   2");
    run_while_holding("build", "out/A.luau");
    sandbox.remove("src/B.luaux");
    run_while_holding("build", "out/B.luau");
    assert_equals_clean(&sandbox);
    run_while_holding("fmt", "src/A.luaux");
    assert_eq!(sandbox.read("src/A.luaux"), "return 2\n");
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
    use std::os::unix::process::CommandExt;

    use super::*;

    /// A limit on file size makes writes fail part-way, as a full disk does.
    #[test]
    fn after_a_full_disk_the_old_output_stands_and_the_next_build_is_whole() {
        let sandbox = Sandbox::new(&[("src/A.luaux", "return 1")]);
        sandbox.luaux("build").ok();
        sandbox.write("src/A.luaux", format!("return '{}'", "x".repeat(100_000)));
        let mut limited = sandbox.command("sh", "-c");
        finish(
            limited
                .arg("trap '' XFSZ; ulimit -f 16; exec \"$0\" build")
                .arg(env!("CARGO_BIN_EXE_luaux")),
            b"",
        )
        .fails_with(&["E0404", "out/A.luau"]);
        assert_eq!(sandbox.read("out/A.luau"), "return 1");
        sandbox.luaux("build").ok();
        assert_equals_clean(&sandbox);
    }

    #[test]
    fn a_read_only_output_folder_is_an_error_until_it_is_writable() {
        let sandbox = Sandbox::new(&[("src/A.luaux", "return 1")]);
        let set_mode = |name: &str, mode| {
            std::fs::set_permissions(sandbox.path(name), PermissionsExt::from_mode(mode)).unwrap()
        };
        // Permissions do not bind root, so root runs a copy of luaux as somebody else.
        // If this process wrote the copy, another test's child could inherit it open, and so
        // keep it from being run.
        finish(sandbox.command("cp", "").args([env!("CARGO_BIN_EXE_luaux"), "luaux"]), b"").ok();
        let is_root = std::fs::metadata(&sandbox.root).unwrap().uid() == 0;
        let build = || {
            let mut command = sandbox.command(sandbox.path("luaux"), "build");
            finish(if is_root { command.uid(65534) } else { &mut command }, b"")
        };
        set_mode(".", 0o777);
        build().ok();
        sandbox.write("src/A.luaux", "return 2");
        set_mode("out", 0o555);
        build().fails_with(&["E0404", "out/A.luau"]);
        assert_eq!(sandbox.read("out/A.luau"), "return 1");
        set_mode("out", 0o777);
        build().ok();
        assert_eq!(sandbox.read("out/A.luau"), "return 2");
    }

    #[test]
    fn links_are_followed_but_never_in_a_loop_or_into_the_output() {
        let sandbox = Sandbox::new(&[("src/a/A.luaux", ""), ("lib/L.luaux", "")]);
        for (target, link) in [
            ("../lib", "src/lib"),
            ("..", "src/a/loop"),
            ("../out", "src/built"),
            ("gone", "src/dangling"),
        ] {
            symlink(target, sandbox.path(link)).unwrap();
        }
        for _ in 0..2 {
            sandbox.luaux("build").ok().says(&["W0403", "src/a/loop", "src/built", "src/dangling"]);
        }
        assert_eq!(
            sandbox.names("out"),
            ["a/A.luau", "a/A.luau.map", "lib/L.luau", "lib/L.luau.map"]
        );
    }

    #[test]
    fn nothing_is_deleted_through_a_link_and_no_link_is_replaced() {
        let sandbox =
            Sandbox::new(&[("src/Vendor/C.luau", "return 3"), ("src/A.luaux", "return 1")]);
        std::fs::create_dir(sandbox.path("src/Vendor/empty")).unwrap();
        sandbox.luaux("build").ok();
        sandbox.rename("src/Vendor", "Vendor");
        sandbox.remove("out/Vendor");
        symlink("../Vendor", sandbox.path("out/Vendor")).unwrap();
        sandbox.luaux("build").ok().says(&["W0403", "out/Vendor"]);
        assert!(sandbox.has("Vendor/C.luau") && sandbox.has("Vendor/empty"));

        sandbox.rename("out/A.luau", "A.luau");
        symlink("../A.luau", sandbox.path("out/A.luau")).unwrap();
        sandbox.write("src/A.luaux", "return 2");
        sandbox.luaux("build").fails_with(&["E0403", "link"]);
        assert!(sandbox.path("out/A.luau").is_symlink() && sandbox.read("A.luau") == "return 1");
    }

    #[test]
    fn a_link_cannot_lead_the_output_into_the_sources() {
        let sandbox = Sandbox::new(&[("src/a/A.luaux", ""), ("out/keep", "")]);
        symlink("src", sandbox.path("alias")).unwrap();
        symlink("../src/a", sandbox.path("out/a")).unwrap();
        sandbox.luaux("build --out alias/x").fails_with(&["lies inside"]);
        sandbox.luaux("build").fails_with(&["out/a", "into the sources"]);
        assert_eq!(sandbox.names("src"), ["a/A.luaux"]);
    }
}
