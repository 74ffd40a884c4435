//! What a call runs, which of its arms fit, and what it gives.

use std::iter::repeat;

use super::types::{instance_type, some_type};
use crate::compiler::interface::ClassRef;
use crate::compiler::interface::types::{Generic, Key, Meaning, Scoped, Signature, Ty, TypeScope};
use crate::compiler::interface::value_origin::ValueOrigin;
use crate::compiler::model::Model;
use crate::compiler::model::lineage::MemberRef;
use crate::compiler::model::module_graph::Value;
use crate::compiler::model::type_expansion::Expanded;
use crate::compiler::model::type_guards::TypeGuard;
use crate::compiler::model::type_guards::literal_matching::{literal_type, may_pass};
use crate::compiler::model::type_guards::overload_arms::Arm;
use crate::compiler::names::roblox;
use crate::compiler::syntax::ast::*;

/// A function whose declaration is known.
pub struct Callable {
    /// One, or one for each arm.
    pub signatures: Vec<Signature>,
    pub scope: TypeScope,
    /// The type parameters of its class that `scope` gives no argument for.
    pub outer: Vec<Generic>,
    pub arms: Vec<Arm>,
    /// Whether the call supplies the first parameter without writing it.
    pub has_receiver: bool,
    pub constructs: Option<ClassRef>,
}

/// What an argument is judged by.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    Literals,
    /// Its declared type too, which need not be true.
    Types,
}

impl Callable {
    /// The type of the parameter that the written argument with this index goes to.
    pub fn parameter(&self, index: usize) -> Option<Scoped> {
        let [signature] = &self.signatures[..] else { return None };
        Some(
            self.scope.of(signature
                .parameters
                .get(index + usize::from(self.has_receiver))?
                .ty
                .as_ref()?),
        )
    }
}

impl<'t> Model<'t> {
    /// The indexes of the arms that a call with these written arguments may run. `may_go_on` says
    /// that more arguments may follow.
    pub fn fitting_arms(
        &self,
        arms: &[Arm],
        has_receiver: bool,
        arguments: &'t [Expr],
        may_go_on: bool,
        evidence: Evidence,
    ) -> Vec<usize> {
        // Arguments beyond the widest arm are dropped, and trailing nils count as absent.
        let width = |arm: &Arm| if arm.rest.is_some() { usize::MAX } else { arm.tests.len() };
        let skipped = usize::from(has_receiver);
        let kept = &arguments[..arguments
            .len()
            .min(arms.iter().map(width).max().unwrap_or(0).saturating_sub(skipped))];
        let given = &kept[..kept
            .iter()
            .rposition(|last| literal_type(last) != Some("nil"))
            .map_or(0, |last| last + 1)];
        let count = skipped + given.len();
        let fits = |arm: &Arm| {
            let rest_is_optional = || {
                arm.tests.iter().skip(count).all(TypeGuard::may_accept_nil) && count >= arm.least
            };
            given
                .iter()
                .zip(skipped..)
                .all(|(argument, place)| self.may_fit(argument, arm.test_at(place), evidence))
                && (may_go_on || rest_is_optional())
        };
        (0..arms.len()).filter(|&index| fits(&arms[index])).collect()
    }

    fn may_fit(&self, argument: &'t Expr, test: &TypeGuard, evidence: Evidence) -> bool {
        let modules = &self.modules;
        if !may_pass(self, test, argument) {
            return false;
        } else if evidence == Evidence::Literals || literal_type(argument).is_some() {
            return true;
        } else if *test == TypeGuard::Nil {
            let may_be_nil =
                |ty: Scoped| self.alternatives(&ty).iter().any(|part| part.ty == Ty::Nil);
            return argument.is_multivalued() || self.type_of(argument).is_some_and(may_be_nil);
        }
        let is_opaque = |test: &TypeGuard| {
            test.parts()
                .iter()
                .any(|part| matches!(part, TypeGuard::Untestable(_) | TypeGuard::UnknownName(..)))
        };
        let known = self
            .datatype_made_by(argument)
            .or_else(|| Some(TypeGuard::of(modules, &self.type_of(argument)?)));
        known.filter(|known| !is_opaque(test) && !is_opaque(known)).is_none_or(|known| {
            match (test, &known) {
                // Luau's checker would take one for the other if their members were alike. Dispatch
                // does not.
                (TypeGuard::Class(_), TypeGuard::Class(_)) => {
                    test.covers(&known, modules) || known.covers(test, modules)
                }
                _ => test.may_overlap(&known, modules),
            }
        })
    }

