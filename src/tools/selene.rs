//! `luaux check --selene`: the project's Selene on drafts, with its findings at their source.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail};
use globset::Glob;
use serde::Deserialize;
use swc_common::Span;

use super::check::Selection;
use super::typecheck::{Draft, Mirror, hide_generated_names};
use crate::base::diagnostic::{Code, Diagnostic, Report, Severity};
use crate::base::paths::{self, EXTENSIONS};
use crate::base::text::{SpanExt, line_span};
use crate::compiler::checks::remove_silenced;
use crate::compiler::syntax;
use crate::compiler::syntax::ast::{Member, Statement};
use crate::compiler::syntax::visit::{self, Visitor};
use crate::project::disk::files::read_text;
use crate::project::originals::report_of;
use crate::project::problem;

const STACK_BYTES: usize = 64 << 20;

/// A line of `--display-style json2`.
#[derive(Deserialize)]
struct Finding {
    severity: String,
    code: Option<String>,
    message: String,
    primary_label: Label,
    notes: Vec<String>,
    secondary_labels: Vec<Label>,
}

#[derive(Deserialize)]
struct Label {
    filename: String,
    span: Bytes,
}

#[derive(Deserialize)]
struct Bytes {
    start: usize,
    end: usize,
}

#[derive(Default, Deserialize)]
struct Config {
    #[serde(default)]
    exclude: Vec<String>,
}

pub fn check(selection: &Selection) -> Result<Report> {
    let project = &selection.project;
    let program = which::which("selene")
        .context("`--selene` needs selene on PATH; `rokit add Kampfkarren/selene` installs it")?;
    if !project.root.join("selene.toml").is_file() {
        bail!(
            "Selene reads only Lua 5.1 unless it is told; add a selene.toml with `std = \"roblox\"`"
        );
    }
    // We apply `exclude` ourselves, as Selene would match it against the drafts' paths.
    let text = match read_text(&project.root.join("selene.toml")) {
        Ok(text) => text,
        Err(report) => return Ok(report),
    };
    let config: Config = toml::from_str(&text).context("cannot read selene.toml")?;
    let globs: Vec<_> = config
        .exclude
        .iter()
        .flat_map(|glob| Glob::new(glob))
        .map(|glob| glob.compile_matcher())
        .collect();
    let is_excluded = |file: &Path| {
        let names = EXTENSIONS
            .map(|extension| paths::relative(&file.with_extension(extension), &project.root));
        globs.iter().any(|glob| names.iter().any(|name| glob.is_match(name)))
    };
    let files: Vec<_> = selection.files.iter().filter(|file| !is_excluded(file)).cloned().collect();
    let mut report = Report::default();
    if files.is_empty() {
        return Ok(report);
    }
    let mirror = Mirror::write(project, &files, true)?;
    let arguments =
        ["--display-style", "json2", "--pattern", "**/*.luau", "--no-summary", "--no-exclude"];
    let mut command = Command::new(&program);
    // Its parser overflows a thread's usual stack on a long line of generated types.
    command.env("RUST_MIN_STACK", STACK_BYTES.to_string()).current_dir(&project.root);
    let run = command.args(arguments).arg(&mirror.folder).output();
    let run = run.with_context(|| format!("cannot run `{}`", program.display()))?;
    let printed = String::from_utf8_lossy(&run.stdout);
    let findings: Vec<Finding> =
        printed.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
    // It goes on when one of its threads crashes.
    let complaints = String::from_utf8_lossy(&run.stderr);
    if findings.is_empty() && !run.status.success()
        || run.status.code().is_none()
        || complaints.contains("panicked")
    {
        let said = if findings.is_empty() { &*printed } else { "" };
        bail!("selene failed ({}):\n{}", run.status, format!("{said}{complaints}").trim());
    }
    for finding in findings {
        let copy = mirror.printed_path(&finding.primary_label.filename);
        match mirror.drafts.get(&copy) {
            Some(draft) if files.contains(&draft.source) => {
                let lint = finding.code.clone().unwrap_or_default();
                let mut found = Vec::from_iter(at_source(draft, finding));
                found.retain(|found| !is_allowed(&draft.text, found.span, &lint));
                remove_silenced(&draft.text, &mut found);
                report.merge(report_of(&draft.source, Some(&draft.text), found));
            }
            Some(_) => {}
            None => report.push(&copy, problem(Code::Selene, finding.message)),
        }
    }
    Ok(report)
}

