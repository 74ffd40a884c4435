//! The run-time helpers of `std-prelude/`, folded onto one line. A file gets only those it uses.
//!
//! | folder | its helpers serve |
//! |---|---|
//! | the top | classes whose bases are built with them |
//! | `overload/` | the dispatchers of overload blocks |
//! | `class-library/` | `class.isinstance` and the other `class` functions |
//! | `unknown-base/` | classes whose base is a package's, a mixin's, or hand-written |
//! | `edition1/` | frozen classes, and the translation between the two formats |

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::OnceLock;

use super::{Names, fold_statement};
use crate::base::paths;
use crate::base::text::SpanExt;
use crate::compiler::names::resolve::resolve;
use crate::compiler::names::scopes::BindingKind;
use crate::compiler::syntax::ast::{Block, Statement, StatementKind};

macro_rules! helpers {
    ($($variant:ident = $name:literal,)*) => {
        /// Each comes after the helpers that it requires.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Helper {
            $($variant,)*
        }

        const SOURCES: &[(Helper, &str, &str)] = &[$((
            Helper::$variant,
            $name,
            include_str!(concat!("../../../std-prelude/", $name, ".luau")),
        ),)*];
    };
}

helpers! {
    Fail = "fail",
    Raise = "unknown-base/raise",
    Level = "level",
    Caller = "caller",
    Count = "overload/count",
    Each = "overload/each",
    Peek = "overload/peek",
    Got = "overload/got",
    Is = "is",
    Ancestors = "overload/ancestors",
    Ancestry = "edition1/ancestry",
    FrozenIs = "edition1/is",
    IsInstance = "class-library/isinstance",
    Describe = "unknown-base/describe",
    ClassOf = "class-library/classof",
    NameOf = "class-library/nameof",
    Assign = "unknown-base/assign",
    Missing = "unknown-base/missing",
    Restore = "class-library/restore",
    Extend = "extend",
    Fill = "fill",
    Forward = "forward",
    Statics = "statics",
    Find = "find",
    Fallbacks = "fallbacks",
    Metamethods = "unknown-base/metamethods",
    Thaw = "edition1/thaw",
    Inherit = "unknown-base/inherit",
    Pending = "unknown-base/pending",
    Constructor = "unknown-base/constructor",
    Adopt = "unknown-base/adopt",

    FrozenFail = "edition1/fail",
    FrozenGot = "edition1/got",
    FrozenIsInstance = "edition1/isinstance",
    FrozenClass = "edition1/class",
    FrozenExtend = "edition1/extend",
    FrozenStatics = "edition1/statics",
    Share = "edition1/share",
    FrozenFallbacks = "edition1/fallbacks",
    Copy = "edition1/copy",
    Construct = "edition1/construct",
    Seal = "edition1/seal",
    Open = "edition1/open",
    FrozenAdopt = "edition1/adopt",
    Bridge = "edition1/bridge",
}

/// A helper's function on one line, in parts.
enum Part {
    Text(String),
    Helper(Helper),
    Global(String),
}

#[derive(Default)]
pub struct Prelude {
    /// Those that the file uses, and their names in it.
    helpers: BTreeMap<Helper, String>,
    /// Globals that the file hides or replaces, and the locals that keep their first values.
    aliases: BTreeMap<String, String>,
}

impl Prelude {
    /// The name to call `helper` by.
    pub fn helper(&mut self, helper: Helper, names: &mut Names) -> String {
        if let Some(name) = self.helpers.get(&helper) {
            return name.clone();
        }
        let (_, path, _) = SOURCES[helper as usize];
        let name = names.unique(paths::file_name(Path::new(path)));
        self.helpers.insert(helper, name.clone());
        for part in template(helper) {
            if let Part::Helper(required) = part {
                self.helper(*required, names);
            }
        }
        name
    }

    /// A local that holds `global` as it was before the file ran.
    pub fn alias(&mut self, global: &str, names: &mut Names) -> String {
        self.aliases.entry(global.to_owned()).or_insert_with(|| names.unique(global)).clone()
    }

    /// Whether a helper uses the global of this name.
    pub fn uses_global(&self, name: &str) -> bool {
        let mut parts = self.helpers.keys().flat_map(|&helper| template(helper));
        parts.any(|part| matches!(part, Part::Global(global) if global == name))
    }

    /// The statements that save globals, which must come before any of the user's code, and then
    /// one for each helper.
    pub fn render(
        mut self,
        names: &mut Names,
        is_assigned: impl Fn(&str) -> bool,
    ) -> (Vec<String>, Vec<String>) {
        let mut functions = Vec::new();
        for helper in self.helpers.clone().into_keys() {
            let text = |part: &Part| match part {
                Part::Helper(helper) => self.helper(*helper, names),
                Part::Global(global) if is_assigned(global) => self.alias(global, names),
                Part::Text(text) | Part::Global(text) => text.clone(),
            };
            functions.push(template(helper).iter().map(text).collect::<String>() + ";");
        }
        let save = |(global, alias)| format!("local {alias} = {global};");
        (self.aliases.iter().map(save).collect(), functions)
    }
}

fn template(helper: Helper) -> &'static [Part] {
    static TEMPLATES: [OnceLock<Vec<Part>>; SOURCES.len()] =
        [const { OnceLock::new() }; SOURCES.len()];
    TEMPLATES[helper as usize].get_or_init(|| split_template(helper))
}

/// The helpers that a helper's file names: those that it requires, and its own.
fn helpers_named(own: Helper, block: &Block) -> Vec<(String, Helper)> {
    let (_, path, source) = SOURCES[own as usize];
    let required = |statement: &Statement| {
        let StatementKind::Local(local) = &statement.kind else { return None };
        let argument = local.values.first()?.as_call()?.arguments.first()?;
        let required_path = argument.span.of(source).trim_matches('"');
        let file = paths::normalize(&paths::parent(Path::new(path)).join(required_path));
        let (helper, ..) = SOURCES.iter().find(|(_, other, _)| Path::new(other) == file)?;
        Some((local.variables.first()?.name.text.to_string(), *helper))
    };
    let own_name = format!("__{}", paths::file_name(Path::new(path)));
    block.statements.iter().filter_map(required).chain([(own_name, own)]).collect()
}

fn split_template(helper: Helper) -> Vec<Part> {
    let source = SOURCES[helper as usize].2;
    /// Put on both sides of each name that becomes a part of its own.
    const MARK: char = '\0';
    let tree = crate::compiler::syntax::parse(source);
    let scopes = resolve(&tree.block);
    let is_function = |statement: &&Statement| matches!(statement.kind, StatementKind::Function(_));
    let Some(function) = tree.block.statements.iter().find(is_function) else { return Vec::new() };

    let named = helpers_named(helper, &tree.block);
    let helper_named =
        |name: &str| named.iter().find(|(other, _)| other == name).map(|(_, helper)| *helper);
    let line = fold_statement(source, function, |place, token| {
        let is_global = scopes
            .reference_at(place)
            .is_some_and(|used| scopes[used.binding].kind == BindingKind::Global);
        (is_global || helper_named(token).is_some()).then(|| format!("{MARK}{token}{MARK}"))
    });
    let part = |(index, text): (usize, &str)| match helper_named(text) {
        _ if index % 2 == 0 => Part::Text(text.to_owned()),
        Some(helper) => Part::Helper(helper),
        None => Part::Global(text.to_owned()),
    };
    line.split(MARK).enumerate().map(part).collect()
}
