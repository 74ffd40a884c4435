//! Renaming a variable in its file, or a class, a member or a function across the project.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};
use swc_common::Span;

use super::unresolved::Unresolved;
use super::{Symbol, View, member_access};
use crate::base::diagnostic::NameUse;
use crate::base::paths;
use crate::base::text::{SpanExt, splice};
use crate::compiler::interface::is_special;
use crate::compiler::model::lineage::Slot;
use crate::compiler::names::hoisting::bind;
use crate::compiler::names::resolve::resolve;
use crate::compiler::names::scopes::{BindingId, BindingKind};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::{self, is_identifier, visit};
use crate::project::originals::map_of_built;
use crate::project::ownership::is_in_packages;

pub struct Renaming {
    pub places: Vec<(PathBuf, Vec<Span>)>,
    /// Those of the `places` that may not mean the symbol.
    pub guessed: Vec<(PathBuf, Span)>,
    /// Uses of the name that may mean the symbol, and are not among the `places`.
    pub left: Vec<(PathBuf, Span)>,
}

impl View<'_, '_> {
    /// The symbol at `offset` and the place of its name, or why it cannot be renamed.
    pub fn renamable(&self, offset: usize) -> Result<(Symbol, Span), String> {
        let (symbol, place) =
            self.symbol_at(offset).ok_or("there is nothing here that luaux can rename")?;
        let (scopes, word) = (&self.model.scopes, self.model.source(place));
        let variable =
            scopes.reference_at(place).map(|mention| mention.binding).or(scopes.declared_at(place));
        // A variable with a name of its own for a class is renamed by itself.
        let symbol = variable
            .filter(|_| symbol.shared_name() != Some(word))
            .map_or(symbol, Symbol::Variable);
        let is_ours = |(file, _): (PathBuf, Span)| {
            let project = &self.index.workspace.resolver.project;
            let is_source = paths::is_luaux(&file) || project.holds(&file);
            file == self.model.modules.own.file()
                || is_source && !is_in_packages(&file, &project.root)
        };
        match &symbol {
            _ if matches!(word, "self" | "super") || is_special(word) => {
                Err(format!("`{word}` has its meaning by its name"))
            }
            Symbol::Constructor(_) | Symbol::File(_) => {
                Err("this is not a name that is declared".into())
            }
            Symbol::Member(_) if word == "new" => Err("`new` has its meaning by its name".into()),
            Symbol::Variable(id) if scopes[*id].is_exported => {
                Err("other modules may use this export".into())
            }
            Symbol::Variable(_) => Ok((symbol, place)),
            _ if symbol.shared_name() != Some(word) => Err("this is not a name".into()),
            _ if !self.identity(&symbol).is_some_and(is_ours) => {
                Err(format!("`{word}` is declared in a package"))
            }
            _ => Ok((symbol, place)),
        }
    }

    pub fn rename(&self, offset: usize, new: &str) -> Result<Renaming, String> {
        let (symbol, place) = self.renamable(offset)?;
        if !is_identifier(new)
            || matches!(symbol, Symbol::Member(_)) && (is_special(new) || new == "new")
        {
            return Err(format!("`{new}` cannot be its name"));
        }
        let (old, mut places) = (self.model.source(place), self.references_to(&symbol, place));
        // The key that declares a field of a table, or of a table's type, is no mention of it.
        if let (Symbol::Field(_), Some((file, key))) = (&symbol, self.identity(&symbol))
            && self.index.text_of(&file).is_some_and(|text| key.of(&text) == old)
            && let Some((_, mentions)) = places
                .iter_mut()
                .find(|(other, mentions)| *other == file && !mentions.contains(&key))
        {
            mentions.insert(mentions.partition_point(|mention| mention.lo < key.lo), key);
        }
        for (file, places) in places.iter().filter(|(_, places)| !places.is_empty()) {
            // The places are in the source that its map holds, not in the file.
            if map_of_built(file).is_some() {
                let name = paths::file_name(file);
                return Err(format!("`{old}` is used in {name}, which is built from another file"));
            }
            let text = self.index.text_of(file).ok_or("a file cannot be read")?;
            let renamed =
                splice(&text, places.iter().map(|&place| (place, new.to_owned())).collect());
            if bindings_in(&text) != bindings_in(&renamed) {
                return Err(format!(
                    "`{new}` would clash with another name in {}",
                    paths::file_name(file)
                ));
            }
        }
        if matches!(symbol, Symbol::Variable(_) | Symbol::Alias(..)) || new == old {
            return Ok(Renaming { places, guessed: Vec::new(), left: Vec::new() });
        }
        if let Some(file) = self.unreadable_module_with(old) {
            return Err(format!(
                "{} may use `{old}`, but it cannot be read as UTF-8",
                paths::file_name(&file)
            ));
        }
        let renamed_in = |file: &Path| -> FxHashSet<_> {
            places
                .iter()
                .filter(|(other, _)| other == file)
                .flat_map(|(_, places)| places.clone())
                .collect()
        };
        if let Symbol::Member(slot) = &symbol {
            self.check_family(slot, new)?;
        }
        if self
            .in_each_module(old, |file, view| view.has_sibling(&renamed_in(file), new))
            .contains(&true)
        {
            return Err(format!("its table has a `{new}` already"));
        }
        let unresolved = self.in_each_module(old, |file, view| {
            (file.to_owned(), view.unresolved(old, &renamed_in(file)))
        });
        let is_declared_elsewhere =
            unresolved.iter().any(|(_, unresolved)| unresolved.is_declared_elsewhere);
        let mut renaming = Renaming { places, guessed: Vec::new(), left: Vec::new() };
        for (file, Unresolved { left, guessed, .. }) in unresolved {
            renaming.left.extend(left.into_iter().map(|place| (file.clone(), place)));
            renaming.guessed.extend(
                guessed
                    .into_iter()
                    .filter(|_| is_declared_elsewhere)
                    .map(|place| (file.clone(), place)),
            );
        }
        Ok(renaming)
    }

