//! New paths for `require(script.Parent.Sword)`. A variable on the way keeps its instance, so in
//! `local Shared = script.Parent.Shared` and `require(Shared.Sword)`, each of the two paths is
//! updated separately.

use std::path::Path;

use swc_common::Span;

use super::{Move, Repair};
use crate::base::text::SpanExt;
use crate::compiler::interface::require_path::{RequirePath, Step, require_path};
use crate::compiler::names::roblox;
use crate::compiler::names::scopes::Scopes;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::literal::quote;
use crate::compiler::syntax::{is_identifier, visit};
use crate::project::disk::moves::Moves;
use crate::project::tree::{InstanceId, Tree};

/// One file, in a place that holds it.
pub(super) struct Script<'a, 't> {
    text: &'a str,
    scopes: &'a Scopes<'t>,
    moves: &'a Moves,
    old_tree: &'a Tree,
    new_tree: &'a Tree,
    old_instance: Option<InstanceId>,
}

impl Move {
    pub(super) fn script<'a, 't>(
        &'a self,
        file: &Path,
        text: &'a str,
        scopes: &'a Scopes<'t>,
    ) -> Option<Script<'a, 't>> {
        let of_folder = self.folder_trees.iter().map(|[old, new]| (old, new));
        let places: Vec<_> =
            of_folder.chain(self.before.places().zip(self.after.places())).collect();
        let holding = places.iter().find(|(old, _)| !old.instances_of(file).is_empty());
        let &(old_tree, new_tree) = holding.or(places.first())?;
        let old_instance = old_tree.instances_of(file).first().copied();
        Some(Script { text, scopes, moves: &self.moves, old_tree, new_tree, old_instance })
    }
}

/// `a`, `a.b` and `a.b:c()`, for the last of these.
fn chain_of(path: &Expr) -> Vec<&Expr> {
    let parts = std::iter::successors(Some(path.without_casts()), |part| match &part.kind {
        ExprKind::Field(object, _) | ExprKind::Index(object, _) => Some(object.without_casts()),
        ExprKind::Call(call) => Some(call.callee.without_casts()),
        _ => None,
    });
    let mut chain: Vec<_> = parts.collect();
    chain.reverse();
    chain
}

impl Script<'_, '_> {
    /// The edits for a path, and for that of each variable which it goes through.
    pub(super) fn update_with_variables(&self, path: &Expr) -> Option<Vec<(Span, String)>> {
        let (mut edits, mut next) = (Vec::new(), Some(path));
        while let Some(path) = next {
            let chain = chain_of(path);
            edits.extend(self.update_path(&chain)?);
            let variable = chain.first()?.as_name().and_then(|name| self.scopes.binding_of(name));
            next = variable.and_then(|variable| self.scopes[variable].constant_value());
        }
        Some(edits)
    }

    /// Covers the paths that are not a require's argument, such as that of a folder whose modules a
    /// loop requires.
    pub(super) fn update_other_paths(&self, block: &Block, repair: &mut Repair) {
        let mut last_path = Span::default();
        visit::each_expr(block, |expr| {
            let old =
                || self.read(expr).and_then(|(start, steps)| self.old_tree.follow(start, &steps));
            let Some(old) = (!last_path.contains(expr.span)).then(old).flatten() else { return };
            last_path = expr.span;
            let new_names = self.counterpart(old).map(|new| self.new_tree.names_below_root(new));
            if new_names != Some(self.old_tree.names_below_root(old))
                && Some(old) != self.old_instance
            {
                match self.update_with_variables(expr) {
                    Some(edits) => repair.edits.extend(edits),
                    None => repair.broken.push(expr.span),
                }
            }
        });
    }

    /// The steps of a path, and the instance that it starts at in the old tree.
    fn read(&self, path: &Expr) -> Option<(InstanceId, Vec<Step>)> {
        match require_path(self.text, self.scopes, path)? {
            RequirePath::FromScript(steps) => Some((self.old_instance?, steps)),
            RequirePath::FromGame(steps) => Some((self.old_tree.game()?, steps)),
            RequirePath::String(_) => None,
        }
    }

    /// The same instance in the new tree.
    fn counterpart(&self, old: InstanceId) -> Option<InstanceId> {
        let instance = self.old_tree.get(old);
        let moved = |path: &Path| Some(self.moves.after(path)).filter(|new| new != path);
        if let Some(file) = instance.source.as_deref().and_then(moved) {
            return self.new_tree.instances_of(&file).first().copied();
        }
        if let Some(folder) = instance.folder.as_deref().and_then(moved) {
            return self
                .new_tree
                .ids()
                .find(|&id| self.new_tree.get(id).folder.as_ref() == Some(&folder));
        }
        match self.old_tree.ancestry(old).nth(1) {
            Some(parent) => self
                .new_tree
                .follow(self.counterpart(parent)?, &[Step::Child(instance.name.clone())]),
            None => self.new_tree.ids().next(),
        }
    }

