//! Builds `Scopes` by Luau's rules, plus two of ours: a class and a `hoist` function own their
//! name in the whole block. Implicit hoisting comes later, in `hoisting::bind`.
//!
//! On the way it counts registers roughly, so that few files need be given to Luau's compiler.

use rustc_hash::FxHashMap;
use swc_common::Span;

use super::call_forms::type_query;
use super::scopes::*;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::edition::Edition;
use crate::compiler::syntax::visit;
use crate::compiler::syntax::visit::Visitor;

/// Below this many live locals and pending operands, no limit of Luau's (200 and up) is near.
const SAFE_REGISTERS: usize = 170;
/// Luau evaluates a table's items this many at a time.
const TABLE_BATCH: usize = 16;
const LOOP_REGISTERS: usize = 4;

pub fn resolve(block: &Block) -> Scopes<'_> {
    resolve_in(block, Edition::LATEST)
}

/// The edition decides only what `self` is in a default.
pub fn resolve_in(block: &Block, edition: Edition) -> Scopes<'_> {
    let mut resolver =
        Resolver { defaults_have_self: edition != Edition::One, ..Resolver::default() };
    resolver.block(block);
    let mut scopes = resolver.scopes;
    scopes.references.sort_by_key(|reference| reference.span.lo);
    scopes.file = block.span;
    scopes.declared.sort();
    scopes.class_nesting.sort_by_key(|&(index, _)| scopes.classes[index].0.span.lo);
    for (index, reference) in scopes.references.iter().enumerate() {
        scopes.bindings[reference.binding.0 as usize].mentions.push(index as u32);
    }
    scopes
}

#[derive(Default)]
struct Resolver<'t> {
    scopes: Scopes<'t>,
    variables: Namespace<'t>,
    types: Namespace<'t>,
    /// The innermost block or function.
    scope: Span,
    owner: Owner,
    /// The index of the innermost class.
    class: Option<usize>,
    /// By the span of the class's statement.
    class_indexes: FxHashMap<Span, usize>,
    defaults_have_self: bool,
    guard: u32,
    in_type: bool,
    /// Whether a `return`, `break` or `continue` has been passed in this function.
    has_jumped: bool,
    in_repeat: bool,
    in_loop: bool,
    /// How many values Luau holds in registers here, besides the locals.
    operands: usize,
}

#[derive(Default)]
struct Namespace<'t> {
    visible: FxHashMap<&'t str, BindingId>,
    /// Each name in scope, with what it hides.
    stack: Vec<(&'t str, Option<BindingId>)>,
}

impl<'t> Namespace<'t> {
    fn push(&mut self, name: &'t str, id: BindingId) -> Option<BindingId> {
        let hidden = self.visible.insert(name, id);
        self.stack.push((name, hidden));
        hidden
    }

    fn pop_to(&mut self, length: usize) {
        for (name, hidden) in self.stack.drain(length..).rev() {
            match hidden {
                Some(id) => self.visible.insert(name, id),
                None => self.visible.remove(name),
            };
        }
    }
}

impl<'t> Resolver<'t> {
    fn scoped(&mut self, code: Span, inside: impl FnOnce(&mut Self)) {
        let (variables, types) = (self.variables.stack.len(), self.types.stack.len());
        let outer = std::mem::replace(&mut self.scope, code);
        inside(self);
        self.scope = outer;
        self.variables.pop_to(variables);
        self.types.pop_to(types);
    }

