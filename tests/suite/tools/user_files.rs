//! `fmt`, `check --fix`, `migrate` and `init` lose nothing of the user's, whatever happens as they
//! run.

use std::collections::BTreeMap;
use std::io::Write;
use std::process::Stdio;

use crate::support::*;

pub const CLASS: &str = "local X = {}\nX.__index = X\nfunction X.new()\n\treturn setmetatable({}, X)\nend\nfunction X:get()\n\treturn 1\nend\nreturn X\n";

/// A command, and a file that it changes.
struct Job {
    command: &'static str,
    folder: &'static str,
    extension: &'static str,
    text: &'static str,
    comment: &'static str,
}

const JOBS: [Job; 4] = [
    Job {
        command: "fmt",
        folder: "src",
        extension: "luaux",
        text: "local   x   =   1\n",
        comment: "--",
    },
    Job {
        command: "check --fix",
        folder: "src",
        extension: "luaux",
        text: "print(1 != 2)\n",
        comment: "--",
    },
    Job { command: "migrate", folder: "src", extension: "luau", text: CLASS, comment: "--" },
    Job {
        command: "init",
        folder: "places",
        extension: "project.json",
        text: "{ \"tree\": { \"$path\": \"../src\" } }\n",
        comment: "//",
    },
];

impl Job {
    fn name(&self, index: usize) -> String {
        format!("{}/M{index:03}.{}", self.folder, self.extension)
    }

    fn sandbox(&self, count: usize) -> Sandbox {
        let sandbox = Sandbox::new(&[("src/Main.luau", "return 1\n")]);
        (0..count).for_each(|index| sandbox.write(&self.name(index), self.text));
        sandbox
    }

    /// The file's name, which `migrate` may have changed.
    fn current_name(&self, sandbox: &Sandbox, index: usize) -> String {
        Some(self.name(index)).filter(|name| sandbox.has(name)).unwrap_or(self.name(index) + "x")
    }

    fn is_done(&self, sandbox: &Sandbox, index: usize) -> bool {
        std::fs::read_to_string(sandbox.path(&self.current_name(sandbox, index)))
            .is_ok_and(|text| text != self.text)
    }

    fn start(&self, sandbox: &Sandbox) -> Running {
        Running(
            sandbox
                .luaux_command(self.command)
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
        )
    }
}

fn outside_state(sandbox: &Sandbox) -> BTreeMap<String, Vec<u8>> {
    files_in(&sandbox.root).into_iter().filter(|(name, _)| !name.starts_with(".luaux/")).collect()
}

#[test]
fn after_a_kill_each_file_is_old_or_new_and_a_second_run_finishes() {
    for job in JOBS {
        let [whole, killed] = [(); 2].map(|()| job.sandbox(150));
        whole.luaux(job.command).ok();
        let wanted = outside_state(&whole);
        for progress in [0, 40, 80] {
            let run = job.start(&killed);
            eventually("a change", || job.is_done(&killed, progress));
            drop(run);
            // A write in place, as on Windows, is only finished by the next run.
            for (name, bytes) in outside_state(&killed).into_iter().filter(|_| cfg!(unix)) {
                assert!(
                    bytes == job.text.as_bytes() || wanted.get(&name) == Some(&bytes),
                    "{}: {name}",
                    job.command
                );
                assert!(
                    wanted.contains_key(&name) || wanted.contains_key(&format!("{name}x")),
                    "{name} is left"
                );
            }
        }
        killed.luaux(job.command).ok();
        assert!(outside_state(&killed) == wanted, "{}", job.command);
        assert_eq!(whole.has(".luaux"), job.command == "migrate");
    }
}

#[test]
fn a_save_that_lands_during_a_run_survives() {
    for job in JOBS {
        let sandbox = job.sandbox(300);
        let mut run = job.start(&sandbox);
        eventually("a change", || job.is_done(&sandbox, 0));
        let save = |index: &usize| {
            let path = sandbox.path(&job.current_name(&sandbox, *index));
            let file = std::fs::File::options().append(true).open(path);
            file.and_then(|mut file| file.write_all(format!("{} saved\n", job.comment).as_bytes()))
                .is_ok()
        };
        let saved: Vec<_> = (280..300).rev().filter(save).collect();
        assert!(!saved.is_empty(), "{}", job.command);
        eventually("the end of the run", || run.0.try_wait().unwrap().is_some());
        sandbox.luaux(job.command).ok();
        for index in saved {
            let text = sandbox.read(&job.current_name(&sandbox, index));
            assert!(text.contains("saved") && !text.contains(job.text), "{}: {text}", job.command);
        }
    }
}

