//! Every example in the docs is compiled, in edition 2. Code blocks with no text between them are
//! one example, in which a first-line comment can name each file. `luau` blocks follow the rules of
//! `cases.rs`. A `luau output` block is the last file's output, and a `text error` block is what
//! `check` says; in both, `…` stands for any text. A `luau migrated` block is what `migrate` makes
//! of the example above.

use crate::compiler::cases::Case;
use crate::support::*;

#[derive(Default)]
struct Example {
    /// The page, the line, and the last heading above.
    place: String,
    heading: String,
    /// The line of text in front of it.
    introduction: String,
    files: Vec<(String, String)>,
    output: Option<String>,
    error: Option<String>,
}

fn pages() -> Vec<String> {
    let docs = files_in(&repository("docs"))
        .into_keys()
        .filter(|page| page.ends_with(".md"))
        .map(|page| format!("docs/{page}"));
    docs.chain(
        ["README.md", "CONTRIBUTING.md", "examples/swords/README.md", "editors/vscode/README.md"]
            .map(String::from),
    )
    .collect()
}

fn read(page: &str) -> String {
    std::fs::read_to_string(repository(page)).unwrap()
}

fn file_name(language: &str, code: &str) -> String {
    let comment = code
        .lines()
        .next()
        .and_then(|line| line.split_once(' '))
        .filter(|(mark, _)| ["--", "#", "//"].contains(mark));
    match comment.map(|(_, name)| name).filter(|name| name.contains('.') && !name.contains(' ')) {
        Some(name) => name.into(),
        None if language == "luau" => "main.luaux".into(),
        None => format!("example.{language}"),
    }
}

fn examples(page: &str) -> Vec<Example> {
    let text = read(page);
    let mut lines = text.lines().zip(1..);
    let (mut examples, mut heading, mut introduction) = (Vec::new(), "", Some(""));
    while let Some((line, number)) = lines.next() {
        let Some(language) = line.strip_prefix("```") else {
            heading = line.strip_prefix("### ").unwrap_or(heading);
            introduction = Some(line).filter(|line| !line.is_empty()).or(introduction).or(Some(""));
            continue;
        };
        if let Some(introduction) = introduction.take() {
            let (place, heading) = (format!("{page}:{number}"), heading.into());
            examples.push(Example {
                place,
                heading,
                introduction: introduction.into(),
                ..Example::default()
            });
        }
        let code: String = lines
            .by_ref()
            .take_while(|(line, _)| *line != "```")
            .map(|(line, _)| format!("{line}\n"))
            .collect();
        let above = examples.iter().rev().find_map(|example| example.files.last().cloned());
        let example = examples.last_mut().unwrap();
        match language {
            "luau output" => example.output = Some(code),
            "luau migrated" => {
                let sandbox = Sandbox::new(&[
                    ("luaux.toml", "edition = 2"),
                    ("src/A.luau", &above.unwrap().1),
                ]);
                sandbox.luaux("migrate").ok();
                assert_eq!(sandbox.read("src/A.luaux"), code, "{page}:{number}");
            }
            "text error" => example.error = Some(code),
            "luau" | "lua" | "toml" | "json" => {
                example.files.push((file_name(language, &code), code))
            }
            "sh" | "text" | "yaml" => {}
            other => panic!("{page}:{number}: no test reads a block of {other:?}"),
        }
    }
    examples.retain(|example| !example.files.is_empty());
    examples
}

fn matches(pattern: &str, text: &str) -> bool {
    match pattern.split_once('…') {
        None => pattern.trim_end() == text.trim_end(),
        Some((start, rest)) => text.strip_prefix(start).is_some_and(|text| {
            (0..=text.len()).filter_map(|at| text.get(at..)).any(|text| matches(rest, text))
        }),
    }
}

impl Example {
    fn case(&self) -> Case {
        Case { name: self.place.clone(), files: self.files.clone(), editions: vec![2] }
    }

    #[track_caller]
    fn shows(&self, shown: &str, actual: &str) {
        let is_right = shown.lines().count() == actual.lines().count()
            && shown.lines().zip(actual.lines()).all(|(shown, actual)| matches(shown, actual));
        assert!(is_right, "{} should show:\n{actual}", self.place);
    }

