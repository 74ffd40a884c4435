//! The parts of a union, found by their literal, so that two large unions are not compared pair by
//! pair.

use std::ops::Deref;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::TypeGuard;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Alternatives(Arc<Indexed>);

#[derive(Debug, Default, PartialEq)]
struct Indexed {
    parts: Vec<TypeGuard>,
    /// The field that tells the parts apart, as `kind` does in `{ kind: "ice" }`. `None` if they
    /// are literals themselves.
    tag: Option<SmolStr>,
    by_literal: FxHashMap<SmolStr, Vec<usize>>,
    without_literal: Vec<usize>,
}

fn literal_of<'g>(test: &'g TypeGuard, tag: Option<&SmolStr>) -> Option<&'g SmolStr> {
    match (test, tag) {
        (TypeGuard::String(literal), None) => Some(literal),
        (TypeGuard::Table(fields), Some(tag)) => {
            literal_of(&fields.iter().find(|(name, _)| name == tag)?.1, None)
        }
        _ => None,
    }
}

impl Alternatives {
    /// The parts that may match `other`: those with the same literal, and those with none.
    pub fn compatible_with(&self, other: &TypeGuard) -> Box<dyn Iterator<Item = &TypeGuard> + '_> {
        let Indexed { parts, tag, by_literal, without_literal } = &*self.0;
        match literal_of(other, tag.as_ref()) {
            Some(literal) => Box::new(
                by_literal
                    .get(literal)
                    .into_iter()
                    .flatten()
                    .chain(without_literal)
                    .map(|&index| &parts[index]),
            ),
            None => Box::new(parts.iter()),
        }
    }
}

impl FromIterator<TypeGuard> for Alternatives {
    fn from_iter<I: IntoIterator<Item = TypeGuard>>(parts: I) -> Self {
        let mut all = Indexed { parts: parts.into_iter().collect(), ..Indexed::default() };
        if let Some(TypeGuard::Table(fields)) = all.parts.first() {
            all.tag = fields
                .iter()
                .find(|(_, field)| matches!(field, TypeGuard::String(_)))
                .map(|(name, _)| name.clone());
        }
        for (index, part) in all.parts.iter().enumerate() {
            match literal_of(part, all.tag.as_ref()) {
                Some(literal) => all.by_literal.entry(literal.clone()).or_default().push(index),
                None => all.without_literal.push(index),
            }
        }
        Alternatives(Arc::new(all))
    }
}

impl Deref for Alternatives {
    type Target = [TypeGuard];

    fn deref(&self) -> &[TypeGuard] {
        &self.0.parts
    }
}
