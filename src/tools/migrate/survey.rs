//! Finds the project's hand-written classes, and what extends them, before any is converted.

use std::path::{Path, PathBuf};

use swc_common::Span;

use super::bases::{ClassName, lineage, locate};
use super::class::{ClassSite, HandWrittenClass};
use super::find::{Candidate, File, Obstacle, candidates};
use super::{Sources, obstacles};
use crate::base::diagnostic::Report;
use crate::base::{faults, paths, threads};
use crate::compiler::model::Model;
use crate::compiler::names::scopes::{BindingKind, Declaration, Role};
use crate::compiler::syntax::ast::Expr;
use crate::compiler::syntax::{self, visit};
use crate::project::workspace::{FileHost, Workspace};

#[derive(Default)]
pub struct Survey {
    /// By file, and then in source order.
    pub classes: Vec<Found>,
    pub extended: Vec<Extended>,
}

pub struct Found {
    pub class: ClassName,
    pub place: Span,
    pub base: Option<ClassName>,
    /// Whether it is a table with no constructor, and so not a class.
    pub is_service: bool,
    pub has_fallback: bool,
    pub obstacle: Option<Obstacle>,
}

/// A file that cannot be parsed, or that luaux panics on, is reported and left out.
pub fn survey(sources: &Sources, workspace: &Workspace, report: &mut Report) -> Survey {
    let survey_file = |path: &Path, file: File| Survey {
        classes: classes_of(sources, path, file, &workspace.host(path)),
        extended: extended(sources, path, file),
    };
    let results = threads::map(&Vec::from_iter(sources.originals), |_, &(path, text)| {
        (path, faults::catch(|| sources.with_text(text, |file| survey_file(path, file))))
    });
    let mut all = Survey::default();
    for (path, result) in results {
        match result {
            Ok(Some(of_file)) => {
                all.classes.extend(of_file.classes);
                all.extended.extend(of_file.extended);
            }
            Ok(None) if (sources.is_chosen)(path) => {
                report.merge(syntax_warning(path, &sources.originals[path]).unwrap_or_default());
            }
            Ok(None) => {}
            Err(fault) => report.push(path, *fault),
        }
    }
    all.classes.sort_by(|one, other| {
        (&one.class.file, one.place.lo).cmp(&(&other.class.file, other.place.lo))
    });
    all
}

/// Says why no class was looked for in a file.
fn syntax_warning(path: &Path, text: &str) -> Option<Report> {
    if !text.contains("__index") {
        return None;
    }
    let error = syntax::parse(text).errors.into_iter().next()?;
    let error = error.with_note("any class in this file is left as it is");
    Some(Report::about(path, Some(text), error).into_unreadable_warnings())
}

fn classes_of<'t>(
    sources: &Sources,
    path: &Path,
    file: File<'_, 't>,
    host: &FileHost,
) -> Vec<Found> {
    let found = candidates(file);
    let obstacle = if found.is_empty() {
        None
    } else if paths::is_luaux(path) {
        edition_obstacle(sources, path, file)
    } else {
        hoisting_obstacle(path, file, host)
    };
    let read = |candidate: Candidate<'t>| {
        let class = ClassSite::of(file, candidate)
            .and_then(|site| HandWrittenClass::read(file, candidate.name, site))
            .ok();
        Found {
            class: ClassName { file: path.to_owned(), name: candidate.name.text.clone() },
            place: candidate.name.span,
            base: class.as_ref().and_then(|class| locate(sources, path, file, class.base?)),
            has_fallback: class.as_ref().is_some_and(HandWrittenClass::has_fallback),
            is_service: class.is_some_and(|class| obstacles::has_no_constructor(file, &class)),
            obstacle: obstacle.clone(),
        }
    };
    found.into_iter().map(read).collect()
}

/// Converting a class moves its file to edition 2, which would change the file's other classes.
fn edition_obstacle(sources: &Sources, path: &Path, file: File) -> Option<Obstacle> {
    let (_, class) = file.scopes.classes.first()?;
    let reason = "its file has a class of edition 1; move the file to edition 2";
    (!sources.is_edition_2(path, file.text))
        .then(|| Obstacle { place: class.name.span, reason: reason.into() })
}

/// Renaming the file to `.luaux` turns hoisting on, which must not change what a name means.
fn hoisting_obstacle(path: &Path, file: File, host: &FileHost) -> Option<Obstacle> {
    let model = Model::new(path, file.text, file.block, host, &mut Vec::new());
    let is_global_today = |place| {
        let used = file.scopes.reference_at(place);
        used.is_some_and(|used| file.scopes[used.binding].kind == BindingKind::Global)
    };
    let is_moved = |declaration: &Declaration| {
        let plans = model.plans.iter().filter(|plan| std::ptr::eq(plan.block, declaration.block));
        let mut loops = plans.flat_map(|plan| &plan.loops);
        loops.any(|two_pass| two_pass.moved.contains(&declaration.index))
    };
    let (name, place) = model.scopes.declarations.iter().find_map(|declaration| {
        let mut above = model.scopes.mentions_in(declaration.binding, declaration.above());
        let used = above.find(|used| used.is_evaluated)?;
        let becomes_local = model.scopes[declaration.binding].kind != BindingKind::Global
            && is_global_today(used.span);
        let is_defined_sooner = used.owner == declaration.owner && is_moved(declaration);
        (becomes_local || is_defined_sooner).then(|| (declaration.name(), used.span))
    })?;
    let reason = format!(
        "`{name}` is nil here today, but luaux would find the function below; move that function \
         above this line"
    );
    Some(Obstacle { place, reason })
}

/// A class that a luaux class extends.
pub struct Extended {
    pub base: ClassName,
    /// Where the subclass names its base.
    pub file: PathBuf,
    pub place: Span,
    /// Whether the subclass relies on luaux to construct it, which depends on the kind of base.
    pub is_constructed_by_luaux: bool,
}

/// The classes that the file's luaux classes extend, or hand to a mixin.
fn extended(sources: &Sources, path: &Path, file: File) -> Vec<Extended> {
    let mut found = Vec::new();
    let mut add = |expr: &Expr, is_constructed_by_luaux: bool| {
        let bases = locate(sources, path, file, expr).map(|base| lineage(sources, base));
        for base in bases.unwrap_or_default() {
            let (file, place) = (path.to_owned(), expr.span);
            found.push(Extended { base, file, place, is_constructed_by_luaux });
        }
    };
    for (_, class) in &file.scopes.classes {
        let Some(base) = &class.base else { continue };
        let has = |name: &str| class.members.iter().any(|member| member.name.text == name);
        let is_called = file
            .scopes
            .declared_at(class.name.span)
            .is_some_and(|id| file.scopes.mentions(id).any(|used| used.role == Role::Call));
        // A subclass that `migrate` converted before its base has such a `new`.
        let constructs_itself = has("new") && !has("__init") && !is_called;
        let is_simple = base.value.as_name().is_some() && sources.is_edition_2(path, file.text);
        visit::each_evaluated(&base.value, |expr| add(expr, !(constructs_itself && is_simple)));
    }
    // A mixin's base is its argument.
    let is_mixin = |id| {
        file.scopes[id].function.is_some_and(|function| {
            file.scopes.classes.iter().any(|(class, _)| function.span.contains(class.span))
        })
    };
    visit::each_expr(file.block, |expr| {
        let arguments = expr
            .as_call()
            .filter(|call| file.scopes.named_by(&call.callee).is_some_and(is_mixin))
            .map_or(&[][..], |call| &call.arguments);
        arguments.iter().for_each(|argument| add(argument, true));
    });
    found
}
