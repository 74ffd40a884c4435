//! Keeps a checker that lacks Roblox's definitions from reporting what it only does not know.

use rustc_hash::FxHashSet;

use super::findings::Finding;
use crate::analysis::roblox;
use crate::syntax;
use crate::syntax::ast::{Statement, StatementKind, Type, TypeKind};
use crate::syntax::visit::{self, Visitor};
use crate::text::SpanExt;

const UNSUPPORTED_REQUIRE: &str = "Unknown require: unsupported path";

/// Whether a checker says this only because it lacks Roblox's definitions.
pub fn is_about_roblox(message: &str) -> bool {
    let name = message.split('\'').nth(1).unwrap_or_default();
    message.starts_with("Unknown global") && roblox::is_global(name)
        || message.starts_with("Unknown type") && (roblox::is_type(name) || name.starts_with("Enum."))
        || message.starts_with(UNSUPPORTED_REQUIRE)
}

/// Drops what is said of Roblox in one file, and of the types of modules that it requires as instances.
pub fn remove_unfounded(findings: &mut Vec<Finding>) {
    let requires_instances = findings.iter().any(|finding| finding.message.starts_with(UNSUPPORTED_REQUIRE));
    let is_of_a_module = |message: &str| message.starts_with("Unknown type") && message.contains('.');
    // Arms that differ only in Roblox's types look alike once those are masked.
    let is_unfounded = |message: &str| {
        is_about_roblox(message) || requires_instances && is_of_a_module(message) || message.ends_with("is ambiguous.")
    };
    findings.retain(|finding| !is_unfounded(&finding.message));
}

/// `code` with `any` for each of Roblox's types, padded so that no position moves. The old solver
/// would otherwise guess at a type that it does not know, and find fault with its guess.
pub fn mask_types(code: &str) -> String {
    let tree = syntax::parse(code);
    let mut types = RobloxTypes::default();
    types.block(&tree.block);
    let mut masked = code.to_owned();
    for (name, ty) in types.mentions {
        let range = ty.span.start()..ty.span.end();
        if !types.declared.contains(name) && range.len() >= "any".len() && !code[range.clone()].contains('\n') {
            masked.replace_range(range.clone(), &format!("any{}", " ".repeat(range.len() - "any".len())));
        }
    }
    masked
}

#[derive(Default)]
struct RobloxTypes<'t> {
    mentions: Vec<(&'t str, &'t Type)>,
    declared: FxHashSet<&'t str>,
}

impl<'t> Visitor<'t> for RobloxTypes<'t> {
    fn statement(&mut self, statement: &'t Statement) {
        if let StatementKind::TypeAlias(alias) = &statement.kind {
            self.declared.insert(&alias.name.text);
        }
        visit::walk_statement(self, statement);
    }

    fn ty(&mut self, ty: &'t Type) {
        let TypeKind::Named(named) = &ty.kind else { return visit::walk_type(self, ty) };
        let name = named.name.text.as_str();
        match &named.module {
            Some(module) if module.text == "Enum" => self.mentions.push(("", ty)),
            None if roblox::is_type(name) && !roblox::is_luau_type(name) => self.mentions.push((name, ty)),
            _ => visit::walk_type(self, ty),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_robloxs_types_are_masked_and_nothing_moves() {
        let code = "type Tool = {}\nlocal a: { BasePart }, b: Enum.Material, c: Tool, d: M.Part, e: number = Part";
        let masked = "type Tool = {}\nlocal a: { any      }, b: any          , c: Tool, d: M.Part, e: number = Part";
        assert_eq!(crate::threads::run(|| mask_types(code)), masked);
    }
}
