//! The hand-written classes of a file, before any is converted.

use std::path::Path;

use swc_common::Span;

use super::bases::{ClassName, lineage, locate};
use super::class::{HandClass, Home};
use super::find::{Candidate, File, Obstacle, candidates};
use super::{Sources, obstacles};
use crate::base::paths;
use crate::compiler::model::Model;
use crate::compiler::names::scopes::{BindingKind, Declaration, Role};
use crate::compiler::syntax::ast::Expr;
use crate::compiler::syntax::visit;
use crate::project::workspace::FileHost;

pub struct Found {
    pub class: ClassName,
    pub place: Span,
    pub base: Option<ClassName>,
    /// A table with no constructor, which is no class.
    pub is_service: bool,
    pub has_fallback: bool,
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
            has_fallback: class.as_ref().is_some_and(HandClass::has_fallback),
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
        let mut loops = model
            .plans
            .iter()
            .filter(|plan| std::ptr::eq(plan.block, declaration.block))
            .flat_map(|plan| &plan.loops);
        loops.any(|two_pass| two_pass.moved.contains(&declaration.index))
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

/// A class that a luaux class extends.
pub struct Extended {
    pub base: ClassName,
    pub place: Span,
    /// Whether the subclass relies on luaux to construct it, which depends on the kind of base.
    pub is_constructed_by_luaux: bool,
}

/// The classes that the file's luaux classes extend, or hand to a mixin.
pub fn extended(sources: &Sources, path: &Path, file: File) -> Vec<Extended> {
    let mut found = Vec::new();
    let mut add = |expr: &Expr, is_constructed_by_luaux: bool| {
        let bases = locate(sources, path, file, expr).map(|base| lineage(sources, base));
        for base in bases.unwrap_or_default() {
            found.push(Extended { base, place: expr.span, is_constructed_by_luaux });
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
