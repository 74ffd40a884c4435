//! What a checker has found in a draft, as our own diagnostics about its source.

use swc_common::Span;

use super::without_roblox::is_about_roblox;
use super::{Draft, hide_generated_names};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::text::{SpanExt, line_span};
use crate::compiler::checks::remove_silenced;
use crate::compiler::syntax;
use crate::compiler::syntax::visit;

const UNKNOWN_REQUIRE: &str = "Unknown require";
/// Prefixes of the findings that only add detail to the previous one.
pub const FOLLOW_UPS: [&str; 2] = ["Available overloads", "Other overloads are also not viable"];

pub struct Finding {
    /// In the draft's output.
    pub span: Span,
    /// `TypeError`, `SyntaxError`, or the name of a lint.
    pub kind: String,
    pub message: String,
}

impl Draft {
    pub fn diagnostics(&self, mut findings: Vec<Finding>) -> Vec<Diagnostic> {
        self.remove_false_positives(&mut findings);
        self.remove_duplicates(&mut findings);
        let is_follow_up =
            |finding: &Finding| FOLLOW_UPS.iter().any(|start| finding.message.starts_with(start));
        findings.sort_by_key(is_follow_up);
        let mut diagnostics: Vec<Diagnostic> = Vec::new();
        for finding in &findings {
            let found = self.at_source(finding);
            let rest_of_line = found.span.with_hi(line_span(&self.text, found.span.end()).hi);
            // The new solver has a finding for each part of a union.
            let is_same_mistake = |first: &&mut Diagnostic| {
                let is_same_place = first.span == found.span
                    || is_follow_up(finding) && rest_of_line.holds(first.span.start());
                is_same_place && first.is_error() && found.is_error()
            };
            match diagnostics.iter_mut().find(is_same_mistake) {
                Some(first) => {
                    first.notes.push(found.plain_text().lines().map(String::from).collect())
                }
                None => diagnostics.push(found),
            }
        }
        remove_silenced(&self.text, &mut diagnostics);
        diagnostics
    }

    /// Drops what the checker says only because it sees less than Roblox will.
    fn remove_false_positives(&self, findings: &mut Vec<Finding>) {
        let place = |finding: &Finding| self.output.source_of(finding.span.start());
        let is_unfollowable = |finding: &Finding| {
            finding.message.starts_with(UNKNOWN_REQUIRE)
                && self.unfollowable_requires.contains(&place(finding))
        };
        let lacks_a_module = findings.iter().any(is_unfollowable);
        findings.retain(|finding| {
            let message = &finding.message;
            let is_false_positive = is_unfollowable(finding)
                || lacks_a_module && message.starts_with("Unknown type") && message.contains('.')
                || finding.kind == "LocalUnused" && self.falsely_unused.contains(&place(finding))
                || !self.knows_roblox && is_about_roblox(message)
                // Arms that differ only in Roblox's types look alike once those are masked.
                || self.may_see_masked_types && message.ends_with("is ambiguous.");
            !is_false_positive
        });
    }

    /// A mistake in a type is found again wherever a generated type repeats it. Where every copy is
    /// generated, the last is on the user's line, as a class's own types come before its members.
    fn remove_duplicates(&self, findings: &mut Vec<Finding>) {
        if findings.iter().all(|finding| self.output.is_copied(finding.span.start())) {
            return;
        }
        let mut generated_types: Vec<Span> = Vec::new();
        visit::each_type(&syntax::parse(&self.output.code).block, |ty| {
            if !self.output.is_copied(ty.span.start())
                && generated_types.last().is_none_or(|outer| !outer.contains(ty.span))
            {
                generated_types.push(ty.span);
            }
        });
        let is_in_generated_type =
            |finding: &Finding| generated_types.iter().any(|ty| ty.holds(finding.span.start()));
        let (mut copies, originals): (Vec<_>, Vec<_>) =
            findings.drain(..).partition(is_in_generated_type);
        *findings = originals;
        copies.sort_by_key(|copy| std::cmp::Reverse(copy.span.lo));
        for copy in copies {
            if findings.iter().all(|kept| kept.message != copy.message) {
                findings.push(copy);
            }
        }
    }

    fn at_source(&self, finding: &Finding) -> Diagnostic {
        let place = self.output.source_span(&self.text, finding.span.start(), finding.span.end());
        let message = hide_generated_names(&finding.message, &self.text, &self.output.code);
        let (title, details) = match message.starts_with(UNKNOWN_REQUIRE) {
            // The checker names the file that it looked for last, which is not one that the user
            // would write.
            true => ("Unknown require: no module can be found at this path".into(), ""),
            false => split_title(&message),
        };
        let diagnostic = match finding.kind.as_str() {
            "TypeError" | "SyntaxError" => Diagnostic::new(Code::TypeError, place, title),
            lint => Diagnostic::new(Code::Lint, place, format!("{title} ({lint})")),
        };
        if details.is_empty() { diagnostic } else { diagnostic.with_note(details) }
    }
}

/// The first sentence, on one line, and the rest. Luau puts a long type in a sentence on a line of
/// its own.
fn split_title(message: &str) -> (String, &str) {
    let goes_on = |next: &str| {
        next.starts_with("but got")
            || next.starts_with("could not be")
            || next.trim_start().starts_with('\'')
    };
    let end =
        message.match_indices('\n').map(|(end, _)| end).find(|&end| !goes_on(&message[end + 1..]));
    let (title, details) = message.split_at(end.unwrap_or(message.len()));
    let title = title.lines().map(str::trim).collect::<Vec<_>>().join(" ");
    (title.trim_end_matches(';').into(), details.trim())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_title_is_a_whole_sentence() {
        let message = "Expected this to be\n\t'A'\nbut got\n\t'B'; \nthis is because\n\t * no";
        assert_eq!(
            split_title(message),
            ("Expected this to be 'A' but got 'B'".into(), "this is because\n\t * no")
        );
    }
}