#[test]
fn a_read_only_file_is_named_and_the_others_are_done_and_counted() {
    for (job, count) in JOBS.iter().zip(["changed 2 of 3", "2 fixed", "converted 2 of 3", "M002"]) {
        let sandbox = job.sandbox(3);
        let path = sandbox.path(&job.name(1));
        let writable = std::fs::metadata(&path).unwrap().permissions();
        let mut read_only = writable.clone();
        read_only.set_readonly(true);
        std::fs::set_permissions(&path, read_only).unwrap();
        sandbox.luaux(job.command).fails_with(&["E0404", &job.name(1), "read-only", count]);
        assert_eq!(
            [0, 1, 2].map(|index| job.is_done(&sandbox, index)),
            [true, false, true],
            "{}",
            job.command
        );
        std::fs::set_permissions(&path, writable).unwrap();
        sandbox.luaux(job.command).ok();
        assert!(job.is_done(&sandbox, 1));
    }
}

#[test]
fn two_scripts_are_never_given_one_name() {
    let sandbox = Sandbox::new(&[("src/X.lua", CLASS), ("src/X.luau", CLASS)]);
    sandbox.luaux("migrate").ok().says(&["`X.lua` has its file's name too", "converted 0 of 2"]);
    assert_eq!(sandbox.names("src"), ["X.lua", "X.luau"]);
}

#[cfg(unix)]
mod unix {
    use std::fs;
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

    use super::*;

    #[test]
    fn links_modes_and_owners_stay() {
        for job in JOBS {
            let sandbox = job.sandbox(3);
            let [private, shared, linked] = [0, 1, 2].map(|index| sandbox.path(&job.name(index)));
            fs::set_permissions(&private, PermissionsExt::from_mode(0o640)).unwrap();
            // Only root can give a file away; for anyone else the owner is their own.
            _ = chown(&private, Some(65534), Some(65534));
            let before = fs::metadata(&private).unwrap();
            fs::hard_link(&shared, sandbox.path("shared.txt")).unwrap();
            fs::rename(&linked, sandbox.path("target.txt")).unwrap();
            symlink("../target.txt", &linked).unwrap();

            sandbox.luaux(job.command).ok();
            let after = fs::metadata(sandbox.path(&job.current_name(&sandbox, 0))).unwrap();
            assert_eq!(
                (after.mode(), after.uid(), after.gid()),
                (before.mode(), before.uid(), before.gid())
            );
            assert!(
                linked.is_symlink() && fs::metadata(&shared).unwrap().nlink() == 2,
                "{}",
                job.command
            );
            let follows_links = job.command != "migrate";
            assert_eq!(
                [0, 1, 2].map(|index| job.is_done(&sandbox, index)),
                [true, follows_links, follows_links]
            );
        }
    }

    #[test]
    fn migrate_renames_nothing_that_a_link_leads_to() {
        let sandbox = Sandbox::new(&[("lib/Far.luau", CLASS), ("game/src/Near.luau", CLASS)]);
        symlink("../../lib", sandbox.path("game/src/lib")).unwrap();
        symlink("Near.luau", sandbox.path("game/src/Alias.luau")).unwrap();
        sandbox.luaux("migrate game").ok().says(&[
            "outside the project",
            "`src/Alias.luau` leads",
            "converted 0 of 3",
        ]);
    }

    #[test]
    fn a_full_disk_leaves_the_file_whole() {
        for job in JOBS {
            let sandbox = job.sandbox(1);
            let text = format!("{}{} {}\n", job.text, job.comment, "x".repeat(100_000));
            sandbox.write(&job.name(0), &text);
            let script = format!("trap '' XFSZ; ulimit -f 16; exec \"$0\" {}", job.command);
            let mut limited = sandbox.command("sh", "-c");
            finish(limited.arg(script).arg(env!("CARGO_BIN_EXE_luaux")), b"")
                .fails_with(&["E0404"]);
            assert_eq!(sandbox.read(&job.name(0)), text);
            assert!(sandbox.names(".").iter().all(|name| !name.contains("staging")));
        }
    }
}
