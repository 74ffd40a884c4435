//! Reads types out of one file's tree.

use std::sync::Arc;

use smol_str::SmolStr;
use swc_common::Span;

use super::{
    Generic, IfNil, Incidental, Key, Meaning, Named, Parameter, ResultKind, Signature, Ty,
};
use crate::base::text::SpanExt;
use crate::compiler::interface::require_path::require_path;
use crate::compiler::interface::value_origin::{ValueOrigin, ValueOrigins};
use crate::compiler::names::exits::never_returns;
use crate::compiler::names::scopes::{BindingId, BindingKind, Reference, Role, Scopes};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::literal;

#[derive(Clone, Copy)]
pub struct TypeReader<'a, 't> {
    pub text: &'t str,
    pub scopes: &'a Scopes<'t>,
    pub origins: &'a ValueOrigins,
}

impl TypeReader<'_, '_> {
    pub fn origin(&self, expr: &Expr) -> ValueOrigin {
        self.origins.of(self.text, self.scopes, expr)
    }

    pub fn ty(&self, ty: &Type) -> Ty {
        let written = self.as_written(ty);
        match self.object_fields(ty) {
            Some((fields, class)) => Ty::Object(Arc::new(written), Arc::new(fields), class),
            None => written,
        }
    }

    /// The parts of a `Ty::Object`, for each way in which a hand-written class's type is spelt.
    fn object_fields(&self, ty: &Type) -> Option<(Ty, Option<ValueOrigin>)> {
        let any_table = || Ty::Table(Arc::new([]));
        let expr = match &ty.kind {
            TypeKind::Typeof(expr) => expr,
            TypeKind::Named(named)
                if named.name.text == "setmetatable" && self.meaning(named) == Meaning::Global =>
            {
                return Some((self.ty(named.arguments.as_ref()?.first()?), None));
            }
            _ => return None,
        };
        let call = expr.as_call().filter(|call| call.method.is_none())?;
        match (
            &call.callee.kind,
            call.arguments.first().map(|table| &table.without_parentheses().kind),
        ) {
            (ExprKind::Field(class, name), _) if name.text == "new" => {
                Some((any_table(), Some(self.origin(class))))
            }
            _ if !self.scopes.is_builtin(&call.callee, "setmetatable") => None,
            (_, Some(ExprKind::Cast(_, fields))) => Some((self.ty(fields), None)),
            (_, Some(ExprKind::Table(items))) => {
                let field = |item: &TableItem| {
                    Some((None, Key::Name(item.name()?.text.clone()), self.type_of(&item.value)))
                };
                Some((Ty::Table(items.iter().filter_map(field).collect()), None))
            }
            _ => Some((any_table(), None)),
        }
    }

    fn as_written(&self, ty: &Type) -> Ty {
        match &ty.kind {
            TypeKind::Nil => Ty::Nil,
            TypeKind::Boolean(value) => Ty::Boolean(*value),
            TypeKind::String => Ty::String(self.string(ty.span)),
            TypeKind::Named(named) => Ty::Named(Arc::new(Named {
                name: named.name.text.clone(),
                meaning: self.meaning(named),
                arguments: named.arguments.as_deref().map(|arguments| self.all(arguments)),
                place: Incidental(ty.span),
            })),
            TypeKind::Typeof(expr) => Ty::Typeof(Incidental(expr.span)),
            TypeKind::Array(access, element) => Ty::Array(*access, Arc::new(self.ty(element))),
            TypeKind::Table(properties) => Ty::Table(
                properties
                    .iter()
                    .map(|property| {
                        (property.access, self.key(&property.key), self.ty(&property.value))
                    })
                    .collect(),
            ),
            TypeKind::Function(function) => {
                Ty::Function(Arc::new(self.function_type(function, ty.span)))
            }
            TypeKind::Union(parts) => Ty::Union(self.all(parts)),
            TypeKind::Intersection(parts) => Ty::Intersection(self.all(parts)),
            TypeKind::List(parts) => Ty::List(self.all(parts)),
            TypeKind::Variadic(element) => Ty::Variadic(Arc::new(self.ty(element))),
            TypeKind::GenericPack(name) => Ty::GenericPack(name.text.clone()),
            TypeKind::Missing => Ty::any(),
        }
    }

    pub fn all<C: FromIterator<Ty>>(&self, types: &[Type]) -> C {
        types.iter().map(|ty| self.ty(ty)).collect()
    }

    /// The string literal at `place`, in the one spelling that equal strings share.
    pub fn string(&self, place: Span) -> SmolStr {
        literal::quote(literal::string_bytes(place.of(self.text)).unwrap_or_default()).into()
    }

    fn key(&self, key: &PropertyKey) -> Key {
        match key {
            PropertyKey::Named(name) => Key::Name(name.text.clone()),
            PropertyKey::Bracketed(ty) => {
                let name = matches!(ty.kind, TypeKind::String)
                    .then(|| literal::string_value(ty.span.of(self.text)))
                    .flatten();
                name.map_or_else(|| Key::Indexer(self.ty(ty)), |name| Key::Name(name.into()))
            }
        }
    }