    /// Visits code that runs only sometimes.
    fn guarded(&mut self, code: Span, inside: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.guard, code.lo.0);
        inside(self);
        self.guard = outer;
    }

    fn looping(&mut self, inside: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.in_loop, true);
        inside(self);
        self.in_loop = outer;
    }

    /// Visits code that runs later, if at all.
    fn deferred(&mut self, code: Span, inside: impl FnOnce(&mut Self)) {
        let outer = (self.owner, self.guard, self.has_jumped, self.in_repeat);
        (self.owner, self.guard, self.has_jumped, self.in_repeat) =
            (Some(code.lo.0), 0, false, false);
        self.scoped(code, inside);
        (self.owner, self.guard, self.has_jumped, self.in_repeat) = outer;
    }

    /// Visits code that runs while `count` more registers are in use.
    fn holding(&mut self, count: usize, inside: impl FnOnce(&mut Self)) {
        self.operands += count;
        self.count_registers();
        inside(self);
        self.operands -= count;
    }

    fn count_registers(&mut self) {
        self.scopes.may_exceed_limits |=
            self.variables.stack.len() + self.operands > SAFE_REGISTERS;
    }

    fn add_binding(
        &mut self,
        name: &'t str,
        span: Span,
        kind: BindingKind,
        from: u32,
    ) -> BindingId {
        self.scopes.bindings.push(Binding {
            name,
            kind,
            span,
            scope: crate::base::text::span(from as usize, self.scope.hi.0 as usize),
            block: self.scope,
            owner: self.owner,
            is_const: matches!(kind, BindingKind::Class(_) | BindingKind::Overload(_)),
            is_exported: false,
            writes: 0,
            annotation: None,
            value: None,
            iterates: None,
            function: None,
            is_bare: false,
            shadows: None,
            mentions: Vec::new(),
        });
        BindingId(self.scopes.bindings.len() as u32 - 1)
    }

    fn binding(&mut self, id: BindingId) -> &mut Binding<'t> {
        &mut self.scopes.bindings[id.0 as usize]
    }

    /// Declares a name that is in scope from the offset `from`.
    fn declare(&mut self, name: &'t Name, kind: BindingKind, from: u32) -> BindingId {
        let id = self.add_binding(&name.text, name.span, kind, from);
        self.scopes.declared.push((name.span.lo.0, id));
        let is_type = matches!(kind, BindingKind::Alias(_) | BindingKind::Generic);
        self.binding(id).shadows =
            if is_type { &mut self.types } else { &mut self.variables }.push(&name.text, id);
        self.count_registers();
        id
    }

    fn declare_variable(
        &mut self,
        variable: &'t Variable,
        kind: BindingKind,
        from: u32,
    ) -> BindingId {
        let id = self.declare(&variable.name, kind, from);
        self.binding(id).annotation = variable.annotation.as_ref();
        id
    }

    fn declare_generics(&mut self, generics: &'t Generics) {
        for parameter in &generics.parameters {
            self.declare(&parameter.name, BindingKind::Generic, parameter.span.lo.0);
        }
    }

    fn export(&mut self, id: BindingId) {
        self.binding(id).is_exported = true;
        self.scopes.exports.push(id);
    }

    fn refer(&mut self, name: &Name, binding: BindingId, role: Role<'t>) {
        let (owner, guard, is_evaluated) = (self.owner, self.guard, !self.in_type);
        let raises_on_nil =
            matches!(role, Role::Call | Role::Indexed | Role::FieldWrite(_) | Role::Operand);
        self.scopes.references.push(Reference {
            span: name.span,
            binding,
            role,
            owner,
            guard,
            is_evaluated,
            raises_on_nil,
        });
    }

    fn mention(&mut self, name: &'t Name, role: Role<'t>) -> BindingId {
        let text = name.text.as_str();
        let known =
            self.variables.visible.get(text).or_else(|| self.scopes.globals.get(text)).copied();
        let id = known.unwrap_or_else(|| {
            let global = self.add_binding(text, name.span, BindingKind::Global, 0);
            self.scopes.globals.insert(text, global);
            global
        });
        self.binding(id).writes += u32::from(role == Role::Write);
        self.refer(name, id, role);
        id
    }

    /// Visits `expr`, which has `role` if it is a plain name.
    fn expr_as(&mut self, expr: &'t Expr, role: Role<'t>) {
        match (&expr.kind, role) {
            (ExprKind::Name(name), _) => _ = self.mention(name, role),
            (
                ExprKind::Parenthesized(inner)
                | ExprKind::Cast(inner, _)
                | ExprKind::Instantiate(inner, _),
                Role::Call | Role::NilTest,
            ) => {
                self.expr_as(inner, role);
                match &expr.kind {
                    ExprKind::Cast(_, ty) => self.ty(ty),
                    ExprKind::Instantiate(_, arguments) => self.types(arguments),
                    _ => {}
                }
            }
            (ExprKind::Field(object, field), Role::Write) => {
                self.expr_as(object, Role::FieldWrite(Some(&field.text)))
            }
            (ExprKind::Index(object, key), Role::Write) => {
                self.expr_as(object, Role::FieldWrite(None));
                self.expr(key);
            }
            (ExprKind::Binary(operator, left, right), _) => {
                self.holding(1, |resolver| resolver.binary(*operator, left, right, role))
            }
            _ => self.expr(expr),
        }
    }

    fn binary(
        &mut self,
        operator: BinaryOperator,
        left: &'t Expr,
        right: &'t Expr,
        role: Role<'t>,
    ) {
        let in_condition = role == Role::NilTest;
        match operator {
            BinaryOperator::And | BinaryOperator::Or => {
                match operator == BinaryOperator::Or && !in_condition {
                    true => self.alternative(left),
                    false => self.expr_as(left, Role::NilTest),
                }
                let right_role = if in_condition { Role::NilTest } else { Role::Read };
                self.guarded(right.span, |resolver| resolver.expr_as(right, right_role));
            }
            BinaryOperator::Equality => {
                for (operand, other) in [(left, right), (right, left)] {
                    match (type_query(operand), &other.kind) {
                        (_, ExprKind::Nil) => self.expr_as(operand, Role::NilTest),
                        (Some((callee, subject)), _) if in_condition => {
                            self.expr_as(callee, Role::Call);
                            self.expr_as(subject, Role::NilTest);
                        }
                        _ => self.expr(operand),
                    }
                }
            }
            _ => {
                self.expr_as(left, Role::Operand);
                self.expr_as(right, Role::Operand);
            }
        }
    }

    /// Visits the left side of an `or` whose value is used. In `a and b or c`, `b` is a choice, not
    /// a test.
    fn alternative(&mut self, expr: &'t Expr) {
        match &expr.without_parentheses().kind {
            ExprKind::Binary(BinaryOperator::And, ..) => self.expr(expr),
            ExprKind::Binary(BinaryOperator::Or, left, right) => {
                self.alternative(left);
                self.guarded(right.span, |resolver| resolver.alternative(right));
            }
            _ => self.expr_as(expr, Role::NilTest),
        }
    }

    /// Visits one branch of an `if`: its condition, then `body` with the condition's variable in
    /// scope.
    fn branch(&mut self, condition: &'t Condition, body: Span, visit_body: impl FnOnce(&mut Self)) {
        self.expr_as(&condition.value, Role::NilTest);
        self.guard = body.lo.0;
        self.scoped(body, |resolver| {
            if let Some(variable) = &condition.variable {
                resolver.types(&variable.annotation);
                let id = resolver.declare_variable(variable, BindingKind::Local, body.lo.0);
                resolver.binding(id).is_const = condition.is_const;
                resolver.binding(id).value = Some(&condition.value);
            }
            visit_body(resolver);
        });
    }

    /// Declares what is in scope throughout `block`: types, classes and `hoist` functions.
    fn declare_ahead(&mut self, block: &'t Block) {
        let start = block.span.lo.0;
        for statement in &block.statements {
            let alias = BindingKind::Alias(self.scopes.aliases.len());
            match &statement.kind {
                StatementKind::TypeAlias(declaration) => {
                    _ = self.declare(&declaration.name, alias, start)
                }
                StatementKind::TypeFunction(declaration) => {
                    _ = self.declare(&declaration.name, alias, start)
                }
                StatementKind::Class(class) => {
                    let id = self.declare(
                        &class.name,
                        BindingKind::Class(self.scopes.classes.len()),
                        start,
                    );
                    self.types.push(&class.name.text, id);
                    self.class_indexes.insert(statement.span, self.scopes.classes.len());
                    self.scopes.class_nesting.push((self.scopes.classes.len(), self.class));
                    self.scopes.classes.push((statement, class));
                    self.scopes.class_blocks.push(block);
                }
                _ => {}
            }
            if matches!(
                statement.kind,
                StatementKind::TypeAlias(_) | StatementKind::TypeFunction(_)
            ) {
                self.scopes.aliases.push(statement);
            }
            if let Some(name) = statement
                .target()
                .filter(|target| target.declared_with(Declarer::Hoist))
                .and_then(Target::plain_name)
            {
                let id = self.declare(name, BindingKind::Function, start);
                self.binding(id).is_const = true;
            }
        }
    }

    fn statements(&mut self, block: &'t Block) {
        self.declare_ahead(block);
        let outer_guard = self.guard;
        for (index, statement) in block.statements.iter().enumerate() {
            let had_jumped = std::mem::take(&mut self.has_jumped);
            if let Some(target) = statement.target() {
                self.target(target, block, index);
            }
            self.statement(statement);
            if self.has_jumped {
                self.guard = statement.span.hi.0;
            }
            self.has_jumped |= had_jumped;
        }
        self.guard = outer_guard;
    }

    fn target(&mut self, target: &'t Target, block: &'t Block, index: usize) {
        let statement = &block.statements[index];
        let mut kind = BindingKind::Function;
        if let StatementKind::Overload(overload) = &statement.kind {
            kind = BindingKind::Overload(self.scopes.overloads.len());
            self.scopes.overloads.push((statement, overload));
        }
        let Some(name) = target.plain_name() else {
            return self.expr_as(&target.path, Role::Write);
        };
        let binding = match (
            target.declarer.map(|(declarer, _)| declarer),
            self.variables.visible.get(name.text.as_str()),
        ) {
            (Some(Declarer::Hoist), Some(&ahead)) if self.scopes[ahead].span == name.span => {
                self.binding(ahead).kind = kind;
                ahead
            }
            (None, _) if kind == BindingKind::Function => self.mention(name, Role::Write),
            (declarer, _) => {
                let id = self.declare(name, kind, statement.span.lo.0);
                self.binding(id).is_const = declarer != Some(Declarer::Local);
                if declarer == Some(Declarer::Export) {
                    self.export(id);
                }
                id
            }
        };
        if let StatementKind::Function(declaration) = &statement.kind {
            self.binding(binding).function = Some(&declaration.function);
        }
        let can_run_twice = self.in_loop || self.owner.is_some();
        self.scopes.declarations.push(Declaration {
            binding,
            target,
            block,
            index,
            owner: self.owner,
            can_run_twice,
        });
    }

    fn local(&mut self, local: &'t Local, statement: Span) {
        self.annotations(&local.variables);
        for (index, value) in local.values.iter().enumerate() {
            let role = local
                .variables
                .get(index)
                .map_or(Role::Read, |variable| Role::SavedIn(variable.name.span));
            self.holding(index + 1, |resolver| resolver.expr_as(value, role));
        }
        for (index, variable) in local.variables.iter().enumerate() {
            let id = self.declare_variable(variable, BindingKind::Local, statement.hi.0);
            self.binding(id).is_const = local.is_const;
            self.binding(id).value = local.values.get(index);
            self.binding(id).is_bare = local.values.is_empty();
            if local.export.is_some() {
                self.export(id);
            }
        }
    }

    fn for_body(&mut self, variables: &'t [Variable], values: &'t [Expr], body: &'t Block) {
        self.scoped(body.span, |resolver| {
            for (place, variable) in variables.iter().enumerate() {
                let id = resolver.declare_variable(variable, BindingKind::Local, body.span.lo.0);
                resolver.binding(id).iterates = Some((values, place));
            }
            resolver.looping(|resolver| {
                resolver.guarded(body.span, |resolver| resolver.statements(body))
            });
        });
    }

    fn class(&mut self, class: &'t Class, statement: &'t Statement) {
        if let Some(id) = self
            .types
            .visible
            .get(class.name.text.as_str())
            .copied()
            .filter(|_| class.export.is_some())
        {
            self.export(id);
        }
        let index = self.class_indexes.get(&statement.span).copied();
        let outer = std::mem::replace(&mut self.class, index);
        self.scoped(statement.span, |resolver| {
            resolver.declare_generics(&class.generics);
            visit::walk_statement(resolver, statement);
        });
        self.class = outer;
    }

    /// `implicit_self` is the target of `function a:b()`, whose method name stands for the
    /// parameter.
    fn function_with(
        &mut self,
        function: &'t Function,
        implicit_self: Option<&Target>,
        class: Option<usize>,
    ) {
        self.deferred(
            function.span.with_hi(function.span.hi.max(function.body.span.hi)),
            |resolver| {
                let body = function.body.span.lo.0;
                resolver.declare_generics(&function.generics);
                resolver.signature(function);
                if let Some(target) = implicit_self {
                    let id = resolver.add_binding(
                        "self",
                        target.path.span,
                        BindingKind::Parameter,
                        body,
                    );
                    resolver.variables.push("self", id);
                }
                for parameter in &function.parameters {
                    let receiver =
                        class.filter(|_| parameter.name.text == "self").map(BindingKind::Receiver);
                    resolver.declare_variable(
                        parameter,
                        receiver.unwrap_or(BindingKind::Parameter),
                        body,
                    );
                }
                resolver.statements(&function.body);
            },
        );
    }

    fn note_library_argument(&mut self, call: &Call) {
        if let ExprKind::Field(library, function) = &call.callee.kind
            && let Some(library) = library.as_name().map(|name| name.text.as_str())
            && matches!(library, "math" | "string" | "table")
            && function.text != "pack"
            && !self.variables.visible.contains_key(library)
            && let Some(first) = call.arguments.first().and_then(Expr::as_name)
        {
            self.scopes.given_to_libraries.insert(first.span);
        }
    }

    fn type_name(&mut self, named: &'t NamedType) {
        let variable = |name: &Name| self.variables.visible.get(name.text.as_str()).copied();
        let may_hold_class = |&id: &BindingId| {
            let value = self.scopes[id].value.map(|value| &value.kind);
            matches!(value, Some(ExprKind::Call(_) | ExprKind::Field(..) | ExprKind::Name(_)))
        };
        let found = match (&named.module, self.types.visible.get(named.name.text.as_str())) {
            (Some(module), _) => variable(module).map(|id| (module, id, Role::Type)),
            (None, Some(&id)) => Some((&named.name, id, Role::Type)),
            (None, None) => variable(&named.name)
                .filter(may_hold_class)
                .map(|id| (&named.name, id, Role::ValueAsType)),
        };
        if let Some((name, id, role)) = found {
            self.refer(name, id, role);
        }
    }
}