    /// `Vector3.new(...)` or `Vector3.one`.
    fn datatype_made_by(&self, expr: &Expr) -> Option<TypeGuard> {
        let member =
            expr.as_call().filter(|call| call.method.is_none()).map_or(expr, |call| &call.callee);
        let ExprKind::Field(library, _) = &member.kind else { return None };
        let name = &library.as_name()?.text;
        let is_datatype =
            roblox::is_datatype(name) && !matches!(name.as_str(), "Instance" | "Enum");
        (is_datatype && self.scopes.is_builtin(library, name))
            .then(|| TypeGuard::Datatype(name.clone()))
    }

    pub(super) fn result_type(&self, call: &'t Call) -> Option<Scoped> {
        if let Some(class) = self.restored_by(call) {
            return Some(instance_type(&class));
        } else if let Some(result) = self.result_of_builtin(call) {
            return result;
        }
        let Some(callable) = self.callable(call) else {
            // What Roblox's constructors give is typed. What its methods give is often `any`.
            return self
                .type_of(&call.callee)
                .filter(|ty| ty.ty == Ty::any() || ty.ty == some_type() && call.method.is_none());
        };
        if let Some(class) = &callable.constructs {
            return Some(instance_type(class));
        }
        let arms = match &callable.arms[..] {
            [] | [_] => vec![0],
            arms => self.fitting_arms(
                arms,
                callable.has_receiver,
                &call.arguments,
                call.is_open_ended(),
                Evidence::Types,
            ),
        };
        let mut signatures = arms.into_iter().filter_map(|arm| callable.signatures.get(arm));
        let first = signatures.next()?;
        if signatures.any(|other| other.returns != first.returns || other.gives != first.gives) {
            return None;
        }
        if first.returns_self && call.method.is_some() {
            return self.type_of(&call.callee);
        }
        Some(self.scope_inside(&callable, first, call).of(
            match first.gives.as_ref().unwrap_or(&first.returns) {
                Ty::Variadic(element) => element,
                Ty::List(values) => values.first()?,
                returns => returns,
            },
        ))
    }

    /// The result of a built-in that returns one of its arguments, or part of one. The outer `None`
    /// means any other call.
    fn result_of_builtin(&self, call: &'t Call) -> Option<Option<Scoped>> {
        let first = call.arguments.first();
        Some(match self.scopes.builtin_called(call)? {
            ("require", _) => self.module_type(&self.reader().required_by(call)?),
            ("assert", None) | ("table", Some("freeze")) => self.type_of(first?),
            // A copy of an instance is mostly made to be changed into plain data.
            ("table", Some("clone")) => {
                self.type_of(first?).filter(|ty| self.modules.instance_class(ty).is_none())
            }
            ("table", Some("remove")) => self.element_type(first?),
            _ => return None,
        })
    }

    /// Infers the function's type parameters from arguments that go to a `T`, a `{ T }` or a
    /// `{ [K]: T }`.
    pub(super) fn scope_inside(
        &self,
        callable: &Callable,
        signature: &Signature,
        call: &'t Call,
    ) -> TypeScope {
        let argument_for = |generic: &Generic| {
            let parameters = signature.parameters.iter().skip(usize::from(callable.has_receiver));
            let rest = match &signature.rest {
                Some(Ty::Variadic(element)) => Some(&**element),
                _ => None,
            };
            let declared = parameters.map(|parameter| parameter.ty.as_ref()).chain(repeat(rest));
            let mut given = declared
                .zip(&call.arguments)
                .filter_map(|(ty, argument)| self.type_argument_from(generic, ty?, argument));
            let first = given.next()??;
            given.all(|other| other.is_some_and(|other| other.ty == first.ty)).then_some(first)
        };
        let known = signature
            .generics
            .iter()
            .filter_map(|generic| Some((generic.name.clone(), argument_for(generic)?)));
        callable.scope.forgetting(&signature.generics).with_arguments(known)
    }

