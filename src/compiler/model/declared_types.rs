//! The type that annotations give an expression. Lowering asks, to cast only what Luau would misjudge.
//! No check does, as an annotation need not be true.

use std::sync::Arc;

use super::Model;
use super::lineage::{Lineage, MemberRef};
use super::module_graph::Value;
use super::type_expansion::Expanded;
use super::type_guards::overload_arms::Arm;
use crate::compiler::interface::ClassRef;
use crate::compiler::interface::types::{Generic, Key, Meaning, Scoped, Signature, Ty, TypeScope};
use crate::compiler::names::roblox;
use crate::compiler::names::scopes::{BindingId, BindingKind};
use crate::compiler::syntax::ast::*;

/// How many variables a type is traced through.
const MAX_COPIES: usize = 12;

/// A function whose declaration is evident.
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

/// Stands for one type that only Luau knows, such as that of `part.Position`.
fn some_type() -> Ty {
    Ty::global("unknown")
}

impl<'t> Model<'t> {
    pub fn declared_type(&self, expr: &'t Expr) -> Option<Scoped> {
        self.type_within(expr, MAX_COPIES)
    }

    pub fn declared_type_of(&self, id: BindingId) -> Option<Scoped> {
        self.variable_type(id, MAX_COPIES)
    }

    /// The members of a union and of the unions in it, or else the type alone.
    pub fn alternatives(&self, ty: &Scoped) -> Vec<Scoped> {
        let (mut found, mut pending) = (Vec::new(), vec![ty.clone()]);
        // A union may name itself.
        let mut unions = 0..100;
        while let Some(ty) = pending.pop() {
            match self.modules.expand(&ty) {
                Expanded::Other(Scoped { ty: Ty::Union(parts), scope }) if unions.next().is_some() => {
                    pending.extend(parts.iter().rev().map(|part| scope.of(part)))
                }
                _ => found.push(ty),
            }
        }
        found
    }

    /// What `T` or `T?` stands for.
    pub fn expand_present(&self, ty: &Scoped) -> Option<Expanded> {
        let mut present = self.alternatives(ty).into_iter().filter(|part| part.ty != Ty::Nil);
        present.next().filter(|_| present.next().is_none()).map(|only| self.modules.expand(&only))
    }

