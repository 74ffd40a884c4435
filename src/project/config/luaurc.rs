//! The aliases and globals that Luau's config files declare.

use std::path::Path;

use super::json;
use crate::compiler::syntax::ast::{Expr, ExprKind, StatementKind, TableItem, TableKey};
use crate::project::disk::Disk;

#[derive(Debug, Default)]
pub struct LuauConfig {
    /// Names are in lower case.
    pub aliases: Vec<(String, String)>,
    pub globals: Vec<String>,
    pub lint_errors: Option<bool>,
}

impl LuauConfig {
    /// The config of this very folder. One that cannot be read declares nothing: Luau's own tools report it.
    pub fn read(disk: &Disk, folder: &Path) -> LuauConfig {
        let read = |name: &str| disk.read_config(&folder.join(name))?.ok();
        let config = read(".luaurc").and_then(|text| from_json(&text)).or_else(|| from_luau(&read(".config.luau")?));
        let mut config = config.unwrap_or_default();
        config.aliases.iter_mut().for_each(|(name, _)| name.make_ascii_lowercase());
        config
    }
}

fn from_json(text: &str) -> Option<LuauConfig> {
    let object = json::parse_object(text).ok()?;
    let aliases = object.get_object("aliases").into_iter().flat_map(|aliases| &aliases.properties);
    let aliases = aliases
        .filter_map(|alias| Some((alias.name.as_str().to_owned(), alias.value.as_string_lit()?.value.to_string())));
    Some(LuauConfig {
        aliases: aliases.collect(),
        globals: json::strings(&object, "globals").map(String::from).collect(),
        lint_errors: object.get_boolean("lintErrors").map(|literal| literal.value),
    })
}

/// `.config.luau` is a program. We read what its `return { luau = { ... } }` says in literals.
fn from_luau(text: &str) -> Option<LuauConfig> {
    let tree = crate::compiler::syntax::parse(text);
    let StatementKind::Return(values) = &tree.block.statements.last()?.kind else { return None };
    let string = |expr: &Expr| expr.string_value(text).map(String::from);
    let key = |item: &TableItem| match &item.key {
        TableKey::Named(name) => Some(name.text.to_string()),
        TableKey::Computed(key) => string(key),
        TableKey::Positional => None,
    };
    let section =
        |table, name: &str| items(table).iter().find(|item| key(item).as_deref() == Some(name)).map(|item| &item.value);
    let luau = section(values.first(), "luau");
    Some(LuauConfig {
        aliases: items(section(luau, "aliases")).iter().filter_map(|item| key(item).zip(string(&item.value))).collect(),
        globals: items(section(luau, "globals")).iter().filter_map(|item| string(&item.value)).collect(),
        lint_errors: section(luau, "linterrors").map(|value| matches!(value.kind, ExprKind::Boolean(true))),
    })
}

fn items(table: Option<&Expr>) -> &[TableItem] {
    match table.map(|table| &table.kind) {
        Some(ExprKind::Table(items)) => items,
        _ => &[],
    }
}