    fn meaning(&self, named: &NamedType) -> Meaning {
        let Some(reference) =
            self.scopes.reference_at(named.module.as_ref().unwrap_or(&named.name).span)
        else {
            return named
                .module
                .as_ref()
                .map_or(Meaning::Global, |module| Meaning::InGlobal(module.text.clone()));
        };
        let id = reference.binding;
        match (&named.module, self.scopes[id].kind, self.origins.of_binding(id)) {
            (Some(module), _, origin)
                if module.text == "Enum" && !matches!(origin, ValueOrigin::Import(..)) =>
            {
                Meaning::InGlobal(module.text.clone())
            }
            (Some(_), _, origin) => Meaning::InModule(origin, Incidental(id)),
            (None, _, origin) if reference.role == Role::ValueAsType => {
                Meaning::Variable(origin, Incidental(id))
            }
            (None, BindingKind::Alias(index), _) => Meaning::Alias(index),
            (None, BindingKind::Class(index), _) => Meaning::Class(index),
            (None, ..) => Meaning::Generic,
        }
    }

    pub fn generics(&self, generics: &Generics) -> Vec<Generic> {
        let read = |parameter: &GenericParameter| Generic {
            name: parameter.name.text.clone(),
            is_pack: parameter.is_pack,
            default: parameter.default.as_ref().map(|default| self.ty(default)),
        };
        generics.parameters.iter().map(read).collect()
    }

    fn function_type(&self, function: &FunctionType, place: Span) -> Signature {
        let read = |(name, ty): &(Option<Name>, Type)| Parameter {
            name: name.as_ref().map(|name| name.text.clone()),
            ty: Some(self.ty(ty)),
            if_nil: IfNil::Unknown,
        };
        let mut parameters: Vec<_> = function.parameters.iter().map(read).collect();
        let rest = parameters
            .pop_if(|last| last.ty.as_ref().is_some_and(Ty::is_tail))
            .and_then(|last| last.ty);
        Signature {
            generics: self.generics(&function.generics),
            parameters,
            rest,
            returns: self.ty(&function.returns),
            result: ResultKind::Stated,
            gives: None,
            returns_self: false,
            returns_nothing: false,
            has_implicit_self: false,
            place: Incidental(place),
        }
    }

    pub fn signature(&self, function: &Function) -> Signature {
        let read = |parameter: &Variable| Parameter {
            name: Some(parameter.name.text.clone()),
            ty: parameter.annotation.as_ref().map(|annotation| self.ty(annotation)),
            if_nil: self.if_nil(self.scopes.declared_at(parameter.name.span)),
        };
        let rest = function.vararg.as_ref().map(|vararg| {
            match vararg.annotation.as_ref().map(|annotation| self.ty(annotation)) {
                Some(pack @ Ty::GenericPack(_)) => pack,
                Some(element) => Ty::Variadic(Arc::new(element)),
                None => Ty::any_values(),
            }
        });
        let (returns, result) = match &function.returns {
            Some(returns) => (self.ty(returns), ResultKind::Stated),
            None => self.result_of(function),
        };
        let parameters = function.parameters.iter().map(read).collect();
        let returns_nothing = function.returns.is_none()
            && returns == Ty::no_values()
            && !function.body.statements.is_empty()
            && !never_returns(self.scopes, function);
        Signature {
            returns_nothing,
            has_implicit_self: false,
            generics: self.generics(&function.generics),
            parameters,
            rest,
            returns,
            result,
            gives: (result == ResultKind::Particular)
                .then(|| self.always_constructed(function))
                .flatten(),
            returns_self: result == ResultKind::Particular && self.always_returns_self(function),
            place: Incidental(function.header()),
        }
    }

    pub(super) fn if_nil(&self, parameter: Option<BindingId>) -> IfNil {
        let Some(id) = parameter else { return IfNil::Unknown };
        let scopes = self.scopes;
        let always_raises = |used: &Reference| {
            used.guard == 0
                && used.owner == scopes[id].owner
                && used.is_evaluated
                && (used.raises_on_nil || scopes.needs_a_value(used.span))
        };
        let is_assignment = |used: &Reference| used.role == Role::Write && !used.raises_on_nil;
        let mut before_assignment = scopes.mentions(id).take_while(|used| !is_assignment(used));
        if before_assignment.any(always_raises) {
            return IfNil::Raises;
        }
        match scopes.mentions(id).find(|used| !is_assignment(used)) {
            Some(first) if first.role == Role::NilTest => IfNil::Handles,
            _ => IfNil::Unknown,
        }
    }

    /// The module that a call of `require` names.
    pub fn required_by(&self, call: &Call) -> Option<ValueOrigin> {
        Some(ValueOrigin::Import(
            Arc::new(require_path(self.text, self.scopes, call.arguments.first()?)?),
            Vec::new(),
        ))
    }
}
