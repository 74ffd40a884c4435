//! The names of types, where an annotation is being written.

use lsp_types::{CompletionItem, CompletionItemKind};

use super::words;
use crate::base::text::{SpanExt, span};
use crate::compiler::interface::ClassRef;
use crate::compiler::names::roblox;
use crate::compiler::names::scopes::{BindingId, BindingKind};
use crate::compiler::syntax::ast::{Name, TypeKind};
use crate::compiler::syntax::visit;
use crate::index::Symbol;
use crate::lsp::features::Cursor;

pub fn type_names(cursor: &Cursor) -> Option<Vec<CompletionItem>> {
    let model = cursor.view.model;
    let word = cursor.before_word().len();
    // A type that is yet to be written is taken to start at the next token.
    let starts_here =
        |start: usize| start >= word && span(word, start).of(model.text).trim().is_empty();
    let mut found = None;
    visit::each_type(model.block, |ty| match &ty.kind {
        TypeKind::Named(named) if starts_here(named.name.span.start()) => {
            found = Some(named.module.as_ref())
        }
        TypeKind::Missing if starts_here(ty.span.start()) => found = Some(None),
        _ => {}
    });
    Some(found?.map_or_else(|| in_scope(cursor), |module| exported_by(cursor, module)))
}

fn in_scope(cursor: &Cursor) -> Vec<CompletionItem> {
    let (view, scopes) = (cursor.view, &cursor.view.model.scopes);
    let item = |id: BindingId| match (view.variable(id)?, scopes[id].kind) {
        (symbol @ (Symbol::Class(_) | Symbol::Alias(..)), _) => {
            Some(cursor.item(scopes[id].name, &symbol))
        }
        (_, BindingKind::Generic) => {
            words(scopes[id].name, CompletionItemKind::TYPE_PARAMETER).pop()
        }
        _ if view.model.imports().contains(&id) => {
            words(scopes[id].name, CompletionItemKind::MODULE).pop()
        }
        _ => None,
    };
    let declared = scopes
        .ids()
        .filter(|&id| scopes[id].scope.touches(cursor.offset) && !scopes[id].name.is_empty())
        .filter_map(item);
    let of_luau = roblox::PRIMITIVES.into_iter().chain(["any", "never", "nil", "unknown"]);
    let of_roblox =
        roblox::datatypes().filter(|name| !roblox::is_class(name)).chain(roblox::classes());
    declared
        .chain(of_luau.chain(of_roblox).flat_map(|name| words(name, CompletionItemKind::INTERFACE)))
        .collect()
}

fn exported_by(cursor: &Cursor, variable: &Name) -> Vec<CompletionItem> {
    let model = cursor.view.model;
    let id = model.scopes.binding_of(variable);
    let Some((_, module)) = model.type_imports().find(|(import, _)| Some(*import) == id) else {
        let enums = roblox::enums().filter(|_| variable.text == "Enum");
        return enums.flat_map(|name| words(name, CompletionItemKind::ENUM)).collect();
    };
    let classes = module.classes.iter().enumerate().filter(|(_, class)| !class.is_built);
    let classes = classes.map(|(index, class)| {
        cursor.item(&class.name, &Symbol::Class(ClassRef { module: module.clone(), index }))
    });
    let aliases = module
        .aliases
        .iter()
        .enumerate()
        .filter(|(_, alias)| alias.is_exported && !alias.name.starts_with("__"));
    classes
        .chain(
            aliases.map(|(index, alias)| {
                cursor.item(&alias.name, &Symbol::Alias(module.clone(), index))
            }),
        )
        .collect()
}
