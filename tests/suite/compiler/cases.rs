//! Runs `tests/cases/*.cases`. Each case opens with `=== name`, and is `main.luaux` unless
//! `--- path` lines split it into files. Trailing comments say what must happen:
//!
//! ```text
//! --> text            the next line that `luaux run main.luaux` prints
//! -- error: words     `luaux check` reports an error on this line, with each word
//! -- warning: words   the same, for a warning
//! -- raises: words    the run fails, naming this line and each word
//! ```
//! No other diagnostic may appear. Output keeps its line count, and a case named `plain-...`
//! compiles to itself. A case must pass in both editions, unless its file opens with `edition N`.

use crate::support::*;

pub struct Case {
    pub name: String,
    pub files: Vec<(String, String)>,
    pub editions: Vec<u8>,
}

pub fn read_cases(path: &str) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    let mut editions = vec![1, 2];
    for line in std::fs::read_to_string(repository(path)).unwrap().split_inclusive('\n') {
        if let Some(number) = line.strip_prefix("edition ").filter(|_| cases.is_empty()) {
            editions = vec![number.trim().parse().unwrap()];
            continue;
        }
        if let Some(name) = line.strip_prefix("=== ") {
            cases.push(Case {
                name: name.trim().into(),
                files: Vec::new(),
                editions: editions.clone(),
            });
            continue;
        }
        let files = &mut cases.last_mut().unwrap().files;
        match (
            line.strip_prefix("--- ").map(str::trim).filter(|name| !name.contains(' ')),
            files.last_mut(),
        ) {
            (Some(name), _) => files.push((name.into(), String::new())),
            (None, Some((_, text))) => text.push_str(line),
            (None, None) => files.push(("main.luaux".into(), line.into())),
        }
    }
    assert!(!cases.is_empty());
    let mut names = std::collections::BTreeSet::new();
    for case in &cases {
        assert!(!case.files.is_empty(), "{path}: {} is empty", case.name);
        assert!(names.insert(&case.name), "{path}: two cases are named {}", case.name);
    }
    cases
}

impl Case {
    pub fn name(&self) -> String {
        self.name.clone()
    }

    /// The file, the line and the rest of the text of each such comment.
    pub fn marked(&self, marker: &str) -> Vec<(&str, u64, &str)> {
        let lines = self.files.iter().flat_map(|(name, text)| {
            text.lines().zip(1..).map(move |(line, number)| (name, number, line))
        });
        lines
            .filter_map(|(name, number, line)| {
                Some((name.as_str(), number, line.split_once(marker)?.1.trim()))
            })
            .collect()
    }

    pub fn sandbox(&self) -> Sandbox {
        Sandbox::new(
            &self
                .files
                .iter()
                .map(|(name, text)| (name.as_str(), text.as_str()))
                .collect::<Vec<_>>(),
        )
    }

    pub fn check(&self) {
        let sandbox = self.sandbox();
        for edition in &self.editions {
            let flag = format!("--edition {edition}");
            println!("{} {flag}", self.name);
            self.check_diagnostics(&sandbox, &flag);
            if self.marked("-- error:").is_empty() {
                self.check_outputs(&sandbox, &flag);
                ["-O1", "-O2"].iter().for_each(|level| {
                    self.check_run(sandbox.luaux(&format!("run {flag} {level} main.luaux")))
                });
            }
        }
    }

    fn check_diagnostics(&self, sandbox: &Sandbox, edition: &str) {
        let checked = sandbox.luaux(&format!("check . {edition} --message-format json"));
        let mut reported = checked.json();
        for severity in ["error", "warning"] {
            for (file, line, words) in self.marked(&format!("-- {severity}:")) {
                let here: Vec<_> = reported
                    .extract_if(.., |found| {
                        found["severity"] == severity
                            && found["file"] == file
                            && found["line"] == line
                    })
                    .collect();
                let has_words = |found: &serde_json::Value| {
                    words.split_whitespace().all(|word| wording(found).contains(word))
                };
                assert!(
                    here.iter().any(has_words),
                    "{}: no {severity} with {words:?} at {file}:{line}:\n{}",
                    self.name,
                    checked.stdout
                );
            }
        }
        assert!(reported.is_empty(), "{}: unexpected {reported:?}", self.name);
        assert_eq!(
            checked.code,
            i32::from(!self.marked("-- error:").is_empty()),
            "{}: {}",
            self.name,
            checked.stderr
        );
    }

    fn check_outputs(&self, sandbox: &Sandbox, edition: &str) {
        for (file, text) in self.files.iter().filter(|(file, _)| file.ends_with(".luaux")) {
            let output = sandbox.luaux(&format!("compile {edition} {file}")).ok().stdout;
            assert_eq!(output.matches('\n').count(), text.matches('\n').count(), "{}", self.name);
            assert!(
                !self.name.starts_with("plain-") || output == *text,
                "{}: plain Luau was changed",
                self.name
            );
        }
    }

