//! Follows a type's name through aliases and modules, to what it means.

use super::module_graph::{MAX_HOPS, ModuleGraph, Value};
use crate::compiler::interface::types::{
    Construction, Generic, Meaning, Named, Scoped, Ty, TypeScope,
};
use crate::compiler::interface::value_origin::ValueOrigin;
use crate::compiler::interface::{ClassRef, Module};
use crate::compiler::names::roblox;

/// What a type's name refers to.
pub enum Referent {
    Global,
    Class(ClassRef),
    /// An index into that module's aliases.
    Alias(Module, usize),
    Argument(Scoped),
    /// A type parameter that stands for itself.
    Generic,
    Unresolved,
}

/// A type with its aliases and parentheses taken away.
pub enum Expanded {
    /// With its type arguments.
    Class(ClassRef, Vec<Scoped>),
    /// A name that no module declares, or anything that is not a name.
    Other(Scoped),
    Generic,
    /// Why nothing is known of it.
    Opaque(String),
}

impl ModuleGraph<'_> {
    pub fn referent(&self, named: &Named, scope: &TypeScope) -> Referent {
        let module = &scope.module;
        match &named.meaning {
            Meaning::Global | Meaning::InGlobal(_) => Referent::Global,
            Meaning::Verbatim => Referent::Generic,
            Meaning::Generic => {
                scope.argument(&named.name).cloned().map_or(Referent::Generic, Referent::Argument)
            }
            Meaning::Alias(index) => Referent::Alias(module.clone(), *index),
            Meaning::Class(index) => {
                Referent::Class(ClassRef { module: module.clone(), index: *index })
            }
            Meaning::InModule(origin, _) => self
                .imported_module(module, origin)
                .map_or(Referent::Unresolved, |from| exported_type(&from, &named.name)),
            Meaning::Variable(origin, _) => match self.value(module, origin) {
                Value::Class(class) if !self.is_global_type(&named.name) => Referent::Class(class),
                Value::Unknown
                    if matches!(origin, ValueOrigin::Import(..))
                        && !self.is_global_type(&named.name) =>
                {
                    Referent::Unresolved
                }
                _ => Referent::Global,
            },
        }
    }

    pub fn is_global_type(&self, name: &str) -> bool {
        roblox::is_type(name) || self.host.declares_datatype(name)
    }

    pub fn expand(&self, scoped: &Scoped) -> Expanded {
        self.expand_until_object(scoped, false)
    }

    /// With `keeps_objects`, it stops at a `Ty::Object`, which is otherwise taken as it is written.
    pub fn expand_until_object(&self, scoped: &Scoped, keeps_objects: bool) -> Expanded {
        let mut current = scoped.clone();
        for _ in 0..MAX_HOPS {
            let Scoped { ty, scope } = &current;
            current = match ty {
                Ty::List(items) if items.len() == 1 => scope.of(&items[0]),

                Ty::Assumed(assumed) => scope.of(assumed),
                Ty::Object(written, ..) if !keeps_objects => scope.of(written),
                Ty::Constructed(made) => {
                    match self.constructed_class(&scope.module, &made.origin) {
                        Some(class) => {
                            return Expanded::Class(class, scope.all(&made.type_arguments));
                        }
                        None => scope.of(&made.otherwise),
                    }
                }
                Ty::Named(named) => match self.referent(named, scope) {
                    Referent::Global => return Expanded::Other(current),
                    Referent::Class(class) => {
                        return Expanded::Class(
                            class,
                            scope.all(named.arguments.as_deref().unwrap_or_default()),
                        );
                    }
                    Referent::Generic => return Expanded::Generic,
                    Referent::Argument(argument) => argument,
                    Referent::Unresolved => {
                        return Expanded::Opaque(format!(
                            "`{}` is not exported by a module that luaux can find and parse",
                            named.name
                        ));
                    }
                    Referent::Alias(module, index) => match aliased(&module, index, named, scope) {
                        Some(value) => value,
                        None => {
                            return Expanded::Opaque(format!(
                                "`{}` is a type function",
                                named.name
                            ));
                        }
                    },
                },
                _ => return Expanded::Other(current),
            };
        }
        Expanded::Opaque("it is defined in terms of itself".into())
    }

    /// The type arguments of a construction: the written ones, or those inferred from arguments
    /// that go to a parameter of type `T`.
    pub fn type_arguments(&self, class: &ClassRef, made: &Construction) -> Option<Vec<Ty>> {
        if made.type_arguments.len() == class.generics.len() {
            return Some(made.type_arguments.to_vec());
        }
        let initializer =
            class.member("__init").filter(|_| class.member("new").is_none())?.as_function()?;
        let [signature] = &initializer.signatures[..] else { return None };
        let told = |generic: &Generic| {
            let is_it = |ty: &Ty| matches!(ty, Ty::Named(named) if named.name == generic.name);
            let parameters = signature.parameters.iter().skip(1).zip(&made.arguments);
            let mut given =
                parameters.filter(|(parameter, _)| parameter.ty.as_ref().is_some_and(is_it));
            let (_, first) = given.next()?;
            given.all(|(_, other)| other == first).then(|| first.clone())?
        };
        class.generics.iter().map(told).collect()
    }

    /// The class of a `Class` or `Class?`.
    pub fn instance_class(&self, scoped: &Scoped) -> Option<ClassRef> {
        let class_of = |scoped: &Scoped| match self.expand(scoped) {
            Expanded::Class(class, _) => Some(class),
            _ => None,
        };
        match self.expand(scoped) {
            Expanded::Class(class, _) => Some(class),
            Expanded::Other(Scoped { ty: Ty::Union(parts), scope }) => match &parts[..] {
                [only, Ty::Nil] | [Ty::Nil, only] => class_of(&scope.of(only)),
                _ => None,
            },
            _ => None,
        }
    }
}

fn exported_type(module: &Module, name: &str) -> Referent {
    let class = module.classes.iter().position(|class| class.is_top_level && class.name == name);
    let alias = || module.aliases.iter().position(|alias| alias.is_exported && alias.name == name);
    match class {
        Some(index) => Referent::Class(ClassRef { module: module.clone(), index }),
        None => {
            alias().map_or(Referent::Unresolved, |index| Referent::Alias(module.clone(), index))
        }
    }
}

/// What the alias stands for where `named` mentions it. `None` for a type function.
pub(super) fn aliased(
    module: &Module,
    index: usize,
    named: &Named,
    scope: &TypeScope,
) -> Option<Scoped> {
    let alias = &module.aliases[index];
    let arguments = scope.all(named.arguments.as_deref().unwrap_or_default());
    Some(TypeScope::inside(module, &alias.generics, arguments).of(alias.value.as_ref()?))
}
