//! Converts one class in the current text of its file.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::Path;

use smol_str::SmolStr;

use super::Sources;
use super::bases::{ClassName, Inherited, locate};
use super::class::{ClassSite, HandWrittenClass};
use super::find::{Candidate, File, Obstacle, candidates, obstacle};
use super::layout::comments;
use super::prepare::prepare;
use super::rewrite::{OtherFiles, rewrite};
use crate::base::text::{SpanExt, line_break, line_span, span, splice};
use crate::compiler::names::roblox;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::edition::Edition;
use crate::compiler::syntax::tokens;

#[derive(Clone)]
pub struct Converted {
    pub text: String,
    pub name: SmolStr,
    /// The luaux class that must now be open.
    pub opens: Option<ClassName>,
    /// The classes that its fields name as types.
    pub field_types: Vec<ClassName>,
}

pub struct Failure {
    pub reason: String,
    /// The text of the line that it is about.
    pub line: String,
}

impl Failure {
    pub fn new(reason: impl Into<String>) -> Self {
        Failure { reason: reason.into(), line: String::new() }
    }
}

/// Converts the class called `name`, after passing over `skipped` other classes of that name.
pub fn convert(
    sources: &Sources,
    path: &Path,
    text: &str,
    name: &str,
    skipped: usize,
) -> Result<Converted, Failure> {
    let failure = |Obstacle { place, reason }| Failure {
        reason,
        line: line_span(text, place.start()).of(text).trim().into(),
    };
    let invalid = || Failure::new("luaux could not write it as valid code; please report it");
    let next_step = |file: File| {
        let mut namesakes = candidates(file).into_iter().filter(|found| found.name.text == name);
        let Some(candidate) = namesakes.nth(skipped) else {
            return Err(Failure::new("it is part of another class of its file; move it out"));
        };
        if let Some((prepared, new_name)) = prepare(file, candidate, path).map_err(failure)? {
            let skipped = if new_name == name { skipped } else { 0 };
            return convert(sources, path, &prepared, &new_name, skipped);
        }
        let converted = convert_prepared(sources, path, file, candidate).map_err(failure)?;
        if sources.parsed(&converted.text).tree.is_broken { Err(invalid()) } else { Ok(converted) }
    };
    sources.with_text(text, next_step).ok_or_else(invalid)?
}

fn convert_prepared<'t>(
    sources: &Sources,
    path: &Path,
    file: File<'_, 't>,
    candidate: Candidate<'t>,
) -> Result<Converted, Obstacle> {
    let mut class = HandWrittenClass::read(file, candidate.name, ClassSite::of(file, candidate)?)?;
    let base = class.base.and_then(|base| locate(sources, path, file, base));
    let base = base.and_then(|base| Inherited::read(sources, &base).map(|read| (base, read)));
    let base_has_newindex = class.has_base_as_metatable()
        && base.as_ref().is_some_and(|(_, inherited)| inherited.has_newindex);
    let (opens, inherited) = match base {
        Some((base, inherited)) if can_extend(sources, &class, &base, &inherited) => {
            ((!inherited.is_open).then_some(base), inherited)
        }
        _ => {
            class.keep_link_to_base();
            (None, Inherited::default())
        }
    };

    // Finding a class parses its module, so each variable is looked up once.
    let field_types = RefCell::new(BTreeMap::new());
    let is_class = |variable: &Expr| {
        let find = || {
            variable.as_name().filter(|name| !roblox::is_type(&name.text))?;
            locate(sources, path, file, variable).filter(|found| sources.will_be_class(found, path))
        };
        let mut field_types = field_types.borrow_mut();
        field_types.entry(file.scopes.named_by(variable)).or_insert_with(find).is_some()
    };
    let others = OtherFiles { inherited, base_has_newindex, is_class: &is_class };
    let new = rewrite(file, &class, &others)?;
    if !has_all_comments(&new, file.text) {
        let reason = "a comment in its boilerplate would be lost; move it to a line of its own";
        return obstacle(class.name.span, reason);
    }
    Ok(Converted {
        text: if sources.is_edition_2(path, &new) { new } else { with_edition_comment(&new) },
        name: class.name.text.clone(),
        opens,
        field_types: field_types.take().into_values().flatten().collect(),
    })
}

/// Whether `extends` is sure to give the class just what it inherits by hand.
fn can_extend(
    sources: &Sources,
    class: &HandWrittenClass,
    base: &ClassName,
    inherited: &Inherited,
) -> bool {
    // With the base itself as its metatable, calling the class runs the base's `__call`.
    let calls_base = class.has_base_as_metatable() && inherited.metamethods.contains("__call");
    let can_be_opened = inherited.is_open || sources.may_change(&base.file);
    can_be_opened && !calls_base && !inherited.is_unsafe_to_extend && !inherited.has_fallback
}

fn has_all_comments(new: &str, old: &str) -> bool {
    let mut missing = BTreeMap::<&str, isize>::new();
    for (text, step) in [(old, 1), (new, -1)] {
        comments(text)
            .flat_map(str::split_whitespace)
            .for_each(|word| *missing.entry(word).or_default() += step);
    }
    missing.values().all(|count| *count <= 0)
}

/// The comment goes below Luau's own `--!` lines.
fn with_edition_comment(text: &str) -> String {
    let directives = tokens::split(text)
        .take_while(|token| token.text.starts_with("--!") || token.text.starts_with("#!"));
    let end = directives.last().map(|last| last.offset + last.text.trim_end().len());
    let comment = format!("-- luaux: edition {}", Edition::Two as u8);
    let newline = line_break(text);
    match end {
        Some(end) => splice(text, vec![(span(end, end), format!("{newline}{comment}"))]),
        None => format!("{comment}{newline}{text}"),
    }
}

/// The text of the base's file, with `open` in front of the class.
pub fn opened(sources: &Sources, base: &ClassName) -> Option<String> {
    sources.with_file(&base.file, |file| {
        let (text, name) = (file.text, &*base.name);
        let (_, class) = file
            .scopes
            .classes
            .iter()
            .find(|(_, class)| class.name.text == name && class.openness == Openness::Closed)?;
        Some(splice(text, vec![(class.keyword.shrink_to_lo(), "open ".into())]))
    })?
}
