//! The aliases and globals that Luau's config files declare.

use std::path::Path;

use jsonc_parser::ast::Object;

use super::json;
use crate::base::diagnostic::{Code, Report};
use crate::compiler::syntax::ast::{Expr, ExprKind, StatementKind, TableItem, TableKey};
use crate::project::disk::Disk;
use crate::project::problem;

pub const FILE_NAMES: [&str; 2] = [".luaurc", ".config.luau"];

#[derive(Debug, Default)]
pub struct LuauConfig {
    /// Names are in lower case.
    pub aliases: Vec<(String, String)>,
    pub globals: Vec<String>,
    pub lint_errors: Option<bool>,
}

impl LuauConfig {
    /// The config of this very folder, which is empty if it has none.
    pub fn read(disk: &Disk, folder: &Path) -> Result<LuauConfig, Report> {
        let [json_file, luau_file] = FILE_NAMES.map(|name| folder.join(name));
        let mut config = if let Some(text) = disk.read_config(&json_file) {
            from_json(&json::parse_file(&json_file, &text?)?)
        } else if let Some(text) = disk.read_config(&luau_file) {
            let why = "luaux reads only a config that ends in `return` and a table";
            from_luau(&text?)
                .ok_or_else(|| Report::about(&luau_file, None, problem(Code::Config, why)))?
        } else {
            LuauConfig::default()
        };
        config.aliases.iter_mut().for_each(|(name, _)| name.make_ascii_lowercase());
        Ok(config)
    }
}

fn from_json(object: &Object) -> LuauConfig {
    let aliases = object.get_object("aliases").into_iter().flat_map(|aliases| &aliases.properties);
    let aliases = aliases.filter_map(|alias| {
        Some((alias.name.as_str().to_owned(), alias.value.as_string_lit()?.value.to_string()))
    });
    LuauConfig {
        aliases: aliases.collect(),
        globals: json::strings(object, "globals").map(String::from).collect(),
        lint_errors: object.get_boolean("lintErrors").map(|literal| literal.value),
    }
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
    let section = |table, name: &str| {
        items(table).iter().find(|item| key(item).as_deref() == Some(name)).map(|item| &item.value)
    };
    let table = values
        .first()
        .map(Expr::without_casts)
        .filter(|value| matches!(value.kind, ExprKind::Table(_)));
    let luau = section(Some(table.filter(|_| tree.errors.is_empty())?), "luau");
    Some(LuauConfig {
        aliases: items(section(luau, "aliases"))
            .iter()
            .filter_map(|item| key(item).zip(string(&item.value)))
            .collect(),
        globals: items(section(luau, "globals"))
            .iter()
            .filter_map(|item| string(&item.value))
            .collect(),
        lint_errors: section(luau, "linterrors")
            .map(|value| matches!(value.kind, ExprKind::Boolean(true))),
    })
}

fn items(table: Option<&Expr>) -> &[TableItem] {
    match table.map(|table| &table.kind) {
        Some(ExprKind::Table(items)) => items,
        _ => &[],
    }
}
