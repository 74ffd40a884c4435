//! Walks a tree in source order. A visitor overrides what it cares about and calls `walk_*` to go
//! on.

use super::ast::*;

pub trait Visitor<'t>: Sized {
    fn block(&mut self, block: &'t Block) {
        walk_block(self, block);
    }

    fn statement(&mut self, statement: &'t Statement) {
        walk_statement(self, statement);
    }

    fn member(&mut self, member: &'t Member) {
        walk_member(self, member);
    }

    fn function(&mut self, function: &'t Function) {
        walk_function(self, function);
    }

    fn expr(&mut self, expr: &'t Expr) {
        walk_expr(self, expr);
    }

    fn ty(&mut self, ty: &'t Type) {
        walk_type(self, ty);
    }

    fn exprs(&mut self, exprs: &'t [Expr]) {
        exprs.iter().for_each(|expr| self.expr(expr));
    }

    fn types(&mut self, types: impl IntoIterator<Item = &'t Type>) {
        types.into_iter().for_each(|ty| self.ty(ty));
    }

    fn annotations(&mut self, variables: &'t [Variable]) {
        self.types(variables.iter().flat_map(|variable| &variable.annotation));
    }

    fn generic_defaults(&mut self, generics: &'t Generics) {
        self.types(generics.parameters.iter().flat_map(|parameter| &parameter.default));
    }

    fn signature(&mut self, function: &'t Function) {
        self.annotations(&function.parameters);
        self.types(function.vararg.iter().flat_map(|vararg| &vararg.annotation));
        self.types(&function.returns);
    }
}

pub fn walk_block<'t>(visitor: &mut impl Visitor<'t>, block: &'t Block) {
    block.statements.iter().for_each(|statement| visitor.statement(statement));
}

pub fn walk_statement<'t>(visitor: &mut impl Visitor<'t>, statement: &'t Statement) {
    match &statement.kind {
        StatementKind::Local(local) => {
            visitor.annotations(&local.variables);
            visitor.exprs(&local.values);
        }
        StatementKind::Function(declaration) => {
            visitor.expr(&declaration.target.path);
            visitor.function(&declaration.function);
        }
        StatementKind::Assign { targets, values } => {
            visitor.exprs(targets);
            visitor.exprs(values);
        }
        StatementKind::CompoundAssign { target, value } => {
            visitor.expr(target);
            visitor.expr(value);
        }
        StatementKind::Expr(expr) => visitor.expr(expr),
        StatementKind::Do(body) => visitor.block(body),
        StatementKind::While { condition, body } => {
            visitor.expr(condition);
            visitor.block(body);
        }
        StatementKind::Repeat { body, condition } => {
            visitor.block(body);
            visitor.expr(condition);
        }
        StatementKind::For { variables, values, body } => {
            visitor.annotations(variables);
            visitor.exprs(values);
            visitor.block(body);
        }
        StatementKind::If { branches, otherwise } => {
            for (condition, body) in branches {
                walk_condition(visitor, condition);
                visitor.block(body);
            }
            if let Some(body) = otherwise {
                visitor.block(body);
            }
        }
        StatementKind::Return(values) => visitor.exprs(values),
        StatementKind::Break | StatementKind::Continue => {}
        StatementKind::TypeAlias(alias) => {
            visitor.generic_defaults(&alias.generics);
            visitor.ty(&alias.value);
        }
        StatementKind::TypeFunction(declaration) => visitor.function(&declaration.function),
        StatementKind::Overload(overload) => {
            visitor.expr(&overload.target.path);
            overload.block.arms.iter().for_each(|arm| visitor.function(arm));
        }
        StatementKind::Class(class) => {
            visitor.generic_defaults(&class.generics);
            if let Some(base) = &class.base {
                visitor.expr(&base.value);
                visitor.types(&base.type_arguments);
            }
            visitor.types(&class.implements);
            class.members.iter().for_each(|member| visitor.member(member));
        }
    }
}

fn walk_condition<'t>(visitor: &mut impl Visitor<'t>, condition: &'t Condition) {
    visitor.types(condition.variable.iter().flat_map(|variable| &variable.annotation));
    visitor.expr(&condition.value);
}

pub fn walk_member<'t>(visitor: &mut impl Visitor<'t>, member: &'t Member) {
    if let MemberKind::Field { annotation, default } = &member.kind {
        visitor.types(annotation);
        if let Some(default) = default {
            visitor.expr(default);
        }
    }
    member.functions().iter().for_each(|function| visitor.function(function));
}

pub fn walk_function<'t>(visitor: &mut impl Visitor<'t>, function: &'t Function) {
    visitor.signature(function);
    visitor.block(&function.body);
}

