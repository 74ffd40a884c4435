//! The expressions and types of a file by the names in them, so that finding one does not walk the
//! tree.

use swc_common::Span;

use super::member_access;
use crate::base::text::SpanExt;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;

pub struct NamedNodes<'t> {
    /// A name, a member's name, or a key of a table, which also leads to a call that is given the
    /// table.
    exprs: Vec<(Span, &'t Expr)>,
    types: Vec<(Span, &'t Type)>,
}

impl<'t> NamedNodes<'t> {
    pub fn new(block: &'t Block) -> Self {
        let (mut exprs, mut types) = (Vec::new(), Vec::new());
        visit::each_expr(block, |expr| {
            let own_name = member_access(expr).map(|(_, name, _)| name).or(expr.as_name());
            let tables = expr.as_call().map_or(std::slice::from_ref(expr), |call| &call.arguments);
            let items = tables.iter().flat_map(|table| {
                if let ExprKind::Table(items) = &table.kind { &items[..] } else { &[] }
            });
            let names = own_name.into_iter().chain(items.filter_map(TableItem::name));
            exprs.extend(names.map(|name| (name.span, expr)));
        });
        visit::each_type(block, |ty| {
            if let TypeKind::Named(named) = &ty.kind {
                types.push((named.name.span, ty));
            }
        });
        exprs.sort_by_key(|(name, _)| name.lo);
        types.sort_by_key(|(name, _)| name.lo);
        NamedNodes { exprs, types }
    }

    /// The innermost first.
    pub fn exprs_at(&self, offset: usize) -> impl Iterator<Item = &'t Expr> {
        touching(&self.exprs, offset).map(|&(_, expr)| expr)
    }

    pub fn type_at(&self, offset: usize) -> Option<(Span, &'t Type)> {
        touching(&self.types, offset).next().copied()
    }
}

/// Names do not overlap, so those that touch the offset are neighbours.
fn touching<T>(sorted: &[(Span, T)], offset: usize) -> impl Iterator<Item = &(Span, T)> {
    let end = sorted.partition_point(|(name, _)| name.start() <= offset);
    sorted[..end].iter().rev().take_while(move |(name, _)| name.touches(offset))
}
