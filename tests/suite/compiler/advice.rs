//! What a message advises must work when it is followed.

use serde_json::Value;

use super::cases::{FILES, read_cases};
use crate::support::*;

fn diagnostics(sandbox: &Sandbox) -> Vec<Value> {
    sandbox.luaux("check . --message-format json").json()
}

fn line_of(sandbox: &Sandbox, found: &Value) -> String {
    sandbox
        .read(found["file"].as_str().unwrap())
        .lines()
        .nth(found["line"].as_u64().unwrap() as usize - 1)
        .unwrap_or("")
        .into()
}

fn apply(sandbox: &Sandbox, fix: &Value) {
    for edit in fix["edits"].as_array().unwrap().iter().rev() {
        let (file, number) =
            (edit["file"].as_str().unwrap(), |key: &str| edit[key].as_u64().unwrap() as usize - 1);
        let mut text: Vec<char> = sandbox.read(file).chars().collect();
        let offset = |line, column| {
            text.split_inclusive(|&next| next == '\n')
                .take(number(line))
                .map(<[_]>::len)
                .sum::<usize>()
                + number(column)
        };
        let replaced = offset("line", "column")..offset("endLine", "endColumn");
        text.splice(replaced, edit["text"].as_str().unwrap().chars());
        sandbox.write(file, String::from_iter(text));
    }
}

#[test]
fn each_fix_in_the_cases_ends_its_diagnostic_and_breaks_no_syntax() {
    // A block that was written another language's way may still lack its `end`.
    let is_syntax = |found: &&Value| {
        found["code"] == "E0001" && !found["message"].to_string().contains("`end`")
    };
    let mut applied = 0;
    let cases = FILES.iter().flat_map(|file| read_cases(&format!("tests/cases/{file}.cases")));
    for case in cases.filter(|case| {
        !case.marked("-- error:").is_empty() || !case.marked("-- warning:").is_empty()
    }) {
        let before = diagnostics(&case.sandbox());
        for (found, fix) in before.iter().flat_map(|found| {
            found["fixes"].as_array().unwrap().iter().map(move |fix| (found, fix))
        }) {
            let sandbox = case.sandbox();
            let line = line_of(&sandbox, found);
            apply(&sandbox, fix);
            let after = diagnostics(&sandbox);
            let is_still_there = |other: &Value| {
                other["message"] == found["message"] && line_of(&sandbox, other) == line
            };
            let count = |all: &[Value]| {
                all.iter().filter(|other| other["message"] == found["message"]).count()
            };
            // An undeclared field that is renamed in one place is then reported at the next.
            let has_moved_on = found["code"] == "E0305" && !after.iter().any(is_still_there);
            let is_better = (count(&after) < count(&before) || has_moved_on)
                && after.iter().filter(is_syntax).count()
                    <= before.iter().filter(is_syntax).count();
            assert!(is_better, "{}: {} left {after:?}", case.name, fix["message"]);
            applied += 1;
        }
    }
    assert!(applied > 60, "{applied}");
}

/// Each case has a `wrong.luaux`, and a `main.luaux` that follows its advice. The comment on the
/// wrong line quotes the advice, and each piece of that, between its `...`, stands in the right
/// file in that order.
#[test]
fn code_that_follows_a_note_runs() {
    for mut case in read_cases("tests/advice.cases") {
        let (_, wrong) = case.files.remove(0);
        let advice = wrong.split_once("-- advice: ").unwrap().1.lines().next().unwrap();
        let sandbox =
            Sandbox::new(&[("wrong.luaux", &wrong.replace(&format!("-- advice: {advice}"), ""))]);
        let said = diagnostics(&sandbox);
        let has_advice = |text: &Value| text.as_str().unwrap().contains(advice);
        assert!(
            said.len() == 1
                && said[0]["notes"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .chain([&said[0]["message"]])
                    .any(has_advice),
            "{}: {said:?}",
            case.name
        );
        let follows = advice.split("...").try_fold(case.files[0].1.as_str(), |rest, piece| {
            Some(rest.split_once(piece.trim())?.1)
        });
        assert!(follows.is_some(), "{} does not follow its advice", case.name);
        case.check();
    }
}
