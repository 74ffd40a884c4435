//! Every slip of a few everyday kinds that a game's source has room for. It goes by the text, and
//! knows nothing of the checks.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::PathBuf;

const MODIFIERS: [&str; 11] = [
    "abstract",
    "const",
    "function",
    "late",
    "overload",
    "override",
    "private",
    "protected",
    "public",
    "shared",
    "static",
];

pub struct Slip {
    pub kind: &'static str,
    pub file: PathBuf,
    /// Counted from 0.
    pub line: usize,
    /// The whole file, with as many lines as before.
    pub text: String,
}

fn is_letter(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The places of the words of a line, outside its comment and its plain strings.
fn words(line: &str) -> Vec<Range<usize>> {
    let code = line.split("--").next().unwrap_or(line);
    let starts = code.char_indices().filter(|&(at, first)| {
        (first.is_alphabetic() || first == '_') && !code[..at].ends_with(is_letter)
    });
    let outside_strings =
        starts.filter(|&(at, _)| code[..at].matches('"').count().is_multiple_of(2));
    outside_strings
        .map(|(at, _)| {
            at..code[at..].find(|next| !is_letter(next)).map_or(code.len(), |end| at + end)
        })
        .collect()
}

/// By turns: a letter left out, two letters swapped, and the other case.
fn misspell(word: &str, turn: usize) -> String {
    let mut letters: Vec<char> = word.chars().collect();
    let middle = letters.len() / 2;
    match turn % 3 {
        0 if letters.len() > 2 => _ = letters.remove(middle),
        1 if middle > 0 && letters[middle - 1] != letters[middle] => {
            letters.swap(middle - 1, middle)
        }
        _ if letters[0].is_uppercase() => letters[0].make_ascii_lowercase(),
        _ => letters[0].make_ascii_uppercase(),
    }
    letters.into_iter().collect()
}

/// The header of a member's class, and the place of the member's name on its line.
type Member<'s> = (&'s str, Range<usize>);

/// Each line, with the member that it declares.
fn with_members(text: &str) -> Vec<(&str, Option<Member<'_>>)> {
    let mut header = None;
    let read = |line| {
        let line: &str = line;
        if !line.is_empty() && !line.starts_with('\t') {
            header = Some(line).filter(|line| {
                words(line).iter().take(3).any(|word| &line[word.clone()] == "class")
            });
        }
        let is_member = line
            .strip_prefix('\t')
            .is_some_and(|rest| rest.starts_with(is_letter) && rest != "end");
        let name = words(line).into_iter().find(|word| !MODIFIERS.contains(&&line[word.clone()]));
        (
            line,
            header
                .filter(|_| is_member)
                .zip(name.filter(|name| !line[name.clone()].starts_with("__"))),
        )
    };
    text.lines().map(read).collect()
}

/// The place of the last argument, with its comma, in the call whose `(` is at `open`.
fn last_argument(line: &str, open: usize) -> Option<Range<usize>> {
    let (mut depth, mut start) = (0, open + 1);
    for (at, character) in line.char_indices().skip_while(|&(at, _)| at < open) {
        match character {
            '(' | '{' | '[' => depth += 1,
            ',' if depth == 1 => start = at,
            ')' if depth == 1 => return (start < at).then_some(start..at),
            ')' | '}' | ']' => depth -= 1,
            _ => {}
        }
    }
    None
}

/// The names that the game declares.
#[derive(Default)]
struct Names<'s> {
    /// Of members, keys and functions in tables.
    members: BTreeSet<&'s str>,
    of_bases: BTreeSet<&'s str>,
    local_functions: BTreeSet<&'s str>,
}

fn is_base(header: &str) -> bool {
    header.contains("open class") || header.contains("abstract class")
}

impl<'s> Names<'s> {
    fn add(&mut self, text: &'s str) {
        for (line, member) in with_members(text) {
            if let Some((header, name)) = member {
                self.members.insert(&line[name.clone()]);
                self.of_bases.extend(is_base(header).then(|| &line[name]));
            }
            for word in words(line) {
                let (before, after) = (&line[..word.start], &line[word.end..]);
                if before.ends_with("local function ") {
                    self.local_functions.insert(&line[word]);
                } else if is_key(before, after)
                    || before.starts_with("function ") && after.starts_with(['(', '<'])
                {
                    self.members.insert(&line[word]);
                }
            }
        }
        self.members.insert("new");
    }
}