    fn type_within(&self, expr: &'t Expr, copies: usize) -> Option<Scoped> {
        let own = |ty: Ty| Some(self.modules.own_scope().of(&ty));
        let inner = |expr| self.type_within(expr, copies);
        if let Some(name) = self.reader().primitive(expr) {
            return own(Ty::global(name));
        }
        match &expr.kind {
            ExprKind::Nil => own(Ty::Nil),
            ExprKind::Table(items) => {
                let property = |item: &'t TableItem| {
                    let key =
                        item.name().map_or(Key::Indexer(Ty::global("number")), |name| Key::Name(name.text.clone()));
                    let ty = self.type_within(&item.value, copies.checked_sub(4)?)?;
                    self.modules.is_own(&ty.scope.module).then_some((None, key, ty.ty))
                };
                own(Ty::Table(items.iter().take(50).filter_map(property).collect()))
            }
            ExprKind::Function(function) => own(Ty::Function(Arc::new(self.reader().signature(function)))),
            ExprKind::Cast(_, ty) => Some(self.scoped(ty)),
            ExprKind::Parenthesized(operand) | ExprKind::Unary(_, operand) => inner(operand),
            ExprKind::Binary(BinaryOperator::Arithmetic | BinaryOperator::Concat, left, right) => {
                let is_typed = |side| inner(side).is_some_and(|ty| ty.ty != Ty::any());
                own(if is_typed(right) && is_typed(left) { some_type() } else { Ty::any() })
            }
            ExprKind::Name(name) => {
                let id = self.scopes.binding_of(name)?;
                match self.value_of(expr) {
                    Value::Instance(class, _) if self.narrowing().is_narrowed(id, name.span) => {
                        Some(instance_type(&class))
                    }
                    _ => self.variable_type(id, copies),
                }
            }
            ExprKind::Field(object, name) => match self.class_of(object) {
                Some(class) => self.modules.lineage(&class).get(&name.text)?.field_type(),
                None => self.member_type(&inner(object)?, Some(&name.text)),
            },
            ExprKind::Index(object, key) => self.member_type(&inner(object)?, key.string_value(self.text).as_deref()),
            ExprKind::Call(call) => {
                let key = (expr.span, copies);
                let known = self.result_types.borrow().get(&key).cloned();
                known.unwrap_or_else(|| {
                    let found = self.result_type(call, copies);
                    self.result_types.borrow_mut().insert(key, found.clone());
                    found
                })
            }
            _ => None,
        }
    }

    fn variable_type(&self, id: BindingId, copies: usize) -> Option<Scoped> {
        let (binding, copies) = (&self.scopes[id], copies.checked_sub(1)?);
        let own = |ty: Ty| Some(self.modules.own_scope().of(&ty));
        match (binding.kind, binding.iterates) {
            _ if let Some(annotation) = binding.annotation => Some(self.scoped(annotation)),
            (BindingKind::Receiver(class), _) => Some(instance_type(&self.modules.own_class(class))),
            (BindingKind::Global, _) => own(some_type())
                .filter(|_| roblox::is_datatype(binding.name) || binding.name == "Enum" || binding.name == "Instance"),
            (BindingKind::Function, _) => own(Ty::Function(Arc::new(self.reader().signature(binding.function?)))),
            (_, Some(([first, _, ..], 0))) if first.as_name().is_none() => own(Ty::global("number")),
            (_, Some(([iterated], 1))) => {
                let is_iterator =
                    |call: &&Call| ["pairs", "ipairs"].iter().any(|name| self.scopes.is_builtin(&call.callee, name));
                let table = iterated.as_call().filter(is_iterator).and_then(|call| call.arguments.first());
                self.member_type(&self.type_within(table.unwrap_or(iterated), copies)?, None)
            }
            // One that starts as nil takes its type from what is assigned later.
            _ => self.type_within(binding.value?, copies).filter(|ty| ty.ty != Ty::Nil),
        }
    }

    /// Of the member `name`, or with `None` of an element.
    pub fn member_type(&self, object: &Scoped, name: Option<&str>) -> Option<Scoped> {
        let Scoped { ty, scope } = match self.expand_present(object)? {
            Expanded::Class(class, arguments) => return self.lineage_with(&class, arguments).get(name?)?.field_type(),
            Expanded::Other(other) => other,
            _ => return None,
        };
        match &ty {
            Ty::Array(_, element) => Some(scope.of(element)),
            Ty::Table(properties) => {
                let named =
                    properties.iter().find(|(_, key, _)| matches!(key, Key::Name(key) if Some(key.as_str()) == name));
                let indexed = || properties.iter().find(|(_, key, _)| matches!(key, Key::Indexer(_)));
                named.or_else(indexed).map(|(.., value)| scope.of(value))
            }
            _ if ty == Ty::any() => Some(scope.of(&ty)),
            Ty::Named(named) if named.meaning == Meaning::Global && name != Some("Value") => {
                Some(scope.of(&some_type()))
            }
            _ => None,
        }
    }

    fn lineage_with(&self, class: &ClassRef, arguments: Vec<Scoped>) -> std::rc::Rc<Lineage> {
        match class.generics.is_empty() {
            true => self.modules.lineage(class),
            false => {
                self.modules.lineage_in(class, TypeScope::inside(&class.module, &class.generics, arguments)).into()
            }
        }
    }

    fn result_type(&self, call: &'t Call, copies: usize) -> Option<Scoped> {
        if let Some(class) = self.restored_by(call) {
            return Some(instance_type(&class));
        }
        let Some(callable) = self.callable_within(call, copies) else {
            // What Roblox's constructors give is typed. What its methods give is often `any`.
            return self
                .type_within(&call.callee, copies)
                .filter(|ty| ty.ty == Ty::any() || ty.ty == some_type() && call.method.is_none());
        };
        if let Some(class) = &callable.constructs {
            return Some(instance_type(class));
        }
        let (first, others) = callable.signatures.split_first()?;
        let scope = callable.scope.forgetting(&first.generics);
        Some(scope.of(match &first.returns {
            returns if others.iter().any(|other| other.returns != *returns) => return None,
            Ty::Variadic(element) => element,
            Ty::List(values) => values.first()?,
            returns => returns,
        }))
    }

    pub fn callable(&self, call: &'t Call) -> Option<Callable> {
        self.callable_within(call, MAX_COPIES)
    }

    fn callable_within(&self, call: &'t Call, copies: usize) -> Option<Callable> {
        let (modules, callee, has_receiver) = (&self.modules, call.plain_callee(), call.method.is_some());
        let of_member = |member: &MemberRef, has_receiver, constructs| {
            let function = member.as_function()?;
            let (signatures, arms) = (function.signatures.clone(), Arm::of_member(modules, member, function));
            let is_open = |generic: &&Generic| member.scope.argument(&generic.name).is_none();
            let outer = member.class.generics.iter().filter(is_open).cloned().collect();
            Some(Callable { signatures, scope: member.scope.clone(), outer, arms, has_receiver, constructs })
        };
        let constructor =
            |class: &ClassRef| of_member(modules.lineage(class).initializer()?.0, true, Some(class.clone()));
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
            constructor(&class).or_else(|| Some(Callable { constructs: Some(class.clone()), ..from_fields() }))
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
        let ty = self.type_within(object.unwrap_or(callee), copies)?;
        let function = match self.expand_present(&ty)? {
            Expanded::Class(class, arguments) => {
                return of_member(&self.lineage_with(&class, arguments).get(name)?.member, has_receiver, None);
            }
            _ if object.is_some() => modules.expand(&self.member_type(&ty, Some(name))?),
            function => function,
        };
        let Expanded::Other(Scoped { ty: Ty::Function(signature), scope }) = function else { return None };
        Some(plain(vec![(*signature).clone()], scope, Vec::new()))
    }
}

pub fn instance_type(class: &ClassRef) -> Scoped {
    TypeScope::new(&class.module).of(&Ty::class(class.index, &class.name))
}
