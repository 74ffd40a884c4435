//! A type together with the module that it is written in, and what its type parameters stand for.

use std::rc::Rc;

use smol_str::SmolStr;

use super::{Generic, Ty};
use crate::compiler::interface::Module;

/// A type, with what is needed to read it.
#[derive(Debug, Clone)]
pub struct Scoped {
    pub ty: Ty,
    pub scope: TypeScope,
}

/// The module that a type is written in, and what its type parameters stand for.
#[derive(Debug, Clone)]
pub struct TypeScope {
    pub module: Module,
    arguments: Rc<Vec<(SmolStr, Scoped)>>,
}

impl TypeScope {
    pub fn new(module: &Module) -> Self {
        Self { module: module.clone(), arguments: Rc::default() }
    }

    /// The scope inside a declaration with `generics` that is given `arguments`.
    pub fn inside(module: &Module, generics: &[Generic], arguments: Vec<Scoped>) -> Self {
        let mut scope = Self::new(module);
        let mut arguments = arguments.into_iter();
        for generic in generics {
            let unknown = if generic.is_pack { Ty::any_values } else { Ty::any };
            let argument = arguments
                .next()
                .unwrap_or_else(|| scope.of(&generic.default.clone().unwrap_or_else(unknown)));
            Rc::make_mut(&mut scope.arguments).push((generic.name.clone(), argument));
        }
        scope
    }

    /// The scope inside a function type, whose own `generics` hide ours.
    pub fn hiding(&self, generics: &[Generic]) -> Self {
        let mut scope = self.clone();
        if !generics.is_empty() {
            Rc::make_mut(&mut scope.arguments)
                .retain(|(name, _)| generics.iter().all(|generic| generic.name != *name));
        }
        scope
    }

    /// The scope in which each of `generics` is `any`.
    pub fn forgetting(&self, generics: &[Generic]) -> Self {
        let mut scope = self.hiding(generics);
        Rc::make_mut(&mut scope.arguments)
            .extend(generics.iter().map(|generic| (generic.name.clone(), self.of(&Ty::any()))));
        scope
    }

    /// The scope in which these type parameters stand for these types.
    pub fn with_arguments(mut self, arguments: impl Iterator<Item = (SmolStr, Scoped)>) -> Self {
        arguments.for_each(|argument| Rc::make_mut(&mut self.arguments).insert(0, argument));
        self
    }

    pub fn of(&self, ty: &Ty) -> Scoped {
        Scoped { ty: ty.clone(), scope: self.clone() }
    }

    pub fn all(&self, types: &[Ty]) -> Vec<Scoped> {
        types.iter().map(|ty| self.of(ty)).collect()
    }

    pub fn argument(&self, name: &str) -> Option<&Scoped> {
        self.arguments.iter().find(|(parameter, _)| parameter == name).map(|(_, argument)| argument)
    }
}
