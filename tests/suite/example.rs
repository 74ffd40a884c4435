use crate::support::*;

#[test]
fn the_specs_pass_on_the_sources_and_on_the_built_luau() {
    let sandbox = Sandbox::swords();
    sandbox.luaux("test").ok().says(&["6 passed, 0 failed"]);
    sandbox.luaux("build --deny-warnings --out built").ok();
    sandbox.remove("src");
    sandbox.rename("built", "src");
    sandbox.luaux("test").ok().says(&["6 passed, 0 failed"]);
}

#[test]
fn a_broken_sword_fails_its_spec() {
    let sandbox = Sandbox::swords();
    sandbox.edit("src/shared/Swords/FireBlade.luaux", "/ 4", "/ 2");
    sandbox.luaux("test").fails_with(&[
        "fireBurnsForFourSeconds",
        "tests/Swords.spec.luaux:32: the fire",
        "5 passed, 1 failed",
    ]);
}

const CLASSES: [&str; 4] = ["Sword", "Swords/FireBlade", "Swords/HealingBlade", "Swords/IceDagger"];

/// The file and the line of each error, with `file` changed to `text`.
fn errors_with(sandbox: &Sandbox, file: &str, text: &str) -> Vec<(String, usize)> {
    let original = sandbox.read(file);
    sandbox.write(file, text);
    let found = sandbox.luaux("check --message-format json").json();
    sandbox.write(file, original);
    let errors = found.iter().filter(|found| found["severity"] == "error");
    errors
        .map(|error| {
            (error["file"].as_str().unwrap().into(), error["line"].as_u64().unwrap() as usize)
        })
        .collect()
}

fn word_at(text: &str) -> &str {
    &text[..text
        .find(|letter: char| !letter.is_alphanumeric() && letter != '_')
        .unwrap_or(text.len())]
}

/// The name of the member that starts on this line, and where that name starts.
fn member_on(line: &str) -> Option<(&str, usize)> {
    let mut rest = line.strip_prefix('\t')?;
    while ["abstract", "const", "function", "override", "private", "protected"]
        .contains(&word_at(rest))
    {
        rest = &rest[word_at(rest).len() + 1..];
    }
    let name = word_at(rest);
    (!name.is_empty() && name != "end" && !name.starts_with("__"))
        .then_some((name, line.len() - rest.len()))
}

#[test]
fn any_misspelt_use_of_a_member_fails_the_build_on_its_line() {
    let (sandbox, mut count) = (Sandbox::swords(), 0);
    for file in CLASSES.map(|class| format!("src/shared/{class}.luaux")) {
        let text = sandbox.read(&file);
        for (start, _) in text.match_indices("self.").chain(text.match_indices("self:")) {
            let (at, line) = (start + "self.".len() + 1, text[..start].matches('\n').count() + 1);
            let errors =
                errors_with(&sandbox, &file, &format!("{}{}", &text[..at], &text[at + 1..]));
            assert!(errors.contains(&(file.clone(), line)), "{file}:{line}: {errors:?}");
            count += 1;
        }
    }
    assert!(count > 40, "{count}");
}

#[test]
fn any_member_that_is_misspelt_or_deleted_fails_the_build_where_it_is_missed() {
    let (sandbox, mut count) = (Sandbox::swords(), 0);
    for file in CLASSES.map(|class| format!("src/shared/{class}.luaux")) {
        let text = sandbox.read(&file);
        let lines: Vec<_> = text.split('\n').collect();
        for (index, (name, column)) in
            lines.iter().enumerate().filter_map(|(index, line)| Some((index, member_on(line)?)))
        {
            let is_missed = |changed: &[&str], own_line: usize| {
                let is_about_it = |(other, line): &(String, usize)| {
                    let code = sandbox.read(other).lines().nth(line - 1).unwrap().to_owned();
                    code.contains(name)
                        || code.contains("class ")
                        || *other == file && *line == own_line
                };
                errors_with(&sandbox, &file, &changed.join("\n")).iter().any(is_about_it)
            };
            let misspelt =
                format!("{}{}", &lines[index][..column + 1], &lines[index][column + 2..]);
            let mut changed = lines.clone();
            changed[index] = &misspelt;
            assert!(is_missed(&changed, index + 1), "{file}: misspelt {name}");

            let has_body = lines[index].contains("function") && !lines[index].contains("abstract");
            let length = if has_body {
                lines[index..].iter().position(|line| *line == "\tend").unwrap()
            } else {
                0
            };
            changed[index..=index + length].fill("");
            // Without it, the dagger has the cooldown of any sword.
            let is_still_right = lines[index].starts_with("\toverride cooldown");
            assert_eq!(is_missed(&changed, 0), !is_still_right, "{file}: deleted {name}");
            count += 1;
        }
    }
    assert!(count > 30, "{count}");
}

#[test]
fn a_swords_table_of_fields_is_checked_in_its_tool() {
    let sandbox = Sandbox::swords();
    sandbox.edit("src/tools/FireBlade/Wield.server.luaux", "burnSeconds", "burnSecnds");
    sandbox.edit("src/tools/IceDagger/Wield.server.luaux", "tool = tool", "");
    sandbox
        .luaux("build")
        .fails_with(&["did you mean `burnSeconds`?", "missing the required field `tool`"]);
}

/// `tests/built/` holds output of released versions. It must never be built again.
#[test]
fn a_module_built_by_an_earlier_release_can_be_extended() {
    let sandbox = Sandbox::new(&[(
        "main.luaux",
        "local Blade = require('./Blade')
        class Axe extends Blade
            weight = 3
            function __init(self) super('axe') end
            function power(self) return super:power() + self.weight end
        end
        overload kind function(blade: Blade) return 'blade' end function(other: {}) return 'table' end end
        local axe = Axe.new()
        print(axe.name, axe:power(), #axe, Axe.made, kind(axe), kind({}), class.classof(axe) == Axe)",
    )]);
    sandbox
        .write("Blade.luau", std::fs::read(repository("tests/built/format-1/Blade.luau")).unwrap());
    for edition in [1, 2] {
        let printed = sandbox.luaux(&format!("run --edition {edition} main.luaux")).ok().stdout;
        assert_eq!(printed, "axe\t13\t0\t1\tblade\ttable\ttrue\n");
    }
}
