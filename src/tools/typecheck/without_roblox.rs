//! Gets the most out of a checker that lacks Roblox's definitions, and keeps it from reporting what
//! it only does not know.
//!
//! ```luau
//! local Sword = require(ReplicatedStorage.Shared.Sword)
//! local function onTouch(part: BasePart) end
//! ```
//! is checked as
//! ```luau
//! local Sword = require("../shared/Sword")
//! local function onTouch(part: any) end
//! ```

use std::path::{Path, PathBuf};

use swc_common::Span;

use crate::base::paths;
use crate::compiler::names::roblox;
use crate::compiler::names::scopes::{BindingKind, Scopes};
use crate::compiler::syntax::ast::{Block, TypeKind};
use crate::compiler::syntax::visit;

/// The string by which Luau's own tools, in the file `from`, find the file `module`.
pub fn disk_path(from: &Path, module: &Path) -> String {
    let as_module = |file: &Path| match file.file_stem() {
        Some(stem) if stem == "init" => paths::parent(file).to_owned(),
        _ => file.with_extension(""),
    };
    let (from, module) = (as_module(from), as_module(module));
    // A path cannot end in `..`, so it always names the module itself.
    let path = format!(
        "{}/{}",
        paths::relative(paths::parent(&module), paths::parent(&from)),
        paths::file_name(&module)
    );
    if path.starts_with("./") || path.starts_with("../") { path } else { format!("./{path}") }
}

/// The checkers differ on whether `init.server.luau` has its folder's path, so its draft has
/// another name.
pub fn unlike_an_init_file(draft: PathBuf) -> PathBuf {
    let name = paths::file_name(&draft);
    if name.starts_with("init.") && name.matches('.').count() > 1 {
        draft.with_file_name(name.replacen('.', "-", 1))
    } else {
        draft
    }
}

/// The places to write `any` at. The old solver would otherwise guess at a type that it does not
/// know, and report errors based on that guess.
pub fn roblox_types(block: &Block, scopes: &Scopes) -> Vec<Span> {
    let mut places = Vec::new();
    visit::each_type(block, |ty| {
        let TypeKind::Named(named) = &ty.kind else { return };
        let is_declared = scopes
            .reference_at(named.name.span)
            .is_some_and(|used| !scopes.is_variable(used.binding));
        let is_roblox_type = match &named.module {
            Some(module) => module.text == "Enum",
            None => {
                !is_declared
                    && roblox::is_type(&named.name.text)
                    && !roblox::is_luau_type(&named.name.text)
            }
        };
        places.extend(is_roblox_type.then_some(ty.span));
    });
    places
}

pub fn uses_roblox_globals(scopes: &Scopes) -> bool {
    scopes.ids().any(|id| {
        scopes[id].kind == BindingKind::Global && roblox::is_roblox_global(scopes[id].name)
    })
}

/// Whether a checker may say this only because it lacks Roblox's definitions.
pub fn is_about_roblox(message: &str) -> bool {
    let name = message.split('\'').nth(1).unwrap_or_default();
    message.starts_with("Unknown global") && roblox::is_global(name)
        || message.starts_with("Unknown type") && roblox::is_type(name)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::text::SpanExt;

    #[test]
    fn only_robloxs_types_are_masked() {
        let code = "type Tool = {}\nlocal a: { BasePart }, b: Enum.Material, \
            c: Tool, d: M.Part, e: number = Part";
        let tree = crate::compiler::syntax::parse(code);
        let places =
            roblox_types(&tree.block, &crate::compiler::names::resolve::resolve(&tree.block));
        assert_eq!(
            places.iter().map(|place| place.of(code)).collect::<Vec<_>>(),
            ["BasePart", "Enum.Material"]
        );
    }

    #[test]
    fn an_init_file_stands_for_its_folder() {
        for (from, module, path) in [
            ("g/a/A.luau", "g/a/B.luau", "./B"),
            ("g/a/A.server.luau", "g/b/B/init.lua", "../b/B"),
            ("g/a/init.luau", "g/a/B.luau", "./a/B"),
            ("g/a/init.server.luau", "g/a/B.luau", "./B"),
            ("g/a/B.luau", "g/a/init.luau", "../a"),
        ] {
            assert_eq!(disk_path(Path::new(from), Path::new(module)), path);
        }
    }
}