    fn check(&self) {
        let (case, (last, text)) = (self.case(), self.files.last().unwrap());
        let sandbox = case.sandbox();
        match last.rsplit_once('.').unwrap().1 {
            "lua" => _ = mlua::chunk::Compiler::new().compile(text).expect(&self.place),
            "json" => {
                _ = jsonc_parser::parse_to_serde_value::<serde_json::Value>(
                    text,
                    &Default::default(),
                )
                .expect(&self.place)
            }
            "toml" if last != "luaux.toml" => {
                _ = toml::from_str::<toml::Table>(text).expect(&self.place)
            }
            _ if self.error.is_some() => {
                let printed = sandbox.luaux("check . --edition 2").fails_with(&[]).stderr;
                self.shows(
                    self.error.as_ref().unwrap(),
                    printed.rsplit_once("\nchecked").unwrap().0,
                );
            }
            _ if last.ends_with(".spec.luaux") => {
                _ = sandbox.luaux("test --edition 2 --deny-warnings").ok()
            }
            _ if last == "main.luaux" && text.contains("-->") => case.check(),
            _ => {
                let shows_prints = self.files.iter().any(|(_, text)| text.contains("-->"));
                assert!(!shows_prints, "{}: only a last `main.luaux` is run", self.place);
                std::fs::create_dir_all(sandbox.path("src")).unwrap();
                sandbox.luaux("check . --edition 2 --deny-warnings").ok();
            }
        }
        if let Some(output) = &self.output {
            self.shows(output, &sandbox.luaux(&format!("compile --edition 2 {last}")).ok().stdout);
        }
    }

    /// A wrong example gives its section's code and no other; a right one gives none.
    fn check_code(&self, command: &str) {
        let sandbox = self.case().sandbox();
        if !sandbox.has("src") {
            sandbox.write("src/Other.luaux", "");
        }
        if !sandbox.has("luaux.toml") {
            sandbox.write("luaux.toml", "edition = 2\n");
        }
        if sandbox.has("main.luaux") {
            sandbox.rename("main.luaux", "src/main.luaux");
        }
        let ran = sandbox.luaux(&format!("{command} --message-format json"));
        let mut codes: Vec<_> =
            ran.json().iter().map(|found| found["code"].as_str().unwrap().to_owned()).collect();
        codes.dedup();
        let expected = Vec::from_iter((self.introduction == "Wrong:").then(|| &self.heading[..5]));
        assert_eq!(codes, expected, "{}: {}{}", self.place, ran.stdout, ran.stderr);
    }

    fn needs_type_checker(&self) -> bool {
        self.heading.get(1..3) == Some("05")
    }
}

#[test]
fn examples_compile_and_do_what_the_page_says() {
    let all: Vec<_> = pages()
        .iter()
        .filter(|page| *page != "docs/errors.md")
        .flat_map(|page| examples(page))
        .collect();
    assert!(all.iter().filter(|example| example.output.is_some()).count() > 10);
    all.iter().for_each(Example::check);
}

#[test]
fn each_codes_examples_are_wrong_and_right() {
    let all = examples("docs/errors.md");
    assert!(all.len() > 80);
    all.iter()
        .filter(|example| !example.needs_type_checker())
        .for_each(|example| example.check_code("build"));
}

#[test]
#[ignore = "needs luau-analyze; `bash .ci/run` runs it"]
fn the_type_checkers_examples_are_wrong_and_right() {
    let typed: Vec<_> =
        examples("docs/errors.md").into_iter().filter(Example::needs_type_checker).collect();
    assert_eq!(typed.len(), 4);
    typed.iter().for_each(|example| example.check_code("check --types"));
}

/// The lines of a page that are outside its code blocks.
fn prose(text: &str) -> impl Iterator<Item = &str> {
    let mut in_code = false;
    text.lines().filter(move |line| {
        in_code ^= line.starts_with("```");
        !in_code
    })
}

/// The targets of a page's links into the repository.
fn links(text: &str) -> impl Iterator<Item = &str> {
    prose(text)
        .flat_map(|line| line.split("](").skip(1))
        .filter_map(|rest| Some(rest.split_once(')')?.0))
        .filter(|link| !link.starts_with("http"))
}

/// The anchor that GitHub gives a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase();
    let is_dropped = |character: char| !character.is_alphanumeric() && !" -_".contains(character);
    words.replace(is_dropped, "").replace(' ', "-")
}

fn leads_somewhere(page: &str, link: &str) -> bool {
    let (file, section) = link.split_once('#').unwrap_or((link, ""));
    let target =
        if file.is_empty() { repository(page) } else { repository(page).with_file_name(file) };
    if section.is_empty() {
        return target.exists();
    }
    std::fs::read_to_string(target)
        .is_ok_and(|text| prose(&text).any(|line| line.starts_with('#') && anchor(line) == section))
}

#[test]
fn links_lead_somewhere() {
    let mut broken = Vec::new();
    for page in pages() {
        for link in links(&read(&page)).filter(|link| !leads_somewhere(&page, link)) {
            broken.push(format!("{page}: {link}"));
        }
    }
    assert!(broken.is_empty(), "broken links:\n{}", broken.join("\n"));
}

#[test]
fn the_readme_links_to_every_page() {
    let readme = read("README.md");
    for page in pages().iter().filter(|page| page.starts_with("docs/")) {
        assert!(links(&readme).any(|link| link == page), "README.md has no link to {page}");
    }
}
