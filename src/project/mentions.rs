//! Warnings that apply only if no code of the project mentions a member.

use std::path::PathBuf;

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::disk::files::read_lossy;
use super::require_checks::Findings;
use crate::base::diagnostic::Diagnostic;
use crate::base::paths::is_module;
use crate::compiler::syntax::tokens::is_word_byte;

/// Adds to `findings` each of the `candidates` whose name none of the `files` uses as a member's.
pub fn add_unmentioned<'c>(
    candidates: impl Iterator<Item = (PathBuf, &'c (SmolStr, Diagnostic))>,
    files: impl FnOnce() -> Vec<PathBuf>,
    findings: &mut Findings,
) {
    let candidates: Vec<_> = candidates.collect();
    let mut unseen: FxHashSet<&str> =
        candidates.iter().map(|(_, (name, _))| name.as_str()).collect();
    let files = if unseen.is_empty() { Vec::new() } else { files() };
    for file in files.iter().filter(|file| is_module(file)) {
        member_names(&read_lossy(file).unwrap_or_default())
            .for_each(|name| _ = unseen.remove(name));
        if unseen.is_empty() {
            return;
        }
    }
    for (file, (_, warning)) in
        candidates.into_iter().filter(|(_, (name, _))| unseen.contains(name.as_str()))
    {
        findings.entry(file).or_default().push(warning.clone());
    }
}

/// Each word after a `.`, a `:` or a quote. Taking too much, such as a word in a comment, costs
/// only a warning.
fn member_names(text: &str) -> impl Iterator<Item = &str> {
    text.split(['.', ':', '"', '\''])
        .skip(1)
        .map(|rest| &rest[..rest.bytes().take_while(|&byte| is_word_byte(byte)).count()])
}
