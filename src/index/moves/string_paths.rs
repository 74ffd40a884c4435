//! New paths for `require("./Sword")`.

use std::path::Path;

use swc_common::Span;

use super::Move;
use crate::base::paths;
use crate::base::text::SpanExt;
use crate::compiler::names::scopes::Scopes;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::literal::escape;
use crate::project::neighbours::mirror_in_sources;
use crate::project::requires::module_path;

/// How a path led to its module before the move.
pub(super) struct OldPath {
    /// As for darklua or Lune.
    pub is_only_on_disk: bool,
    pub leads_into_output: bool,
}

impl Move {
    /// Paths that may lead from `file` to `target` after the move, those most like the `written`
    /// one first.
    pub(super) fn string_paths(
        &self,
        written: &str,
        file: &Path,
        target: &Path,
        old: &OldPath,
    ) -> Vec<String> {
        let (resolver, module) = (&self.after, module_path(target));
        let first = written.split('/').next().unwrap_or_default();
        let through_alias = first.strip_prefix('@').and_then(|alias| {
            let folder = paths::normalize(&resolver.alias(file, &alias.to_ascii_lowercase())?);
            let folder = mirror_in_sources(&resolver.project, &resolver.disk, &folder);
            Some(format!("{first}/{}", paths::inside(&module, &folder)?))
        });
        let in_places = resolver.places().filter_map(|tree| {
            let to = *tree.instances_of(target).first()?;
            match first {
                "@game" => Some(format!("@game/{}", tree.names_below_root(to).join("/"))),
                _ => Some(tree.require_string(*tree.instances_of(file).first()?, to)),
            }
        });
        let own = module_path(file);
        let module = if old.leads_into_output {
            module_path(&resolver.project.output_of(target))
        } else {
            module
        };
        let on_disk =
            match (paths::inside(&module, &own), paths::relative(&module, paths::parent(&own))) {
                (Some(inside), _) => format!("@self/{inside}"),
                (None, path) if path.starts_with("../") => path,
                (None, path) => format!("./{path}"),
            };
        let preferred = old.is_only_on_disk.then(|| on_disk.clone());
        through_alias.into_iter().chain(preferred).chain(in_places).chain([on_disk]).collect()
    }
}

/// Replaces the string that `argument` is, or that its variable holds, and keeps the kind of
/// quotes.
pub(super) fn edit<'e>(
    text: &str,
    scopes: &'e Scopes,
    mut argument: &'e Expr,
    path: &str,
) -> Option<(Span, String)> {
    loop {
        argument = argument.without_casts();
        match &argument.kind {
            ExprKind::Name(name) => argument = scopes[scopes.binding_of(name)?].constant_value()?,
            ExprKind::String => break,
            _ => return None,
        }
    }
    let quote = if argument.span.of(text).starts_with('\'') { '\'' } else { '"' };
    Some((argument.span, format!("{quote}{}{quote}", escape(path.as_bytes(), &[quote]))))
}