impl<'t> Visitor<'t> for Resolver<'t> {
    fn block(&mut self, block: &'t Block) {
        self.scoped(block.span, |resolver| resolver.statements(block));
    }

    fn statement(&mut self, statement: &'t Statement) {
        match &statement.kind {
            StatementKind::Local(local) => self.local(local, statement.span),
            StatementKind::Function(_) | StatementKind::Overload(_) => {
                let method = statement.target().filter(|target| target.is_method);
                statement
                    .functions()
                    .iter()
                    .for_each(|function| self.function_with(function, method, None));
            }
            StatementKind::Assign { targets, values } => {
                // A target such as `a[b]` holds its object and its key while the values are
                // computed.
                self.holding(3 * targets.len(), |resolver| {
                    targets.iter().for_each(|target| resolver.expr_as(target, Role::Write));
                    resolver.exprs(values);
                });
            }
            StatementKind::CompoundAssign { target, value } => {
                self.expr_as(target, Role::Write);
                if let Some(updated) =
                    self.scopes.references.last_mut().filter(|last| last.span == target.span)
                {
                    updated.raises_on_nil = true;
                }
                self.expr_as(value, Role::Operand);
            }
            StatementKind::While { condition, body } => {
                self.expr_as(condition, Role::NilTest);
                self.looping(|resolver| {
                    resolver.guarded(body.span, |resolver| resolver.block(body))
                });
            }
            StatementKind::Repeat { body, condition } => self.scoped(statement.span, |resolver| {
                let was_in_repeat = std::mem::replace(&mut resolver.in_repeat, true);
                resolver.looping(|resolver| resolver.statements(body));
                resolver.in_repeat = was_in_repeat;
                resolver.expr_as(condition, Role::NilTest);
            }),
            StatementKind::For { variables, values, body } => {
                self.annotations(variables);
                self.exprs(values);
                let is_iterator = |call: &&Call| {
                    call.callee
                        .as_name()
                        .is_some_and(|name| matches!(&*name.text, "pairs" | "ipairs"))
                };
                let table = |value: &'t Expr| {
                    value
                        .as_call()
                        .filter(is_iterator)
                        .and_then(|call| call.arguments.first())
                        .unwrap_or(value)
                        .span
                };
                // The third of `next, table, key` may be nil.
                self.scopes.iterated.extend(values.iter().take(2).map(table));
                self.holding(LOOP_REGISTERS, |resolver| resolver.for_body(variables, values, body));
            }
            StatementKind::If { branches, otherwise } => {
                let outer_guard = self.guard;
                for (condition, body) in branches {
                    self.branch(condition, body.span, |resolver| resolver.statements(body));
                }
                if let Some(body) = otherwise {
                    self.block(body);
                }
                self.guard = outer_guard;
            }
            StatementKind::Return(_) | StatementKind::Break | StatementKind::Continue => {
                self.scopes.has_continue_in_repeat |=
                    self.in_repeat && matches!(statement.kind, StatementKind::Continue);
                visit::walk_statement(self, statement);
                self.has_jumped = true;
                self.scopes.has_return |=
                    self.owner.is_none() && matches!(statement.kind, StatementKind::Return(_));
            }
            StatementKind::TypeAlias(alias) => self.scoped(statement.span, |resolver| {
                resolver.declare_generics(&alias.generics);
                visit::walk_statement(resolver, statement);
            }),
            StatementKind::TypeFunction(declaration) => {
                let was_in_type = std::mem::replace(&mut self.in_type, true);
                self.function(&declaration.function);
                self.in_type = was_in_type;
            }
            StatementKind::Class(class) => self.class(class, statement),
            StatementKind::Expr(_) | StatementKind::Do(_) => visit::walk_statement(self, statement),
        }
    }

    fn member(&mut self, member: &'t Member) {
        let class = self.class;
        match &member.kind {
            MemberKind::Field { .. } if member.is_made_once() => visit::walk_member(self, member),
            MemberKind::Field { annotation, default } => self.deferred(member.span, |resolver| {
                resolver.types(annotation);
                let Some(default) = default else { return };
                if let Some(class) =
                    class.filter(|_| resolver.defaults_have_self && !default.is_literal())
                {
                    let id = resolver.add_binding(
                        "self",
                        member.name.span,
                        BindingKind::Receiver(class),
                        default.span.lo.0,
                    );
                    resolver.variables.push("self", id);
                }
                resolver.expr(default);
            }),
            _ => member
                .functions()
                .iter()
                .for_each(|function| self.function_with(function, None, class)),
        }
    }

    fn function(&mut self, function: &'t Function) {
        self.function_with(function, None, None);
    }

    fn exprs(&mut self, exprs: &'t [Expr]) {
        for (index, expr) in exprs.iter().enumerate() {
            self.holding(index + 1, |resolver| resolver.expr(expr));
        }
    }

    fn expr(&mut self, expr: &'t Expr) {
        match &expr.kind {
            ExprKind::Name(_) | ExprKind::Binary(..) => self.expr_as(expr, Role::Read),
            ExprKind::Field(object, _) => self.expr_as(object, Role::Indexed),
            ExprKind::Index(object, key) => {
                self.expr_as(object, Role::Indexed);
                self.exprs(std::slice::from_ref(key));
            }
            ExprKind::Unary(UnaryOperator::Not, operand) => self.expr_as(operand, Role::NilTest),
            ExprKind::Unary(_, operand) => self.expr_as(operand, Role::Operand),
            ExprKind::Call(call) => {
                self.expr_as(
                    &call.callee,
                    if call.method.is_some() { Role::Indexed } else { Role::Call },
                );
                self.note_library_argument(call);
                self.types(&call.type_arguments);
                self.holding(2, |resolver| resolver.exprs(&call.arguments));
            }
            ExprKind::PassedMethod(call) => {
                self.scopes.passed_methods.push(expr.span);
                self.expr(call);
            }
            ExprKind::Table(items) => {
                self.holding(items.len().min(TABLE_BATCH) + 1, |resolver| {
                    visit::walk_expr(resolver, expr)
                });
            }
            ExprKind::If { branches, otherwise } => {
                let outer_guard = self.guard;
                for (condition, value) in branches {
                    self.branch(condition, value.span, |resolver| resolver.expr(value));
                }
                self.expr(otherwise);
                self.guard = outer_guard;
            }
            _ => visit::walk_expr(self, expr),
        }
    }

    fn ty(&mut self, ty: &'t Type) {
        let was_in_type = std::mem::replace(&mut self.in_type, true);
        match &ty.kind {
            TypeKind::Function(function) if !function.generics.parameters.is_empty() => self
                .scoped(ty.span, |resolver| {
                    resolver.declare_generics(&function.generics);
                    visit::walk_type(resolver, ty);
                }),
            TypeKind::Named(named) => {
                self.type_name(named);
                visit::walk_type(self, ty);
            }
            _ => visit::walk_type(self, ty),
        }
        self.in_type = was_in_type;
    }
}
