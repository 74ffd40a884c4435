//! Converts one class in its file's present text.

use std::path::Path;

use smol_str::SmolStr;
use swc_common::Span;

use super::bases::{ClassName, Inherited, locate};
use super::class::{HandClass, Home};
use super::find::{Candidate, File, Obstacle, candidates, obstacle};
use super::layout::comments;
use super::rewrite::{Surroundings, rewrite, without_wrapper};
use super::{Sources, obstacles, with_file};
use crate::base::paths;
use crate::base::text::{SpanExt, line_break, span, splice};
use crate::compiler::names::roblox;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::edition::Edition;
use crate::compiler::syntax::{is_identifier, tokens};
use crate::project::requires::module_path;

/// What people call a module's table when they give it no name.
const PLACEHOLDER_NAMES: [&str; 6] = ["module", "Module", "M", "class", "Class", "mod"];

pub struct Converted {
    pub text: String,
    pub name: SmolStr,
    /// The luaux class that must now be open.
    pub opens: Option<ClassName>,
}

pub enum Failure {
    /// With the text of the line that it is about.
    Own(String, String),
    /// This base must stay hand-written for the class to be converted.
    Base(ClassName),
}

/// `skipped` classes of that name come before it in the file.
pub fn convert(sources: &Sources, path: &Path, text: &str, name: &str, skipped: usize) -> Result<Converted, Failure> {
    let attempt = |file: File| {
        let own = |Obstacle { place, reason }| {
            Failure::Own(reason, crate::base::text::line_span(text, place.start()).of(text).trim().into())
        };
        let found = candidates(file).into_iter().filter(|found| found.name.text == name).nth(skipped);
        let candidate =
            found.ok_or(Failure::Own("it is part of another class of its file; move it out".into(), String::new()))?;
        let home = Home::of(file, candidate).map_err(own)?;
        if let Some(wrapper) = home.wrapper {
            obstacles::check_wrapper(file, home).map_err(own)?;
            return convert(sources, path, &without_wrapper(text, home, wrapper), name, skipped);
        } else if let Some((text, name)) = named_after_file(file, candidate, path) {
            return convert(sources, path, &text, &name, 0);
        }
        let class = HandClass::read(file, candidate.name, home).map_err(own)?;
        let base = class.base.map(|base| read_base(sources, path, file, base)).transpose().map_err(own)?;
        let (base, inherited) = base.map_or((None, Inherited::default()), |(base, inherited)| (Some(base), inherited));
        if let Some(base) = base.clone().filter(|_| inherited.has_own_metatable) {
            return Err(Failure::Base(base));
        }
        let opens = base.filter(|_| !inherited.is_open);
        let is_class = |variable: &Expr| {
            let is_free = variable.as_name().is_some_and(|name| !roblox::is_type(&name.text));
            is_free && locate(sources, path, file, variable).is_some_and(|class| sources.will_be_class(&class, path))
        };
        let new = rewrite(file, &class, &Surroundings { inherited, is_class: &is_class }).map_err(own)?;
        if !has_all_comments(&new, text) {
            let reason = "a comment in its boilerplate would be lost; move it above or below that";
            return Err(own(Obstacle { place: class.name.span, reason: reason.into() }));
        }
        let text = if sources.is_edition_2(path, &new) { new } else { with_edition_comment(&new) };
        Ok(Converted { text, name: name.into(), opens })
    };
    let broken = || Failure::Own("luaux could not write it as valid code; please report it".into(), String::new());
    let converted = with_file(text, attempt).ok_or_else(broken)??;
    with_file(&converted.text, |_| ()).map(|()| converted).ok_or_else(broken)
}

fn read_base(sources: &Sources, path: &Path, file: File, base: &Expr) -> Result<(ClassName, Inherited), Obstacle> {
    let found = locate(sources, path, file, base).and_then(|class| Some((Inherited::read(sources, &class)?, class)));
    let reason = match found {
        None => "its base cannot be found from here; install the packages, or require the base by a plain path",
        Some((inherited, _)) if inherited.walks_metatables => {
            "its base looks at its classes' own metatables; port both by hand"
        }
        Some((inherited, _)) if inherited.is_frozen => "its base is a class of edition 1; move that to edition 2",
        Some((inherited, _)) if inherited.has_fallback => {
            "it would inherit its base's `__index` or `__newindex`; write `extends` by hand"
        }
        Some((inherited, class))
            if !inherited.is_open && !inherited.has_own_metatable && !sources.may_change(&class.file) =>
        {
            "its base is not `open`; write that in front of it"
        }
        Some((inherited, class)) => return Ok((class, inherited)),
    };
    obstacle(base.span, reason)
}

fn has_all_comments(new: &str, old: &str) -> bool {
    let mut missing = std::collections::BTreeMap::<&str, isize>::new();
    for (text, step) in [(old, 1), (new, -1)] {
        comments(text).flat_map(str::split_whitespace).for_each(|word| *missing.entry(word).or_default() += step);
    }
    missing.values().all(|count| *count <= 0)
}

/// The text with `local module = {}` named as its file is, and that name.
fn named_after_file(file: File, candidate: Candidate, path: &Path) -> Option<(String, String)> {
    let (scopes, id) = (file.scopes, candidate.id?);
    let name = paths::file_name(&module_path(path)).to_owned();
    let StatementKind::Return(values) = &file.block.statements.last()?.kind else { return None };
    let is_unnamed = PLACEHOLDER_NAMES.contains(&candidate.name.text.as_str()) && file.is(values.first()?, id);
    let is_variable = |&other: &_| scopes.is_variable(other) || scopes.mentions(other).any(|used| used.is_evaluated);
    let is_free = is_identifier(&name) && !scopes.named(&name).iter().any(is_variable) && !roblox::is_type(&name);
    let places = scopes.mentions(id).map(|used| used.span).chain([candidate.name.span]);
    let edits = places.map(|place: Span| (place, name.clone())).collect();
    (is_unnamed && is_free && !PLACEHOLDER_NAMES.contains(&name.as_str())).then(|| (splice(file.text, edits), name))
}

/// The comment goes below Luau's own `--!` lines.
fn with_edition_comment(text: &str) -> String {
    let directives =
        tokens::split(text).take_while(|token| token.text.starts_with("--!") || token.text.starts_with("#!"));
    let end = directives.last().map(|last| last.offset + last.text.trim_end().len());
    let (comment, newline) = (format!("-- luaux: edition {}", Edition::Two as u8), line_break(text));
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
