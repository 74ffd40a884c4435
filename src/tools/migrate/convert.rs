//! Converts one class in its file's present text.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::Path;

use smol_str::SmolStr;

use super::bases::{ClassName, Inherited, locate};
use super::class::{HandClass, Home};
use super::find::{File, Obstacle, candidates};
use super::layout::comments;
use super::prepare::prepare;
use super::rewrite::{Surroundings, rewrite};
use super::{Sources, with_file};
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

/// `skipped` classes of that name come before it in the file.
pub fn convert(
    sources: &Sources,
    path: &Path,
    text: &str,
    name: &str,
    skipped: usize,
) -> Result<Converted, Failure> {
    let attempt = |file: File| {
        let own = |Obstacle { place, reason }| Failure {
            reason,
            line: line_span(text, place.start()).of(text).trim().into(),
        };
        let found =
            candidates(file).into_iter().filter(|found| found.name.text == name).nth(skipped);
        let candidate =
            found.ok_or(Failure::new("it is part of another class of its file; move it out"))?;
        if let Some((prepared, new_name)) = prepare(file, candidate, path).map_err(own)? {
            return convert(
                sources,
                path,
                &prepared,
                &new_name,
                if new_name == name { skipped } else { 0 },
            );
        }
        let home = Home::of(file, candidate).map_err(own)?;
        let mut class = HandClass::read(file, candidate.name, home).map_err(own)?;
        let base = class.base.and_then(|base| locate(sources, path, file, base));
        let base = base.and_then(|base| Inherited::read(sources, &base).map(|read| (base, read)));
        let base_has_newindex = class.has_base_as_metatable()
            && base.as_ref().is_some_and(|(_, inherited)| inherited.has_newindex);
        let base = base.filter(|(base, inherited)| can_extend(sources, &class, base, inherited));
        if base.is_none() {
            class.keep_link_to_base();
        }
        let (base, inherited) =
            base.map_or((None, Inherited::default()), |(base, inherited)| (Some(base), inherited));
        let opens = base.filter(|_| !inherited.is_open);
        // Finding a class parses its module, so each variable is looked up once.
        let classes = RefCell::new(BTreeMap::new());
        let is_class = |variable: &Expr| {
            let find = || {
                variable.as_name().filter(|name| !roblox::is_type(&name.text))?;
                locate(sources, path, file, variable)
                    .filter(|class| sources.will_be_class(class, path))
            };
            classes
                .borrow_mut()
                .entry(file.scopes.named_by(variable))
                .or_insert_with(find)
                .is_some()
        };
        let around = Surroundings { inherited, base_has_newindex, is_class: &is_class };
        let new = rewrite(file, &class, &around).map_err(own)?;
        if !has_all_comments(&new, text) {
            let reason = "a comment in its boilerplate would be lost; move it above or below that";
            return Err(own(Obstacle { place: class.name.span, reason: reason.into() }));
        }
        let text = if sources.is_edition_2(path, &new) { new } else { with_edition_comment(&new) };
        let field_types = classes.take().into_values().flatten().collect();
        Ok(Converted { text, name: name.into(), opens, field_types })
    };
    let broken = || Failure::new("luaux could not write it as valid code; please report it");
    let converted = with_file(text, attempt).ok_or_else(broken)??;
    with_file(&converted.text, |_| ()).map(|()| converted).ok_or_else(broken)
}

/// Whether `extends` is sure to give the class just what it inherits by hand.
fn can_extend(
    sources: &Sources,
    class: &HandClass,
    base: &ClassName,
    inherited: &Inherited,
) -> bool {
    // With the base itself as its metatable, calling the class runs the base's `__call`.
    let calls_base = class.has_base_as_metatable() && inherited.metamethods.contains("__call");
    let can_be_opened = inherited.is_open || sources.may_change(&base.file);
    can_be_opened && !calls_base && !inherited.is_unusual && !inherited.has_fallback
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
    let (comment, newline) =
        (format!("-- luaux: edition {}", Edition::Two as u8), line_break(text));
    match end {
        Some(end) => splice(text, vec![(span(end, end), format!("{newline}{comment}"))]),
        None => format!("{comment}{newline}{text}"),
    }
}

/// The text with `open` in front of the class.
pub fn opened(text: &str, name: &str) -> Option<String> {
    with_file(text, |file| {
        let (_, class) = file
            .scopes
            .classes
            .iter()
            .find(|(_, class)| class.name.text == name && class.openness == Openness::Closed)?;
        Some(splice(text, vec![(class.keyword.shrink_to_lo(), "open ".into())]))
    })?
}
