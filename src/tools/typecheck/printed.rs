//! Reads a checker's `gnu` format: `FILE:1.2-3.4: KIND: MESSAGE`, where a message may go on over
//! more lines.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::Finding;
use super::findings::FOLLOW_UPS;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::text::{ColumnUnit, LineIndex, span};

const NO_FILE: &str = "(a file that the type checker does not name)";

#[derive(Debug, Default, PartialEq)]
pub struct Printed {
    pub findings: BTreeMap<PathBuf, Vec<Entry>>,
    /// The first thing that is wrong with each config or definitions file.
    pub complaints: BTreeMap<PathBuf, String>,
}

#[derive(Debug, PartialEq)]
pub struct Entry {
    /// A line and a column in bytes, both from 1. `end` is the last byte.
    start: (usize, usize),
    end: (usize, usize),
    kind: String,
    message: String,
}

impl Entry {
    /// For a finding in a file that we cannot tell the source of.
    pub fn unplaced(&self) -> Diagnostic {
        let code = if self.kind.ends_with("Error") { Code::TypeError } else { Code::Lint };
        Diagnostic::new(
            code,
            Default::default(),
            format!("line {}: {}", self.start.0, self.message),
        )
    }
}

impl Printed {
    /// `path` tells which file the checker means by a name.
    pub fn read(text: &str, path: &dyn Fn(&str) -> PathBuf) -> Printed {
        let (mut printed, mut entries) = (Printed::default(), Vec::<(&str, Entry)>::new());
        let mut is_open = false;
        for line in text.lines() {
            if let Some((file, entry)) = entry(line) {
                // luau-analyze names no file for some findings. Only a follow-up is known to be in
                // that of the one before.
                let is_follow_up = FOLLOW_UPS.iter().any(|start| entry.message.starts_with(start));
                let file = match entries.last() {
                    _ if !matches!(file, "" | "." | "./") => file,
                    Some((file, _)) if is_follow_up => file,
                    _ => NO_FILE,
                };
                entries.push((file, entry));
                is_open = true;
            } else if let Some((file, complaint)) = complaint(line) {
                printed.complaints.entry(path(file)).or_insert(complaint.into());
                is_open = false;
            } else if ["[INFO]", "[WARN]", "[ERROR]", "WARNING:"]
                .iter()
                .any(|level| line.starts_with(level))
            {
                is_open = false;
            } else if let Some((_, last)) =
                entries.last_mut().filter(|_| is_open && !line.trim().is_empty())
            {
                last.message += &format!("\n{}", line.trim_end());
            }
        }
        for (file, entry) in entries {
            // luau-lsp repeats a file's findings for each file that requires it.
            let known = printed
                .findings
                .entry(if file == NO_FILE { file.into() } else { path(file) })
                .or_default();
            known.extend((!known.contains(&entry)).then_some(entry));
        }
        printed
    }
}

/// The entries as places in `code`, with each message put through `reword`.
pub fn locate(entries: Vec<Entry>, code: &str, reword: impl Fn(&str) -> String) -> Vec<Finding> {
    let lines = LineIndex::new(code);
    let offset =
        |line: usize, column: usize| lines.offset(line.saturating_sub(1), column, ColumnUnit::Byte);
    let locate = |Entry { start, end, kind, message }| Finding {
        span: span(offset(start.0, start.1.saturating_sub(1)), offset(end.0, end.1)),
        kind,
        message: reword(&message),
    };
    entries.into_iter().map(locate).collect()
}

fn entry(line: &str) -> Option<(&str, Entry)> {
    let position = |text: &str| {
        text.split_once('.').and_then(|(line, column)| line.parse().ok().zip(column.parse().ok()))
    };
    line.match_indices(':').find_map(|(colon, _)| {
        let (range, rest) = line[colon + 1..].split_once(": ")?;
        let (start, end) =
            range.split_once('-').and_then(|(start, end)| position(start).zip(position(end)))?;
        let (kind, message) = rest.split_once(": ")?;
        // luau-lsp puts the instance's path after the file's.
        let file = &line[..colon];
        let file = [".luau [", ".lua ["]
            .iter()
            .find_map(|mark| Some(&file[..file.find(mark)? + mark.len() - 2]))
            .unwrap_or(file);
        Some((file, Entry { start, end, kind: kind.into(), message: message.trim_end().into() }))
    })
}

/// `FILE: MESSAGE`, about a whole file.
fn complaint(line: &str) -> Option<(&str, &str)> {
    let is_file = |file: &str| {
        Path::new(file).is_absolute()
            && [".luaurc", ".luau", ".lua"].iter().any(|end| file.ends_with(end))
    };
    line.split_once(": ").filter(|(file, _)| is_file(file))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn findings_are_read_with_drives_instance_paths_and_more_lines() {
        let finding =
            "C:\\a b\\X.luau [game/A: B/X]:3.4-5.6: TypeError: Expected 'a: b'\n  because";
        let printed = Printed::read(
            &format!("[INFO] Loading\n{finding}\n{finding}\n[WARN] late\nstray\n"),
            &|path| path.into(),
        );
        let expected = Entry {
            start: (3, 4),
            end: (5, 6),
            kind: "TypeError".into(),
            message: "Expected 'a: b'\n  because".into(),
        };
        assert_eq!(printed.findings, [("C:\\a b\\X.luau".into(), vec![expected])].into());
    }

    #[test]
    fn a_finding_without_a_file_is_not_given_to_the_one_before() {
        let text = "A.luau:1.1-1.2: TypeError: no\n:1.1-1.2: TypeError: \
            Available overloads: a\n:9.1-9.2: TypeError: other";
        let found = Printed::read(text, &|path| path.into()).findings;
        assert_eq!((found[Path::new("A.luau")].len(), found[Path::new(NO_FILE)].len()), (2, 1));
    }
}
