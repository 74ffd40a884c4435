//! A require that leads nowhere, or to a module that will not be there when it runs.

use std::path::{Path, PathBuf};

use super::requires::{Resolver, as_steps, module_path, walk};
use super::tree::{InstanceId, SERVER_SERVICES, Tree};
use crate::base::diagnostic::{Code, Diagnostic, Fix, nearest};
use crate::base::paths;
use crate::compiler::interface::require_path::{Require, RequirePath, Step};
use crate::compiler::syntax::literal::quote;

/// `found` is what `Resolver::find` gives for the require.
pub fn check_target(
    resolver: &Resolver,
    file: &Path,
    require: &Require,
    found: Option<&(PathBuf, bool)>,
) -> Option<Diagnostic> {
    match found {
        None if is_rewritten_later(resolver, file, &require.path) => None,
        None => missing(resolver, file, require),
        Some((_, true)) if is_rewritten_later(resolver, file, &require.path) => None,
        Some((target, true)) => not_in_game(resolver, file, require, target),
        Some((target, false)) => on_the_server(resolver, file, require, target),
    }
}

/// darklua has its own rules for strings, and a package inside the project gets its neighbours when
/// it is installed.
fn is_rewritten_later(resolver: &Resolver, file: &Path, path: &RequirePath) -> bool {
    let (disk, root) = (&resolver.disk, &resolver.project.root);
    let has_any =
        |folder: &Path, names: &[&str]| names.iter().any(|name| disk.has_file(folder, name));
    let mut folders =
        file.ancestors().skip(1).take_while(|folder| folder != root && folder.starts_with(root));
    match path {
        RequirePath::String(_) => has_any(root, &[".darklua.json", ".darklua.json5"]),
        _ => folders.any(|folder| has_any(folder, &["wally.toml", "pesde.toml"])),
    }
}

/// Each place that holds the file, with its instance there.
fn places_of<'r>(
    resolver: &'r Resolver,
    file: &'r Path,
) -> impl Iterator<Item = (&'r Tree, InstanceId)> + Clone {
    resolver.places().filter_map(|tree| Some((tree, *tree.instances_of(file).first()?)))
}

fn missing(resolver: &Resolver, file: &Path, require: &Require) -> Option<Diagnostic> {
    let (from_script, steps) = as_steps(&require.path)?;
    let in_place = |(tree, script)| {
        missing_instance(tree, if from_script { script } else { tree.game()? }, &steps, require)
    };
    let (name, hint) =
        match places_of(resolver, file).map(in_place).collect::<Option<Vec<_>>>()?.pop() {
            Some(found) => found,
            None if from_script && matches!(require.path, RequirePath::String(_)) => {
                missing_file(resolver, file, &steps)?
            }
            None => return None,
        };
    let warning = Diagnostic::new(
        Code::MissingModule,
        require.span,
        format!("there is no `{name}` where this path leads"),
    );
    Some(
        hint.into_iter()
            .fold(warning, Diagnostic::with_note)
            .with_note("until it is found, nothing that comes from it is checked"),
    )
}

/// The name at which the path fails, and a hint.
fn missing_instance(
    tree: &Tree,
    start: InstanceId,
    steps: &[Step],
    require: &Require,
) -> Option<(String, Option<String>)> {
    let failed = (0..steps.len()).find(|&index| tree.follow(start, &steps[..=index]).is_none())?;
    let (parent, Step::Child(name)) = (tree.follow(start, &steps[..failed])?, &steps[failed])
    else {
        return None;
    };
    let near = nearest(name, tree.children(parent).map(|child| child.name.as_str()))
        .map(|near| format!("did you mean `{near}`?"));
    let moved = || {
        let mut modules = tree
            .ids()
            .filter(|&id| tree.get(id).name == *name && tree.get(id).class == "ModuleScript");
        let module =
            modules.next().filter(|_| modules.next().is_none() && !require.is_looked_up)?;
        Some(format!("there is one at `{}`", tree.names_below_root(module).join(".")))
    };
    // Code can move instances about, so warn about an instance path only if there is a likely
    // correction.
    let hint = near.or_else(moved);
    let is_likely_wrong = hint.is_some() || matches!(require.path, RequirePath::String(_));
    (tree.get(parent).is_complete && is_likely_wrong).then(|| (name.to_string(), hint))
}

/// Only among the sources: a package may have yet to be installed.
fn missing_file(
    resolver: &Resolver,
    file: &Path,
    steps: &[Step],
) -> Option<(String, Option<String>)> {
    let (target, project) = (walk(module_path(file), steps)?, &resolver.project);
    let (folder, name) = (paths::parent(&target), paths::file_name(&target));
    let entries = resolver.disk.list(folder);
    let stems = || entries.iter().filter_map(|entry| entry.name.split('.').next());
    let is_ours = if project.holds(file) { project.holds(&target) } else { !entries.is_empty() };
    let hint = nearest(name, stems()).map(|near| format!("did you mean `{near}`?"));
    (is_ours && entries.iter().all(|entry| entry.name != name) && stems().all(|stem| stem != name))
        .then(|| (name.to_owned(), hint))
}

fn on_the_server(
    resolver: &Resolver,
    file: &Path,
    require: &Require,
    target: &Path,
) -> Option<Diagnostic> {
    let service_of = |(tree, script): (&Tree, InstanceId)| {
        let is_client = tree.get(script).is_client_script();
        let is_hidden = |&module: &InstanceId| {
            tree.ancestry(module).find_map(|id| {
                SERVER_SERVICES.into_iter().find(|service| tree.get(id).class == *service)
            })
        };
        // A script that the server keeps may be copied to a client with what it requires.
        let is_copied = is_hidden(&script).is_some();
        tree.instances_of(target)
            .iter()
            .map(is_hidden)
            .collect::<Option<Vec<_>>>()?
            .pop()
            .filter(|_| is_client && !is_copied)
    };
    let service = places_of(resolver, file).map(service_of).collect::<Option<Vec<_>>>()?.pop()?;
    let message =
        format!("this client script requires a module in `{service}`, which clients do not get");
    Some(
        Diagnostic::new(Code::ServerModule, require.span, message)
            .with_note("move the module to `ReplicatedStorage`"),
    )
}

/// For a require whose `target` was found on the disk alone.
fn not_in_game(
    resolver: &Resolver,
    file: &Path,
    require: &Require,
    target: &Path,
) -> Option<Diagnostic> {
    let RequirePath::String(_) = require.path else { return None };
    let reason = match as_steps(&require.path) {
        Some(_) => "Roblox follows a path through instances, not folders",
        None => {
            "Roblox does not read aliases; its paths start with `./`, `../`, `@self` or `@game`"
        }
    };
    let mut places = places_of(resolver, file);
    let warning = |why: &str| {
        Diagnostic::new(
            Code::RequireNotInGame,
            require.span,
            format!("this path works on the disk, but {why}"),
        )
        .with_note(reason)
    };
    match places.clone().find_map(|(tree, from)| {
        Some(tree.require_string(from, *tree.instances_of(target).first()?))
    }) {
        Some(path) => {
            let fix =
                Fix::suggested(format!("write `{}`", quote(&path)), require.span, quote(path));
            Some(warning("not in the game").with_fix(fix))
        }
        // A library's neighbours are not known until it is in a game.
        None => places
            .all(|(tree, _)| tree.game().is_some())
            .then(|| warning("that module is not in the game")),
    }
}