    /// The instance that a path leads to now, in the new tree.
    fn meant_by(&self, path: &Expr) -> Option<InstanceId> {
        let (start, steps) = self.read(path)?;
        self.counterpart(self.old_tree.follow(start, &steps)?)
    }

    /// Where `part` will lead, if the variable that it starts with keeps its instance.
    fn reached_by(&self, part: &Expr, variable: &Expr) -> Option<InstanceId> {
        let (start, steps) = self.read(part)?;
        match self.meant_by(variable) {
            Some(instance) => {
                self.new_tree.follow(instance, steps.get(self.read(variable)?.1.len()..)?)
            }
            None => self.new_tree.follow(self.counterpart(start)?, &steps),
        }
    }

    /// The edit for one path, if it needs one. `None` if no path can reach its target.
    fn update_path(&self, chain: &[&Expr]) -> Option<Option<(Span, String)>> {
        let (&variable, &whole) = chain.first().zip(chain.last())?;
        let (start, steps) = self.read(whole)?;
        // A variable such as `Players.LocalPlayer` is not in the tree, and stays as it is.
        let Some(old) = self.old_tree.follow(start, &steps) else { return Some(None) };
        let wanted = self.counterpart(old)?;
        if self.reached_by(whole, variable) == Some(wanted) {
            return Some(None);
        }
        let way_down: Vec<_> = self.new_tree.ancestry(wanted).collect();
        // From each part of the path: how far it is up to an ancestor of the module, and how far
        // down again.
        let route = |from: InstanceId| {
            let mut ancestors = self.new_tree.ancestry(from).enumerate();
            let (up, down) = ancestors
                .find_map(|(up, id)| Some((up, way_down.iter().position(|&on| on == id)?)))?;
            (Some(way_down[down]) != self.new_tree.game()).then_some((down, up))
        };
        let routes = chain
            .iter()
            .filter_map(|&part| Some((route(self.reached_by(part, variable)?)?, part.span)));
        let from_part = routes.min_by_key(|&(route, _)| route);
        let from_script = || Some((route(self.counterpart(self.old_instance?)?)?, "script"));
        let (start, down) =
            match from_part.map(|(route, part)| (route, part.of(self.text))).or_else(from_script) {
                Some(((down, up), start)) => (format!("{start}{}", ".Parent".repeat(up)), down),
                None => {
                    let down =
                        way_down.len().checked_sub(2).filter(|_| self.new_tree.game().is_some())?;
                    (self.service(way_down[down], whole), down)
                }
            };
        let mut replaced =
            chain.iter().filter(|part| from_part.is_none_or(|(_, kept)| part.span.hi > kept.hi));
        let waits =
            replaced.any(|part| lookup(part).is_some_and(|(method, _)| method == "WaitForChild"));
        let step = |depth: usize| {
            let (name, parent) = (
                self.new_tree.get(way_down[depth]).name.as_str(),
                self.new_tree.get(way_down[depth + 1]),
            );
            match lookup(whole).filter(|_| depth == 0) {
                // The last call keeps its method and its time limit.
                Some((method, more)) => {
                    let more: String = more
                        .iter()
                        .map(|argument| format!(", {}", argument.span.of(self.text)))
                        .collect();
                    format!(":{method}({}{more})", quote(name))
                }
                None if waits || roblox::hides_child(&parent.class, name) => {
                    format!(":WaitForChild({})", quote(name))
                }
                None if is_identifier(name) => format!(".{name}"),
                None => format!("[{}]", quote(name)),
            }
        };
        Some(Some((whole.span, start + &(0..down).rev().map(step).collect::<String>())))
    }

    /// A variable that holds the service at `place`, or else a call that gets it.
    fn service(&self, service: InstanceId, place: &Expr) -> String {
        let name = &self.new_tree.get(service).name;
        let path = Some(RequirePath::FromGame(vec![Step::Child(name.clone())]));
        let holds_it = |value| require_path(self.text, self.scopes, value) == path;
        let mut visible =
            self.scopes.ids().filter(|&id| self.scopes.is_visible(id, place.span.start()));
        match visible.find(|&id| self.scopes[id].constant_value().is_some_and(holds_it)) {
            Some(variable) => self.scopes[variable].name.to_owned(),
            None => format!("game:GetService({})", quote(name.as_str())),
        }
    }
}

/// The method of a call that looks for a child, and its arguments after the name.
fn lookup(part: &Expr) -> Option<(&str, &[Expr])> {
    let call = part.as_call()?;
    let method = call.method.as_ref()?.text.as_str();
    matches!(method, "WaitForChild" | "FindFirstChild")
        .then_some((method, call.arguments.get(1..)?))
}
