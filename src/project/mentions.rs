//! Decides the warnings that depend on what the project's files do with a member's name.
//!
//! It scans their text for words, which is far cheaper than parsing them. A word that is unclear,
//! such as one in a string, counts as used and defined, which at worst loses a warning.

use std::path::PathBuf;
use std::sync::Mutex;

use rustc_hash::FxHashMap;
use swc_common::Span;

use super::disk::files::read_lossy;
use super::require_checks::Findings;
use crate::base::diagnostic::{Code, Diagnostic, Fix, is_typo_of};
use crate::base::paths::is_module;
use crate::base::threads;
use crate::compiler::checks::pending::{Condition, LoneName, PendingWarning};
use crate::compiler::names::roblox;
use crate::compiler::syntax::tokens::is_word_byte;

/// Adds to `findings` each of the `pending` warnings that the `files` confirm.
pub fn confirm_pending<'p>(
    pending: impl Iterator<Item = (PathBuf, &'p PendingWarning)>,
    files: impl FnOnce() -> Vec<PathBuf>,
    findings: &mut Findings,
) {
    let mut pending = pending.peekable();
    if pending.peek().is_none() {
        return;
    }
    let mut modules = files();
    modules.retain(|file| is_module(file));
    modules.sort_unstable_by(|one, other| one.as_os_str().cmp(other.as_os_str()));
    modules.dedup_by(|one, other| one.as_os_str() == other.as_os_str());
    let texts = threads::map(&modules, |_, file| read_lossy(file).unwrap_or_default());
    let words = Words::of(&texts);
    for (file, warning) in pending {
        if let Some(confirmed) = words.confirm(warning) {
            findings.entry(file).or_default().push(confirmed);
        }
    }
}

#[derive(Debug, Clone, Copy, Default)]
struct Mentions {
    count: usize,
    /// `.name`, `:name`, `"name"`, or a key that follows a `{` or a `,`.
    may_be_used: bool,
    /// `.name` or `:name`, other than to assign it.
    is_read: bool,
    /// Anything but a read.
    may_be_defined: bool,
    /// `name = value`, `name: Type` or `function name`, with or without an object in front.
    is_defined: bool,
    is_function: bool,
    /// `function name(self` or `function object:name`.
    is_method: bool,
    /// Any other definition, or `"name"`.
    may_be_no_method: bool,
}

struct Words<'t> {
    mentions: FxHashMap<&'t str, Mentions>,
    /// The words that may be members, by their length.
    members: FxHashMap<usize, Vec<&'t str>>,
}

impl<'t> Words<'t> {
    fn of(texts: &'t [String]) -> Self {
        let unclaimed = Mutex::new(texts.iter());
        let scan = |_| {
            let mut mentions = FxHashMap::<&str, Mentions>::default();
            let texts = std::iter::from_fn(|| threads::lock(&unclaimed).next());
            for (before, word, after) in texts.flat_map(|text| words_in(text)) {
                mentions.entry(word).or_default().add(before, after);
            }
            mentions
        };
        let mut by_core = threads::on_each_core(scan);
        let mut mentions = by_core.pop().unwrap_or_default();
        for (word, more) in by_core.into_iter().flatten() {
            mentions.entry(word).or_default().merge(more);
        }
        let mut members = FxHashMap::<usize, Vec<&str>>::default();
        for (word, _) in
            mentions.iter().filter(|(_, mentions)| mentions.is_read || mentions.is_defined)
        {
            members.entry(word.len()).or_default().push(word);
        }
        Words { mentions, members }
    }

    fn get(&self, word: &str) -> Mentions {
        self.mentions.get(word).copied().unwrap_or_default()
    }

    fn confirm(&self, PendingWarning { name, condition }: &PendingWarning) -> Option<Diagnostic> {
        let mentions = self.get(name);
        let (lone, meant, problem) = match condition {
            Condition::NeverUsed(warning) => {
                return (!mentions.may_be_used).then(|| (**warning).clone());
            }
            Condition::NeverDefined(warning) => {
                return (!mentions.may_be_defined).then(|| (**warning).clone());
            }
            Condition::AlwaysMethod(dot) => {
                let is_always_method = mentions.is_method && !mentions.may_be_no_method;
                return is_always_method.then(|| method_called_with_dot(name, *dot));
            }
            _ if mentions.count != 1 => return None,
            // A function that nothing calls may be there for other projects.
            Condition::LoneUse(_) if mentions.is_function => return None,
            Condition::LoneUse(lone) if mentions.is_defined => {
                let lone = &LoneName { may_be_miscased: false, ..*lone };
                (*lone, self.meant_by(name, lone, |other| other.is_read)?, "reads a member")
            }
            Condition::LoneUse(lone) => {
                (*lone, self.meant_by(name, lone, |other| other.is_defined)?, "has a member")
            }
            Condition::LoneKey(lone) => {
                (*lone, self.meant_by(name, lone, |other| other.is_read)?, "reads the key")
            }
        };
        let message = format!("no other code of the project {problem} `{name}`");
        let warning = Diagnostic::new(Code::LoneName, lone.span, message);
        (!roblox::is_property(name)).then(|| warning.with_fix(Fix::rename(lone.span, meant)))
    }

