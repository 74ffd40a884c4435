//! Types as other modules see them: names resolved, and no positions that could change a hash.

mod of_tables;
mod of_values;
mod read;
mod scope;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

pub use read::TypeReader;
pub use scope::{Scoped, TypeScope};
use smol_str::SmolStr;
use swc_common::Span;

use super::value_origin::ValueOrigin;
use crate::compiler::names::scopes::BindingId;
use crate::compiler::syntax::ast::*;

/// Data that moves when unrelated text is edited, and so takes no part in comparing or hashing.
#[derive(Debug, Clone, Copy, Default)]
pub struct Incidental<T>(pub T);

impl<T> Hash for Incidental<T> {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl<T> PartialEq for Incidental<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

#[derive(Debug, Clone, PartialEq, Hash)]
pub enum Ty {
    Nil,
    Boolean(bool),
    /// A string singleton, as a one-line literal.
    String(SmolStr),
    Named(Arc<Named>),
    /// `typeof` of the expression at this place in the type's own file.
    Typeof(Incidental<Span>),
    /// The type of a hand-written class's instances as it is written, and a table type for their
    /// fields. With an origin, it is `typeof(origin.new())`, which is an object only if that
    /// function makes a table.
    Object(Arc<Ty>, Arc<Ty>, Option<ValueOrigin>),
    /// The type of a call that makes an instance if the origin turns out to be a class.
    Constructed(Arc<Construction>),
    /// A type that was worked out from a value. Luau is told of it, but no check requires other
    /// values to have it.
    Assumed(Arc<Ty>),
    Array(Option<Access>, Arc<Ty>),
    Table(Arc<[(Option<Access>, Key, Ty)]>),
    Function(Arc<Signature>),
    Union(Arc<[Ty]>),
    Intersection(Arc<[Ty]>),
    List(Arc<[Ty]>),
    Variadic(Arc<Ty>),
    GenericPack(SmolStr),
}

#[derive(Debug, Clone, PartialEq, Hash)]
pub struct Named {
    pub name: SmolStr,
    pub meaning: Meaning,
    pub arguments: Option<Vec<Ty>>,
    pub place: Incidental<Span>,
}

#[derive(Debug, Clone, PartialEq, Hash)]
pub enum Meaning {
    /// Luau's, Roblox's, or unknown.
    Global,
    /// `Enum.Name`, or any other prefix that is no variable.
    InGlobal(SmolStr),
    Generic,
    /// Text that lowering has written for the output already.
    Verbatim,
    /// An index into `Interface::aliases`.
    Alias(usize),
    /// An index into `Interface::classes`.
    Class(usize),
    /// `variable.Name`.
    InModule(ValueOrigin, Incidental<BindingId>),
    /// The name of a variable: its class if it holds one, and otherwise `Global`.
    Variable(ValueOrigin, Incidental<BindingId>),
}

#[derive(Debug, Clone, PartialEq, Hash)]
pub enum Key {
    Name(SmolStr),
    Indexer(Ty),
}

#[derive(Debug, Clone, PartialEq, Hash)]
pub struct Generic {
    pub name: SmolStr,
    pub is_pack: bool,
    pub default: Option<Ty>,
}

#[derive(Debug, Clone, PartialEq, Hash)]
pub struct Parameter {
    pub name: Option<SmolStr>,
    pub ty: Option<Ty>,
    pub if_nil: IfNil,
}

/// What a function's body does about a parameter that is nil, whatever its annotation says.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum IfNil {
    Unknown,
    Raises,
    /// It tests the parameter before any other use.
    Handles,
}

impl Parameter {
    /// The `self` of `function a:b()`.
    pub fn implicit_self() -> Parameter {
        Parameter { name: Some("self".into()), ty: None, if_nil: IfNil::Unknown }
    }

    pub fn is_self(&self) -> bool {
        self.name.as_deref() == Some("self")
    }
}