    fn check_family(&self, member: &Slot, new: &str) -> Result<(), String> {
        let relatives = self.in_each_module(new, |_, view| view.relative_with(member, new));
        if let Some(class) = relatives.into_iter().flatten().next() {
            return Err(format!("`{class}` has a member `{new}` already"));
        }
        let is_used_by_hand = |file: &Path, view: &View| {
            let mut is_used = false;
            visit::each_expr(view.model.block, |expr| {
                is_used |= member_access(expr).is_some_and(|(_, name, _)| name.text == new)
            });
            (is_used && view.model.member_names().has("__index", &[NameUse::Assigned]))
                .then(|| paths::file_name(file).to_owned())
        };
        if self.model.modules.lineage(&member.member.class).is_complete {
            return Ok(());
        }
        match self.in_each_module(new, is_used_by_hand).into_iter().flatten().next() {
            Some(file) => {
                Err(format!("its hand-written base may have a `{new}` already, in {file}"))
            }
            None => Ok(()),
        }
    }

    /// Whether the object in front of one of the `places` has a field named `other`.
    fn has_sibling(&self, places: &FxHashSet<Span>, other: &str) -> bool {
        let is_taken = |(object, name, _): (_, &Name, _)| {
            places.contains(&name.span) && self.member(object, other).is_some()
        };
        self.innermost(|expr| member_access(expr).is_some_and(is_taken).then_some(())).is_some()
    }

    /// A class of this file that has both `member` and a member named `other`, or a base of such a
    /// class.
    fn relative_with(&self, member: &Slot, other: &str) -> Option<String> {
        let modules = &self.model.modules;
        let (lineage, name) = (modules.lineage(&member.member.class), member.name());
        let root = lineage.declarations(name).last()?.class;
        let own = (0..modules.own.classes.len()).map(|index| modules.own_lineage(index));
        let mut family = own.filter(|own| own.descends_from(&root)).chain([lineage.clone()]);
        family.find_map(|one| Some(one.get(other)?.member.class.name.to_string()))
    }
}

/// For each mention in the text, which declaration it means; and how many different names its
/// blocks declare.
fn bindings_in(text: &str) -> (Vec<Option<usize>>, [usize; 2]) {
    let tree = syntax::parse(text);
    let mut scopes = resolve(&tree.block);
    bind(&mut scopes, |_| false, &mut Vec::new());
    // Globals have no declaration, and are told apart by their first mention.
    let mut declared =
        Vec::from_iter(scopes.ids().filter(|&id| scopes[id].kind != BindingKind::Global));
    declared.sort_by_key(|&id| scopes[id].span.lo);
    let globals = Vec::from_iter(
        scopes
            .references_in(tree.block.span)
            .iter()
            .map(|used| used.binding)
            .filter(|&id| scopes[id].kind == BindingKind::Global),
    );
    let mut numbers = FxHashMap::default();
    for (number, id) in declared.iter().chain(&globals).enumerate() {
        numbers.entry(id).or_insert(number);
    }
    let bindings_in = scopes
        .references_in(tree.block.span)
        .iter()
        .map(|used| numbers.get(&used.binding).copied())
        .collect();
    let count = |is_wanted: &dyn Fn(BindingId) -> bool| {
        declared
            .iter()
            .filter(|&&id| is_wanted(id))
            .map(|&id| (scopes[id].name, scopes[id].scope.hi))
            .collect::<FxHashSet<_>>()
            .len()
    };
    let is_type =
        |id: BindingId| matches!(scopes[id].kind, BindingKind::Class(_) | BindingKind::Alias(_));
    (bindings_in, [count(&|id| scopes.is_variable(id)), count(&is_type)])
}