    /// The commonest `wanted` word that `name` is a typo of.
    fn meant_by(
        &self,
        name: &str,
        lone: &LoneName,
        wanted: fn(Mentions) -> bool,
    ) -> Option<&'t str> {
        let lengths = name.len().saturating_sub(1)..=name.len() + 1;
        let words = lengths.filter_map(|length| self.members.get(&length)).flatten().copied();
        words
            .filter(|word| is_typo_of(name, word) && wanted(self.get(word)))
            .filter(|word| lone.may_be_miscased || !word.eq_ignore_ascii_case(name))
            .max_by_key(|word| (self.get(word).count, *word))
    }
}

fn method_called_with_dot(name: &str, dot: Span) -> Diagnostic {
    let message = format!("every `{name}` of the project is a method, but this call has a `.`");
    Diagnostic::new(Code::SuspectArguments, dot, message).with_fix(Fix::suggested(
        "call it with `:`",
        dot,
        ":",
    ))
}

impl Mentions {
    /// Adds a mention that has this text on either side.
    fn add(&mut self, before: &str, after: &str) {
        let (is_member, is_quoted) =
            (before.ends_with(['.', ':']), before.ends_with(['"', '\'', '`']));
        let is_function = after.starts_with(['(', '<', '\r', '\n']) && follows_function(before);
        let is_method = is_function && (before.ends_with(':') || after.starts_with("(self"));
        let is_defined = is_function || is_assigned(after) || !is_member && after.starts_with(": ");
        let is_key = is_defined && before.trim_ascii_end().ends_with(['{', ',']);
        self.merge(Mentions {
            count: 1,
            may_be_used: is_member || is_key || is_quoted,
            is_read: is_member && !is_defined,
            is_defined,
            may_be_defined: is_defined || !is_member || is_one_of_several_targets(after),
            is_function,
            is_method,
            may_be_no_method: is_defined && !is_method || is_quoted,
        });
    }

    fn merge(&mut self, other: Mentions) {
        self.count += other.count;
        self.may_be_used |= other.may_be_used;
        self.is_read |= other.is_read;
        self.is_defined |= other.is_defined;
        self.may_be_defined |= other.may_be_defined;
        self.is_function |= other.is_function;
        self.is_method |= other.is_method;
        self.may_be_no_method |= other.may_be_no_method;
    }
}

/// Each word outside a line comment, between the text before it and the text after it.
fn words_in(text: &str) -> impl Iterator<Item = (&str, &str, &str)> {
    let (bytes, mut at, mut open_quote) = (text.as_bytes(), 0, None);
    let count_while = |from: usize, wanted: fn(u8) -> bool| {
        text.as_bytes()[from..].iter().take_while(|&&byte| wanted(byte)).count()
    };
    std::iter::from_fn(move || {
        loop {
            at += count_while(at, |byte| matches!(byte, b' ' | b'\t'));
            let start = at;
            at += 1;
            match (bytes.get(start..)?, open_quote) {
                ([], _) => return None,
                ([first, ..], _) if is_word_byte(*first) => {
                    at += count_while(at, is_word_byte);
                    return Some((&text[..start], &text[start..at], &text[at..]));
                }
                ([b'\n', ..], _) => open_quote = None,
                ([b'\\', b'\\' | b'"' | b'\'' | b'`', ..], Some(_)) => at += 1,
                ([first, ..], Some(quote)) if *first == quote => open_quote = None,
                ([quote @ (b'"' | b'\'' | b'`'), ..], None) => open_quote = Some(*quote),
                // Code may follow a `--[[ block ]]` on its line.
                ([b'-', b'-', next, ..], None) if *next != b'[' => {
                    at += count_while(at, |byte| byte != b'\n');
                }
                _ => {}
            }
        }
    })
}

/// How far to look on either side of a word. It keeps the scan linear on any text.
const MAX_CONTEXT: usize = 200;

fn is_in_path(byte: u8) -> bool {
    is_word_byte(byte) || matches!(byte, b'.' | b':')
}

fn is_assigned(after: &str) -> bool {
    after.trim_ascii_start().strip_prefix('=').is_some_and(|value| !value.starts_with('='))
}

/// The `a` of `t.a, t.b = 1, 2`.
fn is_one_of_several_targets(after: &str) -> bool {
    let is_in_targets = |&byte: &u8| is_in_path(byte) || b", []".contains(&byte);
    after.starts_with(',')
        && is_assigned(&after[after.bytes().take(MAX_CONTEXT).take_while(is_in_targets).count()..])
}

/// The `c` of `function a.b:c()`.
fn follows_function(before: &str) -> bool {
    let path = before.bytes().rev().take(MAX_CONTEXT).take_while(|&byte| is_in_path(byte)).count();
    let lead = before[..before.len() - path].trim_ascii_end();
    lead.ends_with("function") || lead.ends_with("overload")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_line_comments_are_skipped() {
        let text = "a -- b\nc('--', d) -- e\n\"\\\"--\" f --[[ g ]] é h --";
        let words: Vec<_> = words_in(text).map(|(_, word, _)| word).collect();
        assert_eq!(words, ["a", "c", "d", "f", "g", "h"]);
    }
}
