//! What a name means, and where that is declared.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use swc_common::Span;

use super::guess::Field;
use super::named_nodes::NamedNodes;
use super::{Guess, View, fields_of};
use crate::base::text::{SpanExt, line_span, span};
use crate::compiler::interface::require_path::require_path;
use crate::compiler::interface::types::{Signature, Ty, TypeScope};
use crate::compiler::interface::{ClassRef, Module, OverloadRef};
use crate::compiler::model::lineage::{Lineage, Slot};
use crate::compiler::model::module_graph::Value;
use crate::compiler::model::type_expansion::Referent;
use crate::compiler::names::scopes::{BindingId, BindingKind, Role};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;

pub enum Symbol {
    Class(ClassRef),
    /// The `new` of a class that declares none.
    Constructor(ClassRef),
    Member(Slot),
    Field(Field),
    Overload(OverloadRef),
    /// An index into the module's aliases.
    Alias(Module, usize),
    Variable(BindingId),
    /// What a `require` names.
    File(PathBuf),
}

impl Symbol {
    /// The name that it is declared with, if other files can mention it.
    pub fn shared_name(&self) -> Option<&str> {
        match self {
            Symbol::Class(class) => Some(&class.name),
            Symbol::Constructor(_) => Some("new"),
            Symbol::Member(slot) => Some(slot.name()),
            Symbol::Field(field) => Some(&field.name),
            Symbol::Overload(overload) => overload.name.rsplit(['.', ':']).next(),
            Symbol::Alias(module, index) => Some(&module.aliases[*index].name),
            Symbol::Variable(_) | Symbol::File(_) => None,
        }
    }

    /// The class that a call of it constructs.
    pub fn constructed_class(&self) -> Option<&ClassRef> {
        match self {
            Symbol::Class(class) | Symbol::Constructor(class) => Some(class),
            _ => None,
        }
    }

    /// Prefers a class or an overload block to the field that holds it.
    pub fn of_field(field: Field) -> Symbol {
        match field.value {
            Guess::Class(class) => Symbol::Class(class),
            Guess::Overload(overload) => Symbol::Overload(overload),
            _ => Symbol::Field(field),
        }
    }
}

/// The object and the name of `object.name` or `object:name(...)`, and whether it is the latter.
pub fn member_access(expr: &Expr) -> Option<(&Expr, &Name, bool)> {
    match &expr.kind {
        ExprKind::Field(object, name) => Some((object, name, false)),
        ExprKind::Call(call) => call.method.as_ref().map(|method| (&call.callee, method, true)),
        _ => None,
    }
}

