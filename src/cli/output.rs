//! Prints reports in the format that was asked for.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::arguments::{MessageFormat, ReportArgs};
use crate::base::diagnostic::{Locator, Report, Severity, Terminal, github_annotation, json_line};
use crate::base::text::diff::unified_diff;
use crate::base::text::{printable, printable_but};

pub struct Printer {
    options: ReportArgs,
    /// Files are named from here.
    pub base: PathBuf,
}

impl Printer {
    /// Files are named from the current folder if `root` is in it, and otherwise from `root`.
    pub fn new(options: ReportArgs, root: &Path) -> Result<Self> {
        let here = super::absolute(None)?;
        Ok(Self { options, base: if root.starts_with(&here) { here } else { root.to_owned() } })
    }

    pub fn passes(&self, report: &Report) -> bool {
        !report.has_errors() && (!self.options.deny_warnings || report.diagnostics.is_empty())
    }

    /// Returns whether the report `passes`.
    pub fn print(&self, mut report: Report) -> bool {
        if report.diagnostics.is_empty() {
            return true;
        }
        report.sort();
        let locator = Locator::new(&report, &self.base);
        let diagnostics = report.diagnostics.iter();
        let lines: String = match self.options.message_format {
            MessageFormat::Json => diagnostics
                .map(|(file, diagnostic)| json_line(&locator, file, diagnostic) + "\n")
                .collect(),
            MessageFormat::Github => diagnostics
                .map(|(file, diagnostic)| github_annotation(&locator, file, diagnostic) + "\n")
                .collect(),
            MessageFormat::Human => {
                let mut terminal = Terminal::new(&locator);
                diagnostics.for_each(|(file, diagnostic)| terminal.print(file, diagnostic));
                String::new()
            }
        };
        _ = print(lines.as_bytes());
        self.passes(&report)
    }
}

/// A line on standard error, which may be closed.
pub fn note(line: impl Display) {
    _ = writeln!(std::io::stderr(), "{}", printable(&line.to_string()));
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `; 2 errors, 1 warning`, or nothing.
pub fn problems(report: &Report) -> String {
    let counts =
        [(report.count(Severity::Error), "error"), (report.count(Severity::Warning), "warning")];
    let counts: Vec<_> = counts
        .into_iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, noun)| counted(count, noun))
        .collect();
    if counts.is_empty() { String::new() } else { format!("; {}", counts.join(", ")) }
}

/// A reader that has stopped reading, as `head` does, is no error.
pub fn print(bytes: &[u8]) -> Result<bool> {
    match std::io::stdout().write_all(bytes).and_then(|()| std::io::stdout().flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(error).context("cannot write the output")
        }
        _ => Ok(true),
    }
}

/// A unified diff. `names` are those of the old text and the new.
pub fn diff(old: &str, new: &str, names: [&str; 2]) -> String {
    let hunks = unified_diff(old, new);
    if hunks.is_empty() {
        return hunks;
    }
    // A diff that goes to a file or a pipe must apply, so it keeps the file's bytes.
    let is_shown = std::io::stdout().is_terminal();
    let hunks =
        if is_shown { printable_but(&hunks.replace("\r\n", "\n"), &['\n', '\t']) } else { hunks };
    format!("--- {}\n+++ {}\n{hunks}", printable(names[0]), printable(names[1]))
}