    /// What `argument` makes of `generic`. `None` if its parameter's type, `declared`, has no
    /// bearing on that.
    fn type_argument_from(
        &self,
        generic: &Generic,
        declared: &Ty,
        argument: &'t Expr,
    ) -> Option<Option<Scoped>> {
        let is_generic = |ty: &Ty| match ty {
            Ty::Named(named) => named.meaning == Meaning::Generic && named.name == generic.name,
            _ => false,
        };
        Some(match declared {
            _ if is_generic(declared) => self.type_of(argument),
            Ty::Union(parts) if parts.iter().any(is_generic) => self.type_of(argument),
            Ty::Array(_, element) if is_generic(element) => self.element_type(argument),
            Ty::Table(entries) => match &entries[..] {
                [(_, Key::Indexer(_), value)] if is_generic(value) => self.element_type(argument),
                _ => return None,
            },
            _ => return None,
        })
    }

    pub fn callable(&self, call: &'t Call) -> Option<Callable> {
        let (modules, callee, has_receiver) =
            (&self.modules, call.plain_callee(), call.method.is_some());
        let of_member = |member: &MemberRef, has_receiver, constructs| {
            let function = member.as_function()?;
            let (signatures, arms) =
                (function.signatures.clone(), Arm::of_member(modules, member, function));
            let is_open = |generic: &&Generic| member.scope.argument(&generic.name).is_none();
            let outer = member.class.generics.iter().filter(is_open).cloned().collect();
            Some(Callable {
                signatures,
                scope: member.scope.clone(),
                outer,
                arms,
                has_receiver,
                constructs,
            })
        };
        let constructor = |class: &ClassRef| {
            of_member(modules.lineage(class).initializer()?.0, true, Some(class.clone()))
        };
        let plain = |signatures, scope, arms| Callable {
            signatures,
            scope,
            outer: Vec::new(),
            arms,
            has_receiver,
            constructs: None,
        };
        let construction = |class: ClassRef| {
            let from_fields = || plain(Vec::new(), TypeScope::new(&class.module), Vec::new());
            constructor(&class)
                .or_else(|| Some(Callable { constructs: Some(class.clone()), ..from_fields() }))
        };
        let (object, name) = match (&call.method, &callee.kind) {
            (Some(method), _) => (Some(callee), method.text.as_str()),
            (None, ExprKind::Field(object, name)) => (Some(&**object), name.text.as_str()),
            _ => (None, ""),
        };
        if self.is_super(object.unwrap_or(callee)) {
            let base = self.base_around(callee.span)?;
            let member = base.function(if object.is_some() { name } else { "__init" })?.0;
            return of_member(member, has_receiver || object.is_none(), None);
        }
        let origin = match object {
            Some(object) => self.reader().origin(object).field(name),
            None => self.reader().origin(callee),
        };
        match self.value_at(&origin) {
            Value::Class(class) if class.has_own_metatable => return None,
            Value::Class(class) if !has_receiver => return construction(class),
            Value::Overload(overload) => {
                let arms = Arm::of_block(modules, &overload);
                return Some(plain(overload.arms.clone(), TypeScope::new(&overload.module), arms));
            }
            _ => {}
        }
        if let Some(class) = object.and_then(|object| self.class_of(object)) {
            return match modules.lineage(&class).get(name) {
                Some(slot) => of_member(&slot.member, has_receiver, None),
                None => construction(class).filter(|_| name == "new"),
            };
        }
        // The file may replace a module's function, as a test does with a stub.
        let is_replaced = |module: &'t Expr| {
            matches!(self.reader().origin(module), ValueOrigin::Import(..))
                && self.scopes.writes_field(module, Some(name))
        };
        if object.is_some_and(is_replaced) {
            return None;
        }
        let ty = self.type_of(object.unwrap_or(callee))?;
        let function = match self.expand_present(&ty)? {
            Expanded::Class(class, arguments) => {
                return of_member(
                    &self.lineage_with(&class, arguments).get(name)?.member,
                    has_receiver,
                    None,
                );
            }
            _ if object.is_some() => modules.expand(&self.member_type(&ty, Some(name))?),
            function => function,
        };
        let Expanded::Other(Scoped { ty: Ty::Function(signature), scope }) = function else {
            return None;
        };
        Some(plain(vec![(*signature).clone()], scope, Vec::new()))
    }
}