#[derive(Debug, Clone, PartialEq, Hash)]
pub struct Signature {
    pub generics: Vec<Generic>,
    pub parameters: Vec<Parameter>,
    /// The `...`, as a type pack.
    pub rest: Option<Ty>,
    /// The annotated result or, with no annotation, the type to use where Luau cannot infer one.
    pub returns: Ty,
    pub result: ResultKind,
    /// With no annotation, the class that each `return` constructs.
    pub gives: Option<Ty>,
    /// Whether it has no annotation, and each `return` gives `self`.
    pub returns_self: bool,
    /// Whether it has no annotation, and a body that does some work and ends with no result.
    pub returns_nothing: bool,
    /// Whether it is declared as `function a:b()`.
    pub has_implicit_self: bool,
    pub place: Incidental<Span>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum ResultKind {
    /// It is annotated, or there is none.
    Stated,
    /// One value, of a type that Luau infers and that an override most likely keeps.
    Inferred,
    /// As `Inferred`, but a table, an instance, an optional or several values, which an override is
    /// apt to change.
    Particular,
    /// Only `nil` or `{}`, which tells nothing of what an override gives.
    Placeholder,
}

impl Signature {
    /// Whether it is written to be called on its class with `:`.
    pub fn takes_class(&self) -> bool {
        self.parameters.first().is_some_and(|first| first.name.as_deref() == Some("cls"))
    }

    /// The signature of `new` for this `__init`. `instance` is a type that has been written for the
    /// output already.
    pub fn as_constructor(&self, instance: &str) -> Signature {
        let instance = Named {
            name: instance.into(),
            meaning: Meaning::Verbatim,
            arguments: None,
            place: Incidental::default(),
        };
        let parameters = self.parameters.iter().skip(1).cloned().collect();
        Signature {
            parameters,
            returns: Ty::Named(instance.into()),
            result: ResultKind::Stated,
            ..self.clone()
        }
    }
    pub fn takes_self(&self) -> bool {
        self.parameters.first().is_some_and(Parameter::is_self)
    }
}

/// `Name.new(...)` or `Name(...)`, where `Name` may turn out to be a class.
#[derive(Debug, Clone, PartialEq, Hash)]
pub struct Construction {
    pub origin: ValueOrigin,
    pub type_arguments: Arc<[Ty]>,
    /// The type of each argument that is a number, a string or a boolean.
    pub arguments: Vec<Option<Ty>>,
    /// The type if it is no class.
    pub otherwise: Ty,
}

impl Ty {
    pub fn instance_of(origin: ValueOrigin) -> Ty {
        let (type_arguments, arguments) = (Arc::from([]), Vec::new());
        Ty::Constructed(Arc::new(Construction {
            origin,
            type_arguments,
            arguments,
            otherwise: Ty::any(),
        }))
    }

    pub fn global(name: &str) -> Ty {
        Ty::Named(Arc::new(Named {
            name: name.into(),
            meaning: Meaning::Global,
            arguments: None,
            place: Incidental::default(),
        }))
    }

    /// The instances of the class with this index.
    pub fn class(index: usize, name: &str) -> Ty {
        let meaning = Meaning::Class(index);
        Ty::Named(Arc::new(Named {
            name: name.into(),
            meaning,
            arguments: None,
            place: Incidental::default(),
        }))
    }

    pub fn any() -> Ty {
        Ty::global("any")
    }

    pub fn any_values() -> Ty {
        Ty::Variadic(Arc::new(Ty::any()))
    }

    pub fn no_values() -> Ty {
        Ty::List(Arc::new([]))
    }

    /// Where it is written, if that has been kept.
    pub fn place(&self) -> Option<Span> {
        match self {
            Ty::Named(named) => Some(named.place.0),
            Ty::Function(signature) => Some(signature.place.0),
            Ty::Array(_, inner) | Ty::Object(inner, ..) => inner.place(),
            Ty::Union(parts) | Ty::Intersection(parts) | Ty::List(parts) => {
                parts.iter().find_map(Ty::place)
            }
            _ => None,
        }
    }

    /// Expects an expanded type. `any` may be a class, as a result that Luau infers is written so.
    pub fn is_surely_no_class(&self) -> bool {
        *self != Ty::any() && !matches!(self, Ty::Typeof(_) | Ty::Intersection(_))
    }

    /// Whether it is a pack that can hold any number of values.
    pub fn is_tail(&self) -> bool {
        matches!(self, Ty::Variadic(_) | Ty::GenericPack(_))
    }
}
