//! Expands a guess until its members or its signatures can be read.

use swc_common::Span;

use super::guess::{Field, Guess};
use super::{View, remembered};
use crate::compiler::interface::Module;
use crate::compiler::interface::types::{Key, Scoped, Signature, Ty, TypeScope};
use crate::compiler::model::type_expansion::Expanded;

/// How many unions and intersections are looked into, as an alias may refer to itself.
const MAX_NESTING: usize = 4;

impl View<'_, '_> {
    /// Loads a required module, resolves type aliases, and removes a `?`.
    pub fn expand(&self, guess: Guess) -> Guess {
        match guess {
            Guess::Required(file) => self.index.guess_in(&file, None, |view| view.module_value()),
            Guess::Typed(ty) => self.expand_type(&ty, MAX_NESTING),
            other => other,
        }
    }

    fn expand_type(&self, ty: &Scoped, nesting: usize) -> Guess {
        let Scoped { ty, scope } = match self.model.modules.expand(ty) {
            Expanded::Class(class, arguments) if arguments.is_empty() => {
                return self.instance(&class);
            }
            Expanded::Class(class, arguments) => {
                let scope = TypeScope::inside(&class.module, &class.generics, arguments);
                return Guess::Instance(self.model.modules.lineage_in(&class, scope).into());
            }
            Expanded::Other(other) => other,
            Expanded::Generic | Expanded::Opaque(_) => return Guess::Unknown,
        };
        let inner = |part: &Ty| self.expand_type(&scope.of(part), nesting - 1);
        match &ty {
            Ty::Union(parts)
                if let ([only, Ty::Nil] | [Ty::Nil, only], 1..) = (&parts[..], nesting) =>
            {
                inner(only)
            }
            Ty::Intersection(parts) if nesting > 0 => {
                let parts: Vec<_> = parts.iter().map(inner).collect();
                let fields: Vec<_> = parts.iter().flat_map(fields_of).collect();
                match parts.into_iter().find(|part| matches!(part, Guess::Instance(_))) {
                    Some(instance) => instance,
                    // The type of an overloaded function.
                    None if fields.is_empty() => Guess::Typed(scope.of(&ty)),
                    None => Guess::Table(fields.into()),
                }
            }
            Ty::Typeof(place) => self.guess_in(&scope.module, place.0, |view| {
                let expr = view.innermost(|expr| (expr.span == place.0).then_some(expr));
                expr.map_or(Guess::Unknown, |expr| view.guess(expr))
            }),
            _ => Guess::Typed(scope.of(&ty)),
        }
    }

    /// Runs `look` in the module, and expands and caches its guess about what is at `place`.
    pub(super) fn guess_in(
        &self,
        module: &Module,
        place: Span,
        look: impl FnOnce(&View) -> Guess,
    ) -> Guess {
        match self.model.modules.is_own(module) {
            true => {
                remembered(&self.index.guesses, (module.file().to_owned(), Some(place)), || {
                    self.expand(look(self))
                })
            }
            false => self.index.guess_in(module.file(), Some(place), look),
        }
    }

    /// The signatures of a function, each with the scope of its types.
    pub(super) fn signatures(&self, function: Guess) -> Vec<(Signature, TypeScope)> {
        let of_type = |ty: Guess| match self.expand(ty) {
            Guess::Typed(Scoped { ty: Ty::Function(signature), scope }) => {
                Some(((*signature).clone(), scope))
            }
            _ => None,
        };
        match self.expand(function) {
            Guess::Overload(overload) => overload
                .arms
                .iter()
                .map(|arm| (arm.clone(), TypeScope::new(&overload.module)))
                .collect(),
            Guess::Typed(Scoped { ty: Ty::Intersection(parts), scope }) => {
                scope.all(&parts).into_iter().map(Guess::Typed).filter_map(of_type).collect()
            }
            other => Vec::from_iter(of_type(other)),
        }
    }
}

/// The fields of an expanded guess.
pub fn fields_of(guess: &Guess) -> Vec<Field> {
    let (entries, scope) = match guess {
        Guess::Table(fields) => return fields.to_vec(),
        Guess::Typed(Scoped { ty: Ty::Table(entries), scope }) => (entries, scope),
        _ => return Vec::new(),
    };
    // A key has no place of its own, but its type most often has one on the same line.
    let field = |(_, key, value): &(_, Key, Ty)| match key {
        Key::Name(name) => Some(Field {
            name: name.clone(),
            module: scope.module.clone(),
            place: value.place(),
            value: Guess::Typed(scope.of(value)),
        }),
        Key::Indexer(_) => None,
    };
    entries.iter().filter_map(field).collect()
}
