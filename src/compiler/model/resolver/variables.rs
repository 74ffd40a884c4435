//! The type of a variable with no annotation: from its value, its loop, its base's method, or the
//! function that is given it as a callback.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::remembered;
use super::types::{instance_type, some_type};
use crate::base::text::SpanExt;
use crate::compiler::interface::types::{Key, Scoped, Ty};
use crate::compiler::model::Model;
use crate::compiler::model::type_expansion::Expanded;
use crate::compiler::names::roblox;
use crate::compiler::names::scopes::{BindingId, BindingKind};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit::{self, Visitor};

/// Where variables get their values, other than from their own statement.
#[derive(Default)]
pub struct Sources<'t> {
    /// `None` for a later result of a call, and for `+=` and the like.
    assigned: FxHashMap<BindingId, Vec<Option<&'t Expr>>>,
    /// Each parameter of a function that is an argument or a member, with its index.
    parameters: FxHashMap<BindingId, (Owner<'t>, usize)>,
}

#[derive(Clone, Copy)]
enum Owner<'t> {
    /// The call, and the function's place among its arguments.
    Callback(&'t Call, usize),
    Member(&'t Member),
}

impl<'t> Model<'t> {
    fn sources(&self) -> &Sources<'t> {
        self.resolved.sources.get_or_init(|| {
            let mut finder = Finder { model: self, sources: Sources::default() };
            finder.block(self.block);
            finder.sources
        })
    }

    /// Every value that a local is given. `None` if one of them is not written out.
    pub(super) fn values_given_to(&self, id: BindingId) -> Option<Vec<&'t Expr>> {
        let later = self
            .sources()
            .assigned
            .get(&id)
            .filter(|later| later.len() == self.scopes[id].writes as usize)?;
        let is_bare = self.scopes[id].is_bare;
        (!is_bare)
            .then_some(self.scopes[id].value)
            .into_iter()
            .chain(later.iter().copied())
            .collect()
    }

    pub fn type_of_variable(&self, id: BindingId) -> Option<Scoped> {
        let binding = &self.scopes[id];
        let own = |ty: Ty| Some(self.modules.own_scope().of(&ty));
        let is_library =
            || roblox::is_datatype(binding.name) || matches!(binding.name, "Enum" | "Instance");
        remembered(&self.resolved.variable_types, id, None, || {
            match (binding.kind, binding.iterates) {
                _ if let Some(annotation) = binding.annotation => Some(self.scoped(annotation)),
                (BindingKind::Receiver(class), _) => {
                    Some(instance_type(&self.modules.own_class(class)))
                }
                (BindingKind::Global, _) => own(some_type()).filter(|_| is_library()),
                (BindingKind::Function, _) if binding.writes == 0 => {
                    own(Ty::Function(Arc::new(self.reader().signature(binding.function?))))
                }
                (BindingKind::Parameter, _) => {
                    self.type_of_parameter(id).filter(|_| binding.writes == 0)
                }
                (_, Some((iterated, place))) => {
                    self.type_in_loop(iterated, place).filter(|_| binding.writes == 0)
                }
                _ if matches!(binding.value?.kind, ExprKind::Table(_)) => {
                    own(self.reader().shape_of_variable(id, self.block)?)
                }
                // Only a number, a string or a boolean is sure to stay what it starts as.
                _ if binding.writes > 0 => {
                    own(Ty::global(self.reader().primitive(binding.value?)?))
                }
                _ => self.type_of(binding.value?).filter(|ty| ty.ty != Ty::Nil),
            }
        })
    }

    fn type_in_loop(&self, iterated: &'t [Expr], place: usize) -> Option<Scoped> {
        let container = match iterated {
            [next, container] if self.scopes.is_builtin(next, "next") => container,
            [first, _, ..] if first.as_name().is_none() && place == 0 => {
                return Some(self.modules.own_scope().of(&Ty::global("number")));
            }
            [only] => match only
                .as_call()
                .map(|call| (self.scopes.builtin_called(call), &call.arguments[..]))
            {
                Some((Some(("pairs" | "ipairs", None)), [container])) => container,
                _ => only,
            },
            _ => return None,
        };
        let table = self.type_of(container)?;
        match (place, self.expand_present(&table)?) {
            (0, Expanded::Other(Scoped { ty: Ty::Table(entries), scope })) => match &entries[..] {
                [(_, Key::Indexer(key), _)] => Some(scope.of(key)),
                _ => None,
            },
            // A record's named fields are looped over too.
            (1, Expanded::Other(Scoped { ty: Ty::Table(entries), .. })) if entries.len() > 1 => {
                None
            }
            (1, _) => self.member_type(&table, None),
            _ => None,
        }
    }

    /// The type that a base gives the parameter with this index of the method that `member`
    /// overrides.
    fn inherited_parameter(&self, member: &Member, index: usize) -> Option<Scoped> {
        let lineage = self.modules.own_lineage(self.scopes.class_around(member.span.start())?);
        let own = &member.functions().first()?.parameters;
        let mut overridden = lineage
            .declarations(&member.name.text)
            .skip(1)
            .filter(|base| base.is_method() && base.name != "__init");
        overridden.find_map(|base| {
            let [signature] = &base.as_function()?.signatures[..] else { return None };
            let inherited = signature.parameters.get(index)?;
            // An override that adds parameters may have put one in front.
            let may_have_moved = own.len() > signature.parameters.len()
                && inherited.name.as_ref() != Some(&own.get(index)?.name.text);
            let ty = inherited.ty.clone().filter(|_| !may_have_moved)?;
            // Luau does not know of this type, as it does of one that is written.
            Some(base.scope.of(&Ty::Assumed(Arc::new(ty))))
        })
    }

    fn type_of_parameter(&self, id: BindingId) -> Option<Scoped> {
        let &(owner, index) = self.sources().parameters.get(&id)?;
        match owner {
            Owner::Member(member) => self.inherited_parameter(member, index),
            Owner::Callback(call, _)
                if self.scopes.builtin_called(call) == Some(("table", Some("sort"))) =>
            {
                self.element_type(call.arguments.first()?)
            }
            Owner::Callback(call, place) => {
                let callable = self.callable(call)?;
                let scope = self.scope_inside(&callable, callable.signatures.first()?, call);
                let Expanded::Other(callback) =
                    self.expand_present(&scope.of(&callable.parameter(place)?.ty))?
                else {
                    return None;
                };
                let Ty::Function(signature) = &callback.ty else { return None };
                Some(callback.scope.of(signature.parameters.get(index)?.ty.as_ref()?))
            }
        }
    }
}

