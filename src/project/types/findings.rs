//! What a type checker printed, as our own diagnostics.

use std::path::{Path, PathBuf};

use super::mirror::{Copy, Mirror};
use super::tools::Checker;
use super::without_roblox::remove_unfounded;
use crate::analysis::checks::remove_silenced;
use crate::diagnostic::{Code, Diagnostic, Report};
use crate::emit::hide_generated_names;
use crate::paths;
use crate::project::files::report_of;
use crate::text::{ColumnUnit, LineIndex};

#[derive(Debug, PartialEq)]
pub struct Finding {
    file: String,
    /// A line and a column in bytes, both from 1. `end` is the last byte.
    start: (usize, usize),
    end: (usize, usize),
    /// `TypeError`, `SyntaxError`, or the name of a lint.
    kind: String,
    pub message: String,
}

/// Reads the `gnu` format: `FILE:1.2-3.4: KIND: MESSAGE`, where a message may go on over more lines.
pub fn parse(printed: &str) -> Vec<Finding> {
    let mut findings: Vec<Finding> = Vec::new();
    let mut is_open = false;
    for line in printed.lines() {
        match (parse_line(line), findings.last_mut()) {
            (Some(finding), _) => {
                findings.push(finding);
                is_open = true;
            }
            _ if ["[INFO]", "[WARN]", "[ERROR]"].iter().any(|level| line.starts_with(level)) => is_open = false,
            (None, Some(last)) if is_open && !line.trim().is_empty() => {
                last.message += &format!("\n{}", line.trim_end())
            }
            _ => {}
        }
    }
    findings
}

fn parse_line(line: &str) -> Option<Finding> {
    let position =
        |text: &str| text.split_once('.').and_then(|(line, column)| line.parse().ok().zip(column.parse().ok()));
    line.match_indices(':').find_map(|(colon, _)| {
        let (range, rest) = line[colon + 1..].split_once(": ")?;
        let (start, end) = range.split_once('-').and_then(|(start, end)| position(start).zip(position(end)))?;
        let (kind, message) = rest.split_once(": ")?;
        // luau-lsp puts the instance's path after the file's.
        let file = &line[..colon];
        let file = [".luau [", ".lua ["]
            .iter()
            .find_map(|mark| Some(&file[..file.find(mark)? + mark.len() - 2]))
            .unwrap_or(file);
        Some(Finding { file: file.into(), start, end, kind: kind.into(), message: message.trim_end().into() })
    })
}

pub fn report(findings: Vec<Finding>, mirror: &Mirror, selected: &[PathBuf], checker: &Checker) -> Report {
    let mut by_copy = std::collections::BTreeMap::<PathBuf, Vec<Finding>>::new();
    for finding in findings {
        by_copy.entry(paths::normalize(&mirror.root.join(&finding.file))).or_default().push(finding);
    }
    let mut report = Report::default();
    for (path, mut findings) in by_copy {
        if !checker.knows_roblox() {
            remove_unfounded(&mut findings);
        }
        let Some(copy) = mirror.files.get(&path).filter(|copy| selected.contains(&copy.source)) else { continue };
        report.merge(report_of(&copy.source, Some(&copy.text), at_source(&findings, copy, &mirror.root)));
    }
    report
}

fn at_source(findings: &[Finding], copy: &Copy, mirror_root: &Path) -> Vec<Diagnostic> {
    let lines = LineIndex::new(&copy.output.code);
    let offset = |line: usize, column: usize| lines.offset(line.saturating_sub(1), column, ColumnUnit::Byte);
    let start_of = |finding: &Finding| offset(finding.start.0, finding.start.1.saturating_sub(1));
    let is_copied = |finding: &Finding| copy.output.is_copied(start_of(finding));
    // A mistake in a type is found again wherever generated text repeats that type.
    let is_echo = |finding: &Finding| {
        !is_copied(finding) && findings.iter().any(|other| other.message == finding.message && is_copied(other))
    };
    let root = format!("{}{}", mirror_root.display(), std::path::MAIN_SEPARATOR);
    let diagnostic = |finding: &Finding| {
        let place = copy.output.source_span(&copy.text, start_of(finding), offset(finding.end.0, finding.end.1));
        let message = hide_generated_names(&finding.message.replace(&root, ""), &copy.text);
        let (title, details) = message.split_once('\n').unwrap_or((&message, ""));
        let title = title.trim_end_matches([';', ' ']);
        let diagnostic = match finding.kind.as_str() {
            "TypeError" | "SyntaxError" => Diagnostic::new(Code::TypeError, place, title),
            lint => Diagnostic::new(Code::Lint, place, format!("{title} ({lint})")),
        };
        if details.is_empty() { diagnostic } else { diagnostic.with_note(details) }
    };
    let mut diagnostics = findings.iter().filter(|finding| !is_echo(finding)).map(diagnostic).collect();
    remove_silenced(&copy.text, &mut diagnostics);
    diagnostics
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn findings_are_read_with_drives_instance_paths_and_more_lines() {
        let printed = "[INFO] Loading\nC:\\a b\\X.luau [game/A: B/X]:3.4-5.6: TypeError: Expected 'a: b'\n  because\n[WARN] late\nstray\n";
        let expected = Finding {
            file: "C:\\a b\\X.luau".into(),
            start: (3, 4),
            end: (5, 6),
            kind: "TypeError".into(),
            message: "Expected 'a: b'\n  because".into(),
        };
        assert_eq!(parse(printed), [expected]);
    }
}
