//! Renaming a variable in its file, or a class, a member or a function across the project.

use std::path::{Path, PathBuf};

use swc_common::Span;

use super::{Guess, Symbol, View, member_access};
use crate::base::paths;
use crate::base::text::splice;
use crate::compiler::interface::is_special;
use crate::compiler::model::lineage::Slot;
use crate::compiler::names::hoisting::bind;
use crate::compiler::names::resolve::resolve;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::{self, is_identifier, visit};

pub struct Renaming {
    pub places: Vec<(PathBuf, Vec<Span>)>,
    /// Uses of the name that may or may not mean the symbol, and so are left.
    pub unfollowed: Vec<(PathBuf, Span)>,
}

impl View<'_, '_> {
    /// The symbol at `offset` and the place of its name, or why it cannot be renamed.
    pub fn renamable(&self, offset: usize) -> Result<(Symbol, Span), String> {
        let (symbol, place) = self.symbol_at(offset).ok_or("there is nothing here that luaux can rename")?;
        let (scopes, word) = (&self.model.scopes, self.model.source(place));
        let variable = scopes.reference_at(place).map(|mention| mention.binding).or(scopes.declared_at(place));
        // A variable with a name of its own for a class is renamed by itself.
        let symbol = variable.filter(|_| symbol.shared_name() != Some(word)).map_or(symbol, Symbol::Variable);
        let is_ours = |(file, _): (PathBuf, Span)| {
            file == self.model.modules.own.file()
                || paths::is_luaux(&file)
                || self.index.workspace.resolver.project.holds(&file)
        };
        match &symbol {
            _ if matches!(word, "self" | "super") || is_special(word) => {
                Err(format!("`{word}` has its meaning by its name"))
            }
            Symbol::Constructor(_) | Symbol::File(_) => Err("this is not a name that is declared".into()),
            Symbol::Member(_) if word == "new" => Err("`new` has its meaning by its name".into()),
            Symbol::Variable(id) if scopes[*id].is_exported => Err("other modules may use this export".into()),
            Symbol::Variable(_) => Ok((symbol, place)),
            _ if symbol.shared_name() != Some(word) => Err("this is not a name".into()),
            _ if !self.identity(&symbol).is_some_and(is_ours) => Err(format!("`{word}` is declared in a package")),
            _ => Ok((symbol, place)),
        }
    }

    pub fn rename(&self, offset: usize, new: &str) -> Result<Renaming, String> {
        let (symbol, place) = self.renamable(offset)?;
        if !is_identifier(new) || matches!(symbol, Symbol::Member(_)) && (is_special(new) || new == "new") {
            return Err(format!("`{new}` cannot be its name"));
        }
        let places = self.references_to(&symbol, place);
        for (file, places) in places.iter().filter(|(_, places)| !places.is_empty()) {
            let text = self.index.text_of(file).ok_or("a file cannot be read")?;
            let renamed = splice(&text, places.iter().map(|&place| (place, new.to_owned())).collect());
            if meanings(&text) != meanings(&renamed) {
                return Err(format!("`{new}` would clash with another name in {}", paths::file_name(file)));
            }
        }
        let (old, mut unfollowed) = (self.model.source(place), Vec::new());
        if let Symbol::Member(slot) = &symbol
            && new != old
            && let Some(class) =
                self.in_each_module(new, |_, view| view.relative_with(slot, new)).into_iter().flatten().next()
        {
            return Err(format!("`{class}` has a member `{new}` already"));
        }
        if matches!(symbol, Symbol::Member(_) | Symbol::Field(_) | Symbol::Overload(_)) {
            let in_file = |file: &Path, view: &View| {
                view.unfollowed(old).into_iter().map(|place| (file.to_owned(), place)).collect::<Vec<_>>()
            };
            unfollowed = self.in_each_module(old, in_file).concat();
        }
        Ok(Renaming { places, unfollowed })
    }

    /// A class of this file that has both `member` and a member named `other`, or a base of such a class.
    fn relative_with(&self, member: &Slot, other: &str) -> Option<String> {
        let modules = &self.model.modules;
        let (lineage, name) = (modules.lineage(&member.member.class), member.name());
        let root = lineage.declarations(name).last()?.class;
        let own = (0..modules.own.classes.len()).map(|index| modules.own_lineage(index));
        let mut family = own.filter(|own| own.descends_from(&root)).chain([lineage.clone()]);
        family.find_map(|one| Some(one.get(other)?.member.class.name.to_string()))
    }

    /// Each `x.name` whose `x` is not known, and each `"name"` that is a key.
    fn unfollowed(&self, name: &str) -> Vec<Span> {
        let (mut places, text) = (Vec::new(), self.model.text);
        visit::each_expr(self.model.block, |expr| match (member_access(expr), &expr.kind) {
            (Some((object, member, _)), _) if member.text == name && self.member(object, name).is_none() => {
                let is_global = self.model.scopes.named_by(object).is_some_and(|id| !self.model.scopes.is_variable(id));
                let may_be_it = matches!(self.members_of(object), Err(Guess::Unknown | Guess::Typed(_)));
                places.extend((may_be_it && !is_global).then_some(member.span));
            }
            (_, ExprKind::Index(_, key)) if key.string_value(text).is_some_and(|key| key == name) => {
                places.push(key.span)
            }
            (_, ExprKind::Call(call))
                if self.model.fields_given_by(call).is_some() || self.model.restored_by(call).is_some() =>
            {
                // A table of fields that is not written in the call.
                let table = call
                    .arguments
                    .last()
                    .filter(|_| self.model.restored_by(call).is_some() || call.arguments[0].as_name().is_some());
                let table = table.map(|table| {
                    self.model.scopes.named_by(table).and_then(|id| self.model.scopes[id].value).unwrap_or(table)
                });
                if let Some(ExprKind::Table(items)) = table.map(|table| &table.kind) {
                    places.extend(
                        items.iter().filter_map(TableItem::name).filter(|key| key.text == name).map(|key| key.span),
                    );
                }
            }
            _ => {}
        });
        places
    }
}

/// For each mention in the text, the first that means the same; and how many different names its blocks declare.
fn meanings(text: &str) -> (Vec<usize>, usize) {
    let tree = syntax::parse(text);
    let mut scopes = resolve(&tree.block);
    bind(&mut scopes, |_| false, &mut Vec::new());
    let mut firsts = rustc_hash::FxHashMap::default();
    let mentions = scopes.references_in(tree.block.span).iter().enumerate();
    let meanings = mentions.map(|(index, used)| *firsts.entry(used.binding).or_insert(index)).collect();
    let declared = scopes.ids().filter(|&id| scopes.is_variable(id)).map(|id| (scopes[id].name, scopes[id].scope.hi));
    (meanings, declared.collect::<rustc_hash::FxHashSet<_>>().len())
}
