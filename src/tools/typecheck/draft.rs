//! What a type checker is given in place of one source.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::without_roblox::{disk_path, roblox_types, uses_roblox_globals};
use crate::base::paths::{self, is_module};
use crate::base::text::SpanExt;
use crate::compiler;
use crate::compiler::emit::{Edits, Output};
use crate::compiler::interface::require_path::{RequirePath, require_path, requires_in};
use crate::compiler::names::resolve::resolve;
use crate::compiler::syntax;
use crate::compiler::syntax::literal::quote;
use crate::project::parsed::Parsed;
use crate::project::workspace::Workspace;

const TEST_LIBRARY: &str = "@luaux/test";
const TEST_LIBRARY_TYPE: &str = "{ fire: (event: any, ...any) -> (), \
    start: (script: any) -> thread, \
    stub: (className: string, method: string, replacement: (...any) -> ...any) -> () -> (), \
    invoke: (instance: any, callback: string, ...any) -> ...any, \
    set: (instance: any, property: string, value: any) -> () }";

/// What the checker knows, and where it looks.
pub struct CheckerContext<'s> {
    pub workspace: &'s Workspace,
    /// Whether it has Roblox's definitions, and with them follows paths of instances.
    pub knows_roblox: bool,
    /// Where it finds the draft of a source.
    pub place_of: &'s dyn Fn(&Path) -> PathBuf,
}

pub struct Draft {
    pub source: PathBuf,
    pub text: String,
    pub output: Output,
    /// The source of each module that it requires.
    pub required: Vec<PathBuf>,
    pub(super) knows_roblox: bool,
    pub(super) uses_roblox: bool,
    pub(super) has_masked_types: bool,
    /// Whether it, or for all we know a module that it requires, has a type of Roblox's written as
    /// `any`.
    pub(super) may_see_masked_types: bool,
    /// Where each `require` starts that may be right even if the checker cannot follow it.
    pub(super) unfollowable_requires: FxHashSet<usize>,
    /// Where each variable is declared that has lost a mention to a rewritten `require`.
    pub(super) falsely_unused: FxHashSet<usize>,
}

/// What the argument of a `require` names.
#[derive(Clone, PartialEq)]
enum Target {
    File(PathBuf),
    /// A relative path that leads nowhere.
    Missing,
    Unknown,
}

impl Draft {
    pub fn new(source: &Path, parsed: &Parsed, context: &CheckerContext) -> Draft {
        let targets = targets(source, parsed, context);
        let module = |target: &Target| match target {
            Target::File(file) if is_module(file) => Some(file.clone()),
            _ => None,
        };
        let output = match paths::is_luaux(source) {
            true => {
                compiler::draft(source, &parsed.text, &parsed.tree, &context.workspace.host(source))
            }
            false => Output::unchanged(&parsed.text),
        };

        let (code, tree) = (&output.code, syntax::parse(&output.code));
        let scopes = resolve(&tree.block);
        let (mut edits, mut unfollowable_requires, mut falsely_unused) =
            (Edits::default(), FxHashSet::default(), FxHashSet::default());
        for (call, argument) in requires_in(&tree.block, &scopes) {
            if argument.string_value(code).is_some_and(|path| path == TEST_LIBRARY) {
                // A `(` at the start of a statement could be taken for a call of the one above.
                edits.replace(call.span, format!("assert((nil :: any) :: {TEST_LIBRARY_TYPE})"));
                continue;
            }
            // By its text, as generated types repeat a `require` in other places.
            let target = targets.get(argument.span.of(code)).unwrap_or(&Target::Unknown);
            if matches!(target, Target::File(_))
                || *target == Target::Unknown && !context.knows_roblox
            {
                unfollowable_requires.insert(output.source_of(call.span.start()));
            }
            if let Some(module) = module(target).filter(|_| !context.knows_roblox) {
                let path = disk_path(&(context.place_of)(source), &(context.place_of)(&module));
                edits.replace(argument.span, quote(path));
                let variables = scopes.references_in(argument.span).iter().map(|used| used.binding);
                let declarations = variables
                    .filter(|&id| scopes.is_variable(id))
                    .map(|id| scopes[id].span.start());
                falsely_unused
                    .extend(declarations.map(|declaration| output.source_of(declaration)));
            }
        }
        let masked =
            if context.knows_roblox { Vec::new() } else { roblox_types(&tree.block, &scopes) };
        masked.iter().for_each(|&ty| edits.replace(ty, "any"));
        let uses_roblox = !masked.is_empty() || uses_roblox_globals(&scopes);

        let mut required: Vec<_> = targets.values().filter_map(module).collect();
        required.sort();
        Draft {
            source: source.to_owned(),
            text: parsed.text.clone(),
            output: edits.apply(code).map(|edited| output.then(&edited)).unwrap_or(output),
            has_masked_types: !masked.is_empty(),
            may_see_masked_types: !context.knows_roblox
                && (!masked.is_empty() || !required.is_empty()),
            required,
            knows_roblox: context.knows_roblox,
            uses_roblox,
            unfollowable_requires,
            falsely_unused,
        }
    }
}

/// The target of each `require` in the source, by the text of its argument.
fn targets<'p>(
    source: &Path,
    parsed: &'p Parsed,
    context: &CheckerContext,
) -> FxHashMap<&'p str, Target> {
    let workspace = context.workspace;
    let scopes = resolve(&parsed.tree.block);
    let mut targets = FxHashMap::default();
    for (_, argument) in requires_in(&parsed.tree.block, &scopes) {
        let path = require_path(&parsed.text, &scopes, argument);
        let is_relative = |path: &str| path.starts_with('.') || path.starts_with("@self");
        let target =
            match (path.as_ref().and_then(|path| workspace.resolver.find(source, path)), &path) {
                // Only on the disk, where a checker that follows instances is right not to look.
                (Some((_, true)), _) if context.knows_roblox => Target::Missing,
                (Some((file, _)), _) => Target::File(file),
                (None, Some(RequirePath::String(path))) if is_relative(path) => Target::Missing,
                _ => Target::Unknown,
            };
        let known = targets.entry(argument.span.of(&parsed.text)).or_insert(target.clone());
        if *known != target {
            *known = Target::Unknown;
        }
    }
    targets
}