struct Finder<'m, 't> {
    model: &'m Model<'t>,
    sources: Sources<'t>,
}

impl<'t> Finder<'_, 't> {
    fn add_parameters(&mut self, function: &Function, owner: Owner<'t>) {
        for (index, parameter) in
            function.parameters.iter().enumerate().filter(|(_, one)| one.annotation.is_none())
        {
            self.sources.parameters.extend(
                self.model.scopes.declared_at(parameter.name.span).map(|id| (id, (owner, index))),
            );
        }
    }
}

impl<'t> Visitor<'t> for Finder<'_, 't> {
    fn statement(&mut self, statement: &'t Statement) {
        if let StatementKind::Assign { targets, values } = &statement.kind {
            for (index, target) in targets.iter().enumerate() {
                if let Some(id) = self.model.scopes.named_by(target) {
                    self.sources.assigned.entry(id).or_default().push(values.get(index));
                }
            }
        }
        visit::walk_statement(self, statement);
    }

    fn member(&mut self, member: &'t Member) {
        if let MemberKind::Function(function) = &member.kind {
            self.add_parameters(function, Owner::Member(member));
        }
        visit::walk_member(self, member);
    }

    fn expr(&mut self, expr: &'t Expr) {
        if let ExprKind::Call(call) = &expr.kind {
            for (place, argument) in call.arguments.iter().enumerate() {
                if let ExprKind::Function(function) = &argument.kind {
                    self.add_parameters(function, Owner::Callback(call, place));
                }
            }
        }
        visit::walk_expr(self, expr);
    }
}