    fn check_run(&self, ran: Ran) {
        let wanted: Vec<_> = self.marked("-->").into_iter().map(|(_, _, text)| text).collect();
        assert_eq!(
            ran.stdout.replace('\t', " ").lines().collect::<Vec<_>>(),
            wanted,
            "{}: {}",
            self.name,
            ran.stderr
        );
        let raises = self.marked("-- raises:");
        assert_eq!(ran.code, i32::from(!raises.is_empty()), "{}: {}", self.name, ran.stderr);
        for (file, line, words) in raises {
            // The message itself must name the line: the stack below it names many.
            let message = ran.stderr.lines().rfind(|line| !line.starts_with("  ")).unwrap();
            let is_right = message.contains(&format!("{file}:{line}:"))
                && words.split_whitespace().all(|word| message.contains(word));
            assert!(
                is_right,
                "{}: expected {file}:{line}: with {words:?}, got {}",
                self.name, ran.stderr
            );
        }
    }
}

pub fn every_case() -> impl Iterator<Item = Case> {
    FILES.iter().flat_map(|file| read_cases(&format!("tests/cases/{file}.cases")))
}

/// Checks all of `cases`, or those with `LUAUX_CASE` in their name.
fn check_chosen(cases: impl IntoIterator<Item = Case>, check: impl FnMut(Case)) {
    let part = std::env::var("LUAUX_CASE").unwrap_or_default();
    let is_chosen = |case: &Case| case.name.contains(&part);
    assert!(every_case().any(|case| is_chosen(&case)), "no case has {part:?} in its name");
    check_all(cases.into_iter().filter(is_chosen), Case::name, check);
}

macro_rules! case_files {
    ($($test:ident = $file:literal,)*) => {
        $(#[test]
        fn $test() {
            let cases = read_cases(concat!("tests/cases/", $file, ".cases"));
            check_chosen(cases, |case| case.check());
        })*

        pub const FILES: &[&str] = &[$($file,)*];
    };
}

case_files! {
    abstract_fields = "abstract-fields",
    checks = "checks",
    classes = "classes",
    derived_defaults = "derived-defaults",
    edition_1 = "edition-1",
    engine = "engine",
    existing_code = "existing-code",
    field_tables = "field-tables",
    habits = "habits",
    hoisting = "hoisting",
    mistakes = "mistakes",
    no_false_errors_in_values = "no-false-errors-in-values",
    no_false_errors = "no-false-errors",
    overloads = "overloads",
    passed_methods = "passed-methods",
    plain_classes = "plain-classes",
    running = "running",
    slips = "slips",
    swords = "swords",
    syntax = "syntax",
}

#[test]
fn every_case_file_is_run() {
    let on_disk: Vec<_> = files_in(&repository("tests/cases")).into_keys().collect();
    assert_eq!(on_disk, FILES.iter().map(|file| format!("{file}.cases")).collect::<Vec<_>>());
}

/// The modules of a case take turns at the two editions, so that each kind of class extends and
/// tests for the other.
#[test]
fn editions_mix() {
    let is_mixable = |case: &Case| {
        let modules = case.files.iter().filter(|(name, _)| name.ends_with(".luaux")).count();
        modules > 1 && case.editions.len() == 2 && !case.name.starts_with("plain-")
    };
    let cases: Vec<_> = every_case().filter(is_mixable).collect();
    assert!(cases.len() > 10);
    let mixed = |case: &Case, first: usize| {
        let mut editions = [1, 2].into_iter().cycle().skip(first);
        let mut state = |(name, text): &(String, String)| match name.ends_with(".luaux") {
            true => {
                (name.clone(), format!("-- luaux: edition {}\n{text}", editions.next().unwrap()))
            }
            false => (name.clone(), text.clone()),
        };
        let files = case.files.iter().map(&mut state).collect();
        Case { name: format!("{} from edition {}", case.name, first + 1), files, editions: vec![1] }
    };
    let mixes = cases.iter().flat_map(|case| [mixed(case, 0), mixed(case, 1)]);
    check_chosen(mixes, |case| case.check());
}

/// Comments and line breaks between tokens are where splicing goes wrong.
#[test]
fn comments_and_crlf_change_no_result() {
    let is_simple = |case: &Case| {
        case.files.len() == 1
            && case.marked("-- error:").is_empty()
            && case.marked("-- raises:").is_empty()
            && !case.name.starts_with("plain-")
    };
    let mut dice = Dice::new(1);
    let cases = ["classes", "hoisting", "overloads"]
        .iter()
        .flat_map(|file| read_cases(&format!("tests/cases/{file}.cases")));
    check_chosen(cases.filter(is_simple), |case| {
        let mut scatter = |line: &str| {
            let code = line
                .find(['"', '`'])
                .or(line.find("--"))
                .unwrap_or(line.len())
                .min(line.find("--").unwrap_or(line.len()));
            let mut gap = |(index, character): (usize, char)| match character {
                ' ' if index < code && !line[index + 1..].starts_with('(') => {
                    dice.pick(&[" ", " --[[c]] ", " -- c\r\n", "\r\n"]).to_owned()
                }
                other => other.to_string(),
            };
            line.char_indices().map(&mut gap).collect::<String>() + "\r\n"
        };
        let text: String = case.files[0].1.lines().map(&mut scatter).collect();
        assert_eq!(
            compile(&text).matches("-- c\r\n").count(),
            text.matches("-- c\r\n").count(),
            "{}",
            case.name
        );
        let sandbox = Sandbox::new(&[("main.luaux", &text)]);
        case.editions.iter().for_each(|edition| {
            case.check_run(sandbox.luaux(&format!("run --edition {edition} main.luaux")))
        });
    });
}