pub fn walk_expr<'t>(visitor: &mut impl Visitor<'t>, expr: &'t Expr) {
    match &expr.kind {
        ExprKind::Nil
        | ExprKind::Boolean(_)
        | ExprKind::Number
        | ExprKind::Integer
        | ExprKind::String
        | ExprKind::Vararg
        | ExprKind::Name(_)
        | ExprKind::Missing => {}
        ExprKind::Interpolation(holes) => visitor.exprs(holes),
        ExprKind::Field(inner, _)
        | ExprKind::Parenthesized(inner)
        | ExprKind::PassedMethod(inner)
        | ExprKind::Unary(_, inner) => visitor.expr(inner),
        ExprKind::Index(left, right) | ExprKind::Binary(_, left, right) => {
            visitor.expr(left);
            visitor.expr(right);
        }
        ExprKind::Call(call) => {
            visitor.expr(&call.callee);
            visitor.types(&call.type_arguments);
            visitor.exprs(&call.arguments);
        }
        ExprKind::Instantiate(inner, arguments) => {
            visitor.expr(inner);
            visitor.types(arguments);
        }
        ExprKind::Function(function) => visitor.function(function),
        ExprKind::Table(items) => {
            for item in items {
                if let TableKey::Computed(key) = &item.key {
                    visitor.expr(key);
                }
                visitor.expr(&item.value);
            }
        }
        ExprKind::Cast(inner, ty) => {
            visitor.expr(inner);
            visitor.ty(ty);
        }
        ExprKind::If { branches, otherwise } => {
            for (condition, value) in branches {
                walk_condition(visitor, condition);
                visitor.expr(value);
            }
            visitor.expr(otherwise);
        }
    }
}

pub fn walk_type<'t>(visitor: &mut impl Visitor<'t>, ty: &'t Type) {
    match &ty.kind {
        TypeKind::Nil
        | TypeKind::Boolean(_)
        | TypeKind::String
        | TypeKind::GenericPack(_)
        | TypeKind::Missing => {}
        TypeKind::Named(named) => visitor.types(named.arguments.iter().flatten()),
        TypeKind::Typeof(expr) => visitor.expr(expr),
        TypeKind::Array(_, inner) | TypeKind::Variadic(inner) => visitor.ty(inner),
        TypeKind::Table(properties) => {
            for property in properties {
                if let PropertyKey::Bracketed(key) = &property.key {
                    visitor.ty(key);
                }
                visitor.ty(&property.value);
            }
        }
        TypeKind::Function(function) => {
            visitor.types(function.parameters.iter().map(|(_, ty)| ty));
            visitor.ty(&function.returns);
        }
        TypeKind::Union(parts) | TypeKind::Intersection(parts) | TypeKind::List(parts) => {
            visitor.types(parts)
        }
    }
}

/// Each `return` in a block and its values, leaving out the functions inside it.
pub fn returns_in(block: &Block) -> Vec<(&Statement, &[Expr])> {
    struct Returns<'t>(Vec<(&'t Statement, &'t [Expr])>);
    impl<'t> Visitor<'t> for Returns<'t> {
        fn statement(&mut self, statement: &'t Statement) {
            match &statement.kind {
                StatementKind::Return(values) => self.0.push((statement, values)),
                _ => walk_statement(self, statement),
            }
        }
        fn function(&mut self, _: &'t Function) {}
        fn expr(&mut self, _: &'t Expr) {}
    }
    let mut returns = Returns(Vec::new());
    returns.block(block);
    returns.0
}

/// Calls `visit` with every expression, each before those inside it.
pub fn each_expr<'t>(block: &'t Block, visit: impl FnMut(&'t Expr)) {
    struct Each<F>(F);
    impl<'t, F: FnMut(&'t Expr)> Visitor<'t> for Each<F> {
        fn expr(&mut self, expr: &'t Expr) {
            (self.0)(expr);
            walk_expr(self, expr);
        }
    }
    Each(visit).block(block);
}

/// Calls `visit` with `expr` and each expression in it, leaving out the functions inside it.
pub fn each_evaluated<'t>(expr: &'t Expr, visit: impl FnMut(&'t Expr)) {
    struct Each<F>(F);
    impl<'t, F: FnMut(&'t Expr)> Visitor<'t> for Each<F> {
        fn expr(&mut self, expr: &'t Expr) {
            (self.0)(expr);
            walk_expr(self, expr);
        }
        fn function(&mut self, _: &'t Function) {}
        fn ty(&mut self, _: &'t Type) {}
    }
    Each(visit).expr(expr);
}

pub fn uses_varargs(expr: &Expr) -> bool {
    let mut is_found = false;
    each_evaluated(expr, |inner| is_found |= matches!(inner.kind, ExprKind::Vararg));
    is_found
}

/// Calls `visit` with every type, each before those inside it.
pub fn each_type<'t>(block: &'t Block, visit: impl FnMut(&'t Type)) {
    struct Each<F>(F);
    impl<'t, F: FnMut(&'t Type)> Visitor<'t> for Each<F> {
        fn ty(&mut self, ty: &'t Type) {
            (self.0)(ty);
            walk_type(self, ty);
        }
    }
    Each(visit).block(block);
}
