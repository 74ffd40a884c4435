//! The edits that keep each require leading to the same module, when files or folders move.

mod instance_paths;
mod string_paths;

use std::collections::BTreeSet;
use std::path::Path;

use swc_common::Span;

use self::string_paths::OldPath;
use crate::base::paths;
use crate::base::text::SpanExt;
use crate::compiler::interface::require_path::{RequirePath, require_path, requires_in};
use crate::compiler::names::resolve::resolve;
use crate::project::Project;
use crate::project::disk::Disk;
use crate::project::disk::moves::Moves;
use crate::project::parsed::Parsed;
use crate::project::requires::{Resolver, as_steps, module_path, walk};
use crate::project::tree::{SERVER_SERVICES, Tree};

/// The project as it is, and as it will be.
pub struct Move {
    moves: Moves,
    before: Resolver,
    after: Resolver,
    /// The tree of the source folder before and after, for a project that does not say where that
    /// goes.
    folder_trees: Option<[Tree; 2]>,
}

#[derive(Default)]
pub struct Repair {
    pub edits: BTreeSet<(Span, String)>,
    /// The requires that may break, and cannot be updated.
    pub broken: Vec<Span>,
}

impl Move {
    pub fn new(project: &Project, moves: Moves) -> Move {
        let before = Resolver::new(project, Disk::default());
        let after = Resolver::new(project, Disk::after(moves.clone()));
        let has_tree = before.places().any(|tree| tree.ids().next().is_some());
        let folder_tree =
            |resolver: &Resolver| Tree::of_folder(project, &resolver.disk, &project.src);
        let folder_trees = (!has_tree).then(|| [&before, &after].map(folder_tree));
        Move { moves, before, after, folder_trees }
    }

    /// `file` is the path before the move.
    pub fn repair(&self, file: &Path, parsed: &Parsed) -> Repair {
        let (text, block) = (&parsed.text, &parsed.tree.block);
        let (scopes, new_file, mut repair) =
            (resolve(block), self.moves.after(file), Repair::default());
        let script = self.script(file, text, &scopes);
        script.iter().for_each(|script| script.update_other_paths(block, &mut repair));
        for (_, argument) in requires_in(block, &scopes) {
            let Some(path) = require_path(text, &scopes, argument) else {
                if self.names_what_moves(argument.span.of(text)) {
                    repair.broken.push(argument.span);
                }
                continue;
            };
            let Some((target, was_only_on_disk)) = self.before.find(file, &path) else { continue };
            let new_target = self.moves.after(&target);
            let leads_there = |path: &RequirePath| {
                let found = self.after.find(&new_file, path);
                found.is_some_and(|(found, is_only_on_disk)| {
                    found == new_target && (was_only_on_disk || !is_only_on_disk)
                })
            };
            if can_reach(&self.before, file, &target)
                && !can_reach(&self.after, &new_file, &new_target)
            {
                repair.broken.push(argument.span);
            }
            if leads_there(&path) {
                continue;
            }
            let edits = match &path {
                RequirePath::String(written) => {
                    let leads_into_output = self.leads_into_output(file, written);
                    let old = OldPath { is_only_on_disk: was_only_on_disk, leads_into_output };
                    let mut candidates =
                        self.string_paths(written, &new_file, &new_target, &old).into_iter();
                    let new = candidates
                        .find(|candidate| leads_there(&RequirePath::String(candidate.into())));
                    new.and_then(|new| {
                        Some(vec![string_paths::edit(text, &scopes, argument, &new)?])
                    })
                }
                _ => script.as_ref().and_then(|script| script.update_with_variables(argument)),
            };
            match edits {
                Some(edits) => repair.edits.extend(edits),
                None => repair.broken.push(argument.span),
            }
        }
        repair
    }

    /// For a path that is only known at run time: whether it has the name of a moved script or
    /// folder.
    fn names_what_moves(&self, path: &str) -> bool {
        let mut words = path.split(|next: char| !next.is_alphanumeric() && next != '_');
        let is_moved = |name: &str| {
            self.moves.0.iter().any(|(old, new)| {
                let old = module_path(old);
                paths::file_name(&old) == name && old != module_path(new)
            })
        };
        words.any(is_moved)
    }

    fn leads_into_output(&self, file: &Path, written: &str) -> bool {
        let alias = written.strip_prefix('@').and_then(|rest| rest.split('/').next());
        let through_alias =
            alias.and_then(|name| self.before.alias(file, &name.to_ascii_lowercase()));
        let on_disk = through_alias.or_else(|| {
            let (_, steps) = as_steps(&RequirePath::String(written.into()))?;
            walk(module_path(file), &steps)
        });
        on_disk.is_some_and(|path| paths::normalize(&path).starts_with(&self.before.project.out))
    }
}

/// Whether code in `file` can require `module` where the game runs it. It must be a
/// `ModuleScript`, clients do not get the server's services, and a Starter container holds only
/// templates.
fn can_reach(resolver: &Resolver, file: &Path, module: &Path) -> bool {
    resolver.places().filter(|tree| tree.game().is_some()).all(|tree| {
        let service_of = |source: &Path| {
            tree.names_below_root(*tree.instances_of(source).first()?).first().copied()
        };
        if tree.instances_of(module).iter().any(|&id| tree.get(id).class != "ModuleScript") {
            return false;
        }
        let Some((from, to)) = service_of(file).zip(service_of(module)) else { return true };
        from == to
            || !to.starts_with("Starter")
                && (!SERVER_SERVICES.contains(&to) || SERVER_SERVICES.contains(&from))
    })
}