/// `None` if it is about generated code.
fn at_source(draft: &Draft, finding: Finding) -> Option<Diagnostic> {
    let (output, place, lint) =
        (&draft.output, &finding.primary_label.span, finding.code.as_deref().unwrap_or("selene"));
    let is_generated = |label: &Label| {
        !output.is_copied(label.span.start) || !output.is_copied(label.span.end.saturating_sub(1))
    };
    // It is about the lines that the statement starts and ends on.
    let line_has_generated_code = |offset: usize| {
        let line = line_span(&output.code, output.code.floor_char_boundary(offset));
        (line.start()..line.end()).any(|offset| !output.is_copied(offset))
    };
    let shares_a_generated_line = lint == "multiple_statements"
        && (line_has_generated_code(place.start) || line_has_generated_code(place.end));
    // Generated code may repeat a finding's variable, as a hoisted function's declaration does.
    let points_at_generated_code =
        lint != "unused_variable" && finding.secondary_labels.iter().any(is_generated);
    // These lints are about the user's statement, even if it starts with a lowered `super` or
    // `class` function.
    let is_about_user_code = matches!(lint, "if_same_then_else" | "ifs_same_cond")
        && output.is_copied(place.end.saturating_sub(1));
    let starts_in_generated_code = !output.is_copied(place.start)
        || lint.starts_with("empty_") && is_generated(&finding.primary_label);
    // A method must declare `self` even if it is unused; in plain Luau, `:` hides it.
    let is_about_self =
        lint == "unused_variable" && output.code.get(place.start..place.end) == Some("self");
    if lint != "parse_error"
        && !is_about_user_code
        && (starts_in_generated_code
            || shares_a_generated_line
            || points_at_generated_code
            || is_about_self)
    {
        return None;
    }
    let message =
        format!("{} ({lint})", hide_generated_names(&finding.message, &draft.text, &output.code));
    let found = Diagnostic::new(
        Code::Selene,
        output.source_span(&draft.text, place.start, place.end),
        message,
    );
    let severity = if finding.severity == "Warning" { Severity::Warning } else { Severity::Error };
    let notes =
        finding.notes.iter().map(|note| note.split('\n').map(String::from).collect()).collect();
    Some(Diagnostic { severity, notes, ..found })
}

/// Whether a `-- selene: allow(lint)` is above a statement or member around `place`. Selene gives
/// that comment to the generated statement, where one starts the line.
fn is_allowed(text: &str, place: Span, lint: &str) -> bool {
    struct Starts(Span, Vec<usize>);
    impl<'t> Visitor<'t> for Starts {
        fn statement(&mut self, statement: &'t Statement) {
            self.1.extend(statement.span.contains(self.0).then(|| statement.span.start()));
            visit::walk_statement(self, statement);
        }

        fn member(&mut self, member: &'t Member) {
            self.1.extend(member.span.contains(self.0).then(|| member.span.start()));
            visit::walk_member(self, member);
        }
    }
    if !text.contains("selene:") {
        return false;
    }
    let mut starts = Starts(place, Vec::new());
    starts.block(&syntax::parse(text).block);
    let allows = |comment: &str| {
        let lints = comment
            .trim_start()
            .strip_prefix("selene:")
            .and_then(|rest| rest.trim().strip_prefix("allow("));
        lints.is_some_and(|lints| lints.split([',', ')']).any(|allowed| allowed.trim() == lint))
    };
    let comments_above = |start: usize| {
        text[..start]
            .trim_end()
            .lines()
            .rev()
            .map_while(|line| line.trim_start().strip_prefix("--"))
    };
    starts.1.into_iter().flat_map(comments_above).any(allows)
}