impl<'t> View<'_, 't> {
    /// The symbol whose name touches `offset`, and the place of that name.
    pub fn symbol_at(&self, offset: usize) -> Option<(Symbol, Span)> {
        self.member_or_type_at(offset)
            .or_else(|| self.innermost(|expr| self.required_at(expr, offset)))
            .or_else(|| self.variable_at(offset))
    }

    /// As `symbol_at`, but never a required file, so that it takes no walk of the tree.
    pub(super) fn name_at(&self, offset: usize) -> Option<(Symbol, Span)> {
        self.member_or_type_at(offset).or_else(|| self.variable_at(offset))
    }

    fn member_or_type_at(&self, offset: usize) -> Option<(Symbol, Span)> {
        self.member_declared_at(offset).or_else(|| self.type_at(offset)).or_else(|| {
            self.named_nodes().exprs_at(offset).find_map(|expr| self.in_expression(expr, offset))
        })
    }

    pub(super) fn named_nodes(&self) -> &NamedNodes<'t> {
        self.named_nodes.get_or_init(|| NamedNodes::new(self.model.block))
    }

    fn required_at(&self, expr: &'t Expr, offset: usize) -> Option<(Symbol, Span)> {
        let is_require = |call: &&Call| self.model.scopes.is_builtin(&call.callee, "require");
        let call =
            expr.as_call().filter(|call| call.argument_list.touches(offset)).filter(is_require)?;
        Some((Symbol::File(self.required_file(call.arguments.first()?)?), call.argument_list))
    }

    /// The result of `pick` for the last, and so the innermost, expression that it accepts. Every
    /// expression is tried, as a half-typed one ends before the cursor.
    pub fn innermost<T>(&self, mut pick: impl FnMut(&'t Expr) -> Option<T>) -> Option<T> {
        let mut found = None;
        visit::each_expr(self.model.block, |expr| found = pick(expr).or(found.take()));
        found
    }

    fn in_expression(&self, expr: &'t Expr, offset: usize) -> Option<(Symbol, Span)> {
        let model = self.model;
        if let Some((object, name, _)) =
            member_access(expr).filter(|(_, name, _)| name.span.touches(offset))
        {
            return Some((self.member(object, &name.text)?, name.span));
        }
        match &expr.kind {
            ExprKind::Name(name) if name.span.touches(offset) && model.is_super(expr) => {
                Some((Symbol::Class(model.base_around(name.span)?.class().clone()), name.span))
            }
            ExprKind::Call(call) => {
                let (lineage, Expr { kind: ExprKind::Table(items), .. }) =
                    model.table_of_fields(call)?
                else {
                    return None;
                };
                let key = items
                    .iter()
                    .filter_map(TableItem::name)
                    .find(|key| key.span.touches(offset))?;
                Some((Symbol::Member(lineage.get(&key.text)?.clone()), key.span))
            }
            // In `{ Sword = Sword }` the key is the class too, as `module.Sword` is.
            ExprKind::Table(items) => {
                let (key, value) = items
                    .iter()
                    .filter_map(|item| Some((item.name()?, &item.value)))
                    .find(|(key, _)| key.span.touches(offset))?;
                let symbol = self.variable(model.scopes.named_by(value)?)?;
                (symbol.shared_name() == Some(&key.text)).then_some((symbol, key.span))
            }
            _ => None,
        }
    }

    /// What the argument of a `require` names.
    pub fn required_file(&self, argument: &'t Expr) -> Option<PathBuf> {
        let path = require_path(self.model.text, &self.model.scopes, argument)?;
        self.index.workspace.resolver.resolve(self.model.modules.own.file(), &path)
    }

    /// The members of `object`, and whether it is the class itself; the error is the guess for
    /// anything else.
    pub fn members_of(&self, object: &'t Expr) -> Result<(Rc<Lineage>, bool), Guess> {
        let modules = &self.model.modules;
        match self.expand(self.guess(object)) {
            Guess::Class(class) => Ok((modules.lineage(&class), true)),
            Guess::Instance(lineage) => Ok((lineage, false)),
            _ if self.model.is_super(object)
                && let Some(base) = self.model.base_around(object.span) =>
            {
                Ok((base, false))
            }
            other => Err(other),
        }
    }

    pub(super) fn member(&self, object: &'t Expr, name: &str) -> Option<Symbol> {
        match self.members_of(object) {
            Ok((lineage, on_class)) => match lineage.get(name) {
                Some(slot) => Some(Symbol::Member(slot.clone())),
                None => (on_class && name == "new")
                    .then(|| Symbol::Constructor(lineage.class().clone())),
            },
            Err(table) => {
                fields_of(&table).into_iter().find(|field| field.name == name).map(Symbol::of_field)
            }
        }
    }

    pub fn variable(&self, id: BindingId) -> Option<Symbol> {
        let model = self.model;
        match model.scopes[id].kind {
            BindingKind::Alias(index) => Some(Symbol::Alias(model.modules.own.clone(), index)),
            BindingKind::Global => (model.scopes[id].writes > 0).then_some(Symbol::Variable(id)),
            _ => Some(match model.value_at(&model.origins.of_binding(id)) {
                Value::Class(class) => Symbol::Class(class),
                Value::Overload(overload) => Symbol::Overload(overload),
                _ => Symbol::Variable(id),
            }),
        }
    }

    pub fn callee(&self, call: &'t Call) -> Option<Symbol> {
        let callee = call.plain_callee();
        match (&call.method, &callee.kind) {
            (Some(method), _) => self.member(callee, &method.text),
            (None, ExprKind::Field(object, name)) => self.member(object, &name.text),
            (None, _) if self.model.is_super(callee) => {
                Some(Symbol::Constructor(self.model.base_around(callee.span)?.class().clone()))
            }
            (None, _) => self.variable(self.model.scopes.named_by(callee)?),
        }
    }

    pub fn value_of(&self, symbol: &Symbol) -> Guess {
        match symbol {
            Symbol::Class(class) => Guess::Class(class.clone()),
            Symbol::Member(slot) => slot.field_type().map_or(Guess::Unknown, Guess::Typed),
            Symbol::Field(field) => field.value.clone(),
            Symbol::Overload(overload) => Guess::Overload(overload.clone()),
            Symbol::Variable(id) => self.guess_variable(*id),
            Symbol::Constructor(_) | Symbol::Alias(..) | Symbol::File(_) => Guess::Unknown,
        }
    }

    /// The signatures that a call of the symbol runs, each with the scope of its types.
    pub fn signatures_of(&self, symbol: &Symbol) -> Vec<(Signature, TypeScope)> {
        let member = match symbol {
            Symbol::Class(class) | Symbol::Constructor(class) => {
                self.model.modules.lineage(class).initializer().map(|(member, _)| member.clone())
            }
            Symbol::Member(slot) if slot.member.as_function().is_some() => {
                Some(slot.member.clone())
            }
            _ => return self.signatures(self.value_of(symbol)),
        };
        let signatures = member
            .iter()
            .filter_map(|member| Some((&member.as_function()?.signatures, &member.scope)));
        signatures
            .flat_map(|(signatures, scope)| {
                signatures.iter().map(|signature| (signature.clone(), scope.clone()))
            })
            .collect()
    }

    /// Whether we know it as well as luau-lsp, which infers the types of plain variables and
    /// fields.
    pub fn is_declared_in_full(&self, symbol: &Symbol) -> bool {
        let model = self.model;
        match *symbol {
            Symbol::Variable(id) => {
                // The generated types of a module's classes would say little.
                let holds_classes = || {
                    model
                        .type_imports()
                        .any(|(import, module)| import == id && !module.classes.is_empty())
                };
                model.scopes[id].function.is_some()
                    || matches!(model.value_of_binding(id), Value::Instance(..))
                    || holds_classes()
            }
            Symbol::Field(_) => false,
            _ => true,
        }
    }

    fn variable_at(&self, offset: usize) -> Option<(Symbol, Span)> {
        let scopes = &self.model.scopes;
        let mention = scopes
            .references_in(span(0, offset + 1))
            .last()
            .filter(|mention| mention.span.touches(offset));
        let declared = || scopes.declared_touching(offset).map(|id| (id, scopes[id].span));
        let (id, place) =
            mention.map(|mention| (mention.binding, mention.span)).or_else(declared)?;
        Some((self.variable(id)?, place))
    }

    fn member_declared_at(&self, offset: usize) -> Option<(Symbol, Span)> {
        let index = self.model.scopes.class_around(offset)?;
        let (_, class) = self.model.scopes.classes[index];
        if class.keyword.holds(offset) {
            return Some((Symbol::Class(self.model.modules.own_class(index)), class.keyword));
        }
        let next = class.members.partition_point(|member| member.name.span.end() < offset);
        let name = class
            .members
            .get(next)
            .map(|member| &member.name)
            .filter(|name| name.span.touches(offset))?;
        Some((
            Symbol::Member(self.model.modules.own_lineage(index).get(&name.text)?.clone()),
            name.span,
        ))
    }

    fn type_at(&self, offset: usize) -> Option<(Symbol, Span)> {
        let (model, (place, ty)) = (self.model, self.named_nodes().type_at(offset)?);
        let Ty::Named(named) = model.reader().ty(ty) else { return None };
        match model.modules.referent(&named, &model.modules.own_scope()) {
            Referent::Class(class) => Some((Symbol::Class(class), place)),
            Referent::Alias(module, index) => Some((Symbol::Alias(module, index), place)),
            _ => None,
        }
    }

    /// A field of a table type has the place of its type, with the key in front of that.
    fn key_of(&self, field: &Field) -> Option<Span> {
        let (text, place) = (self.index.text_of(field.module.file())?, field.place?);
        let line = line_span(&text, text.floor_char_boundary(place.start())).with_hi(place.lo);
        let key = line.start()
            + line
                .of(&text)
                .rfind(&format!("{}:", field.name))
                .filter(|_| place.of(&text) != field.name)?;
        Some(span(key, key + field.name.len()))
    }

    /// The file and the place of the name that declares `symbol`.
    pub fn declaration_of(&self, symbol: &Symbol) -> Option<(PathBuf, Span)> {
        let at = |file: &Path, place: Span| Some((file.to_owned(), place));
        match symbol {
            Symbol::Class(class) => at(class.module.file(), class.place.0),
            Symbol::Constructor(class) => match self.model.modules.lineage(class).initializer() {
                Some((initializer, _)) => Some(initializer.location()),
                None => at(class.module.file(), class.place.0),
            },
            Symbol::Member(slot) => Some(slot.member.location()),
            Symbol::Field(field) => at(field.module.file(), self.key_of(field).or(field.place)?),
            Symbol::Overload(overload) => at(overload.module.file(), overload.place.0),
            Symbol::Alias(module, index) => at(module.file(), module.aliases[*index].place.0),
            Symbol::Variable(id) => {
                let scopes = &self.model.scopes;
                let first_write = scopes
                    .mentions(*id)
                    .find(|mention| mention.role == Role::Write && !scopes.is_variable(*id));
                at(
                    self.model.modules.own.file(),
                    first_write.map_or(scopes[*id].span, |write| write.span),
                )
            }
            Symbol::File(file) => at(file, Span::default()),
        }
    }
}