fn is_key(before: &str, after: &str) -> bool {
    let is_on_its_own_line = before.trim().is_empty() && after.ends_with([',', '{']);
    after.starts_with(" = ")
        && (is_on_its_own_line
            || before.contains('{') && (before.ends_with("{ ") || before.ends_with(", ")))
}

/// Each slip of one line: its kind, the part that changes, and what that becomes.
fn on_line(
    line: &str,
    member: Option<Member<'_>>,
    names: &Names,
    turn: &mut usize,
) -> Vec<(&'static str, Range<usize>, String)> {
    let mut slips = Vec::new();
    let mut misspelt = |kind, word: &Range<usize>| {
        *turn += 1;
        (kind, word.clone(), misspell(&line[word.clone()], *turn))
    };
    if let Some((header, name)) = &member {
        if header.contains(" extends ") && names.of_bases.contains(&line[name.clone()]) {
            slips.push(misspelt("misspelt override", name));
        }
        if !line.contains("function") && !line.contains("overload") && !line.ends_with('{') {
            slips.push(("dropped field", 0..line.len(), String::new()));
        }
    }
    let is_declaration = line.starts_with("function ") || line.starts_with("overload ");
    for word in
        words(line).into_iter().filter(|word| member.as_ref().is_none_or(|(_, name)| name != word))
    {
        let (before, text, after) = (&line[..word.start], &line[word.clone()], &line[word.end..]);
        let is_member = before.ends_with(['.', ':'])
            && !before.ends_with("..")
            && names.members.contains(text)
            && !is_declaration;
        let is_function = !before.ends_with(['.', ':'])
            && names.local_functions.contains(text)
            && !before.ends_with("function ");
        if (is_function || is_member && before.ends_with(':')) && after.starts_with([',', ')']) {
            slips.push(misspelt("misspelt handler", &word));
        } else if is_member || is_function {
            slips.push(misspelt("misspelt use", &word));
        } else if is_key(before, after) {
            slips.push(misspelt("misspelt key", &word));
            let end = after.find([',', '}']).filter(|&end| !after[..end].contains(['(', '{', '`']));
            slips.extend(end.map(|end| {
                (
                    "dropped field",
                    word.start..word.end + end + usize::from(after[end..].starts_with(',')),
                    String::new(),
                )
            }));
        } else if text == "return" && before.trim().is_empty() && after.starts_with(' ') {
            slips.push(("dropped return", word.clone(), "local _ =".into()));
        }
        if (is_member || is_function) && after.starts_with('(') {
            slips.extend(
                last_argument(line, word.end)
                    .map(|argument| ("dropped argument", argument, String::new())),
            );
            let other = if before.ends_with('.') { ":" } else { "." };
            slips.extend(
                is_member.then(|| ("swapped . and :", word.start - 1..word.start, other.into())),
            );
        }
    }
    slips
}

/// As a person renames a member: everywhere in the file that they have open.
fn renamed(text: &str, name: &str, declaration: (usize, usize)) -> String {
    let rename = |(number, line): (usize, &str)| {
        let is_it = |word: &Range<usize>| {
            &line[word.clone()] == name
                && (line[..word.start].ends_with(['.', ':']) || (number, word.start) == declaration)
        };
        words(line).into_iter().rev().filter(is_it).fold(line.to_owned(), |line, word| {
            format!("{}Value{}", &line[..word.end], &line[word.end..])
        })
    };
    text.lines().enumerate().map(rename).collect::<Vec<_>>().join("\n")
}

/// Only `.luaux` files get slips.
pub fn slips(sources: &BTreeMap<PathBuf, String>) -> Vec<Slip> {
    let (mut names, mut slips, mut turn) = (Names::default(), Vec::new(), 0);
    sources.values().for_each(|text| names.add(text));
    for (file, text) in
        sources.iter().filter(|(file, _)| file.extension().is_some_and(|end| end == "luaux"))
    {
        for (number, (line, member)) in with_members(text).into_iter().enumerate() {
            let mut add =
                |kind, text| slips.push(Slip { kind, file: file.clone(), line: number, text });
            if let Some((_, name)) = member.as_ref().filter(|(header, _)| is_base(header)) {
                add(
                    "renamed member of a base",
                    renamed(text, &line[name.clone()], (number, name.start)),
                );
            }
            for (kind, part, new) in on_line(line, member, &names, &mut turn) {
                let changed = format!("{}{new}{}", &line[..part.start], &line[part.end..]);
                let lines: Vec<_> = text
                    .lines()
                    .enumerate()
                    .map(|(other, old)| if other == number { &changed } else { old })
                    .collect();
                add(kind, lines.join("\n") + "\n");
            }
        }
    }
    slips
}
