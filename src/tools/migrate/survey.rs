//! The hand-written classes of a file, before any is converted.

use std::path::Path;

use swc_common::Span;

use super::bases::{ClassName, locate};
use super::class::{HandClass, Home};
use super::find::{Candidate, File, Obstacle, candidates};
use super::{Sources, obstacles};
use crate::base::paths;
use crate::compiler::model::Model;
use crate::compiler::names::scopes::{BindingKind, Declaration};
use crate::compiler::syntax::visit;
use crate::project::workspace::FileHost;

pub struct Found {
    pub class: ClassName,
    pub place: Span,
    pub base: Option<ClassName>,
    /// A table with no constructor, which is no class.
    pub is_service: bool,
    pub obstacle: Option<Obstacle>,
}

pub fn survey<'t>(
    sources: &Sources,
    path: &Path,
    file: File<'_, 't>,
    host: &FileHost,
) -> Vec<Found> {
    let found = candidates(file);
    let of_file = (!found.is_empty()).then(|| file_obstacle(sources, path, file, host)).flatten();
    let read = |candidate: Candidate<'t>| {
        let class = Home::of(file, candidate)
            .and_then(|home| HandClass::read(file, candidate.name, home))
            .ok();
        Found {
            class: ClassName { file: path.to_owned(), name: candidate.name.text.clone() },
            place: candidate.name.span,
            base: class.as_ref().and_then(|class| locate(sources, path, file, class.base?)),
            is_service: class.is_some_and(|class| obstacles::has_no_constructor(file, &class)),
            obstacle: of_file.clone(),
        }
    };
    found.into_iter().map(read).collect()
}

/// What would change in the rest of the file.
fn file_obstacle(sources: &Sources, path: &Path, file: File, host: &FileHost) -> Option<Obstacle> {
    if paths::is_luaux(path) {
        let (_, class) =
            file.scopes.classes.first().filter(|_| !sources.is_edition_2(path, file.text))?;
        return Some(Obstacle {
            place: class.name.span,
            reason: "its file has a class of edition 1; move the file to edition 2".into(),
        });
    }
    let model = Model::new(path, file.text, file.block, host, &mut Vec::new());
    let is_global_today = |place| {
        file.scopes
            .reference_at(place)
            .is_some_and(|used| file.scopes[used.binding].kind == BindingKind::Global)
    };
    let is_moved = |declaration: &Declaration| {
        let mut runs = model
            .plans
            .iter()
            .filter(|plan| std::ptr::eq(plan.block, declaration.block))
            .flat_map(|plan| &plan.runs);
        runs.any(|run| run.moved.contains(&declaration.index))
    };
    let (name, place) = model.scopes.declarations.iter().find_map(|declaration| {
        let used = model
            .scopes
            .mentions_in(declaration.binding, declaration.above())
            .find(|used| used.is_evaluated)?;
        let is_now_local = model.scopes[declaration.binding].kind != BindingKind::Global
            && is_global_today(used.span);
        let runs_above = used.owner == declaration.owner && is_moved(declaration);
        (is_now_local || runs_above).then(|| (declaration.name(), used.span))
    })?;
    let reason = format!(
        "`{name}` is nil here today, but luaux would find the function below; move that function above this line"
    );
    Some(Obstacle { place, reason })
}

/// The classes that the file's luaux classes extend, or hand to a mixin, and where.
pub fn extended(sources: &Sources, path: &Path, file: File) -> Vec<(ClassName, Span)> {
    let mut found = Vec::new();
    for base in file.scopes.classes.iter().filter_map(|(_, class)| class.base.as_ref()) {
        visit::each_evaluated(&base.value, |expr| {
            found.extend(locate(sources, path, file, expr).map(|class| (class, expr.span)))
        });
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
        found.extend(
            arguments.iter().filter_map(|argument| {
                Some((locate(sources, path, file, argument)?, argument.span))
            }),
        );
    });
    found
}
